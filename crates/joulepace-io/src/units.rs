//! Quantities as people type them: `50ms`, `2.5Wh`, `30 mW`, `1.8GHz`.
//!
//! A bare number is in the base unit. Scaling is done on the decimal digits, so `50ms` is the same
//! number as `0.05`. Every result is finite; whether its sign makes sense is for the caller to say.
//!
//! ```
//! use joulepace_io::units;
//!
//! assert_eq!(units::duration("50ms")?, 0.05);
//! assert_eq!(units::energy("2.5 Wh")?, 9000.0);
//! assert!(units::energy("3000mAh").is_err());
//! # Ok::<(), joulepace_io::Error>(())
//! ```

use crate::error::quoted;
use crate::value::parse_sum;
use crate::{Error, TimeUnit};

/// Seconds, from `ns`, `us`, `ms`, `s`, `min`, `h` or `d`, or from a sum such as `1h30m`.
///
/// # Errors
///
/// `text` is not a finite number with one of these units or none.
pub fn duration(text: &str) -> Result<f64, Error> {
    let sum = parse_sum(text.trim()).map(|seconds| seconds.to_f64()).filter(|seconds| seconds.is_finite());
    sum.map_or_else(|| DURATION.parse(text), Ok)
}

/// Joules, from `J` or `Wh` with any prefix.
///
/// # Errors
///
/// `text` is not a finite number with one of these units or none. For a charge, such as `mAh`, the
/// error says how to convert it.
pub fn energy(text: &str) -> Result<f64, Error> {
    let charge = split(text).and_then(|(number, unit)| prefixed(unit, "ah").map(|scale| scale.apply(number)));
    match charge {
        Some(ampere_hours) => Err(Error::new(format!(
            "{} is a charge, not an energy; multiply it by the battery's voltage: at 3.85 V it is {}Wh",
            quoted(text.trim()),
            Scale { factor: 385, exponent: -2 }.apply(ampere_hours)
        ))),
        None => ENERGY.parse(text),
    }
}

/// Watts, from `W` with any prefix.
///
/// # Errors
///
/// `text` is not a finite number with such a unit or none.
pub fn power(text: &str) -> Result<f64, Error> {
    POWER.parse(text)
}

/// Work per second, from `Hz`, `bit/s` or `flop/s` with any prefix.
///
/// # Errors
///
/// `text` is not a finite number with one of these units or none.
pub fn speed(text: &str) -> Result<f64, Error> {
    SPEED.parse(text)
}

/// Volts, from `V` with any prefix.
///
/// # Errors
///
/// `text` is not a finite number with such a unit or none.
pub fn voltage(text: &str) -> Result<f64, Error> {
    VOLTAGE.parse(text)
}

/// A share of a whole: `5%` and `0.05` are the same.
///
/// # Errors
///
/// `text` is not a finite number with `%` or nothing after it.
pub fn fraction(text: &str) -> Result<f64, Error> {
    FRACTION.parse(text)
}

/// The size of a unit in base units: `factor` times ten to the `exponent`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Scale {
    factor: u32,
    exponent: i32,
}

impl Scale {
    pub(crate) const ONE: Self = Self::ten_to(0);

    pub(crate) const fn ten_to(exponent: i32) -> Self {
        Self { factor: 1, exponent }
    }

    /// Multiplies the decimal digits of `value` and rounds once, where `value * 1e-3` rounds thrice.
    pub(crate) fn apply(self, value: f64) -> f64 {
        let exact = || {
            let text = format!("{value:e}");
            let (mantissa, exponent) = text.split_once('e')?;
            let (whole, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
            let digits = format!("{whole}{decimals}").parse::<i128>().ok()? * i128::from(self.factor);
            let exponent = exponent.parse::<i32>().ok()? + self.exponent - decimals.len() as i32;
            format!("{digits}e{exponent}").parse().ok()
        };
        // Only NaN and the infinities have no digits.
        exact().unwrap_or(value)
    }
}

/// One kind of quantity.
struct Kind {
    name: &'static str,
    accepted: &'static str,
    scale: fn(&str) -> Option<Scale>,
}

const DURATION: Kind = Kind {
    name: "a duration",
    accepted: "seconds, or with ns, us, ms, s, min, h or d",
    scale: duration_scale,
};
const ENERGY: Kind = Kind {
    name: "an energy",
    accepted: "joules, or with nJ, uJ, mJ, J, kJ, MJ, uWh, mWh, Wh, kWh or MWh",
    scale: |unit| {
        let joules = ["j", "joule", "joules", "ws"].iter().find_map(|base| prefixed(unit, base));
        joules.or_else(|| Some(Scale { factor: 3600, ..prefixed(unit, "wh")? }))
    },
};
const POWER: Kind =
    Kind { name: "a power", accepted: "watts, or with nW, uW, mW, W, kW or MW", scale: power_scale };
const SPEED: Kind = Kind {
    name: "a speed",
    accepted: "work per second, or with Hz, bit/s or flop/s after any of k, M, G and T",
    scale: |unit| speed_scale(unit).map(|(scale, _)| scale),
};
const VOLTAGE: Kind = Kind {
    name: "a voltage",
    accepted: "volts, or with uV, mV or V",
    scale: |unit| ["v", "volt", "volts"].iter().find_map(|base| prefixed(unit, base)),
};
const FRACTION: Kind = Kind {
    name: "a fraction",
    accepted: "parts of 1, as in 0.05, or with %",
    scale: |unit| (unit == "%").then_some(Scale::ten_to(-2)),
};

impl Kind {
    fn parse(&self, text: &str) -> Result<f64, Error> {
        let scaled = split(text).and_then(|(number, unit)| {
            Some(if unit.is_empty() { number } else { (self.scale)(unit)?.apply(number) })
        });
        let (text, Self { name, accepted, .. }) = (quoted(text.trim()), self);
        match scaled {
            Some(value) if value.is_finite() => Ok(value),
            Some(_) => Err(Error::new(format!("{text} is too large for {name}; the most is about 1e308"))),
            None => {
                let comma =
                    if text.contains(',') { " (decimals follow a point; write no comma)" } else { "" };
                Err(Error::new(format!("{text} is not {name}; give a number in {accepted}{comma}")))
            }
        }
    }
}

/// Splits `text` into the number that it starts with and the unit after it.
pub(crate) fn split(text: &str) -> Option<(f64, &str)> {
    let text = text.trim();
    let numeric = text.find(|c| !matches!(c, '0'..='9' | '.' | '+' | '-' | 'e' | 'E')).unwrap_or(text.len());
    // A final E starts the unit, as in SimGrid's `2Ef`.
    let number = text[..numeric].trim_end_matches(['e', 'E']);
    Some((number.parse().ok()?, text[number.len()..].trim_start()))
}

pub(crate) fn duration_scale(unit: &str) -> Option<Scale> {
    let (_, factor, exponent) = TimeUnit::typed(unit)?.definition();
    Some(Scale { factor: factor.unsigned_abs(), exponent })
}

pub(crate) fn power_scale(unit: &str) -> Option<Scale> {
    ["w", "watt", "watts"].iter().find_map(|base| prefixed(unit, base))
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
        match spellings.iter().find_map(|base| prefixed(unit, base))?.exponent {
            // `mhz` is a lower-cased MHz: nothing here runs at millihertz.
            -3 if !unit.to_lowercase().starts_with("milli") => Some((Scale::ten_to(6), *name)),
            exponent => (exponent >= 0).then_some((Scale::ten_to(exponent), *name)),
        }
    })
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
