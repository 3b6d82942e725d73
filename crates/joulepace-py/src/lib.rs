//! `joulepace._native`: studies and answers, as Python sees them.
//!
//! The package in `python/joulepace` turns users' values into plain ones and float64 columns, and wraps
//! what comes back. Times cross as seconds from a clock's origin. Long work runs without the GIL.

mod audit;
mod comparison;
mod cpu;
mod curve;
mod errors;
mod few;
mod fit;
mod held;
mod keywords;
mod plan;
mod rows;
mod schedule;
mod signal;
mod study;
mod trace;

use std::ffi::OsString;

use pyo3::prelude::*;

/// Runs a command line, and returns its exit code.
#[pyfunction]
fn run(py: Python<'_>, words: Vec<OsString>) -> u8 {
    py.detach(|| joulepace_cli::run(words))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        audit::Audit,
        comparison::Comparison,
        cpu::{describe_tables, read_tables},
        curve::Curve,
        errors::NoPlan,
        few::glimpse,
        fit::{fit, write_text},
        keywords::{option_help, unit_seconds},
        plan::Plan,
        run,
        schedule::Schedule,
        signal::Signal,
        study::Study,
        trace::Trace,
    };
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
