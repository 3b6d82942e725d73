//! Puts a price on ideal speeds.

use std::ops::Range;

use super::{Block, Hull};
use crate::numeric::Sum;
use crate::processor::Processor;
use crate::threads;
use crate::windows::Windows;

/// Energy, and the time that it accounts for. All other time is idle.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cost {
    pub(crate) energy: Sum,
    pub(crate) busy: Sum,
}

impl Cost {
    #[inline]
    pub(crate) fn with(self, processor: &Processor, work: f64, ideal_speed: f64) -> Self {
        let speed = processor.running_speed(ideal_speed);
        Self { energy: self.energy + work * processor.energy_per_work(speed), busy: self.busy + work / speed }
    }

    /// Adds all of a hull, which can have as many blocks as jobs.
    pub(super) fn with_hull(self, processor: &Processor, hull: &Hull, windows: Windows<'_>) -> Self {
        let (middle, end) = (hull.end() / 2, hull.end());
        let energy = |jobs| hull_energy(processor, hull, windows, jobs);
        let (early, late) = threads::join(end, || energy(0..middle), || energy(middle..end));
        Self {
            energy: self.energy + early + late,
            busy: self.busy + windows.release[end] + -windows.release[0],
        }
    }
}

/// The energy of the blocks that start among `jobs`.
pub(crate) fn hull_energy(
    processor: &Processor,
    hull: &Hull,
    windows: Windows<'_>,
    jobs: Range<usize>,
) -> Sum {
    hull.sum_among(
        windows,
        jobs,
        #[inline(always)]
        |block| block_energy(processor, block),
    )
}

/// From a block's start to its end, any idling included. Only rounding can put a block of a plan
/// above top speed.
#[inline(always)]
pub(crate) fn block_energy(processor: &Processor, block: &Block) -> f64 {
    let speed = if block.speed < processor.top() { block.speed } else { processor.top() };
    (block.end - block.start) * processor.mean_power(speed)
}
