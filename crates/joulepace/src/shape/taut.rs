//! Deadlines in release order: the taut string between work released and work due.
//!
//! Jobs run in order, and the boundary before job `b` is passed no earlier than `b`'s release and
//! no later than the deadline of `b - 1`. In the plane of work and time those are gates, and the
//! cheapest profile is the shortest path through them, which a [`Funnel`] finds. Through narrow
//! gates, going by [`sight`] is faster.
//!
//! A long string is solved in strands, side by side. No path passes a gate sooner than one that starts
//! at its release. So where that one first touches a deadline, the true string does too: it is pinned.

use std::slice;

use super::block::RawBlock;
use super::funnel::{Bend, Funnel};
use super::sight;
use crate::model::Windows;
use crate::threads;

/// A pin is looked for in one in this many gates, which bounds the work that is done twice.
const PROBED: usize = 8;

/// The bends, from the first release to the last finite deadline.
#[derive(Clone, Debug)]
pub(crate) struct TautString {
    /// Each starts with the bend that the one before ends with.
    strands: Vec<Vec<Bend>>,
}

impl TautString {
    pub(crate) fn new(windows: Windows<'_>) -> Self {
        let mut string = Self { strands: Vec::new() };
        string.pull(windows, Bend::release(0));
        string
    }

    /// Solves again for `windows` that end earlier than before. An earlier end only moves work
    /// forward, and none can move ahead of a release, so the string stands up to the last one.
    pub(crate) fn pull_tail(&mut self, windows: Windows<'_>) {
        let (strand, place) = self.last_release_bend();
        self.strands.truncate(strand + 1);
        self.strands[strand].truncate(place + 1);
        self.pull(windows, self.strands[strand][place]);
    }

    /// Adds the string from the release `start` on.
    fn pull(&mut self, windows: Windows<'_>, start: Bend) {
        let count = count_due(windows, start.boundary());
        let jobs = start.boundary()..start.boundary() + count;
        let strand = |from: Bend, end: usize| {
            let mut bends = Vec::with_capacity(end - from.boundary() + 2);
            bends.push(from);
            if !from.is_release() && windows.release[from.boundary()] >= from.time(&windows) {
                bends.push(Bend::release(from.boundary()));
            }
            sight::follow(windows, &mut bends, end);
            Funnel::after(windows, bends).close_at(end)
        };
        let mut parts = threads::parts(jobs.clone());
        parts.next();
        if parts.len() == 0 {
            return self.strands.push(strand(start, jobs.end));
        }
        let pins = threads::map(count, parts, |part| {
            let soonest = Funnel::after(windows, vec![Bend::release(part.start)]);
            soonest.first_deadline(part.start + part.len() / PROBED)
        });
        let pins: Vec<Bend> = [start].into_iter().chain(pins.into_iter().flatten()).collect();
        self.strands.extend(threads::map(count, 0..pins.len(), |pin| {
            strand(pins[pin], pins.get(pin + 1).map_or(jobs.end, |next| next.boundary()))
        }));
    }

    /// Its strand, and its place in that.
    fn last_release_bend(&self) -> (usize, usize) {
        let place = |strand: usize| self.strands[strand].iter().rposition(|bend| bend.is_release());
        (0..self.strands.len()).rev().find_map(|strand| Some((strand, place(strand)?))).unwrap_or((0, 0))
    }

    pub(crate) fn strands(&self) -> usize {
        self.strands.len()
    }

    pub(crate) fn blocks<'s>(&'s self, windows: Windows<'s>) -> impl Iterator<Item = RawBlock> + 's {
        (0..self.strands.len()).flat_map(move |strand| self.blocks_of(strand, 0, windows))
    }

    /// The blocks after the last time that all released work is done.
    pub(crate) fn tail<'s>(&'s self, windows: Windows<'s>) -> impl Iterator<Item = RawBlock> + 's {
        let (first, place) = self.last_release_bend();
        (first..self.strands.len())
            .flat_map(move |strand| self.blocks_of(strand, if strand == first { place } else { 0 }, windows))
    }

    /// The blocks of one `strand`, from its bend at `place` on.
    #[inline]
    pub(crate) fn blocks_of<'s>(&'s self, strand: usize, place: usize, windows: Windows<'s>) -> Blocks<'s> {
        let (from, bends) = (self.strands[strand][place], self.strands[strand][place + 1..].iter());
        let is_last = strand + 1 == self.strands.len();
        Blocks { windows, first: from.boundary(), start: from.time(&windows), bends, is_last }
    }
}

/// The blocks between a strand's bends, and after the last strand one of the jobs that are never due.
pub(crate) struct Blocks<'s> {
    windows: Windows<'s>,
    /// The next block's first job, and its start.
    first: usize,
    start: f64,
    bends: slice::Iter<'s, Bend>,
    is_last: bool,
}

impl Blocks<'_> {
    /// Writes the spans and the work of as many blocks as fit, and returns how many. Unlike `next`, it seldom
    /// branches on a block's length, and adds up a short one plainly, as a chunk is.
    #[inline(always)]
    pub(crate) fn take_batch<const COUNT: usize>(
        &mut self,
        spans: &mut [[f64; 2]; COUNT],
        works: &mut [f64; COUNT],
    ) -> usize {
        const TAKEN: [f64; 16] = [1., 1., 1., 1., 1., 1., 1., 1., 0., 0., 0., 0., 0., 0., 0., 0.];
        let (windows, mut first, mut start, mut count) = (self.windows, self.first, self.start, 0);
        while count < COUNT
            && let Some(bend) = self.bends.next()
        {
            let (jobs, end) = (first..bend.boundary(), bend.time(&windows));
            works[count] = match windows.work[first..].first_chunk::<8>() {
                Some(work) if jobs.end - first <= 8 => {
                    let taken = &TAKEN[8 - (jobs.end - first)..][..8];
                    let pair = |job: usize| work[job] * taken[job] + work[job + 4] * taken[job + 4];
                    (pair(0) + pair(2)) + (pair(1) + pair(3))
                }
                _ => windows.work_of(jobs.clone()),
            };
            spans[count] = [start, end];
            (count, first, start) = (count + usize::from(first < jobs.end), jobs.end, end);
        }
        (self.first, self.start) = (first, start);
        if count < COUNT
            && let Some(never_due) = self.next()
        {
            (spans[count], works[count], count) =
                ([never_due.start, never_due.end], never_due.work, count + 1);
        }
        count
    }
}

impl Iterator for Blocks<'_> {
    type Item = RawBlock;

    #[inline(always)]
    fn next(&mut self) -> Option<RawBlock> {
        loop {
            let (boundary, end) = match self.bends.next() {
                Some(bend) => (bend.boundary(), bend.time(&self.windows)),
                None if std::mem::take(&mut self.is_last) => (self.windows.len(), f64::INFINITY),
                None => return None,
            };
            let (jobs, start) = (self.first..boundary, self.start);
            (self.first, self.start) = (boundary, end);
            if !jobs.is_empty() {
                return Some(RawBlock::filling(jobs.clone(), start, end, self.windows.work_of(jobs)));
            }
        }
    }
}

/// How many jobs from `first` on are ever due. In release order, they come before the others.
fn count_due(windows: Windows<'_>, first: usize) -> usize {
    match windows.deadline {
        Some(deadline) if windows.due(windows.len() - 1) == f64::INFINITY => {
            deadline[first..].partition_point(|due| due.is_finite())
        }
        _ => windows.len() - first,
    }
}
