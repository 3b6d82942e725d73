//! Jobs, a processor and a goal: what every result is made from.

use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;

use joulepace::{Goal, Jobs, Processor};
use joulepace_io::output::{OutputFile, ensure_distinct};
use numpy::{PyArray1, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::cpu::{Fields, table_of};
use crate::errors::{WORDING, raised};
use crate::held::Watch;
use crate::keywords::options;
use crate::signal::Signal;
use crate::trace::Trace;

/// Where a report goes, the files that its result was read from, and the call that made it.
pub(crate) type Report = (PathBuf, Vec<PathBuf>, String);

#[pyclass(frozen, module = "joulepace._native")]
#[derive(Clone)]
pub(crate) struct Study {
    pub(crate) inner: Arc<joulepace_study::Study>,
    watch: Watch,
}

#[pymethods]
impl Study {
    #[new]
    fn new(
        py: Python<'_>,
        trace: &Trace,
        tables: Vec<Fields<'_>>,
        signal: Option<&Signal>,
        keywords: &Bound<'_, PyDict>,
    ) -> PyResult<Self> {
        let (options, tables) = (options(keywords)?, tables.iter().map(table_of).collect::<PyResult<_>>()?);
        let signal = signal.map(|signal| signal.0.clone());
        let build =
            || joulepace_study::Study::new(trace.inner.clone(), tables, signal, options.clone(), &WORDING);
        let study = py.detach(|| options.on_threads(build));
        Ok(Self { inner: Arc::new(study.map_err(raised)?), watch: trace.watch.clone() })
    }

    /// The notes, how many jobs are planned and skipped, and whether they were unrolled from tasks.
    fn facts(&self) -> (Vec<String>, (usize, usize), bool) {
        let joulepace_study::Study { notes, jobs, skipped, periodic, .. } = &*self.inner;
        (notes.clone(), (jobs.len(), *skipped), periodic.is_some())
    }

    /// The origin in nanoseconds, whether instants are dates, and the seconds that they are ahead of UTC.
    fn clock(&self) -> (i128, bool, Option<i32>) {
        let clock = &self.inner.clock;
        (clock.origin_nanos(), clock.is_dates(), clock.stated_zone_offset())
    }

    fn names(&self, jobs: Bound<'_, PyArray1<i64>>) -> PyResult<Vec<String>> {
        Ok(jobs.to_vec()?.into_iter().map(|job| self.inner.id(job as usize).into_owned()).collect())
    }
}

impl Study {
    /// Does `work` without the GIL, on no more threads than were allowed.
    pub(crate) fn detach<T: Send>(&self, py: Python<'_>, work: impl FnOnce() -> T + Send) -> T {
        py.detach(|| self.inner.options.on_threads(work))
    }

    /// Runs a solver without the GIL.
    pub(crate) fn solve<T: Send>(
        &self,
        py: Python<'_>,
        solver: impl FnOnce(&Jobs<'static>, &Processor, &Goal) -> joulepace::Result<T> + Send,
    ) -> PyResult<T> {
        self.detach(py, || self.inner.solve(solver).map_err(raised))
    }

    /// Goes back to the jobs, without the GIL, after the user has had the chance to change them.
    pub(crate) fn revisit<T: Send>(
        &self,
        py: Python<'_>,
        read: impl FnOnce(&joulepace_study::Study) -> T + Send,
    ) -> PyResult<T> {
        self.detach(py, || self.watch.require_unchanged().map(|()| read(&self.inner)))
    }

    /// `page` is given the call.
    pub(crate) fn report(
        &self,
        py: Python<'_>,
        to: Report,
        page: impl FnOnce(&str) -> String + Send,
    ) -> PyResult<()> {
        let (path, inputs, call) = to;
        self.revisit(py, |_| write_file(path, &inputs, |file| file.write_all(page(&call).as_bytes())))?
    }
}

/// Refuses the path of an input, and leaves no partial file behind.
pub(crate) fn write_file(
    path: PathBuf,
    inputs: &[PathBuf],
    fill: impl FnOnce(&mut OutputFile) -> std::io::Result<()>,
) -> PyResult<()> {
    ensure_distinct(inputs, &[&path]).map_err(raised)?;
    let mut file = OutputFile::create(path)?;
    fill(&mut file)?;
    Ok(file.commit()?)
}
