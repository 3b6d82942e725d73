//! A kernel trace beside the best that was possible.

use std::io::Write;
use std::path::PathBuf;

use joulepace_io::kernel::read_recording;
use joulepace_study::answer::AuditAnswer;
use joulepace_study::{audit, report};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::{WORDING, raised};
use crate::keywords::options;
use crate::study::{Report, write_file};

#[pyclass(frozen, module = "joulepace._native")]
pub(crate) struct Audit(audit::Audit);

#[pymethods]
impl Audit {
    #[new]
    fn new(trace: PathBuf, cpu: Option<PathBuf>, keywords: &Bound<'_, PyDict>) -> PyResult<Self> {
        let mut options = options(keywords)?;
        options.cpu = cpu;
        let quiet = &|_, _| {};
        let run = || audit::Audit::new(read_recording(&trace, quiet)?, &options, &WORDING, quiet);
        keywords.py().detach(|| options.on_threads(run)).map(Self).map_err(raised)
    }

    /// The JSON, the summary and the notes of `joulepace audit`.
    fn describe(&self) -> (String, String, Vec<String>) {
        let answer = AuditAnswer { audit: &self.0 };
        (answer.json(), answer.summary(), self.0.notes.clone())
    }

    fn report(&self, py: Python<'_>, to: Report) -> PyResult<()> {
        let (path, inputs, call) = to;
        let page = || report::audit(&AuditAnswer { audit: &self.0 }, &call);
        py.detach(|| write_file(path, &inputs, |file| file.write_all(page().as_bytes())))
    }

    fn write_jobs(&self, py: Python<'_>, path: PathBuf, inputs: Vec<PathBuf>) -> PyResult<()> {
        py.detach(|| write_file(path, &inputs, |file| self.0.write_jobs(file)))
    }
}
