//! Jobs that run in turn on one core, at the least energy + price × total latency.
//!
//! A job's rent is the price times its *weight*, the number of jobs that its slowness delays. Weight plus
//! position, its *rank*, never falls from job to job, and jobs of one rank just fill the time up to the next
//! release. That is an isotonic regression. One pass at a trial rank splits a group into the jobs above it and
//! those below, and each part halves its own range of ranks until its times are known.

use super::curves::Curves;
use crate::model::Jobs;
use crate::model::stalling::halfway;
use crate::numeric::Sum;

/// Times that differ by this share are the same.
const SAME_TIME: f64 = 1e-13;

/// Each job's seconds without its stall, at `price` joules for a second of one job's latency.
pub(super) fn running_times(curves: &mut dyn Curves, jobs: &Jobs<'_>, idle: f64, price: f64) -> Vec<f64> {
    let (release, last, base) = (jobs.release(), jobs.len() - 1, curves.base());
    // The last job delays only itself and the end of idling.
    let highest = jobs.len() as f64 + idle / price;
    let mut time_at = |job: usize, rank: f64| {
        let above_last = (rank - highest + (last - job) as f64).max(-idle / price);
        let rent = match rank - job as f64 {
            weight if weight < highest / 2.0 => base - idle + price * weight.max(1.0),
            _ => base + price * (1.0 + above_last),
        };
        curves.wanted(job, rent)
    };
    let room = |job: usize| release[job + 1] - release[job] - jobs.stall_of(job);
    // Those at the two ends of each job's range of ranks.
    let mut slow: Vec<f64> = (0..last).map(|job| time_at(job, 1.0)).collect();
    let mut fast: Vec<f64> = (0..=last).map(|job| time_at(job, highest)).collect();
    let (mut trial, mut groups) = (vec![0.0; last], vec![(0..last, 1.0, highest)]);
    while let Some((group, low, high)) = groups.pop() {
        let is_known = |job: usize| slow[job] <= fast[job] * (1.0 + SAME_TIME);
        let rank = halfway(low, high);
        if group.len() < 2 || rank <= low || group.clone().all(is_known) {
            // Slow jobs first: then none ends before the release of the next in its group.
            let fits = group.clone().map(|job| room(job) - fast[job]).sum::<Sum>().value();
            let mut spare = if high == highest && group.len() > 1 { f64::INFINITY } else { fits.max(0.0) };
            for job in group {
                let added = (slow[job] - fast[job]).min(spare).max(0.0);
                (fast[job], spare) = (fast[job] + added, spare - added);
            }
            continue;
        }
        // The jobs above the rank are the last ones, as many as overrun their releases by the most.
        let (mut split, mut overrun) = (group.end, Sum::default());
        for job in group.clone().rev() {
            trial[job] = if is_known(job) { fast[job] } else { time_at(job, rank) };
            overrun += trial[job] - room(job);
            if overrun.value() > 0.0 || rank < (job + 1) as f64 {
                (split, overrun) = (job, Sum::default());
            }
        }
        fast[group.start..split].copy_from_slice(&trial[group.start..split]);
        slow[split..group.end].copy_from_slice(&trial[split..group.end]);
        let parts = [(group.start..split, low, rank), (split..group.end, rank, high)];
        groups.extend(parts.into_iter().filter(|(part, ..)| !part.is_empty()));
    }
    fast
}
