//! From a goal to the solvers' terms, and from their refusals back to the goal's.

use std::cmp::Reverse;

use super::{dealing, race};
use crate::error::{Error, Result};
use crate::message;
use crate::message::{Message, option};
use crate::model::{Aim, Goal, Jobs, Limits, Machine, Objective, Problem, Windows};
use crate::numeric::tick;

pub(crate) fn pose(jobs: &Jobs<'_>, machine: &Machine, goal: &Goal) -> Result<Problem> {
    goal.validate()?;
    require_existing_cores(jobs, machine.cores)?;
    jobs.require_tables(machine)?;
    let (origin, none) = (jobs.first_release(), f64::INFINITY);
    let limits = Limits { latency: goal.max_latency.unwrap_or(none), end: goal.finish_by.unwrap_or(none) };
    let mut duration = goal.duration;
    if goal.lifetime.is_some()
        && goal.slowdown.is_none()
        && Windows::new(jobs, Limits { latency: none, ..limits }).last_due() == none
        && let gaps @ 1.. = jobs.release().chunk_by(|a, b| a == b).count() - 1
    {
        // The trace stands for a life in which it repeats.
        duration.get_or_insert((jobs.last_release() - origin) * (1.0 + 1.0 / gaps as f64));
    }
    let mut horizon = duration.map(|seconds| origin + seconds);
    let mut limits = limits.ending(horizon.unwrap_or(none));
    if let Some(slowdown) = goal.slowdown {
        let fastest = race::fastest_finish(jobs, machine)?.ok_or_else(|| {
            let cause = " compares with top speed, and this processor has none; set ";
            Error::invalid(message!(option("slowdown"), cause, option("max_speed")))
        })?;
        let end = (fastest + slowdown * fastest.since(origin)).value();
        limits = limits.ending(Windows::new(jobs, limits).after_last_release(end));
    }
    let staying_on = [
        ("stay_on", goal.stay_on),
        ("sleep", !machine.sleep.is_empty()),
        ("price", goal.price.is_some()),
        ("lifetime", goal.lifetime.is_some()),
    ];
    if let Some((name, _)) = staying_on.into_iter().find(|&(_, is_given)| is_given && horizon.is_none()) {
        require_time_limits(jobs, limits, || message!(option(name), " a last time limit to count to"))?;
        horizon = Some(Windows::new(jobs, limits).last_due());
    }
    let (machine, price) = (machine.clone(), goal.price.clone());
    let problem = Problem { machine, limits, origin, horizon, has_duration: duration.is_some(), price };
    require_prices(&problem, jobs)?;
    Ok(problem)
}

/// The goal's budget, or the joules that its lifetime allows for the time that is counted.
pub(crate) fn budget_of(goal: &Goal, problem: &Problem) -> Option<f64> {
    goal.budget.or_else(|| Some(goal.battery? / goal.lifetime? * (problem.horizon? - problem.origin)))
}

pub(crate) fn aim(goal: &Goal, problem: &Problem, jobs: &Jobs<'_>) -> Result<Aim> {
    match (budget_of(goal, problem), goal.objective) {
        (Some(budget), objective) => Ok(Aim::Spend(budget, objective)),
        (None, Objective::Makespan) => {
            require_time_limits(jobs, problem.limits, || {
                message!("a ", option("budget"), ", or a time limit")
            })?;
            Ok(Aim::LeastEnergy)
        }
        (None, _) if goal.price.is_some() => {
            let cause = message!(option("price"), " has the cost minimized; leave out ", option("minimize"));
            Err(Error::invalid(cause))
        }
        (None, _) => {
            let cause = " says what a budget buys; give a ";
            Err(Error::invalid(message!(option("minimize"), cause, option("budget"), " too")))
        }
    }
}

/// There must be a price wherever energy may be used: in each window, and between them if idling draws power.
pub(crate) fn require_prices(problem: &Problem, jobs: &Jobs<'_>) -> Result<()> {
    let (Some(price), Some(horizon)) = (&problem.price, problem.horizon) else { return Ok(()) };
    let (windows, rounding) = (problem.windows(jobs), tick(problem.origin, horizon));
    let mut gap = price.first_gap(problem.origin..horizon, rounding);
    if gap.is_some() && problem.power().idle() == 0.0 {
        let mut covered = problem.origin;
        gap = (0..jobs.len()).find_map(|job| {
            let start = covered.max(windows.release[job]);
            covered = covered.max(windows.due(job));
            price.first_gap(start..covered, rounding)
        });
    }
    gap.map_or(Ok(()), |gap| Err(Error::NoPrice { start: gap.start, end: gap.end }))
}

/// The solvers know one end and one core's jobs at a time. Says which of the goal's limits is too
/// early, and which jobs of all cores are in the way.
pub(crate) fn in_terms_of(goal: &Goal, problem: &Problem, jobs: &Jobs<'_>, mut error: Error) -> Error {
    let Error::NoPlan(why) = &mut error else { return error };
    if let (Some(end), Some(seconds)) = (why.finish_by, goal.duration) {
        let needed = end - problem.origin;
        let needed = if problem.origin + needed < end { needed.next_up() } else { needed };
        why.duration = Some(needed).filter(|_| problem.origin + seconds < end);
        why.finish_by = goal.finish_by.filter(|&given| given < end).map(|_| end);
    }
    if let (Some(battery), Some(_), Some(horizon)) = (goal.battery, goal.lifetime, problem.horizon) {
        why.lifetime = why.budget.take().map(|joules| battery / joules * (horizon - problem.origin));
    }
    // One core's need is then the least possible, but only because of all the jobs in its stretch of time.
    if let Some(overload) =
        why.overload.as_mut().filter(|_| dealing::share_cores_in_turn(jobs, problem.cores()))
    {
        let windows = problem.windows(jobs);
        let is_inside =
            |&job: &usize| overload.start <= windows.release[job] && windows.due(job) <= overload.end;
        let is_short = |&job: &usize| overload.speed.is_some() || windows.due(job) <= windows.release[job];
        let inside = (0..jobs.len()).filter(is_inside).filter(is_short);
        overload.jobs = inside.map(|job| jobs.input_index(job)).collect();
    }
    error
}

fn require_existing_cores(jobs: &Jobs<'_>, cores: usize) -> Result<()> {
    let pinned = jobs.core().unwrap_or_default().iter().enumerate();
    match pinned.max_by_key(|&(position, core)| (core, Reverse(position))) {
        Some((position, &core)) if core as usize >= cores => {
            let remedy = format!(" is {cores} and they count from 0; raise it to {}", u64::from(core) + 1);
            let message = message!("is on core {core}, but ", option("cores"), remedy);
            Err(Error::invalid_job(jobs.input_index(position), message))
        }
        _ => Ok(()),
    }
}

fn require_time_limits(jobs: &Jobs<'_>, limits: Limits, wanted: impl Fn() -> Message) -> Result<()> {
    if limits.end.is_finite() || limits.latency.is_finite() {
        return Ok(());
    }
    let limits = ["finish_by", "max_latency", "slowdown"].map(option).into_iter();
    let remedy = limits.fold(message!("give ", wanted(), ": "), |all, limit| message!(all, limit, ", "));
    let remedy = message!(remedy, option("duration"), " or a deadline for every job");
    let Some(deadlines) = jobs.deadline() else {
        return Err(Error::invalid(message!("the jobs have no time limit; ", remedy)));
    };
    deadlines.iter().position(|deadline| deadline.is_infinite()).map_or(Ok(()), |position| {
        Err(Error::invalid_job(jobs.input_index(position), message!("has no time limit; ", remedy)))
    })
}
