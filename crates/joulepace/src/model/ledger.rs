//! The one place that turns running and idling into joules, for plans, curves and policies.
//!
//! Every entry is at least 0, and none is ever taken out again. Idle power can exceed running power
//! by many orders of magnitude, so energy that was counted "above idling" would lose its digits.

use std::ops::{Add, Range};

use super::power::PowerModel;
use super::sleep::SleepState;
use crate::numeric::{Sum, earlier, tick};

/// Which cores are paid for, and for how long.
#[derive(Clone, Copy)]
pub(crate) struct Ledger<'m> {
    pub(crate) power: &'m PowerModel,
    pub(super) sleep: &'m [SleepState],
    pub(super) cores: f64,
    pub(super) origin: f64,
    pub(super) horizon: Option<f64>,
}

/// Energy, and the core-seconds that it pays for. All other time is idle.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cost {
    energy: Sum,
    busy: Sum,
    /// The part of `busy` that is work divided by speed, and so rounded. The rest is exact.
    rounded: f64,
}

impl Cost {
    /// `joules` for all of `span`, however it is used.
    #[inline]
    pub(crate) fn over(span: Range<f64>, joules: impl Into<Sum>) -> Self {
        Self { energy: joules.into(), busy: Sum::from(span.end) + -span.start, rounded: 0.0 }
    }

    /// `joules` for running that takes `seconds`.
    #[inline]
    pub(crate) fn lasting(seconds: f64, joules: f64) -> Self {
        Self { energy: joules.into(), busy: seconds.into(), rounded: seconds }
    }
}

impl Add for Cost {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        let Self { energy, busy, rounded } = self;
        Self { energy: energy + other.energy, busy: busy + other.busy, rounded: rounded + other.rounded }
    }
}

impl<'m> Ledger<'m> {
    /// One core that is paid for throughout `span`.
    pub(crate) fn of_core(power: &'m PowerModel, span: Range<f64>) -> Self {
        Self { power, sleep: &[], cores: 1.0, origin: span.start, horizon: Some(span.end) }
    }

    /// The joules of `work` at a mean `speed`, with any idling that this mean includes.
    #[inline]
    pub(crate) fn work(self, work: f64, speed: f64) -> f64 {
        work * self.power.energy_per_work(speed)
    }

    /// The same for `seconds`. Only rounding can put a plan's `speed` above the top.
    #[inline(always)]
    pub(crate) fn seconds(self, seconds: f64, speed: f64) -> f64 {
        seconds * self.power.mean_power(if speed < self.power.top() { speed } else { self.power.top() })
    }

    /// Turns each of a plan's mean `speeds` into watts.
    #[inline]
    pub(crate) fn to_watts(self, speeds: &mut [f64]) {
        speeds.iter_mut().for_each(|speed| *speed = earlier(*speed, self.power.top()));
        self.power.to_mean_powers(speeds);
    }

    /// The joules of each of `works` at its mean speed, in all. It overwrites them.
    #[inline]
    pub(crate) fn all_work(self, works: &mut [f64], speeds: &[f64]) -> Sum {
        for (work, &speed) in works.iter_mut().zip(speeds) {
            *work = self.work(*work, speed);
        }
        Sum::of(works)
    }

    /// `work` at the nearest speed to `ideal_speed` that is worth running at.
    #[inline]
    pub(crate) fn running(self, work: f64, ideal_speed: f64) -> Cost {
        let speed = self.power.running_speed(ideal_speed);
        Cost::lasting(work / speed, self.work(work, speed))
    }

    /// `joules` for all of some `spans`, each a start and an end. Their time counts only against idling.
    #[inline]
    pub(crate) fn over_spans(self, spans: &[[f64; 2]], joules: Sum) -> Cost {
        let spans = if self.power.idle() > 0.0 { spans } else { &[] };
        let busy = spans.iter().fold(Sum::default(), |busy, &[start, end]| busy + (Sum::from(end) + -start));
        Cost { energy: joules, busy, rounded: 0.0 }
    }

    /// No idle power costs nothing, even for ever.
    #[inline]
    pub(crate) fn idling(self, core_seconds: f64) -> f64 {
        if self.power.idle() > 0.0 { self.power.idle() * core_seconds } else { 0.0 }
    }

    /// The least joules for one core's `gap`, and the sleep state that it is spent in, if any.
    #[inline]
    pub(crate) fn resting(self, gap: Range<f64>) -> (f64, Option<u8>) {
        let (seconds, rounding) = (gap.end - gap.start, 4.0 * tick(self.origin, gap.end));
        let fitting = self.sleep.iter().zip(0..).filter(|(state, _)| state.time <= seconds + rounding);
        let asleep = fitting.map(|(state, place)| (state.power * seconds + state.energy, Some(place)));
        asleep.fold((self.idling(seconds), None), |best, next| if next.0 < best.0 { next } else { best })
    }

    /// The energy of all cores from `finish` to the horizon.
    #[inline]
    pub(crate) fn after(self, finish: f64) -> f64 {
        self.horizon.map_or(0.0, |horizon| self.idling(self.cores * (horizon - finish).max(0.0)))
    }

    /// What [`after`](Self::after) falls by for each second that the finish is later.
    pub(crate) fn power_after(self) -> f64 {
        self.horizon.map_or(0.0, |_| self.idling(self.cores))
    }

    /// All the energy of a schedule that never sleeps, whose running comes to `cost` and ends at `finish`.
    pub(crate) fn total(self, cost: Cost, finish: Sum) -> f64 {
        let end = self.horizon.map_or(finish, |horizon| finish.at_least(horizon));
        let idle = (end + -self.origin).times(self.cores).since(cost.busy);
        // Rounding is no idling; nor is the NaN of a schedule that never ends.
        let rounding = tick(cost.rounded, 0.0) + 2.0 * self.cores * end.since(end.value()).abs();
        cost.energy.value() + self.idling(if idle > rounding { idle } else { 0.0 })
    }
}
