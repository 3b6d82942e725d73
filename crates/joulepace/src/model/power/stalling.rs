//! The best speed on a law, for a job that stalls and has to pay for its time.
//!
//! A unit of work takes 1 / s + `stall` seconds, and each costs the power above the law's least, plus a
//! *stake*. The product is least where `P'(s) s (1 + stall s) - (P(s) - least)` equals the stake. That
//! rises with the speed, nearly as a power of it, so Newton's method on logarithms needs a step or two.

use std::f64::consts::LN_2;

use super::law::{Law, onto_corner};
use super::{Form, PowerModel};

/// After a step this short, relatively, the error is about its square.
pub(crate) const LAST_STEP: f64 = 1e-6;

/// A search that has taken this many steps halves its bracket at every other one.
pub(crate) const FREE_STEPS: u32 = 10;

/// Beside a custom function's corner a short step proves nothing, so its stake must be this near, too.
const SAME_STAKE: f64 = 1e-10;

/// The relative step from which a custom function's bend is taken.
const BEND_STEP: f64 = 1e-4;

/// A law, as jobs with stalls see it.
#[derive(Clone, Copy)]
pub(crate) struct StallingLaw<'m> {
    law: &'m Law,
    /// The least of the law's power, without and with the static part.
    least: f64,
    pub(crate) least_power: f64,
    /// No lower speed is allowed, or draws less.
    pub(crate) slowest: f64,
    pub(crate) top: f64,
}

impl PowerModel {
    /// `None` for a table.
    pub(crate) fn stalling_law(&self) -> Option<StallingLaw<'_>> {
        let Form::Law(law) = &self.form else { return None };
        let lowest = law.speed_of_slope(0.0).min(self.top);
        let least = law.power(lowest);
        let slowest = self.speed_in_range(lowest);
        Some(StallingLaw { law, least, least_power: self.static_power + least, slowest, top: self.top })
    }
}

impl StallingLaw<'_> {
    /// The power at `speed`, less [`least_power`](Self::least_power).
    #[inline]
    pub(crate) fn power_above_least(&self, speed: f64) -> f64 {
        self.law.power(speed) - self.least
    }

    /// The stake at which `speed` is best, and its slope against the logarithm of the speed.
    #[inline(always)]
    pub(crate) fn stake(&self, speed: f64, stall: f64) -> (f64, f64) {
        let stalling = stall * speed;
        match *self.law {
            Law::Power { alpha, .. } => {
                let power = self.law.power(speed);
                (
                    power * (alpha - 1.0 + alpha * stalling),
                    power * alpha * (alpha - 1.0 + (alpha + 1.0) * stalling),
                )
            }
            Law::Radio { bandwidth, noise } => {
                let z = speed / bandwidth * LN_2;
                let grown = z.exp_m1();
                let rise = z * (grown + 1.0);
                // The series keeps the digits that the difference would lose.
                let series = || z * z * (1.0 / 2.0 + z * (1.0 / 3.0 + z * (1.0 / 8.0 + z / 30.0)));
                let unstalled = if z < 1e-3 { series() } else { rise - grown };
                (noise * (unstalled + rise * stalling), noise * rise * (z + (z + 2.0) * stalling))
            }
            Law::Custom { .. } => {
                let at = |speed: f64| {
                    self.law.slope(speed) * speed * (1.0 + stall * speed) - self.power_above_least(speed)
                };
                let stake = at(speed);
                (stake, (stake - at(speed * (1.0 - BEND_STEP))) / BEND_STEP)
            }
        }
    }

    /// The best speed at `stake`, and the share by which it grows for each share more of stake. The search
    /// starts at `guess`.
    #[inline]
    pub(crate) fn speed_at(&self, stake: f64, stall: f64, guess: f64) -> (f64, f64) {
        if stake <= 0.0 {
            return (self.slowest, 0.0);
        }
        let found = self.root(stake, stall, guess);
        let Law::Custom { top_speed, .. } = *self.law else { return found };
        let cost = |speed: f64| (self.power_above_least(speed) + stake) * (speed.recip() + stall);
        match onto_corner(found.0, top_speed, cost).clamp(self.slowest, self.top) {
            corner if corner != found.0 => (corner, 0.0),
            _ => found,
        }
    }

    #[inline(always)]
    fn root(&self, stake: f64, stall: f64, guess: f64) -> (f64, f64) {
        let is_smooth = !matches!(self.law, Law::Custom { .. });
        let (mut low, mut high) = (self.slowest, self.top);
        let (mut speed, mut steps) = (guess.max(low).min(high), 0);
        loop {
            let (found, slope) = self.stake(speed, stall);
            if found < stake && speed >= self.top || found >= stake && speed <= self.slowest {
                return (speed, 0.0);
            }
            *(if found < stake { &mut low } else { &mut high }) = speed;
            let response = found / slope;
            let factor = if response > 0.0 { raised(stake / found, response) } else { f64::NAN };
            let next = (speed * factor).clamp(self.slowest, self.top);
            if (factor - 1.0).abs() < LAST_STEP && (is_smooth || (stake / found - 1.0).abs() < SAME_STAKE) {
                return (next, response);
            }
            steps += 1;
            let is_trusted = next != speed && next.is_normal() && (steps < FREE_STEPS || steps % 2 == 0);
            speed = if is_trusted && (low..=high).contains(&next) { next } else { halfway(low, high) };
            if halfway(low, high) <= low * (1.0 + 1e-14) {
                return (high, 0.0);
            }
        }
    }
}

/// About `ratio` to the power of `exponent`: near 1, where it matters, it is right to the second order.
#[inline(always)]
pub(crate) fn raised(ratio: f64, exponent: f64) -> f64 {
    match ratio - 1.0 {
        step if step.abs() < 0.5 && exponent <= 1.0 => {
            1.0 + exponent * step / (1.0 + (1.0 - exponent) * step / 2.0)
        }
        _ => ratio.powf(exponent),
    }
}

/// The middle one of the floats from `low` to `high`, which are not negative.
#[inline]
pub(crate) fn halfway(low: f64, high: f64) -> f64 {
    f64::from_bits(low.abs().to_bits().midpoint(high.abs().to_bits()))
}
