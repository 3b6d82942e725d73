//! Sleep states, against hand-worked cases, a search of all schedules on a grid, and `check`.

use std::collections::BTreeMap;

use fastrand::Rng;
use joulepace::{Goal, Jobs, Plan, Processor, State, plan};

use crate::support::{
    Case, Numbers, assert_close, assert_valid, for_most_seeds, random_processor, unless_refused,
};

fn bound(plan: &Plan<'_>) -> f64 {
    plan.lower_bound().unwrap_or(plan.energy())
}

fn wakings(plan: &Plan<'_>) -> usize {
    plan.speeds().filter(|stretch| matches!(stretch.state, State::Waking(_))).count()
}

/// Speed 1 for 2 W, and 1 W idle.
fn chip() -> Processor {
    Processor::table([(1.0, 2.0)]).unwrap().with_idle_power(1.0).unwrap()
}

#[test]
fn a_burst_runs_at_the_critical_speed() {
    // (s³ + 2) / s is least at speed 1. The job runs at an end of its window, so that one sleep is enough.
    let law = Processor::default().with_static_power(2.0).unwrap().with_sleep(0.0, 5.0, 0.0).unwrap();
    let plan = plan(&Jobs::new([0.0], [3.0]).unwrap(), &law, &Goal::new().finish_by(100.0)).unwrap();
    assert_close(plan.energy(), 3.0 * 3.0 + 5.0, 1e-12);
    assert!(plan.is_optimal());
}

#[test]
fn a_burst_is_hurried_to_make_room_for_a_waking_time() {
    // Speed 2 leaves just the 9 s that the sleep needs, for 9 + 2 J. Staying awake costs over 20 J.
    let law = Processor::default().with_static_power(1.0).unwrap().with_idle_power(2.0).unwrap();
    let law = law.with_sleep(0.0, 0.5, 9.0).unwrap();
    let plan = plan(&Jobs::new([0.0], [2.0]).unwrap(), &law, &Goal::new().finish_by(10.0)).unwrap();
    assert_close(plan.energy(), 9.0 + 0.5, 1e-12);
    assert_close(bound(&plan), plan.energy(), 1e-9);
}

#[test]
fn each_gap_takes_its_own_state_and_a_core_with_no_jobs_sleeps_throughout() {
    let two = chip().with_sleep(0.5, 1.0, 0.0).unwrap().with_sleep(0.0, 10.0, 0.0).unwrap();
    let jobs = Jobs::new([0.0, 2.0, 9.0, 110.0], [1.0; 4]).unwrap().with_core([0; 4]).unwrap();
    let plan = plan(&jobs, &two.with_cores(2).unwrap(), &Goal::new().max_latency(1.0)).unwrap();
    assert_close(plan.energy(), 8.0 + 1.0 + (3.0 + 1.0) + 10.0 + 10.0, 1e-12);
    assert!(plan.is_optimal());
}

/// A sensor each second and a radio every ten, on a made-up microcontroller.
#[test]
fn one_burst_serves_two_periods_unless_a_deadline_keeps_them_apart() {
    let points = [(4e6, 1.2e-3), (16e6, 2.7e-3), (32e6, 4.8e-3), (64e6, 11.7e-3)];
    let mcu =
        Processor::table(points).unwrap().with_idle_power(9e-4).unwrap().with_sleep(6e-6, 2e-5, 0.0).unwrap();
    for (window, wakings_per_second) in [(1.0, 0.5), (0.05, 1.0)] {
        let sensor = (0..2000).map(|second| (f64::from(second), 16e4, window));
        let all: Vec<_> = sensor.chain((0..200).map(|tens| (f64::from(10 * tens), 16e5, 10.0))).collect();
        let column = |of: fn(&(f64, f64, f64)) -> f64| all.iter().map(of).collect::<Vec<_>>();
        let jobs = Jobs::new(column(|job| job.0), column(|job| job.1)).unwrap();
        let plan =
            plan(&jobs.with_deadline(column(|job| job.0 + job.2)).unwrap(), &mcu, &Goal::new()).unwrap();
        assert_valid(&plan, &Goal::new());
        assert_close(plan.energy() / 2000.0, 0.01 * 4.8e-3 + 0.99 * 6e-6 + wakings_per_second * 2e-5, 5e-4);
        assert_close(wakings(&plan) as f64, 2000.0 * wakings_per_second, 2e-3);
        assert_close(bound(&plan), plan.energy(), 3e-3);
    }
}

