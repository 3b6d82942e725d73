//! Each cluster's least energy at each slack.
//!
//! A plan for a shared clock is near its bound, not on it, so alone it could show more energy for more slack.
//! But a schedule that meets some limits meets looser ones, and a bound for loose limits holds for tighter
//! ones. Each slack therefore takes the best schedule of those up to it, the recorded one included, and the
//! best bound of those from it on.

use std::sync::atomic::{AtomicUsize, Ordering};

use joulepace::{Error, Goal, threads};
use joulepace_io::kernel::Recording;

use super::usage::Usage;
use super::workload::Workload;

/// The best schedule found at one slack.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Least {
    pub(crate) energy: f64,
    /// No schedule uses less.
    pub(crate) lower_bound: f64,
}

pub(crate) struct ClusterAudit {
    pub(crate) workload: Workload,
    pub(crate) recorded: Usage,
    /// At the chosen slack.
    pub(crate) optimal: Usage,
    /// At each slack.
    pub(crate) least: Vec<Least>,
}

/// `slacks` rise, and `chosen` is an index into them. `progress` counts jobs.
pub(crate) fn solve(
    recording: &Recording,
    workloads: Vec<Workload>,
    slacks: &[f64],
    chosen: usize,
    progress: &(dyn Fn(u64, Option<u64>) + Sync),
) -> Result<Vec<ClusterAudit>, Error> {
    let size = |cluster: usize| workloads[cluster].work.len();
    let mut tasks: Vec<_> =
        (0..workloads.len()).flat_map(|cluster| (0..slacks.len()).map(move |at| (cluster, at))).collect();
    // The longest first, so that all threads end at about the same time.
    tasks.sort_by_key(|&(cluster, at)| std::cmp::Reverse((size(cluster), at)));
    let total = tasks.iter().map(|&(cluster, _)| size(cluster) as u64).sum();
    let done = AtomicUsize::new(0);
    // On a shared clock even a few jobs are worth a thread.
    let mut plans = threads::map(usize::MAX, &tasks, |&(cluster, at)| {
        let plan = plan(recording, &workloads[cluster], slacks[at]).map(|(usage, bound)| match at > chosen {
            true => (Usage { energy: usage.energy, ..Usage::default() }, bound),
            false => (usage, bound),
        });
        progress((done.fetch_add(size(cluster), Ordering::Relaxed) + size(cluster)) as u64, Some(total));
        ((cluster, at), plan)
    });
    plans.sort_by_key(|&(task, _)| task);
    let mut plans = plans.into_iter().map(|(_, plan)| plan);
    let audit = |workload| {
        let own = plans.by_ref().take(slacks.len()).collect::<Result<_, _>>()?;
        Ok(ClusterAudit::new(recording, workload, own, chosen))
    };
    workloads.into_iter().map(audit).collect()
}

/// What the plan uses, and its bound.
fn plan(recording: &Recording, workload: &Workload, slack: f64) -> Result<(Usage, f64), Error> {
    if workload.work.is_empty() {
        let idling = Usage::of(std::iter::empty(), workload, recording);
        return Ok((idling.clone(), idling.energy));
    }
    // Any duration that outlasts the deadlines gives the same plan: finishing early then saves no idling.
    let goal = Goal::new().duration(2.0 * (recording.span.end - recording.span.start + slack));
    let processor = workload.processor.clone().with_shared_clock();
    let plan = joulepace::plan(&workload.jobs(recording, slack)?, &processor, &goal)?;
    let usage = Usage::of(plan.schedule(), workload, recording);
    let bound = usage.energy - plan.lower_bound().map_or(0.0, |bound| plan.energy() - bound);
    Ok((usage, bound.max(0.0)))
}

impl ClusterAudit {
    fn new(recording: &Recording, workload: Workload, plans: Vec<(Usage, f64)>, chosen: usize) -> Self {
        let recorded = Usage::of(workload.recorded(recording), &workload, recording);
        let (mut energy, mut optimal, mut least) = (recorded.energy, None, Vec::new());
        for (at, (usage, lower_bound)) in plans.into_iter().enumerate() {
            // What only rounding gains is no reason to show another schedule.
            if usage.energy < energy * (1.0 - 1e-9) {
                energy = usage.energy;
                optimal = if at <= chosen { Some(usage) } else { optimal };
            }
            least.push(Least { energy, lower_bound });
        }
        let mut bound = 0.0;
        for least in least.iter_mut().rev() {
            bound = least.lower_bound.max(bound).min(least.energy);
            least.lower_bound = bound;
        }
        Self { workload, optimal: optimal.unwrap_or_else(|| recorded.clone()), recorded, least }
    }
}
