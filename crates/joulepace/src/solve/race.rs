//! Running at one speed whenever there is work: what top speed can and cannot do.

use std::ops::Range;

use super::dealing;
use super::solution::{Course, Solution};
use super::timeline::is_gap;
use crate::error::Result;
use crate::model::{Jobs, Lane, Limits, Machine, Piece, Problem, Windows};
use crate::numeric::{Sum, first_where, tick};
use crate::shape::{Hull, earliest_deadline_first};

/// When the last lane is done at `speed`.
pub(crate) fn finish(lanes: &[Lane<'_>], speed: f64) -> Sum {
    let finishes = lanes.iter().map(|lane| lane_finish(Windows::new(&lane.jobs, Limits::NONE), speed));
    finishes.max_by(|a, b| a.value().total_cmp(&b.value())).unwrap_or_default()
}

/// When all jobs are done at top speed, if there is one.
pub(super) fn fastest_finish(jobs: &Jobs<'_>, machine: &Machine) -> Result<Option<Sum>> {
    let Some(top) = machine.power.top_speed() else { return Ok(None) };
    Ok(Some(match jobs.own_curves(machine) {
        None => finish(&dealing::racing_lanes(jobs, machine), top),
        Some(_) => {
            let timed = jobs.timed_at(|kind| machine.of_kind(kind).top())?;
            finish(&dealing::racing_lanes(&timed, &machine.at_unit_speed()), 1.0)
        }
    }))
}

fn lane_finish(windows: Windows<'_>, speed: f64) -> Sum {
    let last = Hull::new(windows).close(windows, f64::INFINITY, speed);
    Sum::from(last.start) + last.work / speed
}

/// The energy of running at top speed and then idling, if there is a top speed.
pub(crate) fn energy(problem: &Problem, lanes: &[Lane<'_>]) -> Option<f64> {
    let (top, ledger) = (problem.power().top_speed()?, problem.ledger());
    Some(ledger.total(ledger.running(total_work(lanes), top), finish(lanes, top)))
}

pub(crate) fn total_work(lanes: &[Lane<'_>]) -> f64 {
    lanes.iter().map(|lane| lane.jobs.total_work()).sum()
}

/// Whether any schedule of `lanes` meets `limits` with speeds up to `top`, which may be infinite.
pub(crate) fn is_feasible(lanes: &[Lane<'_>], limits: Limits, top: f64) -> bool {
    lanes
        .iter()
        .map(|lane| Windows::new(&lane.jobs, limits))
        .all(|windows| !windows.has_empty_window() && (top == f64::INFINITY || meets_deadlines(windows, top)))
}

pub(crate) fn meets_deadlines(windows: Windows<'_>, speed: f64) -> bool {
    all_late_by(windows, speed, |seconds| seconds <= 0.0)
}

/// The most seconds that a job is late at `speed`; at most 0 if all are in time.
pub(crate) fn lateness(lanes: &[Lane<'_>], limits: Limits, speed: f64) -> f64 {
    let mut most = f64::NEG_INFINITY;
    for lane in lanes {
        all_late_by(Windows::new(&lane.jobs, limits), speed, |seconds| {
            most = most.max(seconds);
            true
        });
    }
    most
}

/// Whether the lateness of each job that can be the latest `holds`. What rounding explains counts as 0.
#[inline]
fn all_late_by(windows: Windows<'_>, speed: f64, mut holds: impl FnMut(f64) -> bool) -> bool {
    let mut of_end = |(job, end): (usize, f64)| {
        let late = end - windows.due(job);
        holds(if late > 0.0 && late <= tick(windows.release[0], end) { 0.0 } else { late })
    };
    if windows.has_common_end() {
        windows.due(0) == f64::INFINITY || of_end((0, lane_finish(windows, speed).value()))
    } else if windows.is_ordered() {
        ends_in_order(windows, speed).map(Sum::value).enumerate().all(of_end)
    } else {
        earliest_deadline_first(windows, |_| speed).lineup(windows).ends().all(of_end)
    }
}

/// Gives `visit` each stretch in which a core is busy, when each job runs at once for its `seconds`.
#[inline]
pub(crate) fn for_each_burst(
    release: &[f64],
    seconds: impl Fn(usize) -> f64,
    mut visit: impl FnMut(Range<f64>),
) {
    let (mut start, mut now) = (release[0], Sum::from(release[0]));
    for (job, &release) in release.iter().enumerate() {
        if now.since(release) < 0.0 {
            visit(start..now.value());
            (start, now) = (release, release.into());
        }
        now += seconds(job);
    }
    visit(start..now.value());
}

/// Whether a plan would count the time `between` two bursts.
#[inline]
pub(crate) fn is_pause(problem: &Problem, between: Range<f64>) -> bool {
    is_gap(problem.origin, between)
}

/// The highest ideal speed of a `solution` for cores with clocks of their own, unless its pieces are written.
pub(crate) fn highest_speed(problem: &Problem, solution: &Solution<'_>) -> Option<f64> {
    solution.lanes.iter().zip(&solution.courses).try_fold(0.0, |highest, (lane, course)| {
        let Course::Ideal(profile) = course else { return None };
        Some(profile.fold_blocks(problem.windows(&lane.jobs), highest, |highest: f64, block| {
            highest.max(block.speed)
        }))
    })
}

/// A policy's `schedule` for the lanes of `rival`, as a solution with that one's bound.
pub(crate) fn as_solution<'a>(
    problem: &Problem,
    rival: &Solution<'a>,
    schedule: &[Piece],
) -> Result<Solution<'a>> {
    let mut positions = vec![0; schedule.iter().map(|piece| piece.job + 1).max().unwrap_or(0)];
    for Lane { jobs, .. } in &rival.lanes {
        (0..jobs.len()).for_each(|position| positions[jobs.input_index(position)] = position);
    }
    let in_lane = |piece: &Piece| Piece { job: positions[piece.job], core: 0, ..*piece };
    let pieces = schedule.chunk_by(|a, b| a.core == b.core).map(|core| core.iter().map(in_lane).collect());
    Ok(Solution {
        lower_bound: rival.lower_bound,
        ..Solution::written(problem, &rival.lanes, pieces.collect())?
    })
}

fn ends_in_order(windows: Windows<'_>, speed: f64) -> impl Iterator<Item = Sum> {
    let mut now = Sum::from(windows.release[0]);
    windows.release.iter().zip(windows.work).map(move |(&release, work)| {
        now = now.at_least(release) + work / speed;
        now
    })
}

/// Each job's release, and its latency at `speed` in release order.
pub(crate) fn latencies(lanes: &[Lane<'_>], speed: f64) -> impl Iterator<Item = (f64, f64)> {
    lanes.iter().flat_map(move |lane| {
        let ends = ends_in_order(Windows::new(&lane.jobs, Limits::NONE), speed);
        ends.zip(lane.jobs.release()).map(|(end, &release)| (release, end.since(release)))
    })
}

/// The longest latency at `speed` in release order, which no other order beats.
pub(crate) fn latency_in_order(lanes: &[Lane<'_>], speed: f64) -> f64 {
    latencies(lanes, speed).map(|(_, latency)| latency).fold(0.0, f64::max)
}

/// The least latency limit that `top` speed can meet along with the jobs' deadlines, which must be
/// feasible. With no top speed, it is the least that the clock resolves.
pub(crate) fn least_latency(lanes: &[Lane<'_>], top: f64) -> f64 {
    let resolution = |lane: &Lane<'_>| tick(lane.jobs.first_release(), lane.jobs.last_release());
    let least = lanes.iter().map(resolution).fold(1e-100, f64::max);
    if top == f64::INFINITY {
        return least;
    }
    let least = least.max(latency_in_order(lanes, top));
    let meets = |latency| is_feasible(lanes, Limits::NONE.within(latency), top);
    if lanes.iter().all(|lane| lane.jobs.deadline().is_none()) || meets(least) {
        return least;
    }
    let origin = lanes.iter().map(|lane| lane.jobs.first_release()).fold(f64::INFINITY, f64::min);
    first_where(least, finish(lanes, top).since(origin).max(least), meets)
}
