//! How a core weighs a cell when it looks for the amounts nearest to an aim.

use std::ops::Range;

use crate::shape::{Claim, Market};

/// A cell whose work rises with the price in a straight line, from 0 to `most`.
#[derive(Clone, Copy)]
pub(super) struct Ramp {
    pub(super) base: f64,
    pub(super) slope: f64,
    pub(super) most: f64,
}

/// A level is a price of work.
pub(super) struct Ramps;

impl Market for Ramps {
    type Slot = Ramp;
    type Level = f64;

    const LEVELS: Range<f64> = f64::NEG_INFINITY..f64::INFINITY;

    #[inline]
    fn room(&self, ramp: Ramp, price: f64, margin: f64) -> f64 {
        let rise = ramp.slope * price;
        (ramp.base + rise + margin * (ramp.base.abs() + rise.abs())).max(0.0).min(ramp.most * (1.0 + margin))
    }

    /// Newton's method, which is exact once the same ramps are rising; halving where it strays.
    fn level(&mut self, claims: &[Claim], ramps: &[Ramp], within: Range<f64>, near: f64) -> f64 {
        let work = Claim::total_work(claims);
        let Range { start: mut low, end: mut high } = within;
        let (mut price, mut is_bounded) = (near.max(low).min(high), false);
        for _ in 0..100 {
            let (mut done, mut slope, mut size) = (0.0, 0.0, work);
            for ramp in ramps {
                let room = ramp.base + ramp.slope * price;
                let is_rising = 0.0 < room && room < ramp.most;
                done += if room < ramp.most { if room > 0.0 { room } else { 0.0 } } else { ramp.most };
                slope += if is_rising { ramp.slope } else { 0.0 };
                size += if is_rising { ramp.base.abs() } else { 0.0 };
            }
            let next = price + (work - done) / slope;
            if (work - done).abs() <= 1e-14 * size {
                return if slope > 0.0 { next.max(low).min(high) } else { price };
            }
            *(if done < work { &mut low } else { &mut high }) = price;
            if low < next && next < high {
                price = next;
                continue;
            }
            if !std::mem::replace(&mut is_bounded, true) {
                let prices = |room: fn(&Ramp, f64) -> f64| {
                    ramps.iter().map(move |ramp| (room(ramp, work) - ramp.base) / ramp.slope)
                };
                high = high.min(prices(|ramp, work| ramp.most.min(work)).fold(low, f64::max));
                low = low.max(prices(|_, _| 0.0).fold(high, f64::min));
                if ramps.iter().map(|ramp| ramp.most).sum::<f64>() <= work {
                    break;
                }
            }
            price = f64::midpoint(low, high);
            if price <= low || price >= high {
                break;
            }
        }
        high
    }

    #[inline]
    fn stack(&self, alike: impl Iterator<Item = Ramp>, onto: &mut Vec<Ramp>) {
        onto.extend(alike);
    }
}
