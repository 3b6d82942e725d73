//! Power files: the operating points of real processors, in the formats that people have them in.

mod android;
mod blob;
mod choice;
pub mod cpu_list;
mod cpu_table;
mod device_tree;
mod energy_model;
mod freqbench;
mod header;
mod limit;
mod lisa;
mod measured;
mod options;
mod point_columns;
mod repeats;
mod rows;
mod simgrid;
mod wattson;
mod xml;
mod yaml;

use std::path::Path;

pub use cpu_table::{CpuTable, Numbering, Repeats};
pub use measured::{MeasuredRuns, read_runs, write_tables};
pub use options::{CpuColumn, CpuFormat, CpuOptions, PowerUnit};

use self::CpuFormat::{Android, DeviceTree, EnergyModel, Freqbench, Lisa, SimGrid};
use self::choice::{Contents, Finding};
use crate::Error;
use crate::error::Message;
use crate::input::{Input, text_of};

/// The largest power files, platforms with every route written out, have a few megabytes.
const MAX_BYTES: u64 = 64 << 20;

/// Reads the usable tables of a power file, or only the selected one. There is at least one.
///
/// `path` is a file, `-` for standard input, or the folder of a Linux energy model.
///
/// # Errors
///
/// The file cannot be read or has no usable table, or the selected table is unknown or unusable.
pub fn read_cpus(path: impl AsRef<Path>, options: &CpuOptions) -> Result<Vec<CpuTable>, Error> {
    read(path.as_ref(), options, |contents| contents.tables(options.select.as_deref()))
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
    read(path.as_ref(), options, |contents| contents.only_table(options.select.as_deref()))
}

fn read<T>(
    path: &Path,
    options: &CpuOptions,
    pick: impl FnOnce(Contents) -> Result<T, Error>,
) -> Result<T, Error> {
    options.check()?;
    if path.is_dir() && path != Path::new("-") {
        return in_folder(path, options).and_then(pick).map_err(|error| error.in_file(path.display()));
    }
    let mut input = Input::open(path)?;
    let bytes = input.read_all(MAX_BYTES)?;
    in_bytes(&input.name, bytes, options).and_then(pick).map_err(|error| error.in_file(&input.name))
}

fn in_folder(path: &Path, options: &CpuOptions) -> Result<Contents, Error> {
    if options.format.is_some_and(|format| format != EnergyModel) {
        return Err(Error::new("this is a folder, which only an energy model can be; name a file in it"));
    }
    let findings = energy_model::read(&energy_model::dump_of(path)?, options.power_unit)?;
    without_columns(EnergyModel, findings, options)
}

fn in_bytes(name: &str, bytes: Vec<u8>, options: &CpuOptions) -> Result<Contents, Error> {
    // A stated format decides; without one, the content does.
    let is = |formats: &[CpuFormat], looks_so| options.format.map_or(looks_so, |it| formats.contains(&it));
    let is_blob = bytes.starts_with(&blob::MAGIC);
    let (text, notes) = match decoded(name, &bytes, options) {
        _ if is_blob => Default::default(),
        // Workbooks are no text. The table reader opens them, and explains all else.
        Err(_) if !is(&[Android, SimGrid, EnergyModel, Lisa], false) => Default::default(),
        outcome => outcome?,
    };
    refuse_near_misses(&bytes, &text)?;
    let (format, findings) = if is(&[DeviceTree], is_blob) {
        (DeviceTree, device_tree::read(&bytes)?)
    } else if is(&[Android, SimGrid], text.trim_start().starts_with('<')) {
        xml::with_root(&text, |root| in_xml(root, options))?
    } else if is(&[EnergyModel], energy_model::is_dump(&text)) {
        (EnergyModel, energy_model::read(&text, options.power_unit)?)
    } else if is(&[Lisa], lisa::is_platform(&text)) {
        (Lisa, lisa::read(&text, options.power_unit)?)
    } else if is(&[Freqbench], true) && freqbench::is_json(&text) {
        (Freqbench, freqbench::read_json(&text, options.power_unit)?)
    } else {
        return Ok(rows::read(Input::from_bytes(name, bytes)?, options, rows::Wanted::Points)?.0);
    };
    let mut contents = without_columns(format, findings, options)?;
    contents.notes.extend(notes);
    Ok(contents)
}

fn in_xml(root: roxmltree::Node, options: &CpuOptions) -> Result<(CpuFormat, Vec<Finding>), Error> {
    match (options.format, root.tag_name().name()) {
        (Some(Android), _) | (None, "device") => Ok((Android, android::read(root, options)?)),
        (Some(_), _) | (None, "platform") => Ok((SimGrid, simgrid::read(root)?)),
        (None, other) => Err(Error::new(format!(
            "it is XML with the root <{other:.60}>, but an Android power profile has <device> and a \
             SimGrid platform <platform>; check that it is the right file"
        ))),
    }
}

/// What a file that is no table holds, with a note for each option that was set in vain.
fn without_columns(
    format: CpuFormat,
    findings: Vec<Finding>,
    options: &CpuOptions,
) -> Result<Contents, Error> {
    let mut notes = Vec::new();
    if options.power_unit.is_some() && matches!(format, DeviceTree | Android | SimGrid) {
        notes.push(options.in_vain("power_unit", "this format fixes its unit")?);
    }
    if options.columns.iter().any(|column| !column.is_optional) {
        notes.push(options.in_vain("cpu_column", "this format has no columns")?);
    }
    Ok(Contents { findings, notes })
}

/// Files that are one command away from a format that can be read.
fn refuse_near_misses(bytes: &[u8], text: &str) -> Result<(), Error> {
    if bytes.starts_with(&[3, 0, 8, 0]) {
        Err(Error::new("it is Android's binary XML; unpack its APK with `apktool decode` to get the text"))
    } else if device_tree::is_source(text) {
        Err(Error::new(
            "it is device tree source; give the board's compiled tree, from `make dtbs` in the kernel's source or \
             from /sys/firmware/fdt. A whole .dts with no #include needs only `dtc -O dtb -o board.dtb FILE`",
        ))
    } else {
        Ok(())
    }
}

/// The bytes as text, and what was assumed to get it.
fn decoded(name: &str, bytes: &[u8], options: &CpuOptions) -> Result<(String, Vec<Message>), Error> {
    let mut dialect = options.dialect.clone();
    dialect.encoding = xml::declared_encoding(bytes).or(dialect.encoding);
    let mut input = Input::from_bytes(name, bytes.to_vec())?;
    input.decode(&dialect)?;
    Ok((text_of(&input.read_all(MAX_BYTES)?).into_owned(), input.assumed))
}
