//! How busy each thread and core has lately been: the kernel's per-entity load tracking.
//!
//! A *utilization* rises toward 1 while its thread runs and falls toward 0 otherwise, halving the
//! distance in each half-life. So that it measures work and not time, a core's own clock runs slow by
//! as much as the core does, and catches up when the core idles.
//!
//! A core's utilization is the sum of those of the threads that last woke on it, plus what is left of
//! work whose thread has moved on. All decay alike, so the sum needs no visit to the sleeping threads:
//! each is brought up to date when it is next needed.

use std::f64::consts::LN_2;

use super::run::Thread;

/// 32 periods of 2²⁰ ns.
const HALF_LIFE: f64 = 32.0 * 1_048_576e-9;

/// A core this busy would not have idled at top speed either, so its clock does not catch up.
const SATURATED: f64 = 1.0 - 1.0 / 1024.0;

/// An estimate is left alone while it is this near.
const ESTIMATE_MARGIN: f64 = 10.0 / 1024.0;

/// A clock that stood still would keep a core on its lowest rung for ever.
const LEAST_PACE: f64 = 1e-9;

#[derive(Clone, Copy, Default)]
struct ThreadSignal {
    core: Option<usize>,
    utilization: f64,
    /// Its core's clock when `utilization` was right.
    clock: f64,
    /// The kernel's `util_est`: the utilization at its recent sleeps, quick to rise and slow to fall.
    estimate: f64,
    /// Jobs that are released and not done. It sleeps when there is none.
    jobs: usize,
}

#[derive(Clone, Copy, Default)]
struct CoreSignal {
    capacity: f64,
    clock: f64,
    /// How far the clock has fallen behind since the core last idled.
    lag: f64,
    ordinary: f64,
    /// Real-time work is tracked by core, and does not follow its thread.
    real_time: f64,
    /// The sum over its threads that are awake.
    estimate: f64,
}

pub(super) struct Pelt {
    threads: Vec<ThreadSignal>,
    cores: Vec<CoreSignal>,
}

/// The share of the way to its target that a utilization goes in `seconds` of its clock.
fn progress(seconds: f64) -> f64 {
    -(-LN_2 * seconds / HALF_LIFE).exp_m1()
}

impl ThreadSignal {
    fn decay_to(&mut self, clock: f64) {
        self.utilization *= 1.0 - progress(clock - self.clock);
        self.clock = clock;
    }
}

impl Pelt {
    pub(super) fn new(capacities: impl Iterator<Item = f64>) -> Self {
        let cores = capacities.map(|capacity| CoreSignal { capacity, ..CoreSignal::default() }).collect();
        Self { threads: Vec::new(), cores }
    }

    /// `core` ran the thread `running`, or idled, for `seconds` at this `share` of its top frequency.
    pub(super) fn pass(&mut self, core: usize, running: Option<Thread>, seconds: f64, share: f64) {
        let signal = &mut self.cores[core];
        let (start, lag) = (signal.clock, std::mem::take(&mut signal.lag));
        let counted = match running {
            Some(_) => {
                let counted = seconds * (share * signal.capacity).max(LEAST_PACE);
                signal.lag = lag + (seconds - counted);
                counted
            }
            None if signal.ordinary + signal.real_time >= SATURATED => seconds,
            None => seconds + lag,
        };
        let gain = progress(counted);
        signal.clock += counted;
        signal.ordinary *= 1.0 - gain;
        signal.real_time *= 1.0 - gain;
        match running {
            Some(Thread { is_real_time: true, .. }) => signal.real_time += gain,
            Some(Thread { id: thread, .. }) => {
                signal.ordinary += gain;
                // A late job may still run here when its thread has woken elsewhere.
                let thread = &mut self.threads[thread as usize];
                if thread.core == Some(core) {
                    thread.decay_to(start);
                    (thread.utilization, thread.clock) =
                        (thread.utilization * (1.0 - gain) + gain, signal.clock);
                }
            }
            None => {}
        }
    }

    /// A job of an ordinary `thread` is released on `core`, and the thread's figures move there.
    pub(super) fn wake(&mut self, core: usize, thread: u32) {
        self.threads.resize(self.threads.len().max(thread as usize + 1), ThreadSignal::default());
        let thread = &mut self.threads[thread as usize];
        if let Some(old) = thread.core.filter(|_| thread.jobs > 0) {
            self.cores[old].estimate -= thread.estimate;
        }
        if let Some(old) = thread.core.filter(|&old| old != core) {
            thread.decay_to(self.cores[old].clock);
            self.cores[old].ordinary = (self.cores[old].ordinary - thread.utilization).max(0.0);
            self.cores[core].ordinary += thread.utilization;
            thread.clock = self.cores[core].clock;
        }
        (thread.core, thread.jobs) = (Some(core), thread.jobs + 1);
        self.cores[core].estimate += thread.estimate;
    }

    /// A job of an ordinary `thread` ends.
    pub(super) fn end(&mut self, thread: u32) {
        let thread = &mut self.threads[thread as usize];
        thread.jobs -= 1;
        let Some(core) = thread.core.filter(|_| thread.jobs == 0) else { return };
        let core = &mut self.cores[core];
        core.estimate -= thread.estimate;
        thread.decay_to(core.clock);
        let excess = thread.estimate - thread.utilization;
        if excess < 0.0 {
            thread.estimate = thread.utilization;
        } else if excess >= ESTIMATE_MARGIN && thread.utilization <= core.capacity {
            thread.estimate -= excess / 4.0;
        }
    }

    /// While `core` stays busy and no thread leaves it, this does not fall, unless toward 1.
    pub(super) fn utilization(&self, core: usize) -> f64 {
        self.cores[core].ordinary + self.cores[core].real_time
    }

    /// The same, with the threads that are awake counted at no less than their estimates.
    pub(super) fn expected(&self, core: usize) -> f64 {
        let CoreSignal { ordinary, estimate, real_time, .. } = self.cores[core];
        ordinary.max(estimate) + real_time
    }
}
