//! Linux's governors: steps worked by hand, a plain simulation, and what holds for every schedule.
//!
//! In the worked steps, H is the half-life of 33.554 ms, and u the utilization from 0 to 1.

mod plain;

use fastrand::Rng;
use joulepace::{
    Goal, Governor, Jobs, OperatingPoint, Piece, Processor, RecordedCluster, Thread, ViolationKind, compare,
};

use crate::support::{Case, assert_close, for_most_seeds, for_seeds, random_processor, unless_refused};
use plain::{Cluster, Job, Settings};

fn table(speeds: impl IntoIterator<Item = i64>) -> Processor {
    Processor::table(speeds.into_iter().map(|speed| (speed as f64, (speed * speed) as f64))).unwrap()
}

fn try_governed(governor: &str, processor: &Processor, jobs: &Jobs<'_>) -> joulepace::Result<Vec<Piece>> {
    compare(jobs, processor, &Goal::new().max_latency(1e13)).unwrap().governed(&governor.parse().unwrap())
}

/// `jobs` are releases in ms, and work.
fn governed(governor: &str, processor: &Processor, jobs: &[(f64, f64)]) -> Vec<Piece> {
    let (release, work): (Vec<_>, Vec<_>) = jobs.iter().map(|&(ms, work)| (ms / 1e3, work)).unzip();
    try_governed(governor, processor, &Jobs::new(release, work).unwrap()).unwrap()
}

/// When each new speed is first run at, in ms.
fn steps(pieces: &[Piece]) -> Vec<(f64, f64)> {
    let mut steps: Vec<_> =
        pieces.iter().map(|piece| ((piece.start * 1e6).round() / 1e3, piece.speed)).collect();
    steps.dedup_by_key(|step| step.1);
    steps
}

/// Each cluster's schedule, with the jobs' indices among all, and the energy of them all.
fn recorded(governor: &str, clusters: &[Cluster], jobs: &[Job]) -> (Vec<Piece>, f64) {
    let processors: Vec<_> =
        clusters.iter().map(|it| table(it.frequencies.clone()).with_cores(it.cores).unwrap()).collect();
    let (mut inputs, mut indices) = (Vec::new(), Vec::new());
    for (at, processor) in processors.iter().enumerate() {
        let (index, own): (Vec<_>, Vec<_>) =
            jobs.iter().enumerate().filter(|(_, job)| job.cluster == at).unzip();
        let column = |of: fn(&Job) -> f64| own.iter().map(|job| of(job)).collect::<Vec<_>>();
        if own.is_empty() {
            continue;
        }
        let jobs = Jobs::new(column(|job| job.release), column(|job| job.work)).unwrap();
        let jobs = jobs.with_deadline(column(|job| job.due)).unwrap();
        let jobs = jobs.with_core(own.iter().map(|job| job.core as u32).collect::<Vec<_>>()).unwrap();
        let threads = own.iter().map(|job| Thread { id: job.thread as u32, is_real_time: job.is_real_time });
        let (capacity, held) = (clusters[at].capacity, jobs.clone());
        inputs.push(RecordedCluster { processor, capacity, jobs, held, threads: threads.collect() });
        indices.push(index);
    }
    let (mut all, mut energy) = (Vec::new(), 0.0);
    let runs = governor.parse::<Governor>().unwrap().run_on(&inputs).unwrap();
    for ((mut pieces, verdict), index) in runs.into_iter().zip(indices) {
        assert_eq!(verdict.violations.iter().find(|it| it.kind != ViolationKind::Late), None);
        pieces.iter_mut().for_each(|piece| piece.job = index[piece.job]);
        all.extend(pieces);
        energy += verdict.energy;
    }
    (all, energy)
}

fn job(ms: f64, work: f64, thread: usize) -> Job {
    Job { release: ms / 1e3, work, due: 100.0, cluster: 0, core: 0, thread, is_real_time: false }
}

/// The speed at which `second` starts, on either of two one-core clusters with speeds 1, 2 and 4.
fn speed_after(governor: &str, first_work: f64, second: Job) -> f64 {
    let cluster = Cluster { frequencies: vec![1, 2, 4], cores: 1, capacity: 1.0 };
    let (pieces, _) = recorded(governor, &[cluster.clone(), cluster], &[job(0.0, first_work, 0), second]);
    pieces.iter().find(|piece| piece.job == 1).unwrap().speed
}

