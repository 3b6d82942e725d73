//! Turns blocks of ideal speed into pieces on real operating points.
//!
//! A block runs in phases of one real speed. Below the floor it runs at the floor and idles only
//! when nothing waits. Between two points of a table it alternates between them, and each phase
//! lasts as long as it can without making a later release or deadline of the block impossible.

use std::iter::Peekable;

use super::Piece;
use super::sequence::{Order, Tasks};
use crate::numeric::{Sum, tick};
use crate::processor::Processor;
use crate::profile::Block;
use crate::windows::Windows;

/// An end up to this many ticks past its deadline is rounding, and is written as the deadline.
const ROUNDING_TICKS: f64 = 4.0;

/// One real speed, kept from `start` until `quota` work is done or the block ends.
#[derive(Clone, Copy, Default)]
struct Phase {
    speed: f64,
    /// The other point of the mix.
    other_speed: f64,
    seconds_per_work: f64,
    energy_per_work: f64,
    start: f64,
    done: Sum,
    quota: f64,
    /// A switch this near to a job's edge, in work, is made at the edge.
    snap: f64,
    /// The first task that the next phase has to look at.
    next_gate: usize,
    /// Whether it is faster than its block, and so idles between jobs.
    waits_for_releases: bool,
}

impl Phase {
    #[inline(always)]
    fn room(&self) -> f64 {
        -self.done.since(self.quota)
    }

    #[inline(always)]
    fn fits(&self, work: f64) -> bool {
        self.room() >= work - self.snap
    }

    /// Runs `work` of `job` on a core that is free from `now`. Its end may be known already.
    #[inline(always)]
    fn run(
        &mut self,
        windows: &Windows<'_>,
        job: usize,
        work: f64,
        now: f64,
        known_end: Option<f64>,
    ) -> Piece {
        let release = windows.release[job];
        if self.waits_for_releases && release > now {
            (self.start, self.done) = (release, Sum::default());
        }
        self.done += work;
        let mut end = known_end.unwrap_or(self.start + self.done.since(0.0) * self.seconds_per_work);
        let due = windows.due(job);
        if end > due && end - due <= ROUNDING_TICKS * tick(windows.release[0], end) {
            end = due;
        }
        let start = later(now, release);
        Piece {
            job,
            core: 0,
            start,
            end: later(start, end),
            speed: self.speed,
            work,
            energy: work * self.energy_per_work,
        }
    }
}

/// One core's pieces in order of time. `job` is a position in the core's windows; `core` is 0.
pub(crate) struct Pacer<'t> {
    order: Order<'t>,
    blocks: Peekable<Box<dyn Iterator<Item = Block> + Send + 't>>,
    rising: bool,
    processor: &'t Processor,
    /// Its `tasks` shrink as they are run.
    block: Block,
    /// The block's work before this phase.
    block_done: Sum,
    /// The first task's work before this phase.
    task_done: f64,
    phase: Phase,
    now: f64,
}

impl<'t> Pacer<'t> {
    pub(crate) fn new(tasks: Tasks<'t>, processor: &'t Processor) -> Self {
        let now = tasks.order.windows.release[0];
        Self {
            order: tasks.order,
            blocks: tasks.blocks.peekable(),
            rising: tasks.rising,
            processor,
            block: Block { tasks: 0..0, start: now, end: now, work: 0.0, speed: 0.0 },
            block_done: Sum::default(),
            task_done: 0.0,
            phase: Phase::default(),
            now,
        }
    }

    fn begin_block(&mut self) -> Option<()> {
        self.block = self.blocks.next()?;
        self.block_done = Sum::default();
        if !self.is_below_floor() {
            self.now = later(self.now, self.block.start);
        }
        let Some((slow, fast)) = self.processor.mix(self.block.speed) else {
            let start = if self.is_below_floor() { self.now } else { self.block.start };
            self.begin_phase(start, self.processor.running_speed(self.block.speed), 0.0);
            return Some(());
        };
        if self.rising {
            // Slow first is safe for releases, so blocks between the same points need one switch in all.
            let mut work = Sum::from(self.block.work);
            while let Some(next) = self.blocks.next_if(|next| next.speed < fast) {
                work += next.work;
                (self.block.tasks.end, self.block.end) = (next.tasks.end, next.end);
            }
            self.block.work = work.value();
        }
        let first_release = self.order.windows.release[self.order.job(self.block.tasks.start)];
        let stays_fast = self.phase.speed >= fast && self.block.start > first_release;
        let (speed, other) = if stays_fast { (fast, slow) } else { (slow, fast) };
        self.begin_phase(self.block.start, speed, other);
        self.plan_switch(self.block.tasks.start);
        Some(())
    }

    #[inline(always)]
    fn is_below_floor(&self) -> bool {
        self.block.speed < self.processor.floor()
    }

