//! Tables that are fitted to measured runs.

use std::io::Write;
use std::path::PathBuf;

use joulepace_study::answer::fit::FitAnswer;
use joulepace_study::fit::{Fitting, Source};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::cpu::{Fields, table_of};
use crate::errors::{WORDING, raised};
use crate::keywords::options;
use crate::study::write_file;

/// The JSON, the summary, the notes and the output of `joulepace fit`. The machine is `cpu` or `tables`.
#[pyfunction]
pub(crate) fn fit(
    runs: PathBuf,
    cpu: Option<PathBuf>,
    tables: Option<Vec<Fields<'_>>>,
    keywords: &Bound<'_, PyDict>,
) -> PyResult<(String, String, Vec<String>, String)> {
    let tables = tables.map(|tables| tables.iter().map(table_of).collect::<PyResult<_>>()).transpose()?;
    let (machine, options) =
        (cpu.as_deref().map(Source::File).or(tables.map(Source::Memory)), options(keywords)?);
    keywords.py().detach(|| {
        let fitting = Fitting::new(&runs, machine, &options, &WORDING).map_err(raised)?;
        let (answer, mut output) = (FitAnswer { fitting: &fitting }, Vec::new());
        fitting.write(&mut output)?;
        Ok((answer.json(), answer.summary(), fitting.notes, String::from_utf8(output)?))
    })
}

#[pyfunction]
pub(crate) fn write_text(py: Python<'_>, path: PathBuf, inputs: Vec<PathBuf>, text: &str) -> PyResult<()> {
    py.detach(|| write_file(path, &inputs, |file| file.write_all(text.as_bytes())))
}
