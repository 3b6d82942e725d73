//! Any windows: the optimum of Yao, Demers and Shenker, by [splitting](super::split) at speeds.
//!
//! Releases and deadlines cut time into slots, and a slot does its length times the speed. Slots are
//! dropped or added together, never subtracted, so short windows keep their digits.

use std::ops::Range;

use super::market::{Claim, Market, stack_seconds};
use super::split::Splitter;
use crate::model::Windows;
use crate::numeric::Sum;

/// A slot is its seconds, and a level is a speed.
struct Speeds;

impl Market for Speeds {
    type Slot = f64;
    type Level = f64;

    const LEVELS: Range<f64> = 0.0..f64::INFINITY;

    #[inline]
    fn room(&self, seconds: f64, speed: f64, margin: f64) -> f64 {
        seconds * (speed * (1.0 + margin))
    }

    #[inline]
    fn level(&mut self, claims: &[Claim], slots: &[f64], _: Range<f64>, _: f64) -> f64 {
        Claim::total_work(claims) / Sum::of(slots).value()
    }

    #[inline]
    fn stack(&self, alike: impl Iterator<Item = f64>, onto: &mut Vec<f64>) {
        stack_seconds(alike, onto);
    }
}

/// Each job's ideal speed; 0 for a job that is never due.
pub(super) fn speeds(windows: Windows<'_>) -> Vec<f64> {
    let mut splitter = Splitter::new(Speeds);
    splitter.fill(windows, |span, slots| slots.push(span.end - span.start));
    let mut speeds = vec![0.0; windows.len()];
    splitter.solve_side_by_side(&mut speeds, || Speeds);
    speeds
}
