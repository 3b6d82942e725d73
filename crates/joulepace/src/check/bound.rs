//! The proof: a lower bound on energy, by duality.
//!
//! Put any price p on each job's work, and let g(p) be the most of p × speed − power that a core
//! can reach. A core that runs a job draws at least p × speed − g(p). Summed over time, a schedule
//! uses at least Σ p × work, less the integral of the highest g among the open windows. With each
//! price the envelope's slope at that job's ideal speed, the bound is the optimum.

use std::collections::BinaryHeap;
use std::ops::Range;

use crate::cores;
use crate::jobs::Jobs;
use crate::numeric::{Ordered, Sum};
use crate::processor::Processor;
use crate::profile::Profile;
use crate::solve::{Problem, race};
use crate::windows::Windows;

/// The least energy of a schedule that ends `overrun` after the problem's end, which is finite.
pub(super) fn least_energy(problem: &Problem, jobs: &Jobs<'_>, overrun: f64) -> Option<f64> {
    let processor = &problem.processor;
    let lanes = cores::settled_lanes(jobs, processor)?;
    if !race::is_feasible(&lanes, problem.limits, processor.top()) {
        return None;
    }
    let end = Windows::new(jobs, problem.limits).last_due();
    let span = problem.origin..end;
    let unused = (processor.cores() - lanes.len()) as f64;
    let mut bound =
        Sum::from(problem.idle_energy(unused * (end - problem.origin)) + problem.energy_after(end));
    for lane in &lanes {
        let windows = problem.windows(lane);
        let mut prices = Profile::unhurried(windows).speeds(windows);
        for price in &mut prices {
            *price = processor.price(*price);
        }
        bound += dual(windows, &prices, processor, span.clone(), overrun);
    }
    if problem.horizon.is_some() {
        bound += -problem.idle_energy(overrun * lanes.len() as f64);
    }
    Some(bound.value().max(0.0)).filter(|_| bound.value().is_finite())
}

/// One core's bound over `span` and `overrun` more, for any `prices`.
fn dual(windows: Windows<'_>, prices: &[f64], processor: &Processor, span: Range<f64>, overrun: f64) -> f64 {
    let mut bound: Sum = prices.iter().zip(windows.work).map(|(price, work)| price * work).sum();
    let mut open = BinaryHeap::new();
    let mut known = (f64::NAN, 0.0);
    let (mut now, mut next, mut surplus) = (span.start, 0, 0.0);
    while now < span.end {
        while next < windows.len() && windows.release[next] <= now {
            open.push((Ordered::new(prices[next]), Ordered::new(windows.due(next))));
            next += 1;
        }
        while open.peek().is_some_and(|(_, due)| due.get() <= now) {
            open.pop();
        }
        let next_release = windows.release.get(next).copied().unwrap_or(span.end);
        let until = open.peek().map_or(next_release, |(_, due)| due.get().min(next_release));
        surplus = match open.peek().map(|(price, _)| price.get()) {
            Some(price) if price == known.0 => known.1,
            Some(price) => {
                known = (price, processor.surplus(price));
                known.1
            }
            None => -processor.idle_power(),
        };
        bound += -surplus * (until - now);
        now = until;
    }
    bound.value() - surplus * overrun
}
