//! A price that varies over time: against hand-worked plans, a slow greedy method, and the replay.

use fastrand::Rng;
use joulepace::{Error, Goal, Jobs, Piece, Plan, Price, Processor, check, curve, plan};

use crate::support::{Case, Numbers, assert_close, for_most_seeds, random_processor, unless_refused};

const KWH: f64 = 3.6e6;

/// Steps of `seconds` from `start`, with the price of a joule.
fn stepped(start: f64, seconds: f64, prices: &[f64]) -> Price {
    let edge = |index: usize| start + seconds * index as f64;
    let steps = prices.iter().enumerate().map(|(index, price)| (edge(index), edge(index + 1), price * KWH));
    Price::per_kwh(steps).unwrap()
}

/// Few different prices, so that many tie, over all of `case`'s windows.
fn random_price(rng: &mut Rng, numbers: Numbers, case: &Case, least: i32) -> Price {
    let (start, end) = (case.release[0].floor(), case.deadline.iter().copied().fold(f64::MIN, f64::max));
    let draw = |_| f64::from(rng.i32(least..=4)) * if rng.bool() { 1.0 } else { numbers.draw(rng) };
    let prices: Vec<f64> = (0..12).map(draw).collect();
    stepped(start, ((end - start) / 3.0).ceil() / 4.0, &prices)
}

fn random_case(rng: &mut Rng, numbers: Numbers, most_jobs: usize) -> Case {
    let mut case = Case::random(rng, numbers, most_jobs).with_deadlines(rng, numbers, 1.0);
    if rng.bool() {
        let latency = 4.0 * numbers.draw(rng);
        case.deadline = case.release.iter().map(|release| release + latency).collect();
    }
    case
}

fn rows(plan: &Plan<'_>) -> Vec<(usize, f64, f64, f64)> {
    let round = |number: f64| (number * 1e9).round() / 1e9;
    plan.schedule()
        .map(|piece| (piece.job, round(piece.start), round(piece.end), round(piece.speed)))
        .collect()
}

/// The cost with every term taken as positive, and what the clock's last place can move it by.
fn turnover(plan: &Plan<'_>, price: &Price) -> (f64, f64) {
    let (mut total, mut blur, idle) = (0.0, 0.0, plan.processor().idle_power());
    for stretch in plan.speeds() {
        for (start, end, price) in
            price.steps().filter(|step| step.0 <= stretch.end && stretch.start <= step.1)
        {
            let rate = price.abs() / KWH * (stretch.power + idle);
            total += rate * (end.min(stretch.end) - start.max(stretch.start));
            blur += rate * 4.0 * f64::EPSILON * stretch.end.abs().max(plan.start().abs());
        }
    }
    (total, blur)
}

/// The replay accepts the plan, and agrees with its cost and its proof.
#[track_caller]
fn assert_cheapest(plan: &Plan<'_>, goal: &Goal, price: &Price) {
    let schedule: Vec<Piece> = plan.schedule().collect();
    let verdict = check(plan.jobs(), plan.processor(), goal, &schedule).unwrap();
    assert_eq!(verdict.violations.first(), None);
    assert_eq!(plan.lower_bound(), None, "the plan costs {:?}", plan.cost());
    let (cost, (total, blur)) = (plan.cost().unwrap(), turnover(plan, price));
    for other in [verdict.cost, verdict.cost_bound].map(Option::unwrap) {
        assert!((other - cost).abs() <= 1e-9 * total + blur, "{other} is not {cost}");
    }
}

