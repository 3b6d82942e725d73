//! Gathers jobs as columns, and makes the trace of them.

use std::collections::BTreeMap;

use joulepace::{Jobs, MAX_JOBS};

use super::Trace;
use super::extras::{Extra, Extras};
use super::layout::Layout;
use crate::error::{counted, message};
use crate::ids::{IdsBuilder, Names};
use crate::table::Table;
use crate::{Clock, Error, Format};

pub(super) struct Job {
    /// Infinite if the file marks it as unknown.
    pub(super) release: f64,
    /// 0 for a job that is left out, which keeps input indices equal to rows.
    pub(super) work: f64,
    pub(super) deadline: f64,
    pub(super) core: Option<u32>,
}

#[derive(Default)]
pub(super) struct JobColumns {
    release: Vec<f64>,
    work: Vec<f64>,
    /// Ends with the last job that has a deadline.
    deadline: Vec<f64>,
    core: Vec<u32>,
}

impl JobColumns {
    #[inline(always)]
    pub(super) fn push(&mut self, job: Job) {
        if job.deadline != f64::INFINITY {
            if self.deadline.len() < self.len() {
                self.deadline.resize(self.len(), f64::INFINITY);
            }
            self.deadline.push(job.deadline);
        }
        // Adding zero turns -0 into 0.
        self.release.push(job.release + 0.0);
        self.work.push(job.work + 0.0);
        if let Some(core) = job.core {
            self.core.push(core);
        }
    }

    pub(super) fn len(&self) -> usize {
        self.release.len()
    }

    pub(super) fn clear(&mut self) {
        self.release.clear();
        self.work.clear();
        self.deadline.clear();
        self.core.clear();
    }

    fn append(&mut self, other: &Self) {
        if !other.deadline.is_empty() {
            self.deadline.resize(self.len(), f64::INFINITY);
            self.deadline.extend_from_slice(&other.deadline);
        }
        self.release.extend_from_slice(&other.release);
        self.work.extend_from_slice(&other.work);
        self.core.extend_from_slice(&other.core);
    }

    fn make_room(&mut self, more: usize) -> Result<(), String> {
        if self.len() + more > MAX_JOBS {
            return Err(format!("there are more than the limit of {MAX_JOBS} jobs; plan the trace in parts"));
        }
        let reserved = self.release.try_reserve(more).and_then(|()| self.work.try_reserve(more));
        reserved.map_err(|_| format!("memory ran out after {} jobs; plan the trace in parts", self.len()))
    }

    fn into_jobs(self) -> Result<Jobs<'static>, joulepace::Error> {
        let Self { release, work, mut deadline, core } = self;
        let count = release.len();
        let mut jobs = Jobs::new(release, work)?;
        if !deadline.is_empty() {
            deadline.resize(count, f64::INFINITY);
            jobs = jobs.with_deadline(deadline)?;
        }
        if core.is_empty() { Ok(jobs) } else { jobs.with_core(core) }
    }
}

/// The lines of an SWF log that each give one run of an interrupted job. Most logs also have a line
/// for the whole job, which then counts alone.
#[derive(Default)]
pub(super) struct PartialRuns {
    pub(super) whole_jobs: Names,
    /// For each job number, the sum of its runs and its name.
    sums: BTreeMap<String, (Job, Extra, Option<String>)>,
    lines: usize,
}

impl PartialRuns {
    pub(super) fn add(&mut self, number: &str, run: Job, extra: Extra, id: Option<&str>) {
        let nothing = (Job { work: 0.0, ..run }, Extra { stall: None, ..extra }, id.map(String::from));
        let (sum, extras, _) = self.sums.entry(number.into()).or_insert(nothing);
        extras.stall = extra.stall.map(|stall| stall + extras.stall.unwrap_or(0.0));
        extras.kind = if sum.work > 0.0 { extras.kind } else { extra.kind };
        (sum.release, sum.work) = (sum.release.min(run.release), sum.work + run.work);
        self.lines += 1;
    }
}

