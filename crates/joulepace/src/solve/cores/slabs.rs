//! Improves an assignment one slab of time after another.
//!
//! Cut each core's best schedule at the same instants. What runs between two cuts is a small problem
//! of its own: a job that runs only there may change cores, and the parts of other jobs stay. A gain
//! in a slab is a gain for the whole, and a move costs the same however long the trace is. Each pass
//! cuts elsewhere, and spends its effort where speeds are furthest from the relaxed ones.

use std::ops::Range;

use fastrand::Rng;

use super::exchange::{Slab, exchange};
use super::relaxed::Relaxed;
use super::score::{Batch, Score, Scorer};
use crate::model::{Machine, members};
use crate::shape::{Profile, earliest_deadline_first};
use crate::threads;

/// The jobs in a slab for each core, pass by pass.
const DEPTHS: [usize; 4] = [6, 12, 4, 24];

/// A slab gets no more moves than this for each of its jobs and cores.
const MOVES_PER_CHOICE: usize = 40;

/// A move takes about as long as a plain pass over this many jobs.
const JOBS_PER_MOVE: usize = 8;

/// A stretch in which one job runs at its ideal speed.
#[derive(Clone, Copy)]
struct Stint {
    job: u32,
    start: f64,
    end: f64,
}

pub(super) struct Slabs<'s> {
    /// All its windows are finite, and none is empty.
    pub(super) target: &'s Relaxed<'s>,
    pub(super) machine: &'s Machine,
}

impl Slabs<'_> {
    /// Tries about `moves` changes to `assignment`. `pass` chooses the cuts and seeds the moves.
    pub(super) fn improve(&self, assignment: &mut [u32], moves: usize, pass: usize) {
        let mut rng = Rng::with_seed(pass as u64);
        let (stints, speeds) = self.stints(assignment);
        let size = DEPTHS[pass % DEPTHS.len()] * self.machine.cores;
        // What does not fill two slabs is better kept in one piece.
        let first =
            if stints.len() < 2 * size { stints.len() } else { size / 2 + rng.u32(..size as u32) as usize };
        let groups: Vec<&[Stint]> =
            [&stints[..first]].into_iter().chain(stints[first..].chunks(size)).collect();
        let needs = self.needs(&groups, &speeds);
        let total: f64 = needs.iter().sum();

        let mut running: Vec<Stint> = Vec::new();
        let parts = groups.iter().enumerate().map(|(index, group)| {
            let start = if index == 0 { f64::NEG_INFINITY } else { group[0].start };
            let end = groups.get(index + 1).map_or(f64::INFINITY, |next| next[0].start);
            running.retain(|stint| stint.end > start);
            running.extend_from_slice(group);
            let share = (moves as f64 * needs[index] / total) as usize;
            let share = share.min(MOVES_PER_CHOICE * running.len() * self.machine.cores);
            (share >= group.len()).then(|| (running.clone(), start..end, share, rng.fork()))
        });
        // No job is free in two slabs, so they do not depend on each other.
        let changes = threads::map(moves.saturating_mul(JOBS_PER_MOVE), parts, |part| {
            let Some((mut stints, span, moves, mut rng)) = part else { return Vec::new() };
            let (jobs, mut slab) = self.slab(&mut stints, span, &speeds, assignment);
            exchange(&mut slab, self.machine, moves, &mut rng);
            jobs.into_iter().zip(slab.core).filter(|&(job, core)| assignment[job as usize] != core).collect()
        });
        changes.into_iter().flatten().for_each(|(job, core)| assignment[job as usize] = core);
    }

    /// All cores' stints by rising start, and each job's speed.
    fn stints(&self, assignment: &[u32]) -> (Vec<Stint>, Vec<f64>) {
        let mut stints = Vec::with_capacity(assignment.len());
        let mut all_speeds = vec![0.0; assignment.len()];
        let mut batch = Batch::default();
        for jobs in members(assignment, self.machine.cores).iter().filter(|jobs| !jobs.is_empty()) {
            let windows = batch.fill(self.target.windows, jobs.iter().copied());
            let speeds = Profile::unhurried(windows).speeds(windows);
            let sequence = earliest_deadline_first(windows, |job| speeds[job]);
            let lineup = sequence.lineup(windows);
            let order = lineup.order;
            for (slice, (job, end)) in lineup.ends().enumerate() {
                stints.push(Stint { job: jobs[job], start: end - order.work(slice) / speeds[job], end });
                all_speeds[jobs[job] as usize] = speeds[job];
            }
        }
        stints.sort_by(|a, b| a.start.total_cmp(&b.start));
        (stints, all_speeds)
    }

    /// How much there may be to gain in each group. While any has an overload, only that counts.
    fn needs(&self, groups: &[&[Stint]], speeds: &[f64]) -> Vec<f64> {
        let (power, scorer) = (&self.machine.power, Scorer::new(&self.machine.power, self.target.windows));
        let of_stint = |stint: &Stint| {
            let job = stint.job as usize;
            let work = speeds[job] * (stint.end - stint.start);
            let [real, relaxed] = [speeds[job], self.target.speeds[job]].map(|speed| {
                let speed = power.running_speed(speed);
                power.energy_per_work(speed) - if power.idle() > 0.0 { power.idle() / speed } else { 0.0 }
            });
            let energy = (work * (real - relaxed)).abs().min(f64::MAX / 1e10);
            Score { overload: scorer.overload(work, speeds[job]), energy }
        };
        let needs: Vec<Score> = groups.iter().map(|group| group.iter().map(of_stint).sum()).collect();
        let is_overloaded = needs.iter().any(|need| need.overload > 0.0);
        needs.iter().map(|need| if is_overloaded { need.overload } else { need.energy }).collect()
    }

    /// What `stints` do during `span`, and which jobs that is.
    fn slab(
        &self,
        stints: &mut [Stint],
        span: Range<f64>,
        speeds: &[f64],
        cores: &[u32],
    ) -> (Vec<u32>, Slab) {
        let (windows, mut jobs, mut slab) = (self.target.windows, Vec::new(), Slab::default());
        stints.sort_by_key(|stint| stint.job);
        for stints in stints.chunk_by(|a, b| a.job == b.job) {
            let job = stints[0].job as usize;
            let (release, due) = (windows.release[job].max(span.start), windows.due(job).min(span.end));
            let seconds: f64 =
                stints.iter().map(|stint| (stint.end.min(due) - stint.start.max(release)).max(0.0)).sum();
            let (whole, part) = (windows.work[job], seconds * speeds[job]);
            if part > 0.0 {
                let is_whole = part > whole * (1.0 - 1e-6);
                jobs.push(job as u32);
                slab.batch.push(release, if is_whole { whole } else { part }, due);
                slab.core.push(cores[job]);
                slab.is_free.push(is_whole);
            }
        }
        (jobs, slab)
    }
}
