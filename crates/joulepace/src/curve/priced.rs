//! Cost against the latency limit: what waiting is worth. Each point is a solve.
//!
//! All points count idle power until the horizon of the longest limit. A plan for a shorter limit is then
//! one for a longer limit too, at the same cost, so cost never rises with the limit.

use super::tracer::{CurvePoint, Extent, Tracer};
use crate::error::{Error, Result};
use crate::model::{Aim, Goal, Jobs, Machine, Objective, Price, Problem, Windows};
use crate::numeric::{spread, tick};
use crate::solve::{ByLimits, Method, in_terms_of, own_method, pose};

struct Waiting<'a> {
    jobs: Jobs<'a>,
    goal: Goal,
    /// Posed for the longest limit.
    problem: Problem,
    method: ByLimits<'a>,
    longest: f64,
    /// Whether the prices end the range, and not the goal.
    is_open_ended: bool,
}

pub(super) fn tracer<'a>(jobs: &Jobs<'a>, machine: &Machine, goal: &Goal) -> Result<Box<dyn Tracer + 'a>> {
    own_method(jobs, machine, goal)?;
    let given = pose(jobs, machine, &Goal { price: None, stay_on: false, ..goal.clone() })?;
    let windows = given.windows(jobs);
    let is_open_ended = windows.last_due().is_infinite() && goal.objective != Objective::MeanLatency;
    let mut goal = goal.clone();
    if let Some(price) = goal.price.as_ref().filter(|_| is_open_ended) {
        // Where the prices allow no limit at all, any limit shows which are missing.
        let reach = longest_priced(windows, price);
        goal.max_latency = Some(if reach > 0.0 { reach } else { Extent::of(jobs).gap });
    }
    let (Method::ByLimits(method), problem) = Method::choose(jobs, machine, &goal)? else {
        unreachable!("a price has a method of its own")
    };
    let windows = problem.windows(jobs);
    let widest = (0..jobs.len()).map(|job| windows.due(job) - windows.release[job]).fold(0.0, f64::max);
    let latency = problem.limits.latency;
    let longest = if widest < latency - tick(problem.origin, windows.last_due()) { widest } else { latency };
    let waiting = Waiting { jobs: jobs.clone(), goal, problem, method, longest, is_open_ended };
    match waiting.method.require_feasible(&waiting.problem) {
        Ok(()) => Ok(Box::new(waiting)),
        Err(error) => Err(waiting.explained(error)),
    }
}

/// The longest latency limit under which every window has a price.
fn longest_priced(windows: Windows<'_>, price: &Price) -> f64 {
    let (mut longest, mut gap) = (f64::INFINITY, f64::NEG_INFINITY..f64::NEG_INFINITY);
    for (job, &release) in windows.release.iter().enumerate() {
        let rounding = tick(windows.release[0], windows.last_release());
        if release + rounding >= gap.end {
            gap = price.first_gap(release..f64::INFINITY, rounding).unwrap_or(gap);
        }
        if windows.due(job) > gap.start + rounding {
            longest = longest.min(gap.start - release);
        }
    }
    longest
}

impl Waiting<'_> {
    /// Refuses a limit that goes beyond the prices.
    fn require_prices(&self, seconds: f64) -> Result<()> {
        if self.is_open_ended && seconds > self.longest {
            pose(&self.jobs, &self.problem.machine, &self.goal.clone().max_latency(seconds))?;
        }
        Ok(())
    }

    /// If the prices end before the work can, it is they that fall short.
    fn explained(&self, error: Error) -> Error {
        let needed = if let Error::NoPlan(why) = &error { why.max_latency } else { None };
        let unpriced = needed.and_then(|seconds| self.require_prices(seconds).err());
        unpriced.unwrap_or_else(|| in_terms_of(&self.goal, &self.problem, &self.jobs, error))
    }
}

impl Tracer for Waiting<'_> {
    fn at_budget(&self, joules: f64) -> Result<CurvePoint> {
        own_method(&self.jobs, &self.problem.machine, &self.goal.clone().budget(joules))?;
        unreachable!("no method covers a price together with a budget")
    }

    fn at_time(&self, seconds: f64) -> Result<CurvePoint> {
        self.require_prices(seconds)?;
        let limit = if seconds < self.longest { seconds } else { f64::INFINITY };
        let held = self.problem.reaching(Objective::MaxLatency, limit);
        let solution = self.method.solve(&held, Aim::LeastEnergy).map_err(|error| self.explained(error))?;
        let point = CurvePoint::new(solution.energy, seconds.min(self.longest))?;
        Ok(CurvePoint { cost: solution.cost(&held), ..point })
    }

    /// By falling limit. With no top speed, they end at the gap between jobs, or a tenth of the longest.
    fn points(&self, count: usize, _: Option<f64>) -> Result<Vec<CurvePoint>> {
        let mut points = vec![self.at_time(self.longest)?];
        let mut shortest = self.method.fastest(&self.problem, Objective::MaxLatency)?;
        if self.problem.power().top_speed().is_none() {
            shortest = shortest.max(Extent::of(&self.jobs).gap.min(self.longest / 10.0));
            // A radio's energy grows exponentially, and soon leaves the floats.
            while shortest < self.longest && self.at_time(shortest).is_err() {
                shortest *= 2.0;
            }
        }
        for seconds in spread(self.longest, shortest, count).skip(1).filter(|&limit| limit < self.longest) {
            let (point, longer) = (self.at_time(seconds)?, points[points.len() - 1]);
            // Equal costs may differ by rounding.
            points.push(CurvePoint {
                cost: if point.cost < longer.cost { longer.cost } else { point.cost },
                ..point
            });
        }
        Ok(points)
    }
}
