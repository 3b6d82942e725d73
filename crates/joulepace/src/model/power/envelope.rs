//! The solvers' view of a power model: the lower convex envelope of its points and idling.

use super::{Form, Law, PowerModel};
use crate::numeric::{first_where, tick};

/// Stands in for speed 0 in energy per unit of work, which has only a limit there. Any lower, and a
/// quiet, wide radio's power would lose its digits to underflow.
const CRAWL: f64 = 1e-260;

impl PowerModel {
    /// The mean speed while busy, for work whose ideal speed is `speed`.
    #[inline]
    pub(crate) fn running_speed(&self, speed: f64) -> f64 {
        speed.max(self.floor).min(self.top)
    }

    /// The least mean power at a mean `speed`, which is at most the top speed.
    #[inline(always)]
    pub(crate) fn mean_power(&self, speed: f64) -> f64 {
        match &self.form {
            Form::Law(law) if speed >= self.floor => self.static_power + law.power(speed),
            Form::Law(law) => {
                let busy = speed / self.floor;
                (self.static_power + law.power(self.floor)) * busy + self.idle * (1.0 - busy)
            }
            Form::Table(table) => table.mean_power(speed),
        }
    }

    /// Turns each of `speeds` into its [`mean_power`](Self::mean_power). The usual law has a loop of its
    /// own, which works on vectors.
    #[inline]
    pub(crate) fn to_mean_powers(&self, speeds: &mut [f64]) {
        match self.form {
            Form::Law(Law::Power { coefficient, alpha: 3.0 }) if self.floor == 0.0 => {
                for speed in speeds {
                    *speed = self.static_power + coefficient * *speed * *speed * *speed;
                }
            }
            _ => speeds.iter_mut().for_each(|speed| *speed = self.mean_power(*speed)),
        }
    }

    /// Energy for a unit of work at a mean `speed`, any idling included. A speed that rounding has
    /// put above the top counts as the top.
    #[inline]
    pub(crate) fn energy_per_work(&self, speed: f64) -> f64 {
        let speed = speed.max(CRAWL).min(self.top);
        self.mean_power(speed) / speed
    }

    /// The slope of [`mean_power`](Self::mean_power): what one more unit of work costs in a
    /// stretch that runs at `speed`. At a corner, the slope below it.
    pub(crate) fn price(&self, speed: f64) -> f64 {
        let speed = speed.min(self.top);
        match &self.form {
            Form::Law(law) if speed > self.floor || self.floor == 0.0 => law.slope(speed),
            Form::Law(_) => (self.mean_power(self.floor) - self.idle) / self.floor,
            Form::Table(table) => table.slope(speed),
        }
    }

    /// The running speed at which a law's [`price`](Self::price) reaches `joules`. For a table, the floor.
    #[inline]
    pub(crate) fn speed_at_price(&self, joules: f64) -> f64 {
        match &self.form {
            Form::Law(law) => self.running_speed(law.speed_of_slope(joules)),
            Form::Table(_) => self.floor,
        }
    }

    /// The energy that one more second saves a stretch that runs at `speed`; negative below the
    /// critical speed.
    pub(crate) fn saving_per_second(&self, speed: f64) -> f64 {
        let speed = speed.min(self.top);
        if speed <= self.floor && self.floor > 0.0 {
            return -self.idle;
        }
        speed * self.price(speed) - self.mean_power(speed)
    }

    /// The power of running at speed 0, were that allowed. A table has none.
    pub(crate) fn resting_power(&self) -> Option<f64> {
        match &self.form {
            Form::Law(law) => Some(self.static_power + law.resting_power()),
            Form::Table(_) => None,
        }
    }

    /// The best speed when each second of running costs `stake` joules in place of the
    /// [resting power](Self::resting_power). Without one, the floor.
    #[inline]
    pub(crate) fn speed_at_stake(&self, stake: f64) -> f64 {
        match &self.form {
            Form::Law(law) => self.running_speed(law.cheapest_speed(stake - law.resting_power())),
            Form::Table(_) => self.floor,
        }
    }

    /// The most of `price * speed - power` over all that a core can do, idling included.
    pub(crate) fn surplus(&self, price: f64) -> f64 {
        // A tie goes to the slower point: the rounding of a high power would add up over a long window.
        match &self.form {
            Form::Law(law) => {
                let speed = self.speed_in_range(law.speed_of_slope(price));
                let power = self.static_power + law.power(speed);
                let gain = price * speed - power;
                if gain > tick(power, self.idle) - self.idle { gain } else { -self.idle }
            }
            Form::Table(table) => table.surplus(price),
        }
    }

    /// The slowest speed from `least` up at which a unit of work costs `joules`; else the top.
    pub(crate) fn speed_costing(&self, least: f64, joules: f64) -> f64 {
        first_where(least, self.top, |speed| self.energy_per_work(speed) >= joules)
    }

    /// The two points that make up a mean `speed`, slower first; `None` where one speed does.
    #[inline]
    pub(crate) fn mix(&self, speed: f64) -> Option<(f64, f64)> {
        let (slow, fast) = self.as_table()?.around(speed);
        (self.floor < speed && speed < fast.speed).then_some((slow.speed, fast.speed))
    }

    /// The slowest corner at `speed` or above, or else the last. A law has none.
    pub(crate) fn corner_from(&self, speed: f64) -> Option<f64> {
        Some(self.as_table()?.around(speed).1.speed)
    }

    /// The speeds at which the envelope has a corner.
    pub(crate) fn corner_speeds(&self) -> impl Iterator<Item = f64> {
        self.as_table().into_iter().flat_map(|table| &table.envelope[1..]).map(|point| point.speed)
    }
}
