//! What the columns of a power table mean, and the units that they are in.

use super::{CpuFormat, PowerUnit};
use crate::error::quoted;
use crate::table::{Column, Row, Table};
use crate::units::{Scale, power_scale, speed_scale};
use crate::{Error, TimeUnit};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Name,
    Speed,
    /// The speed of a table that has neither `speed` nor `frequency`.
    Throughput,
    Frequency,
    Power,
    PowerLimit,
    CoreMarks,
    EpochTime,
    Workload,
}

/// Each role's names, without case or punctuation.
const NAMES: [(Role, &[&str]); 9] = [
    (Role::Name, &["cluster", "cpu", "processor", "table"]),
    (Role::Speed, &["speed"]),
    (Role::Throughput, &["throughput", "rate", "bitrate", "performance"]),
    (Role::Frequency, &["frequency", "freq", "clock", "clockspeed", "cpufreq", "cpufrequency"]),
    (Role::Power, &["power", "averagepower", "avgpower", "meanpower", "powerdraw", "cpupower"]),
    (Role::PowerLimit, &["powerlimit", "powercap"]),
    (Role::CoreMarks, &["coremarks", "coremarksiters"]),
    (Role::EpochTime, &["timeperepoch"]),
    (Role::Workload, &["dataset", "network", "batchsize", "optimizer"]),
];

pub(super) fn is_known(column: &Column) -> bool {
    meaning(column).is_some()
}

/// A column's role, and the unit that its header gives.
fn meaning(column: &Column) -> Option<(Role, Option<&str>)> {
    let is_unit = |word: &str| power_scale(word).is_some() || speed_scale(word).is_some();
    let (stem, unit) = column.stem_and_unit(is_unit);
    let is_hertz = |unit| matches!(speed_scale(unit), Some((_, "Hz")));
    match NAMES.iter().find(|(_, names)| names.contains(&stem.as_str())).map(|(role, _)| *role) {
        // `CoreMarks/MHz` is a ratio, and `cpu_mhz` no name.
        Some(Role::CoreMarks) if unit.is_some_and(is_hertz) => None,
        Some(Role::Name) if unit.is_some() => role_of_unit(unit?),
        Some(role) => Some((role, unit.filter(|unit| !unit.is_empty()))),
        None => role_of_unit(&column.name),
    }
}

/// For a column that is headed by nothing but its unit, such as `MHz` or `watts`.
fn role_of_unit(unit: &str) -> Option<(Role, Option<&str>)> {
    let role = match speed_scale(unit) {
        Some((_, "Hz")) => Role::Frequency,
        _ => power_scale(unit).map(|_| Role::Power)?,
    };
    Some((role, Some(unit)))
}

pub(super) struct Header {
    roles: Vec<(Role, Column)>,
    power_unit: Option<PowerUnit>,
    pub(super) notes: Vec<String>,
}

impl Header {
    pub(super) fn of(table: &Table, power_unit: Option<PowerUnit>) -> Self {
        let roles = table.columns.iter().filter_map(|column| Some((meaning(column)?.0, column.clone())));
        Self { roles: roles.collect(), power_unit, notes: Vec::new() }
    }

    pub(super) fn format(&self) -> CpuFormat {
        let has = |role| self.all(role).next().is_some();
        match (has(Role::Speed), has(Role::CoreMarks), has(Role::EpochTime)) {
            (false, true, _) => CpuFormat::Freqbench,
            (false, _, true) => CpuFormat::Zeus,
            _ => CpuFormat::Table,
        }
    }

    pub(super) fn all(&self, role: Role) -> impl Iterator<Item = &Column> {
        self.roles.iter().filter(move |(its, _)| *its == role).map(|(_, column)| column)
    }

    /// The column with this role, if there is one.
    pub(super) fn find(&mut self, role: Role) -> Result<Option<Measure>, Error> {
        let mut columns: Vec<Column> = self.all(role).cloned().collect();
        // The role's own name wins over its synonyms: `power` beside `cpu_power`.
        let own_name = NAMES.iter().find(|(its, _)| *its == role).map(|(_, names)| names[0]);
        let has_own_name = |column: &Column| own_name.is_some_and(|name| column.key().starts_with(name));
        if columns.iter().any(has_own_name) {
            columns.retain(has_own_name);
        }
        match &columns[..] {
            [] => Ok(None),
            [column] => self.measure(role, column).map(Some).map_err(|error| error.in_column(column)),
            [first, second, ..] => {
                Err(Error::new(format!("columns {first} and {second} mean the same; rename or remove one")))
            }
        }
    }

    /// The column with this role, which the error calls `name`.
    pub(super) fn require(&mut self, role: Role, name: &str, table: &Table) -> Result<Measure, Error> {
        self.find(role)?.ok_or_else(|| {
            Error::new(format!(
                "there is no {name} column ({}); a power table has a header such as `Frequency (MHz),Power (mW)`",
                table.describe_columns()
            ))
        })
    }

