//! Bounds for nested windows, from two easier problems whose work is in a fixed order.
//!
//! The *corridor* asks only that the work done lies between the work due and the work released. It is good
//! where the load is high, but lets a job with a long window stand in for one with a short window.
//!
//! The other keeps the *innermost* jobs, whose windows hold no other, and pays the core a price for each unit
//! of the other jobs' work, done at any time. Being awake then costs only what the power exceeds that pay by. It
//! is good where the load is low, since it knows that no sleep can cover a window.

use super::choice::choose;
use super::convoy::Convoy;
use super::paces::Paces;
use super::sleeper::Sleeper;
use crate::model::Windows;
use crate::numeric::Sum;

pub(super) fn corridor(core: &Sleeper<'_>, paces: &Paces, windows: Windows<'_>) -> f64 {
    let mut by_due: Vec<usize> = (0..windows.len()).collect();
    by_due.sort_by(|&a, &b| windows.due(a).total_cmp(&windows.due(b)));
    let (mut convoy, mut job) = (Convoy::default(), 0);
    let (mut placed, mut released, mut due) = (Sum::default(), Sum::from(windows.work[0]), Sum::default());
    for next in by_due {
        due += windows.work[next];
        // Less than this is the rounding of the totals, and must not bind anything.
        let noise = 1e-22 * due.value();
        while due.since(placed) > noise {
            while released.since(placed) <= noise && job + 1 < windows.len() {
                job += 1;
                released += windows.work[job];
            }
            let reached = if released.since(due) < 0.0 && job + 1 < windows.len() { released } else { due };
            convoy.push(job, windows.release[job]..windows.due(next), reached.since(placed));
            placed = reached;
        }
    }
    choose(&convoy, paces, &core.states, &core.span).energy
}

/// The best of so many `tries` at a price. The bound is concave in it.
pub(super) fn innermost(core: &Sleeper<'_>, paces: &Paces, windows: Windows<'_>, tries: usize) -> f64 {
    let mut inner: Vec<usize> = Vec::new();
    for job in 0..windows.len() {
        let holds = |outer: usize, job: usize| {
            windows.release[outer] <= windows.release[job] && windows.due(outer) >= windows.due(job)
        };
        let is_twin = |last: usize| holds(last, job) && holds(job, last);
        while inner.pop_if(|&mut last| holds(last, job) && !is_twin(last)).is_some() {}
        if inner.last().is_none_or(|&last| !holds(job, last) || is_twin(last)) {
            inner.push(job);
        }
    }
    let convoy = Convoy::of(windows, inner.iter().map(|&job| (job, windows.work[job])));
    let outer_work = Sum::of(windows.work).since(Sum::of(&convoy.work));
    let Some(deepest) = core.states.first().filter(|state| state.power < paces.crawling()) else {
        return 0.0;
    };
    let most = paces.crawling() - deepest.power;
    let bound_at = |log_share: f64| {
        let paces = paces.idling_at((deepest.power + most * log_share.exp()).min(paces.crawling()));
        let pace = paces.corners[paces.corners.len() - 1];
        let states = &core.states[..core.states.partition_point(|state| state.power < paces.idle)];
        choose(&convoy, &paces, states, &core.span).energy
            + outer_work * (pace.joules - paces.idle * pace.seconds)
    };
    // Below this, staying awake throughout would cost less than one waking.
    let least = (deepest.energy / (core.span.end - core.span.start) / most).clamp(1e-9, 0.1);
    highest(least.ln(), 0.0, tries, bound_at)
}

/// The highest value that a golden-section search meets, for a function with one peak from `low` to `high`.
fn highest(mut low: f64, mut high: f64, tries: usize, value_at: impl Fn(f64) -> f64) -> f64 {
    const GOLDEN: f64 = 0.618_033_988_749_895;
    let at_end = value_at(high);
    let mut best = low + GOLDEN * (high - low);
    let mut value = value_at(best);
    for _ in 2..tries {
        let other = low + high - best;
        let other_value = value_at(other);
        let worse = if other_value > value { std::mem::replace(&mut best, other) } else { other };
        value = value.max(other_value);
        *(if worse < best { &mut low } else { &mut high }) = worse;
    }
    value.max(at_end)
}
