//! What one setting comes to when jobs run at once, with no schedule made.
//!
//! A core that never waits while it has work is busy at the same times in whatever order it runs its
//! jobs, so one pass in release order finds its gaps. At a faster setting each gap only grows. A reading
//! therefore says something of every faster or slower setting too, which spares most of them a pass.

use std::ops::Range;

use super::dial::Dial;
use crate::model::{Lane, Problem};
use crate::numeric::Sum;
use crate::solve::race;

pub(super) struct Meter<'m> {
    pub(super) problem: &'m Problem,
    pub(super) lanes: &'m [Lane<'m>],
    /// By kind: all work, and all stalls.
    totals: Vec<[f64; 2]>,
    /// The least that a core draws between jobs.
    least_power: f64,
    /// The lowest and the highest price of a joule, and the cost of idling throughout.
    prices: [f64; 2],
    idle_cost: f64,
}

/// One pass at one setting.
#[derive(Clone, Debug)]
pub(super) struct Reading {
    pub(super) dial: Dial,
    pub(super) energy: f64,
    pub(super) cost: Option<f64>,
    /// Seconds of running, on all cores.
    busy: f64,
    finish: f64,
    /// Joules above the least power that these gaps take, however much longer they get.
    overhead: f64,
    /// What a watt costs throughout the running.
    busy_price: f64,
}

impl Reading {
    /// What the goal minimizes.
    pub(super) fn figure(&self) -> f64 {
        self.cost.unwrap_or(self.energy)
    }
}

impl<'m> Meter<'m> {
    pub(super) fn new(problem: &'m Problem, lanes: &'m [Lane<'m>]) -> Self {
        let mut totals = vec![[Sum::default(); 2]; problem.machine.kinds.len()];
        for Lane { jobs, .. } in lanes {
            for (job, &work) in jobs.work().iter().enumerate() {
                let [all_work, all_stalls] = &mut totals[jobs.kind_of(job) as usize];
                (*all_work, *all_stalls) = (*all_work + work, *all_stalls + jobs.stall_of(job));
            }
        }
        let idle = problem.power().idle();
        let (mut prices, mut idle_cost) = ([f64::INFINITY, f64::NEG_INFINITY], 0.0);
        if let (Some(price), Some(horizon)) = (&problem.price, problem.horizon) {
            idle_cost = idle * problem.cores() as f64 * price.of_a_watt(problem.origin..horizon);
            for (_, of_a_joule) in price.cut(problem.origin..horizon) {
                prices = [prices[0].min(of_a_joule), prices[1].max(of_a_joule)];
            }
        }
        Self {
            problem,
            lanes,
            totals: totals.into_iter().map(|total| total.map(Sum::value)).collect(),
            least_power: problem.machine.sleep.iter().map(|state| state.power).fold(idle, f64::min),
            prices,
            idle_cost,
        }
    }

    /// The seconds and the joules of all running.
    pub(super) fn running(&self, dial: &Dial) -> (f64, f64) {
        dial.points().fold((0.0, 0.0), |(seconds, joules), (kind, point)| {
            let own = self.totals[kind][0] / point.speed + self.totals[kind][1];
            (seconds + own, joules + own * point.power)
        })
    }

    pub(super) fn read(&self, dial: Dial) -> Reading {
        let (problem, ledger) = (self.problem, self.problem.ledger());
        let (mut resting, mut overhead, mut busy_price) = (Sum::default(), 0.0, Sum::default());
        let mut rest = |gap: Range<f64>, cores: usize| {
            if race::is_pause(problem, gap.clone()) {
                overhead += cores as f64 * self.overhead(gap.end - gap.start);
                resting += cores as f64 * ledger.resting(gap).0;
            }
        };
        let of_lane = |Lane { jobs, .. }: &Lane<'_>| {
            let (work, mut free) = (jobs.work(), problem.origin);
            let seconds = |job: usize| work[job] / dial.point(jobs.kind_of(job)).speed + jobs.stall_of(job);
            let mut step = (f64::NEG_INFINITY, 0.0);
            race::for_each_burst(jobs.release(), seconds, |burst| {
                rest(free..burst.start, 1);
                free = burst.end;
                let Some(price) = &problem.price else { return };
                // Most bursts end before the price changes, and need no search.
                if burst.end <= step.0 {
                    return busy_price += step.1 * (burst.end - burst.start);
                }
                step = price
                    .cut(burst.end..f64::INFINITY)
                    .next()
                    .map_or(step, |(span, price)| (span.end, price));
                busy_price += price.of_a_watt(burst);
            });
            free
        };
        let ends: Vec<f64> = self.lanes.iter().map(of_lane).collect();
        let finish = ends.iter().copied().fold(problem.origin, f64::max);
        let end = problem.horizon.map_or(finish, |horizon| horizon.max(finish));
        ends.iter().for_each(|&free| rest(free..end, 1));
        rest(problem.origin..end, problem.cores() - ends.len());
        let ((busy, joules), busy_price) = (self.running(&dial), busy_price.value());
        let cost = problem.price.as_ref().map(|_| self.cost(&dial, busy_price));
        Reading { dial, energy: joules + resting.value(), cost, busy, finish, overhead, busy_price }
    }

    /// Jobs with a price have one kind.
    fn cost(&self, dial: &Dial, busy_price: f64) -> f64 {
        self.idle_cost + (dial.point(0).power - self.problem.power().idle()) * busy_price
    }

    /// The least joules above the least power for a gap of `seconds` or more.
    #[inline]
    fn overhead(&self, seconds: f64) -> f64 {
        let (sleep, least) = (&self.problem.machine.sleep, self.least_power);
        let asleep = sleep.iter().map(|state| (state.power - least) * seconds.max(state.time) + state.energy);
        asleep.fold((self.problem.power().idle() - least) * seconds, f64::min)
    }

    /// A figure that `dial` does not beat, by its running alone or with what is `known` of another.
    pub(super) fn at_least(&self, dial: &Dial, known: Option<&Reading>) -> f64 {
        let (problem, (busy, joules)) = (self.problem, self.running(dial));
        let known = known.filter(|it| it.dial.keeps_up_with(dial) || dial.keeps_up_with(&it.dial));
        let longer = busy - known.map_or(0.0, |it| it.busy);
        if problem.price.is_some() {
            let busy_price = known.map_or(0.0, |it| it.busy_price);
            let [low, high] = self.prices.map(|price| self.cost(dial, busy_price + longer * price));
            return low.min(high);
        }
        let finish = known.map_or(problem.origin, |it| it.finish + longer.min(0.0));
        let counted = problem.cores() as f64 * (problem.horizon.unwrap_or(finish) - problem.origin);
        let spared = (problem.power().idle() - self.least_power) * longer.max(0.0);
        let overhead = known.map_or(0.0, |it| (it.overhead - spared).max(0.0));
        joules + self.least_power * (counted - busy).max(0.0) + overhead
    }
}
