//! One workload's time and power at any frequency, and how well its runs predict each other.

use super::grid::{Sample, anchors, way};
use super::machine::MachineCurve;

/// A workload whose power is within this share of a capped machine's is held by the same cap.
const AT_THE_CAP: f64 = 0.1;
/// A run that got this share of the clock that was asked for was not held back.
const FULL_CLOCK: f64 = 0.98;

pub(super) struct Predictor<'p> {
    /// At least two, by rising frequency.
    samples: &'p [Sample],
    curve: &'p MachineCurve<'p>,
    /// The clock from which a power cap holds the workload, or infinity.
    knee: f64,
}

impl<'p> Predictor<'p> {
    pub(super) fn new(samples: &'p [Sample], curve: &'p MachineCurve<'p>) -> Self {
        let (first, last) = (samples[0], samples[samples.len() - 1]);
        let is_at_cap = (last.power / curve.at(last.frequency) - 1.0).abs() <= AT_THE_CAP;
        let outran = |knee: f64| least_clock((first, last)) > knee.max(FULL_CLOCK * last.frequency);
        let knee = curve.capped_from.filter(|&knee| is_at_cap && first.frequency < knee && !outran(knee));
        Self { samples, curve, knee: knee.unwrap_or(f64::INFINITY) }
    }

    pub(super) fn is_throttled(&self) -> bool {
        self.knee.is_finite()
    }

    pub(super) fn at(&self, frequency: f64) -> Sample {
        self.through(anchors(self.samples, frequency), frequency)
    }

    /// The length of a cycle at each clock that is asked for, as far as these two runs tell.
    fn cycle(&self, runs @ (low, _): (Sample, Sample)) -> impl Fn(f64) -> f64 + Copy {
        let ceiling = if low.frequency < self.knee { self.knee.max(least_clock(runs)) } else { self.knee };
        move |frequency| 1.0 / frequency.min(ceiling)
    }

    fn through(&self, anchors @ (low, high): (Sample, Sample), frequency: f64) -> Sample {
        let cycle = self.cycle(anchors);
        let mut time = low.time + (high.time - low.time) * way(anchors, frequency, cycle);
        if let Some(end) =
            (frequency < low.frequency).then_some(low).or((frequency > high.frequency).then_some(high))
        {
            // Beyond the runs, noise must not take time outside what all stall and no stall would give.
            let unstalled = end.time * cycle(frequency) / cycle(end.frequency);
            time = time.max(end.time.min(unstalled)).min(end.time.max(unstalled));
        }
        Sample { frequency, time, power: self.curve.power(anchors, frequency) }
    }

    pub(super) fn stall_share(&self, top: f64) -> f64 {
        let cycle = self.cycle((self.samples[0], self.samples[self.samples.len() - 1]));
        let time = trend(self.samples, cycle);
        if time(0.0) <= 0.0 { 0.0 } else { time(0.0) / time(cycle(top)).max(time(0.0)) }
    }

    /// The median and the worst error in energy of each inner run, predicted from its neighbours.
    pub(super) fn leave_one_out(&self) -> Option<(f64, f64)> {
        let error = |&[low, run, high]: &[Sample; 3]| {
            let guess = self.through((low, high), run.frequency);
            (guess.time / run.time * (guess.power / run.power) - 1.0).abs()
        };
        let mut errors: Vec<f64> = self.samples.array_windows().map(error).collect();
        errors.sort_by(f64::total_cmp);
        let worst = *errors.last()?;
        Some((errors[errors.len() / 2].midpoint(errors[(errors.len() - 1) / 2]), worst))
    }
}

/// The least clock that the higher run really had, since time falls no faster than 1 / f.
fn least_clock((low, high): (Sample, Sample)) -> f64 {
    low.frequency * (low.time / high.time)
}

/// The share by which time grows from the lowest frequency to the highest, on the trend of all runs.
pub(super) fn growth(samples: &[Sample]) -> f64 {
    let time = trend(samples, f64::recip);
    time(1.0 / samples[samples.len() - 1].frequency) / time(1.0 / samples[0].frequency) - 1.0
}

/// Time as a straight line over the length of a cycle, with the least squared relative errors.
fn trend(samples: &[Sample], cycle: impl Fn(f64) -> f64) -> impl Fn(f64) -> f64 {
    let mean = |term: &dyn Fn(f64, f64) -> f64| {
        let weight = |it: &Sample| (samples[0].time / it.time).powi(2);
        let sum: f64 = samples.iter().map(|it| weight(it) * term(cycle(it.frequency), it.time)).sum();
        sum / samples.iter().map(weight).sum::<f64>()
    };
    let (mean_cycle, mean_time) = (mean(&|cycle, _| cycle), mean(&|_, time| time));
    let slope = mean(&|cycle, time| (cycle - mean_cycle) * (time - mean_time))
        / mean(&|cycle, _| (cycle - mean_cycle).powi(2));
    move |cycle| mean_time + slope * (cycle - mean_cycle)
}
