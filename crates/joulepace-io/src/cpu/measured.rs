//! The two files of a fit: the runs that it reads, and the tables that it writes.

use std::collections::{HashMap, HashSet};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use joulepace::{FittedTable, Measurement};

use super::choice::loosely;
use super::options::{CpuColumn, CpuOptions};
use super::rows::{self, Wanted};
use crate::Error;
use crate::error::{Message, quoted, with_flags};
use crate::ids::guard::write_cell;
use crate::input::Input;

/// What a file of measured runs holds.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct MeasuredRuns {
    /// One for each workload and frequency, with repeats averaged, as [`joulepace::fit()`] takes them.
    pub runs: Vec<Measurement>,
    /// Watts while nothing runs, if a row at frequency 0 tells.
    pub idle_power: Option<f64>,
    /// What was assumed, and how far repeats differ.
    pub notes: Vec<String>,
    /// The `notes` as data.
    #[doc(hidden)]
    pub note_parts: Vec<Message>,
    /// Whether power comes from currents.
    #[doc(hidden)]
    pub uses_voltage: bool,
    /// The named columns that the file does not have, of those that it need not.
    #[doc(hidden)]
    pub lacking: Vec<CpuColumn>,
}

/// Reads a table of `workload`, `frequency`, `time`, and `power` or `energy`. `-` is standard input.
///
/// # Errors
///
/// The file cannot be read, a column is missing, a row is bad, or rows of different workloads
/// cannot be told apart.
pub fn read_runs(path: impl AsRef<Path>, options: &CpuOptions) -> Result<MeasuredRuns, Error> {
    options.check()?;
    let mut input = Input::open(path.as_ref())?;
    let bytes = input.read_all(super::MAX_BYTES)?;
    in_table(Input::from_bytes(&input.name, bytes)?, options).map_err(|error| error.in_file(&input.name))
}

fn in_table(input: Input, options: &CpuOptions) -> Result<MeasuredRuns, Error> {
    let (contents, lacking) = rows::read(input, options, Wanted::Runs)?;
    let tables = contents.every_table(options.select.as_deref())?;
    let mut read = MeasuredRuns { lacking, ..MeasuredRuns::default() };
    for table in &tables {
        let (name, mut frequencies) = (quoted(&table.name), HashSet::new());
        for point in &table.points {
            let frequency = point.frequency.unwrap_or_default();
            if !frequencies.insert(frequency.to_bits()) {
                return Err(Error::new(format!(
                    "workload {name} has several power limits at {frequency} Hz, and a fit goes by frequency \
                     alone; keep the rows of one limit"
                )));
            }
            read.runs.push(Measurement::new(&table.name, frequency, 1.0 / point.speed, point.power));
        }
        read.idle_power = read.idle_power.or(table.idle_power);
        read.uses_voltage |= table.uses_voltage;
        read.note_parts.extend(table.note_parts.iter().cloned());
    }
    read.notes = with_flags(&read.note_parts);
    Ok(read)
}

/// Writes fitted tables as a power file, with every digit kept, and a row of speed 0 for any `idle_power`.
///
/// # Errors
///
/// `output` fails, or a name would not be read back as that of its own table.
pub fn write_tables(output: impl Write, tables: &[FittedTable], idle_power: Option<f64>) -> io::Result<()> {
    let mut seen = HashMap::new();
    for FittedTable { name, .. } in tables {
        let cause = match seen.insert(loosely(name), name) {
            Some(twin) => format!("is taken for {} in a power file", quoted(twin)),
            None if name.is_empty() || name != name.trim() || name.contains(char::is_control) => {
                "is empty, padded or holds a control character".to_owned()
            }
            None => continue,
        };
        let message = format!("the name {} {cause}; rename the workload", quoted(name));
        return Err(io::Error::new(io::ErrorKind::InvalidInput, message));
    }
    let mut output = BufWriter::new(output);
    writeln!(output, "table,frequency (Hz),speed (run/s),power (W),measured,extrapolated")?;
    for table in tables {
        let mut name = Vec::new();
        write_cell(&table.name, &mut name);
        if let Some(watts) = idle_power {
            output.write_all(&name)?;
            writeln!(output, ",0,0,{watts:?},true,false")?;
        }
        for it in &table.points {
            output.write_all(&name)?;
            writeln!(
                output,
                ",{},{:?},{:?},{},{}",
                it.frequency, it.speed, it.power, it.measured, it.extrapolated
            )?;
        }
    }
    output.flush()
}
