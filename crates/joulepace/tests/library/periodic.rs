//! Periodic tasks against long runs of their true jobs, and against answers worked by hand.

use fastrand::Rng;
use joulepace::{Error, Goal, Jobs, NoPlan, Objective, Processor, Tasks, Unrolled, compare, curve, plan};

use crate::support::{
    assert_close, assert_valid, for_most_seeds, for_seeds, random_processor, unless_refused,
};

/// A task's offset, period, time to its deadline, and work.
type Row = [f64; 4];

const DAY: f64 = 86_400.0;

fn column(rows: &[Row], value: impl Fn(Row) -> f64) -> Vec<f64> {
    rows.iter().copied().map(value).collect()
}

fn first_jobs(rows: &[Row]) -> Jobs<'static> {
    let jobs = Jobs::new(column(rows, |row| row[0]), column(rows, |row| row[3])).unwrap();
    jobs.with_deadline(column(rows, |row| row[0] + row[2])).unwrap()
}

fn tasks(rows: &[Row]) -> Tasks {
    Tasks::new(first_jobs(rows), column(rows, |row| row[1])).unwrap()
}

/// Every job that is released before `end`, with its whole window.
fn true_jobs(rows: &[Row], end: f64) -> Jobs<'static> {
    let all = rows.iter().flat_map(|&[offset, period, window, work]| {
        let releases = (0..).map(move |number| offset + f64::from(number) * period);
        releases.take_while(move |&release| release < end).map(move |release| [release, period, window, work])
    });
    first_jobs(&all.collect::<Vec<_>>())
}

/// What a second `span` adds to the first, in which the two ends cancel.
fn true_power(rows: &[Row], processor: &Processor, span: f64) -> joulepace::Result<f64> {
    let energy =
        |end| plan(&true_jobs(rows, end), processor, &Goal::new().stay_on()).map(|plan| plan.energy());
    Ok((energy(2.0 * span)? - energy(span)?) / span)
}

fn power(unrolled: &Unrolled, processor: &Processor) -> f64 {
    assert!(unrolled.jobs.len() <= 310_000 && unrolled.is_steady);
    plan(&unrolled.jobs, processor, &unrolled.goal).unwrap().average_power()
}

#[track_caller]
fn steady_power(tasks: &Tasks, processor: &Processor) -> f64 {
    let unrolled = tasks.unroll(processor, &Goal::new()).unwrap();
    assert!(!format!("{:?}", unrolled.notes).contains("may be off"), "{:?}", unrolled.notes);
    power(&unrolled, processor)
}

#[track_caller]
fn refusal(tasks: &Tasks, processor: &Processor, goal: &Goal) -> NoPlan {
    match tasks.unroll(processor, goal).and_then(|all| plan(&all.jobs, processor, &all.goal)) {
        Err(Error::NoPlan(why)) => *why,
        other => panic!("{other:?}"),
    }
}

fn up_to(speed: f64) -> Processor {
    Processor::default().with_max_speed(speed).unwrap()
}

/// Periods that divide 12.
fn random_rows(rng: &mut Rng) -> Vec<Row> {
    let has_offsets = rng.bool();
    let row = |_| {
        let period = [2.0, 3.0, 4.0, 6.0, 12.0][rng.usize(..5)];
        let mut quarters = |most: u32| f64::from(rng.u32(1..=most)) / 4.0;
        [f64::from(has_offsets) * quarters(60), period, period * quarters(6), quarters(6)]
    };
    (0..3).map(row).collect()
}

#[test]
fn small_sets_match_a_long_run() {
    for_most_seeds(16, |rng, _| {
        let (rows, processor) = (random_rows(rng), random_processor(rng));
        let unrolled = unless_refused(tasks(&rows).unroll(&processor, &Goal::new()))?;
        assert_close(power(&unrolled, &processor), true_power(&rows, &processor, 1200.0).unwrap(), 1e-3);
        Some(())
    });
}

