//! Lets batches stand for the jobs of tasks that a core sleeps through by the thousand.
//!
//! A task that samples every 10 ms and may wait 10 minutes fills any horizon with a few sleeps. It is nearly
//! a fluid, so a task with a longer period and as much more work does as well. A batch comes with its last
//! job and is due with its first, so batches have hardly any freedom that the true jobs lack.
//!
//! They cost no more if the true bursts fall between batches. Where nothing else wakes a core, it sleeps as
//! long as the fluid allows and then catches up, and the batches are cut to divide that cycle. Otherwise they
//! are cut in step with the task that wakes it.
//!
//! Two floors under the true power bound the error: that of a core whose every sleep is the longest, and
//! that of batches which come with their first job and are due with their last.

use super::horizon::{ACCURACY, CLOSE, Steady, USUAL_JOBS};
use super::task::{Recurring, by_core, least, load, most, tidy, unless_refused};
use crate::error::Result;
use crate::message;
use crate::model::{Goal, Jobs, Processor};
use crate::plan::plan;

/// How many batches a sleep may span. These divide round times into round times. Many more would slow the
/// solver for sleep, and make it inexact.
const COUNTS: [f64; 4] = [20.0, 30.0, 60.0, 120.0];

/// The tasks of one core, as if their work came evenly.
struct Fluid {
    tasks: Vec<Recurring>,
    /// The task that allows the shortest sleep.
    waker: Recurring,
    /// The least watts, if every sleep were that long.
    floor: f64,
    /// The speed of the bursts then.
    speed: f64,
}

impl Fluid {
    fn new(tasks: Vec<Recurring>, processor: &Processor) -> Result<Self> {
        let gap = |task: &Recurring| task.period + task.window;
        let waker = tasks.iter().fold(tasks[0], |a, &b| if gap(&b) < gap(&a) { b } else { a });
        let mut core = processor.clone().with_cores(1)?.with_idle_power(resting(processor, gap(&waker)))?;
        core.machine.sleep = [].into();
        let second = Jobs::new([0.0], [load(&tasks)])?.with_deadline([1.0])?;
        let even = plan(&second, &core, &Goal::new().duration(1.0))?;
        let busy: f64 = even.schedule().map(|piece| piece.end - piece.start).sum();
        Ok(Self { waker, floor: even.energy(), speed: load(&tasks) / busy, tasks })
    }

    /// Whether frequent jobs end each sleep, and no other job is more urgent.
    fn runs_free(&self) -> bool {
        let Recurring { period, window, .. } = self.waker;
        period * COUNTS[0] < window && self.tasks.iter().all(|task| task.window >= window)
    }

    /// The period of the batches, near `wanted`. A cycle of sleep holds whole jobs, and is `rounded` to them.
    fn period(&self, wanted: f64, rounded: fn(f64) -> f64) -> f64 {
        let Recurring { period, window, work, .. } = self.waker;
        let asleep = 1.0 - load(&self.tasks) / self.speed;
        let cycle = if self.runs_free() && asleep > 0.01 {
            rounded((window + period - 2.0 * work / self.speed) / asleep / period) * period
        } else if period * COUNTS[0] < window {
            window
        } else {
            period
        };
        // Hurrying the first and last batch of a burst lengthens the sleep, so they must be short beside it.
        let fewest = if asleep < 0.98 { COUNTS[2] } else { COUNTS[0] };
        let count = COUNTS.into_iter().filter(|count| cycle / count >= wanted).fold(fewest, f64::max);
        // A busy core has a cycle of several windows.
        tidy(cycle / count / (cycle / (window + period)).round().max(1.0))
    }

    /// The tasks in batches of `period`, which are `lenient` or else strict, and keep the `share` of their
    /// windows. Slower tasks stay as they are.
    fn batches(&self, period: f64, lenient: bool, share: f64) -> Vec<Recurring> {
        let (fast, mut all): (Vec<Recurring>, Vec<Recurring>) =
            self.tasks.iter().partition(|task| task.period < period);
        // A batch should come just as the most urgent of the other tasks wakes the core.
        let offset = all.iter().min_by(|a, b| a.window.total_cmp(&b.window)).map_or(0.0, |task| task.offset);
        // In a burst, a batch may start before its last job comes, and end after its first is due.
        let is_urgent = |task: &Recurring| task.window <= self.waker.window;
        let running = load(&fast.iter().copied().filter(is_urgent).collect::<Vec<_>>()) / self.speed;
        all.extend(fast.iter().map(|task| {
            let strict = if is_urgent(task) { (2.0 * running - 1.0).min(0.0) } else { -1.0 };
            let window = share * task.window + (period - task.period) * if lenient { 1.0 } else { strict };
            Recurring { offset, period, window, work: task.work * period / task.period, ..*task }
        }));
        all
    }
}

