//! The ideal speed over time for given windows.
//!
//! Which profile is cheapest does not depend on the power function, as long as that is convex. So
//! these solvers do only geometry. Only [`Profile::cost`] and [`Profile::tasks`] see a processor.

mod cost;
mod hull;
mod nested;
mod taut;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::sync::OnceLock;

use crate::numeric::{Sum, tick};
use crate::processor::Processor;
use crate::schedule::{Sequence, Tasks, earliest_deadline_first, one_by_one};
use crate::windows::{Limits, Windows};
pub(crate) use cost::{Cost, block_energy, hull_energy};
pub(crate) use hull::Hull;
use taut::TautString;

/// Consecutive tasks at one ideal speed. A task is a job, or under preemption a slice of one.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Block {
    pub(crate) tasks: Range<usize>,
    pub(crate) start: f64,
    pub(crate) end: f64,
    pub(crate) work: f64,
    pub(crate) speed: f64,
}

impl Block {
    #[inline(always)]
    fn filling(tasks: Range<usize>, start: f64, end: f64, work: f64) -> Self {
        Self { tasks, start, end, work, speed: work / (end - start) }
    }
}

#[derive(Clone, Debug)]
enum Shape {
    /// One common end: speeds rise from block to block.
    Rising { hull: Hull, last: Block },
    /// Deadlines in release order.
    Taut(TautString),
    /// Any windows. Who runs when is worked out only if it is asked for.
    Nested { speeds: Vec<f64>, sequence: OnceLock<Sequence> },
    /// Release order, with a speed for each job that the processor can keep.
    OneByOne { speeds: Vec<f64> },
}

/// One core's ideal speeds. Methods take the windows that it was solved for, whatever their limits.
#[derive(Clone, Debug)]
pub(crate) struct Profile {
    shape: Shape,
    limits: Limits,
    /// The last completion. Its extra digits keep a short makespan exact late on the clock.
    pub(crate) finish: Sum,
}

impl Profile {
    /// The profile that uses all the time there is. No window may be empty.
    pub(crate) fn unhurried(windows: Windows<'_>) -> Self {
        Self::new(windows, 0.0, 0.0)
    }

    /// The cheapest profile that ends at `closing` speed or faster. It will be run no slower than
    /// `floor`, which is at most `closing`. No window may be empty.
    pub(crate) fn new(windows: Windows<'_>, closing: f64, floor: f64) -> Self {
        if windows.has_common_end() {
            let mut hull = Hull::new(windows);
            let last = hull.close(windows, windows.due(0), closing);
            Self::rising(windows, hull, last)
        } else if windows.is_ordered() {
            Self::taut(windows, closing)
        } else {
            Self::nested(windows, closing, floor)
        }
    }

    /// The blocks of `hull`, then `last`.
    pub(crate) fn rising(windows: Windows<'_>, hull: Hull, last: Block) -> Self {
        let finish = match last.end == windows.due(0) {
            true => last.end.into(),
            false => Sum::from(last.start) + last.work / last.speed,
        };
        Self { shape: Shape::Rising { hull, last }, limits: windows.limits, finish }
    }

    /// Jobs in release order at `speeds`, with no time limits.
    pub(crate) fn one_by_one(speeds: Vec<f64>, finish: Sum) -> Self {
        Self { shape: Shape::OneByOne { speeds }, limits: Limits::NONE, finish }
    }

    fn taut(mut windows: Windows<'_>, closing: f64) -> Self {
        let mut string = TautString::new(windows);
        let finish = string.tail(windows).fold(Sum::from(windows.release[0]), |now, block| {
            match block.speed >= closing {
                true => block.end.into(),
                false => finish_from(now, windows, block.tasks, |_| closing),
            }
        });
        let end = after_last_release(windows, finish);
        if end < windows.due(windows.len() - 1) {
            windows = windows.ending(end);
            string.pull_tail(windows);
        }
        Self { shape: Shape::Taut(string), limits: windows.limits, finish }
    }

