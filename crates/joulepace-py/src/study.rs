//! Jobs, a processor and a goal: what every result is made from.

use std::sync::Arc;

use joulepace_cli::failure::Failure;
use joulepace_cli::study::{self, Hardware};
use joulepace_io::Dialect;
use pyo3::prelude::*;

use crate::cpu::Table;
use crate::errors::{bad_input, raised};
use crate::held::Watch;
use crate::words::{Keywords, with_keywords};
use crate::workload::Workload;

#[pyclass(frozen, module = "joulepace._native")]
#[derive(Clone)]
pub(crate) struct Study {
    pub(crate) inner: Arc<study::Study>,
    pub(crate) dialect: Dialect,
    pub(crate) tolerance: Option<f64>,
    watch: Watch,
}

#[pymethods]
impl Study {
    #[new]
    fn new(py: Python<'_>, workload: &Workload, table: Option<Table>, words: Vec<String>) -> PyResult<Self> {
        let Keywords { goal, processor, dialect, tolerance, .. } = Keywords::parse(&words)?;
        let study = py.detach(|| {
            let hardware =
                table.map_or_else(|| Hardware::of_flags(&processor), |table| table.hardware(&processor))?;
            study::Study::new(workload.given.clone(), hardware, processor.load, &goal)
        });
        let mut study = study.map_err(bad_input)?;
        study.notes.iter_mut().for_each(|note| *note = with_keywords(note));
        Ok(Self {
            inner: Arc::new(study),
            dialect: dialect.dialect(),
            tolerance: tolerance.tolerance,
            watch: workload.watch.clone(),
        })
    }

    #[getter]
    fn notes(&self) -> Vec<String> {
        self.inner.notes.clone()
    }
}

impl Study {
    /// Runs a solver without the GIL.
    pub(crate) fn solve<T: Send>(
        &self,
        py: Python<'_>,
        solver: impl FnOnce(&study::Study) -> joulepace::Result<T> + Send,
    ) -> PyResult<T> {
        py.detach(|| solver(&self.inner).map_err(|error| raised(self.failure(error))))
    }

    pub(crate) fn failure(&self, error: joulepace::Error) -> Failure {
        Failure::in_study(error, &self.inner)
    }

    /// Goes back to the jobs, without the GIL, after the user has had the chance to change them.
    pub(crate) fn revisit<T: Send>(
        &self,
        py: Python<'_>,
        read: impl FnOnce(&study::Study) -> T + Send,
    ) -> PyResult<T> {
        py.detach(|| self.watch.require_unchanged().map(|()| read(&self.inner)))
    }
}