/// The least cost, then energy, then sum of work times the start of its slot, on `points`. Each straight part
/// of each slot's envelope is opened in turn, cheapest first, and takes what more can then be done.
fn greedy(case: &Case, points: &[(f64, f64)], idle: f64, price: &Price) -> [f64; 3] {
    let (first, last) = (case.release[0], case.deadline.iter().copied().fold(f64::MIN, f64::max));
    let mut cuts: Vec<f64> =
        price.steps().map(|step| step.0).filter(|cut| (first..last).contains(cut)).collect();
    cuts.extend(case.release.iter().chain(&case.deadline));
    cuts.sort_by(f64::total_cmp);
    cuts.dedup();
    let (mut parts, mut totals) = (Vec::new(), [0.0, idle * (last - first), 0.0]);
    for (slot, &[start, end]) in cuts.array_windows().enumerate() {
        let price = price.steps().find(|step| start < step.1).unwrap().2 / KWH;
        totals[0] += price * idle * (end - start);
        let mut at = (0.0, idle);
        loop {
            let slopes =
                points.iter().filter(|to| to.0 > at.0).map(|&to| ((to.1 - at.1) / (to.0 - at.0), to));
            let asks = slopes.map(|(slope, to)| ([price * slope, slope, start], to));
            let Some((ask, to)) = asks.min_by(|a, b| a.0.partial_cmp(&b.0).unwrap()) else { break };
            parts.push((ask, slot, (to.0 - at.0) * (end - start)));
            at = to;
        }
    }
    parts.sort_by(|a, b| a.partial_cmp(b).unwrap());
    let mut by_deadline: Vec<usize> = (0..case.work.len()).collect();
    by_deadline.sort_by(|&a, &b| case.deadline[a].total_cmp(&case.deadline[b]));
    let (mut rooms, mut undone) = (vec![0.0; cuts.len() - 1], case.work.clone());
    for (ask, slot, room) in parts {
        rooms[slot] += room;
        let mut free = rooms.clone();
        for &job in &by_deadline {
            let mut left = case.work[job];
            for slot in
                (0..free.len()).filter(|&slot| (case.release[job]..case.deadline[job]).contains(&cuts[slot]))
            {
                let taken = left.min(free[slot]);
                (left, free[slot]) = (left - taken, free[slot] - taken);
            }
            let more = std::mem::replace(&mut undone[job], left) - left;
            (0..3).for_each(|figure| totals[figure] += ask[figure] * more);
        }
    }
    totals
}

#[test]
fn the_worked_example() {
    let jobs = Jobs::new([0.0, 1.0], [3.5, 1.5]).unwrap().with_deadline([3.0, 2.0]).unwrap();
    let chip = Processor::table([(1.0, 1.0), (2.0, 4.0)]).unwrap();
    let plan = plan(&jobs, &chip, &Goal::new().price(stepped(0.0, 1.0, &[2.0, 5.0, 1.0]))).unwrap();
    assert_eq!(
        rows(&plan),
        [(0, 0.0, 0.5, 2.0), (0, 0.5, 1.0, 1.0), (1, 1.0, 1.5, 1.0), (1, 1.5, 2.0, 2.0), (0, 2.0, 3.0, 2.0)]
    );
    assert_close(plan.cost().unwrap(), 21.5, 1e-14);
}

#[test]
fn check_holds_an_early_schedule_against_those_that_wait() {
    let (jobs, chip) = (Jobs::new([0.0], [1.0]).unwrap(), Processor::table([(1.0, 1.0)]).unwrap());
    let goal = Goal::new().finish_by(2.0).price(stepped(0.0, 1.0, &[4.0, 1.0]));
    let verdict = check(&jobs, &chip, &goal, &[Piece::new(0, 0.0, 1.0, 1.0)]).unwrap();
    assert_eq!((verdict.cost, verdict.cost_bound), (Some(4.0), Some(1.0)));
}

#[test]
fn a_cube_law_runs_at_the_inverse_root_of_the_price() {
    let goal = Goal::new().finish_by(2.0).price(stepped(0.0, 1.0, &[4.0, 1.0]));
    let plan = plan(&Jobs::new([0.0], [3.0]).unwrap(), &Processor::default(), &goal).unwrap();
    assert_eq!(rows(&plan), [(0, 0.0, 1.0, 1.0), (0, 1.0, 2.0, 2.0)]);
    assert_close(plan.cost().unwrap(), 12.0, 1e-14);
}

