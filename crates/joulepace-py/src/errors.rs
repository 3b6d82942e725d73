//! Messages in the words of keywords, and failures as Python exceptions.

use std::io::{self, ErrorKind};

use joulepace::message::Mention;
use joulepace_study::{Cause, Failure, Wording};
use pyo3::exceptions::{PyException, PyValueError};
use pyo3::prelude::*;

pub(crate) static WORDING: Wording = Wording {
    option: as_keyword,
    separator: ", ",
    violations: ".violations",
    breakpoints: ".breakpoints()",
    no_deadlines: "leave deadline out (in read_jobs, deadline=\"none\")",
};

/// `max_latency`, `budget=17` or `decimal="comma"`.
fn as_keyword(Mention { option, value }: &Mention) -> String {
    match value {
        None => (*option).to_owned(),
        Some(value) if value.parse::<f64>().is_ok() || value.starts_with(['"', '\'']) => {
            format!("{option}={value}")
        }
        Some(text) => format!("{option}={text:?}"),
    }
}

pyo3::create_exception!(
    joulepace._native,
    NoPlan,
    PyException,
    "Holds the message, the jobs in the way, `undecided`, and the limits of `NoPlanError` by name."
);

/// A file that cannot be opened is an `OSError`, and what is wrong inside one a `ValueError`.
pub(crate) fn raised(failure: impl Into<Failure>) -> PyErr {
    let Failure { message, cause } = failure.into();
    let message = WORDING.text(&message);
    match cause {
        Cause::File(kind @ (ErrorKind::NotFound | ErrorKind::PermissionDenied | ErrorKind::IsADirectory)) => {
            io::Error::new(kind, message).into()
        }
        Cause::NoPlan { why, max_speed } => {
            let limits = [
                ("budget", why.budget),
                ("lifetime", why.lifetime),
                ("utilization", why.utilization),
                ("finish_by", why.finish_by),
                ("duration", why.duration),
                ("max_latency", why.max_latency),
                ("max_speed", max_speed),
                ("mean_latency", why.mean_latency),
            ];
            let jobs = why.overload.map(|overload| overload.jobs).unwrap_or_default();
            NoPlan::new_err((message, jobs, why.undecided, limits))
        }
        _ => PyValueError::new_err(message),
    }
}
