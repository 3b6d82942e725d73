//! What each part of a goal means for periodic tasks.

use super::horizon::Steady;
use super::rhythm::hyperperiod;
use super::task::{Crossing, Excerpt, least, most, rate};
use super::{Tasks, Unrolled};
use crate::error::{Error, NoPlan, Result};
use crate::message;
use crate::message::{Message, option};
use crate::model::{Goal, Objective, Processor};
use crate::plan::plan;
use crate::solve::Method;

/// The most jobs that a duration may hold. They take about 1 GB to plan.
const MOST_TRUE_JOBS: f64 = 20e6;
/// A task whose times change by more than this factor is folded.
const FOLDED: f64 = 0.99;

impl Tasks {
    /// Jobs and a goal whose [`plan`](crate::plan()) is the steady state: its average power is that of
    /// endless running, to 0.1%. With a [duration](Goal::duration), they are the true jobs of that time,
    /// and one whose window crosses the end keeps the share of its work that its window has inside.
    ///
    /// A latency limit shortens each task's window, and a lifetime buys the least such limit.
    ///
    /// # Errors
    ///
    /// [`Error::NoPlan`] if the tasks ever overload a core, or drain the battery too soon; the `jobs` of its
    /// overload are tasks. The other variants for a budget, a finish time, a slowdown or a price without
    /// a duration, and for a duration of over 20 million jobs.
    pub fn unroll(&self, processor: &Processor, goal: &Goal) -> Result<Unrolled> {
        goal.validate()?;
        Method::choose(&self.first_jobs()?, &processor.machine, &Goal::new()).map_err(
            |error| match error {
                Error::InvalidJob { job, parts, .. } => Error::invalid_job(self.tasks[job].index, parts),
                other => other,
            },
        )?;
        if let Some(seconds) = goal.duration {
            return self.lasting(seconds, processor, goal);
        }
        refuse_what_needs_an_end(goal)?;
        let latency = goal.max_latency.unwrap_or(f64::INFINITY);
        let mut steady =
            self.steady(latency, processor).map_err(|error| self.with_remedy(error, processor, goal))?;
        let (asked, mut goal, mut found) = (goal, goal.clone(), None);
        if let (Some(battery), Some(lifetime), false) =
            (goal.battery, goal.lifetime, steady.suits_any_latency)
        {
            let watts = steady.power(processor)?;
            if watts > battery / lifetime {
                let lifetime = Some(battery / watts * (1.0 - 1e-12)).filter(|&seconds| seconds > 0.0);
                return Err(NoPlan { lifetime, undecided: lifetime.is_none(), ..NoPlan::default() }.into());
            }
            let least;
            (least, steady) = self.afforded(battery / lifetime, latency, (steady, watts), processor)?;
            found = Some(least);
            goal = Goal { lifetime: None, objective: Objective::default(), max_latency: found, ..goal };
        }
        let Steady { excerpt, horizon, factors, mut notes, .. } = steady;
        let changes = factors.iter().filter(|&&factor| factor >= FOLDED).map(|factor| (factor - 1.0).abs());
        if let change @ 1e-9.. = most(changes) {
            let percent = (change * 1e6).ceil() / 1e4;
            notes.push(message!("so that the tasks repeat within the horizon, some have their period, deadline and work changed by up to {percent}%, and their phase too"));
        }
        let factors = self.tasks.iter().map(|task| task.index).zip(factors);
        Ok(Unrolled {
            folded: factors.filter(|&(_, factor)| factor < FOLDED).collect(),
            is_steady: true,
            least_latency: found,
            endless: Some((self.clone(), asked.clone())),
            ..self.unrolled(excerpt, horizon, goal, notes)
        })
    }

    fn unrolled(&self, excerpt: Excerpt, horizon: f64, goal: Goal, notes: Vec<Message>) -> Unrolled {
        Unrolled {
            jobs: excerpt.jobs.clone(),
            goal: goal.duration(horizon),
            horizon,
            hyperperiod: hyperperiod(&self.tasks),
            is_steady: false,
            endless: None,
            folded: Vec::new(),
            least_latency: None,
            notes,
            excerpt,
        }
    }

    fn lasting(&self, seconds: f64, processor: &Processor, goal: &Goal) -> Result<Unrolled> {
        let feasible = self.feasible(goal.max_latency.unwrap_or(f64::INFINITY), processor);
        let (tasks, doubt) = feasible.map_err(|error| self.with_remedy(error, processor, goal))?;
        let start = least(tasks.iter().map(|task| task.offset));
        let end = start + seconds;
        let count: f64 = tasks.iter().map(|task| (end - task.offset).max(0.0) / task.period).sum();
        if count > MOST_TRUE_JOBS {
            let longest = MOST_TRUE_JOBS / rate(&tasks);
            let cause = message!(" holds {count:.0} jobs of these tasks, over the limit of {MOST_TRUE_JOBS}");
            let remedy = message!(
                "; leave it out for the steady state, whose mean power holds for any long time, or keep it under {longest:.3e} s"
            );
            return Err(Error::invalid(message!(option("duration"), cause, remedy)));
        }
        let mut excerpt = Excerpt::of(&tasks, start..end, Crossing::Shared, false)?;
        let mut notes = Vec::from_iter(doubt);
        if let count @ 1.. = excerpt.crossing {
            let mut fate = "such a job keeps the share of its work that its window has before then";
            // A job may depend on time after the end, when more urgent ones fill its window before it.
            if !fits_top_speed(&excerpt, processor)? {
                excerpt = Excerpt::of(&tasks, start..end, Crossing::Dropped, false)?;
                fate = "such a job is left out, since its share of work may not fit before then";
            }
            let jobs = if count == 1 { "job is" } else { "jobs are" };
            notes.push(message!("{count} {jobs} due after the end of the ", option("duration"), "; {fate}"));
        }
        let horizon = seconds - (excerpt.jobs.first_release() - start);
        Ok(self.unrolled(excerpt, horizon, goal.clone(), notes))
    }
}

/// Whether each core that has its own jobs can do them in time.
fn fits_top_speed(excerpt: &Excerpt, processor: &Processor) -> Result<bool> {
    let (jobs, machine) = (&excerpt.jobs, &processor.machine);
    if machine.cores > 1 && jobs.core().is_none() || processor.top_speed().is_none() && jobs.stall().is_none()
    {
        return Ok(true);
    }
    let unit = Processor::table([(1.0, 1.0)])?.with_cores(machine.cores)?;
    let timed = jobs.timed_at(|kind| machine.of_kind(kind).top())?;
    Ok(!matches!(plan(&timed, &unit, &Goal::new()), Err(Error::NoPlan(_))))
}

fn refuse_what_needs_an_end(goal: &Goal) -> Result<()> {
    let buys_latency = goal.objective == Objective::MaxLatency;
    let given = [
        ("budget", goal.budget.is_some()),
        ("finish_by", goal.finish_by.is_some()),
        ("slowdown", goal.slowdown.is_some()),
        ("price", goal.price.is_some()),
        ("minimize", !buys_latency && (goal.lifetime.is_some() || goal.objective != Objective::default())),
    ];
    given.into_iter().find(|&(_, is_given)| is_given).map_or(Ok(()), |(name, _)| {
        let cause =
            message!(option(name), " needs an end, and tasks with a ", option("period"), " run for ever");
        Err(Error::invalid(message!(cause, "; give a ", option("duration"), ", or leave it out")))
    })
}
