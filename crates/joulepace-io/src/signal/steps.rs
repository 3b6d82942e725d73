//! A series that has been read, and how it lies on a trace's clock.

use joulepace::Price;

use super::providers::Spacing;
use super::timeline::{Basis, Ending, OPEN_END, PriceRow, Stamping, Step};
use super::unit::PriceUnit;
use super::words::listed;
use super::zone::SECOND;
use crate::clock::LEAST_UNIX_TIME;
use crate::error::{Message, message, option, printable, with_flags};
use crate::value::Exact;
use crate::{Clock, Error, TimeUnit};

const UNIX_TIME: i128 = LEAST_UNIX_TIME as i128 * SECOND;
/// The largest size of a value per kWh that a [`Price`] takes.
const LARGEST: f64 = 1e50;

/// A price or a carbon intensity over time, as a file gives it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Signal {
    /// The column, bidding zone or node that was used.
    pub series: String,
    /// The unit of the file's values, such as `EUR/MWh`, or `per kWh` if it names none.
    pub unit: String,
    /// The unit of a plan's cost: a currency such as `EUR`, or `g`. Empty if the file names none.
    pub cost_unit: String,
    /// The time zone that the stamps were read in, or `the trace's clock` if they have none.
    pub zone: String,
    /// Whose layout the file has, such as `Nord Pool`, or `plain table`.
    pub provider: String,
    /// What was assumed or left out, to be told to the user.
    pub notes: Vec<String>,
    /// The same, with the options that they name as data.
    #[doc(hidden)]
    pub note_parts: Vec<Message>,
    name: String,
    noun: &'static str,
    /// In order of their starts, per kWh. At least one has a value.
    steps: Vec<Step>,
    basis: Basis,
    /// The steps' lengths do not rest on the usual distance between stamps.
    knows_lengths: bool,
    /// False for dates from memory, which may have had no zone.
    pub(super) states_zone: bool,
    pub(super) others: Vec<OtherSeries>,
}

/// A series that the provider's main one was preferred to.
#[derive(Clone, Debug)]
pub(super) struct OtherSeries {
    pub(super) name: String,
    /// Its column, if it shares its rows with the main one.
    pub(super) column: Option<usize>,
    /// Where it has a value for a time that the main one has none for.
    pub(super) lines: Vec<u64>,
}

/// Nanoseconds, if sums and differences of them cannot overflow.
pub(super) fn nanos_of(seconds: &Exact) -> Option<i128> {
    seconds.floor_at(-9).filter(|nanos| nanos.unsigned_abs() < 1 << 100)
}

impl Signal {
    /// Takes rows whose values are per kWh already, and were in `unit`.
    pub(super) fn new(
        rows: Vec<PriceRow>,
        stamping: &Stamping<'_>,
        [provider, series]: [&str; 2],
        unit: &PriceUnit,
        mut notes: Vec<Message>,
    ) -> Result<Self, Error> {
        let series = printable(series, 200);
        if rows.iter().all(|row| row.value.is_none()) {
            let cause = format!(
                "the series \"{series}\" has no values; get a file that has some, or choose another with "
            );
            return Err(Error::new(message!(cause, option("price_column"))).in_file(stamping.name));
        }
        if let Some(row) = rows.iter().find(|row| row.value.is_some_and(|value| value.abs() > LARGEST)) {
            let message = format!("the value is past the limit of ±{LARGEST:e} per kWh; correct it");
            return Err(Error::new(message).in_file(stamping.name).at(stamping.noun, row.line));
        }
        let has = |basis: Basis| rows.iter().any(|row| row.start.basis == basis);
        let zone = match (&stamping.zone, rows[0].start.basis) {
            (Some(zone), _) if has(Basis::Local) => zone.name.clone(),
            (_, Basis::Number) if rows[0].start.nanos >= UNIX_TIME => "UTC".into(),
            (_, Basis::Number | Basis::Local) => "the trace's clock".into(),
            _ if rows.iter().all(|row| row.start.basis == Basis::Zoned(0)) => "UTC".into(),
            _ => "the stamps' own offsets".into(),
        };
        let knows_lengths = !matches!(rows[0].end, Ending::Unstated) || stamping.spacing != Spacing::Varying;
        let (steps, basis) = stamping.steps(rows, &mut notes)?;
        Ok(Self {
            series,
            unit: unit.label(),
            cost_unit: unit.cost_unit().into(),
            zone,
            provider: provider.into(),
            notes: with_flags(&notes),
            note_parts: notes,
            name: stamping.name.into(),
            noun: stamping.noun,
            steps,
            basis,
            knows_lengths,
            states_zone: true,
            others: Vec::new(),
        })
    }

