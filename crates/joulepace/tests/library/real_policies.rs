//! The policies of `compare` with sleep states, stalls, kinds and prices.

use fastrand::Rng;
use joulepace::{
    Comparison, Goal, Jobs, Objective, OperatingPoint, Outcome, Piece, Policy, Price, Processor,
    ViolationKind, compare,
};

use crate::support::{Case, Numbers, assert_close, for_most_seeds, random_processor, unless_refused};

fn row<'c>(comparison: &'c Comparison<'_>, policy: Policy) -> Option<&'c Outcome> {
    comparison.policies().iter().find(|row| row.policy == policy)
}

fn figure(row: &Outcome) -> f64 {
    row.verdict.cost.unwrap_or(row.verdict.energy)
}

/// Prices for a joule, one for each `step` seconds from `start`.
fn price(start: f64, step: f64, prices: &[f64]) -> Price {
    let at = |index: usize| start + step * index as f64;
    Price::per_kwh(prices.iter().enumerate().map(|(index, price)| (at(index), at(index + 1), price * 3.6e6)))
        .unwrap()
}

fn table(points: &[(f64, f64, f64)]) -> Vec<OperatingPoint> {
    points
        .iter()
        .map(|&(hertz, speed, power)| OperatingPoint::new(speed, power).with_frequency(hertz))
        .collect()
}

#[test]
fn sleep_makes_a_faster_speed_the_cheapest() {
    let jobs = Jobs::new([0.0, 10.0], [4.0, 4.0]).unwrap();
    let chip = Processor::table([(1.0, 3.0), (2.0, 5.0), (4.0, 16.0)]).unwrap().with_idle_power(2.0).unwrap();
    let goal = Goal::new().max_latency(5.0).duration(20.0);
    assert_eq!(row(&compare(&jobs, &chip, &goal).unwrap(), Policy::Constant).unwrap().speed, Some(1.0));
    let comparison = compare(&jobs, &chip.with_sleep(0.0, 1.0, 0.0).unwrap(), &goal).unwrap();
    let [race, constant] = [Policy::Race, Policy::Constant].map(|policy| row(&comparison, policy).unwrap());
    assert_eq!((race.verdict.energy, race.verdict.wakings), (32.0 + 2.0, 2));
    assert_eq!((constant.speed, constant.verdict.energy), (Some(2.0), 20.0 + 2.0));
}

#[test]
fn a_price_adds_shifting_and_least_energy() {
    let (jobs, chip) =
        (Jobs::new([0.0], [3.0]).unwrap(), Processor::table([(1.0, 1.0), (2.0, 4.0)]).unwrap());
    let goal = Goal::new().finish_by(4.0).price(price(0.0, 1.0, &[10.0, 2.0, 1.0, 2.0]));
    let comparison = compare(&jobs, &chip, &goal).unwrap();
    let expected =
        [("optimal", 5.0), ("race", 44.0), ("shift", 8.0), ("least-energy", 13.0), ("constant", 13.0)];
    for (row, (name, cost)) in comparison.policies()[..5].iter().zip(expected) {
        assert_eq!(row.policy.name(), name);
        assert_close(figure(row), cost, 1e-12);
    }
    assert_close(comparison.plan().racing_cost().unwrap(), 44.0, 1e-12);
    let unlimited = compare(&jobs, &Processor::default(), &goal).unwrap();
    let left_out: Vec<_> = unlimited.left_out().iter().map(|row| row.policy).collect();
    assert_eq!((left_out, unlimited.plan().racing_cost()), (vec![Policy::Race, Policy::Shift], None));
}

