//! Titles and units for axes. Charts hold seconds, joules and watts, and the page divides.

use joulepace_io::{Clock, units};
use serde::Serialize;

use crate::show;
use crate::study::Study;

/// Plotly's dates end at a tenth of a millisecond, which is too coarse for a shorter trace.
const LEAST_SPAN_FOR_DATES: f64 = 2.0;
/// Plotly's dates go from the year 0 to 9999; these are Unix times well inside.
const UNIX_TIMES_FOR_DATES: std::ops::Range<f64> = -6e10..2.5e11;
/// An axis shows a trace's own numbers if it starts within this many of its lengths from zero.
const FARTHEST_PLAIN_START: f64 = 10.0;

#[derive(Serialize)]
pub(super) struct Axis {
    name: String,
    unit: String,
    /// One `unit` in the terms of the data.
    size: f64,
}

impl Axis {
    pub(super) fn new(name: &str, unit: &str, size: f64) -> Self {
        Self { name: name.to_owned(), unit: unit.to_owned(), size }
    }

    pub(super) fn named(self, name: &str) -> Self {
        Self { name: name.to_owned(), ..self }
    }

    /// In the unit that the summary would use for `largest`, as are the others.
    pub(super) fn duration(name: &str, largest: f64) -> Self {
        let shown = show::duration(largest);
        let unit = shown.split_once(' ').map_or("s", |(_, unit)| unit);
        match units::duration(&format!("1{unit}")) {
            Ok(size) => Self::new(name, unit, size),
            Err(_) => Self::prefixed(name, largest, &shown),
        }
    }

    pub(super) fn energy(largest: f64) -> Self {
        Self::prefixed("energy", largest, &show::energy(largest))
    }

    /// Energy, or what it costs if there is a price.
    pub(super) fn minimized(study: &Study, largest: f64) -> Self {
        match &study.tariff {
            Some(tariff) => Self::prefixed(tariff.noun(), largest, &tariff.amount(largest)),
            None => Self::energy(largest),
        }
    }

    pub(super) fn power(largest: f64) -> Self {
        Self::prefixed("power", largest, &show::power(largest))
    }

    pub(super) fn speed(study: &Study, largest: f64) -> Self {
        Self::prefixed("speed", largest, &study.speed(largest)).in_powers_of_ten(largest)
    }

    pub(super) fn work(study: &Study, largest: f64) -> Self {
        let unit = match study.speed_unit.as_deref() {
            Some("Hz") => "cycles".to_owned(),
            Some(unit) => unit.strip_suffix("/s").map_or_else(|| format!("{unit} × s"), str::to_owned),
            None => "speed × s".to_owned(),
        };
        Self::new("work", &unit, 1.0).in_powers_of_ten(largest)
    }

    /// The unit of `shown`, which is `value` as a number, a space and a unit with any prefix.
    fn prefixed(name: &str, value: f64, shown: &str) -> Self {
        let (number, unit) = shown.split_once(' ').unwrap_or((shown, ""));
        let ratio = number.parse::<f64>().map_or(1.0, |number| value / number);
        Self::new(name, unit, if ratio.is_normal() { 10_f64.powi(ratio.log10().round() as i32) } else { 1.0 })
    }

    /// For a unit that takes no prefix: 10⁶ of it.
    fn in_powers_of_ten(self, largest: f64) -> Self {
        const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
        if self.size != 1.0 || !largest.is_normal() || (1e-3..1e4).contains(&largest) {
            return self;
        }
        let exponent = 3 * (largest.log10() / 3.0).floor() as i32;
        let raise = |digit: char| digit.to_digit(10).map_or('⁻', |digit| RAISED[digit as usize]);
        let raised: String = exponent.to_string().chars().map(raise).collect();
        Self::new(&self.name, format!("10{raised} {}", self.unit).trim_end(), 10_f64.powi(exponent))
    }
}

/// The axis that all charts over time share. Their data are the planner's instants.
#[derive(Serialize)]
pub(super) struct TimeAxis {
    #[serde(flatten)]
    axis: Axis,
    /// Seconds to add to an instant. For dates, that gives Unix time as if the trace's zone were UTC.
    shift: f64,
    dates: bool,
    pub(super) start: f64,
    pub(super) end: f64,
}

impl TimeAxis {
    pub(super) fn new(study: &Study, end: f64) -> Self {
        Self::on_clock(&study.clock, study.start(), end)
    }

    pub(super) fn on_clock(clock: &Clock, start: f64, end: f64) -> Self {
        let (origin, span) = (clock.origin_nanos() as f64 / 1e9, end - start);
        let dates = clock.is_dates()
            && span >= LEAST_SPAN_FOR_DATES
            && [start, end].iter().all(|instant| UNIX_TIMES_FOR_DATES.contains(&(origin + instant)));
        let (axis, shift) = if dates {
            let zone = clock.zone_offset();
            (
                Axis::new("time", &zone.map(zone_name).unwrap_or_default(), 1.0),
                origin + f64::from(zone.unwrap_or(0)),
            )
        } else if !clock.is_dates() && (origin + start).abs() <= FARTHEST_PLAIN_START * span {
            (Axis::duration("time", span), origin)
        } else {
            (Axis::duration(&format!("time since {}", clock.format(start)), span), -start)
        };
        Self { axis, shift, dates, start, end }
    }
}

fn zone_name(seconds_ahead: i32) -> String {
    let (sign, minutes) = (if seconds_ahead < 0 { '−' } else { '+' }, seconds_ahead.abs() / 60);
    match minutes {
        0 => "UTC".to_owned(),
        _ => format!("UTC{sign}{:02}:{:02}", minutes / 60, minutes % 60),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_fit_the_size() {
        let axes = [
            Axis::duration("", 0.02),
            Axis::duration("", 3e-6),
            Axis::duration("", 3000.0),
            Axis::duration("", 1e7),
            Axis::energy(999.999),
            Axis::power(0.0),
            Axis::new("", "iter", 1.0).in_powers_of_ten(2e13),
            Axis::new("", "", 1.0).in_powers_of_ten(2e-5),
        ];
        assert_eq!(
            axes.each_ref().map(|axis| (axis.unit.as_str(), axis.size)),
            [
                ("ms", 1e-3),
                ("µs", 1e-6),
                ("min", 60.0),
                ("days", 86_400.0),
                ("kJ", 1e3),
                ("W", 1.0),
                ("10¹² iter", 1e12),
                ("10⁻⁶", 1e-6)
            ]
        );
    }
}
