//! What a power file leaves to its reader.

use std::fmt;
use std::str::FromStr;

use crate::dialect::choose;
use crate::error::{Message, message, option, quoted};
use crate::units::{Scale, power_scale};
use crate::{Dialect, Error};

/// How to read a power file. Each field is the flag of the same name.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CpuOptions {
    /// The name of the only table to read.
    pub select: Option<String>,
    /// The voltage that turns currents into power. Only an Android profile has a default, 3.85.
    pub voltage: Option<f64>,
    /// The unit of power in a Linux energy model or a table, in place of what the file suggests.
    pub power_unit: Option<PowerUnit>,
    /// The format (`--cpu-format`), where the content does not tell.
    pub format: Option<CpuFormat>,
    /// The columns of a table that its header does not make plain (`--cpu-column`).
    pub columns: Vec<CpuColumn>,
    /// What settles the ambiguous cells of a table.
    pub dialect: Dialect,
    /// Asks for all of a device's tables, each with the power of one core alone, and refuses an
    /// option that has no effect.
    #[doc(hidden)]
    pub for_audit: bool,
    /// Reads a bare frequency as that of a run is read, since the table goes with some.
    #[doc(hidden)]
    pub for_fit: bool,
}

impl CpuOptions {
    /// The note on an option that was set in vain.
    pub(super) fn in_vain(&self, name: &'static str, why: &str) -> Result<Message, Error> {
        let note = message!(option(name), " has no effect: {why}");
        if self.for_audit { Err(Error::new(note.and("; leave it out"))) } else { Ok(note) }
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        if let Some(volts) = self.voltage.filter(|volts| !(volts.is_finite() && *volts > 0.0)) {
            let remedy = "give the battery's voltage, such as 3.85";
            return Err(Error::new(message!(option("voltage"), " is {volts}; {remedy}")));
        }
        for (index, second) in self.columns.iter().enumerate() {
            if let Some(first) = self.columns[..index].iter().find(|it| it.excludes(second)) {
                let [one, other] = [first, second].map(|column| option("cpu_column").set_to(column));
                return Err(Error::new(message!(one, " and ", other, " have the same role; give only one")));
            }
        }
        Ok(())
    }
}

/// A note on what was assumed or is lacking, and the option that overrides it.
pub(super) fn settable(name: &'static str, note: impl fmt::Display) -> Message {
    message!("{note}; ", option(name), " sets it")
}

/// What a column of a power table holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    TableName,
    Cpus,
    Speed,
    /// The speed of a table that has neither `speed` nor `frequency`.
    Throughput,
    Frequency,
    Power,
    Current,
    PowerLimit,
    CoreMarks,
    EpochTime,
    Workload,
    /// How long one run takes.
    Time,
    /// What one run uses.
    Energy,
}

impl Purpose {
    /// Whether a table takes only one of the two.
    pub(super) fn rivals(self, other: Self) -> bool {
        self == other
            || [self, other]
                .iter()
                .all(|purpose| matches!(purpose, Self::Power | Self::Current | Self::Energy))
    }
}

/// A role for a column of a power table, parsed from `ROLE=COLUMN`, as in `power=board draw (W)`.
///
/// The roles are `speed`, `frequency`, `power`, `current`, `time`, `energy`, `table` and `cpus`.
/// A column is a name, or `#3`. Several `table` columns name a table together.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CpuColumn {
    role: String,
    pub(super) purpose: Purpose,
    pub(super) name: String,
    /// Whether a file may lack it, as it may be meant for another.
    pub(super) is_optional: bool,
}

impl CpuColumn {
    /// The same, for a file that need not have it.
    #[doc(hidden)]
    #[must_use]
    pub fn optional(&self) -> Self {
        Self { is_optional: true, ..self.clone() }
    }

    /// Whether it gives a position, which holds for one file only.
    #[doc(hidden)]
    pub fn is_position(&self) -> bool {
        self.name.starts_with('#')
    }

    fn excludes(&self, other: &Self) -> bool {
        self.purpose.rivals(other.purpose) && self.purpose != Purpose::TableName
    }
}

impl FromStr for CpuColumn {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        use Purpose::{Cpus, Current, Energy, Frequency, Power, Speed, TableName, Time};

        let Some((role, name)) = text.split_once('=').filter(|(_, name)| !name.trim().is_empty()) else {
            return Err(Error::new(format!("{} is not ROLE=COLUMN, such as power=#3", quoted(text))));
        };
        let roles = [
            ("speed", Speed),
            ("frequency", Frequency),
            ("power", Power),
            ("current", Current),
            ("time", Time),
            ("energy", Energy),
            ("table", TableName),
            ("cpus", Cpus),
        ];
        let purpose = choose(role, "a column's role", &roles)?;
        Ok(Self { role: role.trim().to_lowercase(), purpose, name: name.trim().into(), is_optional: false })
    }
}

impl fmt::Display for CpuColumn {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}={}", self.role, self.name)
    }
}

/// The format of a power file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CpuFormat {
    /// Columns of speed or frequency, and power. Named `table`.
    Table,
    /// freqbench's `results.csv` or `results.json`. Named `freqbench`.
    Freqbench,
    /// A device tree blob. Named `dtb`.
    DeviceTree,
    /// Linux's energy model. Named `energy-model`.
    EnergyModel,
    /// Android's `power_profile.xml`. Named `android`.
    Android,
    /// A SimGrid or Batsim platform. Named `simgrid`.
    SimGrid,
    /// A Zeus power trace. Named `zeus`.
    Zeus,
    /// Wattson's 1d or 2d table, or its list of devices. Named `wattson`.
    Wattson,
    /// LISA's `plat_info.yml`. Named `lisa`.
    Lisa,
}

impl FromStr for CpuFormat {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let names = [
            ("table", Self::Table),
            ("csv", Self::Table),
            ("freqbench", Self::Freqbench),
            ("dtb", Self::DeviceTree),
            ("energy-model", Self::EnergyModel),
            ("android", Self::Android),
            ("simgrid", Self::SimGrid),
            ("zeus", Self::Zeus),
            ("wattson", Self::Wattson),
            ("lisa", Self::Lisa),
        ];
        choose(text, "a format of power files", &names)
    }
}

/// The unit of a file's power figures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PowerUnit {
    /// `uW`
    Microwatt,
    /// `mW`
    Milliwatt,
    /// `W`
    Watt,
    /// `kW`
    Kilowatt,
    /// `MW`
    Megawatt,
}

impl PowerUnit {
    const ALL: [Self; 5] = [Self::Microwatt, Self::Milliwatt, Self::Watt, Self::Kilowatt, Self::Megawatt];

    /// Each unit is a thousand times the one before it.
    pub(super) fn scale(self) -> Scale {
        Scale::ten_to(3 * (self as i32 - Self::Watt as i32))
    }
}

impl fmt::Display for PowerUnit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["uW", "mW", "W", "kW", "MW"][*self as usize])
    }
}

impl FromStr for PowerUnit {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let scale = power_scale(text.trim());
        Self::ALL.into_iter().find(|unit| Some(unit.scale()) == scale).ok_or_else(|| {
            Error::new(format!("{} is not a unit of power; use one of uW, mW, W, kW, MW", quoted(text)))
        })
    }
}
