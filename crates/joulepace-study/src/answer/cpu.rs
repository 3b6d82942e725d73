//! The answer of `cpu`.

use std::collections::HashMap;

use joulepace::OperatingPoint;
use joulepace_io::Repeats;
use serde::Serialize;

use super::{NEXT_TO_NOTHING, saving, to_json};
use crate::hardware::Hardware;
use crate::show::{self, Align, TextTable, counted};

/// One table of a power file.
pub struct CpuAnswer<'c> {
    pub name: &'c str,
    pub hardware: Hardware,
    /// The runs that its points are the mean of.
    pub repeats: &'c [Repeats],
}

impl CpuAnswer<'_> {
    pub fn json(tables: &[Self]) -> String {
        to_json(&object! { tables: tables.iter().map(Self::json_table).collect::<Vec<_>>() })
    }

    fn json_table(&self) -> impl Serialize {
        let Self { name, hardware: Hardware { processor, speed_unit, .. }, repeats } = self;
        let repeats_of = finder(repeats);
        let point = |point: &OperatingPoint| {
            let repeats = repeats_of(point);
            object! {
                speed: point.speed,
                power: point.power,
                frequency ? point.frequency,
                power_limit ? point.power_limit,
                energy_per_work: point.power / point.speed,
                efficient: processor.is_efficient(point),
                runs ? repeats.map(|it| it.runs),
                time_spread ? repeats.map(|it| it.time_spread),
                power_spread ? repeats.map(|it| it.power_spread),
                energy_spread ? repeats.map(|it| it.energy_spread),
            }
        };
        object! {
            name: name,
            speed_unit: speed_unit.as_deref(),
            idle_power: processor.idle_power(),
            critical_speed: processor.critical_speed(),
            points: processor.points().iter().map(point).collect::<Vec<_>>(),
        }
    }

    pub fn summary(&self) -> String {
        let Self { name, hardware: Hardware { processor, speed_unit, .. }, repeats } = self;
        let repeats_of = finder(repeats);
        let right = [
            "frequency",
            "power limit",
            "speed",
            "power",
            "energy per work",
            "runs",
            "time spread",
            "energy spread",
        ]
        .map(|text| (text, Align::Right));
        let mut table = TextTable::new(&[&right[..], &[("", Align::Left)]].concat());
        for point in processor.points() {
            let remark = match processor.is_efficient(point) {
                false => "never worth using",
                true if point.speed == processor.critical_speed() => "critical speed",
                true => "",
            };
            let frequency = point.frequency.filter(|&hertz| hertz != point.speed);
            let repeats = repeats_of(point);
            table.push([
                frequency.map(|hertz| show::with_prefix(hertz, "Hz")).unwrap_or_default(),
                point.power_limit.map(show::power).unwrap_or_default(),
                show::speed(point.speed, speed_unit.as_deref()),
                show::power(point.power),
                show::energy(point.power / point.speed),
                repeats.map(|it| show::count(it.runs)).unwrap_or_default(),
                repeats.map(|it| show::percent(it.time_spread)).unwrap_or_default(),
                repeats.map(|it| show::percent(it.energy_spread)).unwrap_or_default(),
                remark.to_owned(),
            ]);
        }
        let efficient = processor.points().iter().filter(|point| processor.is_efficient(point)).count();
        format!(
            "{}: {}, {efficient} worth using; idle power {}; critical speed {}.\n\n{table}\n{}\n",
            show::name(name),
            counted(processor.points().len(), "operating point"),
            show::power(processor.idle_power()),
            show::speed(processor.critical_speed(), speed_unit.as_deref()),
            self.headroom(),
        )
    }

    /// The most that any plan can save over racing: in the same time, so with the same idling.
    fn headroom(&self) -> String {
        let processor = &self.hardware.processor;
        let (points, idle) = (processor.points(), processor.idle_power());
        let above_idle = |point: &OperatingPoint| (point.power - idle).max(0.0) / point.speed;
        let top = processor.top_speed().and_then(|speed| processor.point(speed)).map_or(0.0, above_idle);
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

/// Finds a point's repeats by its setting, since options may have changed its power.
fn finder(repeats: &[Repeats]) -> impl Fn(&OperatingPoint) -> Option<Repeats> {
    let setting =
        |point: &OperatingPoint| [point.frequency, point.power_limit].map(|it| it.map(f64::to_bits));
    let by_setting: HashMap<_, _> = repeats.iter().map(|it| (setting(&it.point), *it)).collect();
    move |point| by_setting.get(&setting(point)).copied()
}
