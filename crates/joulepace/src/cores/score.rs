//! What an assignment costs when every window is fixed.
//!
//! Energy here is counted above idling. All cores idle for the same span whoever runs what, so a
//! core's share depends on its own jobs alone.

use std::iter::Sum;
use std::ops::Add;

use crate::jobs::Chunks;
use crate::processor::Processor;
use crate::profile::Profile;
use crate::windows::{Limits, Windows};

/// A speed this little above the top, relatively, may owe that to rounding.
const AT_TOP: f64 = 1.0 + 1e-10;

/// Jobs in release order with windows of their own, in memory that can be filled again.
#[derive(Clone, Default)]
pub(super) struct Batch {
    release: Vec<f64>,
    work: Vec<f64>,
    due: Vec<f64>,
}

impl Batch {
    #[inline]
    pub(super) fn push(&mut self, release: f64, work: f64, due: f64) {
        self.release.push(release);
        self.work.push(work);
        self.due.push(due);
    }

    /// Holds `jobs` of `all` from now on. They must be in rising order.
    #[inline]
    pub(super) fn fill(&mut self, all: Windows<'_>, jobs: impl IntoIterator<Item = u32>) -> Windows<'_> {
        self.release.clear();
        self.work.clear();
        self.due.clear();
        for job in jobs.into_iter().map(|job| job as usize) {
            self.push(all.release[job], all.work[job], all.due(job));
        }
        self.windows()
    }

    #[inline]
    pub(super) fn windows(&self) -> Windows<'_> {
        let Self { release, work, due } = self;
        Windows { release, work, deadline: Some(due), chunks: Chunks::NONE, limits: Limits::NONE }
    }
}

/// Overload counts first, and then energy.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(super) struct Score {
    /// Work, weighted by how far above top speed it runs: convex, and 0 if all fits.
    pub(super) overload: f64,
    pub(super) energy: f64,
}

impl Score {
    #[inline]
    pub(super) fn of_work(processor: &Processor, work: f64, ideal_speed: f64) -> Self {
        let (speed, top) = (processor.running_speed(ideal_speed), processor.top());
        let idling = if processor.idle_power() > 0.0 { processor.idle_power() / speed } else { 0.0 };
        Self {
            overload: if ideal_speed > top * AT_TOP { work * (ideal_speed / top - 1.0) } else { 0.0 },
            energy: work * (processor.energy_per_work(speed) - idling),
        }
    }

    #[inline]
    pub(super) fn of_profile(processor: &Processor, profile: &Profile, windows: Windows<'_>) -> Self {
        profile.fold_runs(windows, Self::default(), |sum, _, work, speed| {
            sum + Self::of_work(processor, work, speed)
        })
    }

    /// The score of one core, which may have no jobs. No window may be empty.
    #[inline]
    pub(super) fn of_core(processor: &Processor, windows: Windows<'_>) -> Self {
        match windows.len() {
            0 => Self::default(),
            _ => Self::of_profile(processor, &Profile::unhurried(windows), windows),
        }
    }

    pub(super) fn of_assignment(processor: &Processor, windows: Windows<'_>, assignment: &[u32]) -> Self {
        let mut batch = Batch::default();
        let members = super::members(assignment, processor.cores());
        members.into_iter().map(|jobs| Self::of_core(processor, batch.fill(windows, jobs))).sum()
    }
}

impl Add for Score {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self { overload: self.overload + other.overload, energy: self.energy + other.energy }
    }
}

impl Sum for Score {
    fn sum<I: Iterator<Item = Self>>(scores: I) -> Self {
        scores.fold(Self::default(), Add::add)
    }
}
