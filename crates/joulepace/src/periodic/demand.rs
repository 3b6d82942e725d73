//! Whether top speed keeps up with the true tasks, for ever.
//!
//! One core does if no stretch of time holds the whole windows of more work than fits in it. Among
//! stretches of one length, the worst starts with a release of every task. So tasks that start together
//! need only the *demand bound*: the work due by each deadline, which is searched from short stretches to
//! long ones until the utilization bounds the rest. With offsets that bound may be too high. The true
//! jobs are then searched: all that matter if the hyperperiod is small, and otherwise a sample.

use super::rhythm::hyperperiod;
use super::task::{Crossing, Excerpt, Recurring, by_core, least, most, rate};
use crate::error::{Error, NoPlan, Overload};
use crate::model::{Goal, Machine, Processor};
use crate::plan::plan;

/// A load up to this is 1 but for rounding.
const FULL: f64 = 1.0 + 4.0 * f64::EPSILON;
/// Tasks times deadlines that the demand bound may look at.
const EFFORT: usize = 4_000_000;
/// True jobs that are searched at a time.
const SEARCHED_JOBS: f64 = 700_000.0;

/// The tasks that need the largest share of top speed, and when.
#[derive(Clone, Debug)]
pub(super) struct Burden {
    /// A share that would do.
    pub(super) share: f64,
    /// Whether more than all of top speed is known to be needed.
    pub(super) is_overload: bool,
    start: f64,
    end: f64,
    tasks: Vec<usize>,
}

fn load(tasks: &[Recurring], machine: &Machine) -> f64 {
    tasks.iter().map(|task| task.seconds(machine) / task.period).sum::<crate::numeric::Sum>().value()
}

/// How many cores share each of [`by_core`]'s sets.
fn sharing(tasks: &[Recurring], machine: &Machine) -> f64 {
    if tasks[0].core.is_some() { 1.0 } else { machine.cores as f64 }
}

pub(super) fn utilization(tasks: &[Recurring], machine: &Machine) -> f64 {
    most(by_core(tasks).iter().map(|lane| load(lane, machine))) / sharing(tasks, machine)
}

impl Burden {
    /// `None` if the tasks are proven to fit. Where cores are to be chosen, it means only that they fit
    /// all cores together, and each job its window.
    pub(super) fn of(tasks: &[Recurring], machine: &Machine) -> Option<Self> {
        let cores = sharing(tasks, machine);
        let alone = tasks.iter().filter(|task| cores > 1.0 || task.window == 0.0).map(|task| {
            let share = if task.window > 0.0 { task.seconds(machine) / task.window } else { f64::INFINITY };
            let (start, end) = (task.offset, task.offset + task.window);
            Self { share, is_overload: true, start, end, tasks: vec![task.index] }
        });
        let lanes = by_core(tasks).into_iter().filter(|lane| lane.iter().all(|task| task.window > 0.0));
        let all = alone.chain(lanes.map(|lane| Self::of_lane(&lane, machine, cores)));
        let heavy = all.filter(|burden| burden.share > FULL);
        heavy.reduce(|a, b| {
            let is_overload = a.is_overload || b.is_overload;
            Self { is_overload, ..if b.share > a.share { b } else { a } }
        })
    }

    fn of_lane(tasks: &[Recurring], machine: &Machine, cores: f64) -> Self {
        let timed = |task: &Recurring| Recurring {
            work: task.seconds(machine) / cores,
            stall: 0.0,
            kind: None,
            core: None,
            ..*task
        };
        let (mean, tasks) = (load(tasks, machine) / cores, &tasks.iter().map(timed).collect::<Vec<_>>());
        let (start, cycle) = (most(tasks.iter().map(|task| task.offset)), hyperperiod(tasks));
        let lasting = Self {
            share: mean,
            is_overload: mean > FULL,
            start,
            end: start + cycle.unwrap_or(most(tasks.iter().map(|task| task.period))),
            tasks: tasks.iter().map(|task| task.index).collect(),
        };
        let (reached, length, share) = demand_bound(tasks, mean, cycle);
        let mut together = Self { share, ..lasting.clone() };
        if let Some(length) = length {
            together.end = start + length;
            together.tasks =
                tasks.iter().filter(|task| task.window <= length).map(|task| task.index).collect();
        }
        if share <= FULL || tasks.iter().all(|task| task.offset == start) {
            return Self { is_overload: reached > FULL, ..together };
        }
        let (longest, affordable) = (most(tasks.iter().map(|task| task.window)), SEARCHED_JOBS / rate(tasks));
        if let Some(whole) = cycle.map(|cycle| 2.0 * cycle + longest).filter(|&whole| whole <= affordable) {
            return searched(tasks, start, whole).filter(|found| found.share > mean).unwrap_or(lasting);
        }
        let sample = affordable / 8.0;
        let rare = tasks.iter().filter(|task| task.period > sample && task.is_tight()).take(8);
        let mut starts =
            rare.map(|task| task.offset + task.period - (sample - task.window).max(0.0) / 2.0).chain([start]);
        let found = starts.find_map(|from| searched(tasks, from, sample));
        // A job that is longer than its window needs no search, however long that is.
        let is_overload = lasting.is_overload || tasks.iter().any(|task| task.work > FULL * task.window);
        Self { share, ..found.unwrap_or(Self { is_overload, ..together }) }
    }

