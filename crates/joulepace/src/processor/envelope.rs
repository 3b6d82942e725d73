//! The solvers' view of a processor: the lower convex envelope of its points and idling.

use super::{Model, Processor};

/// Stands in for speed 0 in energy per unit of work, which has only a limit there. Any lower, and a
/// quiet, wide radio's power would lose its digits to underflow.
const CRAWL: f64 = 1e-260;

impl Processor {
    /// The slowest speed worth running at. A lower mean speed is this one mixed with idling.
    #[inline]
    pub(crate) fn floor(&self) -> f64 {
        self.floor
    }

    /// The highest speed, which may be infinite.
    #[inline]
    pub(crate) fn top(&self) -> f64 {
        self.top
    }

    /// The mean speed while busy, for work whose ideal speed is `speed`.
    #[inline]
    pub(crate) fn running_speed(&self, speed: f64) -> f64 {
        speed.max(self.floor).min(self.top)
    }

    /// The least mean power at a mean `speed`, which is at most the top speed.
    #[inline(always)]
    pub(crate) fn mean_power(&self, speed: f64) -> f64 {
        match &self.model {
            Model::Law(law) if speed >= self.floor => self.static_power + law.power(speed),
            Model::Law(law) => {
                let busy = speed / self.floor;
                (self.static_power + law.power(self.floor)) * busy + self.idle_power * (1.0 - busy)
            }
            Model::Table { table, .. } => table.mean_power(speed),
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
        match &self.model {
            Model::Law(law) if speed > self.floor || self.floor == 0.0 => law.slope(speed),
            Model::Law(_) => (self.mean_power(self.floor) - self.idle_power) / self.floor,
            Model::Table { table, .. } => table.slope(speed),
        }
    }

    /// The energy that one more second saves a stretch that runs at `speed`; negative below the
    /// critical speed.
    pub(crate) fn saving_per_second(&self, speed: f64) -> f64 {
        let speed = speed.min(self.top);
        if speed <= self.floor && self.floor > 0.0 {
            return -self.idle_power;
        }
        speed * self.price(speed) - self.mean_power(speed)
    }

    /// The power of running at speed 0, were that allowed. A table has none.
    pub(crate) fn resting_power(&self) -> Option<f64> {
        match &self.model {
            Model::Law(law) => Some(self.static_power + law.resting_power()),
            Model::Table { .. } => None,
        }
    }

    /// The best speed when each second of running costs `stake` joules in place of the
    /// [resting power](Self::resting_power). Without one, the floor.
    #[inline]
    pub(crate) fn speed_at_stake(&self, stake: f64) -> f64 {
        match &self.model {
            Model::Law(law) => self.running_speed(law.cheapest_speed(stake - law.resting_power())),
            Model::Table { .. } => self.floor,
        }
    }

    /// The most of `price * speed - power` over all that a core can do, idling included.
    /// It goes by the real points, so a fault in the envelope cannot make a bound wrong.
    pub(crate) fn surplus(&self, price: f64) -> f64 {
        let idling = -self.idle_power;
        match &self.model {
            Model::Law(law) => {
                let speed = self.speed_in_range(law.speed_of_slope(price));
                idling.max(price * speed - self.static_power - law.power(speed))
            }
            Model::Table { table, .. } => {
                table.points.iter().map(|point| price * point.speed - point.power).fold(idling, f64::max)
            }
        }
    }

    /// The two points that make up a mean `speed`, slower first; `None` where one speed does.
    #[inline]
    pub(crate) fn mix(&self, speed: f64) -> Option<(f64, f64)> {
        let (slow, fast) = self.as_table()?.around(speed);
        (self.floor < speed && speed < fast.speed).then_some((slow.speed, fast.speed))
    }

    /// The speeds at which the envelope has a corner.
    pub(crate) fn corner_speeds(&self) -> impl Iterator<Item = f64> {
        self.as_table().into_iter().flat_map(|table| &table.envelope[1..]).map(|point| point.speed)
    }
}
