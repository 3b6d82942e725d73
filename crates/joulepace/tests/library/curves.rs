//! Curves against the plans that they stand for.

use joulepace::{Goal, Jobs, Objective, Processor, curve, plan};

use crate::support::{Case, assert_close, for_most_seeds, for_seeds, random_processor, unless_refused};

#[test]
fn one_more_joule_buys_the_slope() {
    let jobs = Jobs::new([0.0, 5.0, 6.0], [5.0, 2.0, 1.0]).unwrap();
    let curve = curve(&jobs, &Processor::default(), &Goal::new()).unwrap();
    // A block at speed s saves 2 s³ joules a second.
    let bought: Vec<_> = curve.breakpoints().iter().map(|point| point.seconds_per_joule).collect();
    assert_eq!(bought, [Some(0.5), Some(0.0625)]);
    let points = curve.points(10).unwrap();
    assert!(points[0].energy < 8.0 && points[9].energy > 17.0);
}

#[test]
fn a_tables_curve_is_straight_between_its_breakpoints() {
    for_most_seeds(400, |rng, numbers| {
        let case = Case::random(rng, numbers, 12).with_deadlines(rng, numbers, 0.3);
        let processor = Processor::table([(1.0, 2.0), (3.0, 9.0), (9.0, 50.0), (2e3, 9e4)]).unwrap();
        let processor = processor.with_idle_power(rng.f64()).unwrap();
        let curve = unless_refused(curve(&case.jobs(), &processor, &Goal::new()))?;
        for pair in curve.breakpoints().windows(2) {
            let halfway = curve.at_budget(f64::midpoint(pair[0].energy, pair[1].energy)).unwrap();
            assert_close(halfway.time, f64::midpoint(pair[0].time, pair[1].time), 1e-9);
        }
        Some(())
    });
}

#[test]
fn every_point_is_a_plan() {
    for_most_seeds(1200, |rng, numbers| {
        let share = [0.0, 0.5, 1.0][rng.usize(0..3)];
        let case = Case::random(rng, numbers, 15).with_deadlines(rng, numbers, share);
        let (jobs, processor) = (case.jobs(), random_processor(rng));
        let objective = if rng.u32(0..3) == 0 { Objective::MaxLatency } else { Objective::Makespan };
        let limits = match rng.u32(0..4) {
            0 => Goal::new().max_latency(9.0 * numbers.draw(rng)),
            1 => Goal::new().finish_by(case.last_release() + 9.0 * numbers.draw(rng)),
            2 => Goal::new().finish_by(case.last_release() + 9.0 * numbers.draw(rng)).stay_on(),
            _ => Goal::new(),
        };
        let goal = limits.minimize(objective);
        let curve = unless_refused(curve(&jobs, &processor, &goal))?;
        let points = curve.points(5).unwrap();
        for pair in points.windows(2) {
            assert!(
                pair[0].energy <= pair[1].energy * (1.0 + 1e-12)
                    && pair[0].time >= pair[1].time * (1.0 - 1e-12)
            );
        }
        for point in points {
            let plan = plan(&jobs, &processor, &goal.clone().budget(point.energy * (1.0 + 1e-9))).unwrap();
            let time = if objective == Objective::Makespan { plan.makespan() } else { plan.max_latency() };
            let last_place = f64::EPSILON * plan.start().abs().max(plan.finish().abs());
            assert!(time <= point.time * (1.0 + 1e-11) + 2.0 * last_place, "{time} > {}", point.time);
            // And no less time is to be had for a little less energy.
            if let Some(frugal) = unless_refused(curve.at_budget(point.energy * (1.0 - 1e-13))) {
                assert!(
                    frugal.time >= point.time * (1.0 - 1e-6) - 2.0 * last_place,
                    "{frugal:?} beats {point:?}"
                );
            }
            assert!(curve.at_time(point.time * (1.0 + 1e-14)).unwrap().energy <= point.energy * (1.0 + 1e-9));
            assert!(curve.at_time(time * (1.0 + 1e-11)).unwrap().energy <= plan.energy() * (1.0 + 1e-9));
        }
        Some(())
    });
}