/// With speeds 1, 2 and 4, schedutil ends this work after 1 s, with u at 1.
const A_SECOND: f64 = 0.044 + 0.028 * 2.0 + 0.928 * 4.0;

#[test]
fn schedutil_rises_with_a_quarter_of_headroom() {
    // Speed 1 of 4 is left once 1.25 u > 1/4. That takes H log2(1 / 0.8) = 10.80 ms of a clock that runs at
    // a quarter, so 43.21 ms. Speed 2 is left at u > 0.4, or 24.73 ms of a clock that now runs at a half.
    let rise = |governor| steps(&governed(governor, &table([1, 2, 4]), &[(0.0, 1.0)]));
    assert_eq!(rise("schedutil"), [(0.0, 1.0), (44.0, 2.0), (72.0, 4.0)]);
    assert_eq!(rise("schedutil:tick=100us"), [(0.0, 1.0), (43.3, 2.0), (71.2, 4.0)]);
    assert_eq!(rise("schedutil:tick=10ms"), [(0.0, 1.0), (50.0, 2.0), (80.0, 4.0)]);
    // The rate limit counts from the last change, and the next tick after it acts.
    assert_eq!(rise("schedutil:rate_limit_us=50000"), [(0.0, 1.0), (44.0, 2.0), (96.0, 4.0)]);
    assert_eq!(rise("schedutil:rate_limit_us=48000"), [(0.0, 1.0), (44.0, 2.0), (92.0, 4.0)]);
}

#[test]
fn utilization_halves_in_each_idle_half_life() {
    // 1.25 u falls to 1/2 after H log2(2.5) = 44.36 ms, and to 1/4 after 77.91 ms.
    let after = |idle: f64| speed_after("schedutil", A_SECOND, job(1000.0 + idle, 0.001, 1));
    assert_eq!([44.3, 44.4, 77.9, 78.0].map(after), [4.0, 2.0, 2.0, 1.0]);
}

#[test]
fn time_lost_to_a_low_speed_counts_as_idle_once_the_core_idles() {
    // By 80 ms the core's clock shows 33 ms, so u = 0.494. Then 47 ms of lag and 1 ms of idling leave 0.183.
    assert_eq!(speed_after("schedutil", 0.132, job(81.0, 0.001, 1)), 1.0);
}

#[test]
fn a_waking_thread_counts_its_recent_peak() {
    assert_eq!(speed_after("schedutil", A_SECOND, job(5000.0, 0.001, 0)), 4.0);
    // Plain jobs are one thread. Each short one takes a quarter off its estimate: 1, 0.75, 0.56, 0.42, 0.32, 0.24, 0.18.
    let jobs: Vec<_> =
        [(0.0, A_SECOND)].into_iter().chain((2..9).map(|at| (f64::from(at) * 1e3, 1e-6))).collect();
    let speeds: Vec<_> =
        governed("schedutil", &table([1, 2, 4]), &jobs)[3..].iter().map(|it| it.speed).collect();
    assert_eq!(speeds, [4.0, 4.0, 4.0, 4.0, 2.0, 2.0, 1.0]);
}

#[test]
fn a_thread_takes_its_utilization_to_another_cluster() {
    let moved = |thread| speed_after("schedutil", A_SECOND, Job { cluster: 1, ..job(1001.0, 0.001, thread) });
    assert_eq!([0, 1].map(moved), [4.0, 1.0]);
}

#[test]
fn a_real_time_job_asks_for_top_speed_unless_clamped() {
    let with = |governor| speed_after(governor, 0.001, Job { is_real_time: true, ..job(10.0, 0.001, 1) });
    assert_eq!(with("schedutil"), 4.0);
    assert_eq!(with("schedutil:sched_util_clamp_min_rt_default=400"), 2.0);
    assert_eq!(with("schedutil:sched_util_clamp_min_rt_default=0"), 1.0);
}

