//! Local search on a few jobs for each core: two cores trade short runs of jobs.
//!
//! A trade that costs a little is accepted too, by a margin that shrinks to nothing (threshold
//! accepting: Dueck and Scheuer, 1990). The best assignment seen is the one kept.

use fastrand::Rng;

use super::members;
use super::score::{Batch, Score};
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
    let mut best: Score = cores.iter().map(|core| core.score).sum();
    let mut trade = Trade::default();
    // Most trades lose. The margin is a share of what the milder ones do.
    let mut mild_loss = 0.0_f64;
    for step in 0..moves {
        let job = free[below(rng, free.len())];
        let from = current[job as usize] as usize;
        let to = (from + 1 + below(rng, cores.len() - 1)) % cores.len();
        trade.draw(job, &cores[from].jobs, &cores[to].jobs, &slab.is_free, rng);
        let scores = [score(&trade.lanes[0]), score(&trade.lanes[1])];
        let (before, after) = (cores[from].score + cores[to].score, scores[0] + scores[1]);
        let loss = after.energy - before.energy;
        if loss > 1e-12 * before.energy.abs() && loss.is_finite() {
            mild_loss = if mild_loss == 0.0 {
                loss / 100.0
            } else {
                mild_loss * if loss < mild_loss { 0.8 } else { 1.02 }
            };
        }
        let margin = HEAT * mild_loss * (1.0 - step as f64 / moves as f64).powi(2);
        let is_accepted = after <= Score { energy: before.energy + margin, ..before };
        if !is_accepted {
            continue;
        }
        for ((core, jobs), score) in [from, to].into_iter().zip(&mut trade.lanes).zip(scores) {
            jobs.iter().for_each(|&job| current[job as usize] = core as u32);
            std::mem::swap(&mut cores[core].jobs, jobs);
            cores[core].score = score;
        }
        if after < before {
            let total: Score = cores.iter().map(|core| core.score).sum();
            if total < best {
                best = total;
                slab.core.copy_from_slice(&current);
            }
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
