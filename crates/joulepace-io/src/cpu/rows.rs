//! Sorts the rows of a file into its tables.

use std::collections::HashMap;

use super::CpuTable;
use super::candidate::{Candidate, Outcome, loosely};
use crate::Error;
use crate::table::{Row, Table};

const MAX_ROWS: usize = 1_000_000;

/// Rows whose `naming` columns agree form a table. `add` puts each row into its table, and `finish`
/// completes a table or rejects it. A bad row spoils only its own table.
pub(super) fn gather(
    file: &mut Table,
    naming: &[usize],
    mut add: impl FnMut(&Table, &Row, &mut CpuTable) -> Result<(), Error>,
    finish: impl Fn(CpuTable) -> Outcome,
) -> Result<Vec<Candidate>, Error> {
    let mut tables: Vec<(String, Result<CpuTable, Error>)> = Vec::new();
    let mut places = HashMap::new();
    let (mut row, mut count, mut place) = (Row::default(), 0, 0);
    while file.read(&mut row)? {
        count += 1;
        if count > MAX_ROWS {
            let message =
                format!("there are more rows than the limit of {MAX_ROWS}; check that this is a power table");
            return Err(file.error(message));
        }
        // People name a table on its first row only, and merged cells are saved that way.
        if tables.is_empty() || naming.iter().any(|&column| !row.is_blank(column)) {
            let name = name(file, &row, naming);
            place = *places.entry(loosely(&name)).or_insert_with(|| {
                tables.push((name, Ok(CpuTable::new(Vec::new(), None))));
                tables.len() - 1
            });
        }
        let (_, outcome) = &mut tables[place];
        if let Ok(table) = outcome
            && let Err(error) = add(file, &row, table)
        {
            *outcome = Err(error);
        }
    }
    let finished = |(name, table): (String, Result<CpuTable, Error>)| match table {
        Ok(table) => Candidate::new(&name, finish(table)),
        Err(error) => Candidate::spoiled(&name, error),
    };
    Ok(tables.into_iter().map(finished).collect())
}

fn name(file: &Table, row: &Row, naming: &[usize]) -> String {
    let part = |&column: &usize| {
        let text = row.text(column);
        match file.quantity(row, column) {
            // Data frames and spreadsheets save 1024 as `1024.0` or `1,024`.
            Ok((number, "")) if number.fract() == 0.0 && text.contains(['.', ',', ' ', '\u{a0}']) => {
                number.to_string()
            }
            _ => text.into_owned(),
        }
    };
    let name = naming.iter().map(part).collect::<Vec<_>>().join("/");
    if name.is_empty() { "cpu".into() } else { name }
}
