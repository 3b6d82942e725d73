//! Dates and times of day in their common spellings. The calendar and the zones are jiff's; the
//! fields are split here, because a fraction of a second may have more than nine digits.

use jiff::Timestamp;
use jiff::civil::Date;
use jiff::tz::{Offset, TimeZone};

use super::iso::{Stamp, midnight, second_of_day, zone_offset};
use super::{Doubt, Exact, Fault};
use crate::DateOrder;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
const ORDER: Doubt =
    Doubt { readings: "the day or the month first", option: "date_order", choices: ["dmy", "mdy"] };
const NO_SUCH_DATE: Fault = Fault::Invalid("is not in the calendar; write dates as in 2024-01-31 15:04:05");

/// A date cut into its parts, none of them checked yet.
struct DateParts<'a> {
    /// Year, month and day in the order written.
    date: [&'a str; 3],
    separator: Option<char>,
    /// `15:04:05.25`, `150405.25` or nothing.
    time: &'a str,
    after_noon: Option<bool>,
    zone: Vec<&'a str>,
}

impl<'a> DateParts<'a> {
    fn of(text: &'a str) -> Option<Self> {
        let (front, time, back) = split_at_time(text)?;
        let is_weekday = |word: &str| name_index(&WEEKDAYS, word).is_some() || word == "at";
        let mut date: Vec<&str> = (front.split([' ', '-', '/', '.', ',', '年', '月', '日']))
            .filter(|word| !word.is_empty() && !is_weekday(word))
            .take(4)
            .collect();
        if let [compact] = date[..]
            && compact.len() == 8
            && is_digits(compact)
        {
            date = vec![&compact[..4], &compact[4..6], &compact[6..]];
        }
        let (mut after_noon, mut zone) = (None, Vec::new());
        for word in
            back.split(|letter: char| letter.is_whitespace() || letter == '[').filter(|word| !word.is_empty())
        {
            match word.to_ascii_lowercase().as_str() {
                "am" | "a.m." => after_noon = Some(false),
                "pm" | "p.m." => after_noon = Some(true),
                _ if date.len() == 2 && word.len() == 4 && is_digits(word) => date.push(word),
                _ => zone.push(word.trim_end_matches(']')),
            }
        }
        let separator = front.chars().find(|letter| "-/.".contains(*letter));
        Some(Self { date: date.try_into().ok()?, separator, time, after_noon, zone })
    }

    /// The first two fields of a date such as `03/04/2024`, whose order the spelling leaves open.
    fn open_pair(&self) -> Option<(i32, i32)> {
        let [first, second, year] = self.date;
        let short_year = year.len() == 2 && matches!(self.separator, Some('/' | '.'));
        let fits =
            first.len() <= 2 && second.len() <= 2 && is_digits(year) && (year.len() == 4 || short_year);
        fits.then(|| number(first).zip(number(second))).flatten()
    }

    fn date(&self, order: Option<DateOrder>) -> Result<Date, Fault> {
        let [first, second, third] = self.date;
        let by_name = |word| name_index(&MONTHS, word).map(|index| index + 1);
        let (year, month, day) = if let Some((a, b)) = self.open_pair() {
            // No country writes the month first with points.
            let usual = (self.separator == Some('.') || a == b).then_some(DateOrder::DayFirst);
            match order.or(order_of(a, b)).or(usual) {
                Some(DateOrder::DayFirst) => (third, Some(b), Some(a)),
                Some(DateOrder::MonthFirst) => (third, Some(a), Some(b)),
                None => return Err(Fault::Ambiguous(&ORDER)),
            }
        } else if first.len() == 4 && is_digits(first) {
            (first, number(second).or(by_name(second)), number(third))
        } else if let Some(month) = by_name(first) {
            (third, Some(month), number(second))
        } else {
            (third, by_name(second), number(first))
        };
        let year = match (number(year), year.len()) {
            (Some(year), 4) => year,
            (Some(year), 2) => year + if year < 69 { 2000 } else { 1900 },
            _ => return Err(Fault::Unknown),
        };
        let (month, day) = month.zip(day).ok_or(Fault::Unknown)?;
        Date::new(year as i16, month.min(99) as i8, day.min(99) as i8).map_err(|_| NO_SUCH_DATE)
    }

    /// The whole seconds since midnight, and the fraction.
    fn time(&self) -> Option<(i64, Exact)> {
        let (whole, fraction) = self.time.split_once(['.', ',']).unwrap_or((self.time, ""));
        let fields: Vec<&str> = match whole.len() {
            0 => vec!["0", "0"],
            4 | 6 if is_digits(whole) => (0..whole.len()).step_by(2).map(|at| &whole[at..at + 2]).collect(),
            _ => whole.split(':').collect(),
        };
        let (hour, minute, second) = match fields[..] {
            [hour, minute] if fraction.is_empty() => (number(hour)?, number(minute)?, 0),
            [hour, minute, second] => (number(hour)?, number(minute)?, number(second)?),
            _ => return None,
        };
        let hour = match self.after_noon {
            Some(after_noon) => (hour <= 12).then_some(hour % 12 + 12 * i32::from(after_noon))?,
            None => hour,
        };
        Some((second_of_day(hour, minute, second)?, Exact::parse(format!("0.{fraction}").as_bytes())?))
    }

