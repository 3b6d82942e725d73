//! Nested windows: a search for the order in which the work runs.
//!
//! For a given order the best sleeps are known exactly. For given sleeps so is the best order: cut them out of
//! the time axis, solve what is left, and run earliest deadline first. The search takes those steps in turn,
//! from a few first orders. On few jobs it then disturbs the best plan again and again, to leave a local optimum.

use std::cmp::min_by;
use std::ops::Range;

use fastrand::Rng;

use super::choice::{Bedtimes, choose};
use super::convoy::{Convoy, plain_windows};
use super::kicks::Kicks;
use super::paces::Paces;
use super::sleeper::Sleeper;
use super::timing::time_naps;
use crate::model::Windows;
use crate::numeric::{Sum, tick};
use crate::shape::{Lineup, Profile, earliest_deadline_first};

/// Disturbances times jobs, and the most disturbances.
const EFFORT: usize = 6000;
const MOST_KICKS: usize = 400;

/// An order with its best sleeps.
pub(super) struct Itinerary {
    pub(super) convoy: Convoy,
    pub(super) bedtimes: Bedtimes,
}

impl Itinerary {
    pub(super) fn energy(&self) -> f64 {
        self.bedtimes.energy
    }
}

pub(super) struct OrderSearch<'s> {
    core: &'s Sleeper<'s>,
    paces: &'s Paces,
    windows: Windows<'s>,
    /// The jobs' speeds on a core that never sleeps, and in bursts.
    ideal: &'s [f64],
    brisk: Vec<f64>,
}

impl<'s> OrderSearch<'s> {
    pub(super) fn new(
        core: &'s Sleeper<'s>,
        paces: &'s Paces,
        windows: Windows<'s>,
        ideal: &'s [f64],
    ) -> Self {
        let brisk = ideal.iter().map(|speed| speed.max(core.burst_speed()).min(core.power.top())).collect();
        Self { core, paces, windows, ideal, brisk }
    }

    /// The order of a core that sleeps as long as it can, unless rounding spoils that.
    pub(super) fn first(&self) -> Itinerary {
        let lazy = self.order(&self.lazy_releases(&self.brisk), &self.brisk);
        self.if_feasible(lazy).unwrap_or_else(|| self.steady())
    }

    /// The order of a core that never sleeps.
    fn steady(&self) -> Itinerary {
        self.with_best_sleeps(self.order(self.windows.release, self.ideal))
    }

    /// Searches on from `first`, and stops at an energy that is low `enough`.
    pub(super) fn improve(&self, first: Itinerary, enough: f64) -> Itinerary {
        let mut best = self.settle(first, enough);
        if best.energy() > enough {
            best = min_by(best, self.settle(self.steady(), enough), |a, b| a.energy().total_cmp(&b.energy()));
        }
        let (windows, end) = (self.windows, self.core.span.end);
        let mut kicks = Kicks { windows, speeds: &self.brisk, end, dice: Rng::with_seed(0) };
        let (mut sleeps, mut current) = (None, best.energy());
        for _ in 0..(EFFORT / windows.len()).min(MOST_KICKS).min(6 * windows.len().pow(2)) {
            if best.energy() <= enough {
                break;
            }
            let disturbed = kicks.disturbed(sleeps.get_or_insert_with(|| self.sleeps(&best)));
            let Some(found) = self.around(&disturbed).map(|found| self.settle(found, enough)) else {
                continue;
            };
            // A slightly worse plan may be the way to a better one.
            if found.energy() <= current.max(best.energy() * (1.0 + 0.02 * kicks.dice.f64())) {
                (sleeps, current) = (Some(self.sleeps(&found)), found.energy());
            }
            if found.energy() < best.energy() * (1.0 - 1e-12) {
                best = found;
            }
        }
        best
    }

    /// Earliest deadline first at `speeds`, as if the jobs were released at `release`, which never falls.
    fn order(&self, release: &[f64], speeds: &[f64]) -> Convoy {
        let due: Vec<f64> = (0..release.len()).map(|job| self.windows.due(job)).collect();
        let windows = plain_windows(release, self.windows.work, &due);
        let sequence = earliest_deadline_first(windows, |job| speeds[job]);
        let Lineup { order, blocks, .. } = sequence.lineup(windows);
        let slices = blocks.flat_map(|block| block.slices).map(|slice| (order.job(slice), order.work(slice)));
        Convoy::of(self.windows, slices.filter(|&(_, work)| work > 0.0))
    }

