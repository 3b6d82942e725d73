//! Rows of one table that have the same setting: repeated runs, or runs of different workloads.

use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use joulepace::OperatingPoint;

use super::cpu_table::{CpuTable, Repeats};
use crate::Error;
use crate::error::{Message, counted, message, option, quoted};
use crate::table::{Column, Row, Table};

/// Repeats of one run differ by less than this share in time and in power.
const ALIKE: f64 = 0.25;
/// How many unused columns are watched. Those that name things come before those that measure.
const MAX_WATCHED: usize = 16;
/// Columns that count the repeats, and so differ among them.
const COUNTERS: [&str; 9] = ["run", "trial", "rep", "iter", "sample", "seed", "round", "index", "unnamed"];

/// The unused columns of a file, which may tell its workloads apart.
pub(super) struct Labels {
    watched: Vec<usize>,
    /// The columns that do name its tables.
    naming: Vec<usize>,
}

impl Labels {
    pub(super) fn of(file: &Table, naming: &[usize], used: &[usize]) -> Self {
        let counts = |it: &Column| COUNTERS.iter().any(|name| it.key().starts_with(name));
        let unused = file.columns.iter().filter(|it| !used.contains(&it.index) && !counts(it));
        Self {
            watched: unused.map(|column| column.index).take(MAX_WATCHED).collect(),
            naming: naming.to_vec(),
        }
    }

    /// A hash of each of their cells.
    pub(super) fn read(&self, row: &Row) -> impl Iterator<Item = u64> {
        self.watched
            .iter()
            .map(|&column| BuildHasherDefault::<DefaultHasher>::new().hash_one(row.text(column)))
    }

    /// Those that differ within a group of rows, and whose values recur as names do and readings do not.
    fn telling<'f>(&self, file: &'f Table, cells: &[u64], groups: &[Vec<usize>]) -> Vec<&'f Column> {
        let tells = |&(place, _): &(usize, &usize)| {
            let (cell, rows) =
                (|row: usize| cells[row * self.watched.len() + place], cells.len() / self.watched.len());
            groups.iter().any(|group| group.iter().any(|&row| cell(row) != cell(group[0])))
                && (0..rows).map(cell).collect::<HashSet<_>>().len() <= rows.div_ceil(2)
        };
        self.watched.iter().enumerate().filter(tells).map(|(_, &column)| &file.columns[column]).collect()
    }

    fn remedy(&self, file: &Table, telling: &[&Column]) -> Message {
        let Some(first) = telling.first() else { return Message::default() };
        let role = |column: &Column| match crate::printable(&column.name, 60) {
            name if name.is_empty() || !name.chars().all(|it| it.is_alphanumeric() || it == '_') => {
                format!("table=#{}", column.index + 1)
            }
            name => format!("table={name}"),
        };
        let columns = self.naming.iter().map(|&index| &file.columns[index]).chain([*first]);
        let cause = message!("; column {first} differs too, and to keep its values apart give");
        columns.fold(cause, |text, it| text.and(" ").and(option("cpu_column").set_to(role(it))))
    }

    /// Makes one point of the rows at each setting, with their mean time and mean energy.
    ///
    /// `cells` are the labels of the table's points. Rows that seem to be different workloads' are refused
    /// if `are_runs`; in a table of speeds, each stays a point of its own.
    pub(super) fn average(
        &self,
        file: &Table,
        cells: &[u64],
        are_runs: bool,
        name: &str,
        table: &mut CpuTable,
    ) -> Result<(), Error> {
        let groups = by_setting(&table.points);
        let means: Vec<_> =
            groups.iter().map(|group| mean(group.iter().map(|&row| table.points[row]))).collect();
        let repeats: Vec<Repeats> = means.iter().map(|(_, it)| *it).filter(|it| it.runs > 1).collect();
        if repeats.is_empty() {
            return Ok(());
        }
        let differ = 2 * repeats.iter().filter(|it| it.time_spread.max(it.power_spread) > ALIKE).count()
            >= repeats.len();
        let worst = |spread: fn(&Repeats) -> f64| 100.0 * repeats.iter().map(spread).fold(0.0, f64::max);
        let (time, power) = (worst(|it| it.time_spread), worst(|it| it.power_spread));
        let spread = format!("by up to {time:.1}% in time and {power:.1}% in power");
        let telling = self.telling(file, cells, &groups);
        let remedy = self.remedy(file, &telling);
        let of = if self.naming.is_empty() { String::new() } else { format!(" of {}", quoted(name)) };
        if are_runs && differ && !telling.is_empty() {
            let cause =
                format!("rows with the same setting differ {spread}, too much for repeats of one workload");
            return Err(Error::new(message!(cause, remedy)));
        } else if are_runs || !differ && telling.is_empty() {
            let (runs, settings) =
                (repeats.iter().map(|it| it.runs).sum::<usize>(), counted(repeats.len(), "setting"));
            table.note(message!("{runs} runs{of} at {settings} were averaged; they differ {spread}", remedy));
            (table.points, table.repeats) = (means.into_iter().map(|(point, _)| point).collect(), repeats);
        } else {
            table.note(message!(
                "rows{of} with the same setting differ {spread}, and each is a point of its own",
                remedy
            ));
        }
        Ok(())
    }
}

/// The places of the points at each setting. A point with no setting stands alone.
fn by_setting(points: &[OperatingPoint]) -> Vec<Vec<usize>> {
    let (mut groups, mut places) = (Vec::new(), HashMap::new());
    for (row, point) in points.iter().enumerate() {
        let setting = [point.frequency, point.power_limit].map(|it| it.map(f64::to_bits));
        let place = *places.entry((setting, (setting == [None; 2]).then_some(row))).or_insert(groups.len());
        groups.resize(groups.len().max(place + 1), Vec::new());
        groups[place].push(row);
    }
    groups
}

fn mean(runs: impl ExactSizeIterator<Item = OperatingPoint> + Clone) -> (OperatingPoint, Repeats) {
    let mean_and_spread = |figure: fn(OperatingPoint) -> f64| {
        let figures = || runs.clone().map(figure);
        let (least, most) = (figures().fold(f64::INFINITY, f64::min), figures().fold(0.0, f64::max));
        let mean = figures().sum::<f64>() / runs.len() as f64;
        (mean, if most > least { (most - least) / mean } else { 0.0 })
    };
    let (time, time_spread) = mean_and_spread(|run| 1.0 / run.speed);
    let (energy, energy_spread) = mean_and_spread(|run| run.power / run.speed);
    let (_, power_spread) = mean_and_spread(|run| run.power);
    let mut point = runs.clone().next().expect("a setting has a row");
    // Equal figures keep their last digit.
    point.speed = if time_spread > 0.0 { 1.0 / time } else { point.speed };
    point.power = if power_spread > 0.0 { energy / time } else { point.power };
    (point, Repeats { point, runs: runs.len(), time_spread, power_spread, energy_spread })
}
