//! Makes [`Fitted`] tasks cost what the true ones do.
//!
//! Two things are measured: how much the phases of drifting tasks matter, by planning several draws of
//! them, and what rare tasks with short deadlines truly cost. The jobs of those are then given a
//! wider window, or another size at the same speed, until the horizon costs the same. Before that, frequent
//! jobs that could step aside for a folded job, but not for the true one, get less time to wait.
//! What cannot be matched is told in a note.

use std::ops::Range;

use super::averaged::Averaged;
use super::bracket::Straddle;
use super::horizon::{CLOSE, Sizer, Steady, USUAL_JOBS};
use super::rare::{Intruder, LEAST_WAIT, mean_and_error};
use super::rhythm::{Fitted, MANY};
use super::seam::Seam;
use super::task::{Recurring, are_coupled, least, most, unless_refused};
use crate::error::{Error, NoPlan, Result};
use crate::model::Processor;

const MOST_DRAWS: usize = 8;
const MOST_TRIALS: usize = 10;
const MOST_MEASURED: usize = 16;

/// True tasks, and those that stand in for them.
pub(super) struct StandIn<'a> {
    pub(super) tasks: &'a [Recurring],
    pub(super) fitted: &'a Fitted,
    pub(super) latency: f64,
    pub(super) processor: &'a Processor,
    pub(super) sized: Sizer,
}

