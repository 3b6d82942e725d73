//! Jobs with stalls and kinds, against worked examples and a slow method that shares nothing with the solver.

use fastrand::Rng;
use joulepace::{Error, Goal, Jobs, Objective, Plan, Processor, check, curve, plan};

use crate::support::{
    Case, Numbers, assert_close, assert_proven, assert_valid, for_most_seeds, random_processor,
    unless_refused,
};

/// Up to three tables that are not convex, with points on both sides of the idle power.
fn random_tables(rng: &mut Rng) -> (Processor, u32) {
    let kinds = rng.u32(1..=3);
    let mut table = |_| -> Vec<(f64, f64)> {
        let speeds: Vec<f64> =
            (0..rng.usize(1..=7)).map(|_| f64::from(rng.u32(1..=12)) / 2.0).chain([8.0]).collect();
        speeds
            .into_iter()
            .map(|speed| (speed, speed * speed * (1.0 + rng.f64()) / 4.0 + f64::from(rng.u32(0..4))))
            .collect()
    };
    let tables = Processor::tables((0..kinds).map(&mut table)).unwrap();
    (tables.with_idle_power(f64::from(rng.u32(0..4))).unwrap(), kinds)
}

fn random_machine(rng: &mut Rng) -> (Processor, u32) {
    let smooth = |speed: f64| 1.0 + speed + speed.powi(3) / 4.0;
    match rng.u32(0..12) {
        0..4 => random_tables(rng),
        4 => (Processor::radio(3.0, 0.5).unwrap().with_static_power(rng.f64()).unwrap(), 1),
        5 if rng.u32(0..4) == 0 => {
            (Processor::convex(20.0, smooth).unwrap().with_idle_power(2.0 * rng.f64()).unwrap(), 1)
        }
        6 => (random_processor(rng).with_nodes(3).unwrap(), 1),
        _ => (random_processor(rng), 1),
    }
}

/// Stalls of none, of one share of the work, or of any share, and kinds and cores at random.
fn dress<'c>(case: &'c Case, rng: &mut Rng, kinds: u32, cores: usize) -> Jobs<'c> {
    let is_even = rng.bool();
    let mut share =
        |job| if is_even || job == 0 { 0.1 } else { [0.0, 0.1, 0.2 * rng.f64()][rng.usize(0..3)] };
    let stall: Vec<f64> = case.work.iter().enumerate().map(|(job, work)| work * share(job)).collect();
    let mut draw = |count: u32| -> Vec<u32> { stall.iter().map(|_| rng.u32(0..count)).collect() };
    let jobs = case.jobs().with_kind(draw(kinds)).unwrap().with_core(draw(cores as u32)).unwrap();
    jobs.with_stall(stall).unwrap()
}

fn random_case(rng: &mut Rng, numbers: Numbers, most_jobs: usize, share_due: f64) -> Case {
    let mut case = Case::random(rng, numbers, most_jobs).with_deadlines(rng, numbers, share_due);
    if matches!(numbers, Numbers::Wide) {
        let windows = case.deadline.iter().zip(&case.release).map(|(due, release)| due - release);
        case.work.iter_mut().zip(windows).for_each(|(work, window)| *work = work.min(window));
    }
    case
}

/// The least energy until `end` on tables and one core. Every job starts at top speed. The step toward a slower
/// point that saves most for each second is then taken, as far as all intervals allow, until none is left.
fn greedy_energy(jobs: &Jobs<'_>, processor: &Processor, due: &[f64], end: f64) -> f64 {
    let (release, idle, all) = (jobs.release(), processor.idle_power(), 0..jobs.len());
    let (mut seconds, mut steps, mut energy) = (Vec::new(), Vec::new(), idle * (end - release[0]));
    for job in all.clone() {
        let table = processor.kind(jobs.kind().unwrap()[job]).unwrap();
        let time = |speed: f64| jobs.work()[job] / speed + jobs.stall().unwrap()[job];
        let ways: Vec<_> =
            table.points().iter().map(|at| (time(at.speed), (at.power - idle) * time(at.speed))).collect();
        let mut at = ways.iter().copied().min_by(|a, b| a.partial_cmp(b).unwrap()).unwrap();
        seconds.push(at.0);
        energy += at.1;
        let slope = |from: (f64, f64), to: (f64, f64)| (to.1 - from.1) / (to.0 - from.0);
        while let Some(&next) =
            ways.iter().filter(|way| way.0 > at.0).min_by(|a, b| slope(at, **a).total_cmp(&slope(at, **b)))
        {
            steps.push((slope(at, next), next.0 - at.0, job));
            at = next;
        }
    }
    steps.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (slope, length, job) in steps.into_iter().filter(|step| step.0 < 0.0) {
        let mut room = length;
        for (&from, &to) in release.iter().flat_map(|from| due.iter().map(move |to| (from, to))) {
            let is_inside = |&other: &usize| from <= release[other] && due[other] <= to;
            if is_inside(&job) {
                room = room
                    .min(to - from - all.clone().filter(is_inside).map(|other| seconds[other]).sum::<f64>());
            }
        }
        seconds[job] += room;
        energy += slope * room;
    }
    energy
}