    fn nested(mut windows: Windows<'_>, closing: f64, floor: f64) -> Self {
        let mut speeds = nested::speeds(windows);
        let (start, last_due) = (windows.release[0], windows.last_due());
        let mut finish = finish_from(start.into(), windows, 0..windows.len(), |job| speeds[job].max(closing));
        let end = after_last_release(windows, finish);
        if closing == 0.0 || end + tick(start, end) >= last_due {
            finish = last_due.into();
        } else if closing > floor {
            // Otherwise the floor alone brings the finish forward, at no cost.
            windows = windows.ending(end);
            speeds = nested::speeds(windows);
        }
        Self { shape: Shape::Nested { speeds, sequence: OnceLock::new() }, limits: windows.limits, finish }
    }

    fn own<'j>(&self, windows: Windows<'j>) -> Windows<'j> {
        Windows { limits: self.limits, ..windows }
    }

    /// Folds over runs of jobs that share an ideal speed, in release order: jobs, work and speed.
    #[inline]
    pub(crate) fn fold_runs<T>(
        &self,
        windows: Windows<'_>,
        initial: T,
        mut step: impl FnMut(T, Range<usize>, f64, f64) -> T,
    ) -> T {
        let windows = self.own(windows);
        let by_block = |so_far, block: Block| step(so_far, block.tasks, block.work, block.speed);
        match &self.shape {
            Shape::Rising { hull, last } => {
                hull.blocks(windows).chain([last.clone()]).fold(initial, by_block)
            }
            Shape::Taut(string) => string.blocks(windows).fold(initial, by_block),
            Shape::Nested { speeds, .. } | Shape::OneByOne { speeds } => {
                (speeds.iter().zip(windows.work).enumerate())
                    .fold(initial, |so_far, (job, (&speed, &work))| step(so_far, job..job + 1, work, speed))
            }
        }
    }

    /// Each job's ideal speed, in release order.
    pub(crate) fn speeds(&self, windows: Windows<'_>) -> Vec<f64> {
        self.fold_runs(windows, Vec::with_capacity(windows.len()), |mut speeds, jobs, _, speed| {
            speeds.resize(jobs.end, speed);
            speeds
        })
    }

    pub(crate) fn cost(&self, windows: Windows<'_>, processor: &Processor, so_far: Cost) -> Cost {
        match &self.shape {
            Shape::Rising { hull, last } => {
                so_far.with_hull(processor, hull, windows).with(processor, last.work, last.speed)
            }
            _ => self.fold_runs(windows, so_far, |cost, _, work, speed| cost.with(processor, work, speed)),
        }
    }

    /// Who runs when, at ideal speeds. All calls must give the same processor.
    pub(crate) fn tasks<'p>(&'p self, windows: Windows<'p>, processor: &Processor) -> Tasks<'p> {
        let windows = self.own(windows);
        match &self.shape {
            Shape::Rising { hull, last } => {
                Tasks::rising(windows, hull.blocks(windows).chain([last.clone()]))
            }
            Shape::Taut(string) => Tasks::in_order(windows, string.blocks(windows)),
            Shape::OneByOne { speeds } => Tasks::in_order(windows, one_by_one(windows, speeds)),
            Shape::Nested { speeds, sequence } => sequence
                .get_or_init(|| earliest_deadline_first(windows, |job| processor.running_speed(speeds[job])))
                .tasks(windows),
        }
    }
}

/// When `jobs` are done if the core is free from `now` and never idles while one waits. The order
/// they run in makes no difference to that.
fn finish_from(now: Sum, windows: Windows<'_>, jobs: Range<usize>, speed: impl Fn(usize) -> f64) -> Sum {
    jobs.fold(now, |now, job| now.at_least(windows.release[job]) + windows.work[job] / speed(job))
}

/// `finish` as a limit that leaves the last job a window, however short its run.
pub(crate) fn after_last_release(windows: Windows<'_>, finish: Sum) -> f64 {
    finish.value().max(windows.last_release().next_up())
}
