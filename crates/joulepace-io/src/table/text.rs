//! Tables in text: tells their syntax from the first lines, and reads them row by row.

use super::column::{Known, key};
use super::header::{SEARCHED_ROWS, Start, is_rule};
use super::logs::{self, is_sacct_header, is_swf};
use super::row::Row;
use super::split::{Comments, Stop, Syntax};
use crate::input::{Input, text_of};
use crate::value::{Fault, Style, Value, is_value};
use crate::{Error, Format};

pub(crate) struct TextRows {
    pub(crate) input: Input,
    pub(crate) syntax: Syntax,
    /// The line that the pending bytes start on.
    pub(crate) line: u64,
    /// The widths of the cells, if they are lined up and have no separator.
    pub(super) widths: Vec<usize>,
}

impl TextRows {
    /// Returns the format too, as given or as found.
    pub(super) fn new(
        mut input: Input,
        format: Option<Format>,
        known: Known<'_>,
    ) -> Result<(Self, Format), Error> {
        // Telling the syntax takes a few lines, however long they are.
        while !input.ended() && memchr::memchr2_iter(b'\n', b'\r', input.pending()).nth(4).is_none() {
            input.extend_record(1)?;
        }
        remove_colour(&mut input);
        let (mut syntax, format) = detect(&input, format, known);
        // sacct writes no comments, and only before a job's id is a `#` sure to be no part of a name.
        let starts_with_id = |row: &Row| is_sacct_header(row) && key(&row.text(0)).starts_with("jobid");
        if format == Format::Sacct && !preview(&input, syntax).iter().any(starts_with_id) {
            syntax.comments = Comments::Never;
        }
        let is_lined_up = format == Format::Sacct && syntax.separator == b' ';
        let widths = if is_lined_up { logs::sacct_widths(input.pending()) } else { Vec::new() };
        Ok((Self { input, syntax, line: 1, widths }, format))
    }

    /// Reads the next row that holds something.
    pub(super) fn read(&mut self, row: &mut Row) -> Result<bool, Error> {
        loop {
            let blank = self.input.pending().iter().take_while(|&&byte| byte == b'\n').count();
            self.input.consume(blank);
            self.line += blank as u64;
            if self.input.pending().is_empty() && self.input.ended() {
                return Ok(false);
            }
            row.start(self.line);
            match self.syntax.split(self.input.pending(), self.input.ended(), row) {
                Ok(taken) => {
                    let has_digits = || row.texts().any(|text| text.as_bytes()[0].is_ascii_digit());
                    if !self.widths.is_empty() && !row.commented && has_digits() {
                        let line = self.input.pending()[..taken.bytes].trim_ascii_end();
                        logs::cut_at_widths(line, &self.widths, row);
                    }
                    self.input.consume(taken.bytes);
                    self.line += taken.lines;
                    if row.width() > 0 {
                        return Ok(true);
                    }
                }
                Err(Stop::NeedsMore) => self.input.extend_record(self.line)?,
                Err(Stop::Refused(message)) => return Err(self.input.error(message).at_line(self.line)),
            }
        }
    }
}

/// Takes a terminal's colour codes out of the lines that could be the header, where they would hide
/// names. A line with a number, or with part of a quoted cell, may be data, whose ids stay as they are.
fn remove_colour(input: &mut Input) {
    let (mut plain, mut length, mut in_quotes) = (Vec::new(), 0, false);
    for line in input.pending().split_inclusive(|byte| b"\r\n".contains(byte)).take(2 * SEARCHED_ROWS) {
        let starts_in_quotes = in_quotes;
        in_quotes ^= memchr::memchr_iter(b'"', line).count() % 2 == 1;
        let bare = line.contains(&0x1b).then(|| anstream::adapter::strip_str(&text_of(line)).to_string());
        let bare = bare.filter(|text| !(has_number(text) || starts_in_quotes || in_quotes));
        plain.extend(bare.as_ref().map_or(line, String::as_bytes));
        length += line.len();
    }
    input.consume(length);
    input.put_back(&plain);
}

fn has_number(line: &str) -> bool {
    line.split(|letter: char| !letter.is_alphanumeric()).any(|word| word.starts_with(char::is_numeric))
}

/// The first rows under `syntax`, without consuming them.
fn preview(input: &Input, syntax: Syntax) -> Vec<Row> {
    const DATA_ROWS: usize = 60;
    let (mut text, mut rows, mut uncommented) = (input.pending(), Vec::new(), 0);
    while !text.is_empty() && uncommented < DATA_ROWS {
        let mut row = Row::default();
        let Ok(taken) = syntax.split(text, input.ended(), &mut row) else { break };
        text = &text[taken.bytes..];
        if !is_rule(&row) && (!row.commented || rows.len() < SEARCHED_ROWS) {
            uncommented += usize::from(!row.commented);
            rows.push(row);
        }
    }
    rows
}

