//! Local search on a few jobs for each core: two cores trade short runs of jobs.
//!
//! A trade that costs a little is accepted too, by a margin that shrinks to nothing (threshold
//! accepting: Dueck and Scheuer, 1990). The best assignment seen is the one kept.

use std::mem::{replace, swap};
use std::ops::Range;

use fastrand::Rng;

use super::score::{Batch, Score, Scorer};
use crate::model::{Machine, members};
use crate::numeric::ENERGY_ROUNDING;

/// The first margin, as a share of what a mild loss is.
const HEAT: f64 = 0.3;

/// Jobs with the cores they are on. Only those that are free may move.
#[derive(Default)]
pub(super) struct Slab {
    pub(super) batch: Batch,
    pub(super) core: Vec<u32>,
    pub(super) is_free: Vec<bool>,
}

/// Tries `moves` trades.
pub(super) fn exchange(slab: &mut Slab, machine: &Machine, moves: usize, rng: &mut Rng) {
    let windows = slab.batch.windows();
    let free: Vec<u32> =
        (0..).zip(&slab.is_free).filter_map(|(job, &is_free)| is_free.then_some(job)).collect();
    if free.is_empty() {
        return;
    }
    let (scorer, mut batch) = (Scorer::new(&machine.power, windows), Batch::default());
    let is_ordered = windows.is_ordered();
    let mut score = |jobs: &[u32]| match is_ordered {
        true => scorer.few_in_order(&slab.batch, jobs),
        false => scorer.core(batch.fill(windows, jobs.iter().copied())),
    };
    let mut cores = members(&slab.core, machine.cores);
    let mut core_scores: Vec<Score> = cores.iter().map(|jobs| score(jobs)).collect();
    let mut current = slab.core.clone();
    let (mut trade, mut mild_loss) = ([Vec::new(), Vec::new()], MildLoss::default());
    // How the current assignment differs from the best, which the slab holds.
    let (mut moved, mut above_best) = (Vec::new(), 0.0);
    for step in 0..moves {
        let job = free[below(rng, free.len())];
        let from = current[job as usize] as usize;
        let to = (from + 1 + below(rng, cores.len() - 1)) % cores.len();
        draw_trade(job, &cores[from], &cores[to], &slab.is_free, rng, &mut trade);
        let scores = [score(&trade[0]), score(&trade[1])];
        let (before, after) = (core_scores[from] + core_scores[to], scores[0] + scores[1]);
        mild_loss.see(before.energy, after.energy);
        let margin = HEAT * mild_loss.0 * (1.0 - step as f64 / moves as f64).powi(2);
        let is_accepted = after <= Score { energy: before.energy + margin, ..before };
        if !is_accepted {
            continue;
        }
        for ((core, jobs), score) in [from, to].into_iter().zip(&mut trade).zip(scores) {
            let has_moved = |job: &&u32| replace(&mut current[**job as usize], core as u32) != core as u32;
            moved.extend(jobs.iter().filter(has_moved).map(|&job| job as usize));
            swap(&mut cores[core], jobs);
            core_scores[core] = score;
        }
        above_best += if after.energy == before.energy { 0.0 } else { after.energy - before.energy };
        if above_best < 0.0 || after.overload < before.overload {
            moved.drain(..).for_each(|job| slab.core[job] = current[job]);
            above_best = 0.0;
        }
    }
}

/// Follows the loss that about one losing trade in twelve stays below.
#[derive(Default)]
struct MildLoss(f64);

impl MildLoss {
    fn see(&mut self, before: f64, after: f64) {
        let loss = after - before;
        if loss > ENERGY_ROUNDING * before.abs() && loss.is_finite() {
            self.0 = match self.0 {
                0.0 => loss / 100.0,
                mild if loss < mild => mild * 0.8,
                mild => mild * 1.02,
            };
        }
    }
}

/// Drawn as 32 bits, so that every platform makes the same choices.
fn below(rng: &mut Rng, count: usize) -> usize {
    rng.u32(..count as u32) as usize
}

/// Draws a trade of `job` and perhaps its neighbours, and puts in `after` what its `own` core and the
/// `other` would hold.
fn draw_trade(job: u32, own: &[u32], other: &[u32], is_free: &[bool], rng: &mut Rng, after: &mut [Vec<u32>]) {
    let (given, taken) = places_to_trade(job, own, other, rng);
    after.iter_mut().for_each(Vec::clear);
    for (side, (jobs, leaving)) in [(own, given), (other, taken)].into_iter().enumerate() {
        for (place, &job) in jobs.iter().enumerate() {
            let moves = leaving.contains(&place) && is_free[job as usize];
            after[side ^ usize::from(moves)].push(job);
        }
    }
    after.iter_mut().for_each(|jobs| jobs.sort_unstable());
}

/// The places in `own` and in `other` whose jobs change sides. Both lists are in release order.
fn places_to_trade(job: u32, own: &[u32], other: &[u32], rng: &mut Rng) -> (Range<usize>, Range<usize>) {
    /// How many jobs a swap gives and takes; the likelier ones are listed more often.
    const SWAPS: [(usize, usize); 7] = [(1, 1), (1, 1), (1, 1), (1, 2), (1, 2), (1, 3), (2, 2)];
    let place_of = |job: u32, jobs: &[u32]| jobs.partition_point(|&each| each < job);
    let (here, beside) = (place_of(job, own), place_of(job, other));
    let swap_with = |there: usize, rng: &mut Rng| {
        let (given, taken) = SWAPS[below(rng, SWAPS.len())];
        (here..here + given, there..there + taken)
    };
    match below(rng, 8) {
        // The cores swap all that is released from this job to a later one.
        0 => {
            let after_last = own[here + below(rng, own.len() - here)] + 1;
            (here..place_of(after_last, own), beside..place_of(after_last, other))
        }
        // The job moves alone.
        1 | 2 => (here..here + 1, 0..0),
        // It is swapped with jobs from anywhere, or mostly with jobs released about when it is.
        3 => swap_with(below(rng, other.len() + 1), rng),
        _ => swap_with((beside + below(rng, 4)).saturating_sub(2), rng),
    }
}
