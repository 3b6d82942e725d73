//! Reads the times, the value and the labels of each row.

use indexmap::IndexSet;

use super::columns::{PriceColumns, is_missing};
use super::providers::Ends;
use super::steps::{OtherSeries, nanos_of};
use super::timeline::{Basis, Ending, Moment, PriceRow};
use super::words::CURRENCY_SIGNS;
use super::zone::SECOND;
use crate::clock::LEAST_UNIX_TIME;
use crate::table::{Row, Table};
use crate::value::{Fault, Stamp, Style, Value};
use crate::{DateOrder, Error, Format, TimeUnit, limits};

/// What the rows of a group have in common.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct RowGroup {
    /// One for each of the columns that tell series apart.
    pub(super) labels: Vec<String>,
    pub(super) edition: String,
    pub(super) subject: String,
    /// What the value's cell and the columns of units say.
    pub(super) units: Vec<String>,
}

#[derive(Default)]
pub(super) struct PriceRows {
    pub(super) rows: Vec<PriceRow>,
    pub(super) groups: IndexSet<RowGroup>,
    /// What a row's `line` counts.
    pub(super) noun: &'static str,
    /// The first or the last page of a reply is missing.
    pub(super) is_page: bool,
}

impl PriceRows {
    /// Also tells each of the `others` in which rows it has a value that `series` lacks.
    pub(super) fn read(
        table: &mut Table,
        columns: &PriceColumns,
        series: usize,
        others: &mut [OtherSeries],
    ) -> Result<Self, Error> {
        let timed = || [Some(columns.start), columns.end].into_iter().flatten();
        for column in timed().chain(columns.length) {
            table.check_time_label(column, "head the column as in `start (ms)`".into())?;
        }
        let stated_unit = timed().find_map(|column| table.time_unit(column));
        if stated_unit.is_none() {
            timed().try_for_each(|column| table.check_bare_times(column))?;
        }
        let unit_of = |column: Option<usize>| {
            column
                .and_then(|column| table.time_unit(column))
                .or(stated_unit)
                .unwrap_or(columns.provider.time_unit)
        };
        let units = [Some(columns.start), columns.end.or(columns.length)].map(unit_of);
        let is_bare = stated_unit.is_none() && table.holds_bare_numbers(columns.start);
        let counts_records = table.format == Format::Json
            && table.sample().zip(table.sample().skip(1)).any(|(row, next)| row.line == next.line);
        let noun = if counts_records { "record" } else { table.line_noun() };
        let (mut all, mut row, mut links) =
            (Self { noun, ..Self::default() }, Row::default(), columns.pages.clone());
        while table.read(&mut row)? {
            let line = if counts_records { all.rows.len() as u64 + 1 } else { row.line };
            let placed = |error: Error| error.at(noun, line);
            if all.rows.len() == limits::PRICE_ROWS {
                let cause = format!("there are more rows than the limit of {}", limits::PRICE_ROWS);
                return Err(placed(
                    table.error(cause + "; keep only the series and dates that the jobs need"),
                ));
            }
            let cells = PriceCells { table, columns, row: &row };
            let ((start, end), (value, unit)) =
                (cells.times(units).map_err(placed)?, cells.value(series).map_err(placed)?);
            for other in others.iter_mut().filter(|_| value.is_none()) {
                other.lines.extend(other.column.filter(|&column| !is_missing(&row, column)).map(|_| line));
            }
            let text = |column: usize| row.text(column).into_owned();
            let group = RowGroup {
                labels: columns.splits.iter().map(|&(column, _)| cells.label(column)).collect(),
                edition: columns.edition.map(text).unwrap_or_default(),
                subject: columns.subject.map(text).unwrap_or_default(),
                units: [unit].into_iter().chain(columns.units.iter().copied().map(text)).collect(),
            };
            links.retain(|&column| !row.is_blank(column));
            all.rows.push(PriceRow { start, end, value, line, group: all.groups.insert_full(group).0 });
        }
        all.is_page = !links.is_empty();
        let stamps = &table.columns[columns.start];
        if is_bare && all.may_be_serial_dates(&stamps.key()) {
            let cause = "the times look like a spreadsheet's dates without their format";
            let remedy =
                "format the cells as dates, or if they are seconds, head the column as in `start (s)`";
            return Err(table.error(format!("{cause}; {remedy}")).in_column(stamps));
        }
        Ok(all)
    }

    /// Whether the seconds that were read are more likely days since 1900, from 1998 to 2050.
    fn may_be_serial_dates(&self, header: &str) -> bool {
        let is_recent = |row: &PriceRow| {
            row.start.basis == Basis::Number && (36_000 * SECOND..55_000 * SECOND).contains(&row.start.nanos)
        };
        let is_short = |length: i128| (1..=SECOND).contains(&length.abs());
        let has_short_step = || {
            self.rows.array_windows().any(|[a, b]| is_short(b.start.nanos - a.start.nanos))
                || self
                    .rows
                    .iter()
                    .any(|row| matches!(row.end, Ending::At(end) if is_short(end.nanos - row.start.nanos)))
        };
        self.rows.iter().all(is_recent) && (header.contains("date") || has_short_step())
    }
}

struct PriceCells<'a> {
    table: &'a Table,
    columns: &'a PriceColumns,
    row: &'a Row,
}

