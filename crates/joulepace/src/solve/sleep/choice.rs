//! Where to sleep, and in which state, for work in a fixed order: a dynamic program.
//!
//! A sleep within an item can slide to its start at no cost, so sleeps lie between items. The program carries
//! the [`Outlay`] from item to item: wait, drop the times before the release, run, drop those after the due
//! time. Its value at the horizon is the least energy, and the history there names the sleeps.
//!
//! The function is never above the true one, so the value is a bound whatever is done to keep it short.

use std::ops::Range;

use super::convoy::{Convoy, Nap};
use super::outlay::Outlay;
use super::paces::Paces;
use crate::model::SleepState;
use crate::numeric::{Sum, tick};

/// Up to this many facets, nothing but rounding is given away.
const FEW_FACETS: usize = 48;

/// The share of a waking that is given away at twice as many. It grows with the square of the excess.
const THINNING: f64 = 1e-3;
const MOST_THINNING: f64 = 8e-3;

/// Only waking times lead to more facets than this. At eight times as many, they are ignored for one step.
const MANY_FACETS: usize = 1024;

/// The sleeps in order of time, and an energy that no plan for the convoy beats.
pub(super) struct Bedtimes {
    pub(super) naps: Vec<Nap>,
    pub(super) energy: f64,
}

/// The best sleeps in `states` for a `convoy` on a core that is paid for throughout `span`.
pub(super) fn choose(convoy: &Convoy, paces: &Paces, states: &[SleepState], span: &Range<f64>) -> Bedtimes {
    let (mut outlay, mut log) = (Outlay::new(NapLog::EMPTY), NapLog::default());
    let (mut spent, mut zero) = (Sum::default(), span.start);
    for item in 0..=convoy.len() {
        let until = convoy.due.get(item).copied().unwrap_or(span.end);
        if outlay.facets.len() > MANY_FACETS {
            outlay.join_histories();
        }
        let excess = outlay.facets.len().saturating_sub(FEW_FACETS) as f64 / FEW_FACETS as f64;
        let share = (1e-11 + THINNING * excess * excess).min(MOST_THINNING);
        // A waking time that just fits must not be lost to rounding.
        let excused =
            if outlay.facets.len() > 8 * MANY_FACETS { f64::INFINITY } else { tick(span.start, until) };
        let timed = |&state: &SleepState| SleepState {
            time: (binding_time(state, paces.idle) - excused).max(0.0),
            ..state
        };
        outlay.wait(paces, states.iter().map(timed), until - zero, share, |history, state| {
            log.extend(history, Nap { before: item as u32, state })
        });
        if let Some(&release) = convoy.release.get(item) {
            spent += outlay.open_at(release - zero);
            zero = release;
            outlay.run(paces, convoy.work[item], until - zero);
            log.tidy(&mut outlay);
        }
    }
    let (joules, history) = outlay.last();
    // On a steep table, values are small differences from the energy at top speed.
    let rounding = 2.0 * tick(Sum::of(&convoy.work).value() * paces.corners[0].joules, 0.0);
    Bedtimes { naps: log.read(history), energy: (spent + joules).value() - rounding }
}

/// The waking time, or 0 if no shorter sleep would pay anyway.
pub(super) fn binding_time(state: SleepState, idle: f64) -> f64 {
    if state.time * (idle - state.power) > state.energy { state.time } else { 0.0 }
}

/// Histories that share their beginnings. Each is a sleep, and the place of the history before it.
#[derive(Default)]
struct NapLog {
    entries: Vec<(Nap, u32)>,
    /// How many were left by the last tidying.
    kept: usize,
}

impl NapLog {
    const EMPTY: u32 = u32::MAX;

    fn extend(&mut self, history: u32, nap: Nap) -> u32 {
        self.entries.push((nap, history));
        self.entries.len() as u32 - 1
    }

    fn read(&self, history: u32) -> Vec<Nap> {
        let entry = |place: u32| self.entries.get(place as usize);
        let newest_first = std::iter::successors(entry(history), |&&(_, before)| entry(before));
        let mut naps: Vec<Nap> = newest_first.map(|&(nap, _)| nap).collect();
        naps.reverse();
        naps
    }

    /// Forgets the histories that no facet has, once they are many.
    fn tidy(&mut self, outlay: &mut Outlay) {
        if self.entries.len() < 4 * self.kept + 4096 {
            return;
        }
        let mut places = vec![Self::EMPTY; self.entries.len()];
        for facet in &outlay.facets {
            let mut history = facet.history as usize;
            while places.get(history) == Some(&Self::EMPTY) {
                (places[history], history) = (0, self.entries[history].1 as usize);
            }
        }
        let moved =
            |places: &[u32], history: u32| places.get(history as usize).copied().unwrap_or(Self::EMPTY);
        self.kept = 0;
        for old in 0..places.len() {
            if places[old] != Self::EMPTY {
                let (nap, before) = self.entries[old];
                (self.entries[self.kept], places[old]) = ((nap, moved(&places, before)), self.kept as u32);
                self.kept += 1;
            }
        }
        self.entries.truncate(self.kept);
        outlay.facets.iter_mut().for_each(|facet| facet.history = moved(&places, facet.history));
    }
}