    fn measure(&mut self, role: Role, column: &Column) -> Result<Measure, Error> {
        let written = meaning(column).and_then(|(_, unit)| unit);
        let mut measure = Measure { role, index: column.index, scale: None, unit: written.map(String::from) };
        if let Some(unit) = self.power_unit.filter(|_| role == Role::Power) {
            measure.scale = Some(unit.scale());
        } else if let Some(unit) = written {
            let (scale, base) = match role.unit(self.with_case_mended(unit, column)) {
                Some(known) => known,
                // Work comes in units of every kind.
                None if matches!(role, Role::Speed | Role::Throughput | Role::CoreMarks) => {
                    (Scale::ONE, unit)
                }
                None => return Err(Error::new(role.unknown_unit(unit))),
            };
            (measure.scale, measure.unit) = (Some(scale), Some(base.into()));
        }
        Ok(measure)
    }

    /// Headers are often put in capitals or in title case, which turns milliwatts into megawatts.
    fn with_case_mended<'a>(&mut self, unit: &'a str, column: &Column) -> &'a str {
        if !matches!(unit, "MW" | "Mw") {
            return unit;
        }
        let is_meant = unit == "MW" && column.name.contains(char::is_lowercase);
        let (unit, name) = if is_meant { ("MW", "megawatts") } else { ("mW", "milliwatts") };
        self.notes.push(format!("column {column} was read as {name}; --power-unit sets the unit"));
        unit
    }
}

impl Role {
    /// The size of a unit that suits this role, and the base unit.
    fn unit(self, text: &str) -> Option<(Scale, &'static str)> {
        match self {
            Self::Power | Self::PowerLimit => Some((power_scale(text)?, "W")),
            Self::Frequency => speed_scale(text).filter(|(_, base)| *base == "Hz"),
            Self::Speed | Self::Throughput => speed_scale(text),
            Self::EpochTime => (TimeUnit::named(text)? == TimeUnit::Seconds).then_some((Scale::ONE, "s")),
            Self::Name | Self::CoreMarks | Self::Workload => None,
        }
    }

    fn unknown_unit(self, text: &str) -> String {
        let accepted = match self {
            Self::Power | Self::PowerLimit => "uW, mW, W or kW",
            Self::Frequency => "Hz, kHz, MHz or GHz",
            Self::EpochTime => "seconds",
            _ => "a bare number, with its unit in the header",
        };
        format!("the unit {} cannot be used here; convert the figures to {accepted}", quoted(text))
    }
}

/// A column of numbers, read in base units.
pub(super) struct Measure {
    role: Role,
    pub(super) index: usize,
    /// What the header says, if anything.
    scale: Option<Scale>,
    /// The base unit, from the header or from the cells read so far.
    pub(super) unit: Option<String>,
}

impl Measure {
    /// Sets the unit that the format implies, unless the header gives one.
    pub(super) fn or_in(self, scale: Scale) -> Self {
        Self { scale: self.scale.or(Some(scale)), ..self }
    }

    /// Refuses a bare `1500` beside `600MHz`, unless the column has a unit.
    pub(super) fn check_bare_numbers(&self, table: &Table) -> Result<(), Error> {
        let scale_of = |unit: &str| Some(self.role.unit(unit)?.0);
        if self.scale.is_some() { Ok(()) } else { table.check_bare_numbers(self.index, scale_of) }
    }

    pub(super) fn signed(&mut self, table: &Table, row: &Row) -> Result<f64, Error> {
        let (number, unit) = table.quantity(row, self.index)?;
        let scale = match self.role.unit(unit) {
            Some((scale, base)) => {
                self.unit.get_or_insert_with(|| base.into());
                scale
            }
            None if unit.is_empty() || self.unit.as_deref() == Some(unit) => self.scale.unwrap_or(Scale::ONE),
            None => return Err(table.cell_error(row, self.index, self.role.unknown_unit(unit))),
        };
        let value = scale.apply(number);
        if value.is_finite() { Ok(value) } else { Err(self.refusal(table, row, "is too large")) }
    }

    pub(super) fn at_least_zero(&mut self, table: &Table, row: &Row) -> Result<f64, Error> {
        let value = self.signed(table, row)?;
        if value >= 0.0 { Ok(value) } else { Err(self.refusal(table, row, "is negative")) }
    }

    pub(super) fn above_zero(&mut self, table: &Table, row: &Row) -> Result<f64, Error> {
        let value = self.signed(table, row)?;
        if value > 0.0 { Ok(value) } else { Err(self.refusal(table, row, "is not above 0")) }
    }

    /// For a column that may be missing or have empty cells.
    pub(super) fn optional(this: &mut Option<Self>, table: &Table, row: &Row) -> Result<Option<f64>, Error> {
        let filled = this.as_mut().filter(|measure| !row.is_blank(measure.index));
        filled.map(|measure| measure.at_least_zero(table, row)).transpose()
    }

    fn refusal(&self, table: &Table, row: &Row, fault: &str) -> Error {
        let message = format!("{} {fault}; correct it or remove the row", quoted(&row.text(self.index)));
        table.cell_error(row, self.index, message)
    }
}
