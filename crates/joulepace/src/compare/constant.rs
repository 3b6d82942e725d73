//! The cheapest single speed that meets the limits, for plain jobs on cores that only idle.
//!
//! At speed s, work W takes W × (power(s) − idle) / s above idling, and all cores idle until the
//! finish. Both terms are convex in 1 / s, so a law has one cheapest speed. A table's points are
//! each priced, because one that is off the envelope can still be the best to stay at.

use crate::model::{Cost, Lane, Limits, Problem, Windows};
use crate::numeric::{Sum, first_where, tick};
use crate::shape::{Hull, Profile};
use crate::solve::race::{self, total_work};

/// A planned speed this many times the critical one is not just that, rounded.
const CLEARLY_ABOVE: f64 = 1.01;

/// The speed for `lanes`, which top speed must be enough for, and its energy. With `mean_latency`, it
/// reaches that too. `planned` is the highest speed of their plan of least energy, which spares passes.
pub(super) fn cheapest(
    problem: &Problem,
    lanes: &[Lane<'_>],
    mean_latency: Option<f64>,
    planned: Option<f64>,
) -> (f64, f64) {
    let reaches_mean = |speed| mean_latency.is_none_or(|mean| excess_latency(lanes, speed, mean) <= 0.0);
    let (power, points, work) = (problem.power(), problem.power().points(), total_work(lanes));
    // The finish matters only where it adds to the energy.
    let endings = Endings::new(if problem.time_costs_energy() { lanes } else { &[] });
    let priced = |speed: f64| {
        let cost = Cost::lasting(work / speed, power.at(speed).unwrap_or(f64::INFINITY) * work / speed);
        let finish =
            if endings.0.is_empty() { problem.origin.into() } else { endings.at(speed).finish(speed) };
        (speed, problem.ledger().total(cost, finish))
    };
    if points.is_empty() {
        // A plan outruns its deadlines only to save idling, and on one core only up to the critical speed.
        let is_needed = |speed| {
            !problem.time_costs_energy() || problem.cores() == 1 && speed > CLEARLY_ABOVE * power.critical()
        };
        let unlimited = || cheapest_from(problem, &endings, work, power.floor());
        let peak = planned.filter(|&speed| is_needed(speed) || speed <= unlimited());
        let least = power.running_speed(peak.unwrap_or_else(|| peak_speed(problem, lanes)));
        return priced(cheapest_from(problem, &endings, work, first_from(least, power.top(), reaches_mean)));
    }
    let all: Vec<_> = points.iter().map(|point| priced(point.speed)).collect();
    let enough = planned.unwrap_or(f64::INFINITY).min(power.top());
    let (slower, faster) = all.split_at(all.partition_point(|&(speed, _)| speed < enough));
    let best = least_of(faster);
    // Each of these takes a pass to try. Beside a plan's speed, the fastest is most often too slow.
    let cheaper: Vec<_> = slower.iter().copied().filter(|point| point.1 <= best.1).collect();
    let is_too_slow =
        |&(speed, _): &(f64, f64)| !(race::is_feasible(lanes, problem.limits, speed) && reaches_mean(speed));
    if cheaper.last().is_none_or(is_too_slow) {
        return best;
    }
    least_of(&cheaper[cheaper[..cheaper.len() - 1].partition_point(is_too_slow)..])
}

/// Of some speeds with their energies, the slowest of those with the least.
fn least_of(points: &[(f64, f64)]) -> (f64, f64) {
    points.iter().fold(points[0], |best, &point| if point.1 < best.1 { point } else { best })
}

/// As [`first_where`], but with one trial where `low` itself will do.
fn first_from(low: f64, high: f64, holds: impl Fn(f64) -> bool) -> f64 {
    if holds(low) { low } else { first_where(low, high, holds) }
}

/// The speed of the densest interval: the least that meets every deadline.
fn peak_speed(problem: &Problem, lanes: &[Lane<'_>]) -> f64 {
    lanes.iter().map(|lane| problem.windows(&lane.jobs)).fold(0.0, |peak, windows| {
        Profile::unhurried(windows).fold_blocks(windows, peak, |peak: f64, block| peak.max(block.speed))
    })
}

/// How far the latencies of jobs that run in release order at `speed` are above `mean`, in all.
pub(super) fn excess_latency(lanes: &[Lane<'_>], speed: f64, mean: f64) -> f64 {
    // The mean to reach was measured between rounded instants.
    let excess = |(release, latency): (f64, f64)| latency - mean - tick(release, release + mean);
    race::latencies(lanes, speed).map(excess).sum::<Sum>().value()
}

/// A law's cheapest speed from `least` up, which is no lower than the floor.
fn cheapest_from(problem: &Problem, endings: &Endings, work: f64, least: f64) -> f64 {
    if !problem.time_costs_energy() {
        return least;
    }
    let power = problem.power();
    let (idle, cores) = (power.idle(), problem.cores() as f64);
    // Going faster costs more on all the work, and saves idling only through the last busy stretch.
    let faster_pays =
        |speed| work * (power.saving_per_second(speed) + idle) < cores * idle * endings.at(speed).work;
    first_from(least, power.top(), |speed| !faster_pays(speed))
}

/// A core's last busy stretch.
#[derive(Clone, Copy, Default)]
struct Ending {
    start: f64,
    work: f64,
    /// Above this speed, the core idles once more after `start`.
    fastest: f64,
}

impl Ending {
    fn finish(self, speed: f64) -> Sum {
        Sum::from(self.start) + self.work / speed
    }
}

/// Each lane's last busy stretch at every speed, fastest first. They start at the hull's corners.
struct Endings(Vec<Vec<Ending>>);

impl Endings {
    fn new(lanes: &[Lane<'_>]) -> Self {
        let of_lane = |lane: &Lane<'_>| {
            let windows = Windows::new(&lane.jobs, Limits::NONE);
            let hull = Hull::new(windows);
            let last = Ending {
                start: windows.last_release(),
                work: windows.work_of(hull.end()..windows.len()),
                fastest: f64::INFINITY,
            };
            let blocks = hull.blocks(windows);
            let blocks =
                blocks.map(|block| Ending { start: block.start, work: block.work, fastest: block.speed });
            let mut endings: Vec<Ending> = blocks.chain([last]).collect();
            endings.reverse();
            let mut later_work = Sum::default();
            for ending in &mut endings {
                later_work += ending.work;
                ending.work = later_work.value();
            }
            endings
        };
        Self(lanes.iter().map(of_lane).collect())
    }

    /// The stretch that ends last at `speed`.
    fn at(&self, speed: f64) -> Ending {
        let of_lanes = self.0.iter().map(|lane| lane[lane[1..].partition_point(|end| end.fastest >= speed)]);
        of_lanes.max_by(|a, b| a.finish(speed).since(b.finish(speed)).total_cmp(&0.0)).unwrap_or_default()
    }
}