#[test]
fn a_lone_core_slows_only_after_idling() {
    let jobs = [Job { is_real_time: true, ..job(0.0, 0.008, 0) }, job(0.0, 0.04, 1)];
    let on = |cores| {
        steps(&recorded("schedutil", &[Cluster { frequencies: vec![1, 4], cores, capacity: 1.0 }], &jobs).0)
    };
    assert_eq!(on(1), [(0.0, 4.0)]);
    assert_eq!(on(2)[..2], [(0.0, 4.0), (2.0, 1.0)]);
}

#[test]
fn ondemand_jumps_above_its_threshold_and_is_proportional_below() {
    // The first job is busy for this percent of the first 8 ms. Speed 1 + 4 × load is then asked for.
    let after =
        |governor, percent: f64| governed(governor, &table(1..=5), &[(0.0, percent * 8e-5), (8.0, 1.0)]);
    let speed = |governor, percent| after(governor, percent)[1].speed;
    assert_eq!(
        [10.0, 25.0, 50.0, 62.9, 63.0, 87.0].map(|it| speed("ondemand", it)),
        [1.0, 2.0, 3.0, 3.0, 4.0, 4.0]
    );
    assert_eq!([50.0, 50.9, 51.0].map(|it| speed("ondemand:up_threshold=50", it)), [3.0, 3.0, 5.0]);
    assert_eq!(steps(&after("ondemand", 50.0)), [(0.0, 1.0), (8.0, 3.0), (16.0, 5.0)]);
    // A sample waits for a tick.
    assert_eq!(
        steps(&governed("ondemand:sampling_rate=10000", &table(1..=5), &[(0.0, 1.0)]))[1],
        (12.0, 5.0)
    );
}

#[test]
fn ondemand_holds_the_top_for_its_down_factor_and_reuses_a_load_after_sleep() {
    let jobs = [(0.0, 0.009), (16.0, 1e-4), (24.0, 1e-4), (32.0, 1e-4)];
    assert_eq!(steps(&governed("ondemand", &table(1..=5), &jobs))[2], (16.0, 1.0));
    assert_eq!(steps(&governed("ondemand:sampling_down_factor=3", &table(1..=5), &jobs))[2], (32.0, 1.0));
    let sparse = [(0.0, 0.009), (100.0, 1e-4), (200.0, 1e-4)];
    assert_eq!(steps(&governed("ondemand", &table(1..=5), &sparse)), [(0.0, 1.0), (8.0, 5.0), (200.0, 1.0)]);
}

#[test]
fn powersave_bias_splits_a_period_between_two_speeds() {
    // A tenth below 5 is half of the time at 5, and half at 4.
    let found = steps(&governed("ondemand:powersave_bias=100", &table(1..=5), &[(0.0, 1.0)]));
    assert_eq!(found[..5], [(0.0, 1.0), (8.0, 5.0), (12.0, 4.0), (16.0, 5.0), (20.0, 4.0)]);
}

#[test]
fn conservative_moves_a_step_at_each_sample() {
    // A step is half a unit of speed. Going up, the request is rounded down; going down, up.
    let mut jobs = vec![(0.0, 0.016 * 10.0 + 0.001)];
    jobs.extend((0..9).map(|sample| (72.0 + 8.0 * f64::from(sample), 1e-4)));
    let up = [(0.0, 1.0), (16.0, 2.0), (32.0, 3.0), (48.0, 4.0), (64.0, 5.0)];
    let found = steps(&governed("conservative:freq_step=10", &table(1..=5), &jobs));
    assert_eq!(found, [up.as_slice(), &[(80.0, 4.0), (96.0, 3.0), (112.0, 2.0), (128.0, 1.0)]].concat());
    let found = steps(&governed("conservative:freq_step=10,sampling_down_factor=2", &table(1..=5), &jobs));
    assert_eq!(found[5..], [(96.0, 4.0), (128.0, 3.0)]);
    // Five idle periods take five steps off 5, and the last load, used again, adds one.
    let found = steps(&governed("conservative:freq_step=10", &table(1..=5), &[jobs[0], (108.0, 1e-4)]));
    assert_eq!(found[5..], [(108.0, 3.0)]);
}