/// The least mean power of a core through a gap of up to `gap` seconds.
fn resting(processor: &Processor, gap: f64) -> f64 {
    let machine = &processor.machine;
    least(machine.sleep.iter().map(|state| state.power + state.energy / gap)).min(machine.power.idle())
}

/// The steady state in batches, if its error is under `to_beat`. `waking` is the time in which the cores use the
/// energy of one more sleep each, and `sized` gives the horizon of tasks whose windows are within a limit.
pub(super) fn in_batches(
    tasks: &[Recurring],
    (latency, processor): (f64, &Processor),
    (waking, to_beat): (f64, f64),
    sized: impl Fn(&[Recurring], f64) -> Result<Steady>,
) -> Result<Option<Steady>> {
    let cores = by_core(tasks).into_iter().map(|lane| Fluid::new(lane, processor));
    let Some(cores) = unless_refused(cores.collect::<Result<Vec<_>>>())? else { return Ok(None) };
    let wanted = tasks.len() as f64 * waking / CLOSE / USUAL_JOBS;
    let periods = |rounded| cores.iter().map(|core| core.period(wanted, rounded)).collect::<Vec<_>>();
    let planned = |periods: &[f64], lenient: bool, share: f64| {
        let mut batches: Vec<_> = cores
            .iter()
            .zip(periods)
            .flat_map(|(core, &period)| core.batches(period, lenient, share))
            .collect();
        batches.sort_by_key(|task| task.index);
        let limit = if lenient { f64::INFINITY } else { latency };
        let Some(steady) = unless_refused(sized(&batches, limit))? else { return Ok(None) };
        steady.power(processor).map(|watts| watts.is_finite().then_some((watts, steady)))
    };
    let (shorter, longer) = (periods(f64::floor), periods(f64::ceil));
    let size = most(
        cores
            .iter()
            .zip(&shorter)
            .flat_map(|(core, &period)| core.tasks.iter().map(move |task| period / task.period)),
    );
    if size < 2.0 {
        return Ok(None);
    }
    let Some((mut watts, mut steady)) = planned(&shorter, false, 1.0)? else { return Ok(None) };
    let unused = (processor.machine.cores - cores.len()) as f64 * resting(processor, f64::INFINITY);
    let mut floor = unused + cores.iter().map(|core| core.floor).sum::<f64>();
    // What hurried batches gain on the true jobs, a window that is as much shorter mostly takes back.
    if watts < floor * (1.0 - CLOSE)
        && let Some(dearer) =
            planned(&shorter, false, watts / floor)?.filter(|other| other.0 - floor < floor - watts)
    {
        (watts, steady) = dearer;
    } else if watts > floor * (1.0 + ACCURACY / 2.0)
        && shorter.iter().zip(&longer).any(|(short, long)| long / short > 1.0 + CLOSE)
        && let Some(cheaper) = planned(&longer, false, 1.0)?.filter(|other| other.0 < watts)
    {
        (watts, steady) = cheaper;
    }
    if watts > floor * (1.0 + ACCURACY)
        && !cores.iter().all(Fluid::runs_free)
        && let Some((least, lenient)) = planned(&shorter, true, 1.0)?
    {
        floor = floor.max(least / (1.0 + waking / lenient.horizon));
    }
    let error = (watts / floor - 1.0).abs();
    steady.suits_any_latency = false;
    steady.notes.push(message!("so that the horizon holds many sleeps, frequent jobs are planned in batches of up to about {size:.0}; the counts of jobs and the latencies are those of the batches"));
    steady.doubt(error, "batches cannot be timed as finely as their jobs");
    Ok((error < to_beat).then_some(steady))
}
