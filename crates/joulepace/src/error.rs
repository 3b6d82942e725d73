//! What can go wrong: bad input, or a goal that no plan meets.

use std::fmt;

use crate::message;
use crate::message::{Mention, Message, option};

/// The result of anything in this crate that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// Why there is no answer.
///
/// Messages put the name of a setting in backticks, as in `` `max_speed` ``.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting is out of range, or settings do not go together.
    #[error("{message}")]
    #[non_exhaustive]
    Invalid {
        /// The cause and the remedy.
        message: String,
        /// The same, with the settings as data.
        #[doc(hidden)]
        parts: Message,
    },
    /// One job cannot be planned as given.
    #[error("the job at index {job} {message}")]
    #[non_exhaustive]
    InvalidJob {
        /// Its index in the input.
        job: usize,
        /// The cause and the remedy, worded to follow the job's name.
        message: String,
        /// The same, with the settings as data.
        #[doc(hidden)]
        parts: Message,
    },
    /// Energy may be used at a time that has no price.
    #[error(
        "there is no price from {start} to {end}; give `price` a step for that time, or set an earlier limit"
    )]
    #[non_exhaustive]
    NoPrice {
        /// When the first such time starts.
        start: f64,
        /// When it ends.
        end: f64,
    },
    /// The input is sound, but no schedule meets the goal.
    #[error("{0}")]
    NoPlan(Box<NoPlan>),
}

impl Error {
    pub(crate) fn invalid(message: impl Into<Message>) -> Self {
        let parts = message.into();
        Self::Invalid { message: parts.worded(Mention::as_setting), parts }
    }

    pub(crate) fn invalid_job(job: usize, message: impl Into<Message>) -> Self {
        let parts = message.into();
        Self::InvalidJob { job, message: parts.worded(Mention::as_setting), parts }
    }

    pub(crate) fn out_of_range() -> Self {
        Self::invalid(
            "the answer is too large or too small for a 64-bit float; check the units of work, \
             time and energy, or scale the work so that speeds are nearer to 1",
        )
    }
}

/// Refuses a setting that is not finite or for which `holds` is false.
pub(crate) fn require(name: &'static str, value: f64, holds: bool, expected: &str) -> Result<()> {
    if holds && value.is_finite() {
        return Ok(());
    }
    Err(Error::invalid(message!(option(name), " is {value}; it must be a finite number {expected}")))
}

/// Why no schedule meets a goal, and the nearest goal that one does meet.
///
/// Setting all of `budget`, `lifetime`, `finish_by`, `duration` and `max_latency` that are `Some` gives a plan.
/// All are `None` when the jobs' own deadlines are what cannot be met.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct NoPlan {
    /// The jobs that cannot be done in time. `None` if only the budget is in the way, or if the
    /// refusal is `undecided`.
    pub overload: Option<Overload>,
    /// The least budget that would do, in joules.
    pub budget: Option<f64>,
    /// The longest life that the battery can have, in seconds, where the goal's lifetime is too long.
    pub lifetime: Option<f64>,
    /// The share of its top speed that the busiest core's periodic tasks need, where they overload it.
    pub utilization: Option<f64>,
    /// The earliest finish time that would do.
    pub finish_by: Option<f64>,
    /// The least duration that would do, in seconds, where the goal's is too short.
    pub duration: Option<f64>,
    /// The least latency limit that would do, in seconds.
    pub max_latency: Option<f64>,
    /// The least mean latency there is, in seconds, when a curve over it was asked for less.
    pub mean_latency: Option<f64>,
    /// True when a search over several cores found no plan, but could not rule one out.
    pub undecided: bool,
}

/// A stretch of time that holds more work than the processor can do in it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Overload {
    /// When the first of the jobs is released.
    pub start: f64,
    /// When the last of them is due.
    pub end: f64,
    /// The jobs, by input index.
    pub jobs: Vec<usize>,
    /// The speed they need; `None` when a job is due no later than its release. Where jobs have cores
    /// to choose from, some core needs at least this, and it may not be enough. Jobs with stalls or
    /// kinds have `seconds` in its place.
    pub speed: Option<f64>,
    /// The time that jobs with stalls or kinds take at top speed.
    pub seconds: Option<f64>,
}

impl NoPlan {
    pub(crate) fn needs_budget(budget: f64) -> Self {
        Self { budget: Some(budget), ..Self::default() }
    }
}

impl From<NoPlan> for Error {
    fn from(no_plan: NoPlan) -> Self {
        Self::NoPlan(Box::new(no_plan))
    }
}

impl fmt::Display for NoPlan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.undecided {
            "the search found no plan, but none is ruled out"
        } else {
            "no plan meets the goal"
        })?;
        if let Some(Overload { start, end, jobs, speed, seconds }) = &self.overload {
            let count = jobs.len();
            match (speed, seconds) {
                (Some(speed), _) => write!(f, ": {count} job(s) need speed {speed} from {start} to {end}")?,
                (_, Some(seconds)) => write!(f, ": {count} job(s) need {seconds} s from {start} to {end}")?,
                _ => write!(f, ": {count} job(s) released at {start} or later are due by {end}")?,
            }
        }
        if let Some(share) = self.utilization {
            write!(f, "; the utilization is {share}")?;
        }
        if let Some(seconds) = self.mean_latency {
            write!(f, ": the mean latency is {seconds} even at top speed")?;
        }
        let remedies: Vec<String> = [
            ("finish_by", self.finish_by),
            ("duration", self.duration),
            ("max_latency", self.max_latency),
            ("budget", self.budget),
            ("lifetime", self.lifetime),
        ]
        .into_iter()
        .filter_map(|(name, value)| Some(format!("`{name}` = {}", value?)))
        .collect();
        if !remedies.is_empty() {
            write!(f, "; {} would do", remedies.join(" with "))?;
        }
        Ok(())
    }
}
