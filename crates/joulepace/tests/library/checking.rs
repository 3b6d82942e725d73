//! `check` on schedules that are wrong or wasteful.

use joulepace::ViolationKind as Kind;
use joulepace::{Goal, Jobs, Piece, Processor, Verdict, check, check_within, plan};

use crate::support::{assert_close, assert_proven};

fn jobs() -> Jobs<'static> {
    Jobs::new([0.0, 5.0, 6.0], [5.0, 2.0, 1.0]).unwrap()
}

fn optimum() -> Vec<Piece> {
    vec![Piece::new(0, 0.0, 5.0, 1.0), Piece::new(1, 5.0, 6.0, 2.0), Piece::new(2, 6.0, 6.5, 2.0)]
}

fn kinds(verdict: &Verdict) -> Vec<Kind> {
    verdict.violations.iter().map(|violation| violation.kind).collect()
}

fn with_piece(index: usize, piece: Piece) -> Vec<Kind> {
    let mut schedule = optimum();
    schedule.resize(schedule.len().max(index + 1), piece);
    schedule[index] = piece;
    kinds(&check(&jobs(), &Processor::default(), &Goal::new(), &schedule).unwrap())
}

#[test]
fn each_fault_is_named() {
    assert_eq!(with_piece(0, Piece::new(0, -1.0, 4.0, 1.0)), [Kind::EarlyStart]);
    assert_eq!(with_piece(0, Piece::new(0, 0.5, 5.5, 1.0)), [Kind::Overlap]);
    assert_eq!(with_piece(2, Piece::new(2, 6.0, 6.4999999, 2.0)), [Kind::MissingWork]);
    assert_eq!(with_piece(2, Piece::new(2, 6.0, 7.0, 2.0)), [Kind::ExtraWork]);
    assert_eq!(with_piece(3, Piece::new(9, 7.0, 8.0, 1.0)), [Kind::UnknownJob]);
    assert_eq!(with_piece(3, Piece::new(2, 8.0, 7.0, 1.0)), [Kind::Backwards]);
    assert_eq!(with_piece(2, Piece::new(2, 6.0, 6.5, 2.0).on_core(1)), [Kind::UnknownCore]);
    assert_eq!(with_piece(3, Piece::new(2, 7.0, 8.0, -1.0)), [Kind::BadSpeed, Kind::MissingWork]);
}

#[test]
fn every_limit_is_enforced() {
    let under = |goal: Goal| kinds(&check(&jobs(), &Processor::default(), &goal, &optimum()).unwrap());
    assert_eq!(under(Goal::new().budget(17.0).finish_by(6.5).max_latency(5.0)), []);
    assert_eq!(under(Goal::new().budget(16.999)), [Kind::OverBudget]);
    assert_eq!(under(Goal::new().finish_by(6.499)), [Kind::Late]);
    assert_eq!(under(Goal::new().max_latency(4.9)), [Kind::Late]);

    let due = jobs().with_deadline([f64::INFINITY, 5.9, 7.0]).unwrap();
    let verdict = check(&due, &Processor::default(), &Goal::new(), &optimum()).unwrap();
    assert_eq!((verdict.violations[0].job, verdict.missed), (Some(1), 1));
}

#[test]
fn only_real_operating_points_pass() {
    let on = |processor: Processor| kinds(&check(&jobs(), &processor, &Goal::new(), &optimum()).unwrap());
    assert_eq!(on(Processor::table([(1.0, 1.0), (2.0, 8.0)]).unwrap()), []);
    assert_eq!(on(Processor::table([(0.5, 1.0), (2.0, 8.0)]).unwrap()), [Kind::BadSpeed]);
    assert_eq!(on(Processor::default().with_min_speed(1.5).unwrap()), [Kind::BadSpeed]);
    assert_eq!(on(Processor::default().with_max_speed(1.5).unwrap()), [Kind::BadSpeed; 2]);
}

