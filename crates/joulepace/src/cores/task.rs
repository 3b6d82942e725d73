//! Jobs that have cores to choose from, and how two assignments compare.

use std::cell::RefCell;
use std::rc::Rc;

use super::relaxed::Relaxed;
use super::subsets::{FEW, Subsets};
use super::{lanes_of, start};
use crate::error::{NoPlan, Result};
use crate::goal::Objective;
use crate::jobs::Jobs;
use crate::processor::Processor;
use crate::solve::{Aim, Lane, Problem, Solution, latency, least_energy, race, solve};
use crate::windows::{Limits, Windows};

/// Times this close, relatively, are a tie, which is decided by a difference in energy above this.
const SAME_TIME: f64 = 4.0 * f64::EPSILON;
const SAME_ENERGY: f64 = 1e-10;

/// A problem with more jobs than cores, none of them pinned.
#[derive(Clone)]
pub(crate) struct Task<'a> {
    pub(super) problem: Problem,
    pub(super) jobs: &'a Jobs<'a>,
    /// The effort of one plan, divided by this, goes into a search.
    pub(super) haste: usize,
    /// The latest relaxation. The start, the bound and the local search often need the same one.
    known: Rc<RefCell<Option<Target<'a>>>>,
}

/// Fixed windows, and the speeds that would be best in them if jobs could move between cores.
#[derive(Clone)]
pub(super) struct Target<'t> {
    pub(super) windows: Windows<'t>,
    pub(super) relaxed: Rc<Relaxed>,
}

/// An assignment with its best plan.
#[derive(Clone)]
pub(crate) struct Candidate {
    pub(crate) assignment: Vec<u32>,
    pub(crate) lanes: Vec<Lane<'static>>,
    pub(crate) solution: Solution,
    /// The minimized figure.
    pub(crate) value: f64,
}

impl Candidate {
    /// Of two that reach the same time, the one that leaves more of the budget is better.
    pub(super) fn beats(&self, other: &Self) -> bool {
        let (value, energy) = (other.value, other.solution.energy);
        self.value < value * (1.0 - SAME_TIME)
            || self.value <= value * (1.0 + SAME_TIME) && self.solution.energy < energy * (1.0 - SAME_ENERGY)
    }

    pub(crate) fn finish(&self) -> f64 {
        self.solution.finish.value()
    }
}

impl<'a> Task<'a> {
    pub(crate) fn new(problem: &Problem, jobs: &'a Jobs<'a>) -> Self {
        Self { problem: problem.clone(), jobs, haste: 1, known: Rc::default() }
    }

    /// The same task with a share of the effort.
    pub(crate) fn hastened(self, haste: usize) -> Self {
        Self { haste, ..self }
    }

    pub(super) fn under(&self, limits: Limits) -> Self {
        Self { problem: self.problem.under(limits), ..self.clone() }
    }

