//! From each job's offer to its work in each slot.
//!
//! A slot works for the highest offer among its open windows, so the jobs of one offer have their slots to
//! themselves. Each of these slots must do what it would for a lower offer, and may do what ties. Any such
//! choice has the same cost and energy. The earliest is found backwards in time: a slot does only what it
//! must, or what the slots before it could not, and gives that to the jobs that were released last.

use std::collections::BinaryHeap;
use std::ops::Range;

use super::backlog::Backlog;
use super::supply::{Offer, Supply};
use crate::numeric::{Sum, tick};
use crate::shape::Claim;

/// Rounding may take this share off a job's work, or add it to a slot's room, so as to make no slivers.
const SLIVER: f64 = 1e-12;

/// A slot with less room than this has none: its speed would have lost its digits.
const LEAST_ROOM: f64 = 1e-280;

/// Time in which the same windows are open, at one price of a joule.
#[derive(Clone, Copy)]
pub(super) struct PricedSlot {
    pub(super) start: f64,
    pub(super) end: f64,
    pub(super) price: f64,
    /// The highest among the open windows.
    pub(super) offer: Offer,
}

impl PricedSlot {
    #[inline]
    pub(super) fn seconds(&self) -> f64 {
        self.end - self.start
    }
}

/// One job's work in one slot.
#[derive(Clone, Copy)]
pub(super) struct Portion {
    slot: u32,
    pub(super) job: u32,
    pub(super) work: f64,
}

pub(super) struct Allotment {
    pub(super) slots: Vec<PricedSlot>,
    /// In order of time.
    portions: Vec<Portion>,
}

impl Allotment {
    /// `claims` and `offers` are in release order.
    pub(super) fn new(
        supply: &Supply<'_>,
        slots: Vec<PricedSlot>,
        claims: &[Claim],
        offers: &[Offer],
    ) -> Self {
        let mut next_free: Vec<u32> = (0..=slots.len() as u32).collect();
        let mut allotment = Self { portions: Vec::with_capacity(slots.len()), slots };
        let offer_of = |claim: &Claim| offers[claim.job as usize];
        let mut runs: Vec<&[Claim]> = claims.chunk_by(|a, b| offer_of(a) == offer_of(b)).collect();
        runs.sort_by_cached_key(|run| std::cmp::Reverse(offer_of(&run[0]).rank()));
        let mut tier = Tier::default();
        for runs in runs.chunk_by(|a, b| offer_of(&a[0]) == offer_of(&b[0])) {
            let (offer, mut speeds) = (offer_of(&runs[0][0]), (f64::NAN, [0.0; 2]));
            for claim in runs.iter().copied().flatten() {
                let mut index = free_from(&mut next_free, claim.first);
                while index < claim.end {
                    let slot = &mut allotment.slots[index as usize];
                    (slot.offer, next_free[index as usize]) = (offer, index + 1);
                    if speeds.0 != slot.price {
                        speeds =
                            (slot.price, [offer.below(), offer].map(|offer| supply.speed(slot.price, offer)));
                    }
                    tier.add_slot(index, slot, speeds.1);
                    index = free_from(&mut next_free, index + 1);
                }
                tier.add_job(claim, &mut allotment.portions);
            }
            tier.serve(&mut allotment.portions);
        }
        allotment.portions.sort_by_key(|portion| portion.slot);
        allotment
    }

    pub(super) fn by_slot(&self) -> impl Iterator<Item = (&PricedSlot, &[Portion])> {
        let mut rest = &self.portions[..];
        self.slots.iter().zip(0..).map(move |(slot, index)| {
            let own;
            (own, rest) = rest.split_at(rest.iter().take_while(|portion| portion.slot == index).count());
            (slot, own)
        })
    }
}

/// Union-find with path halving.
#[inline]
fn free_from(next_free: &mut [u32], mut slot: u32) -> u32 {
    while next_free[slot as usize] != slot {
        next_free[slot as usize] = next_free[next_free[slot as usize] as usize];
        slot = next_free[slot as usize];
    }
    slot
}

/// The work that a slot must do, may do, and could be stretched to by rounding.
struct Opening {
    slot: u32,
    least: f64,
    most: f64,
    stretched: f64,
}

