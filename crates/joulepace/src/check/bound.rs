//! The least energy of any schedule, by the duality of [`cores::dual`].
//!
//! Where the cores are settled, each has its own bound, with prices from its ideal speeds, and their
//! sum is the optimum. Otherwise the bound holds for every assignment.

use crate::cores::{self, Task, dual};
use crate::jobs::Jobs;
use crate::numeric::Sum;
use crate::profile::Profile;
use crate::solve::{Lane, Problem, race};
use crate::windows::Windows;

/// The least energy of a schedule that ends `overrun` after the problem's end, which is finite.
pub(super) fn least_energy(problem: &Problem, jobs: &Jobs<'_>, overrun: f64) -> Option<f64> {
    let above_idling = match cores::settled_lanes(jobs, &problem.processor) {
        Some(lanes) => of_lanes(problem, &lanes, overrun)?,
        None => Task::new(problem, jobs).least_above_idling(overrun)?,
    };
    let end = Sum::from(Windows::new(jobs, problem.limits).last_due()) + overrun;
    let seconds = problem.horizon.map_or(end, Sum::from).since(problem.origin);
    let bound = above_idling + problem.idle_energy(problem.processor.cores() as f64 * seconds);
    bound.is_finite().then_some(bound.max(0.0))
}

fn of_lanes(problem: &Problem, lanes: &[Lane<'_>], overrun: f64) -> Option<f64> {
    let of_lane = |lane| {
        let windows = problem.windows(lane);
        let priced_at = |speeds: &[f64]| {
            let tangent = dual::tangent(windows, speeds, &problem.processor, 1);
            tangent.energy - overrun * tangent.saving
        };
        let speeds = Profile::unhurried(windows).speeds(windows);
        let bound = priced_at(&speeds);
        with_true_last_block(speeds, windows, overrun).map_or(bound, |speeds| priced_at(&speeds).max(bound))
    };
    race::is_feasible(lanes, problem.limits, problem.processor.top())
        .then(|| lanes.iter().map(of_lane).sum::<Sum>().value())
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