#[test]
fn kinds_share_a_frequency_and_a_governor_sets_it() {
    let jobs = Jobs::new([0.0, 0.0], [0.016, 0.016]).unwrap().with_kind([0, 1]).unwrap();
    let (computing, waiting) =
        (table(&[(1e9, 1.0, 1.0), (2e9, 2.0, 8.0)]), table(&[(1e9, 1.6, 1.0), (2e9, 2.5, 5.0)]));
    // No job is of the third kind, so it need not have their frequencies.
    let chip = Processor::tables([computing.clone(), waiting, table(&[(7e8, 1.0, 1.0)])]).unwrap();
    let comparison = compare(&jobs, &chip, &Goal::new().finish_by(0.03)).unwrap();
    let setting = comparison.plan().single_setting().unwrap();
    assert_eq!((setting.speed, setting.frequency), (None, Some(1e9)));
    assert_close(setting.energy, 0.026, 1e-12);
    // 8 ms at 1 GHz do half of the first job. The rest takes 4 ms at 2 GHz, and the second job 6.4 ms.
    let verdict =
        comparison.against(&comparison.governed(&"ondemand".parse().unwrap()).unwrap(), 0.0).unwrap();
    assert!(verdict.is_valid());
    assert_close(verdict.energy, 0.008 + 0.032 + 0.032, 1e-12);

    let apart = Processor::tables([computing, table(&[(3e9, 3.0, 5.0)])]).unwrap();
    let comparison = compare(&jobs, &apart, &Goal::new().finish_by(0.03)).unwrap();
    assert_eq!(
        (comparison.plan().single_setting(), comparison.left_out()[0].policy),
        (None, Policy::Constant)
    );
    assert!(comparison.left_out()[0].reason.contains("no frequency, power limit or speed in common"));
    assert!(
        comparison.governed(&"ondemand".parse().unwrap()).unwrap_err().to_string().contains("none in common")
    );
}

/// One share of stalls for all jobs is only another speed for each point.
#[test]
fn a_common_share_of_stalls_is_a_table_of_other_speeds() {
    for_most_seeds(60, |rng, _| {
        let case = Case::random(rng, Numbers::Tenths, 8).with_deadlines(rng, Numbers::Whole, 0.5);
        let (goal, points) =
            (Goal::new().max_latency(2.0), [(1.0, 1.0, 1.0), (2.0, 2.0, 5.0), (3.0, 3.0, 14.0)]);
        let slowed = points.map(|(hertz, speed, power)| (hertz, 1.0 / (0.7 / speed + 0.3 / 3.0), power));
        let [chip, slowed] = [points, slowed].map(|points| Processor::table(table(&points)).unwrap());
        let plain = unless_refused(compare(&case.jobs(), &slowed, &goal))?;
        let stalling = compare(&case.jobs().with_stall_share(0.3, &chip).unwrap(), &chip, &goal).unwrap();
        assert_eq!((plain.policies().len(), stalling.policies().len()), (5, 5));
        for (found, expected) in stalling.policies().iter().zip(plain.policies()) {
            assert_close(found.verdict.energy, expected.verdict.energy, 1e-9);
        }
        let [found, expected] = [stalling, plain].map(|comparison| {
            comparison
                .against(&comparison.governed(&"conservative".parse().unwrap()).unwrap(), 0.0)
                .unwrap()
                .energy
        });
        assert_close(found, expected, 1e-9);
        Some(())
    });
}

/// Jobs on two cores with one of the four features, and the settings to try: a speed for each kind.
fn random_study<'c>(
    rng: &mut Rng,
    numbers: Numbers,
    case: &'c Case,
) -> (Jobs<'c>, Processor, Goal, Vec<[f64; 2]>) {
    let count = case.work.len();
    let (mut jobs, mut chip) = (case.jobs(), random_processor(rng));
    let latency = 1.0 + case.work.iter().sum::<f64>() * (0.5 + rng.f64());
    let mut goal = Goal::new().max_latency(latency);
    let grid = (0..60).map(|step| 0.05 * 1.1_f64.powi(step)).filter(|&speed| chip.power(speed).is_some());
    let mut settings: Vec<_> =
        chip.points().iter().map(|point| point.speed).chain(grid).map(|it| [it; 2]).collect();
    match rng.u32(0..4) {
        0 => {
            let idle = chip.idle_power();
            chip = chip.with_sleep(idle * rng.f64(), rng.f64(), 0.0).unwrap();
            chip = chip.with_sleep(0.0, 2.0 * rng.f64(), numbers.draw(rng)).unwrap();
        }
        1 => {
            let lowest = if chip.top_speed().is_some() { -0.3 } else { 0.05 };
            let prices: Vec<f64> = (0..7).map(|_| lowest + rng.f64()).collect();
            let step = (case.last_release() + latency - case.release[0]) / 6.9;
            goal = goal.price(price(case.release[0], step, &prices));
        }
        2 => {
            jobs = jobs
                .with_stall(
                    (0..count).map(|job| 0.3 * rng.f64() * case.work[job].min(1.0)).collect::<Vec<_>>(),
                )
                .unwrap()
        }
        _ => {
            // Measured speeds need not rise with the frequency.
            let mut point = |hertz: f64| (hertz, hertz + 2.0 * rng.f64(), hertz * hertz * (0.5 + rng.f64()));
            let tables = [(); 2].map(|()| (1..=6).map(f64::from).map(&mut point).collect::<Vec<_>>());
            settings = tables[0].iter().zip(&tables[1]).map(|(a, b)| [a.1, b.1]).collect();
            chip =
                Processor::tables(tables.map(|it| table(&it))).unwrap().with_idle_power(rng.f64()).unwrap();
            jobs = jobs.with_kind((0..count).map(|_| rng.u32(0..2)).collect::<Vec<_>>()).unwrap();
        }
    }
    if rng.bool() {
        (jobs, chip) = (
            jobs.with_core((0..count).map(|_| rng.u32(0..2)).collect::<Vec<_>>()).unwrap(),
            chip.with_cores(3).unwrap(),
        );
    }
    (jobs, chip, goal, settings)
}