#[track_caller]
fn assert_optimal(plan: &Plan<'_>, goal: &Goal) {
    assert_eq!(plan.lower_bound(), None, "for {}", plan.minimized());
    assert_proven(plan, goal);
    let (energy, work) =
        plan.schedule().fold((0.0, 0.0), |sum, piece| (sum.0 + piece.energy, sum.1 + piece.work));
    assert_close(work, plan.jobs().total_work(), 1e-12);
    assert!(energy <= plan.energy() * (1.0 + 1e-12));
}

#[test]
fn a_job_that_stalls_runs_slower_than_its_neighbour() {
    // The example of docs/stalls.md. The spare 1.5 s go where a second saves most.
    let chip = Processor::table([(1.0, 1.0), (2.0, 4.0)]).unwrap();
    let jobs = Jobs::new([0.0, 0.0], [2.0, 2.0]).unwrap().with_stall([0.0, 2.0]).unwrap();
    let best = plan(&jobs, &chip, &Goal::new().finish_by(5.5)).unwrap();
    let rows: Vec<_> = best.schedule().map(|piece| (piece.job, piece.speed, piece.end)).collect();
    assert_eq!(rows, [(0, 1.0, 1.0), (0, 2.0, 1.5), (1, 1.0, 5.5)]);
    assert_eq!((best.energy(), best.is_optimal()), (7.0, true));
}

#[test]
fn tables_match_a_greedy_method() {
    for_most_seeds(400, |rng, numbers| {
        let (case, (chip, kinds)) = (random_case(rng, numbers, 9, 1.0), random_tables(rng));
        let jobs = dress(&case, rng, kinds, 1);
        let last_due = case.deadline.iter().copied().fold(f64::MIN, f64::max);
        let staying = unless_refused(plan(&jobs, &chip, &Goal::new().stay_on()))?;
        assert_close(staying.energy(), greedy_energy(&jobs, &chip, &case.deadline, last_due), 1e-9);

        // With a free finish, the plan is the best for its own, and no other finish does better.
        let free = plan(&jobs, &chip, &Goal::new()).unwrap();
        let until = |end: f64| greedy_energy(&jobs, &chip, &case.ending(end).deadline, end);
        assert_close(free.energy(), until(free.finish()), 1e-9);
        assert!(free.energy() <= until(free.finish().midpoint(last_due)) * (1.0 + 1e-9));
        Some(())
    });
}

#[test]
fn every_machine_is_proven_within_time_limits() {
    for_most_seeds(600, |rng, numbers| {
        let (share_due, cores) = ([0.0, 0.5, 1.0][rng.usize(0..3)], rng.usize(1..=3));
        let (case, (chip, kinds)) = (random_case(rng, numbers, 30, share_due), random_machine(rng));
        let (jobs, chip) = (dress(&case, rng, kinds, cores), chip.with_cores(cores).unwrap());
        let ample = case.work.iter().sum::<f64>() * (0.2 + rng.f64());
        let goal = if rng.bool() {
            Goal::new().max_latency(ample)
        } else {
            Goal::new().finish_by(case.last_release() + ample)
        };
        let goal = if rng.bool() { goal.stay_on() } else { goal };
        assert_optimal(&unless_refused(plan(&jobs, &chip, &goal))?, &goal);
        Some(())
    });
}

#[test]
fn stalls_too_short_to_matter_give_the_plain_answer() {
    for_most_seeds(200, |rng, numbers| {
        let (case, cores) = (random_case(rng, numbers, 12, 1.0), rng.u32(1..=3));
        let chip = random_processor(rng).with_cores(cores as usize).unwrap();
        let plain =
            case.jobs().with_core(case.work.iter().map(|_| rng.u32(0..cores)).collect::<Vec<_>>()).unwrap();
        let stalling = plain.clone().with_stall(vec![1e-30; case.work.len()]).unwrap();
        let least = unless_refused(plan(&plain, &chip, &Goal::new()))?.energy();
        assert_close(plan(&stalling, &chip, &Goal::new()).unwrap().energy(), least, 1e-9);
        let objective = [Objective::Makespan, Objective::MaxLatency][rng.usize(0..2)];
        let goal = Goal::new().budget(least * (1.01 + rng.f64())).minimize(objective);
        let [expected, found] = [&plain, &stalling].map(|jobs| plan(jobs, &chip, &goal).unwrap().minimized());
        assert_close(found, expected, 1e-9);
        Some(())
    });
}

