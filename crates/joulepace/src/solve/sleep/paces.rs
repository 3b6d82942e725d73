//! What a unit of work costs for the seconds that it is given, as a convex chain of straight lines.
//!
//! For a table that is exact. A law is replaced by some of its tangents, which lie below it, so a least
//! energy that is worked out from them is a bound.

use std::collections::BTreeMap;

use crate::model::PowerModel;
use crate::numeric::between;

/// A table with more corners than this is treated as a law.
const MOST_CORNERS: usize = 64;

/// The seconds and the joules for a unit of work.
#[derive(Clone, Copy)]
pub(super) struct Pace {
    pub(super) seconds: f64,
    pub(super) joules: f64,
}

#[derive(Clone)]
pub(super) struct Paces {
    /// Fastest first.
    pub(super) corners: Vec<Pace>,
    /// What a second more costs after each corner. They rise, and the last holds for ever.
    pub(super) watts: Vec<f64>,
    /// The power of a core that is awake and has no job. At least the last of `watts`.
    pub(super) idle: f64,
}

impl Paces {
    /// Those of a table that is small enough to be taken as it is.
    pub(super) fn exact(power: &PowerModel) -> Option<Self> {
        let pace = |speed: f64| Pace { seconds: speed.recip(), joules: power.energy_per_work(speed) };
        let mut corners: Vec<Pace> = power.corner_speeds().take(MOST_CORNERS + 1).map(pace).collect();
        corners.reverse();
        corners.dedup_by_key(|corner| corner.seconds);
        let (idle, mut least) = (power.idle(), f64::NEG_INFINITY);
        let slopes = corners.windows(2).map(|pair| {
            least = least.max((pair[1].joules - pair[0].joules) / (pair[1].seconds - pair[0].seconds));
            least.min(idle)
        });
        let watts = slopes.chain([idle]).collect();
        (1..=MOST_CORNERS).contains(&corners.len()).then_some(Self { corners, watts, idle })
    }

    /// Tangents at `steps` speeds from the floor to `critical`, near each of the `likely` speeds above it, and
    /// at the `given` speeds. The error falls with the square of `steps`, and is about 0.1% at 24.
    pub(super) fn tangents(
        power: &PowerModel,
        critical: f64,
        steps: u32,
        likely: &[f64],
        given: &[f64],
    ) -> Self {
        let floor = power.floor();
        let mut speeds = spread_over(power, likely.iter().copied().filter(|&speed| speed > critical), steps);
        let fastest = speeds.iter().copied().fold(critical, f64::max).min(power.top());
        // These keep a plan from speeds that the other tangents make look cheap.
        let is_moderate = |&speed: &f64| power.energy_per_work(speed) < 1e4 * power.energy_per_work(fastest);
        speeds
            .extend([1.2, 2.0, 8.0, 64.0, 1e6].map(|times| times * fastest).into_iter().filter(is_moderate));
        let slow = (f64::from(steps) / 2.0 * (1.0 - floor / critical)).ceil().max(1.0);
        speeds.extend((0..=slow as u32).map(|step| between(floor, critical, f64::from(step) / slow)));
        speeds.extend(given.iter().chain(&[floor * (1.0 + 1e-12)]));
        speeds.iter_mut().for_each(|speed| *speed = power.running_speed(*speed));
        speeds.sort_by(f64::total_cmp);

        // A unit of work that takes t seconds costs at least price + watts × t.
        let mut lines: Vec<(f64, f64, f64)> = Vec::new();
        for speed in speeds {
            let price = power.price(speed);
            let watts = -power.surplus(price);
            if watts.is_finite() && lines.last().is_none_or(|last| watts < last.2 - 1e-9 * last.2.abs()) {
                lines.push((speed, price, watts));
            }
        }
        lines.reverse();
        let at = |(_, price, watts): (f64, f64, f64), seconds: f64| price + watts * seconds;
        let first = Pace { seconds: power.top().recip(), joules: at(lines[0], power.top().recip()) };
        let crossings = lines.windows(2).map(|pair| {
            let (fast, slow) = (pair[0], pair[1]);
            let seconds = ((fast.1 - slow.1) / (slow.2 - fast.2)).clamp(fast.0.recip(), slow.0.recip());
            Pace { seconds, joules: at(fast, seconds).min(at(slow, seconds)) }
        });
        let corners = [first].into_iter().chain(crossings).collect();
        Self { corners, watts: lines.iter().map(|line| line.2).collect(), idle: power.idle() }
    }

    /// The corner that work is best done at where a second is worth `watts`.
    pub(super) fn corner_at(&self, watts: f64) -> usize {
        self.watts.partition_point(|&own| own < watts).min(self.corners.len() - 1)
    }

    /// The most that a second of being awake can cost while a job is open.
    pub(super) fn crawling(&self) -> f64 {
        self.watts[self.watts.len() - 1]
    }

    /// The same for a core that idles at `watts`, which are at most those of [`crawling`](Self::crawling).
    pub(super) fn idling_at(&self, watts: f64) -> Self {
        let last = self.corner_at(watts);
        let slopes = self.watts[..last].iter().copied().chain([watts]).collect();
        Self { corners: self.corners[..=last].to_vec(), watts: slopes, idle: watts }
    }
}

/// One of `speeds` for each step of power that they reach. The steps widen until few enough are left.
fn spread_over(power: &PowerModel, speeds: impl Iterator<Item = f64>, steps: u32) -> Vec<f64> {
    let (mut kept, mut density): (Vec<f64>, _) = (speeds.collect(), f64::from(steps) / 3.0);
    kept.dedup();
    loop {
        let step_of = |speed: f64| (density * power.mean_power(speed.min(power.top())).ln()).floor() as i64;
        let by_step: BTreeMap<i64, f64> = kept.iter().map(|&speed| (step_of(speed), speed)).collect();
        (kept, density) = (by_step.into_values().collect(), density / 2.0);
        if kept.len() <= 6 * steps as usize {
            return kept;
        }
    }
}
