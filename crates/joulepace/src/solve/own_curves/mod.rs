//! Jobs with stalls or kinds: each has a convex curve of energy against the time that it is given.
//!
//! Give a second a *rent*, and each job wants the time at which its energy and rent together are least
//! ([`curves`]). [`tenancy`] finds the lowest rents at which all jobs fit their windows, [`finish`] decides
//! when idling cores stop, [`phases`] makes the schedule, and [`proof`] turns the rents into a bound.
//! [`mean_latency`] has a search of its own. `docs/stalls.md` has an example.

mod curves;
mod finish;
mod in_turn;
mod mean_latency;
mod on_law;
mod on_tables;
mod phases;
mod proof;
mod tenancy;

use super::settled::overload_of;
use super::solution::Solution;
use crate::error::{Error, NoPlan, Overload, Result};
use crate::message;
use crate::message::option;
use crate::model::stalling::StallingLaw;
use crate::model::{Cost, Jobs, Lane, Problem};
use crate::numeric::{Sum, tick};
use curves::Curves;
pub(crate) use mean_latency::{JobsInTurn, Target};
use on_law::OnLaw;
use on_tables::OnTables;
use phases::Phases;
use tenancy::Tenancy;

/// The cheapest plan, and an energy that no plan beats. Every job must be due, and top speed must be enough.
pub(crate) fn cheapest<'a>(problem: &Problem, lanes: &[Lane<'a>]) -> Result<(Solution<'a>, f64)> {
    match law_of(problem)? {
        Some(law) => cheapest_on(problem, lanes, |lane| OnLaw::new(&lanes[lane].jobs, law)),
        None => cheapest_on(problem, lanes, |lane| OnTables::new(&lanes[lane].jobs, &problem.machine)),
    }
}

/// `None` for tables. Refuses the one law on which a job's energy is not convex in its time.
fn law_of(problem: &Problem) -> Result<Option<StallingLaw<'_>>> {
    let (power, law) = (problem.power(), problem.power().stalling_law());
    if law.is_some_and(|law| law.slowest > power.speed_in_range(0.0) && law.least_power < power.idle()) {
        let cause =
            message!(" with a power function that falls below ", option("idle_power"), " as speed rises");
        let remedy = "; give its values as a table instead";
        return Err(Error::invalid(message!("no method covers ", option("stall"), cause, "{remedy}")));
    }
    Ok(law)
}

fn cheapest_on<'a, C: Curves>(
    problem: &Problem,
    lanes: &[Lane<'a>],
    curves_of: impl Fn(usize) -> C,
) -> Result<(Solution<'a>, f64)> {
    let (ledger, idle) = (problem.ledger(), problem.power().idle());
    let tenancy = |lane: usize| Tenancy::new(problem.windows(&lanes[lane].jobs), curves_of(lane), idle);
    let mut tenancies: Vec<_> = (0..lanes.len()).map(tenancy).collect();
    let bound = match problem.time_costs_energy() {
        true => finish::settle(problem, &mut tenancies),
        false => settle_apart(problem, &mut tenancies),
    };
    let (mut pieces, mut cost, mut finish) = (Vec::new(), Cost::default(), Sum::from(problem.origin));
    for (tenancy, lane) in tenancies.into_iter().zip(lanes) {
        require_time_to_work(problem, &tenancy, &lane.jobs)?;
        let phases = Phases::of(&tenancy, &lane.jobs);
        cost = cost + phases.cost;
        let own = tenancy.finish(0);
        finish = if own.since(finish) > 0.0 { own } else { finish };
        pieces.push(phases.pieces);
    }
    // Late on the clock, the written gaps have lost digits that the ledger has kept.
    let (written, energy) = (Solution::written(problem, lanes, pieces)?, ledger.total(cost, finish));
    Ok((Solution { energy, ..written }.in_range()?, bound.max(0.0).min(energy)))
}

/// Settles lanes whose finish costs nothing, and returns an energy that they cannot beat.
fn settle_apart<C: Curves>(problem: &Problem, lanes: &mut [Tenancy<'_, C>]) -> f64 {
    let (ledger, origin) = (problem.ledger(), problem.origin);
    let unused = (problem.cores() - lanes.len()) as f64 * (problem.horizon.unwrap_or(origin) - origin);
    let bound = |lane: &mut Tenancy<'_, C>| {
        lane.settle(0, None, lane.free());
        let end = problem.horizon.unwrap_or_else(|| lane.windows.last_due());
        ledger.idling(lane.windows.release[0] - origin)
            + proof::least_energy(lane, 0..lane.windows.len(), end.into(), lane.free())
    };
    (lanes.iter_mut().map(bound).sum::<Sum>() + ledger.idling(unused)).value()
}

/// With no top speed, refuses stalls that fill their windows but for rounding.
fn require_time_to_work<C: Curves>(problem: &Problem, lane: &Tenancy<'_, C>, jobs: &Jobs<'_>) -> Result<()> {
    if problem.power().top_speed().is_some() {
        return Ok(());
    }
    let (windows, all) = (lane.windows, 0..jobs.len());
    let highest = lane.rents[all.clone()].iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let tightest = windows.first_chain(all.filter(|&job| lane.rents[job] == highest));
    let overload = overload_of(problem, jobs, &tightest, None);
    let stalls = tightest.iter().map(|&job| jobs.stall_of(job)).sum::<Sum>();
    let is_full = stalls.value() > 0.0
        && stalls.since(overload.end - overload.start) >= -tick(overload.start, overload.end);
    match is_full {
        true => Err(NoPlan {
            overload: Some(Overload { seconds: Some(stalls.value()), ..overload }),
            ..NoPlan::default()
        }
        .into()),
        false if highest.is_finite() => Ok(()),
        false => Err(Error::out_of_range()),
    }
}

/// The seconds that all jobs take at their least energy, which are infinite if slower is always cheaper.
pub(super) fn unhurried_seconds(problem: &Problem, jobs: &Jobs<'_>) -> f64 {
    let law = problem.power().stalling_law();
    let speed = |job: usize| match law {
        Some(law) => law.speed_at(law.least_power, jobs.stall_of(job) / jobs.work()[job], 1.0).0,
        None => problem.machine.of_kind(jobs.kind_of(job)).speed_in_range(0.0),
    };
    jobs.work().iter().enumerate().map(|(job, work)| work / speed(job) + jobs.stall_of(job)).sum()
}

/// The plan with the least mean latency for `budget`.
pub(super) fn least_mean_latency<'a>(
    problem: &Problem,
    lane: &Lane<'a>,
    budget: f64,
) -> Result<Solution<'a>> {
    JobsInTurn::new(problem, &lane.jobs)?.spending(budget)
}