#[test]
fn a_job_stays_on_its_core() {
    let two = Processor::default().with_cores(2).unwrap();
    let moved = [Piece::new(0, 0.0, 1.0, 1.0), Piece::new(0, 1.0, 2.0, 1.0).on_core(1)];
    let job = Jobs::new([0.0], [2.0]).unwrap();
    assert_eq!(kinds(&check(&job, &two, &Goal::new(), &moved).unwrap()), [Kind::WrongCore]);
    let pinned = job.with_core([1]).unwrap();
    assert_eq!(
        kinds(&check(&pinned, &two, &Goal::new(), &[Piece::new(0, 0.0, 2.0, 1.0)]).unwrap()),
        [Kind::WrongCore]
    );
}

#[test]
fn a_wasteful_schedule_shows_its_gap() {
    let mut schedule = optimum();
    schedule[0] = Piece::new(0, 0.0, 2.5, 2.0);
    schedule.reverse();
    let verdict = check(&jobs(), &Processor::default(), &Goal::new(), &schedule).unwrap();
    assert_eq!((verdict.energy, verdict.energy_bound), (32.0, Some(17.0)));
    assert_eq!(verdict.gap(), Some(32.0 / 17.0 - 1.0));
}

#[test]
fn a_piece_of_no_length_is_not_free() {
    let instant = [Piece::new(0, 1.0, 1.0, 1e20)];
    let verdict =
        check(&Jobs::new([1.0], [2.0]).unwrap(), &Processor::default(), &Goal::new().budget(1e6), &instant);
    assert_eq!(kinds(&verdict.unwrap()), [Kind::OverBudget]);
}

#[test]
fn an_empty_schedule_misses_every_job() {
    let verdict = check(&jobs(), &Processor::default(), &Goal::new(), &[]).unwrap();
    assert_eq!((kinds(&verdict), verdict.missed, verdict.energy), (vec![Kind::MissingWork; 3], 3, 0.0));
    assert_eq!(verdict.energy_bound, None, "no schedule ends before the last release");
}

#[test]
fn a_tolerance_lets_rounded_times_through() {
    let (job, rounded) = (Jobs::new([0.0], [1.0]).unwrap(), [Piece::new(0, 0.0, 0.333, 3.0)]);
    let within =
        |seconds| check_within(&job, &Processor::default(), &Goal::new(), &rounded, seconds).unwrap();
    assert!(!within(0.0).is_valid());
    assert!(within(0.001).is_valid());
}

#[test]
fn a_last_block_near_or_below_a_floats_resolution_is_still_proven() {
    let jobs = Jobs::new([0.0, 1e7], [1e7, 1.0]).unwrap();
    // The last job takes from 0.3 ms down to 0.1 ns, and floats there are 2 ns apart.
    for budget in [2e7, 1e12, 1e16, 1e18, 1e20] {
        let goal = Goal::new().budget(budget);
        assert_proven(&plan(&jobs, &Processor::default(), &goal).unwrap(), &goal);
    }
}

/// A joule costs 3 in the first second, and `later` in the next.
fn two_prices(later: f64) -> Goal {
    let price = joulepace::Price::per_kwh([(0.0, 1.0, 3.0 * 3.6e6), (1.0, 2.0, later * 3.6e6)]).unwrap();
    Goal::new().finish_by(2.0).price(price)
}

#[test]
fn a_cost_is_set_beside_that_of_waiting_and_late_time_is_not_free() {
    let (jobs, chip) = (Jobs::new([0.0], [1.0]).unwrap(), Processor::table([(1.0, 1.0)]).unwrap());
    let from = |start: f64| {
        check(&jobs, &chip, &two_prices(1.0), &[Piece::new(0, start, start + 1.0, 1.0)]).unwrap()
    };
    for (start, cost) in [(0.0, 3.0), (1.0, 1.0), (1.5, 0.5 + 1.5), (5.0, 3.0)] {
        assert_close(from(start).cost.unwrap(), cost, 1e-12);
        assert_close(from(start).cost_bound.unwrap(), 1.0, 1e-12);
    }
}

#[test]
fn a_cost_with_no_least_value_is_refused_as_by_plan() {
    let (jobs, law, goal) = (Jobs::new([0.0], [1.0]).unwrap(), Processor::default(), two_prices(-1.0));
    let refusal = check(&jobs, &law, &goal, &[Piece::new(0, 0.0, 1.0, 1.0)]).unwrap_err();
    assert_eq!(refusal.to_string(), joulepace::plan(&jobs, &law, &goal).unwrap_err().to_string());
}
