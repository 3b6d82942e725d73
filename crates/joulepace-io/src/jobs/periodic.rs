//! Files whose rows are periodic tasks. A row gives its task's first job, and its period.

use super::names::{
    OFFSET, PERIOD, RELEASE, as_value, is_named_rate, is_rate, optional, rate_unit, says_relative, words,
};
use super::time_column::{TimeColumn, means_no_deadline};
use super::{JobOptions, cluster, deadline};
use crate::error::{Message, message, option, quoted};
use crate::limits::LARGEST;
use crate::table::{Row, Table};
use crate::value::{Exact, Fault, Value};
use crate::{Error, TimeUnit};

const A_DATE: Fault = Fault::Invalid("is a date, but a periodic task's times are durations, such as 250ms");

/// The columns of a task's times, all of which are durations.
#[derive(Clone, Copy)]
pub(super) struct TaskTimes {
    pub(super) period: TimeColumn,
    /// The hertz in a bare number, where the column of periods holds rates.
    hertz: Option<f64>,
    offset: Option<TimeColumn>,
    deadline: Option<TimeColumn>,
}

/// The column of periods or rates, if the rows are tasks.
pub(super) fn period_column(
    table: &Table,
    options: &JobOptions,
    taken: &[usize],
) -> Result<Option<usize>, Error> {
    if options.period.is_some() {
        return optional(table, &PERIOD, &options.period, taken);
    }
    let has_releases = options.release.as_ref().is_some_and(|name| !name.eq_ignore_ascii_case("none"))
        || !matches!(cluster::release(table, taken), Ok(None))
        || options.release.is_none() && !matches!(table.find(&RELEASE, taken), Ok(None));
    if has_releases {
        return Ok(None);
    }
    let rate = table.columns.iter().position(|column| is_rate(column) && !taken.contains(&column.index));
    Ok(table.find(&PERIOD, taken)?.or(rate))
}

impl TaskTimes {
    pub(super) fn find(
        table: &Table,
        period: TimeColumn,
        options: &JobOptions,
        taken: &[usize],
        notes: &mut Vec<Message>,
    ) -> Result<Self, Error> {
        let periods = &table.columns[period.index];
        let hertz = periods.stem_and_unit(|word| rate_unit(word).is_some()).1.and_then(rate_unit);
        if hertz.is_none() && is_named_rate(periods) && table.holds_bare_numbers(period.index) {
            let remedy = "head rates as in `rate_hz`, and periods as in `period_ms`";
            return Err(table.error(format!("these rates have no unit; {remedy}")).in_column(periods));
        }
        let mut span = |index: usize| {
            let column = &table.columns[index];
            let in_words = || words(&column.name).iter().rev().find_map(|word| TimeUnit::named(word));
            let own = table.time_unit(index).or_else(in_words);
            if own.is_none() && !says_relative(column) {
                table.check_time_label(index, message!("head the column as in `deadline (ms)`"))?;
            }
            if own.is_none() && period.assumed {
                table.check_bare_times(index)?;
            }
            let is_borrowed = own.or(options.time_unit).is_none() && period.unit != TimeUnit::Seconds;
            if is_borrowed && table.holds_bare_numbers(index) {
                notes.push(format!("read column {column} in {}, like the periods", period.unit).into());
            }
            // One flag overrules a wrong unit in both headers.
            let unit = own.filter(|_| own != table.time_unit(period.index)).unwrap_or(period.unit);
            Ok::<_, Error>(TimeColumn { index, unit, ..TimeColumn::default() })
        };
        let offset = optional(table, &OFFSET, &options.release, taken)?.map(&mut span).transpose()?;
        let deadline = deadline::chosen(table, options, taken)?.map(&mut span).transpose()?;
        Ok(Self { period, hertz, offset, deadline })
    }

    pub(super) fn columns(&self) -> impl Iterator<Item = usize> {
        [Some(self.period), self.offset, self.deadline].into_iter().flatten().map(|time| time.index)
    }

    /// The first release, the first deadline and the period, in seconds.
    pub(super) fn read(&self, table: &Table, row: &Row) -> Result<[f64; 3], Error> {
        let period = self.period(table, row)?;
        let offset = self.offset.filter(|offset| !row.is_blank(offset.index));
        let offset =
            offset.map_or(Ok(Exact::new(0, 0)), |time| seconds(table, row, time, "a first release"))?;
        let Some(time) = self.deadline.filter(|time| !means_no_deadline(&row.text(time.index))) else {
            return Ok([offset.to_f64(), (offset.to_f64() + period).min(LARGEST), period]);
        };
        let window = seconds(table, row, time, "a time after each release")?;
        if window.to_f64() < 0.0 {
            let fault =
                Fault::Invalid("is negative; a task's deadline is the time allowed after each release");
            return Err(table.fault(row, time.index, &fault, ""));
        }
        Ok([offset.to_f64(), offset.plus(&window).to_f64().min(LARGEST), period])
    }

    fn period(&self, table: &Table, row: &Row) -> Result<f64, Error> {
        let column = self.period.index;
        let rate = table.quantity(row, column).ok().and_then(|(number, unit)| {
            Some(number * if unit.is_empty() { self.hertz } else { rate_unit(unit) }?)
        });
        let period = match rate {
            Some(hertz) => 1.0 / hertz,
            None => seconds(table, row, self.period, "a period (a finite time above 0)")?.to_f64(),
        };
        if period > 0.0 && period <= LARGEST {
            return Ok(period);
        }
        let (text, noun) = (quoted(&row.text(column)), if rate.is_some() { "rate" } else { "period" });
        let cause = format!("{text} is no {noun}: it must be above 0; correct it or remove the row");
        Err(table.cell_error(row, column, cause))
    }
}

fn seconds(table: &Table, row: &Row, time: TimeColumn, expected: &str) -> Result<Exact, Error> {
    let span = time.value(table, row).and_then(|value| match value {
        Value::Date(_) => Err(A_DATE),
        _ => value.to_seconds(time.unit).filter(|span| span.to_f64().abs() <= LARGEST).ok_or(Fault::Unknown),
    });
    span.map_err(|fault| table.fault(row, time.index, &fault, expected))
}

/// The note for plain jobs that have a column of periods.
pub(super) fn unused_period(table: &Table, options: &JobOptions) -> Option<Message> {
    let mut columns = table.columns.iter().filter(|_| options.period.is_none());
    let column = columns.find(|column| column.key().contains("period") || is_rate(column))?;
    Some(message!(
        "column {column} does not repeat anything: each row is planned as a single job; pass ",
        option("period").set_to(as_value(column)),
        " to read the rows as periodic tasks, or ",
        option("period").set_to("none")
    ))
}
