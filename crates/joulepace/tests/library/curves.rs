//! Curves against the plans that they stand for.

use joulepace::{Error, Goal, Jobs, Objective, Processor, curve, plan};

use crate::support::{Case, assert_close, for_seeds, random_processor};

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
    for_seeds(400, |rng, numbers| {
        let case = Case::random(rng, numbers, 12).with_deadlines(rng, numbers, 0.3);
        let processor = Processor::table([(1.0, 2.0), (3.0, 9.0), (9.0, 50.0), (2e3, 9e4)]).unwrap();
        let processor = processor.with_idle_power(rng.f64()).unwrap();
        let Ok(curve) = curve(&case.jobs(), &processor, &Goal::new()) else { return };
        for pair in curve.breakpoints().windows(2) {
            let halfway = curve.at_budget(f64::midpoint(pair[0].energy, pair[1].energy)).unwrap();
            assert_close(halfway.time, f64::midpoint(pair[0].time, pair[1].time), 1e-9);
        }
    });
}

#[test]
fn every_point_is_a_plan() {
    for_seeds(1200, |rng, numbers| {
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
        let curve = match curve(&jobs, &processor, &goal) {
            Err(Error::NoPlan(_)) => return,
            other => other.unwrap(),
        };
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
            assert!(curve.at_time(point.time * (1.0 + 1e-14)).unwrap().energy <= point.energy * (1.0 + 1e-9));
            assert!(curve.at_time(time * (1.0 + 1e-11)).unwrap().energy <= plan.energy() * (1.0 + 1e-9));
        }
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
