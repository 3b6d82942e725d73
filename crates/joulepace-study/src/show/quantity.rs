//! Numbers with sensible digits and units.

const DIGITS: usize = 5;

/// `value` to five significant digits.
pub fn number(value: f64) -> String {
    to_digits(value, DIGITS)
}

pub(super) fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits.max(1) - 1).parse().unwrap_or(value)
}

fn to_digits(value: f64, digits: usize) -> String {
    shortest(rounded(value, digits))
}

/// Every digit of `value`, with an exponent where that is easier to read.
pub(super) fn shortest(value: f64) -> String {
    match value == 0.0 || (1e-4..1e9).contains(&value.abs()) {
        true => format!("{}", value + 0.0),
        false => format!("{value:e}"),
    }
}

/// The least six-digit number that is `value` or more, so that passing it back meets a limit.
/// The planner lets a limit be short by a last place or two, so rounding noise is dropped first.
pub fn at_least(value: f64) -> String {
    shortest(rounded_up(value, 6))
}

/// As [`at_least`], for a value that must not be passed.
pub fn at_most(value: f64) -> String {
    shortest(-rounded_up(-value, 6))
}

pub(super) fn rounded_up(value: f64, digits: usize) -> f64 {
    let nearest = rounded(value, digits);
    if nearest >= value - f64::EPSILON * value.abs() {
        return nearest;
    }
    let step = 10_f64.powi(value.abs().log10().floor() as i32 + 1 - digits as i32);
    rounded(nearest + step, digits)
}

/// `value` with an SI prefix on `unit`.
pub fn with_prefix(value: f64, unit: &str) -> String {
    prefixed(value, unit, DIGITS)
}

fn prefixed(value: f64, unit: &str, digits: usize) -> String {
    const PREFIXES: [&str; 11] = ["f", "p", "n", "µ", "m", "", "k", "M", "G", "T", "P"];
    let value = rounded(value, digits);
    let thousands = (value.abs().log10() / 3.0).floor();
    match PREFIXES.get((thousands + 5.0) as usize).filter(|_| thousands >= -5.0) {
        Some(prefix) => format!("{} {prefix}{unit}", to_digits(value / 1e3_f64.powf(thousands), digits)),
        None => format!("{} {unit}", shortest(value)),
    }
}

pub fn energy(joules: f64) -> String {
    with_prefix(joules, "J")
}

pub fn power(watts: f64) -> String {
    with_prefix(watts, "W")
}

pub fn duration(seconds: f64) -> String {
    let (unit, length) = match seconds.abs() {
        ..1.0 => return with_prefix(seconds, "s"),
        ..600.0 => ("s", 1.0),
        ..7200.0 => ("min", 60.0),
        ..172_800.0 => ("h", 3600.0),
        _ => ("days", 86_400.0),
    };
    format!("{} {unit}", number(seconds / length))
}

/// A battery's life, which nobody knows to five digits.
pub fn life(seconds: f64) -> String {
    let days = seconds / 86_400.0;
    match days {
        ..2.0 => duration(seconds),
        ..365.25 => format!("{} days", to_digits(days, 3)),
        ..367.1 => format!("1 year ({} days)", to_digits(days, 4)),
        _ => format!("{} years ({} days)", to_digits(days / 365.25, 3), to_digits(days, 4)),
    }
}

pub fn speed(value: f64, unit: Option<&str>) -> String {
    speed_to(value, unit, DIGITS)
}

/// Rounded up, so that it is enough.
pub fn speed_at_least(value: f64, unit: Option<&str>) -> String {
    speed(rounded_up(value, DIGITS), unit)
}

fn speed_to(value: f64, unit: Option<&str>, digits: usize) -> String {
    match unit {
        Some(unit @ ("Hz" | "bit/s" | "flop/s")) => prefixed(value, unit, digits),
        Some(unit) => format!("{} {unit}", to_digits(value, digits)),
        None => to_digits(value, digits),
    }
}

/// Two values with as many digits as it takes to show that they differ.
pub fn told_apart(values: [f64; 2], unit: Option<&str>) -> [String; 2] {
    let digits = (DIGITS..17).find(|&digits| rounded(values[0], digits) != rounded(values[1], digits));
    values.map(|value| speed_to(value, unit, digits.unwrap_or(DIGITS)))
}

pub fn percent(fraction: f64) -> String {
    if fraction > 0.0 && fraction < 1e-5 {
        return "<0.001%".to_owned();
    }
    let digits = if (0.9995..1.0).contains(&fraction) { 6 } else { 3 };
    format!("{}%", to_digits(100.0 * fraction, digits))
}

/// A whole number in groups of three.
pub fn count(count: usize) -> String {
    match count {
        ..1000 => count.to_string(),
        _ => format!("{},{:03}", self::count(count / 1000), count % 1000),
    }
}

pub fn counted(how_many: usize, noun: &str) -> String {
    format!("{} {noun}{}", count(how_many), if how_many == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_fit_the_size() {
        assert_eq!(
            [0.0, 0.0123456, 999.999, 9.8631e12, 1e30].map(energy),
            ["0 J", "12.346 mJ", "1 kJ", "9.8631 TJ", "1e30 J"]
        );
        assert_eq!(
            [5e-8, 9.237604, 3453.1, 2.89e7].map(duration),
            ["50 ns", "9.2376 s", "57.552 min", "334.49 days"]
        );
        assert_eq!(counted(1_002_003, "job"), "1,002,003 jobs");
        assert_eq!(told_apart([2.000_000_4, 2.0], None), ["2.0000004", "2"]);
    }

    #[test]
    fn a_suggested_limit_is_never_too_small() {
        assert_eq!(
            [17.0, 0.1 + 0.2, 1.000_000_1, 999_999.5].map(at_least),
            ["17", "0.3", "1.00001", "1000000"]
        );
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..10_000 {
            let value = 10_f64.powf(rng.f64() * 60.0 - 30.0);
            let shown: f64 = at_least(value).parse().unwrap();
            assert!(value <= shown && shown <= value * 1.000_011, "{value} became {shown}");
        }
    }
}