#[test]
fn a_shared_clock_follows_its_busiest_core() {
    let jobs = Jobs::new([0.0, 0.1], [1.0, 0.001]).unwrap().with_core([0, 1]).unwrap();
    let cores = table([1, 2, 4]).with_cores(2).unwrap();
    for governor in ["schedutil", "ondemand", "conservative:freq_step=20"] {
        let last = |cores| try_governed(governor, cores, &jobs).unwrap().pop().unwrap().speed;
        assert_eq!([last(&cores), last(&cores.clone().with_shared_clock())], [1.0, 4.0], "{governor}");
    }
}

#[test]
fn points_go_by_frequency_and_a_law_has_a_hundred() {
    // The middle point is not efficient, and has half the top frequency but not half the speed.
    let points = [(3.0, 1.0, 1e9), (3.5, 9.0, 2e9), (4.0, 9.5, 4e9)];
    let points = points.map(|(speed, power, hertz)| OperatingPoint::new(speed, power).with_frequency(hertz));
    let found = steps(&governed("schedutil", &Processor::table(points).unwrap(), &[(0.0, 1.0)]));
    assert_eq!(found, [(0.0, 3.0), (44.0, 3.5), (72.0, 4.0)]);
    let law = Processor::default().with_max_speed(100.0).unwrap();
    assert_eq!(steps(&governed("ondemand", &law, &[(0.0, 1.0)])), [(0.0, 1.0), (8.0, 100.0)]);
}

#[test]
fn years_of_ticks_take_no_time() {
    let (year, processor) = (3e10, table(1..=5).with_cores(2).unwrap().with_shared_clock());
    let stuck = "conservative:up_threshold=100,sampling_down_factor=7";
    for governor in ["schedutil", "ondemand", "conservative", "conservative:freq_step=0", stuck] {
        let pieces = governed(governor, &processor, &[(0.0, 3e7), (year / 10.0, 1.0), (9.0 * year, 3e7)]);
        assert!(pieces.len() < 20, "{governor} has {} pieces", pieces.len());
        assert_close(pieces.iter().map(|piece| piece.work).sum(), 6e7 + 1.0, 1e-12);
    }
}

#[test]
fn what_cannot_be_simulated_is_refused_with_the_reason() {
    let reason = |processor: &Processor, jobs: &Jobs<'_>| {
        try_governed("ondemand", processor, jobs).unwrap_err().to_string()
    };
    assert!(reason(&Processor::default(), &Jobs::new([0.0], [1.0]).unwrap()).contains("no top speed"));
    assert!(reason(&table([1]), &Jobs::new([0.0], [1e12]).unwrap()).contains("1e12 ticks"));
}

#[test]
fn bad_text_is_refused_with_what_would_do() {
    for (text, cause) in [
        ("powersave", "one of schedutil, ondemand and conservative"),
        (
            "schedutil:up_threshold=80",
            "no tunable \"up_threshold\"; the tunables of schedutil are rate_limit_us",
        ),
        ("ondemand:up_threshold=0", "up_threshold (1 to 100)"),
        ("ondemand:up_threshold", "up_threshold cannot be \"\""),
        ("ondemand:up_threshold=80.5", "cannot be \"80.5\""),
        ("ondemand:tick=4", "tick (100us to 100ms)"),
        ("ondemand:tick=nan", "tick cannot be"),
        ("ondemand:tick=1ms,tick=2ms", "tick is given twice"),
        ("ondemand:sampling_rate=7999", "under two ticks of 4000us"),
        ("conservative:up_threshold=20", "must be below up_threshold"),
    ] {
        let error = text.parse::<Governor>().unwrap_err().to_string();
        assert!(error.contains(cause), "{text}: {error}");
    }
}