#[test]
fn a_budget_buys_the_least_time_and_a_refusal_names_one_that_does() {
    for_most_seeds(100, |rng, numbers| {
        let (share_due, cores) = ([0.0, 0.0, 0.5, 1.0][rng.usize(0..4)], rng.usize(1..=2));
        let (case, (chip, kinds)) = (random_case(rng, numbers, 10, share_due), random_machine(rng));
        let (jobs, chip) = (dress(&case, rng, kinds, cores), chip.with_cores(cores).unwrap());
        let ample = case.work.iter().sum::<f64>() * (0.2 + rng.f64());
        let (objective, limited) = match rng.bool() {
            true => (Objective::MaxLatency, Goal::new().max_latency(ample)),
            false => (Objective::Makespan, Goal::new().finish_by(case.last_release() + ample)),
        };
        let known = unless_refused(plan(&jobs, &chip, &limited))?;
        let spending = |joules: f64| Goal::new().budget(joules).minimize(objective);
        let goal = spending(known.energy() * (1.0 + 0.5 * rng.f64()));
        let best = plan(&jobs, &chip, &goal).unwrap();
        assert_optimal(&best, &goal);
        let sooner = best.minimized() * (1.0 - 1e-7);
        let hurried = match objective {
            Objective::Makespan => Goal::new().finish_by(best.start() + sooner),
            _ => Goal::new().max_latency(sooner),
        };
        let budget = best.energy() + best.unspent().unwrap();
        assert!(unless_refused(plan(&jobs, &chip, &hurried)).is_none_or(|plan| plan.energy() > budget));

        if let Err(Error::NoPlan(why)) = plan(&jobs, &chip, &spending(known.energy() / 100.0)) {
            let least = why.budget.unwrap();
            assert!(!why.undecided && least <= known.energy() * (1.0 + 1e-6));
            assert_valid(&plan(&jobs, &chip, &spending(least)).unwrap(), &spending(least));
            assert!(unless_refused(plan(&jobs, &chip, &spending(least * (1.0 - 1e-5)))).is_none());
        }
        Some(())
    });
}

#[test]
fn top_speed_leaves_the_rest_of_a_budget_unspent() {
    let chip = Processor::default().with_max_speed(2.0).unwrap();
    let jobs = Jobs::new([0.0, 1.0], [4.0, 2.0]).unwrap().with_stall([1.0, 1.0]).unwrap();
    let fastest = plan(&jobs, &chip, &Goal::new().budget(100.0)).unwrap();
    assert_eq!((fastest.makespan(), fastest.energy(), fastest.unspent()), (5.0, 40.0, Some(60.0)));
}

#[test]
fn plans_late_on_the_clock_are_valid_and_proven() {
    for_most_seeds(200, |rng, numbers| {
        let (mut case, (chip, kinds)) = (random_case(rng, numbers, 20, 1.0), random_machine(rng));
        case.release.iter_mut().chain(&mut case.deadline).for_each(|instant| *instant += 1.7e9);
        let cores = rng.usize(1..=2);
        let (jobs, chip) = (dress(&case, rng, kinds, cores), chip.with_cores(cores).unwrap());
        let goal = if rng.bool() { Goal::new().stay_on() } else { Goal::new() };
        let least = unless_refused(plan(&jobs, &chip, &goal))?.energy();
        for goal in [goal.clone(), goal.budget(1.2 * least)] {
            let best = plan(&jobs, &chip, &goal).unwrap();
            let verdict = check(&jobs, &chip, &goal, &best.schedule().collect::<Vec<_>>()).unwrap();
            assert_eq!((verdict.violations.first(), best.lower_bound()), (None, None));
            // The replay can know a gap or a switch only to the last place of the clock.
            let blur = 2.4e-7 * best.speeds().map(|stretch| stretch.power).sum::<f64>();
            assert!((verdict.energy - best.energy()).abs() <= 1e-9 * best.energy() + blur);
        }
        Some(())
    });
}

