//! Meets a goal for jobs whose cores are settled.

mod explain;
mod frontier;
pub(crate) mod latency;
mod makespan;
mod priced_hull;
mod problem;
pub(crate) mod race;
mod search;
mod tradeoff;

use std::cell::LazyCell;

use crate::error::{Error, NoPlan, Result};
use crate::goal::Objective;
use crate::mean_latency;
use crate::numeric::{ENERGY_ROUNDING, Sum};
use crate::profile::{Cost, Profile, after_last_release};
pub(crate) use explain::{require_feasible, worst_overload};
pub(crate) use problem::{Aim, Lane, Problem};
pub(crate) use tradeoff::{Spot, Tradeoff};

/// A profile for each lane, and what they come to.
#[derive(Clone, Debug)]
pub(crate) struct Solution {
    pub(crate) profiles: Vec<Profile>,
    pub(crate) finish: Sum,
    pub(crate) energy: f64,
}

/// The best that `lanes` can do for `aim`.
pub(crate) fn solve(problem: &Problem, lanes: &[Lane<'_>], aim: Aim) -> Result<Solution> {
    require_feasible(problem, lanes, aim)?;
    let solution = match aim {
        Aim::LeastEnergy => least_energy(problem, lanes),
        Aim::Spend(budget, Objective::Makespan) => makespan::earliest(problem, lanes, budget)?,
        Aim::Spend(budget, Objective::MaxLatency) => latency::least(problem, lanes, budget)?.1,
        Aim::Spend(budget, Objective::MeanLatency) => mean_latency::least(problem, &lanes[0], budget)?,
    };
    match solution.energy.is_finite() && solution.finish.value().is_finite() {
        true => Ok(solution),
        false => Err(Error::out_of_range()),
    }
}

/// The least energy within limits that are known to be feasible. Where slower is always cheaper
/// and some job is never due, this is the limit that plans approach, and its finish is infinite.
pub(crate) fn least_energy(problem: &Problem, lanes: &[Lane<'_>]) -> Solution {
    let processor = &problem.processor;
    // The cores idle together, so when to stop is a question for all of them.
    let is_shared = processor.cores() > 1;
    let cheapest = LazyCell::new(|| Tradeoff::new(problem, lanes).cheapest());
    let end = if is_shared && problem.time_costs_energy() { cheapest.finish.value() } else { f64::INFINITY };
    let mut solution =
        ending_by(problem, lanes, end, if is_shared { processor.floor() } else { problem.closing_speed() });
    if solution.finish.value() == f64::INFINITY && problem.time_costs_energy() {
        // Idle time is no longer the difference of two lengths.
        solution.energy = cheapest.energy;
    }
    solution
}

/// Each lane's cheapest profile that is done by `end` and ends at `closing` speed or faster.
fn ending_by(problem: &Problem, lanes: &[Lane<'_>], end: f64, closing: f64) -> Solution {
    let mut cost = Cost::default();
    let mut finish = Sum::from(problem.origin);
    let solve_lane = |lane| {
        let windows = problem.windows(lane);
        let windows = windows.ending(after_last_release(windows, end.into()));
        let profile = Profile::new(windows, closing, problem.processor.floor());
        cost = profile.cost(windows, &problem.processor, cost);
        if profile.finish.value() >= finish.value() {
            finish = profile.finish;
        }
        profile
    };
    let profiles = lanes.iter().map(solve_lane).collect();
    Solution { profiles, finish, energy: problem.energy(cost, finish) }
}

/// Refuses a budget below `least`. If plans only approach that (`reached` is false), it takes more.
pub(crate) fn require_budget(budget: f64, least: f64, reached: bool) -> Result<()> {
    /// Close enough to the limit to be the answer, and far enough to give a plan of sane length.
    const ABOVE_THE_LIMIT: f64 = 1.0 + 1e-6;
    if !least.is_finite() {
        Err(Error::out_of_range())
    } else if reached && budget < least * (1.0 - ENERGY_ROUNDING) {
        Err(NoPlan::needs_budget(least).into())
    } else if !reached && budget <= least * (1.0 + ENERGY_ROUNDING) {
        Err(NoPlan::needs_budget(least * ABOVE_THE_LIMIT).into())
    } else {
        Ok(())
    }
}
