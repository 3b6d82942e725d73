//! Opens a table: tells its format, takes the sample and names the columns.

use std::collections::VecDeque;
use std::path::Path;

use super::column::{Column, Known};
use super::header::{self, SEARCHED_ROWS, Start};
use super::json::{self, JsonRows, RecordKey};
use super::parquet::ParquetRows;
use super::text::{self, TextRows};
use super::{Row, SWF_COLUMNS, Source, Table, Workload, logs, workbook};
use crate::error::{counted, message, option};
use crate::input::Input;
use crate::value::Evidence;
use crate::{Dialect, Error, Format};

pub(crate) const SAMPLE_ROWS: usize = 4096;
const SAMPLE_BYTES: usize = 4 << 20;

impl Table {
    /// Runs `read` on the table that `open` makes of a file. If it meets an ambiguous cell, the rest
    /// of the file is searched for one that settles the matter, and the file is read again.
    pub(crate) fn read_file<T>(
        path: &Path,
        open: impl Fn(Input) -> Result<Self, Error>,
        read: impl Fn(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let mut table = open(Input::open(path)?)?;
        match read(&mut table) {
            Err(error) if error.is_ambiguous() && table.meter.total().is_some() => {}
            outcome => return outcome,
        }
        let mut row = Row::default();
        while let Ok(true) = table.read_data(&mut row) {
            observe(&mut table.evidence, &row);
        }
        let evidence = std::mem::take(&mut table.evidence);
        drop(table);
        let mut again = Self { evidence, ..open(Input::open(path)?)? };
        again.apply_conventions();
        read(&mut again)
    }

    /// Opens a table of any format, and decodes the input if it is text.
    pub(crate) fn open(input: Input, dialect: &Dialect, known: Known<'_>) -> Result<Self, Error> {
        Self::open_as(input, None, SAMPLE_ROWS, dialect, known)
    }

    pub(crate) fn open_as(
        input: Input,
        format: Option<Format>,
        sample_rows: usize,
        dialect: &Dialect,
        known: Known<'_>,
    ) -> Result<Self, Error> {
        Self::open_with(input, format, sample_rows, dialect, known, |_| None)
    }

    /// Opens what a web service sent, which may also be a ZIP archive of tables, or JSON whose records
    /// are nested and flattened here.
    pub(crate) fn open_reply(
        mut input: Input,
        dialect: &Dialect,
        known: Known<'_>,
        record_key: RecordKey,
    ) -> Result<Self, Error> {
        input.unzip_tables()?;
        Self::open_with(input, None, SAMPLE_ROWS, dialect, known, record_key)
    }

    fn open_with(
        mut input: Input,
        format: Option<Format>,
        sample_rows: usize,
        dialect: &Dialect,
        known: Known<'_>,
        record_key: RecordKey,
    ) -> Result<Self, Error> {
        let format = binary_format(&input)?.or(format);
        let sheet =
            (format == Some(Format::Xlsx)).then(|| workbook::read(&mut input, dialect, known)).transpose()?;
        if !matches!(format, Some(Format::Xlsx | Format::Parquet)) {
            input.decode(dialect)?;
        }
        let (name, meter, mut notes) = (input.name.clone(), input.meter.clone(), input.assumed.clone());
        if dialect.sheet.is_some() && sheet.is_none() {
            notes.push(message!(option("sheet"), " has no effect on {name}, which is no workbook"));
        }
        let ([processors, mut nodes, unix_start], mut workload) = (logs::swf_header(input.pending()), None);
        let (source, format) = match format.or_else(|| json::is_json(input.pending()).then_some(Format::Json))
        {
            _ if let Some(rows) = sheet => (Source::Sheet(rows.into_iter()), Format::Xlsx),
            Some(Format::Parquet) => (Source::Parquet(ParquetRows::new(input)?), Format::Parquet),
            Some(Format::Json) => {
                let mut rows = Box::new(JsonRows::new(input, known, record_key)?);
                workload = rows.workload.take();
                nodes = workload.as_ref().and_then(Workload::size);
                (Source::Json(rows), Format::Json)
            }
            _ => TextRows::new(input, format, known).map(|(rows, format)| (Source::Text(rows), format))?,
        };
        let mut table = Self {
            name,
            format,
            columns: Vec::new(),
            meter,
            processors,
            nodes,
            unix_start,
            workload,
            drops_total: true,
            source,
            sample: VecDeque::new(),
            header: None,
            dialect: dialect.clone(),
            evidence: Vec::new(),
            notes,
            rows_read: 0,
            commented_out: 0,
        };
        table.take_sample(sample_rows)?;
        table.name_columns(known)?;
        for row in table.sample.iter().filter(|row| !row.commented) {
            observe(&mut table.evidence, row);
        }
        table.apply_conventions();
        Ok(table)
    }

    fn take_sample(&mut self, rows: usize) -> Result<(), Error> {
        let (mut row, mut bytes, mut uncommented) = (Row::default(), 0, 0);
        while uncommented < rows && (bytes < SAMPLE_BYTES || uncommented < 3) && self.source.read(&mut row)? {
            // Of a long run of comments at the top, only the last can be the header.
            if uncommented == 0 && self.sample.len() == SEARCHED_ROWS / 2
                || row.commented && bytes >= SAMPLE_BYTES && uncommented == 0
            {
                bytes -= self.sample.pop_front().map_or(0, |first| first.bytes());
            } else if row.commented && bytes >= SAMPLE_BYTES {
                continue;
            }
            uncommented += usize::from(!row.commented);
            bytes += row.bytes();
            self.sample.push_back(row.clone());
        }
        Ok(())
    }

    fn name_columns(&mut self, known: Known<'_>) -> Result<(), Error> {
        let names = match &self.source {
            Source::Json(rows) if !rows.keys.is_empty() => rows.keys.iter().cloned().collect(),
            Source::Parquet(rows) => rows.names(),
            _ if self.format == Format::Swf => SWF_COLUMNS.map(String::from).to_vec(),
            _ => return self.find_header(known),
        };
        self.columns = names.iter().enumerate().map(|(index, name)| Column::new(index, name)).collect();
        Ok(())
    }

    fn find_header(&mut self, known: Known<'_>) -> Result<(), Error> {
        let spaced = self.source.separator() == Some(b' ');
        let rows = self.sample.make_contiguous();
        let start = Start::find(&rows[..rows.len().min(SEARCHED_ROWS)], known);
        if let Some(index) = start.header.filter(|_| spaced) {
            let widest = rows[start.data..].iter().filter(|row| !row.commented).map(Row::width).max();
            text::mend_spaced_header(&mut rows[index], widest.unwrap_or(0));
            let width = rows[index].len();
            rows[start.data..].iter_mut().for_each(|row| text::mend_spaced_row(row, width));
        }
        if let Some(index) = start.header.filter(|_| start.units.is_none())
            && header::lacks_row_names(&rows[index], &rows[start.data..], spaced)
        {
            rows[index].indent();
            let reason = " for row names, since the header is one cell short";
            self.notes.push(message!("took the first column of ", &*self.name, reason));
        }
        self.columns = header::columns(rows, &start);
        self.header = start.header.map(|index| rows[index].clone());
        let above = &rows[..start.header.unwrap_or(start.data)];
        let with_values = above.iter().filter(|row| !row.commented && row.count_values() > 1).count();
        if with_values > 0 {
            let rows = counted(with_values, "row");
            self.notes.push(message!("left out {rows} above the header of ", &*self.name));
        }
        self.sample.drain(..start.data);
        if self.header.as_ref().is_some_and(logs::is_sacct_header) {
            self.format = Format::Sacct;
        } else if self.header.is_none()
            && let Some(id) =
                logs::sacct_id_column(self.sample.make_contiguous(), self.source.separator() == Some(b'|'))
        {
            (self.format, self.columns[id].name) = (Format::Sacct, "JobID".into());
        }
        if self.columns.is_empty() {
            return Err(self.error("it is empty; it needs a header and at least one row"));
        }
        // With white space for a separator, a name of two words would shift all later columns.
        if let (Some(header), Source::Text(rows)) = (&self.header, &self.source)
            && spaced
            && rows.widths.is_empty()
            && self.sample().map(Row::width).max().is_some_and(|widest| widest < header.width())
        {
            let cause =
                format!("the header has more words than any row has cells ({})", self.describe_columns());
            return Err(self.row_error(header, cause + "; put names of several words in quotes"));
        }
        Ok(())
    }
}

fn observe(evidence: &mut Vec<Evidence>, row: &Row) {
    evidence.resize(evidence.len().max(row.len()), Evidence::default());
    (0..row.len()).for_each(|column| evidence[column].observe(row.content(column).unwrap_or_default()));
}

/// The format that the first bytes prove, whatever a flag says.
fn binary_format(input: &Input) -> Result<Option<Format>, Error> {
    match input.pending() {
        [b'P', b'A', b'R', b'1', ..0x20, ..] => Ok(Some(Format::Parquet)),
        [b'P', b'K', 3, 4, ..] => Ok(Some(Format::Xlsx)),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => Err(input.error(
            "it is an old Excel file or a workbook with a password; save it as xlsx without one, or as CSV",
        )),
        _ => Ok(None),
    }
}
