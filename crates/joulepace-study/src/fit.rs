//! From measured runs, and perhaps the machine's curve, to a table for each workload.

use std::collections::HashSet;
use std::io::{self, Write};
use std::path::Path;

use joulepace::message::{Message, option};
use joulepace::{FittedTable, OperatingPoint, message};
use joulepace_io::{CpuColumn, CpuOptions, MeasuredRuns, read_cpus, read_runs, write_tables};

use crate::failure::Failure;
use crate::hardware::PowerTable;
use crate::options::Options;
use crate::show::{self, counted};
use crate::wording::Wording;

/// How many names a message lists before it only counts.
const NAMES_LISTED: usize = 8;

/// The machine's tables, in a file or already read.
pub enum Source<'s> {
    File(&'s Path),
    Memory(Vec<PowerTable>),
}

pub struct Fitting {
    pub tables: Vec<FittedTable>,
    /// That of the runs, or else of the machine.
    pub idle_power: Option<f64>,
    pub notes: Vec<String>,
}

impl Fitting {
    pub fn new(
        runs: &Path,
        machine: Option<Source<'_>>,
        options: &Options,
        wording: &Wording,
    ) -> Result<Self, Failure> {
        let (runs, machine) = read(runs, machine, options, wording)?;
        let mut notes: Vec<String> = runs.note_parts.iter().map(|note| wording.text(note)).collect();
        // Only the shape of the machine's power is used, so what it lacks for planning is no matter.
        let of_machine = machine.iter().flat_map(|table| &table.notes).filter(|(_, mentioned)| {
            !mentioned.iter().any(|name| name == "idle_power" || name == "static_power")
        });
        notes.extend(of_machine.map(|(text, _)| wording.text(&message!("in ", option("cpu"), ", {text}"))));
        let mut remarks: Vec<Message> = check_curves(&machine)?.into_iter().collect();
        if options.voltage.is_some() && !runs.uses_voltage && !machine.iter().any(|it| it.uses_voltage) {
            remarks.push(message!(option("voltage"), " has no effect: no current or charge is given"));
        }
        let curves: Vec<&[OperatingPoint]> = machine.iter().map(|table| &table.points[..]).collect();
        let tables = joulepace::fit(&runs.runs, &curves)?;
        remarks.extend(doubts(&tables, !machine.is_empty()));
        notes.extend(remarks.iter().map(|note| wording.text(note)));
        let mut told = HashSet::new();
        notes.retain(|note| told.insert(note.clone()));
        let idle_power = runs.idle_power.or(machine.iter().find_map(|table| table.idle_power));
        Ok(Self { tables, idle_power, notes })
    }

    /// Writes the tables as a power file.
    pub fn write(&self, output: impl Write) -> io::Result<()> {
        write_tables(output, &self.tables, self.idle_power)
    }
}

/// Where both are files, they share the options: `select` and `cpu_format` are the machine's, `power_unit`
/// and columns given by position the runs', and a column's name holds for each file that has it.
fn read(
    runs: &Path,
    machine: Option<Source<'_>>,
    options: &Options,
    wording: &Wording,
) -> Result<(MeasuredRuns, Vec<PowerTable>), Failure> {
    let (mut for_runs, mut for_machine) = (options.for_power_file(), options.for_power_file());
    let has_machine_file = matches!(machine, Some(Source::File(_)));
    if has_machine_file {
        (for_runs.select, for_runs.format, for_machine.power_unit) = (None, None, None);
        for_runs.columns = for_runs.columns.iter().map(CpuColumn::optional).collect();
    }
    let runs = read_runs(runs, &for_runs)?;
    if has_machine_file {
        share_columns(&mut for_machine, &runs.lacking);
    }
    for_machine.for_fit = true;
    let machine = match machine {
        Some(Source::File(path)) => {
            read_cpus(path, &for_machine)?.into_iter().map(|table| PowerTable::new(table, wording)).collect()
        }
        Some(Source::Memory(tables)) => tables,
        None => Vec::new(),
    };
    Ok((runs, machine))
}

