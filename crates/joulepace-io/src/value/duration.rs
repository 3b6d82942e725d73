//! Units of time, and durations such as `1-02:03:04`.

use std::fmt;
use std::str::FromStr;

use super::{Exact, Fault, Short};
use crate::Error;
use crate::error::quoted;

/// The unit of a time that is written as a bare number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum TimeUnit {
    /// `ns`
    Nanoseconds,
    /// `us`
    Microseconds,
    /// `ms`
    Milliseconds,
    /// `s`
    #[default]
    Seconds,
    /// `min`
    Minutes,
    /// `h`
    Hours,
    /// `d`
    Days,
}

impl TimeUnit {
    /// The unit that `name` stands for, in any letter case.
    pub(crate) fn named(name: &str) -> Option<Self> {
        Some(match name.trim().to_lowercase().as_str() {
            "ns" | "nsec" | "nsecs" | "nanos" | "nanosecond" | "nanoseconds" => Self::Nanoseconds,
            "us" | "µs" | "μs" | "usec" | "usecs" | "micros" | "microsecond" | "microseconds" => {
                Self::Microseconds
            }
            "ms" | "msec" | "msecs" | "millis" | "millisecond" | "milliseconds" => Self::Milliseconds,
            "s" | "sec" | "secs" | "second" | "seconds" => Self::Seconds,
            "min" | "mins" | "minute" | "minutes" => Self::Minutes,
            "h" | "hr" | "hrs" | "hour" | "hours" => Self::Hours,
            "d" | "day" | "days" => Self::Days,
            _ => return None,
        })
    }

    /// As [`named`](Self::named), and `m` for minutes where only a time can be meant. A capital M is
    /// a month to many tools.
    pub(crate) fn typed(name: &str) -> Option<Self> {
        if name == "m" { Some(Self::Minutes) } else { Self::named(name) }
    }

    /// The symbol, and the length in seconds as a factor and a power of ten.
    #[inline]
    pub(crate) const fn definition(self) -> (&'static str, i32, i32) {
        match self {
            Self::Nanoseconds => ("ns", 1, -9),
            Self::Microseconds => ("us", 1, -6),
            Self::Milliseconds => ("ms", 1, -3),
            Self::Seconds => ("s", 1, 0),
            Self::Minutes => ("min", 60, 0),
            Self::Hours => ("h", 3600, 0),
            Self::Days => ("d", 86_400, 0),
        }
    }

    #[inline(always)]
    pub(crate) fn to_short_seconds(self, number: Short) -> Option<Short> {
        let (_, factor, power) = self.definition();
        number.times(factor, power)
    }

    #[inline]
    pub(crate) fn to_seconds(self, number: &Exact) -> Exact {
        let (_, factor, power) = self.definition();
        number.times(factor, power)
    }
}

impl FromStr for TimeUnit {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::named(text).ok_or_else(|| {
            Error::new(format!("{} is not a unit of time; use one of s, ms, us, ns, min, h, d", quoted(text)))
        })
    }
}

impl fmt::Display for TimeUnit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.definition().0)
    }
}

/// Reads `1:02:03.5`, Slurm's `1-02:03:04`, pandas' `1 days 02:03:04`, `1h30m` or ISO's `PT1M30S` as
/// seconds.
pub(super) fn parse(text: &str) -> Result<Exact, Fault> {
    if text.starts_with(['P', 'p']) {
        let span: jiff::Span = text.parse().map_err(|_| Fault::Unknown)?;
        let duration = span.to_duration(jiff::SpanRelativeTo::days_are_24_hours());
        return Ok(Exact::new(duration.map_err(|_| Fault::Unknown)?.as_nanos(), -9));
    }
    let Some(seconds) = parse_clock_time(text) else { return parse_sum(text).ok_or(Fault::Unknown) };
    if text.matches(':').count() == 1 && !text.contains(['.', ',']) {
        return Err(Fault::Invalid(
            "may be hours and minutes or minutes and seconds; write all three, as in 00:10:30",
        ));
    }
    Ok(seconds)
}

/// Reads two or more terms in falling units, such as `1h30m` or `2 min 0.5 s`, as seconds.
pub(crate) fn parse_sum(text: &str) -> Option<Exact> {
    let is_numeric = |letter: char| letter.is_ascii_digit() || letter == '.';
    let (mut rest, mut sum, mut terms, mut last_size) = (text, Exact::new(0, 0), 0, f64::INFINITY);
    while !rest.is_empty() {
        let (number, after) = rest.split_at(rest.find(|letter| !is_numeric(letter))?);
        let number = Exact::parse(number.as_bytes())?;
        let (name, after) = after.split_at(after.find(is_numeric).unwrap_or(after.len()));
        let unit = TimeUnit::typed(name.trim())?;
        let size = unit.to_seconds(&Exact::new(1, 0)).to_f64();
        if size >= last_size {
            return None;
        }
        (rest, sum, terms, last_size) = (after, sum.plus(&unit.to_seconds(&number)), terms + 1, size);
    }
    (terms > 1).then_some(sum)
}

/// Reads `[days][HH:]MM:SS[.fraction]` as seconds.
pub(crate) fn parse_clock_time(text: &str) -> Option<Exact> {
    let whole = |text: &str| text.parse::<u32>().ok().filter(|_| !text.starts_with('+')).map(i128::from);
    let split = ["-", " days, ", " day, ", " days ", " day "].iter().find_map(|&mark| text.split_once(mark));
    let (days, time) = split.unwrap_or(("0", text));
    let (front, seconds) = time.rsplit_once(':')?;
    let (hours, minutes) = front.split_once(':').unwrap_or(("0", front));
    let is_two_digits = matches!(
        seconds.as_bytes(),
        [b'0'..=b'5', b'0'..=b'9'] | [b'0'..=b'5', b'0'..=b'9', b'.' | b',', ..]
    );
    let seconds = Exact::parse(seconds.replace(',', ".").as_bytes()).filter(|_| is_two_digits)?;
    let minutes = (whole(days)? * 24 + whole(hours)?) * 60 + whole(minutes)?;
    Some(Exact::new(minutes * 60, 0).plus(&seconds))
}
