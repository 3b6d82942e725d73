//! The link between the instants in a file and the seconds that the planner works with.

use crate::error::{message, option, quoted};
use crate::value::{Exact, Fault, Short, Stamp, Style, Value, write_date};
use crate::{Error, TimeUnit};

/// Numbers from here on (March 1973) can stand for Unix time, and so be mixed with dates.
pub(crate) const LEAST_UNIX_TIME: f64 = 1e8;

/// A trace's clock: an exact origin, and whether instants are written as numbers or as dates.
///
/// The planner sees *offsets*, which are seconds from the origin. The origin is subtracted before
/// any rounding, so Unix times keep their nanoseconds.
///
/// ```
/// use joulepace_io::Clock;
///
/// let clock = Clock::numbers(1_700_000_000_123_456_789);
/// assert_eq!(clock.format(1e-9), "1700000000.12345679");
/// assert_eq!(clock.parse("1700000000.12345679")?, 1e-9);
///
/// let clock = Clock::dates(1_700_000_000_000_000_000, Some(3600));
/// assert_eq!(clock.format(0.25), "2023-11-14T23:13:20.25+01:00");
/// # Ok::<(), joulepace_io::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Clock {
    origin_nanos: i128,
    origin: Exact,
    negated_origin: Short,
    dates: bool,
    zone: Option<i32>,
    /// The zone is UTC only because [`Self::starting_at`] was given none.
    zone_is_assumed: bool,
    unit: TimeUnit,
}

impl Default for Clock {
    /// Numbers, with the origin at 0.
    fn default() -> Self {
        Self::numbers(0)
    }
}

impl Clock {
    /// A clock of numbers whose origin is `origin_nanos` nanoseconds after the trace's zero.
    pub fn numbers(origin_nanos: i128) -> Self {
        let origin = Exact::Short(Short::new(origin_nanos, -9).shortened());
        let negated_origin = Short::new(origin_nanos.saturating_neg(), -9).shortened();
        Self {
            origin_nanos,
            origin,
            negated_origin,
            dates: false,
            zone: None,
            zone_is_assumed: false,
            unit: TimeUnit::Seconds,
        }
    }

    /// A clock of dates whose origin is given in Unix nanoseconds.
    ///
    /// `zone_offset` is in seconds ahead of UTC. Without one, dates are written with no zone and
    /// count as UTC. An offset that ISO 8601 cannot write is replaced by 0.
    pub fn dates(origin_nanos: i128, zone_offset: Option<i32>) -> Self {
        let writable = |ahead: i32| ahead % 60 == 0 && ahead.unsigned_abs() < 86_400;
        let zone = zone_offset.map(|ahead| if writable(ahead) { ahead } else { 0 });
        Self { dates: true, zone, ..Self::numbers(origin_nanos) }
    }

    /// Records the unit of the trace's numbers. Instants are still written and parsed in seconds.
    #[must_use]
    pub fn with_unit(self, unit: TimeUnit) -> Self {
        Self { unit, ..self }
    }

    /// The unit of the trace's numbers.
    pub fn unit(&self) -> TimeUnit {
        self.unit
    }

    /// The origin in nanoseconds from the trace's zero, which for dates is the Unix epoch.
    pub fn origin_nanos(&self) -> i128 {
        self.origin_nanos
    }

    /// Whether instants are written as dates.
    pub fn is_dates(&self) -> bool {
        self.dates
    }

    /// Whether its instants have a place in the calendar: they are dates, or large enough for Unix time.
    #[doc(hidden)]
    pub fn is_dated(&self) -> bool {
        self.dates || self.origin.to_f64() >= LEAST_UNIX_TIME
    }

    /// The clock on which the same offsets put the first release at `instant`: a date, with or without
    /// a time and a zone, or a number of seconds. A date without a zone is in this clock's zone, or
    /// else in UTC.
    ///
    /// # Errors
    ///
    /// The text is neither, or is ambiguous.
    #[doc(hidden)]
    pub fn starting_at(&self, first_release_offset: f64, instant: &str) -> Result<Self, Error> {
        let instant = instant.trim();
        let refusal = |reason: &str| {
            let remedy = "write a date as in 2025-03-03 or 2025-03-03T08:00+01:00";
            Error::new(message!(option("start_at"), " is ", quoted(instant), ", which {reason}; {remedy}"))
        };
        let value = Style::PLAIN.value(instant).map_err(|fault| match fault {
            Fault::Ambiguous(_) => refusal("can be read in two ways"),
            Fault::Unknown | Fault::Invalid(_) => refusal("is not a time"),
        })?;
        let nanos =
            |seconds: Option<Exact>| seconds?.floor_at(-9).filter(|nanos| nanos.unsigned_abs() < 1 << 100);
        let at = nanos(value.to_seconds(TimeUnit::Seconds));
        let origin = at.zip(nanos(Exact::from_f64(first_release_offset))).map(|(at, first)| at - first);
        let origin = origin.ok_or_else(|| refusal("is out of range"))?;
        let clock = match value {
            Value::Date(Stamp { zone: None, .. }) => {
                let ahead = self.zone.unwrap_or(0);
                let clock = Self::dates(origin - i128::from(ahead) * 1_000_000_000, Some(ahead));
                Self { zone_is_assumed: self.stated_zone_offset().is_none(), ..clock }
            }
            Value::Date(Stamp { zone, .. }) => Self::dates(origin, zone),
            _ => Self::numbers(origin),
        };
        Ok(clock.with_unit(self.unit))
    }