    /// Seconds ahead of UTC at `local`. An offset counts over a name beside it.
    fn zone(&self, local: i64) -> Result<Option<i32>, Fault> {
        let Some(name) = self.zone.first() else { return Ok(None) };
        (self.zone.iter().find_map(|word| written_offset(word)))
            .or_else(|| named_offset(name, local).filter(|_| self.zone.len() == 1))
            .map(Some)
            .ok_or(Fault::Invalid(
                "has a time zone that is unknown or ambiguous; write it as an offset such as +01:00",
            ))
    }
}

/// The text before the time of day, the time, and the text after it.
fn split_at_time(text: &str) -> Option<(&str, &str, &str)> {
    if text.len() > 1500 || !text.contains(|letter: char| letter.is_ascii_digit()) {
        return None;
    }
    let bytes = text.as_bytes();
    let start = match (bytes.get(8), text.find(':')) {
        (Some(b'T'), _) if bytes[..8].iter().all(u8::is_ascii_digit) => 9,
        (_, None) => return Some((text, "", "")),
        (_, Some(colon)) => {
            match bytes[..colon].iter().rev().take_while(|byte| byte.is_ascii_digit()).count() {
                // Web servers join the year and the hour with a colon.
                4 => colon + 1,
                hour_digits => colon - hour_digits,
            }
        }
    };
    let length =
        bytes[start..].iter().take_while(|byte| matches!(byte, b'0'..=b'9' | b':' | b'.' | b',')).count();
    let front = match &bytes[..start] {
        [.., b'0'..=b'9', b'T' | b't' | b'_' | b':'] => &text[..start - 1],
        _ => &text[..start],
    };
    (length > 0).then(|| (front, &text[start..start + length], &text[start + length..]))
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

fn number(text: &str) -> Option<i32> {
    text.parse().ok().filter(|_| text.len() <= 4 && is_digits(text))
}

/// The position of the name that `word` spells or abbreviates.
fn name_index(names: &[&str], word: &str) -> Option<i32> {
    let starts = |name: &&str| name.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
    names.iter().position(starts).filter(|_| word.len() >= 3).map(|index| index as i32)
}

/// Reads `+01`, `+0100`, `+01:00` or `UTC+1`.
pub(crate) fn written_offset(word: &str) -> Option<i32> {
    let signed = word.trim_start_matches("UTC").trim_start_matches("GMT");
    let size = signed.strip_prefix(['+', '-', '−'])?;
    let (hours, minutes) = match size.split_once(':') {
        Some(fields) => fields,
        None if size.len() > 2 => size.split_at_checked(size.len() - 2)?,
        None => (size, "0"),
    };
    zone_offset(!signed.starts_with('+'), number(hours)?, number(minutes)?)
}

/// Abbreviations with several meanings (CST, IST, BST) are left out.
fn named_offset(name: &str, local: i64) -> Option<i32> {
    let hours = match name.to_ascii_uppercase().as_str() {
        "PST" => -8,
        "PDT" | "MST" => -7,
        "MDT" => -6,
        "EST" => -5,
        "EDT" => -4,
        "Z" | "UT" | "UTC" | "GMT" | "WET" => 0,
        "WEST" | "CET" => 1,
        "CEST" | "EET" => 2,
        "EEST" | "MSK" => 3,
        "JST" | "KST" => 9,
        "AEST" => 10,
        "AEDT" => 11,
        _ => return regional_offset(name, local),
    };
    Some(hours * 3600)
}

/// The offset of a zone such as `Europe/Paris`, unless a clock change makes `local` ambiguous.
fn regional_offset(name: &str, local: i64) -> Option<i32> {
    let zone = name.contains('/').then(|| TimeZone::get(name).ok())??;
    let civil = Offset::UTC.to_datetime(Timestamp::from_second(local).ok()?);
    let instant = zone.to_ambiguous_timestamp(civil).unambiguous().ok()?;
    Some(zone.to_offset(instant).seconds())
}

fn order_of(first: i32, second: i32) -> Option<DateOrder> {
    match (first, second) {
        (13.., _) => Some(DateOrder::DayFirst),
        (_, 13..) => Some(DateOrder::MonthFirst),
        _ => None,
    }
}

/// The order of day and month, if only one makes `text` a date.
pub(super) fn evident_order(text: &str) -> Option<DateOrder> {
    let parts = DateParts::of(text)?;
    let (first, second) = parts.open_pair()?;
    order_of(first, second).filter(|_| parts.date(None).is_ok())
}

pub(super) fn parse(text: &str, order: Option<DateOrder>) -> Result<Stamp, Fault> {
    let parts = DateParts::of(text).ok_or(Fault::Unknown)?;
    let date = parts.date(order)?;
    let (second, fraction) = parts.time().ok_or(NO_SUCH_DATE)?;
    let local = midnight(date) + second;
    let zone = parts.zone(local)?;
    let whole = Exact::new((local - i64::from(zone.unwrap_or(0))).into(), 0);
    Ok(Stamp { seconds: whole.plus(&fraction), zone })
}
