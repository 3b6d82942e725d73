//! What a cell can hold, and how people spell it.

mod date;
mod digits;
mod duration;
mod evidence;
mod exact;
mod iso;
mod number;
mod plain;
mod short;

pub(crate) use date::written_offset;
pub use duration::TimeUnit;
pub(crate) use duration::{parse_clock_time, parse_sum};
pub(crate) use evidence::Evidence;
pub(crate) use exact::Exact;
pub(crate) use iso::{LastDay, Stamp, scan_iso, write_date};
pub(crate) use plain::Plain;
pub(crate) use short::Short;

use crate::error::{Message, message, option, quoted};
use crate::{DateOrder, DecimalMark, limits};

#[derive(Clone, Debug)]
pub(crate) enum Value {
    /// A number written in decimal.
    Number(Exact),
    /// A number stored in binary, which may be infinite or NaN.
    Float(f64),
    /// A duration that names its unit, in seconds.
    Seconds(Exact),
    Date(Stamp),
}

/// How a column's ambiguous cells are read. `None` makes such a cell an error.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Style {
    /// The decimal mark in `1.234`.
    pub(crate) with_point: Option<DecimalMark>,
    /// The decimal mark in `1,234`.
    pub(crate) with_comma: Option<DecimalMark>,
    pub(crate) date_order: Option<DateOrder>,
}

/// Why a text has no value.
#[derive(Debug)]
pub(crate) enum Fault {
    /// It is nothing like one.
    Unknown,
    /// It reads in two ways.
    Ambiguous(&'static Doubt),
    /// It is spelled like a value, but there is no such value. The message follows the text.
    Invalid(&'static str),
}

/// Two readings of a text, and the option that chooses between them.
#[derive(Debug)]
pub(crate) struct Doubt {
    readings: &'static str,
    option: &'static str,
    choices: [&'static str; 2],
}

impl Style {
    pub(crate) const PLAIN: Self =
        Self { with_point: Some(DecimalMark::Point), with_comma: None, date_order: None };

    /// Reads a number as programs write it.
    #[inline(always)]
    pub(crate) fn plain_number(self, text: &str) -> Option<Exact> {
        Exact::parse(text.as_bytes())
            .filter(|_| self.with_point == Some(DecimalMark::Point) || !text.contains('.'))
    }

    /// Reads a number, a duration or a date.
    pub(crate) fn value(self, text: &str) -> Result<Value, Fault> {
        if text.len() > limits::VALUE_BYTES {
            return Err(Fault::Unknown);
        }
        if let Some(number) = self.plain_number(text) {
            return Ok(Value::Number(number));
        }
        if let Some((seconds, zone, length)) = scan_iso(text.as_bytes())
            && length == text.len()
        {
            return Ok(Value::Date(Stamp { seconds: Exact::Short(seconds), zone }));
        }
        match self.quantity(text) {
            Ok((number, "")) => return Ok(Value::Number(number)),
            Ok((number, unit)) => {
                if let Some(unit) = TimeUnit::named(unit) {
                    return Ok(Value::Seconds(unit.to_seconds(&number)));
                }
            }
            Err(Fault::Unknown) => {}
            Err(fault) => return Err(fault),
        }
        match duration::parse(text) {
            Err(Fault::Unknown) => date::parse(text, self.date_order).map(Value::Date),
            other => other.map(Value::Seconds),
        }
    }

    /// Reads a number, and returns the unit after it too.
    pub(crate) fn quantity(self, text: &str) -> Result<(Exact, &str), Fault> {
        if let Some(number) = self.plain_number(text) {
            return Ok((number, ""));
        }
        let spelled = number::Spelled::read(text).ok_or(Fault::Unknown)?;
        Ok((spelled.value(self)?, spelled.unit))
    }
}

/// Whether `text` is spelled like a number, a duration or a date, as opposed to a name.
pub(crate) fn is_value(text: &str) -> bool {
    !matches!(Style::PLAIN.value(text), Err(Fault::Unknown))
        || number::Spelled::read(text).is_some_and(|spelled| text.contains(' ') && spelled.unit.len() <= 3)
}

impl Fault {
    /// The message for `text`, found where `expected` (such as "a number") should be.
    pub(crate) fn message(&self, text: &str, expected: &str) -> Message {
        match self {
            Self::Unknown if text.is_empty() => {
                message!("the cell is empty; write {expected} there or remove the row")
            }
            Self::Unknown => message!(quoted(text), " is not {expected}; correct it or remove the row"),
            Self::Invalid(reason) => message!(quoted(text), " {reason}"),
            Self::Ambiguous(doubt) => {
                let [first, second] = doubt.choices.map(|choice| option(doubt.option).set_to(choice));
                let remedy = message!("pass ", first, " for the first or ", second, " for the second");
                message!(quoted(text), " may have ", doubt.readings, "; ", remedy)
            }
        }
    }
}

impl Value {
    /// The nearest double, for all but dates.
    #[inline(always)]
    pub(crate) fn to_f64(&self) -> Option<f64> {
        match self {
            Self::Number(number) | Self::Seconds(number) => Some(number.to_f64()),
            Self::Float(number) => Some(*number),
            Self::Date(_) => None,
        }
    }

    /// The value in seconds, where bare numbers are in `unit` and dates count from the Unix epoch.
    #[inline(always)]
    pub(crate) fn to_seconds(&self, unit: TimeUnit) -> Option<Exact> {
        Some(match self {
            Self::Number(number) => unit.to_seconds(number),
            Self::Float(number) => unit.to_seconds(&Exact::from_f64(*number)?),
            Self::Seconds(seconds) | Self::Date(Stamp { seconds, .. }) => seconds.clone(),
        })
    }

    /// The value as a CSV file would hold it.
    pub(crate) fn to_text(&self) -> String {
        let mut text = Vec::new();
        match self {
            Self::Number(number) | Self::Seconds(number) => number.write(&mut text),
            Self::Float(number) => return number.to_string(),
            Self::Date(stamp) => write_date(&stamp.seconds, stamp.zone, &mut text),
        }
        String::from_utf8_lossy(&text).into_owned()
    }
}
