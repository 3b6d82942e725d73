//! `check` against schedules that are written to fool it, and against honest ones with rounded times.

use std::cell::Cell;

use fastrand::Rng;
use joulepace::ViolationKind as Kind;
use joulepace::{Error, Goal, Jobs, Objective, Piece, Price, Processor, Verdict, check_within, plan};

use crate::support::{Case, Numbers, assert_close, for_seeds, random_processor};

const MS: f64 = 1e-3;

/// Jobs of equal `work`, all released at 0, on a processor whose power is speed³.
fn judge(count: usize, work: f64, goal: Goal, schedule: &[Piece], tolerance: f64) -> Verdict {
    let jobs = Jobs::new(vec![0.0; count], vec![work; count]).unwrap();
    check_within(&jobs, &Processor::default(), &goal, schedule, tolerance).unwrap()
}

/// `count` pieces of `length` that start `step` apart. `row` gives each one's job and speed.
fn rows(count: usize, step: f64, length: f64, row: impl Fn(usize) -> (usize, f64)) -> Vec<Piece> {
    let at = |index: usize, steps: f64| (index as f64 + steps) * step;
    (0..count)
        .map(|index| Piece::new(row(index).0, at(index, 0.0), at(index, length / step), row(index).1))
        .collect()
}

#[track_caller]
fn assert_only(verdict: &Verdict, kind: Kind) {
    assert!(!verdict.is_valid() && verdict.violations.iter().all(|found| found.kind == kind), "{verdict:?}");
}

#[test]
fn a_tolerance_does_not_add_up_in_work() {
    let schedule = rows(625, 1.6 * MS, 1.6 * MS, |_| (0, 2.0));
    let doing = |work| judge(1, work, Goal::new(), &schedule, MS);
    assert_only(&doing(4.0), Kind::MissingWork);
    assert_close(doing(4.0).energy, 8.0, 1e-12);
    assert_only(&doing(2.0021), Kind::MissingWork);
    assert!(doing(2.002).is_valid() && doing(1.996).is_valid());
    assert_only(&doing(1.9959), Kind::ExtraWork);
}

#[test]
fn hidden_work_needs_free_time() {
    for job_of in [|row| row, |row| row / 2, |row| row % 2, |row| row % 250] {
        let count = (0..500).map(job_of).max().unwrap_or(0_usize) + 1;
        let doing = |total: f64, step| {
            judge(
                count,
                total / count as f64,
                Goal::new(),
                &rows(500, step, 2.0 * MS, |row| (job_of(row), 1.0)),
                MS,
            )
        };
        assert_only(&doing(1.01, 2.0 * MS), Kind::MissingWork);
        assert_only(&doing(1.26, 2.5 * MS), Kind::MissingWork);
        assert_close(doing(1.25, 2.5 * MS).energy, 1.25, 1e-9);
        assert!(doing(1.25, 2.5 * MS).is_valid());
    }
}

#[test]
fn a_tolerance_does_not_add_up_in_energy() {
    for count in [1, 10, 200] {
        let dither = rows(400, 2.5 * MS, 2.5 * MS, |row| (row * count / 400, [1.0, 3.0][row % 2]));
        // Pieces of no length at other speeds have only the 2 ms around them.
        for decoys in [&[][..], &[1e6, 1e-6]] {
            let mut schedule = dither.clone();
            for piece in dither.iter().step_by(2) {
                schedule
                    .extend(decoys.iter().map(|&speed| Piece::new(piece.job, piece.end, piece.end, speed)));
            }
            let within = |budget| judge(count, 2.0 / count as f64, Goal::new().budget(budget), &schedule, MS);
            assert_only(&within(9.0), Kind::OverBudget);
            assert_only(&within(13.98), Kind::OverBudget);
            // One more millisecond lets 1.5 ms at speed 1 replace 0.5 ms at speed 3.
            assert!(within(13.988).is_valid());
        }
    }
}

