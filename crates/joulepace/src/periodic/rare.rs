//! What a rare task with a short deadline truly costs.
//!
//! Folding keeps the speed that a window needs, but not how the other tasks meet it: a job that could not
//! step aside for a minute can for half a second. So such a task's cost is measured on the true clock, as
//! the energy that one of its jobs adds to an excerpt of the other tasks around it.
//!
//! An excerpt has a bounded number of jobs, which leaves two errors. Work that the job displaces is spread
//! over too short a time; that error falls as 1 / the time outside its window. And a window too long for
//! the excerpt is shrunk with all slow tasks, which overweights its edges by 1 / the factor. Each is taken
//! out by measuring at two sizes.
//!
//! Long waits of frequent jobs are shrunk with the window. Those that would end up within a few beats are
//! shrunk less, and the second correction then leads to their scale, not to the true one.
//!
//! With an [averaged model](super::averaged), only what the job adds beyond that model is measured here.

use super::averaged::Averaged;
use super::task::{Recurring, energy_of, least, most, rate};
use crate::error::Result;
use crate::model::Processor;

/// How many jobs of a task are measured. Each meets the other tasks in another phase.
const SAMPLES: [f64; 2] = [4.0, 128.0];
/// How many times as many are measured at most, where they scatter.
const MOST_EFFORT: f64 = 12.0;
/// The beats that a long window keeps, so that it still spans the frequent tasks.
pub(super) const LEAST_WAIT: f64 = 32.0;
/// The share of a correction that is taken to be in doubt.
const UNSURE: f64 = 0.1;

/// A rare task among the others.
pub(super) struct Intruder<'a> {
    task: Recurring,
    others: &'a [Recurring],
    processor: &'a Processor,
    model: Option<&'a Averaged>,
    /// The shortest period of the others. None is shrunk below it.
    shortest: f64,
    /// The longest period that is never shrunk.
    beat: f64,
    span: f64,
    samples: usize,
    /// The chief wait that cannot be shrunk with the window, and what it is shrunk by.
    short_wait: (f64, f64),
}

impl<'a> Intruder<'a> {
    /// With excerpts of about `jobs` jobs in all for each size.
    pub(super) fn new(
        task: Recurring,
        others: &'a [Recurring],
        (processor, model): (&'a Processor, Option<&'a Averaged>),
        jobs: f64,
    ) -> Self {
        let longest = jobs / rate(others) / SAMPLES[0];
        let shortest = least(others.iter().map(|task| task.period));
        let beats = others.iter().chain([&task]).filter(|task| !is_stream(task) || task.period == shortest);
        let mut periods: Vec<f64> = beats.map(|task| task.period).collect();
        periods.sort_by(f64::total_cmp);
        // Shrinking does the least harm across the widest gap between periods.
        let gaps = periods.windows(2).filter(|pair| pair[0] <= longest / 64.0);
        let beat =
            gaps.max_by(|a, b| (a[1] / a[0]).total_cmp(&(b[1] / b[0]))).map_or(periods[0], |pair| pair[0]);
        let span = (32.0 * task.window.max(beat)).min(task.period).min(longest);
        let samples = (SAMPLES[0] * longest / span).clamp(SAMPLES[0], SAMPLES[1]) as usize;
        Self { task, others, processor, model, shortest, beat, span, samples, short_wait: (0.0, 1.0) }
    }

    /// The watts that the task adds, and their likely error. More jobs are measured while their scatter is
    /// above `enough` watts.
    pub(super) fn added_power(mut self, enough: f64) -> Result<(f64, f64)> {
        let Recurring { period, window, .. } = self.task;
        // Taking whole beats out of a window leaves both its edges in their phases.
        let in_phase = |factor: f64| {
            let kept = 1.0 - ((1.0 - factor) * window / self.beat).ceil() * self.beat / window;
            if kept > factor / 2.0 { kept } else { factor }
        };
        // The excerpt should hold the windows that overlap this one, as far as that leaves it many beats long.
        let nearby = most(self.others.iter().map(|task| task.window).filter(|&other| other < period));
        let roomy = (self.span / (window + 2.0 * nearby.max(0.0))).max(32.0 * self.beat / window);
        let factor = in_phase(roomy.min(self.span / (4.0 * window)).max(self.span / period).min(1.0));
        let span = self.span.min(factor * period);
        if self.processor.machine.sleep.is_empty() {
            self.short_wait = self.short_wait(factor);
        }
        let (mut measured, mut scatter) = self.added_energy(factor, span)?;
        if scatter > enough * period {
            self.samples *= (scatter / (enough * period)).powi(2).clamp(2.0, MOST_EFFORT) as usize;
            (measured, scatter) = self.added_energy(factor, span)?;
        }
        let (mut for_room, mut for_edges) = (0.0, 0.0);
        let room = factor * most(self.others.iter().map(|task| task.window)).min(period);
        if span < 0.9 * room && span > 3.0 * factor * window {
            let crowding = |span: f64| 1.0 / (span - factor * window);
            let rise = self.added_energy(factor, span / 2.0)?.0 - measured;
            for_room = rise * (crowding(room) - crowding(span)) / (crowding(span / 2.0) - crowding(span));
        }
        if factor < 1.0 {
            let smaller = in_phase(factor / 2.0);
            let rise = self.added_energy(smaller, span * smaller / factor)?.0 - measured;
            for_edges = rise * (1.0 / self.short_wait.1 - 1.0 / factor) / (1.0 / smaller - 1.0 / factor);
        }
        let error = scatter + UNSURE * (for_room.abs() + for_edges.abs());
        Ok(((measured + for_room + for_edges) / period, error / period))
    }

