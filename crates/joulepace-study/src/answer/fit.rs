//! The answer of `fit`.

use joulepace::{FittedPoint, FittedTable};

use super::{saving, to_json};
use crate::fit::Fitting;
use crate::show::{self, Align, TextTable};

pub struct FitAnswer<'f> {
    pub fitting: &'f Fitting,
}

impl FitAnswer<'_> {
    pub fn json(&self) -> String {
        let point = |point: &FittedPoint| {
            object! {
                frequency: point.frequency,
                speed: point.speed,
                power: point.power,
                time: 1.0 / point.speed,
                energy: energy(point),
                measured: point.measured,
                extrapolated: point.extrapolated,
            }
        };
        let table = |table: &FittedTable| {
            object! {
                name: table.name.clone(),
                stall_share: table.stall_share,
                leave_one_out: table.leave_one_out.map(|(median, worst)| object! { median: median, worst: worst }),
                points: table.points.iter().map(point).collect::<Vec<_>>(),
            }
        };
        let Fitting { tables, idle_power, .. } = self.fitting;
        to_json(&object! { tables: tables.iter().map(table).collect::<Vec<_>>(), idle_power: idle_power })
    }

    pub fn summary(&self) -> String {
        self.fitting.tables.iter().map(summary).collect::<Vec<_>>().join("\n")
    }
}

fn energy(point: &FittedPoint) -> f64 {
    point.power / point.speed
}

fn summary(table: &FittedTable) -> String {
    let hertz = |point: &FittedPoint| show::with_prefix(point.frequency, "Hz");
    let right = ["frequency", "time", "power", "energy"].map(|text| (text, Align::Right));
    let mut rows = TextTable::new(&[&right[..], &[("", Align::Left)]].concat());
    for point in &table.points {
        let origin = match (point.measured, point.extrapolated) {
            (true, _) => "measured",
            (_, true) => "extrapolated",
            _ => "",
        };
        let time = show::duration(1.0 / point.speed);
        rows.push([
            hertz(point),
            time,
            show::power(point.power),
            show::energy(energy(point)),
            origin.to_owned(),
        ]);
    }
    let top = &table.points[table.points.len() - 1];
    let best = table.points.iter().fold(top, |best, it| if energy(it) < energy(best) { it } else { best });
    let gain = match saving(energy(best), energy(top)) {
        0.0 => String::new(),
        share => format!(", {} less than at {}", show::percent(share), hertz(top)),
    };
    let doubt = if best.extrapolated { " That point is extrapolated; measure a run there." } else { "" };
    let error = match table.leave_one_out.map(|(median, worst)| [median, worst].map(show::percent)) {
        None => "A third run would tell how far off the fit is.".to_owned(),
        Some([median, worst]) if median == worst => {
            format!("A run that is left out is predicted within {worst} in energy.")
        }
        Some([median, worst]) => {
            format!(
                "A run that is left out is predicted within {median} in energy in the median, and {worst} at worst."
            )
        }
    };
    format!(
        "{}: {} of {} frequencies measured; {} of the time at {} is stall.\n\n{rows}\n\
         A run takes the least energy at {}{gain}.{doubt}\n{error}\n",
        show::name(&table.name),
        show::count(table.points.iter().filter(|point| point.measured).count()),
        show::count(table.points.len()),
        show::percent((table.stall_share * 1e3).round() / 1e3),
        hertz(top),
        hertz(best),
    )
}
