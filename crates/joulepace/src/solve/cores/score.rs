//! What an assignment costs when every window is fixed.
//!
//! All cores are paid for over the same span whoever runs what, so a core's share depends on its own
//! jobs alone.

use std::iter::Sum;
use std::ops::Add;

use crate::model::{Chunks, Ledger, Limits, PowerModel, Windows, members};
use crate::shape::{Profile, RawBlock};
use crate::solve::pricing::Bill;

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

/// Some jobs' work, and the time from a block's start to a release or due time.
#[derive(Clone, Copy)]
struct Chord {
    jobs: usize,
    work: f64,
    seconds: f64,
}

impl Chord {
    #[inline]
    fn is_faster_than(self, other: Self) -> bool {
        self.work * other.seconds > other.work * self.seconds
    }
}

impl Batch {
    /// The first stretch of one speed for `jobs` from `now`. Due times ask for a least speed and
    /// releases allow a most. Where the two cross, the stretch ends at the limit that came first.
    #[inline]
    fn first_block(&self, now: f64, jobs: &[u32]) -> Chord {
        let mut least = Chord { jobs: 1, work: 0.0, seconds: 1.0 };
        let mut most = Chord { jobs: 1, work: 1.0, seconds: 0.0 };
        let mut work = 0.0;
        for (place, &job) in jobs.iter().enumerate() {
            work += self.work[job as usize];
            let due = self.due[job as usize];
            let next = jobs.get(place + 1).map_or(due, |&next| self.release[next as usize]);
            let by_due = Chord { jobs: place + 1, work, seconds: due - now };
            let by_next = Chord { seconds: if next < due { next } else { due } - now, ..by_due };
            if by_due.is_faster_than(most) {
                return most;
            } else if least.is_faster_than(by_next) {
                return least;
            } else if next >= due {
                return by_due;
            }
            least = if least.is_faster_than(by_due) { least } else { by_due };
            most = if by_next.is_faster_than(most) { most } else { by_next };
        }
        least
    }
}

/// Overload counts first, and then energy.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(super) struct Score {
    /// Work, weighted by how far above top speed it runs: convex, and 0 if all fits.
    pub(super) overload: f64,
    pub(super) energy: f64,
}

/// Scores cores that each take some of the same jobs.
#[derive(Clone, Copy)]
pub(super) struct Scorer<'p> {
    ledger: Ledger<'p>,
    end: f64,
}

impl<'p> Scorer<'p> {
    pub(super) fn new(power: &'p PowerModel, all: Windows<'_>) -> Self {
        let end = all.last_due();
        Self { ledger: Ledger::of_core(power, all.release[0]..end), end }
    }

    #[inline]
    pub(super) fn overload(self, work: f64, ideal_speed: f64) -> f64 {
        let top = self.ledger.power.top();
        if ideal_speed > top * AT_TOP { work * (ideal_speed / top - 1.0) } else { 0.0 }
    }

    /// A core with no jobs.
    pub(super) fn unused(self) -> Score {
        Score { overload: 0.0, energy: self.ledger.total(Bill::new().cost, self.end.into()) }
    }

    #[inline]
    pub(super) fn profile(self, profile: &Profile, windows: Windows<'_>) -> Score {
        let add = |(overload, bill): (f64, Bill), block: RawBlock| {
            (overload + self.overload(block.work, block.speed), bill.with(self.ledger, &block))
        };
        let (overload, bill) = profile.fold_blocks(windows, (0.0, Bill::new()), add);
        Score { overload, energy: self.ledger.total(bill.cost, self.end.into()) }
    }

    /// No window may be empty.
    #[inline]
    pub(super) fn core(self, windows: Windows<'_>) -> Score {
        if windows.len() == 0 { self.unused() } else { self.profile(&Profile::unhurried(windows), windows) }
    }

    /// As [`core`](Self::core) for a few `jobs` of `all`, none of them due before an earlier one.
    /// The local search spends most of its time here, so it stores nothing and keeps fewer digits.
    #[inline]
    pub(super) fn few_in_order(self, all: &Batch, jobs: &[u32]) -> Score {
        let power = self.ledger.power;
        let (mut score, mut busy) = (Score::default(), 0.0);
        let (mut now, mut rest) = (f64::NEG_INFINITY, jobs);
        while let Some(&first) = rest.first() {
            now = now.max(all.release[first as usize]);
            let Chord { jobs, work, seconds } = all.first_block(now, rest);
            let ideal = work / seconds;
            let speed = power.running_speed(ideal);
            let running = if speed == ideal { seconds } else { work / speed };
            score.overload += self.overload(work, ideal);
            score.energy += running * power.mean_power(speed);
            (busy, now, rest) = (busy + running.min(seconds), now + seconds, &rest[jobs..]);
        }
        score.energy += self.ledger.idling(self.end - all.release[0] - busy);
        score
    }

    pub(super) fn assignment(self, all: Windows<'_>, assignment: &[u32], cores: usize) -> Score {
        let mut batch = Batch::default();
        members(assignment, cores).into_iter().map(|jobs| self.core(batch.fill(all, jobs))).sum()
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

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::model::Processor;

    #[test]
    fn the_quick_score_is_the_full_one() {
        let table = Processor::table([(0.5, 1.0), (1.0, 2.0), (2.0, 7.0)]).unwrap();
        for processor in [Processor::default(), table.with_idle_power(0.4).unwrap()] {
            for seed in 0..500 {
                let (mut rng, mut all) = (Rng::with_seed(seed), Batch::default());
                let (mut release, mut due) = (0.0, 0.0_f64);
                for _ in 0..12 {
                    release += f64::from(rng.u32(..3));
                    due = due.max(release + f64::from(rng.u32(1..6)));
                    all.push(release, 0.1 + 4.0 * rng.f64(), due);
                }
                let jobs: Vec<u32> = (0..12).filter(|_| rng.bool()).collect();
                let scorer = Scorer::new(&processor.machine.power, all.windows());
                let full = scorer.core(Batch::default().fill(all.windows(), jobs.iter().copied()));
                let quick = scorer.few_in_order(&all, &jobs);
                let apart = (quick.energy - full.energy).abs() + (quick.overload - full.overload).abs();
                assert!(apart <= 1e-12 * full.energy, "seed {seed}: {quick:?} is not {full:?}");
            }
        }
    }
}
