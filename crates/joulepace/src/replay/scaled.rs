//! The plainest guess at the true schedule: each job's pieces grow or shrink until they do its work.
//!
//! Hidden work is thus charged, and extra work refunded, at the job's own speeds, so no energy is
//! negative. Nearly every exact schedule is proven valid here, in one pass and with no memory.

use super::player::{AMOUNT_TOLERANCE, Player};
use crate::model::Piece;
use crate::numeric::{ENERGY_ROUNDING, Sum};

impl Player<'_> {
    /// Whether a core's pieces make a true schedule when they are scaled to do their jobs' work.
    pub(super) fn fits_scaled(&self, core: &[u32]) -> bool {
        // How much later than written the piece before truly ends.
        let (mut before, mut delay) = (None, 0.0_f64);
        // What is the same for a job's pieces in a row.
        let (mut window, mut repair, mut suspect) = (0.0..0.0, (1.0, 0.0), 0);
        core.iter().all(|&index| {
            let piece = &self.schedule[index as usize];
            if before.is_none_or(|before: &Piece| before.job != piece.job) {
                (window, repair) = (self.window(piece), self.repair(piece.job));
                suspect = self.accounts[piece.job].suspect(self.work(piece.job));
            }
            let pushed = before.map_or(0.0, |before: &Piece| before.end - piece.start + delay);
            let runs_on = before.is_some_and(|before| Self::runs_on(before, piece));
            let start = if runs_on { pushed } else { pushed.max(window.start - piece.start).max(0.0) };
            let written = piece.end - piece.start;
            let seconds = written * repair.0 + if index == suspect { repair.1 } else { 0.0 };
            let spare = AMOUNT_TOLERANCE * seconds;
            (before, delay) = (Some(piece), start + (seconds - written));
            delay -= delay.min(spare).max(-spare);
            start.abs() <= self.slack(piece.start)
                && delay.abs() <= self.slack(piece.end)
                && delay <= window.end - piece.end
        })
    }

    /// How a job comes to do exactly its work: a factor for all its pieces, and seconds for its suspect.
    #[inline(always)]
    fn repair(&self, job: usize) -> (f64, f64) {
        let (work, account) = (self.work(job), &self.accounts[job]);
        // Adding up the pieces rounds this much, and hides nothing.
        if (account.work - work).abs() <= 2.0 * f64::EPSILON * work {
            return (1.0, 0.0);
        }
        let suspect = &self.schedule[account.suspect(work) as usize];
        let added = (work - account.work) / self.rate(suspect);
        let is_rounding =
            added.abs() <= self.rounding(self.last(job).end) && added >= suspect.start - suspect.end;
        if is_rounding || account.work <= 0.0 {
            (1.0, added.max(-account.seconds))
        } else {
            (work / account.work, 0.0)
        }
    }

    /// The energy of the scaled schedule, and the overrun of its last piece.
    pub(super) fn energy(&self, finish: f64) -> (f64, f64) {
        let (mut running, mut busy) = (Sum::default(), Sum::default());
        let (mut overrun, mut closing_seconds) = (0.0, 0.0);
        for (job, account) in self.accounts.iter().enumerate().filter(|(_, account)| account.last.is_some()) {
            let (mut energy, mut seconds) = (account.energy, account.seconds);
            if self.work(job) > 0.0 && account.can_be(self.work(job)) {
                let ((factor, added), suspect) =
                    (self.repair(job), &self.schedule[account.suspect(self.work(job)) as usize]);
                energy = energy * factor + if added == 0.0 { 0.0 } else { added * self.power(suspect) };
                seconds = seconds * factor + added;
                let own = self.last(job);
                if own.end >= self.closing_since
                    && self.latest.is_some_and(|last| (last.core, last.speed) == (own.core, suspect.speed))
                {
                    overrun += (self.work(job) - account.work) / self.rate(suspect);
                    closing_seconds += seconds;
                }
            }
            (running, busy) = (running + energy.max(0.0), busy + seconds);
        }
        let last_place = finish.next_up() - finish;
        // An earlier end would raise the bound, so the rounding of a long last block must not pass for one.
        let is_noise = overrun < 0.0 && -overrun <= ENERGY_ROUNDING * closing_seconds;
        let overrun = if is_noise { 0.0 } else { overrun.clamp(-last_place, last_place) };
        // A difference of long times is rounded, which a high idle power would show. The gaps are not.
        let idle = (self.core_seconds(Sum::from(finish) + overrun) - busy.value()).max(0.0);
        let rounding = self.rules.problem.cores() as f64 * self.rounding(finish);
        let idle = if self.rests.idle.since(idle).abs() <= rounding { self.rests.idle.value() } else { idle };
        ((running + self.rests.sleep_energy).value() + self.rules.problem.power().idle() * idle, overrun)
    }

    /// How long the piece with this `index` lasts in the scaled schedule.
    pub(super) fn scaled_seconds(&self, index: u32) -> f64 {
        let piece = &self.schedule[index as usize];
        let (work, written) = (self.work(piece.job), piece.end - piece.start);
        if work == 0.0 || !self.accounts[piece.job].can_be(work) {
            return written;
        }
        let (factor, added) = self.repair(piece.job);
        (written * factor + if index == self.accounts[piece.job].suspect(work) { added } else { 0.0 })
            .max(0.0)
    }

    /// The time that energy is counted for, over all cores, less their sleep.
    pub(super) fn core_seconds(&self, finish: Sum) -> f64 {
        let end = self.rules.problem.horizon.map_or(finish, |until| finish.at_least(until));
        -self
            .rests
            .asleep
            .since(self.rules.problem.cores() as f64 * end.since(self.rules.jobs.first_release()))
    }
}
