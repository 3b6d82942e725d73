//! The limits that other policies must keep to be set beside a plan.

use crate::message;
use crate::message::{Message, option};
use crate::model::{Objective, Problem};
use crate::plan::Plan;
use crate::solve::race;

/// The goal's limits, and for a budget the time that it buys.
pub(super) fn held_to(plan: &Plan<'_>) -> Problem {
    let limits = plan.problem.limits;
    // A run too short for the clock to resolve still needs a window.
    plan.problem.under(match plan.objective() {
        Some(Objective::Makespan) => {
            limits.ending(plan.problem.windows(plan.jobs()).after_last_release(finish_reached(plan)))
        }
        Some(Objective::MaxLatency) => {
            limits.within(plan.max_latency().max(race::least_latency(&plan.solution.lanes, f64::INFINITY)))
        }
        Some(Objective::MeanLatency) | None => limits,
    })
}

/// With no top speed, a budget can go into less time than a float can add to the last release.
/// Any limit that can be written would then be far cheaper to meet.
pub(super) fn require_resolved_finish(plan: &Plan<'_>) -> Result<(), Message> {
    let is_unbounded =
        plan.objective() == Some(Objective::Makespan) && plan.processor().top_speed().is_none();
    if is_unbounded && finish_reached(plan) <= plan.jobs().last_release() {
        return Err(message!(
            "the optimum ends too soon after the last release for the clock to tell; lower ",
            option("budget")
        ));
    }
    Ok(())
}

/// Rounded down: a short last block would make even half a last place worth much energy.
fn finish_reached(plan: &Plan<'_>) -> f64 {
    let finish = plan.finish();
    if plan.solution.finish.since(finish) < 0.0 { finish.next_down() } else { finish }
}
