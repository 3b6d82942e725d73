//! Jobs that have cores to choose from, and how two assignments compare.

use std::cell::RefCell;
use std::rc::Rc;

use super::relaxed::Relaxed;
use super::subsets::{FEW, Subsets};
use crate::error::{NoPlan, Result};
use crate::model::{Aim, Jobs, Lane, Limits, Objective, PowerModel, Problem, Windows};
use crate::solve::settled::{latency, least_energy, solve};
use crate::solve::solution::Solution;
use crate::solve::{dealing, race};

/// Times this close, relatively, are a tie, which is decided by a difference in energy above this.
const SAME_TIME: f64 = 4.0 * f64::EPSILON;
const LESS_ENERGY: f64 = 1e-10;

/// A problem with more jobs than cores, none of them pinned.
#[derive(Clone)]
pub(crate) struct Assigner<'a> {
    pub(super) problem: Problem,
    pub(super) jobs: &'a Jobs<'a>,
    /// The effort of one plan, divided by this, goes into a search.
    pub(super) haste: usize,
    /// Whether relaxations are exact, which takes several times as long as an estimate.
    is_thorough: bool,
    /// The latest relaxation. The start, the bound and the local search often need the same one.
    known: Rc<RefCell<Option<Rc<Relaxed<'a>>>>>,
}

/// An assignment with its best plan.
#[derive(Clone)]
pub(crate) struct Candidate {
    pub(crate) assignment: Vec<u32>,
    /// Its `lower_bound` is set when a search ends.
    pub(crate) solution: Solution<'static>,
    /// The minimized figure.
    pub(crate) value: f64,
}

impl Candidate {
    /// Of two that reach the same time, the one that leaves more of the budget is better.
    pub(super) fn beats(&self, other: &Self) -> bool {
        let (value, energy) = (other.value, other.solution.energy);
        self.value < value * (1.0 - SAME_TIME)
            || self.value <= value * (1.0 + SAME_TIME) && self.solution.energy < energy * (1.0 - LESS_ENERGY)
    }

    pub(crate) fn finish(&self) -> f64 {
        self.solution.finish.value()
    }

    pub(super) fn leaves_budget(&self, aim: Aim) -> bool {
        matches!(aim, Aim::Spend(budget, _) if self.solution.energy < budget * (1.0 - 1e-6))
    }
}

impl<'a> Assigner<'a> {
    pub(crate) fn new(problem: &Problem, jobs: &'a Jobs<'a>) -> Self {
        Self { problem: problem.clone(), jobs, haste: 1, is_thorough: false, known: Rc::default() }
    }

    /// The same assigner with a share of the effort.
    pub(crate) fn hastened(self, haste: usize) -> Self {
        Self { haste, ..self }
    }

    pub(super) fn thorough(&self) -> Self {
        Self { is_thorough: true, known: Rc::default(), ..self.clone() }
    }

    pub(super) fn under(&self, limits: Limits) -> Self {
        Self { problem: self.problem.under(limits), ..self.clone() }
    }

