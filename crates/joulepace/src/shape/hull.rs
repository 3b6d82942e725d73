//! IncMerge's blocks: the lower convex hull of (release, work released before it).
//!
//! D. Bunde, "Power-aware scheduling for makespan and flow". The stack holds blocks whose
//! speeds rise strictly. Each job starts a block once and stops doing so at most once: O(n).

use std::ops::Range;

use super::block::RawBlock;
use crate::model::{CHUNK, Windows};
use crate::numeric::Sum;

/// A chunk is skipped only if it clears the coarse hull by more than rounding could explain.
const SKIP_MARGIN: f64 = 1.0 + 1e-14;

/// Consecutive items that run at one speed, from the first one's time to the next item's.
#[derive(Clone, Copy, Debug)]
struct Edge {
    first: u32,
    end: u32,
    work: Sum,
}

impl Edge {
    #[inline]
    fn new(items: Range<usize>, work: impl Into<Sum>) -> Self {
        Self { first: items.start as u32, end: items.end as u32, work: work.into() }
    }

    #[inline]
    fn items(self) -> Range<usize> {
        self.first as usize..self.end as usize
    }
}

/// The blocks of all jobs before those of the last release. They hold for every budget.
#[derive(Clone, Debug, Default)]
pub(crate) struct Hull {
    /// Only edges of several items. An item in none is an edge by itself, so a trace in which each
    /// job is its own block allocates nothing.
    merged: Vec<Edge>,
    end: usize,
}

impl Hull {
    /// Few jobs are corners, and the stack spends its time on mispredicted branches. So this takes
    /// the hull of the chunks' first points, and hands the stack whole any chunks that lie above it.
    pub(crate) fn new(windows: Windows<'_>) -> Self {
        let Windows { release, work, chunks, .. } = windows;
        let end = windows.first_of_last_release();
        // The chunk that holds job `end` only tells where the one before it ends.
        let whole = chunks.work.len().saturating_sub(1).min(end / CHUNK);
        let (mut coarse, mut hull) = (Self::default(), Self::default());
        coarse.push_each(&chunks.first_release, &chunks.work, whole);
        for edge in coarse.edges(&chunks.work, 0..whole) {
            let follows_a_single = hull.merged.last().is_none_or(|top| (top.end as usize) < hull.end);
            if follows_a_single && edge.items().len() == 1 && chunks.rises[edge.first as usize] {
                hull.end += CHUNK;
            } else {
                hull.push_chunks(windows, edge);
            }
        }
        hull.push_each(release, work, end);
        hull
    }

    /// Pushes the chunks under one edge of the coarse hull.
    fn push_chunks(&mut self, windows: Windows<'_>, edge: Edge) {
        let Windows { release, work, chunks, .. } = windows;
        let start = chunks.first_release[edge.first as usize];
        let (edge_time, edge_work) =
            (chunks.first_release[edge.end as usize] - start, edge.work.value() * SKIP_MARGIN);
        let (mut before, mut skipped) = (Sum::default(), Sum::default());
        for index in edge.items() {
            // No job of the chunk is right of its last release, or below the work before it. The
            // next chunk's first release mostly does as well, and is in the cache.
            let clears = |time: f64| before.since(0.0) * edge_time > edge_work * (time - start);
            if clears(chunks.first_release[index + 1]) || clears(release[(index + 1) * CHUNK - 1]) {
                skipped += chunks.work[index];
            } else {
                self.push_rest(release, work, index * CHUNK, std::mem::take(&mut skipped));
                self.push_each(release, work, (index + 1) * CHUNK);
            }
            before += chunks.work[index];
        }
        self.push_rest(release, work, edge.end as usize * CHUNK, skipped);
    }

    /// Pushes the items up to `end`, if there are any, as one edge that holds `sum`.
    fn push_rest(&mut self, time: &[f64], work: &[f64], end: usize, sum: Sum) {
        if self.end < end {
            self.push(time, work, Edge::new(self.end..end, sum));
        }
    }

    fn push_each(&mut self, time: &[f64], work: &[f64], end: usize) {
        while self.end < end {
            let item = self.end;
            if !self.push(time, work, Edge::new(item..item + 1, work[item])) {
                // Items that each outrun the one before stay edges of their own, with no stack to keep.
                let pairs = time[item..=end].array_windows().zip(work[item..end].array_windows());
                let rises = |&([start, joint, until], [first, second]): &(&[f64; 3], &[f64; 2])| {
                    is_faster((*second, until - joint), (*first, joint - start))
                };
                self.end += pairs.take_while(rises).count();
            }
        }
    }

    /// Returns whether `edge` was merged into the one before.
    #[inline(always)]
    fn push(&mut self, time: &[f64], work: &[f64], mut edge: Edge) -> bool {
        let (own_first, until) = (edge.first, time[edge.end as usize]);
        while let Some(top) = self.top(work) {
            let (start, joint) = (time[top.first as usize], time[top.end as usize]);
            if is_faster((edge.work.value(), until - joint), (top.work.value(), joint - start)) {
                break;
            }
            self.pop(top);
            edge = Edge { first: top.first, end: edge.end, work: top.work + edge.work };
        }
        if edge.end - edge.first > 1 {
            self.merged.push(edge);
        }
        self.end = edge.end as usize;
        edge.first < own_first
    }

    #[inline(always)]
    fn top(&self, work: &[f64]) -> Option<Edge> {
        match self.merged.last() {
            Some(edge) if edge.end as usize == self.end => Some(*edge),
            _ => self.end.checked_sub(1).map(|item| Edge::new(item..self.end, work[item])),
        }
    }

    #[inline(always)]
    fn pop(&mut self, top: Edge) {
        if top.end - top.first > 1 {
            self.merged.pop();
        }
        self.end = top.first as usize;
    }

