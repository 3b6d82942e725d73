//! The lowest offer at which some slots hold some work: what the [splitting](crate::shape::Splitter) asks.
//!
//! The slots' room rises with the offer: in steps where a straight part of an envelope joins in, and
//! smoothly along a law's curve. So halve the steps first, and then search between the two that are left.
//!
//! All slots that tie take the same share of their step. To fill the earliest first would split only a few
//! jobs off a long group in each round, so that choice is left until the offers are known.

use std::cell::Cell;
use std::ops::Range;

use super::supply::{Offer, Supply};
use crate::numeric::{Sum, between, first_where, tick};
use crate::shape::{Claim, Market};

/// A power law takes two or three probes, and others about eight. After this many, halving takes over.
const SECANT_PROBES: usize = 24;

/// Time at one price of a joule.
#[derive(Clone, Copy)]
pub(super) struct Hours {
    pub(super) price: f64,
    pub(super) seconds: f64,
}

/// An offer, and the share that is taken of the room that ties at it.
#[derive(Clone, Copy)]
pub(super) struct Bid {
    pub(super) offer: Offer,
    share: f64,
}

impl Bid {
    pub(super) const LOWEST: Self = Self { offer: Offer::LOWEST, share: 0.0 };
}

pub(super) struct WorkMarket<'s> {
    supply: &'s Supply<'s>,
    /// The slots of the group at hand, joined where neighbours have one price.
    hours: Vec<Hours>,
    asks: Vec<Offer>,
    /// The last price that was asked about at the latest level, and its speed.
    recent: Cell<(f64, f64)>,
}

impl<'s> WorkMarket<'s> {
    pub(super) fn new(supply: &'s Supply<'s>) -> Self {
        Self { supply, hours: Vec::new(), asks: Vec::new(), recent: Cell::new((f64::NAN, 0.0)) }
    }

    fn total_room(&self, offer: Offer) -> f64 {
        let rooms = self.hours.iter().map(|hours| hours.seconds * self.supply.speed(hours.price, offer));
        rooms.sum::<Sum>().value()
    }

    /// Narrows `low` and `high` until no step lies between them, and `high` holds `work` if any offer does.
    fn halve_steps(&mut self, mut low: Offer, mut high: Offer, work: f64) -> (Offer, Offer) {
        let mut asks = std::mem::take(&mut self.asks);
        asks.clear();
        for hours in &self.hours {
            asks.extend(self.supply.asks(hours.price).filter(|&ask| low < ask && ask < high));
            if hours.price == 0.0 && self.supply.has_curve {
                // The whole curve lies between these two.
                let ends = [Offer { cost: 0.0, ..Offer::LOWEST }, Offer::paying(0.0)];
                asks.extend(ends.into_iter().filter(|&ask| low < ask && ask < high));
            }
        }
        while !asks.is_empty() {
            let half = asks.len() / 2;
            let middle = *asks.select_nth_unstable_by_key(half, |ask| ask.rank()).1;
            *(if self.total_room(middle) >= work { &mut high } else { &mut low }) = middle;
            asks.retain(|&ask| low < ask && ask < high);
        }
        self.asks = asks;
        (low, high)
    }

    /// The offer above `low` and up to `high` that just holds `work`, where only curves add room.
    fn along_curves(&self, low: Offer, high: Offer, work: f64) -> Offer {
        let seconds: f64 = self.hours.iter().map(|hours| hours.seconds).sum();
        let slope = self.supply.power.price(work / seconds);
        if low.cost == high.cost {
            let offer = |energy| Offer { energy, ..high };
            let room = |energy| self.total_room(offer(energy));
            return offer(just_holding(work, low.energy.next_up()..high.energy, slope, room));
        }
        let price = self.hours.iter().map(|hours| hours.price.abs() * (hours.seconds / seconds)).sum::<f64>();
        let room = |cost| self.total_room(Offer::paying(cost));
        let offer = Offer::paying(just_holding(work, low.cost..high.cost, price * slope, room));
        if offer < high { offer } else { high }
    }
}

