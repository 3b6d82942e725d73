//! Power files: the operating points of real processors, in the formats that people have them in.

mod android;
mod blob;
mod candidate;
mod device_tree;
mod energy_model;
mod freqbench;
mod header;
mod options;
mod plain;
mod rows;
mod simgrid;
mod xml;
mod zeus;

use std::path::Path;

use joulepace::OperatingPoint;
pub use options::{CpuFormat, CpuOptions, PowerUnit};

use self::candidate::Candidate;
use self::header::Header;
use crate::Error;
use crate::input::{Input, text_of};
use crate::table::Table;

/// The largest power files, platforms with every route written out, have a few megabytes.
const MAX_BYTES: u64 = 64 << 20;

/// One processor of a power file: a cluster of a phone, a host, a GPU under one workload.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CpuTable {
    /// What [`CpuOptions::select`] calls it.
    pub name: String,
    /// At least one point, slowest first, fit for [`joulepace::Processor::table`].
    pub points: Vec<OperatingPoint>,
    /// Watts while no job runs, if the file tells.
    pub idle_power: Option<f64>,
    /// The unit of speed for display, such as `Hz`, `iter/s`, `flop/s` or `epoch/s`, if it is known.
    pub speed_unit: Option<String>,
    /// What the format lacks, what was assumed and what was left out. Notes on the whole file are
    /// with its first table.
    pub notes: Vec<String>,
}

/// Reads the usable tables of a power file, or only the selected one. There is at least one.
///
/// `path` is a file, `-` for standard input, or the folder of a Linux energy model.
///
/// # Errors
///
/// The file cannot be read or has no usable table, or the selected table is unknown or unusable.
pub fn read_cpus(path: impl AsRef<Path>, options: &CpuOptions) -> Result<Vec<CpuTable>, Error> {
    read(path.as_ref(), options, |found| found.choose(options))
}

/// Reads the one table to plan with: the selected one, or the only usable one.
///
/// ```
/// use joulepace::Processor;
/// use joulepace_io::{CpuOptions, read_cpu};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("cpu.csv");
/// std::fs::write(&path, "Frequency (MHz),Power (mW)\n0,12\n400,95\n800,240\n")?;
/// let table = read_cpu(&path, &CpuOptions::default())?;
/// assert_eq!(table.idle_power, Some(0.012));
/// assert_eq!(Processor::table(table.points)?.top_speed(), Some(800e6));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// As for [`read_cpus`]. Unless one is selected, also if there are several tables, which the error
/// lists, or if any has a bad row.
pub fn read_cpu(path: impl AsRef<Path>, options: &CpuOptions) -> Result<CpuTable, Error> {
    read(path.as_ref(), options, |mut found| {
        if options.select.is_none() {
            // A typing error in one table must not make another the obvious choice.
            found.candidates =
                found.candidates.into_iter().map(Candidate::unspoiled).collect::<Result<_, _>>()?;
        }
        candidate::only(found.choose(options)?)
    })
}

fn read<T>(
    path: &Path,
    options: &CpuOptions,
    pick: impl FnOnce(Found) -> Result<T, Error>,
) -> Result<T, Error> {
    options.check()?;
    if path.is_dir() && path != Path::new("-") {
        return Found::in_folder(path, options).and_then(pick).map_err(|error| error.in_file(path.display()));
    }
    let mut input = Input::open(path)?;
    let bytes = input.read_all(MAX_BYTES)?;
    Found::in_bytes(&input.name, bytes, options).and_then(pick).map_err(|error| error.in_file(&input.name))
}

/// What a file turned out to hold.
struct Found {
    format: CpuFormat,
    candidates: Vec<Candidate>,
    notes: Vec<String>,
}

impl Found {
    fn in_folder(path: &Path, options: &CpuOptions) -> Result<Self, Error> {
        if options.format.is_some_and(|format| format != CpuFormat::EnergyModel) {
            return Err(Error::new("this is a folder, which only an energy model can be; name a file in it"));
        }
        let candidates = energy_model::read_folder(path, options.power_unit)?;
        Ok(Self { format: CpuFormat::EnergyModel, candidates, notes: Vec::new() })
    }

