//! Slow tasks alone, on a processor that has the frequent ones built in.
//!
//! Within a window of many beats of the frequent tasks, a slow job is a steady stream of work. What a stream
//! of each rate adds to their power is a convex curve, like any power table. On that table the slow tasks
//! have few jobs, so a horizon holds all the phases in which they meet. A frequent task whose jobs may wait
//! long is slow too, since it steps aside for slow jobs. Batches stand for its jobs.
//!
//! The model need not be true. Excerpts of the true timeline measure only how far it is off, and that
//! varies far less from one phase to the next than the cost itself.

use std::collections::BTreeMap;
use std::ops::Range;

use super::horizon::{Sizer, USUAL_JOBS};
use super::rhythm::{COMPARED, Fitted, MANY, hyperperiod};
use super::task::{Recurring, are_coupled, energy_of, most, rate, unless_refused};
use crate::error::Result;
use crate::model::Processor;

/// The jobs of frequent tasks that a point of a table is measured on.
const JOBS_FOR_A_POINT: f64 = 1000.0;
/// The points of all tables together.
const MOST_POINTS: usize = 256;
/// The points of each table where they are many, or where sleep makes a point slow to measure.
const FEW_POINTS: usize = 24;
/// A table gets no more points where it is this near to straight.
const STRAIGHT: f64 = 1e-4;
const MOST_TABLES: usize = 64;
const BEATS_IN_A_STREAM: f64 = 100.0;
const BATCHES_IN_A_WINDOW: [f64; 2] = [8.0, 256.0];
/// Slow tasks may be averaged in their turn. That ends soon, since each round has this much fewer jobs.
const THINNING: f64 = 4.0;

pub(super) struct Averaged {
    /// By its input index, the table of each slow task, and the period of its batches as a share of its window.
    slow: BTreeMap<usize, (u32, f64)>,
    processor: Processor,
    /// The longest period of the frequent tasks.
    beat: f64,
}

impl Averaged {
    /// Tasks with a period or window above `beat` are slow, and more if there is room. `None` where cores depend
    /// on each other, or the two sets are not far enough apart.
    pub(super) fn new(tasks: &[Recurring], beat: f64, processor: &Processor) -> Result<Option<Self>> {
        let (mut slow, frequent) = split(tasks, beat);
        let is_apart = frequent.len() as f64 <= JOBS_FOR_A_POINT && rate(&slow) * THINNING <= rate(tasks);
        if are_coupled(tasks, &processor.machine) || slow.is_empty() || !is_apart {
            return Ok(None);
        }
        slow.sort_by(|a, b| b.load().total_cmp(&a.load()));
        let (mut samples, mut known_slow) = (Vec::<Recurring>::new(), BTreeMap::new());
        for task in &slow {
            let known = samples.iter().position(|sample| runs_alike(sample, task));
            if known.is_none() && samples.len() == MOST_TABLES {
                return Ok(None);
            }
            samples.extend(known.is_none().then_some(*task));
            known_slow
                .insert(task.index, (known.unwrap_or(samples.len() - 1) as u32, task.period / task.window));
        }
        let backdrop = backdrop(&frequent, beat);
        let mut tables = Vec::new();
        for sample in &samples {
            let lane = || slow.iter().filter(|task| task.core == sample.core);
            // Where a task's windows overlap, they need less than twice its load.
            let peak = lane().map(|task| task.work / task.window.min(task.period)).sum::<f64>() * 2.0;
            let load: f64 = lane().filter(|task| runs_alike(sample, task)).map(Recurring::load).sum();
            let most_points =
                if processor.machine.sleep.is_empty() { MOST_POINTS / samples.len() } else { 0 };
            match table(sample, load / 4.0..peak, most_points.max(FEW_POINTS), &backdrop, processor)? {
                Some(points) => tables.push(points),
                None => return Ok(None),
            }
        }
        let cores = processor.machine.cores;
        let processor = Processor::tables(tables).and_then(|one| one.with_idle_power(0.0));
        let processor = processor.and_then(|one| one.with_cores(cores)).ok();
        let beat = most(frequent.iter().map(|task| task.period)).max(0.0);
        Ok(processor.map(|processor| Self { slow: known_slow, processor, beat }))
    }

    pub(super) fn has(&self, task: &Recurring) -> bool {
        self.slow.contains_key(&task.index)
    }

    /// The period of the batches that stand for a task's jobs, if any do.
    pub(super) fn batch(&self, task: &Recurring) -> Option<f64> {
        Some(self.slow.get(&task.index)?.1 * task.window).filter(|&batch| batch > 1.001 * task.period)
    }

