//! The order in which work runs, with the blocks of ideal speed that it falls into.

use std::ops::Range;

use super::block::RawBlock;
use crate::model::Windows;
use crate::numeric::{Sum, tick};

/// As much of a job as runs without being preempted.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Slice {
    pub(crate) job: u32,
    pub(crate) work: f64,
    pub(crate) completes_job: bool,
}

/// A schedule at ideal speeds that was worked out step by step.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sequence {
    slices: Vec<Slice>,
    blocks: Vec<RawBlock>,
    /// The last block's work, with all its digits.
    open_work: Sum,
}

impl Sequence {
    /// With room for `count` jobs that each preempt one other. What stays unused is never touched.
    pub(crate) fn for_jobs(count: usize) -> Self {
        Self {
            slices: Vec::with_capacity(2 * count),
            blocks: Vec::with_capacity(2 * count),
            ..Self::default()
        }
    }

    /// The `parts` one after the other. Where one starts within rounding of the end before it, it follows on.
    pub(crate) fn joined(parts: Vec<Self>, origin: f64) -> Self {
        let (slices, blocks) = parts
            .iter()
            .skip(1)
            .fold((0, 0), |(slices, blocks), part| (slices + part.slices.len(), blocks + part.blocks.len()));
        let mut parts = parts.into_iter();
        let mut all = parts.next().unwrap_or_default();
        all.slices.reserve(slices);
        all.blocks.reserve(blocks);
        for mut part in parts {
            if let Some((last, first)) = all.blocks.last().zip(part.blocks.first_mut())
                && first.start - last.end <= tick(origin, first.start)
            {
                first.start = last.end;
            }
            let before = all.slices.len();
            let moved = |block: RawBlock| RawBlock {
                slices: before + block.slices.start..before + block.slices.end,
                ..block
            };
            all.blocks.extend(part.blocks.into_iter().map(moved));
            all.slices.append(&mut part.slices);
            all.open_work = part.open_work;
        }
        all
    }

    /// Runs `slice` next. It joins the last block if it follows on at the same speed.
    #[inline]
    pub(crate) fn push(&mut self, slice: Slice, start: f64, end: f64, speed: f64) {
        match self.blocks.last_mut() {
            Some(block) if block.speed == speed && block.end == start => {
                match self.slices.last_mut() {
                    Some(last) if last.job == slice.job => {
                        *last = Slice { work: last.work + slice.work, ..slice }
                    }
                    _ => self.slices.push(slice),
                }
                self.open_work += slice.work;
                (block.slices.end, block.end, block.work) = (self.slices.len(), end, self.open_work.value());
            }
            _ => self.push_block(&[slice], start, end, speed),
        }
    }

    /// Runs `slices` next, if there are any, in a new block.
    #[inline]
    pub(crate) fn push_block(&mut self, slices: &[Slice], start: f64, end: f64, speed: f64) {
        if slices.is_empty() {
            return;
        }
        self.open_work = slices.iter().map(|slice| slice.work).sum();
        let places = self.slices.len()..self.slices.len() + slices.len();
        self.blocks.push(RawBlock { slices: places, start, end, work: self.open_work.value(), speed });
        self.slices.extend_from_slice(slices);
    }

    pub(crate) fn lineup<'s>(&'s self, windows: Windows<'s>) -> Lineup<'s> {
        let order = Order { windows, slices: Some(&self.slices) };
        Lineup { order, blocks: Box::new(self.blocks.iter().cloned()), rising: false }
    }
}

/// Which job each slice is, and how much of it.
#[derive(Clone, Copy)]
pub(crate) struct Order<'t> {
    pub(crate) windows: Windows<'t>,
    /// `None` where the slices are the jobs themselves.
    slices: Option<&'t [Slice]>,
}

impl Order<'_> {
    #[inline(always)]
    pub(crate) fn job(&self, slice: usize) -> usize {
        self.slices.map_or(slice, |slices| slices[slice].job as usize)
    }

    /// How many different jobs the `slices` are of.
    pub(crate) fn count_jobs(&self, slices: Range<usize>) -> usize {
        let Some(all) = self.slices.filter(|_| slices.len() > 1) else { return slices.len() };
        let mut jobs: Vec<u32> = all[slices].iter().map(|slice| slice.job).collect();
        jobs.sort_unstable();
        jobs.dedup();
        jobs.len()
    }

    #[inline(always)]
    pub(crate) fn completes_job(&self, slice: usize) -> bool {
        self.slices.is_none_or(|slices| slices[slice].completes_job)
    }

    #[inline(always)]
    pub(crate) fn work(&self, slice: usize) -> f64 {
        match self.slices {
            Some(slices) => slices[slice].work,
            None => self.windows.work[slice],
        }
    }
}

/// One core's slices and their blocks, in order of time.
pub(crate) struct Lineup<'t> {
    pub(crate) order: Order<'t>,
    pub(crate) blocks: Box<dyn Iterator<Item = RawBlock> + Send + 't>,
    /// Whether speeds only rise and no deadline comes before the end.
    pub(crate) rising: bool,
}

impl<'t> Lineup<'t> {
    pub(crate) fn in_order(windows: Windows<'t>, blocks: impl Iterator<Item = RawBlock> + Send + 't) -> Self {
        Self { order: Order { windows, slices: None }, blocks: Box::new(blocks), rising: false }
    }

    /// When each slice ends at ideal speed, with its job.
    pub(crate) fn ends(self) -> impl Iterator<Item = (usize, f64)> + 't {
        let order = self.order;
        self.blocks.flat_map(move |block| {
            block.slices.scan(Sum::default(), move |done, slice| {
                *done += order.work(slice);
                Some((order.job(slice), block.start + done.value() / block.speed))
            })
        })
    }
}
