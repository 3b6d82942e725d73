//! The inside of the `joulepace` command, which the Python package shares.
//!
//! Nothing here is a stable interface. Programs use the `joulepace` and `joulepace-io` crates.
#![doc(hidden)]
#![allow(missing_docs)]

pub mod answer;
pub mod args;
mod commands;
pub mod failure;
pub mod report;
pub mod show;
pub mod study;
mod terminal;

use std::ffi::OsString;

use clap::Parser;

/// Runs a command line, and returns its exit code.
pub fn run(words: impl IntoIterator<Item = OsString>) -> u8 {
    let words: Vec<OsString> = words.into_iter().collect();
    let command = match args::CommandLine::try_parse_from(&words) {
        Ok(line) => line.command,
        Err(usage) => {
            // Nothing is left to tell if the help itself cannot be written.
            let _ = usage.print();
            return if usage.use_stderr() { failure::BAD_INPUT } else { 0 };
        }
    };
    commands::run(command, &as_typed(&words)).unwrap_or_else(|failure| terminal::fail(&failure))
}

/// The command line as a shell would take it, wherever the program was installed.
fn as_typed(words: &[OsString]) -> String {
    let arguments = words.iter().skip(1).map(|word| word.to_string_lossy());
    // Only a NUL cannot be quoted, and no argument of a process holds one.
    let quoted = arguments.map(|word| shlex::try_quote(&word).map_or_else(|_| word.to_string(), Into::into));
    quoted.fold("joulepace".to_owned(), |line, word| line + " " + &word)
}
