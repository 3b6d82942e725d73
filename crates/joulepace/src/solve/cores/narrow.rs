//! A second search, for a gap that the first has left wide.
//!
//! That happens where each core has only a few jobs in a window. Estimated speeds are then poor, both
//! as prices for the bound and as a guide for the search, so exact ones are worth their time.

use super::assigner::{Assigner, Candidate};
use super::search::{Bound, MOST_PASSES, PASSES_PER_ROUND};
use super::slabs::Slabs;
use crate::model::Aim;

/// A gap above this is wide.
const WIDE: f64 = 0.015;

/// The moves for each job in a pass, round by round. The last holds for all further rounds.
const MOVES_PER_JOB: [usize; 3] = [3, 6, 9];

/// The most rounds, and the jobs that all of them handle together.
const MOST_ROUNDS: usize = 8;
const HANDLED: usize = 800_000;

/// Rounds end when those that are left would not close this share of the gap at the latest pace.
const WORTH_GOING_ON: f64 = 0.1;

fn is_wide(best: &Candidate, bound: Bound) -> bool {
    best.value > bound.value * (1.0 + WIDE)
}

impl Assigner<'_> {
    /// Works on a wide gap from both sides, and returns a bound that is no lower than the `known` one.
    pub(super) fn narrow(&self, aim: Aim, best: &mut Candidate, known: Bound) -> f64 {
        let rounds = (HANDLED / self.jobs.len()).min(MOST_ROUNDS);
        if rounds == 0 || self.haste > 1 || !is_wide(best, known) {
            return known.value;
        }
        let mut bound = self.bound(aim, best);
        bound.value = bound.value.max(known.value);
        let first_gap = best.value - bound.value;
        if is_wide(best, bound) {
            self.close_in(aim, best, bound, rounds);
        }
        match is_wide(best, bound) && best.value - bound.value < first_gap / 2.0 {
            true => bound.value.max(self.bound(aim, best).value),
            false => bound.value,
        }
    }

    /// One target serves all `rounds`: the windows of a plan that would be close enough.
    fn close_in(&self, aim: Aim, best: &mut Candidate, bound: Bound, rounds: usize) {
        let share = 1.0 - WIDE * bound.value / (best.value - bound.value);
        let Some(target) = self.target(self.limits_toward(aim, best, bound, share)) else { return };
        let slabs = Slabs { target: &target, machine: &self.problem.machine };
        let mut assignment = self.cheaper_start(&target, best);
        for round in 0..rounds {
            let moves = MOVES_PER_JOB[round.min(MOVES_PER_JOB.len() - 1)] * self.jobs.len();
            // Passes are numbered on from the first search's, so that they try other moves.
            for pass in (MOST_PASSES + round * PASSES_PER_ROUND..).take(PASSES_PER_ROUND) {
                slabs.improve(&mut assignment, moves, pass);
            }
            let before = best.value;
            self.offer(aim, &assignment, best);
            let prospect = (before - best.value) * (rounds - round) as f64;
            if !is_wide(best, bound) || prospect < WORTH_GOING_ON * (best.value - bound.value) {
                return;
            }
        }
    }
}
