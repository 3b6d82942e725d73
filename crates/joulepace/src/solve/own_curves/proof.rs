//! An energy that no schedule of one core beats, from any rents at all.
//!
//! Let each instant have the highest rent of the jobs whose windows are open, and at least that of free
//! time. Make each job pay its own rent for its seconds, and refund the rent of all time. No schedule pays
//! more than it gets back, so its energy is at least the jobs' least costs, less the refund.

use std::collections::BinaryHeap;
use std::ops::Range;

use super::curves::Curves;
use super::tenancy::Tenancy;
use crate::numeric::{Ordered, Sum, tick};

/// The least energy of `jobs` and of idling, from the first one's release until `end`.
///
/// From the last one's release on, the rent is at least `closing`. The bound then holds for any other end
/// too, once it is moved by [`watts`] of that rent for each second.
pub(super) fn least_energy<C: Curves>(
    tenancy: &Tenancy<'_, C>,
    jobs: Range<usize>,
    end: Sum,
    closing: f64,
) -> f64 {
    let (windows, free) = (tenancy.windows, tenancy.free());
    let (mut total, mut size) = (Sum::default(), 0.0);
    let mut add = |joules: f64| (total, size) = (total + joules, size + joules.abs());
    let mut open: BinaryHeap<(Ordered, Ordered)> = BinaryHeap::new();
    // Takes the highest open rent above `least` along from `now` to `until`, and returns where it ran out.
    let sweep = |open: &mut BinaryHeap<(Ordered, Ordered)>,
                 (mut now, until): (f64, f64),
                 least: f64,
                 refund: &mut dyn FnMut(f64, Range<f64>)| {
        while let Some((rent, due)) = open.peek().map(|(rent, due)| (rent.get(), due.get()))
            && rent > least
            && now < until
        {
            if due > now {
                refund(rent, now..due.min(until));
                now = due.min(until);
            }
            if due <= until {
                open.pop();
            }
        }
        now
    };
    let mut now = windows.release[jobs.start];
    for job in jobs {
        let (release, rent) = (windows.release[job], tenancy.rents[job]);
        let mut refund = |rent, span: Range<f64>| add(watts(tenancy, rent) * (span.end - span.start));
        let unwanted = sweep(&mut open, (now, release), free, &mut refund)..release;
        refund(free, unwanted);
        now = release;
        open.push((Ordered::new(rent), Ordered::new(windows.due(job))));
        add(tenancy.curves().least_cost(job, rent));
    }
    // Past the end, only what exceeds the closing rent is refunded.
    let mut refund = |rent: f64, span: Range<f64>| {
        let counted = end.since(span.start).clamp(0.0, span.end - span.start);
        add(watts(tenancy, rent) * counted);
        add((closing - rent) * (span.end - span.start - counted));
    };
    let now = sweep(&mut open, (now, f64::INFINITY), closing, &mut refund);
    add(watts(tenancy, closing) * end.since(now).max(0.0));
    total.value() - tick(size, 0.0)
}

/// What a second with this `rent` adds to the bound.
#[inline]
pub(super) fn watts<C: Curves>(tenancy: &Tenancy<'_, C>, rent: f64) -> f64 {
    if rent <= tenancy.free() { tenancy.idle } else { tenancy.curves().base() - rent }
}
