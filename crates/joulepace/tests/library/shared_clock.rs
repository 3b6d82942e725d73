//! Cores on one clock: hand-worked cases, a closed form, and the replay with its bound.

use fastrand::Rng;
use joulepace::{
    Error, Goal, Jobs, Objective, Piece, Plan, Policy, Processor, ViolationKind, check_within, compare,
    curve, plan,
};

use crate::cores::{crowded, random_goal};
use crate::support::{
    assert_close, assert_valid, for_most_seeds, for_seeds, random_processor, unless_refused,
};

fn shared(processor: Processor, cores: usize) -> Processor {
    processor.with_cores(cores).unwrap().with_shared_clock()
}

/// Checked pair by pair, with nothing from the replay.
#[track_caller]
fn assert_one_speed_at_a_time(plan: &Plan<'_>) {
    let schedule: Vec<Piece> = plan.schedule().collect();
    let rounding = 1e-14 * plan.start().abs().max(plan.finish().abs());
    for (index, a) in schedule.iter().enumerate() {
        for b in schedule[..index].iter().filter(|b| b.speed != a.speed) {
            assert!(a.end.min(b.end) - a.start.max(b.start) <= rounding, "{a:?} beside {b:?}");
        }
    }
}

#[test]
fn a_light_core_does_its_work_while_the_clock_is_slow() {
    // The busy core needs half of the 2 s at each speed. The other does 1 work in the slow second for
    // 1 J, and the last 0.5 at speed 3 for 4.5 J. On a clock of its own it would use 1.5 J.
    let jobs = Jobs::new([0.0; 2], [4.0, 1.5]).unwrap();
    let chip = shared(Processor::table([(1.0, 1.0), (3.0, 27.0)]).unwrap(), 2);
    let plan = plan(&jobs, &chip, &Goal::new().finish_by(2.0)).unwrap();
    assert_close(plan.energy(), 28.0 + 5.5, 1e-9);
    assert!(plan.is_optimal());
}

/// With one window for all and power = speed³, work that r cores carry runs at a speed in proportion to
/// 1 / ∛r, and the energy is (Σ thickness × ∛r)³ / time².
#[test]
fn one_window_has_a_closed_form() {
    for_seeds(200, |rng, numbers| {
        let mut work: Vec<f64> = (0..rng.usize(2..7)).map(|_| numbers.draw(rng)).collect();
        let (jobs, time) = (Jobs::new(vec![0.0; work.len()], work.clone()).unwrap(), numbers.draw(rng));
        let cluster = shared(Processor::default(), work.len());
        work.sort_by(|a, b| b.total_cmp(a));
        let weighted: f64 =
            (1..).zip(&work).map(|(r, work)| work * (f64::from(r).cbrt() - f64::from(r - 1).cbrt())).sum();
        let least = weighted.powi(3) / time.powi(2);
        assert_close(plan(&jobs, &cluster, &Goal::new().finish_by(time)).unwrap().energy(), least, 1e-8);
        assert_close(plan(&jobs, &cluster, &Goal::new().budget(least)).unwrap().makespan(), time, 1e-8);
    });
}

#[test]
fn every_plan_is_valid_and_near_its_bound() {
    for_most_seeds(400, |rng, numbers| {
        let (count, cores) = (rng.usize(2..=12), rng.u32(2..=4));
        let case = crowded(rng, numbers, count);
        let jobs = case.jobs().with_core((0..count).map(|_| rng.u32(0..cores)).collect::<Vec<_>>()).unwrap();
        let (apart, goal) =
            (random_processor(rng).with_cores(cores as usize).unwrap(), random_goal(rng, numbers, &case));
        let together = unless_refused(plan(&jobs, &apart.clone().with_shared_clock(), &goal))?;
        let verdict = assert_valid(&together, &goal);
        assert!(verdict.energy_bound.unwrap() <= verdict.energy * (1.0 + 1e-9));
        assert_one_speed_at_a_time(&together);
        assert!(together.minimized() >= plan(&jobs, &apart, &goal).unwrap().minimized() * (1.0 - 1e-9));
        assert!(together.gap().unwrap_or(0.0) <= 0.0102, "{together:?}");
        assert_close(
            together.speeds().map(|row| row.power * (row.end - row.start)).sum(),
            together.energy(),
            1e-6,
        );
        Some(())
    });
}

#[test]
fn a_budget_that_is_refused_names_one_that_does() {
    for_seeds(60, |rng, numbers| {
        let case = crowded(rng, numbers, 5);
        let jobs = Jobs::new(&case.release, &case.work).unwrap().with_core([0, 1, 0, 1, 1]).unwrap();
        let cluster = shared(random_processor(rng), 2);
        let goal =
            Goal::new().max_latency(2.0 * case.work.iter().sum::<f64>()).minimize(Objective::MaxLatency);
        let Err(Error::NoPlan(why)) = plan(&jobs, &cluster, &goal.clone().budget(1e-30)) else {
            panic!("that is too little")
        };
        // Written with few digits, it can be short by a last place, or a little more.
        for budget in [why.budget.unwrap().next_down(), why.budget.unwrap() * (1.0 + 1e-6)] {
            let goal = goal.clone().budget(budget);
            assert_valid(&plan(&jobs, &cluster, &goal).unwrap(), &goal);
        }
    });
}

