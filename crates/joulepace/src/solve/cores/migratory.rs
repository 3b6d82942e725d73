//! Each job's best speed if jobs could move between cores, exactly, for any convex power.
//!
//! Releases and due times cut time into slots. A job can use a slot's length at most, and all jobs
//! together that length for each core. Try the one speed at which a group of jobs would use up all
//! its time. If a [`Flow`] gives each job its seconds, that speed is theirs. Otherwise the jobs that
//! are left short must be faster: they take the cores first, and the rest is left to the others.
//! Both are groups of their own from then on.

use std::ops::Range;

use super::flow::{Flow, Slot};
use crate::model::Windows;

/// The steps that may be taken for each pair of a job and a slot in its window.
const STEPS_PER_PAIR: usize = 300;

#[derive(Clone)]
struct Tenant {
    job: usize,
    /// The slots that it competes for.
    slots: Range<usize>,
    /// Its time in slots that have cores enough for all.
    own_seconds: f64,
}

/// Jobs in release order whose speeds depend on no others.
struct Rivals {
    tenants: Vec<Tenant>,
    slots: Vec<Slot>,
}

/// The speeds, with 0 for a job that is never due. No window may be empty. `None` if the windows
/// hold more than `most_pairs` slots in all, or the steps run out.
pub(super) fn speeds(windows: Windows<'_>, cores: usize, most_pairs: usize) -> Option<Vec<f64>> {
    let all = Rivals::of(windows, cores);
    let pairs = all.tenants.iter().fold(0_usize, |pairs, tenant| pairs.saturating_add(tenant.slots.len()));
    if pairs > most_pairs {
        return None;
    }
    let (mut speeds, mut groups) = (vec![0.0; windows.len()], Vec::new());
    let mut flow = Flow::new(STEPS_PER_PAIR * pairs);
    contested(all.tenants, &all.slots, &mut groups);
    while let Some(Rivals { mut tenants, mut slots }) = groups.pop() {
        let work = |tenant: &Tenant| windows.work[tenant.job];
        let shared: f64 = slots.iter().map(|slot| slot.seconds * slot.cores as f64).sum();
        let own: f64 = tenants.iter().map(|tenant| tenant.own_seconds).sum();
        let speed = tenants.iter().map(work).sum::<f64>() / (own + shared);
        let needs =
            tenants.iter().map(|tenant| (tenant.slots.clone(), work(tenant) / speed - tenant.own_seconds));
        let mut is_short = flow.left_short(needs, &slots)?.into_iter();
        let faster: Vec<Tenant> = tenants.extract_if(.., |_| is_short.next() == Some(true)).collect();
        if faster.is_empty() || tenants.is_empty() {
            faster.iter().chain(&tenants).for_each(|tenant| speeds[tenant.job] = speed);
            continue;
        }
        let taken = open_counts(&faster, slots.len());
        contested(faster, &slots, &mut groups);
        slots.iter_mut().zip(taken).for_each(|(slot, taken)| slot.cores = slot.cores.saturating_sub(taken));
        contested(tenants, &slots, &mut groups);
    }
    speeds.iter().all(|speed| speed.is_finite()).then_some(speeds)
}

impl Rivals {
    fn of(windows: Windows<'_>, cores: usize) -> Self {
        let jobs = || (0..windows.len()).filter(|&job| windows.due(job).is_finite());
        let mut cuts: Vec<f64> = jobs().map(|job| windows.release[job]).collect();
        cuts.extend(jobs().map(|job| windows.due(job)));
        cuts.sort_by(f64::total_cmp);
        cuts.dedup();
        let place = |instant: f64| cuts.partition_point(|&cut| cut < instant);
        let tenant = |job| Tenant {
            job,
            slots: place(windows.release[job])..place(windows.due(job)),
            own_seconds: 0.0,
        };
        let slots = cuts.windows(2).map(|ends| Slot { seconds: ends[1] - ends[0], cores }).collect();
        Self { tenants: jobs().map(tenant).collect(), slots }
    }
}

/// How many of `tenants` may use each slot.
fn open_counts(tenants: &[Tenant], slots: usize) -> Vec<usize> {
    let mut counts = vec![0; slots];
    tenants.iter().for_each(|tenant| counts[tenant.slots.clone()].iter_mut().for_each(|count| *count += 1));
    counts
}

/// Hands out the slots that have cores enough for all, and adds the groups that compete for the others.
fn contested(tenants: Vec<Tenant>, slots: &[Slot], groups: &mut Vec<Rivals>) {
    let open = open_counts(&tenants, slots.len());
    let (mut kept, mut places, mut free) = (Vec::new(), vec![0], Vec::with_capacity(slots.len()));
    for (slot, open) in slots.iter().zip(open) {
        kept.extend((1..open).contains(&slot.cores).then_some(*slot));
        places.push(kept.len());
        free.push(if open <= slot.cores { slot.seconds } else { 0.0 });
    }
    let (mut current, mut covered) = (Vec::new(), 0..0);
    let mut close = |tenants: Vec<Tenant>, covered: Range<usize>| {
        groups.extend((!tenants.is_empty()).then(|| Rivals { tenants, slots: kept[covered].to_vec() }));
    };
    for Tenant { job, slots, own_seconds } in tenants {
        let own_seconds = own_seconds + free[slots.clone()].iter().sum::<f64>();
        let (first, end) = (places[slots.start], places[slots.end]);
        if first >= covered.end {
            close(std::mem::take(&mut current), std::mem::replace(&mut covered, first..first));
        }
        covered.end = covered.end.max(end);
        current.push(Tenant { job, slots: first - covered.start..end - covered.start, own_seconds });
    }
    close(current, covered);
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::model::{Chunks, Limits};

    /// The core-seconds that the jobs in `set` can use, one second at a time.
    fn usable(windows: Windows<'_>, set: usize, cores: usize) -> f64 {
        let is_open = |job: usize, now: f64| (windows.release[job]..windows.due(job)).contains(&now);
        let open = |now| (0..windows.len()).filter(|&job| set >> job & 1 == 1 && is_open(job, now)).count();
        (0..20).map(|second| open(f64::from(second)).min(cores) as f64).sum()
    }

    #[test]
    fn speeds_are_those_of_taking_the_densest_of_all_sets_again_and_again() {
        for seed in 0..400 {
            let mut rng = Rng::with_seed(seed);
            let (count, cores) = (rng.usize(1..=9), rng.usize(1..=4));
            let mut release: Vec<f64> = (0..count).map(|_| f64::from(rng.u32(..8))).collect();
            release.sort_by(f64::total_cmp);
            let due: Vec<f64> = release.iter().map(|release| release + f64::from(rng.u32(1..12))).collect();
            let work: Vec<f64> = (0..count).map(|_| (3.0 * rng.f64()).exp().round()).collect();
            let (release, work, deadline) = (&release[..], &work[..], Some(&due[..]));
            let windows = Windows { release, work, deadline, chunks: Chunks::NONE, limits: Limits::NONE };
            let found = speeds(windows, cores, usize::MAX).unwrap();

            let members = |set: usize| (0..count).filter(move |job| set >> job & 1 == 1);
            let mut done = 0;
            while done + 1 < 1 << count {
                let seconds = |set| usable(windows, set | done, cores) - usable(windows, done, cores);
                let density = |set| (members(set).map(|job| work[job]).sum::<f64>() / seconds(set), set);
                let sets = (1..1 << count).filter(|set| set & done == 0);
                let (speed, set) = sets.map(density).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
                assert!(members(set).all(|job| (found[job] / speed - 1.0).abs() < 1e-9), "seed {seed}");
                done |= set;
            }
        }
    }
}
