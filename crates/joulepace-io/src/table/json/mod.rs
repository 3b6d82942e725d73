//! JSON Lines and JSON arrays, one record at a time. Keys become columns in the order first seen.

mod nested;
mod scan;
mod search;

use std::fmt;

use indexmap::IndexSet;
use serde::de::{self, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::batsim::Workload;
use super::column::Known;
use super::row::Row;
use super::split::count_line_ends;
use crate::error::{Message, quoted};
use crate::input::{Input, text_of};
use crate::value::{Exact, Value};
use crate::{Error, limits};

/// Given the start of a file, names the key that marks its records, if they are to be flattened.
pub(crate) type RecordKey = fn(&[u8]) -> Option<&'static str>;

pub(super) struct JsonRows {
    input: Input,
    line: u64,
    /// The bracket that will close the array or object which the records are in.
    closer: Option<u8>,
    /// The number of objects around that one, if the file is one object.
    wrappers: Option<usize>,
    pub(super) keys: IndexSet<String>,
    /// For a table such as `{"release": [0, 5], "work": [5, 2]}`: each column's text, and how much
    /// of it has been read.
    by_column: Option<(Row, Vec<usize>)>,
    /// The rows of a file that was flattened whole.
    flattened: std::vec::IntoIter<Row>,
    pub(super) workload: Option<Workload>,
}

/// Whether `text` starts like JSON records, as opposed to a table with `[ms]` in its first cell.
pub(super) fn is_json(text: &[u8]) -> bool {
    let mut text = text.trim_ascii_start();
    while is_comment(text) {
        text = text[memchr::memchr2(b'\n', b'\r', text).unwrap_or(text.len())..].trim_ascii_start();
    }
    let mut marks = text.iter().filter(|byte| !byte.is_ascii_whitespace());
    match (marks.next(), marks.next()) {
        (Some(b'{'), Some(b'"' | b'}' | b'\'')) => true,
        (Some(b'['), Some(second)) => b"{[]\"-0123456789".contains(second),
        _ => false,
    }
}

fn is_comment(text: &[u8]) -> bool {
    text.starts_with(b"#") || text.starts_with(b"//") || text.starts_with(b"```")
}

impl JsonRows {
    pub(super) fn new(input: Input, known: Known<'_>, record_key: RecordKey) -> Result<Self, Error> {
        let mut rows = Self {
            input,
            line: 1,
            closer: None,
            wrappers: None,
            keys: IndexSet::new(),
            by_column: None,
            flattened: Default::default(),
            workload: None,
        };
        rows.skip_between_records()?;
        if let Some(key) = record_key(rows.input.pending()) {
            rows.flatten(key)?;
        }
        if rows.input.pending().starts_with(b"{") {
            rows.enter_object(known)?;
        }
        Ok(rows)
    }

    /// Takes all of the input, unless no array in it has records with `key`.
    fn flatten(&mut self, key: &str) -> Result<(), Error> {
        let text = self.input.read_all(limits::REPLY_BYTES as u64)?;
        let flat = nested::flatten(&text, key, self.line);
        let (keys, rows) = flat.map_err(|error| error.in_file(&self.input.name))?;
        if rows.is_empty() {
            self.input.put_back(&text);
        } else {
            (self.keys, self.flattened) = (keys, rows.into_iter());
        }
        Ok(())
    }

    /// Moves on to the rows if the first object holds them all. Records under a usual name are streamed.
    /// Any others are chosen once the whole object is in memory.
    fn enter_object(&mut self, known: Known<'_>) -> Result<(), Error> {
        let is_batsim = |records: &[u8]| {
            scan::next_entry(records).is_some_and(|(_, job)| scan::member(job, "subtime").is_some())
        };
        let is_certain =
            |records: &search::Records<'_>| records.rank == (true, true) && !is_batsim(records.text);
        if !search::likeliest(self.input.pending(), known).first().is_some_and(is_certain) {
            self.input.hold_document(scan::length)?;
        }
        let text = self.input.pending();
        let end = scan::length(text).unwrap_or(text.len());
        if text[end..].trim_ascii_start().starts_with(b"{") {
            return Ok(());
        }
        match &search::likeliest(text, known)[..] {
            [] => self.hold_columns()?,
            [first, second, ..] if !first.rank.1 => {
                let [first, second] = [first.key, second.key].map(|key| quoted(&text_of(key)));
                return Err(self.error(format!(
                    "both {first} and {second} could hold the rows; remove one, or join them"
                )));
            }
            [records, ..] => {
                if is_batsim(records.text) && scan::member(text, "profiles").is_some() {
                    self.workload =
                        Some(Workload::read(&text[..end]).map_err(|cause| self.input.error(cause))?);
                }
                self.closer = Some(if records.text[0] == b'[' { b']' } else { b'}' });
                (self.wrappers, self.keys) = (Some(records.depth), records.columns.iter().cloned().collect());
                if self.keys.len() < records.columns.len() {
                    return Err(self.error("two of the columns have one name; rename one"));
                }
                self.advance(text.len() - records.text.len() + 1);
            }
        }
        Ok(())
    }

    /// Takes the next object as the table, if all its members are arrays or objects with the same rows.
    fn hold_columns(&mut self) -> Result<(), Error> {
        let labels = |column| scan::entries(column).map(|(label, _)| label);
        let columns: Vec<&[u8]> = scan::entries(self.input.pending()).map(|(_, column)| column).collect();
        if columns.first().is_some_and(|first| labels(first).next().is_some())
            && columns.iter().all(|column| labels(column).eq(labels(columns[0])))
        {
            let (mut members, places) = (Row::default(), vec![0; columns.len()]);
            self.read_record(&mut members)?;
            self.by_column = Some((members, places));
            self.leave_objects(0)?;
        }
        Ok(())
    }

    pub(super) fn read(&mut self, row: &mut Row) -> Result<bool, Error> {
        if let Some(next) = self.flattened.next() {
            *row = next;
            return Ok(true);
        } else if let Some((members, places)) = &mut self.by_column {
            return Ok(next_of_each(members, places, row).is_some());
        }
        loop {
            self.skip_between_records()?;
            if self.closer == Some(b'}') && self.input.pending().starts_with(b"\"") {
                let label = self.value_length()?;
                self.advance(label);
                self.skip_between_records()?;
            }
            let pending = self.input.pending();
            match (pending.first(), self.closer) {
                (None, None) => return Ok(false),
                (None, _) => {
                    return Err(
                        self.error("a closing bracket is missing, so the file is cut off; copy it again")
                    );
                }
                (Some(&mark), Some(closer)) if mark == closer => {
                    self.closer = None;
                    self.advance(1);
                    self.wrappers.map_or(Ok(()), |count| self.leave_objects(count))?;
                }
                (Some(b'['), None) if matches!(pending[1..].trim_ascii_start(), [b'{' | b'[' | b']', ..]) => {
                    self.closer = Some(b']');
                    self.advance(1);
                }
                (Some(b'{' | b'['), _) => return self.read_record(row).map(|()| true),
                (Some(_), _) => {
                    let found = quoted(text_of(pending).lines().next().unwrap_or_default().trim());
                    let remedy = r#"write one as in {"release": 0, "work": 5}"#;
                    return Err(self.error(format!("{found} is not a record; {remedy}")));
                }
            }
        }
    }

    /// Passes the rest of the objects around the records, and makes sure that nothing follows.
    fn leave_objects(&mut self, count: usize) -> Result<(), Error> {
        for _ in 0..count {
            self.input.put_back(b"{");
            self.input.hold_document(scan::length)?;
            let length = self.value_length()?;
            self.advance(length);
        }
        self.skip_between_records()?;
        if self.input.pending().is_empty() {
            return Ok(());
        }
        Err(self.error("a second object follows one that holds the records; put all records in one array"))
    }

    fn advance(&mut self, count: usize) {
        self.line += count_line_ends(&self.input.pending()[..count]);
        self.input.consume(count);
    }

    fn skip_between_records(&mut self) -> Result<(), Error> {
        loop {
            let pending = self.input.pending();
            let gap = if is_comment(pending) {
                memchr::memchr2(b'\n', b'\r', pending).unwrap_or(pending.len())
            } else {
                pending.iter().take_while(|byte| b" \t\n\x0c\r,:\x1e".contains(byte)).count()
            };
            // A look ahead of a few bytes must not stop at the end of a block.
            if !self.input.ended() && pending.len() - gap < 64 {
                self.input.extend_record(self.line)?;
            } else if gap == 0 {
                return Ok(());
            } else {
                self.advance(gap);
            }
        }
    }

    /// Reads on to the end of the next value.
    fn value_length(&mut self) -> Result<usize, Error> {
        loop {
            if let Some(length) = scan::length(self.input.pending()) {
                return Ok(length);
            } else if self.input.ended() {
                return Err(self.error("this record is never closed; look for a missing bracket or quote, or copy the file again"));
            }
            self.input.extend_record(self.line)?;
        }
    }

    fn read_record(&mut self, row: &mut Row) -> Result<(), Error> {
        row.start(self.line);
        let length = self.value_length()?;
        let record = scan::with_words_quoted(&self.input.pending()[..length]);
        let text = text_of(&record);
        let filler = Filler { row, keys: &mut self.keys };
        serde_json::Deserializer::from_str(&text).deserialize_any(filler).map_err(|error| {
            let cause = error.to_string();
            let cause = cause.rsplit_once(" at line ").map_or(&*cause, |(cause, _)| cause);
            let message = format!("the JSON record {} cannot be read: {cause}; correct it", quoted(&text));
            self.input.error(message).at_line(row.line + (error.line() as u64).saturating_sub(1))
        })?;
        self.advance(length);
        Ok(())
    }

    fn error(&self, message: impl Into<Message>) -> Error {
        self.input.error(message).at_line(self.line)
    }
}

/// Makes a row of the next value of each column, or returns `None` at their end.
fn next_of_each(columns: &Row, places: &mut [usize], row: &mut Row) -> Option<()> {
    row.start(columns.line);
    for (column, at) in places.iter_mut().enumerate() {
        let text = columns.content(column).ok()?;
        let (_, value) = scan::next_entry(&text.as_bytes()[*at..])?;
        let start = text.len() - value.len();
        *at = start + scan::length(value)?;
        store(text[start..*at].trim_end(), column, row);
    }
    Some(())
}

/// Puts a record's members into a row. Nested values stay unparsed text.
struct Filler<'a> {
    row: &'a mut Row,
    keys: &'a mut IndexSet<String>,
}

