//! The solvers against each other, on windows that more than one of them can take.

use fastrand::Rng;

use super::*;
use crate::model::{CHUNK, Chunks, Jobs, Limits, Windows};

/// Arrivals of several kinds, with counts on and around the edges of chunks.
fn random_jobs(seed: u64) -> Jobs<'static> {
    let mut rng = Rng::with_seed(seed);
    let count = (CHUNK * rng.usize(0..12) + rng.usize(0..5)).saturating_sub(2).max(1);
    let (mut release, mut work, mut now) = (Vec::new(), Vec::new(), 0.0);
    for job in 0..count {
        let at_an_edge = (job + 1) % CHUNK < 3;
        now += match seed % 5 {
            0 => f64::from(rng.u32(0..3)),
            1 => 10_f64.powf(rng.f64() * 8.0 - 6.0),
            2 => 1.0 / (job + 1) as f64,
            3 if at_an_edge => rng.f64() * 1e4 / (job + 1) as f64,
            3 => 0.0,
            _ => rng.f64(),
        };
        release.push(now);
        work.push(if seed % 5 == 1 { 10_f64.powf(rng.f64() * 8.0 - 4.0) } else { f64::from(rng.u32(1..3)) });
    }
    Jobs::new(release, work).unwrap()
}

#[track_caller]
fn assert_same_speeds(found: &[f64], expected: &[f64], seed: u64) {
    assert_eq!(found.len(), expected.len());
    for (job, (found, expected)) in found.iter().zip(expected).enumerate() {
        assert!((found / expected - 1.0).abs() < 1e-11, "seed {seed}, job {job}: {found} is not {expected}");
    }
}

fn taut_speeds(windows: Windows<'_>) -> Vec<f64> {
    Profile::taut(windows, 0.0).speeds(windows)
}

#[test]
fn skipping_chunks_gives_the_blocks_of_the_plain_stack() {
    for seed in 0..2000 {
        let jobs = random_jobs(seed);
        let windows = Windows::new(&jobs, Limits::NONE);
        let plain = Windows { chunks: Chunks::NONE, ..windows };
        let blocks = |windows| Hull::new(windows).blocks(windows).collect::<Vec<_>>();
        let (fast, plain) = (blocks(windows), blocks(plain));
        assert!(
            fast.iter().map(|block| &block.slices).eq(plain.iter().map(|block| &block.slices)),
            "seed {seed}"
        );
        let speeds = |blocks: &[RawBlock]| blocks.iter().map(|block| block.speed).collect::<Vec<_>>();
        assert_same_speeds(&speeds(&fast), &speeds(&plain), seed);
    }
}

#[test]
fn all_three_solvers_agree_on_a_common_end() {
    for seed in 0..500 {
        let jobs = random_jobs(seed);
        let windows = Windows::new(&jobs, Limits::NONE.ending(jobs.last_release() + (1 + seed % 7) as f64));
        let hull = Profile::unhurried(windows).speeds(windows);
        assert_same_speeds(&taut_speeds(windows), &hull, seed);
        assert_same_speeds(&nested::speeds(windows), &hull, seed);
    }
}

#[test]
fn the_string_and_the_splitter_agree_on_a_latency_limit() {
    for seed in 0..1000 {
        let jobs = random_jobs(seed);
        let windows = Windows::new(&jobs, Limits::NONE.within((1 + seed % 23) as f64));
        assert_same_speeds(&nested::speeds(windows), &taut_speeds(windows), seed);
    }
}

/// Windows of one job to hundreds take each path to the string: by sight, and both first rounds of the sieve.
#[test]
fn the_string_and_the_splitter_agree_on_long_traces() {
    for seed in 0..24 {
        let mut rng = Rng::with_seed(seed);
        let (count, latency, mut now, mut due) =
            (40_000, [1.0, 8.0, 90.0, 700.0][seed as usize % 4], 0.0, 0.0);
        let (mut release, mut work, mut deadline) = (Vec::new(), Vec::new(), Vec::new());
        for job in 0..count {
            // Whole numbers tie, and a swing makes wide windows bind.
            let mut draw = || if seed % 3 == 0 { f64::from(rng.u32(0..3)) } else { 2.0 * rng.f64() };
            now += draw() * if job / 1500 % 2 == 0 { 0.5 } else { 1.5 };
            due = f64::max(due, now + latency * (0.5 + draw()));
            release.push(now);
            work.push(0.25 + draw());
            deadline.push(due);
        }
        let jobs = Jobs::new(release, work).unwrap();
        let jobs = if seed < 12 { jobs } else { jobs.with_deadline(deadline).unwrap() };
        let windows = Windows::new(&jobs, Limits::NONE.within(2.0 * latency));
        assert_same_speeds(&taut_speeds(windows), &nested::speeds(windows), seed);
    }
}

#[test]
fn rising_chunks_give_the_blocks_of_the_plain_stack() {
    for seed in 0..300 {
        let mut rng = Rng::with_seed(seed);
        let mut work: Vec<f64> = (0..9 * CHUNK).map(|job| (100 + job) as f64).collect();
        work[CHUNK * rng.usize(1..8) + rng.usize(0..3) - 1] += f64::from(rng.i32(-90..900));
        let jobs = Jobs::new((0..work.len()).map(|job| job as f64).collect::<Vec<_>>(), work).unwrap();
        let windows = Windows::new(&jobs, Limits::NONE);
        assert!(windows.chunks.rises.contains(&true));
        let blocks = |windows| Hull::new(windows).blocks(windows).collect::<Vec<_>>();
        assert_eq!(blocks(windows), blocks(Windows { chunks: Chunks::NONE, ..windows }), "seed {seed}");
    }
}
