//! `fit`, against workloads whose true curves are known.

use joulepace::{FittedTable, Measurement, OperatingPoint, Processor, fit};

/// Runs of one workload, from gigahertz, seconds and watts.
fn runs(name: &str, rows: &[(f64, f64, f64)]) -> Vec<Measurement> {
    rows.iter().map(|&(clock, time, power)| Measurement::new(name, clock * 1e9, time, power)).collect()
}

/// A machine with these powers at 1, 2, 3... GHz.
fn curve(powers: &[f64]) -> Vec<OperatingPoint> {
    (1..).zip(powers).map(|(clock, &power)| OperatingPoint::new(f64::from(clock) * 1e9, power)).collect()
}

fn one(rows: &[(f64, f64, f64)], powers: &[f64]) -> FittedTable {
    fit(&runs("a", rows), &[&curve(powers)]).unwrap().remove(0)
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-9 * expected.abs().max(1e-3), "{found} is not {expected}");
}

#[track_caller]
fn assert_points(table: &FittedTable, expected: &[(f64, f64)]) {
    assert_eq!(table.points.len(), expected.len());
    for (point, &(time, power)) in table.points.iter().zip(expected) {
        assert_near(1.0 / point.speed, time);
        assert_near(point.power, power);
    }
}

#[test]
fn any_two_runs_recover_a_workload_that_obeys_the_model() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..300 {
        let (work, stall, base, factor) = (rng.f64(), rng.f64(), 5.0 * rng.f64(), 0.1 + rng.f64());
        let powers: Vec<f64> = (1..=8).map(|clock| 50.0 + f64::from(clock * clock) + rng.f64()).collect();
        let truth = |clock: usize| (work / clock as f64 + stall, base + factor * powers[clock - 1]);
        let clocks = [rng.usize(1..=4), rng.usize(5..=8)];
        let table = one(&clocks.map(|clock| (clock as f64, truth(clock).0, truth(clock).1)), &powers);
        assert_points(&table, &(1..=8).map(truth).collect::<Vec<_>>());
        assert_near(table.stall_share, stall / truth(8).0);
        for (clock, point) in (1..).zip(&table.points) {
            assert_eq!(point.measured, clocks.contains(&clock));
            assert_eq!(point.extrapolated, clock < clocks[0] || clock > clocks[1]);
        }
        assert_eq!(table.leave_one_out, None);
    }
}

#[test]
fn more_runs_are_kept_and_judge_each_other() {
    // The ends predict 3 s at 30 W for 2 GHz, and the run there took 2.5 s at 32 W.
    let table = one(&[(1.0, 5.0, 10.0), (4.0, 2.0, 70.0), (2.0, 2.5, 32.0)], &[10.0, 30.0, 50.0, 70.0]);
    assert_points(&table, &[(5.0, 10.0), (2.5, 32.0), (13.0 / 6.0, 51.0), (2.0, 70.0)]);
    assert_near(table.leave_one_out.unwrap().0, 90.0 / 80.0 - 1.0);
}

#[test]
fn repeats_keep_their_mean_time_and_energy() {
    let table = one(&[(1.0, 3.0, 10.0), (1.0 + 1e-15, 5.0, 18.0), (2.0, 2.0, 40.0)], &[1.0, 2.0]);
    assert_points(&table, &[(4.0, 15.0), (2.0, 40.0)]);
}

#[test]
fn a_workload_at_the_power_cap_gains_no_speed_above_it() {
    let capped = [100.0, 180.0, 300.0, 301.0, 299.0];
    let heavy = one(&[(1.0, 7.0, 100.0), (5.0, 3.0, 300.0)], &capped);
    assert_points(&heavy, &[(7.0, 100.0), (4.0, 180.0), (3.0, 300.0), (3.0, 300.0), (3.0, 300.0)]);
    let light = one(&[(1.0, 7.0, 50.0), (5.0, 3.0, 150.0)], &capped);
    assert_near(1.0 / light.points[3].speed, 3.25);
    assert_eq!((heavy.is_throttled, light.is_throttled, light.capped_from), (true, false, Some(3e9)));
}

#[test]
fn a_power_cap_never_makes_time_fall_faster_than_the_clock_rises() {
    let capped = [100.0, 180.0, 300.0, 300.0, 300.0];
    // A run five times as fast had all of its 5 GHz, and one four times as fast at least 4 GHz.
    for (last, times, is_throttled) in
        [(12.0, [60.0, 30.0, 20.0, 15.0, 12.0], false), (15.0, [60.0, 30.0, 20.0, 15.0, 15.0], true)]
    {
        let table = one(&[(1.0, 60.0, 100.0), (5.0, last, 300.0)], &capped);
        assert_points(&table, &times.into_iter().zip(capped).collect::<Vec<_>>());
        assert_eq!(table.is_throttled, is_throttled);
    }
}