#[test]
fn one_hyperperiod_is_used_where_it_is_exact() {
    let (rows, cube) = ([[0.0, 0.3, 0.1, 0.05], [0.1, 0.2, 0.1, 0.02]], Processor::default());
    let unrolled = tasks(&rows).unroll(&cube, &Goal::new()).unwrap();
    assert_eq!((unrolled.horizon, unrolled.hyperperiod), (0.6, Some(0.6)));
    assert_eq!(unrolled.jobs.release(), [0.0, 0.1, 0.3, 0.3, 0.5]);
    assert_eq!([0, 1, 2, 4].map(|job| unrolled.instance(job)), [(0, 1), (0, 2), (1, 1), (1, 3)]);
    assert_valid(&plan(&unrolled.jobs, &cube, &unrolled.goal).unwrap(), &unrolled.goal);
    assert_close(power(&unrolled, &cube), (0.5_f64.powi(3) + 0.7_f64.powi(3) + 2.0 * 0.008) / 6.0, 1e-12);
}

#[test]
fn a_hyperperiod_too_long_to_repeat_is_cut_where_no_work_waits() {
    for_seeds(1, |rng, _| {
        let mut rows = random_rows(rng);
        rows.push([1.0, 6.0, 9.0, 2.0]);
        // A slight task that makes the hyperperiod long in jobs, and changes no digit that is compared.
        let expected = true_power(&rows, &Processor::default(), 1200.0).unwrap();
        rows.push([0.0, 2e-4, 2e-4, 1e-13]);
        assert_close(steady_power(&tasks(&rows), &Processor::default()), expected, 1e-4);
    });
}

#[test]
fn a_daily_task_is_folded() {
    let rows = [[0.0, 0.0073, 0.0073, 0.00073], [0.0, 1.0, 1.0, 0.2], [0.0, DAY, DAY, 0.3 * DAY]];
    let unrolled = tasks(&rows).unroll(&up_to(0.6), &Goal::new()).unwrap();
    assert_eq!(
        (unrolled.hyperperiod, &unrolled.folded[..]),
        (Some(73.0 * DAY), &[(2, unrolled.horizon / DAY)][..])
    );
    assert_close(power(&unrolled, &up_to(0.6)), 0.216, 1e-9);
}

#[test]
fn a_rare_task_with_a_short_deadline_costs_what_it_truly_does() {
    // Within the rare window the speed is 0.02 + 0.9, and elsewhere 0.02.
    for window in [10.0, 3600.0] {
        let rows = [[0.0, 0.01, 0.01, 1e-4], [0.0, 1.0, 1.0, 0.01], [0.0, DAY, window, 0.9 * window]];
        let expected = (window * 0.92_f64.powi(3) + (DAY - window) * 8e-6) / DAY;
        assert_close(steady_power(&tasks(&rows), &up_to(0.92001)), expected, 1e-3);
    }
}

#[test]
fn rare_tasks_keep_their_phases_to_each_other() {
    // The hourly task needs 0.6 for a tenth of each hour. The other spreads over the rest of its two hours.
    let rows = [[0.0, 0.1, 0.1, 0.01], [0.0, 3600.0, 360.0, 216.0], [0.0, DAY, 7200.0, 1296.0]];
    let expected = 0.1 * 0.343 + 0.9 * (2.0 * 0.027 + 22.0 * 0.001) / 24.0;
    assert_close(steady_power(&tasks(&rows), &up_to(1.0)), expected, 1e-3);
}

#[test]
fn heavy_rare_tasks_meet_in_all_their_phases() {
    // Beside such long windows the frequent task is a steady stream, whether its period is 7.3 ms or 1 s.
    let heavy = [[0.0, 5400.0, 1800.0, 500.0], [0.0, 9600.0, 3000.0, 900.0]];
    let beside = |period: f64| [[0.0, period, period, 0.137 * period], heavy[0], heavy[1]];
    let table = Processor::table([(0.2, 0.03), (0.5, 0.15), (1.0, 1.0)]).unwrap();
    for processor in [Processor::default(), table] {
        let expected = true_power(&beside(1.0), &processor, DAY).unwrap();
        assert_close(steady_power(&tasks(&beside(0.0073)), &processor), expected, 1e-3);
    }
}

