//! The least mean latency for a budget, on one core, with jobs in release order and equal releases shortest first.
//!
//! For that order the problem is convex in the jobs' times. Each price of latency gives a point of the curve and
//! its tangent ([`in_turn`](super::in_turn)). The search keeps a plan on each side of its target until their chord
//! meets a tangent, and then mixes their times.

use super::curves::{Curves, stall_per_work};
use super::in_turn::running_times;
use super::{OnLaw, OnTables, law_of, unhurried_seconds};
use crate::error::{Error, NoPlan, Result};
use crate::model::{Cost, Jobs, Lane, Piece, Problem};
use crate::numeric::{ENERGY_ROUNDING, Ordered, Sum, between, first_where, tick};
use crate::solve::solution::{PROVEN, Solution};

/// Until the target is bracketed, each price is this multiple of the one before, or a part of it.
const LEAP: f64 = 16.0;
const MOST_STEPS: usize = 500;

/// Where slower is always cheaper, a leap that saves less than this share shows that the energy has settled.
const SETTLED: f64 = 1e-7;

/// What to reach.
#[derive(Clone, Copy)]
pub(crate) enum Target {
    Joules(f64),
    /// Of mean latency.
    Seconds(f64),
}

/// Each job's seconds without its stall, and what they come to.
#[derive(Clone)]
pub(crate) struct Timing {
    running: Vec<f64>,
    pub(crate) energy: f64,
    /// The mean.
    pub(crate) latency: f64,
}

/// One core's jobs, in the order that they run.
pub(crate) struct JobsInTurn<'a> {
    problem: Problem,
    lane: Lane<'a>,
}

impl<'a> JobsInTurn<'a> {
    pub(crate) fn new(problem: &Problem, jobs: &Jobs<'a>) -> Result<Self> {
        law_of(problem)?;
        let speed = |job| problem.machine.of_kind(jobs.kind_of(job)).critical();
        let seconds =
            |job| jobs.work()[job] / if speed(job) > 0.0 { speed(job) } else { 1.0 } + jobs.stall_of(job);
        let mut order: Vec<u32> = (0..jobs.len() as u32).collect();
        order.sort_by_key(|&job| [jobs.release()[job as usize], seconds(job as usize)].map(Ordered::new));
        Ok(Self { problem: problem.clone(), lane: Lane { core: 0, jobs: jobs.subset(&order) } })
    }

