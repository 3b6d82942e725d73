//! A goal in the solvers' terms.

use super::goal::Objective;
use super::jobs::Jobs;
use super::lane::Lane;
use super::ledger::Ledger;
use super::power::PowerModel;
use super::price::Price;
use super::processor::Machine;
use super::windows::{Limits, Windows};
use crate::error::Result;

/// What to make as small as the limits allow.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Aim {
    /// Or the least cost, where there is a price.
    LeastEnergy,
    /// The objective, for at most these joules.
    Spend(f64, Objective),
}

/// Everything about a goal but its [`Aim`] and the jobs.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub(crate) machine: Machine,
    pub(crate) limits: Limits,
    /// The first release, from which energy is counted.
    pub(crate) origin: f64,
    /// Until when energy is counted, if not until the last completion.
    pub(crate) horizon: Option<f64>,
    /// Whether the horizon is the end of a duration. Otherwise it is the last time limit.
    pub(crate) has_duration: bool,
    /// It covers all the time in which energy may be used.
    pub(crate) price: Option<Price>,
}

impl Problem {
    /// The same accounting under other limits.
    pub(crate) fn under(&self, limits: Limits) -> Self {
        Self { limits, ..self.clone() }
    }

    /// The same accounting with `objective` held to `seconds`.
    pub(crate) fn reaching(&self, objective: Objective, seconds: f64) -> Self {
        self.under(match objective {
            Objective::Makespan => self.limits.ending(self.origin + seconds),
            _ => self.limits.within(seconds),
        })
    }

    /// A problem and lanes with no stalls or kinds, whose top speed can do just what that of these can.
    pub(crate) fn plain_at_top<'a>(&self, lanes: &[Lane<'a>]) -> Result<(Self, Vec<Lane<'a>>)> {
        if lanes.iter().all(|lane| lane.jobs.own_curves(&self.machine).is_none()) {
            return Ok((self.clone(), lanes.to_vec()));
        }
        let top = |kind| self.machine.of_kind(kind).top();
        let timed = lanes.iter().map(|lane| Ok(Lane { core: lane.core, jobs: lane.jobs.timed_at(top)? }));
        Ok((Self { machine: self.machine.at_unit_speed(), ..self.clone() }, timed.collect::<Result<_>>()?))
    }

    pub(crate) fn windows<'j>(&self, jobs: &'j Jobs<'_>) -> Windows<'j> {
        Windows::new(jobs, self.limits)
    }

    #[inline]
    pub(crate) fn power(&self) -> &PowerModel {
        &self.machine.power
    }

    pub(crate) fn cores(&self) -> usize {
        self.machine.cores
    }

    #[inline]
    pub(crate) fn ledger(&self) -> Ledger<'_> {
        Ledger {
            power: self.power(),
            sleep: &self.machine.sleep,
            cores: self.cores() as f64,
            origin: self.origin,
            horizon: self.horizon,
        }
    }

    /// Whether finishing later adds idle energy to the count.
    pub(crate) fn time_costs_energy(&self) -> bool {
        self.horizon.is_none() && self.power().idle() > 0.0
    }

    /// The speed below which one core's last block gains nothing by slowing down.
    pub(crate) fn closing_speed(&self) -> f64 {
        if self.time_costs_energy() { self.power().critical() } else { self.power().floor() }
    }
}
