//! Makes steps in order of time from the rows of one series.

use super::providers::{Ends, Spacing};
use super::zone::{RepeatedHour, SECOND, Zone};
use crate::error::{Message, counted, message, option};
use crate::{Clock, Error};

/// How long a price "until further notice" holds: a century.
pub(super) const OPEN_END: i128 = 36_525 * 86_400 * SECOND;
/// So many equal distances in a row are a longer step, and no longer a run of missing rows.
const STEADY_RUN: usize = 4;

/// A time as a cell gives it.
#[derive(Clone, Copy)]
pub(super) struct Moment {
    pub(super) nanos: i128,
    pub(super) basis: Basis,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Basis {
    /// A number on the trace's clock.
    Number,
    /// A date with no zone, counted as if it were UTC.
    Local,
    /// Unix time, written so many seconds ahead of UTC.
    Zoned(i32),
}

#[derive(Clone, Copy)]
pub(super) enum Ending {
    Unstated,
    /// The row's only stamp is its end.
    AtStamp,
    At(Moment),
    After(i128),
    /// At the next start, if there is one.
    Open,
}

/// A row of the file.
pub(super) struct PriceRow {
    pub(super) start: Moment,
    pub(super) end: Ending,
    pub(super) value: Option<f64>,
    pub(super) line: u64,
    /// Which labels and unit the row has.
    pub(super) group: usize,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    pub(super) start: i128,
    pub(super) end: i128,
    pub(super) value: Option<f64>,
    pub(super) line: u64,
}

/// What is known of the rows beside their cells.
pub(super) struct Stamping<'a> {
    pub(super) name: &'a str,
    /// What a row's `line` counts.
    pub(super) noun: &'static str,
    pub(super) zone: Option<Zone>,
    pub(super) ends: Ends,
    pub(super) spacing: Spacing,
    /// What to do about rows that overlap, if there is more to say than to remove one.
    pub(super) overlap_remedy: Option<Message>,
}

impl Basis {
    pub(super) fn show(self, nanos: i128) -> String {
        match self {
            Self::Number => Clock::numbers(nanos).format(0.0) + " s",
            Self::Local => Clock::dates(nanos, None).format(0.0),
            Self::Zoned(ahead) => Clock::dates(nanos, Some(ahead)).format(0.0),
        }
    }
}

