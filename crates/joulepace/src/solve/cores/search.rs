//! The search for an assignment.
//!
//! Every goal comes down to the least energy for fixed windows: those that the best plan so far
//! keeps, or tighter ones on the way to the bound. An assignment that is cheaper there is then
//! solved for the goal itself. Effort is counted in moves, never in time, so results repeat.

use std::rc::Rc;

use super::assigner::{Assigner, Candidate};
use super::relaxed::Relaxed;
use super::score::Scorer;
use super::slabs::Slabs;
use crate::error::Result;
use crate::model::{Aim, Limits, Objective};
use crate::solve::dealing;
use crate::solve::solution::PROVEN;

/// The moves of one plan's local search, and the most for each pair of jobs.
const MOVES: usize = 400_000;
const MOVES_PER_PAIR: usize = 30;

/// The jobs that all passes of the local search handle together, and the most passes.
const HANDLED: usize = 1_000_000;
pub(super) const MOST_PASSES: usize = 24;

/// The gap at which a trace too long for a second pass gets none at all.
const THIN_GAP: f64 = 2e-3;

/// The local search aims at new windows after this many passes.
pub(super) const PASSES_PER_ROUND: usize = 4;

/// What is proven so far.
#[derive(Clone, Copy)]
pub(super) struct Bound {
    pub(super) value: f64,
    /// About when a plan would end that met the bound.
    finish: f64,
}

impl<'a> Assigner<'a> {
    pub(crate) fn search(&self, aim: Aim) -> Result<Candidate> {
        Ok(self.improve(aim, self.first_plan(aim)?))
    }

