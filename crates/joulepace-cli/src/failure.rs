//! Why a command gives no answer, in the user's terms.

use std::fmt::{self, Write};
use std::io;

use joulepace::{Error, NoPlan, Overload};

use crate::show::{self, counted};
use crate::study::Study;

/// The exit code for no plan, or a schedule with a violation.
pub(crate) const REFUTED: u8 = 1;
/// The exit code for bad input or usage.
pub(crate) const BAD_INPUT: u8 = 2;

/// How many jobs a message names.
const NAMED_JOBS: usize = 5;

#[derive(Debug)]
pub enum Failure {
    BadInput(String),
    NoPlan {
        message: String,
        /// Its limits are those that would do at `max_speed`, if there is one.
        why: Box<NoPlan>,
        /// A higher top speed that would do, where no other limit helps.
        max_speed: Option<f64>,
    },
    /// The reader of a pipe has left, which is no fault.
    ClosedPipe,
}

impl Failure {
    pub fn bad_input(message: impl Into<String>) -> Self {
        Self::BadInput(message.into())
    }

    /// The library's error, with jobs by their ids and instants on the trace's clock.
    pub fn in_study(error: Error, study: &Study) -> Self {
        match error {
            Error::NoPlan(why) => Self::no_plan(why, study),
            Error::InvalidJob { job, message, .. } => {
                Self::BadInput(format!("job {} {}", study.name(job), with_flags(&message)))
            }
            other => other.into(),
        }
    }

    fn no_plan(mut why: Box<NoPlan>, study: &Study) -> Self {
        let faster = if study.work_follows_speed { None } else { higher_top_speed(&why, study) };
        let mut flags = flags_that_would_do(&why, study);
        if let Some((speed, still)) = &faster {
            flags.push(format!("--max-speed {}", show::at_least(*speed)));
            flags.extend(flags_that_would_do(still, study));
        }
        let message = explain(&why, study, &flags);
        let max_speed = faster.map(|(speed, still)| {
            (why.budget, why.finish_by, why.max_latency) = (still.budget, still.finish_by, still.max_latency);
            speed
        });
        Self::NoPlan { message, why, max_speed }
    }
}

/// The errors of output files name their path.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match joulepace_io::output::is_closed_pipe(&error) {
            true => Self::ClosedPipe,
            false => Self::BadInput(error.to_string()),
        }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::BadInput(with_flags(&error.to_string()))
    }
}

impl From<joulepace_io::Error> for Failure {
    fn from(error: joulepace_io::Error) -> Self {
        Self::BadInput(error.to_string())
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::BadInput(message) | Self::NoPlan { message, .. } => f.write_str(message),
            Self::ClosedPipe => f.write_str("the pipe was closed"),
        }
    }
}

/// The library puts a setting's name in backticks; here it is a flag.
pub fn with_flags(message: &str) -> String {
    let part = |(index, part): (usize, &str)| match index % 2 {
        0 => part.to_owned(),
        _ => format!("--{}", part.replace('_', "-")),
    };
    message.split('`').enumerate().map(part).collect()
}

fn explain(why: &NoPlan, study: &Study, remedy: &[String]) -> String {
    if let Some(seconds) = why.mean_latency {
        return format!("no plan: the mean latency is {} s even at top speed", show::at_least(seconds));
    }
    let mut message = match (&why.overload, why.undecided) {
        (_, true) => "the search over the cores found no plan, but none is ruled out".to_owned(),
        (Some(overload), _) => format!("no plan: {}", describe(overload, study)),
        (None, _) if why.finish_by.or(why.max_latency).is_some() || why.budget.is_none() => {
            "no plan: the time limits cannot be met, even at top speed".to_owned()
        }
        (None, _) => "no plan: the budget is below the least energy that the jobs need".to_owned(),
    };
    let _ = match remedy.is_empty() {
        false => write!(message, "\n  this would do: {}", remedy.join(" ")),
        true => write!(
            message,
            "\n  give them later deadlines or less work, or ignore deadlines with --deadline none"
        ),
    };
    message
}

fn flags_that_would_do(why: &NoPlan, study: &Study) -> Vec<String> {
    let finish = |instant| show::instant_at_least(&study.clock, instant, study.start());
    let flags = [
        why.finish_by.map(|instant| format!("--finish-by {}", finish(instant))),
        why.max_latency.map(|seconds| format!("--max-latency {}", show::at_least(seconds))),
        why.budget.map(|joules| format!("--budget {}", show::at_least(joules))),
    ];
    flags.into_iter().flatten().collect()
}

fn offers_a_limit(why: &NoPlan) -> bool {
    why.finish_by.or(why.max_latency).or(why.budget).is_some()
}

/// The top speed that meets the deadlines, and the limits that the goal then needs. `None` if a limit
/// alone would do, or if that speed is not enough, as can be where cores have to be chosen.
fn higher_top_speed(why: &NoPlan, study: &Study) -> Option<(f64, NoPlan)> {
    if offers_a_limit(why) || !study.processor.points().is_empty() {
        return None;
    }
    let speed = show::at_least(why.overload.as_ref()?.speed?).parse().ok()?;
    let faster = study.processor.clone().with_max_speed(speed);
    match faster.and_then(|faster| joulepace::plan(&study.jobs, &faster, &study.goal)) {
        Err(Error::NoPlan(still)) => offers_a_limit(&still).then_some((speed, *still)),
        _ => Some((speed, NoPlan::default())),
    }
}

fn describe(overload: &Overload, study: &Study) -> String {
    let Overload { start, end, jobs, speed, .. } = overload;
    let mut names: Vec<String> = jobs.iter().take(NAMED_JOBS).map(|&job| study.name(job)).collect();
    if let Some(&last) = jobs.last().filter(|_| jobs.len() > NAMED_JOBS) {
        names[NAMED_JOBS - 1] = format!("... {}", study.name(last));
    }
    let (who, verb_ending) = match jobs.len() {
        1 => (format!("job {}", names[0]), "s"),
        count => (format!("{} ({})", counted(count, "job"), names.join(", ")), ""),
    };
    let [from, to] = [start, end].map(|&instant| study.instant(instant, (end - start).abs()));
    match (speed, study.processor.top_speed()) {
        (Some(speed), Some(top)) => {
            let [needed, top] = show::told_apart([*speed, top], study.speed_unit.as_deref());
            format!("from {from} to {to}, {who} need{verb_ending} speed {needed}, and top speed is {top}")
        }
        _ => format!("{who} would have no time to run: released at {from} or later, and due by {to}"),
    }
}
