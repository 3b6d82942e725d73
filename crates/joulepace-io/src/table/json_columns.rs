//! JSON that is laid out by column: `{"release": [0, 5], "work": [5, 2]}`, or with an object of
//! labelled rows for each column, which is what pandas writes by default.

use std::collections::VecDeque;
use std::fmt;

use serde::de::{Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::json::store;
use super::row::Row;

/// The rows of a record all of whose members are columns with the same rows.
pub(super) fn transpose(record: &Row) -> Option<VecDeque<Row>> {
    let mut rows = VecDeque::new();
    let mut first_labels = None;
    for column in 0..record.len() {
        let mut json = serde_json::Deserializer::from_str(record.content(column).ok()?);
        let (labels, cells): (Vec<&str>, Vec<&RawValue>) =
            json.deserialize_any(Cells).ok()?.into_iter().unzip();
        if *first_labels.get_or_insert_with(|| labels.clone()) != labels {
            return None;
        }
        rows.resize_with(cells.len(), Row::default);
        for (row, cell) in rows.iter_mut().zip(cells) {
            row.line = record.line;
            store(cell, column, row);
        }
    }
    Some(rows).filter(|rows| !rows.is_empty())
}

/// Reads a column's cells, each with its label or an empty one.
struct Cells;

impl<'de> Visitor<'de> for Cells {
    type Value = Vec<(&'de str, &'de RawValue)>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a column")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<Self::Value, A::Error> {
        let entries = std::iter::from_fn(|| members.next_entry::<&RawValue, _>().transpose());
        entries.map(|entry| entry.map(|(label, cell)| (label.get(), cell))).collect()
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut elements: A) -> Result<Self::Value, A::Error> {
        std::iter::from_fn(|| elements.next_element().transpose()).map(|cell| Ok(("", cell?))).collect()
    }
}