#[test]
fn frequent_jobs_step_aside_for_a_folded_one_as_they_truly_can() {
    // The hourly window holds its own work, and that of the frequent jobs whose windows lie inside it.
    // The rest of the hour's 1,330 is spread over the other 3,300 s.
    for wait in [120.0, 200.0, 1000.0] {
        let rows = [[0.0, 0.01, wait, 0.003], [0.0, 3600.0, 300.0, 250.0]];
        let inside = 250.0 + 0.3 * f64::max(300.0 - wait, 0.0);
        let joules = inside.powi(3) / 300.0_f64.powi(2) + (1330.0 - inside).powi(3) / 3300.0_f64.powi(2);
        assert_close(steady_power(&tasks(&rows), &Processor::default()), joules / 3600.0, 1e-3);
    }
}

#[test]
fn waits_of_several_lengths_and_drifting_windows_match_their_true_jobs() {
    let waits = [
        [0.0, 1.0, 500.0, 0.2],
        [0.0, 50.0, 1000.0, 10.0],
        [20_247.0, 4e5, 4e4, 12e3],
        [17_123.0, 8e4, 8e3, 1600.0],
    ];
    let drifting = [[0.0, 1.0, 5000.0, 0.3], [0.0, 800.0, 400.0, 200.0], [0.0, 802.0, 400.0, 200.0]];
    for (rows, hyperperiod) in [(&waits[..], 4e5), (&drifting[..], 320_800.0)] {
        let expected = true_power(rows, &Processor::default(), hyperperiod).unwrap();
        assert_close(steady_power(&tasks(rows), &Processor::default()), expected, 1e-3);
    }
}

#[test]
fn stalls_carry_over() {
    // Each job has 1 s beside its stall, so it runs at speed 2 and draws 8 W throughout.
    let first = first_jobs(&[[1.0, 4.0, 2.0, 2.0]]).with_stall([1.0]).unwrap();
    let set = Tasks::new(first, [4.0]).unwrap();
    assert_close(steady_power(&set, &up_to(4.0)), 4.0, 1e-9);
    assert_eq!(set.utilization(&up_to(4.0)), Some(0.375));
    assert_eq!(refusal(&set, &up_to(1.0), &Goal::new()).overload.unwrap().seconds, Some(3.0));
}

#[test]
fn curves_and_policies_are_steady_too() {
    let (rows, chip) = ([[0.0, 4.0, 6.0, 1.0], [1.0, 6.0, 6.0, 2.0]], up_to(2.0));
    let unrolled = tasks(&rows).unroll(&chip, &Goal::new()).unwrap();
    let by_latency =
        curve(&unrolled.jobs, &chip, &unrolled.goal.clone().minimize(Objective::MaxLatency)).unwrap();
    for point in unrolled.curve(&chip).unwrap().points(3).unwrap() {
        let (latency, watts) = (point.time, point.energy / unrolled.horizon);
        let limited = rows.map(|[offset, period, _, work]| [offset, period, latency, work]);
        assert_close(watts, true_power(&limited, &chip, 1200.0).unwrap(), 1e-3);
        assert_close(by_latency.at_time(latency).unwrap().energy / unrolled.horizon, watts, 1e-3);
    }
    let short = compare(&unrolled.jobs, &chip, &unrolled.goal).unwrap();
    let long = compare(&true_jobs(&rows, 24_000.0), &chip, &Goal::new()).unwrap();
    assert_eq!(short.policies().len(), long.policies().len());
    for (short, long) in short.policies().iter().zip(long.policies()) {
        assert_close(short.verdict.energy / unrolled.horizon, long.verdict.energy / 24_000.0, 1e-3);
    }
}

