//! The least makespan or latency for a budget: a root search, with a plan of least energy at each step.

use crate::error::{Error, NoPlan, Result};
use crate::model::{Lane, Objective, Problem};
use crate::numeric::ENERGY_ROUNDING;
use crate::solve::race;
use crate::solve::settled::Search;
use crate::solve::solution::{PROVEN, Solution};

/// Where slower is always cheaper, plans may take this many times as long as on clocks of their own.
const LEISURE: f64 = 1e3;

/// A method's cheapest plan within time limits that top speed meets, and a figure that no plan beats.
pub(crate) type Cheapest = for<'a> fn(&Problem, &[Lane<'a>]) -> Result<(Solution<'a>, f64)>;

/// A plan within `budget`, its time, and a time that no plan for `lanes` beats. None beats `fastest`.
pub(super) fn least_time<'a>(
    least_energy: Cheapest,
    problem: &Problem,
    lanes: &[Lane<'a>],
    (budget, objective): (f64, Objective),
    fastest: f64,
) -> Result<(Solution<'a>, f64, f64)> {
    let jobs: usize = lanes.iter().map(|lane| lane.jobs.len()).sum();
    let span = lanes.iter().map(|lane| lane.jobs.last_release() - problem.origin).fold(0.0, f64::max);
    let last_due =
        lanes.iter().map(|lane| problem.windows(&lane.jobs).last_due()).fold(problem.origin, f64::max);
    // No plan gains from more time than all work takes at the slowest speed that pays.
    let useful = (span + race::total_work(lanes) / problem.closing_speed()).min(last_due - problem.origin);
    let slowest = if useful.is_finite() { useful.max(fastest) } else { LEISURE * (span + fastest) };
    let (cheapest, least) = least_energy(&problem.reaching(objective, slowest), lanes)?;
    if cheapest.energy > budget * (1.0 + ENERGY_ROUNDING) {
        let undecided = least <= budget || !useful.is_finite();
        return Err(NoPlan { undecided, ..NoPlan::needs_budget(cheapest.energy) }.into());
    }
    let (plain, plain_lanes) = problem.plain_at_top(lanes)?;
    let within = |seconds: f64| {
        let held = problem.reaching(objective, seconds);
        race::is_feasible(&plain_lanes, held.limits, plain.power().top())
            .then(|| least_energy(&held, lanes).ok())
            .flatten()
    };
    // On many jobs a plan's own gap hides any finer step.
    let resolution = fastest * if jobs < 1000 { PROVEN / 10.0 } else { 1e-5 };
    let budget = budget.max(cheapest.energy * (1.0 + ENERGY_ROUNDING / 2.0));
    let search =
        Search { low: fastest, high: slowest, resolution, least: cheapest.energy, budget, has_flats: true };
    let solve =
        |seconds| within(seconds).map_or((f64::INFINITY, None), |(plan, _)| (plan.energy, Some(plan)));
    let Some((time, Some(solution))) = search.run(fastest, solve) else { return Err(Error::out_of_range()) };

    let sooner = [PROVEN / 2.0, 1e-6, 1e-4, 1e-3, 1e-2].map(|share| time * (1.0 - share));
    let is_ruled_out = |&seconds: &f64| within(seconds).is_some_and(|(_, least)| least > budget);
    Ok((
        solution,
        time,
        sooner.into_iter().filter(|&seconds| seconds > fastest).find(is_ruled_out).unwrap_or(fastest),
    ))
}
