//! Why time limits cannot be met, and which ones could.

use super::{Aim, Lane, Problem, race, solve};
use crate::error::{Error, NoPlan, Overload, Result};
use crate::profile::Profile;
use crate::windows::{Limits, Windows};

/// Refuses time limits that no amount of energy meets.
pub(crate) fn require_feasible(problem: &Problem, lanes: &[Lane<'_>], aim: Aim) -> Result<()> {
    let (limits, top) = (problem.limits, problem.processor.top());
    let meets = |limits| race::is_feasible(lanes, limits, top);
    if meets(limits) {
        return Ok(());
    }
    let mut no_plan = NoPlan { overload: worst_overload(problem, lanes), ..NoPlan::default() };
    if !meets(Limits::NONE) {
        // No other limit would help, so the deadlines must be what the answer is about.
        if no_plan.overload.as_ref().is_some_and(|overload| overload.speed.is_none()) {
            no_plan.overload = worst_overload(&problem.under(Limits::NONE), lanes);
        }
        return Err(no_plan.into());
    }
    if !meets(Limits::NONE.within(limits.latency)) {
        no_plan.max_latency = Some(race::least_latency(lanes, top));
    }
    if !meets(Limits::NONE.ending(limits.end)) {
        no_plan.finish_by = Some(finish_that_would_do(lanes, top));
    }
    if let Aim::Spend(..) = aim {
        let latency = no_plan.max_latency.unwrap_or(limits.latency);
        let mut eased = problem.under(Limits { latency, end: no_plan.finish_by.unwrap_or(limits.end) });
        let last_due = lanes.iter().map(|lane| eased.windows(lane).last_due()).fold(problem.origin, f64::max);
        eased.horizon = eased.horizon.and(Some(last_due));
        if meets(eased.limits)
            && let Err(Error::NoPlan(still)) = solve(&eased, lanes, aim)
        {
            no_plan.budget = still.budget;
        }
    }
    Err(no_plan.into())
}

/// With no top speed any instant after the last release would do, and none is the earliest. The
/// finish at the trace's mean speed is one that a user might want.
fn finish_that_would_do(lanes: &[Lane<'_>], top: f64) -> f64 {
    let last_release = lanes.iter().map(|lane| lane.jobs.last_release()).fold(f64::NEG_INFINITY, f64::max);
    let mean_speed = |lane: &Lane<'_>| lane.jobs.total_work() / (last_release - lane.jobs.first_release());
    let speed = match top.is_finite() {
        true => top,
        false => {
            lanes.iter().map(mean_speed).filter(|speed| speed.is_finite()).reduce(f64::max).unwrap_or(1.0)
        }
    };
    race::finish(lanes, speed).value().max(last_release.next_up())
}

pub(crate) fn worst_overload(problem: &Problem, lanes: &[Lane<'_>]) -> Option<Overload> {
    let needed = |overload: &Overload| overload.speed.unwrap_or(f64::INFINITY);
    lanes
        .iter()
        .map(|lane| densest(problem.windows(lane), lane))
        .max_by(|a, b| needed(a).total_cmp(&needed(b)))
}

/// The jobs with no time at all if there are any, or else the first stretch at the highest speed.
fn densest(windows: Windows<'_>, lane: &Lane<'_>) -> Overload {
    let all = 0..windows.len();
    let (jobs, speed): (Vec<usize>, _) = if windows.has_empty_window() {
        (all.filter(|&job| windows.due(job) <= windows.release[job]).collect(), None)
    } else {
        let speeds = Profile::unhurried(windows).speeds(windows);
        let peak = speeds.iter().copied().fold(0.0, f64::max);
        let mut end: Option<f64> = None;
        let overlapping = all.filter(|&job| speeds[job] == peak).take_while(|&job| {
            let overlaps = end.is_none_or(|end| windows.release[job] < end);
            end = Some(end.map_or(windows.due(job), |end| end.max(windows.due(job))));
            overlaps
        });
        (overlapping.collect(), Some(peak).filter(|peak| peak.is_finite()))
    };
    Overload {
        start: jobs.iter().map(|&job| windows.release[job]).fold(f64::INFINITY, f64::min),
        end: jobs.iter().map(|&job| windows.due(job)).fold(f64::NEG_INFINITY, f64::max),
        jobs: jobs.into_iter().map(|job| lane.jobs.input_index(job)).collect(),
        speed,
    }
}