    /// How far a task can be shrunk before the model is less true of it, where the chief `wait` of a frequent
    /// task is shrunk by `scale`.
    pub(super) fn least_scale(&self, task: &Recurring, (wait, scale): (f64, f64)) -> f64 {
        let beside = |seconds: f64| (BEATS_IN_A_STREAM * seconds / task.window).min(1.0);
        self.slow.get(&task.index).map_or(0.0, |_| beside(self.beat).max(scale * beside(wait)))
    }

    fn slow_of(&self, tasks: &[Recurring]) -> Vec<Recurring> {
        let slow = |task: &Recurring| {
            let &(kind, batch) = self.slow.get(&task.index)?;
            Some(Recurring { kind: Some(kind), stall: 0.0, ..batched(task, batch * task.window) })
        };
        tasks.iter().filter_map(slow).collect()
    }

    /// The joules that the slow ones of `tasks` add within `span`.
    pub(super) fn energy(&self, tasks: &[Recurring], span: Range<f64>) -> Result<f64> {
        energy_of(&self.slow_of(tasks), span, &self.processor)
    }

    /// The watts that the slow ones of `tasks` add, and their likely error.
    pub(super) fn power(&self, tasks: &[Recurring], sized: Sizer) -> Result<(f64, f64)> {
        let slow = self.slow_of(tasks);
        if slow.is_empty() {
            return Ok((0.0, 0.0));
        }
        let steady = sized(&slow, f64::INFINITY, &self.processor)?;
        let watts = steady.power(&self.processor)?;
        Ok((watts, watts * steady.error))
    }
}

/// The slow tasks, in batches, and the frequent ones. Those whose times are within `beat` are slow as long as
/// a horizon can hold the slow ones unfolded.
fn split(tasks: &[Recurring], beat: f64) -> (Vec<Recurring>, Vec<Recurring>) {
    let (mut tasks, reach) = (tasks.to_vec(), |task: &Recurring| task.period.max(task.window));
    tasks.sort_by(|a, b| reach(b).total_cmp(&reach(a)));
    let slowest = most(tasks.iter().map(|task| task.period));
    let horizon = |some: &[Recurring]| hyperperiod(some).unwrap_or(f64::INFINITY).min(MANY * slowest);
    let rare: Vec<_> = tasks.iter().filter(|task| task.period > beat.min(slowest / 2.0)).copied().collect();
    let affordable = 2.0 * horizon(&rare) / USUAL_JOBS;
    let coarse = |task: &Recurring| {
        let [longest, shortest] = BATCHES_IN_A_WINDOW.map(|count| task.window / count);
        let period =
            (4.0 * THINNING * task.period).min(task.window / 64.0).max(affordable).clamp(shortest, longest);
        // Dividing the slowest period, it leaves the hyperperiod short.
        batched(task, slowest / (slowest / period).ceil())
    };
    let mut slow: Vec<_> = tasks.iter().map(coarse).collect();
    let has_room = |&count: &usize| {
        let some = &slow[..count];
        horizon(some) * rate(some) <= USUAL_JOBS && rate(some) * THINNING <= rate(&tasks)
    };
    let needed = tasks.partition_point(|task| reach(task) > beat);
    let count = (needed + 1..=slow.len()).take(COMPARED).take_while(has_room).last().unwrap_or(needed);
    slow.truncate(count);
    (slow, tasks.split_off(count))
}

/// The same stream of work in a job each `period`, unless its own are rarer.
fn batched(task: &Recurring, period: f64) -> Recurring {
    let period = period.max(task.period);
    Recurring { offset: task.offset, period, window: task.window, ..task.scaled(period / task.period) }
}

/// Frequent tasks that repeat within a short horizon, and that horizon.
fn backdrop(frequent: &[Recurring], beat: f64) -> (Vec<Recurring>, f64) {
    if frequent.is_empty() {
        return (Vec::new(), MANY * beat);
    }
    let span = JOBS_FOR_A_POINT / rate(frequent);
    let fitted = Fitted::new(frequent, span, span, false);
    (fitted.drawn(0).iter().map(|task| task.within(fitted.horizon)).collect(), fitted.horizon)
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
    &(ref frequent, horizon): &(Vec<Recurring>, f64),
    processor: &Processor,
) -> Result<Option<Vec<(f64, f64)>>> {
    let power = |speed: f64| -> Result<f64> {
        let (work, mut tasks) = (speed * horizon, frequent.clone());
        let stall = work * sample.stall / sample.work;
        tasks.push(Recurring { offset: 0.0, period: horizon, window: horizon, work, stall, ..*sample });
        let joules = unless_refused(energy_of(&tasks, 0.0..horizon, processor))?;
        Ok(joules.map_or(f64::INFINITY, |joules| joules / horizon))
    };
    let (alone, lowest) = (power(speeds.start * 1e-9)?, power(speeds.start)?);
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
