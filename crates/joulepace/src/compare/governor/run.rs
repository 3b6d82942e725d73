//! Runs jobs on cores whose clocks a governor sets.
//!
//! A governor looks at a clock whenever a job of its cores is released or ends, and at each tick while
//! one of them is busy. Days hold too many ticks to visit, so the governor says when a look can next
//! change anything, and time jumps to the first such tick, release or end.
//!
//! Between two visited instants, no core changes its job or its speed. Each instant costs time in
//! proportion to the cores.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::ladder::{Ladder, Rung};
use super::ticks::{MOST_TICKS, Ticks};
use crate::error::{Error, Result};
use crate::model::{Lane, OperatingPoint, Piece, Problem};
use crate::numeric::{Ordered, Sum};

/// The thread that a job belongs to.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Thread {
    /// Threads are numbered from 0, with few gaps.
    pub id: u32,
    pub is_real_time: bool,
}

/// Cores that share a clock: a *policy*, to the kernel.
pub(super) struct Domain<'d> {
    /// Those that have jobs, among all of the run.
    pub(super) cores: Range<usize>,
    /// How many there are, counting those with no jobs.
    pub(super) size: usize,
    pub(super) ladder: &'d Ladder,
    /// What a core does at top speed, as a share of what the machine's best does.
    pub(super) capacity: f64,
    pub(super) rung: usize,
}

