//! Turns blocks of ideal speed into pieces on real operating points.
//!
//! A block runs in phases of one real speed. Below the floor it runs at the floor and idles only
//! when nothing waits. Between two points of a table it alternates between them, and each phase
//! lasts as long as it can without making a later release or deadline of the block impossible.
//!
//! The work at each speed follows from the block's work and speed, never from its rounded ends. So
//! the pieces have the plan's energy even where they are too short for the clock to show.

use std::iter::Peekable;
use std::ops::Range;

use crate::model::{Piece, PowerModel, Windows};
use crate::numeric::{Sum, later, tick};
use crate::shape::{Lineup, Order, RawBlock};

/// An end up to this many ticks past its deadline is rounding, and is written as the deadline.
const ROUNDING_TICKS: f64 = 4.0;

/// The share of a plan's energy that leaving out phases too short for the clock may add.
const SNAPPED_ENERGY: f64 = 1e-10;

/// At a speed this many times below a block's, the last digit of its work takes longer than a tick.
const FAR_SLOWER: f64 = 4.0;

/// Few enough that making room for them costs little where a phase ends sooner.
const LATENCIES_AT_ONCE: usize = 128;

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
    /// What each unit of work past the quota adds to the block's energy. 0 if a later phase makes up for it.
    overrun_cost: f64,
    /// The first slice that the next phase has to look at.
    next_gate: usize,
    /// How far into the block the other speed is to reach that slice.
    gate_seconds: f64,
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
            kind: 0,
        }
    }
}

/// One core's pieces in order of time. `job` is a position in the core's windows; `core` is 0.
pub(crate) struct Pacer<'t> {
    order: Order<'t>,
    blocks: Peekable<Box<dyn Iterator<Item = RawBlock> + Send + 't>>,
    rising: bool,
    power: &'t PowerModel,
    /// Its `slices` shrink as they are run.
    block: RawBlock,
    /// The block's work and seconds before this phase.
    block_done: Sum,
    block_seconds: Sum,
    /// The first slice's work before this phase.
    slice_done: f64,
    phase: Phase,
    now: f64,
    /// The joules that snapping may add in all, and those that it still may.
    allowance: f64,
    spare: f64,
}

impl<'t> Pacer<'t> {
    /// `joules` is about the energy of all the pieces; infinite if they need not add up to it.
    pub(crate) fn new(lineup: Lineup<'t>, power: &'t PowerModel, joules: f64) -> Self {
        let now = lineup.order.windows.release[0];
        Self {
            order: lineup.order,
            blocks: lineup.blocks.peekable(),
            rising: lineup.rising,
            power,
            block: RawBlock { slices: 0..0, start: now, end: now, work: 0.0, speed: 0.0 },
            block_done: Sum::default(),
            block_seconds: Sum::default(),
            slice_done: 0.0,
            phase: Phase::default(),
            now,
            allowance: SNAPPED_ENERGY * joules,
            spare: SNAPPED_ENERGY * joules,
        }
    }

    fn begin_block(&mut self) -> Option<()> {
        self.block = self.blocks.next()?;
        (self.block_done, self.block_seconds) = Default::default();
        if !self.is_below_floor() {
            self.now = later(self.now, self.block.start);
        }
        let Some((slow, fast)) = self.power.mix(self.block.speed) else {
            let start = if self.is_below_floor() { self.now } else { self.block.start };
            self.begin_phase(start, self.power.running_speed(self.block.speed), 0.0);
            return Some(());
        };
        if self.rising {
            // Slow first is safe for releases, so blocks between the same points need one switch in all.
            let mut work = Sum::from(self.block.work);
            let mut seconds = Sum::from(self.block.work / self.block.speed);
            while let Some(next) = self.blocks.next_if(|next| next.speed < fast) {
                (work, seconds) = (work + next.work, seconds + next.work / next.speed);
                (self.block.slices.end, self.block.end) = (next.slices.end, next.end);
            }
            (self.block.work, self.block.speed) = (work.value(), work.value() / seconds.value());
        }
        let first_release = self.order.windows.release[self.order.job(self.block.slices.start)];
        let stays_fast = self.phase.speed >= fast && self.block.start > first_release;
        let (speed, other) = if stays_fast { (fast, slow) } else { (slow, fast) };
        self.begin_phase(self.block.start, speed, other);
        self.plan_switch(self.block.slices.start);
        Some(())
    }