fn detect(input: &Input, format: Option<Format>, known: Known<'_>) -> (Syntax, Format) {
    let swf = Syntax { separator: b' ', quotes: false, comments: Comments::Swf };
    let unquoted = |separator| Syntax { quotes: false, ..Syntax::new(separator) };
    let is_sacct = |separator| preview(input, unquoted(separator)).iter().any(is_sacct_header);
    let has_dashes = !logs::sacct_widths(input.pending()).is_empty();
    let separators: &[u8] = match format {
        Some(Format::Swf) => return (swf, Format::Swf),
        None if is_swf(&preview(input, swf), &input.name) => return (swf, Format::Swf),
        None | Some(Format::Sacct) if is_sacct(b'|') => return (unquoted(b'|'), Format::Sacct),
        None | Some(Format::Sacct) if has_dashes && is_sacct(b' ') => return (unquoted(b' '), Format::Sacct),
        Some(Format::Tsv) => b"\t",
        Some(Format::Whitespace) => b" ",
        Some(Format::Csv) => b";|,\t",
        _ => b"\t;|, ",
    };
    let candidates = separators.iter().rev().map(|&separator| {
        let mut syntax = Syntax::new(separator);
        let mut rows = preview(input, syntax);
        if !rows.iter().any(|row| !row.commented && row.count_values() > 0) {
            syntax.comments = Comments::Spaced;
            rows = preview(input, syntax);
        }
        (fitness(&rows, separator, known), syntax)
    });
    // Of equals the last wins, which is the first of `separators`.
    let syntax =
        candidates.max_by_key(|&(fitness, _)| fitness).map_or(Syntax::new(b','), |(_, syntax)| syntax);
    (syntax, format.unwrap_or(Format::Csv))
}

/// How well rows make a table: by their shape, the names in the header, and the share of values.
fn fitness(rows: &[Row], separator: u8, known: Known<'_>) -> (bool, usize, bool, bool, usize) {
    let start = Start::find(rows, known);
    let data: Vec<&Row> = rows[start.data..].iter().filter(|row| !row.commented).collect();
    // The words of a padded CSV header are no names, since the real separators cling to them.
    let is_cut_wrongly = |name: &str| match separator {
        b' ' => name.contains([',', ';', '|']),
        _ => name.ends_with([',', ';', '|']),
    };
    let named =
        start.header.is_some_and(|index| rows[index].len() > 1 && !rows[index].texts().any(is_cut_wrongly));
    let shaped = data.iter().filter(|row| row.len() > 1 && row.count_values() > 0).count();
    let values: usize = data.iter().map(|row| row.count_values()).sum();
    let cells: usize =
        data.iter().map(|row| (0..row.len()).filter(|&column| !row.is_blank(column)).count()).sum();
    let is_frayed =
        data.last().is_some_and(|row| row.texts().any(|text| text.ends_with([',', ';']) || text == "|"));
    let named = named && !(is_frayed && separator == b' ');
    let known = if named { start.known } else { 0 };
    // Cutting `Kite 2` at its space would raise the share of values, but tabs in step are no accident.
    let is_tabbed =
        separator == b'\t' && named && start.header.is_some_and(|index| is_in_step(&rows[index], &data));
    // A title may have known words too, so white space has to show rows of cells.
    (
        known > 1 && separator != b' ' || 2 * shaped > data.len(),
        known,
        named,
        is_tabbed,
        100 * values / cells.max(1),
    )
}

/// Whether each row has one cell for each name of the header.
fn is_in_step(header: &Row, data: &[&Row]) -> bool {
    let names = header.texts().count();
    header.width() == names
        && data.iter().all(|row| row.len() >= names)
        && data.iter().map(|row| row.width()).max() == Some(names)
}

/// Rejoins the names that white space has cut apart, as in `release (ms)` and `Job ID`.
pub(super) fn mend_spaced_header(header: &mut Row, data_width: usize) {
    const TAILS: [&str; 3] = ["time", "id", "date"];
    // Joining takes quadratic time, and nobody lines up a thousand columns by hand.
    for column in (1..header.len().min(1000)).rev() {
        let text = header.text(column).to_lowercase();
        let first_word = text.split(' ').next().unwrap_or_default();
        if text.starts_with(['(', '[']) || header.len() > data_width && TAILS.contains(&first_word) {
            header.join(column - 1..column + 1, " ");
        }
    }
}

/// Rejoins dates with their times of day and zones while the row is wider than its header.
pub(super) fn mend_spaced_row(row: &mut Row, width: usize) {
    let mut column = 0;
    while row.len() > width && column + 1 < row.len() {
        let next = row.text(column + 1);
        let continues =
            next.contains(':') || !is_value(&next) || next.len() == 5 && next.starts_with(['+', '-']);
        let joined = format!("{} {next}", row.text(column));
        if continues && matches!(Style::PLAIN.value(&joined), Ok(Value::Date(_)) | Err(Fault::Ambiguous(_))) {
            row.join(column..column + 2, " ");
        } else {
            column += 1;
        }
    }
}