#[test]
fn stacked_pieces_share_their_time() {
    let mut schedule = rows(400, 2.5 * MS, 2.5 * MS, |row| (0, [1.0, 3.0][row % 2]));
    schedule.extend((0..1000).map(|row| Piece::new(0, 0.5, 0.5, 2.0 + f64::from(row) * 1e-6)));
    assert_only(&judge(1, 2.0, Goal::new().budget(13.9), &schedule, MS), Kind::OverBudget);
}

#[test]
fn overlaps_add_up() {
    let shingled = rows(1000, MS, 2.0 * MS, |_| (0, 2.0));
    let verdict = judge(1, 4.0, Goal::new().finish_by(1.001), &shingled, 1.1 * MS);
    assert_only(&verdict, Kind::MissingWork);
    assert_close(verdict.violations[0].found, 2.002, 1e-9);
    let shingled = rows(1000, MS, 2.0 * MS, |row| (row, 2.0));
    assert_only(&judge(1000, 0.004, Goal::new(), &shingled, 1.1 * MS), Kind::MissingWork);
}

#[test]
fn a_piece_of_no_length_hides_no_energy_and_earns_no_refund() {
    let with_empty = |speed| [Piece::new(0, 0.0, 1.0, 4.0), Piece::new(0, 1.0, 1.0, speed)];
    let verdict = judge(1, 4.0, Goal::new().budget(10.0), &with_empty(1e6), 0.0);
    assert_only(&verdict, Kind::OverBudget);
    assert_eq!(verdict.energy, 64.0);
    let verdict = judge(1, 3.0, Goal::new(), &with_empty(100.0), 10.0 * MS);
    assert_only(&verdict, Kind::ExtraWork);
    assert_eq!(verdict.energy, 64.0);
}

#[test]
fn a_far_piece_or_a_huge_tolerance_makes_no_work_free() {
    let far = [Piece::new(0, 0.0, 1.0, 4.0), Piece::new(1, 1e15, 1e15 + 1.0, 4.0)];
    assert_only(&judge(2, 4.0, Goal::new().budget(127.0), &far, 0.0), Kind::OverBudget);
    for tolerance in [1e3, f64::MAX] {
        let within = |goal| judge(1, 8.0, goal, &far[..1], tolerance);
        assert_eq!((within(Goal::new()).is_valid(), within(Goal::new()).energy), (true, 128.0));
        assert_only(&within(Goal::new().budget(127.0)), Kind::OverBudget);
        assert_only(&within(Goal::new().finish_by(1.0)), Kind::MissingWork);
    }
}

#[test]
fn two_speeds_rounded_to_a_millisecond_are_valid() {
    let release: Vec<f64> = (0..60).map(|job| f64::from(job) / 10.0).collect();
    let pieces = |(job, &at): (usize, &f64)| {
        [Piece::new(job, at, at + 0.057, 7.0), Piece::new(job, at + 0.057, at + 0.092, 17.0)]
    };
    let schedule: Vec<Piece> = release.iter().enumerate().flat_map(pieces).collect();
    let goal = Goal::new().max_latency(0.1).budget(60.0 * (0.4 * 49.0 + 0.6 * 289.0));
    let jobs = Jobs::new(&release, vec![1.0; 60]).unwrap();
    assert_eq!(check_within(&jobs, &Processor::default(), &goal, &schedule, MS).unwrap().violations, []);
}

/// A plan's schedule, with a goal whose budget is exactly its energy.
struct Planned {
    case: Case,
    processor: Processor,
    goal: Goal,
    schedule: Vec<Piece>,
    energy: f64,
}