/// The least energy of all schedules that, in each whole second, rest or do whole units of work. `watts` has the
/// power for each speed from 1. The jobs' numbers are whole.
fn least_on_the_grid(case: &Case, watts: &[f64], processor: &Processor) -> Option<f64> {
    let rest = |seconds: u32| {
        let seconds = f64::from(seconds);
        let fitting = processor.sleep_states().iter().filter(|state| state.time <= seconds);
        fitting
            .map(|state| state.power * seconds + state.energy)
            .fold(processor.idle_power() * seconds, f64::min)
    };
    let mut by_deadline: Vec<usize> = (0..case.work.len()).collect();
    by_deadline.sort_by(|&a, &b| case.deadline[a].total_cmp(&case.deadline[b]));
    // The work left, and how long the core has rested.
    let mut least =
        BTreeMap::from([((case.work.iter().map(|&work| work as u32).collect::<Vec<_>>(), 0), 0.0)]);
    for now in (case.release[0] as i32..case.deadline[*by_deadline.last()?] as i32).map(f64::from) {
        for ((mut left, rested), joules) in std::mem::take(&mut least) {
            let mut reach = |left: &[u32], rested: u32, joules: f64| {
                if left.iter().zip(&case.deadline).all(|(&left, &due)| left == 0 || due > now + 1.0) {
                    let known = least.entry((left.to_vec(), rested)).or_insert(joules);
                    *known = joules.min(*known);
                }
            };
            reach(&left, rested + 1, joules);
            for power in watts {
                let Some(&job) = by_deadline.iter().find(|&&job| left[job] > 0 && case.release[job] <= now)
                else {
                    break;
                };
                left[job] -= 1;
                reach(&left, 0, joules + rest(rested) + power);
            }
        }
    }
    least.into_iter().map(|((_, rested), joules)| joules + rest(rested)).reduce(f64::min)
}

fn with_random_states(mut processor: Processor, rng: &mut Rng, numbers: Numbers) -> Processor {
    for _ in 0..rng.u32(1..=3) {
        let watts = processor.idle_power() * f64::from(rng.u32(0..=5)) / 4.0;
        let mut or_none = |one_in: u32| if rng.u32(..one_in) == 0 { 0.0 } else { numbers.draw(rng) };
        processor = processor.with_sleep(watts, or_none(5), 2.0 * or_none(2)).unwrap();
    }
    processor
}

/// Whole jobs, with deadlines in release order or nested.
fn whole_case(rng: &mut Rng, is_ordered: bool) -> Case {
    let mut case = Case::random(rng, Numbers::Whole, 7).with_deadlines(rng, Numbers::Whole, 1.0);
    if is_ordered {
        case.deadline.sort_by(f64::total_cmp);
    }
    case
}

/// With speeds 1, 2 and 3 and whole numbers, some optimum lies on the grid.
#[test]
fn tables_match_a_search_of_all_schedules() {
    for_most_seeds(300, |rng, _| {
        let is_ordered = rng.u32(..4) > 0;
        let case = whole_case(rng, is_ordered);
        let (idle, step) = (0.5 + 2.0 * rng.f64(), 0.1 + 2.0 * rng.f64());
        let watts = [idle + step, idle + 2.5 * step, idle + (4.5 + rng.f64()) * step];
        let table = Processor::table([1.0, 2.0, 3.0].into_iter().zip(watts)).unwrap();
        let processor = with_random_states(table.with_idle_power(idle).unwrap(), rng, Numbers::Whole);
        let plan = unless_refused(plan(&case.jobs(), &processor, &Goal::new()))?;
        assert_valid(&plan, &Goal::new());
        let least = least_on_the_grid(&case, &watts, &processor).unwrap();
        assert!(bound(&plan) <= least * (1.0 + 1e-9), "{} is above {least}", bound(&plan));
        assert!(plan.energy() <= least * if is_ordered { 1.0 + 1e-9 } else { 1.01 }, "{plan:?}, {least}");
        assert!(plan.is_optimal() || !is_ordered);
        Some(())
    });
}

