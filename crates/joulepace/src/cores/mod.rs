//! Which job runs on which core.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::error::{Error, Result};
use crate::jobs::Jobs;
use crate::numeric::Ordered;
use crate::processor::Processor;
use crate::solve::{Aim, Lane, Problem, Solution, solve};

/// An assignment of jobs to cores, and the best plan for it.
pub(crate) struct Assigned<'a> {
    pub(crate) lanes: Vec<Lane<'a>>,
    pub(crate) solution: Solution,
    /// A proven bound on the minimized figure, unless no other assignment can do better.
    pub(crate) lower_bound: Option<f64>,
}

pub(crate) fn assign<'a>(problem: &Problem, jobs: &Jobs<'a>, aim: Aim) -> Result<Assigned<'a>> {
    let lanes = require_settled(jobs, &problem.processor)?;
    Ok(Assigned { solution: solve(problem, &lanes, aim)?, lanes, lower_bound: None })
}

pub(crate) fn require_settled<'a>(jobs: &Jobs<'a>, processor: &Processor) -> Result<Vec<Lane<'a>>> {
    settled_lanes(jobs, processor)
        .ok_or_else(|| Error::invalid("with several `cores`, give each job its core"))
}

pub(crate) fn require_existing(jobs: &Jobs<'_>, processor: &Processor) -> Result<()> {
    let (pinned, cores) = (jobs.cores().unwrap_or_default(), processor.cores());
    match pinned.iter().enumerate().max_by_key(|&(position, core)| (core, Reverse(position))) {
        Some((position, &core)) if core as usize >= cores => Err(Error::invalid_job(
            jobs.input_index(position),
            format!(
                "is on core {core}, but `cores` is {cores} and they count from 0; raise it to {}",
                u64::from(core) + 1
            ),
        )),
        _ => Ok(()),
    }
}

/// The lanes, if there is nothing to choose.
pub(crate) fn settled_lanes<'a>(jobs: &Jobs<'a>, processor: &Processor) -> Option<Vec<Lane<'a>>> {
    match processor.cores() {
        1 => Some(vec![Lane { core: 0, jobs: jobs.clone() }]),
        _ => jobs.cores().map(|pinned| lanes_of(jobs, pinned)),
    }
}

/// The lanes of a processor that races: each job goes to the core that is free first.
pub(crate) fn racing_lanes<'a>(jobs: &Jobs<'a>, processor: &Processor) -> Vec<Lane<'a>> {
    settled_lanes(jobs, processor).unwrap_or_else(|| {
        let cores = processor.cores().min(jobs.len()) as u32;
        let mut free: BinaryHeap<_> =
            (0..cores).map(|core| Reverse((Ordered::new(jobs.first_release()), core))).collect();
        let take_first_free = |(release, work): (&f64, &f64)| {
            let mut first = free.peek_mut()?;
            let Reverse((free_at, core)) = *first;
            let start = free_at.get().max(*release);
            *first = Reverse((Ordered::new(start + work / processor.top()), core));
            Some(core)
        };
        lanes_of(
            jobs,
            &jobs.release().iter().zip(jobs.work()).filter_map(take_first_free).collect::<Vec<_>>(),
        )
    })
}

/// The lanes for a core for each job, in release order.
pub(crate) fn lanes_of(jobs: &Jobs<'_>, assignment: &[u32]) -> Vec<Lane<'static>> {
    let mut positions = vec![Vec::new(); assignment.iter().max().map_or(0, |&core| core as usize + 1)];
    for (position, &core) in (0..).zip(assignment) {
        positions[core as usize].push(position);
    }
    let used = positions.iter().enumerate().filter(|(_, positions)| !positions.is_empty());
    used.map(|(core, positions)| Lane { core, jobs: jobs.subset(positions) }).collect()
}