impl Stamping<'_> {
    fn error(&self, line: u64, message: Message) -> Error {
        Error::new(message).in_file(self.name).at(self.noun, line)
    }

    /// The steps in order of their starts, and what their times count from. Those with values do not overlap.
    pub(super) fn steps(
        &self,
        mut rows: Vec<PriceRow>,
        notes: &mut Vec<Message>,
    ) -> Result<(Vec<Step>, Basis), Error> {
        let basis = self.place(&mut rows)?;
        rows.sort_by_key(|row| row.start.nanos);
        let mut starts: Vec<i128> = rows.iter().map(|row| row.start.nanos).collect();
        starts.dedup();
        let lengths = match self.spacing {
            Spacing::Varying => usual_lengths(&starts),
            Spacing::Steady => {
                let least = starts.array_windows().map(|[a, b]| b - a).min();
                least.map_or_else(Vec::new, |least| vec![least; starts.len()])
            }
            Spacing::Minutes(minutes) => vec![i128::from(minutes) * 60 * SECOND; starts.len()],
        };
        let (mut steps, mut at, mut changes) = (Vec::with_capacity(rows.len()), 0, Vec::new());
        for &PriceRow { start: Moment { nanos: mut start, .. }, end, value, line, .. } in &rows {
            at += usize::from(starts[at] < start);
            let (next, usual) = (starts.get(at + 1).copied(), lengths.get(at).copied());
            let end = match end {
                Ending::At(end) if end.nanos > start && self.ends == Ends::Unreliable => {
                    next.map_or(end.nanos, |next| next.min(end.nanos))
                }
                Ending::At(end) if self.ends != Ends::Unreliable => end.nanos,
                Ending::After(length) => start + length,
                Ending::Open => next.unwrap_or(start + OPEN_END),
                Ending::At(_) | Ending::Unstated | Ending::AtStamp => {
                    let missing = if matches!(end, Ending::AtStamp) { "start" } else { "end" };
                    let lone = || {
                        message!(
                            "one row does not tell how long its price holds; add a column named {missing}"
                        )
                    };
                    let usual = usual.ok_or_else(|| self.error(line, lone()))?;
                    if !matches!(end, Ending::At(_)) && at > 0 && next.is_some() && lengths[at - 1] != usual {
                        changes.push((start, lengths[at - 1], usual));
                    }
                    if matches!(end, Ending::AtStamp) {
                        let (stamp, before) = (start, at.checked_sub(1));
                        start -=
                            length(before.map(|before| stamp - starts[before]), lengths[before.unwrap_or(0)]);
                        stamp
                    } else {
                        start + length(next.map(|next| next - start), usual)
                    }
                }
            };
            if end <= start {
                let [start, end] = [start, end].map(|nanos| basis.show(nanos));
                return Err(self.error(
                    line,
                    message!("the row ends at {end}, which is not after its start at {start}; correct it"),
                ));
            }
            steps.push(Step { start, end, value, line });
        }
        if let Some(&(at, before, after)) = changes.first() {
            let ([before, after], at) =
                ([before, after].map(|nanos| Basis::Number.show(nanos)), basis.show(at));
            let times = if changes.len() > 1 {
                format!(", the first of {} changes", changes.len())
            } else {
                String::new()
            };
            notes.push(message!(
                "took the steps of ",
                self.name,
                " to change from {before} to {after} at {at}{times}"
            ));
        }
        self.merge_repeats(&mut steps, basis, notes)?;
        Ok((steps, basis))
    }

    /// Turns local stamps into instants, and drops the empty rows of an hour that the clocks skip.
    fn place(&self, rows: &mut Vec<PriceRow>) -> Result<Basis, Error> {
        if let Some(zone) = &self.zone {
            let falls = rows.array_windows().filter(|[a, b]| b.start.nanos < a.start.nanos).count();
            if falls > rows.array_windows().filter(|[a, b]| b.start.nanos > a.start.nanos).count() {
                rows.reverse();
            }
            let (mut hour, utc) = (RepeatedHour::default(), |nanos| Moment { nanos, basis: Basis::Zoned(0) });
            for mut row in std::mem::take(rows) {
                if row.start.basis == Basis::Local {
                    match (hour.place(zone, row.start.nanos), row.value) {
                        (Some(nanos), _) => row.start = utc(nanos),
                        (None, None) => continue,
                        (None, Some(_)) => {
                            let cause = format!(
                                "the clocks of {} skip {}",
                                zone.name,
                                Basis::Local.show(row.start.nanos)
                            );
                            return Err(self.error(
                                row.line,
                                message!(
                                    cause,
                                    "; remove the row, or give the right zone with ",
                                    option("price_zone")
                                ),
                            ));
                        }
                    }
                }
                if let Ending::At(Moment { nanos, basis: Basis::Local }) = row.end {
                    row.end = Ending::At(utc(zone.end_after(row.start.nanos, nanos)));
                }
                rows.push(row);
            }
        }
        let basis = rows.first().map_or(Basis::Number, |row| row.start.basis);
        for row in rows {
            let end = if let Ending::At(end) = row.end { end } else { row.start };
            for other in [row.start.basis, end.basis] {
                let cause = match (basis, other) {
                    (Basis::Zoned(_), Basis::Zoned(_)) => continue,
                    _ if basis == other => continue,
                    (Basis::Number, _) | (_, Basis::Number) => {
                        message!("some times are dates and some numbers; write all alike")
                    }
                    _ => message!(
                        "some times have a zone and some none; give the zone of those with ",
                        option("price_zone")
                    ),
                };
                return Err(self.error(row.line, cause));
            }
        }
        Ok(basis)
    }

    /// Keeps one of each set of equal rows, as joined downloads have them, and refuses other overlaps.
    fn merge_repeats(
        &self,
        steps: &mut Vec<Step>,
        basis: Basis,
        notes: &mut Vec<Message>,
    ) -> Result<(), Error> {
        let (mut before, mut repeats) = (None::<Step>, 0);
        for step in std::mem::take(steps) {
            match before.filter(|before| step.value.is_some() && step.start < before.end) {
                None => {
                    before = step.value.map(|_| step).or(before);
                    steps.push(step);
                }
                Some(before)
                    if (before.start, before.end, before.value) == (step.start, step.end, step.value) =>
                {
                    repeats += 1
                }
                Some(before) => {
                    let [start, end] = [step.start, step.end.min(before.end)].map(|nanos| basis.show(nanos));
                    let cause =
                        format!("this row and {} {} overlap from {start} to {end}; ", self.noun, before.line);
                    let remedy = self.overlap_remedy.clone().unwrap_or_else(|| match basis {
                        Basis::Local => message!(
                            "remove one, or if the clocks go back then, give the time zone with ",
                            option("price_zone")
                        ),
                        _ => message!("remove one, or correct its times"),
                    });
                    return Err(self.error(step.line, message!(cause, remedy)));
                }
            }
        }
        if repeats > 0 {
            notes.push(message!("left out ", counted(repeats, "repeated row"), " of ", self.name));
        }
        Ok(())
    }
}

/// The length of a step whose neighbouring stamp is `distance` away.
fn length(distance: Option<i128>, usual: i128) -> i128 {
    // Months, local days and a logger's stamps vary a little.
    distance.filter(|&distance| distance <= usual + usual / 8).unwrap_or(usual)
}

/// The step at each of the rising `starts`, or nothing if there is only one.
///
/// It is the usual distance between them, so that a missing row leaves a gap. A market may change its
/// step, so a run of equal distances sets a new one: a short run if the step shrinks, since no missing
/// row can fake that.
fn usual_lengths(starts: &[i128]) -> Vec<i128> {
    let distances: Vec<i128> = starts.array_windows().map(|[a, b]| b - a).collect();
    let runs = || distances.chunk_by(|a, b| a == b);
    let Some(first) = runs().next() else { return Vec::new() };
    let mut sorted = distances.clone();
    let median = *sorted.select_nth_unstable((distances.len() - 1) / 2).1;
    let opens_hourly = first.len() > 1 && first[0] == 3600 * SECOND;
    let mut step = runs().find(|run| opens_hourly || run.len() >= STEADY_RUN).map_or(median, |run| run[0]);
    let mut lengths = Vec::with_capacity(starts.len());
    for run in runs() {
        if run.len() >= STEADY_RUN || run.len() > 1 && run[0] < step {
            step = run[0];
        }
        lengths.extend(run.iter().map(|_| step));
    }
    lengths.push(step);
    lengths
}
