//! Local search on a few jobs for each core: two cores trade short runs of jobs.
//!
//! A trade that costs a little is accepted too, by a margin that shrinks to nothing (threshold
//! accepting: Dueck and Scheuer, 1990). The best assignment seen is the one kept.

use std::mem::{replace, swap};

use fastrand::Rng;

use super::members;
use super::score::{Batch, Score};
use crate::numeric::ENERGY_ROUNDING;
use crate::processor::Processor;

/// The first margin, as a share of what a mild loss is.
const HEAT: f64 = 0.3;

/// Jobs with the cores they are on. Only those that are free may move.
#[derive(Default)]
pub(super) struct Slab {
    pub(super) batch: Batch,
    pub(super) core: Vec<u32>,
    pub(super) is_free: Vec<bool>,
}

struct Core {
    jobs: Vec<u32>,
    score: Score,
}

/// Tries `moves` trades.
pub(super) fn exchange(slab: &mut Slab, processor: &Processor, moves: usize, rng: &mut Rng) {
    let windows = slab.batch.windows();
    let free: Vec<u32> =
        (0..).zip(&slab.is_free).filter_map(|(job, &is_free)| is_free.then_some(job)).collect();
    if free.is_empty() {
        return;
    }
    let mut batch = Batch::default();
    let mut score = |jobs: &[u32]| Score::of_core(processor, batch.fill(windows, jobs.iter().copied()));
    let members = members(&slab.core, processor.cores());
    let mut cores: Vec<Core> = members.into_iter().map(|jobs| Core { score: score(&jobs), jobs }).collect();
    let mut current = slab.core.clone();
    let (mut trade, mut mild_loss) = (Trade::default(), MildLoss::default());
    // How the current assignment differs from the best, which the slab holds.
    let (mut moved, mut above_best) = (Vec::new(), 0.0);
    for step in 0..moves {
        let job = free[below(rng, free.len())];
        let from = current[job as usize] as usize;
        let to = (from + 1 + below(rng, cores.len() - 1)) % cores.len();
        trade.draw(job, &cores[from].jobs, &cores[to].jobs, &slab.is_free, rng);
        let scores = [score(&trade.lanes[0]), score(&trade.lanes[1])];
        let (before, after) = (cores[from].score + cores[to].score, scores[0] + scores[1]);
        mild_loss.see(before.energy, after.energy);
        let margin = HEAT * mild_loss.0 * (1.0 - step as f64 / moves as f64).powi(2);
        let is_accepted = after <= Score { energy: before.energy + margin, ..before };
        if !is_accepted {
            continue;
        }
        for ((core, jobs), score) in [from, to].into_iter().zip(&mut trade.lanes).zip(scores) {
            let has_moved = |job: &&u32| replace(&mut current[**job as usize], core as u32) != core as u32;
            moved.extend(jobs.iter().filter(has_moved).map(|&job| job as usize));
            swap(&mut cores[core].jobs, jobs);
            cores[core].score = score;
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

/// What two cores would hold.
#[derive(Default)]
struct Trade {
    lanes: [Vec<u32>; 2],
}

impl Trade {
    /// A run from `job` on is traded for a run, perhaps empty, of the other core's jobs.
    fn draw(&mut self, job: u32, own: &[u32], other: &[u32], is_free: &[bool], rng: &mut Rng) {
        let (first, beside) =
            (own.partition_point(|&each| each < job), other.partition_point(|&each| each < job));
        let (given, taken) = match below(rng, 8) {
            0 => {
                let last = own[first + below(rng, own.len() - first)];
                (
                    first..own.partition_point(|&each| each <= last),
                    beside..other.partition_point(|&each| each <= last),
                )
            }
            1 | 2 => (first..first + 1, 0..0),
            kind => {
                let start = match kind {
                    3 => below(rng, other.len() + 1),
                    _ => (beside + below(rng, 4)).saturating_sub(2),
                };
                let [given, taken] = [[1, 1], [1, 1], [1, 1], [1, 2], [1, 2], [1, 3], [2, 2]][below(rng, 7)];
                (first..first + given, start..start + taken)
            }
        };
        self.lanes.iter_mut().for_each(Vec::clear);
        for (side, (jobs, leaving)) in [(own, given), (other, taken)].into_iter().enumerate() {
            for (place, &job) in jobs.iter().enumerate() {
                let moves = leaving.contains(&place) && is_free[job as usize];
                self.lanes[side ^ usize::from(moves)].push(job);
            }
        }
        self.lanes.iter_mut().for_each(|jobs| jobs.sort_unstable());
    }
}
