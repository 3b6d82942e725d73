//! Several cores: given assignments against slow methods, and free ones against trying them all.

use fastrand::Rng;
use joulepace::{Error, Goal, Jobs, NoPlan, Objective, Processor, curve, plan, with_threads};

use crate::oracle::{best_mix, critical_interval_speeds, least_of_convex};
use crate::support::{
    Case, Numbers, assert_close, assert_proven, assert_valid, for_most_seeds, for_seeds, random_processor,
    unless_refused,
};

/// A case with `count` jobs, close enough together for cores to matter.
pub(crate) fn crowded(rng: &mut Rng, numbers: Numbers, count: usize) -> Case {
    let mut release: Vec<f64> =
        (0..count).map(|_| numbers.draw(rng) * f64::from(rng.u32(0..=count as u32 / 2))).collect();
    release.sort_by(f64::total_cmp);
    let work = (0..count).map(|_| numbers.draw(rng)).collect();
    let share = [0.0, 0.0, 0.3, 1.0][rng.usize(0..4)];
    Case { release, work, deadline: vec![f64::INFINITY; count] }.with_deadlines(rng, numbers, share)
}

pub(crate) fn random_goal(rng: &mut Rng, numbers: Numbers, case: &Case) -> Goal {
    let (end, latency) = (case.last_release() + 2.0 * numbers.draw(rng), 2.0 * numbers.draw(rng));
    let limits = match rng.u32(0..6) {
        0 | 1 => Goal::new().finish_by(end),
        2 => Goal::new().max_latency(latency),
        3 => Goal::new().max_latency(latency).finish_by(end),
        4 => Goal::new().finish_by(end).stay_on(),
        _ => Goal::new(),
    };
    let budget = case.work.iter().sum::<f64>() * 10_f64.powf(2.0 * rng.f64());
    match rng.u32(u32::from(limits == Goal::new())..3) {
        0 => limits,
        1 => limits.budget(budget),
        _ => limits.budget(budget).minimize(Objective::MaxLatency),
    }
}

fn pinned<'c>(case: &'c Case, cores: Vec<u32>) -> Jobs<'c> {
    case.jobs().with_core(cores).unwrap()
}

/// The least that any assignment reaches; `None` if none has a plan.
pub(crate) fn best_of_all_assignments(case: &Case, processor: &Processor, goal: &Goal) -> Option<f64> {
    let (cores, count) = (processor.cores() as u32, case.work.len() as u32);
    let assignment = |code: u32| (0..count).map(|job| code / cores.pow(job) % cores).collect();
    let plans = (0..cores.pow(count - 1))
        .filter_map(|code| unless_refused(plan(&pinned(case, assignment(code)), processor, goal)));
    plans.map(|plan| plan.minimized()).reduce(f64::min)
}

#[track_caller]
fn assert_matches_all_assignments(case: &Case, processor: &Processor, goal: &Goal) {
    match (plan(&case.jobs(), processor, goal), best_of_all_assignments(case, processor, goal)) {
        (Ok(plan), Some(best)) => {
            assert!(plan.is_optimal(), "{plan:?}");
            assert_close(plan.minimized(), best, 1e-8);
            assert_proven(&plan, goal);
        }
        (Err(Error::NoPlan(why)), None) => assert!(!why.undecided),
        (found, best) => panic!("found {found:?}, but the best is {best:?}"),
    }
}

#[test]
fn two_cores_share_a_budget() {
    // Work 3 on one core and 1 + 2 on the other: 2 × 3³ / T² = 13.5 at T = 2.
    let jobs = Jobs::new([0.0; 3], [1.0, 3.0, 2.0]).unwrap();
    let plan = plan(&jobs, &Processor::default().with_cores(2).unwrap(), &Goal::new().budget(13.5)).unwrap();
    assert_close(plan.makespan(), 2.0, 1e-12);
    assert!(plan.is_optimal());
}

