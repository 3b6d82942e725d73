//! The earliest finish for a budget, and the least energy for a finish time.

use joulepace::{Goal, Jobs, Piece, Processor, plan};

use crate::oracle::dynamic_program_finish;
use crate::support::{Case, assert_close, assert_proven, for_seeds};

fn cubic(jobs: &Jobs<'_>, goal: &Goal) -> (f64, f64) {
    let plan = plan(jobs, &Processor::default(), goal).unwrap();
    (plan.makespan(), plan.energy())
}

#[test]
fn bundes_three_jobs() {
    let jobs = Jobs::new([0.0, 5.0, 6.0], [5.0, 2.0, 1.0]).unwrap();
    // One block below 8 J, two up to 17 J, three above.
    let by_hand = [
        (6.0, (512.0_f64 / 6.0).sqrt()),
        (8.0, 8.0),
        (12.0, 5.0 + (27.0_f64 / 7.0).sqrt()),
        (17.0, 6.5),
        (21.0, 6.0 + 0.125_f64.sqrt()),
    ];
    for (budget, makespan) in by_hand {
        assert_close(cubic(&jobs, &Goal::new().budget(budget)).0, makespan, 1e-15);
        assert_close(cubic(&jobs, &Goal::new().finish_by(makespan)).1, budget, 1e-14);
    }
    let blocks =
        |budget| plan(&jobs, &Processor::default(), &Goal::new().budget(budget)).unwrap().blocks().count();
    assert_eq!([6.0, 12.0, 21.0].map(blocks), [1, 2, 3]);
}

#[test]
fn unsorted_rows_equal_releases_and_zero_work_are_ordinary() {
    let jobs = Jobs::new([6.0, 0.0, -9.0, 5.0, 0.0], [1.0, 3.0, 0.0, 2.0, 2.0]).unwrap();
    let plan = plan(&jobs, &Processor::default(), &Goal::new().budget(17.0)).unwrap();
    assert_eq!((jobs.len(), jobs.skipped(), plan.start(), plan.finish()), (4, 1, 0.0, 6.5));
    assert_eq!(plan.schedule().map(|piece| piece.job).collect::<Vec<_>>(), [1, 4, 3, 0]);
}

#[test]
fn one_job_spends_the_whole_budget() {
    assert_eq!(cubic(&Jobs::new([3.0], [2.0]).unwrap(), &Goal::new().budget(8.0)), (1.0, 8.0));
}

#[test]
fn a_short_makespan_late_on_the_clock_keeps_its_digits() {
    let jobs = Jobs::new([1.7e9], [1e-6]).unwrap();
    assert_close(cubic(&jobs, &Goal::new().budget(1e-6)).0, 1e-6, 1e-14);
}

#[test]
fn a_block_of_huge_energy_leaves_no_trace_once_merged() {
    let jobs = Jobs::new([0.0, 1.0, 1.0 + 1e-12, 2.0], [0.5, 1.0, 1.0, 1.0]).unwrap();
    assert_close(cubic(&jobs, &Goal::new().budget(3.125)).0, 4.0, 1e-15);
}

#[test]
fn a_short_block_after_much_work_keeps_its_digits() {
    let jobs = Jobs::new([0.0, 1e15], [1e12, 1e-6]).unwrap();
    let plan = plan(&jobs, &Processor::default(), &Goal::new().budget(2e6)).unwrap();
    assert_close(plan.blocks().last().unwrap().speed, 1e6, 1e-14);
}

fn random_budget(case: &Case, rng: &mut fastrand::Rng, alpha: f64) -> f64 {
    let work: f64 = case.work.iter().sum();
    let speed = work / (case.last_release() - case.release[0] + 1.0) * 4_f64.powf(rng.f64() * 2.0 - 0.5);
    work * speed.powf(alpha - 1.0)
}

#[test]
fn plans_have_the_five_properties_of_the_optimum() {
    for_seeds(600, |rng, numbers| {
        let case = Case::random(rng, numbers, 40);
        let goal = Goal::new().budget(random_budget(&case, rng, 3.0));
        let plan = plan(&case.jobs(), &Processor::default(), &goal).unwrap();
        let pieces: Vec<Piece> = plan.schedule().collect();
        let rounding = 1e-14 * plan.finish().abs().max(plan.start().abs());

        let order: Vec<usize> = pieces.iter().map(|piece| piece.job).collect();
        assert!(order.iter().copied().eq(0..case.work.len()), "Lemmas 14 and 15: one piece each, in order");
        assert_eq!(pieces[0].start, case.release[0], "Lemma 16: no idling first");
        for pair in pieces.windows(2) {
            assert!((pair[1].start - pair[0].end).abs() <= rounding, "Lemma 16: no idling");
            if pair[0].end > case.release[pair[1].job] + rounding {
                assert_eq!(pair[0].speed, pair[1].speed, "Lemma 17: one speed in a block");
            }
            assert!(pair[0].speed <= pair[1].speed * (1.0 + 1e-15), "Lemma 18: speeds never fall");
        }
        assert_proven(&plan, &goal);
    });
}

#[test]
fn agrees_with_the_dynamic_program() {
    for_seeds(600, |rng, numbers| {
        let case = Case::random(rng, numbers, 200);
        let alpha = [1.5, 2.0, 3.0][rng.usize(0..3)];
        let budget = random_budget(&case, rng, alpha);
        let plan =
            plan(&case.jobs(), &Processor::power_law(1.0, alpha).unwrap(), &Goal::new().budget(budget))
                .unwrap();
        assert_close(plan.makespan(), dynamic_program_finish(&case, alpha, budget) - plan.start(), 1e-11);
        assert!(plan.energy() <= budget * (1.0 + 1e-15));
    });
}

#[test]
fn a_budget_comes_back_from_its_finish_time() {
    for_seeds(600, |rng, numbers| {
        let case = Case::random(rng, numbers, 100);
        let budget = random_budget(&case, rng, 3.0);
        let finish = plan(&case.jobs(), &Processor::default(), &Goal::new().budget(budget)).unwrap().finish();
        // The finish is rounded, so the budget lies between the energies of its neighbours.
        let energy = |finish| cubic(&case.jobs(), &Goal::new().finish_by(finish)).1;
        assert!(energy(finish.next_up()) <= budget * (1.0 + 1e-13));
        assert!(energy(finish.next_down()) >= budget * (1.0 - 1e-13));
    });
}
