//! A plan's shape, before it is put on real operating points.

use crate::numeric::same_speed;
use crate::schedule::Tasks;
use crate::solve::Lane;

/// A stretch of time in which one core keeps one ideal speed.
///
/// On a table, the schedule makes that speed by mixing two points, or a point and idling.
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
    /// How many jobs run in it. A job that is preempted counts each time it resumes.
    pub jobs: usize,
    /// The input index of the job that runs first.
    pub first_job: usize,
    /// The input index of the job that runs last.
    pub last_job: usize,
}

/// Joins neighbours whose speeds differ only by rounding.
pub(super) fn of<'t>(tasks: Tasks<'t>, lane: &'t Lane<'_>) -> impl Iterator<Item = Block> + Send + 't {
    let (order, mut blocks) = (tasks.order, tasks.blocks.peekable());
    let input_index = move |task| lane.jobs.input_index(order.job(task));
    std::iter::from_fn(move || {
        let mut block = blocks.next()?;
        while let Some(next) =
            blocks.next_if(|next| next.start == block.end && same_speed(next.speed, block.speed))
        {
            (block.tasks.end, block.end, block.work) = (next.tasks.end, next.end, block.work + next.work);
        }
        Some(Block {
            core: lane.core,
            start: block.start,
            end: block.end,
            speed: block.speed,
            work: block.work,
            jobs: block.tasks.len(),
            first_job: input_index(block.tasks.start),
            last_job: input_index(block.tasks.end - 1),
        })
    })
}