#[test]
fn given_cores_agree_with_trying_every_finish_and_every_mix() {
    for_seeds(60, |rng, _| {
        let case = Case::random(rng, Numbers::Tenths, 7).with_deadlines(rng, Numbers::Whole, 0.4);
        let cores: Vec<u32> = case.work.iter().map(|_| rng.u32(0..3)).collect();
        let mut points: Vec<(f64, f64)> =
            (1..=5).map(|step| (f64::from(step), f64::from(step * step) * (0.5 + rng.f64()))).collect();
        let idle = 3.0 * rng.f64() * f64::from(rng.u32(0..3));
        let processor = Processor::table(points.clone()).unwrap().with_idle_power(idle).unwrap();
        let (jobs, processor) = (pinned(&case, cores.clone()), processor.with_cores(3).unwrap());
        points.push((0.0, idle));
        let above_idle = |core: u32, end: f64| {
            let own = |values: &[f64]| {
                (0..cores.len()).filter(|&job| cores[job] == core).map(|job| values[job]).collect()
            };
            let lane =
                Case { release: own(&case.release), work: own(&case.work), deadline: own(&case.deadline) };
            let speeds = critical_interval_speeds(&lane.ending(end));
            speeds
                .iter()
                .zip(&lane.work)
                .map(|(&speed, work)| (best_mix(&points, speed) - idle) * work / speed)
                .sum::<f64>()
        };
        let least_by = |end: f64| {
            let until = |end| (0..3).map(|core| above_idle(core, end) + idle * (end - case.release[0])).sum();
            least_of_convex(case.last_release(), end, until)
        };
        let end = case.last_release() + 2.0 * rng.f64();
        let Some(cheapest) = unless_refused(plan(&jobs, &processor, &Goal::new().finish_by(end))) else {
            return assert_eq!(least_by(end), f64::INFINITY);
        };
        assert_close(cheapest.energy(), least_by(end), 1e-9);
        let budget = cheapest.energy() * (1.0 + rng.f64() / 4.0);
        let earliest = plan(&jobs, &processor, &Goal::new().budget(budget)).unwrap();
        assert!(least_by(earliest.finish() + 1e-9) <= budget * (1.0 + 1e-9));
        assert!(least_by(earliest.finish() - 1e-6) > budget);
    });
}

#[test]
fn given_cores_are_proven_optimal() {
    for_most_seeds(2000, |rng, numbers| {
        let count = rng.usize(1..=20);
        let case = crowded(rng, numbers, count);
        let jobs = pinned(&case, (0..count).map(|_| rng.u32(0..3)).collect());
        let (processor, goal) =
            (random_processor(rng).with_cores(3).unwrap(), random_goal(rng, numbers, &case));
        let plan = unless_refused(plan(&jobs, &processor, &goal))?;
        assert!(plan.is_optimal());
        assert_proven(&plan, &goal);
        Some(())
    });
}

#[test]
fn few_jobs_get_the_best_of_all_assignments() {
    for_seeds(300, |rng, numbers| {
        let (count, cores) = (rng.usize(1..=6), rng.usize(2..=3));
        let case = crowded(rng, numbers, count);
        let processor = random_processor(rng).with_cores(cores).unwrap();
        assert_matches_all_assignments(&case, &processor, &random_goal(rng, numbers, &case));
    });
}

#[test]
fn equal_work_dealt_in_turn_is_the_best_of_all_assignments() {
    for_seeds(100, |rng, numbers| {
        let mut case = crowded(rng, numbers, 6);
        case.work.fill(numbers.draw(rng));
        case.deadline.sort_by(f64::total_cmp);
        let processor = random_processor(rng).with_cores(rng.usize(2..=3)).unwrap();
        assert_matches_all_assignments(&case, &processor, &random_goal(rng, numbers, &case));
    });
}

#[test]
fn the_bound_for_many_jobs_is_below_the_best_of_all_assignments() {
    for_seeds(3, |rng, numbers| {
        let case = crowded(rng, numbers, 15);
        let (processor, goal) =
            (random_processor(rng).with_cores(2).unwrap(), random_goal(rng, numbers, &case));
        match (plan(&case.jobs(), &processor, &goal), best_of_all_assignments(&case, &processor, &goal)) {
            (Ok(plan), Some(best)) => {
                assert!(
                    plan.lower_bound().unwrap_or(plan.minimized()) <= best * (1.0 + 1e-8),
                    "{plan:?} {best}"
                );
                assert_close(plan.minimized(), best, 0.02);
            }
            (Err(Error::NoPlan(why)), best) => assert!(why.undecided || best.is_none()),
            (found, best) => panic!("found {found:?}, but the best is {best:?}"),
        }
    });
}

