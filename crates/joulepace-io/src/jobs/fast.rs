//! The fast reader: plain rows of a text table straight to jobs, with no row in between.
//!
//! It takes a line only if the tolerant reader would make the same job of it, and stops at any
//! other. So it has no errors of its own, and tolerance lives in one place.

use super::collect::{Collector, Columns, Job, LARGEST};
use super::expression::Expression;
use super::layout::Layout;
use super::{Progress, blocks};
use crate::ids::Names;
use crate::table::{Syntax, Table, TextRows, is_total_label, trim};
use crate::value::{Exact, Stamp};
use crate::{Clock, DecimalMark, Error, Format, TimeUnit};

pub(super) struct FastReader {
    syntax: Syntax,
    fields: Vec<Field>,
    clock: Clock,
    /// Absent when the work is one column.
    expression: Option<Expression>,
}

/// What to do with the cells of one column.
#[derive(Clone, Copy)]
enum Field {
    Ignored,
    Id,
    Core,
    Release(Reading),
    Deadline(Reading),
    Work(Reading),
    /// A position among the columns of the expression.
    Operand(usize),
}

#[derive(Clone, Copy)]
enum Reading {
    AsWritten,
    Duration(TimeUnit),
    Instant(TimeUnit),
    Date,
}

/// The jobs of one block.
#[derive(Default)]
struct Batch {
    jobs: Columns,
    ids: Names,
    lines: u64,
    operands: Vec<f64>,
}

impl FastReader {
    /// `None` for a table whose rows need more than this reader does.
    pub(super) fn new(table: &Table, layout: &Layout, clock: &Clock) -> Option<Self> {
        let syntax = table.syntax().filter(|_| !matches!(table.format, Format::Swf | Format::Sacct))?;
        let time = |unit| match clock {
            _ if clock.is_dates() => Reading::Date,
            _ if clock.is_identity(unit) => Reading::AsWritten,
            _ => Reading::Instant(unit),
        };
        let work = &layout.work;
        let mut roles = vec![(layout.release.index, Field::Release(time(layout.release.unit)))];
        roles.extend(layout.deadline.map(|column| (column.index, Field::Deadline(time(column.unit)))));
        roles.extend(layout.id.map(|column| (column, Field::Id)));
        roles.extend(layout.core.map(|column| (column, Field::Core)));
        match (work.expression.only_column(), work.unit) {
            (Some(column), TimeUnit::Seconds) => roles.push((column, Field::Work(Reading::AsWritten))),
            (Some(column), unit) => roles.push((column, Field::Work(Reading::Duration(unit)))),
            (None, _) => roles.extend(
                work.expression
                    .columns
                    .iter()
                    .enumerate()
                    .map(|(position, &column)| (column, Field::Operand(position))),
            ),
        }
        let mut fields = vec![Field::Ignored; table.columns.len()];
        for (column, field) in roles {
            let has_points = matches!(
                field,
                Field::Id | Field::Core | Field::Release(Reading::Date) | Field::Deadline(Reading::Date)
            ) || table.columns[column].style.with_point == Some(DecimalMark::Point);
            if !has_points || !matches!(std::mem::replace(&mut fields[column], field), Field::Ignored) {
                return None;
            }
        }
        let expression = work.expression.only_column().is_none().then(|| work.expression.clone());
        Some(Self { syntax, fields, clock: clock.clone(), expression })
    }

    /// Reads up to the first line that is not plain, or nearly to the end.
    pub(super) fn read(
        &self,
        text: &mut TextRows,
        block_bytes: usize,
        jobs: &mut Collector,
        progress: Progress<'_>,
    ) -> Result<(), Error> {
        let (meter, name) = (text.input.meter.clone(), text.input.name.clone());
        let accept = |batch: &Batch| {
            text.line += batch.lines;
            progress(meter.done(), meter.total());
            jobs.append(&batch.jobs, &batch.ids).map_err(|message| Error::new(message).in_file(&name))
        };
        blocks::run(&mut text.input, block_bytes, |block, batch| self.parse_block(block, batch), accept)
    }

    fn parse_block(&self, block: &[u8], batch: &mut Batch) -> usize {
        batch.jobs.clear();
        batch.ids.clear();
        batch.lines = 0;
        let mut rest = block;
        while let Some(after) = self.parse_line(rest, batch).or_else(|| after_line_end(rest)) {
            rest = after;
            batch.lines += 1;
        }
        block.len() - rest.len()
    }

