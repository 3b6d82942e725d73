//! The shape of a machine's power over frequency: the mean of some tables, made to rise.

use super::grid::{Frequencies, Sample, anchors};

pub(super) struct MachineCurve<'g> {
    grid: &'g Frequencies,
    /// At each frequency of the grid. It never falls.
    powers: Vec<f64>,
    pub(super) is_generic: bool,
    /// Where a plateau at the top starts.
    pub(super) capped_from: Option<f64>,
}

impl<'g> MachineCurve<'g> {
    /// The generic shape fills the gaps of the fullest table, and that one the gaps of the others.
    pub(super) fn new<'s>(grid: &'g Frequencies, tables: impl Iterator<Item = &'s [Sample]> + Clone) -> Self {
        let top = grid[grid.len() - 1];
        let powers = grid.iter().map(|frequency| generic(frequency / top)).collect();
        let generic = Self { grid, powers, is_generic: true, capped_from: None };
        let Some(fullest) = tables.clone().max_by_key(|table| table.len()) else { return generic };
        let mut curve = generic.mean_of([fullest].into_iter()).mean_of(tables);
        curve.capped_from = curve.plateau(fullest);
        curve
    }

    fn mean_of<'s>(&self, tables: impl Iterator<Item = &'s [Sample]> + Clone) -> Self {
        let count = tables.clone().count() as f64;
        let mean = |&frequency: &f64| {
            let powers = tables.clone().map(|table| self.power(anchors(table, frequency), frequency));
            powers.sum::<f64>() / count
        };
        Self { powers: rising(self.grid.iter().map(mean)), is_generic: false, ..*self }
    }

    pub(super) fn at(&self, frequency: f64) -> f64 {
        self.powers[self.grid.place(frequency)]
    }

    /// The power at `frequency`, on this curve shifted and stretched to pass through both anchors.
    ///
    /// The stretch is the anchors' rise over the curve's. Where the curve hardly rises, that is noise over
    /// noise, and gives way to the plain ratio of the workload's power to the curve's.
    pub(super) fn power(&self, (low, high): (Sample, Sample), frequency: f64) -> f64 {
        /// A rise of this share stands clear of a power meter's noise.
        const CLEAR: f64 = 0.1;
        /// The least and most stretch beyond the anchors, as multiples of the ratio.
        const BOUNDS: (f64, f64) = (0.25, 2.0);

        if frequency == low.frequency {
            return low.power;
        }
        let (from, here, to) = (self.at(low.frequency), self.at(frequency), self.at(high.frequency));
        let over = |above: f64, below: f64| if below > 0.0 { above / below } else { 0.0 };
        let rise = high.power - low.power;
        let (stretch, ratio) = (over(rise, to - from), over(high.power, to));
        let trust = over(to - from, CLEAR * to).min(1.0).powi(2);
        let tempered = |stretch: f64| trust * stretch + (1.0 - trust) * ratio;
        let beyond = tempered(stretch.max(BOUNDS.0 * ratio).min(BOUNDS.1 * ratio));
        if frequency < low.frequency {
            // Frequency times the square of voltage falls no faster than the cube of frequency.
            (low.power + beyond * (here - from)).max(low.power * (frequency / low.frequency).powi(3))
        } else if frequency > high.frequency {
            high.power + beyond * (here - to)
        } else {
            // What the curve does not explain of the rise is spread evenly over frequency.
            let followed = tempered(stretch).max(stretch.min(0.0)).min(stretch.max(0.0));
            let along = (frequency - low.frequency) / (high.frequency - low.frequency);
            low.power + followed * (here - from) + (rise - followed * (to - from)) * along
        }
    }

    /// A chip's power rises with its clock even at one voltage. Where it stops doing so after a clear
    /// rise, the clock that was asked for is not the one that ran.
    fn plateau(&self, measured: &[Sample]) -> Option<f64> {
        /// A plateau rises by less than this share, which is the noise of a power meter.
        const FLAT: f64 = 0.02;
        /// Its least width, as a share of the frequency.
        const WIDE: f64 = 0.05;

        let top = measured[measured.len() - 1].frequency;
        let start = measured.partition_point(|it| self.at(it.frequency) < (1.0 - FLAT) * self.at(top));
        let knee = measured.get(start)?.frequency;
        let slope = |from: f64, to: f64| (self.at(to) - self.at(from)) / (to - from);
        let is_wide = start > 0 && start + 1 < measured.len() && top >= (1.0 + WIDE) * knee;
        let is_bent = || slope(knee, top) < slope(measured[0].frequency, knee) / 3.0;
        (is_wide && is_bent()).then_some(knee)
    }
}

/// Frequency times the square of a voltage that stays near 70% of its highest until the upper clocks.
fn generic(share_of_top: f64) -> f64 {
    share_of_top * (0.7 + 0.3 * share_of_top.powi(3)).powi(2)
}

/// The nearest values that never fall, by pooling neighbours that do (isotonic regression).
fn rising(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut pools: Vec<(f64, usize)> = Vec::new();
    for value in values {
        let (mut mean, mut count) = (value, 1);
        while let Some((before, more)) = pools.pop_if(|(before, _)| *before > mean) {
            count += more;
            mean += (before - mean) * more as f64 / count as f64;
        }
        pools.push((mean, count));
    }
    pools.into_iter().flat_map(|(mean, count)| std::iter::repeat_n(mean, count)).collect()
}
