//! The jobs of a horizon that stands for the steady state, and what is in doubt about it.

use super::seam::{DILUTION, Seam};
use super::task::{Excerpt, Recurring, unless_refused};
use crate::error::Result;
use crate::message;
use crate::message::{Message, option};
use crate::model::{Goal, Processor};
use crate::plan::plan;

/// The jobs in a horizon that nothing else sizes.
pub(super) const USUAL_JOBS: f64 = 100_000.0;
/// The error in the mean power that needs no mention, and the part of it that one cause may have.
pub(super) const ACCURACY: f64 = 1e-3;
pub(super) const CLOSE: f64 = 3e-4;

/// Finds the steady state of tasks under a latency limit.
pub(super) type Sizer = fn(&[Recurring], f64, &Processor) -> Result<Steady>;

pub(super) struct Steady {
    pub(super) excerpt: Excerpt,
    pub(super) horizon: f64,
    /// What each task's times were multiplied by; empty for true tasks.
    pub(super) factors: Vec<f64>,
    /// Whether it is the steady state under tighter latency limits too.
    pub(super) suits_any_latency: bool,
    /// The likely error of its mean power, as a share.
    pub(super) error: f64,
    pub(super) notes: Vec<Message>,
}

impl Steady {
    pub(super) fn cut(seam: &Seam, horizon: f64) -> Result<Self> {
        let suits_any_latency = seam.reach * DILUTION <= horizon * (1.0 + 1e-9);
        let mut notes = Vec::new();
        if seam.moves_cores {
            notes.push("each core's tasks are shifted in time together, so that the horizon starts where the core has no work waiting; that changes no energy".into());
        }
        let mut steady = Self {
            excerpt: seam.unroll(horizon)?,
            horizon,
            factors: Vec::new(),
            suits_any_latency,
            error: 0.0,
            notes,
        };
        if seam.is_rough() {
            steady
                .doubt(seam.reach / horizon, "jobs that cross the ends of the horizon are cut in proportion");
        }
        Ok(steady)
    }

    /// Tells of an `error` that may be too large.
    pub(super) fn doubt(&mut self, error: f64, cause: &str) {
        self.error += error;
        if error > ACCURACY {
            let size = match 100.0 * error {
                percent @ ..10.0 => format!("about {percent:.2}%"),
                percent @ ..100.0 => format!("about {percent:.0}%"),
                _ => "100% or more".into(),
            };
            let remedy = message!(option("duration"), " plans the true jobs of a given time");
            self.notes.push(message!("the mean power may be off by {size}, since {cause}; ", remedy));
        }
    }

    /// The least mean power; infinite if there is no plan.
    pub(super) fn power(&self, processor: &Processor) -> Result<f64> {
        let planned =
            unless_refused(plan(&self.excerpt.jobs, processor, &Goal::new().duration(self.horizon)))?;
        Ok(planned.map_or(f64::INFINITY, |plan| plan.average_power()))
    }
}
