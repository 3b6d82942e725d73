//! The least energy that gets the work so far done, as a function of the time that it is then.
//!
//! The function is a chain of straight facets. It is not convex, since each facet may come from other sleeps,
//! and it steps down where a waking time begins to fit. It never steps up: a core can always idle.

use std::mem::{swap, take};

use super::facet::{Facet, NOISE, append, lesser, overlay};
use super::paces::Paces;
use crate::model::SleepState;

/// Never empty.
pub(super) struct Outlay {
    pub(super) facets: Vec<Facet>,
    /// Room for the next `facets`, and for the function after a rest.
    next: Vec<Facet>,
    rested: Vec<Facet>,
    awake: Vec<Facet>,
}

impl Outlay {
    /// Nothing is spent at time 0.
    pub(super) fn new(history: u32) -> Self {
        let point = Facet { start: 0.0, end: 0.0, joules: 0.0, watts: 0.0, corner: 0, history };
        Self { facets: vec![point], next: Vec::new(), rested: Vec::new(), awake: Vec::new() }
    }

    /// The joules at the latest time, and the history there.
    pub(super) fn last(&self) -> (f64, u32) {
        let last = self.facets[self.facets.len() - 1];
        (last.at(last.end), last.history)
    }

    /// Drops the times before `release`, and counts from there. Also takes out the joules that it returns, so
    /// that all numbers stay small and keep their digits.
    pub(super) fn open_at(&mut self, release: f64) -> f64 {
        let passed = self.facets.iter().take_while(|facet| facet.end <= release).count();
        self.facets.drain(..passed.min(self.facets.len() - 1));
        let first = &mut self.facets[0];
        *first = first.during(first.start.max(release), first.end.max(release));
        let least = self.facets.iter().fold(f64::INFINITY, |least, facet| lesser(least, facet.joules));
        for facet in &mut self.facets {
            (facet.start, facet.end) = (facet.start - release, facet.end - release);
            facet.joules -= least;
        }
        least
    }

    /// Joins short facets that lie on one line, whatever their histories. The values stay, but a history may then
    /// name a sleep that is a little too short.
    pub(super) fn join_histories(&mut self) {
        let short = (self.facets[self.facets.len() - 1].end - self.facets[0].start) / 256.0;
        self.facets.dedup_by(|facet, last| {
            let is_in_line =
                last.watts == facet.watts && last.at(facet.start) - facet.joules <= 1e3 * facet.noise();
            let joins = is_in_line && facet.end - last.start <= short;
            if joins {
                *last =
                    Facet { joules: lesser(last.joules, facet.at(last.start)), start: last.start, ..*facet };
            }
            joins
        });
    }

    /// Does `work` more, by `due`. Each facet moves by the pace that its slope calls for. Where neighbours
    /// part, the paces between fill the room; where they overlap, the lower counts.
    pub(super) fn run(&mut self, paces: &Paces, work: f64, due: f64) {
        if paces.crawling() < paces.idle {
            self.crawl(paces);
        }
        let moved = |facet: Facet| {
            let pace = paces.corners[facet.corner as usize];
            let (seconds, joules) = (work * pace.seconds, facet.joules + work * pace.joules);
            Facet { start: facet.start + seconds, end: facet.end + seconds, joules, ..facet }
        };
        let (next, last) = (&mut self.next, self.facets[self.facets.len() - 1]);
        let slowest = paces.corners.len() as u32 - 1;
        let crawl =
            Facet { watts: paces.crawling(), corner: slowest, ..last.during(last.end, f64::INFINITY) };
        next.clear();
        let (mut corner, mut joules, mut noise) = (0, f64::INFINITY, 0.0);
        for &facet in self.facets.iter().chain([&crawl]) {
            let steps_down = joules - facet.joules > 1e2 * (noise + facet.noise());
            for corner in if steps_down { 0 } else { corner }..facet.corner {
                let between = moved(Facet { watts: paces.watts[corner as usize], corner, ..facet });
                let end = facet.start + work * paces.corners[corner as usize + 1].seconds;
                overlay(next, Facet { end, ..between }, due);
            }
            overlay(next, moved(facet), due);
            (corner, joules, noise) = (facet.corner, facet.at(facet.end), facet.noise());
        }
        if next.is_empty() {
            // It takes top speed throughout, and rounding has left no time.
            let first = self.facets[0];
            let ways = (0..=first.corner).map(|corner| moved(Facet { corner, ..first }));
            let fastest =
                ways.reduce(|fast, slow| if slow.start > due { fast } else { slow }).unwrap_or(first);
            next.push(Facet { start: due, end: due, ..fastest });
        }
        swap(&mut self.facets, next);
    }

    /// With a job open, running ever more slowly may cost less than any rest.
    fn crawl(&mut self, paces: &Paces) {
        let state = SleepState { power: paces.crawling(), energy: 0.0, time: 0.0 };
        rest(&self.facets, paces, state, self.facets[self.facets.len() - 1].end, &mut self.rested);
        self.take_lower(0.0, |history| history);
    }

