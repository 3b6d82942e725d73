//! The least makespan or latency for a budget: a root search, with a plan of least energy at each step.
//!
//! The least energy never rises with the limit, but it may stay level or jump, and a method may know it only
//! between a plan and a bound. So the search keeps the quickest plan that the budget pays for, and apart from
//! that the longest limit which a bound has ruled out.

use std::ops::Range;

use super::settled::Search;
use super::solution::{PROVEN, Solution};
use super::{own_curves, race};
use crate::error::{Error, NoPlan, Result};
use crate::model::{Lane, Objective, Problem};
use crate::numeric::{ENERGY_ROUNDING, SAME_ENERGY, tick};

/// Where slower is always cheaper, the limit is multiplied by this until the energy has as good as settled.
const LEISURE: f64 = 1e3;
const SETTLED: f64 = 1e-7;

/// From this many jobs on, an inexact method's own gap hides any step below this share of the limit.
const MANY_JOBS: usize = 1000;
const HIDDEN_STEP: f64 = 1e-5;

/// By how much sooner than the answer a bound is looked for, if the search has left none that near.
const PROBES: [f64; 7] = [PROVEN / 2.0, 1e-6, 1e-4, 1e-3, 1e-2, 3e-2, 1e-1];

/// A method's cheapest plan within time limits that top speed meets, and a figure that no plan beats.
pub(crate) type Cheapest = for<'a> fn(&Problem, &[Lane<'a>]) -> Result<(Solution<'a>, f64)>;

/// A method's plans for each limit on an objective.
pub(crate) struct LimitSearch<'p, 'a> {
    pub(crate) cheapest: Cheapest,
    pub(crate) problem: &'p Problem,
    pub(crate) lanes: &'p [Lane<'a>],
    pub(crate) objective: Objective,
    /// No plan is quicker.
    pub(crate) fastest: f64,
}

/// A plan, a limit that it keeps, and an energy that no plan within that limit beats.
pub(crate) struct Reached<'a> {
    pub(crate) solution: Solution<'a>,
    pub(crate) time: f64,
    pub(crate) least: f64,
}

impl Reached<'_> {
    /// For a plan above `budget`, whether all within its limit are. An exact method's bound falls short of its
    /// plan only by rounding.
    fn rules_out(&self, budget: f64) -> bool {
        self.least > budget || self.least >= self.solution.energy * (1.0 - ENERGY_ROUNDING)
    }
}

