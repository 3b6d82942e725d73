//! What the [splitter](super::split) needs to know of a problem.

use std::ops::Range;

use crate::numeric::Sum;

/// What a level means: a speed, the price of a unit of work, or that of a second.
pub(crate) trait Market {
    /// A stretch of one core's time.
    type Slot: Copy;
    type Level: Copy;

    /// All levels lie within these.
    const LEVELS: Range<Self::Level>;

    /// What `slot` holds at `level`, with a `margin` for rounding as a share of that.
    fn room(&self, slot: Self::Slot, level: Self::Level, margin: f64) -> f64;

    /// The room that a job takes at `level`, which [`level`](Self::level) has just given for its group.
    #[inline(always)]
    fn need(&self, claim: &Claim, _level: Self::Level) -> f64 {
        claim.work
    }

    /// The level at which `slots` just hold `claims`. It is known to be `within` a range, and may be `near`
    /// a value.
    fn level(
        &mut self,
        claims: &[Claim],
        slots: &[Self::Slot],
        within: Range<Self::Level>,
        near: Self::Level,
    ) -> Self::Level;

    /// Adds slots that no window tells apart, joined if they can be. They never become more.
    fn stack(&self, alike: impl Iterator<Item = Self::Slot>, onto: &mut Vec<Self::Slot>);
}

/// [`Market::stack`] for slots that are plain seconds: they join into one.
#[inline]
pub(crate) fn stack_seconds(alike: impl Iterator<Item = f64>, onto: &mut Vec<f64>) {
    let joined = alike.sum::<Sum>().value();
    if joined > 0.0 {
        onto.push(joined);
    }
}

/// A job and the slots that it may use.
#[derive(Clone, Copy)]
pub(crate) struct Claim {
    pub(crate) first: u32,
    pub(crate) end: u32,
    pub(crate) job: u32,
    pub(crate) work: f64,
}

impl Claim {
    #[inline]
    pub(crate) fn total_work(claims: &[Self]) -> f64 {
        claims.iter().map(|claim| claim.work).sum::<Sum>().value()
    }
}