impl StandIn<'_> {
    fn cut(&self, tasks: &[Recurring]) -> Result<Steady> {
        let tasks: Vec<_> = tasks.iter().map(|task| task.within(self.latency)).collect();
        let horizon = self.fitted.horizon;
        Steady::cut(&Seam::find(&tasks, horizon, horizon, self.processor)?, horizon)
    }

    fn power(&self, tasks: &[Recurring]) -> Result<f64> {
        unless_refused(self.cut(tasks))?.map_or(Ok(f64::INFINITY), |steady| steady.power(self.processor))
    }

    pub(super) fn best(&self) -> Result<Steady> {
        let machine = &self.processor.machine;
        let longest_wait = most(self.tasks.iter().map(Recurring::wait));
        let is_suspect = |&place: &usize| {
            // Work that waits through many of its periods also feels how fast a task drifts through the others.
            let is_felt = self.fitted.factors[place] != 1.0
                && (self.fitted.horizon / MANY.powi(2)..longest_wait).contains(&self.tasks[place].period);
            self.tasks[place].is_tight() && (self.fitted.is_rare[place] || is_felt)
        };
        let mut suspects: Vec<usize> = (0..self.tasks.len()).filter(is_suspect).collect();
        let load = |&place: &usize| self.tasks[place].load();
        suspects.sort_by(|a, b| load(b).total_cmp(&load(a)));
        let model = match suspects.is_empty() {
            true => None,
            false => Averaged::new(self.tasks, self.fitted.horizon / MANY, self.processor)?,
        };
        // Without a model, the lightest suspects stay as they are folded.
        let kept = if model.is_some() { suspects.len() } else { MOST_MEASURED };
        let unmeasured: f64 = suspects.iter().skip(kept).map(load).sum();
        suspects.truncate(kept);

        let is_even = machine.sleep.is_empty() && !self.tasks.iter().any(Recurring::is_tight);
        let draws = if self.fitted.drifts() && !is_even { MOST_DRAWS } else { 1 };
        if draws == 1 && suspects.is_empty() {
            return self.cut(&self.fitted.drawn(0));
        }
        let (draw, others, scatter) = self.typical_draw(draws, &suspects)?;
        let mut tasks = self.fitted.drawn(draw);
        let mut misfit = 0.0;
        if !suspects.is_empty() {
            let added = self.added_power(&suspects, model.as_ref(), others)?;
            (tasks, misfit) = self.tuned(tasks, &suspects, added.map(|(watts, _)| others + watts))?;
            misfit += added.map_or(0.0, |(watts, error)| error / (others + watts));
        }
        let mut steady = self.cut(&tasks)?;
        steady.doubt(scatter, "the horizon holds only a sample of the phases in which the tasks meet");
        let all: f64 = (0..tasks.len()).map(|place| load(&place)).sum();
        steady.doubt(
            misfit.max(unmeasured / all),
            "rare tasks with short deadlines are folded into the horizon",
        );
        Ok(steady)
    }

    /// The draw whose power without `suspects` is nearest to the mean, that mean, and its likely error.
    fn typical_draw(&self, draws: usize, suspects: &[usize]) -> Result<(usize, f64, f64)> {
        let (mut powers, mut mean, mut scatter) = (Vec::new(), f64::INFINITY, 0.0);
        for draw in 0..draws {
            let others = without(&self.fitted.drawn(draw), suspects);
            powers.extend(Some((draw, self.power(&others)?)).filter(|(_, power)| power.is_finite()));
            (mean, scatter) = mean_and_error(&powers.iter().map(|&(_, power)| power).collect::<Vec<_>>());
            scatter /= mean;
            if powers.len() >= 2 && scatter < CLOSE / 2.0 {
                break;
            }
        }
        let off = |&(_, power): &(usize, f64)| (power / mean - 1.0).abs();
        let nearest = powers.iter().min_by(|a, b| off(a).total_cmp(&off(b))).ok_or_else(undecided)?;
        Ok((nearest.0, mean, scatter.hypot(off(nearest))))
    }

    /// The watts that the `suspects`, heaviest first, add to `beside`, and their likely error: those of the `model`,
    /// and for each heavy one what that misses beside those with shorter periods. `None` if an excerpt has no plan.
    fn added_power(
        &self,
        suspects: &[usize],
        model: Option<&Averaged>,
        beside: f64,
    ) -> Result<Option<(f64, f64)>> {
        let (mut modelled, mut error) = (0.0, 0.0_f64);
        if let Some(model) = model {
            let with = model.power(self.tasks, self.sized)?;
            let without = model.power(&without(self.tasks, suspects), self.sized)?;
            (modelled, error) = (with.0 - without.0, with.1.hypot(without.1));
        }
        let mut heavy = suspects[..suspects.len().min(MOST_MEASURED)].to_vec();
        heavy.sort_by(|&a, &b| self.tasks[a].period.total_cmp(&self.tasks[b].period));
        let (mut others, mut measured) = (without(self.tasks, &heavy), 0.0);
        let (jobs, machine) = (USUAL_JOBS / (heavy.len() as f64).sqrt(), &self.processor.machine);
        let is_coupled = are_coupled(self.tasks, machine);
        // Plans that need a search are too slow for more samples.
        let is_searched = is_coupled || !machine.sleep.is_empty();
        // The model has jobs on different curves take turns, and what that misses varies with their phases.
        let has_own_curves = self.tasks.iter().any(|task| task.stall > 0.0 || task.kind.is_some());
        let unsampled = if model.is_some() && has_own_curves { 0.25 } else { 0.0 };
        for &place in &heavy {
            let enough = if is_searched { f64::INFINITY } else { CLOSE * (beside + modelled + measured) };
            let is_near = |task: &&Recurring| is_coupled || task.core == self.tasks[place].core;
            let near: Vec<_> = others.iter().filter(is_near).copied().collect();
            let intruder = Intruder::new(
                self.tasks[place],
                if near.is_empty() { &others } else { &near },
                (self.processor, model),
                jobs,
            );
            let Some(added) = unless_refused(intruder.added_power(enough))? else { return Ok(None) };
            (measured, error) = (measured + added.0, error.hypot(added.1).hypot(unsampled * added.0));
            others.push(self.tasks[place]);
        }
        let load = |places: &[usize]| places.iter().map(|&place| self.tasks[place].load()).sum::<f64>();
        let for_light = measured * (load(suspects) / load(&heavy) - 1.0);
        Ok(Some((modelled + measured, error.hypot(for_light))).filter(|(watts, _)| watts.is_finite()))
    }

    /// The tasks with the suspects changed so that the power is nearest to the `truth`, and the share by
    /// which it misses. With no truth, they are only made to fit.
    fn tuned(
        &self,
        tasks: Vec<Recurring>,
        suspects: &[usize],
        truth: Option<f64>,
    ) -> Result<(Vec<Recurring>, f64)> {
        let excess = |tasks: &[Recurring]| {
            let power = self.power(tasks)?;
            Ok(truth
                .filter(|&truth| truth > 0.0)
                .map_or(if power.is_finite() { 0.0 } else { power }, |truth| power / truth - 1.0))
        };
        let widest = most(suspects.iter().map(|&place| (tasks[place].period / tasks[place].window).ln()));
        let folding = least(suspects.iter().map(|&place| self.fitted.factors[place])).min(1.0);
        let is_patient = |&place: &usize| {
            !self.fitted.is_rare[place] && tasks[place].window > LEAST_WAIT * tasks[place].period
        };
        let patient: Vec<usize> = (0..tasks.len()).filter(is_patient).collect();
        let wait: Knob = |task, factor| task.waiting(factor, LEAST_WAIT * task.period);
        let widen: Knob =
            |task, factor| Recurring { window: task.window * factor, ..task }.within(task.period);
        let shrink: Knob = |task, factor| {
            Recurring { offset: task.offset, period: task.period, ..task.scaled(1.0 / factor) }
                .within(task.period)
        };
        let mut best = (excess(&tasks)?, tasks);
        let knobs = [
            (wait, &patient[..], folding.ln()..0.0),
            (widen, suspects, 0.0..widest),
            (shrink, suspects, -1.5..1.5),
        ];
        for (knob, places, range) in knobs.into_iter().filter(|(_, places, _)| !places.is_empty()) {
            best = turned(best, places, knob, range, excess)?;
        }
        let (miss, tasks) = best;
        if miss.is_finite() {
            Ok((tasks, if truth.is_some() { miss.abs() } else { 1.0 }))
        } else {
            Err(undecided())
        }
    }
}