    /// The assigner's windows with time cut off at `end`; `None` if that leaves some job no time.
    pub(super) fn relax(&self, end: f64) -> Option<Rc<Relaxed<'a>>> {
        let windows = self.windows().ending(end);
        if windows.has_empty_window() {
            return None;
        }
        let known = self.known.take().filter(|known| known.windows.limits == windows.limits);
        let relax = || match self.is_thorough {
            true => Rc::new(Relaxed::exact(windows, &self.problem.machine)),
            false => Rc::new(Relaxed::new(windows, &self.problem.machine, self.haste.isqrt())),
        };
        Some(Rc::clone(self.known.borrow_mut().insert(known.unwrap_or_else(relax))))
    }

    pub(super) fn power(&self) -> &PowerModel {
        self.problem.power()
    }

    pub(super) fn windows(&self) -> Windows<'a> {
        self.problem.windows(self.jobs)
    }

    pub(super) fn is_small(&self) -> bool {
        self.jobs.len() <= FEW
    }

    /// A gap that is not worth the time it takes to go over the jobs again: 0.01% for a million.
    pub(super) fn negligible(&self) -> f64 {
        1e-10 * self.jobs.len() as f64
    }

    /// No assignment's cheapest plan ends later: its last core runs at the critical speed or faster.
    pub(super) fn latest_useful_finish(&self) -> f64 {
        let unhurried = self.jobs.last_release() + self.jobs.total_work() / self.power().critical();
        self.windows().after_last_release(unhurried).min(self.windows().last_due())
    }

    /// The last due time. Where some job is never due, a time by which it can be done at leisure.
    pub(super) fn far_end(&self) -> f64 {
        const LEISURE: f64 = 1e3;
        let (windows, power, work) = (self.windows(), self.power(), self.jobs.total_work());
        if windows.last_due().is_finite() {
            return windows.last_due();
        }
        let dues = (0..windows.len()).map(|job| windows.due(job)).filter(|due| due.is_finite());
        let latest = dues.fold(windows.last_release(), f64::max);
        let speeds = [power.floor(), power.critical(), self.mean_speed().min(power.top()) / LEISURE];
        (latest + work / speeds.into_iter().find(|&speed| speed > 0.0).unwrap_or(1.0)).max(latest.next_up())
    }

    /// The speed at which the cores just keep up with the releases, or 1 if all come at once.
    fn mean_speed(&self) -> f64 {
        let seconds = self.problem.cores() as f64 * (self.jobs.last_release() - self.problem.origin);
        Some(self.jobs.total_work() / seconds).filter(|speed| speed.is_normal()).unwrap_or(1.0)
    }

    /// The assignment that a search starts from. It does not depend on the goal, and with a top
    /// speed it is that of racing, which `slowdown` is measured against.
    pub(super) fn seed(&self) -> Vec<u32> {
        let speed = self.power().top_speed().unwrap_or_else(|| self.mean_speed());
        dealing::first_come(self.windows(), self.problem.cores(), speed)
    }

    pub(super) fn is_in_time(&self, lanes: &[Lane<'_>]) -> bool {
        race::is_feasible(lanes, self.problem.limits, self.power().top())
    }

    /// The best that `assignment` can do. A least energy may be infinite, or only approached.
    pub(super) fn judge(&self, aim: Aim, assignment: Vec<u32>) -> Result<Candidate> {
        let (problem, lanes) = (&self.problem, Lane::divide(self.jobs, &assignment));
        if !self.is_in_time(&lanes) {
            return Err(NoPlan::default().into());
        }
        let (value, solution) = match aim {
            Aim::LeastEnergy => {
                let solution = least_energy(problem, &lanes);
                (solution.energy.min(f64::INFINITY), solution)
            }
            Aim::Spend(budget, Objective::MaxLatency) => latency::least(problem, &lanes, budget)?,
            Aim::Spend(..) => {
                let solution = solve(problem, &lanes, aim)?;
                (solution.finish.since(problem.origin), solution)
            }
        };
        Ok(Candidate { assignment, solution, value })
    }

    /// Makes `assignment` the `best` if it beats that, and says whether it did.
    pub(super) fn offer(&self, aim: Aim, assignment: &[u32], best: &mut Candidate) -> bool {
        if assignment == best.assignment {
            return false;
        }
        let better = self.judge(aim, assignment.to_vec()).ok().filter(|candidate| candidate.beats(best));
        better.map(|better| *best = better).is_some()
    }

    /// Energy that no assignment can beat from the first release to `overrun` after the last due
    /// time, which is finite. `None` if it is proven that none is in time.
    pub(in crate::solve) fn least_until_due(&self, overrun: f64) -> Option<f64> {
        let (windows, machine) = (self.windows(), &self.problem.machine);
        if windows.has_empty_window() {
            return None;
        }
        if self.is_small() {
            let uncut = Windows { limits: Limits { end: f64::INFINITY, ..windows.limits }, ..windows };
            return Some(Subsets::new(uncut, windows.limits.end, machine).cheapest(overrun).0);
        }
        let Relaxed { tangent, crowd, .. } = Relaxed::exact(windows, machine);
        crowd.is_none().then_some(tangent.energy_after(overrun))
    }
}
