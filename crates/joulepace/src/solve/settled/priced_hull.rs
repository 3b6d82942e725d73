//! The branches of the curve under one common end, straight from IncMerge's hull.

use super::branches::Branch;
use crate::model::{Ledger, Windows};
use crate::numeric::Sum;
use crate::shape::{Hull, RawBlock};
use crate::solve::pricing::hull_energy;
use crate::threads;

/// The most marks that a hull gets. Totals for each block would take more memory than the jobs do.
const MARKS: usize = 256;

/// The totals on either side of the first block that starts at or after a multiple of the stride.
#[derive(Clone, Copy, Default)]
struct Mark {
    energy_before: Sum,
    work_after: Sum,
}

/// A hull with totals at intervals, so that a search need not walk all of it.
pub(super) struct PricedHull<'h> {
    hull: &'h Hull,
    windows: Windows<'h>,
    ledger: Ledger<'h>,
    /// The work of the last release.
    tail: f64,
    /// Jobs between marks.
    stride: usize,
    marks: Vec<Mark>,
}

impl<'h> PricedHull<'h> {
    pub(super) fn new(hull: &'h Hull, windows: Windows<'h>, ledger: Ledger<'h>) -> Self {
        let stride = hull.end() / MARKS + 8;
        let stride_totals = |index: usize| {
            let jobs = index * stride..(index + 1) * stride;
            let work = hull.work_among(jobs.clone(), |singles| windows.work_of(singles).into());
            (hull_energy(ledger, hull, windows, jobs), work)
        };
        let count = hull.end() / stride + 1;
        let totals = threads::map(hull.end(), 0..count, stride_totals);

        // Each total only grows: a block of huge energy is never added and then taken out again.
        let tail = windows.work_of(hull.end()..windows.len());
        let mut marks = vec![Mark::default(); count];
        let (mut energy, mut work) = (Sum::default(), Sum::from(tail));
        for (front, back) in (0..count).zip((0..count).rev()) {
            marks[front].energy_before = energy;
            (energy, work) = (energy + totals[front].0, work + totals[back].1);
            marks[back].work_after = work;
        }
        Self { hull, windows, ledger, tail, stride, marks }
    }

    /// The branches, slowest first, less most of those at the start that are too slow. A branch's base is
    /// the release of the first job of its last block.
    pub(super) fn branches_after(
        &self,
        is_too_slow: impl Fn(&Branch) -> bool,
    ) -> impl Iterator<Item = Branch> {
        let (mut slow, mut fast) = (0, self.marks.len());
        while fast - slow > 1 {
            let middle = usize::midpoint(slow, fast);
            match self.branches_from(middle).next().is_some_and(|branch| is_too_slow(&branch)) {
                true => slow = middle,
                false => fast = middle,
            }
        }
        self.branches_from(slow)
    }

    fn branches_from(&self, mark: usize) -> impl Iterator<Item = Branch> {
        let Self { hull, windows, ledger, tail, .. } = *self;
        let (mut energy_before, due) = (self.marks[mark].energy_before, windows.due(0));
        let (mut slowest, mut work_after, mut work_before, mut next_mark) =
            (0.0_f64, Sum::default(), Sum::default(), 0);
        // The jobs of the last release have no time of their own, and so an infinite speed.
        let start = windows.last_release();
        let last = RawBlock::filling(hull.end()..windows.len(), start, start, tail);
        hull.blocks_among(windows, mark * self.stride..hull.end()).chain([last]).map(move |block| {
            if block.slices.start >= next_mark * self.stride {
                // Blocks are taken out of this total again, so up to the next mark it needs every digit.
                next_mark = block.slices.start / self.stride + 1;
                let near = hull.work_among(block.slices.start..next_mark * self.stride, |singles| {
                    Sum::of(&windows.work[singles])
                });
                work_after = near + self.marks.get(next_mark).map_or(tail.into(), |next| next.work_after);
                work_before = Sum::default();
            }
            let (work, base) = (work_after.since(work_before).max(block.work), block.start);
            let in_time = if due.is_finite() { work / (due - base) } else { 0.0 };
            let fixed_energy = energy_before.value();
            let branch =
                Branch { slowest: slowest.max(in_time), fastest: block.speed, work, base, fixed_energy, due };
            slowest = block.speed;
            work_before += block.work;
            energy_before += ledger.seconds(block.end - block.start, block.speed);
            branch
        })
    }
}
