//! One task, and the jobs that tasks release in a stretch of time.

use std::ops::Range;

use crate::error::{Error, Result};
use crate::model::{Goal, Jobs, Machine, Processor};
use crate::numeric::tick;
use crate::plan::plan;

/// Instants this close, as a share of their size, are one. Periods are multiples of each other to a
/// quarter of this.
pub(super) const SAME_INSTANT: f64 = 4e-14;

#[derive(Clone, Copy, Debug)]
pub(super) struct Recurring {
    /// Its place in the input.
    pub(super) index: usize,
    pub(super) offset: f64,
    pub(super) period: f64,
    /// The time from each release to its deadline.
    pub(super) window: f64,
    pub(super) work: f64,
    pub(super) stall: f64,
    pub(super) kind: Option<u32>,
    pub(super) core: Option<u32>,
}

impl Recurring {
    /// The task on a clock that shows `factor` times the seconds. It needs the same speed.
    pub(super) fn scaled(&self, factor: f64) -> Self {
        let [offset, period, window, work, stall] =
            [self.offset, self.period, self.window, self.work, self.stall].map(|value| value * factor);
        Self { offset, period, window, work, stall, ..*self }
    }

    /// The endless task, `seconds` later, from its first release that is not before 0.
    pub(super) fn shifted(&self, seconds: f64) -> Self {
        Self { offset: tidy(self.offset + seconds).rem_euclid(self.period), ..*self }
    }

    pub(super) fn within(&self, latency: f64) -> Self {
        Self { window: self.window.min(latency), ..*self }
    }

    /// How long a job may wait beyond a period; negative if the task is tight.
    pub(super) fn wait(&self) -> f64 {
        self.window - self.period
    }

    /// The task with its wait multiplied by `factor`, which leaves a window of at least `least` seconds.
    /// A long wait is a slow time, however frequent the jobs are.
    pub(super) fn waiting(&self, factor: f64, least: f64) -> Self {
        self.within((self.period + self.wait().max(0.0) * factor).max(least))
    }

    /// Whether there are times when none of its windows is open.
    pub(super) fn is_tight(&self) -> bool {
        self.window < self.period
    }

    /// Its work a second.
    pub(super) fn load(&self) -> f64 {
        self.work / self.period
    }

    /// The time of one job at top speed.
    pub(super) fn seconds(&self, machine: &Machine) -> f64 {
        self.work / machine.of_kind(self.kind.unwrap_or(0)).top() + self.stall
    }

    fn after(&self, periods: f64) -> f64 {
        tidy(self.offset + periods * self.period)
    }

    /// How many periods after the offset the first release from `instant` on comes.
    fn first_from(&self, instant: f64) -> i64 {
        ((instant - self.offset) / self.period).ceil() as i64
    }
}

/// Jobs a second.
pub(super) fn rate(tasks: &[Recurring]) -> f64 {
    tasks.iter().map(|task| 1.0 / task.period).sum()
}

/// Work a second.
pub(super) fn load(tasks: &[Recurring]) -> f64 {
    tasks.iter().map(Recurring::load).sum()
}

/// `None` where there is no plan.
pub(super) fn unless_refused<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(Error::NoPlan(_)) => Ok(None),
        other => other.map(Some),
    }
}

pub(super) fn most(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::NEG_INFINITY, f64::max)
}

pub(super) fn least(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::INFINITY, f64::min)
}

/// Whole nanoseconds, if only rounding is in the way: 3 × 0.1 and 0.3 should be one instant.
pub(super) fn tidy(seconds: f64) -> f64 {
    let whole = (seconds * 1e9).round() / 1e9;
    if (whole - seconds).abs() <= tick(seconds, 0.0) / 2.0 { whole } else { seconds }
}

/// Whether what one core does depends on the others.
pub(super) fn are_coupled(tasks: &[Recurring], machine: &Machine) -> bool {
    machine.cores > 1 && (machine.shared_clock || tasks[0].core.is_none())
}

/// The tasks of each core that has any; one set of all where they have no cores.
pub(super) fn by_core(tasks: &[Recurring]) -> Vec<Vec<Recurring>> {
    let mut sorted = tasks.to_vec();
    sorted.sort_by_key(|task| task.core);
    sorted.chunk_by(|a, b| a.core == b.core).map(<[_]>::to_vec).collect()
}