impl<'a> LimitSearch<'_, 'a> {
    /// The cheapest plan within `seconds`. `None` if there is none.
    pub(crate) fn within(&self, seconds: f64) -> Result<Option<Reached<'a>>> {
        let held = self.problem.reaching(self.objective, seconds);
        let (plain, plain_lanes) = held.plain_at_top(self.lanes)?;
        if !race::is_feasible(&plain_lanes, held.limits, plain.power().top()) {
            return Ok(None);
        }
        let (solution, least) = match (self.cheapest)(&held, self.lanes) {
            Err(Error::NoPlan(why)) if !why.undecided => return Ok(None),
            outcome => outcome?,
        };
        let time = time_of(&solution, &held, self.objective).max(self.fastest).min(seconds);
        Ok(Some(Reached { solution, time, least }))
    }

    /// A limit above which no plan gains anything. It is infinite if slower is always cheaper.
    pub(crate) fn useful(&self) -> f64 {
        let (problem, lanes) = (self.problem, self.lanes.iter());
        let last_dues = lanes.clone().map(|lane| problem.windows(&lane.jobs).last_due());
        let seconds = |lane: &Lane<'_>| match lane.jobs.own_curves(&problem.machine) {
            // Sleep can make waiting pay, and so can a stall on a point that draws less than idling.
            own if !problem.machine.sleep.is_empty() || own.is_some() && problem.horizon.is_some() => {
                f64::INFINITY
            }
            Some(_) => own_curves::unhurried_seconds(problem, &lane.jobs),
            None => lane.jobs.total_work() / problem.closing_speed(),
        };
        let unhurried = self.span() + lanes.map(seconds).sum::<f64>();
        unhurried.min(last_dues.fold(problem.origin, f64::max) - problem.origin).max(self.fastest)
    }

    /// From the first release to the last.
    fn span(&self) -> f64 {
        self.lanes.iter().map(|lane| lane.jobs.last_release() - self.problem.origin).fold(0.0, f64::max)
    }

    /// The cheapest plan of all. If plans only approach the least energy, one that is within `budget`, or
    /// else near to that least.
    pub(crate) fn slowest(&self, budget: f64) -> Result<Reached<'a>> {
        let useful = self.useful();
        if useful.is_finite() {
            // A little more, or rounding could cut the last window short.
            let ample = useful + 4.0 * tick(self.problem.origin, useful);
            return self.within(ample)?.ok_or_else(Error::out_of_range);
        }
        let mut limit = LEISURE * (self.span() + self.fastest);
        let mut best = self.within(limit);
        while !matches!(&best, Ok(Some(plan)) if plan.solution.energy <= budget) && limit < 1e100 {
            limit *= LEISURE;
            match (&best, self.within(limit)) {
                (Ok(Some(_)), Ok(None) | Err(_)) => break,
                (Ok(Some(before)), Ok(Some(plan)))
                    if plan.solution.energy > before.solution.energy * (1.0 - SETTLED) =>
                {
                    break;
                }
                (_, next) => best = next,
            }
        }
        best?.ok_or_else(Error::out_of_range)
    }

    /// The quickest plan within `budget`, its time, and a time that no plan within the budget beats.
    pub(crate) fn spending(&self, budget: f64) -> Result<(Solution<'a>, f64, f64)> {
        let slowest = self.slowest(budget)?;
        let least = slowest.solution.energy;
        if least > budget * (1.0 + ENERGY_ROUNDING) {
            let undecided = slowest.least <= budget && slowest.least < least * (1.0 - PROVEN);
            return Err(NoPlan { undecided, ..NoPlan::needs_budget(least) }.into());
        }
        Ok(self.hasten(slowest, budget.max(least * (1.0 + ENERGY_ROUNDING / 2.0))))
    }

    /// As [`spending`](Self::spending), for the energy of `plan`. Unless that is on a flat, it takes one solve.
    pub(crate) fn quickest(&self, plan: Reached<'a>) -> (Solution<'a>, f64, f64) {
        let (energy, time, sooner) = (plan.solution.energy, plan.time, plan.time * (1.0 - PROVEN / 2.0));
        let bound = match if sooner > self.fastest { self.within(sooner) } else { Ok(None) } {
            Ok(Some(other)) if other.solution.energy <= energy * (1.0 + SAME_ENERGY) => {
                return self.hasten(other, energy * (1.0 + ENERGY_ROUNDING / 2.0));
            }
            Ok(other) if other.as_ref().is_none_or(|other| other.rules_out(energy)) => time,
            _ => self.least_time(energy, time, self.fastest..sooner),
        };
        (plan.solution, time, bound)
    }

    /// As [`spending`](Self::spending), from a plan that is within `budget`.
    fn hasten(&self, mut best: Reached<'a>, budget: f64) -> (Solution<'a>, f64, f64) {
        let Self { problem, lanes, fastest, .. } = *self;
        let is_exact = lanes.iter().any(|lane| lane.jobs.own_curves(&problem.machine).is_some());
        let hidden = match lanes.iter().map(|lane| lane.jobs.len()).sum() {
            _ if is_exact => 0.0,
            MANY_JOBS.. => HIDDEN_STEP,
            _ => PROVEN / 10.0,
        };
        let resolution = tick(problem.origin, problem.origin + self.span()) / 8.0;
        let least = best.solution.energy.min(budget * (1.0 - SAME_ENERGY));
        // A makespan's energy goes by the time after the last release, however long the trace before it.
        let start = if self.objective == Objective::Makespan { self.span() } else { 0.0 };
        let [low, high] = [fastest, best.time].map(|seconds| (seconds - start).max(resolution));
        let search = Search { low, high, resolution, least, budget, has_flats: true };
        // The longest limits that were too dear and that are ruled out, and the shortest that is left in doubt.
        let (mut dear, mut ruled_out, mut doubtful) = (0.0_f64, fastest, f64::INFINITY);
        let affordable = budget * (1.0 + SAME_ENERGY);
        search.run(low, |beyond| {
            let seconds = if beyond > low { start + beyond } else { fastest };
            if seconds >= best.time || beyond >= high && beyond > low {
                return (best.solution.energy, ());
            } else if best.time - dear <= hidden * best.time {
                return (f64::INFINITY, ());
            }
            let outcome = self.within(seconds);
            let energy = if let Ok(Some(plan)) = &outcome { plan.solution.energy } else { f64::INFINITY };
            match outcome {
                Ok(Some(plan)) if energy <= affordable => best = plan,
                Ok(Some(plan)) if !plan.rules_out(budget) => {
                    (dear, doubtful) = (dear.max(seconds), doubtful.min(seconds));
                }
                Ok(_) => (dear, ruled_out) = (dear.max(seconds), ruled_out.max(seconds)),
                Err(_) => dear = dear.max(seconds),
            }
            (energy, ())
        });
        // No clock tells such limits apart.
        let is_proven = best.time - ruled_out <= (PROVEN * best.time).max(4.0 * resolution);
        let bound =
            if is_proven { best.time } else { self.least_time(budget, best.time, ruled_out..doubtful) };
        (best.solution, best.time, bound)
    }

    /// A time below `reached` that no plan within `budget` beats. The start of `open` is one, and its end is not
    /// worth a try.
    fn least_time(&self, budget: f64, reached: f64, open: Range<f64>) -> f64 {
        let is_ruled_out = |&seconds: &f64| {
            self.within(seconds).is_ok_and(|plan| plan.is_none_or(|plan| plan.least > budget))
        };
        let probes = PROBES.into_iter().map(|share| reached * (1.0 - share));
        probes
            .filter(|&seconds| open.start < seconds && seconds < open.end)
            .find(is_ruled_out)
            .unwrap_or(open.start)
    }
}

/// The `objective` that `solution` reaches.
pub(super) fn time_of(solution: &Solution<'_>, problem: &Problem, objective: Objective) -> f64 {
    if objective == Objective::Makespan {
        return solution.finish.since(problem.origin);
    }
    let latencies = solution
        .pieces(problem)
        .flat_map(|(lane, pieces)| pieces.map(|piece| piece.end - lane.jobs.release()[piece.job]));
    latencies.fold(f64::MIN_POSITIVE, f64::max)
}