    /// Adds the job on the first line, and returns the text after that line.
    #[inline(always)]
    fn parse_line<'a>(&self, mut text: &'a [u8], batch: &mut Batch) -> Option<&'a [u8]> {
        let mut job = Job { release: 0.0, work: 0.0, deadline: f64::INFINITY, core: None };
        let mut id = None;
        if let Some(expression) = &self.expression {
            batch.operands.resize(expression.columns.len(), 0.0);
        }
        for (index, field) in self.fields.iter().enumerate() {
            let is_last = index + 1 == self.fields.len();
            let mut quoted = false;
            if *text.first()? <= b'"' {
                text = &text[self.syntax.skip_padding(text, 0)..];
                quoted = text.first() == Some(&b'"');
                text = &text[usize::from(quoted)..];
            }
            let length = match *field {
                Field::Release(reading) => self.number(reading, text, &mut job.release)?,
                Field::Work(reading) => self.number(reading, text, &mut job.work)?,
                Field::Deadline(reading) => self.number(reading, text, &mut job.deadline).unwrap_or(0),
                Field::Operand(position) => {
                    self.number(Reading::AsWritten, text, &mut batch.operands[position])?
                }
                Field::Core => {
                    let length = text.iter().take(9).take_while(|byte| byte.is_ascii_digit()).count();
                    job.core = Some(str::from_utf8(&text[..length]).ok()?.parse().ok()?);
                    length
                }
                Field::Id => {
                    let length = self.text_length(text, quoted)?;
                    id = Some(&text[..length]);
                    length
                }
                Field::Ignored => self.text_length(text, quoted)?,
            };
            text = match text[length..].split_first()? {
                (&next, rest) if !quoted && next == if is_last { b'\n' } else { self.syntax.separator } => {
                    rest
                }
                _ => self.after_cell(&text[length..], quoted, is_last)?,
            };
        }
        if let Some(expression) = &self.expression {
            job.work = expression.evaluate(&mut batch.operands);
        }
        if !((0.0..=LARGEST).contains(&job.work) && job.release <= job.deadline) {
            return None;
        }
        if let Some(id) = id {
            batch.ids.push(trim(str::from_utf8(id).ok()?));
        }
        batch.jobs.push(job);
        Some(text)
    }

    /// Stores the number or date that `text` starts with, and returns its length.
    #[inline(always)]
    fn number(&self, reading: Reading, text: &[u8], place: &mut f64) -> Option<usize> {
        let (number, length) = match reading {
            Reading::AsWritten => fast_float2::parse_partial(text).ok()?,
            Reading::Duration(unit) => {
                Exact::scan(text).map(|(number, length)| (unit.to_seconds(&number).to_f64(), length))?
            }
            Reading::Instant(unit) => Exact::scan(text)
                .map(|(number, length)| (self.clock.offset_of(&unit.to_seconds(&number)), length))?,
            Reading::Date => {
                let (stamp, length) = Stamp::scan_iso(text)?;
                (stamp.zone.is_some() == self.clock.zone_offset().is_some())
                    .then(|| (self.clock.offset_of(&stamp.seconds), length))?
            }
        };
        (f64::abs(number) <= LARGEST).then(|| {
            *place = number;
            length
        })
    }

    /// The length of a cell of text, unless it could make the line a comment or a row of totals.
    #[inline(always)]
    fn text_length(&self, text: &[u8], quoted: bool) -> Option<usize> {
        let length = match (quoted, self.syntax.separator) {
            (true, _) => find_any(text, [b'"', b'\n', b'\r']),
            (false, b' ') => find_any(text, [b' ', b'\t', b'\n', b'\r']),
            (false, separator) => find_any(text, [separator, b'\n', b'\r']),
        }?;
        let is_suspect = match text[0] {
            b'0'..=b'9' => false,
            b'#' | b'/' | b'`' if !quoted => matches!(text, [b'#', ..] | [b'/', b'/', ..] | [b'`', b'`', ..]),
            b't' | b'T' | b'g' | b'G' | b's' | b'S' | ..=b' ' | 0x80.. => {
                // Between runs of white space a cell cannot be empty.
                length == 0 && !quoted && self.syntax.separator == b' '
                    || str::from_utf8(&text[..length]).map_or(true, |cell| is_total_label(trim(cell)))
            }
            _ => false,
        };
        (!is_suspect).then_some(length)
    }

    /// Passes a closing quote, padding, and the separator or the end of the line.
    fn after_cell<'a>(&self, text: &'a [u8], quoted: bool, is_last: bool) -> Option<&'a [u8]> {
        let text = if quoted { text.strip_prefix(b"\"")? } else { text };
        let padding = self.syntax.skip_padding(text, 0);
        let rest = &text[padding..];
        match (is_last, self.syntax.separator) {
            (true, separator) => after_line_end(rest.strip_prefix(&[separator]).unwrap_or(rest)),
            (false, b' ') => (padding > 0).then_some(rest),
            (false, separator) => rest.strip_prefix(&[separator]),
        }
    }
}

fn after_line_end(text: &[u8]) -> Option<&[u8]> {
    text.strip_prefix(b"\n").or_else(|| text.strip_prefix(b"\r\n"))
}

/// The first position of any of `marks`, eight bytes at a time. Cells are too short for `memchr`.
#[inline(always)]
fn find_any<const N: usize>(text: &[u8], marks: [u8; N]) -> Option<usize> {
    const EACH: u64 = u64::MAX / 255;
    let (words, tail) = text.as_chunks::<8>();
    for (index, word) in words.iter().enumerate() {
        let zero_bytes = |mark: u8| {
            let difference = u64::from_le_bytes(*word) ^ (EACH * u64::from(mark));
            difference.wrapping_sub(EACH) & !difference & (EACH * 0x80)
        };
        let found = marks.into_iter().fold(0, |found, mark| found | zero_bytes(mark));
        if found != 0 {
            return Some(8 * index + found.trailing_zeros() as usize / 8);
        }
    }
    tail.iter().position(|byte| marks.contains(byte)).map(|at| 8 * words.len() + at)
}
