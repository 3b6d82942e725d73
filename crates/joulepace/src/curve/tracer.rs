//! What every kind of curve answers, and with what.

use crate::error::{Error, Result};
use crate::model::Jobs;

/// One best plan's place on a [`Curve`](crate::Curve).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CurvePoint {
    /// Joules.
    pub energy: f64,
    /// The curve's objective, in seconds.
    pub time: f64,
    /// The seconds that one more joule buys here, at the margin: 0 where more buys nothing. `None`
    /// where the curve falls vertically, or has no formula.
    pub seconds_per_joule: Option<f64>,
    /// Where the point is not proven optimal, a time that no schedule with its energy can beat.
    pub lower_bound: Option<f64>,
    /// What the energy costs, if the goal has a price.
    pub cost: Option<f64>,
}

impl CurvePoint {
    pub(crate) fn new(energy: f64, time: f64) -> Result<Self> {
        match energy.is_finite() && time.is_finite() {
            true => Ok(Self { energy, time, seconds_per_joule: None, lower_bound: None, cost: None }),
            false => Err(Error::out_of_range()),
        }
    }
}

/// How one kind of curve answers. Arguments are finite and above 0.
pub(crate) trait Tracer: Send + Sync {
    fn at_budget(&self, joules: f64) -> Result<CurvePoint>;

    fn at_time(&self, seconds: f64) -> Result<CurvePoint>;

    /// `count` points by rising energy, none above `budget`.
    fn points(&self, count: usize, budget: Option<f64>) -> Result<Vec<CurvePoint>>;

    fn breakpoints(&self) -> Vec<CurvePoint> {
        Vec::new()
    }
}

/// A trace's own time scales, for choosing where to cut off a curve that has no end.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    /// From the first release to the last.
    pub(super) span: f64,
    /// The mean time between releases; if they are all equal, a job's time at speed 1.
    pub(super) gap: f64,
    /// `gap` for all jobs.
    pub(super) length: f64,
}

impl Extent {
    pub(super) fn of(jobs: &Jobs<'_>) -> Self {
        let span = jobs.last_release() - jobs.first_release();
        let length = if span > 0.0 { span } else { jobs.total_work() };
        Self { span, gap: length / jobs.len() as f64, length }
    }
}
