//! Tables that are one JSON object, and so are held whole. Their rows are made one at a time.
//!
//! By column: `{"release": [0, 5], "work": [5, 2]}`, or with an object of labelled rows for each
//! column, which is what pandas writes by default. Split: `{"columns": [...], "data": [[...], ...]}`.

use serde::de::Deserialize;
use serde_json::value::RawValue;

use super::json::store;
use super::row::Row;
use crate::limits;

pub(super) struct Document {
    /// The object's members as unparsed text.
    members: Row,
    layout: Layout,
}

enum Layout {
    /// How far each member has been read.
    ByColumn(Vec<usize>),
    Split {
        data: usize,
        at: usize,
    },
}

impl Document {
    /// Takes `record` if it is a whole table, and then makes `keys` the names of its columns.
    pub(super) fn take(record: &mut Row, keys: &mut Vec<String>) -> Option<Self> {
        let layout = match split(record, keys) {
            Some((names, data)) => {
                *keys = names;
                Layout::Split { data, at: 0 }
            }
            None => is_by_column(record).then(|| Layout::ByColumn(vec![0; record.len()]))?,
        };
        Some(Self { members: std::mem::take(record), layout })
    }

    /// Reads the next row, or returns `None` at the end.
    pub(super) fn read(&mut self, row: &mut Row) -> Option<()> {
        row.start(self.members.line);
        match &mut self.layout {
            Layout::ByColumn(places) => {
                for (column, at) in places.iter_mut().enumerate() {
                    store(next_entry(self.members.content(column).ok()?, at)?.1, column, row);
                }
            }
            Layout::Split { data, at } => {
                let (_, cells) = next_entry(self.members.content(*data).ok()?, at)?;
                // One cell too many is enough to have the row refused.
                for (column, (_, cell)) in entries(cells.get()).take(limits::COLUMNS + 1).enumerate() {
                    store(cell, column, row);
                }
            }
        }
        Some(())
    }
}

/// The names of the columns of a split table, and the member that holds its rows.
fn split(record: &Row, keys: &[String]) -> Option<(Vec<String>, usize)> {
    let member = |name: &str| keys.iter().position(|key| key == name);
    let (columns, data) = (record.content(member("columns")?).ok()?, member("data")?);
    let rows = record.content(data).ok()?;
    let mut names = Row::default();
    for (column, (_, name)) in entries(columns).take(limits::COLUMNS).enumerate() {
        store(name, column, &mut names);
    }
    (names.len() > 0 && is_collection(rows) && entries(rows).all(|(_, row)| row.get().starts_with('[')))
        .then(|| ((0..names.len()).map(|column| names.text(column).into_owned()).collect(), data))
}

/// Whether all members are columns with the same rows.
fn is_by_column(record: &Row) -> bool {
    let text = |column| record.content(column).unwrap_or_default();
    let labels = |column| entries(text(column)).map(|(label, _)| label);
    labels(0).next().is_some()
        && (0..record.len())
            .all(|column| is_collection(text(column)) && (column == 0 || labels(column).eq(labels(0))))
}

/// A member that was a string may merely start like an array or an object.
fn is_collection(text: &str) -> bool {
    text.starts_with(['[', '{']) && serde_json::from_str::<&RawValue>(text).is_ok()
}

/// The values in an array or an object, each with an empty label or its key in quotes.
pub(super) fn entries(text: &str) -> impl Iterator<Item = (&str, &RawValue)> {
    let mut at = 0;
    std::iter::from_fn(move || next_entry(text, &mut at))
}

fn next_entry<'a>(text: &'a str, at: &mut usize) -> Option<(&'a str, &'a RawValue)> {
    let label = if text.starts_with('{') { next_value(text, at)?.get() } else { "" };
    Some((label, next_value(text, at)?))
}

/// Passes a bracket, comma or colon, and the value after it.
fn next_value<'a>(text: &'a str, at: &mut usize) -> Option<&'a RawValue> {
    let rest = text[*at..].trim_ascii_start().strip_prefix(['[', '{', ',', ':'])?.trim_ascii_start();
    let value = <&RawValue>::deserialize(&mut serde_json::Deserializer::from_str(rest)).ok()?;
    *at = text.len() - rest.len() + value.get().len();
    Some(value)
}