#[test]
fn searched_plans_are_valid_and_repeat() {
    for_most_seeds(30, |rng, numbers| {
        let count = rng.usize(15..=40);
        let case = crowded(rng, numbers, count);
        let processor = random_processor(rng).with_cores(rng.usize(2..=6)).unwrap();
        let goal = random_goal(rng, numbers, &case);
        let first = unless_refused(plan(&case.jobs(), &processor, &goal))?;
        let verdict = assert_valid(&first, &goal);
        assert!(verdict.energy_bound.unwrap() <= verdict.energy * (1.0 + 1e-9));
        assert!(
            first.lower_bound().is_none_or(|bound| (0.0..first.minimized()).contains(&bound)),
            "{first:?}"
        );
        assert!(first.schedule().eq(plan(&case.jobs(), &processor, &goal).unwrap().schedule()));
        Some(())
    });
}

fn why_not(jobs: &Jobs<'_>, processor: &Processor, goal: &Goal) -> Option<NoPlan> {
    match plan(jobs, processor, goal).err()? {
        Error::NoPlan(why) => Some(*why),
        other => panic!("{other}"),
    }
}

#[test]
fn the_nearest_goal_gives_a_plan_even_when_rounded_up() {
    for_most_seeds(100, |rng, numbers| {
        let count = [rng.usize(3..=8), rng.usize(15..=20)][rng.usize(0..2)];
        let case = crowded(rng, numbers, count);
        let (jobs, processor) = (case.jobs(), random_processor(rng).with_cores(rng.usize(2..=3)).unwrap());
        let mut goals = std::iter::repeat_with(|| random_goal(rng, numbers, &case)).take(8);
        let (why, goal) = goals.find_map(|goal| Some((why_not(&jobs, &processor, &goal)?, goal)))?;
        if let (None, None, None) = (why.budget, why.finish_by, why.max_latency) {
            assert!(why_not(&jobs, &processor, &Goal::new().budget(1e99)).is_some());
            return Some(());
        }
        for up in [1.0_f64, 1.0 + 1e-6] {
            let mut eased =
                why.budget.into_iter().fold(goal.clone(), |goal, joules| goal.budget(joules * up.powi(9)));
            eased = why.finish_by.into_iter().fold(eased, |goal, end| goal.finish_by(end * up));
            eased = why.max_latency.into_iter().fold(eased, |goal, limit| goal.max_latency(limit * up));
            assert_eq!(why_not(&jobs, &processor, &eased), None);
        }
        Some(())
    });
}

#[test]
fn a_refusal_says_whether_it_is_proven() {
    let processor = Processor::default().with_max_speed(1.0).unwrap().with_cores(2).unwrap();
    let refusal = |work: Vec<f64>, end: f64| {
        why_not(&Jobs::new(vec![0.0; work.len()], work).unwrap(), &processor, &Goal::new().finish_by(end))
            .unwrap()
    };
    let needs = |why: &NoPlan| why.overload.as_ref().map(|overload| (overload.jobs.len(), overload.speed));
    // Even amounts of work that add up to 2 × 31: no core can get exactly half.
    let many = [vec![4.0; 15], vec![2.0]].concat();

    let too_much = refusal(many.clone(), 15.5);
    assert_eq!(
        (too_much.undecided, needs(&too_much), too_much.finish_by),
        (false, Some((16, Some(2.0))), Some(32.0))
    );
    let uneven = refusal(many, 31.0);
    assert_eq!((uneven.undecided, needs(&uneven), uneven.finish_by), (true, None, Some(32.0)));
    let few = refusal(vec![4.0, 4.0, 2.0], 5.0);
    assert_eq!((few.undecided, needs(&few), few.finish_by), (false, Some((3, Some(1.2))), Some(6.0)));
    let dealt = refusal(vec![4.0; 3], 4.0);
    assert_eq!((dealt.undecided, needs(&dealt), dealt.finish_by), (false, Some((3, Some(2.0))), Some(8.0)));
}

