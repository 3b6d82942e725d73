//! The `joulepace` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    ExitCode::from(joulepace_cli::run(std::env::args_os()))
}
