//! The rents and times of one core's jobs, by [splitting](crate::shape::Splitter).
//!
//! A level is a rent, a slot is its seconds, and a job needs the time that it wants at that rent. Where
//! finishing sooner saves energy, one more claim stands for that. It is released with the last job, is due
//! last, and takes all the time that is left at the *closing* rent.

use std::ops::Range;

use super::curves::Curves;
use crate::model::Windows;
use crate::numeric::Sum;
use crate::shape::{Claim, Market, Splitter, stack_seconds};

struct Rents<C> {
    curves: C,
    /// The rent of time that no job wants.
    free: f64,
    closing: f64,
    /// The closing claim's job, which comes after all real ones, and the seconds that it was just left.
    closer: u32,
    left_over: f64,
}

impl<C: Curves> Market for Rents<C> {
    type Slot = f64;
    type Level = f64;

    const LEVELS: Range<f64> = f64::NEG_INFINITY..f64::INFINITY;

    #[inline]
    fn room(&self, seconds: f64, _: f64, margin: f64) -> f64 {
        seconds * (1.0 + margin)
    }

    #[inline(always)]
    fn need(&self, claim: &Claim, _: f64) -> f64 {
        if claim.job == self.closer { self.left_over } else { self.curves.seconds(claim.job as usize) }
    }

    fn level(&mut self, claims: &[Claim], slots: &[f64], within: Range<f64>, _: f64) -> f64 {
        let room = Sum::of(slots).value();
        let (jobs, least) = match claims {
            [jobs @ .., last] if last.job == self.closer => (jobs, self.closing),
            _ => (claims, self.free),
        };
        let within = within.start.max(least)..within.end.max(least);
        let rent = if jobs.is_empty() { within.start } else { self.curves.settle(jobs, room, least, within) };
        if jobs.len() < claims.len() {
            let taken: Sum = jobs.iter().map(|claim| self.curves.seconds(claim.job as usize)).sum();
            self.left_over = if rent > least { 0.0 } else { (-taken.since(room)).max(0.0) };
        }
        rent
    }

    #[inline]
    fn stack(&self, alike: impl Iterator<Item = f64>, onto: &mut Vec<f64>) {
        stack_seconds(alike, onto);
    }
}

/// One core's jobs, each with its rent and its time.
pub(super) struct Tenancy<'l, C: Curves> {
    pub(super) windows: Windows<'l>,
    pub(super) idle: f64,
    pub(super) rents: Vec<f64>,
    splitter: Splitter<Rents<C>>,
}

impl<'l, C: Curves> Tenancy<'l, C> {
    /// Every job must be due.
    pub(super) fn new(windows: Windows<'l>, curves: C, idle: f64) -> Self {
        let (free, closer) = (curves.base() - idle, windows.len() as u32);
        let splitter = Splitter::new(Rents { curves, free, closing: free, closer, left_over: 0.0 });
        Self { windows, idle, rents: vec![free; windows.len() + 1], splitter }
    }

    pub(super) fn curves(&self) -> &C {
        &self.splitter.market.curves
    }

    /// The rent of time that no job wants.
    pub(super) fn free(&self) -> f64 {
        self.splitter.market.free
    }

    /// Settles the jobs from `first` on, whose windows overlap no earlier one. All are done by `end`, if that
    /// is given, and a second after the last release has a rent of at least `closing`.
    pub(super) fn settle(&mut self, first: usize, end: Option<Sum>, closing: f64) {
        let Windows { release, work, deadline, .. } = self.windows;
        let deadline = deadline.map(|all| &all[first..]);
        let windows = Windows { release: &release[first..], work: &work[first..], deadline, ..self.windows };
        let last_instant = end.map_or(f64::INFINITY, Sum::rounded_up);
        // Late on the clock, the best end lies between two floats.
        let length = |span: Range<f64>| match end {
            Some(end) if span.end == last_instant => end.since(span.start),
            _ => span.end - span.start,
        };
        let splitter = &mut self.splitter;
        splitter.fill(windows.ending(last_instant), |span, slots| slots.push(length(span)));
        splitter.claims.iter_mut().for_each(|claim| claim.job += first as u32);
        let Rents { free, closer, .. } = splitter.market;
        if closing > free
            && let Some(&last) = splitter.claims.iter().rfind(|claim| claim.job + 1 == closer)
        {
            splitter.claims.push(Claim { job: closer, end: splitter.slots.len() as u32, ..last });
        }
        splitter.market.closing = closing;
        splitter.solve(&mut self.rents);
    }

    /// When the jobs from `first` on are done, if the core never idles while one waits.
    pub(super) fn finish(&self, first: usize) -> Sum {
        let release = self.windows.release;
        let after = |now: Sum, job: usize| now.at_least(release[job]) + self.curves().seconds(job);
        (first..release.len()).fold(release[first].into(), after)
    }
}