impl Market for WorkMarket<'_> {
    type Slot = Hours;
    type Level = Bid;

    const LEVELS: Range<Bid> = Bid::LOWEST..Bid { offer: Offer::paying(f64::INFINITY), share: 1.0 };

    #[inline]
    fn room(&self, Hours { price, seconds }: Hours, Bid { offer, share }: Bid, margin: f64) -> f64 {
        if self.recent.get().0 != price {
            let [slow, fast] = [offer.below(), offer].map(|offer| self.supply.speed(price, offer));
            self.recent.set((price, if share > 0.0 { between(slow, fast, share) } else { slow }));
        }
        seconds * (self.recent.get().1 * (1.0 + margin))
    }

    fn level(&mut self, claims: &[Claim], slots: &[Hours], within: Range<Bid>, _: Bid) -> Bid {
        self.recent.set((f64::NAN, 0.0));
        let (least, most) = (within.start.offer, within.end.offer);
        if least == most {
            // Only the shares are still open, and they are not kept.
            return Bid { offer: most, share: 1.0 };
        }
        self.hours.clear();
        join(slots.iter().copied(), &mut self.hours);
        let ceilings = self.hours.iter().map(|hours| self.supply.ceiling(hours.price));
        let ceiling = ceilings.fold(least, |highest, next| if next > highest { next } else { highest });
        let work = Claim::total_work(claims);
        let (low, mut offer) =
            self.halve_steps(least.below(), if ceiling < most { ceiling } else { most }, work);
        let mut sure = self.total_room(offer.below());
        if self.supply.has_curve && sure > work {
            offer = self.along_curves(low, offer, work);
            sure = self.total_room(offer.below());
        }
        let tied = self.total_room(offer) - sure;
        Bid { offer, share: if tied > 0.0 { ((work - sure) / tied).clamp(0.0, 1.0) } else { 1.0 } }
    }

    #[inline]
    fn stack(&self, alike: impl Iterator<Item = Hours>, onto: &mut Vec<Hours>) {
        join(alike, onto);
    }
}

/// Adds `slots`, with neighbours of one price as one.
#[inline]
fn join(mut slots: impl Iterator<Item = Hours>, onto: &mut Vec<Hours>) {
    let Some(first) = slots.next() else { return };
    let (mut price, mut seconds) = (first.price, Sum::from(first.seconds));
    for slot in slots {
        if slot.price == price {
            seconds += slot.seconds;
        } else {
            onto.push(Hours { price, seconds: seconds.value() });
            (price, seconds) = (slot.price, slot.seconds.into());
        }
    }
    onto.push(Hours { price, seconds: seconds.value() });
}

/// Where a rising `room` reaches `work`: to rounding, or else the first float at which it does. The ends of
/// `range` count. It takes secants between logarithms, where a power law is a straight line.
fn just_holding(work: f64, range: Range<f64>, guess: f64, room: impl Fn(f64) -> f64) -> f64 {
    let (Range { start: mut low, end: mut high }, rounding) = (range, tick(work, 0.0));
    let (mut probe, mut before) = (guess, None);
    for _ in 0..SECANT_PROBES {
        if !(low.max(0.0) < probe && probe < high) {
            probe = match (low > 0.0, high.is_finite()) {
                (true, true) => low.sqrt() * high.sqrt(),
                (true, false) => low * 16.0,
                (false, _) => (high / 16.0).min(f64::MAX),
            };
            if !(low.max(0.0) < probe && probe < high) {
                break;
            }
        }
        let held = room(probe);
        if (work..=work + 2.0 * rounding).contains(&held) {
            return probe;
        }
        *(if held < work { &mut low } else { &mut high }) = probe;
        let exponent = before.map_or(2.0, |(at, then): (f64, f64)| (probe / at).ln() / (held / then).ln());
        before = Some((probe, held));
        probe *= ((work + rounding) / held).powf(exponent);
    }
    first_where(low, high, |probe| room(probe) >= work)
}