    /// Of the waits that `factor` would bring within a few beats, the one that holds the most work, and what it
    /// is shrunk by instead.
    fn short_wait(&self, factor: f64) -> (f64, f64) {
        let least = LEAST_WAIT * self.beat;
        let is_short = |task: &&Recurring| {
            let is_modelled = self.model.is_some_and(|model| model.has(task));
            task.period <= self.beat && !is_modelled && task.wait() * factor < 2.0 * least
        };
        let held = |task: &Recurring| task.wait() * task.load();
        let chief = self.others.iter().filter(is_short).max_by(|a, b| held(a).total_cmp(&held(b)));
        let wait = chief.map_or(0.0, Recurring::wait).max(0.0);
        (wait, (least / wait).clamp(factor, 1.0))
    }

    /// The mean joules of a true job and their likely error, from excerpts of `span` seconds in which
    /// slow tasks are shrunk by `factor`.
    fn added_energy(&self, factor: f64, span: f64) -> Result<(f64, f64)> {
        let margin = (span - factor * self.task.window) / 2.0;
        let energy = |tasks: &[Recurring]| -> Result<f64> {
            let modelled = self.model.map_or(Ok(0.0), |model| model.energy(tasks, -margin..span - margin))?;
            Ok(energy_of(tasks, -margin..span - margin, self.processor)? - modelled)
        };
        let added = |sample: usize| {
            let release = self.task.offset + sample as f64 * self.task.period;
            let placed = |task| self.placed(task, release, factor, span);
            let mut tasks: Vec<_> = self.others.iter().map(placed).collect();
            let without = energy(&tasks)?;
            tasks.push(Recurring { offset: 0.0, ..self.task.scaled(factor) });
            Ok((energy(&tasks)? - without) / factor)
        };
        Ok(mean_and_error(&(0..self.samples).map(added).collect::<Result<Vec<f64>>>()?))
    }

    /// Another task as an excerpt around `release` has it.
    fn placed(&self, task: &Recurring, release: f64, factor: f64, span: f64) -> Recurring {
        // How long a stream waits sets how often the core wakes, and a waking cannot be shrunk.
        let is_kept = !self.processor.machine.sleep.is_empty() && is_stream(task);
        let factor = if is_kept { 1.0 } else { factor };
        let factor = factor.max(self.model.map_or(0.0, |model| model.least_scale(task, self.short_wait)));
        let own = if task.period > self.beat { factor.max(self.shortest / task.period) } else { 1.0 };
        let is_short = !is_kept && task.period <= self.beat && task.wait() <= 4.0 * self.short_wait.0;
        let placed = task.shifted(-release).scaled(own);
        let least = LEAST_WAIT * self.beat.max(placed.period);
        let wait = if is_short { self.short_wait.1 } else { factor / own };
        // A window far beyond the excerpt would only bring in jobs.
        let placed = placed.waiting(wait, least / 4.0).within((8.0 * span).max(least));
        // The model's batches keep their phase, so that their error is measured as it was made.
        let batch = self.model.and_then(|model| model.batch(task));
        let phase = |batch| (task.offset - release).rem_euclid(batch) * placed.window / task.window;
        Recurring { offset: batch.map_or(placed.offset, phase), ..placed }
    }
}

/// Jobs that wait for several periods are a stream of work, which has no beat to keep.
fn is_stream(task: &Recurring) -> bool {
    task.window > 4.0 * task.period
}

/// The mean of samples, and twice its standard error.
pub(super) fn mean_and_error(samples: &[f64]) -> (f64, f64) {
    let count = samples.len() as f64;
    let mean = samples.iter().sum::<f64>() / count;
    let squares: f64 = samples.iter().map(|sample| (sample - mean).powi(2)).sum();
    (mean, 2.0 * (squares / (count * (count - 1.0).max(1.0))).sqrt())
}
