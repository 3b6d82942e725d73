//! The ways of choosing speeds that are compared, and how each fared.

use std::fmt;

use crate::replay::Verdict;

/// A way of choosing speeds. Those that are no plans run jobs at once, the earliest deadline first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Policy {
    /// The plan, which knows all jobs in advance.
    Optimal,
    /// Top speed whenever there is work, then idle or sleep.
    Race,
    /// The cheapest single setting that meets the limits.
    Constant,
    /// Online: the sum of work / window length over the windows that are open.
    AverageRate,
    /// Online: the speed that would be optimal if no more jobs came.
    OptimalAvailable,
    /// Only with a price: the plan for top speed alone, which runs in the cheapest hours.
    Shift,
    /// Only with a price: the plan that ignores it, with energy counted for as long.
    LeastEnergy,
}

impl Policy {
    /// A name for programs, such as `average-rate`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Race => "race",
            Self::Constant => "constant",
            Self::AverageRate => "average-rate",
            Self::OptimalAvailable => "optimal-available",
            Self::Shift => "shift",
            Self::LeastEnergy => "least-energy",
        }
    }
}

impl fmt::Display for Policy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// How one policy fared: a row of a [`Comparison`](crate::Comparison).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// Which policy.
    pub policy: Policy,
    /// What replaying its schedule showed. Its only violations are late jobs, and it has no bound.
    pub verdict: Verdict,
    /// The one speed of [`Policy::Race`] and [`Policy::Constant`], unless kinds differ in it.
    pub speed: Option<f64>,
    /// The one setting of those two.
    pub setting: Option<Setting>,
}

/// One setting for all jobs, which run at once, and what that comes to. Each of its three names is
/// `None` where the tables lack it, or where the jobs' kinds differ in it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Setting {
    /// Work per second, but for stalls.
    pub speed: Option<f64>,
    /// The clock frequency, in hertz.
    pub frequency: Option<f64>,
    /// The power limit, in watts.
    pub power_limit: Option<f64>,
    /// Joules, counted as for the plan.
    pub energy: f64,
    /// What they cost, if the goal has a price.
    pub cost: Option<f64>,
}

/// A policy that cannot apply to a goal.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LeftOut {
    /// Which one.
    pub policy: Policy,
    /// Why. It puts the name of a setting in backticks, as [`Error`](crate::Error) does.
    pub reason: String,
    /// The same, with the settings as data.
    #[doc(hidden)]
    pub parts: crate::message::Message,
}
