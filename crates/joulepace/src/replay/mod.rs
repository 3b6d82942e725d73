//! Plays a schedule back. Neither it nor the modules that it uses may use anything from the solvers.
//!
//! Written instants are rounded, so the question is whether one true schedule, with each instant within
//! the tolerance of the written one, keeps every rule. First each piece is judged alone (`player`).
//! Then the plainest true schedule is tried (`scaled`), and only if that fails, all others (`fit`).
//! So a schedule passes only once its hidden work has been given real time, and charged for.
//! `resting` counts the gaps, and `cost` prices it all.

mod cost;
mod fit;
mod leeway;
mod one_clock;
mod player;
mod resting;
mod scaled;
mod verdict;

use crate::error::{Error, Result, require};
use crate::model::Piece;
use crate::numeric::{Sum, percentiles, tick};
use ViolationKind as Kind;
use fit::Fit;
pub(crate) use player::Rules;
use player::{AMOUNT_TOLERANCE, Player};
pub use verdict::{Verdict, Violation, ViolationKind};

pub(crate) struct Replay {
    /// Has no bound yet.
    pub(crate) verdict: Verdict,
    /// The part of a second, too small for a float, by which the true finish is later than written.
    pub(crate) overrun: f64,
    /// The least latency limit that it keeps. Late on the clock, release + limit is rounded, so this
    /// can be below the longest latency.
    pub(crate) kept_latency: f64,
}

impl Rules<'_> {
    pub(crate) fn replay(&self, schedule: &[Piece]) -> Result<Replay> {
        require("tolerance", self.tolerance, self.tolerance >= 0.0, "of at least 0")?;
        require_numbers(schedule)?;
        let replay = Player::of(self, schedule).settle();
        let is_finite = replay.verdict.energy.is_finite() && replay.verdict.cost.is_none_or(f64::is_finite);
        if is_finite { Ok(replay) } else { Err(Error::out_of_range()) }
    }
}

fn require_numbers(schedule: &[Piece]) -> Result<()> {
    if u32::try_from(schedule.len()).is_err() {
        return Err(Error::invalid(format!(
            "the schedule has more than {} pieces; check it in parts",
            u32::MAX
        )));
    }
    match schedule.iter().position(|piece| !(piece.speed * (piece.end - piece.start)).is_finite()) {
        Some(index) => Err(Error::invalid(format!(
            "the piece at index {index} has a start, end or speed that is not a finite number; correct it or take it out"
        ))),
        None => Ok(()),
    }
}