    pub(super) fn refusal(self, tasks: &[Recurring], machine: &Machine) -> NoPlan {
        let Self { share, start, end, tasks: mut jobs, is_overload } = self;
        jobs.sort_unstable();
        let is_plain = machine.kinds.len() == 1 && tasks.iter().all(|task| task.stall == 0.0);
        let share = Some(share).filter(|share| share.is_finite());
        let speed = share.filter(|_| is_plain).map(|share| share * machine.power.top());
        let seconds = share.filter(|_| !is_plain).map(|share| share * (end - start));
        NoPlan {
            overload: Some(Overload { start, end, jobs, speed, seconds }).filter(|_| is_overload),
            utilization: machine.power.top_speed().map(|_| utilization(tasks, machine)),
            undecided: !is_overload,
            ..NoPlan::default()
        }
    }
}

/// For tasks that start together and whose work is time: the highest load found, the length of the stretch
/// that has it unless that is the `mean`, and a load that none exceeds. Loads below 1 are not told apart.
fn demand_bound(tasks: &[Recurring], mean: f64, cycle: Option<f64>) -> (f64, Option<f64>, f64) {
    let due_by = |task: &Recurring, time: f64| ((time - task.window) / task.period).floor().max(-1.0) + 1.0;
    // The last deadline up to `time`, and all the work that is due by then.
    let demand = |time: f64| {
        tasks.iter().fold((0.0_f64, 0.0), |(last, sum), task| match due_by(task, time) {
            0.0 => (last, sum),
            count => (last.max(task.window + (count - 1.0) * task.period), sum + count * task.work),
        })
    };
    // No stretch holds more than the mean load and this much work.
    let surplus: f64 = tasks.iter().map(|task| task.work * (1.0 - task.window / task.period).max(0.0)).sum();
    let dense: f64 = tasks.iter().map(|task| task.work / task.window.min(task.period)).sum();
    let last = cycle.map_or(f64::INFINITY, |cycle| cycle + most(tasks.iter().map(|task| task.window)));
    let (mut reached, mut length, mut effort) = (mean.max(1.0), None, EFFORT);
    let mut covered = least(tasks.iter().map(|task| task.window)) * 0.75;
    // The first deadlines are the likely worst, and a high load early on lets the search take long steps.
    let mut seeds: Vec<f64> =
        tasks.iter().filter(|task| task.is_tight()).map(|task| task.window).take(1000).collect();
    let mut time = 2.0 * covered;
    loop {
        let bound = (mean + surplus / covered).min(dense);
        if bound <= reached * FULL || covered >= last {
            return (reached, length, reached);
        }
        let Some(left) = effort.checked_sub(tasks.len()) else { return (reached, length, bound) };
        effort = left;
        let seed = seeds.pop();
        let (deadline, work) = demand(seed.unwrap_or(time) * (1.0 + 1e-14));
        if work > reached * deadline * FULL {
            (reached, length) = (work / deadline, Some(deadline));
        }
        if seed.is_none() {
            // No deadline from `work / reached` on has a higher load.
            time = (work / reached).min(deadline) * (1.0 - 4e-14);
            if time <= covered {
                (covered, time) = (2.0 * covered, 4.0 * covered);
            }
        }
    }
}

/// The worst overload among the true jobs of `seconds` from `start`, for tasks whose work is time.
fn searched(tasks: &[Recurring], start: f64, seconds: f64) -> Option<Burden> {
    let tasks: Vec<_> = tasks.iter().map(|task| task.shifted(-start)).collect();
    let excerpt = Excerpt::of(&tasks, 0.0..seconds, Crossing::Dropped, true).ok()?;
    let unit = Processor::table([(1.0, 1.0)]).ok()?;
    let Err(Error::NoPlan(why)) = plan(&excerpt.jobs, &unit, &Goal::new()) else { return None };
    let overload = why.overload?;
    let mut tasks: Vec<usize> = overload.jobs.iter().map(|&job| excerpt.instance(job).0).collect();
    tasks.sort_unstable();
    tasks.dedup();
    let (share, start, end) = (overload.speed?, start + overload.start, start + overload.end);
    Some(Burden { share, is_overload: true, start, end, tasks })
}

/// The least latency limit above `refused` under which the tasks are proven to fit, to seven digits.
pub(super) fn least_latency(tasks: &[Recurring], machine: &Machine, refused: f64) -> Option<f64> {
    let fits = |latency| {
        Burden::of(&tasks.iter().map(|task| task.within(latency)).collect::<Vec<_>>(), machine).is_none()
    };
    let mut high = Some(most(tasks.iter().map(|task| task.window))).filter(|&longest| fits(longest))?;
    let mut low = refused;
    while high > low * (1.0 + 1e-7) {
        let middle = low.sqrt() * high.sqrt();
        *if fits(middle) { &mut high } else { &mut low } = middle;
    }
    Some(high)
}
