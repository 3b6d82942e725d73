//! The tables that a reader finds, each usable or not, and the choice among them.

use std::collections::HashSet;

use unicode_normalization::UnicodeNormalization;

use super::cpu_table::CpuTable;
use crate::Error;
use crate::error::{Message, message, option, quoted};

/// How many names a message lists before it only counts.
const NAMES_LISTED: usize = 12;
/// How many unusable tables have their reason told.
const REASONS_TOLD: usize = 3;

/// One table of a file, or why it cannot be used.
pub(super) struct Finding {
    pub(super) name: String,
    pub(super) outcome: Result<CpuTable, Error>,
}

impl Finding {
    /// From what a reader makes of one table, or why it makes nothing of it.
    pub(super) fn new(name: &str, outcome: Result<CpuTable, String>) -> Self {
        Self::of(name, outcome.map_err(Error::new))
    }

    pub(super) fn of(name: &str, outcome: Result<CpuTable, Error>) -> Self {
        // A name is shown on terminals, and typed to select its table.
        let name = name.replace(char::is_control, " ");
        Self { name, outcome: outcome.and_then(|table| table.checked().map_err(Error::new)) }
    }

    fn into_table(self) -> Result<CpuTable, Message> {
        let name = quoted(&self.name);
        let refusal = |error: Error| message!("table {name} cannot be used: ", error.without_file().parts());
        Ok(CpuTable { name: self.name, ..self.outcome.map_err(refusal)? })
    }
}

/// What a file turned out to hold.
pub(super) struct Contents {
    pub(super) findings: Vec<Finding>,
    /// Notes on the whole file.
    pub(super) notes: Vec<Message>,
}

impl Contents {
    /// The table named `select`, or all that are usable; never none.
    pub(super) fn tables(mut self, select: Option<&str>) -> Result<Vec<CpuTable>, Error> {
        make_names_distinct(&mut self.findings);
        let mut tables = match select {
            Some(part) if self.narrow_to(part) => all_usable(self.findings)?,
            Some(name) => vec![selected(self.findings, name)?],
            None => all_usable(self.findings)?,
        };
        self.notes.into_iter().for_each(|note| tables[0].note_on_file(note));
        Ok(tables)
    }

    /// As [`tables`](Self::tables), where none may be left out.
    pub(super) fn every_table(mut self, select: Option<&str>) -> Result<Vec<CpuTable>, Error> {
        match self.findings.iter().position(|it| it.outcome.is_err()).filter(|_| select.is_none()) {
            Some(index) if self.findings.len() > 1 => {
                self.findings.swap_remove(index).into_table().map(|it| vec![it]).map_err(Error::new)
            }
            _ => self.tables(select),
        }
    }

    /// Of tables named `DEVICE/CPUS`, keeps those with `part` for either, if there are any.
    fn narrow_to(&mut self, part: &str) -> bool {
        let wanted = loosely(part);
        let has_part = |it: &Finding| {
            it.name
                .rsplit_once('/')
                .is_some_and(|(device, cpus)| [device, cpus].map(loosely).contains(&wanted))
        };
        let has_device = |it: &Finding| it.outcome.as_ref().is_ok_and(|table| !table.device_names.is_empty());
        let narrows = self.findings.iter().any(has_device) && self.findings.iter().any(has_part);
        self.findings.retain(|it| !narrows || has_part(it));
        narrows
    }

    pub(super) fn only_table(mut self, select: Option<&str>) -> Result<CpuTable, Error> {
        // A typing error in one table must not make another the obvious choice.
        let has_bad_row = |it: &Finding| it.outcome.as_ref().is_err_and(|error| error.line().is_some());
        if let Some(index) = self.findings.iter().position(has_bad_row).filter(|_| select.is_none()) {
            return self.findings.swap_remove(index).outcome;
        }
        let mut tables = self.tables(select)?;
        match tables.len() {
            1 => Ok(tables.remove(0)),
            count => Err(ask_to_select(format!("it holds {count} tables"), &tables)),
        }
    }
}

/// A name without what varies as people type it: case, width, accents' form and a final period.
pub(super) fn loosely(name: &str) -> String {
    let name: String = name.trim().nfkc().flat_map(char::to_lowercase).collect();
    name.replace("./", "/").trim_end_matches('.').to_owned()
}

fn selected(mut findings: Vec<Finding>, name: &str) -> Result<CpuTable, Error> {
    let (names, wanted) = (|| findings.iter().map(|finding| finding.name.as_str()), loosely(name));
    if let Some(index) = names().position(|it| it == name).or(names().position(|it| loosely(it) == wanted)) {
        return findings.swap_remove(index).into_table().map_err(Error::new);
    }
    // A long list is narrowed to the names that contain what was typed.
    let mut tables = all_usable(findings)?;
    let is_alike = |table: &CpuTable| loosely(&table.name).contains(&wanted);
    if tables.len() > NAMES_LISTED && tables.iter().any(is_alike) {
        tables.retain(is_alike);
    }
    Err(ask_to_select(format!("no table is named {}", quoted(name)), &tables))
}

/// A repeated name could not be selected.
fn make_names_distinct(findings: &mut [Finding]) {
    let mut seen = HashSet::new();
    for (index, finding) in findings.iter_mut().enumerate() {
        while !seen.insert(finding.name.clone()) {
            finding.name = format!("{}#{}", finding.name, index + 1);
        }
    }
}

fn all_usable(mut findings: Vec<Finding>) -> Result<Vec<CpuTable>, Error> {
    if let [Finding { outcome: Err(_), .. }] = &findings[..] {
        return findings.remove(0).outcome.map(|table| vec![table]);
    }
    let (mut tables, mut reasons) = (Vec::new(), Vec::new());
    for finding in findings {
        match finding.into_table() {
            Ok(table) => tables.push(table),
            Err(reason) => reasons.push(reason),
        }
    }
    if reasons.len() > REASONS_TOLD {
        let untold = reasons.split_off(REASONS_TOLD).len();
        reasons.push(message!("{untold} more cannot be used"));
    }
    let Some(first) = tables.first_mut() else {
        let lines = reasons.into_iter().reduce(|lines, reason| lines.and("\n").and(reason));
        return Err(Error::new(lines.unwrap_or("it has a header but no operating points".into())));
    };
    reasons.into_iter().for_each(|reason| first.note_on_file(reason));
    Ok(tables)
}

fn ask_to_select(cause: String, tables: &[CpuTable]) -> Error {
    let names: Vec<_> = tables.iter().take(NAMES_LISTED).map(|table| quoted(&table.name)).collect();
    let rest = match tables.len() - names.len() {
        0 => String::new(),
        unlisted => format!(" and {unlisted} more (`joulepace cpu FILE` lists them all)"),
    };
    Error::new(message!("{cause}; give ", option("select"), " one of ", names.join(", "), rest))
}
