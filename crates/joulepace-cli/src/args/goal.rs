//! The flags that say what to aim for.

use clap::{Args, ValueEnum};
use joulepace::{Goal, Objective};
use joulepace_io::{Clock, TimeUnit, units};

use crate::failure::Failure;

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Goal (all limits hold together, with any deadline column)")]
pub struct GoalArgs {
    /// Spend at most this much energy, such as 17 (joules) or 2.5Wh
    #[arg(long, value_name = "ENERGY", value_parser = units::energy, allow_hyphen_values = true)]
    pub budget: Option<f64>,
    /// What the budget buys [default: makespan]
    #[arg(long, value_name = "WHAT")]
    minimize: Option<Minimize>,
    /// Finish every job by this instant, on the trace's clock or as +2h after its start
    #[arg(long, value_name = "INSTANT", allow_hyphen_values = true)]
    finish_by: Option<String>,
    /// Finish every job within this time of its release, such as 2 (seconds) or 50ms
    #[arg(long, value_name = "TIME", value_parser = units::duration, allow_hyphen_values = true)]
    max_latency: Option<f64>,
    /// Allow the makespan to exceed top speed's by this share, such as 5%
    #[arg(long, value_name = "SHARE", value_parser = units::fraction, allow_hyphen_values = true)]
    slowdown: Option<f64>,
    /// Keep counting idle power after the work is done, up to the last time limit
    #[arg(long)]
    stay_on: bool,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Minimize {
    Makespan,
    #[value(alias = "max_latency")]
    MaxLatency,
    #[value(alias = "mean_latency")]
    MeanLatency,
}

impl GoalArgs {
    /// The goal for a trace that starts at `first_release` on `clock`. Adds to `notes`.
    pub fn goal(&self, clock: &Clock, first_release: f64, notes: &mut Vec<String>) -> Result<Goal, Failure> {
        let mut goal = Goal::new().minimize(match self.minimize {
            None | Some(Minimize::Makespan) => Objective::Makespan,
            Some(Minimize::MaxLatency) => Objective::MaxLatency,
            Some(Minimize::MeanLatency) => Objective::MeanLatency,
        });
        goal = self.budget.into_iter().fold(goal, Goal::budget);
        goal = self.max_latency.into_iter().fold(goal, Goal::max_latency);
        goal = self.slowdown.into_iter().fold(goal, Goal::slowdown);
        if self.stay_on {
            goal = goal.stay_on();
        }
        if let Some(text) = self.finish_by.as_deref().map(str::trim) {
            let instant = match text.strip_prefix('+') {
                Some(duration) => units::duration(duration).map(|seconds| first_release + seconds),
                None => clock.parse(text),
            };
            goal =
                goal.finish_by(instant.map_err(|error| Failure::bad_input(format!("--finish-by: {error}")))?);
            if clock.unit() != TimeUnit::Seconds && text.parse::<f64>().is_ok() {
                notes.push(format!(
                    "--finish-by {text} is read as seconds, though the trace has another unit; \
                     to give a unit, write it as in {text}ms"
                ));
            }
        }
        Ok(goal)
    }
}
