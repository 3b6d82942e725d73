//! Cores that can sleep.
//!
//! A gap between jobs costs the least of idling and each sleep state that fits it, so it pays to gather work
//! into bursts. For work in a fixed order, [`choice`] finds the best sleeps and [`timing`] the speeds between
//! them. Deadlines in release order settle that order. For nested ones the problem is NP-hard: [`orders`]
//! searches, and [`relaxed`] proves how much could be left.

mod choice;
mod convoy;
mod facet;
mod kicks;
mod orders;
mod outlay;
mod paces;
mod relaxed;
mod sleeper;
mod timing;

use super::solution::{Course, PROVEN, Solution};
use crate::error::Result;
use crate::model::{Lane, Problem, Windows};
use crate::numeric::Sum;
use crate::shape::{Profile, RawBlock};
use choice::{Bedtimes, choose};
use convoy::Convoy;
use orders::{Itinerary, OrderSearch};
use paces::Paces;
use sleeper::Sleeper;

/// Up to this many jobs, time goes into the last digits of a plan and of its bound.
const FEW_JOBS: usize = 1000;

/// On more jobs, the search for an order stops this close to the bound.
const CLOSE_ENOUGH: f64 = 1e-3;

/// How finely a law is followed at first, and on few jobs in the end.
const STEPS: u32 = 24;
const FINE_STEPS: u32 = 96;

/// The cheapest plan that is found, and an energy that no plan beats. Every job must be due.
pub(crate) fn cheapest<'a>(problem: &Problem, lanes: &[Lane<'a>]) -> Result<(Solution<'a>, f64)> {
    let last_due = lanes.iter().map(|lane| problem.windows(&lane.jobs).last_due());
    let span = problem.origin..last_due.fold(problem.horizon.unwrap_or(problem.origin), f64::max);
    let unused = (problem.cores() - lanes.len()) as f64;
    let mut bound = Sum::from(unused * problem.ledger().resting(span.clone()).0);
    let core = Sleeper::new(problem, span);
    let course = |lane: &Lane<'_>| {
        let windows = problem.windows(&lane.jobs);
        let (convoy, blocks, least) = plan_lane(&core, windows);
        bound += least;
        let finish = blocks.last().map_or(problem.origin, |block| block.end);
        let sequence = timing::sequence(&core, &convoy, windows.len(), &blocks);
        Course::Ideal(Profile::given(sequence, windows.limits, finish.into()))
    };
    let solution = Solution::of_courses(problem, lanes, lanes.iter().map(course).collect())?;
    let bound = bound.value().max(0.0).min(solution.energy);
    Ok((solution, bound))
}

/// The order of one lane's work, its speeds, and the bound.
fn plan_lane(core: &Sleeper<'_>, windows: Windows<'_>) -> (Convoy, Vec<RawBlock>, f64) {
    let (is_small, is_ordered) = (windows.len() <= FEW_JOBS, windows.is_ordered());
    let ideal = Profile::unhurried(windows).speeds(windows);
    let paces = core.paces(STEPS, &ideal, &[]);
    let sleeps_of = |convoy: &Convoy, paces: &Paces| choose(convoy, paces, &core.states, &core.span);
    let close = if is_small { PROVEN / 2.0 } else { CLOSE_ENOUGH };
    let mut bound = core.with_free_wakings(windows, &ideal);
    let Itinerary { convoy, bedtimes } = if is_ordered {
        let convoy = Convoy::of(windows, windows.work.iter().copied().enumerate());
        Itinerary { bedtimes: sleeps_of(&convoy, &paces), convoy }
    } else {
        let search = OrderSearch::new(core, &paces, windows, &ideal);
        let first = search.first();
        if bound * (1.0 + close) < first.energy() {
            bound = bound.max(relaxed::bound(core, &paces, windows, first.energy() / (1.0 + close)));
        }
        search.improve(first, bound * (1.0 + close))
    };
    let mut blocks_for = |bedtimes: Bedtimes| {
        bound = if is_ordered { bound.max(bedtimes.energy) } else { bound };
        timing::speeds_between(&convoy, &timing::time_naps(core, &convoy, &bedtimes.naps))
    };
    let mut blocks = blocks_for(bedtimes);
    if is_small && Paces::exact(core.power).is_none() {
        // Tangents at the plan's own speeds prove it, unless other sleeps come very close.
        let mut used: Vec<f64> = blocks.iter().map(|block| block.speed).collect();
        used.truncate(2 * FINE_STEPS as usize);
        let paces = core.paces(FINE_STEPS, &ideal, &used);
        let bedtimes = sleeps_of(&convoy, &paces);
        let enough = bedtimes.energy / (1.0 + close);
        blocks = blocks_for(bedtimes);
        bound = if is_ordered { bound } else { bound.max(relaxed::bound(core, &paces, windows, enough)) };
    }
    (convoy, blocks, bound)
}
