//! The optimum beside other policies, and perhaps the user's own schedule.

use joulepace::Verdict;
use joulepace_study::answer::{CompareAnswer, GovernorRows};
use joulepace_study::report;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::rows::Columns;
use crate::schedule::Schedule;
use crate::study::{Report, Study};

#[pyclass(frozen, module = "joulepace._native")]
pub(crate) struct Comparison {
    study: Study,
    comparison: joulepace::Comparison<'static>,
    governors: GovernorRows,
    against: Option<Verdict>,
}

#[pymethods]
impl Comparison {
    #[new]
    fn new(py: Python<'_>, study: &Study, against: Option<&Schedule>) -> PyResult<Self> {
        let (comparison, against) = study.solve(py, |jobs, processor, goal| {
            let comparison = joulepace::compare(jobs, processor, goal)?;
            let against =
                against.map(|own| comparison.against(&own.rows.pieces, own.tolerance)).transpose()?;
            Ok((comparison, against))
        })?;
        let governors = study.detach(py, || GovernorRows::new(&study.inner, &comparison));
        Ok(Self { study: study.clone(), comparison, governors, against })
    }

    /// The JSON and the summary of `joulepace compare`.
    fn describe(&self, py: Python<'_>) -> PyResult<(String, String)> {
        self.study.revisit(py, |_| (self.answer().json(), self.answer().summary()))
    }

    fn report(&self, py: Python<'_>, to: Report) -> PyResult<()> {
        self.study.report(py, to, |call| report::compare(&self.answer(), call))
    }

    fn schedule(&self, py: Python<'_>, name: &str) -> PyResult<Columns> {
        if name == "against" && self.against.is_some() {
            return Err(PyValueError::new_err(
                "\"against\" is your own schedule, of which only the figures are kept; use what you passed in",
            ));
        }
        let mut policies = self.comparison.policies().iter().map(|outcome| outcome.policy);
        let policy = policies.find(|policy| policy.name() == name);
        let governor = self.study.inner.options.governors().find(|governor| governor.to_string() == name);
        let columns = self.study.revisit(py, |study| {
            let pieces = match governor {
                Some(governor) => self.comparison.governed(governor).ok(),
                None => self.comparison.schedule(policy?),
            };
            Some(Columns::of_pieces(pieces?, &study.processor))
        })?;
        columns.ok_or_else(|| {
            let names: Vec<_> = self
                .answer()
                .rows()
                .into_iter()
                .map(|row| row.name)
                .filter(|name| name != "against")
                .collect();
            PyValueError::new_err(format!("{name:?} has no schedule here; give one of {}", names.join(", ")))
        })
    }
}

impl Comparison {
    fn answer(&self) -> CompareAnswer<'_> {
        CompareAnswer {
            study: &self.study.inner,
            comparison: &self.comparison,
            governors: Some(&self.governors),
            against: self.against.as_ref(),
        }
    }
}
