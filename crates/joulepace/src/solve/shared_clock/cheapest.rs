//! The least energy within time limits.

use super::clock::Clock;
use super::dispatch::Dispatch;
use super::grid::grids;
use super::ramp::Ramps;
use super::rounds::Rounds;
use crate::error::Result;
use crate::model::{Cost, Lane, Problem};
use crate::numeric::{Sum, tick};
use crate::shape::{Profile, Splitter};
use crate::solve::solution::{Course, Solution};

/// The cells that all rounds handle together before a gap may count as narrow enough, and the most such rounds.
const FREE_EFFORT: usize = 100_000;
const MOST_FREE_ROUNDS: usize = 2000;

/// The cheapest plan that is found for `lanes`, and an energy that no plan for them beats. Every job
/// must be due, and top speed must be enough.
pub(in crate::solve) fn least_energy<'a>(
    problem: &Problem,
    lanes: &[Lane<'a>],
) -> Result<(Solution<'a>, f64)> {
    let windows: Vec<_> = lanes.iter().map(|lane| problem.windows(&lane.jobs)).collect();
    let jobs: usize = windows.iter().map(|windows| windows.len()).sum();
    let free_rounds = (FREE_EFFORT / jobs / lanes.len()).min(MOST_FREE_ROUNDS);
    let last_release = windows.iter().map(|windows| windows.last_release()).fold(problem.origin, f64::max);
    let (ledger, mut clock, mut splitter) =
        (problem.ledger(), Clock::new(problem, last_release), Splitter::new(Ramps));

    let idling = ledger.total(Cost::default(), last_release.into());
    let (mut dispatch, mut bound) =
        (Dispatch::new(ledger, lanes.len()), Sum::from(idling - 4.0 * tick(idling, 0.0)));
    for grid in grids(&windows) {
        let grid = grid?;
        let shares = Rounds::new(&grid, &mut clock, &mut splitter).run(free_rounds);
        dispatch.add(&grid, &shares.rates, &clock);
        bound += shares.bound;
    }
    let Dispatch { sequences, cost, finish, .. } = dispatch;
    let (finish, energy) = (Sum::from(finish), ledger.total(cost, finish.into()));
    let course = |sequence| Course::Ideal(Profile::given(sequence, problem.limits, finish));
    let courses = sequences.into_iter().map(course).collect();
    let solution = Solution { lanes: lanes.to_vec(), courses, finish, energy, lower_bound: None };
    Ok((solution.in_range()?, bound.value().max(0.0)))
}
