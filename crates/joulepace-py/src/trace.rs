//! Jobs with their ids and their clock, from a file or from columns.

use std::path::PathBuf;

use joulepace::{Error, Jobs, message};
use joulepace_io::{Clock, ClusterLog, Ids};
use joulepace_study::show::counted;
use joulepace_study::{Failure, in_input_order, read_trace};
use numpy::{Element, IntoPyArray, PyArray1, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

use crate::errors::{WORDING, raised};
use crate::held::{Held, Watch};
use crate::keywords::options;

/// What is known of jobs beside their columns. In Python it is a dictionary.
#[derive(FromPyObject, IntoPyObject)]
#[pyo3(from_item_all)]
struct Facts {
    origin_nanos: i128,
    is_dates: bool,
    zone_offset: Option<i32>,
    time_unit: String,
    work_is_runtime: bool,
    #[pyo3(default)]
    work_unit: Option<String>,
    /// For a cluster log: the fields of [`ClusterLog`].
    #[pyo3(default)]
    cluster_log: Option<(Option<u64>, Option<u64>, bool)>,
    /// For a cluster log that tells its date: the Unix nanoseconds of the clock's origin.
    #[pyo3(default)]
    dated_origin: Option<i128>,
    /// The names of the kinds.
    kinds: Vec<String>,
    notes: Vec<String>,
}

type Column<'py, T> = Bound<'py, PyArray1<T>>;

/// A value for each job of the input. In Python they are a dictionary.
#[derive(FromPyObject, IntoPyObject)]
#[pyo3(from_item_all)]
struct JobColumns<'py> {
    release: Column<'py, f64>,
    work: Column<'py, f64>,
    deadline: Option<Column<'py, f64>>,
    core: Option<Column<'py, u32>>,
    period: Option<Column<'py, f64>>,
    stall: Option<Column<'py, f64>>,
    kind: Option<Column<'py, u32>>,
}

fn copied<T: Element>(column: Option<Column<'_, T>>) -> PyResult<Option<Vec<T>>> {
    Ok(column.map(|column| column.to_vec()).transpose()?)
}

#[pyclass(frozen, module = "joulepace._native")]
pub(crate) struct Trace {
    pub(crate) inner: joulepace_io::Trace,
    pub(crate) watch: Watch,
}

#[pymethods]
impl Trace {
    #[new]
    fn new(
        py: Python<'_>,
        facts: Facts,
        columns: JobColumns<'_>,
        names: Option<Vec<String>>,
    ) -> PyResult<Self> {
        let JobColumns { release, work, deadline, core, period, stall, kind } = columns;
        let (release, work, deadline) =
            (Held::new(release)?, Held::new(work)?, deadline.map(Held::new).transpose()?);
        let (core, periods, stall, kind) = (copied(core)?, copied(period)?, copied(stall)?, copied(kind)?);
        let clock = match facts.is_dates {
            true => Clock::dates(facts.origin_nanos, facts.zone_offset),
            false => Clock::numbers(facts.origin_nanos),
        };
        let clock = clock.with_unit(facts.time_unit.parse().map_err(raised)?);
        let Facts { work_is_runtime, work_unit, cluster_log, dated_origin, kinds, mut notes, .. } = facts;
        py.detach(|| {
            let mut jobs = Jobs::new(release, work).map_err(raised)?;
            jobs = deadline
                .into_iter()
                .try_fold(jobs, Jobs::with_deadline)
                .map_err(|error| on_clock(error, &clock))?;
            jobs = core.into_iter().try_fold(jobs, Jobs::with_core).map_err(raised)?;
            jobs = stall.into_iter().try_fold(jobs, Jobs::with_stall).map_err(raised)?;
            jobs = kind.into_iter().try_fold(jobs, Jobs::with_kind).map_err(raised)?;
            let (skipped, watch) = (jobs.skipped(), Watch::over(&jobs));
            let ids =
                names.map_or_else(|| Ids::rows(jobs.len() + skipped), |names| distinct(&names, &mut notes));
            // Unpickled jobs bring this note with them.
            if skipped > 0 && !notes.iter().any(|note| note.starts_with("skipped ")) {
                notes.push(format!("skipped {} with no work", counted(skipped, "job")));
            }
            let mut inner =
                joulepace_io::Trace::new(jobs, ids, clock, notes.into_iter().map(Into::into).collect());
            (inner.work_is_runtime, inner.work_unit) = (work_is_runtime, work_unit);
            inner.dated_clock = dated_origin.map(|nanos| Clock::dates(nanos, Some(0)));
            (inner.periods, inner.kinds) = (periods, kinds);
            inner.cluster_log = cluster_log.map(|(processors, nodes, counts_nodes)| ClusterLog {
                processors,
                nodes,
                counts_nodes,
            });
            Ok(Self { inner, watch })
        })
    }

    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf, keywords: &Bound<'_, PyDict>) -> PyResult<Self> {
        let options = options(keywords)?;
        let inner = py
            .detach(|| options.on_threads(|| read_trace(&path, &options, true, &|_, _| {})))
            .map_err(raised)?;
        Ok(Self { inner, watch: Watch::default() })
    }

    /// How many jobs have work, and how many were skipped.
    fn counts(&self) -> (usize, usize) {
        (self.inner.jobs.len(), self.inner.skipped)
    }

    fn has_kinds(&self) -> bool {
        !self.inner.kinds.is_empty()
    }

    fn facts(&self) -> Facts {
        let joulepace_io::Trace { clock, work_is_runtime, work_unit, cluster_log, kinds, note_parts, .. } =
            &self.inner;
        Facts {
            origin_nanos: clock.origin_nanos(),
            is_dates: clock.is_dates(),
            zone_offset: clock.zone_offset(),
            time_unit: clock.unit().to_string(),
            work_is_runtime: *work_is_runtime,
            work_unit: work_unit.clone(),
            cluster_log: cluster_log.map(|log| (log.processors, log.nodes, log.counts_nodes)),
            dated_origin: self.inner.dated_clock.as_ref().map(Clock::origin_nanos),
            kinds: kinds.clone(),
            notes: note_parts.iter().map(|note| WORDING.text(note)).collect(),
        }
    }

    /// The columns that make these jobs again, in the input's order. Skipped jobs have zeros.
    fn columns<'py>(&self, py: Python<'py>) -> PyResult<JobColumns<'py>> {
        py.detach(|| self.watch.require_unchanged())?;
        let jobs = &self.inner.jobs;
        let reals = |values: &[f64]| in_input_order(jobs, values.iter().copied(), 0.0).into_pyarray(py);
        let wholes = |values: &[u32]| in_input_order(jobs, values.iter().copied(), 0).into_pyarray(py);
        Ok(JobColumns {
            release: reals(jobs.release()),
            work: reals(jobs.work()),
            deadline: jobs.deadline().map(reals),
            core: jobs.core().map(wholes),
            period: self.inner.periods.clone().map(|periods| periods.into_pyarray(py)),
            stall: jobs.stall().map(reals),
            kind: jobs.kind().map(wholes),
        })
    }

    fn names<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        let ids = &self.inner.ids;
        PyList::new(py, (0..ids.len()).map(|job| ids.get(job)))
    }

    /// The ids, if each is the plain form of a whole number.
    fn numbers<'py>(&self, py: Python<'py>) -> Option<Bound<'py, PyArray1<i64>>> {
        let ids = &self.inner.ids;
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
            raised(message!("in seconds from ", clock.format(0.0), ", ", Failure::from(error).message))
        }
        _ => raised(error),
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
