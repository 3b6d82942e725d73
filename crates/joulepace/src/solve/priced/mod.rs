//! The cheapest plan when the price of a joule varies over time (docs/price-method.md).
//!
//! Releases, deadlines and price changes cut time into *slots*. Offer a slot some money for each unit of
//! work, and it runs at the speed that earns it most (`supply`). Each job makes the lowest offer that gets
//! it done (`market`), and each slot works for the highest offer among its open windows (`allot`). That
//! leaves only the instants to write down (`writer`).
//!
//! The offers are also the proof. Whatever a slot does, it costs at least its pay less the most that it could
//! earn. So no schedule costs less than all the jobs' pay, less the most that each slot could earn.

mod allot;
mod backlog;
mod market;
mod supply;
mod writer;

use std::ops::Range;

use super::solution::{PROVEN, Solution};
use crate::error::{Error, Result};
use crate::message;
use crate::message::option;
use crate::model::{Lane, Price, Problem, Windows};
use crate::numeric::{Sum, tick};
use crate::shape::{Claim, Splitter};
use allot::{Allotment, PricedSlot};
use market::{Bid, Hours, WorkMarket};
use supply::{Offer, Supply};
use writer::Spending;

/// The cheapest plan within time limits that top speed meets, and a cost that no plan beats.
pub(crate) fn cheapest<'a>(problem: &Problem, lanes: &[Lane<'a>]) -> Result<(Solution<'a>, f64)> {
    let (Some(price), Some(horizon)) = (&problem.price, problem.horizon) else {
        unreachable!("this method is chosen for a price, which comes with a horizon")
    };
    let supply = Supply::new(problem.power());
    let (mut pieces, mut proof, mut spending) = (Vec::new(), CostProof::default(), Spending::default());
    for lane in lanes {
        let windows = problem.windows(&lane.jobs);
        let mut splitter = Splitter::new(WorkMarket::new(&supply));
        let (slots, claims) = cut(&mut splitter, windows, price);
        if problem.power().top_speed().is_none() && slots.iter().any(|slot| slot.price < 0.0) {
            let cause = " is negative while a job may run, so a faster plan would always earn more; set ";
            return Err(Error::invalid(message!(option("price"), cause, option("max_speed"))));
        }
        let mut bids = vec![Bid::LOWEST; windows.len()];
        splitter.solve_side_by_side(&mut bids, || WorkMarket::new(&supply));
        drop(splitter);
        let offers: Vec<Offer> = bids.into_iter().map(|bid| bid.offer).collect();
        if !offers.iter().all(|offer| offer.cost.is_finite()) {
            return Err(Error::out_of_range());
        }
        let allotment = Allotment::new(&supply, slots, &claims, &offers);
        proof.add(&supply, &allotment.slots, &claims, &offers);
        pieces.push(writer::pieces(&supply, windows, &allotment, &mut spending));
    }
    let solution = Solution::written(problem, lanes, pieces)?;
    let idle_power = problem.power().idle() * problem.cores() as f64;
    let idling = price.cut(problem.origin..horizon).map(|(span, price)| price * (span.end - span.start));
    let turnover = spending.turnover + idle_power * idling.map(f64::abs).sum::<f64>();
    let rounding = 2.0 * tick(proof.pay, 0.0);
    // Where the two meet, the plan's own figure is given, since its written instants are rounded.
    let bound = match spending.cost.since(proof.bound) <= PROVEN * turnover + rounding {
        true => solution.cost(problem),
        false => {
            Some((proof.bound + idle_power * price.of_a_watt(problem.origin..horizon)).value() - rounding)
        }
    };
    Ok((solution, bound.filter(|bound| bound.is_finite()).ok_or_else(Error::out_of_range)?))
}

/// Fills the splitter. Returns the slots in which a window is open, and the claims on them in release order.
fn cut(
    splitter: &mut Splitter<WorkMarket<'_>>,
    windows: Windows<'_>,
    price: &Price,
) -> (Vec<PricedSlot>, Vec<Claim>) {
    let (mut slots, mut released, mut open_until) = (Vec::new(), 0, f64::NEG_INFINITY);
    let (mut prices, mut step) =
        (price.cut(windows.release[0]..f64::INFINITY), (0.0..f64::NEG_INFINITY, 0.0));
    splitter.fill(windows, |Range { mut start, end }, hours| {
        while windows.release.get(released).is_some_and(|&release| release <= start) {
            (open_until, released) = (open_until.max(windows.due(released)), released + 1);
        }
        if start >= open_until {
            prices = price.cut(end..f64::INFINITY);
        }
        while start < end.min(open_until) {
            while step.0.end <= start {
                step = prices.next().expect("the last price has no end");
            }
            let slot = PricedSlot { start, end: end.min(step.0.end), price: step.1, offer: Offer::LOWEST };
            hours.push(Hours { price: slot.price, seconds: slot.seconds() });
            slots.push(slot);
            start = slot.end;
        }
    });
    let mut claims = splitter.claims.clone();
    splitter.claims.iter().for_each(|&claim| claims[claim.job as usize] = claim);
    (slots, claims)
}

/// A bound on the cost beyond idling, which holds whatever the offers are.
#[derive(Default)]
struct CostProof {
    bound: Sum,
    /// The jobs' pay with every term taken as positive. The bound's rounding goes by it.
    pay: f64,
}

impl CostProof {
    fn add(&mut self, supply: &Supply<'_>, slots: &[PricedSlot], claims: &[Claim], offers: &[Offer]) {
        for (claim, offer) in claims.iter().zip(offers) {
            self.bound += offer.cost * claim.work;
            self.pay += offer.cost.abs() * claim.work;
        }
        for alike in slots.chunk_by(|a, b| (a.price, a.offer) == (b.price, b.offer)) {
            let seconds = alike.iter().map(PricedSlot::seconds).sum::<Sum>().value();
            self.bound += -seconds * supply.surplus(alike[0].price, alike[0].offer.cost);
        }
    }
}