    /// As [`search`](Self::search), from the best of `starts`, which were good for goals nearby.
    pub(crate) fn search_from<'s>(
        &self,
        aim: Aim,
        starts: impl Iterator<Item = &'s Vec<u32>>,
    ) -> Result<Candidate> {
        let plans = starts.filter_map(|start| self.judge(aim, start.clone()).ok());
        match plans.reduce(|best, other| if other.beats(&best) { other } else { best }) {
            Some(first) => Ok(self.improve(aim, first)),
            None => self.search(aim),
        }
    }

    pub(super) fn improve(&self, aim: Aim, mut best: Candidate) -> Candidate {
        self.start_afresh(aim, &mut best);
        let mut bound = self.bound(aim, &best);
        let first_gap = best.value - bound.value;
        self.search_locally(aim, &mut best, bound);
        let is_met = |best: &Candidate, bound: Bound| bound.value >= best.value * (1.0 - PROVEN);
        let is_settled = self.is_small() && self.settle(aim, is_met(&best, bound), &mut best);
        debug_assert!(
            bound.value <= best.value * (1.0 + 1e-6),
            "{} is no bound on {}",
            bound.value,
            best.value
        );
        if is_settled {
            return best;
        }
        // A bound is only worked out to a share of the gap, so a smaller gap earns a finer one.
        if best.value - bound.value < first_gap / 2.0 && !self.is_close(&best, bound) {
            bound.value = bound.value.max(self.bound(aim, &best).value);
        }
        bound.value = self.thorough().narrow(aim, &mut best, bound);
        best.solution.lower_bound = (!is_met(&best, bound)).then_some(bound.value);
        best
    }

    pub(super) fn bound(&self, aim: Aim, best: &Candidate) -> Bound {
        match aim {
            Aim::LeastEnergy => {
                let least =
                    self.least_energy(best.finish(), best.value * (1.0 - self.negligible() / 2.0), 0.0);
                Bound { value: least.energy, finish: least.finish }
            }
            Aim::Spend(budget, objective) => {
                let value = self.least_time(objective, budget, best.value, best.finish());
                Bound { value, finish: best.finish() - (best.value - value) }
            }
        }
    }

    fn is_close(&self, best: &Candidate, bound: Bound) -> bool {
        // On a long trace the fixed effort is spread thin, and only pays against a wider gap.
        let thin = (self.jobs.len() as f64 / HANDLED as f64).min(1.0).powi(2) * THIN_GAP;
        bound.value >= best.value * (1.0 - self.negligible().max(thin))
    }

    /// The limits that `best` keeps, moved by `share` of the way to the `bound`.
    pub(super) fn limits_toward(&self, aim: Aim, best: &Candidate, bound: Bound, share: f64) -> Limits {
        let between = |own: f64, other: f64| if share > 0.0 { own + share * (other - own) } else { own };
        let (mut limits, last_release) = (self.problem.limits, self.jobs.last_release());
        if let Aim::Spend(_, Objective::MaxLatency) = aim {
            limits = limits.within(between(best.value, bound.value));
        }
        if self.problem.time_costs_energy() || matches!(aim, Aim::Spend(_, Objective::Makespan)) {
            let end = between(best.finish(), bound.finish).max(f64::midpoint(last_release, best.finish()));
            limits = limits.ending(self.windows().after_last_release(end));
        }
        limits
    }

    /// `None` if `limits` leave some job no time.
    pub(super) fn target(&self, limits: Limits) -> Option<Rc<Relaxed<'a>>> {
        let assigner = self.under(limits);
        assigner.relax(assigner.far_end())
    }

    pub(super) fn listed(&self, target: &Relaxed<'_>) -> Vec<u32> {
        dealing::most_urgent(target.windows, self.problem.cores(), &target.speeds)
    }

    /// Schedules all jobs anew for the windows of `best`, for as long as that moves the windows much.
    fn start_afresh(&self, aim: Aim, best: &mut Candidate) {
        const MOST_STARTS: usize = 4;
        for _ in 0..self.passes().min(MOST_STARTS) {
            let own = Bound { value: best.value, finish: best.finish() };
            let Some(target) = self.target(self.limits_toward(aim, best, own, 0.0)) else { return };
            let has_gained = self.offer(aim, &self.listed(&target), best) && best.value < 0.999 * own.value;
            if !has_gained || aim == Aim::LeastEnergy && !self.problem.time_costs_energy() {
                return;
            }
        }
    }

    pub(super) fn passes(&self) -> usize {
        let most = if self.is_small() { PASSES_PER_ROUND } else { MOST_PASSES / self.haste.isqrt() };
        (HANDLED / self.haste / self.jobs.len()).clamp(1, most)
    }

    /// One pass of the local search.
    pub(super) fn pass(&self, target: &Relaxed<'_>, assignment: &mut [u32], pass: usize) {
        let count = self.jobs.len();
        let moves = MOVES.min(MOVES_PER_PAIR.saturating_mul(count).saturating_mul(count)) / self.haste;
        let slabs = Slabs { target, machine: &self.problem.machine };
        slabs.improve(assignment, moves / self.passes(), pass);
    }

    /// The assignment of `best` or a fresh one, whichever does better in the windows of `target`.
    pub(super) fn cheaper_start(&self, target: &Relaxed<'_>, best: &Candidate) -> Vec<u32> {
        let scorer = Scorer::new(self.power(), target.windows);
        let score = |assignment: &[u32]| scorer.assignment(target.windows, assignment, self.problem.cores());
        let listed = self.listed(target);
        if score(&listed) < score(&best.assignment) { listed } else { best.assignment.clone() }
    }

    /// Saving energy cannot move a plan that top speed holds back, so rounds aim ahead of the best
    /// plan: less far after each failure, and not at all in the end if energy is what counts.
    fn search_locally(&self, aim: Aim, best: &mut Candidate, bound: Bound) {
        let passes: Vec<usize> = (0..self.passes()).collect();
        let rounds = passes.len().div_ceil(PASSES_PER_ROUND);
        // A single pass over a long trace seldom moves a latency that energy decides, and it takes
        // many solves to find that out.
        let is_for_latency = matches!(aim, Aim::Spend(_, Objective::MaxLatency));
        if is_for_latency && 2 * self.jobs.len() > HANDLED && !best.leaves_budget(aim) {
            return;
        }
        let mut lead = 0.75;
        let mut last = None;
        for (round, passes) in passes.chunks(PASSES_PER_ROUND).enumerate() {
            if self.is_close(best, bound) {
                return;
            }
            let leads = best.leaves_budget(aim) || 2 * round + 1 < rounds;
            let limits = self.limits_toward(aim, best, bound, if leads { lead } else { 0.0 });
            let Some(target) = self.target(limits) else { return };
            let mut assignment = match last.replace(limits) != Some(limits) && leads {
                true => self.cheaper_start(&target, best),
                false => best.assignment.clone(),
            };
            passes.iter().for_each(|&pass| self.pass(&target, &mut assignment, pass));
            if !self.offer(aim, &assignment, best) {
                lead /= 2.0;
            }
        }
    }
}
