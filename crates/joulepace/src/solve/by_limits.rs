//! Every goal, for the methods that know only the cheapest plan within time limits.

use super::budget::{Cheapest, LimitSearch};
use super::solution::{PROVEN, Solution};
use super::{race, settled, shared_clock};
use crate::error::{Error, NoPlan, Overload, Result};
use crate::model::{Aim, Lane, Limits, Objective, Problem};
use crate::numeric::tick;

/// Such a method, with its lanes.
#[derive(Clone)]
pub(crate) struct ByLimits<'a> {
    pub(crate) lanes: Vec<Lane<'a>>,
    pub(crate) cheapest: Cheapest,
}

impl<'a> ByLimits<'a> {
    pub(crate) fn on_one_clock(lanes: Vec<Lane<'a>>) -> Self {
        Self { lanes, cheapest: shared_clock::least_energy }
    }

    pub(crate) fn solve(&self, problem: &Problem, aim: Aim) -> Result<Solution<'a>> {
        self.require_feasible(problem)?;
        let (solution, reached, bound) = match aim {
            Aim::LeastEnergy => {
                let (solution, bound) = (self.cheapest)(problem, &self.lanes)?;
                let reached = solution.cost(problem).unwrap_or(solution.energy);
                (solution, reached, bound)
            }
            Aim::Spend(joules, objective) => self.frontier(problem, objective)?.spending(joules)?,
        };
        Ok(Solution { lower_bound: (bound < reached - PROVEN * reached.abs()).then_some(bound), ..solution })
    }

    /// Its plans for each limit on `objective`. The problem's own limits must be feasible.
    pub(crate) fn frontier<'p>(
        &'p self,
        problem: &'p Problem,
        objective: Objective,
    ) -> Result<LimitSearch<'p, 'a>> {
        let fastest = self.fastest(problem, objective)?;
        Ok(LimitSearch { cheapest: self.cheapest, problem, lanes: &self.lanes, objective, fastest })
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
        let has_own_curves = self.lanes[0].jobs.own_curves(&problem.machine).is_some();
        if has_own_curves && problem.power().top_speed().is_none() {
            return self.require_time_to_work(problem);
        }
        let (plain, lanes) = problem.plain_at_top(&self.lanes)?;
        let mut outcome = settled::require_feasible(&plain, &lanes, Aim::LeastEnergy);
        if let Err(Error::NoPlan(why)) = &mut outcome
            && let Some(overload) = why.overload.as_mut().filter(|_| has_own_curves)
        {
            overload.seconds = overload.speed.take().map(|share| share * (overload.end - overload.start));
        }
        outcome
    }

    /// With no top speed, the stalls must leave some time. No limit is then the least that would do, so a refusal
    /// names one that leaves the work as long as the stalls take, or else as little as the deadlines allow.
    fn require_time_to_work(&self, problem: &Problem) -> Result<()> {
        let (plain, stalls) = problem.plain_at_top(&self.lanes)?;
        let fullest = settled::worst_overload(&plain, &stalls);
        let is_full = |overload: &Overload| {
            let length = overload.end - overload.start;
            let left = overload.speed.map_or(0.0, |share| length - share * length);
            overload.speed.is_none() || left <= tick(overload.start, overload.end) && left < length / 2.0
        };
        let Some(mut overload) = fullest.filter(is_full) else { return Ok(()) };
        overload.seconds = overload.speed.take().map(|share| share * (overload.end - overload.start));
        let mut why = NoPlan::default();
        for stretch in [2.0, 1.01, 1.0 + 1e-6] {
            let longer = |lane: &Lane<'a>| Ok(Lane { jobs: lane.jobs.clone().scaled(stretch)?, ..*lane });
            let lanes = stalls.iter().map(longer).collect::<Result<Vec<_>>>()?;
            if race::is_feasible(&lanes, Limits::NONE, 1.0)
                && let Err(Error::NoPlan(eased)) = settled::require_feasible(&plain, &lanes, Aim::LeastEnergy)
            {
                why = *eased;
                break;
            }
        }
        Err(NoPlan { overload: Some(overload), ..why }.into())
    }
}
