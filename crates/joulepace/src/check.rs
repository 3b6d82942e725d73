//! Judges any schedule: is it valid, and how far is it from the best possible?
//!
//! The replay shares no code with the solvers. The bound takes prices from them, but holds
//! whatever the prices are.

use crate::error::{Error, Result};
use crate::model::{Goal, Jobs, Objective, Piece, Processor};
use crate::numeric::tick;
use crate::replay::{Rules, Verdict};
use crate::solve::{Method, aim, bound, budget_of, own_method, pose};

/// Replays `schedule`, whose pieces may come in any order, against the jobs and the goal's limits.
///
/// If the goal minimizes the longest latency, the bound is for the schedule's own longest latency.
/// A bound on the cost is for the goal's limits alone, since waiting for a lower price is what saves.
///
/// ```
/// use joulepace::{Goal, Jobs, Piece, Processor, check};
///
/// let jobs = Jobs::new([0.0], [4.0])?;
/// let uneven = [Piece::new(0, 0.0, 1.0, 3.0), Piece::new(0, 1.0, 2.0, 1.0)];
/// let verdict = check(&jobs, &Processor::default(), &Goal::new().finish_by(2.0), &uneven)?;
/// assert!(verdict.is_valid());
/// assert_eq!((verdict.energy, verdict.energy_bound), (28.0, Some(16.0)));
/// # Ok::<(), joulepace::Error>(())
/// ```
///
/// # Errors
///
/// The goal is out of range, its cost has no least value, or a piece holds a number that is not finite.
/// A schedule that breaks a rule is no error: the verdict lists its violations.
pub fn check(jobs: &Jobs<'_>, processor: &Processor, goal: &Goal, schedule: &[Piece]) -> Result<Verdict> {
    check_within(jobs, processor, goal, schedule, 0.0)
}

/// As [`check`], for a schedule whose times were rounded or measured to `tolerance` seconds.
///
/// That is the error of one instant. It does not add up over pieces: work that the written times hide
/// must find free time nearby, and is charged for.
///
/// # Errors
///
/// As for [`check`], or `tolerance` is negative.
pub fn check_within(
    jobs: &Jobs<'_>,
    processor: &Processor,
    goal: &Goal,
    schedule: &[Piece],
    tolerance: f64,
) -> Result<Verdict> {
    let method = own_method(jobs, &processor.machine, goal)?;
    let problem = pose(jobs, &processor.machine, goal)?;
    let replay =
        Rules { jobs, problem: &problem, budget: budget_of(goal, &problem), tolerance }.replay(schedule)?;
    let mut verdict = replay.verdict;
    // The true finish lies between two floats. The bound is worked out for the later, and moved back.
    let (windows, finish) = (problem.windows(jobs), verdict.finish);
    // The other methods cannot move theirs back, so for them a sliver of a last place does not count.
    let sliver = method.map_or(0.0, |_| 1e-6 * (finish.next_up() - finish));
    let is_later = replay.overrun > sliver && finish < windows.last_due();
    let end = windows.after_last_release(if is_later { finish.next_up() } else { finish });
    let overrun = replay.overrun - (end - finish);
    // A finish that is rounded to just before the horizon is no reason to idle.
    let end = problem
        .horizon
        .filter(|&horizon| horizon - end <= tick(problem.origin, end))
        .map_or(end, |horizon| horizon.max(end));
    let mut limits = problem.limits.ending(end);
    if goal.objective == Objective::MaxLatency && replay.kept_latency > 0.0 {
        limits = limits.within(replay.kept_latency);
    }
    if verdict.finish >= jobs.last_release() {
        let held = problem.under(limits);
        verdict.energy_bound = match method.filter(|_| goal.price.is_none()) {
            Some(method) => bound::by_limits(method, &held, jobs),
            None => bound::least_energy(&held, jobs, overrun),
        };
    }
    if goal.price.is_some() {
        let aim = aim(goal, &problem, jobs)?;
        verdict.cost_bound = method.and_then(|method| bound::by_limits(method, &problem, jobs));
        // Limits that no schedule meets are the verdict's to show. All else that stops a plan stops a check.
        if verdict.cost_bound.is_none()
            && let Err(error) = Method::choose(jobs, &processor.machine, goal)?.0.solve(&problem, jobs, aim)
            && !matches!(error, Error::NoPlan(_))
        {
            return Err(error);
        }
    }
    Ok(verdict)
}
