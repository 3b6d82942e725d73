//! The whole trade between energy and time, as a value.

mod latency;
mod makespan;
mod mean_latency;
mod own_mean_latency;
mod priced;
mod replanned;
mod searched;
mod tracer;

use std::fmt;

use crate::error::{Error, Result, require};
use crate::message;
use crate::message::option;
use crate::model::{Aim, Goal, Jobs, Objective, Processor};
use crate::solve::mean_latency::Queue;
use crate::solve::own_curves::JobsInTurn;
use crate::solve::settled::require_feasible;
use crate::solve::{ByLimits, Method, budget_of, in_terms_of};
use mean_latency::Priced;
use own_mean_latency::InTurn;
pub use tracer::CurvePoint;
use tracer::Extent;
pub(crate) use tracer::Tracer;

/// The most points that [`Curve::points`] gives.
pub const MAX_POINTS: usize = 1_000_000;

/// Builds the curve of least energy against the goal's objective, under the goal's time limits.
/// A budget in the goal only ends the range of [`Curve::points`]. With a price, the curve is that of
/// the least cost against the latency limit, and its points go by falling limit.
///
/// ```
/// use joulepace::{Goal, Jobs, Processor, curve};
///
/// let jobs = Jobs::new([0.0, 5.0, 6.0], [5.0, 2.0, 1.0])?;
/// let curve = curve(&jobs, &Processor::default(), &Goal::new())?;
/// let corners: Vec<_> = curve.breakpoints().iter().map(|point| (point.energy, point.time)).collect();
/// assert_eq!(corners, [(8.0, 8.0), (17.0, 6.5)]);
/// assert!((curve.at_budget(21.0)?.time - 6.3536).abs() < 1e-4);
/// assert_eq!(curve.at_time(7.0)?.energy, 11.75);
/// # Ok::<(), joulepace::Error>(())
/// ```
///
/// # Errors
///
/// As for [`plan`](crate::plan()).
pub fn curve<'a>(jobs: &Jobs<'a>, processor: &Processor, goal: &Goal) -> Result<Curve<'a>> {
    if processor.machine.shared_clock && jobs.core().is_none() && (2..jobs.len()).contains(&processor.cores())
    {
        let cause = message!("no curve chooses among ", option("cores"), " with ", option("shared_clock"));
        let remedy = message!("; give each job its ", option("core"), ", or plan each limit by itself");
        return Err(Error::invalid(message!(cause, remedy)));
    }
    if goal.price.is_some() {
        let tracer = priced::tracer(jobs, &processor.machine, goal)?;
        return Ok(Curve { tracer, objective: Objective::MaxLatency, budget: None });
    }
    let (method, problem) = Method::choose(jobs, &processor.machine, goal)?;
    let (objective, extent) = (goal.objective, Extent::of(jobs));
    let tracer: Result<Box<dyn Tracer>> = match method {
        Method::Settled(lanes) if problem.machine.shared_clock && lanes.len() > 1 => {
            replanned::tracer(&problem, ByLimits::on_one_clock(lanes), objective, extent)
        }
        Method::Settled(lanes) => require_feasible(&problem, &lanes, Aim::LeastEnergy)
            .map(|()| searched::of_lanes(&problem, lanes, objective, extent)),
        Method::ByLimits(method) => replanned::tracer(&problem, method, objective, extent),
        Method::Assigning => searched::of_jobs(&problem, jobs, objective, extent),
        Method::MeanLatency if jobs.own_curves(&problem.machine).is_some() => {
            Ok(Box::new(InTurn { line: JobsInTurn::new(&problem, jobs)?, extent }))
        }
        Method::MeanLatency => Ok(Box::new(Priced { queue: Queue::new(problem.clone(), jobs), extent })),
    };
    let tracer = tracer.map_err(|error| in_terms_of(goal, &problem, jobs, error))?;
    Ok(Curve { tracer, objective, budget: budget_of(goal, &problem) })
}

/// Least energy against time. Made by [`curve`].
///
/// The curve over makespan is built once, and a query takes O(log n). Over a latency, and with cores to
/// choose from, a shared clock, sleep, stalls or kinds, each query is a solve or a search.
pub struct Curve<'a> {
    pub(crate) tracer: Box<dyn Tracer + 'a>,
    pub(crate) objective: Objective,
    pub(crate) budget: Option<f64>,
}

impl Curve<'_> {
    /// What the curve's times measure.
    pub fn objective(&self) -> Objective {
        self.objective
    }

    /// The least time for `joules`. The point's energy is lower if the rest would buy nothing.
    ///
    /// # Errors
    ///
    /// `joules` is not above 0, or is too little for any plan.
    pub fn at_budget(&self, joules: f64) -> Result<CurvePoint> {
        require("budget", joules, joules > 0.0, "above 0")?;
        self.tracer.at_budget(joules)
    }

    /// The least energy for an objective of at most `seconds`. The point's time is lower if the rest
    /// would save nothing.
    ///
    /// # Errors
    ///
    /// `seconds` is not above 0, or is too short for any plan.
    pub fn at_time(&self, seconds: f64) -> Result<CurvePoint> {
        require("time", seconds, seconds > 0.0, "above 0")?;
        self.tracer.at_time(seconds)
    }

    /// `count` points by rising energy, from the least possible to where more buys nothing. An end
    /// that lies at infinity is cut off on the scale of the trace. A curve that is a single point
    /// gives only that.
    ///
    /// # Errors
    ///
    /// `count` is not from 2 to [`MAX_POINTS`], or the goal's budget is too little for any plan.
    pub fn points(&self, count: usize) -> Result<Vec<CurvePoint>> {
        if !(2..=MAX_POINTS).contains(&count) {
            return Err(Error::invalid(message!(
                option("points"),
                " is {count}; it must be from 2 to {MAX_POINTS}"
            )));
        }
        let mut points = self.tracer.points(count, self.budget)?;
        points.dedup_by(|a, b| (a.energy, a.time) == (b.energy, b.time));
        Ok(points)
    }

    /// The points where the formula of a curve over makespan changes, by rising energy, with its
    /// ends if it has any. Empty for a curve whose points are each a solve.
    pub fn breakpoints(&self) -> Vec<CurvePoint> {
        self.tracer.breakpoints()
    }
}

impl fmt::Debug for Curve<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Curve").field("objective", &self.objective).finish_non_exhaustive()
    }
}
