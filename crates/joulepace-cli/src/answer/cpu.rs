//! The answer of `cpu`.

use joulepace::{OperatingPoint, Processor};
use serde::Serialize;

use super::{NEXT_TO_NOTHING, saving, to_json};
use crate::show::{self, Align, Table, counted};

/// One table of a power file.
pub struct CpuAnswer<'c> {
    pub name: &'c str,
    pub speed_unit: Option<&'c str>,
    pub processor: Processor,
}

#[derive(Serialize)]
struct Json<'j> {
    tables: Vec<JsonTable<'j>>,
}

#[derive(Serialize)]
struct JsonTable<'j> {
    name: &'j str,
    speed_unit: Option<&'j str>,
    idle_power: f64,
    critical_speed: f64,
    points: Vec<JsonPoint>,
}

#[derive(Serialize)]
struct JsonPoint {
    speed: f64,
    power: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    frequency: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    power_limit: Option<f64>,
    energy_per_work: f64,
    efficient: bool,
}

impl CpuAnswer<'_> {
    pub fn json(tables: &[Self]) -> String {
        to_json(&Json { tables: tables.iter().map(Self::json_table).collect() })
    }

    fn json_table(&self) -> JsonTable<'_> {
        let Self { name, speed_unit, processor } = self;
        let point = |point: &OperatingPoint| JsonPoint {
            speed: point.speed,
            power: point.power,
            frequency: point.frequency,
            power_limit: point.power_limit,
            energy_per_work: point.power / point.speed,
            efficient: processor.is_efficient(point),
        };
        JsonTable {
            name,
            speed_unit: *speed_unit,
            idle_power: processor.idle_power(),
            critical_speed: processor.critical_speed(),
            points: processor.points().iter().map(point).collect(),
        }
    }

    pub fn summary(&self) -> String {
        let Self { name, speed_unit, processor } = self;
        let right = ["frequency", "power limit", "speed", "power", "energy per work"]
            .map(|text| (text, Align::Right));
        let mut table = Table::new(&[&right[..], &[("", Align::Left)]].concat());
        for point in processor.points() {
            let remark = match processor.is_efficient(point) {
                false => "never worth using",
                true if point.speed == processor.critical_speed() => "critical speed",
                true => "",
            };
            let frequency = point.frequency.filter(|&hertz| hertz != point.speed);
            table.push([
                frequency.map(|hertz| show::with_prefix(hertz, "Hz")).unwrap_or_default(),
                point.power_limit.map(show::power).unwrap_or_default(),
                show::speed(point.speed, *speed_unit),
                show::power(point.power),
                show::energy(point.power / point.speed),
                remark.to_owned(),
            ]);
        }
        let efficient = processor.points().iter().filter(|point| processor.is_efficient(point)).count();
        format!(
            "{}: {}, {efficient} worth using; idle power {}; critical speed {}.\n\n{table}\n{}\n",
            show::name(name),
            counted(processor.points().len(), "operating point"),
            show::power(processor.idle_power()),
            show::speed(processor.critical_speed(), *speed_unit),
            self.headroom(),
        )
    }

    /// The most that any plan can save over racing: in the same time, so with the same idling.
    fn headroom(&self) -> String {
        let (points, idle) = (self.processor.points(), self.processor.idle_power());
        let above_idle = |point: &OperatingPoint| (point.power - idle).max(0.0) / point.speed;
        let top =
            self.processor.top_speed().and_then(|speed| self.processor.point(speed)).map_or(0.0, above_idle);
        match saving(points.iter().map(above_idle).fold(top, f64::min), top) {
            ..NEXT_TO_NOTHING => {
                "Running below top speed saves next to nothing on this processor.".to_owned()
            }
            share => format!(
                "Running below top speed saves at most {} of the energy above idle.",
                show::percent(share)
            ),
        }
    }
}
