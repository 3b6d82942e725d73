//! Answers do not depend on the number of threads, and no more run than are allowed.

use std::collections::HashSet;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use fastrand::Rng;
use joulepace::{Goal, Jobs, Objective, Processor, plan, threads, with_threads};

use crate::large::{poisson, table};

/// Enough for eight threads.
const COUNT: usize = 270_000;

fn on<T>(count: usize, work: impl FnOnce() -> T) -> T {
    with_threads(NonZeroUsize::new(count).unwrap(), work)
}

fn trace() -> (Vec<f64>, Vec<f64>) {
    let (release, work) = poisson(&mut Rng::with_seed(3));
    (release[..COUNT].to_vec(), work[..COUNT].to_vec())
}

#[track_caller]
fn assert_same_bits(jobs: impl Fn() -> Jobs<'static>, processor: &Processor, goal: &Goal) {
    let bits = || {
        let plan = plan(&jobs(), processor, goal).unwrap();
        let figures = [plan.energy(), plan.finish(), plan.mean_latency(), plan.max_latency()];
        let rows = plan.schedule().flat_map(|piece| [piece.job as f64, piece.end, piece.speed, piece.energy]);
        let all = figures.into_iter().chain(plan.latency_percentiles()).chain(rows);
        (all.map(f64::to_bits).collect::<Vec<_>>(), plan.count_blocks(), plan.switches())
    };
    let alone = on(1, bits);
    for count in [2, 3, 8] {
        assert!(on(count, bits) == alone, "{count} threads");
    }
}

#[test]
fn jobs_in_order_get_the_same_bits() {
    let (release, work) = trace();
    let jobs = || Jobs::new(release.clone(), work.clone()).unwrap();
    for latency in [2.0, 60.0, 2000.0] {
        assert_same_bits(jobs, &Processor::default(), &Goal::new().max_latency(latency));
    }
    assert_same_bits(jobs, &table(), &Goal::new().max_latency(7.0));
    let spend = Goal::new().budget(4.0 * COUNT as f64);
    assert_same_bits(jobs, &Processor::default(), &spend.minimize(Objective::MeanLatency));
}

#[test]
fn shuffled_jobs_that_are_each_a_block_get_the_same_bits() {
    let mut release: Vec<f64> = (0..COUNT).map(|job| job as f64).collect();
    Rng::with_seed(4).shuffle(&mut release);
    let work: Vec<f64> = release.iter().map(|release| 0.5 + release / COUNT as f64).collect();
    let jobs = || Jobs::new(release.clone(), work.clone()).unwrap();
    assert_same_bits(jobs, &Processor::default(), &Goal::new().budget(1.2 * COUNT as f64));
    assert_same_bits(jobs, &Processor::default(), &Goal::new().finish_by(COUNT as f64));
}

#[test]
fn nested_deadlines_get_the_same_bits() {
    let ((release, work), mut rng) = (trace(), Rng::with_seed(5));
    let deadline: Vec<f64> = release.iter().map(|release| release + 1000_f64.powf(rng.f64())).collect();
    let jobs = || Jobs::new(release.clone(), work.clone()).unwrap().with_deadline(deadline.clone()).unwrap();
    assert_same_bits(jobs, &Processor::default(), &Goal::new());
}

#[test]
fn one_thread_is_the_calling_one() {
    let callers = Arc::new(Mutex::new(HashSet::new()));
    let seen = Arc::clone(&callers);
    let cube = move |speed: f64| {
        seen.lock().unwrap().insert(thread::current().id());
        speed.powi(3)
    };
    let ((release, work), processor) = (trace(), Processor::convex(1e3, cube).unwrap());
    on(1, || plan(&Jobs::new(release, work).unwrap(), &processor, &Goal::new().max_latency(20.0)).unwrap());
    assert_eq!(*callers.lock().unwrap(), HashSet::from([thread::current().id()]));
}

#[test]
fn nested_passes_share_the_limit() {
    for limit in [1, 2, 3, 8] {
        let (running, most) = (AtomicUsize::new(0), AtomicUsize::new(0));
        let leaf = |part: usize| {
            most.fetch_max(running.fetch_add(1, Ordering::SeqCst) + 1, Ordering::SeqCst);
            thread::sleep(Duration::from_millis(5));
            running.fetch_sub(1, Ordering::SeqCst);
            part
        };
        let parts = on(limit, || threads::map(usize::MAX, 0..3, |_| threads::map(usize::MAX, 0..8, leaf)));
        assert_eq!(parts, [[0, 1, 2, 3, 4, 5, 6, 7]; 3]);
        assert!((limit.min(2)..=limit).contains(&most.into_inner()), "{limit} threads");
    }
}

#[test]
fn a_limit_can_only_be_lowered_and_ends_with_its_scope() {
    on(3, || {
        assert_eq!([on(8, threads::available), on(2, threads::available)], [3, 2]);
        assert!(std::panic::catch_unwind(|| on(1, || panic!("the limit is put back"))).is_err());
        assert_eq!(threads::available(), 3);
    });
    assert_eq!(threads::available(), thread::available_parallelism().unwrap().get());
}
