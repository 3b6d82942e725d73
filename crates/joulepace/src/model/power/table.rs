//! Measured operating points, and their lower convex envelope.

use crate::error::{Error, Result};
use crate::message;
use crate::message::option;
use crate::numeric::tick;

/// One speed that a processor can run at, and the power it draws there.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct OperatingPoint {
    /// Work per second.
    pub speed: f64,
    /// Watts, in all, while running at this point.
    pub power: f64,
    /// The clock frequency that selects this point, in hertz.
    pub frequency: Option<f64>,
    /// The power limit that selects this point, in watts.
    pub power_limit: Option<f64>,
}

impl OperatingPoint {
    /// A point that draws `power` watts at `speed`.
    pub fn new(speed: f64, power: f64) -> Self {
        Self { speed, power, frequency: None, power_limit: None }
    }

    /// Notes the clock frequency that selects this point.
    #[must_use]
    pub fn with_frequency(self, hertz: f64) -> Self {
        Self { frequency: Some(hertz), ..self }
    }

    /// Notes the power limit that selects this point.
    #[must_use]
    pub fn with_power_limit(self, watts: f64) -> Self {
        Self { power_limit: Some(watts), ..self }
    }
}

impl From<(f64, f64)> for OperatingPoint {
    fn from((speed, power): (f64, f64)) -> Self {
        Self::new(speed, power)
    }
}

/// A speed names a point when it is this close, relatively: enough for a copy to ten digits.
const SAME_POINT: f64 = 1e-9;

/// Refuses unusable points and sorts the others by speed, then power.
pub(in crate::model) fn validated(mut points: Vec<OperatingPoint>) -> Result<Vec<OperatingPoint>> {
    if points.is_empty() {
        return Err(Error::invalid("the power table is empty; give at least one operating point"));
    }
    for &OperatingPoint { speed, power, .. } in &points {
        if !(speed > 0.0 && speed.is_finite() && power >= 0.0 && power.is_finite()) {
            return Err(Error::invalid(message!(
                "an operating point has speed {speed} and power {power}; speed must be above 0 and \
                 power at least 0 (the power at speed 0 is ",
                option("idle_power"),
                ")"
            )));
        }
    }
    points.sort_by(|a, b| a.speed.total_cmp(&b.speed).then(a.power.total_cmp(&b.power)));
    Ok(points)
}

/// The points that a plan may use, and those that it does.
#[derive(Clone, Debug)]
pub(super) struct Table {
    pub(super) points: Vec<OperatingPoint>,
    /// The lower convex envelope of the points and idling, which comes first as speed 0.
    pub(super) envelope: Vec<OperatingPoint>,
    /// From each point of the envelope to the next. They never fall.
    slopes: Vec<f64>,
}

impl Table {
    pub(super) fn new(points: Vec<OperatingPoint>, idle_power: f64) -> Self {
        let mut envelope = vec![OperatingPoint::new(0.0, idle_power)];
        for &point in &points {
            if envelope[envelope.len() - 1].speed == point.speed {
                continue;
            }
            while let [.., before, last] = &envelope[..]
                && slope(before, last) > slope(last, &point)
            {
                envelope.pop();
            }
            envelope.push(point);
        }
        let slopes = envelope.windows(2).map(|pair| slope(&pair[0], &pair[1])).collect();
        Self { points, envelope, slopes }
    }

    /// The neighbours on the envelope with `slow.speed < speed <= fast.speed`, or the last two.
    #[inline]
    pub(super) fn around(&self, speed: f64) -> (&OperatingPoint, &OperatingPoint) {
        let inner = &self.envelope[1..self.envelope.len() - 1];
        let slow = inner.partition_point(|point| point.speed < speed);
        (&self.envelope[slow], &self.envelope[slow + 1])
    }

    #[inline]
    pub(super) fn mean_power(&self, speed: f64) -> f64 {
        let (slow, fast) = self.around(speed);
        let fast_share = (speed - slow.speed) / (fast.speed - slow.speed);
        slow.power * (1.0 - fast_share) + fast.power * fast_share
    }

    pub(super) fn slope(&self, speed: f64) -> f64 {
        let (slow, fast) = self.around(speed);
        slope(slow, fast)
    }

    /// The most of `price * speed - power`, at the slowest point that has it but for rounding.
    pub(super) fn surplus(&self, price: f64) -> f64 {
        let gain = |point: &OperatingPoint| match point.speed {
            0.0 => -point.power,
            speed => price * speed - point.power,
        };
        let peak = self.slopes.partition_point(|&slope| slope < price);
        let (most, power) = (gain(&self.envelope[peak]), self.envelope[peak].power);
        let is_less = |point: &OperatingPoint| most > gain(point) + tick(power, gain(point));
        gain(&self.envelope[self.envelope[..peak].partition_point(is_less)])
    }

    /// The fastest of the points with the least energy per unit of work.
    pub(super) fn critical_speed(&self) -> f64 {
        let cost = |point: &OperatingPoint| point.power / point.speed;
        let best = self.envelope[1..].iter().rev().min_by(|a, b| cost(a).total_cmp(&cost(b)));
        best.map_or(0.0, |point| point.speed)
    }

    /// The point nearest to `speed`, if it is near enough; of twins, the one that draws less.
    #[inline]
    pub(super) fn point(&self, speed: f64) -> Option<&OperatingPoint> {
        let first = self.points.partition_point(|point| point.speed < speed * (1.0 - SAME_POINT));
        // A replay asks for each piece, and nearly always for a point's very speed.
        let exact = self.points.get(first).filter(|point| point.speed == speed);
        exact.or_else(|| self.nearest_from(first, speed))
    }

    #[cold]
    fn nearest_from(&self, first: usize, speed: f64) -> Option<&OperatingPoint> {
        self.points[first..]
            .iter()
            .take_while(|point| point.speed <= speed * (1.0 + SAME_POINT))
            .min_by(|a, b| (a.speed - speed).abs().total_cmp(&(b.speed - speed).abs()))
    }
}

fn slope(slow: &OperatingPoint, fast: &OperatingPoint) -> f64 {
    (fast.power - slow.power) / (fast.speed - slow.speed)
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;

    #[test]
    fn the_surplus_is_the_most_that_any_point_gains() {
        for seed in 0..300 {
            let mut rng = Rng::with_seed(seed);
            let (count, bend, noise) = (rng.u32(1..200), rng.u32(..2), rng.u32(..2));
            let mut point = |step: u32| {
                let speed = 0.1 * f64::from(step);
                let off_the_line = f64::from(bend) * speed * speed + f64::from(noise) * rng.f64();
                OperatingPoint::new(speed, 0.3 + 1.7 * speed + off_the_line)
            };
            let table = Table::new((1..=count).map(&mut point).collect(), 0.3);
            for price in table.slopes.iter().copied().chain([-1.0, 0.0, 1.7, 50.0 * rng.f64()]) {
                let gains = table.points.iter().map(|point| price * point.speed - point.power);
                let most = gains.fold(-0.3, f64::max);
                assert!((table.surplus(price) - most).abs() <= tick(most, 1e3), "seed {seed}");
            }
        }
    }
}