    /// Whether its times have a place in the calendar: they are dates, or large enough for Unix time.
    pub fn is_dated(&self) -> bool {
        self.basis != Basis::Number || self.steps[0].start >= UNIX_TIME
    }

    /// Whether its last price holds until further notice, so that its end is no limit to plan up to.
    #[doc(hidden)]
    pub fn is_open_ended(&self) -> bool {
        self.priced().next_back().is_some_and(|step| step.end - step.start == OPEN_END)
    }

    fn priced(&self) -> impl DoubleEndedIterator<Item = &Step> {
        self.steps.iter().filter(|step| step.value.is_some())
    }

    /// The first and last instant that have a price.
    fn range(&self) -> [i128; 2] {
        [
            self.priced().next().map_or(0, |step| step.start),
            self.priced().next_back().map_or(0, |step| step.end),
        ]
    }

    /// Stamps with no zone are in that of the trace.
    fn offset(&self, clock: &Clock, nanos: i128) -> f64 {
        let ahead = clock.zone_offset().filter(|_| self.basis == Basis::Local).unwrap_or(0);
        Exact::new((nanos - i128::from(ahead) * SECOND).saturating_sub(clock.origin_nanos()), -9).to_f64()
    }

    /// The option that lays a trace's first release at the first price.
    fn start_there(&self) -> Message {
        option("start_at").set_to(self.basis.show(self.range()[0]).trim_end_matches(" s")).into()
    }

    /// The steps as offsets on a trace's clock, per kWh. Missing values leave gaps.
    ///
    /// # Errors
    ///
    /// One of the two has dates and the other has none.
    pub fn on(&self, clock: &Clock) -> Result<Price, Error> {
        let error = |message: Message| Error::new(message).in_file(&self.name);
        let [first, last] = self.range().map(|nanos| self.basis.show(nanos));
        if self.is_dated() && !clock.is_dated() {
            let cause = format!("it is dated, from {first} to {last}, but the jobs' times are not");
            return Err(error(message!(
                cause,
                "; lay the first release on a date, as with ",
                self.start_there()
            )));
        } else if !self.is_dated()
            && clock.is_dated()
            && self.range()[1] <= clock.origin_nanos().max(UNIX_TIME)
        {
            let cause = format!("its times are numbers, from {first} to {last}, but the jobs are dated");
            return Err(error(message!(
                cause,
                "; write dates in it, or count from the first release with ",
                self.start_there()
            )));
        }
        let laid =
            |step: &Step| Some((self.offset(clock, step.start), self.offset(clock, step.end), step.value?));
        // Far from the origin, a tiny step may round to nothing.
        let steps = self.steps.iter().filter_map(laid).filter(|(start, end, _)| start < end);
        Price::per_kwh(steps).map_err(|cause| error(cause.to_string().into()))
    }