/// What becomes of a job whose window crosses an end of the stretch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Crossing {
    /// It counts where it is released, with its whole window.
    Kept,
    /// It counts where it is released, and is due by the end.
    Hurried,
    /// It keeps the share of its work that the stretch has of its window.
    Shared,
    Dropped,
}

/// Jobs whose input order is task by task.
#[derive(Clone, Debug)]
pub(super) struct Excerpt {
    pub(super) jobs: Jobs<'static>,
    /// For each task, the input index of its first job, and its own.
    firsts: Vec<(usize, usize)>,
    /// How many windows cross the end.
    pub(super) crossing: usize,
}

impl Excerpt {
    /// The jobs in `span`. Tasks that are `endless` have been running since before their offsets.
    pub(super) fn of(tasks: &[Recurring], span: Range<f64>, rule: Crossing, endless: bool) -> Result<Self> {
        Self::if_any(tasks, span, rule, endless)?
            .ok_or_else(|| Error::invalid("the tasks release no job in that time"))
    }

    fn if_any(tasks: &[Recurring], span: Range<f64>, rule: Crossing, endless: bool) -> Result<Option<Self>> {
        let Range { start, end } = span;
        let fuzz = SAME_INSTANT * start.abs().max(end.abs());
        let [mut release, mut deadline, mut work, mut stall] = [const { Vec::new() }; 4];
        let (mut kind, mut core, mut firsts, mut crossing) = (Vec::new(), Vec::new(), Vec::new(), 0);
        let has_stalls = tasks.iter().any(|task| task.stall > 0.0);
        for task in tasks {
            firsts.push((release.len(), task.index));
            let reach = if rule == Crossing::Shared { task.window } else { 0.0 };
            let first = task.first_from(start - reach - fuzz).max(if endless { i64::MIN } else { 0 });
            for number in first..task.first_from(end - fuzz) {
                let opens = task.after(number as f64);
                let closes = task.after(number as f64 + task.window / task.period);
                let is_late = closes > end + fuzz;
                crossing += usize::from(is_late);
                let from = if opens > start + fuzz { opens } else { start };
                let to = if rule == Crossing::Kept { closes } else { closes.min(end) };
                let share = match rule {
                    Crossing::Shared if is_late || opens < start - fuzz => (to - from) / task.window,
                    Crossing::Dropped if is_late => continue,
                    _ => 1.0,
                };
                if share == 1.0 || to - from > fuzz {
                    release.push(from);
                    deadline.push(to.max(from));
                    work.push(share * task.work);
                    stall.extend(has_stalls.then_some(share * task.stall));
                    kind.extend(task.kind);
                    core.extend(task.core);
                }
            }
        }
        if release.is_empty() {
            return Ok(None);
        }
        let mut jobs = Jobs::new(release, work)?.with_deadline(deadline)?;
        jobs = if has_stalls { jobs.with_stall(stall)? } else { jobs };
        jobs = if kind.is_empty() { jobs } else { jobs.with_kind(kind)? };
        jobs = if core.is_empty() { jobs } else { jobs.with_core(core)? };
        Ok(Some(Self { jobs, firsts, crossing }))
    }

    /// The input index of a job's task, and the job's number from 1.
    pub(super) fn instance(&self, job: usize) -> (usize, u64) {
        let (first, task) = self.firsts[self.firsts.partition_point(|&(first, _)| first <= job) - 1];
        (task, (job - first) as u64 + 1)
    }

    /// The least energy up to `end`.
    pub(super) fn goal_until(&self, end: f64) -> Goal {
        Goal::new().duration(end - self.jobs.first_release())
    }
}

/// The least joules of endless `tasks` within `span`, where a job that crosses an end keeps its share.
pub(super) fn energy_of(tasks: &[Recurring], span: Range<f64>, processor: &Processor) -> Result<f64> {
    let Some(excerpt) = Excerpt::if_any(tasks, span.clone(), Crossing::Shared, true)? else { return Ok(0.0) };
    Ok(plan(&excerpt.jobs, processor, &excerpt.goal_until(span.end))?.energy())
}
