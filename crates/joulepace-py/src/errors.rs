//! Failures as Python exceptions, in the words of keywords.

use std::io::{self, ErrorKind};

use joulepace_cli::failure::Failure;
use pyo3::exceptions::{PyException, PyValueError};
use pyo3::prelude::*;

use crate::words::with_keywords;

pyo3::create_exception!(
    joulepace._native,
    NoPlan,
    PyException,
    "Holds the message, the five limits of `NoPlanError`, the jobs in the way, and `undecided`."
);

pub(crate) fn bad_input(failure: impl Into<Failure>) -> PyErr {
    PyValueError::new_err(with_keywords(&failure.into().to_string()))
}

/// A file that cannot be opened is an `OSError`, and what is wrong inside one a `ValueError`.
pub(crate) fn reading(error: joulepace_io::Error) -> PyErr {
    match error.io_kind() {
        Some(kind @ (ErrorKind::NotFound | ErrorKind::PermissionDenied | ErrorKind::IsADirectory)) => {
            io::Error::new(kind, error.to_string()).into()
        }
        _ => bad_input(error),
    }
}

pub(crate) fn raised(failure: Failure) -> PyErr {
    match failure {
        Failure::NoPlan { message, why, max_speed } => {
            let jobs = why.overload.map(|overload| overload.jobs).unwrap_or_default();
            let message = with_keywords(&message);
            NoPlan::new_err((
                message,
                why.budget,
                why.finish_by,
                why.max_latency,
                max_speed,
                why.mean_latency,
                jobs,
                why.undecided,
            ))
        }
        other => bad_input(other),
    }
}
