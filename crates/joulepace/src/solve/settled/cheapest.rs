//! The least energy within time limits.

use std::cell::LazyCell;

use super::tradeoff::Tradeoff;
use crate::model::{Cost, Lane, Problem};
use crate::numeric::Sum;
use crate::shape::Profile;
use crate::solve::pricing;
use crate::solve::solution::{Course, Solution};

/// The limits must be feasible. Where slower is always cheaper and some job is never due, this is
/// the limit that plans approach, and its finish is infinite.
pub(crate) fn least_energy<'a>(problem: &Problem, lanes: &[Lane<'a>]) -> Solution<'a> {
    // The cores idle together, so when to stop is a question for all of them.
    let is_shared = problem.cores() > 1;
    let cheapest = LazyCell::new(|| Tradeoff::new(problem, lanes).cheapest);
    let end = if is_shared && problem.time_costs_energy() { cheapest.finish.value() } else { f64::INFINITY };
    let closing = if is_shared { problem.power().floor() } else { problem.closing_speed() };
    let mut solution = ending_by(problem, lanes, end, closing);
    if solution.finish.value() == f64::INFINITY && problem.time_costs_energy() {
        // Idle time is no longer the difference of two lengths.
        solution.energy = cheapest.energy;
    }
    solution
}

/// Each lane's cheapest profile that is done by `end` and ends at `closing` speed or faster.
pub(super) fn ending_by<'a>(problem: &Problem, lanes: &[Lane<'a>], end: f64, closing: f64) -> Solution<'a> {
    let (ledger, mut cost, mut finish) = (problem.ledger(), Cost::default(), Sum::from(problem.origin));
    let solve_lane = |lane: &Lane<'_>| {
        let windows = problem.windows(&lane.jobs);
        let windows = windows.ending(windows.after_last_release(end));
        let profile = Profile::new(windows, closing, problem.power().floor());
        cost = cost + pricing::cost(ledger, &profile, windows);
        if profile.finish.value() >= finish.value() {
            finish = profile.finish;
        }
        Course::Ideal(profile)
    };
    let courses = lanes.iter().map(solve_lane).collect();
    Solution { lanes: lanes.to_vec(), courses, finish, energy: ledger.total(cost, finish), lower_bound: None }
}
