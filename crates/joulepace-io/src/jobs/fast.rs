//! The fast reader: plain rows of a text table straight to jobs, with no row in between.
//!
//! It takes a line only if the tolerant reader would make the same job of it, and stops at any
//! other. So it has no errors of its own, and tolerance lives in one place.

use super::bare::{BareColumn, BareLines};
use super::blocks;
use super::collect::{Collector, Job, JobColumns};
use super::expression::Expression;
use super::layout::{Layout, Timing};
use super::reading::{DEADLINE, OPERANDS, RELEASE, Reading};
use super::time_column::TimeColumn;
use crate::ids::Names;
use crate::input::Progress;
use crate::limits::LARGEST;
use crate::table::{Syntax, Table, TextRows, find_any, is_total_label, starts_like_total, trim};
use crate::value::LastDay;
use crate::{Clock, DecimalMark, Error, Format};

pub(super) struct FastReader {
    syntax: Syntax,
    fields: Vec<Field>,
    clock: Clock,
    /// Absent when the work is one column.
    expression: Option<Expression>,
    /// The columns, where each is a release, a deadline or the work itself. Otherwise empty.
    bare: Vec<BareColumn>,
}

/// What to do with the cells of one column.
#[derive(Clone, Copy)]
enum Field {
    Ignored,
    Id,
    Core,
    /// A number, and its place among those of the row.
    Number(Reading, usize),
}

/// The jobs of one block.
#[derive(Default)]
struct Parsed {
    jobs: JobColumns,
    ids: Names,
    lines: u64,
    /// The numbers of the current row.
    numbers: Vec<f64>,
    /// The last release's day, and the last deadline's.
    days: [LastDay; 2],
}

impl FastReader {
    /// `None` for a table whose rows need more than this reader does.
    pub(super) fn new(table: &Table, layout: &Layout, clock: &Clock) -> Option<Self> {
        let syntax = table.syntax().filter(|_| !matches!(table.format, Format::Swf | Format::Sacct))?;
        let (Timing::Once { release, deadline }, None, None) = (layout.timing, &layout.stall, layout.kind)
        else {
            return None;
        };
        let times = [Some(release), deadline].into_iter().flatten();
        if times.clone().any(|column| column.time_of_day.is_some() || column.relative) {
            return None;
        }
        let work = &layout.work;
        let field = |(column, slot): (TimeColumn, _)| {
            (column.index, Field::Number(Reading::of_times(column.unit, clock), slot))
        };
        let mut roles: Vec<_> = times.zip([RELEASE, DEADLINE]).map(field).collect();
        roles.extend(layout.id.map(|column| (column, Field::Id)));
        roles.extend(layout.core.map(|column| (column, Field::Core)));
        let amount = Reading::of_amounts(work.unit);
        let operands = work.expression.columns.iter().zip(OPERANDS..);
        roles.extend(operands.map(|(&column, slot)| (column, Field::Number(amount, slot))));
        let mut fields =
            vec![Field::Ignored; table.columns.len().max(table.header_cells().saturating_sub(1))];
        for (column, field) in roles {
            let has_points = matches!(field, Field::Id | Field::Core | Field::Number(Reading::Date, _))
                || table.columns[column].style.with_point == Some(DecimalMark::Point);
            if !has_points || !matches!(std::mem::replace(&mut fields[column], field), Field::Ignored) {
                return None;
            }
        }
        let expression = work.expression.only_column().is_none().then(|| work.expression.clone());
        let as_bare = |field: &Field| match *field {
            Field::Number(reading, slot) if expression.is_none() => Some((reading, slot)),
            _ => None,
        };
        let bare = fields.iter().map(as_bare).collect::<Option<_>>().unwrap_or_default();
        Some(Self { syntax, fields, clock: clock.clone(), expression, bare })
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
        let accept = |parsed: &Parsed| {
            text.line += parsed.lines;
            meter.report(progress);
            jobs.append(&parsed.jobs, &parsed.ids).map_err(|message| Error::new(message).in_file(&name))
        };
        blocks::run(&mut text.input, block_bytes, |block, parsed| self.parse_block(block, parsed), accept)
    }

