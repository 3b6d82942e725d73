//! Jobs with their ids and their clock, from a file or from columns.

use std::path::PathBuf;

use joulepace::{Error, Jobs};
use joulepace_cli::failure::Failure;
use joulepace_cli::show::counted;
use joulepace_cli::study;
use joulepace_io::{Clock, Ids};
use numpy::{IntoPyArray, PyArray1, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

use crate::errors::{bad_input, reading};
use crate::held::{Held, Watch};
use crate::words::{Keywords, time_unit, with_keywords};

/// What is known of jobs beside their columns. In Python it is a dictionary.
#[derive(FromPyObject, IntoPyObject)]
#[pyo3(from_item_all)]
struct Facts {
    origin_nanos: i128,
    is_dates: bool,
    zone_offset: Option<i32>,
    time_unit: String,
    work_is_runtime: bool,
    notes: Vec<String>,
}

impl Facts {
    fn clock(&self) -> PyResult<Clock> {
        let clock = match self.is_dates {
            true => Clock::dates(self.origin_nanos, self.zone_offset),
            false => Clock::numbers(self.origin_nanos),
        };
        Ok(clock.with_unit(time_unit(&self.time_unit)?))
    }
}

#[pyclass(frozen, module = "joulepace._native")]
pub(crate) struct Workload {
    pub(crate) given: study::Workload,
    pub(crate) watch: Watch,
}

#[pymethods]
impl Workload {
    #[new]
    fn new(
        py: Python<'_>,
        facts: Facts,
        release: Bound<'_, PyArray1<f64>>,
        work: Bound<'_, PyArray1<f64>>,
        deadline: Option<Bound<'_, PyArray1<f64>>>,
        core: Option<Bound<'_, PyArray1<u32>>>,
        names: Option<Vec<String>>,
    ) -> PyResult<Self> {
        let (release, work, deadline) =
            (Held::new(release)?, Held::new(work)?, deadline.map(Held::new).transpose()?);
        let core = core.map(|core| core.to_vec()).transpose()?;
        let (clock, Facts { work_is_runtime, mut notes, .. }) = (facts.clock()?, facts);
        py.detach(|| {
            let mut jobs = Jobs::new(release, work).map_err(bad_input)?;
            jobs = deadline
                .into_iter()
                .try_fold(jobs, Jobs::with_deadline)
                .map_err(|error| on_clock(error, &clock))?;
            jobs = core.into_iter().try_fold(jobs, Jobs::with_core).map_err(bad_input)?;
            let (skipped, watch) = (jobs.skipped(), Watch::over(&jobs));
            let ids =
                names.map_or_else(|| Ids::rows(jobs.len() + skipped), |names| distinct(&names, &mut notes));
            let skipping = format!("skipped {} with no work", counted(skipped, "job"));
            if skipped > 0 && !notes.iter().any(|note| note.starts_with(&skipping)) {
                notes.push(skipping);
            }
            Ok(Self { given: study::Workload { jobs, ids, clock, work_is_runtime, skipped, notes }, watch })
        })
    }

    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf, words: Vec<String>) -> PyResult<Self> {
        let Keywords { reading: columns, dialect, .. } = Keywords::parse(&words)?;
        let options = columns.options(&dialect.dialect());
        let trace = py.detach(|| joulepace_io::read_jobs(&path, &options, &|_, _| {})).map_err(reading)?;
        Ok(Self { given: trace.into(), watch: Watch::default() })
    }

    #[getter]
    fn jobs(&self) -> usize {
        self.given.jobs.len()
    }

    #[getter]
    fn skipped(&self) -> usize {
        self.given.skipped
    }

    fn facts(&self) -> Facts {
        let study::Workload { clock, work_is_runtime, notes, .. } = &self.given;
        Facts {
            origin_nanos: clock.origin_nanos(),
            is_dates: clock.is_dates(),
            zone_offset: clock.zone_offset(),
            time_unit: clock.unit().to_string(),
            work_is_runtime: *work_is_runtime,
            notes: notes.iter().map(|note| with_keywords(note)).collect(),
        }
    }

    /// The columns that make these jobs again, in the input's order. Skipped jobs have zeros.
    fn columns<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        py.detach(|| self.watch.require_unchanged())?;
        let (jobs, columns) = (&self.given.jobs, PyDict::new(py));
        columns.set_item("release", as_given(jobs, jobs.release()).into_pyarray(py))?;
        columns.set_item("work", as_given(jobs, jobs.work()).into_pyarray(py))?;
        columns.set_item("deadline", jobs.deadline().map(|due| as_given(jobs, due).into_pyarray(py)))?;
        columns.set_item("core", jobs.core().map(|cores| as_given(jobs, cores).into_pyarray(py)))?;
        Ok(columns)
    }

    fn names<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        let ids = &self.given.ids;
        PyList::new(py, (0..ids.len()).map(|job| ids.get(job)))
    }

    /// The ids, if each is the plain form of a whole number.
    fn numbers<'py>(&self, py: Python<'py>) -> Option<Bound<'py, PyArray1<i64>>> {
        let ids = &self.given.ids;
        let number = |job| {
            let name = ids.get(job)?;
            name.parse().ok().filter(|number: &i64| number.to_string() == name)
        };
        let numbers: Option<Vec<i64>> = py.detach(|| (0..ids.len()).map(number).collect());
        Some(numbers?.into_pyarray(py))
    }
}

/// The library's message shows a job's times as it got them, which is from the clock's origin.
fn on_clock(error: Error, clock: &Clock) -> PyErr {
    match error {
        Error::InvalidJob { .. } if clock.origin_nanos() != 0 => {
            bad_input(Failure::bad_input(format!("in seconds from {}, {error}", clock.format(0.0))))
        }
        _ => bad_input(error),
    }
}

fn distinct(names: &[String], notes: &mut Vec<String>) -> Ids {
    let ids: Ids = names.iter().collect();
    let renamed =
        names.iter().enumerate().filter(|(job, name)| ids.get(*job).is_some_and(|id| id != name.trim()));
    if let count @ 1.. = renamed.count() {
        notes.push(format!("gave a distinct name to {} with a repeated or empty id", counted(count, "job")));
    }
    ids
}

fn as_given<T: Copy + Default>(jobs: &Jobs<'_>, in_release_order: &[T]) -> Vec<T> {
    let mut column = vec![T::default(); jobs.len() + jobs.skipped()];
    for (position, &value) in in_release_order.iter().enumerate() {
        column[jobs.input_index(position)] = value;
    }
    column
}
