//! When each job may run: all that the solvers in `shape` know.

use std::ops::Range;

use super::jobs::{CHUNK, Chunks, Jobs};
use crate::numeric::{Sum, earlier};

/// Time limits that apply to all jobs; infinite where there is none.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Limits {
    pub(crate) latency: f64,
    pub(crate) end: f64,
}

impl Limits {
    pub(crate) const NONE: Self = Self { latency: f64::INFINITY, end: f64::INFINITY };

    pub(crate) fn ending(self, end: f64) -> Self {
        Self { end: self.end.min(end), ..self }
    }

    pub(crate) fn within(self, latency: f64) -> Self {
        Self { latency: self.latency.min(latency), ..self }
    }
}

/// One core's jobs in release order, with their limits. Never empty.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Windows<'j> {
    pub(crate) release: &'j [f64],
    pub(crate) work: &'j [f64],
    pub(crate) deadline: Option<&'j [f64]>,
    /// Only a shortcut: they may cover fewer jobs, or more.
    pub(crate) chunks: &'j Chunks,
    pub(crate) limits: Limits,
}

impl<'j> Windows<'j> {
    pub(crate) fn new(jobs: &'j Jobs<'_>, limits: Limits) -> Self {
        Self {
            release: jobs.release(),
            work: jobs.work(),
            deadline: jobs.deadline(),
            chunks: jobs.chunks(),
            limits,
        }
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.release.len()
    }

    /// When `job` must be done; infinite if never.
    #[inline]
    pub(crate) fn due(&self, job: usize) -> f64 {
        let due = earlier(self.release[job] + self.limits.latency, self.limits.end);
        self.deadline.map_or(due, |deadline| earlier(deadline[job], due))
    }

    /// The same for as many jobs from `first` on as `dues` holds, in loops that take them as vectors.
    #[inline]
    pub(crate) fn write_dues(&self, first: usize, dues: &mut [f64]) {
        for (due, release) in dues.iter_mut().zip(&self.release[first..]) {
            *due = earlier(release + self.limits.latency, self.limits.end);
        }
        for (due, &deadline) in dues.iter_mut().zip(self.deadline.map_or(&[][..], |all| &all[first..])) {
            *due = earlier(deadline, *due);
        }
    }

    pub(crate) fn last_due(&self) -> f64 {
        let first = if self.deadline.is_some() { 0 } else { self.len() - 1 };
        (first..self.len()).map(|job| self.due(job)).fold(f64::NEG_INFINITY, f64::max)
    }

    pub(crate) fn last_release(&self) -> f64 {
        self.release[self.len() - 1]
    }

    /// How long no window is open, between the first release and the last.
    pub(crate) fn closed_time(&self) -> f64 {
        let mut open_until = self.release[0];
        let gaps = (0..self.len()).map(|job| {
            let gap = (self.release[job] - open_until).max(0.0);
            open_until = open_until.max(self.due(job));
            gap
        });
        gaps.sum::<Sum>().value()
    }

    /// `end` as a limit that leaves the last job a window, however short its run.
    pub(crate) fn after_last_release(&self, end: f64) -> f64 {
        end.max(self.last_release().next_up())
    }

    /// The first of the jobs that share the last release.
    pub(crate) fn first_of_last_release(&self) -> usize {
        self.release.partition_point(|&release| release < self.last_release())
    }

    /// Whether no job is due before one that was released earlier.
    pub(crate) fn is_ordered(&self) -> bool {
        self.deadline.is_none() || (0..self.len()).map(|job| self.due(job)).is_sorted()
    }

    /// Whether all jobs are due at once, or never.
    pub(crate) fn has_common_end(&self) -> bool {
        self.due(0) == self.due(self.len() - 1) && self.is_ordered()
    }

    /// Whether some job is due no later than its release.
    pub(crate) fn has_empty_window(&self) -> bool {
        // Without deadlines, only the end or a latency lost to rounding can close a window, and
        // the outermost jobs are the first to suffer either.
        let is_empty = |job: usize| self.due(job) <= self.release[job];
        match self.deadline {
            Some(_) => (0..self.len()).any(is_empty),
            None => is_empty(0) || is_empty(self.len() - 1),
        }
    }

    /// The first of `jobs`, which are in release order, and all whose windows overlap it in a chain.
    pub(crate) fn first_chain(&self, jobs: impl Iterator<Item = usize>) -> Vec<usize> {
        let mut end: Option<f64> = None;
        let overlaps = |&job: &usize| {
            let reached = end.replace(end.unwrap_or(f64::NEG_INFINITY).max(self.due(job)));
            reached.is_none_or(|reached| self.release[job] < reached)
        };
        jobs.take_while(overlaps).collect()
    }

    pub(crate) fn ending(self, end: f64) -> Self {
        Self { limits: self.limits.ending(end), ..self }
    }

    /// The first `count` jobs.
    pub(crate) fn head(self, count: usize) -> Self {
        Self {
            release: &self.release[..count],
            work: &self.work[..count],
            deadline: self.deadline.map(|deadline| &deadline[..count]),
            ..self
        }
    }

    /// The work of `jobs`, added up afresh: a difference of running totals would lose the digits of
    /// a short block late in a long trace.
    #[inline]
    pub(crate) fn work_of(&self, jobs: Range<usize>) -> f64 {
        if jobs.len() == 1 {
            return self.work[jobs.start];
        }
        let sum = |jobs: Range<usize>| self.work[jobs].iter().copied().sum::<Sum>();
        let whole = jobs.start.div_ceil(CHUNK)..(jobs.end / CHUNK).min(self.chunks.work.len());
        if whole.is_empty() {
            return sum(jobs).value();
        }
        let edges = sum(jobs.start..whole.start * CHUNK) + sum(whole.end * CHUNK..jobs.end);
        (edges + Sum::of(&self.chunks.work[whole])).value()
    }
}
