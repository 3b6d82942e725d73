//! The curve for jobs that have cores to choose from: a search for each point.

use super::{CurvePoint, Extent, Method, of_lanes};
use crate::cores::{AMPLE, Found, Task};
use crate::error::Result;
use crate::goal::Objective;
use crate::jobs::Jobs;
use crate::numeric::spread;
use crate::solve::{Aim, Problem};

/// A point that starts from its neighbour's assignment gets a plan's effort divided by this.
const HASTE: usize = 16;

pub(super) struct Searched<'a> {
    problem: Problem,
    jobs: Jobs<'a>,
    objective: Objective,
    extent: Extent,
}

impl<'a> Searched<'a> {
    /// Refuses time limits that no plan is found for.
    pub(super) fn new(
        problem: Problem,
        jobs: &Jobs<'a>,
        objective: Objective,
        extent: Extent,
    ) -> Result<Self> {
        Task::new(&problem, jobs).first_plan(Aim::LeastEnergy)?;
        Ok(Self { problem, jobs: jobs.clone(), objective, extent })
    }

    fn task(&self) -> Task<'_> {
        Task::new(&self.problem, &self.jobs)
    }

    /// The energies at the ends of the curve for one assignment.
    fn range_of(&self, found: &Found, budget: Option<f64>) -> Result<(f64, f64)> {
        let method = of_lanes(self.problem.clone(), found.best.lanes.clone(), self.objective, self.extent);
        let ends = method.points(2, budget)?;
        Ok((ends[0].energy, ends[ends.len() - 1].energy))
    }
}

fn point(found: &Found) -> Result<CurvePoint> {
    let point = CurvePoint::new(found.best.solution.energy, found.best.value)?;
    Ok(CurvePoint { lower_bound: found.lower_bound, ..point })
}

impl Method for Searched<'_> {
    fn at_budget(&self, joules: f64) -> Result<CurvePoint> {
        point(&self.task().search(Aim::Spend(joules, self.objective))?)
    }

    fn at_time(&self, seconds: f64) -> Result<CurvePoint> {
        let Self { problem, objective, .. } = self;
        let limits = match objective {
            Objective::Makespan => problem.limits.ending(problem.origin + seconds),
            _ => problem.limits.within(seconds),
        };
        let cheapest = Task::new(&problem.under(limits), &self.jobs).search(Aim::LeastEnergy)?;
        let energy = cheapest.best.solution.energy;
        let time = match objective {
            Objective::Makespan => cheapest.best.solution.finish.since(problem.origin),
            _ => limits.latency,
        };
        let lower_bound = cheapest
            .lower_bound
            .map(|_| self.task().least_time(*objective, energy, time, cheapest.best.finish()));
        Ok(CurvePoint { lower_bound, ..CurvePoint::new(energy, time)? })
    }

    /// Each point starts from the assignment of the one before, so more energy never takes longer.
    fn points(&self, count: usize, budget: Option<f64>) -> Result<Vec<CurvePoint>> {
        let cheapest = self.task().search(Aim::LeastEnergy)?;
        let has_fast_end = budget.is_some() || self.problem.processor.top_speed().is_some();
        let aim = Aim::Spend(budget.unwrap_or(AMPLE), self.objective);
        let fastest = has_fast_end.then(|| self.task().search(aim)).transpose()?;
        let (least, most) = match &fastest {
            Some(fastest) => {
                let most = fastest.best.solution.energy;
                let range = self.range_of(&cheapest, budget.map(|_| most));
                (range.map_or(most, |range| range.0.min(most)), most)
            }
            None => self.range_of(&cheapest, None)?,
        };
        let (task, mut assignment) = (self.task().hastened(HASTE), cheapest.best.assignment);
        let mut points = Vec::with_capacity(count);
        for joules in spread(least, most, count) {
            let starts =
                [&assignment].into_iter().chain(fastest.as_ref().map(|found| &found.best.assignment));
            let found = task.search_from(Aim::Spend(joules, self.objective), starts)?;
            points.push(point(&found)?);
            assignment = found.best.assignment;
        }
        // A point that reaches top speed early leaves energy unspent, and may outdo those before it.
        let mut cheapest_later = f64::INFINITY;
        points.reverse();
        points.retain(|point| {
            let is_cheaper = point.energy < cheapest_later;
            cheapest_later = cheapest_later.min(point.energy);
            is_cheaper
        });
        points.reverse();
        Ok(points)
    }
}
