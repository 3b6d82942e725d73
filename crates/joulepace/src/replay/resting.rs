//! How cores spend their gaps: idle, or asleep where that fits and is cheaper.
//!
//! A *burst* is a run of pieces with no gap. It truly lasts as long as its pieces do once they are scaled to
//! their jobs' work, so hidden work shortens the very gap that it runs into. A gap that is written too short
//! for a sleep can borrow time only by moving whole bursts, each within the tolerance. What one gap borrows
//! the next one lacks, so the tolerance does not add up.

use super::player::{Player, Rests};

impl Player<'_> {
    /// `cores` list the pieces of the cores that have any, in order of time. Energy is counted until `end`.
    pub(super) fn rests(&self, cores: &[&[u32]], end: f64) -> Rests {
        let mut rests = Rests::default();
        let unused = self.rules.problem.cores().saturating_sub(cores.len());
        let whole = end - self.release[0];
        self.rest(&mut rests, whole, whole + self.rounding(end), unused);
        cores.iter().for_each(|core| self.rest_between(&mut rests, core, end));
        rests
    }

    fn rest_between(&self, rests: &mut Rests, core: &[u32], end: f64) {
        let can_sleep = !self.rules.problem.machine.sleep.is_empty();
        // The core is free from `free` as written, truly `delay` later, and at the soonest `lead` later.
        let (mut free, mut delay, mut lead) = (self.release[0], 0.0_f64, 0.0_f64);
        for index in core.iter().map(Some).chain([None]) {
            let piece = index.map(|&index| &self.schedule[index as usize]);
            let next = piece.map_or(end, |piece| piece.start);
            let written = next - free;
            if written > self.rounding(next) {
                // The end of the count is no written instant, and does not move.
                let tolerance = if piece.is_some() { self.tolerance } else { 0.0 };
                let longest = written - lead + tolerance + self.rounding(free) + self.rounding(next);
                let waking = self.rest(rests, (written - delay).max(0.0), longest, 1);
                (delay, lead) = ((delay - written).max(0.0), (lead + waking - written).min(tolerance));
                (free, lead) = (next, lead.max(-tolerance));
            }
            let Some((&index, piece)) = index.zip(piece) else { break };
            let until = free.max(piece.end);
            if can_sleep && self.tolerance > 0.0 {
                let longer = self.scaled_seconds(index) - (until - free);
                (delay, lead) = (delay + longer, (lead + longer).clamp(-self.tolerance, self.tolerance));
                // A burst cannot shrink by more than its two ends move. The rest is idling within it.
                let within = (-2.0 * self.tolerance - delay).max(0.0);
                (rests.idle, delay) = (rests.idle + within, delay + within);
            }
            free = until;
        }
    }

    /// Counts a gap of `seconds` on each of some `cores`, which has room for a waking of `longest`. Gives the
    /// seconds that its waking takes.
    fn rest(&self, rests: &mut Rests, seconds: f64, longest: f64, cores: usize) -> f64 {
        let (problem, count) = (self.rules.problem, cores as f64);
        let fitting = problem.machine.sleep.iter().filter(|state| state.time <= longest);
        let priced = fitting.map(|state| (state.power * seconds + state.energy, state.time));
        let cheapest = priced.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let Some((joules, waking)) = cheapest.filter(|best| best.0 < problem.power().idle() * seconds) else {
            rests.idle += count * seconds;
            return 0.0;
        };
        rests.wakings += cores;
        rests.asleep += count * seconds;
        rests.sleep_energy += count * joules;
        waking
    }
}
