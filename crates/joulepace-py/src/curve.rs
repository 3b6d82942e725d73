//! A curve, and its answers to many budgets or times at once.

use std::time::{Duration, Instant};

use joulepace::{CurvePoint, Objective};
use joulepace_cli::answer::{CurveAnswer, objective_key};
use joulepace_cli::failure::Failure;
use joulepace_cli::{report, show};
use joulepace_io::units;
use numpy::{PyArray1, PyArrayMethods};
use pyo3::prelude::*;

use crate::errors::{bad_input, raised};
use crate::report::Report;
use crate::rows::Columns;
use crate::study::Study;
use crate::words::with_keywords;

/// How long queries run before Python is asked whether Ctrl-C was pressed.
const PATIENCE: Duration = Duration::from_millis(100);

#[pyclass(frozen, module = "joulepace._native")]
pub(crate) struct Curve {
    study: Study,
    curve: joulepace::Curve<'static>,
    /// The points that the keywords `points` or `budgets` ask for.
    chosen: Option<Vec<CurvePoint>>,
}

/// Bare numbers, or texts with units.
#[derive(FromPyObject)]
enum Amounts<'py> {
    Numbers(Bound<'py, PyArray1<f64>>),
    Texts(Vec<String>),
}

#[derive(Clone, Copy)]
enum Query {
    Budget,
    Time,
}

#[pymethods]
impl Curve {
    #[new]
    fn new(
        py: Python<'_>,
        study: &Study,
        points: Option<usize>,
        budgets: Option<Amounts<'_>>,
    ) -> PyResult<Self> {
        let curve = study.solve(py, |study| joulepace::curve(&study.jobs, &study.processor, &study.goal))?;
        let this = Self { study: study.clone(), curve, chosen: None };
        let chosen = match budgets {
            Some(budgets) => Some(this.query(py, budgets, Query::Budget)?),
            None => points.map(|count| this.spread(py, count)).transpose()?,
        };
        Ok(Self { chosen, ..this })
    }

    #[getter]
    fn objective(&self) -> &'static str {
        objective_key(self.curve.objective())
    }

    /// One core's points are all proven, so they need not be solved to tell.
    fn is_optimal(&self, py: Python<'_>) -> PyResult<bool> {
        if self.study.inner.processor.cores() == 1 {
            return Ok(true);
        }
        let points = self.chosen_or(py, CurveAnswer::POINTS)?;
        Ok(CurveAnswer::new(&self.study.inner, &self.curve, points).is_optimal())
    }

    fn at_budget(&self, py: Python<'_>, budgets: Amounts<'_>) -> PyResult<Columns> {
        Ok(self.columns(&self.query(py, budgets, Query::Budget)?))
    }

    fn at_time(&self, py: Python<'_>, times: Amounts<'_>) -> PyResult<Columns> {
        Ok(self.columns(&self.query(py, times, Query::Time)?))
    }

    fn points(&self, py: Python<'_>, count: Option<usize>) -> PyResult<Columns> {
        let points = match count {
            Some(count) => self.spread(py, count),
            None => self.chosen_or(py, CurveAnswer::POINTS),
        };
        Ok(self.columns(&points?))
    }

    fn breakpoints(&self, py: Python<'_>) -> Columns {
        py.detach(|| self.columns(&self.curve.breakpoints()))
    }

    fn report(&self, py: Python<'_>, to: Report) -> PyResult<()> {
        let points = self.chosen_or(py, CurveAnswer::POINTS)?;
        self.study.revisit(py, |study| {
            to.write(|call| report::curve(&CurveAnswer::new(study, &self.curve, points), call))
        })?
    }

    fn summary(&self, py: Python<'_>) -> PyResult<String> {
        let points = self.chosen_or(py, CurveAnswer::POINTS_FOR_PEOPLE)?;
        Ok(py.detach(|| with_keywords(&CurveAnswer::new(&self.study.inner, &self.curve, points).summary())))
    }
}

impl Curve {
    /// The curve over makespan on one core is built once, and never looks at the jobs again.
    fn require_its_jobs(&self, py: Python<'_>) -> PyResult<()> {
        match (self.curve.objective(), self.study.inner.processor.cores()) {
            (Objective::Makespan, 1) => Ok(()),
            _ => self.study.revisit(py, |_| ()),
        }
    }

    fn spread(&self, py: Python<'_>, count: usize) -> PyResult<Vec<CurvePoint>> {
        self.require_its_jobs(py)?;
        self.study.solve(py, |_| self.curve.points(count))
    }

    fn chosen_or(&self, py: Python<'_>, count: usize) -> PyResult<Vec<CurvePoint>> {
        self.chosen.clone().map_or_else(|| self.spread(py, count), Ok)
    }

    fn query(&self, py: Python<'_>, amounts: Amounts<'_>, query: Query) -> PyResult<Vec<CurvePoint>> {
        let unit = |text: &str| match query {
            Query::Budget => units::energy(text),
            Query::Time => units::duration(text),
        };
        let at = |amount| match query {
            Query::Budget => self.curve.at_budget(amount),
            Query::Time => self.curve.at_time(amount),
        };
        let amounts = match amounts {
            Amounts::Numbers(array) => array.to_vec()?,
            Amounts::Texts(texts) => {
                texts.iter().map(|text| unit(text)).collect::<Result<_, _>>().map_err(bad_input)?
            }
        };
        self.require_its_jobs(py)?;
        let mut points = Vec::with_capacity(amounts.len());
        while points.len() < amounts.len() {
            py.detach(|| -> PyResult<()> {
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
        let mut failure = self.study.failure(error);
        if let (Failure::NoPlan { message, why, .. }, Query::Time) = (&mut failure, query) {
            let least = match self.curve.objective() {
                Objective::Makespan => why.finish_by.map(|finish| finish - self.study.inner.start()),
                Objective::MeanLatency => why.mean_latency,
                _ => why.max_latency,
            };
            message.extend(
                least.map(|seconds| format!("\n  on this curve: at_time({})", show::at_least(seconds))),
            );
        }
        if let (Failure::NoPlan { message, .. } | Failure::BadInput(message), Some(index)) =
            (&mut failure, index)
        {
            message.insert_str(0, &format!("at index {index}: "));
        }
        raised(failure)
    }

    fn columns(&self, points: &[CurvePoint]) -> Columns {
        let mut columns = Columns::default();
        columns.push("energy", points.iter().map(|point| Some(point.energy)));
        columns.push(self.objective(), points.iter().map(|point| Some(point.time)));
        columns.push("seconds_per_joule", points.iter().map(|point| point.seconds_per_joule));
        if self.study.inner.processor.cores() > 1 {
            columns.push("lower_bound", points.iter().map(|point| point.lower_bound));
        }
        columns
    }
}
