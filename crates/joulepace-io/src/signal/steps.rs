//! A series that has been read, and how it lies on a trace's clock.

use joulepace::Price;

use super::timeline::{Basis, Ending, PriceRow, Stamping, Step};
use super::unit::PriceUnit;
use super::words::listed;
use super::zone::SECOND;
use crate::clock::LEAST_UNIX_TIME;
use crate::error::{Message, message, option, printable, with_flags};
use crate::value::Exact;
use crate::{Clock, Error, TimeUnit};

const UNIX_TIME: i128 = LEAST_UNIX_TIME as i128 * SECOND;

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
    states_ends: bool,
    /// The series that the provider's main one was preferred to.
    pub(super) others: Vec<String>,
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
        let has = |basis: Basis| rows.iter().any(|row| row.start.basis == basis);
        let zone = match (&stamping.zone, rows[0].start.basis) {
            (Some(zone), _) if has(Basis::Local) => zone.name.clone(),
            (_, Basis::Number) if rows[0].start.nanos >= UNIX_TIME => "UTC".into(),
            (_, Basis::Number | Basis::Local) => "the trace's clock".into(),
            _ if rows.iter().all(|row| row.start.basis == Basis::Zoned(0)) => "UTC".into(),
            _ => "the stamps' own offsets".into(),
        };
        let states_ends = !matches!(rows[0].end, Ending::Unstated);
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
            states_ends,
            others: Vec::new(),
        })
    }

    /// Whether its times have a place in the calendar: they are dates, or large enough for Unix time.
    pub fn is_dated(&self) -> bool {
        self.basis != Basis::Number || self.steps[0].start >= UNIX_TIME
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
    /// One of the two has dates and the other has none, or a value is too large.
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
        let note = match (self.basis, clock.zone_offset()) {
            (Basis::Local, None) if clock.is_dates() => None,
            (Basis::Local, ahead) => {
                let zone = Basis::Zoned(ahead.unwrap_or(0)).show(0).split_off(19).replace('Z', "");
                Some(message!(
                    "the times of {name} have no zone, and were taken as UTC{zone} like the jobs'; ",
                    option("price_zone"),
                    " gives another"
                ))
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
        let cause = match (self.steps.iter().find(is_hole), before.zip(after)) {
            (Some(hole), _) => {
                message!("the value at {noun} ", hole.line.to_string(), " is missing ({covers}); fill it in")
            }
            (None, Some((before, after))) => {
                let gap = format!("there is a gap between {noun}s {} and {}", before.line, after.line);
                let hint = if self.states_ends {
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
        let others = (!self.others.is_empty()).then(|| {
            let others = listed(&self.others.iter().map(String::as_str).collect::<Vec<_>>());
            message!(", try {others} with ", option("price_column"))
        });
        let moved = if (first..=last).contains(&start) {
            message!(", or keep the jobs out of that time with tighter limits or ", option("start_at"))
        } else {
            message!(", or move the jobs, as with ", self.start_there())
        };
        message!("{name} has no price from {from} to {to}: ", cause, others.unwrap_or_default(), moved)
    }
}
