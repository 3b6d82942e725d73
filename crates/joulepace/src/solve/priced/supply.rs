//! How fast a slot runs, for its price and for what it is offered.
//!
//! At a mean speed, a slot costs its price times an envelope of the power model: the lower one, or at a
//! negative price the upper. Either way the cost is convex. Each straight part of the envelope asks a fixed
//! sum for a unit of work, and the slot takes all parts that ask no more than the offer.

use crate::model::PowerModel;
use crate::numeric::{Ordered, tick};

/// What one more unit of work may take. Energy decides only between equal costs, as at a price of 0.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) struct Offer {
    pub(super) cost: f64,
    pub(super) energy: f64,
}

impl Offer {
    pub(super) const LOWEST: Self = Self { cost: f64::NEG_INFINITY, energy: f64::NEG_INFINITY };

    /// The highest offer with this `cost`.
    pub(super) const fn paying(cost: f64) -> Self {
        Self { cost, energy: f64::INFINITY }
    }

    /// The next lower offer. What a slot does for one and not for the other is a *tie*.
    pub(super) fn below(self) -> Self {
        Self { energy: self.energy.next_down(), ..self }
    }

    pub(super) fn rank(self) -> (Ordered, Ordered) {
        (Ordered::new(self.cost), Ordered::new(self.energy))
    }
}

/// A corner of an envelope, and the slope that leads to it.
#[derive(Clone, Copy)]
pub(super) struct EnvelopeCorner {
    pub(super) speed: f64,
    power: f64,
    slope: f64,
}

impl EnvelopeCorner {
    #[inline]
    fn asks(&self, price: f64) -> Offer {
        Offer { cost: price * self.slope, energy: self.slope }
    }
}

/// One core's power model, as slots of any price see it.
pub(super) struct Supply<'m> {
    pub(super) power: &'m PowerModel,
    /// Both start at speed 0. A law's lower envelope goes on from its last corner as a curve.
    lower: Vec<EnvelopeCorner>,
    upper: Vec<EnvelopeCorner>,
    /// The speeds and powers among which a negative price chooses: a table's all, and a law's two ends.
    extremes: Vec<(f64, f64)>,
    pub(super) has_curve: bool,
}

impl<'m> Supply<'m> {
    pub(super) fn new(power: &'m PowerModel) -> Self {
        let point = |speed: f64| Some((speed, power.at(speed).filter(|_| speed.is_finite())?));
        let is_law = power.points().is_empty();
        let extremes: Vec<_> = match is_law {
            true => [power.speed_in_range(0.0), power.top()].into_iter().filter_map(point).collect(),
            false => power.points().iter().filter_map(|given| point(given.speed)).collect(),
        };
        let floor = point(power.floor());
        let lower = envelope(power.idle(), if is_law { floor.as_slice() } else { &extremes }, 1.0);
        let upper = envelope(power.idle(), &extremes, -1.0);
        Self { power, lower, upper, extremes, has_curve: is_law && power.floor() < power.top() }
    }

    #[inline]
    pub(super) fn corners(&self, price: f64) -> &[EnvelopeCorner] {
        if price < 0.0 { &self.upper } else { &self.lower }
    }

    /// Whether a mean `speed` is on a law's curve, so that it takes no mix of two corners.
    #[inline]
    pub(super) fn is_on_curve(&self, price: f64, speed: f64) -> bool {
        self.has_curve && price >= 0.0 && speed > self.power.floor()
    }

    /// Whether running at next to no speed is better than idling. A law's static power can make it so.
    pub(super) fn crawls(&self, price: f64) -> bool {
        self.corners(price)[0].power != self.power.idle()
    }

    /// What each straight part asks, in rising order.
    pub(super) fn asks(&self, price: f64) -> impl Iterator<Item = Offer> {
        self.corners(price)[1..].iter().map(move |corner| corner.asks(price))
    }

    /// An offer that gets top speed.
    pub(super) fn ceiling(&self, price: f64) -> Offer {
        let last = self.asks(price).last().unwrap_or(Offer::LOWEST);
        let on_curve = match price {
            _ if !self.has_curve || price < 0.0 => return last,
            0.0 => Offer::paying(0.0),
            // The division by the price must not round to just below the slope.
            _ => Offer::paying(price * self.power.price(self.power.top()).abs() * 2.0),
        };
        if on_curve > last { on_curve } else { last }
    }

    /// The mean speed of a slot for `offer`.
    #[inline]
    pub(super) fn speed(&self, price: f64, offer: Offer) -> f64 {
        let corners = self.corners(price);
        let taken = corners[1..].partition_point(|corner| corner.asks(price) <= offer);
        if !self.has_curve || price < 0.0 || taken + 1 < corners.len() {
            return corners[taken].speed;
        }
        match offer.cost {
            // A curve may have straight parts too. They tie between this cost and the float below it.
            cost if price > 0.0 && offer.energy < f64::INFINITY => {
                self.power.speed_at_price(cost.next_down() / price)
            }
            cost if price > 0.0 => self.power.speed_at_price(cost / price),
            0.0 => self.power.speed_at_price(offer.energy),
            ..0.0 => 0.0,
            _ => self.power.top(),
        }
    }

    /// The most that a second can earn beyond idling, when a unit of work is paid `pay`. It goes by the
    /// real points, so a fault in the envelopes cannot make a bound wrong.
    pub(super) fn surplus(&self, price: f64, pay: f64) -> f64 {
        let idle = self.power.idle();
        // A tie goes to the slower point: its rounding would add up over a long window.
        let better = |best: f64, &(speed, power): &(f64, f64)| match pay * speed - price * (power - idle) {
            earned if earned > best + tick(pay * speed, best) => earned,
            _ => best,
        };
        match price {
            ..0.0 => self.extremes.iter().fold(0.0, better),
            0.0 if pay > 0.0 => pay * self.power.top(),
            0.0 => 0.0,
            _ => price * (self.power.surplus(pay / price) + idle),
        }
    }
}

/// The lower envelope of idling and `points` if `side` is 1, or the upper if it is -1. Slopes differ by
/// more than rounding, so that they still do when multiplied by a price.
fn envelope(idle: f64, points: &[(f64, f64)], side: f64) -> Vec<EnvelopeCorner> {
    let mut corners = vec![EnvelopeCorner { speed: 0.0, power: idle, slope: 0.0 }];
    for &(speed, power) in points {
        let slope_from =
            |from: &EnvelopeCorner| ((power - from.power) / (speed - from.speed)).clamp(f64::MIN, f64::MAX);
        if speed == 0.0 && side * power < side * idle {
            corners[0].power = power;
        } else if speed > corners[corners.len() - 1].speed {
            while let [_, .., last] = &corners[..]
                && side * (slope_from(last) - last.slope) <= tick(last.slope, 0.0)
            {
                corners.pop();
            }
            corners.push(EnvelopeCorner { speed, power, slope: slope_from(&corners[corners.len() - 1]) });
        }
    }
    corners
}
