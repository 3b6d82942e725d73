//! The earliest finish for an energy budget.

use super::frontier::{Arc, useful};
use super::priced_hull::PricedHull;
use super::tradeoff::{energy_on, speed_for};
use super::{Lane, Problem, Solution, Tradeoff, ending_by, require_budget};
use crate::error::{Error, Result};
use crate::numeric::ENERGY_ROUNDING;
use crate::profile::{Block, Hull, Profile};
use crate::windows::Windows;

pub(super) fn earliest(problem: &Problem, lanes: &[Lane<'_>], budget: f64) -> Result<Solution> {
    let windows = problem.windows(&lanes[0]);
    if problem.processor.cores() == 1 && windows.has_common_end() {
        return inc_merge(problem, windows, budget);
    }
    let (mut end, latest) = {
        let tradeoff = Tradeoff::new(problem, lanes);
        (tradeoff.spending(budget)?.finish.value(), tradeoff.cheapest().finish.value())
    };
    // Rounded to a float, the finish of a short last block can be too early for the budget.
    let mut step = end.next_up() - end;
    loop {
        let solution = ending_by(problem, lanes, end, problem.processor.floor());
        if solution.energy <= budget * (1.0 + ENERGY_ROUNDING) || end >= latest {
            return Ok(solution);
        }
        (end, step) = (end + step, 2.0 * step);
    }
}

/// Finds the arc of the hull that holds the budget, and stores none of the others.
fn inc_merge(problem: &Problem, windows: Windows<'_>, budget: f64) -> Result<Solution> {
    let processor = &problem.processor;
    let mut hull = Hull::new(windows);
    let arc = {
        let (least, top) = (problem.closing_speed(), processor.top());
        let is_too_slow = |arc: &Arc| {
            arc.fastest <= arc.slowest.max(least)
                || arc.fastest < top && energy_on(problem, arc, arc.fastest) < budget
        };
        let priced = PricedHull::new(&hull, windows, processor);
        let mut arcs = useful(priced.arcs_after(is_too_slow), least, top);
        let mut arc = arcs.next().ok_or_else(Error::out_of_range)?;
        require_budget(budget, energy_on(problem, &arc, arc.slowest), arc.slowest > 0.0)?;
        while energy_on(problem, &arc, arc.fastest) < budget
            && let Some(faster) = arcs.next()
        {
            arc = faster;
        }
        arc
    };
    let tasks = windows.release.partition_point(|&release| release < arc.base)..windows.len();
    let arc = Arc { work: windows.work_of(tasks.clone()), ..arc };
    let speed = speed_for(problem, &arc, budget);
    hull.truncate(tasks.start);
    let end = arc.finish(speed).value().min(windows.due(0));
    let profile =
        Profile::rising(windows, hull, Block { tasks, start: arc.base, end, work: arc.work, speed });
    Ok(Solution { finish: profile.finish, profiles: vec![profile], energy: energy_on(problem, &arc, speed) })
}