    /// The task's windows with time cut off at `end`; `None` if that leaves some job no time.
    pub(super) fn relax(&self, end: f64) -> Option<Target<'a>> {
        let windows = self.windows().ending(end);
        if windows.has_empty_window() {
            return None;
        }
        let known = self.known.take().filter(|known| known.windows.limits == windows.limits);
        let relax = || Rc::new(Relaxed::new(windows, self.processor(), self.haste.isqrt()));
        let target = known.unwrap_or_else(|| Target { windows, relaxed: relax() });
        self.known.replace(Some(target.clone()));
        Some(target)
    }

    pub(super) fn processor(&self) -> &Processor {
        &self.problem.processor
    }

    pub(super) fn windows(&self) -> Windows<'a> {
        Windows::new(self.jobs, self.problem.limits)
    }

    pub(super) fn is_small(&self) -> bool {
        self.jobs.len() <= FEW
    }

    /// A gap that is not worth the time it takes to go over the jobs again: 0.01% for a million.
    pub(super) fn negligible(&self) -> f64 {
        1e-10 * self.jobs.len() as f64
    }

    /// What all cores would draw if they only idled, for a schedule that is done by `end`.
    pub(super) fn idling_until(&self, end: f64) -> f64 {
        let problem = &self.problem;
        problem
            .idle_energy(self.processor().cores() as f64 * (problem.horizon.unwrap_or(end) - problem.origin))
    }

    pub(super) fn idling_per_second(&self) -> f64 {
        if self.problem.time_costs_energy() {
            self.problem.idle_energy(self.processor().cores() as f64)
        } else {
            0.0
        }
    }

    /// No assignment's cheapest plan ends later: its last core runs at the critical speed or faster.
    pub(super) fn latest_useful_finish(&self) -> f64 {
        let unhurried = self.jobs.last_release() + self.jobs.total_work() / self.processor().critical_speed();
        unhurried.max(self.jobs.last_release().next_up()).min(self.windows().last_due())
    }

    /// The last due time. Where some job is never due, a time by which it can be done at leisure.
    pub(super) fn far_end(&self) -> f64 {
        const LEISURE: f64 = 1e3;
        let (windows, processor, work) = (self.windows(), self.processor(), self.jobs.total_work());
        if windows.last_due().is_finite() {
            return windows.last_due();
        }
        let dues = (0..windows.len()).map(|job| windows.due(job)).filter(|due| due.is_finite());
        let latest = dues.fold(windows.last_release(), f64::max);
        let speeds =
            [processor.floor(), processor.critical_speed(), self.mean_speed().min(processor.top()) / LEISURE];
        (latest + work / speeds.into_iter().find(|&speed| speed > 0.0).unwrap_or(1.0)).max(latest.next_up())
    }

    /// The speed at which the cores just keep up with the releases, or 1 if all come at once.
    fn mean_speed(&self) -> f64 {
        let seconds = self.processor().cores() as f64 * (self.jobs.last_release() - self.problem.origin);
        Some(self.jobs.total_work() / seconds).filter(|speed| speed.is_normal()).unwrap_or(1.0)
    }

    /// The assignment that a search starts from. It does not depend on the goal, and with a top
    /// speed it is that of racing, which `slowdown` is measured against.
    pub(super) fn seed(&self) -> Vec<u32> {
        let speed = self.processor().top_speed().unwrap_or_else(|| self.mean_speed());
        start::first_come(self.windows(), self.processor().cores(), speed)
    }

    pub(super) fn is_in_time(&self, lanes: &[Lane<'_>]) -> bool {
        race::is_feasible(lanes, self.problem.limits, self.processor().top())
    }

    /// The best that `assignment` can do. A least energy may be infinite, or only approached.
    pub(super) fn judge(&self, aim: Aim, assignment: Vec<u32>) -> Result<Candidate> {
        let (problem, lanes) = (&self.problem, lanes_of(self.jobs, &assignment));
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
        Ok(Candidate { assignment, lanes, solution, value })
    }

    /// Makes `assignment` the `best` if it beats that, and says whether it did.
    pub(super) fn offer(&self, aim: Aim, assignment: &[u32], best: &mut Candidate) -> bool {
        if assignment == best.assignment {
            return false;
        }
        let better = self.judge(aim, assignment.to_vec()).ok().filter(|candidate| candidate.beats(best));
        better.map(|better| *best = better).is_some()
    }

    /// Energy above idling that no assignment can beat, if it ends `overrun` after the limits' end,
    /// which is finite. `None` if it is proven that none is in time.
    pub(crate) fn least_above_idling(&self, overrun: f64) -> Option<f64> {
        let (windows, processor) = (self.windows(), self.processor());
        if windows.has_empty_window() {
            return None;
        }
        if self.is_small() {
            let uncut = Windows { limits: Limits { end: f64::INFINITY, ..windows.limits }, ..windows };
            return Some(Subsets::new(uncut, windows.limits.end, processor).cheapest(overrun).0);
        }
        let Relaxed { tangent, crowd, .. } = Relaxed::new(windows, processor, 1);
        crowd.is_none().then_some(tangent.energy - overrun * tangent.saving)
    }
}
