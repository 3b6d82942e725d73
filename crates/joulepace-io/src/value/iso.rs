//! Instants, and their ISO 8601 form with any number of fractional digits.

use jiff::Timestamp;
use jiff::civil::Date;
use jiff::tz::Offset;

use super::digits::{POWERS_OF_TEN, scan_digits};
use super::short::divide;
use super::{Exact, Short};

const EPOCH: Date = Date::constant(1970, 1, 1);

/// An instant as a file gives it.
#[derive(Clone, Debug)]
pub(crate) struct Stamp {
    /// Unix time. A date without a zone counts as UTC.
    pub(crate) seconds: Exact,
    /// Seconds ahead of UTC.
    pub(crate) zone: Option<i32>,
}

/// Reads the `2024-01-31T15:04:05[.fraction][Z|+01:00]` that `text` starts with. Returns the fields
/// of a [`Stamp`], and the length.
pub(crate) fn scan_iso(text: &[u8]) -> Option<(Short, Option<i32>, usize)> {
    let (date, length) = LastDay::default().scan(text)?;
    Some((date.seconds()?, date.zone, length))
}

/// The parts of an ISO timestamp.
#[derive(Clone, Copy)]
pub(crate) struct IsoDate {
    /// The whole seconds of Unix time.
    whole: i64,
    fraction: u64,
    places: usize,
    pub(crate) zone: Option<i32>,
}

impl IsoDate {
    pub(crate) fn seconds(self) -> Option<Short> {
        let exponent = -(self.places as i32);
        let whole = Short::new(self.whole.into(), 0).digits_at(exponent)?;
        Some(Short::new(whole + i128::from(self.fraction), exponent))
    }

    /// The double nearest to the seconds since `origin_nanos`, if 64 bits hold them as nanoseconds.
    #[inline(always)]
    pub(crate) fn since(self, origin_nanos: i64) -> Option<f64> {
        let fraction = self.fraction as i64 * POWERS_OF_TEN[9_usize.checked_sub(self.places)?] as i64;
        let nanos = self.whole.checked_mul(1_000_000_000)?.checked_add(fraction)?;
        let since = nanos.checked_sub(origin_nanos)?;
        if since.unsigned_abs() < 1 << f64::MANTISSA_DIGITS {
            return Some(since as f64 / 1e9);
        }
        Some(divide(since.unsigned_abs(), 9)?.copysign(since as f64))
    }
}

/// Reads timestamps, and spares the calendar while their day stays the same.
#[derive(Clone, Copy)]
pub(crate) struct LastDay {
    written: [u8; 11],
    midnight: i64,
}

impl Default for LastDay {
    fn default() -> Self {
        Self { written: *b"1970-01-01T", midnight: 0 }
    }
}

impl LastDay {
    #[cold]
    fn read(written: &[u8; 11]) -> Option<Self> {
        if [written[4], written[7]] != *b"--" || !matches!(written[10], b'T' | b' ') {
            return None;
        }
        let field = |at: usize| two_digits(written[at], written[at + 1]);
        let date = Date::new((100 * field(0)? + field(2)?) as i16, field(5)? as i8, field(8)? as i8).ok()?;
        Some(Self { written: *written, midnight: midnight(date) })
    }

    /// The timestamp that `text` starts with, and its length.
    #[inline(always)]
    pub(crate) fn scan(&mut self, text: &[u8]) -> Option<(IsoDate, usize)> {
        let (day, time) = text.split_first_chunk()?;
        let time = scan_time(time.first_chunk()?)?;
        if *day != self.written {
            *self = Self::read(day)?;
        }
        let (mut fraction, mut places, mut end) = (0, 0, 19);
        if text.get(end) == Some(&b'.') {
            end = scan_digits(text, end + 1, &mut fraction);
            places = end - 20;
        }
        let (zone, length) = match text[end..] {
            [b'Z', ..] => (Some(0), 1),
            [sign @ (b'+' | b'-'), a, b, b':', c, d, ..] => {
                (Some(zone_offset(sign == b'-', two_digits(a, b)?, two_digits(c, d)?)?), 6)
            }
            _ => (None, 0),
        };
        let whole = self.midnight + time - i64::from(zone.unwrap_or(0));
        (places <= 19).then_some((IsoDate { whole, fraction, places, zone }, end + length))
    }
}

