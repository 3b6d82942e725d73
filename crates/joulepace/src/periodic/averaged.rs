//! Slow tasks alone, on a processor that has the frequent ones built in.
//!
//! Within a window of many beats of the frequent tasks, a slow job is a steady stream of work. What a stream
//! of each rate adds to their power is a convex curve, like any power table. On that table the slow tasks
//! have few jobs, so a horizon holds all the phases in which they meet.
//!
//! The model need not be true. Excerpts of the true timeline measure only how far it is off, and that
//! varies far less from one phase to the next than the cost itself.

use std::collections::BTreeMap;
use std::ops::Range;

use super::horizon::USUAL_JOBS;
use super::rhythm::{Fitted, MANY, hyperperiod};
use super::sizing::sized;
use super::task::{Recurring, energy_of, rate};
use crate::error::{Error, Result};
use crate::model::Processor;

/// The jobs of frequent tasks that a point of a table is measured on.
const JOBS_FOR_A_POINT: f64 = 1000.0;
/// The points of all tables together. A table gets no more where it is this near to straight.
const MOST_POINTS: usize = 256;
const STRAIGHT: f64 = 1e-4;
const MOST_TABLES: usize = 16;
const BEATS_IN_A_STREAM: f64 = 100.0;
/// Slow tasks may be averaged in their turn. That ends soon, since each round has this much fewer jobs.
const THINNING: f64 = 8.0;

pub(super) struct Averaged {
    /// The table of each slow task, by its input index.
    kinds: BTreeMap<usize, u32>,
    processor: Processor,
    /// The longest period of the frequent tasks.
    beat: f64,
}

impl Averaged {
    /// Tasks with a period above `beat` are slow, and more if there is room. `None` where cores depend on each other, or
    /// the two sets are not far enough apart.
    pub(super) fn new(tasks: &[Recurring], beat: f64, processor: &Processor) -> Result<Option<Self>> {
        let (mut slow, frequent) = split(tasks, beat);
        let machine = &processor.machine;
        let are_coupled = machine.cores > 1 && (machine.shared_clock || tasks[0].core.is_none());
        slow.retain(|task| task.work > 0.0);
        let fits = (1..=JOBS_FOR_A_POINT as usize).contains(&frequent.len());
        if are_coupled || !fits || slow.is_empty() || rate(&slow) * THINNING > rate(tasks) {
            return Ok(None);
        }
        slow.sort_by(|a, b| b.load().total_cmp(&a.load()));
        let (mut samples, mut kinds) = (Vec::<Recurring>::new(), BTreeMap::new());
        for task in &slow {
            let known = samples.iter().position(|sample| runs_alike(sample, task));
            if known.is_none() && samples.len() < MOST_TABLES {
                samples.push(*task);
            }
            kinds.insert(task.index, known.unwrap_or(samples.len() - 1) as u32);
        }
        let span = JOBS_FOR_A_POINT / rate(&frequent);
        let backdrop = Fitted::new(&frequent, span, span, false);
        let mut tables = Vec::new();
        for sample in &samples {
            let lane = || slow.iter().filter(|task| task.core == sample.core);
            let peak = lane().map(|task| task.work / task.window.min(task.period)).sum::<f64>() * 1.01;
            let speeds = lane().map(Recurring::load).sum::<f64>() / 4.0..peak;
            match table(sample, speeds, MOST_POINTS / samples.len(), &backdrop, processor)? {
                Some(points) => tables.push(points),
                None => return Ok(None),
            }
        }
        let processor = Processor::tables(tables).and_then(|one| one.with_idle_power(0.0));
        Ok(processor.and_then(|one| one.with_cores(machine.cores)).ok().map(|processor| Self {
            kinds,
            processor,
            beat: frequent[0].period,
        }))
    }

    /// How far a task can be shrunk before the model is less true of it.
    pub(super) fn least_scale(&self, task: &Recurring) -> f64 {
        if self.kinds.contains_key(&task.index) {
            (BEATS_IN_A_STREAM * self.beat / task.window).min(1.0)
        } else {
            0.0
        }
    }

    fn slow_of(&self, tasks: &[Recurring]) -> Vec<Recurring> {
        let slow = |task: &Recurring| {
            Some(Recurring { kind: Some(*self.kinds.get(&task.index)?), stall: 0.0, ..*task })
        };
        tasks.iter().filter_map(slow).collect()
    }

    /// The joules that the slow ones of `tasks` add within `span`.
    pub(super) fn energy(&self, tasks: &[Recurring], span: Range<f64>) -> Result<f64> {
        energy_of(&self.slow_of(tasks), span, &self.processor)
    }

