//! The curve over the longest latency: one solve for each limit.

use super::{CurvePoint, Extent, Method};
use crate::error::Result;
use crate::numeric::spread;
use crate::solve::{Aim, Lane, Problem, latency, least_energy, race, solve};

pub(super) struct Solved<'a> {
    problem: Problem,
    lanes: Vec<Lane<'a>>,
    extent: Extent,
}

impl<'a> Solved<'a> {
    pub(super) fn new(problem: Problem, lanes: Vec<Lane<'a>>, extent: Extent) -> Self {
        Self { problem, lanes, extent }
    }

    /// The limits to draw the curve between, longest first. An endless side stops at the trace's
    /// length or at the gap between its jobs, and no nearer than tenfold to the other side.
    fn range(&self, budget: Option<f64>) -> Result<(f64, f64)> {
        let top = self.problem.processor.top_speed();
        let shortest = match budget {
            Some(budget) => Some(self.at_budget(budget)?.time),
            None => top.map(|top| race::least_latency(&self.lanes, top)),
        };
        let unlimited = least_energy(&self.problem, &self.lanes);
        let longest = match unlimited.finish.value().is_finite() {
            true => self.at_budget(unlimited.energy)?.time,
            false => self.extent.length.max(10.0 * shortest.unwrap_or(self.extent.gap)),
        };
        let mut shortest = shortest.unwrap_or(self.extent.gap.min(longest / 10.0)).min(longest);
        // A radio's energy grows exponentially, and soon leaves the floats.
        while self.at_time(shortest).is_err() && 2.0 * shortest < longest {
            shortest *= 2.0;
        }
        Ok((longest, shortest))
    }
}

impl Method for Solved<'_> {
    fn at_budget(&self, joules: f64) -> Result<CurvePoint> {
        let (limit, solution) = latency::least(&self.problem, &self.lanes, joules)?;
        CurvePoint::new(solution.energy, limit)
    }

    fn at_time(&self, seconds: f64) -> Result<CurvePoint> {
        let problem = self.problem.under(self.problem.limits.within(seconds));
        CurvePoint::new(solve(&problem, &self.lanes, Aim::LeastEnergy)?.energy, problem.limits.latency)
    }

    fn points(&self, count: usize, budget: Option<f64>) -> Result<Vec<CurvePoint>> {
        let (longest, shortest) = self.range(budget)?;
        spread(longest, shortest, count).map(|seconds| self.at_time(seconds)).collect()
    }
}
