//! Chooses a horizon whose plan has the mean power of the endless one.
//!
//! It is one hyperperiod where the ends cannot show, and else enough of them to hide the ends. Where a
//! hyperperiod has too many jobs, [`Fitted`] tasks stand in for the true ones. Where the horizon would
//! hold too few sleeps, batches stand in for the jobs.

use super::batch::in_batches;
use super::horizon::{CLOSE, Steady, USUAL_JOBS};
use super::rhythm::{Fitted, hyperperiod};
use super::seam::{DILUTION, Seam};
use super::stand_in::StandIn;
use super::task::{Recurring, by_core, least, load, rate, tidy};
use crate::error::Result;
use crate::model::{Machine, Processor};

/// The most jobs in a horizon, unless the tasks themselves are nearly as many.
const MOST_JOBS: f64 = 300_000.0;

/// For feasible tasks, whose windows are within `latency`.
pub(super) fn steady(tasks: &[Recurring], latency: f64, processor: &Processor) -> Result<Steady> {
    let waking = waking_time(tasks, &processor.machine);
    let error = waking * rate(tasks) / MOST_JOBS;
    let sized = |tasks: &[Recurring], latency| sized(tasks, latency, processor);
    let batched =
        if error > CLOSE { in_batches(tasks, (latency, processor), (waking, error), sized)? } else { None };
    batched.map_or_else(|| sized(tasks, latency), Ok)
}

fn sized(tasks: &[Recurring], latency: f64, processor: &Processor) -> Result<Steady> {
    let near: Vec<_> = tasks.iter().map(|task| task.shifted(0.0)).collect();
    // The first releases are long past, and would only cost the clock its digits.
    let shortest = least(tasks.iter().map(|task| task.window));
    let tasks = if tasks.iter().any(|task| task.offset.abs() > 1e7 * shortest) { &near } else { tasks };
    let (rate, count) = (rate(tasks), tasks.len() as f64);
    let usual = USUAL_JOBS.max((1000.0 * count).min(MOST_JOBS)).max(4.0 * count) / rate;
    let longest = usual.max(MOST_JOBS / rate);
    let waking = waking_time(tasks, &processor.machine);
    let for_sleep = (waking / CLOSE).min(longest);
    let whole = tasks;
    // A window far longer than the horizon changes nothing in it, and would bring in jobs without bound.
    let tasks = &tasks.iter().map(|task| task.within(longest.max(1000.0 * task.period))).collect::<Vec<_>>();
    let mut steady = match hyperperiod(tasks).filter(|&cycle| cycle <= longest) {
        Some(cycle) => {
            let seam = Seam::find(tasks, cycle, usual, processor)?;
            let wanted = (seam.reach * DILUTION).min(usual).max(for_sleep);
            let repeats = (wanted / cycle).ceil().min((longest / cycle).floor()).max(1.0);
            Steady::cut(&seam, tidy(repeats * cycle))?
        }
        None => {
            let sleeps = !processor.machine.sleep.is_empty();
            let fitted = Fitted::new(tasks, usual.max(for_sleep), longest, sleeps);
            let steady = StandIn { tasks: whole, fitted: &fitted, latency, processor, sized }.best()?;
            Steady { factors: fitted.factors, suits_any_latency: false, ..steady }
        }
    };
    steady.doubt(waking / steady.horizon, "the wakings at the two ends of the horizon count in it");
    Ok(steady)
}

/// The seconds in which the cores use, at the least, the energy of one more sleep each.
fn waking_time(tasks: &[Recurring], machine: &Machine) -> f64 {
    let (power, lanes) = (&machine.power, by_core(tasks));
    let of_core = |lane: &[Recurring]| {
        let gap = least(lane.iter().map(|task| task.period + task.window));
        let (mut joules, mut resting) = (0.0_f64, power.idle());
        for state in machine.sleep.iter() {
            if let Some(seconds) = state.break_even(power.idle()).filter(|&seconds| seconds <= gap) {
                joules = joules.max((power.idle() - state.power) * seconds);
                resting = resting.min(state.power + state.energy / gap);
            }
        }
        let speed = load(lane);
        let running = if speed > 0.0 {
            speed * power.energy_per_work(power.critical().max(speed).min(power.top()))
        } else {
            0.0
        };
        [joules, resting.max(running)]
    };
    let unused = of_core(&[]).map(|value| value * (machine.cores - lanes.len()) as f64);
    let [joules, watts] =
        lanes.iter().map(|lane| of_core(lane)).fold(unused, |a, b| [a[0] + b[0], a[1] + b[1]]);
    if joules > 0.0 { joules / watts } else { 0.0 }
}
