//! Keywords are the command's flags: its own definitions parse them, and its messages are reworded.

use std::error::Error;
use std::num::ParseIntError;
use std::sync::LazyLock;

use clap::error::{ContextKind, ErrorKind};
use clap::{Args, Command, FromArgMatches};
use joulepace_cli::args::{DialectArgs, GoalArgs, ProcessorArgs, ReadingArgs, ToleranceArgs};
use joulepace_io::{TimeUnit, units};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

#[derive(Args)]
pub(crate) struct Keywords {
    #[command(flatten)]
    pub(crate) goal: GoalArgs,
    #[command(flatten)]
    pub(crate) processor: ProcessorArgs,
    #[command(flatten)]
    pub(crate) reading: ReadingArgs,
    #[command(flatten)]
    pub(crate) dialect: DialectArgs,
    #[command(flatten)]
    pub(crate) tolerance: ToleranceArgs,
}

static COMMAND: LazyLock<Command> = LazyLock::new(|| {
    let mut command = Keywords::augment_args(Command::new("joulepace").no_binary_name(true));
    command.build();
    command
});

/// Flags that Python spells in another way, and those that it has beside [`Keywords`].
const PHRASES: [(&str, &str); 7] = [
    ("ignore deadlines with --deadline none", "leave deadline out (in read_jobs, --deadline none)"),
    ("--json lists them all", ".violations lists them all"),
    ("--json lists them", ".breakpoints() lists them"),
    ("--points", "points"),
    ("`joulepace check`", "joulepace.check"),
    ("`joulepace cpu FILE`", "read_cpu(path).points()"),
    ("sacct's --format", "sacct's format option"),
];

/// The values that messages suggest and that are not numbers.
const TEXT_VALUES: [&str; 9] = ["none", "point", "comma", "dmy", "mdy", "ms", "us", "ns", "min"];

impl Keywords {
    /// `words` are such as `--budget=17`.
    pub(crate) fn parse(words: &[String]) -> PyResult<Self> {
        let matches = COMMAND.clone().try_get_matches_from(words);
        matches.and_then(|matches| Self::from_arg_matches(&matches)).map_err(|error| refusal(&error))
    }
}

fn refusal(error: &clap::Error) -> PyErr {
    let context = |kind| error.get(kind).map(ToString::to_string).unwrap_or_default();
    let keywords = |kind| {
        let shown = context(kind);
        let flags = shown.split([' ', ',']).filter_map(|word| word.strip_prefix("--"));
        flags.map(|flag| flag.replace('-', "_")).collect::<Vec<_>>().join(" or ")
    };
    let (keyword, value) = (keywords(ContextKind::InvalidArg), context(ContextKind::InvalidValue));
    PyValueError::new_err(match (error.kind(), error.source()) {
        (ErrorKind::ArgumentConflict, _) => {
            format!("{keyword} does not go with {}; give one of them", keywords(ContextKind::PriorArg))
        }
        (_, Some(cause)) if cause.is::<ParseIntError>() => {
            format!("{keyword} cannot be {value}; give a count")
        }
        (_, Some(cause)) => match with_keywords(&cause.to_string()) {
            cause if cause.starts_with('"') => format!("{keyword}: {cause}"),
            cause => format!("{keyword} cannot be {value:?}: {cause}"),
        },
        _ => format!("{keyword} cannot be {value:?}; give one of {}", context(ContextKind::ValidValue)),
    })
}

/// Rewrites `--max-latency` as `max_latency`, and `--budget 17` as `budget=17`.
#[pyfunction]
pub(crate) fn with_keywords(message: &str) -> String {
    let message = PHRASES.iter().fold(message.to_owned(), |text, (from, to)| text.replace(from, to));
    let (mut reworded, mut rest) = (String::new(), message.as_str());
    while let Some((before, after)) = rest.split_once("--") {
        let length = after.find(|letter: char| !letter.is_ascii_lowercase() && letter != '-');
        let (flag, tail) = after.split_at(length.unwrap_or(after.len()));
        reworded += before;
        rest = tail;
        let starts_a_word = reworded.chars().next_back().is_none_or(|last| last == ' ' || last == '\n');
        if !starts_a_word || !COMMAND.get_arguments().any(|known| known.get_long() == Some(flag)) {
            reworded += &format!("--{flag}");
            continue;
        }
        reworded += &flag.replace('-', "_");
        if let Some((literal, tail)) = leading_value(tail) {
            reworded += &format!("={literal}{}", if tail.starts_with(" --") { "," } else { "" });
            rest = tail;
        }
    }
    reworded + rest
}

/// The value that follows a flag, as a Python literal, and the text after it.
fn leading_value(text: &str) -> Option<(String, &str)> {
    let text = text.strip_prefix(' ')?;
    let (value, rest) = text.split_at(text.find([' ', ',', ';', ')', '\n']).unwrap_or(text.len()));
    let has_digits = value.trim_start_matches('-').starts_with(|letter: char| letter.is_ascii_digit());
    match value.parse::<f64>() {
        Ok(_) if has_digits => Some((value.to_owned(), rest)),
        _ => (has_digits || TEXT_VALUES.contains(&value)).then(|| (format!("{value:?}"), rest)),
    }
}

pub(crate) fn time_unit(name: &str) -> PyResult<TimeUnit> {
    Ok(Keywords::parse(&[format!("--time-unit={name}")])?
        .reading
        .options(&Default::default())
        .time_unit
        .unwrap_or_default())
}

/// The length of the unit of time that is called `name`.
#[pyfunction]
pub(crate) fn unit_seconds(name: &str) -> PyResult<f64> {
    units::duration(&format!("1{}", time_unit(name)?)).map_err(crate::errors::bad_input)
}
