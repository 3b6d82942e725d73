//! ondemand and conservative: a frequency from the load since the last sample.
//!
//! The first look after a sampling period takes a sample. Its *load* is the whole percent of the time
//! that the busiest core ran. ondemand goes straight to a frequency for that load, and conservative
//! moves a step toward it.
//!
//! A sample at a tick that finds each core wholly busy or idle, and changes nothing, will repeat until
//! some core starts or stops. Such samples are counted and not taken, which leaves the same state.

use std::ops::Range;

use super::ladder::{Ladder, SAME_RUNG};
use super::run::{Domain, Steering, Thread};
use super::ticks::Ticks;
use super::tunables::{Family, Tunables};

pub(super) struct Sampling {
    family: Family,
    tunables: Tunables,
    ticks: Ticks,
    cores: Vec<CoreLoad>,
    domains: Vec<Sampler>,
}

#[derive(Clone, Copy, Default)]
struct CoreLoad {
    /// Seconds since the last sample.
    idle: f64,
    last_load: f64,
}

struct Sampler {
    sampled_at: f64,
    /// When it last looked, or would have, and the seconds from then to the next look that counts.
    looked_at: f64,
    delay: f64,
    choice: Choice,
    /// conservative's samples since it last had the chance to step down.
    down_skip: f64,
    is_repeating: bool,
}

#[derive(Clone, Copy, PartialEq)]
struct Choice {
    rung: usize,
    /// conservative's share of the top frequency, which may lie between rungs.
    request: f64,
    /// What ondemand stretches its period by.
    stretch: f64,
    /// With `powersave_bias`, the rung for the rest of the period, and the seconds of that rest.
    rest: Option<(usize, f64)>,
}

impl Sampling {
    pub(super) fn new(family: Family, tunables: Tunables, ticks: Ticks, domains: &[Domain<'_>]) -> Self {
        let sampler = |domain: &Domain<'_>| Sampler {
            sampled_at: ticks.origin,
            looked_at: ticks.origin,
            delay: tunables.sampling_rate / 1e6,
            choice: Choice { rung: 0, request: domain.ladder.share(0), stretch: 1.0, rest: None },
            down_skip: 0.0,
            is_repeating: false,
        };
        let cores = vec![CoreLoad::default(); domains.last().map_or(0, |domain| domain.cores.end)];
        Self { family, tunables, ticks, cores, domains: domains.iter().map(sampler).collect() }
    }
}

/// The highest load, and the fewest whole periods that a core idled, of those that idled over two.
fn sample<'c>(
    cores: impl Iterator<Item = &'c mut CoreLoad>,
    elapsed: f64,
    period: f64,
    rounding: f64,
) -> (f64, Option<f64>) {
    let (mut highest, mut idle_periods) = (0.0_f64, None::<f64>);
    for CoreLoad { idle, last_load } in cores {
        let idle = std::mem::take(idle);
        let slept = idle > 2.0 * period + rounding;
        if slept {
            let periods = ((idle + rounding) / period).floor();
            idle_periods = Some(idle_periods.map_or(periods, |fewest| fewest.min(periods)));
        }
        // A core that wakes from a long sleep gets its last load once more.
        let load = if slept && *last_load > 0.0 {
            std::mem::take(last_load)
        } else {
            *last_load = (100.0 * (1.0 - (idle - rounding) / elapsed)).floor().clamp(0.0, 100.0);
            *last_load
        };
        highest = highest.max(load);
    }
    (highest, idle_periods)
}

impl Sampler {
    fn ondemand(&mut self, tunables: &Tunables, ladder: &Ladder, load: f64) {
        let (choice, period) = (&mut self.choice, tunables.sampling_rate / 1e6);
        let mut share = 1.0;
        if load <= tunables.up_threshold {
            (share, choice.stretch) = (ladder.share(0) + load / 100.0 * (1.0 - ladder.share(0)), 1.0);
        } else if choice.rung < ladder.top() {
            choice.stretch = tunables.sampling_down_factor;
        }
        (choice.rung, self.delay) = (ladder.nearest(share), period * choice.stretch);
        if tunables.powersave_bias > 0.0 {
            // The period is split between two rungs, for a mean that is lower by the bias.
            let mean = ladder.share(ladder.at_least(share)) * (1.0 - tunables.powersave_bias / 1000.0);
            let (low, high) = (ladder.at_most(mean), ladder.at_least(mean));
            choice.rung = high;
            if low < high {
                self.delay = period * (mean - ladder.share(low)) / (ladder.share(high) - ladder.share(low));
                choice.rest = Some((low, period - self.delay));
            }
        }
    }