/// Any plan for some of a law's speeds is also one for the law.
#[test]
fn a_law_is_bounded_by_plans_for_points_on_it() {
    for_most_seeds(40, |rng, numbers| {
        let case = Case::random(rng, numbers, 8).with_deadlines(rng, numbers, 1.0);
        let (static_power, idle) = (3.0 * rng.f64(), 3.0 * rng.f64());
        let points = (1..=25).map(|step| (f64::from(step) / 5.0).powi(2));
        let table = Processor::table(points.map(|speed| (speed, speed * speed))).unwrap();
        let seed = rng.u64(..);
        let [law, table] = [Processor::power_law(1.0, 2.0).unwrap(), table].map(|processor| {
            let processor = processor.with_static_power(static_power).unwrap().with_idle_power(idle).unwrap();
            with_random_states(processor, &mut Rng::with_seed(seed), numbers)
        });
        let on_points = unless_refused(plan(&case.jobs(), &table, &Goal::new()))?.energy();
        let plan = plan(&case.jobs(), &law, &Goal::new()).unwrap();
        assert!(bound(&plan) <= on_points * (1.0 + 1e-9), "{} is above {on_points}", bound(&plan));
        assert!(plan.energy() <= on_points * 1.01, "{} is above {on_points}", plan.energy());
        Some(())
    });
}

#[test]
fn any_processor_gets_a_valid_plan_that_is_close_to_its_bound_and_no_worse_than_staying_awake() {
    for_most_seeds(300, |rng, numbers| {
        let is_ordered = rng.u32(..8) > 0;
        let mut case = Case::random(rng, numbers, 12);
        let late = if rng.u32(..8) == 0 { 1e6 } else { 0.0 };
        case.release.iter_mut().for_each(|release| *release += late);
        let case = case.with_deadlines(rng, numbers, if is_ordered { 0.0 } else { 0.7 });
        let (goal, awake) =
            (Goal::new().max_latency(4.0 * numbers.draw(rng)).stay_on(), random_processor(rng));
        let unslept = unless_refused(plan(&case.jobs(), &awake, &goal))?.energy();
        let plan = plan(&case.jobs(), &with_random_states(awake, rng, numbers), &goal).unwrap();
        assert_valid(&plan, &goal);
        assert!(plan.energy() <= unslept * (1.0 + 1e-6), "{} is above {unslept}", plan.energy());
        if is_ordered {
            assert_close(bound(&plan), plan.energy(), 1e-3);
        }
        Some(())
    });
}

#[test]
fn long_traces_stay_close_to_their_bound() {
    let law = Processor::power_law(0.5, 3.0).unwrap().with_static_power(1.0).unwrap();
    let table =
        Processor::table([(0.25, 1.1), (1.0, 1.5), (8.0, 30.0)]).unwrap().with_idle_power(1.0).unwrap();
    let mut rng = Rng::with_seed(1);
    for (latency, load, joules, seconds) in
        [(1.0, 0.3, 0.5, 0.0), (100.0, 0.03, 50.0, 0.0), (300.0, 0.001, 30.0, 0.0), (10.0, 0.5, 0.0, 8.0)]
    {
        let release: Vec<f64> = (0..2000)
            .scan(0.0, |now, _| Some(std::mem::replace(now, *now - (1.0 - rng.f64()).ln())))
            .collect();
        let (jobs, goal) = (Jobs::new(release, vec![load; 2000]).unwrap(), Goal::new().max_latency(latency));
        for processor in [&law, &table] {
            let plan =
                plan(&jobs, &processor.clone().with_sleep(1e-3, joules, seconds).unwrap(), &goal).unwrap();
            assert_valid(&plan, &goal);
            assert_close(bound(&plan), plan.energy(), 0.01);
        }
    }
}

#[test]
fn a_budget_buys_the_latency_that_saves_a_waking() {
    // Three runs and two sleeps cost 12 J. One sleep less needs the second job to wait until 19 s for the third.
    let (jobs, chip) =
        (Jobs::new([0.0, 10.0, 20.0], [1.0; 3]).unwrap(), chip().with_sleep(0.0, 3.0, 0.0).unwrap());
    let goal = Goal::new().budget(9.0).duration(21.0).minimize(joulepace::Objective::MaxLatency);
    let plan = plan(&jobs, &chip, &goal).unwrap();
    assert_close(plan.max_latency(), 10.0, 1e-6);
    assert_eq!(wakings(&plan), 1);
}