/// Its name, its settings, and the text of both.
fn random_governor(rng: &mut Rng) -> (&'static str, Settings, String) {
    let tick = rng.choice([1000, 4000, 10_000]).unwrap();
    let rate = ("sampling_rate", vec![2 * tick, 2 * tick + 300, 5 * tick]);
    let factor = ("sampling_down_factor", vec![1, 3, 7]);
    let (name, choices) = match rng.u32(0..3) {
        0 => (
            "schedutil",
            vec![
                ("rate_limit_us", vec![0, 1000, 8000, 30_000]),
                ("sched_util_clamp_min_rt_default", vec![0, 333, 1024]),
            ],
        ),
        1 => (
            "ondemand",
            vec![
                rate,
                factor,
                ("up_threshold", vec![40, 95, 100]),
                ("powersave_bias", vec![0, 0, 130, 1000]),
            ],
        ),
        _ => (
            "conservative",
            vec![
                rate,
                factor,
                ("up_threshold", vec![60, 80, 100]),
                ("down_threshold", vec![20, 50]),
                ("freq_step", vec![0, 5, 5, 30]),
            ],
        ),
    };
    let mut settings: Settings =
        choices.into_iter().map(|(key, values)| (key, rng.choice(values).unwrap())).collect();
    let text: String = settings.iter().map(|(key, value)| format!(",{key}={value}")).collect();
    settings.insert("tick", tick);
    (name, settings, format!("{name}:tick={tick}us{text}"))
}

#[test]
fn skipping_ticks_changes_nothing() {
    for_seeds(300, |rng, _| {
        let cluster = |_| {
            let frequencies =
                (1..=12).filter(|&step| step == 12 || rng.bool()).map(|step| 100 * step).collect();
            Cluster { frequencies, cores: rng.usize(1..=3), capacity: rng.choice([0.37, 1.0]).unwrap() }
        };
        let clusters: Vec<_> = (0..2).map(cluster).collect();
        let (mut jobs, mut release) = (Vec::new(), 0.0);
        for _ in 0..rng.usize(1..30) {
            let (cluster, thread) = (rng.usize(0..2), rng.usize(0..5));
            let (work, due) = (10_f64.powf(3.5 * rng.f64() - 1.0), release + rng.f64());
            let core = rng.usize(0..clusters[cluster].cores);
            jobs.push(Job { release, work, due, cluster, core, thread, is_real_time: rng.u32(0..6) == 0 });
            release += 10_f64.powf(3.0 * rng.f64() - 3.5);
        }
        let (name, settings, text) = random_governor(rng);
        let (pieces, energy) = recorded(&text, &clusters, &jobs);
        let (ends, expected) = plain::simulate(name, &settings, &clusters, &jobs);
        for (job, end) in ends.into_iter().enumerate() {
            let found = pieces.iter().rfind(|piece| piece.job == job).unwrap().end;
            assert!((found - end).abs() < 1e-9, "{text}: job {job} ends at {found}, not {end}");
        }
        assert_close(energy, expected, 1e-8);
    });
}

#[test]
fn every_schedule_is_valid_but_for_lateness() {
    for_most_seeds(150, |rng, numbers| {
        let mut case = Case::random(rng, numbers, 12);
        let (scale, start) = (rng.choice([1e-6, 1e-3, 0.02]).unwrap(), rng.choice([0.0, -7.0, 1e6]).unwrap());
        case.release.iter_mut().for_each(|release| *release = start + *release * scale);
        case.work.iter_mut().for_each(|work| *work *= scale);
        let mut processor = random_processor(rng).with_cores(rng.usize(1..=3)).unwrap();
        if processor.top_speed().is_none() {
            processor = processor.with_max_speed(8.0).unwrap();
        } else if !processor.points().is_empty() && rng.bool() {
            processor = processor.with_shared_clock();
        }
        let comparison = unless_refused(compare(&case.jobs(), &processor, &Goal::new().slowdown(0.5)))?;
        let text = random_governor(rng).2;
        let pieces = comparison.governed(&text.parse().unwrap()).unwrap();
        let verdict = comparison.against(&pieces, 0.0).unwrap();
        assert_eq!(verdict.violations.iter().find(|it| it.kind != ViolationKind::Late), None, "{text}");
        assert!(pieces.is_sorted_by_key(|piece| (piece.core, piece.start)));
        if verdict.is_valid() && comparison.plan().is_optimal() && start == 0.0 {
            assert!(verdict.energy >= comparison.plan().energy() * (1.0 - 1e-9), "{text} beats the optimum");
        }
        Some(())
    });
}
