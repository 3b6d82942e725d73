//! A column of releases or deadlines.

use crate::TimeUnit;
use crate::error::{Message, message};
use crate::table::{Column, Row, Table};
use crate::value::{Fault, Stamp, Style, Value};

/// How people and programs leave a deadline open.
const NO_DEADLINE: [&str; 15] = [
    "", "-", "–", "none", "null", "na", "n/a", "#n/a", "nat", "<na>", "\\n", "inf", "+inf", "infinity",
    "never",
];

const NO_TIME_OF_DAY: Fault =
    Fault::Invalid("is not followed by a time of day; write one such as 15:04:05 in the next column");

pub(super) fn means_no_deadline(text: &str) -> bool {
    NO_DEADLINE.iter().any(|word| word.eq_ignore_ascii_case(text))
}

#[derive(Clone, Copy, Default)]
pub(super) struct TimeColumn {
    pub(super) index: usize,
    /// The unit of bare numbers.
    pub(super) unit: TimeUnit,
    /// Neither a flag nor the header gave the unit.
    pub(super) assumed: bool,
    /// The next column, where this one has only the day and that one the time.
    pub(super) time_of_day: Option<usize>,
    /// The times count from each job's release.
    pub(super) relative: bool,
}

impl TimeColumn {
    #[inline(always)]
    pub(super) fn value(&self, table: &Table, row: &Row) -> Result<Value, Fault> {
        let column = &table.columns[self.index];
        let Some(time) = self.time_of_day.filter(|&time| !row.is_blank(time)) else {
            return column.value(row);
        };
        match (column.value(row)?, table.columns[time].value(row)) {
            (Value::Date(day), Ok(Value::Seconds(seconds))) => {
                Ok(Value::Date(Stamp { seconds: day.seconds.plus(&seconds), ..day }))
            }
            (day, _) => {
                let joined = format!("{} {}", day.to_text().trim_end_matches("T00:00:00"), row.text(time));
                Style::PLAIN.value(&joined).map_err(|_| NO_TIME_OF_DAY)
            }
        }
    }

    /// Adds the next column if it gives the times of day to dates that have none.
    pub(super) fn with_time_of_day(self, table: &Table, taken: &[usize], notes: &mut Vec<Message>) -> Self {
        let days = &table.columns[self.index];
        let is_free_and_named_so = |next: &&Column| {
            let name = next.key();
            let own_part = name.strip_prefix(days.key().trim_end_matches("date")).unwrap_or(&name);
            matches!(own_part, "" | "time" | "timeofday" | "hour") && !taken.contains(&next.index)
        };
        let Some(next) = table.columns.get(self.index + 1).filter(is_free_and_named_so) else { return self };
        let is_pair = |row: &Row| {
            let is_day = match days.value(row) {
                Ok(day @ Value::Date(_)) => day.to_text().ends_with("T00:00:00"),
                other => matches!(other, Err(Fault::Ambiguous(_))) && !row.text(self.index).contains(':'),
            };
            is_day && (row.text(next.index).contains(':') || matches!(next.value(row), Ok(Value::Seconds(_))))
        };
        let mut filled = table.sample().filter(|row| !row.is_blank(self.index)).take(20).peekable();
        if filled.peek().is_none() || !filled.all(is_pair) {
            return self;
        }
        notes.push(message!("took the times of day for column {days} from column {next}"));
        Self { time_of_day: Some(next.index), ..self }
    }
}
