//! Traces long enough for small rounding errors to add up.

use fastrand::Rng;
use joulepace::{Goal, Jobs, Processor, plan};

use crate::support::assert_proven;

const COUNT: usize = 1_000_000;

pub(crate) fn poisson(rng: &mut Rng) -> (Vec<f64>, Vec<f64>) {
    let mut exponential = || -(1.0 - rng.f64()).ln() + 1e-9;
    let work = (0..COUNT).map(|_| exponential()).collect();
    let release = (0..COUNT)
        .scan(0.0, |now, _| {
            *now += exponential();
            Some(*now)
        })
        .collect();
    (release, work)
}

pub(crate) fn table() -> Processor {
    Processor::table([(0.6, 0.7), (0.9, 1.1), (1.3, 2.4), (3.0, 20.0), (60.0, 9e3)])
        .unwrap()
        .with_idle_power(0.3)
        .unwrap()
}

fn assert_proven_on_both_models(jobs: &Jobs<'_>, goal: &Goal) {
    for processor in [Processor::default(), table()] {
        assert_proven(&plan(jobs, &processor, goal).unwrap(), goal);
    }
}

#[test]
fn a_budget_and_a_latency_limit() {
    let (release, work) = poisson(&mut Rng::with_seed(1));
    let jobs = Jobs::new(release, work).unwrap();
    assert_proven_on_both_models(&jobs, &Goal::new().budget(1.4e6));
    assert_proven_on_both_models(&jobs, &Goal::new().max_latency(7.0));
}

#[test]
fn nested_deadlines() {
    let mut rng = Rng::with_seed(2);
    let (release, work) = poisson(&mut rng);
    let deadline: Vec<f64> = release.iter().map(|release| release + 300_f64.powf(rng.f64())).collect();
    let jobs = Jobs::new(release, work).unwrap().with_deadline(deadline).unwrap();
    assert_proven_on_both_models(&jobs, &Goal::new());
}

/// Tenths round the same way again and again, so their errors do not cancel.
#[test]
fn periodic_jobs_under_one_long_one() {
    let release: Vec<f64> = (0..COUNT).map(|job| job as f64 * 0.1).collect();
    let jobs = Jobs::new(&release, vec![0.1; COUNT]).unwrap();
    assert_proven_on_both_models(&jobs, &Goal::new().finish_by(1e5));
    assert_proven_on_both_models(&jobs, &Goal::new().max_latency(0.3));

    let mut deadline: Vec<f64> = release.iter().map(|release| release + 0.1).collect();
    deadline[0] = 1e5 + 1.0;
    assert_proven_on_both_models(&jobs.with_deadline(deadline).unwrap(), &Goal::new());
}