/// The second of the day in `15:04:05`.
#[inline(always)]
fn scan_time(text: &[u8; 8]) -> Option<i64> {
    // Each byte becomes its digit, or 0 for a colon. Adding what it may lack of 127 shows any excess.
    const ROOM: u64 = u64::from_le_bytes([118, 118, 127, 118, 118, 127, 118, 118]);
    let digits = u64::from_le_bytes(*text) ^ u64::from_le_bytes(*b"00:00:00");
    if (digits.wrapping_add(ROOM) | digits) & u64::from_le_bytes([0x80; 8]) != 0 {
        return None;
    }
    let [hour, _, _, minute, _, _, second, _] = (10 * digits + (digits >> 8)).to_le_bytes();
    second_of_day(hour.into(), minute.into(), second.into())
}

#[inline(always)]
fn two_digits(tens: u8, ones: u8) -> Option<i32> {
    let (tens, ones) = (tens.wrapping_sub(b'0'), ones.wrapping_sub(b'0'));
    (tens < 10 && ones < 10).then(|| i32::from(10 * tens + ones))
}

#[inline(always)]
pub(super) fn midnight(date: Date) -> i64 {
    date.duration_since(EPOCH).as_secs()
}

/// Allows a leap second and `24:00:00`.
#[inline(always)]
pub(super) fn second_of_day(hour: i32, minute: i32, second: i32) -> Option<i64> {
    let total = (i64::from(hour) * 60 + i64::from(minute)) * 60 + i64::from(second);
    (minute < 60 && second <= 60 && total <= 86_400).then_some(total)
}

#[inline(always)]
pub(super) fn zone_offset(behind: bool, hours: i32, minutes: i32) -> Option<i32> {
    (hours < 24 && minutes < 60).then(|| (hours * 60 + minutes) * if behind { -60 } else { 60 })
}

/// Writes Unix time `seconds` in ISO 8601 with every digit, or as a number outside the years 0 to 9999.
pub(crate) fn write_date(seconds: &Exact, zone: Option<i32>, out: &mut Vec<u8>) {
    let civil = |whole: i128| {
        let local = i64::try_from(whole).ok()?.checked_add(zone.unwrap_or(0).into())?;
        let civil = Offset::UTC.to_datetime(Timestamp::from_second(local).ok()?);
        (civil.year() >= 0).then_some((whole, civil))
    };
    let Some((whole, civil)) = seconds.floor_at(0).and_then(civil) else {
        return seconds.write(out);
    };
    let pair = |value: i8| [b'0' + value as u8 / 10, b'0' + value as u8 % 10];
    out.extend(pair((civil.year() / 100) as i8));
    out.extend(pair((civil.year() % 100) as i8));
    for (mark, field) in
        [(b'-', civil.month()), (b'-', civil.day()), (b'T', civil.hour()), (b':', civil.minute())]
    {
        out.push(mark);
        out.extend(pair(field));
    }
    // The last digit of the seconds is written together with the fraction.
    out.extend([b':', pair(civil.second())[0]]);
    seconds.plus(&Exact::new(i128::from(civil.second() % 10) - whole, 0)).write(out);
    match zone {
        None => {}
        Some(0) => out.push(b'Z'),
        Some(ahead) => {
            out.push(if ahead < 0 { b'-' } else { b'+' });
            out.extend(pair((ahead.abs() / 3600) as i8));
            out.push(b':');
            out.extend(pair((ahead.abs() / 60 % 60) as i8));
        }
    }
}
