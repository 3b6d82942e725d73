//! Simple ways to do what a plan does, without a whole comparison.

use crate::plan::Plan;
use crate::solve::{dealing, race};

impl Plan<'_> {
    /// The joules of running each job at top speed and idling in between, counted as for this plan.
    /// `None` if the processor has no top speed.
    pub fn racing_energy(&self) -> Option<f64> {
        self.processor().top_speed()?;
        race::energy(&self.problem, &dealing::racing_lanes(self.jobs(), &self.problem.machine))
    }
}