#[test]
fn noise_in_two_runs_or_the_curve_does_not_run_away_with_power() {
    let power = |low: f64, high: f64, curve: &[f64], place: usize| {
        one(&[(1.0, 3.0, low), (3.0, 1.0, high)], curve).points[place].power
    };
    // Where the curve is flat between the runs, it is scaled by its ratio to the higher one.
    assert_near(power(40.0, 50.0, &[100.0, 100.0, 100.0, 160.0], 3), 80.0);
    assert!((power(40.0, 50.0, &[99.9, 100.0, 100.0, 160.0], 3) - 80.0).abs() < 0.1);
    assert!((power(40.0, 50.0, &[99.9, 100.0, 100.0, 160.0], 1) - 45.0).abs() < 0.1);
    // The curve gains 60%, so the workload gains from a quarter of that to twice that.
    assert_near(power(51.0, 50.0, &[80.0, 90.0, 100.0, 160.0], 3), 50.0 * 1.15);
    assert_near(power(10.0, 50.0, &[80.0, 90.0, 100.0, 160.0], 3), 50.0 * 2.2);
}

#[test]
fn a_refusal_tells_of_every_bad_workload() {
    let mut all = runs("good", &[(1.0, 2.0, 1.0), (2.0, 1.0, 2.0)]);
    all.extend(runs("slower", &[(1.0, 1.0, 1.0), (2.0, 2.0, 2.0)]));
    all.extend((1..=9).flat_map(|number| runs(&format!("lone{number}"), &[(1.0, 1.0, 1.0)])));
    let message = fit(&all, &[]).unwrap_err().to_string();
    for part in ["\"slower\"", "time grows", "\"lone7\"", "Nor can 2 more", "1 of the 11 workloads"] {
        assert!(message.contains(part), "{message}");
    }
}

#[test]
fn without_a_curve_the_other_workloads_give_the_shape() {
    let few = runs("few", &[(1.0, 7.0, 50.0), (3.0, 3.0, 130.0)]);
    let sweep = runs("sweep", &[(1.0, 6.0, 100.0), (2.0, 3.0, 150.0), (3.0, 2.0, 300.0)]);
    let tables = fit(&[few, sweep].concat(), &[]).unwrap();
    assert_points(&tables[0], &[(7.0, 50.0), (4.0, 70.0), (3.0, 130.0)]);
    // The sweep may not vouch for itself.
    assert_eq!((tables[0].has_generic_shape, tables[1].has_generic_shape), (false, true));
    assert!(tables[1].leave_one_out.unwrap().0 > 0.01);
}

#[test]
fn noisy_runs_and_curves_give_usable_tables_that_stay_between_the_runs() {
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..2000 {
        let machine: Vec<_> =
            (0..rng.usize(..3)).map(|_| curve(&[(); 9].map(|()| rng.u8(..4).into()))).collect();
        let run = |clock: f64| (clock, 1.0 + 0.09 * rng.f64(), 0.01 + rng.f64());
        let rows @ [low, high] = [2.5, 7.0].map(run);
        let others = runs("b", &[(1.0, 9.0, 5.0), (3.0, 1.0, 1.0), (9.0, 0.1, 2.0)]);
        let machine: Vec<_> = machine.iter().map(Vec::as_slice).collect();
        let tables = fit(&[runs("a", &rows), others].concat(), &machine).unwrap();
        for point in tables[0].points.iter().filter(|point| !point.extrapolated) {
            assert!((point.power - low.2) * (point.power - high.2) < 1e-12);
            assert!((1.0 / point.speed - low.1) * (1.0 / point.speed - high.1) < 1e-12);
        }
        for table in tables {
            assert!((0.0..=1.0).contains(&table.stall_share));
            Processor::table(table.operating_points()).unwrap();
        }
    }
}

#[test]
fn what_cannot_be_fitted_is_refused_with_the_workload_and_the_cause() {
    let machine = curve(&[1.0, 2.0]);
    for (rows, cause) in [
        ([(1.0, 2.0, 1.0), (1.0, 2.1, 1.0)], "one frequency only, 1000 MHz"),
        ([(1.0, 2.0, 1.0), (2.0, 2.3, 2.0)], "time grows with frequency"),
        ([(1.0, 2.0, 1.0), (2.0, f64::NAN, 2.0)], "index 1"),
        ([(1e-6, 2.0, 1.0), (2e-6, 1.0, 2.0)], "check the units"),
        ([(1.0, 1e300, 1e300), (2.0, 1e300, 1e300)], "too large"),
    ] {
        let message = fit(&runs("chat", &rows), &[&machine]).unwrap_err().to_string();
        assert!(message.contains("\"chat\"") && message.contains(cause), "{message}");
    }
    assert!(fit(&[], &[]).unwrap_err().to_string().contains("no runs"));
    assert_eq!(one(&[(1.0, 2.0, 1.0), (2.0, 2.1, 2.0)], &[1.0, 2.0]).stall_share, 1.0);
}
