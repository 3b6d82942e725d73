//! Cores that all run at one speed at a time. Each may idle.
//!
//! With the jobs' cores given, the problem is convex, and for a table a linear program. [`grid`] cuts time
//! into slots, [`clock`] prices one slot, [`rounds`] decides each core's work in each slot and proves a
//! bound, and [`dispatch`] makes the schedule. `docs/shared-clock.md` has an example.

mod cheapest;
mod clock;
mod dispatch;
mod grid;
mod ramp;
mod rounds;

use super::budget::{LimitSearch, time_of};
use super::solution::{PROVEN, Solution};
use crate::error::{Error, Result};
use crate::model::{Aim, Jobs, Problem};
pub(super) use cheapest::least_energy;

/// Whether the lanes of `jobs` are the only ones worth a thought, so that a bound for them holds for all.
pub(super) fn has_no_choice(jobs: &Jobs<'_>, problem: &Problem) -> bool {
    jobs.core().is_some() || jobs.len() <= problem.cores()
}

/// Puts on one clock what would be best `apart`, with a clock for each core. The jobs keep their cores.
pub(super) fn together<'a>(
    problem: &Problem,
    jobs: &Jobs<'_>,
    aim: Aim,
    apart: Solution<'a>,
) -> Result<Solution<'a>> {
    let is_only_choice = has_no_choice(jobs, problem);
    let (solution, reached, own_bound, bound_apart) = match aim {
        Aim::LeastEnergy => {
            let (solution, bound) = least_energy(problem, &apart.lanes)?;
            let reached = solution.energy;
            (solution, reached, bound, apart.energy)
        }
        Aim::Spend(joules, objective) => {
            let fastest = time_of(&apart, problem, objective);
            let frontier =
                LimitSearch { cheapest: least_energy, problem, lanes: &apart.lanes, objective, fastest };
            let (solution, time, bound) = frontier
                .spending(joules)
                .map_err(|error| if is_only_choice { error } else { left_open(error) })?;
            (solution, time, bound, fastest)
        }
    };
    let bound = apart.lower_bound.unwrap_or(bound_apart).max(if is_only_choice { own_bound } else { 0.0 });
    Ok(Solution { lower_bound: (bound < reached * (1.0 - PROVEN)).then_some(bound), ..solution })
}

/// Other cores for the jobs might have done it.
fn left_open(mut error: Error) -> Error {
    if let Error::NoPlan(why) = &mut error {
        why.undecided = true;
    }
    error
}