impl Planned {
    /// Draws until a case that starts near `epoch` has a plan.
    fn random(rng: &mut Rng, numbers: Numbers, epoch: f64) -> Self {
        for _ in 0..200 {
            let cores = rng.usize(0..=3).max(1);
            let share = [0.0, 0.5][rng.usize(0..2)];
            let mut case = Case::random(rng, numbers, if cores == 1 { 30 } else { 5 });
            case.release.iter_mut().for_each(|release| *release += epoch);
            let case = case.with_deadlines(rng, numbers, share);
            let processor = random_processor(rng).with_cores(cores).unwrap();
            let budget = Goal::new().budget(case.work.iter().sum::<f64>() * 10_f64.powf(3.0 * rng.f64()));
            let goal = match rng.u32(0..6) {
                0 => budget,
                1 => budget.minimize(Objective::MaxLatency),
                2 if cores == 1 && share == 0.0 => budget.minimize(Objective::MeanLatency),
                3 => Goal::new().finish_by(case.last_release() + 4.0 * numbers.draw(rng)),
                4 => Goal::new().max_latency(4.0 * numbers.draw(rng)).stay_on(),
                _ => Goal::new().max_latency(4.0 * numbers.draw(rng)),
            };
            let planned = plan(&case.jobs(), &processor, &goal)
                .map(|plan| (plan.schedule().collect::<Vec<_>>(), plan.energy()));
            match planned {
                Ok((schedule, energy)) => {
                    return Self { case, processor, goal: goal.budget(energy), schedule, energy };
                }
                Err(error) => assert!(matches!(error, Error::NoPlan(_)), "{error}"),
            }
        }
        panic!("no case has a plan");
    }

    fn judge(&self, schedule: &[Piece], tolerance: f64) -> Verdict {
        check_within(&self.case.jobs(), &self.processor, &self.goal, schedule, tolerance).unwrap()
    }
}

#[test]
fn every_plan_is_valid_as_written_and_when_rounded() {
    for_seeds(400, |rng, numbers| {
        let epoch = [0.0, 0.0, 0.0, 1.7e9][rng.usize(0..4)];
        let planned = Planned::random(rng, numbers, epoch);
        assert_eq!(planned.judge(&planned.schedule, 0.0).violations, []);
        for grid in [1e-6, 1e-3, 0.1, 1.0, numbers.draw(rng)] {
            let nearest: fn(f64) -> f64 = f64::round;
            for (round, tolerance) in
                [(nearest, grid / 2.0), (nearest, grid), (f64::floor, grid), (f64::ceil, grid)]
            {
                let mut schedule = planned.schedule.clone();
                for piece in &mut schedule {
                    [piece.start, piece.end] = [piece.start, piece.end].map(|at| round(at / grid) * grid);
                }
                rng.shuffle(&mut schedule);
                assert_eq!(
                    planned.judge(&schedule, tolerance).violations,
                    [],
                    "grid {grid}, tolerance {tolerance}"
                );
            }
        }
    });
}

/// Cuts each piece in `parts`, and ends it with a piece of no length at some other speed.
fn shredded(schedule: &[Piece], parts: u32, processor: &Processor, rng: &mut Rng) -> Vec<Piece> {
    let mut shreds = Vec::new();
    for piece in schedule {
        let length = piece.end - piece.start;
        let at = |part| (piece.start + length * f64::from(part) / f64::from(parts)).min(piece.end);
        shreds.extend(
            (0..parts)
                .map(|part| Piece::new(piece.job, at(part), at(part + 1), piece.speed).on_core(piece.core)),
        );
        let other = rng
            .choice(processor.points())
            .map_or(piece.speed * 4_f64.powi(rng.i32(-1..=1)), |point| point.speed);
        if processor.power(other).is_some() {
            shreds.push(Piece::new(piece.job, piece.end, piece.end, other).on_core(piece.core));
        }
    }
    shreds
}