    /// Lets time pass up to `until`, idle or in one of `states`. A sleep may be counted too low by `share` of
    /// its waking energy, if that saves facets. `log` extends a history by a sleep in a state.
    pub(super) fn wait(
        &mut self,
        paces: &Paces,
        states: impl Iterator<Item = SleepState>,
        until: f64,
        share: f64,
        mut log: impl FnMut(u32, u8) -> u32,
    ) {
        let last = self.facets[self.facets.len() - 1];
        let corner = paces.corner_at(paces.idle) as u32;
        let mut awake = take(&mut self.awake);
        awake.clone_from(&self.facets);
        if until > last.end {
            self.facets.pop_if(|point| point.start == point.end);
            append(&mut self.facets, Facet { watts: paces.idle, corner, ..last.during(last.end, until) });
        }
        for (state, place) in states.zip(0..) {
            rest(&awake, paces, state, until, &mut self.rested);
            let mut logged = None;
            self.take_lower(share * state.energy, |history| match logged {
                Some((before, after)) if before == history => after,
                _ => logged.insert((history, log(history, place))).1,
            });
        }
        self.awake = awake;
    }

    /// Takes `rested` wherever it is lower. Where it runs just above a facet, it is lowered onto that facet,
    /// by `allowance` in all, and replaces it: many sleeps of nearly one cost then need only one facet.
    fn take_lower(&mut self, allowance: f64, mut extend: impl FnMut(u32) -> u32) {
        let Some(first) = self.rested.first() else { return };
        let (next, mut rested) = (&mut self.next, self.rested.iter().peekable());
        let (unchanged, mut lowered) = (self.facets.partition_point(|facet| facet.end <= first.start), 0.0);
        next.clear();
        next.extend_from_slice(&self.facets[..unchanged]);
        for &own in &self.facets[unchanged..] {
            let mut now = own.start;
            while now < own.end {
                while rested.next_if(|other| other.end <= now).is_some() {}
                let Some(&&other) = rested.peek().filter(|other| other.start <= now) else {
                    let end = rested.peek().map_or(own.end, |other| lesser(other.start, own.end));
                    append(next, own.during(now, end));
                    now = end;
                    continue;
                };
                let end = lesser(own.end, other.end);
                let mut above = other.at(now) - lowered - own.at(now);
                let noise = NOISE * (own.joules.abs() + (own.watts * now).abs());
                if own.watts == other.watts && above > 0.0 && lowered + above <= allowance + noise {
                    (lowered, above) = (lowered + above, 0.0);
                }
                let above_at_end = above + (other.watts - own.watts) * (end - now);
                let (from, to) = match (above > 0.0, above_at_end > 0.0) {
                    (true, true) => (end, end),
                    (false, false) => (now, end),
                    (true, false) => (own.crossing(&other, above, now, end), end),
                    (false, true) => (now, own.crossing(&other, above, now, end)),
                };
                append(next, own.during(now, from));
                if from < to {
                    let history = extend(other.history);
                    append(next, Facet { joules: other.joules - lowered, history, ..other }.during(from, to));
                }
                append(next, own.during(to, end));
                now = end;
            }
        }
        if !next.is_empty() {
            swap(&mut self.facets, next);
        }
    }
}

/// The function after a rest in `state` that ends by `until`, wherever that can be below `facets`.
fn rest(facets: &[Facet], paces: &Paces, state: SleepState, until: f64, rested: &mut Vec<Facet>) {
    let (watts, corner) = (state.power, paces.corner_at(state.power) as u32);
    rested.clear();
    let mut add = |facet: Facet| {
        let (start, end) = (facet.start + state.time, lesser(facet.end + state.time, until));
        append(
            rested,
            Facet { start, end, joules: facet.joules + state.energy + watts * state.time, ..facet },
        );
    };
    // The best rest so far, as if it took no time and energy to wake.
    let mut best = Facet { watts, corner, ..facets[0] };
    for facet in facets {
        let noise = NOISE * (facet.joules.abs() + (watts * facet.start).abs());
        let above = facet.joules - best.at(facet.start);
        if facet.watts >= watts {
            if above < -noise {
                add(Facet { end: facet.start, ..best });
                best = Facet { watts, corner, ..*facet };
            }
        } else if facet.at(facet.end) < best.at(facet.end) - noise {
            // Time is cheaper here than asleep, so the rest is as short as it can be.
            let from = best.crossing(facet, above, facet.start, facet.end);
            add(Facet { end: from, ..best });
            if state.time > 0.0 {
                add(facet.during(from, facet.end));
            }
            best = Facet { watts, corner, ..facet.during(facet.end, until) };
        }
    }
    add(Facet { end: until, ..best });
}
