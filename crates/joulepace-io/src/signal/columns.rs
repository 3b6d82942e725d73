//! Tells whose table it is, and which column holds what.

use super::providers::{
    CURRENCY_COLUMNS, PAGE_COLUMNS, PLAIN, PROVIDERS, Patterns, Provider, Split, UNIT_COLUMNS,
};
use super::unit::PriceUnit;
use super::words::{has_word, words};
use super::zone::Zone;
use crate::error::{Message, message};
use crate::table::{Column, Row, Table};
use crate::value::{Fault, Value};
use crate::{Error, Format, TimeUnit};

const NO_VALUE: [&str; 12] = ["", "-", "–", "—", "--", "n/e", "n/a", "#n/a", "na", "nan", "null", "none"];

pub(super) struct PriceColumns {
    pub(super) provider: &'static Provider,
    pub(super) start: usize,
    /// The only stamp of a row is in `start`, but its header says that it ends the step.
    pub(super) stamps_end: bool,
    pub(super) end: Option<usize>,
    pub(super) length: Option<usize>,
    pub(super) day: Option<usize>,
    pub(super) series: Vec<usize>,
    /// Each column that tells series apart, with its main labels.
    pub(super) splits: Vec<(usize, Patterns)>,
    pub(super) edition: Option<usize>,
    pub(super) subject: Option<usize>,
    pub(super) units: Vec<usize>,
    pub(super) pages: Vec<usize>,
}

/// Tests patterns against a column's name, with and without its unit or zone.
fn matcher(column: &Column) -> impl Fn(&str) -> bool {
    let is_suffix = |word: &str| TimeUnit::named(word).is_some() || Zone::is_abbreviation(word);
    let key =
        if column.name.is_empty() { format!("#{}", column.index + 1) } else { words(&column.name).concat() };
    let (stem, _) = column.stem_and_unit(is_suffix);
    move |pattern| match (pattern.strip_prefix('*'), pattern.strip_suffix('*')) {
        (Some(_), Some(_)) => key.contains(pattern.trim_matches('*')),
        (Some(ending), _) => key.ends_with(ending) || stem.ends_with(ending),
        (_, Some(beginning)) => key.starts_with(beginning),
        _ => key == pattern || stem == pattern,
    }
}

pub(super) fn fits(column: &Column, patterns: Patterns) -> bool {
    patterns.iter().copied().any(matcher(column))
}

/// Whether a header with this column is likely to be that of a price file.
pub(super) fn is_known(column: &Column) -> bool {
    let roles = PROVIDERS.iter().chain([&PLAIN]).flat_map(|its| [its.start, its.end, its.series, its.main]);
    // Patterns with a star would take titles for headers.
    let mut names = roles.flatten().copied().filter(|pattern| !pattern.contains('*'));
    column.name.starts_with(char::is_alphabetic)
        && (names.any(matcher(column))
            || PriceUnit::in_name(&column.name).is_ok_and(|unit| unit.has_energy()))
}

pub(super) fn is_missing(row: &Row, column: usize) -> bool {
    let text = row.text(column);
    NO_VALUE.iter().any(|word| word.eq_ignore_ascii_case(&text))
}

fn all(table: &Table, patterns: Patterns) -> Vec<usize> {
    table.columns.iter().filter(|column| fits(column, patterns)).map(|column| column.index).collect()
}

fn first(table: &Table, patterns: Patterns, taken: &[Option<usize>]) -> Option<usize> {
    let mut fitting = patterns.iter().flat_map(|pattern| all(table, std::slice::from_ref(pattern)));
    fitting.find(|column| !taken.contains(&Some(*column)))
}

impl PriceColumns {
    pub(super) fn find(table: &Table) -> Result<Self, Error> {
        let is_marked = |provider: &&Provider| {
            (provider.shape)(table) && (provider.marks.is_empty() || !all(table, provider.marks).is_empty())
        };
        let mut described =
            PROVIDERS.iter().filter(is_marked).filter_map(|provider| Self::of(table, provider));
        if let Some(columns) = described.find(|columns| !columns.series.is_empty()) {
            return Ok(columns);
        }
        let mut columns = Self::of(table, &PLAIN).ok_or_else(|| {
            let remedy = "head the columns start,end,price or time,price";
            table.error(message!("no column of times was found: ", table.describe_columns(), "; {remedy}"))
        })?;
        columns.series = columns.free_numbers(table);
        if columns.series.is_empty() {
            let remedy = "add one named price";
            return Err(table.error(message!(
                "no column of prices was found: ",
                table.describe_columns(),
                "; {remedy}"
            )));
        }
        Ok(columns)
    }

