//! Jobs on a law: each runs at one speed, which is the lower the more the job stalls.
//!
//! A group's time falls nearly as a power of the rent, so Newton's method on logarithms finds the rent that
//! fills a stretch. It starts where the larger group before it ended. A bracket guards it where speeds
//! reach their limits, or a custom function has corners and straight parts.

use std::ops::Range;

use super::curves::{Curves, WholeRun, stall_per_work};
use crate::model::Jobs;
use crate::model::stalling::{FREE_STEPS, LAST_STEP, StallingLaw, halfway, raised};
use crate::numeric::{Sum, between, tick};
use crate::shape::Claim;

/// A job at its best speed for one rent.
#[derive(Clone, Copy)]
struct Paced {
    work: f64,
    stall: f64,
    rent: f64,
    speed: f64,
    /// The share by which the speed grows for each share more of rent.
    response: f64,
}

/// A group at one rent.
#[derive(Default)]
struct TimeWanted {
    /// Without the stalls.
    seconds: Sum,
    /// What they fall by for each share more of rent, and the largest response of a job.
    slope: f64,
    keenest: f64,
}

pub(super) struct OnLaw<'l> {
    jobs: &'l Jobs<'l>,
    law: StallingLaw<'l>,
    paced: Vec<Paced>,
}

impl<'l> OnLaw<'l> {
    pub(super) fn new(jobs: &'l Jobs<'l>, law: StallingLaw<'l>) -> Self {
        let unsettled = |(job, &work)| Paced {
            work,
            stall: stall_per_work(jobs, job),
            rent: f64::NAN,
            speed: 1.0,
            response: 0.0,
        };
        Self { jobs, law, paced: jobs.work().iter().enumerate().map(unsettled).collect() }
    }

    /// Moves `job` to `rent`. The search starts from its last speed, or else from `guess`.
    #[inline(always)]
    fn pace(&mut self, job: usize, rent: f64, guess: f64) -> Paced {
        let job = &mut self.paced[job];
        if job.rent != rent {
            let followed = job.speed * raised(rent / job.rent, job.response);
            let guess = if followed.is_normal() { followed } else { guess };
            (job.speed, job.response) = self.law.speed_at(rent, job.stall, guess);
            job.rent = rent;
        }
        *job
    }

    #[inline]
    fn setting(&self, job: usize, speed: f64) -> WholeRun {
        let power = self.law.least_power + self.law.power_above_least(speed);
        WholeRun { speed, power, seconds: self.paced[job].work / speed + self.jobs.stall_of(job) }
    }

    fn demand(&mut self, claims: &[Claim], rent: f64, mean_speed: f64) -> TimeWanted {
        let mut demand = TimeWanted::default();
        for claim in claims {
            let job = self.pace(claim.job as usize, rent, mean_speed);
            let seconds = job.work / job.speed;
            demand.seconds += seconds;
            demand.slope += seconds * job.response;
            demand.keenest = if job.response > demand.keenest { job.response } else { demand.keenest };
        }
        demand
    }

    /// Raises the rent by a `share` so small that times follow it in a straight line. Returns whether that
    /// has taken no job past a limit.
    fn nudge(&mut self, claims: &[Claim], share: f64) -> bool {
        let mut is_exact = true;
        for claim in claims {
            let job = &mut self.paced[claim.job as usize];
            let speed = job.speed / (1.0 - job.response * share);
            (job.rent, job.speed) = (job.rent * (1.0 + share), speed.clamp(self.law.slowest, self.law.top));
            if job.speed != speed {
                (job.response, is_exact) = (0.0, false);
            }
        }
        is_exact
    }

    /// Fills `seconds` with times between those at a little more and a little less than `rent`, where the demand
    /// jumps. A custom function's slope is noisy, so it is found out how little.
    fn blend(&mut self, claims: &[Claim], seconds: f64, rent: f64, mean_speed: f64) {
        let mut times_beyond = |direction: f64| -> Vec<f64> {
            let mut step = rent - rent.next_down();
            loop {
                let trial = (rent + direction * step).max(0.0);
                let excess = self.demand(claims, trial, mean_speed).seconds.value() - seconds;
                if direction * excess <= 0.0 || trial == 0.0 || trial == f64::INFINITY {
                    let jobs = claims.iter().map(|claim| self.paced[claim.job as usize]);
                    return jobs.map(|job| (job.work / job.speed).min(2.0 * seconds)).collect();
                }
                step *= 16.0;
            }
        };
        let (fast, slow) = (times_beyond(1.0), times_beyond(-1.0));
        let share = -Sum::of(&fast).since(seconds) / Sum::of(&slow).since(Sum::of(&fast));
        for (claim, (fast, slow)) in claims.iter().zip(fast.into_iter().zip(slow)) {
            let job = &mut self.paced[claim.job as usize];
            let speed = job.work / between(fast, slow, if share > 0.0 { share.min(1.0) } else { 0.0 });
            (job.rent, job.speed) = (f64::NAN, speed.clamp(self.law.slowest, self.law.top));
        }
    }

