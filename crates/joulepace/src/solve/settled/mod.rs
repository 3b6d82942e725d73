//! Exact answers for jobs whose cores are settled.

mod branches;
mod cheapest;
mod explain;
pub(crate) mod latency;
mod makespan;
mod priced_hull;
mod search;
mod summing;
mod tradeoff;

use super::solution::Solution;
use crate::error::{Error, Result};
use crate::model::{Aim, Lane, Objective, Problem};
pub(crate) use cheapest::least_energy;
pub(super) use explain::{overload_of, worst_overload};
pub(super) use search::Search;
pub(super) use tradeoff::require_budget;
pub(crate) use tradeoff::{FinishSpot, Tradeoff};

/// The best that `lanes` can do for `aim`, which is not the mean latency.
pub(crate) fn solve<'a>(problem: &Problem, lanes: &[Lane<'a>], aim: Aim) -> Result<Solution<'a>> {
    require_feasible(problem, lanes, aim)?;
    match aim {
        Aim::LeastEnergy => least_energy(problem, lanes),
        Aim::Spend(budget, Objective::Makespan) => makespan::earliest(problem, lanes, budget)?,
        Aim::Spend(budget, _) => latency::least(problem, lanes, budget)?.1,
    }
    .in_range()
}

/// Refuses time limits that no amount of energy meets, and names a goal that would do.
pub(crate) fn require_feasible(problem: &Problem, lanes: &[Lane<'_>], aim: Aim) -> Result<()> {
    let Some((mut no_plan, eased)) = explain::refusal(problem, lanes) else { return Ok(()) };
    if let (Aim::Spend(..), Some(eased)) = (aim, eased)
        && let Err(Error::NoPlan(still)) = solve(&eased, lanes, aim)
    {
        no_plan.budget = still.budget;
    }
    Err(no_plan.into())
}