impl Player<'_> {
    /// The least energy of any true schedule. If there is none, marks the jobs that do not fit.
    fn least_that_fits(&mut self, cores: &[&[u32]], finish: f64) -> Option<f64> {
        let (machine, idle) = (&self.rules.problem.machine, self.rules.problem.power().idle());
        let deepest = machine.sleep.iter().map(|state| state.power).fold(idle, f64::min);
        let beside_idling = self.least_beside(idle, cores, finish)?;
        // A job that takes longer than scaled may take that time from a sleep, which spares less than idling.
        let sleeps = self.rests.wakings > 0 && !beside_idling.is_nan();
        Some(if sleeps {
            self.least_beside(deepest, cores, finish)?.max(beside_idling)
        } else {
            beside_idling
        })
    }

    /// The same, where the time that jobs take or leave beyond the scaled schedule's draws `resting` watts.
    fn least_beside(&mut self, resting: f64, cores: &[&[u32]], finish: f64) -> Option<f64> {
        let mut fit = Fit { resting, ..Fit::default() };
        cores.iter().for_each(|core| fit.add(self, core));
        for &(job, work) in &fit.misfits {
            let account = &mut self.accounts[job];
            (account.work, account.work_slack) = (account.work.min(work), f64::NEG_INFINITY);
        }
        let seconds = self.core_seconds((finish - self.slack(finish)).into()).max(fit.busy.value());
        let idle = self.rules.problem.power().idle();
        let idling =
            (resting * seconds + (idle - resting) * self.rests.idle.value()) * (1.0 - AMOUNT_TOLERANCE);
        let asleep = self.rests.sleep_energy;
        // Running below idle power seems to save idling that is not counted, but it never comes free.
        let (least, running) = ((fit.energy + idling + asleep).value(), (fit.running + asleep).value());
        let idle_rounding = idle * tick(fit.busy.value(), 0.0);
        fit.misfits.is_empty().then_some(if least < running - idle_rounding {
            running - idle_rounding
        } else {
            least
        })
    }

    /// Judges each core, then each job, and then the budget.
    fn settle(mut self) -> Replay {
        let (rules, schedule) = (self.rules, self.schedule);
        let (jobs, origin) = (rules.jobs, rules.jobs.first_release());
        let piece = |index: &u32| &schedule[*index as usize];
        let mut order = std::mem::take(&mut self.running);
        // Unlike `total_cmp`, this does not put -0 before 0.
        let place = |index: &u32| (piece(index).core, piece(index).start, piece(index).end);
        order.sort_by(|a, b| place(a).partial_cmp(&place(b)).unwrap_or(std::cmp::Ordering::Equal));
        let cores: Vec<&[u32]> = order.chunk_by(|a, b| piece(a).core == piece(b).core).collect();
        let finish = self.latest.map_or(origin, |piece| piece.end.max(origin));
        let end = rules.problem.horizon.map_or(finish, |horizon| horizon.max(finish));
        self.rests = self.rests(&cores, end);
        let switches = cores.iter().map(|core| self.walk(core)).sum();
        if rules.problem.machine.shared_clock && cores.len() > 1 {
            self.hold_to_one_clock(&order);
        }

        let is_over =
            |energy: f64| rules.budget.is_some_and(|budget| energy > budget * (1.0 + AMOUNT_TOLERANCE));
        let (mut energy, mut overrun) = self.energy(finish);
        let mut least = None;
        if self.violations.is_empty() && (is_over(energy) || !cores.iter().all(|core| self.fits_scaled(core)))
        {
            least = self.least_that_fits(&cores, finish);
            (energy, overrun) = self.energy(finish);
        }
        let scaled_energy = energy;
        // A search that overflowed proves nothing, and the caller refuses such an energy.
        energy = least.map_or(energy, |least| if least.is_nan() { f64::INFINITY } else { energy.max(least) });
        let surely_idle = self.core_seconds((finish - self.slack(finish)).into()) - self.most_seconds;
        let surely_used = self.least_energy
            + rules.problem.power().idle() * surely_idle.max(0.0)
            + self.rests.sleep_energy.value() * (1.0 - AMOUNT_TOLERANCE);

        let (mut max_latency, mut total_latency, mut missed) = (0.0_f64, Sum::default(), 0);
        let (mut kept_latency, mut latencies) = (0.0_f64, Vec::with_capacity(jobs.len()));
        for position in 0..jobs.len() {
            let (job, due) = (jobs.input_index(position), self.due(position));
            let (account, work) = (self.accounts[job], self.work(job));
            let (found, last) = (account.work, account.last.map(|last| last as usize));
            let (is_done, is_late) =
                (account.can_be(work), last.is_some_and(|last| self.is_late(&schedule[last], due)));
            if !is_done {
                let kind = if found > work { Kind::ExtraWork } else { Kind::MissingWork };
                self.violations.push(Violation { kind, job: Some(job), piece: last, found, limit: work });
            }
            missed += usize::from(is_late || !is_done && found <= work);
            let Some(last) = last else { continue };
            let (end, release) = (schedule[last].end, self.release[position]);
            let latency = (end - release).max(0.0);
            kept_latency = kept_latency.max(latency - 0.49 * (end - end.next_down()));
            (max_latency, total_latency) = (max_latency.max(latency), total_latency + latency);
            latencies.push(latency);
            if is_late {
                self.flag(Kind::Late, last, end, due);
            }
        }
        if let Some(limit) = rules.budget.filter(|_| is_over(surely_used.max(least.unwrap_or(0.0)))) {
            self.violations.push(Violation {
                kind: Kind::OverBudget,
                job: None,
                piece: None,
                found: energy,
                limit,
            });
        }
        let verdict = Verdict {
            cost: self.cost(&cores, end, energy - scaled_energy),
            cost_bound: None,
            violations: self.violations,
            energy,
            energy_bound: None,
            finish,
            makespan: finish - origin,
            max_latency,
            mean_latency: total_latency.value() / latencies.len().max(1) as f64,
            latency_percentiles: percentiles(&mut latencies),
            missed,
            switches,
            wakings: self.rests.wakings,
        };
        Replay { verdict, overrun, kept_latency }
    }
}
