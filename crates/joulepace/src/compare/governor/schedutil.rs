//! schedutil: a frequency in proportion to utilization.
//!
//! Each look takes the lowest frequency that leaves the busiest core a fifth of its time idle, unless
//! the last change is more recent than the rate limit. A busy core's utilization only rises, so once
//! it asks for the top, no tick can change anything until some job is released or ends.

use std::ops::Range;

use super::pelt::Pelt;
use super::run::{Domain, Steering, Thread};
use super::ticks::Ticks;
use super::tunables::Tunables;

const HEADROOM: f64 = 1.25;

pub(super) struct Schedutil {
    ticks: Ticks,
    rate_limit: f64,
    /// The utilization that a core has at least while a real-time job waits or runs.
    real_time_floor: f64,
    pelt: Pelt,
    /// By domain: when it may next change, and whether its one core has idled since the last look.
    free_at: Vec<f64>,
    has_idled: Vec<bool>,
}

impl Schedutil {
    pub(super) fn new(tunables: &Tunables, ticks: Ticks, domains: &[Domain<'_>]) -> Self {
        Self {
            ticks,
            rate_limit: tunables.rate_limit_us / 1e6,
            real_time_floor: tunables.sched_util_clamp_min_rt_default / 1024.0,
            pelt: Pelt::new(domains.iter().flat_map(|domain| domain.cores.clone().map(|_| domain.capacity))),
            free_at: vec![ticks.origin; domains.len()],
            has_idled: vec![false; domains.len()],
        }
    }

    /// The rung that a core asks for. Real-time jobs run first, so `thread` tells whether there is one.
    fn request(&self, domain: &Domain<'_>, thread: Option<Thread>, utilization: f64) -> usize {
        let floor = if thread.is_some_and(|thread| thread.is_real_time) { self.real_time_floor } else { 0.0 };
        domain.ladder.at_least(HEADROOM * utilization.max(floor) / domain.capacity)
    }
}

impl Steering for Schedutil {
    fn pass(&mut self, span: Range<f64>, domains: &[Domain<'_>], running: &[Option<Thread>]) {
        if span.is_empty() {
            return;
        }
        for (domain, has_idled) in domains.iter().zip(&mut self.has_idled) {
            for core in domain.cores.clone() {
                self.pelt.pass(core, running[core], span.end - span.start, domain.ladder.share(domain.rung));
                *has_idled |= domain.size == 1 && running[core].is_none();
            }
        }
    }

    fn release(&mut self, core: usize, thread: Thread) {
        if !thread.is_real_time {
            self.pelt.wake(core, thread.id);
        }
    }

    fn end(&mut self, thread: Thread) {
        if !thread.is_real_time {
            self.pelt.end(thread.id);
        }
    }

    fn look(&mut self, now: f64, index: usize, domain: &Domain<'_>, running: &[Option<Thread>]) -> usize {
        if !self.ticks.has_come(self.free_at[index], now) {
            return domain.rung;
        }
        let request = |core: usize| match running[core] {
            None => self.request(domain, None, self.pelt.utilization(core)),
            thread => self.request(domain, thread, self.pelt.expected(core)),
        };
        let mut rung = domain.cores.clone().map(request).max().unwrap_or(0);
        if !std::mem::take(&mut self.has_idled[index]) && domain.size == 1 {
            rung = rung.max(domain.rung);
        }
        if rung != domain.rung {
            self.free_at[index] = now + self.rate_limit;
        }
        rung
    }

    fn next_look(&self, index: usize, domain: &Domain<'_>, running: &[Option<Thread>]) -> f64 {
        let top = domain.ladder.top();
        let holds_top = |core: usize| {
            running[core].is_some() && self.request(domain, running[core], self.pelt.utilization(core)) == top
        };
        let is_settled = domain.rung == top && !self.has_idled[index] && domain.cores.clone().any(holds_top);
        if is_settled { f64::INFINITY } else { self.free_at[index] }
    }
}