/// Runs jobs at once, the earliest deadline first, at the `speeds` of their kinds.
fn at_once(comparison: &Comparison<'_>, speeds: [f64; 2]) -> Vec<Piece> {
    let (jobs, due) = (comparison.plan().jobs(), comparison.plan().due().collect::<Vec<_>>());
    let speed = |job: usize| speeds[jobs.kind().map_or(0, |kinds| kinds[job] as usize)];
    let (release, mut pieces) = (jobs.release(), Vec::new());
    let seconds = |job: usize| jobs.work()[job] / speed(job) + jobs.stall().map_or(0.0, |stalls| stalls[job]);
    for core in 0..2 {
        let own = (0..jobs.len()).filter(|&job| jobs.core().map_or(0, |cores| cores[job]) == core);
        let (mut left, mut now) = (own.map(|job| (job, seconds(job))).collect::<Vec<_>>(), release[0]);
        while let Some(&(first, _)) = left.first() {
            now = now.max(release[first]);
            let released = left.partition_point(|&(job, _)| release[job] <= now);
            let next = left.get(released).map_or(f64::INFINITY, |&(job, _)| release[job]);
            let place = (0..released).min_by(|&a, &b| due[left[a].0].total_cmp(&due[left[b].0])).unwrap();
            let (job, seconds) = left[place];
            let end = next.min(now + seconds);
            pieces.push(Piece::new(jobs.input_index(job), now, end, speed(job)).on_core(core as usize));
            left[place].1 -= end - now;
            if now + seconds <= next {
                left.remove(place);
            }
            now = end;
        }
    }
    pieces
}

/// Each row is a real schedule, none beats the first, and the plan's own figures for two of them agree.
fn assert_sound(comparison: &Comparison<'_>) {
    let (plan, optimal) = (comparison.plan(), &comparison.policies()[0]);
    let near =
        |found: f64, expected: f64, row: &Outcome| (found - expected).abs() <= 1e-8 * row.verdict.energy;
    assert!(
        optimal.verdict.is_valid() && near(optimal.verdict.energy, plan.energy(), optimal),
        "{optimal:?}"
    );
    for row in comparison.policies() {
        let is_online = matches!(row.policy, Policy::AverageRate | Policy::OptimalAvailable);
        let may_be_late = is_online && plan.processor().top_speed().is_some();
        assert!(
            row.verdict.violations.iter().all(|it| may_be_late && it.kind == ViolationKind::Late),
            "{row:?}"
        );
        let is_beaten = figure(row) >= figure(optimal) || near(figure(row), figure(optimal), row);
        assert!(is_beaten || !row.verdict.is_valid(), "{row:?} beats {optimal:?}");
        let schedule = comparison.schedule(row.policy).unwrap();
        let work: f64 = schedule.iter().map(|piece| piece.work).sum();
        assert_close(work, plan.jobs().total_work(), 1e-9);
    }
    let (race, constant) = (row(comparison, Policy::Race), row(comparison, Policy::Constant));
    let racing = plan.racing_energy().map(|energy| (energy, plan.racing_cost()));
    let single = plan.single_setting().map(|it| (it.energy, it.cost));
    for (row, quick) in [(race, racing), (constant, single)] {
        assert_eq!(row.is_some(), quick.is_some());
        let Some((row, (energy, cost))) = row.zip(quick) else { continue };
        assert!(
            near(energy, row.verdict.energy, row) && near(cost.unwrap_or(energy), figure(row), row),
            "{quick:?} {row:?}"
        );
    }
}