    /// As in the kernel, the steps for `idle_periods` count only if the sample itself takes a step.
    fn conservative(&mut self, tunables: &Tunables, ladder: &Ladder, load: f64, idle_periods: f64) {
        let (step, least) = (tunables.freq_step / 100.0, ladder.share(0));
        let request = (self.choice.request - idle_periods * step).max(least);
        let is_high = load > tunables.up_threshold;
        self.down_skip = if is_high { 0.0 } else { (self.down_skip + 1.0) % tunables.sampling_down_factor };
        let is_low = load < tunables.down_threshold && self.down_skip == 0.0;
        if is_high && request < 1.0 - SAME_RUNG {
            self.choice.request = (request + step).min(1.0);
            self.choice.rung = ladder.at_most(self.choice.request);
        } else if is_low && request > least * (1.0 + SAME_RUNG) {
            self.choice.request = (request - step).max(least);
            self.choice.rung = ladder.at_least(self.choice.request);
        }
    }
}

impl Steering for Sampling {
    fn pass(&mut self, span: Range<f64>, domains: &[Domain<'_>], running: &[Option<Thread>]) {
        let ticks = self.ticks;
        for (domain, sampler) in domains.iter().zip(&mut self.domains) {
            let mut from = span.start;
            if sampler.is_repeating {
                let spacing = ticks.first_from(sampler.looked_at + sampler.delay) - sampler.looked_at;
                let spacing = (spacing / ticks.seconds).round() * ticks.seconds;
                let repeats = ((span.end - ticks.rounding(span.end) - sampler.looked_at) / spacing).floor();
                if repeats >= 1.0 {
                    from = ticks.first_from(sampler.looked_at + repeats * spacing - ticks.seconds / 2.0);
                    (sampler.sampled_at, sampler.looked_at) = (from, from);
                    self.cores[domain.cores.clone()].iter_mut().for_each(|core| core.idle = 0.0);
                    if self.tunables.up_threshold == 100.0 {
                        sampler.down_skip =
                            (sampler.down_skip + repeats) % self.tunables.sampling_down_factor;
                    }
                }
            }
            for core in domain.cores.clone().filter(|&core| running[core].is_none()) {
                self.cores[core].idle += span.end - from;
            }
        }
    }

    fn look(&mut self, now: f64, index: usize, domain: &Domain<'_>, running: &[Option<Thread>]) -> usize {
        let (sampler, cores) = (&mut self.domains[index], &mut self.cores[domain.cores.clone()]);
        let goes_on = |cores: &[CoreLoad]| {
            let mut cores = cores.iter().zip(&running[domain.cores.clone()]);
            cores.all(|(core, thread)| core.last_load == if thread.is_some() { 100.0 } else { 0.0 })
        };
        if !self.ticks.has_come(sampler.looked_at + sampler.delay, now) {
            sampler.is_repeating &= goes_on(cores);
            return domain.rung;
        }
        sampler.looked_at = now;
        if let Some(rest) = sampler.choice.rest.take() {
            (sampler.choice.rung, sampler.delay) = rest;
            return sampler.choice.rung;
        }
        let (before, period) = (sampler.choice, self.tunables.sampling_rate / 1e6 * sampler.choice.stretch);
        let elapsed = now - std::mem::replace(&mut sampler.sampled_at, now);
        let mut unused = (domain.size > cores.len()).then_some(CoreLoad { idle: elapsed, last_load: 0.0 });
        let all = cores.iter_mut().chain(&mut unused);
        let (load, idle_periods) = sample(all, elapsed, period, self.ticks.rounding(now));
        match self.family {
            Family::Ondemand => sampler.ondemand(&self.tunables, domain.ladder, load),
            _ => sampler.conservative(&self.tunables, domain.ladder, load, idle_periods.unwrap_or(0.0)),
        }
        let is_plain = load == 100.0 && idle_periods.is_none() && self.ticks.is_at(now);
        sampler.is_repeating = is_plain && sampler.choice == before && goes_on(cores);
        sampler.choice.rung
    }

    fn next_look(&self, index: usize, _: &Domain<'_>, _: &[Option<Thread>]) -> f64 {
        let sampler = &self.domains[index];
        if sampler.is_repeating { f64::INFINITY } else { sampler.looked_at + sampler.delay }
    }
}