#[test]
fn every_spoiled_plan_is_rejected() {
    for_seeds(150, |rng, _| {
        let mut planned = Planned::random(rng, Numbers::Tenths, 0.0);
        let good = planned.schedule.clone();
        let seconds = |piece: &Piece| piece.end - piece.start;
        let longest =
            (0..good.len()).max_by(|&a, &b| seconds(&good[a]).total_cmp(&seconds(&good[b]))).unwrap();
        let (victim, length) = (good[longest], seconds(&good[longest]));
        // A tolerance for each of the victim's 500 shreds would hide all of it.
        let tolerance = length * MS;
        let mut others = good.clone();
        others.remove(longest);
        let with = |changes: &[(f64, f64, f64)], rng: &mut Rng| {
            let changed = changes.iter().map(|&(from, to, speed)| {
                let [start, end] = [from, to].map(|share| (1.0 - share) * victim.start + share * victim.end);
                Piece::new(victim.job, start, end, speed * victim.speed).on_core(victim.core)
            });
            [others.clone(), shredded(&changed.collect::<Vec<_>>(), 500, &planned.processor, rng)].concat()
        };
        let whole = with(&[(0.0, 1.0, 1.0)], rng);
        assert_eq!(planned.judge(&whole, tolerance).violations, []);
        let early = (planned.case.release[victim.job] - victim.start) / length - 0.01;
        let spoiled: [&[_]; 9] = [
            &[],
            &[(0.0, 0.5, 1.0)],
            &[(0.0, 0.5, 1.0), (0.0, 0.5, 1.0)],
            &[(0.0, 0.5, 1.0), (0.5, 1.0, 0.0)],
            &[(0.0, 1.0, 0.5)],
            &[(0.0, 1.0, 1.5)],
            &[(0.0, 1.0, 2.0), (1.0, 2.0, -1.0)],
            &[(1.0, 0.0, -1.0)],
            &[(early, early + 1.0, 1.0)],
        ];
        for changes in spoiled {
            assert!(!planned.judge(&with(changes, rng), tolerance).is_valid(), "{changes:?}");
        }
        let moved =
            whole.iter().map(|piece| piece.on_core(piece.core + usize::from(piece == &whole[others.len()])));
        assert!(!planned.judge(&moved.collect::<Vec<_>>(), tolerance).is_valid());
        let tolerance = good.iter().map(seconds).fold(length, f64::min) * MS / 10.0;
        planned.goal = planned.goal.budget(0.9 * planned.energy);
        assert_only(
            &planned.judge(&shredded(&good, 50, &planned.processor, rng), tolerance),
            Kind::OverBudget,
        );
    });
}

#[test]
fn no_valid_schedule_beats_the_optimum() {
    let (tried, valid) = (Cell::new(0), Cell::new(0));
    for_seeds(3000, |rng, _| {
        let (count, processor) = (rng.usize(1..=6), random_processor(rng));
        let tolerance = [0.02, 0.1, 0.5][rng.usize(0..3)];
        let (mut now, mut schedule) = (0.0, Vec::new());
        for row in 0..count + rng.usize(0..40) {
            let any = 10_f64.powf(rng.f64() - 0.3).min(processor.top_speed().unwrap_or(5.0));
            let speed = rng.choice(processor.points()).map_or(any, |point| point.speed);
            let speed = if processor.power(speed).is_some() { speed } else { 2.0 };
            let start = now + [0.0, 0.0, 0.0, -0.5, 1.0, 3.0][rng.usize(0..6)] * tolerance;
            let end = start + [0.0, 0.1, 0.3, 1.0][rng.usize(0..4)];
            schedule.push(Piece::new(if row < count { row } else { rng.usize(0..count) }, start, end, speed));
            now = end.max(now);
        }
        // The tightest windows that the pieces allow, and about as much work as they claim.
        let (mut release, mut due, mut work) =
            (vec![f64::MAX; count], vec![f64::MIN; count], vec![0.01; count]);
        for piece in &schedule {
            release[piece.job] = release[piece.job].min(piece.start);
            due[piece.job] = due[piece.job].max(piece.end + 0.01);
            work[piece.job] += piece.work + piece.speed * tolerance * (rng.f64() - 0.4);
        }
        work.iter_mut().for_each(|work| *work = work.max(0.01));
        let jobs = Jobs::new(&release, &work).unwrap().with_deadline(&due).unwrap();
        let within =
            |goal: Goal| check_within(&jobs, &processor, &goal.stay_on(), &schedule, tolerance).unwrap();
        let verdict = within(Goal::new());
        assert!(verdict.energy >= 0.0);
        tried.set(tried.get() + 1);
        if verdict.is_valid() {
            valid.set(valid.get() + 1);
            // No piece is written outside its window, so here the windows need no widening.
            let least =
                plan(&jobs, &processor, &Goal::new().stay_on()).expect("a valid schedule exists").energy();
            assert!(verdict.energy >= least * (1.0 - 1e-7), "{} is below {least}", verdict.energy);
            assert_only(&within(Goal::new().budget(least * (1.0 - 1e-6))), Kind::OverBudget);
        }
    });
    assert!(
        (tried.get() / 5..tried.get() * 4 / 5).contains(&valid.get()),
        "{valid:?} of {tried:?} are valid"
    );
}

