//! Power files with a row for each point: plain tables, measured runs, freqbench's CSV, and Zeus
//! traces, which have the time and power of a training epoch at each power limit of a GPU.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use super::choice::{Contents, Finding, loosely};
use super::cpu_table::{CpuTable, Numbering};
use super::header::{self, Header};
use super::options::{CpuColumn, CpuOptions};
use super::point_columns::PointColumns;
pub(super) use super::point_columns::Wanted;
use super::{cpu_list, limit, wattson};
use crate::Error;
use crate::ids::guard::unguarded;
use crate::input::Input;
use crate::table::{Row, Table, is_total_label};

const MAX_ROWS: usize = 1_000_000;
const MAX_CLUSTERS: usize = 1024;

/// Rows that agree in their naming columns form a table. A bad row spoils only its own table.
/// Also returns the optional columns that the file lacks.
pub(super) fn read(
    input: Input,
    options: &CpuOptions,
    wanted: Wanted,
) -> Result<(Contents, Vec<CpuColumn>), Error> {
    let path = PathBuf::from(&input.name);
    let is_known = |column: &_| header::is_known(column, &options.columns) || wattson::is_known(column);
    let mut file = Table::open(input, &options.dialect, &is_known)?;
    if wanted == Wanted::Points && wattson::is_meant(&file, options) {
        return Ok((wattson::read(file, &path, options)?, Vec::new()));
    }
    let mut header = Header::of(&file, options)?;
    let columns = PointColumns::find(&mut header, options, wanted)?;
    let lacking = header.lacking;
    let (notes, mut tables, mut places) = (header.notes, Vec::new(), HashMap::new());
    let (mut row, mut count, mut place) = (Row::default(), 0, 0);
    let (mut name, mut cpus) = (String::new(), String::new());
    let mut parts = vec![String::new(); columns.naming.len()];
    while file.read(&mut row)? {
        count += 1;
        limit::check(count, MAX_ROWS, "rows")?;
        // People name a table on its first row only, and merged cells are saved that way.
        let is_named = tables.is_empty() || columns.naming.iter().any(|&column| !row.is_blank(column));
        let listing = columns.cpus.filter(|&column| !row.is_blank(column));
        if is_named || listing.is_some() {
            if is_named {
                name = table_name(&file, &row, &columns.naming, &mut parts);
                // The last row of a workload called `sum` is no row of totals.
                file.drops_total = !parts.iter().any(|part| is_total_label(part));
            }
            if let Some(column) = listing {
                cpus = row.text(column).into_owned();
            }
            place = *places.entry((loosely(&name), loosely(&cpus))).or_insert_with(|| {
                let table = of_cpus(&cpus).map_err(|it| file.cell_error(&row, columns.cpus.unwrap_or(0), it));
                tables.push(([name.clone(), cpus.clone()], table, Vec::new()));
                tables.len() - 1
            });
            limit::check(if cpus.is_empty() { 0 } else { tables.len() }, MAX_CLUSTERS, "clusters")?;
        }
        if let (_, Ok(table), labels) = &mut tables[place]
            && let Err(error) = columns.add(&file, &row, table, labels)
        {
            tables[place].1 = Err(error);
        }
    }
    // A name that goes with several lists of CPUs is a device's.
    let names_devices = places.keys().map(|(name, _)| name).collect::<HashSet<_>>().len() < tables.len();
    let finished = |([name, cpus], table, labels): ([String; 2], Result<CpuTable, _>, Vec<u64>)| {
        let (name, device_names) = match names_devices {
            _ if columns.naming.is_empty() && !cpus.is_empty() => (cpus, Vec::new()),
            true if !columns.naming.is_empty() => (format!("{name}/{cpus}"), vec![name]),
            _ => (name, Vec::new()),
        };
        let finish = |it| columns.finish(&file, &name, CpuTable { device_names, ..it }, &labels);
        Finding::of(&name, table.and_then(finish))
    };
    let findings = tables.into_iter().map(finished).collect();
    Ok((Contents { findings, notes: [file.notes(), notes].concat() }, lacking))
}

/// An empty table for a cell of the `cpus` column. A word there only names it.
fn of_cpus(cell: &str) -> Result<CpuTable, String> {
    let mut table = CpuTable::new(Vec::new(), None);
    if cell.starts_with(|first: char| !first.is_alphabetic()) {
        let remedy = |cause| format!("{cause}; in a spreadsheet, format the column as text");
        (table.cpus, table.numbering) = (cpu_list::parse(cell).map_err(remedy)?, Numbering::Whole);
    }
    Ok(table)
}

/// `parts` are those of the name above. Leading ones that the row leaves blank still hold.
fn table_name(file: &Table, row: &Row, naming: &[usize], parts: &mut [String]) -> String {
    for (&column, part) in naming.iter().zip(&mut *parts).skip_while(|&(&column, _)| row.is_blank(column)) {
        *part = match (file.quantity(row, column), row.text(column)) {
            // Data frames and spreadsheets save 1024 as `1024.0` or `1,024`.
            (Ok((it, "")), text) if it.fract() == 0.0 && text.contains(['.', ',', ' ', '\u{a0}']) => {
                it.to_string()
            }
            (_, text) => unguarded(&text).unwrap_or(&text).to_owned(),
        };
    }
    let name = parts.join("/");
    if name.is_empty() { "cpu".into() } else { name }
}
