//! Any table as named columns and a stream of rows, however it was saved.
//!
//! The first rows are held as a sample. They show where the header is, and which conventions
//! settle the ambiguous cells.

mod batsim;
mod column;
mod header;
mod json;
mod logs;
mod number_format;
mod open;
mod parquet;
mod parquet_types;
mod roles;
mod row;
mod split;
mod text;
mod unit_checks;
mod workbook;

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};

pub(crate) use batsim::Workload;
pub(crate) use column::{Column, key};
pub(crate) use header::{is_total_label, starts_like_total};
pub(crate) use logs::SWF_COLUMNS;
pub(crate) use open::SAMPLE_ROWS;
pub(crate) use roles::{Kind, Role};
pub(crate) use row::{Row, trim};
pub(crate) use split::{Syntax, find_any};
pub(crate) use text::TextRows;

use crate::error::{Message, counted, message, quoted};
use crate::input::Meter;
use crate::value::{Evidence, Fault};
use crate::{Dialect, Error, Format};

pub(crate) struct Table {
    /// What messages call the table.
    pub(crate) name: String,
    pub(crate) format: Format,
    /// JSON records may add columns as they come.
    pub(crate) columns: Vec<Column>,
    pub(crate) meter: Meter,
    /// The size of the cluster, if the file is its log and says so.
    pub(crate) processors: Option<u64>,
    pub(crate) nodes: Option<u64>,
    /// The Unix time that the log's seconds count from, if it says so.
    pub(crate) unix_start: Option<u64>,
    /// Set if the rows are the jobs of a Batsim workload.
    pub(crate) workload: Option<Workload>,
    /// Whether a last row labelled "Total" is left out.
    pub(crate) drops_total: bool,
    source: Source,
    sample: VecDeque<Row>,
    pub(crate) header: Option<Row>,
    dialect: Dialect,
    /// What the cells of each column have shown so far.
    evidence: Vec<Evidence>,
    notes: Vec<Message>,
    rows_read: u64,
    commented_out: usize,
}

enum Source {
    Text(TextRows),
    Json(Box<json::JsonRows>),
    Sheet(std::vec::IntoIter<Row>),
    Parquet(parquet::ParquetRows),
}

impl Source {
    fn read(&mut self, row: &mut Row) -> Result<bool, Error> {
        match self {
            Self::Text(rows) => rows.read(row),
            Self::Json(rows) => rows.read(row),
            Self::Sheet(rows) => Ok(rows.next().map(|next| *row = next).is_some()),
            Self::Parquet(rows) => rows.read(row),
        }
    }

    fn separator(&self) -> Option<u8> {
        if let Self::Text(rows) = self { Some(rows.syntax.separator) } else { None }
    }
}

impl Table {
    /// Reads the next row of data into `row`, or returns false at the end.
    pub(crate) fn read(&mut self, row: &mut Row) -> Result<bool, Error> {
        if !self.read_data(row)? {
            return Ok(false);
        }
        if self.drops_total
            && self.rows_read > 0
            && row.texts().next().is_some_and(is_total_label)
            && self.labels_first(row)
        {
            let mut next = Row::default();
            if !self.read_data(&mut next)? {
                let remedy = "if it is no total, give it another name";
                self.notes.push(message!(
                    "left out the row of totals at the end of ",
                    &*self.name,
                    "; {remedy}"
                ));
                return Ok(false);
            }
            self.sample.push_front(next);
        }
        self.rows_read += 1;
        if row.len() > self.columns.len() {
            self.check_width(row)?;
        }
        Ok(true)
    }

    /// Whether the first cell that holds something holds text, in a format that people add totals to.
    fn labels_first(&self, row: &Row) -> bool {
        matches!(self.source, Source::Text(_) | Source::Sheet(_))
            && self.format != Format::Sacct
            && (0..row.len())
                .find(|&column| !row.is_blank(column))
                .is_some_and(|first| row.content(first).is_ok())
    }

    fn read_data(&mut self, row: &mut Row) -> Result<bool, Error> {
        loop {
            if let Some(held) = self.sample.pop_front() {
                *row = held;
            } else if !self.source.read(row)? {
                return Ok(false);
            } else if self.source.separator() == Some(b' ') && self.header.is_some() {
                text::mend_spaced_row(row, self.columns.len());
            }
            if row.commented {
                self.commented_out +=
                    usize::from(row.width() == self.columns.len() && row.count_values() > 1);
            } else if !self.is_furniture(row) {
                return Ok(true);
            }
        }
    }

    /// A drawn line, a count of rows, or the header once more, as in files that were joined.
    fn is_furniture(&self, row: &Row) -> bool {
        let repeats = |header: &Row| {
            (0..row.len().max(header.len())).all(|at| row.content(at).ok() == Some(&header.text(at)))
        };
        !matches!(self.source, Source::Parquet(_))
            && (header::is_rule(row)
                || header::is_row_count(row)
                || self.header.as_ref().is_some_and(repeats))
    }

    fn check_width(&mut self, row: &Row) -> Result<(), Error> {
        if let Source::Json(rows) = &self.source
            && rows.keys.len() > self.columns.len()
        {
            let new_keys = rows.keys.iter().enumerate().skip(self.columns.len());
            self.columns.extend(new_keys.map(|(index, key)| Column::new(index, key)));
            self.apply_conventions();
        } else if row.width() > self.columns.len() && self.may_have_slipped(row) {
            let remedy = match self.source.separator() {
                Some(b',') => "put cells that hold a comma in quotes, or write numbers with a decimal point",
                Some(_) => "put cells that hold the separator in quotes",
                None => "give every column a name",
            };
            let (cells, last) = (row.width(), quoted(&row.text(row.width() - 1)));
            let columns = counted(self.columns.len(), "column");
            let message =
                format!("the row has {cells} cells, up to {last}, but the table has {columns}; {remedy}");
            return Err(self.row_error(row, message));
        }
        Ok(())
    }