#[test]
fn every_policy_is_sound_and_no_setting_beats_constant() {
    for_most_seeds(400, |rng, numbers| {
        let case = Case::random(rng, numbers, 7).with_deadlines(rng, numbers, 0.2);
        let (jobs, chip, goal, settings) = random_study(rng, numbers, &case);
        let comparison = unless_refused(compare(&jobs, &chip, &goal))?;
        assert_sound(&comparison);
        let constant = row(&comparison, Policy::Constant).map_or(f64::INFINITY, figure);
        // A law's speeds are searched on a grid.
        let allowed = if chip.points().is_empty() { 1e-3 } else { 1e-9 };
        for speeds in settings {
            let verdict = comparison.against(&at_once(&comparison, speeds), 0.0).unwrap();
            let found = verdict.cost.unwrap_or(verdict.energy);
            assert!(
                !verdict.is_valid() || constant <= found + allowed * verdict.energy,
                "{speeds:?}: {found} < {constant}"
            );
        }
        if chip.top_speed().is_some() && !matches!(numbers, Numbers::Wide) {
            let verdict =
                comparison.against(&comparison.governed(&"ondemand".parse().unwrap()).unwrap(), 0.0).unwrap();
            assert!(verdict.violations.iter().all(|it| it.kind == ViolationKind::Late), "{verdict:?}");
        }
        Some(())
    });
}

#[test]
fn a_budget_holds_the_policies_to_the_time_that_it_buys() {
    for_most_seeds(90, |rng, _| {
        let case = Case::random(rng, Numbers::Tenths, 5);
        let (jobs, chip, goal, _) = random_study(rng, Numbers::Tenths, &case);
        let cheapest =
            unless_refused(joulepace::plan(&jobs, &chip, &goal)).filter(|plan| plan.cost().is_none())?;
        let goal = goal.minimize([Objective::Makespan, Objective::MaxLatency][rng.usize(0..2)]);
        assert_sound(&unless_refused(compare(&jobs, &chip, &goal.budget(1.5 * cheapest.energy())))?);
        Some(())
    });
}

#[test]
fn a_plan_for_plain_jobs_gives_the_figures_of_race_and_constant() {
    for_most_seeds(300, |rng, numbers| {
        let case = Case::random(rng, numbers, 7).with_deadlines(rng, numbers, 0.3);
        let jobs =
            case.jobs().with_core(case.work.iter().map(|_| rng.u32(0..2)).collect::<Vec<_>>()).unwrap();
        let chip = random_processor(rng).with_cores(2).unwrap();
        let goal = Goal::new().max_latency(1.0 + case.work.iter().sum::<f64>() * (0.5 + rng.f64()));
        assert_sound(&unless_refused(compare(
            &jobs,
            &chip,
            &if rng.bool() { goal.stay_on() } else { goal },
        ))?);
        Some(())
    });
}

#[test]
fn constant_reaches_the_mean_latency_of_jobs_that_stall() {
    let jobs = Jobs::new([0.0, 0.0], [2.0, 2.0]).unwrap().with_stall([1.0, 1.0]).unwrap();
    let goal = Goal::new().minimize(Objective::MeanLatency).budget(20.0);
    let comparison = compare(&jobs, &Processor::default(), &goal).unwrap();
    let (constant, mean) = (row(&comparison, Policy::Constant).unwrap(), comparison.plan().mean_latency());
    // One speed has a mean of 1.5 × (2 / speed + 1).
    assert_close(constant.speed.unwrap(), 2.0 / (mean / 1.5 - 1.0), 1e-9);
    assert_close(constant.verdict.mean_latency, mean, 1e-9);
}