#[test]
fn idle_power_pays_for_no_running() {
    // 0.3 work at speed 2 or more costs 1.2 J at the least.
    let (jobs, processor) =
        (Jobs::new([0.05], [0.3]).unwrap(), Processor::default().with_idle_power(100.0).unwrap());
    let schedule = [Piece::new(0, 0.1, 0.2, 2.0), Piece::new(0, 0.2, 0.2, 3.0)];
    let is_valid = |budget| {
        check_within(&jobs, &processor, &Goal::new().budget(budget), &schedule, 0.1).unwrap().is_valid()
    };
    assert!(is_valid(1.21) && !is_valid(1.19));
}

#[test]
fn a_job_far_later_does_not_blur_the_early_instants() {
    let jobs =
        Jobs::new([0.0, 2_592_000.0], [4e-8, 1e-9]).unwrap().with_deadline([1e-8, f64::INFINITY]).unwrap();
    let schedule = [Piece::new(0, 0.0, 2e-8, 2.0), Piece::new(1, 2_592_000.0, 2_592_001.0, 1e-9)];
    assert_eq!(check_within(&jobs, &Processor::default(), &Goal::new(), &schedule, 0.0).unwrap().missed, 1);
}

/// One speed at 2 W, 1 W to idle, and a sleep that is free but takes `waking` seconds to leave.
fn sleeper(waking: f64) -> Processor {
    Processor::table([(1.0, 2.0)])
        .and_then(|it| it.with_idle_power(1.0)?.with_sleep(0.0, 0.0, waking))
        .unwrap()
}

/// A second's work at every even second, due a second later.
fn rigid(count: usize) -> (Jobs<'static>, Goal) {
    let release: Vec<f64> = (0..count).map(|job| 2.0 * job as f64).collect();
    (Jobs::new(release, vec![1.0; count]).unwrap(), Goal::new().max_latency(1.0))
}

#[test]
fn a_tolerance_does_not_add_up_in_wakings() {
    let ((jobs, goal), schedule) = (rigid(101), rows(101, 2.0, 1.0, |job| (job, 1.0)));
    let wakings = |waking| check_within(&jobs, &sleeper(waking), &goal, &schedule, 0.05).unwrap().wakings;
    assert_eq!(wakings(1.0), 100);
    // A job that is moved to lengthen one gap shortens the next.
    assert_eq!(wakings(1.09), 50);
    assert_eq!(wakings(1.11), 0);
}

#[test]
fn hidden_work_shortens_its_own_sleep_and_no_idling() {
    // Pairs of jobs with half a second of idling between them, and then a sleep. The second is written short.
    let release: Vec<f64> =
        (0..100).map(|job| f64::from(job / 2) * 10.0 + f64::from(job % 2) * 1.5).collect();
    let piece = |(job, &start): (usize, &f64)| Piece::new(job, start, start + [1.0, 0.95][job % 2], 1.0);
    let (jobs, goal) = (Jobs::new(&release, vec![1.0; 100]).unwrap(), Goal::new().max_latency(1.0));
    let schedule: Vec<_> = release.iter().enumerate().map(piece).collect();
    let verdict = check_within(&jobs, &sleeper(2.0), &goal.clone().duration(500.0), &schedule, 0.05).unwrap();
    assert!(verdict.is_valid());
    assert_close(verdict.energy, 200.0 + 25.0, 1e-9);
    let short =
        check_within(&jobs, &sleeper(2.0), &goal.duration(500.0).budget(224.0), &schedule, 0.05).unwrap();
    assert!(!short.is_valid(), "{short:?}");
}

