//! A plan's shape, before it is put on real operating points.

use crate::model::{Lane, Piece};
use crate::numeric::same_speed;
use crate::shape::{Lineup, RawBlock};

/// A stretch of time in which one core keeps one ideal speed.
///
/// On a table, the schedule makes that speed by mixing two points, or a point and idling. With a
/// price, stalls or kinds there is no ideal speed, and a block keeps one real speed.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Block {
    /// The core, from 0.
    pub core: usize,
    /// When the block starts.
    pub start: f64,
    /// When it ends.
    pub end: f64,
    /// Its mean speed.
    pub speed: f64,
    /// The work done in it.
    pub work: f64,
    /// How many jobs run in it. One that is preempted and resumes counts once.
    pub jobs: usize,
    /// The input index of the job that runs first.
    pub first_job: usize,
    /// The input index of the job that runs last.
    pub last_job: usize,
    /// The [kind](crate::Jobs::with_kind) of its jobs, or 0.
    pub kind: u32,
}

/// Joins neighbours whose speeds differ only by rounding.
pub(super) fn joined(blocks: impl Iterator<Item = RawBlock>) -> impl Iterator<Item = RawBlock> {
    let mut blocks = blocks.peekable();
    std::iter::from_fn(move || {
        let mut block = blocks.next()?;
        while let Some(next) =
            blocks.next_if(|next| next.start == block.end && same_speed(next.speed, block.speed))
        {
            (block.slices.end, block.end, block.work) = (next.slices.end, next.end, block.work + next.work);
        }
        Some(block)
    })
}

pub(super) fn of<'t>(lineup: Lineup<'t>, lane: &'t Lane<'_>) -> impl Iterator<Item = Block> + Send + 't {
    let order = lineup.order;
    let input_index = move |slice| lane.jobs.input_index(order.job(slice));
    joined(lineup.blocks).map(move |block| Block {
        core: lane.core,
        start: block.start,
        end: block.end,
        speed: block.speed,
        work: block.work,
        jobs: order.count_jobs(block.slices.clone()),
        first_job: input_index(block.slices.start),
        last_job: input_index(block.slices.end - 1),
        kind: 0,
    })
}

/// Joins pieces that follow on at one speed.
pub(super) fn of_pieces<'t>(
    pieces: impl Iterator<Item = Piece> + Send + 't,
    lane: &'t Lane<'_>,
) -> impl Iterator<Item = Block> + Send + 't {
    let (mut pieces, mut jobs) = (pieces.peekable(), Vec::new());
    std::iter::from_fn(move || {
        let Piece { job, start, mut end, speed, mut work, kind, .. } = pieces.next()?;
        jobs.clear();
        jobs.push(job);
        while let Some(next) =
            pieces.next_if(|next| next.start == end && next.kind == kind && same_speed(next.speed, speed))
        {
            (end, work) = (next.end, work + next.work);
            jobs.push(next.job);
        }
        let [first_job, last_job] = [job, jobs[jobs.len() - 1]].map(|job| lane.jobs.input_index(job));
        jobs.sort_unstable();
        jobs.dedup();
        Some(Block { core: lane.core, start, end, speed, work, jobs: jobs.len(), first_job, last_job, kind })
    })
}
