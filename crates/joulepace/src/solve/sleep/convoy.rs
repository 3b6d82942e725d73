//! Work in a fixed order: all that the exact method needs of a lane.

use std::ops::Range;

use crate::model::{Chunks, Limits, Windows};
use crate::numeric::{Sum, tick};

/// Items that run one after another. Neither releases nor due times ever fall.
#[derive(Clone, Default)]
pub(super) struct Convoy {
    /// The job that each item is, or is a slice of.
    pub(super) job: Vec<u32>,
    pub(super) release: Vec<f64>,
    pub(super) work: Vec<f64>,
    pub(super) due: Vec<f64>,
}

/// A sleep before the item `before`, or after the last, in the state at this place among the useful ones.
#[derive(Clone, Copy)]
pub(super) struct Nap {
    pub(super) before: u32,
    pub(super) state: u8,
}

impl Convoy {
    /// `slices` are jobs and amounts of their work, in the order in which they are to run.
    pub(super) fn of(windows: Windows<'_>, slices: impl Iterator<Item = (usize, f64)>) -> Self {
        let mut convoy = Self::default();
        slices.for_each(|(job, work)| convoy.push(job, windows.release[job]..windows.due(job), work));
        convoy.narrowed()
    }

    /// Adds an item, or adds to the last if that is the same job in the same window.
    pub(super) fn push(&mut self, job: usize, window: Range<f64>, work: f64) {
        if let Some(last) = self.len().checked_sub(1)
            && (self.job[last], self.release[last]..self.due[last]) == (job as u32, window.clone())
        {
            return self.work[last] += work;
        }
        self.job.push(job as u32);
        self.release.push(window.start);
        self.work.push(work);
        self.due.push(window.end);
    }

    /// No item starts before an earlier one is released, or ends after a later one is due.
    pub(super) fn narrowed(mut self) -> Self {
        for item in 1..self.len() {
            self.release[item] = self.release[item].max(self.release[item - 1]);
        }
        for item in (1..self.len()).rev() {
            self.due[item - 1] = self.due[item - 1].min(self.due[item]);
        }
        self
    }

    pub(super) fn len(&self) -> usize {
        self.work.len()
    }

    pub(super) fn windows(&self) -> Windows<'_> {
        plain_windows(&self.release, &self.work, &self.due)
    }

    /// Whether `speed` meets every due time, but for rounding.
    pub(super) fn fits(&self, speed: f64) -> bool {
        let mut now = Sum::from(self.release[0]);
        (0..self.len()).all(|item| {
            now = now.at_least(self.release[item]) + self.work[item] / speed;
            now.since(self.due[item]) <= tick(self.release[0], self.due[item])
        })
    }
}

pub(super) fn plain_windows<'w>(release: &'w [f64], work: &'w [f64], due: &'w [f64]) -> Windows<'w> {
    Windows { release, work, deadline: Some(due), chunks: Chunks::NONE, limits: Limits::NONE }
}