    fn curves(&self) -> Box<dyn Curves + '_> {
        match self.problem.power().stalling_law() {
            Some(law) => Box::new(OnLaw::new(&self.lane.jobs, law)),
            None => Box::new(OnTables::new(&self.lane.jobs, &self.problem.machine)),
        }
    }

    /// Whether some plan has the least energy. If not, plans approach it by running ever slower.
    pub(crate) fn has_cheapest(&self) -> bool {
        unhurried_seconds(&self.problem, &self.lane.jobs).is_finite()
    }

    /// The cheapest timing at top speed, if there is one.
    pub(crate) fn fastest(&self) -> Option<Timing> {
        let (jobs, machine) = (&self.lane.jobs, &self.problem.machine);
        machine.power.top_speed()?;
        let running = (0..jobs.len()).map(|job| jobs.work()[job] / machine.of_kind(jobs.kind_of(job)).top());
        Some(self.run(&*self.curves(), running.collect(), |_| {}))
    }

    /// The mean latency that the stalls alone make.
    pub(crate) fn stalled_latency(&self) -> f64 {
        let (jobs, mut now) = (&self.lane.jobs, Sum::from(self.problem.origin));
        let latency = |(job, &release): (usize, &f64)| {
            now = now.at_least(release) + jobs.stall_of(job);
            now.since(release)
        };
        jobs.release().iter().enumerate().map(latency).sum::<f64>() / jobs.len() as f64
    }

    /// Starts each job as soon as it can, so any times make a valid plan.
    fn run(&self, curves: &dyn Curves, running: Vec<f64>, mut write: impl FnMut(Piece)) -> Timing {
        let (jobs, mut speed) = (&self.lane.jobs, 0.0);
        let (mut now, mut latency, mut cost) =
            (Sum::from(self.problem.origin), Sum::default(), Cost::default());
        for (job, &release) in jobs.release().iter().enumerate() {
            let (mut parts, kind) = (curves.mix(job, running[job]), jobs.kind_of(job));
            if parts[1].0.speed == speed {
                parts.reverse();
            }
            now = now.at_least(release);
            for (setting, share) in parts.into_iter().filter(|&(_, share)| share > 0.0) {
                let (start, seconds, work) = (now.value(), share * setting.seconds, share * jobs.work()[job]);
                let energy = setting.power * seconds;
                (now, speed, cost) = (now + seconds, setting.speed, cost + Cost::lasting(seconds, energy));
                write(Piece { job, core: 0, start, end: now.value(), speed, work, energy, kind });
            }
            latency += now.since(release);
        }
        Timing {
            running,
            energy: self.problem.ledger().total(cost, now),
            latency: latency.value() / jobs.len() as f64,
        }
    }

    /// The least latency for some joules, or the least energy for some seconds.
    pub(crate) fn reaching(&self, target: Target) -> Result<Timing> {
        let excess = |timing: &Timing| match target {
            Target::Joules(budget) => timing.energy - budget,
            Target::Seconds(seconds) => seconds - timing.latency,
        };
        match (self.fastest(), target) {
            (Some(top), Target::Seconds(seconds)) if seconds < top.latency - tick(seconds, 0.0) => {
                return Err(NoPlan { mean_latency: Some(top.latency), ..NoPlan::default() }.into());
            }
            (Some(top), _) if excess(&top) <= 0.0 => return Ok(top),
            (None, Target::Seconds(seconds)) if seconds <= self.stalled_latency() => {
                return Err(NoPlan { mean_latency: Some(self.stalled_latency()), ..NoPlan::default() }.into());
            }
            _ => {}
        }
        let (mut curves, jobs, has_cheapest) = (self.curves(), &self.lane.jobs, self.has_cheapest());
        let (count, idle) = (jobs.len() as f64, self.problem.power().idle());
        let (mut slow, mut fast): (Option<Timing>, Option<Timing>) = (None, None);
        // The joules for a second of the mean.
        let mut price = count
            * self.problem.power().mean_power(self.problem.power().running_speed(1.0)).clamp(1e-30, 1e30);
        for _ in 0..MOST_STEPS {
            let running = running_times(&mut *curves, jobs, idle, price / count);
            let next = self.run(&*curves, running, |_| {});
            let (energy, in_joules) = (next.energy, price * next.latency);
            if !(energy + in_joules).is_finite() {
                return Err(Error::out_of_range());
            }
            let is_last = match (&slow, &fast) {
                (Some(slow), Some(_)) => {
                    let under_chord = (slow.energy - energy) + price * (slow.latency - next.latency);
                    under_chord <= 1e-11 * energy.min(in_joules) + 1e-14 * (energy + in_joules)
                }
                (None, Some(_)) if excess(&next) <= 0.0 => false,
                (None, Some(_)) if has_cheapest => in_joules <= 1e-14 * energy || energy == 0.0,
                (None, Some(before)) => {
                    matches!(target, Target::Joules(_))
                        && energy < before.energy
                        && before.energy - energy <= SETTLED * energy
                }
                _ => false,
            };
            let side = if excess(&next) > 0.0 { &mut fast } else { &mut slow };
            *side = Some(next);
            price = match (&slow, &fast) {
                (Some(slow), Some(fast)) => (fast.energy - slow.energy) / (slow.latency - fast.latency),
                (Some(_), None) => price * LEAP,
                (None, _) => price / LEAP,
            };
            if is_last || !price.is_normal() || price < 0.0 {
                break;
            }
        }
        match (slow, fast, target) {
            (Some(slow), Some(fast), _) => {
                let share = excess(&slow) / (excess(&slow) - excess(&fast));
                let mixed = slow
                    .running
                    .iter()
                    .zip(fast.running)
                    .map(|(&slow, fast)| between(fast, slow, 1.0 - share));
                Ok(self.run(&*curves, mixed.collect(), |_| {}))
            }
            (None, Some(least), Target::Joules(budget))
                if least.energy > budget * (1.0 + ENERGY_ROUNDING) =>
            {
                Err(NoPlan::needs_budget(least.energy).into())
            }
            (None, Some(least), _) => Ok(least),
            _ => Err(Error::out_of_range()),
        }
    }

    /// A mean latency that no order beats with `budget`, unless `timing` is proven the best.
    ///
    /// No latency is below its job's own time. The energy is at least that of running, and at least that with
    /// idling until the last job is done. For either, a price of latency gives a tangent.
    pub(crate) fn lower_bound(&self, timing: &Timing, budget: f64) -> Option<f64> {
        let (jobs, mut curves) = (&self.lane.jobs, self.curves());
        let (all, curve_of) = (0..jobs.len(), |job| (jobs.kind_of(job), stall_per_work(jobs, job)));
        // On one curve it is best to run the job with the least work left, and that is the one whose turn it is.
        if jobs.work().is_sorted() && all.clone().all(|job| curve_of(job) == curve_of(0)) {
            return None;
        }
        let at_top = |job| {
            jobs.work()[job] / self.problem.machine.of_kind(jobs.kind_of(job)).top() + jobs.stall_of(job)
        };
        let (mut total, base) = (all.clone().map(at_top).sum::<Sum>().value(), curves.base());
        for idle in [0.0, self.problem.power().idle()] {
            let saved = |job: usize| if job + 1 < jobs.len() { idle } else { 0.0 };
            let spare = budget - idle * (jobs.last_release() - jobs.first_release());
            let price = first_where(f64::MIN_POSITIVE, 1e300, |price| {
                let energy = |job| {
                    let running = curves.wanted(job, base - saved(job) + price);
                    curves
                        .mix(job, running)
                        .map(|(at, share)| share * (at.power - saved(job)) * at.seconds)
                        .iter()
                        .sum::<f64>()
                };
                all.clone().map(energy).sum::<f64>() > spare
            });
            let costs: Sum = all.clone().map(|job| curves.least_cost(job, base - saved(job) + price)).sum();
            let seconds = (costs.since(spare) - 4.0 * tick(budget, costs.value())) / price;
            total = if seconds.is_finite() { total.max(seconds) } else { total };
        }
        Some(total / jobs.len() as f64).filter(|&bound| bound < timing.latency * (1.0 - PROVEN))
    }

    pub(super) fn spending(&self, budget: f64) -> Result<Solution<'a>> {
        let (best, mut pieces) = (self.reaching(Target::Joules(budget))?, Vec::new());
        let best = self.run(&*self.curves(), best.running, |piece| pieces.push(piece));
        let written = Solution::written(&self.problem, std::slice::from_ref(&self.lane), vec![pieces])?;
        Ok(Solution { energy: best.energy, lower_bound: self.lower_bound(&best, budget), ..written })
    }
}
