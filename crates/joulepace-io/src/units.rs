//! Quantities as people type them: `50ms`, `2.5Wh`, `30 mW`, `1.8GHz`.
//!
//! A bare number is in the base unit. Scaling is done on the decimal digits, so `50ms` is the same
//! number as `0.05`. Every result is finite; whether its sign makes sense is for the caller to say.
//! Text that is not a finite number, with one of its function's units or none, is an error.
//!
//! ```
//! use joulepace_io::units;
//!
//! assert_eq!(units::duration("50ms")?, 0.05);
//! assert_eq!(units::energy("2.5 Wh")?, 9000.0);
//! assert!(units::energy("3000mAh").is_err());
//! # Ok::<(), joulepace_io::Error>(())
//! ```

use crate::error::{message, option, quoted};
use crate::value::{Exact, parse_sum};
use crate::{Error, TimeUnit};

/// Seconds, from `ns`, `us`, `ms`, `s`, `min`, `h`, `d`, `wk`, `mo` or `y`, or from a sum such as `1h30m`.
/// A year has 365.25 days, and a month is a twelfth of it.
pub fn duration(text: &str) -> Result<f64, Error> {
    let sum = parse_sum(text.trim()).map(|seconds| seconds.to_f64()).filter(|seconds| seconds.is_finite());
    let accepted = "seconds, or with ns, us, ms, s, min, h, d, wk, mo or y";
    let scale_of = |unit: &str| duration_scale(unit).or_else(|| calendar_scale(unit));
    sum.map_or_else(|| parse(text, scale_of, "a duration", accepted), Ok)
}

/// Joules, from `J` or `Wh` with any prefix. The error for a charge, such as `mAh`, converts it.
pub fn energy(text: &str) -> Result<f64, Error> {
    if let Some(ampere_hours) = scaled(text, |unit| small_prefixed(unit, "ah")) {
        let watt_hours = Scale { factor: 385, exponent: -2 }.apply(ampere_hours);
        let remedy = format!("multiply it by the battery's voltage: at 3.85 V it is {watt_hours}Wh");
        return Err(Error::new(format!("{} is a charge, not an energy; {remedy}", quoted(text.trim()))));
    }
    let scale_of =
        |unit: &str| any_of(unit, &["j", "joule", "joules", "ws"]).or(hours_of(prefixed(unit, "wh")));
    parse(text, scale_of, "an energy", "joules, or with nJ, uJ, mJ, J, kJ, MJ, uWh, mWh, Wh, kWh or MWh")
}

/// Watts, from `W` with any prefix.
pub fn power(text: &str) -> Result<f64, Error> {
    parse(text, power_scale, "a power", "watts, or with nW, uW, mW, W, kW or MW")
}

/// Work per second, from `Hz`, `bit/s` or `flop/s` with any prefix.
pub fn speed(text: &str) -> Result<f64, Error> {
    let accepted = "work per second, or with Hz, bit/s or flop/s after any of k, M, G and T";
    parse(text, |unit| Some(speed_scale(unit)?.0), "a speed", accepted)
}

/// Volts, from `V` with any prefix.
pub fn voltage(text: &str) -> Result<f64, Error> {
    parse(text, |unit| any_of(unit, &["v", "volt", "volts"]), "a voltage", "volts, or with uV, mV or V")
}

/// A share of a whole: `5%` and `0.05` are the same.
pub fn fraction(text: &str) -> Result<f64, Error> {
    let scale_of = |unit: &str| (unit == "%").then_some(Scale::ten_to(-2));
    parse(text, scale_of, "a fraction", "parts of 1, as in 0.05, or with %")
}

/// Watts or joules, or the amperes or coulombs that a voltage turns into them.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Electrical {
    pub(crate) amount: f64,
    /// Whether it is a current or a charge.
    pub needs_voltage: bool,
}

impl Electrical {
    /// Watts or joules.
    pub fn plain(amount: f64) -> Self {
        Self { amount, needs_voltage: false }
    }

    /// Watts or joules. No voltage is ever assumed.
    pub fn at(self, voltage: Option<f64>) -> Result<f64, Error> {
        let cause = match voltage {
            _ if !self.needs_voltage => return Ok(self.amount),
            Some(volts) if volts > 0.0 && (self.amount * volts).is_finite() => return Ok(self.amount * volts),
            Some(volts) => format!("a voltage of {volts:?} V is out of range"),
            None => "a current or a charge needs a voltage".into(),
        };
        Err(Error::new(message!("{cause}; give the supply's, as in ", option("voltage").set_to(3.3))))
    }
}

/// A [`power`], or a current such as `2mA`.
#[doc(hidden)]
pub fn power_or_current(text: &str) -> Result<Electrical, Error> {
    let current = scaled(text, current_scale).map(|amount| Electrical { amount, needs_voltage: true });
    current.map_or_else(|| power(text).map(Electrical::plain), Ok)
}

/// An [`energy`], or a charge such as `220mAh` or `15uC`.
#[doc(hidden)]
pub fn energy_or_charge(text: &str) -> Result<Electrical, Error> {
    let scale_of = |unit: &str| small_prefixed(unit, "c").or(hours_of(small_prefixed(unit, "ah")));
    let charge = scaled(text, scale_of).map(|amount| Electrical { amount, needs_voltage: true });
    charge.map_or_else(|| energy(text).map(Electrical::plain), Ok)
}

/// The size of a unit in base units: `factor` times ten to the `exponent`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Scale {
    factor: i32,
    exponent: i32,
}

impl Scale {
    pub(crate) const ONE: Self = Self::ten_to(0);