#[test]
fn free_hours_take_all_the_work_at_the_least_energy() {
    let price = stepped(0.0, 1.0, &[0.0, 3.0, 0.0]);
    let goal = Goal::new().finish_by(3.0).price(price.clone());
    let plan = plan(&Jobs::new([0.0], [8.0]).unwrap(), &Processor::default(), &goal).unwrap();
    assert_eq!(rows(&plan), [(0, 0.0, 1.0, 4.0), (0, 2.0, 3.0, 4.0)]);
    assert_eq!(plan.cost(), Some(0.0));
    assert_cheapest(&plan, &goal, &price);
}

#[test]
fn a_negative_price_picks_the_wasteful_point_and_needs_a_top_speed() {
    let (jobs, price) = (Jobs::new([0.0], [1.0]).unwrap(), stepped(0.0, 1.0, &[1.0, -1.0]));
    let goal = Goal::new().finish_by(2.0).price(price.clone());
    let wasteful = plan(&jobs, &Processor::table([(1.0, 5.0), (2.0, 6.0)]).unwrap(), &goal).unwrap();
    assert_eq!(rows(&wasteful), [(0, 1.0, 2.0, 1.0)]);

    let message = plan(&jobs, &Processor::default(), &goal).unwrap_err().to_string();
    assert!(message.contains("`price`") && message.contains("`max_speed`"), "{message}");
    assert!(plan(&jobs, &Processor::default(), &goal.clone().finish_by(1.0)).is_ok());

    // Half the second at top speed draws 9 W, and crawling through the rest draws the static 1 W.
    let leaky = Processor::default().with_static_power(1.0).and_then(|law| law.with_idle_power(0.0));
    let crawling = plan(&jobs, &leaky.unwrap().with_max_speed(2.0).unwrap(), &goal).unwrap();
    assert_close(crawling.cost().unwrap(), -5.0, 1e-12);
    assert_cheapest(&crawling, &goal, &price);
}

#[test]
fn time_with_no_window_needs_a_price_only_for_idle_power() {
    let jobs = Jobs::new([0.0, 10.0], [1.0, 1.0]).unwrap();
    let price = Price::per_kwh([(0.0, 1.0, KWH), (2.0, 3.0, -KWH), (10.0, 11.0, 2.0 * KWH)]).unwrap();
    let goal = Goal::new().max_latency(1.0).price(price);
    assert_close(plan(&jobs, &Processor::default(), &goal).unwrap().cost().unwrap(), 3.0, 1e-14);
    let refusal = plan(&jobs, &Processor::default().with_idle_power(1.0).unwrap(), &goal).unwrap_err();
    assert!(matches!(refusal, Error::NoPrice { start: 1.0, end: 2.0, .. }), "{refusal}");
}

#[test]
fn tables_match_the_greedy_method_in_cost_then_energy_then_time() {
    for_most_seeds(600, |rng, numbers| {
        let case = random_case(rng, numbers, 8);
        let scale = if matches!(numbers, Numbers::Wide) { 1024.0 } else { 1.0 };
        let mut points: Vec<(f64, f64)> = Vec::new();
        for speed in [0.5, 1.0, 2.0, 3.0, 4.0, 8.0 * scale] {
            points.extend((speed > 4.0 || rng.bool()).then(|| (speed, f64::from(rng.u32(0..=6)) * speed)));
        }
        let (idle, price) = (f64::from(rng.u32(0..3)), random_price(rng, numbers, &case, -2));
        let chip = Processor::table(points.clone()).unwrap().with_idle_power(idle).unwrap();
        let goal = Goal::new().price(price.clone());
        let plan = unless_refused(plan(&case.jobs(), &chip, &goal))?;
        assert_cheapest(&plan, &goal, &price);
        let [cost, energy, lateness] = greedy(&case, &points, idle, &price);
        let (found, (total, blur)) = (plan.cost().unwrap(), turnover(&plan, &price));
        assert!((found - cost).abs() <= 1e-9 * total + blur + 1e-12, "{found} is not {cost}");
        // Only whole numbers tie alike in both methods, and only one speed is never moved to save a switch.
        if matches!(numbers, Numbers::Whole) {
            assert!((plan.energy() - energy).abs() <= 1e-9 * (1.0 + energy), "not {energy}");
            if points.len() == 1 {
                let cuts =
                    price.steps().map(|step| step.0).chain(case.release.clone()).chain(case.deadline.clone());
                let cuts: Vec<f64> = cuts.collect();
                let slot_of =
                    |time: f64| cuts.iter().copied().filter(|&cut| cut <= time).fold(f64::MIN, f64::max);
                // All instants are whole eighths.
                let eighths = plan.schedule().flat_map(|piece| {
                    (0..piece.work.round() as u32)
                        .map(move |eighth| piece.start + (f64::from(eighth) + 0.5) / 8.0)
                });
                assert!((eighths.map(slot_of).sum::<f64>() - lateness).abs() <= 1e-9, "not {lateness}");
            }
        }
        Some(())
    });
}

