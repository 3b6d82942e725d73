//! Flattens nested JSON into rows.
//!
//! A record is an object in an array, at any depth, that has a certain key. Its row holds its members,
//! and those of every object around it, so a currency that a reply states once is a column like any
//! other. Members of other objects are named by their path, as in `meta.units`. Arrays without records
//! are left out.

use indexmap::IndexSet;
use memchr::memmem::Finder;
use serde::de::IgnoredAny;

use super::scan::{entries, length, member, unquoted, with_words_quoted};
use crate::input::text_of;
use crate::table::row::Row;
use crate::table::split::count_line_ends;
use crate::value::{Exact, Value};
use crate::{Error, limits};

struct Flattener<'a> {
    record_key: &'a str,
    quoted_key: Finder<'a>,
    /// The text from the last record on, and the line that it starts on.
    place: (&'a [u8], u64),
    keys: IndexSet<String>,
    /// The column and text of each member of the objects that are open.
    cells: Vec<(usize, &'a [u8])>,
    rows: Vec<Row>,
    bytes: usize,
}

/// The columns and rows of one or more documents that start on `line`.
pub(super) fn flatten(
    text: &[u8],
    record_key: &str,
    line: u64,
) -> Result<(IndexSet<String>, Vec<Row>), Error> {
    let (text, quoted_key) = (with_words_quoted(text), format!("\"{record_key}\""));
    let mut flattener = Flattener {
        record_key,
        quoted_key: Finder::new(&quoted_key),
        place: (&text, line),
        keys: IndexSet::new(),
        cells: Vec::new(),
        rows: Vec::new(),
        bytes: 0,
    };
    let mut documents = serde_json::Deserializer::from_slice(&text).into_iter::<IgnoredAny>();
    let mut start = 0;
    while let Some(document) = documents.next() {
        document.map_err(|error| {
            let cause = error.to_string();
            let cause = cause.rsplit_once(" at line ").map_or(&*cause, |(cause, _)| cause);
            let cause = if error.is_eof() { "it is cut off" } else { cause };
            Error::new(format!("the JSON cannot be read: {cause}; correct it, or download it again"))
                .at_line(line + (error.line() as u64).saturating_sub(1))
        })?;
        flattener.descend(text[start..].trim_ascii_start(), false, 0)?;
        start = documents.byte_offset();
    }
    Ok((flattener.keys, flattener.rows))
}

/// The value that `text` starts with.
fn own_text(text: &[u8]) -> &[u8] {
    text[..length(text).unwrap_or(text.len())].trim_ascii_end()
}

fn check(is_within: bool, what: impl FnOnce() -> String) -> Result<(), Error> {
    let refusal = || Error::new(format!("the JSON is past the limit of {}; save the rows as CSV", what()));
    is_within.then_some(()).ok_or_else(refusal)
}

fn check_depth(depth: usize) -> Result<(), Error> {
    check(depth < limits::JSON_DEPTH, || format!("{} levels of nesting", limits::JSON_DEPTH))
}

impl<'a> Flattener<'a> {
    fn holds_records(&self, value: &[u8]) -> bool {
        matches!(value, [b'{' | b'[', ..]) && self.quoted_key.find(own_text(value)).is_some()
    }

    /// Makes rows of the records in the value that `text` starts with.
    fn descend(&mut self, text: &'a [u8], in_array: bool, depth: usize) -> Result<(), Error> {
        if !self.holds_records(text) {
            return Ok(());
        }
        check_depth(depth)?;
        let (is_object, outer_cells) = (text[0] == b'{', self.cells.len());
        if is_object {
            self.add_members(text, "", depth)?;
        }
        if in_array && is_object && member(text, self.record_key).is_some() {
            self.add_row(text)?;
        } else {
            entries(text).try_for_each(|(_, value)| self.descend(value, !is_object, depth + 1))?;
        }
        self.cells.truncate(outer_cells);
        Ok(())
    }

    fn add_members(&mut self, object: &'a [u8], path: &str, depth: usize) -> Result<(), Error> {
        check_depth(depth)?;
        for (key, value) in entries(object) {
            let name = format!("{path}{}", unquoted(&format!("\"{}\"", text_of(key))));
            check(name.len() <= limits::VALUE_BYTES, || format!("{} bytes in a key", limits::VALUE_BYTES))?;
            match value[0] {
                b'{' if !self.holds_records(value) => self.add_members(value, &(name + "."), depth + 1)?,
                b'{' | b'[' => {}
                _ => self.cells.push((self.keys.insert_full(name).0, own_text(value))),
            }
            check(self.cells.len().max(self.keys.len()) <= limits::COLUMNS, || {
                format!("{} keys", limits::COLUMNS)
            })?;
        }
        Ok(())
    }

    fn add_row(&mut self, record: &'a [u8]) -> Result<(), Error> {
        let (before, line) = self.place;
        self.place = (record, line + count_line_ends(&before[..before.len() - record.len()]));
        let mut row = Row::default();
        row.start(self.place.1);
        for &(column, value) in &self.cells {
            match Exact::parse(value) {
                Some(number) => row.set_value(column, Value::Number(number)),
                None if value == b"null" => row.set_text(column, ""),
                None => row.set_text(column, &unquoted(&text_of(value))),
            }
        }
        self.bytes += size_of::<Row>() + row.bytes() + self.cells.len();
        self.rows.push(row);
        check(self.bytes <= limits::REPLY_BYTES, || format!("{} MiB of rows", limits::REPLY_BYTES >> 20))
    }
}