    pub(crate) const fn ten_to(exponent: i32) -> Self {
        Self { factor: 1, exponent }
    }

    /// Multiplies the decimal digits of `value` and rounds once, where `value * 1e-3` rounds thrice.
    pub(crate) fn apply(self, value: f64) -> f64 {
        // Only NaN and the infinities have no digits.
        Exact::from_f64(value).map_or(value, |exact| exact.times(self.factor, self.exponent).to_f64())
    }
}

fn hours_of(scale: Option<Scale>) -> Option<Scale> {
    Some(Scale { factor: 3600, ..scale? })
}

/// A bare number, or one with a unit that `scale_of` knows. `name` and `accepted` are for the error.
fn parse(text: &str, scale_of: fn(&str) -> Option<Scale>, name: &str, accepted: &str) -> Result<f64, Error> {
    let scale_of = |unit: &str| if unit.is_empty() { Some(Scale::ONE) } else { scale_of(unit) };
    scaled(text, scale_of).ok_or_else(|| {
        let shown = quoted(text.trim());
        let comma = if text.contains(',') { " (decimals follow a point; write no comma)" } else { "" };
        Error::new(match split(text).and_then(|(_, unit)| scale_of(unit)) {
            Some(_) => format!("{shown} is too large for {name}; the most is about 1e308"),
            None => format!("{shown} is not {name}; give a number in {accepted}{comma}"),
        })
    })
}

/// The quantity in base units, if `scale_of` knows its unit and it is finite.
fn scaled(text: &str, scale_of: impl Fn(&str) -> Option<Scale>) -> Option<f64> {
    let (number, unit) = split(text)?;
    Some(scale_of(unit)?.apply(number)).filter(|value| value.is_finite())
}

/// Splits `text` into the number that it starts with and the unit after it.
fn split(text: &str) -> Option<(f64, &str)> {
    let text = text.trim();
    let numeric = text.find(|c| !matches!(c, '0'..='9' | '.' | '+' | '-' | 'e' | 'E')).unwrap_or(text.len());
    // A final E starts the unit, as in SimGrid's `2Ef`.
    let number = text[..numeric].trim_end_matches(['e', 'E']);
    Some((number.parse().ok()?, text[number.len()..].trim_start()))
}

pub(crate) fn duration_scale(unit: &str) -> Option<Scale> {
    let (_, factor, exponent) = TimeUnit::typed(unit)?.definition();
    Some(Scale { factor, exponent })
}

fn calendar_scale(unit: &str) -> Option<Scale> {
    let factor = match unit.to_lowercase().as_str() {
        "wk" | "week" | "weeks" => 604_800,
        "mo" | "month" | "months" => 2_629_800,
        "y" | "yr" | "yrs" | "year" | "years" => 31_557_600,
        _ => return None,
    };
    Some(Scale { factor, exponent: 0 })
}

pub(crate) fn power_scale(unit: &str) -> Option<Scale> {
    any_of(unit, &["w", "watt", "watts"])
}

pub(crate) fn current_scale(unit: &str) -> Option<Scale> {
    ["a", "amp", "amps", "ampere", "amperes"].iter().find_map(|base| small_prefixed(unit, base))
}

/// The size of a unit of speed, and the base unit that it is a multiple of.
pub(crate) fn speed_scale(unit: &str) -> Option<(Scale, &'static str)> {
    const SPELLINGS: [(&str, &[&str]); 3] = [
        ("Hz", &["hz", "hertz"]),
        ("bit/s", &["bit/s", "bits/s", "b/s", "bps"]),
        ("flop/s", &["flop/s", "flops", "f"]),
    ];
    if unit.ends_with("B/s") || unit.ends_with("Bps") {
        return None; // Bytes.
    }
    SPELLINGS.iter().find_map(|(name, spellings)| {
        match any_of(unit, spellings)?.exponent {
            // `mhz` is a lower-cased MHz: nothing here runs at millihertz.
            -3 if !unit.to_lowercase().starts_with("milli") => Some((Scale::ten_to(6), *name)),
            exponent => (exponent >= 0).then_some((Scale::ten_to(exponent), *name)),
        }
    })
}

fn any_of(unit: &str, spellings: &[&str]) -> Option<Scale> {
    spellings.iter().find_map(|base| prefixed(unit, base))
}

/// For currents and charges, which are never huge: `MA` is `mA` in capitals, and `Pa` a pressure.
fn small_prefixed(unit: &str, base: &str) -> Option<Scale> {
    let exponent = prefixed(unit, base)?.exponent;
    matches!(exponent, -9..=6).then_some(Scale::ten_to(if exponent == 6 { -3 } else { exponent }))
}

/// The size of the SI prefix of `unit`, if the rest of it is `base` in any letter case.
fn prefixed(unit: &str, base: &str) -> Option<Scale> {
    let (prefix, rest) = unit.split_at_checked(unit.len().checked_sub(base.len())?)?;
    if !rest.eq_ignore_ascii_case(base) {
        return None;
    }
    let exponent = match (prefix, prefix.to_lowercase().as_str()) {
        ("p", _) | (_, "pico") => -12,
        (_, "n" | "nano") => -9,
        (_, "u" | "µ" | "μ" | "micro") => -6,
        ("m", _) | (_, "milli") => -3,
        (_, "") => 0,
        (_, "k" | "kilo") => 3,
        ("M", _) | (_, "mega") => 6,
        (_, "g" | "giga") => 9,
        (_, "t" | "tera") => 12,
        ("P", _) | (_, "peta") => 15,
        ("E", _) | (_, "exa") => 18,
        _ => return None,
    };
    Some(Scale::ten_to(exponent))
}
