//! One core as the method sees it.

use std::ops::Range;

use super::choice::binding_time;
use super::paces::Paces;
use crate::model::{PowerModel, Problem, SleepState, Windows};
use crate::numeric::{Sum, spread};

pub(super) struct Sleeper<'p> {
    pub(super) power: &'p PowerModel,
    /// Those that can pay, lowest power first.
    pub(super) states: Vec<SleepState>,
    /// For each state, the speed at which work costs least when the time that it saves is spent there.
    pub(super) critical: Vec<f64>,
    /// The time that is paid for.
    pub(super) span: Range<f64>,
}

impl<'p> Sleeper<'p> {
    pub(super) fn new(problem: &'p Problem, span: Range<f64>) -> Self {
        let (power, mut states) = (problem.power(), problem.machine.sleep.to_vec());
        let longest = (span.end - span.start) * (1.0 + 1e-6);
        states.retain(|state| state.break_even(power.idle()).is_some_and(|seconds| seconds <= longest));
        states.sort_by(|a, b| a.power.total_cmp(&b.power));
        let critical = states.iter().map(|state| power.idling_at(state.power).floor()).collect();
        Self { power, states, critical, span }
    }

    /// Only a deadline or a waking time makes it pay to run faster than this.
    pub(super) fn burst_speed(&self) -> f64 {
        self.critical.first().copied().unwrap_or(self.power.floor())
    }

    /// Whether some waking time rules out a sleep that would pay.
    pub(super) fn has_binding_times(&self) -> bool {
        self.states.iter().any(|&state| binding_time(state, self.power.idle()) > 0.0)
    }

    /// Paces that are close to the truth near the `likely` speeds, and true at the `given` ones.
    pub(super) fn paces(&self, steps: u32, likely: &[f64], given: &[f64]) -> Paces {
        Paces::exact(self.power).unwrap_or_else(|| {
            let (burst, mut given) = (self.burst_speed(), [given, &self.critical].concat());
            if self.has_binding_times() {
                given.extend(spread(burst, 4.0 * burst, steps as usize / 2));
            }
            Paces::tangents(self.power, burst, steps, likely, &given)
        })
    }

    /// The least energy if waking were free, from the jobs' `ideal` speeds.
    pub(super) fn with_free_wakings(&self, windows: Windows<'_>, ideal: &[f64]) -> f64 {
        let power = self.power.idling_at(self.states.first().map_or(self.power.idle(), |state| state.power));
        let (mut running, mut rest) = (Sum::default(), Sum::from(self.span.end) + -self.span.start);
        for (&work, &speed) in windows.work.iter().zip(ideal) {
            let speed = power.running_speed(speed);
            running += work * power.energy_per_work(speed);
            rest += -work / speed;
        }
        let rounding = 1e-14 * (self.span.end - self.span.start);
        running.value() + power.idle() * (rest.value() - rounding).max(0.0)
    }
}
