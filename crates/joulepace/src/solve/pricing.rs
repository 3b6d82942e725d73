//! Enters ideal speeds in the ledger.

use std::ops::Range;

use crate::model::{Cost, Ledger, Windows};
use crate::numeric::Sum;
use crate::shape::{Hull, Profile, RawBlock};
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
    #[inline]
    pub(super) fn with(self, ledger: Ledger<'_>, block: &RawBlock) -> Self {
        if block.speed <= ledger.power.floor() {
            return Self { cost: self.cost + ledger.running(block.work, block.speed), ..self };
        }
        let span = block.start.max(self.busy_until)..block.end.max(self.busy_until);
        Self {
            busy_until: span.end,
            cost: self.cost + Cost::over(span, ledger.work(block.work, block.speed)),
        }
    }
}

pub(super) fn cost(ledger: Ledger<'_>, profile: &Profile, windows: Windows<'_>) -> Cost {
    let Some((hull, last)) = profile.as_rising() else {
        return profile.fold_blocks(windows, Bill::new(), |bill, block| bill.with(ledger, &block)).cost;
    };
    // A hull can have as many blocks as jobs.
    let end = hull.end();
    let parts = threads::map(end, threads::parts(0..end), |jobs| hull_energy(ledger, hull, windows, jobs));
    let energy = parts.into_iter().fold(Sum::default(), |sum, part| sum + part);
    Cost::over(windows.release[0]..windows.release[end], energy) + Bill::new().with(ledger, last).cost
}

/// The energy of the blocks that start among `jobs`, any idling within them included.
pub(super) fn hull_energy(ledger: Ledger<'_>, hull: &Hull, windows: Windows<'_>, jobs: Range<usize>) -> Sum {
    hull.sum_among(
        windows,
        jobs,
        #[inline(always)]
        |block| ledger.seconds(block.end - block.start, block.speed),
    )
}