/// What a governor does. Each instant is one `pass`, then any `end` and `release`, then the looks.
pub(super) trait Steering {
    /// Time passed from `span.start` to `span.end`, while each core ran this thread.
    fn pass(&mut self, span: Range<f64>, domains: &[Domain<'_>], running: &[Option<Thread>]);

    fn release(&mut self, _core: usize, _thread: Thread) {}

    fn end(&mut self, _thread: Thread) {}

    /// The rung for the domain with this `index`.
    fn look(&mut self, now: f64, index: usize, domain: &Domain<'_>, running: &[Option<Thread>]) -> usize;

    /// No look before this instant changes anything, while the domain's cores run what they do.
    fn next_look(&self, index: usize, domain: &Domain<'_>, running: &[Option<Thread>]) -> f64;
}

/// The least runs first: real-time jobs, then the one due first, then the one released first.
type Turn = (bool, Ordered, usize);

/// A job at a rung.
#[derive(Clone, Copy)]
struct Gait {
    share: f64,
    speed: f64,
    power: f64,
    /// The work that it does in a second, with its stall spread evenly.
    rate: f64,
}

/// One core and its jobs.
pub(super) struct RunQueue<'q> {
    lane: &'q Lane<'q>,
    problem: &'q Problem,
    /// By input index. Without them, all of the core's jobs are thread 0 of the core.
    threads: Option<&'q [Thread]>,
    /// How many jobs are released.
    released: usize,
    waiting: BinaryHeap<Reverse<Turn>>,
    /// The work that each job had left when its last piece ended.
    left: Vec<f64>,
    /// The open piece: its job's position, and its rung. It started at `since`.
    open: Option<(usize, Gait)>,
    since: Sum,
    pub(super) pieces: Vec<Piece>,
}

impl<'q> RunQueue<'q> {
    pub(super) fn new(lane: &'q Lane<'q>, problem: &'q Problem, threads: Option<&'q [Thread]>) -> Self {
        let (left, since) = (lane.jobs.work().to_vec(), lane.jobs.first_release().into());
        let (waiting, pieces) = (BinaryHeap::new(), Vec::new());
        Self { lane, problem, threads, released: 0, waiting, left, open: None, since, pieces }
    }

    /// `core` is this one's place in the run.
    fn thread(&self, position: usize, core: usize) -> Thread {
        let of_core = Thread { id: core as u32, is_real_time: false };
        self.threads.map_or(of_core, |threads| threads[self.lane.jobs.input_index(position)])
    }

    fn first(&self) -> Option<usize> {
        self.waiting.peek().map(|turn| turn.0.2)
    }

    fn next_release(&self) -> f64 {
        self.lane.jobs.release().get(self.released).copied().unwrap_or(f64::INFINITY)
    }

    fn next_end(&self) -> Sum {
        self.open.map_or(f64::INFINITY.into(), |(job, gait)| self.since + self.left[job] / gait.rate)
    }

    /// Ends the running job if it is done by `now`, and gives its position.
    fn finish(&mut self, now: f64) -> Option<usize> {
        let end = Some(self.next_end()).filter(|end| end.value() <= now)?;
        let (job, gait) = self.open.take()?;
        self.write(job, gait, end, self.left[job]);
        self.waiting.pop();
        Some(job)
    }

    /// Takes in one job that is released by `now`.
    fn admit(&mut self, now: f64, core: usize) -> Option<Thread> {
        let job = (self.next_release() <= now).then_some(self.released)?;
        let (thread, due) = (self.thread(job, core), self.problem.windows(&self.lane.jobs).due(job));
        self.waiting.push(Reverse((!thread.is_real_time, Ordered::new(due), job)));
        self.released += 1;
        Some(thread)
    }

    /// From `now` on, runs the first job at `rung`.
    fn run(&mut self, now: f64, rung: &Rung) {
        let Some(first) = self.first() else { return };
        match self.open {
            Some((job, old)) if job == first && old.share == rung.share => return,
            Some((job, old)) if self.since.value() < now => {
                let work = (-self.since.since(now) * old.rate).min(self.left[job]);
                self.write(job, old, now.into(), work);
            }
            // A job that follows another starts at that one's exact end, so that no rounding piles up.
            _ if self.since.value() < now => self.since = now.into(),
            _ => {}
        }
        let jobs = &self.lane.jobs;
        let OperatingPoint { speed, power, .. } = *rung.dial.point(jobs.kind_of(first));
        let rate = speed / (1.0 + speed * jobs.stall_of(first) / jobs.work()[first]);
        self.open = Some((first, Gait { share: rung.share, speed, power, rate }));
    }

    fn write(&mut self, job: usize, Gait { speed, power, rate, .. }: Gait, end: Sum, work: f64) {
        self.pieces.push(Piece {
            job: self.lane.jobs.input_index(job),
            core: self.lane.core,
            start: self.since.value(),
            end: end.value(),
            speed,
            work,
            energy: power * (work / rate),
            kind: self.lane.jobs.kind_of(job),
        });
        self.left[job] -= work;
        self.since = end;
    }
}

/// Runs all jobs to their ends, or until the queues hold more than `most_pieces`. Says which.
pub(super) fn run(
    steering: &mut impl Steering,
    ticks: Ticks,
    domains: &mut [Domain<'_>],
    queues: &mut [RunQueue<'_>],
    most_pieces: usize,
) -> Result<bool> {
    let (mut running, mut has_news) = (vec![None; queues.len()], vec![false; queues.len()]);
    let mut before = ticks.origin;
    while queues.iter().any(|queue| queue.released < queue.left.len() || queue.open.is_some()) {
        let busy = domains.iter().enumerate().filter(|(_, domain)| is_busy(domain, &running));
        let looks = busy.map(|(index, domain)| steering.next_look(index, domain, &running));
        let tick = ticks.first_from(looks.fold(f64::INFINITY, f64::min).max(ticks.after(before)));
        let events = queues.iter().map(|queue| queue.next_release().min(queue.next_end().value()));
        let event = events.fold(f64::INFINITY, f64::min).max(before);
        let now = if ticks.has_come(event, tick) { event } else { tick };
        if now.abs().max(ticks.origin.abs()) > MOST_TICKS * ticks.seconds {
            return Err(Error::invalid(format!(
                "its schedule reaches more than {MOST_TICKS:e} ticks from time 0, where a 64-bit float \
                 cannot tell them apart; check the units of time and work"
            )));
        }
        steering.pass(before..now, domains, &running);
        before = now;

        for (core, queue) in queues.iter_mut().enumerate() {
            let ended = queue.finish(now);
            has_news[core] = ended.is_some();
            ended.into_iter().for_each(|job| steering.end(queue.thread(job, core)));
        }
        for (core, queue) in queues.iter_mut().enumerate() {
            while let Some(thread) = queue.admit(now, core) {
                steering.release(core, thread);
                has_news[core] = true;
            }
            running[core] = queue.first().map(|job| queue.thread(job, core));
        }
        let is_tick = ticks.is_at(now);
        for (index, domain) in domains.iter_mut().enumerate() {
            if has_news[domain.cores.clone()].contains(&true) || is_tick && is_busy(domain, &running) {
                domain.rung = steering.look(now, index, domain, &running);
                let rung = &domain.ladder.0[domain.rung];
                queues[domain.cores.clone()].iter_mut().for_each(|queue| queue.run(now, rung));
            }
        }
        if queues.iter().map(|queue| queue.pieces.len()).sum::<usize>() > most_pieces {
            return Ok(false);
        }
    }
    Ok(true)
}

fn is_busy(domain: &Domain<'_>, running: &[Option<Thread>]) -> bool {
    running[domain.cores.clone()].iter().any(Option::is_some)
}
