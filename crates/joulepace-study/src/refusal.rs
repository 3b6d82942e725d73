//! The planner's refusals in the user's terms: jobs by their ids, and instants on the trace's clock.

use joulepace::message::{Mention, Message, option};
use joulepace::{Error, Goal, Jobs, NoPlan, Overload, Processor, message};

use crate::failure::{Cause, Failure};
use crate::options::Options;
use crate::show::{self, counted};
use crate::study::Study;

/// How many jobs a message names.
const NAMED_JOBS: usize = 5;

impl Study {
    /// Runs one of the library's entry points, such as `joulepace::plan`.
    pub fn solve<T>(
        &self,
        solver: impl FnOnce(&Jobs<'static>, &Processor, &Goal) -> Result<T, Error>,
    ) -> Result<T, Failure> {
        solver(&self.jobs, &self.processor, &self.goal).map_err(|error| self.failure(error))
    }

    pub fn failure(&self, error: Error) -> Failure {
        match error {
            Error::NoPlan(why) if why.utilization.is_some() => overloaded(why, self),
            Error::NoPlan(why) => no_plan(why, self),
            Error::NoPrice { start, end, .. } if let Some(tariff) = &self.tariff => {
                tariff.signal.why_missing(&tariff.clock, start, end).into()
            }
            Error::InvalidJob { job, parts, .. } => message!("job ", self.name(job), " ", parts).into(),
            other => other.into(),
        }
    }
}

/// Periodic tasks that need more than top speed.
fn overloaded(why: Box<NoPlan>, study: &Study) -> Failure {
    let share = why.utilization.unwrap_or_default();
    let utilization =
        format!("their utilization is {} ({} of top speed)", show::number(share), show::percent(share));
    let cause = match &why.overload {
        Some(overload) if share <= 1.0 => {
            // Its jobs are tasks, also once those are unrolled.
            let name = |task| {
                study.periodic.as_ref().map_or_else(|| study.name(task), |it| show::name(&it.name(task)))
            };
            format!("{utilization}, but {}", describe(overload, study, "task", name))
        }
        _ => utilization,
    };
    let speed = why.overload.as_ref().and_then(|overload| overload.speed);
    let limits = joined(limits_that_would_do(&why, study), study);
    let can_be_set = limits.is_none() && study.processor.points().is_empty() && !study.work_follows_speed;
    let max_speed =
        speed.filter(|_| can_be_set).and_then(|it| show::at_least(it / study.nodes as f64).parse().ok());
    let remedy = match (max_speed, speed) {
        _ if let Some(limits) = limits => message!("this would do: ", limits),
        (Some(speed), _) => message!("this would do: ", option("max_speed").set_to(show::at_least(speed))),
        (_, Some(speed)) => {
            let speed = show::speed_at_least(speed, study.speed_unit.as_deref());
            message!("a processor of speed {speed} would do; or give the tasks less work, or more time")
        }
        _ => message!("give the tasks less work, or more time"),
    };
    let message = message!("no plan: the tasks overload the processor: {cause}\n  ", remedy);
    Failure { message, cause: Cause::NoPlan { why, max_speed } }
}

fn no_plan(mut why: Box<NoPlan>, study: &Study) -> Failure {
    let obstacle = obstacle(&why, study);
    let faster =
        limits_that_would_do(&why, study).is_empty().then(|| higher_top_speed(&why, study)).flatten();
    let max_speed = faster.map(|(speed, still)| {
        (why.finish_by, why.duration) = (still.finish_by, still.duration);
        (why.max_latency, why.budget, why.lifetime) = (still.max_latency, still.budget, still.lifetime);
        speed
    });
    why.budget = budget_after_rounding(&why, max_speed, study).or(why.budget);
    let mut remedy = Vec::from_iter(max_speed.map(|speed| option("max_speed").set_to(show::at_least(speed))));
    remedy.extend(limits_that_would_do(&why, study));
    let message = match joined(remedy, study) {
        _ if why.mean_latency.is_some() => message!(obstacle),
        Some(remedy) => message!("{obstacle}\n  this would do: ", remedy),
        None => {
            message!("{obstacle}\n  give them later deadlines or less work, or ", study.wording.no_deadlines)
        }
    };
    Failure { message, cause: Cause::NoPlan { why, max_speed } }
}

fn joined(options: Vec<Mention>, study: &Study) -> Option<Message> {
    options.into_iter().map(Message::from).reduce(|all, next| message!(all, study.wording.separator, next))
}

fn obstacle(why: &NoPlan, study: &Study) -> String {
    if let Some(seconds) = why.mean_latency {
        return format!("no plan: the mean latency is {} s even at top speed", show::at_least(seconds));
    }
    let is_for_energy =
        why.overload.is_none() && why.finish_by.or(why.duration).or(why.max_latency).is_none();
    match (&why.overload, why.undecided) {
        _ if let Some(life) = why.lifetime.filter(|_| is_for_energy) => {
            let known = if why.undecided { "found" } else { "there is" };
            format!("no plan: the longest life {known} for this battery is {}", show::life(life))
        }
        (_, true) => "the search found no plan, but none is ruled out".to_owned(),
        (Some(overload), _) => {
            format!("no plan: {}", describe(overload, study, "job", |job| study.name(job)))
        }
        (None, _) if why.finish_by.or(why.duration).or(why.max_latency).is_some() || why.budget.is_none() => {
            "no plan: the time limits cannot be met, even at top speed".to_owned()
        }
        (None, _) => "no plan: the budget is below the least energy that the jobs need".to_owned(),
    }
}

fn limits_that_would_do(why: &NoPlan, study: &Study) -> Vec<Mention> {
    let limits = [
        ("finish_by", why.finish_by.map(|at| show::instant_at_least(&study.clock, at, study.start()))),
        ("duration", why.duration.map(show::at_least)),
        ("max_latency", why.max_latency.map(show::at_least)),
        ("budget", why.budget.map(show::at_least)),
        ("lifetime", why.lifetime.map(|seconds| show::at_most(seconds / 86_400.0) + "d")),
    ];
    limits.into_iter().filter_map(|(name, value)| Some(option(name).set_to(value?))).collect()
}

/// Time limits are shown rounded up, which costs energy if the machine stays on until them. This is the
/// budget that they then need, if the one that would be shown or was given falls short.
fn budget_after_rounding(why: &NoPlan, max_speed: Option<f64>, study: &Study) -> Option<f64> {
    let Options { budget, stay_on, duration, .. } = study.options;
    why.finish_by
        .or(why.duration)
        .or(why.max_latency)
        .filter(|_| stay_on == Some(true) || duration.is_some() || study.sleeps())?;
    let shown = |limit: Option<f64>| show::at_least(limit?).parse::<f64>().ok();
    let finish = why.finish_by.map(|at| show::instant_at_least(&study.clock, at, study.start()));
    let mut goal = study.goal.clone().budget(shown(why.budget).or(budget)?);
    goal = finish.and_then(|text| study.clock.parse(&text).ok()).into_iter().fold(goal, Goal::finish_by);
    goal = shown(why.duration).into_iter().fold(goal, Goal::duration);
    goal = shown(why.max_latency).into_iter().fold(goal, Goal::max_latency);
    match plan_with(max_speed, &goal, study) {
        Err(Error::NoPlan(still)) => still.budget,
        _ => None,
    }
}

/// Whether `goal` has a plan, perhaps with another top speed for each node.
fn plan_with(max_speed: Option<f64>, goal: &Goal, study: &Study) -> Result<(), Error> {
    let node = max_speed.into_iter().try_fold(study.node.clone(), Processor::with_max_speed)?;
    joulepace::plan(&study.jobs, &node.with_nodes(study.nodes)?, goal).map(drop)
}

/// The top speed of a node that meets the deadlines, and the limits that the goal then needs. `None` if
/// that speed is not enough, as can be where cores have to be chosen.
fn higher_top_speed(why: &NoPlan, study: &Study) -> Option<(f64, NoPlan)> {
    if study.work_follows_speed || !study.processor.points().is_empty() {
        return None;
    }
    let speed = show::at_least(why.overload.as_ref()?.speed? / study.nodes as f64).parse().ok()?;
    match plan_with(Some(speed), &study.goal, study) {
        Err(Error::NoPlan(still)) if limits_that_would_do(&still, study).is_empty() => None,
        Err(Error::NoPlan(still)) => Some((speed, *still)),
        _ => Some((speed, NoPlan::default())),
    }
}

fn describe(overload: &Overload, study: &Study, noun: &str, name: impl Fn(usize) -> String) -> String {
    let Overload { start, end, jobs, speed, seconds, .. } = overload;
    let mut names: Vec<String> = jobs.iter().take(NAMED_JOBS).map(|&job| name(job)).collect();
    if let Some(&last) = jobs.last().filter(|_| jobs.len() > NAMED_JOBS) {
        names[NAMED_JOBS - 1] = format!("... {}", name(last));
    }
    let (who, verb_ending) = match jobs.len() {
        1 => (format!("{noun} {}", names[0]), "s"),
        count => (format!("{} ({})", counted(count, noun), names.join(", ")), ""),
    };
    let [from, to] = [start, end].map(|&instant| study.instant(instant, (end - start).abs()));
    match (speed, study.processor.top_speed()) {
        (Some(speed), Some(top)) => {
            let [needed, top] = show::told_apart([*speed, top], study.speed_unit.as_deref());
            let whose = if study.nodes > 1 { "the pool's " } else { "" };
            format!(
                "from {from} to {to}, {who} need{verb_ending} speed {needed}, and {whose}top speed is {top}"
            )
        }
        _ if let Some(seconds) = seconds => {
            let [needed, given] = show::told_apart([*seconds, end - start], Some("s"));
            format!(
                "from {from} to {to}, {who} need{verb_ending} {needed} even at top speed, and there are {given}"
            )
        }
        _ => format!("{who} would have no time to run: released at {from} or later, and due by {to}"),
    }
}
