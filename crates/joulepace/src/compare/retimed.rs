//! Policies for jobs with stalls or kinds.
//!
//! The policy sees plain jobs, whose work is their seconds at one setting, and names a *pace*: 1 for that
//! setting, and a half to take twice as long. Each piece is then given the speeds at which its job has that pace.

use super::dial::Dial;
use crate::error::Result;
use crate::model::{Jobs, Machine, Piece, PowerModel, Processor};

/// A speed this near a point, relatively, is that point: going to a pace and back rounds.
const SAME_POINT: f64 = 1e-12;

pub(super) struct Retimed<'r> {
    jobs: &'r Jobs<'r>,
    machine: &'r Machine,
    dial: &'r Dial,
    /// The jobs that the policy sees.
    pub(super) timed: Jobs<'r>,
}

impl<'r> Retimed<'r> {
    pub(super) fn new(jobs: &'r Jobs<'r>, machine: &'r Machine, dial: &'r Dial) -> Result<Self> {
        Ok(Self { jobs, machine, dial, timed: jobs.timed_at(|kind| dial.point(kind).speed)? })
    }

    /// The paces from the slowest that any job is worth running at, up to 1.
    pub(super) fn paces(&self) -> Result<PowerModel> {
        let floor = |job: usize| self.machine.of_kind(self.jobs.kind_of(job)).floor();
        let paces = (0..self.jobs.len()).map(|job| self.timed.work()[job] / self.seconds(job, floor(job)));
        Ok(Processor::default().with_min_speed(paces.fold(1.0, f64::min))?.with_max_speed(1.0)?.machine.power)
    }

    fn seconds(&self, job: usize, speed: f64) -> f64 {
        self.jobs.work()[job] / speed + self.jobs.stall_of(job)
    }

    /// Gives `emit` what a `piece` of the timed jobs really is. It starts at `last_speed` if it needs that.
    pub(super) fn restore(&self, piece: Piece, last_speed: Option<f64>, mut emit: impl FnMut(Piece)) {
        let (job, kind) = (piece.job, self.jobs.kind_of(piece.job));
        let (model, set) = (self.machine.of_kind(kind), self.dial.point(kind).speed);
        let (work, progress) = (self.jobs.work()[job], piece.work / self.timed.work()[job]);
        let part = |start: f64, speed: f64, progress: f64| {
            let seconds = progress * self.seconds(job, speed);
            let (end, energy) = ((start + seconds).min(piece.end), seconds * model.at(speed).unwrap_or(0.0));
            Piece { start, end, speed, work: progress * work, energy, kind, ..piece }
        };
        let to_the_end = |part: Piece| Piece { end: piece.end, ..part };
        if piece.speed >= 1.0 {
            return emit(to_the_end(part(piece.start, set, progress)));
        }
        let wanted = piece.speed / (set.recip() + self.jobs.stall_of(job) / work * (1.0 - piece.speed));
        if wanted < model.floor() * (1.0 - SAME_POINT) {
            return emit(part(piece.start, model.floor(), progress));
        }
        let speed = model.running_speed(wanted);
        let (slow, fast) = model.mix(speed).unwrap_or((speed, speed));
        if let Some(point) =
            [slow, fast].into_iter().find(|point| (point - speed).abs() <= SAME_POINT * speed)
        {
            return emit(to_the_end(part(piece.start, point, progress)));
        }
        let (first, second) = if last_speed == Some(fast) { (fast, slow) } else { (slow, fast) };
        let share = |own: f64, other: f64| (speed.recip() - other.recip()) / (own.recip() - other.recip());
        let opening = part(piece.start, first, progress * share(first, second));
        emit(opening);
        emit(to_the_end(part(opening.end, second, progress * share(second, first))));
    }
}