#[test]
fn tasks_that_drift_meet_in_every_phase() {
    // Windows of 0.1 at speed 1 that are x apart run at 0.2 / (0.1 + x), and the mean is over x.
    let overlapping = 0.008 * (1.0 / 0.1 - 1.0 / 0.2);
    let rows = [[0.0, 1.0, 0.1, 0.1], [0.0, 1.000_000_1, 0.1, 0.1]];
    assert_close(steady_power(&tasks(&rows), &Processor::default()), 2.0 * overlapping + 0.8 * 0.2, 1e-3);
}

#[test]
fn each_core_has_its_own_seam() {
    let first = first_jobs(&[[0.0, 1.0, 1.0, 0.9], [0.5, 1.0, 1.0, 0.8]]);
    let chip = up_to(0.9).with_cores(2).unwrap();
    let pinned = Tasks::new(first.with_core([0, 1]).unwrap(), [1.0, 1.0]).unwrap();
    assert_eq!(pinned.utilization(&chip), Some(1.0));
    assert_close(steady_power(&pinned, &chip), 0.729 + 0.512, 1e-9);
}

#[test]
fn an_overload_names_the_least_speed_that_would_do() {
    for_seeds(20, |rng, _| {
        let rows = random_rows(rng);
        let why = refusal(&tasks(&rows), &up_to(0.01), &Goal::new());
        let mean: f64 = column(&rows, |row| row[3] / row[1]).iter().sum();
        assert_close(why.utilization.unwrap(), mean / 0.01, 1e-12);
        let long = plan(&true_jobs(&rows, 120.0), &Processor::default(), &Goal::new()).unwrap();
        let speed = why.overload.unwrap().speed.unwrap();
        assert_close(speed, long.schedule().map(|piece| piece.speed).fold(mean, f64::max), 1e-9);
        assert!(power(&tasks(&rows).unroll(&up_to(speed), &Goal::new()).unwrap(), &up_to(speed)) > 0.0);
    });
}

#[test]
fn an_overload_is_found_beyond_any_horizon() {
    // Folded, the daily job would fit between two jobs of the second task.
    let rows = [[0.0, 0.0073, 0.0073, 1e-9], [0.0, 1.0, 0.5, 0.3], [5000.5, DAY, 10.0, 7.5]];
    for goal in [Goal::new(), Goal::new().duration(1.0)] {
        let overload = refusal(&tasks(&rows), &up_to(1.0), &goal).overload.unwrap();
        assert_close(overload.speed.unwrap(), 1.05, 1e-6);
        assert_eq!(overload.jobs, [0, 1, 2]);
    }
    let why = refusal(
        &tasks(&[[0.0, 4.0, 4.0, 1.0], [0.0, 5.0, 5.0, 2.0]]),
        &up_to(1.0),
        &Goal::new().max_latency(2.0),
    );
    assert_close(why.max_latency.unwrap(), 3.0, 1e-6);
}

#[test]
fn a_duration_runs_the_true_jobs() {
    let (set, cube) = (tasks(&[[0.0, 4.0, 4.0, 2.0]]), Processor::default());
    let unrolled = set.unroll(&cube, &Goal::new().duration(9.0)).unwrap();
    assert_eq!((unrolled.jobs.work(), unrolled.is_steady), (&[2.0, 2.0, 0.5][..], false));
    assert_close(plan(&unrolled.jobs, &cube, &unrolled.goal).unwrap().energy(), 9.0 / 8.0, 1e-12);

    let crowded = tasks(&[[0.0, 10.0, 4.0, 4.0], [0.0, 10.0, 10.0, 5.0]]);
    assert_eq!(crowded.unroll(&up_to(1.0), &Goal::new().duration(5.0)).unwrap().jobs.work(), [4.0]);

    let error = set.unroll(&cube, &Goal::new().duration(3650.0 * DAY)).unwrap_err().to_string();
    assert!(error.contains("`duration`") && error.contains("steady state"), "{error}");
    for goal in [Goal::new().budget(1.0), Goal::new().finish_by(9.0), Goal::new().slowdown(0.1)] {
        let error = set.unroll(&cube, &goal).unwrap_err().to_string();
        assert!(error.contains("`period`") && error.contains("`duration`"), "{error}");
    }
    for period in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(matches!(
            Tasks::new(first_jobs(&[[1.0; 4]]), [period]),
            Err(Error::InvalidJob { job: 0, .. })
        ));
    }
}