    /// Whether cells past the last column may mean that a separator in the text has shifted the row.
    /// Notes beside a table in a spreadsheet do not, and its CSV has as many cells in the header.
    fn may_have_slipped(&self, row: &Row) -> bool {
        !matches!(self.format, Format::Swf | Format::Sacct | Format::Xlsx) && row.len() > self.header_cells()
    }

    /// The first rows of data, as far as they have not been read.
    pub(crate) fn sample(&self) -> impl Iterator<Item = &Row> {
        self.sample.iter().filter(|row| !row.commented && !self.is_furniture(row))
    }

    /// The text after the rows read so far, for a reader that cuts it up by itself.
    pub(crate) fn remaining_text(&mut self) -> Option<&mut TextRows> {
        match &mut self.source {
            Source::Text(rows) if self.sample.is_empty() => Some(rows),
            _ => None,
        }
    }

    /// Lets the source leave all other columns empty.
    pub(crate) fn keep_only(&mut self, columns: &[usize]) {
        if let Source::Parquet(rows) = &mut self.source {
            rows.keep_only(columns);
        }
    }

    /// How the rows are cut, if the table is text.
    pub(crate) fn syntax(&self) -> Option<Syntax> {
        if let Source::Text(rows) = &self.source { Some(rows.syntax) } else { None }
    }

    /// The cells of the header, with the empty ones that a separator at its end makes.
    pub(crate) fn header_cells(&self) -> usize {
        self.header.as_ref().map_or(self.columns.len(), Row::len)
    }

    fn apply_conventions(&mut self) {
        let of_table = self.evidence.iter().copied().fold(Evidence::default(), Evidence::join);
        for column in &mut self.columns {
            let own = self.evidence.get(column.index).copied().unwrap_or_default();
            column.style = own.style(&of_table, &self.dialect, self.source.separator());
        }
    }

    /// What was assumed or left out so far.
    pub(crate) fn notes(&self) -> Vec<Message> {
        let commented = (self.commented_out > 0 && self.format != Format::Swf).then(|| {
            let (rows, name) = (counted(self.commented_out, "row"), &self.name);
            message!("left out {rows} that {name} has commented out; to keep a row whose first cell starts with # or //, put that cell in double quotes")
        });
        self.notes.iter().cloned().chain(commented).collect()
    }

    /// The finite number in a cell, and the unit typed after it, which may be empty.
    pub(crate) fn quantity<'a>(&self, row: &'a Row, column: usize) -> Result<(f64, &'a str), Error> {
        let read = match row.content(column) {
            Ok(text) => {
                self.columns[column].style.quantity(text).map(|(number, unit)| (number.to_f64(), unit))
            }
            Err(value) => value.to_f64().map(|number| (number, "")).ok_or(Fault::Unknown),
        };
        let finite = read.and_then(|read| if read.0.is_finite() { Ok(read) } else { Err(Fault::Unknown) });
        finite.map_err(|fault| self.fault(row, column, &fault, "a finite number"))
    }

    /// The number of a core.
    pub(crate) fn core(&self, row: &Row, column: usize) -> Result<u32, Error> {
        match self.quantity(row, column) {
            Ok((number, "")) if f64::from(number as u32) == number => Ok(number as u32),
            _ => Err(self.fault(row, column, &Fault::Unknown, "a core (a whole number from 0)")),
        }
    }

    /// The error for a cell that should hold `expected`, such as "a number".
    pub(crate) fn fault(&self, row: &Row, column: usize, fault: &Fault, expected: &str) -> Error {
        let error = self.cell_error(row, column, fault.message(&row.text(column), expected));
        if matches!(fault, Fault::Ambiguous(_)) { error.ambiguous() } else { error }
    }

    pub(crate) fn cell_error(&self, row: &Row, column: usize, message: impl Into<Message>) -> Error {
        self.row_error(row, message).in_column(&self.columns[column])
    }

    pub(crate) fn row_error(&self, row: &Row, message: impl Into<Message>) -> Error {
        self.error(message).at(self.line_noun(), row.line)
    }

    /// What [`Row::line`] counts.
    pub(crate) fn line_noun(&self) -> &'static str {
        if matches!(self.source, Source::Text(_) | Source::Json(_)) { "line" } else { "row" }
    }

    pub(crate) fn error(&self, message: impl Into<Message>) -> Error {
        Error::new(message).in_file(&self.name)
    }

    /// For messages: `the columns are "a", "b"`, or that there is no header.
    pub(crate) fn describe_columns(&self) -> String {
        const SHOWN: usize = 60;
        if self.columns.iter().all(|column| column.name.is_empty()) {
            return format!("the table has no header, so its columns are #1 to #{}", self.columns.len());
        }
        let label = |column: &Column| {
            if column.name.is_empty() { format!("#{}", column.index + 1) } else { quoted(&column.name) }
        };
        let names: Vec<String> = self.columns.iter().take(SHOWN).map(label).collect();
        let more = if self.columns.len() > SHOWN { ", ..." } else { "" };
        format!("the columns are {}{more}", names.join(", "))
    }
}

/// Runs a decoder of binary files, some of which panic on damaged ones.
fn shielded<T, E: From<&'static str>>(decode: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
    catch_unwind(AssertUnwindSafe(decode))
        .unwrap_or_else(|_| Err("it is damaged; copy or export it again".into()))
}