fn store(value: &str, column: usize, row: &mut Row) {
    match Exact::parse(value.as_bytes()) {
        Some(number) => row.set_value(column, Value::Number(number)),
        None if value == "null" => row.set_text(column, ""),
        None => row.set_text(column, &scan::unquoted(value)),
    }
}

fn within_limit<E: de::Error>(column: usize) -> Result<usize, E> {
    let refusal = || E::custom(format!("the records have more than the limit of {} keys", limits::COLUMNS));
    (column < limits::COLUMNS).then_some(column).ok_or_else(refusal)
}

impl<'de> Visitor<'de> for Filler<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object or an array")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<(), A::Error> {
        let mut expected = 0;
        while let Some((key, value)) = members.next_entry::<&RawValue, &RawValue>()? {
            let key = scan::unquoted(key.get());
            let is_expected = self.keys.get_index(expected).is_some_and(|usual| *usual == key);
            let column = if is_expected { expected } else { self.keys.insert_full(key.to_string()).0 };
            if !self.row.is_blank(column) {
                return Err(de::Error::custom(format!("it has the key {} twice", quoted(&key))));
            }
            store(value.get(), within_limit(column)?, self.row);
            expected = column + 1;
        }
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut elements: A) -> Result<(), A::Error> {
        while let Some(value) = elements.next_element::<&RawValue>()? {
            store(value.get(), within_limit(self.row.len())?, self.row);
        }
        Ok(())
    }
}
