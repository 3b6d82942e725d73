//! What a power file leaves to its reader.

use std::fmt;
use std::str::FromStr;

use crate::dialect::choose;
use crate::error::quoted;
use crate::units::{Scale, power_scale};
use crate::{Dialect, Error};

/// How to read a power file. Each field is the flag of the same name.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CpuOptions {
    /// The name of the only table to read.
    pub select: Option<String>,
    /// The battery voltage that turns an Android profile's currents into power; 3.85 by default.
    pub voltage: Option<f64>,
    /// The unit of power in a Linux energy model or a table, in place of what the file suggests.
    pub power_unit: Option<PowerUnit>,
    /// The format (`--cpu-format`), where the content does not tell.
    pub format: Option<CpuFormat>,
    /// What settles the ambiguous cells of a table.
    pub dialect: Dialect,
}

impl CpuOptions {
    pub(super) fn check(&self) -> Result<(), Error> {
        match self.voltage {
            Some(volts) if !(volts.is_finite() && volts > 0.0) => {
                Err(Error::new(format!("--voltage is {volts}; give the battery's voltage, such as 3.85")))
            }
            _ => Ok(()),
        }
    }

    /// A note for each option that was set in vain.
    pub(super) fn unused_by(&self, format: CpuFormat) -> impl Iterator<Item = String> {
        let fixes_unit = matches!(format, CpuFormat::DeviceTree | CpuFormat::Android | CpuFormat::SimGrid);
        let voltage = (self.voltage.is_some() && format != CpuFormat::Android)
            .then_some("--voltage has no effect: only an Android profile gives currents");
        let unit = (self.power_unit.is_some() && fixes_unit)
            .then_some("--power-unit has no effect: this format fixes its unit");
        voltage.into_iter().chain(unit).map(String::from)
    }
}

/// The format of a power file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CpuFormat {
    /// Columns of speed or frequency, and power. Named `table`.
    Table,
    /// freqbench's `results.csv`. Named `freqbench`.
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

    fn symbol_and_exponent(self) -> (&'static str, i32) {
        match self {
            Self::Microwatt => ("uW", -6),
            Self::Milliwatt => ("mW", -3),
            Self::Watt => ("W", 0),
            Self::Kilowatt => ("kW", 3),
            Self::Megawatt => ("MW", 6),
        }
    }

    pub(super) fn scale(self) -> Scale {
        Scale::ten_to(self.symbol_and_exponent().1)
    }
}

impl fmt::Display for PowerUnit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.symbol_and_exponent().0)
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