    /// The watts that the slow ones of `tasks` add, and their likely error.
    pub(super) fn power(&self, tasks: &[Recurring]) -> Result<(f64, f64)> {
        let slow = self.slow_of(tasks);
        if slow.is_empty() {
            return Ok((0.0, 0.0));
        }
        let steady = sized(&slow, f64::INFINITY, &self.processor)?;
        let watts = steady.power(&self.processor)?;
        Ok((watts, watts * steady.error))
    }
}

/// The slow tasks and the frequent ones. Those with a period up to `beat` are slow as long as a horizon
/// can hold the slow ones unfolded.
fn split(tasks: &[Recurring], beat: f64) -> (Vec<Recurring>, Vec<Recurring>) {
    let mut slow = tasks.to_vec();
    slow.sort_by(|a, b| b.period.total_cmp(&a.period));
    let has_room = |&count: &usize| {
        let some = &slow[..count];
        let horizon = hyperperiod(some).unwrap_or(f64::INFINITY).min(MANY * some[0].period);
        horizon * rate(some) <= USUAL_JOBS && rate(some) * THINNING <= rate(tasks)
    };
    let needed = slow.partition_point(|task| task.period > beat);
    let count = (needed + 1..slow.len()).take(MOST_TABLES).take_while(has_room).last().unwrap_or(needed);
    let frequent = slow.split_off(count);
    (slow, frequent)
}

fn runs_alike(a: &Recurring, b: &Recurring) -> bool {
    let (own, other) = (a.stall / a.work, b.stall / b.work);
    (a.core, a.kind) == (b.core, b.kind) && (own - other).abs() <= 1e-6 * own
}

/// The watts that a stream of work like `sample`'s adds to the `backdrop`, at up to `count` of the `speeds`.
/// `None` if not even the lowest fits.
fn table(
    sample: &Recurring,
    speeds: Range<f64>,
    count: usize,
    backdrop: &Fitted,
    processor: &Processor,
) -> Result<Option<Vec<(f64, f64)>>> {
    let horizon = backdrop.horizon;
    let frequent: Vec<_> = backdrop.drawn(0).iter().map(|task| task.within(horizon)).collect();
    let power = |speed: f64| -> Result<f64> {
        let (work, mut tasks) = (speed * horizon, frequent.clone());
        let stall = work * sample.stall / sample.work;
        tasks.push(Recurring { offset: 0.0, period: horizon, window: horizon, work, stall, ..*sample });
        match energy_of(&tasks, 0.0..horizon, processor) {
            Err(Error::NoPlan(_)) => Ok(f64::INFINITY),
            joules => Ok(joules? / horizon),
        }
    };
    let (alone, lowest) = (power(0.0)?, power(speeds.start)?);
    if !(alone + lowest).is_finite() {
        return Ok(None);
    }
    let points = sampled((speeds.start, lowest), speeds.end, count, power)?;
    let mut table: Vec<_> =
        points.into_iter().map(|(speed, watts)| (speed, (watts - alone).max(0.0))).collect();
    // Past the top speed the curve goes on, so that the model has a plan wherever the true tasks do.
    let (last, watts) = table[table.len() - 1];
    table.extend((last < speeds.end).then(|| (speeds.end, watts * (speeds.end / last).powi(3))));
    Ok(Some(table))
}

/// Up to `count` points of a convex curve from `first` to the speed `last`, densest where it bends most. It
/// may end sooner, where `power` is infinite.
fn sampled(
    first: (f64, f64),
    last: f64,
    count: usize,
    power: impl Fn(f64) -> Result<f64>,
) -> Result<Vec<(f64, f64)>> {
    // The doubt of a gap is how far off the line was across the gap that it is half of.
    let (mut points, mut doubts) = (vec![first, (last, power(last)?)], vec![1.0_f64]);
    while points.len() < count
        && let Some((gap, STRAIGHT..)) = doubts.iter().copied().enumerate().max_by(|a, b| a.1.total_cmp(&b.1))
    {
        let ((from, below), (to, above)) = (points[gap], points[gap + 1]);
        let speed = (from * to).sqrt();
        let (watts, line) = (power(speed)?, below + (above - below) * (speed - from) / (to - from));
        let doubt = if line.is_finite() {
            (line - watts).abs() / line.max(f64::MIN_POSITIVE)
        } else {
            to / from - 1.0
        };
        points.insert(gap + 1, (speed, watts));
        doubts.splice(gap..=gap, [doubt, if watts.is_finite() { doubt } else { 0.0 }]);
    }
    points.retain(|point| point.1.is_finite());
    Ok(points)
}
