//! Each command's answer: in words for people, and as JSON or CSV for programs.
#![allow(non_camel_case_types, reason = "`object!` names its type parameters after its keys")]

/// A value that serializes as an object with these keys, in this order. `key ? value` is left out if it
/// is `None`. Unlike `json!`, it keeps the order, and the digits of an [`Instant`].
macro_rules! object {
    (@field : $value:expr) => { Some($value) };
    (@field ? $value:expr) => { $value };
    ($($key:ident $mark:tt $value:expr),+ $(,)?) => {{
        #[derive(serde::Serialize)]
        struct Object<$($key),+> { $(#[serde(skip_serializing_if = "Option::is_none")] $key: Option<$key>),+ }
        Object { $($key: object!(@field $mark $value)),+ }
    }};
}

pub(crate) mod audit;
mod audit_governors;
mod blocks;
mod check;
mod compare;
mod cpu;
mod curve;
mod firmware;
pub mod fit;
mod plan;
mod residency;

pub use audit::AuditAnswer;
pub use check::CheckAnswer;
pub use compare::{CompareAnswer, GovernorRows, PolicyRow};
pub use cpu::CpuAnswer;
pub use curve::CurveAnswer;
use joulepace::message::option;
use joulepace::{Objective, message};
use joulepace_io::Clock;
pub use plan::PlanAnswer;
pub use residency::{Residency, Spell};
use serde::{Serialize, Serializer};
use serde_json::value::RawValue;

use crate::show;
use crate::study::Study;

/// A saving below this share is not worth a governor.
pub(crate) const NEXT_TO_NOTHING: f64 = 0.02;

/// What is known of a mean latency that is not proven the least.
pub(crate) const IN_RELEASE_ORDER: &str =
    "the best in release order; a short job passing a long one may do better";

/// An objective's key in JSON and CSV.
pub fn objective_key(objective: Objective) -> &'static str {
    match objective {
        Objective::MaxLatency => "max_latency",
        Objective::MeanLatency => "mean_latency",
        _ => "makespan",
    }
}

/// An objective in a sentence.
pub fn objective_words(objective: Objective) -> String {
    objective_key(objective).replace('_', " ")
}

fn to_json(object: &impl Serialize) -> String {
    serde_json::to_string_pretty(object).expect("answers have only string keys and valid numbers") + "\n"
}

/// An instant on the trace's clock: a date as a string, or a number with all of its digits, which
/// may be more than a float holds.
struct Instant<'c>(&'c Clock, f64);

impl Serialize for Instant<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let text = self.0.format(self.1);
        match RawValue::from_string(text.clone()) {
            Ok(number) => number.serialize(serializer),
            Err(_) => serializer.serialize_str(&text),
        }
    }
}

/// A CSV cell with every digit of a number, or an empty one.
fn cell(value: impl Into<Option<f64>>) -> String {
    value.into().map_or_else(String::new, |value| format!("{value:?}"))
}

/// What `energy` saves over `baseline`, as a share of that.
pub(crate) fn saving(energy: f64, baseline: f64) -> f64 {
    let share = if baseline > 0.0 { 1.0 - energy / baseline } else { 0.0 };
    if share.abs() < 1e-9 { 0.0 } else { share }
}

/// The labelled lines on latency.
fn latency_figures(mean: f64, max: f64, percentiles: [f64; 3]) -> [(&'static str, String); 2] {
    let ([mean, max], [p50, p95, p99]) = ([mean, max].map(show::duration), percentiles.map(show::duration));
    [
        ("latency", format!("{mean} mean, {max} max")),
        ("percentiles", format!("{p50} p50, {p95} p95, {p99} p99")),
    ]
}

fn cost_unit(study: &Study) -> Option<&str> {
    study.tariff.as_ref().map(|tariff| tariff.signal.cost_unit.as_str())
}

/// The series, the unit and the zone that were used.
fn price_source(study: &Study) -> Option<impl Serialize> {
    let signal = &study.tariff.as_ref()?.signal;
    Some(
        object! { series: &signal.series, unit: &signal.unit, zone ? signal.is_dated().then_some(&signal.zone) },
    )
}

/// A warning, where the joules are not those of any real machine.
fn model_units(study: &Study) -> Option<String> {
    let law = format!("the model's own, power = speed^{}; ", study.options.alpha.unwrap_or(3.0));
    study.has_model_units().then(|| study.wording.text(&message!(law, option("cpu"), " gives real joules")))
}

/// The lines under a table that say what its figures rest on.
pub fn footing(study: &Study) -> String {
    let prices = study.tariff.iter().map(|tariff| format!("The signal is {}.\n", tariff.source()));
    let tasks = study.periodic.iter().map(|periodic| format!("The horizon is {}.\n", periodic.horizon()));
    let battery = study.options.battery.map(|_| firmware::not_counted(study) + "\n");
    let units = model_units(study).map(|words| format!("The units are {words}.\n"));
    units.into_iter().chain(prices).chain(tasks).chain(battery).collect()
}
