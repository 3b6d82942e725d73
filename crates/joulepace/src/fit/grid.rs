//! The frequencies of a fit, and the runs at each.

use std::ops::Deref;

/// Frequencies this close, relatively, are one: they differ by the rounding of a change of unit.
const SAME_FREQUENCY: f64 = 1e-9;

#[derive(Clone, Copy, Debug)]
pub(super) struct Sample {
    pub(super) frequency: f64,
    pub(super) time: f64,
    pub(super) power: f64,
}

/// Distinct frequencies, rising.
#[derive(Clone)]
pub(super) struct Frequencies(Vec<f64>);

impl Deref for Frequencies {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        &self.0
    }
}

impl Frequencies {
    pub(super) fn new<'s>(samples: impl Iterator<Item = &'s Sample>) -> Self {
        Self::of(samples.map(|sample| sample.frequency).collect())
    }

    pub(super) fn with(&self, samples: &[Sample]) -> Self {
        Self::of(self.iter().copied().chain(samples.iter().map(|sample| sample.frequency)).collect())
    }

    fn of(mut frequencies: Vec<f64>) -> Self {
        frequencies.sort_by(f64::total_cmp);
        frequencies.dedup_by(|next, kept| *next <= *kept * (1.0 + SAME_FREQUENCY));
        Self(frequencies)
    }

    /// The place of a frequency that the grid was made from.
    pub(super) fn place(&self, frequency: f64) -> usize {
        self.partition_point(|&it| it <= frequency) - 1
    }

    /// One sample for each frequency, rising, with the mean time and the mean energy of those there.
    pub(super) fn averaged(&self, mut samples: Vec<Sample>) -> Vec<Sample> {
        samples.iter_mut().for_each(|sample| sample.frequency = self[self.place(sample.frequency)]);
        samples.sort_by(|a, b| a.frequency.total_cmp(&b.frequency));
        let mean = |repeats: &[Sample]| {
            let seconds: f64 = repeats.iter().map(|it| it.time).sum();
            let power = repeats.iter().map(|it| it.power * (it.time / seconds)).sum();
            Sample { time: seconds / repeats.len() as f64, power, ..repeats[0] }
        };
        samples.chunk_by(|a, b| a.frequency == b.frequency).map(mean).collect()
    }
}

/// The two of `samples` to predict `frequency` from, the lower first; the same twice if it was measured.
///
/// Beyond the samples they are the last one and one well apart from it, since the noise of two near
/// runs would swamp their slope.
pub(super) fn anchors(samples: &[Sample], frequency: f64) -> (Sample, Sample) {
    const APART: f64 = 1.25;

    let (last, first_from) =
        (samples.len() - 1, |it| samples.partition_point(|sample| sample.frequency < it));
    let (low, high) = match first_from(frequency) {
        next if next > last => (first_from(samples[last].frequency / APART).saturating_sub(1), last),
        next if samples[next].frequency == frequency => (next, next),
        0 => (0, first_from(samples[0].frequency * APART).min(last)),
        next => (next - 1, next),
    };
    (samples[low], samples[high])
}

/// How far `frequency` is on the way from one anchor to the other, on the scale of a monotone `shape`,
/// or on that of frequency where the shape is flat.
pub(super) fn way((low, high): (Sample, Sample), frequency: f64, shape: impl Fn(f64) -> f64) -> f64 {
    let (from, to) = (shape(low.frequency), shape(high.frequency));
    match (to - from).abs() > SAME_FREQUENCY * to.abs() {
        true => (shape(frequency) - from) / (to - from),
        false if frequency == low.frequency => 0.0,
        false => (frequency - low.frequency) / (high.frequency - low.frequency),
    }
}