    fn with_best_sleeps(&self, convoy: Convoy) -> Itinerary {
        Itinerary { bedtimes: choose(&convoy, self.paces, &self.core.states, &self.core.span), convoy }
    }

    fn if_feasible(&self, convoy: Convoy) -> Option<Itinerary> {
        let is_open = convoy.release.iter().zip(&convoy.due).all(|(release, due)| release < due);
        (is_open && convoy.fits(self.core.power.top())).then(|| self.with_best_sleeps(convoy))
    }

    fn sleeps(&self, itinerary: &Itinerary) -> Vec<Range<f64>> {
        let slumbers = time_naps(self.core, &itinerary.convoy, &itinerary.bedtimes.naps);
        slumbers.into_iter().map(|slumber| slumber.span).collect()
    }

    /// Takes the two exact steps in turn while they gain.
    fn settle(&self, mut best: Itinerary, enough: f64) -> Itinerary {
        let (rounds, least_gain) = if self.windows.len() > EFFORT { (3, 1e-3) } else { (20, 1e-5) };
        for _ in 0..rounds {
            if best.energy() <= enough {
                break;
            }
            let Some(next) = self.around(&self.sleeps(&best)) else { break };
            let gain = 1.0 - next.energy() / best.energy();
            if gain > 1e-12 {
                best = next;
            }
            if gain < least_gain {
                break;
            }
        }
        best
    }

    /// The best order that keeps out of `sleeps`, with its own best sleeps.
    fn around(&self, sleeps: &[Range<f64>]) -> Option<Itinerary> {
        let mut awake_before = Vec::with_capacity(sleeps.len());
        let (mut awake, mut woke) = (Sum::default(), self.core.span.start);
        for sleep in sleeps {
            awake += (sleep.start - woke).max(0.0);
            awake_before.push(awake.value());
            woke = sleep.end;
        }
        let cut = |time: f64| match sleeps.partition_point(|sleep| sleep.start <= time) {
            0 => time - self.core.span.start,
            passed => {
                let awake = awake_before[passed - 1] + (time - sleeps[passed - 1].end).max(0.0);
                awake.min(awake_before.get(passed).copied().unwrap_or(awake))
            }
        };
        let release: Vec<f64> = self.windows.release.iter().map(|&release| cut(release)).collect();
        let due: Vec<f64> = (0..release.len()).map(|job| cut(self.windows.due(job))).collect();
        let windows = plain_windows(&release, self.windows.work, &due);
        if windows.has_empty_window() || !release.is_sorted() {
            return None;
        }
        self.if_feasible(self.order(&release, &Profile::unhurried(windows).speeds(windows)))
    }

    /// When each job is first seen by a core that sleeps until the latest start that works at `speeds`, and then
    /// runs while anything waits.
    fn lazy_releases(&self, speeds: &[f64]) -> Vec<f64> {
        let windows = self.windows;
        // With time reversed, a job gives way to all that are released after it.
        let mut jobs: Vec<usize> = (0..windows.len()).rev().collect();
        jobs.sort_by(|&a, &b| windows.due(b).total_cmp(&windows.due(a)));
        let column = |of: &dyn Fn(usize) -> f64| jobs.iter().map(|&job| of(job)).collect::<Vec<f64>>();
        let (from, to) = (column(&|job| -windows.due(job)), column(&|job| -windows.release[job]));
        let work = column(&|job| windows.work[job]);
        let mirrored = plain_windows(&from, &work, &to);
        let mut release = vec![0.0; windows.len()];
        for (place, end) in
            earliest_deadline_first(mirrored, |place| speeds[jobs[place]]).lineup(mirrored).ends()
        {
            release[jobs[place]] = -end;
        }
        (1..windows.len()).rev().for_each(|job| release[job - 1] = release[job - 1].min(release[job]));

        let (mut woke, mut now) = (f64::NEG_INFINITY, Sum::default());
        for (job, seen) in release.iter_mut().enumerate() {
            let own = windows.release[job];
            if job == 0 || -now.since(own) > tick(self.core.span.start, own) {
                woke = seen.max(own);
                now = woke.into();
            }
            now += windows.work[job] / speeds[job];
            *seen = own.max(woke);
        }
        release
    }
}