    fn parse_block(&self, block: &[u8], parsed: &mut Parsed) -> usize {
        parsed.jobs.clear();
        parsed.ids.clear();
        parsed.lines = 0;
        parsed.numbers.resize(OPERANDS + self.fields.len(), 0.0);
        let (mut at, mut others) = (0, 0);
        // Checking the whole block once is much cheaper than checking each id. Numbers need no check.
        let valid = self.bare.is_empty().then(|| {
            str::from_utf8(block)
                .unwrap_or_else(|_| block.utf8_chunks().next().map_or("", |chunk| chunk.valid()))
        });
        let (block, valid) = (valid.map_or(block, str::as_bytes), valid.unwrap_or_default());
        loop {
            // In a table with padding or quotes, trying each line as a bare one would be wasted.
            if !self.bare.is_empty() && 4 * others <= parsed.lines + 16 {
                let (before, separator) = (parsed.jobs.len(), self.syntax.separator);
                let lines = BareLines { block, separator, clock: &self.clock, days: &mut parsed.days };
                at = lines.parse(&self.bare, at, &mut parsed.jobs);
                parsed.lines += (parsed.jobs.len() - before) as u64;
            }
            let rest = &block[at..];
            let Some(after) = self.parse_line(block, valid, rest, parsed).or_else(|| after_line_end(rest))
            else {
                return at;
            };
            at = block.len() - after.len();
            parsed.lines += 1;
            others += 1;
        }
    }

    /// Adds the job on the first line of `text`, the rest of `block`, and returns what follows it.
    /// `valid` is the block as text, if it has ids.
    #[inline(always)]
    fn parse_line<'a>(
        &self,
        block: &[u8],
        valid: &str,
        mut text: &'a [u8],
        parsed: &mut Parsed,
    ) -> Option<&'a [u8]> {
        let (mut id, mut core) = (None, None);
        parsed.numbers[DEADLINE] = f64::INFINITY;
        for (index, field) in self.fields.iter().enumerate() {
            let is_last = index + 1 == self.fields.len();
            let mut quoted = false;
            if *text.first()? <= b'"' {
                text = &text[self.syntax.skip_padding(text, 0)..];
                quoted = text.first() == Some(&b'"');
                text = &text[usize::from(quoted)..];
            }
            let at = block.len() - text.len();
            let length = match *field {
                Field::Number(reading, slot) => {
                    match reading.read(block, at, &self.clock, &mut parsed.days[slot % 2]) {
                        Some((number, length)) => {
                            parsed.numbers[slot] = number;
                            length
                        }
                        None if slot == DEADLINE => 0,
                        None => return None,
                    }
                }
                Field::Core => {
                    let length = text.iter().take(9).take_while(|byte| byte.is_ascii_digit()).count();
                    core =
                        Some(text[..length].iter().fold(0, |sum, digit| 10 * sum + u32::from(digit - b'0')));
                    Some(length).filter(|&length| length > 0)?
                }
                Field::Id => {
                    let length = self.text_length(text, quoted)?;
                    id = Some(valid.get(at..at + length)?);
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
        let work = match &self.expression {
            Some(expression) => expression.evaluate(&parsed.numbers[OPERANDS..]),
            None => parsed.numbers[OPERANDS],
        };
        let job = Job { release: parsed.numbers[RELEASE], work, deadline: parsed.numbers[DEADLINE], core };
        if !((0.0..=LARGEST).contains(&job.work) && job.release <= job.deadline) {
            return None;
        }
        if let Some(id) = id {
            parsed.ids.push(trim(id));
        }
        parsed.jobs.push(job);
        Some(text)
    }

    /// The length of a cell of text, unless it could make the line a comment or a row of totals.
    #[inline(always)]
    fn text_length(&self, text: &[u8], quoted: bool) -> Option<usize> {
        let length =
            if quoted { find_any(text, [b'"', b'\n', b'\r']) } else { self.syntax.cell_length(text) }?;
        let is_suspect = match text {
            [b'#', ..] | [b'/', b'/', ..] | [b'`', b'`', ..] => !quoted,
            // Between runs of white space a cell cannot be empty.
            _ if length == 0 => !quoted && self.syntax.separator == b' ',
            [b'!'..=b'~', ..] if !starts_like_total(text) => false,
            _ => str::from_utf8(&text[..length]).is_ok_and(|cell| is_total_label(trim(cell))),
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
