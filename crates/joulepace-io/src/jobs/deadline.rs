//! The column of deadlines: its unit, and whether it counts from each job's release.

use super::JobOptions;
use super::names::{DEADLINE, is_named_relative, optional, qualifies, says_relative, words};
use super::time_column::TimeColumn;
use crate::error::{Message, message, option};
use crate::table::{Column, Table};
use crate::{Error, TimeUnit};

/// The column that the option names, or else that its name selects. Instants come before relative deadlines.
pub(super) fn chosen(table: &Table, options: &JobOptions, taken: &[usize]) -> Result<Option<usize>, Error> {
    if options.deadline.is_some() {
        return optional(table, &DEADLINE, &options.deadline, taken);
    }
    let free = table.columns.iter().filter(|column| !taken.contains(&column.index));
    let relative: Vec<&Column> = free.filter(|column| is_named_relative(column)).collect();
    let others: Vec<usize> =
        relative.iter().map(|column| column.index).chain(taken.iter().copied()).collect();
    match (table.find(&DEADLINE, &others)?, &relative[..]) {
        (None, [first, second, ..]) => Err(table.rivals(&DEADLINE, first, second)),
        (found, _) => Ok(found.or(relative.first().map(|column| column.index))),
    }
}

/// Deadlines are on the releases' clock, so they share their unit unless they name another.
pub(super) fn column(
    table: &Table,
    index: usize,
    release: TimeColumn,
    flag: Option<TimeUnit>,
    notes: &mut Vec<Message>,
) -> Result<TimeColumn, Error> {
    let (column, releases) = (&table.columns[index], &table.columns[release.index]);
    let relative = says_relative(column);
    let mut header = table.time_unit(index);
    if relative {
        check_origin(table, column, releases)?;
        header = header.or_else(|| words(&column.name).iter().rev().find_map(|word| TimeUnit::named(word)));
        notes
            .push(format!("read column {column} as the time from each job's release to its deadline").into());
    } else if column.stated_unit() != releases.stated_unit() {
        table.check_time_label(
            index,
            message!(
                "head the column as in `deadline (ms)` for instants or `relative deadline (ms)` for times \
                 from each release, or pass ",
                option("deadline").set_to("none")
            ),
        )?;
    }
    if header.is_none() && release.assumed {
        table.check_bare_times(index)?;
    }
    if header.or(flag).is_none() && release.unit != TimeUnit::Seconds && table.holds_bare_numbers(index) {
        notes.push(format!("read column {column} in {}, like the releases", release.unit).into());
    }
    // One flag overrules a wrong unit in both headers.
    let own = header.filter(|_| header != table.time_unit(release.index));
    Ok(TimeColumn { index, unit: own.unwrap_or(release.unit), assumed: false, time_of_day: None, relative })
}

/// Refuses relative deadlines that may count from something else, such as the start of the trace.
fn check_origin(table: &Table, column: &Column, releases: &Column) -> Result<(), Error> {
    let label = words(column.stated_unit().unwrap_or_default());
    let names_release = words(&column.name).iter().any(|word| word == "release" || word == "arrival");
    if label.iter().all(|word| qualifies(word)) && (names_release || !says_relative(releases)) {
        return Ok(());
    }
    let message = "it is unclear what these deadlines count from or in; head the column as in \
        `deadline (ms)` for instants on the releases' clock, or `deadline (ms, relative to release)`";
    Err(table.error(message).in_column(column))
}
