//! Finds the header among titles, comments and data.

use super::column::{Column, Known, split_brackets};
use super::row::Row;
use crate::TimeUnit;

/// How far down a header is looked for, in rows that hold something.
pub(super) const SEARCHED_ROWS: usize = 200;

/// Where a table starts within its first rows.
#[derive(Default)]
pub(super) struct Start {
    pub(super) header: Option<usize>,
    pub(super) units: Option<usize>,
    /// The first row below the header and the units.
    pub(super) data: usize,
    /// How many names in the header the reader knows.
    pub(super) known: usize,
}

impl Start {
    /// Ranks the rows that could be the header, and takes the best. The more known names a row has, the
    /// less else it must show: with none it must be all text and stand right above the first data.
    pub(super) fn find(rows: &[Row], known: Known<'_>) -> Self {
        let is_data = |row: &Row| !row.commented && row.count_values() > 0;
        let mut best = None;
        let mut data_seen = false;
        for (index, row) in rows.iter().enumerate() {
            if is_rule(row) {
                continue;
            }
            let values = row.count_values();
            let known = row.texts().filter(|name| known(&Column::new(0, name))).count();
            let mut below =
                (index + 1..rows.len()).filter(|&at| !rows[at].commented && !is_rule(&rows[at])).peekable();
            let units = below.next_if(|&at| is_units(&rows[at]));
            let next = below.next().map(|at| &rows[at]);
            let tops_data = next.is_some_and(|next| is_data(next) && 2 * row.width() > next.width().min(2));
            let fits_data = next.is_some_and(|next| next.width() == row.width());
            let plausible = match (row.commented, known) {
                _ if is_units(row) && best.is_some() => false,
                // NumPy writes its header as a comment.
                (true, _) => !data_seen && values == 0 && tops_data && fits_data && known > 0,
                (false, 0) => !data_seen && values == 0 && tops_data,
                (false, 1) => !data_seen && values == 0,
                (false, _) => !data_seen || values == 0,
            };
            let rank = (values == 0, known > 1, tops_data, known, !row.commented);
            // Of equal comments the last wins, since it is nearest to the data.
            let is_better =
                best.as_ref().is_none_or(|(best, _)| rank > *best || rank == *best && row.commented);
            if plausible && is_better {
                let data = units.unwrap_or(index) + 1;
                best = Some((rank, Self { header: Some(index), units, data, known }));
            }
            if !row.commented && values >= 2.min(row.width()) {
                if best.as_ref().is_some_and(|((_, _, tops_data, ..), start)| *tops_data && start.known > 0) {
                    break;
                }
                data_seen = true;
            }
        }
        best.map_or_else(|| Self::without_header(rows), |(_, start)| start)
    }

    /// Leaves out a title, which is text in one cell above rows of several.
    fn without_header(rows: &[Row]) -> Self {
        let is_title = |row: &&Row| row.commented || row.width() == 1 && row.count_values() == 0;
        let titles = rows.iter().take_while(is_title).count();
        Self { data: if titles < rows.len() { titles } else { 0 }, ..Self::default() }
    }
}

/// A line drawn with dashes, as below the header of a Markdown or SQL table.
pub(super) fn is_rule(row: &Row) -> bool {
    let is_line = |text: &str| text.len() >= 3 && text.bytes().all(|byte| b"-=+:| ".contains(&byte));
    (0..row.len()).all(|column| row.content(column).is_ok_and(|text| text.is_empty() || is_line(text)))
}

/// The footer of a database's output, such as `(3 rows)`.
pub(super) fn is_row_count(row: &Row) -> bool {
    if !row.content(0).is_ok_and(|text| text.starts_with('(')) {
        return false;
    }
    let line = row.texts().collect::<Vec<_>>().join(" ");
    let words = line[1..].trim_start_matches(|letter: char| letter.is_ascii_digit());
    matches!(words, " row)" | " rows)" | " row affected)" | " rows affected)")
}

/// Whether every row starts with a name that the header has no cell for. A cell too many could as
/// well be the last, so the layout must be that of R, which quotes the names, or that of pandas,
/// which indents the header.
pub(super) fn lacks_row_names(header: &Row, below: &[Row], spaced: bool) -> bool {
    let rows = || below.iter().filter(|row| !row.commented);
    let is_laid_out_so = match header.first_byte {
        b'"' => rows().all(|row| row.first_byte == b'"'),
        b' ' => spaced && rows().all(|row| row.first_byte != b' '),
        _ => false,
    };
    is_laid_out_so
        && rows().all(|row| row.len() == header.len() + 1)
        && rows().any(|row| row.width() > header.len())
}

fn is_units(row: &Row) -> bool {
    const OTHERS: [&str; 12] =
        ["hz", "w", "j", "wh", "v", "a", "b", "cycles", "bits", "bytes", "tokens", "flop"];
    let is_unit = |text: &str| {
        let lower = text.to_lowercase();
        let bare = lower.strip_prefix(['k', 'm', 'g', 'u', 'µ', 'μ']).unwrap_or(&lower);
        matches!(text, "-" | "€" | "$" | "£")
            || TimeUnit::named(text).is_some()
            || OTHERS.contains(&bare)
            || lower.ends_with("/kwh")
            || lower.ends_with("/mwh")
            || split_brackets(text).is_some_and(|(stem, _)| stem.is_empty())
    };
    // Half is enough, since work comes in units of every kind.
    let units = row.texts().filter(|text| is_unit(text)).count();
    units > 0 && 2 * units >= row.texts().count() && row.count_values() == 0
}

/// The columns that `start` finds in `rows`.
pub(super) fn columns(rows: &[Row], start: &Start) -> Vec<Column> {
    let Some(header) = start.header.map(|index| &rows[index]) else {
        let first = rows[start.data..].iter().filter(|row| !row.commented);
        return (0..first.map(Row::width).max().unwrap_or(0)).map(|index| Column::new(index, "")).collect();
    };
    let unit_below = |index| {
        let text = rows[start.units?].text(index);
        let unit = split_brackets(&text).map_or(&*text, |(_, unit)| unit);
        (!matches!(unit, "" | "-")).then(|| unit.to_owned())
    };
    let column = |index| Column { unit_below: unit_below(index), ..Column::new(index, &header.text(index)) };
    // An unnamed last column is one only if the first row uses it.
    let first = rows[start.data..].iter().find(|row| !row.commented);
    (0..header.width().max(first.map_or(0, Row::width).min(header.len()))).map(column).collect()
}

const TOTAL_LABELS: [&str; 7] = ["total", "totals", "grand total", "sum", "sums", "gesamt", "summe"];

/// Whether `text` labels a row of sums.
pub(crate) fn is_total_label(text: &str) -> bool {
    let label = text.strip_suffix(':').unwrap_or(text);
    TOTAL_LABELS.iter().any(|word| word.eq_ignore_ascii_case(label))
}

/// A quick test that every such label passes.
#[inline(always)]
pub(crate) fn starts_like_total(text: &[u8]) -> bool {
    let lower = text.first_chunk::<3>().map(|start| start.map(|byte| byte | 0x20));
    TOTAL_LABELS.iter().any(|word| word.as_bytes().first_chunk() == lower.as_ref())
}
