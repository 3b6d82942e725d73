//! A curve, and its answers to many budgets or times at once.

use std::time::{Duration, Instant};

use joulepace::{CurvePoint, Objective, message};
use joulepace_study::answer::{CurveAnswer, objective_key};
use joulepace_study::options::Value;
use joulepace_study::{Cause, Failure, report, show};
use numpy::{PyArray1, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::raised;
use crate::keywords::{options, value};
use crate::rows::Columns;
use crate::study::{Report, Study};

/// How long queries run before Python is asked whether Ctrl-C was pressed.
const PATIENCE: Duration = Duration::from_millis(100);

#[pyclass(frozen, module = "joulepace._native")]
pub(crate) struct Curve {
    study: Study,
    curve: joulepace::Curve<'static>,
    /// The points that the keywords `points` or `budgets` ask for.
    chosen: Option<Vec<CurvePoint>>,
}

/// Bare numbers, or values that may have units.
#[derive(FromPyObject)]
enum Amounts<'py> {
    Numbers(Bound<'py, PyArray1<f64>>),
    Values(Vec<Bound<'py, PyAny>>),
}

impl Amounts<'_> {
    fn read(self, unit: impl Fn(&Value) -> Result<f64, Failure>) -> PyResult<Vec<f64>> {
        match self {
            Self::Numbers(array) => Ok(array.to_vec()?),
            Self::Values(values) => values.iter().map(|given| unit(&value(given)?).map_err(raised)).collect(),
        }
    }
}

#[derive(Clone, Copy)]
enum Query {
    Budget,
    Time,
}

#[pymethods]
impl Curve {
    #[new]
    fn new(py: Python<'_>, study: &Study) -> PyResult<Self> {
        let curve = study.revisit(py, joulepace_study::Study::curve)?.map_err(raised)?;
        let this = Self { study: study.clone(), curve, chosen: None };
        let chosen = match &study.inner.options.budgets {
            None => study.inner.options.points.map(|count| this.spread(py, count)),
            Some(budgets) => Some(this.query(py, budgets, Query::Budget)),
        };
        Ok(Self { chosen: chosen.transpose()?, ..this })
    }

    #[getter]
    fn objective(&self) -> &'static str {
        objective_key(self.curve.objective())
    }

    /// The JSON of `joulepace curve`, without its points.
    fn known(&self) -> String {
        let (study, objective) = (&*self.study.inner, self.curve.objective());
        CurveAnswer { study, objective, points: Vec::new(), breakpoints: Vec::new() }.json()
    }

    /// On a plain core only a mean latency may lack a proof, so other points need not be solved to tell.
    fn is_optimal(&self, py: Python<'_>) -> PyResult<bool> {
        if self.is_on_a_plain_core() && self.curve.objective() != Objective::MeanLatency {
            return Ok(true);
        }
        Ok(self.answer(py, CurveAnswer::POINTS)?.is_optimal())
    }

    fn at_budget(&self, py: Python<'_>, budgets: Amounts<'_>) -> PyResult<Columns> {
        let joules = budgets.read(|budget| self.study.inner.options.energy_of(budget))?;
        Ok(self.columns(&self.query(py, &joules, Query::Budget)?))
    }

    fn at_time(&self, py: Python<'_>, times: Amounts<'_>) -> PyResult<Columns> {
        let seconds = times.read(|time| self.study.inner.options.time_of(time))?;
        Ok(self.columns(&self.query(py, &seconds, Query::Time)?))
    }

    fn points(&self, py: Python<'_>, keywords: &Bound<'_, PyDict>) -> PyResult<Columns> {
        let points = match options(keywords)?.points {
            Some(count) => self.spread(py, count),
            None => self.chosen_or(py, CurveAnswer::POINTS),
        };
        Ok(self.columns(&points?))
    }

    fn breakpoints(&self, py: Python<'_>) -> Columns {
        py.detach(|| self.columns(&self.curve.breakpoints()))
    }

    fn report(&self, py: Python<'_>, to: Report) -> PyResult<()> {
        let answer = self.answer(py, CurveAnswer::POINTS)?;
        self.study.report(py, to, |call| report::curve(&answer, call))
    }

    fn summary(&self, py: Python<'_>) -> PyResult<String> {
        Ok(self.answer(py, CurveAnswer::POINTS_FOR_PEOPLE)?.summary())
    }
}

impl Curve {
    fn is_on_a_plain_core(&self) -> bool {
        let study = &self.study.inner;
        study.processor.cores() == 1 && !study.sleeps() && !study.has_own_curves() && study.tariff.is_none()
    }

    /// The curve over makespan on a plain core is built once, and never looks at the jobs again.
    fn require_its_jobs(&self, py: Python<'_>) -> PyResult<()> {
        match (self.curve.objective(), self.is_on_a_plain_core()) {
            (Objective::Makespan, true) => Ok(()),
            _ => self.study.revisit(py, |_| ()),
        }
    }

    fn spread(&self, py: Python<'_>, count: usize) -> PyResult<Vec<CurvePoint>> {
        self.require_its_jobs(py)?;
        self.study.solve(py, |_, _, _| self.curve.points(count))
    }

    fn chosen_or(&self, py: Python<'_>, count: usize) -> PyResult<Vec<CurvePoint>> {
        self.chosen.clone().map_or_else(|| self.spread(py, count), Ok)
    }

    fn answer(&self, py: Python<'_>, count: usize) -> PyResult<CurveAnswer<'_>> {
        let points = self.chosen_or(py, count)?;
        Ok(py.detach(|| CurveAnswer::new(&self.study.inner, &self.curve, points)))
    }

    fn query(&self, py: Python<'_>, amounts: &[f64], query: Query) -> PyResult<Vec<CurvePoint>> {
        let at = |amount| match query {
            Query::Budget => self.curve.at_budget(amount),
            Query::Time => self.curve.at_time(amount),
        };
        self.require_its_jobs(py)?;
        let mut points = Vec::with_capacity(amounts.len());
        while points.len() < amounts.len() {
            self.study.detach(py, || -> PyResult<()> {
                let started = Instant::now();
                for &amount in amounts[points.len()..].iter().take_while(|_| started.elapsed() < PATIENCE) {
                    let index = (amounts.len() > 1).then_some(points.len());
                    points.push(at(amount).map_err(|error| self.refusal(error, query, index))?);
                }
                Ok(())
            })?;
            py.check_signals()?;
        }
        Ok(points)
    }

    /// Names the place among many amounts, and gives the least time as a query takes it.
    fn refusal(&self, error: joulepace::Error, query: Query, index: Option<usize>) -> PyErr {
        let Failure { mut message, cause } = self.study.inner.failure(error);
        if let (Cause::NoPlan { why, .. }, Query::Time) = (&cause, query) {
            let least = match self.curve.objective() {
                Objective::Makespan => why.finish_by.map(|finish| finish - self.study.inner.start()),
                Objective::MeanLatency => why.mean_latency,
                _ => why.max_latency,
            };
            let least =
                least.map(|seconds| format!("\n  on this curve: at_time({})", show::at_least(seconds)));
            message = message.and(least.unwrap_or_default());
        }
        let place = index.map(|index| format!("at index {index}: "));
        raised(Failure { message: message!(place.unwrap_or_default(), message), cause })
    }

    fn columns(&self, points: &[CurvePoint]) -> Columns {
        let mut columns = Columns::default();
        for (name, value) in CurveAnswer::columns(&self.study.inner, self.curve.objective(), points) {
            columns.push(name, points.iter().map(value));
        }
        columns
    }
}
