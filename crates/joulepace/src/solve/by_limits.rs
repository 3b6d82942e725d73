//! Every goal, for the methods that know only the cheapest plan within time limits.

use super::budget::{Cheapest, least_time};
use super::solution::{PROVEN, Solution};
use super::{race, settled};
use crate::error::{Error, Result};
use crate::model::{Aim, Lane, Objective, Problem};

/// Such a method, with its lanes.
#[derive(Clone)]
pub(crate) struct ByLimits<'a> {
    pub(crate) lanes: Vec<Lane<'a>>,
    pub(crate) cheapest: Cheapest,
}

impl<'a> ByLimits<'a> {
    pub(crate) fn solve(&self, problem: &Problem, aim: Aim) -> Result<Solution<'a>> {
        self.require_feasible(problem)?;
        let (solution, reached, bound) = match aim {
            Aim::LeastEnergy => {
                let (solution, bound) = (self.cheapest)(problem, &self.lanes)?;
                let reached = solution.cost(problem).unwrap_or(solution.energy);
                (solution, reached, bound)
            }
            Aim::Spend(joules, objective) => {
                let fastest = self.fastest(problem, objective)?;
                least_time(self.cheapest, problem, &self.lanes, (joules, objective), fastest)?
            }
        };
        Ok(Solution { lower_bound: (bound < reached - PROVEN * reached.abs()).then_some(bound), ..solution })
    }

    /// The least `objective` that top speed reaches.
    pub(crate) fn fastest(&self, problem: &Problem, objective: Objective) -> Result<f64> {
        let (plain, lanes) = problem.plain_at_top(&self.lanes)?;
        let top = plain.power().top();
        Ok(match objective {
            Objective::Makespan => race::finish(&lanes, top).since(problem.origin),
            _ => race::least_latency(&lanes, top),
        })
    }

    /// Refuses time limits that top speed does not meet.
    pub(crate) fn require_feasible(&self, problem: &Problem) -> Result<()> {
        let (plain, lanes) = problem.plain_at_top(&self.lanes)?;
        let mut outcome = settled::require_feasible(&plain, &lanes, Aim::LeastEnergy);
        if let Err(Error::NoPlan(why)) = &mut outcome
            && let Some(overload) = &mut why.overload
            && self.lanes[0].jobs.own_curves(&problem.machine).is_some()
        {
            overload.seconds = overload.speed.take().map(|share| share * (overload.end - overload.start));
        }
        outcome
    }
}