    /// The edges that start among `items`: in turn, some that are single items and one that is not.
    fn parts(&self, items: Range<usize>) -> impl Iterator<Item = (Range<usize>, Option<Edge>)> {
        let end = items.end.min(self.end);
        let starting_before = |item: usize| self.merged.partition_point(|edge| (edge.first as usize) < item);
        let (earlier, own) =
            self.merged[..starting_before(end)].split_at(starting_before(items.start.min(end)));
        let mut next = earlier.last().map_or(0, |edge| edge.end as usize).max(items.start);
        own.iter().copied().map(Some).chain([None]).map(move |edge| {
            let singles = next..edge.map_or(end, |edge| edge.first as usize);
            next = edge.map_or(end, |edge| edge.end as usize);
            (singles, edge)
        })
    }

    fn edges<'h>(&'h self, work: &'h [f64], items: Range<usize>) -> impl Iterator<Item = Edge> + 'h {
        let single = |item| Edge::new(item..item + 1, work[item]);
        self.parts(items).flat_map(move |(singles, merged)| singles.map(single).chain(merged))
    }

    /// The work of [`Self::blocks_among`]. `work_of` adds up jobs that are each a block.
    pub(crate) fn work_among(&self, jobs: Range<usize>, work_of: impl Fn(Range<usize>) -> Sum) -> Sum {
        self.parts(jobs).fold(Sum::default(), |sum, (singles, merged)| {
            let own = if singles.is_empty() { Sum::default() } else { work_of(singles) };
            sum + own + merged.map_or(0.0, |edge| edge.work.value())
        })
    }

    /// Adds up seconds times a rate over [`Self::blocks_among`], several times as fast as its iterator
    /// would. `to_rates` turns speeds into rates, many at a time, so that each loop can work on vectors.
    #[inline(always)]
    pub(crate) fn sum_among(
        &self,
        windows: Windows<'_>,
        jobs: Range<usize>,
        to_rates: impl Fn(&mut [f64]),
    ) -> Sum {
        let (mut sum, mut terms) = (Sum::default(), [0.0; CHUNK]);
        for (singles, merged) in self.parts(jobs) {
            for first in singles.clone().step_by(CHUNK) {
                let count = CHUNK.min(singles.end - first);
                let (terms, work) = (&mut terms[..count], &windows.work[first..][..count]);
                let (starts, ends) =
                    (&windows.release[first..][..count], &windows.release[first + 1..][..count]);
                (0..count).for_each(|job| terms[job] = work[job] / (ends[job] - starts[job]));
                to_rates(terms);
                (0..count).for_each(|job| terms[job] *= ends[job] - starts[job]);
                sum += plain_sum(terms);
            }
            if let Some(edge) = merged {
                let block = block_of(edge, windows.release);
                let mut rate = [block.speed];
                to_rates(&mut rate);
                sum += (block.end - block.start) * rate[0];
            }
        }
        sum
    }

    /// The blocks, in order of time and so of speed.
    pub(crate) fn blocks<'h>(&'h self, windows: Windows<'h>) -> impl Iterator<Item = RawBlock> + 'h {
        self.blocks_among(windows, 0..self.end)
    }

    /// The blocks whose first job is one of `jobs`.
    #[inline]
    pub(crate) fn blocks_among<'h>(
        &'h self,
        windows: Windows<'h>,
        jobs: Range<usize>,
    ) -> impl Iterator<Item = RawBlock> + 'h {
        self.edges(windows.work, jobs).map(move |edge| block_of(edge, windows.release))
    }

    /// The first job that is in no block.
    pub(crate) fn end(&self) -> usize {
        self.end
    }

    /// Drops the blocks from job `first` on, which must start one.
    pub(crate) fn truncate(&mut self, first: usize) {
        self.merged.truncate(self.merged.partition_point(|edge| (edge.first as usize) < first));
        self.end = first;
    }

    /// IncMerge's last step: makes a block of the remaining jobs, and merges into it every block
    /// that is no slower. It runs at `least_speed`, or faster if it must to end by `end`.
    pub(crate) fn close(&mut self, windows: Windows<'_>, end: f64, least_speed: f64) -> RawBlock {
        let mut work = Sum::from(windows.work_of(self.end..windows.len()));
        loop {
            let start = windows.release[self.end];
            let needed = work.value() / (end - start);
            let speed = needed.max(least_speed);
            match self.top(windows.work) {
                Some(top) if block_of(top, windows.release).speed >= speed => {
                    self.pop(top);
                    work = work + top.work;
                }
                _ => {
                    let work = work.value();
                    let end = if needed < speed { end.min(start + work / speed) } else { end };
                    return RawBlock { slices: self.end..windows.len(), start, end, work, speed };
                }
            }
        }
    }
}

/// For few terms of one sign, whose own rounding is as large as that of adding them.
#[inline(always)]
fn plain_sum(terms: &[f64]) -> f64 {
    let (rows, rest) = terms.as_chunks::<8>();
    let [a, b, c, d, e, f, g, h] =
        rows.iter().fold([0.0; 8], |sums, row| std::array::from_fn(|lane| sums[lane] + row[lane]));
    ((a + c) + (e + g)) + ((b + d) + (f + h)) + rest.iter().sum::<f64>()
}

/// Compares two (work, seconds). Multiplied out, so that a block of no length needs no case of its own.
#[inline(always)]
fn is_faster(one: (f64, f64), other: (f64, f64)) -> bool {
    one.0 * other.1 > other.0 * one.1
}

#[inline(always)]
fn block_of(edge: Edge, release: &[f64]) -> RawBlock {
    let (start, end) = (release[edge.first as usize], release[edge.end as usize]);
    RawBlock::filling(edge.items(), start, end, edge.work.value())
}
