//! Turns the jobs' times into pieces, with few switches.
//!
//! Earliest deadline first gives the order. Jobs whose two settings tie at one rent can trade time at no
//! cost. So a run of slices with one rent is timed afresh: it stays slow until a deadline forbids that, then
//! fast until a release does, and so on. Its end does not move, and so neither does its energy.

use super::curves::{Curves, WholeRun};
use super::tenancy::Tenancy;
use crate::model::{Cost, Jobs, Piece, Windows};
use crate::numeric::{Sum, tick};
use crate::shape::earliest_deadline_first;

/// A part of a slice that is below this share of it is left out, if the clock cannot tell.
const SLIVER: f64 = 1e-11;

/// A `share` of a job that runs without a break.
struct TimedSlice {
    job: usize,
    share: f64,
    /// Those of the whole job, slow first.
    settings: [WholeRun; 2],
    /// Its end as settled, and how much shorter and longer it can be made.
    end: Sum,
    shorter: f64,
    longer: f64,
    /// The least and most by which its end can move, with all later turns in mind.
    earliest: Sum,
    latest: Sum,
}

/// One core's pieces, and what their running comes to.
pub(super) struct Phases<'l> {
    jobs: &'l Jobs<'l>,
    windows: Windows<'l>,
    pub(super) pieces: Vec<Piece>,
    pub(super) cost: Cost,
}

impl<'l> Phases<'l> {
    pub(super) fn of<C: Curves>(tenancy: &Tenancy<'l, C>, jobs: &'l Jobs<'l>) -> Self {
        let (windows, curves) = (tenancy.windows, tenancy.curves());
        let seconds: Vec<f64> = (0..windows.len()).map(|job| curves.seconds(job)).collect();
        let timed = Windows { work: &seconds, ..windows };
        let sequence = earliest_deadline_first(timed, |_| 1.0);
        let lineup = sequence.lineup(timed);
        let (pieces, origin) = (Vec::with_capacity(seconds.len()), Sum::from(windows.release[0]));
        let mut phases = Self { jobs, windows, pieces, cost: Cost::default() };
        let (mut run, mut start, mut now) = (Vec::<TimedSlice>::new(), origin, origin);
        for slice in lineup.blocks.flat_map(|block| block.slices) {
            let (job, length) = (lineup.order.job(slice), lineup.order.work(slice));
            let (rent, share) = (tenancy.rents[job], length / seconds[job]);
            let settings @ [slow, fast] = curves.settings(job, rent);
            let begin = now.at_least(windows.release[job]);
            let waits = begin.since(now) > tick(now.since(start), 0.0);
            // Until a turn has a choice, there is nothing to time afresh.
            let is_open = run.first().is_some_and(|first| first.shorter + first.longer > 0.0);
            if !is_open || waits || tenancy.rents[run[0].job] != rent {
                phases.add(&mut run, start);
                start = begin;
            }
            now = begin + length;
            let [shorter, longer] =
                [seconds[job] - fast.seconds, slow.seconds - seconds[job]].map(|time| share * time.max(0.0));
            let (earliest, latest) = Default::default();
            run.push(TimedSlice { job, share, settings, end: now, shorter, longer, earliest, latest });
        }
        phases.add(&mut run, start);
        phases
    }

    /// Times and empties a `run` that begins at `start`.
    fn add(&mut self, run: &mut Vec<TimedSlice>, start: Sum) {
        let Some(last) = run.last() else { return };
        let rounding = tick(last.end.since(start), 0.0);
        for next in (1..run.len()).rev() {
            let TimedSlice { job, shorter, longer, earliest, latest, .. } = run[next];
            let turn = &mut run[next - 1];
            let to_due = (-turn.end.since(self.windows.due(turn.job))).max(0.0);
            turn.earliest =
                (earliest + -longer).at_least((-turn.end.since(self.windows.release[job])).min(0.0));
            turn.latest =
                if (latest + shorter).since(to_due) < 0.0 { latest + shorter } else { to_due.into() };
        }
        let mut is_fast = self.pieces.last().is_some_and(|last| last.speed == run[0].settings[1].speed);
        let (mut moved, mut now) = (Sum::default(), start.value());
        for turn in run.drain(..) {
            let give = turn.shorter + turn.longer;
            let limit = if is_fast { turn.earliest } else { turn.latest };
            let sliver = rounding.min(SLIVER * give);
            // The seconds above those of the fast setting.
            let extra = match limit.since(moved) + turn.shorter {
                extra if extra <= sliver => 0.0,
                extra if extra >= give - sliver => give,
                extra => extra,
            };
            moved = moved + extra + -turn.shorter;
            let slow_share = if give > 0.0 { extra / give } else { f64::from(!is_fast) };
            let mut parts = [(turn.settings[0], slow_share), (turn.settings[1], 1.0 - slow_share)];
            if is_fast {
                parts.reverse();
            }
            let end = turn.end + moved;
            let switch = end + -(turn.share * parts[1].1 * parts[1].0.seconds);
            for ((setting, share), end) in
                parts.into_iter().zip([switch, end]).filter(|(part, _)| part.1 > 0.0)
            {
                now = self.write(turn.job, setting, turn.share * share, now, end.value());
            }
            is_fast ^= parts[1].1 > 0.0;
        }
    }

    /// Runs a `share` of `job`, and returns the end as written. Only rounding puts an instant out of order, or
    /// outside the job's window.
    #[inline]
    fn write(&mut self, job: usize, setting: WholeRun, share: f64, now: f64, end: f64) -> f64 {
        let (speed, seconds) = (setting.speed, share * setting.seconds);
        let (energy, due) = (setting.power * seconds, self.windows.due(job));
        let free_at = self.pieces.last().map_or(now, |last| last.end);
        let rounding = 4.0 * tick(self.windows.release[0], end);
        let start =
            if now - free_at <= rounding / 4.0 { free_at } else { now }.max(self.windows.release[job]);
        let end = if end - due <= rounding { end.min(due) } else { end }.max(start);
        let (work, kind) = (share * self.windows.work[job], self.jobs.kind_of(job));
        self.pieces.push(Piece { job, core: 0, start, end, speed, work, energy, kind });
        self.cost = self.cost + Cost::lasting(seconds, energy);
        end
    }
}