    fn of(table: &Table, provider: &'static Provider) -> Option<Self> {
        let is_unnamed =
            provider.series.is_empty() && table.columns.iter().all(|column| column.name.is_empty());
        let (start, end) = match table.columns.len() {
            2 if is_unnamed => (0, None),
            3 if is_unnamed => (0, Some(1)),
            _ => {
                let end = first(table, provider.end, &[]);
                // pandas leaves the column of its index unnamed.
                let index =
                    || (provider.series.is_empty() && holds_dates(table, 0) && end != Some(0)).then_some(0);
                let only_end = end.filter(|_| provider.series.is_empty());
                (first(table, provider.start, &[end]).or_else(index).or(only_end)?, end)
            }
        };
        let stamps_end = end.map_or_else(|| names_an_end(&table.columns[start].name), |end| end == start);
        let end = end.filter(|_| !stamps_end);
        let length = first(table, provider.length, &[]).filter(|_| end.is_none());
        if stamps_end && length.is_some() {
            return None;
        }
        let label = |split: &Split| Some((first(table, split.column, &[])?, split.main));
        Some(Self {
            provider,
            start,
            end,
            stamps_end,
            length,
            day: first(table, provider.day, &[Some(start)])
                .filter(|&day| holds_dates(table, day) && !holds_dates(table, start)),
            series: all(table, provider.series),
            splits: provider.splits.iter().filter_map(label).collect(),
            edition: first(table, provider.edition, &[]),
            subject: first(table, provider.subject, &[]),
            units: [UNIT_COLUMNS, CURRENCY_COLUMNS]
                .iter()
                .filter_map(|names| first(table, names, &[]))
                .collect(),
            pages: all(table, if table.format == Format::Json { PAGE_COLUMNS } else { &[] }),
        })
    }

    /// A note for a column of dates that may have been meant as the ends.
    pub(super) fn unused_dates(&self, table: &Table) -> Option<Message> {
        let is_unused = |column: &&Column| {
            ![Some(self.start), self.day].contains(&Some(column.index)) && holds_dates(table, column.index)
        };
        let lacks_ends = self.provider.series.is_empty() && self.end.or(self.length).is_none();
        let unused = table.columns.iter().find(is_unused).filter(|_| lacks_ends)?;
        Some(message!(
            "left out the dates in column {unused} of ",
            &*table.name,
            "; if they end the steps, name it end"
        ))
    }

    /// The columns with no other role that hold numbers, or are named like a price.
    fn free_numbers(&self, table: &Table) -> Vec<usize> {
        let mut taken: Vec<usize> =
            [Some(self.start), self.end, self.length, self.day].into_iter().flatten().collect();
        taken.extend(self.splits.iter().map(|split| split.0).chain(self.units.iter().copied()));
        let is_series = |column: &&Column| {
            let has_number = |row: &Row| {
                let text = row.text(column.index);
                !text.starts_with(char::is_alphabetic) && text.contains(char::is_numeric)
            };
            let is_row_number = column.index == 0 && column.name.is_empty();
            let is_empty = || table.sample().all(|row| is_missing(row, column.index));
            !taken.contains(&column.index)
                && !is_row_number
                && !holds_dates(table, column.index)
                && (table.sample().any(has_number)
                    || fits(column, PLAIN.main) && is_empty()
                    || column.key() == "price")
        };
        table.columns.iter().filter(is_series).map(|column| column.index).collect()
    }
}

/// Whether a header is like `hour ending` or `time (end of period)`.
fn names_an_end(name: &str) -> bool {
    const STEPS: [&str; 7] = ["half", "hour", "period", "interval", "delivery", "date", "time"];
    const ENDS: [&str; 10] =
        ["end", "ends", "ended", "ending", "endingat", "ende", "endzeit", "bis", "until", "till"];
    let is_end = |word: &String| {
        let bare = STEPS
            .iter()
            .fold(word.as_str(), |word, step| word.trim_start_matches(step).trim_end_matches(step));
        ENDS.contains(&bare)
    };
    words(name).iter().any(is_end)
        && !has_word(name, &["start", "starting", "begin", "beginning", "from", "von"])
}

fn holds_dates(table: &Table, index: usize) -> bool {
    let Some(row) = table.sample().find(|row| !row.is_blank(index)) else { return false };
    match table.columns[index].value(row) {
        Err(Fault::Ambiguous(_)) => {
            row.text(index).contains(['/', '-', ':']) && !row.text(index).starts_with('-')
        }
        value => matches!(value, Ok(Value::Date(_))),
    }
}