/// 3 V at 0.4, 0.9, 1.6 and 3.9 mA. It idles at 0.3 mA.
fn awake_microcontroller() -> Processor {
    let chip = Processor::table([(4e6, 1.2e-3), (16e6, 2.7e-3), (32e6, 4.8e-3), (64e6, 11.7e-3)]).unwrap();
    chip.with_idle_power(0.9e-3).unwrap()
}

#[test]
fn the_wakings_at_the_ends_do_not_show() {
    // Both tasks run at 32 MHz for 1% of the time. One burst serves two samples, unless they are due soon.
    let chip = awake_microcontroller().with_sleep(6e-6, 20e-6, 0.0).unwrap();
    let unwoken = 0.01 * 4.8e-3 + 0.99 * 6e-6;
    for (offset, window, wakings) in [(0.0, 1.0, 0.5), (0.3, 1.0, 0.5), (0.0, 0.05, 1.0)] {
        let set = tasks(&[[offset, 1.0, window, 160e3], [0.0, 10.0, 10.0, 1600e3]]);
        assert_close(steady_power(&set, &chip), unwoken + wakings * 20e-6, 1e-3);
    }
}

#[test]
fn buffered_samples_are_planned_in_batches() {
    // The core runs at 32 MHz for 0.25% of the time, and each sleep lasts a window and a period.
    let buffered = |window| [0.0, 0.01, window, 800.0];
    let chip = |joules| awake_microcontroller().with_sleep(6e-6, joules, 0.0).unwrap();
    let expected = |busy: f64, waking: f64| busy * 4.8e-3 + (1.0 - busy) * 6e-6 + waking;
    for (window, joules) in [(600.0, 20e-3), (3600.0, 2e-3)] {
        let found = steady_power(&tasks(&[buffered(window)]), &chip(joules));
        assert_close(found, expected(0.0025, joules * 0.9975 / (window + 0.01)), 4e-4);
    }
    // A task that is due at once wakes the core every 10 minutes, and the samples need no other waking.
    let found = steady_power(&tasks(&[buffered(620.0), [7.0, 600.0, 0.05, 192e3]]), &chip(20e-3));
    assert_close(found, expected(0.00251, 20e-3 / 600.0), 1e-3);
}

#[test]
fn a_lifetime_buys_the_least_latency() {
    // Work of 1 each 10 s within L draws 0.1 / L² watts.
    let (set, cube) = (tasks(&[[0.0, 10.0, 10.0, 1.0]]), Processor::default());
    let unrolled = set.unroll(&cube, &Goal::new().battery(25.0).lifetime(1000.0)).unwrap();
    assert_close(plan(&unrolled.jobs, &cube, &unrolled.goal).unwrap().max_latency(), 2.0, 1e-9);
    assert_close(
        refusal(&set, &cube, &Goal::new().battery(0.5).lifetime(1000.0)).lifetime.unwrap(),
        500.0,
        1e-9,
    );

    // The same for a daily job, beside a slight task that has it folded.
    let set = tasks(&[[0.0, 0.01, 0.01, 1e-12], [0.0, DAY, DAY, 1000.0]]);
    let unrolled = set.unroll(&cube, &Goal::new().battery(40.0).lifetime(DAY)).unwrap();
    assert_close(unrolled.least_latency.unwrap(), 5000.0, 2e-3);
    assert!(plan(&unrolled.jobs, &cube, &unrolled.goal).unwrap().battery_life().unwrap() >= DAY);
}
