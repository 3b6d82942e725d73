//! The steady state's energy against the latency limit. The jobs of one horizon stand for the tasks only
//! under the limit that they were unrolled for, so each point unrolls them again.

use super::{Tasks, Unrolled};
use crate::curve::{Curve, CurvePoint, Tracer, curve};
use crate::error::{Error, Result};
use crate::model::{Goal, Objective, Processor};
use crate::numeric::spread;
use crate::plan::plan;

/// With no top speed the curve has no fast end, and stops at this share of the longest window.
const SHORTEST_SHARE: f64 = 1e-3;

/// A latency is measured between rounded instants.
const ROUNDING: f64 = 1e-9;

struct ByLatency {
    tasks: Tasks,
    processor: Processor,
    /// The goal's own latency limit.
    limit: f64,
    /// The seconds that each point's energy is for.
    horizon: f64,
}

impl Unrolled {
    /// The tasks' [`curve`](crate::curve()). That of a steady state is over the latency limit, with each
    /// energy for the time of the [`horizon`](Self::horizon).
    ///
    /// # Errors
    ///
    /// As for [`curve`](crate::curve()).
    pub fn curve(&self, processor: &Processor) -> Result<Curve<'static>> {
        let Some((tasks, goal)) = &self.endless else { return curve(&self.jobs, processor, &self.goal) };
        let (limit, horizon) = (goal.max_latency.unwrap_or(f64::INFINITY), self.horizon);
        let tracer =
            Box::new(ByLatency { tasks: tasks.clone(), processor: processor.clone(), limit, horizon });
        let budget = goal.battery.zip(goal.lifetime).map(|(joules, seconds)| joules / seconds * horizon);
        Ok(Curve { tracer, objective: Objective::MaxLatency, budget })
    }
}

impl ByLatency {
    /// A point, and an energy that no plan under its limit beats.
    fn point(&self, goal: &Goal) -> Result<(CurvePoint, f64)> {
        let unrolled = self.tasks.unroll(&self.processor, goal)?;
        let plan = plan(&unrolled.jobs, &self.processor, &unrolled.goal)?;
        let limit = unrolled.goal.max_latency.filter(|_| plan.objective().is_none());
        let point = CurvePoint::new(
            plan.average_power() * self.horizon,
            limit.unwrap_or_else(|| plan.max_latency()),
        )?;
        let floor = || self.tasks.latency_range(self.limit, &self.processor).0;
        let least = plan.lower_bound().map_or(point.energy, |joules| joules / plan.duration() * self.horizon);
        Ok((CurvePoint { lower_bound: (!plan.is_optimal()).then(floor), ..point }, least))
    }
}

impl Tracer for ByLatency {
    fn at_budget(&self, joules: f64) -> Result<CurvePoint> {
        let goal = Goal { max_latency: self.limit.is_finite().then_some(self.limit), ..Goal::new() };
        self.point(&goal.battery(joules).lifetime(self.horizon)).map(|(point, _)| point).map_err(
            |mut error| {
                if let Error::NoPlan(why) = &mut error {
                    why.budget = why.lifetime.take().map(|seconds| joules / seconds * self.horizon);
                }
                error
            },
        )
    }

    fn at_time(&self, seconds: f64) -> Result<CurvePoint> {
        Ok(self.point(&Goal::new().max_latency(seconds.min(self.limit)))?.0)
    }

    fn points(&self, count: usize, budget: Option<f64>) -> Result<Vec<CurvePoint>> {
        let (floor, mut longest) = self.tasks.latency_range(self.limit, &self.processor);
        // A limit that the cheapest plan does not reach changes nothing. Folded tasks hide their latencies.
        let loosest = self.tasks.unroll(&self.processor, &Goal::new().max_latency(longest))?;
        if loosest.folded.is_empty() {
            let reached = plan(&loosest.jobs, &self.processor, &loosest.goal)?.max_latency();
            longest = longest.min(reached * (1.0 + ROUNDING)).max(floor);
        }
        let shortest = match budget {
            Some(joules) => self.at_budget(joules)?.time,
            None if self.processor.top_speed().is_some() => floor,
            None => floor.max(SHORTEST_SHARE * longest),
        };
        let mut points: Vec<(CurvePoint, f64)> = Vec::new();
        for limit in spread(longest, shortest, if shortest < longest { count } else { 1 }) {
            match self.point(&Goal::new().max_latency(limit)) {
                // A search for cores may fail near the shortest limit.
                Err(Error::NoPlan(_)) if !points.is_empty() => {}
                point => points.push(point?),
            }
        }
        // A shorter limit that surely needs more energy bounds a point's time.
        let bounded = |(index, &(point, _)): (usize, &(CurvePoint, f64))| {
            let dearer = points[index..].iter().find(|(_, least)| *least > point.energy);
            CurvePoint {
                lower_bound: point.lower_bound.map(|floor| dearer.map_or(floor, |it| it.0.time)),
                ..point
            }
        };
        Ok(points.iter().enumerate().map(bounded).collect())
    }
}
