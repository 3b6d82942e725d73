//! Picks the solver that the windows call for, and gives all their answers one form.

use std::ops::Range;
use std::sync::OnceLock;

use super::block::RawBlock;
use super::earliest_deadline::earliest_deadline_first;
use super::hull::Hull;
use super::nested;
use super::one_by_one::one_by_one;
use super::sequence::{Lineup, Sequence};
use super::taut::TautString;
use crate::model::{Limits, Windows};
use crate::numeric::{Sum, tick};

#[derive(Clone, Debug)]
enum Shape {
    /// One common end: speeds rise from block to block.
    Rising { hull: Hull, last: RawBlock },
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
    pub(crate) fn rising(windows: Windows<'_>, hull: Hull, last: RawBlock) -> Self {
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

    /// A schedule that was worked out elsewhere. Only its [`lineup`](Self::lineup) is known.
    pub(crate) fn given(sequence: Sequence, limits: Limits, finish: Sum) -> Self {
        Self { shape: Shape::Nested { speeds: Vec::new(), sequence: sequence.into() }, limits, finish }
    }

    pub(super) fn taut(mut windows: Windows<'_>, closing: f64) -> Self {
        let mut string = TautString::new(windows);
        let finish = string.tail(windows).fold(Sum::from(windows.release[0]), |now, block| {
            match block.speed >= closing {
                true => block.end.into(),
                false => finish_from(now, windows, block.slices, |_| closing),
            }
        });
        let end = windows.after_last_release(finish.rounded_up());
        if end < windows.due(windows.len() - 1) {
            windows = windows.ending(end);
            string.pull_tail(windows);
        }
        Self { shape: Shape::Taut(string), limits: windows.limits, finish }
    }

    fn nested(mut windows: Windows<'_>, closing: f64, floor: f64) -> Self {
        let mut speeds = nested::speeds(windows);
        let (start, last_due) = (windows.release[0], windows.last_due());
        let mut finish = Sum::from(last_due);
        if closing > 0.0 {
            finish = finish_from(start.into(), windows, 0..windows.len(), |job| speeds[job].max(closing));
        }
        let end = windows.after_last_release(finish.rounded_up());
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

    /// Folds over the jobs in release order, a block at a time. The core is busy throughout a block.
    /// Under nested windows each job is a block that spans its window, so those overlap.
    #[inline]
    pub(crate) fn fold_blocks<T>(
        &self,
        windows: Windows<'_>,
        initial: T,
        step: impl FnMut(T, RawBlock) -> T,
    ) -> T {
        let windows = self.own(windows);
        let of_job = |(job, &speed): (usize, &f64)| {
            let (start, end, work) = (windows.release[job], windows.due(job), windows.work[job]);
            RawBlock { slices: job..job + 1, start, end, work, speed }
        };
        match &self.shape {
            Shape::Rising { hull, last } => hull.blocks(windows).chain([last.clone()]).fold(initial, step),
            Shape::Taut(string) => string.blocks(windows).fold(initial, step),
            Shape::Nested { speeds, .. } => speeds.iter().enumerate().map(of_job).fold(initial, step),
            Shape::OneByOne { speeds } => one_by_one(windows, speeds).fold(initial, step),
        }
    }

    /// Each job's ideal speed, in release order.
    pub(crate) fn speeds(&self, windows: Windows<'_>) -> Vec<f64> {
        self.fold_blocks(windows, Vec::with_capacity(windows.len()), |mut speeds, block| {
            speeds.resize(block.slices.end, block.speed);
            speeds
        })
    }

    /// The hull and the last block, if speeds only rise.
    pub(crate) fn as_rising(&self) -> Option<(&Hull, &RawBlock)> {
        let Shape::Rising { hull, last } = &self.shape else { return None };
        Some((hull, last))
    }

    /// The string and its own windows, if deadlines are in release order but not all the same.
    pub(crate) fn as_taut<'j>(&self, windows: Windows<'j>) -> Option<(&TautString, Windows<'j>)> {
        let Shape::Taut(string) = &self.shape else { return None };
        Some((string, self.own(windows)))
    }

    /// Who runs when. All calls must give the same speed to be `running` at for each ideal one.
    pub(crate) fn lineup<'p>(
        &'p self,
        windows: Windows<'p>,
        running: impl Fn(f64) -> f64 + Sync,
    ) -> Lineup<'p> {
        let windows = self.own(windows);
        match &self.shape {
            Shape::Rising { hull, last } => Lineup {
                rising: true,
                ..Lineup::in_order(windows, hull.blocks(windows).chain([last.clone()]))
            },
            Shape::Taut(string) => Lineup::in_order(windows, string.blocks(windows)),
            Shape::OneByOne { speeds } => Lineup::in_order(windows, one_by_one(windows, speeds)),
            Shape::Nested { speeds, sequence } => sequence
                .get_or_init(|| earliest_deadline_first(windows, |job| running(speeds[job])))
                .lineup(windows),
        }
    }
}

/// When `jobs` are done if the core is free from `now` and never idles while one waits. The order
/// they run in makes no difference to that.
fn finish_from(now: Sum, windows: Windows<'_>, jobs: Range<usize>, speed: impl Fn(usize) -> f64) -> Sum {
    jobs.fold(now, |now, job| now.at_least(windows.release[job]) + windows.work[job] / speed(job))
}