#[test]
fn free_jobs_get_a_bound_that_holds_for_every_assignment() {
    for_most_seeds(40, |rng, numbers| {
        let (case, cluster) = (crowded(rng, numbers, 4), shared(random_processor(rng), 2));
        let goal = Goal::new().finish_by(case.last_release() + 4.0 * numbers.draw(rng));
        let free = unless_refused(plan(&case.jobs(), &cluster, &goal))?;
        assert_valid(&free, &goal);
        for code in 0..8 {
            let pinned = case.jobs().with_core([0, 1, 2, 3].map(|job| code >> job & 1)).unwrap();
            let energy =
                unless_refused(plan(&pinned, &cluster, &goal)).map_or(f64::INFINITY, |plan| plan.energy());
            assert!(free.lower_bound().unwrap_or(free.energy()) <= energy * (1.0 + 1e-9));
        }
        Some(())
    });
}

#[test]
fn check_rejects_two_speeds_at_once_however_the_rows_are_cut() {
    let (jobs, cluster) = (Jobs::new([0.0; 2], [1.0, 2.0]).unwrap(), shared(Processor::default(), 2));
    let kinds = |schedule: &[Piece], tolerance| {
        let verdict = check_within(&jobs, &cluster, &Goal::new(), schedule, tolerance).unwrap();
        let mut kinds: Vec<_> = verdict.violations.iter().map(|violation| violation.kind).collect();
        kinds.dedup();
        kinds
    };
    let cut = |rows: u32, second_from: f64| -> Vec<Piece> {
        let at = |row: u32| f64::from(row) / f64::from(rows);
        let second = |row| Piece::new(1, second_from + at(row), second_from + at(row + 1), 2.0).on_core(1);
        (0..rows).flat_map(|row| [Piece::new(0, at(row), at(row + 1), 1.0), second(row)]).collect()
    };
    for rows in [1, 4096] {
        assert_eq!(kinds(&cut(rows, 0.0), 1e-3), [ViolationKind::TwoSpeeds]);
        assert_eq!(kinds(&cut(rows, 0.999), 0.0), [ViolationKind::TwoSpeeds]);
        assert_eq!(kinds(&cut(rows, 0.999), 1e-3), []);
        assert_eq!(kinds(&cut(rows, 1.0), 0.0), []);
    }
}

#[test]
fn policies_keep_to_one_clock_or_are_left_out() {
    let jobs = Jobs::new([0.0, 0.0, 1.0], [4.0, 1.0, 2.0]).unwrap();
    let (cluster, goal) =
        (shared(Processor::default().with_max_speed(4.0).unwrap(), 2), Goal::new().max_latency(2.0));
    let comparison = compare(&jobs, &cluster, &goal).unwrap();
    let rows: Vec<_> = comparison.policies().iter().map(|row| (row.policy, row.verdict.is_valid())).collect();
    assert_eq!(rows, [(Policy::Optimal, true), (Policy::Race, true), (Policy::Constant, true)]);
    assert!(comparison.left_out().iter().all(|row| row.reason.contains("`shared_clock`")));
    assert!(curve(&jobs, &cluster, &goal).unwrap_err().to_string().contains("`shared_clock`"));
}

#[test]
fn a_long_bursty_trace_comes_close_to_its_bound() {
    let (mut rng, count) = (Rng::with_seed(1), 5000);
    let gap = |job: usize, rng: &mut Rng| rng.f64() * if job % 600 < 300 { 0.3 } else { 1.5 };
    let release: Vec<f64> =
        (0..count).scan(0.0, |now, job| Some(std::mem::replace(now, *now + gap(job, &mut rng)))).collect();
    let work: Vec<f64> = (0..count).map(|_| 0.01 + 2.0 * rng.f64()).collect();
    let jobs = Jobs::new(release, work)
        .unwrap()
        .with_core((0..count).map(|_| rng.u32(0..4)).collect::<Vec<_>>())
        .unwrap();
    for processor in [crate::large::table(), Processor::default().with_idle_power(2.0).unwrap()] {
        let (cluster, goal) = (shared(processor, 4), Goal::new().max_latency(4.0));
        let plan = plan(&jobs, &cluster, &goal).unwrap();
        assert_valid(&plan, &goal);
        assert!(plan.gap().unwrap_or(0.0) < 0.005, "{plan:?}");
    }
}

#[test]
fn a_curve_on_given_cores_has_the_energies_of_plans() {
    let jobs = Jobs::new([0.0, 0.0, 1.0], [4.0, 1.5, 1.0]).unwrap().with_core([0, 1, 1]).unwrap();
    for chip in [Processor::table([(1.0, 1.0), (3.0, 27.0)]).unwrap(), Processor::default()] {
        let cluster = shared(chip, 2);
        let points = curve(&jobs, &cluster, &Goal::new()).unwrap().points(4).unwrap();
        assert!(points.len() == 4 && points.is_sorted_by(|a, b| a.energy < b.energy && a.time > b.time));
        for point in points {
            let same = plan(&jobs, &cluster, &Goal::new().finish_by(point.time)).unwrap();
            assert_close(point.energy, same.energy(), 1e-6);
            assert!(point.lower_bound.is_none_or(|bound| bound <= point.time));
        }
    }
}
