//! The least energy of any schedule, by the duality of [`dual`].
//!
//! Where the cores are settled, each has its own bound, with prices from its ideal speeds, and their
//! sum is the optimum. Otherwise the bound holds for every assignment.

use super::budget::Cheapest;
use super::by_limits::ByLimits;
use super::cores::Assigner;
use super::{dealing, dual, race, shared_clock};
use crate::model::{Jobs, Lane, Problem, Windows};
use crate::numeric::Sum;
use crate::shape::Profile;

/// The least energy of a schedule that ends `overrun` after the problem's end, which is finite.
/// `None` if it is proven that there is no such schedule.
pub(crate) fn least_energy(problem: &Problem, jobs: &Jobs<'_>, overrun: f64) -> Option<f64> {
    let (end, ledger) = (problem.windows(jobs).last_due(), problem.ledger());
    let lanes = dealing::settled_lanes(jobs, problem.cores());
    let until_the_end = match &lanes {
        Some(lanes) => of_lanes(problem, lanes, end, overrun)?,
        None => Assigner::new(problem, jobs).least_until_due(overrun)?,
    };
    let bound = until_the_end + (ledger.after(end) - overrun.max(0.0) * ledger.power_after()).max(0.0);
    let on_one_clock = lanes
        .filter(|_| problem.machine.shared_clock && shared_clock::has_no_choice(jobs, problem))
        .and_then(|lanes| shared_clock::least_energy(problem, &lanes).ok());
    bound.is_finite().then_some(bound.max(on_one_clock.map_or(0.0, |(_, bound)| bound)))
}

/// The energy or cost that no schedule beats, by a method's own proof. `None` if there is no schedule.
pub(crate) fn by_limits(cheapest: Cheapest, problem: &Problem, jobs: &Jobs<'_>) -> Option<f64> {
    let method = ByLimits { lanes: dealing::settled_lanes(jobs, problem.cores())?, cheapest };
    method
        .require_feasible(problem)
        .and_then(|()| cheapest(problem, &method.lanes))
        .ok()
        .map(|(_, bound)| bound)
}

fn of_lanes(problem: &Problem, lanes: &[Lane<'_>], end: f64, overrun: f64) -> Option<f64> {
    let ledger = problem.ledger();
    let of_lane = |lane: &Lane<'_>| {
        let windows = problem.windows(&lane.jobs);
        let (overrun, idle_after) = match windows.last_due() {
            due if due == end => (overrun, 0.0),
            due => (0.0, end - due + overrun),
        };
        let priced_at =
            |speeds: &[f64]| dual::tangent(windows, speeds, problem.power(), 1).energy_after(overrun);
        let speeds = Profile::unhurried(windows).speeds(windows);
        let bound = priced_at(&speeds);
        with_true_last_block(speeds, windows, overrun).map_or(bound, |speeds| priced_at(&speeds).max(bound))
            + ledger.idling(windows.release[0] - problem.origin + idle_after)
    };
    let unused = ledger.idling((problem.cores() - lanes.len()) as f64 * (end - problem.origin + overrun));
    race::is_feasible(lanes, problem.limits, problem.power().top())
        .then(|| (lanes.iter().map(of_lane).sum::<Sum>() + unused).value())
}

/// Other speeds to try, if the last block is so short that the rounding of its end changes its price.
fn with_true_last_block(mut speeds: Vec<f64>, windows: Windows<'_>, overrun: f64) -> Option<Vec<f64>> {
    /// The bound suffers only from the square of a price's error.
    const NOTICEABLE: f64 = 1e-7;
    let speed = speeds[(0..windows.len()).rfind(|&job| windows.due(job) == windows.limits.end)?];
    let in_block = speeds.iter().zip(windows.work).filter(|(own, _)| **own == speed);
    let work: f64 = in_block.map(|(_, work)| work).sum();
    let seconds = work / speed + overrun;
    (seconds > 0.0 && overrun.abs() > NOTICEABLE * seconds).then(|| {
        speeds.iter_mut().filter(|own| **own == speed).for_each(|own| *own = work / seconds);
        speeds
    })
}
