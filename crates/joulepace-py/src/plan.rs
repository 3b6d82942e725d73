//! A plan: what is known at once, and what takes a pass over the jobs.

use joulepace_cli::answer::PlanAnswer;
use joulepace_cli::report;
use pyo3::prelude::*;

use crate::report::Report;
use crate::rows::Columns;
use crate::study::Study;

#[pyclass(frozen, module = "joulepace._native")]
pub(crate) struct Plan {
    study: Study,
    plan: joulepace::Plan<'static>,
}

/// The figures that cost nothing to read. In Python they are a dictionary.
#[derive(IntoPyObject)]
struct Known {
    cores: usize,
    start: f64,
    finish: f64,
    makespan: f64,
    energy: f64,
    unspent: Option<f64>,
    optimal: bool,
    lower_bound: Option<f64>,
}

#[pymethods]
impl Plan {
    #[new]
    fn new(py: Python<'_>, study: &Study) -> PyResult<Self> {
        let plan = study.solve(py, |study| joulepace::plan(&study.jobs, &study.processor, &study.goal))?;
        Ok(Self { study: study.clone(), plan })
    }

    fn known(&self) -> Known {
        let plan = &self.plan;
        Known {
            cores: plan.processor().cores(),
            start: plan.start(),
            finish: plan.finish(),
            makespan: plan.makespan(),
            energy: plan.energy(),
            unspent: plan.unspent(),
            optimal: plan.is_optimal(),
            lower_bound: plan.lower_bound(),
        }
    }

    fn json(&self, py: Python<'_>) -> PyResult<String> {
        self.study.revisit(py, |study| PlanAnswer { study, plan: &self.plan }.json())
    }

    fn summary(&self, py: Python<'_>) -> PyResult<String> {
        self.study.revisit(py, |study| PlanAnswer { study, plan: &self.plan }.summary())
    }

    fn report(&self, py: Python<'_>, to: Report) -> PyResult<()> {
        self.study.revisit(py, |study| {
            to.write(|call| report::plan(&PlanAnswer { study, plan: &self.plan }, call))
        })?
    }

    fn schedule(&self, py: Python<'_>) -> PyResult<Columns> {
        self.study.revisit(py, |study| Columns::of_pieces(self.plan.schedule(), &study.processor))
    }

    fn speeds(&self, py: Python<'_>) -> PyResult<Columns> {
        self.study.revisit(py, |study| Columns::of_stretches(self.plan.speeds(), &study.processor))
    }
}