/// A job that is being served.
struct Customer {
    job: u32,
    openings: Range<usize>,
    left: Sum,
    /// What it may still give up, where rounding leaves a sliver or overfills a slot.
    spare: f64,
}

/// The jobs of one offer, and those of their slots that have room.
#[derive(Default)]
struct Tier {
    openings: Vec<Opening>,
    /// How many openings lie before the latest release.
    passed: usize,
    customers: Vec<Customer>,
    backlog: Backlog,
    /// The end of each customer's openings, and its place.
    by_end: Vec<(u32, u32)>,
    /// Places in `customers`, which is in order of their openings.
    waiting: BinaryHeap<u32>,
}

impl Tier {
    fn add_slot(&mut self, index: u32, slot: &PricedSlot, [slow, fast]: [f64; 2]) {
        let (least, most) = (slow.min(fast) * slot.seconds(), fast * slot.seconds());
        if most > LEAST_ROOM {
            let stretched = most * (1.0 + SLIVER) + fast * tick(slot.start, slot.end);
            self.openings.push(Opening { slot: index, least, most, stretched });
        }
    }

    /// Adds a job whose slots have been added.
    fn add_job(&mut self, &Claim { first, end, job, work }: &Claim, portions: &mut Vec<Portion>) {
        self.passed += self.openings[self.passed..].iter().take_while(|own| own.slot < first).count();
        let start = self.passed;
        let end = match self.openings.last() {
            Some(last) if last.slot >= end => {
                start + self.openings[start..].partition_point(|own| own.slot < end)
            }
            _ => self.openings.len(),
        };
        match start < end {
            true => self.customers.push(Customer {
                job,
                openings: start..end,
                left: work.into(),
                spare: SLIVER * work,
            }),
            // Its work is lost in the rounding of the others'.
            false => portions.push(Portion { slot: first, job, work }),
        }
    }

    /// Adds the portions, and leaves the tier empty.
    fn serve(&mut self, portions: &mut Vec<Portion>) {
        let Self { openings, passed, customers, backlog, by_end, waiting } = self;
        customers.sort_by_key(|customer| (customer.openings.start, customer.openings.end));
        let released = customers.iter().map(|customer| (customer.openings.start, customer.left.value()));
        backlog.reset(openings.iter().map(|opening| opening.most), released);
        by_end.clear();
        by_end
            .extend(customers.iter().zip(0..).map(|(customer, place)| (customer.openings.end as u32, place)));
        by_end.sort_unstable_by_key(|&(end, _)| end);
        let known = portions.len();
        for (index, opening) in openings.iter().enumerate().rev() {
            while let Some((_, place)) = by_end.pop_if(|(end, _)| *end as usize > index) {
                waiting.push(place);
            }
            let bulk = 0.5 * if opening.least > 0.0 { opening.least } else { opening.most };
            let mut taken = Sum::default();
            while let Some(&place) = waiting.peek() {
                let customer = &mut customers[place as usize];
                let (whole, is_last_chance) = (customer.left.value(), customer.openings.start == index);
                // The backlog is asked anew for each job, so that a large one's rounding stays with it.
                let owed = -taken.since(opening.least);
                let needed =
                    if owed >= whole && opening.least < opening.most { owed } else { backlog.at(index) };
                let given_up = (needed + taken.since(opening.most)).min(customer.spare).min(whole).max(0.0);
                let (left, free) =
                    (whole - given_up, owed.max(needed - given_up).min(-taken.since(opening.stretched)));
                if !is_last_chance && free <= 0.0 {
                    break;
                }
                customer.spare -= given_up;
                let is_done = is_last_chance || left <= free + customer.spare;
                let work = if is_done { free.max(left - customer.spare).min(left) } else { free };
                if work <= customer.spare && work < bulk {
                    customer.spare -= work.max(0.0);
                } else {
                    portions.push(Portion { slot: opening.slot, job: customer.job, work });
                }
                backlog.remove(customer.openings.start, if is_done { whole } else { work + given_up });
                (customer.left, taken) = (customer.left + -work + -given_up, taken + work);
                if !is_done {
                    break;
                }
                waiting.pop();
            }
        }
        portions[known..].reverse();
        openings.clear();
        customers.clear();
        *passed = 0;
    }
}
