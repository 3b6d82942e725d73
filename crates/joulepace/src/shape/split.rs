//! Shares slots of time among jobs at the least cost that their windows allow (Li, Yao and Yuan).
//!
//! The higher a *level* is, the more room each slot offers and the less each job needs, and the aim is the
//! lowest levels at which every job fits. A group of overlapping windows is served, earliest deadline first,
//! at the one level that would just hold it. A job that does not fit ends a run of full slots, and that run's
//! level is higher. The jobs inside such runs are one subproblem; the others, with those slots taken out, are
//! another. A group in which all jobs fit keeps its level.
//!
//! A split takes near-linear time, and about log n rounds of them are usual.

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::Mutex;

use super::market::{Claim, Market};
use super::workbench::{Subproblem, Workbench, regroup};
use crate::model::Windows;
use crate::numeric::Ordered;
use crate::threads::{self, WORTH_A_THREAD};

/// Fill `claims` and `slots`, then solve. It can be filled again, and keeps its memory.
pub(crate) struct Splitter<M: Market> {
    pub(crate) market: M,
    /// In deadline order.
    pub(crate) claims: Vec<Claim>,
    pub(crate) slots: Vec<M::Slot>,
    bench: Workbench<M::Slot>,
}

impl<M: Market> Splitter<M> {
    pub(crate) fn new(market: M) -> Self {
        Self { market, claims: Vec::new(), slots: Vec::new(), bench: Workbench::new() }
    }

    /// Adds the claims of the jobs that are ever due. `cut` adds the slots of each span between two
    /// releases or deadlines.
    pub(crate) fn fill(&mut self, windows: Windows<'_>, mut cut: impl FnMut(Range<f64>, &mut Vec<M::Slot>)) {
        let (mut now, mut first_slot) = (windows.release[0], Vec::with_capacity(windows.len()));
        self.claims.reserve(windows.len());
        self.slots.reserve(2 * windows.len());
        let mut boundary_at = |time: f64| {
            if time > now {
                cut(std::mem::replace(&mut now, time)..time, &mut self.slots);
            }
            self.slots.len() as u32
        };
        let mut jobs = Vec::with_capacity(windows.len());
        jobs.extend((0..windows.len() as u32).filter(|&job| windows.due(job as usize).is_finite()));
        sort_by_deadline(&mut jobs, &windows);
        for job in jobs {
            let due = windows.due(job as usize);
            while let Some(&release) = windows.release.get(first_slot.len())
                && release < due
            {
                first_slot.push(boundary_at(release));
            }
            let (first, work) = (first_slot[job as usize], windows.work[job as usize]);
            self.claims.push(Claim { first, end: boundary_at(due), job, work });
        }
    }

    /// Sets the level of each job that has a claim. What `levels` held is taken as a guess.
    pub(crate) fn solve(&mut self, levels: &mut [M::Level]) {
        let mut groups = Vec::new();
        regroup(&mut self.claims, &mut self.slots, M::LEVELS, &mut groups);
        while let Some(group) = groups.pop() {
            let near = levels[group.claims[0].job as usize];
            if let Some((claims, level)) = self.bench.split(&mut self.market, group, near, &mut groups) {
                claims.iter().for_each(|claim| levels[claim.job as usize] = level);
            }
        }
        self.claims.clear();
        self.slots.clear();
    }

    /// The same, with groups side by side. Each thread gets a `market` of its own, so a level must not
    /// depend on what that was asked before.
    ///
    /// It goes in waves. In each, large groups are split once, and the others are solved.
    pub(crate) fn solve_side_by_side(&mut self, levels: &mut [M::Level], market: impl Fn() -> M + Sync)
    where
        M::Slot: Send,
        M::Level: Send + Sync,
    {
        let count = self.claims.len();
        let threads = threads::useful(count);
        if threads == 1 {
            return self.solve(levels);
        }
        let large = (count / (16 * threads)).max(WORTH_A_THREAD / 16);
        let benches = Mutex::new(vec![std::mem::replace(&mut self.bench, Workbench::new())]);
        let benches = || benches.lock().expect("nothing panics while it holds the lock");
        let mut wave = Vec::new();
        regroup(&mut self.claims, &mut self.slots, M::LEVELS, &mut wave);
        while !wave.is_empty() {
            let results = threads::map(count, batches(std::mem::take(&mut wave), large), |mut groups| {
                let (mut market, mut bench) = (market(), benches().pop().unwrap_or_else(Workbench::new));
                let (mut settled, mut later) = (Vec::new(), Vec::new());
                while let Some(group) = groups.pop() {
                    let near = levels[group.claims[0].job as usize];
                    let parts = if group.claims.len() > large { &mut later } else { &mut groups };
                    settled.extend(bench.split(&mut market, group, near, parts));
                }
                benches().push(bench);
                (settled, later)
            });
            for (settled, later) in results {
                for (claims, level) in settled {
                    claims.iter().for_each(|claim| levels[claim.job as usize] = level);
                }
                wave.extend(later);
            }
        }
        self.claims.clear();
        self.slots.clear();
    }
}

/// A stable sort. Deadlines are seldom far out of release order, so two halves seldom overlap much.
fn sort_by_deadline(jobs: &mut [u32], windows: &Windows<'_>) {
    let due = |job: &u32| Ordered::new(windows.due(*job as usize));
    let (count, middle) = (jobs.len(), jobs.len() / 2);
    if jobs.is_sorted_by(|a, b| due(a) > due(b)) {
        return jobs.reverse();
    }
    let mut unsorted = 0..count;
    if count > WORTH_A_THREAD / 16 {
        let (early, late) = jobs.split_at_mut(middle);
        threads::join(count, || sort_by_deadline(early, windows), || sort_by_deadline(late, windows));
        unsorted = early.partition_point(|job| due(job) <= due(&late[0]))
            ..middle + late.partition_point(|job| due(job) < due(&early[middle - 1]));
    }
    let mut keyed: Vec<_> = jobs[unsorted.clone()].iter().map(|job| (due(job), *job)).collect();
    keyed.sort_by_key(|&(due, _)| due);
    jobs[unsorted].iter_mut().zip(keyed).for_each(|(place, (_, job))| *place = job);
}

/// Puts `groups` together until they have `size` claims. The largest batch comes first.
fn batches<M: Market>(groups: Vec<Subproblem<'_, M>>, size: usize) -> Vec<Vec<Subproblem<'_, M>>> {
    let mut batches: Vec<(usize, Vec<_>)> = Vec::new();
    for group in groups {
        match batches.last_mut() {
            Some((claims, batch)) if *claims + group.claims.len() <= size => {
                *claims += group.claims.len();
                batch.push(group);
            }
            _ => batches.push((group.claims.len(), vec![group])),
        }
    }
    batches.sort_by_key(|&(claims, _)| Reverse(claims));
    batches.into_iter().map(|(_, batch)| batch).collect()
}
