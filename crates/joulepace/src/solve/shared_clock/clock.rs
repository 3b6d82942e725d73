//! One slot of time: what it costs for the cores to do given amounts of work on one clock.
//!
//! Stack the cores' work in *layers*. All cores carry the lowest layer together, and only the busiest
//! carries the highest. The clock runs one layer after another. Give a second of the clock a *rent* in
//! joules: a layer that r cores carry then takes the speed that is cheapest for one core at 1/r of that
//! rent. So the more cores are busy, the slower they run. The right rent is the least at which all
//! layers fit the slot.
//!
//! Work here is for one second of the slot, and energy is above idling.

use super::grid::Grid;
use crate::model::{PowerModel, Problem};
use crate::numeric::between;

/// The share of its work that a core which crawls spreads over all its time.
pub(super) const CRAWL: f64 = 1e-6;

/// The search for a rent ends within this share of the slot's energy.
const PRECISION: f64 = 1e-11;
const MOST_STEPS: usize = 60;

/// A speed, as seconds and joules for a unit of work.
#[derive(Clone, Copy, PartialEq)]
struct Gear {
    pace: f64,
    cost: f64,
}

pub(super) struct Clock<'p> {
    pub(super) power: &'p PowerModel,
    /// From the last release on, a second of the clock keeps all cores on for a second longer. This is
    /// that instant and those joules, unless the cores stay on anyway.
    closing: Option<(f64, f64)>,
    /// What a core saves in a second by crawling, where that draws less than idling.
    crawl_saving: f64,
    /// A law goes no slower than this, since one with no floor would take for ever.
    slowest: f64,
    /// A table's gears, and the rents for one core from which each after the first is the cheapest.
    gears: Vec<Gear>,
    shifts: Vec<f64>,
    /// Neighbouring ranks that end up with equal work: their sum and their count.
    ties: Vec<(f64, f64)>,
}

/// What a slot's layers come to at one rent.
#[derive(Clone, Copy)]
struct Occupancy {
    rent: f64,
    seconds: f64,
    energy: f64,
}

/// The best speeds for a slot: a mix of those at two rents.
pub(super) struct Notch {
    slow: Occupancy,
    fast: Occupancy,
    /// That of the slow ones, which can be very small.
    share: f64,
}

impl Notch {
    /// With `rent` paid for the time that the clock runs.
    pub(super) fn energy(&self, rent: f64) -> f64 {
        let [slow, fast] = [self.slow, self.fast].map(|usage| usage.energy + rent * usage.seconds);
        between(fast, slow, self.share)
    }
}

/// A slot's rent as it is followed from round to round, and how far it last moved.
#[derive(Clone, Copy)]
pub(super) struct Rent {
    pub(super) joules: f64,
    pub(super) step: f64,
}

/// Each layer's cores and thickness, for `work` in falling order.
pub(super) fn layers(work: &[f64]) -> impl DoubleEndedIterator<Item = (usize, f64)> {
    let thickness = |rank: usize| work[rank] - work.get(rank + 1).unwrap_or(&0.0);
    (0..work.len()).map(move |rank| (rank + 1, thickness(rank))).filter(|layer| layer.1 > 0.0)
}

impl<'p> Clock<'p> {
    pub(super) fn new(problem: &'p Problem, last_release: f64) -> Self {
        let (power, all_idle) = (problem.power(), problem.ledger().idling(problem.cores() as f64));
        let closing = problem.time_costs_energy().then_some((last_release, all_idle));
        let resting = power.resting_power().filter(|_| power.floor() == 0.0);
        let crawl_saving = resting.map_or(0.0, |resting| (power.idle() - resting).max(0.0));
        let gears = power.corner_speeds().map(|speed| gear(power, speed)).collect();
        let shifts = power
            .corner_speeds()
            .skip(1)
            .map(|speed| power.saving_per_second(speed) + power.idle())
            .collect();
        Self { power, closing, crawl_saving, slowest: 0.0, gears, shifts, ties: Vec::new() }
    }

    /// Readies it for work that no core would run slower than `speed` alone.
    pub(super) fn expect(&mut self, speed: f64) {
        self.slowest = speed * CRAWL / 10.0;
    }

    pub(super) fn crawls(&self) -> bool {
        self.crawl_saving > 0.0
    }

    pub(super) fn is_closing(&self, grid: &Grid, slot: usize) -> bool {
        self.closing.is_some_and(|(from, _)| grid.cuts[slot] >= from)
    }

    /// What a second of the clock is worth even if the slot has time to spare.
    #[inline]
    pub(super) fn least_rent(&self, grid: &Grid, slot: usize) -> f64 {
        match self.closing {
            Some((from, joules)) if grid.cuts[slot] >= from => joules,
            _ => grid.cells(slot).len() as f64 * self.crawl_saving,
        }
    }

    #[inline]
    fn gear(&self, rent: f64, cores: usize) -> Gear {
        let own = rent / cores as f64;
        match self.power.resting_power() {
            None => self.gears[self.shifts.partition_point(|&shift| shift <= own)],
            Some(resting) => gear(
                self.power,
                self.power.speed_at_stake(resting - self.power.idle() + own).max(self.slowest),
            ),
        }
    }

    /// What a unit of work costs a core more when it runs alone than with all `cores`, at `rent`.
    pub(super) fn cost_of_running_alone(&self, rent: f64, cores: usize) -> f64 {
        let cost = |cores: usize| {
            let Gear { pace, cost } = self.gear(rent, cores);
            cost + rent / cores as f64 * pace
        };
        cost(1) - cost(cores)
    }