/// Changes a task by a factor. A larger one makes it cheaper.
type Knob = fn(Recurring, f64) -> Recurring;

/// Turns `knob` for the tasks at `places`, by a factor whose logarithm is in `range`, to bring the `excess` to 0.
fn turned(
    start: (f64, Vec<Recurring>),
    places: &[usize],
    knob: Knob,
    range: Range<f64>,
    excess: impl Fn(&[Recurring]) -> Result<f64>,
) -> Result<(f64, Vec<Recurring>)> {
    let (mut straddle, mut best, mut last) = (Straddle::default(), start.clone(), 0.0_f64);
    straddle.record(0.0, start.0);
    for _ in 0..MOST_TRIALS {
        let outward = ((4.0 * last.abs()).max(0.05) * start.0.signum()).clamp(range.start, range.end);
        let log = straddle.next(1e-5).unwrap_or(outward);
        if best.0.abs() <= CLOSE || log == last {
            break;
        }
        let mut tasks = start.1.clone();
        places.iter().for_each(|&place| tasks[place] = knob(tasks[place], log.exp()));
        let found = excess(&tasks)?;
        // A change that gains next to nothing would only falsify the task.
        if found.abs() < best.0.abs() - CLOSE / 10.0 {
            best = (found, tasks);
        }
        straddle.record(log, found);
        last = log;
    }
    Ok(best)
}

fn without(tasks: &[Recurring], places: &[usize]) -> Vec<Recurring> {
    (0..tasks.len()).filter(|place| !places.contains(place)).map(|place| tasks[place]).collect()
}

fn undecided() -> Error {
    NoPlan { undecided: true, ..Default::default() }.into()
}