#[test]
fn a_slowdown_of_nothing_has_a_plan() {
    for_seeds(40, |rng, numbers| {
        let count = rng.usize(3..=30);
        let case = crowded(rng, numbers, count);
        let jobs = Jobs::new(&case.release, &case.work).unwrap();
        let processor = Processor::default().with_max_speed(2.0).unwrap().with_cores(3).unwrap();
        let goal = Goal::new().slowdown(0.0);
        assert_valid(&plan(&jobs, &processor, &goal).unwrap(), &goal);
    });
}

#[test]
fn curves_fall_and_stay_above_their_bounds() {
    for_most_seeds(40, |rng, numbers| {
        let count = [rng.usize(3..=7), rng.usize(15..=25)][rng.usize(0..2)];
        let case = crowded(rng, numbers, count);
        let (jobs, processor) = (case.jobs(), random_processor(rng).with_cores(2).unwrap());
        let goal = Goal::new().minimize(if rng.bool() { Objective::Makespan } else { Objective::MaxLatency });
        let curve = unless_refused(curve(&jobs, &processor, &goal))?;
        let points = curve.points(5).unwrap();
        for pair in points.windows(2) {
            assert!(
                pair[0].energy < pair[1].energy && pair[0].time >= pair[1].time * (1.0 - 1e-9),
                "{points:?}"
            );
        }
        let point = points[rng.usize(0..points.len())];
        let bound = point.lower_bound.unwrap_or(point.time);
        assert!(bound <= point.time);
        if let Some(plan) = unless_refused(plan(&jobs, &processor, &goal.budget(point.energy))) {
            assert!(plan.minimized() >= bound * (1.0 - 1e-6), "{plan:?} beats {point:?}");
        }
        if count < 15 {
            assert!(curve.at_time(point.time * (1.0 + 1e-12)).unwrap().energy <= point.energy * (1.0 + 1e-9));
        }
        Some(())
    });
}

#[test]
fn a_long_bursty_trace_comes_close_to_its_bound() {
    let mut rng = Rng::with_seed(1);
    let mut now = 0.0;
    let mut next_release = |job: usize| {
        now += rng.f64() * if job % 400 < 200 { 0.2 } else { 1.0 };
        now
    };
    let release: Vec<f64> = (0..3000).map(&mut next_release).collect();
    let work: Vec<f64> = (0..3000).map(|_| (4.0 * rng.f64().powi(3)).exp()).collect();
    let (jobs, processor) = (Jobs::new(&release, work).unwrap(), Processor::default().with_cores(8).unwrap());
    for goal in
        [Goal::new().finish_by(release[2999] + 30.0), Goal::new().max_latency(60.0), Goal::new().budget(2e5)]
    {
        let plan = plan(&jobs, &processor, &goal).unwrap();
        assert_valid(&plan, &goal);
        assert_close(plan.lower_bound().unwrap(), plan.minimized(), 0.01);
    }
}

#[test]
fn a_few_jobs_in_each_window_come_close_to_their_bound_on_any_threads() {
    let (mut rng, mut now) = (Rng::with_seed(2), 0.0);
    let mut draw = || -(1.0 - rng.f64()).ln();
    let job = |_| {
        now += draw();
        (now, draw())
    };
    let (release, work): (Vec<f64>, Vec<f64>) = (0..20_000).map(job).unzip();
    let (jobs, processor) = (Jobs::new(release, work).unwrap(), Processor::default().with_cores(4).unwrap());
    let goal = Goal::new().max_latency(8.0);
    let on = |threads: usize| with_threads(threads.try_into().unwrap(), || plan(&jobs, &processor, &goal));
    let (one, three) = (on(1).unwrap(), on(3).unwrap());
    assert_valid(&one, &goal);
    assert!(one.gap().unwrap() <= 0.015, "{:?}", one.gap());
    assert!(one.schedule().eq(three.schedule()) && one.lower_bound() == three.lower_bound());
}
