//! The goal that the options set, on the jobs' clock.

use joulepace::message::{Message, option};
use joulepace::{Goal, Jobs, Processor, message};
use joulepace_io::{Clock, TimeUnit, units};

use crate::failure::Failure;
use crate::options::Options;
use crate::show;

pub(crate) fn from_options(
    options: &Options,
    jobs: &Jobs<'_>,
    processor: &Processor,
    clock: &Clock,
    notes: &mut Vec<Message>,
) -> Result<Goal, Failure> {
    let mut goal = options.battery.into_iter().fold(Goal::new(), Goal::battery);
    goal = options.lifetime.into_iter().fold(goal, Goal::lifetime);
    goal = options.minimize.into_iter().fold(goal, Goal::minimize);
    goal = options.budget.into_iter().fold(goal, Goal::budget);
    goal = options.max_latency.into_iter().fold(goal, Goal::max_latency);
    goal = options.slowdown.into_iter().fold(goal, Goal::slowdown);
    goal = options.duration.into_iter().fold(goal, Goal::duration);
    let stays_on = options.stay_on == Some(true);
    if stays_on {
        goal = goal.stay_on();
    }
    let Some(text) = options.finish_by.as_deref().map(str::trim) else { return Ok(goal) };
    let start = jobs.release()[0];
    let finish = match text.strip_prefix('+') {
        Some(duration) => units::duration(duration).map(|seconds| start + seconds),
        None => clock.parse(text),
    };
    let finish = finish.map_err(|error| message!(option("finish_by"), ": ", error.parts()))?;
    if clock.unit() != TimeUnit::Seconds && text.parse::<f64>().is_ok() {
        let remedy = format!("to give a unit, write it as in {text}ms");
        let given = option("finish_by").set_to(text);
        notes.push(message!(given, " is read as seconds, though the trace has another unit; {remedy}"));
    }
    if stays_on
        && options.duration.is_none()
        && let Some(last) = last_due(options, jobs, processor).filter(|&last| last < finish)
    {
        notes.push(message!(
            option("stay_on"),
            format!(
                " counts energy until the last job is due, {} after the first release",
                show::duration(last - start)
            ),
            "; to count until the finish time, add ",
            option("duration").set_to(show::at_least(finish - start))
        ));
    }
    Ok(goal.finish_by(finish))
}

/// When the last job is due by the limits other than the finish time; infinity if it never is.
fn last_due(options: &Options, jobs: &Jobs<'_>, processor: &Processor) -> Option<f64> {
    let latency = options.max_latency.unwrap_or(f64::INFINITY);
    let own = |job: usize| jobs.deadline().map_or(f64::INFINITY, |deadlines| deadlines[job]);
    let last = (0..jobs.len()).map(|job| own(job).min(jobs.release()[job] + latency)).reduce(f64::max)?;
    // Only the planner knows the shortest makespan, which a slowdown counts from.
    let Some(share) = options.slowdown else { return Some(last) };
    let slowed = joulepace::plan(jobs, processor, &Goal::new().slowdown(share)).ok()?;
    Some(slowed.due().reduce(f64::max)?.min(last))
}
