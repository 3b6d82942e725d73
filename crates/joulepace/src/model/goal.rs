//! What a plan is asked to do.

use super::price::Price;
use crate::error::{Error, NoPlan, Result, require};
use crate::message;
use crate::message::option;

/// What a budget buys.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Objective {
    /// The time from the first release to the last completion.
    #[default]
    Makespan,
    /// The longest time from a job's release to its completion.
    MaxLatency,
    /// The mean time from release to completion, with jobs run in release order.
    MeanLatency,
}

/// Limits on energy and time, which all hold together, along with the jobs' own deadlines.
///
/// With a budget, a plan makes its [`Objective`] as small as it can. Otherwise it minimizes
/// energy, which takes some time limit on each job.
///
/// ```
/// use joulepace::{Goal, Jobs, Objective, Processor, plan};
///
/// let jobs = Jobs::new([0.0, 10.0], [2.0, 2.0])?;
/// let within_two_seconds = plan(&jobs, &Processor::default(), &Goal::new().max_latency(2.0))?;
/// assert_eq!(within_two_seconds.energy(), 4.0);
///
/// let goal = Goal::new().budget(16.0).minimize(Objective::MaxLatency);
/// assert!((plan(&jobs, &Processor::default(), &goal)?.max_latency() - 1.0).abs() < 1e-9);
/// # Ok::<(), joulepace::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct Goal {
    pub(crate) budget: Option<f64>,
    pub(crate) objective: Objective,
    pub(crate) finish_by: Option<f64>,
    pub(crate) max_latency: Option<f64>,
    pub(crate) slowdown: Option<f64>,
    pub(crate) stay_on: bool,
    pub(crate) duration: Option<f64>,
    pub(crate) battery: Option<f64>,
    pub(crate) lifetime: Option<f64>,
    pub(crate) price: Option<Price>,
}

impl Goal {
    /// No limits yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Spend at most `joules`.
    pub fn budget(self, joules: f64) -> Self {
        Self { budget: Some(joules), ..self }
    }

    /// Spend the budget on `objective`; by default, on the makespan.
    pub fn minimize(self, objective: Objective) -> Self {
        Self { objective, ..self }
    }

    /// Finish every job by `instant`, on the clock of the releases.
    pub fn finish_by(self, instant: f64) -> Self {
        Self { finish_by: Some(instant), ..self }
    }

    /// Finish every job within `seconds` of its release.
    pub fn max_latency(self, seconds: f64) -> Self {
        Self { max_latency: Some(seconds), ..self }
    }

    /// Take at most this `fraction` longer than at top speed: 0.05 for 5%.
    pub fn slowdown(self, fraction: f64) -> Self {
        Self { slowdown: Some(fraction), ..self }
    }

    /// Keep counting idle power after the work is done, up to the last time limit.
    pub fn stay_on(self) -> Self {
        Self { stay_on: true, ..self }
    }

    /// Count energy for `seconds` from the first release, whatever the other limits are. The work
    /// must be done by then.
    pub fn duration(self, seconds: f64) -> Self {
        Self { duration: Some(seconds), ..self }
    }

    /// Draw from a battery of `joules`, for [`Plan::battery_life`](crate::Plan::battery_life).
    pub fn battery(self, joules: f64) -> Self {
        Self { battery: Some(joules), ..self }
    }

    /// Make the [`battery`](Self::battery) last `seconds`, with the jobs repeated for that long. That
    /// is a budget, which buys the longest latency unless a later [`minimize`](Self::minimize) differs.
    ///
    /// The jobs stand for the [`duration`](Self::duration), or else for the time up to their last
    /// deadline or the finish time, or else for that up to one mean gap after their last release.
    pub fn lifetime(self, seconds: f64) -> Self {
        Self { lifetime: Some(seconds), objective: Objective::MaxLatency, ..self }
    }

    /// Minimize the cost at `price`, and not the energy. It implies [`stay_on`](Self::stay_on).
    pub fn price(self, price: Price) -> Self {
        Self { price: Some(price), ..self }
    }

    /// The nearest goal that `why` names.
    pub(crate) fn eased(&self, why: &NoPlan) -> Self {
        Self {
            budget: why.budget.or(self.budget),
            finish_by: why.finish_by.or(self.finish_by),
            max_latency: why.max_latency.or(self.max_latency),
            duration: why.duration.or(self.duration),
            lifetime: why.lifetime.or(self.lifetime),
            ..self.clone()
        }
    }

    pub(crate) fn validate(&self) -> Result<()> {
        let given = |name, value: Option<f64>, holds: fn(f64) -> bool, expected| {
            value.map_or(Ok(()), |value| require(name, value, holds(value), expected))
        };
        given("budget", self.budget, |joules| joules > 0.0, "above 0")?;
        given("finish_by", self.finish_by, |_| true, "of seconds")?;
        given("max_latency", self.max_latency, |seconds| seconds > 0.0, "above 0")?;
        given("slowdown", self.slowdown, |fraction| fraction >= 0.0, "of at least 0")?;
        given("duration", self.duration, |seconds| seconds > 0.0, "above 0")?;
        given("battery", self.battery, |joules| joules > 0.0, "above 0")?;
        given("lifetime", self.lifetime, |seconds| seconds > 0.0, "above 0")?;
        let lifetime = option("lifetime");
        match (self.lifetime, self.battery, self.budget) {
            (Some(_), None, _) => {
                Err(Error::invalid(message!(lifetime, " is that of a battery; give ", option("battery"))))
            }
            (Some(_), _, Some(_)) => {
                Err(Error::invalid(message!(lifetime, " sets the ", option("budget"), "; give one of them")))
            }
            _ => Ok(()),
        }
    }
}
