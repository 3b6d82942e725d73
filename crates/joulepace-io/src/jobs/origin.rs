//! Sets a trace's clock from its first rows, and doubts releases that look misread.

use super::cluster;
use super::layout::{Layout, Timing};
use super::time_column::TimeColumn;
use crate::Clock;
use crate::error::{Message, message, option};
use crate::table::{Row, Table};
use crate::value::{Exact, Value};

/// Traces that start within this many seconds of zero keep their own numbers. A double resolves a
/// tenth of a picosecond there.
const UNSHIFTED_SECONDS: f64 = 1000.0;

/// Puts the origin at the earliest release of the sample.
pub(super) fn choose_clock(table: &Table, layout: &mut Layout) -> Clock {
    let column = match layout.timing {
        Timing::Once { release, .. } => release,
        Timing::Periodic(times) => return Clock::default().with_unit(times.period.unit),
    };
    let TimeColumn { index, unit, assumed, .. } = column;
    let release = |mut row: Row| {
        layout.mend(table, &mut row).ok().filter(|_| !cluster::is_unknown(table, &row, index))?;
        column.value(table, &row).ok()
    };
    let values: Vec<Value> = table.sample().cloned().filter_map(release).collect();
    if passes_midnight(&values) {
        layout.notes.push("the releases look like times of day that pass midnight, and were all put on one day; add their dates".into());
    }
    let dates = matches!(values.first(), Some(Value::Date(_)));
    let alike = values.iter().filter(|value| matches!(value, Value::Date(_)) == dates);
    let earliest = alike
        .filter_map(|value| Some((value.to_seconds(unit)?.floor_at(-9)?, value)))
        .min_by_key(|&(nanos, _)| nanos);
    match earliest {
        Some((nanos, Value::Date(stamp))) => Clock::dates(nanos, stamp.zone),
        Some((nanos, _)) => {
            let seconds = Exact::new(nanos, -9).to_f64();
            if assumed {
                layout.notes.extend(doubt_about_seconds(seconds, &table.columns[index].key(), &values));
            }
            Clock::numbers(if seconds.abs() < UNSHIFTED_SECONDS { 0 } else { nanos }).with_unit(unit)
        }
        None => Clock::default(),
    }
}

/// Whether these could be days since 1900, which is what a spreadsheet's dates are without their format.
fn may_be_serial_dates(name: &str, values: &[Value]) -> bool {
    let numbers = || values.iter().filter_map(Value::to_f64);
    let is_named_so = name.contains("date") || name.contains("stamp");
    numbers().all(|days| (36_000.0..55_000.0).contains(&days))
        && (is_named_so || numbers().any(|days| days.fract() != 0.0))
}

/// Whether a number has the digits of a recent date, as in `20240131` or `20240131150405`.
fn is_compact_date(value: &Value) -> bool {
    let text = value.to_text();
    let digits = text.split_once('.').map_or(&*text, |(whole, _)| whole);
    let Some((day, time)) = digits.split_at_checked(8) else { return false };
    !matches!(value, Value::Seconds(_))
        && ("1970".."2100").contains(&day)
        && matches!(time.len(), 0 | 4 | 6 | 9)
        && format!("{day}T{time:0<6.6}").parse::<jiff::civil::DateTime>().is_ok()
}

fn passes_midnight(values: &[Value]) -> bool {
    const HOUR: f64 = 3600.0;
    values.windows(2).any(|pair| match pair {
        [Value::Seconds(before), Value::Seconds(after)] => {
            (18.0 * HOUR..24.0 * HOUR).contains(&before.to_f64()) && after.to_f64() < 6.0 * HOUR
        }
        _ => false,
    })
}

/// A note for releases that were taken as seconds, but look like recent dates in another form.
fn doubt_about_seconds(first: f64, name: &str, values: &[Value]) -> Option<Message> {
    let is_recent = |&(scale, _): &(f64, &str)| (9e8..4.2e9).contains(&(first / scale));
    let pass = |unit| message!("pass ", option("time_unit").set_to(unit));
    let (what, remedy) = if values.iter().all(is_compact_date) {
        ("dates".into(), message!("write them as in 2024-01-31 or 20240131T150405"))
    } else if let Some((_, unit)) = [(1e3, "ms"), (1e6, "us"), (1e9, "ns")].into_iter().find(is_recent) {
        (format!("Unix time in {unit}"), pass(unit))
    } else {
        may_be_serial_dates(name, values).then(|| ("a spreadsheet's dates".into(), pass("d")))?
    };
    Some(message!("the releases were read as seconds but look like {what}; if so, ", remedy))
}
