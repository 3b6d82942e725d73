//! The tables that a reader finds, each usable or not, and the choice among them.

use std::collections::HashSet;

use joulepace::OperatingPoint;
use unicode_normalization::UnicodeNormalization;

use super::CpuTable;
use crate::Error;
use crate::error::quoted;

/// How many names a message lists before it only counts.
const NAMES_LISTED: usize = 12;
/// How many unusable tables have their reason told.
const REASONS_TOLD: usize = 3;

/// What a reader makes of one table, or why it makes nothing of it.
pub(super) type Outcome = Result<CpuTable, String>;

pub(super) struct Candidate {
    name: String,
    outcome: Result<CpuTable, Error>,
}

impl Candidate {
    pub(super) fn new(name: &str, outcome: Outcome) -> Self {
        Self { name: printable(name), outcome: outcome.and_then(CpuTable::checked).map_err(Error::new) }
    }

    pub(super) fn spoiled(name: &str, error: Error) -> Self {
        Self { name: printable(name), outcome: Err(error) }
    }

    /// Fails if a bad row, which its user can correct, is what makes the table unusable.
    pub(super) fn unspoiled(self) -> Result<Self, Error> {
        match self.outcome {
            Err(error) if error.line().is_some() => Err(error),
            _ => Ok(self),
        }
    }

    pub(super) fn points(&self) -> &[OperatingPoint] {
        self.outcome.as_ref().map_or(&[], |table| &table.points)
    }

    fn into_table(self) -> Outcome {
        match self.outcome {
            Ok(table) => Ok(CpuTable { name: self.name, ..table }),
            Err(error) => {
                Err(format!("table {} cannot be used: {}", quoted(&self.name), error.without_file()))
            }
        }
    }
}

/// A name is shown on terminals and typed after `--select`.
fn printable(name: &str) -> String {
    name.replace(char::is_control, " ")
}

/// A name without what varies as people type it: case, width, accents' form and a final period.
pub(super) fn loosely(name: &str) -> String {
    let name: String = name.trim().nfkc().flat_map(char::to_lowercase).collect();
    name.replace("./", "/").trim_end_matches('.').to_owned()
}

impl CpuTable {
    pub(super) fn new(points: Vec<OperatingPoint>, speed_unit: Option<&str>) -> Self {
        let speed_unit = speed_unit.map(str::to_owned);
        Self { name: String::new(), points, idle_power: None, speed_unit, notes: Vec::new() }
    }

    /// A table from pairs of hertz and watts: where only the clock is known, it is the speed.
    pub(super) fn of_frequencies(points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let point = |(hertz, watts)| OperatingPoint::new(hertz, watts).with_frequency(hertz);
        Self::new(points.into_iter().map(point).collect(), Some("Hz"))
    }

    pub(super) fn note(&mut self, note: impl Into<String>) {
        self.notes.push(note.into());
    }

    /// Sorts the points, and holds every format to what [`joulepace::Processor::table`] takes.
    fn checked(mut self) -> Outcome {
        if self.points.is_empty() {
            return Err("it has no operating point with a speed above 0".into());
        }
        let is_power = |watts: f64| watts.is_finite() && watts >= 0.0;
        for &OperatingPoint { speed, power, .. } in &self.points {
            if !(speed.is_finite() && speed > 0.0 && is_power(power)) {
                return Err(format!(
                    "a point has speed {speed} and power {power} W; a speed must be above 0, and a power at least 0"
                ));
            }
        }
        if let Some(idle) = self.idle_power.filter(|&watts| !is_power(watts)) {
            return Err(format!("its idle power is {idle} W; it must be at least 0"));
        }
        if self.points.iter().all(|point| point.power == 0.0) {
            return Err("its power is 0 at every speed; fill in measured figures".into());
        }
        self.points.sort_by(|a, b| a.speed.total_cmp(&b.speed).then(a.power.total_cmp(&b.power)));
        let differ_in_power =
            |pair: &[OperatingPoint]| pair[0].speed == pair[1].speed && pair[0].power != pair[1].power;
        if let Some(speed) =
            self.points.windows(2).find(|pair| differ_in_power(pair)).map(|pair| pair[0].speed)
        {
            self.note(format!(
                "speed {speed} is listed with different powers; plans use the least for each speed"
            ));
        }
        self.points.dedup();
        Ok(self)
    }
}

/// The table named `select`, or all that are usable; never none.
pub(super) fn choose(mut candidates: Vec<Candidate>, select: Option<&str>) -> Result<Vec<CpuTable>, Error> {
    make_names_distinct(&mut candidates);
    let Some(select) = select else { return all_usable(candidates) };
    let names = || candidates.iter().map(|candidate| candidate.name.as_str());
    let exact = names().position(|name| name == select);
    let Some(index) = exact.or_else(|| names().position(|name| loosely(name) == loosely(select))) else {
        return Err(unknown_name(select, &all_usable(candidates)?));
    };
    candidates.swap_remove(index).into_table().map(|table| vec![table]).map_err(Error::new)
}

pub(super) fn only(tables: Vec<CpuTable>) -> Result<CpuTable, Error> {
    let [table] = tables.try_into().map_err(|tables: Vec<CpuTable>| {
        Error::new(format!("it holds {} tables; give --select one of {}", tables.len(), list(&tables)))
    })?;
    Ok(table)
}

/// A repeated name would hide a table from `--select`.
fn make_names_distinct(candidates: &mut [Candidate]) {
    let mut seen = HashSet::new();
    for (index, candidate) in candidates.iter_mut().enumerate() {
        while !seen.insert(candidate.name.clone()) {
            candidate.name = format!("{}#{}", candidate.name, index + 1);
        }
    }
}

fn all_usable(mut candidates: Vec<Candidate>) -> Result<Vec<CpuTable>, Error> {
    if let [Candidate { outcome: Err(_), .. }] = &candidates[..] {
        return candidates.remove(0).outcome.map(|table| vec![table]);
    }
    let (mut tables, mut reasons) = (Vec::new(), Vec::new());
    for candidate in candidates {
        match candidate.into_table() {
            Ok(table) => tables.push(table),
            Err(reason) => reasons.push(reason),
        }
    }
    if reasons.len() > REASONS_TOLD {
        let untold = reasons.split_off(REASONS_TOLD).len();
        reasons.push(format!("{untold} more cannot be used"));
    }
    match tables.first_mut() {
        Some(first) => first.notes.append(&mut reasons),
        None if reasons.is_empty() => return Err(Error::new("it has a header but no operating points")),
        None => return Err(Error::new(reasons.join("\n"))),
    }
    Ok(tables)
}

/// Lists the names that contain `select`, if there are any, so that a long list can be narrowed.
fn unknown_name(select: &str, tables: &[CpuTable]) -> Error {
    let wanted = loosely(select);
    let alike: Vec<_> =
        tables.iter().filter(|table| loosely(&table.name).contains(&wanted)).cloned().collect();
    let names = list(if alike.is_empty() || tables.len() <= NAMES_LISTED { tables } else { &alike });
    Error::new(format!("no table is named {}; give --select one of {names}", quoted(select)))
}

fn list(tables: &[CpuTable]) -> String {
    let unlisted = tables.len().saturating_sub(NAMES_LISTED);
    let names: Vec<_> = tables.iter().take(NAMES_LISTED).map(|table| quoted(&table.name)).collect();
    match unlisted {
        0 => names.join(", "),
        _ => format!("{} and {unlisted} more (`joulepace cpu FILE` lists them all)", names.join(", ")),
    }
}