impl PriceCells<'_> {
    fn times(&self, [start_unit, end_unit]: [TimeUnit; 2]) -> Result<(Moment, Ending), Error> {
        let (columns, text) = (self.columns, self.row.text(self.columns.start));
        if let Some((start, end)) = text.split_once(" - ").filter(|(start, _)| start.contains(':')) {
            let [start, end] = [start, end].map(|part| self.moment(columns.start, Some(part), start_unit));
            let start = start?;
            return Ok((start, self.ending(start, end?)));
        }
        let start = self.moment(columns.start, None, start_unit)?;
        let end = match (columns.end, columns.length) {
            (Some(end), _) if columns.provider.ends == Ends::MayBeOpen && is_missing(self.row, end) => {
                Ending::Open
            }
            (Some(end), _) => self.ending(start, self.moment(end, None, end_unit)?),
            (None, Some(length)) => {
                let value = self.table.columns[length]
                    .value(self.row)
                    .ok()
                    .filter(|value| !matches!(value, Value::Date(_)));
                let nanos = value.and_then(|value| nanos_of(&value.to_seconds(end_unit)?));
                Ending::After(
                    nanos.ok_or_else(|| self.table.fault(self.row, length, &Fault::Unknown, "a duration"))?,
                )
            }
            (None, None) if columns.stamps_end => Ending::AtStamp,
            (None, None) => Ending::Unstated,
        };
        Ok((start, end))
    }

    /// Where a row has one date and two times of day, an end at midnight is on the next day.
    fn ending(&self, start: Moment, end: Moment) -> Ending {
        const DAY: i128 = 86_400 * SECOND;
        let wraps = self.columns.day.is_some() && end.nanos <= start.nanos && end.nanos % DAY == 0;
        Ending::At(Moment { nanos: end.nanos + if wraps { DAY } else { 0 }, ..end })
    }

    fn style(&self, column: usize) -> Style {
        let style = self.table.columns[column].style;
        if self.columns.provider.day_first {
            Style { date_order: Some(DateOrder::DayFirst), ..style }
        } else {
            style
        }
    }

    /// The time in a cell, or in `part` of it.
    fn moment(&self, column: usize, part: Option<&str>, unit: TimeUnit) -> Result<Moment, Error> {
        let mut value = match part {
            // A zone may follow in brackets.
            Some(part) => self.style(column).value(part.replace(['(', ')'], "").trim()),
            None => self.table.columns[column].value(self.row),
        };
        if let Some(day) = self.columns.day.filter(|_| !matches!(value, Ok(Value::Date(_)))) {
            let date = self.table.columns[day].value(self.row);
            value = match (date.map_err(|fault| self.table.fault(self.row, day, &fault, "a date"))?, value) {
                (Value::Date(day), Ok(time))
                    if unit != TimeUnit::Seconds || matches!(time, Value::Seconds(_)) =>
                {
                    let seconds = time.to_seconds(unit).ok_or(Fault::Unknown);
                    seconds.map(|seconds| Value::Date(Stamp { seconds: day.seconds.plus(&seconds), ..day }))
                }
                (day, _) => {
                    let time = part.map_or_else(|| self.row.text(column), Into::into);
                    Style::PLAIN.value(&format!("{} {time}", day.to_text().trim_end_matches("T00:00:00")))
                }
            };
        }
        let moment = value.and_then(|value| {
            // Copies of a provider's Unix milliseconds may be in seconds.
            let is_seconds = self.columns.provider.time_unit == TimeUnit::Milliseconds
                && value.to_f64().is_some_and(|number| number < 1e3 * LEAST_UNIX_TIME);
            let unit = if is_seconds { TimeUnit::Seconds } else { unit };
            let nanos =
                value.to_seconds(unit).and_then(|seconds| nanos_of(&seconds)).ok_or(Fault::Unknown)?;
            let basis = match value {
                Value::Date(stamp) => stamp.zone.map_or(Basis::Local, Basis::Zoned),
                _ if self.columns.provider.time_unit == TimeUnit::Milliseconds => Basis::Zoned(0),
                _ => Basis::Number,
            };
            Ok(Moment { nanos, basis })
        });
        moment.map_err(|fault| self.table.fault(self.row, column, &fault, "a time"))
    }

    /// The number unless it is missing, and the unit or currency sign beside it.
    fn value(&self, column: usize) -> Result<(Option<f64>, String), Error> {
        if is_missing(self.row, column) {
            return Ok((None, String::new()));
        }
        let text = self.row.text(column);
        let Some(at) = text.find(CURRENCY_SIGNS) else {
            return self.table.quantity(self.row, column).map(|(number, unit)| (Some(number), unit.into()));
        };
        let (front, back) = text.split_at(at);
        let (digits, unit) = match back.find(|letter: char| letter.is_ascii_digit() || "-.".contains(letter))
        {
            Some(first) => {
                let (digits, energy) = back[first..].split_once('/').unwrap_or((&back[first..], ""));
                (format!("{front}{digits}"), format!("{}/{energy}", &back[..first]))
            }
            None => (front.into(), back.into()),
        };
        match self.table.columns[column].style.quantity(digits.trim()) {
            Ok((number, "")) if number.to_f64().is_finite() => Ok((Some(number.to_f64()), unit)),
            other => Err(self.table.fault(
                self.row,
                column,
                &other.err().unwrap_or(Fault::Unknown),
                "a finite number",
            )),
        }
    }

    /// A header such as `BZN|FR`, with no cells below it, is itself the label.
    fn label(&self, column: usize) -> String {
        let name = &self.table.columns[column].name;
        if name.contains('|') { name.clone() } else { self.row.text(column).into_owned() }
    }
}
