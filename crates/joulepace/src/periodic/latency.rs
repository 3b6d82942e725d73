//! The steady state under a latency limit, and searches over that limit.

use super::Tasks;
use super::bracket::Straddle;
use super::demand::{Burden, least_latency};
use super::horizon::Steady;
use super::sizing::steady;
use super::task::{Recurring, most};
use crate::error::{Error, Result};
use crate::message;
use crate::message::Message;
use crate::model::{Goal, Processor};

impl Tasks {
    /// The tasks under a latency limit, unless they overload a core, and the doubt about that if any is left.
    pub(super) fn feasible(
        &self,
        latency: f64,
        processor: &Processor,
    ) -> Result<(Vec<Recurring>, Option<Message>)> {
        let tasks: Vec<_> = self.tasks.iter().map(|task| task.within(latency)).collect();
        let doubt = match Burden::of(&tasks, &processor.machine) {
            Some(burden) if burden.is_overload => return Err(burden.refusal(&tasks, &processor.machine).into()),
            doubt => doubt.map(|burden| {
                let percent = (burden.share * 1e5).ceil() / 1e3;
                message!("no overload was found, but the hyperperiod is too long to rule one out: at their worst phases the tasks could need {percent}% of top speed")
            }),
        };
        Ok((tasks, doubt))
    }

    pub(super) fn steady(&self, latency: f64, processor: &Processor) -> Result<Steady> {
        let (tasks, doubt) = self.feasible(latency, processor)?;
        let mut steady = steady(&tasks, latency, processor)?;
        steady.notes.extend(doubt);
        Ok(steady)
    }

    /// Adds the latency limit that would do, and the lifetime that the battery has there.
    pub(super) fn with_remedy(&self, mut error: Error, processor: &Processor, goal: &Goal) -> Error {
        if let (Error::NoPlan(why), Some(refused)) = (&mut error, goal.max_latency) {
            why.max_latency =
                least_latency(&self.tasks, &processor.machine, refused).filter(|_| !why.undecided);
            if let (Some(latency), Some(battery), Some(lifetime), None) =
                (why.max_latency, goal.battery, goal.lifetime, goal.duration)
                && let Ok(watts) = self.steady(latency, processor).and_then(|steady| steady.power(processor))
            {
                why.lifetime =
                    Some(battery / watts * (1.0 - 1e-12)).filter(|&life| 0.0 < life && life < lifetime);
            }
        }
        error
    }

    /// From the least limit that top speed meets, to where a longer one than that or `latency` gains nothing.
    pub(super) fn latency_range(&self, latency: f64, processor: &Processor) -> (f64, f64) {
        let high = latency.min(most(self.tasks.iter().map(|task| task.window)));
        let shortest = most(self.tasks.iter().map(|task| task.seconds(&processor.machine))).max(1e-12 * high);
        (least_latency(&self.tasks, &processor.machine, shortest).unwrap_or(shortest).min(high), high)
    }

    /// The least latency limit, to 0.1%, at which the tasks draw at most `watts`. Under `latency` they draw
    /// the `loosest` power, which is no more.
    pub(super) fn afforded(
        &self,
        watts: f64,
        latency: f64,
        loosest: (Steady, f64),
        processor: &Processor,
    ) -> Result<(f64, Steady)> {
        let (floor, high) = self.latency_range(latency, processor);
        let (mut straddle, mut best) = (Straddle::default(), (high, loosest.0));
        straddle.record(high.ln(), (loosest.1 / watts).ln().min(0.0));
        // An ample battery is common, and needs no search. With no top speed, the floor is out of reach.
        let mut trial = floor;
        if processor.top_speed().is_none() {
            straddle.record(floor.ln(), f64::INFINITY);
            trial = floor.sqrt() * high.sqrt();
        }
        while straddle.width() > 1e-3 && best.0 > floor {
            let (power, steady) = match self.steady(trial, processor) {
                Err(Error::NoPlan(_)) => (f64::INFINITY, None),
                steady => steady.and_then(|steady| Ok((steady.power(processor)?, Some(steady))))?,
            };
            if let Some(steady) = steady.filter(|_| power <= watts) {
                best = (trial, steady);
            }
            straddle.record(trial.ln(), (power / watts).ln());
            trial = straddle.next(8e-4).map_or(floor, f64::exp);
        }
        Ok(best)
    }
}