/// The machine's file must have the columns that the runs lack, and may have the others.
fn share_columns(options: &mut CpuOptions, lacking: &[CpuColumn]) {
    let shared = |column: &CpuColumn| match lacking.contains(&column.optional()) {
        true => Some(column.clone()),
        false => (!column.is_position()).then(|| column.optional()),
    };
    options.columns = options.columns.iter().filter_map(shared).collect();
}

/// Refuses tables that are not one machine's power by frequency, and notes that several are averaged.
fn check_curves(machine: &[PowerTable]) -> Result<Option<Message>, Failure> {
    if let Some(table) = machine.iter().find(|table| table.points.iter().any(|it| it.frequency.is_none())) {
        let (name, remedy) = (show::name(&table.name), "give a table with `frequency` and `power` columns");
        return Err(
            message!("table {name} of ", option("cpu"), " has a point with no frequency; {remedy}").into()
        );
    }
    let top = |table: &PowerTable| table.points.iter().filter_map(|it| it.frequency).fold(0.0, f64::max);
    let names = listed(machine.iter().map(|table| table.name.as_str()));
    match machine {
        [] | [_] => Ok(None),
        // One machine's sweeps reach about the same top; the clusters of a phone do not.
        [first, others @ ..] if others.iter().all(|table| (top(table) / top(first) - 1.0).abs() < 0.02) => {
            let mean = message!("the shape of power is the mean of the tables of ", option("cpu"));
            Ok(Some(message!(mean, " ({names}); ", option("select"), " takes one")))
        }
        _ => {
            let cause = message!("the tables of ", option("cpu"), " end at different frequencies");
            Err(message!(cause, ", so they are not one curve; give ", option("select"), " one of {names}")
                .into())
        }
    }
}

/// What the predictions lean on, and which of them are least sure.
fn doubts(tables: &[FittedTable], has_machine: bool) -> Vec<Message> {
    let predicted = || tables.iter().filter(|table| table.points.iter().any(|point| !point.measured));
    let those = |holds: &dyn Fn(&FittedTable) -> bool| {
        let names = listed(predicted().filter(|table| holds(table)).map(|table| table.name.as_str()));
        (!names.is_empty()).then_some(names)
    };
    let knee = predicted().find_map(|table| table.capped_from).map(|hertz| show::with_prefix(hertz, "Hz"));
    let flat = format!("the machine's power is flat from {}, as under a power cap", knee.unwrap_or_default());
    let give = || message!("give ", option("cpu"), " a sweep of this machine");
    let notes = [
        predicted().next().is_none().then(|| match has_machine {
            true => message!("every frequency was measured, so nothing is predicted"),
            false => message!("every frequency of the runs was measured; for more, ", give()),
        }),
        those(&|it| it.has_generic_shape).map(|names| {
            message!("the power of {names} has a generic shape, which may be 10% off or more; ", give())
        }),
        those(&|it| !it.has_generic_shape && !has_machine)
            .map(|names| message!("the power of {names} has the shape of the other workloads' runs")),
        those(&|it| it.is_throttled)
            .map(|names| message!("{flat}; no more speed is expected there for {names}")),
        those(&|it| it.capped_from.is_some() && !it.is_throttled)
            .map(|names| message!("{flat}, which may not hold for {names}; add a run there")),
        those(&|it| it.points.iter().any(|point| point.extrapolated)).map(|names| {
            message!(
                "some points of {names} are extrapolated; runs at the lowest and highest frequency avoid that"
            )
        }),
    ];
    notes.into_iter().flatten().collect()
}

fn listed<'n>(mut names: impl Iterator<Item = &'n str>) -> String {
    let shown = names.by_ref().take(NAMES_LISTED).map(|name| format!("\"{}\"", show::name(name)));
    let shown = shown.collect::<Vec<_>>().join(", ");
    match names.count() {
        0 => shown,
        more => format!("{shown} and {}", counted(more, "other")),
    }
}
