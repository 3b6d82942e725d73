//! The online policies, simulated plainly: each step looks at every job.

use joulepace::{Policy, Processor};

use crate::support::Case;

pub(crate) struct Simulated {
    pub(crate) energy: f64,
    /// When each job is done, at ideal speeds.
    pub(crate) ends: Vec<f64>,
}

/// The speed whose work costs least above idling, of those that the processor has.
fn slowest_useful(processor: &Processor) -> f64 {
    if let Some(point) = processor.points().iter().find(|point| processor.is_efficient(point)) {
        return point.speed;
    }
    let cost = |speed: f64| processor.power(speed).map(|power| (power - processor.idle_power()) / speed);
    let (mut slow, mut fast) = (1e-30, processor.top_speed().unwrap_or(1e3));
    for _ in 0..100 {
        let middle = f64::sqrt(slow * fast);
        let faster_costs_more =
            |here| cost(middle * (1.0 + 1e-7)).is_none_or(|faster| faster >= here - 1e-15 * f64::abs(here));
        *(if cost(middle).is_some_and(faster_costs_more) { &mut fast } else { &mut slow }) = middle;
    }
    fast
}

/// The power of a mean speed: on a table, that of the cheapest mix of two points.
fn mean_power(processor: &Processor, speed: f64) -> f64 {
    let points = processor.points();
    let pairs = points.iter().flat_map(|slow| points.iter().map(move |fast| (slow, fast)));
    let mixes = pairs.filter(|(slow, fast)| slow.speed < speed && speed < fast.speed).map(|(slow, fast)| {
        slow.power + (fast.power - slow.power) * (speed - slow.speed) / (fast.speed - slow.speed)
    });
    mixes.chain(processor.power(speed)).fold(f64::INFINITY, f64::min)
}

/// All deadlines must be finite.
pub(crate) fn simulate(case: &Case, processor: &Processor, policy: Policy) -> Simulated {
    let Case { release, work, deadline } = case;
    let (floor, top) = (slowest_useful(processor), processor.top_speed().unwrap_or(f64::INFINITY));
    let all = || 0..work.len();
    let (mut left, mut ends) = (work.clone(), vec![f64::NAN; work.len()]);
    let (mut now, mut energy) = (release[0], 0.0);
    while ends.iter().any(|end| end.is_nan()) {
        let events = release.iter().chain(deadline).copied();
        let event = events.filter(|&time| time > now).fold(f64::INFINITY, f64::min);
        let waiting: Vec<usize> = all().filter(|&job| release[job] <= now && ends[job].is_nan()).collect();
        let Some(&job) = waiting.iter().min_by(|&&a, &&b| deadline[a].total_cmp(&deadline[b])) else {
            energy += processor.idle_power() * (event - now);
            now = event;
            continue;
        };
        let due_by =
            |end: f64| waiting.iter().filter(|&&job| deadline[job] <= end).map(|&job| left[job]).sum::<f64>();
        let wanted = match policy {
            _ if deadline[job] <= now => top,
            Policy::AverageRate => all()
                .filter(|&job| release[job] <= now && now < deadline[job])
                .map(|job| work[job] / (deadline[job] - release[job]))
                .sum(),
            _ => waiting.iter().map(|&job| due_by(deadline[job]) / (deadline[job] - now)).fold(0.0, f64::max),
        };
        let speed = wanted.clamp(floor, top);
        let seconds = (left[job] / speed).min(event - now);
        if speed.is_finite() {
            energy += mean_power(processor, speed) * seconds;
        }
        let reaches_event = seconds == event - now;
        left[job] -= speed * seconds;
        now = if reaches_event { event } else { now + seconds };
        if !reaches_event || left[job] <= 1e-10 * work[job] {
            ends[job] = now;
        }
    }
    Simulated { energy, ends }
}
