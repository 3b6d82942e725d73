//! Why time limits cannot be met, and which ones could.

use crate::error::{NoPlan, Overload};
use crate::model::{Jobs, Lane, Limits, Problem};
use crate::shape::Profile;
use crate::solve::race;

/// `None` if the limits can be met. Otherwise why not, and the nearest problem that has a plan.
pub(super) fn refusal(problem: &Problem, lanes: &[Lane<'_>]) -> Option<(NoPlan, Option<Problem>)> {
    let (limits, top) = (problem.limits, problem.power().top());
    let meets = |limits| race::is_feasible(lanes, limits, top);
    if meets(limits) {
        return None;
    }
    let mut no_plan = NoPlan { overload: worst_overload(problem, lanes), ..NoPlan::default() };
    if !meets(Limits::NONE) {
        // No other limit would help, so the deadlines must be what the answer is about.
        if no_plan.overload.as_ref().is_some_and(|overload| overload.speed.is_none()) {
            no_plan.overload = worst_overload(&problem.under(Limits::NONE), lanes);
        }
        return Some((no_plan, None));
    }
    if !meets(Limits::NONE.within(limits.latency)) {
        no_plan.max_latency = Some(race::least_latency(lanes, top));
    }
    if !meets(Limits::NONE.ending(limits.end)) {
        no_plan.finish_by = Some(finish_that_would_do(lanes, top));
    }
    let latency = no_plan.max_latency.unwrap_or(limits.latency);
    let mut eased = problem.under(Limits { latency, end: no_plan.finish_by.unwrap_or(limits.end) });
    let last_dues = lanes.iter().map(|lane| eased.windows(&lane.jobs).last_due());
    let counted = problem.horizon.filter(|_| problem.has_duration).unwrap_or(problem.origin);
    eased.horizon = eased.horizon.and(Some(last_dues.fold(counted, f64::max)));
    Some((no_plan, meets(eased.limits).then_some(eased)))
}

/// With no top speed any instant after the last release would do, and none is the earliest. The
/// finish at the trace's mean speed is one that a user might want.
fn finish_that_would_do(lanes: &[Lane<'_>], top: f64) -> f64 {
    let last_release = lanes.iter().map(|lane| lane.jobs.last_release()).fold(f64::NEG_INFINITY, f64::max);
    let mean_speed = |lane: &Lane<'_>| lane.jobs.total_work() / (last_release - lane.jobs.first_release());
    let fastest_mean = lanes.iter().map(mean_speed).filter(|speed| speed.is_finite()).reduce(f64::max);
    let speed = if top.is_finite() { top } else { fastest_mean.unwrap_or(1.0) };
    race::finish(lanes, speed).value().max(last_release.next_up())
}

pub(in crate::solve) fn worst_overload(problem: &Problem, lanes: &[Lane<'_>]) -> Option<Overload> {
    let needed = |overload: &Overload| overload.speed.unwrap_or(f64::INFINITY);
    lanes.iter().map(|lane| densest(problem, &lane.jobs)).max_by(|a, b| needed(a).total_cmp(&needed(b)))
}

/// The jobs with no time at all if there are any, or else the first stretch at the highest speed.
fn densest(problem: &Problem, jobs: &Jobs<'_>) -> Overload {
    let (windows, all) = (problem.windows(jobs), 0..jobs.len());
    if windows.has_empty_window() {
        let timeless: Vec<usize> = all.filter(|&job| windows.due(job) <= windows.release[job]).collect();
        return overload_of(problem, jobs, &timeless, None);
    }
    let speeds = Profile::unhurried(windows).speeds(windows);
    let peak = speeds.iter().copied().fold(0.0, f64::max);
    let fastest = windows.first_chain(all.filter(|&job| speeds[job] == peak));
    overload_of(problem, jobs, &fastest, peak.is_finite().then_some(peak))
}

/// The jobs at `positions`, which need `speed`, as a refusal names them.
pub(in crate::solve) fn overload_of(
    problem: &Problem,
    jobs: &Jobs<'_>,
    positions: &[usize],
    speed: Option<f64>,
) -> Overload {
    let windows = problem.windows(jobs);
    Overload {
        start: positions.iter().map(|&job| windows.release[job]).fold(f64::INFINITY, f64::min),
        end: positions.iter().map(|&job| windows.due(job)).fold(f64::NEG_INFINITY, f64::max),
        jobs: positions.iter().map(|&job| jobs.input_index(job)).collect(),
        speed,
        seconds: None,
    }
}