#[test]
fn the_range_runs_from_the_least_energy_to_top_speed() {
    let jobs = Jobs::new([0.0, 1.0], [4.0, 4.0]).unwrap();
    let processor = Processor::table([(1.0, 1.0), (4.0, 16.0)]).unwrap();
    for (objective, slowest, fastest) in [(Objective::Makespan, 8.0, 2.0), (Objective::MaxLatency, 7.0, 1.0)]
    {
        let points = curve(&jobs, &processor, &Goal::new().minimize(objective)).unwrap().points(7).unwrap();
        assert_close(points[0].energy, 8.0, 1e-11);
        assert_close(points[0].time, slowest, 1e-9);
        assert_eq!((points[6].energy, points[6].time), (32.0, fastest));
    }
}

#[test]
fn a_point_on_a_flat_stretch_is_at_its_low_end() {
    // The second job fills 2 to 5 s at top speed (192 J) and the first runs before it (16 J). That
    // takes a limit of 3 s, and only one above 5 s saves anything: 6 J a second, up to 7 s.
    let jobs = Jobs::new([0.0, 2.0], [4.0, 12.0]).unwrap().with_deadline([f64::INFINITY, 5.0]).unwrap();
    let cubes = Processor::table([(1.0, 1.0), (2.0, 8.0), (4.0, 64.0)]).unwrap();
    let curve = curve(&jobs, &cubes, &Goal::new().minimize(Objective::MaxLatency)).unwrap();
    assert_close(curve.at_time(4.5).unwrap().time, 3.0, 1e-11);
    assert_close(curve.at_time(50.0).unwrap().time, 7.0, 1e-9);
    for count in [2, 3, 9] {
        let points = curve.points(count).unwrap();
        let (last, slope) = points.split_last().unwrap();
        assert_eq!(points.len(), count);
        assert_close(last.energy, 208.0, 1e-12);
        assert_close(last.time, 3.0, 1e-11);
        slope.iter().for_each(|point| assert_close(point.time, 5.0 + (208.0 - point.energy) / 6.0, 1e-9));
    }
}

#[test]
fn the_breakpoints_of_many_cores_keep_their_digits() {
    for_seeds(12, |rng, _| {
        let (cores, start) = (rng.u32(100..200), [0.0, 1.7e9][rng.usize(..2)]);
        let mut release: Vec<f64> =
            (0..6 * cores).map(|job| start + f64::from(job / cores) + rng.f64()).collect();
        // A makespan then gives its finish back exactly.
        release[0] = start;
        let work: Vec<f64> =
            (0..6 * cores).map(|job| f64::from(1 + job / cores) * (0.5 + rng.f64())).collect();
        let core: Vec<u32> = (0..6 * cores).map(|job| job % cores).collect();
        let jobs = Jobs::new(release, work).unwrap().with_core(core).unwrap();
        let processor = match rng.u32(..3) {
            0 => Processor::power_law(1.0, 1.5 + 2.0 * rng.f64()),
            1 => Processor::radio(4.0, 1.0),
            _ => Processor::table((1..40).map(f64::from).map(|step| (step.powi(2) / 9.0, step.powi(5)))),
        };
        let processor = processor.unwrap().with_idle_power(0.01 * f64::from(rng.u32(..2))).unwrap();
        let curve = curve(&jobs, &processor.with_cores(cores as usize + 3).unwrap(), &Goal::new()).unwrap();
        let points = curve.breakpoints();
        assert!(points.len() > 50, "{}", points.len());
        for point in &points[1..points.len() - 1] {
            // One time alone is added up core by core.
            let alone = curve.at_time(point.time).unwrap();
            assert_close(point.energy, alone.energy, 1e-13);
        }
    });
}
