//! Time zones, and local stamps as instants.
//!
//! When clocks go back, an hour of stamps comes twice and only the order of the rows tells the passes
//! apart. So stamps are placed before rows are sorted.

use std::collections::HashSet;

use jiff::Timestamp;
use jiff::tz::{AmbiguousOffset, Offset, TimeZone};

use crate::error::{Message, message, option, quoted};
use crate::value::written_offset;

pub(super) const SECOND: i128 = 1_000_000_000;

const ABBREVIATIONS: [(&[&str], &str); 4] = [
    (&["utc", "gmt"], "UTC"),
    (&["cet", "cet/cest", "mez", "mez/mesz"], "Europe/Brussels"),
    (&["eet", "eet/eest"], "Europe/Athens"),
    (&["wet", "wet/west", "gmt/bst"], "Europe/London"),
];

pub(super) struct Zone {
    pub(super) name: String,
    rules: TimeZone,
}

/// The instants that a local stamp can mean, in Unix nanoseconds.
pub(super) enum Meanings {
    One(i128),
    /// The clocks skip it. This is the instant had they not changed yet.
    Skipped(i128),
    Twice(i128, i128),
}

impl Zone {
    pub(super) fn is_abbreviation(word: &str) -> bool {
        Self::abbreviated(word).is_some()
    }

    fn abbreviated(word: &str) -> Option<&'static str> {
        let word = word.to_lowercase();
        ABBREVIATIONS.iter().find(|(spellings, _)| spellings.contains(&word.as_str())).map(|&(_, name)| name)
    }

    pub(super) fn named(name: &str) -> Option<Self> {
        let name = name.trim();
        let rules = match written_offset(name) {
            Some(ahead) => TimeZone::fixed(Offset::from_seconds(ahead).ok()?),
            None => TimeZone::get(Self::abbreviated(name).unwrap_or(name))
                .ok()
                .filter(|zone| !zone.is_unknown())?,
        };
        Some(Self { name: name.into(), rules })
    }

    /// The zone of the user's option.
    pub(super) fn given(name: &str) -> Result<Self, Message> {
        Self::named(name).ok_or_else(|| {
            let cause = message!(option("price_zone"), " is ", quoted(name), ", which is no time zone");
            message!(
                cause,
                "; write it as in Europe/Berlin, UTC or +01:00, and choose a bidding zone with ",
                option("price_column")
            )
        })
    }

    pub(super) fn meanings(&self, local: i128) -> Meanings {
        let seconds = i64::try_from(local.div_euclid(SECOND)).ok();
        let Some(stamp) = seconds.and_then(|seconds| Timestamp::from_second(seconds).ok()) else {
            return Meanings::One(local);
        };
        let at = |offset: Offset| local - i128::from(offset.seconds()) * SECOND;
        match self.rules.to_ambiguous_timestamp(Offset::UTC.to_datetime(stamp)).offset() {
            AmbiguousOffset::Unambiguous { offset } => Meanings::One(at(offset)),
            AmbiguousOffset::Gap { before, .. } => Meanings::Skipped(at(before)),
            AmbiguousOffset::Fold { before, after } => Meanings::Twice(at(before), at(after)),
        }
    }

    /// The instant of the local stamp `end`, for a step that began at the instant `start`.
    pub(super) fn end_after(&self, start: i128, end: i128) -> i128 {
        // The first 02:00-03:00 of an autumn night ends when the clocks go back, not an hour later.
        if let Meanings::Twice(first, second) = self.meanings(end - 1)
            && (1..=second - first).contains(&(first + 1 - start))
        {
            return first + 1;
        }
        match self.meanings(end) {
            Meanings::Twice(first, second) if first <= start => second,
            Meanings::One(at) | Meanings::Skipped(at) | Meanings::Twice(at, _) => at,
        }
    }
}

/// Follows the rows of a file, oldest first, through the hour that comes twice.
#[derive(Default)]
pub(super) struct RepeatedHour {
    seen: HashSet<i128>,
    latest: Option<i128>,
    went_back: bool,
}

impl RepeatedHour {
    /// The instant of the next row's local stamp, unless the clocks skip it.
    pub(super) fn place(&mut self, zone: &Zone, local: i128) -> Option<i128> {
        match zone.meanings(local) {
            Meanings::Twice(first, second) => {
                if self.latest.is_some_and(|latest| (local - latest).abs() > second - first) {
                    *self = Self::default();
                }
                self.went_back |= self.latest.replace(local).is_some_and(|latest| local < latest);
                Some(if !self.seen.insert(local) || self.went_back { second } else { first })
            }
            Meanings::One(at) => {
                self.latest.take().inspect(|_| *self = Self::default());
                Some(at)
            }
            Meanings::Skipped(_) => None,
        }
    }
}