pub(super) struct Collector {
    columns: JobColumns,
    pub(super) extras: Extras,
    ids: IdsBuilder,
    named: usize,
    /// Rows that are steps of a Slurm job.
    pub(super) steps: usize,
    pub(super) partial_runs: PartialRuns,
    /// Room for the cells that the work is made of.
    pub(super) operands: Vec<f64>,
}

impl Collector {
    pub(super) fn new(frugal: bool) -> Self {
        let (columns, extras, named, steps, partial_runs, operands) = Default::default();
        Self { columns, extras, ids: IdsBuilder::new(frugal), named, steps, partial_runs, operands }
    }

    pub(super) fn push(&mut self, job: Job, extra: Extra, id: Option<&str>) -> Result<(), String> {
        self.columns.make_room(1)?;
        let is_known = job.release.is_finite();
        self.extras.push(if is_known { extra } else { Extra { stall: extra.stall.map(|_| 0.0), ..extra } });
        if let Some(id) = id {
            // JSON records before the first with an id have none.
            (self.named..self.columns.len()).for_each(|_| self.ids.push(""));
            self.ids.push(id);
            self.named = self.columns.len() + 1;
        }
        self.columns.push(if is_known { job } else { Job { release: 0.0, work: 0.0, ..job } });
        Ok(())
    }

    pub(super) fn append(&mut self, columns: &JobColumns, ids: &Names) -> Result<(), String> {
        self.columns.make_room(columns.len())?;
        self.columns.append(columns);
        (0..ids.len()).for_each(|index| self.ids.push(ids.get(index)));
        self.named += ids.len();
        Ok(())
    }

    pub(super) fn finish(mut self, table: &Table, layout: Layout, clock: Clock) -> Result<Trace, Error> {
        let PartialRuns { whole_jobs, mut sums, lines } = std::mem::take(&mut self.partial_runs);
        (0..whole_jobs.len()).for_each(|index| _ = sums.remove(whole_jobs.get(index)));
        for (sum, extra, id) in sums.into_values() {
            self.push(sum, extra, id.as_deref()).map_err(|message| table.error(message))?;
        }
        let rows = self.columns.len();
        if rows == 0 {
            let message = if self.steps > 0 {
                "it has steps but no jobs; run sacct with --allocations"
            } else {
                "it has no jobs; it needs at least one row of them"
            };
            return Err(table.error(message));
        }
        let mut notes = table.notes();
        notes.extend(layout.notes);
        let ids = if self.named == 0 { crate::Ids::rows(rows) } else { self.ids.finish(&mut notes) };
        let periods = Some(std::mem::take(&mut self.extras.periods)).filter(|periods| !periods.is_empty());
        let jobs = self.columns.into_jobs().and_then(|jobs| self.extras.add_to(jobs));
        let (jobs, kinds) = jobs.map_err(|error| table.error(error.to_string()))?;
        let skipped = jobs.skipped();
        let is_log = matches!(table.format, Format::Swf | Format::Sacct);
        let no_work = if is_log { " with no work, or with an unknown time or size" } else { " with no work" };
        let tallies = [
            ("left out ", self.steps, "step", ", since steps repeat the time of their job"),
            ("took ", lines, "line", " of status 2, 3 or 4 as partial runs, and counted each job once"),
            ("skipped ", skipped, if periods.is_some() { "task" } else { "job" }, no_work),
        ];
        for (action, count, noun, reason) in tallies {
            notes.extend((count > 0).then(|| message!(action, counted(count, noun), reason)));
        }
        let start = table.unix_start.filter(|_| table.format == Format::Swf && !clock.is_dated());
        let dated = |start| Clock::dates(i128::from(start) * 1_000_000_000 + clock.origin_nanos(), Some(0));
        Ok(Trace {
            dated_clock: start.map(|start| dated(start).with_unit(clock.unit())),
            periods,
            kinds,
            work_is_runtime: layout.work.is_runtime,
            cluster_log: layout.log,
            work_unit: layout.work_unit,
            ..Trace::new(jobs, ids, clock, notes)
        })
    }
}