#[test]
fn laws_are_just_below_a_fine_table_of_their_points() {
    for_most_seeds(60, |rng, _| {
        let case = random_case(rng, Numbers::Tenths, 4);
        let (least, idle, leak) = (f64::from(rng.u32(1..=4)) / 8.0, rng.f64(), rng.f64());
        let law = match rng.u32(0..3) {
            0 => Processor::power_law(1.0, 1.5 + rng.f64()),
            1 => Processor::radio(2.0, 1.0),
            _ => Processor::convex(4.0, |speed| speed * speed + (speed - 1.0).max(0.0)),
        };
        let law = law.and_then(|law| law.with_static_power(leak)?.with_idle_power(idle));
        let law = law.and_then(|law| law.with_min_speed(least)?.with_max_speed(4.0)).unwrap();
        let price = random_price(rng, Numbers::Tenths, &case, -1);
        let goal = Goal::new().price(price.clone());
        let plan = unless_refused(plan(&case.jobs(), &law, &goal))?;
        assert_cheapest(&plan, &goal, &price);
        let speeds = (0..=128).map(|step| f64::from(step) / 32.0);
        let points: Vec<_> = speeds.filter_map(|speed| Some((speed, law.power(speed)?))).collect();
        let (above, total) =
            (greedy(&case, &points, idle, &price)[0] - plan.cost().unwrap(), turnover(&plan, &price).0);
        assert!((-1e-9 * total..=1e-3 * total).contains(&above), "the table is above by {above} of {total}");
        Some(())
    });
}

#[test]
fn every_model_is_proven_on_any_clock_and_on_several_cores() {
    for_most_seeds(600, |rng, numbers| {
        let mut case = random_case(rng, numbers, 20);
        let clock = [0.0, 0.0, 3.2e7, 1.7e9][rng.usize(0..4)];
        case.release.iter_mut().chain(&mut case.deadline).for_each(|time| *time += clock);
        case.work.iter_mut().for_each(|work| *work *= [0.25, 0.25, 0.25, 1e-9][rng.usize(0..4)]);
        let (cores, nodes) = (rng.u32(1..=3), rng.usize(1..=3));
        let machine = random_processor(rng).with_cores(cores as usize).unwrap().with_nodes(nodes).unwrap();
        let price = random_price(rng, numbers, &case, if machine.top_speed().is_some() { -2 } else { 0 });
        let homes: Vec<u32> = case.work.iter().map(|_| rng.u32(0..cores)).collect();
        let goal = Goal::new().price(price.clone());
        let plan = unless_refused(plan(&case.jobs().with_core(homes).unwrap(), &machine, &goal))?;
        assert_cheapest(&plan, &goal, &price);
        Some(())
    });
}

