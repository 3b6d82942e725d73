//! The frequencies that a governor picks among.
//!
//! A governor asks for a share of the top frequency, and the driver has only some. They are a table's
//! points, efficient or not. A law has no points, so it gets evenly spaced ones. Rungs rise strictly
//! in frequency, the last has share 1, and none has speed 0. With kinds, they are the frequencies that all
//! of their tables have.

use crate::compare::dial::Dial;
use crate::error::{Error, Result};
use crate::message;
use crate::message::option;
use crate::model::{Jobs, Machine};
use crate::numeric::between;

/// How many steps a law has from its least speed to its top.
const STEPS_OF_A_LAW: u32 = 100;

/// A request this near a rung, relatively, means that rung: sums of steps are rounded.
pub(super) const SAME_RUNG: f64 = 1e-9;

pub(super) struct Rung {
    /// Its frequency over the highest.
    pub(super) share: f64,
    pub(super) dial: Dial,
}

pub(super) struct Ladder(pub(super) Vec<Rung>);

impl Ladder {
    /// Speeds stand for frequencies unless every point has one.
    pub(super) fn of(machine: &Machine, jobs: &Jobs<'_>) -> Result<Self> {
        let model = &machine.power;
        let (least, top) = (model.speed_in_range(0.0), model.top());
        if top == f64::INFINITY {
            return Err(Error::invalid(message!(
                "the processor has no top speed; set ",
                option("max_speed")
            )));
        }
        let dials = if model.points().is_empty() {
            let speed = |step| between(least, top, f64::from(step) / f64::from(STEPS_OF_A_LAW));
            let speeds = (0..=STEPS_OF_A_LAW).map(speed).filter(|&speed| speed > 0.0);
            speeds.map(|speed| Dial::at(model, speed)).collect()
        } else {
            Dial::all(machine, jobs)
        };
        let hertz =
            |dial: &Dial| dial.common(|point| point.frequency).filter(|it| *it > 0.0 && it.is_finite());
        let frequencies: Option<Vec<f64>> = dials.iter().map(hertz).collect();
        let frequencies =
            frequencies.or_else(|| dials.iter().map(|dial| dial.common(|point| Some(point.speed))).collect());
        let mut rungs: Vec<_> =
            frequencies.into_iter().flatten().zip(dials).map(|(share, dial)| Rung { share, dial }).collect();
        // Of points with one frequency, the fastest stays.
        let speed = |rung: &Rung| rung.dial.points().map(|(_, point)| point.speed).sum::<f64>();
        rungs.sort_by(|a, b| a.share.total_cmp(&b.share).then(speed(b).total_cmp(&speed(a))));
        rungs.dedup_by_key(|rung| rung.share);
        let Some(highest) = rungs.last().map(|rung| rung.share) else {
            let cause = " have none in common; give each table a frequency column with the same values";
            return Err(Error::invalid(message!(
                "it sets a frequency, and the tables of ",
                option("kind"),
                cause
            )));
        };
        rungs.iter_mut().for_each(|rung| rung.share /= highest);
        Ok(Self(rungs))
    }

    pub(super) fn share(&self, rung: usize) -> f64 {
        self.0[rung].share
    }

    pub(super) fn top(&self) -> usize {
        self.0.len() - 1
    }

    /// The lowest rung at or above `share`, or else the top.
    pub(super) fn at_least(&self, share: f64) -> usize {
        self.0.partition_point(|rung| rung.share < share * (1.0 - SAME_RUNG)).min(self.top())
    }

    /// The highest rung at or below `share`, or else the lowest.
    pub(super) fn at_most(&self, share: f64) -> usize {
        self.0.partition_point(|rung| rung.share <= share * (1.0 + SAME_RUNG)).saturating_sub(1)
    }

    /// Of two that are as near, the lower.
    pub(super) fn nearest(&self, share: f64) -> usize {
        let (below, above) = (self.at_most(share), self.at_least(share));
        let middle = self.share(below).midpoint(self.share(above));
        if share <= middle * (1.0 + SAME_RUNG) { below } else { above }
    }
}
