//! The price or carbon intensity, as it is drawn behind the speeds.

use serde_json::{Value, json};

use super::axis::{Axis, TimeAxis};
use super::thin::{Grid, Line};
use crate::tariff::Tariff;

/// More steps than this are thinned to as many columns.
const MOST_STEPS: usize = 1000;

pub(super) fn backdrop(tariff: &Tariff, &TimeAxis { start, end, .. }: &TimeAxis) -> Value {
    let in_view = || tariff.price.steps().filter(move |&(from, to, _)| from < end && to > start);
    let mut line = Line::new(in_view().nth(MOST_STEPS).map(|_| Grid::new(start, end, MOST_STEPS)));
    let mut reached = None;
    for (from, to, price) in in_view() {
        if let Some(gap) = reached.replace(to).filter(|&reached| reached < from) {
            line.push(gap, 0.0);
            line.push(from, 0.0);
        }
        line.push(from.max(start), price);
        line.push(to.min(end), price);
    }
    let name = if tariff.is_carbon() { "carbon intensity" } else { "price" };
    let unit = match tariff.signal.cost_unit.as_str() {
        "" => "per kWh".to_owned(),
        unit => format!("{unit}/kWh"),
    };
    json!({ "axis": Axis::new(name, &unit, 1.0), "line": line.finish() })
}
