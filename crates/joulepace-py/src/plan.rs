//! A plan: what is known at once, and what takes a pass over the jobs.

use joulepace_study::answer::PlanAnswer;
use joulepace_study::report;
use pyo3::prelude::*;

use crate::rows::Columns;
use crate::study::{Report, Study};

#[pyclass(frozen, module = "joulepace._native")]
pub(crate) struct Plan {
    study: Study,
    plan: joulepace::Plan<'static>,
}

/// The figures that take a pass over the jobs, and no more. In Python it is a dictionary.
#[derive(IntoPyObject)]
struct Tally {
    max_latency: f64,
    mean_latency: f64,
    blocks: usize,
    switches: usize,
    gap: Option<f64>,
    racing_energy: Option<f64>,
    cost: Option<f64>,
    racing_cost: Option<f64>,
}

#[pymethods]
impl Plan {
    #[new]
    fn new(py: Python<'_>, study: &Study) -> PyResult<Self> {
        let plan = study.solve(py, joulepace::plan)?;
        Ok(Self { study: study.clone(), plan })
    }

    fn known(&self) -> String {
        PlanAnswer { study: &self.study.inner, plan: &self.plan }.known_json()
    }

    fn tally(&self, py: Python<'_>) -> PyResult<Tally> {
        let plan = &self.plan;
        self.study.revisit(py, |_| Tally {
            max_latency: plan.max_latency(),
            mean_latency: plan.mean_latency(),
            blocks: plan.blocks().count(),
            switches: plan.switches(),
            gap: plan.gap(),
            racing_energy: plan.racing_energy(),
            cost: plan.cost(),
            racing_cost: plan.racing_cost(),
        })
    }

    fn percentiles(&self, py: Python<'_>) -> PyResult<[f64; 3]> {
        self.study.revisit(py, |_| self.plan.latency_percentiles())
    }

    fn json(&self, py: Python<'_>) -> PyResult<String> {
        self.study.revisit(py, |study| PlanAnswer { study, plan: &self.plan }.json())
    }

    fn summary(&self, py: Python<'_>) -> PyResult<String> {
        self.study.revisit(py, |study| PlanAnswer { study, plan: &self.plan }.summary())
    }

    fn report(&self, py: Python<'_>, to: Report) -> PyResult<()> {
        let answer = PlanAnswer { study: &self.study.inner, plan: &self.plan };
        self.study.report(py, to, |call| report::plan(&answer, call))
    }

    fn schedule(&self, py: Python<'_>) -> PyResult<Columns> {
        self.study.revisit(py, |study| Columns::of_pieces(self.plan.schedule(), &study.processor))
    }

    fn speeds(&self, py: Python<'_>) -> PyResult<Columns> {
        self.study.revisit(py, |study| Columns::of_stretches(self.plan.speeds(), &study.processor))
    }
}