    fn begin_phase(&mut self, start: f64, speed: f64, other_speed: f64) {
        self.phase = Phase {
            speed,
            other_speed,
            seconds_per_work: speed.recip(),
            energy_per_work: self.processor.energy_per_work(speed),
            start,
            quota: f64::INFINITY,
            waits_for_releases: self.is_below_floor(),
            ..Phase::default()
        };
    }

    /// Sets the quota of a phase that has just begun: the most work after which the other speed
    /// still meets every gate from task `first_gate` on. A slow phase has to mind deadlines, and a
    /// fast one releases.
    fn plan_switch(&mut self, first_gate: usize) {
        let (order, block, phase) = (self.order, &self.block, &mut self.phase);
        let other_pace = phase.other_speed.recip();
        let gain = phase.seconds_per_work - other_pace;
        let start = phase.start;
        let quota_to_reach = |work: f64, time: f64| ((time - start) - other_pace * work) / gain;
        let snap_at = |time: f64| tick(order.windows.release[0], time) / gain.abs();

        let done = self.block_done.value();
        phase.quota = quota_to_reach(-self.block_done.since(block.work), block.end);
        (phase.snap, phase.next_gate) = (snap_at(block.end), block.tasks.end);
        if self.rising {
            return;
        }
        let mut ahead = Sum::from(-self.task_done);
        for task in block.tasks.start..block.tasks.end - 1 {
            ahead += order.work(task);
            let work = ahead.value();
            // The ideal line meets all gates, so none matters once the other speed is back on it.
            if quota_to_reach(work, block.start + (done + work) / block.speed) >= phase.quota {
                break;
            }
            let gate = match gain > 0.0 {
                true => order.windows.due(order.job(task)),
                false => order.windows.release[order.job(task + 1)],
            };
            let quota = quota_to_reach(work, gate);
            if task >= first_gate && quota < phase.quota && quota < work - snap_at(gate) {
                (phase.quota, phase.snap, phase.next_gate) = (quota, snap_at(gate), task + 1);
            }
        }
    }

    fn switch(&mut self) {
        let ended = self.phase;
        self.block_done = self.block_done + ended.done;
        let start = ended.start + ended.done.value() * ended.seconds_per_work;
        self.begin_phase(start, ended.other_speed, ended.speed);
        if ended.next_gate < self.block.tasks.end {
            self.plan_switch(ended.next_gate);
        }
    }

    /// Runs `work` of the first task in the current phase.
    #[inline(always)]
    fn run(&mut self, work: f64, completes_task: bool) -> Piece {
        let job = self.order.job(self.block.tasks.start);
        if completes_task {
            (self.block.tasks.start, self.task_done) = (self.block.tasks.start + 1, 0.0);
        } else {
            self.task_done += work;
        }
        let ends_block = self.block.tasks.is_empty() && !self.phase.waits_for_releases;
        let piece =
            self.phase.run(&self.order.windows, job, work, self.now, ends_block.then_some(self.block.end));
        self.now = piece.end;
        piece
    }

    /// Gives `visit` all that [`Self::advance`] would. Most tasks lie inside a phase, and run three
    /// times as fast in a loop that keeps its state in registers.
    #[inline(always)]
    pub(crate) fn for_each_piece(mut self, mut visit: impl FnMut(Piece, bool)) {
        while let Some((piece, completes_job)) = self.advance() {
            visit(piece, completes_job);
            if self.task_done > 0.0 || self.block.tasks.len() < 2 {
                continue;
            }
            let (order, mut phase, mut now, mut task) =
                (self.order, self.phase, self.now, self.block.tasks.start);
            while task + 1 < self.block.tasks.end && phase.fits(order.work(task)) {
                let piece = phase.run(&order.windows, order.job(task), order.work(task), now, None);
                visit(piece, order.completes_job(task));
                (now, task) = (piece.end, task + 1);
            }
            (self.phase, self.now, self.block.tasks.start) = (phase, now, task);
        }
    }

    /// The next piece, and whether it is its job's last.
    #[inline(always)]
    fn advance(&mut self) -> Option<(Piece, bool)> {
        if self.block.tasks.is_empty() {
            self.begin_block()?;
        }
        loop {
            let task = self.block.tasks.start;
            let left = self.order.work(task) - self.task_done;
            if self.phase.fits(left) {
                return Some((self.run(left, true), self.order.completes_job(task)));
            }
            let room = self.phase.room();
            let piece = (room > self.phase.snap).then(|| self.run(room, false));
            self.switch();
            if let Some(piece) = piece {
                return Some((piece, false));
            }
        }
    }
}

impl Iterator for Pacer<'_> {
    type Item = Piece;

    #[inline]
    fn next(&mut self) -> Option<Piece> {
        self.advance().map(|(piece, _)| piece)
    }
}

#[inline(always)]
fn later(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