#[test]
fn a_function_with_corners_is_as_good_as_its_table() {
    let corners = |speed: f64| speed.max(3.0 * speed - 2.0).max(6.0 * speed - 11.0);
    for_most_seeds(30, |rng, numbers| {
        let case = random_case(rng, numbers, 6, 1.0);
        let jobs = dress(&case, rng, 1, 1);
        let table = Processor::table(
            (1..=640).map(|step| f64::from(step) / 80.0).map(|speed| (speed, corners(speed))),
        );
        let [function, table] =
            [Processor::convex(8.0, corners), table].map(|chip| chip.unwrap().with_min_speed(0.5).unwrap());
        let best = unless_refused(plan(&jobs, &function, &Goal::new()))?;
        assert_optimal(&best, &Goal::new());
        let sampled = plan(&jobs, &table, &Goal::new()).unwrap().energy();
        assert!(best.energy() <= sampled * (1.0 + 1e-9) && sampled <= best.energy() * (1.0 + 1e-4));
        Some(())
    });
}

#[test]
fn jobs_that_tie_share_their_switches() {
    let chip = Processor::table([(1.0, 1.0), (2.0, 4.0)]).unwrap();
    let mut rng = Rng::with_seed(1);
    let work: Vec<f64> = (0..1000).map(|_| 1.0 + 0.4 * rng.f64()).collect();
    let jobs = Jobs::new((0..1000).map(f64::from).collect::<Vec<_>>(), work).unwrap();
    let jobs = jobs.with_stall_share(0.3, &chip).unwrap();
    for (goal, most) in [(Goal::new().finish_by(1000.0), 1), (Goal::new().max_latency(20.0), 20)] {
        let best = plan(&jobs, &chip, &goal).unwrap();
        assert_optimal(&best, &goal);
        assert!(best.switches() <= most, "{} switches", best.switches());
    }
}

#[test]
fn stalls_that_fill_a_window_are_refused_with_a_limit_that_would_do() {
    let jobs = Jobs::new([0.1], [1.0]).unwrap().with_stall([0.3]).unwrap();
    for end in [0.4, 0.2] {
        let Err(Error::NoPlan(why)) = plan(&jobs, &Processor::default(), &Goal::new().finish_by(end)) else {
            panic!("no time is left for the work");
        };
        assert_close(why.overload.unwrap().seconds.unwrap(), 0.3, 1e-15);
        let goal = Goal::new().finish_by(why.finish_by.unwrap());
        assert_optimal(&plan(&jobs, &Processor::default(), &goal).unwrap(), &goal);
    }
}

#[test]
fn a_function_that_falls_below_idling_is_refused() {
    let dipping = Processor::convex(4.0, |speed| (speed - 1.0).powi(2) + 1.0).unwrap();
    let (jobs, goal) =
        (Jobs::new([0.0], [1.0]).unwrap().with_stall([1.0]).unwrap(), Goal::new().finish_by(9.0));
    assert!(plan(&jobs, &dipping, &goal).unwrap_err().to_string().contains("`stall`"));
    assert_optimal(&plan(&jobs, &dipping.with_idle_power(0.5).unwrap(), &goal).unwrap(), &goal);
}

#[test]
fn each_point_of_a_curve_is_a_plan() {
    for_most_seeds(50, |rng, numbers| {
        let (share_due, cores) = ([0.0, 0.5][rng.usize(0..2)], rng.usize(1..=2));
        let (case, (chip, kinds)) = (random_case(rng, numbers, 8, share_due), random_machine(rng));
        let (jobs, chip) = (dress(&case, rng, kinds, cores), chip.with_cores(cores).unwrap());
        let goal = Goal::new().minimize([Objective::Makespan, Objective::MaxLatency][rng.usize(0..2)]);
        let curve = unless_refused(curve(&jobs, &chip, &goal))?;
        let points = curve.points(5).unwrap();
        assert!(points.is_sorted_by(|a, b| a.energy < b.energy && a.time > b.time), "{points:?}");
        for point in points {
            assert_eq!(point.lower_bound, None);
            assert_close(curve.at_time(point.time).unwrap().energy, point.energy, 1e-9);
            let same = plan(&jobs, &chip, &goal.clone().budget(point.energy)).unwrap();
            assert!(same.minimized() <= point.time * (1.0 + 1e-9));
            assert_close(same.energy(), point.energy, 1e-9);
        }
        Some(())
    });
}