    #[inline(always)]
    fn is_below_floor(&self) -> bool {
        self.block.speed < self.power.floor()
    }

    fn begin_phase(&mut self, start: f64, speed: f64, other_speed: f64) {
        if self.phase.overrun_cost != 0.0 {
            self.spare = (self.spare + self.phase.room() * self.phase.overrun_cost).min(self.allowance);
        }
        self.phase = Phase {
            speed,
            other_speed,
            seconds_per_work: speed.recip(),
            energy_per_work: self.power.energy_per_work(speed),
            start,
            quota: f64::INFINITY,
            waits_for_releases: self.is_below_floor(),
            ..Phase::default()
        };
    }

    /// Sets the quota of a phase that has just begun: the most work after which the other speed
    /// still meets every gate from slice `first_gate` on. A slow phase has to mind deadlines, and a
    /// fast one releases.
    fn plan_switch(&mut self, first_gate: usize) {
        let (order, block, phase) = (self.order, &self.block, &mut self.phase);
        let other_pace = phase.other_speed.recip();
        let gain = phase.seconds_per_work - other_pace;
        let (done, elapsed, seconds) =
            (self.block_done.value(), self.block_seconds, block.work / block.speed);
        // Times count from the block's start.
        let quota_to_reach = |work: f64, time: f64| (-elapsed.since(time) - other_pace * work) / gain;
        let blur_at = |instant: f64| tick(order.windows.release[0], instant) / gain.abs();
        phase.overrun_cost = phase.energy_per_work - self.power.energy_per_work(phase.other_speed);
        let affordable = (self.spare / phase.overrun_cost.abs()).max(tick(seconds, 0.0) / gain.abs());

        (phase.quota, phase.gate_seconds) =
            (quota_to_reach(-self.block_done.since(block.work), seconds), seconds);
        (phase.snap, phase.next_gate) = (blur_at(block.end).min(affordable), block.slices.end);
        if self.rising {
            return;
        }
        let mut ahead = Sum::from(-self.slice_done);
        for slice in block.slices.start..block.slices.end - 1 {
            ahead += order.work(slice);
            let work = ahead.value();
            // The ideal line meets all gates, so none matters once the other speed is back on it.
            if quota_to_reach(work, (done + work) / block.speed) >= phase.quota {
                break;
            }
            let gate = match gain > 0.0 {
                true => order.windows.due(order.job(slice)),
                false => order.windows.release[order.job(slice + 1)],
            };
            let quota = quota_to_reach(work, gate - block.start);
            if slice >= first_gate && quota < phase.quota && quota < work - blur_at(gate) {
                (phase.quota, phase.snap) = (quota, blur_at(gate).min(affordable));
                (phase.next_gate, phase.gate_seconds, phase.overrun_cost) =
                    (slice + 1, gate - block.start, 0.0);
            }
        }
    }

    fn switch(&mut self) {
        let ended = self.phase;
        self.block_done = self.block_done + ended.done;
        self.block_seconds += ended.done.value() * ended.seconds_per_work;
        if self.block.speed > FAR_SLOWER * ended.other_speed {
            // Timed back from its gate, the rounding of the fast work stays with the slice that is split.
            let ahead: Sum =
                (self.block.slices.start..ended.next_gate).map(|slice| self.order.work(slice)).sum();
            self.block_seconds =
                Sum::from(ended.gate_seconds) + -ahead.since(self.slice_done) / ended.other_speed;
        }
        let start = (self.block_seconds + self.block.start).value();
        self.begin_phase(start, ended.other_speed, ended.speed);
        if ended.next_gate < self.block.slices.end {
            self.plan_switch(ended.next_gate);
        }
    }