    /// The rent at which the work of `claims` takes `seconds`, if that is above the `least`.
    fn search(&mut self, claims: &[Claim], seconds: f64, least: f64, mean: (f64, f64)) -> f64 {
        let (mean_speed, estimate) = mean;
        let (lowest, mut is_lowest_open) = (least.max(0.0), true);
        let (mut low, mut high, mut steps) = (lowest, f64::INFINITY, 0);
        let before = self.paced[claims[0].job as usize].rent;
        let mut rent = if before > 0.0 && before.is_finite() { before } else { estimate }.max(lowest);
        loop {
            let demand = self.demand(claims, rent, mean_speed);
            let total = demand.seconds.value();
            let excess = if total.is_finite() { demand.seconds.since(seconds) } else { total };
            if excess <= 0.0 && rent <= lowest {
                return least;
            } else if excess.abs() <= f64::EPSILON * seconds {
                return rent;
            }
            *(if excess > 0.0 { &mut low } else { &mut high }) = rent;
            is_lowest_open &= excess < 0.0;
            let share = excess / demand.slope;
            if share.abs() * demand.keenest.max(1.0) < LAST_STEP
                && rent * (1.0 + share) >= lowest
                && self.nudge(claims, share)
            {
                return rent * (1.0 + share);
            }
            steps += 1;
            let newton = rent * raised(total / seconds, total / demand.slope);
            let mut trusted = [newton, estimate].into_iter().filter(|_| steps < FREE_STEPS || steps % 2 == 0);
            rent = match trusted.find(|&next| low < next && next < high) {
                Some(next) => next,
                None if is_lowest_open => lowest,
                None if halfway(low, high) > low * (1.0 + 1e-14) => halfway(low, high),
                None => {
                    self.blend(claims, seconds, high.min(f64::MAX), mean_speed);
                    return high;
                }
            };
        }
    }
}

impl Curves for OnLaw<'_> {
    fn base(&self) -> f64 {
        self.law.least_power
    }

    fn settle(&mut self, claims: &[Claim], room: f64, least: f64, within: Range<f64>) -> f64 {
        let stalls: Sum = claims.iter().map(|claim| self.jobs.stall_of(claim.job as usize)).sum();
        let (work, seconds, top) = (Claim::total_work(claims), -stalls.since(room), self.law.top);
        if work / top < seconds - tick(room, 0.0) {
            let mean_speed = (work / seconds).clamp(self.law.slowest, top);
            let estimate = self.law.stake(mean_speed, stalls.value() / work).0;
            return self
                .search(claims, seconds, least, (mean_speed, estimate))
                .max(within.start)
                .min(within.end);
        }
        let mut rent = within.start;
        for claim in claims {
            let job = &mut self.paced[claim.job as usize];
            (job.rent, job.speed, job.response) = (f64::NAN, top, 0.0);
            rent = rent.max(if top.is_finite() { self.law.stake(top, job.stall).0 } else { top });
        }
        if top.is_finite() { rent.min(within.end) } else { rent }
    }

    #[inline]
    fn seconds(&self, job: usize) -> f64 {
        self.paced[job].work / self.paced[job].speed + self.jobs.stall_of(job)
    }

    #[inline]
    fn settings(&self, job: usize, _: f64) -> [WholeRun; 2] {
        [self.setting(job, self.paced[job].speed); 2]
    }

    fn wanted(&mut self, job: usize, rent: f64) -> f64 {
        let job = self.pace(job, rent, 1.0);
        job.work / job.speed
    }

    fn mix(&self, job: usize, running: f64) -> [(WholeRun, f64); 2] {
        let setting =
            self.setting(job, (self.paced[job].work / running).clamp(self.law.slowest, self.law.top));
        [(setting, 1.0), (setting, 0.0)]
    }

    fn least_cost(&self, job: usize, rent: f64) -> f64 {
        let (work, stall) = (self.jobs.work()[job], self.jobs.stall_of(job));
        // The search ends at the same speed from any start.
        let (speed, _) = self.law.speed_at(rent, stall / work, self.paced[job].speed);
        match self.law.power_above_least(speed) + rent {
            0.0 => 0.0,
            watts => watts * (work / speed + stall),
        }
    }
}
