//! Chooses a method for the machine, the jobs and the goal. Every method gives a [`Solution`].

pub(crate) mod bound;
mod budget;
mod by_limits;
pub(crate) mod cores;
pub(crate) mod dealing;
mod dual;
pub(crate) mod mean_latency;
pub(crate) mod own_curves;
mod pacer;
mod pose;
pub(crate) mod priced;
mod pricing;
pub(crate) mod race;
pub(crate) mod settled;
mod shared_clock;
mod sleep;
mod solution;
mod timeline;

use crate::error::{Error, Result};
use crate::message;
use crate::message::option;
use crate::model::{Aim, Goal, Jobs, Lane, Machine, Objective, Problem};
use budget::Cheapest;
pub(crate) use by_limits::ByLimits;
use cores::Assigner;
pub(crate) use pacer::Pacer;
pub(crate) use pose::{aim, budget_of, in_terms_of, pose};
pub(crate) use solution::{LanePieces, Solution};
pub(crate) use timeline::timeline;

/// How a problem is solved.
pub(crate) enum Method<'a> {
    /// Each job's core is given, or a theorem settles it.
    Settled(Vec<Lane<'a>>),
    /// Cores have to be chosen.
    Assigning,
    MeanLatency,
    /// There is sleep or a price, or jobs have curves of their own.
    ByLimits(ByLimits<'a>),
}

impl<'a> Method<'a> {
    /// Refuses what no method covers, and names the options that do not go together.
    pub(crate) fn choose(jobs: &Jobs<'a>, machine: &Machine, goal: &Goal) -> Result<(Self, Problem)> {
        let own_method = own_method(jobs, machine, goal)?;
        if goal.objective == Objective::MeanLatency {
            refuse_beside_mean_latency(jobs, machine, goal)?;
            return Ok((Self::MeanLatency, pose(jobs, machine, goal)?));
        }
        let problem = pose(jobs, machine, goal)?;
        let method = match (dealing::settled_lanes(jobs, machine.cores), own_method) {
            (Some(lanes), Some(cheapest)) => Self::ByLimits(ByLimits { lanes, cheapest }),
            (Some(lanes), None) => Self::Settled(lanes),
            (None, _) => Self::Assigning,
        };
        Ok((method, problem))
    }

    pub(crate) fn solve(self, problem: &Problem, jobs: &Jobs<'a>, aim: Aim) -> Result<Solution<'a>> {
        let apart = match (self, aim) {
            (Self::Settled(lanes), _) => settled::solve(problem, &lanes, aim),
            (Self::ByLimits(method), _) => method.solve(problem, aim),
            (Self::Assigning, _) => Assigner::new(problem, jobs).search(aim)?.solution.in_range(),
            (Self::MeanLatency, Aim::LeastEnergy) => unreachable!("an objective comes with a budget"),
            (Self::MeanLatency, Aim::Spend(budget, _)) => match jobs.own_curves(&problem.machine) {
                Some(_) => own_curves::least_mean_latency(problem, &Lane::only(jobs)[0], budget),
                None => mean_latency::least(problem, jobs, budget),
            },
        }?;
        match problem.machine.shared_clock && apart.lanes.len() > 1 {
            true => shared_clock::together(problem, jobs, aim, apart),
            false => Ok(apart),
        }
    }
}

/// The method for sleep, a price, or jobs with curves of their own. None covers another, a shared clock,
/// or a choice of cores.
pub(crate) fn own_method(jobs: &Jobs<'_>, machine: &Machine, goal: &Goal) -> Result<Option<Cheapest>> {
    let methods: [(Option<&'static str>, Cheapest); 3] = [
        (goal.price.as_ref().map(|_| "price"), priced::cheapest),
        (machine.sleep.first().map(|_| "sleep"), sleep::cheapest),
        (jobs.own_curves(machine), own_curves::cheapest),
    ];
    let mut needed = methods.into_iter().filter_map(|(name, method)| Some((name?, method)));
    let Some((name, method)) = needed.next() else { return Ok(None) };
    let has_price = goal.price.is_some();
    let others = [
        ("shared_clock", machine.shared_clock && machine.cores > 1),
        ("budget", has_price && goal.budget.is_some()),
        ("lifetime", has_price && goal.lifetime.is_some()),
    ];
    let others = others.into_iter().filter_map(|(name, is_given)| is_given.then_some(name));
    if let Some(other) = needed.map(|(name, _)| name).chain(others).next() {
        let pair = message!(option(name), " together with ", option(other));
        return Err(Error::invalid(message!("no method covers ", pair, "; leave one of them out")));
    } else if machine.cores > 1 && jobs.core().is_none() {
        let cause = message!("no method chooses among ", option("cores"), " with ", option(name));
        return Err(Error::invalid(message!(cause, "; give each job its ", option("core"))));
    }
    Ok(Some(method))
}

fn refuse_beside_mean_latency(jobs: &Jobs<'_>, machine: &Machine, goal: &Goal) -> Result<()> {
    const OTHERS: &str = "or minimize the makespan or the longest latency";
    if let cores @ 2.. = machine.cores {
        let cause = "the mean latency is minimized on one core only, and ";
        return Err(Error::invalid(message!(cause, option("cores"), " is {cores}; set it to 1, {OTHERS}")));
    }
    let has_deadlines = jobs.deadline().is_some_and(|all| all.iter().any(|due| due.is_finite()));
    let limits = [
        (message!(option("finish_by")), goal.finish_by.is_some()),
        (message!(option("max_latency")), goal.max_latency.is_some()),
        (message!(option("slowdown")), goal.slowdown.is_some()),
        (message!(option("duration")), goal.duration.is_some()),
        (message!(option("stay_on")), goal.stay_on),
        (message!(option("lifetime")), goal.lifetime.is_some()),
        (message!(option("sleep")), !machine.sleep.is_empty()),
        (message!(option("price")), goal.price.is_some()),
        (message!("the jobs' deadlines"), has_deadlines),
    ];
    let given = limits.into_iter().filter_map(|(name, is_given)| is_given.then_some(name));
    given.reduce(|all, next| message!(all, " and ", next)).map_or(Ok(()), |given| {
        let cause =
            "the mean latency cannot be minimized under a time limit, or with energy counted past the finish";
        Err(Error::invalid(message!("{cause}; leave out ", given, ", {OTHERS}")))
    })
}
