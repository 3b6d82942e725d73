//! Where to cut an endless, repeating schedule so that its two ends do not show.
//!
//! The best seam is a release that no window crosses. Failing that, it is a release at which a core has no
//! work waiting: the jobs before it are then due there at no cost. One always exists, at the slowest
//! speed of the optimum.
//!
//! The release at which the least work has arrived, against an even rate, is a safe first choice. No
//! stretch that ends there holds more than the mean load, so no feasible set becomes infeasible; and
//! where no deadline is shorter than its period, it is exact. Otherwise two cycles are planned from
//! there. Between the true seam and its repeat that plan is the endless one, so the release nearest to the
//! middle with no work waiting is a true seam.

use super::task::{Crossing, Excerpt, Recurring, SAME_INSTANT, are_coupled, by_core, least, most, tidy};
use crate::error::Result;
use crate::model::{Jobs, Machine, Processor};
use crate::plan::plan;

/// A horizon of this many times the reach of a window across its end shows that end by under 0.05%.
pub(super) const DILUTION: f64 = 2000.0;

/// Tasks that repeat, and the instant to start them at.
pub(super) struct Seam {
    tasks: Vec<Recurring>,
    start: f64,
    rule: Crossing,
    /// How far a window reaches across it.
    pub(super) reach: f64,
    /// Whether some core's tasks were moved in time, to bring its own seam to the start.
    pub(super) moves_cores: bool,
}

impl Seam {
    /// For `tasks` that repeat every `cycle`, in a horizon that can be as long as `longest`.
    pub(super) fn find(tasks: &[Recurring], cycle: f64, longest: f64, processor: &Processor) -> Result<Self> {
        let machine = &processor.machine;
        let (start, reach) = first_choice(tasks, cycle, machine)?;
        let mut seam =
            Self { tasks: tasks.to_vec(), start, rule: Crossing::Hurried, reach, moves_cores: false };
        if reach == 0.0 {
            return Ok(seam);
        } else if are_coupled(tasks, machine) {
            // Cores that depend on each other may never all be out of work at once.
            return Ok(Self { rule: Crossing::Shared, ..seam });
        }
        seam.tasks.clear();
        for lane in by_core(tasks) {
            let (mut own, reach) = first_choice(&lane, cycle, machine)?;
            if reach * DILUTION > longest && lane.iter().any(Recurring::is_tight) {
                own = planned_choice(&lane, own, cycle, processor)?;
            }
            if seam.tasks.is_empty() {
                seam.start = own;
            }
            let shift = seam.start - own;
            seam.moves_cores |= shift != 0.0;
            seam.reach = seam.reach.max(reach);
            seam.tasks.extend(lane.iter().map(|task| Recurring { offset: task.offset + shift, ..*task }));
        }
        Ok(seam)
    }

    /// Whether the jobs that cross it are cut in proportion, which the optimum need not do.
    pub(super) fn is_rough(&self) -> bool {
        self.rule == Crossing::Shared
    }

    pub(super) fn unroll(&self, horizon: f64) -> Result<Excerpt> {
        Excerpt::of(&self.tasks, self.start..self.start + horizon, self.rule, true)
    }
}

/// The seam that needs no plan, and how far a window reaches across it.
fn first_choice(tasks: &[Recurring], cycle: f64, machine: &Machine) -> Result<(f64, f64)> {
    let earliest = least(tasks.iter().map(|task| task.offset));
    let has_latecomer = tasks.iter().any(|task| task.offset - task.period >= earliest);
    let from = if has_latecomer { most(tasks.iter().map(|task| task.offset)) } else { earliest };
    let jobs = Excerpt::of(tasks, from..from + cycle, Crossing::Kept, true)?.jobs;
    let (release, due) = (jobs.release(), jobs.deadline().unwrap_or_default());
    let seconds = seconds_in_a_hurry(&jobs, cycle, machine);
    let total: f64 = seconds.iter().sum();
    let fuzz = SAME_INSTANT * (from.abs() + cycle);
    let (mut open_until, mut arrived) = (most(due.iter().copied()) - cycle, 0.0);
    let (mut lowest, mut best) = (f64::INFINITY, (from, 0.0));
    for job in 0..jobs.len() {
        if job == 0 || release[job] > release[job - 1] + fuzz {
            let reach = open_until - release[job];
            if reach <= fuzz {
                return Ok((release[job], 0.0));
            }
            let ahead = arrived / total - (release[job] - from) / cycle;
            if ahead < lowest - 1e-12 {
                (lowest, best) = (ahead, (release[job], reach));
            }
        }
        (open_until, arrived) = (open_until.max(due[job]), arrived + seconds[job]);
    }
    Ok(best)
}

/// Each job's time at top speed, or where there is none, at the speed that fills the cycle.
fn seconds_in_a_hurry(jobs: &Jobs<'_>, cycle: f64, machine: &Machine) -> Vec<f64> {
    let stalled: f64 = jobs.stall().unwrap_or_default().iter().sum();
    let filling = jobs.total_work() / if stalled < cycle { cycle - stalled } else { cycle };
    let speed = |job| machine.of_kind(jobs.kind_of(job)).top_speed().unwrap_or(filling);
    (0..jobs.len()).map(|job| jobs.work()[job] / speed(job) + jobs.stall_of(job)).collect()
}

fn planned_choice(lane: &[Recurring], from: f64, cycle: f64, processor: &Processor) -> Result<f64> {
    // Sleep moves work only a little way, and its ends are dealt with by a long horizon.
    let mut awake = processor.clone();
    awake.machine.sleep = [].into();
    let (middle, end) = (from + cycle, from + 2.0 * cycle);
    let twice = Excerpt::of(lane, from..end, Crossing::Hurried, true)?;
    let mut done = vec![from; twice.jobs.len()];
    plan(&twice.jobs, &awake, &twice.goal_until(end))?
        .schedule()
        .for_each(|piece| done[piece.job] = piece.end);
    let (mut busy_until, mut best) = (from, from);
    for (job, &release) in twice.jobs.release().iter().enumerate() {
        let is_clear = busy_until <= release + SAME_INSTANT * (from.abs() + cycle);
        if is_clear && (release - middle).abs() < (best - middle).abs() {
            best = release;
        }
        busy_until = busy_until.max(done[twice.jobs.input_index(job)]);
    }
    Ok(if best >= middle { tidy(best - cycle) } else { best })
}
