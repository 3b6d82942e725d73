//! The curve of a method that knows only the cheapest plan within time limits: a solve for each limit.

use super::latency::NOTICEABLY;
use super::tracer::{CurvePoint, Extent, Tracer};
use crate::error::{Error, Result};
use crate::model::{Objective, Problem};
use crate::numeric::{ENERGY_ROUNDING, spread};
use crate::solve::ByLimits;

struct Replanned<'a> {
    problem: Problem,
    method: ByLimits<'a>,
    objective: Objective,
    extent: Extent,
}

/// Refuses time limits that top speed does not meet.
pub(super) fn tracer<'a>(
    problem: &Problem,
    method: ByLimits<'a>,
    objective: Objective,
    extent: Extent,
) -> Result<Box<dyn Tracer + 'a>> {
    method.require_feasible(problem)?;
    Ok(Box::new(Replanned { problem: problem.clone(), method, objective, extent }))
}

/// A point whose energy no plan quicker than `bound` has.
fn point(energy: f64, time: f64, bound: f64) -> Result<CurvePoint> {
    let lower_bound = (bound < time * (1.0 - NOTICEABLY)).then_some(bound);
    Ok(CurvePoint { lower_bound, ..CurvePoint::new(energy, time)? })
}

impl Replanned<'_> {
    /// Whether the least energy falls with each second until it is the least of all. It is then convex.
    fn has_no_flats(&self) -> bool {
        let mut lanes = self.method.lanes.iter();
        self.problem.machine.sleep.is_empty()
            && (self.objective == Objective::Makespan || lanes.all(|lane| lane.jobs.deadline().is_none()))
    }

    /// The limits to draw the curve between, longest first, and the instant that they are spread from. An endless
    /// slow side stops on the scale of the trace. An endless fast side leaves a hundredth of the spare time.
    fn range(&self, budget: Option<f64>) -> Result<(f64, f64, f64)> {
        let frontier = self.method.frontier(&self.problem, self.objective)?;
        let (fastest, has_top) = (frontier.fastest, self.problem.power().top_speed().is_some());
        let affordable = budget.map(|joules| frontier.spending(joules)).transpose()?.map(|(_, time, _)| time);
        let near_end = affordable.unwrap_or(fastest);
        let longest = match self.objective {
            _ if frontier.useful().is_finite() => frontier.quickest(frontier.slowest(0.0)?).1,
            Objective::Makespan => 2.0 * near_end.max(self.extent.length),
            _ => self.extent.length.max(10.0 * near_end),
        };
        let start = if self.objective == Objective::Makespan { self.extent.span } else { 0.0 };
        if has_top || budget.is_some() {
            return Ok((longest, near_end.min(longest), start));
        }
        // A radio's energy grows exponentially, and soon leaves the floats.
        let mut spare = (longest - fastest) / 100.0;
        while !matches!(frontier.within(fastest + spare), Ok(Some(_)))
            && 0.0 < spare
            && fastest + 2.0 * spare < longest
        {
            spare *= 2.0;
        }
        Ok((longest, fastest + spare, fastest))
    }
}

impl Tracer for Replanned<'_> {
    fn at_budget(&self, joules: f64) -> Result<CurvePoint> {
        let (solution, time, bound) =
            self.method.frontier(&self.problem, self.objective)?.spending(joules)?;
        point(solution.energy, time, bound)
    }

    fn at_time(&self, seconds: f64) -> Result<CurvePoint> {
        let frontier = self.method.frontier(&self.problem, self.objective)?;
        self.method.require_feasible(&self.problem.reaching(self.objective, seconds))?;
        let plan = frontier.within(seconds)?.ok_or_else(Error::out_of_range)?;
        let (solution, time, bound) = frontier.quickest(plan);
        point(solution.energy, time, bound)
    }

    fn points(&self, count: usize, budget: Option<f64>) -> Result<Vec<CurvePoint>> {
        let frontier = self.method.frontier(&self.problem, self.objective)?;
        let (longest, shortest, start) = self.range(budget)?;
        let mut points: Vec<CurvePoint> = Vec::with_capacity(count);
        // Each limit that was tried, longest first, with the energy that no plan within it beats.
        let mut floors = Vec::with_capacity(count);
        for (place, beyond) in spread(longest - start, shortest - start, count).enumerate() {
            let limit = if place + 1 == count { shortest } else { (start + beyond).max(shortest) };
            if points.last().is_some_and(|last| last.time <= limit) {
                continue;
            }
            let Some(plan) = frontier.within(limit)? else { continue };
            floors.push((limit, plan.least));
            let (solution, time, bound) = match plan.least >= plan.solution.energy * (1.0 - NOTICEABLY) {
                true if self.has_no_flats() => (plan.solution, plan.time, plan.time),
                true => frontier.quickest(plan),
                false => (plan.solution, plan.time, frontier.fastest),
            };
            let next = point(solution.energy, time, bound)?;
            while points.pop_if(|before| before.energy >= next.energy).is_some() {}
            points.push(next);
        }
        if let Some(budget) = budget
            && points.last().is_none_or(|last| last.energy > budget * (1.0 + ENERGY_ROUNDING))
        {
            // An inexact method need not find the same plan twice.
            let last = self.at_budget(budget)?;
            points.retain(|point| point.energy < last.energy && point.time > last.time);
            points.push(last);
        }
        for CurvePoint { energy, time, lower_bound, .. } in &mut points {
            let quicker = &floors[floors.partition_point(|&(limit, _)| limit >= *time)..];
            if let Some(bound) = lower_bound
                && let Some(&(limit, _)) = quicker.iter().find(|&&(_, least)| least > *energy)
            {
                *bound = bound.max(limit);
            }
        }
        if points.is_empty() { Err(Error::out_of_range()) } else { Ok(points) }
    }
}
