//! What a speed costs on one core.

mod envelope;
mod law;
pub(crate) mod stalling;
mod table;

use std::sync::Arc;

use crate::error::{Error, Result};
use crate::message;
use crate::message::option;
pub(super) use law::Law;
pub use table::OperatingPoint;
use table::Table;
pub(super) use table::validated;

/// Running power, as a function or as points.
#[derive(Clone, Debug)]
pub(super) enum Form<Points> {
    Law(Law),
    Table(Arc<Points>),
}

/// A power model as the user gives it. All figures are those of one node.
#[derive(Clone, Debug)]
pub(super) struct Settings {
    pub(super) form: Form<Vec<OperatingPoint>>,
    pub(super) static_power: f64,
    pub(super) idle_power: Option<f64>,
    pub(super) min_speed: f64,
    pub(super) max_speed: f64,
    pub(super) nodes: f64,
}

/// What follows from the [`Settings`].
#[derive(Clone, Debug)]
pub(crate) struct PowerModel {
    form: Form<Table>,
    /// Added to a law. A table's points include it.
    static_power: f64,
    idle: f64,
    min_speed: f64,
    floor: f64,
    critical: f64,
    top: f64,
}

impl Settings {
    pub(super) fn model(&self) -> Result<PowerModel> {
        let Self { min_speed: min, max_speed: max, nodes, .. } = *self;
        let (added, idle) = (self.static_power * nodes, self.idle_power.map(|watts| watts * nodes));
        match &self.form {
            Form::Law(law) => {
                let top = max.min(law.top_speed());
                if min > top {
                    let cause = format!(" is {min}, above the top speed of {top}; lower it");
                    return Err(Error::invalid(message!(option("min_speed"), cause)));
                }
                let law = law.pooled(nodes);
                let idle = idle.unwrap_or(added + law.power(0.0));
                Ok(PowerModel::of_law(law, added, idle, min * nodes, top * nodes))
            }
            Form::Table(given) => {
                let allowed = given.iter().filter(|point| (min..=max).contains(&point.speed));
                let pooled = |&point: &OperatingPoint| OperatingPoint {
                    speed: point.speed * nodes,
                    power: point.power * nodes + added,
                    ..point
                };
                PowerModel::of_points(allowed.map(pooled).collect(), idle.unwrap_or(added)).ok_or_else(|| {
                    let (least, most) = (given[0].speed, given[given.len() - 1].speed);
                    let cause =
                        format!(" leave no operating point; the table's speeds go from {least} to {most}");
                    Error::invalid(message!(option("min_speed"), " and ", option("max_speed"), cause))
                })
            }
        }
    }
}

impl PowerModel {
    fn of_law(law: Law, static_power: f64, idle: f64, min_speed: f64, top: f64) -> Self {
        let floor = law.cheapest_speed(static_power - idle).clamp(min_speed, top);
        let critical = law.cheapest_speed(static_power).clamp(floor, top);
        Self { form: Form::Law(law), static_power, idle, min_speed, floor, critical, top }
    }

    fn of_points(points: Vec<OperatingPoint>, idle: f64) -> Option<Self> {
        let (min_speed, top) = (points.first()?.speed, points.last()?.speed);
        let table = Table::new(points, idle);
        let (floor, critical) = (table.envelope[1].speed, table.critical_speed());
        let form = Form::Table(Arc::new(table));
        Some(Self { form, static_power: 0.0, idle, min_speed, floor, critical, top })
    }

    /// Speed 1 alone, for no power.
    pub(super) fn unit() -> Self {
        Self::of_points(vec![OperatingPoint::new(1.0, 0.0)], 0.0).expect("there is a point")
    }

    /// The same speeds, for a core that draws `idle` watts between jobs.
    pub(crate) fn idling_at(&self, idle: f64) -> Self {
        match &self.form {
            Form::Law(law) => Self::of_law(law.clone(), self.static_power, idle, self.min_speed, self.top),
            Form::Table(table) => Self::of_points(table.points.clone(), idle).expect("a table has a point"),
        }
    }

    /// The same model with no speed but `speed`, which it must have.
    pub(crate) fn only_at(&self, speed: f64) -> Self {
        let only_point = self.point(speed).and_then(|&point| Self::of_points(vec![point], self.idle));
        let narrowed = Self { min_speed: speed, floor: speed, critical: speed, top: speed, ..self.clone() };
        only_point.unwrap_or(narrowed)
    }

    /// The power while running at `speed`, or `None` if it cannot run at that speed.
    #[inline]
    pub(crate) fn at(&self, speed: f64) -> Option<f64> {
        // Lets a limit through that was copied to ten digits, as a table's points are.
        let in_range = self.min_speed * (1.0 - 1e-9) <= speed && speed <= self.top * (1.0 + 1e-9);
        match &self.form {
            Form::Law(law) => in_range.then(|| self.static_power + law.power(speed.min(law.top_speed()))),
            Form::Table(table) => table.point(speed).map(|point| point.power),
        }
    }

    #[inline]
    pub(crate) fn idle(&self) -> f64 {
        self.idle
    }

    /// The slowest speed worth running at. A lower mean speed is this one mixed with idling.
    #[inline]
    pub(crate) fn floor(&self) -> f64 {
        self.floor
    }

    /// The speed with the least energy per unit of work.
    pub(crate) fn critical(&self) -> f64 {
        self.critical
    }

    /// The highest speed, which may be infinite.
    #[inline]
    pub(crate) fn top(&self) -> f64 {
        self.top
    }

    pub(crate) fn top_speed(&self) -> Option<f64> {
        self.top.is_finite().then_some(self.top)
    }

    /// The nearest speed from the least to the top.
    pub(crate) fn speed_in_range(&self, speed: f64) -> f64 {
        speed.max(self.min_speed).min(self.top)
    }

    /// A table's points, slowest first. A law has none.
    pub(crate) fn points(&self) -> &[OperatingPoint] {
        self.as_table().map_or(&[], |table| &table.points)
    }

    pub(super) fn point(&self, speed: f64) -> Option<&OperatingPoint> {
        self.as_table()?.point(speed)
    }

    /// What is set to run at `speed`. Kinds of job differ in speed at one setting.
    pub(crate) fn setting(&self, speed: f64) -> f64 {
        self.point(speed).and_then(|point| point.frequency.or(point.power_limit)).unwrap_or(speed)
    }

    pub(super) fn is_on_envelope(&self, point: &OperatingPoint) -> bool {
        self.as_table().is_some_and(|table| table.around(point.speed).1 == point)
    }

    fn as_table(&self) -> Option<&Table> {
        match &self.form {
            Form::Table(table) => Some(table),
            Form::Law(_) => None,
        }
    }
}
