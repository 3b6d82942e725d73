//! The curve over the mean latency of jobs with stalls or kinds: a search for each point.

use super::tracer::{CurvePoint, Extent, Tracer};
use crate::error::Result;
use crate::numeric::spread;
use crate::solve::own_curves::{JobsInTurn, Target};

pub(super) struct InTurn<'a> {
    pub(super) line: JobsInTurn<'a>,
    pub(super) extent: Extent,
}

impl InTurn<'_> {
    fn point(&self, target: Target) -> Result<CurvePoint> {
        let timing = self.line.reaching(target)?;
        let lower_bound = self.line.lower_bound(&timing, timing.energy);
        Ok(CurvePoint { lower_bound, ..CurvePoint::new(timing.energy, timing.latency)? })
    }
}

impl Tracer for InTurn<'_> {
    fn at_budget(&self, joules: f64) -> Result<CurvePoint> {
        self.point(Target::Joules(joules))
    }

    fn at_time(&self, seconds: f64) -> Result<CurvePoint> {
        self.point(Target::Seconds(seconds))
    }

    /// An endless slow side stops at half the trace's length, and no nearer than tenfold to the other side. An
    /// endless fast side stops at a hundred times the other side's energy.
    fn points(&self, count: usize, budget: Option<f64>) -> Result<Vec<CurvePoint>> {
        let fast = budget.map(|joules| self.line.reaching(Target::Joules(joules))).transpose()?;
        let fast = fast.or_else(|| self.line.fastest());
        let near_end = fast.as_ref().map_or_else(|| self.line.stalled_latency(), |fast| fast.latency);
        let cut = (self.extent.length / 2.0).max(10.0 * near_end);
        let slow = self.at_time(if self.line.has_cheapest() { f64::INFINITY } else { cut })?;
        let most = fast.map_or(100.0 * slow.energy, |fast| fast.energy).max(slow.energy);
        let faster = spread(slow.energy, most, count).skip(1).map(|joules| self.at_budget(joules));
        [Ok(slow)].into_iter().chain(faster).collect()
    }
}