/// The least mean latency in release order for `budget`, over a grid of speeds for each of three jobs on speed³.
fn searched_mean_latency(jobs: &Jobs<'_>, budget: f64) -> f64 {
    let (release, work, stall) = (jobs.release(), jobs.work(), jobs.stall().unwrap());
    let seconds = |job: usize, speed: f64| work[job] / speed + stall[job];
    let energy = |job: usize, speed: f64| speed.powi(3) * seconds(job, speed);
    let latency = |first: f64, second: f64| {
        let left = budget - energy(0, first) - energy(1, second);
        let halve = |(low, high): (f64, f64), _| match low.midpoint(high) {
            middle if energy(2, middle) > left => (low, middle),
            middle => (middle, high),
        };
        let (speeds, mut now) = ([first, second, (0..45).fold((0.0, 20.0), halve).0], release[0]);
        let latencies = (0..3).map(|job| {
            now = now.max(release[job]) + seconds(job, speeds[job]);
            now - release[job]
        });
        latencies.sum::<f64>() / 3.0
    };
    // Each round narrows the range around the best of its points. Where all overspend, the first is kept.
    let least = |of: &dyn Fn(f64) -> f64| {
        let narrow = |(low, high, _): (f64, f64, f64), _| {
            let at = |step: u32| low + (high - low) * f64::from(step) / 4.0;
            let (value, best) =
                (1..4).map(|step| (of(at(step)), step)).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
            (at(best - 1), at(best + 1), value)
        };
        (0..30).fold((0.0, 20.0, 0.0), narrow).2
    };
    least(&|first| least(&|second| latency(first, second)))
}

#[test]
fn the_mean_latency_matches_a_search_over_speeds() {
    for_most_seeds(8, |rng, _| {
        let release = [0.0, 0.5 + 2.0 * rng.f64(), 3.0 + rng.f64()];
        let jobs = Jobs::new(release, [(); 3].map(|()| 0.5 + 2.0 * rng.f64())).unwrap();
        let (jobs, budget) = (jobs.with_stall([(); 3].map(|()| rng.f64())).unwrap(), 2.0 + 20.0 * rng.f64());
        let best =
            plan(&jobs, &Processor::default(), &Goal::new().budget(budget).minimize(Objective::MeanLatency));
        assert_close(best.unwrap().mean_latency(), searched_mean_latency(&jobs, budget), 1e-7);
        Some(())
    });
}

#[test]
fn the_mean_latency_with_stalls_too_short_to_matter_is_the_plain_one() {
    for_most_seeds(150, |rng, numbers| {
        let (case, chip) = (random_case(rng, numbers, 12, 0.0), random_processor(rng));
        let (plain, stalling) = (case.jobs(), case.jobs().with_stall(vec![1e-30; case.work.len()]).unwrap());
        let ample = Goal::new().max_latency(case.work.iter().sum());
        let budget = unless_refused(plan(&plain, &chip, &ample))?.energy() * (1.01 + rng.f64());
        let goal = Goal::new().budget(budget).minimize(Objective::MeanLatency);
        let [expected, found] =
            [&plain, &stalling].map(|jobs| plan(jobs, &chip, &goal).unwrap().mean_latency());
        assert_close(found, expected, 1e-9);
        Some(())
    });
}

#[test]
fn the_mean_latency_has_valid_plans_true_bounds_and_a_curve() {
    for_most_seeds(60, |rng, numbers| {
        let (case, (chip, kinds)) = (random_case(rng, numbers, 10, 0.0), random_machine(rng));
        let (jobs, goal) = (dress(&case, rng, kinds, 1), Goal::new().minimize(Objective::MeanLatency));
        let points = curve(&jobs, &chip, &goal).unwrap().points(3).unwrap();
        assert!(
            points
                .is_sorted_by(|a, b| a.energy <= b.energy * (1.0 + 1e-12) && a.time >= b.time * (1.0 - 1e-9)),
            "{points:?}"
        );
        // Any plan for another goal is a rival, whatever its order.
        let rival = unless_refused(plan(&jobs, &chip, &Goal::new().max_latency(case.work.iter().sum())))?;
        let goal = goal.budget(rival.energy() * (1.0 + 1e-9));
        let best = plan(&jobs, &chip, &goal).unwrap();
        assert_valid(&best, &goal);
        assert!(best.lower_bound().unwrap_or(best.mean_latency()) <= rival.mean_latency() * (1.0 + 1e-9));
        if let Err(Error::NoPlan(why)) = plan(&jobs, &chip, &goal.clone().budget(rival.energy() / 100.0)) {
            assert!(why.budget.unwrap() <= rival.energy() * (1.0 + 1e-6));
            plan(&jobs, &chip, &goal.budget(why.budget.unwrap())).unwrap();
        }
        Some(())
    });
}
