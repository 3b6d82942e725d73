//! What a rare task with a short deadline truly costs.
//!
//! Folding keeps the speed that a window needs, but not how the other tasks meet it: a job that could not
//! step aside for a minute can for half a second. So such a task's cost is measured on the true clock, as
//! the energy that one of its jobs adds to an excerpt of the other tasks around it.
//!
//! An excerpt has a bounded number of jobs, which leaves two errors. Work that the job displaces is spread
//! over too short a time; that error falls as 1 / the time outside its window. And a window too long for
//! the excerpt is shrunk with all rare tasks, which overweights its edges by 1 / the factor. Each is taken
//! out by measuring at two sizes.

use super::task::{Crossing, Excerpt, Recurring, most, rate};
use crate::error::Result;
use crate::model::Processor;
use crate::plan::plan;

/// The most jobs of a task that are measured. Each meets the other tasks in another phase.
const SAMPLES: f64 = 128.0;

/// A rare task among the others.
pub(super) struct Intruder<'a> {
    pub(super) task: Recurring,
    pub(super) frequent: &'a [Recurring],
    pub(super) rare: &'a [Recurring],
    pub(super) processor: &'a Processor,
}

impl Intruder<'_> {
    /// The watts that the task adds, from excerpts of about `jobs` jobs for each size.
    pub(super) fn added_power(&self, jobs: f64) -> Result<f64> {
        let Recurring { period, window, .. } = self.task;
        let affordable = jobs / rate(self.frequent);
        let periods = || self.frequent.iter().map(|task| task.period);
        let span = (32.0 * window.max(most(periods()))).min(period).min(affordable / 2.0);
        let samples = (affordable / span).min(SAMPLES) as usize;
        // Taking whole beats out of a window leaves both its edges in their phases.
        let beat = most(periods().filter(|&period| period <= span / 32.0));
        let in_phase = |factor: f64| match beat > 0.0 && factor < 1.0 {
            true => 1.0 - ((1.0 - factor) * window / beat).ceil() * beat / window,
            false => factor,
        };
        let factor = in_phase((span / (4.0 * window)).max(span / period).min(1.0));
        let span = span.min(factor * period);
        let measured = self.added_energy(factor, span, samples)?;
        let mut joules = measured;
        if span < 0.9 * factor * period && span > 3.0 * factor * window {
            let crowding = |span: f64| 1.0 / (span - factor * window);
            let slope = (self.added_energy(factor, span / 2.0, samples)? - measured)
                / (crowding(span / 2.0) - crowding(span));
            joules += slope * (crowding(factor * period) - crowding(span));
        }
        if let smaller = in_phase(factor / 2.0)
            && factor < 1.0
            && smaller > 0.0
        {
            let slope = (self.added_energy(smaller, span * smaller / factor, samples)? - measured)
                / (1.0 / smaller - 1.0 / factor);
            joules += slope * (1.0 - 1.0 / factor);
        }
        Ok(joules / period)
    }

    /// The mean joules of a true job, from excerpts of `span` seconds with rare tasks shrunk by `factor`.
    fn added_energy(&self, factor: f64, span: f64, samples: usize) -> Result<f64> {
        let margin = (span - factor * self.task.window) / 2.0;
        let energy = |tasks: &[Recurring]| -> Result<f64> {
            let excerpt = Excerpt::of(tasks, -margin..span - margin, Crossing::Shared, true)?;
            Ok(plan(&excerpt.jobs, self.processor, &excerpt.goal_until(span - margin))?.energy())
        };
        let added = |sample: usize| {
            let release = self.task.offset + sample as f64 * self.task.period;
            let mut tasks: Vec<_> = self.frequent.iter().map(|task| task.shifted(-release)).collect();
            tasks.extend(self.rare.iter().map(|task| task.shifted(-release).scaled(factor)));
            let without = energy(&tasks)?;
            tasks.push(Recurring { offset: 0.0, ..self.task.scaled(factor) });
            Ok(energy(&tasks)? - without)
        };
        Ok((0..samples).map(added).sum::<Result<f64>>()? / (samples as f64 * factor))
    }
}
