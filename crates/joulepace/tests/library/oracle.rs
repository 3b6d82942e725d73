//! Slow, plain methods that share nothing with the library.

use crate::support::Case;

/// Each job's optimal speed by Yao, Demers and Shenker's textbook method: take the densest
/// interval, cut it out of time, and repeat. All deadlines must be finite.
pub(crate) fn critical_interval_speeds(case: &Case) -> Vec<f64> {
    let mut times: Vec<f64> = case.release.iter().chain(&case.deadline).copied().collect();
    times.sort_by(f64::total_cmp);
    let place = |time: f64| times.partition_point(|&other| other < time);
    let windows: Vec<_> =
        case.release.iter().zip(&case.deadline).map(|(&r, &d)| (place(r), place(d))).collect();
    let mut free: Vec<f64> = times.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let mut speeds = vec![f64::NAN; windows.len()];
    loop {
        let waiting: Vec<usize> = (0..speeds.len()).filter(|&job| speeds[job].is_nan()).collect();
        let is_inside = |job: usize, from: usize, to: usize| {
            (windows[job].0..windows[job].1).all(|slot| free[slot] == 0.0 || (from..to).contains(&slot))
        };
        let mut densest = (0.0, 0, 0, Vec::new());
        for from in waiting.iter().map(|&job| windows[job].0) {
            for to in waiting.iter().map(|&job| windows[job].1).filter(|&to| to > from) {
                let inside: Vec<usize> =
                    waiting.iter().copied().filter(|&job| is_inside(job, from, to)).collect();
                let density = inside.iter().map(|&job| case.work[job]).sum::<f64>()
                    / free[from..to].iter().sum::<f64>();
                if density > densest.0 {
                    densest = (density, from, to, inside);
                }
            }
        }
        let (density, from, to, inside) = densest;
        if inside.is_empty() {
            return speeds;
        }
        free[from..to].fill(0.0);
        for job in inside {
            speeds[job] = density;
        }
    }
}

/// The least energy for the case's deadlines at power = speed^`alpha`.
pub(crate) fn critical_interval_energy(case: &Case, alpha: f64) -> f64 {
    critical_interval_speeds(case)
        .iter()
        .zip(&case.work)
        .map(|(speed, work)| work * speed.powf(alpha - 1.0))
        .sum()
}

/// The earliest finish for `budget` at power = speed^`alpha`, by the O(n²) dynamic program over the
/// ways to divide the jobs into blocks. It does not assume that speeds rise.
pub(crate) fn dynamic_program_finish(case: &Case, alpha: f64, budget: f64) -> f64 {
    let Case { release, work, .. } = case;
    let count = release.len();
    // The least energy to do the first jobs just as the next is released.
    let mut least = vec![f64::INFINITY; count];
    least[0] = 0.0;
    let mut finish = f64::INFINITY;
    for first in 0..count {
        // The block so far, and the highest speed at which none of its jobs starts early.
        let (mut sum, mut highest) = (0.0, f64::INFINITY);
        for next in first + 1..count {
            sum += work[next - 1];
            let speed = sum / (release[next] - release[first]);
            if speed <= highest {
                least[next] = least[next].min(least[first] + sum * speed.powf(alpha - 1.0));
                highest = speed;
            }
        }
        sum += work[count - 1];
        if least[first] < budget {
            let speed = ((budget - least[first]) / sum).powf((alpha - 1.0).recip());
            finish = finish.min(release[first] + sum / speed.min(highest));
        }
    }
    finish
}

/// The least of a convex function on `low..high`, by ternary search.
pub(crate) fn least_of_convex(mut low: f64, mut high: f64, function: impl Fn(f64) -> f64) -> f64 {
    let at_the_end = function(high);
    for _ in 0..90 {
        let third = (high - low) / 3.0;
        if function(low + third) < function(high - third) {
            high -= third;
        } else {
            low += third;
        }
    }
    function(high).min(at_the_end)
}

/// The least mean power at a mean `speed`, by trying every pair of points; infinite above the top.
pub(crate) fn best_mix(points: &[(f64, f64)], speed: f64) -> f64 {
    let pairs = points.iter().flat_map(|slow| points.iter().map(move |fast| (slow, fast)));
    pairs
        .filter(|(slow, fast)| slow.0 < speed && speed <= fast.0 * (1.0 + 1e-13))
        .filter(|(slow, fast)| slow.0 < fast.0)
        .map(|(slow, fast)| slow.1 + (fast.1 - slow.1) * (speed - slow.0) / (fast.0 - slow.0))
        .fold(f64::INFINITY, f64::min)
}
