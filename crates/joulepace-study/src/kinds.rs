//! Finds the table of each kind of job.

use std::path::Path;

use joulepace::message;
use joulepace::message::option;

use crate::failure::Failure;
use crate::hardware::PowerTable;
use crate::options::Options;
use crate::show;
use crate::wording::Wording;

/// How many tables a refusal names.
const NAMED: usize = 30;

/// The one table to plan with, or all of a file's if jobs have kinds.
pub fn read_tables(path: &Path, options: &Options, wording: &Wording) -> Result<Vec<PowerTable>, Failure> {
    let reading = options.for_power_file();
    let tables = match options.has_kinds() {
        true => joulepace_io::read_cpus(path, &reading)?,
        false => vec![joulepace_io::read_cpu(path, &reading)?],
    };
    Ok(tables.into_iter().map(|table| PowerTable::new(table, wording)).collect())
}

/// The table of each of the `kinds`, in their order. With no kinds, the `tables` as they are.
pub(crate) fn tables_for(kinds: &[String], tables: Vec<PowerTable>) -> Result<Vec<PowerTable>, Failure> {
    if kinds.is_empty() {
        return Ok(tables);
    } else if tables.is_empty() {
        let fault = " names each job's table in a power file; give one with ";
        return Err(message!(option("kind"), fault, option("cpu")).into());
    }
    kinds.iter().map(|kind| named(kind, &tables).cloned().ok_or_else(|| no_table(kind, &tables))).collect()
}

/// Letter case, outer spaces and the way a number is written count only where they tell tables apart.
fn named<'t>(kind: &str, tables: &'t [PowerTable]) -> Option<&'t PowerTable> {
    let loose = |name: &str| {
        name.trim().parse::<f64>().map_or_else(|_| name.trim().to_lowercase(), |it| it.to_string())
    };
    tables.iter().find(|table| table.name == kind).or_else(|| {
        let mut alike = tables.iter().filter(|table| loose(&table.name) == loose(kind));
        alike.next().filter(|_| alike.next().is_none())
    })
}

fn no_table(kind: &str, tables: &[PowerTable]) -> Failure {
    let mut names: Vec<_> = tables.iter().take(NAMED).map(|table| show::name(&table.name)).collect();
    if tables.len() > NAMED {
        names.push(format!("and {} more", tables.len() - NAMED));
    }
    let fault = format!("there is no table for jobs of the kind {}", show::name(kind));
    let there = format!(
        "; the power file has {}; add one of that name, or name the jobs' column with ",
        names.join(", ")
    );
    message!(
        fault,
        there,
        option("kind"),
        ", or the tables' with ",
        option("cpu_column").set_to("table=COLUMN")
    )
    .into()
}