    /// Runs `work` of the first slice in the current phase.
    #[inline(always)]
    fn run(&mut self, work: f64, completes_slice: bool) -> Piece {
        let job = self.order.job(self.block.slices.start);
        if completes_slice {
            (self.block.slices.start, self.slice_done) = (self.block.slices.start + 1, 0.0);
        } else {
            self.slice_done += work;
        }
        let ends_block = self.block.slices.is_empty() && !self.phase.waits_for_releases;
        let piece =
            self.phase.run(&self.order.windows, job, work, self.now, ends_block.then_some(self.block.end));
        self.now = piece.end;
        piece
    }

    /// Gives `visit` all that [`Self::advance`] would.
    #[inline(always)]
    pub(crate) fn for_each_piece(mut self, mut visit: impl FnMut(Piece, bool)) {
        while let Some((piece, completes_job)) = self.advance() {
            visit(piece, completes_job);
            if self.is_inside_phase() {
                self.run_inside(usize::MAX, &mut visit);
            }
        }
    }

    /// Runs some pieces of one speed, returns that, and adds the latencies of the jobs that they complete.
    #[inline(always)]
    pub(crate) fn add_latencies(&mut self, latencies: &mut Vec<f64>) -> Option<f64> {
        let (piece, completes_job) = self.advance()?;
        if completes_job {
            latencies.push(piece.end - self.order.windows.release[piece.job]);
        }
        if self.is_inside_phase() {
            self.add_latencies_inside(latencies);
        }
        Some(piece.speed)
    }

    /// Kept out of its caller, whose own state would crowd the registers.
    #[inline(never)]
    fn add_latencies_inside(&mut self, latencies: &mut Vec<f64>) {
        let (release, before, mut count) = (self.order.windows.release, latencies.len(), 0);
        latencies.resize(before + self.block.slices.len().min(LATENCIES_AT_ONCE), 0.0);
        let added = &mut latencies[before..];
        self.run_inside(added.len(), |piece, completes_job| {
            added[count] = piece.end - release[piece.job];
            count += usize::from(completes_job);
        });
        latencies.truncate(before + count);
    }

    /// Whether the next slice is whole, is not the block's last, and fits the phase of the last piece.
    #[inline(always)]
    fn is_inside_phase(&self) -> bool {
        let Range { start, end } = self.block.slices;
        self.slice_done == 0.0 && start + 1 < end && self.phase.fits(self.order.work(start))
    }

    /// Runs up to `most` such slices. Most are, and run three times as fast with the state in registers.
    #[inline(always)]
    fn run_inside(&mut self, most: usize, mut visit: impl FnMut(Piece, bool)) {
        let (order, mut phase, mut now, mut slice) =
            (self.order, self.phase, self.now, self.block.slices.start);
        let end = slice + most.min(self.block.slices.len() - 1);
        while slice < end && phase.fits(order.work(slice)) {
            let piece = phase.run(&order.windows, order.job(slice), order.work(slice), now, None);
            visit(piece, order.completes_job(slice));
            (now, slice) = (piece.end, slice + 1);
        }
        (self.phase, self.now, self.block.slices.start) = (phase, now, slice);
    }

    /// The next piece, and whether it is its job's last.
    #[inline(always)]
    fn advance(&mut self) -> Option<(Piece, bool)> {
        if self.block.slices.is_empty() {
            self.begin_block()?;
        }
        loop {
            let slice = self.block.slices.start;
            let left = self.order.work(slice) - self.slice_done;
            if self.phase.fits(left) {
                return Some((self.run(left, true), self.order.completes_job(slice)));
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