#[test]
fn one_price_throughout_gives_the_least_energy() {
    for_most_seeds(300, |rng, numbers| {
        let (case, machine) = (random_case(rng, numbers, 20), random_processor(rng));
        let least = unless_refused(plan(&case.jobs(), &machine, &Goal::new().stay_on()))?.energy();
        let goal = Goal::new().price(stepped(-10.0, 1e6, &[f64::from(rng.u32(0..3))]));
        assert_close(plan(&case.jobs(), &machine, &goal).unwrap().energy(), least, 1e-9);
        Some(())
    });
}

#[test]
fn a_mix_of_two_points_switches_seldom() {
    let release: Vec<f64> = (0..2000).map(f64::from).collect();
    let jobs = Jobs::new(release, vec![1.6; 2000]).unwrap();
    let price = stepped(0.0, 1e4, &[1.0]);
    let goal = Goal::new().max_latency(100.0).price(price.clone());
    let plan = plan(&jobs, &Processor::table([(1.0, 1.0), (2.0, 4.0)]).unwrap(), &goal).unwrap();
    assert_cheapest(&plan, &goal, &price);
    assert!(plan.switches() < 20, "{} switches", plan.switches());
}

#[test]
fn the_curve_shows_what_waiting_is_worth() {
    let jobs = Jobs::new([0.0], [1.0]).unwrap();
    let chip = Processor::table([(1.0, 3.0)]).unwrap().with_idle_power(1.0).unwrap();
    let goal = Goal::new().price(stepped(0.0, 1.0, &[5.0, 3.0, 4.0, 1.0]));
    let waiting = curve(&jobs, &chip, &goal).unwrap();
    // Idling until the prices end costs 13, and the job 2 W more for a second.
    let points = waiting.points(3).unwrap();
    for (point, (time, cost)) in points.iter().zip([(4.0, 15.0), (2.0, 19.0), (1.0, 23.0)]) {
        assert_eq!((points.len(), point.time, point.energy), (3, time, 6.0));
        assert_close(point.cost.unwrap(), cost, 1e-14);
    }
    assert!(matches!(waiting.at_time(5.0), Err(Error::NoPrice { start: 4.0, end: 5.0, .. })));
    assert!(matches!(waiting.at_time(0.5), Err(Error::NoPlan(_))));
    for refusal in [waiting.at_budget(9.0).err(), curve(&jobs, &chip, &goal.clone().budget(9.0)).err()] {
        assert!(refusal.unwrap().to_string().contains("`price` together with `budget`"));
    }
    for late in [3.5, 7.0] {
        let refusal = curve(&Jobs::new([late], [1.0]).unwrap(), &chip, &goal).unwrap_err();
        assert!(matches!(refusal, Error::NoPrice { start, .. } if start == late.max(4.0)), "{refusal}");
    }
}

#[test]
fn a_curves_points_are_plans_over_one_horizon() {
    for_most_seeds(100, |rng, _| {
        let (case, machine) = (random_case(rng, Numbers::Tenths, 8), random_processor(rng));
        let price =
            random_price(rng, Numbers::Tenths, &case, if machine.top_speed().is_some() { -2 } else { 0 });
        let (jobs, goal) = (case.jobs(), Goal::new().price(price.clone()));
        let goal = if rng.bool() { goal.max_latency(1.5) } else { goal };
        let longest = unless_refused(plan(&jobs, &machine, &goal))?;
        let points = curve(&jobs, &machine, &goal).unwrap().points(5).unwrap();
        assert_eq!((points[0].cost, points[0].energy), (longest.cost(), longest.energy()));
        assert!(points.is_sorted_by(|a, b| a.time > b.time && a.cost <= b.cost), "{points:?}");
        for point in points {
            let own =
                plan(&jobs, &machine, &goal.clone().max_latency(point.time).duration(longest.duration()));
            let own = own.unwrap();
            assert!(
                (point.cost.unwrap() - own.cost().unwrap()).abs() <= 1e-9 * turnover(&own, &price).0 + 1e-12
            );
        }
        Some(())
    });
}
