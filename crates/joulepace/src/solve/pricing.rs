//! Enters ideal speeds in the ledger.

use std::ops::Range;

use crate::model::{Cost, Ledger, Windows};
use crate::numeric::{Sum, later};
use crate::shape::{Blocks, Hull, Profile, RawBlock};
use crate::threads;

/// One core's blocks so far, in the order of [`Profile::fold_blocks`].
#[derive(Clone, Copy)]
pub(super) struct Bill {
    pub(super) cost: Cost,
    busy_until: f64,
}

impl Bill {
    pub(super) fn new() -> Self {
        Self { cost: Cost::default(), busy_until: f64::NEG_INFINITY }
    }

    /// A block above the floor is run as it is, so its own ends say exactly when the core is busy.
    #[inline(always)]
    pub(super) fn with(self, ledger: Ledger<'_>, block: &RawBlock) -> Self {
        if block.speed <= ledger.power.floor() {
            return Self { cost: self.cost + ledger.running(block.work, block.speed), ..self };
        }
        let span = later(block.start, self.busy_until)..later(block.end, self.busy_until);
        Self {
            busy_until: span.end,
            cost: self.cost + Cost::over(span, ledger.work(block.work, block.speed)),
        }
    }
}

pub(super) fn cost(ledger: Ledger<'_>, profile: &Profile, windows: Windows<'_>) -> Cost {
    if let Some((string, windows)) = profile.as_taut(windows) {
        let of_strand = |strand| strand_cost(ledger, string.blocks_of(strand, 0, windows));
        let costs = threads::map(windows.len(), 0..string.strands(), of_strand);
        return costs.into_iter().fold(Cost::default(), |cost, part| cost + part);
    }
    let Some((hull, last)) = profile.as_rising() else {
        let bill = profile.fold_blocks(
            windows,
            Bill::new(),
            #[inline(always)]
            |bill, block| bill.with(ledger, &block),
        );
        return bill.cost;
    };
    // A hull can have as many blocks as jobs.
    let end = hull.end();
    let parts = threads::map(end, threads::parts(0..end), |jobs| hull_energy(ledger, hull, windows, jobs));
    let energy = parts.into_iter().fold(Sum::default(), |sum, part| sum + part);
    Cost::over(windows.release[0]..windows.release[end], energy) + Bill::new().with(ledger, last).cost
}

/// What a [`Bill`] makes of a strand's `blocks`. A batch at a time, each loop is short enough for
/// the processor to work on many blocks at once.
fn strand_cost(ledger: Ledger<'_>, mut blocks: Blocks<'_>) -> Cost {
    const BATCH: usize = 64;
    let (mut cost, mut spans, mut works) = (Cost::default(), [[0.0; 2]; BATCH], [0.0; BATCH]);
    let mut speeds = [0.0; BATCH];
    loop {
        let found = blocks.take_batch(&mut spans, &mut works);
        (0..found).for_each(|place| speeds[place] = works[place] / (spans[place][1] - spans[place][0]));
        let mut count = 0;
        for place in 0..found {
            let (span, work, speed) = (spans[place], works[place], speeds[place]);
            if speed <= ledger.power.floor() {
                cost = cost + ledger.running(work, speed);
            } else {
                (spans[count], works[count], speeds[count], count) = (span, work, speed, count + 1);
            }
        }
        cost =
            cost + ledger.over_spans(&spans[..count], ledger.all_work(&mut works[..count], &speeds[..count]));
        if found < BATCH {
            return cost;
        }
    }
}

/// The energy of the blocks that start among `jobs`, any idling within them included.
pub(super) fn hull_energy(ledger: Ledger<'_>, hull: &Hull, windows: Windows<'_>, jobs: Range<usize>) -> Sum {
    hull.sum_among(windows, jobs, |speeds| ledger.to_watts(speeds))
}