    fn usage(&self, work: &[f64], rent: f64) -> Occupancy {
        layers(work).fold(Occupancy { rent, seconds: 0.0, energy: 0.0 }, |usage, (cores, thickness)| {
            let Gear { pace, cost } = self.gear(rent, cores);
            Occupancy {
                rent,
                seconds: usage.seconds + thickness * pace,
                energy: usage.energy + cores as f64 * thickness * cost,
            }
        })
    }

    /// The best speeds for `work` in falling order, at a rent of `least` or more.
    pub(super) fn setting(&self, work: &[f64], least: f64) -> Notch {
        let mut slow = self.usage(work, least);
        if slow.seconds <= 1.0 {
            return Notch { slow, fast: slow, share: 0.0 };
        }
        // At this rent even all cores together run as fast as the busiest must.
        let needed = (work[0] * (1.0 + 1e-9)).min(self.power.top());
        let enough = work.len() as f64 * (self.power.saving_per_second(needed) + self.power.idle());
        let mut fast = self.usage(work, (enough * (1.0 + 1e-4)).max(least));
        for _ in 0..MOST_STEPS {
            // The rent at which the two are equally good finds whatever is better than both.
            let rent = (fast.energy - slow.energy) / (slow.seconds - fast.seconds);
            if !(slow.rent < rent && rent < fast.rent) {
                break;
            }
            let other = self.usage(work, rent);
            if (fast.energy - other.energy) + rent * (fast.seconds - other.seconds) <= PRECISION * rent {
                break;
            }
            *(if other.seconds > 1.0 { &mut slow } else { &mut fast }) = other;
        }
        Notch { slow, fast, share: ((1.0 - fast.seconds) / (slow.seconds - fast.seconds)).max(0.0) }
    }

    /// The mean speed of the layer that `cores` carry.
    pub(super) fn speed(&self, setting: &Notch, cores: usize) -> f64 {
        let [slow, fast] = [setting.slow, setting.fast].map(|usage| self.gear(usage.rent, cores).pace);
        self.power.running_speed(between(fast, slow, setting.share).recip())
    }

    /// The most that the cores can earn above their power in a second, at `prices` in falling order.
    /// It is the slot's part of the proof, so it goes by the power model alone.
    pub(super) fn surplus(&self, prices: &[f64]) -> f64 {
        let (mut sum, mut most) = (0.0, 0.0_f64);
        for (cores, price) in (1_u32..).map(f64::from).zip(prices) {
            sum += price;
            most = most.max(cores * (self.power.surplus(sum / cores) + self.power.idle()));
        }
        most
    }

    /// Sets `work` to what has the least energy + `pull` / 2 × its squared distance from `wanted`,
    /// which is in falling order.
    ///
    /// The rent moves little between rounds, so it is only bracketed, by steps that follow its pace.
    pub(super) fn propose(
        &mut self,
        wanted: &[f64],
        pull: f64,
        least: f64,
        rent: &mut Rent,
        work: &mut Vec<f64>,
    ) {
        let mut excess = self.respond(wanted, pull, rent.joules, work) - 1.0;
        let rises = excess > 0.0;
        for _ in 0..MOST_STEPS {
            if !rises && rent.joules <= least {
                return;
            }
            let (last, last_excess) = (rent.joules, excess);
            rent.joules = if rises { last + rent.step } else { (last - rent.step).max(least) };
            excess = self.respond(wanted, pull, rent.joules, work) - 1.0;
            if (excess > 0.0) != rises {
                rent.joules =
                    between(last, rent.joules, (last_excess / (last_excess - excess)).clamp(0.2, 0.8));
                rent.step = (rent.step * 0.4).max(1e-9 * rent.joules);
                self.respond(wanted, pull, rent.joules, work);
                return;
            }
            rent.step *= 2.0;
        }
    }

    /// The same at a given rent. Returns the seconds that it takes.
    ///
    /// Each rank gives way by what one more core adds to a layer's cost. Ranks that would then swap
    /// places are tied instead, which is how cores come to do their work side by side.
    #[inline]
    fn respond(&mut self, wanted: &[f64], pull: f64, rent: f64, work: &mut Vec<f64>) -> f64 {
        self.ties.clear();
        work.clear();
        let mut cost_before = 0.0;
        for (cores, &wish) in (1..).zip(wanted) {
            let Gear { pace, cost } = self.gear(rent, cores);
            let cost = cores as f64 * cost + rent * pace;
            let mut tie = (wish - (cost - cost_before) / pull, 1.0);
            while let Some(before) = self.ties.pop_if(|before| before.0 * tie.1 <= tie.0 * before.1) {
                tie = (tie.0 + before.0, tie.1 + before.1);
            }
            self.ties.push(tie);
            work.push(pace);
            cost_before = cost;
        }
        let (mut rank, mut seconds, mut pace_before) = (0, 0.0, 0.0);
        for &(sum, count) in &self.ties {
            let (amount, end) = ((sum / count).max(0.0), rank + count as usize);
            seconds += amount * (work[end - 1] - pace_before);
            pace_before = work[end - 1];
            work[rank..end].fill(amount);
            rank = end;
        }
        seconds
    }
}

fn gear(power: &PowerModel, speed: f64) -> Gear {
    Gear { pace: speed.recip(), cost: (power.mean_power(speed) - power.idle()) / speed }
}