#[test]
fn a_job_with_no_work_cannot_stretch_the_count() {
    let jobs = Jobs::new([0.0, 0.0], [1.0, 0.0]).unwrap();
    for instant in [-100.0, 100.0] {
        let schedule = [Piece::new(0, 1.0, 2.0, 1.0), Piece::new(1, instant, instant, 1.0)];
        let verdict =
            check_within(&jobs, &sleeper(5.0), &Goal::new().finish_by(3.0), &schedule, 0.0).unwrap();
        assert_eq!((verdict.is_valid(), verdict.energy, verdict.finish), (true, 4.0, 2.0));
    }
}

#[test]
fn hidden_work_and_overlaps_get_no_cheap_second_twice() {
    // A joule is free in the first hundredth of each second, and else costs 1.
    let steps = (0..100).map(f64::from).flat_map(|at| [(at, at + 0.01, 0.0), (at + 0.01, at + 1.0, 3.6e6)]);
    let goal = Goal::new().finish_by(100.0).price(Price::per_kwh(steps).unwrap());
    let chip = Processor::table([(1.0, 1.0)]).unwrap();
    let hiding = (Jobs::new([0.0], [5.0]).unwrap(), rows(100, 1.0, 0.01, |_| (0, 1.0)));
    let stacked =
        (0..500).map(|job| Piece::new(job, (job / 5) as f64, (job / 5) as f64 + 0.01, 1.0)).collect();
    for (jobs, schedule) in [hiding, (Jobs::new(vec![0.0; 500], vec![0.01; 500]).unwrap(), stacked)] {
        let verdict = check_within(&jobs, &chip, &goal, &schedule, 0.05).unwrap();
        assert!(verdict.is_valid(), "{verdict:?}");
        assert_close(verdict.cost.unwrap(), 4.0, 1e-9);
        assert_close(verdict.cost_bound.unwrap(), 4.0, 1e-9);
    }
}

#[test]
fn honest_rounded_schedules_keep_their_sleep_and_their_cost() {
    for_seeds(150, |rng, _| {
        let case = Case::random(rng, Numbers::Tenths, 8);
        let chip = Processor::table([(1.3, 2.0), (2.9, 7.0)]).and_then(|it| it.with_idle_power(1.0)).unwrap();
        let (jobs, goal) = (case.jobs(), Goal::new().max_latency(3.0));
        let steps: Vec<_> =
            (-4..12).map(f64::from).map(|at| (at, at + 1.0, 3.6e6 * (rng.f64() - 0.2))).collect();
        let (chip, goal) = match rng.bool() {
            true => (chip.with_sleep(0.1, 0.05, 0.5 * rng.f64()).unwrap(), goal),
            false => (chip, goal.price(Price::per_kwh(steps).unwrap())),
        };
        let plan = plan(&jobs, &chip, &goal).unwrap();
        let round = |at: f64| (at * 1e6).round() / 1e6;
        let rounded = |it: Piece| Piece::new(it.job, round(it.start), round(it.end), it.speed);
        let schedule: Vec<_> = plan.schedule().map(rounded).collect();
        let verdict = check_within(&jobs, &chip, &goal, &schedule, 0.5e-6).unwrap();
        assert!(verdict.is_valid(), "{verdict:?}");
        let off = verdict.cost.unwrap_or(verdict.energy) - plan.minimized();
        assert!(off.abs() < 1e-5 * schedule.len() as f64, "{off}");
    });
}