    fn in_bytes(name: &str, bytes: Vec<u8>, options: &CpuOptions) -> Result<Self, Error> {
        use CpuFormat::{Android, DeviceTree, EnergyModel, SimGrid};

        // A stated format decides; without one, the content does.
        let is = |formats: &[CpuFormat], looks_so: bool| {
            options.format.map_or(looks_so, |it| formats.contains(&it))
        };
        if is(&[DeviceTree], bytes.starts_with(&blob::MAGIC)) {
            return Ok(Self {
                format: DeviceTree,
                candidates: device_tree::read(&bytes)?,
                notes: Vec::new(),
            });
        }
        refuse_near_misses(&bytes)?;
        let (text, notes) = match decoded(name, &bytes, options) {
            Ok(decoded) => decoded,
            // Workbooks are no text. The table reader opens them, and explains all else.
            Err(_) if !is(&[Android, SimGrid, EnergyModel], false) => Default::default(),
            Err(error) => return Err(error),
        };
        let (format, candidates) = if is(&[Android, SimGrid], text.trim_start().starts_with('<')) {
            Self::in_xml(&xml::parse(&text)?, options)?
        } else if is(&[EnergyModel], energy_model::is_dump(&text)) {
            (EnergyModel, energy_model::read_dump(&text, options.power_unit)?)
        } else {
            return Self::in_table(Input::from_bytes(name, bytes)?, options);
        };
        Ok(Self { format, candidates, notes })
    }

    fn in_xml(root: &xml::Element, options: &CpuOptions) -> Result<(CpuFormat, Vec<Candidate>), Error> {
        match (options.format, root.name.as_str()) {
            (Some(CpuFormat::Android), _) | (None, "device") => {
                Ok((CpuFormat::Android, android::read(root, options.voltage)?))
            }
            (Some(_), _) | (None, "platform") => Ok((CpuFormat::SimGrid, simgrid::read(root)?)),
            (None, other) => Err(Error::new(format!(
                "it is XML with the root <{other:.60}>, but an Android power profile has <device> and a \
                 SimGrid platform <platform>; check that it is the right file"
            ))),
        }
    }

    fn in_table(input: Input, options: &CpuOptions) -> Result<Self, Error> {
        let mut table = Table::open(input, &options.dialect, &header::is_known)?;
        let mut header = Header::of(&table, options.power_unit);
        let format = options.format.unwrap_or_else(|| header.format());
        let candidates = match format {
            CpuFormat::Freqbench => freqbench::read(&mut table, &mut header)?,
            CpuFormat::Zeus => zeus::read(&mut table, &mut header)?,
            _ => plain::read(&mut table, &mut header)?,
        };
        Ok(Self { format, candidates, notes: [table.take_notes(), header.notes].concat() })
    }

    fn choose(mut self, options: &CpuOptions) -> Result<Vec<CpuTable>, Error> {
        let mut tables = candidate::choose(self.candidates, options.select.as_deref())?;
        self.notes.extend(options.unused_by(self.format));
        tables[0].notes.append(&mut self.notes);
        Ok(tables)
    }
}

/// Files that are one command away from a format that can be read.
fn refuse_near_misses(bytes: &[u8]) -> Result<(), Error> {
    if bytes.starts_with(&[3, 0, 8, 0]) {
        Err(Error::new("it is Android's binary XML; unpack its APK with `apktool decode` to get the text"))
    } else if bytes.split(|&byte| byte == b'\n').take(100).any(|line| line.starts_with(b"/dts-v1/")) {
        Err(Error::new("it is device tree source; compile it with `dtc -O dtb -o board.dtb FILE`"))
    } else {
        Ok(())
    }
}

/// The bytes as text, and what was assumed to get it.
fn decoded(name: &str, bytes: &[u8], options: &CpuOptions) -> Result<(String, Vec<String>), Error> {
    let mut dialect = options.dialect.clone();
    dialect.encoding = xml::declared_encoding(bytes).or(dialect.encoding);
    let mut input = Input::from_bytes(name, bytes.to_vec())?;
    input.decode(&dialect)?;
    Ok((text_of(&input.read_all(MAX_BYTES)?).into_owned(), input.notes))
}