    /// What [`on`](Self::on) assumes about this clock, to be told beside the notes.
    #[doc(hidden)]
    pub fn notes_on(&self, clock: &Clock) -> Vec<Message> {
        let name = &self.name;
        let note = match (self.basis, clock.stated_zone_offset()) {
            (Basis::Local, None) if clock.is_dates() => None,
            (Basis::Local, ahead) => {
                let zone = Basis::Zoned(ahead.unwrap_or(0)).show(0).split_off(19).replace('Z', "");
                Some(message!(
                    "the times of {name} have no zone, and were taken as UTC{zone} like the jobs'; ",
                    option("price_zone"),
                    " gives another"
                ))
            }
            (_, None) if clock.is_dates() && !self.states_zone => None,
            (_, None) if clock.zone_offset().is_some() => {
                (self.is_dated() && self.zone != "UTC").then(|| {
                    let cause = format!(" has no zone and was taken as UTC, but {name} is in {}", self.zone);
                    message!(
                        option("start_at"),
                        cause,
                        "; for a local time, write its offset, as in 2025-03-03T08:00+01:00"
                    )
                })
            }
            (_, None) if clock.is_dates() => Some(message!(
                "the jobs' dates have no zone, and count as UTC beside {name}; if they are local, write their offset, as in 2025-03-03T08:00+01:00"
            )),
            _ if !self.is_dated() && clock.unit() != TimeUnit::Seconds => Some(message!(
                "the times of {name} are in seconds unless its header has a unit, as in start_ms, whatever the jobs' unit"
            )),
            _ => None,
        };
        Vec::from_iter(note)
    }

    /// Why there is no price from the offset `start` to `end`, and what to do about it.
    #[doc(hidden)]
    pub fn why_missing(&self, clock: &Clock, start: f64, end: f64) -> Message {
        let (name, noun, offset) = (&self.name, self.noun, |nanos| self.offset(clock, nanos));
        let in_dates = self.basis != Basis::Number && !clock.is_dates();
        let shown = if in_dates { Clock::dates(clock.origin_nanos(), Some(0)) } else { clock.clone() };
        let [from, to] = [start, end].map(|time| shown.format(time));
        let [first, last] = self.range().map(offset);
        let covers = format!("it covers {} to {}", shown.format(first), shown.format(last));
        let is_hole =
            |step: &&Step| step.value.is_none() && offset(step.start) < end && start < offset(step.end);
        let before = self.priced().take_while(|step| offset(step.start) < start).last();
        let after = self.priced().find(|step| offset(step.start) >= start);
        let hole = self.steps.iter().find(is_hole);
        let cause = match (hole, before.zip(after)) {
            (Some(hole), _) => {
                message!("the value at {noun} ", hole.line.to_string(), " is missing ({covers}); fill it in")
            }
            (None, Some((before, after))) => {
                let gap = format!("there is a gap between {noun}s {} and {}", before.line, after.line);
                let hint = if self.knows_lengths {
                    ""
                } else {
                    " (if the steps differ in length, add a column named end)"
                };
                message!("{gap}; add the missing rows{hint}")
            }
            _ if self.basis == Basis::Number && self.range()[0] > 1000 * UNIX_TIME => {
                message!(
                    "{covers}; if its times are not seconds, give their unit in the header, as in start_ms"
                )
            }
            _ if before.is_none() => {
                message!("that is before its first price ({covers}); add earlier prices")
            }
            _ => message!("that is after its last price ({covers}); add later prices"),
        };
        let may_help = |other: &&OtherSeries| match other.column {
            Some(_) => hole.is_some_and(|hole| other.lines.contains(&hole.line)),
            None => !other.lines.is_empty(),
        };
        let others: Vec<&str> = self.others.iter().filter(may_help).map(|other| &*other.name).collect();
        let others = (!others.is_empty())
            .then(|| message!(", try ", listed(&others), " with ", option("price_column")));
        let moved = if (first..=last).contains(&start) {
            message!(", or keep the jobs out of that time with tighter limits or ", option("start_at"))
        } else {
            message!(", or move the jobs, as with ", self.start_there())
        };
        message!("{name} has no price from {from} to {to}: ", cause, others.unwrap_or_default(), moved)
    }
}