    /// Seconds ahead of UTC, if dates are written with a zone.
    pub fn zone_offset(&self) -> Option<i32> {
        self.zone
    }

    /// The same, but only if the trace or the instant that it starts at had a zone.
    #[doc(hidden)]
    pub fn stated_zone_offset(&self) -> Option<i32> {
        self.zone.filter(|_| !self.zone_is_assumed)
    }

    /// Appends the instant `offset` seconds after the origin, with every digit that
    /// [`parse`](Self::parse) needs to give `offset` back.
    ///
    /// Numbers are in seconds. A date outside the years 0 to 9999 is written as Unix time.
    pub fn write(&self, offset: f64, out: &mut Vec<u8>) {
        let mut buffer = zmij::Buffer::new();
        let shortest = buffer.format(offset + 0.0);
        let shifted = self.dates || self.origin_nanos != 0;
        match shifted.then(|| Exact::parse(shortest.as_bytes())).flatten() {
            Some(exact) if self.dates => write_date(&self.origin.plus(&exact), self.zone, out),
            Some(exact) => self.origin.plus(&exact).write(out),
            None => out.extend(shortest.strip_suffix(".0").unwrap_or(shortest).as_bytes()),
        }
    }

    /// The text that [`write`](Self::write) appends.
    pub fn format(&self, offset: f64) -> String {
        let mut text = Vec::new();
        self.write(offset, &mut text);
        String::from_utf8_lossy(&text).into_owned()
    }

    /// The offset of an instant given as seconds, as a number with a unit (`5000ms`), or as a date.
    ///
    /// A date without a zone is taken to be in the clock's zone.
    ///
    /// # Errors
    ///
    /// The text is none of these, is ambiguous, or has no place on this clock.
    pub fn parse(&self, text: &str) -> Result<f64, Error> {
        let text = text.trim();
        let offset = Style::PLAIN.value(text).and_then(|value| self.offset(&value, TimeUnit::Seconds));
        offset.map_err(|fault| {
            let example = if self.dates { self.format(0.0) } else { "12.5 or 500ms".into() };
            let reason = match fault {
                Fault::Unknown => "is not a time",
                Fault::Ambiguous(_) => "can be read in two ways",
                Fault::Invalid(reason) => return Error::new(format!("{} {reason}", quoted(text))),
            };
            Error::new(format!("{} {reason}; write it as in {example}", quoted(text)))
        })
    }

    /// The offset of an instant given in seconds from the trace's zero.
    #[inline]
    fn offset_of(&self, seconds: &Exact) -> f64 {
        seconds.plus(&Exact::Short(self.negated_origin)).to_f64()
    }

    /// The same, unless the difference has too many digits.
    #[inline(always)]
    pub(crate) fn offset_of_short(&self, seconds: Short) -> Option<f64> {
        Some(seconds.plus(self.negated_origin)?.to_f64())
    }

    /// Whether numbers in `unit` are offsets as they stand.
    pub(crate) fn is_identity(&self, unit: TimeUnit) -> bool {
        !self.dates && self.origin_nanos == 0 && unit == TimeUnit::Seconds
    }

    /// The finite offset of a cell's value, where bare numbers are in `unit`.
    #[inline(always)]
    pub(crate) fn offset(&self, value: &Value, unit: TimeUnit) -> Result<f64, Fault> {
        let offset = match value {
            Value::Float(number) if self.is_identity(unit) => *number,
            Value::Number(number) if self.is_identity(unit) => number.to_f64(),
            Value::Date(stamp) => self.offset_of_date(stamp)?,
            _ => {
                let seconds = value.to_seconds(unit).ok_or(Fault::Unknown)?;
                if self.dates && seconds.to_f64().abs() < LEAST_UNIX_TIME {
                    return Err(Fault::Invalid("is a number, but the releases are dates; write a date"));
                }
                self.offset_of(&seconds)
            }
        };
        if offset.is_finite() { Ok(offset) } else { Err(Fault::Unknown) }
    }

    fn offset_of_date(&self, stamp: &Stamp) -> Result<f64, Fault> {
        if !self.is_dated() {
            return Err(Fault::Invalid("is a date, but the releases are numbers; write a number"));
        }
        match (stamp.zone, self.zone) {
            (Some(_), None) if self.dates => Err(Fault::Invalid(
                "has a time zone, but the earliest release has none; give all times a zone, or none",
            )),
            (None, Some(ahead)) => Ok(self.offset_of(&stamp.seconds.plus(&Exact::new((-ahead).into(), 0)))),
            _ => Ok(self.offset_of(&stamp.seconds)),
        }
    }
}
