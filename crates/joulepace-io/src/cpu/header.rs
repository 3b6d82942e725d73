//! What the columns of a power table mean, and the units that they are in.

use super::options::Purpose::{self, *};
use super::options::{CpuColumn, CpuOptions, settable};
use crate::error::{Message, message, option, quoted};
use crate::table::{Column, Row, Table, key};
use crate::units::{Scale, current_scale, duration_scale, power_scale, speed_scale};
use crate::{Error, TimeUnit};

/// The names of each purpose, without case or punctuation. The first is its own.
const NAMES: [(Purpose, &[&str]); 13] = [
    (TableName, &["cluster", "cpu", "processor", "table", "workload"]),
    (Cpus, &["cpus", "relatedcpus", "affectedcpus"]),
    (Speed, &["speed"]),
    (Throughput, &["throughput", "rate", "bitrate", "performance"]),
    (Frequency, &["frequency", "freq", "clock", "clockspeed", "cpufreq", "cpufrequency", "coref"]),
    (Power, &["power", "averagepower", "avgpower", "meanpower", "powerdraw", "cpupower"]),
    (Current, &["current", "currenta", "idd", "idda", "icc", "supplycurrent", "averagecurrent"]),
    (PowerLimit, &["powerlimit", "powercap"]),
    (CoreMarks, &["coremarks", "coremarksiters"]),
    (EpochTime, &["timeperepoch"]),
    (Workload, &WORKLOAD),
    (
        Time,
        &[
            "time",
            "runtime",
            "duration",
            "elapsed",
            "elapsedtime",
            "executiontime",
            "exectime",
            "walltime",
            "seconds",
        ],
    ),
    (Energy, &["energy", "totalenergy", "joules"]),
];
/// The columns that name a table of runs, in this order whatever theirs is. Those of a Zeus trace are first.
#[rustfmt::skip]
pub(super) const WORKLOAD: [&str; 15] = [
    "dataset", "network", "batchsize", "optimizer", "model", "benchmark", "app", "appname", "application",
    "program", "kernel", "stage", "instruction", "phase", "kind",
];
pub(super) const ZEUS_PARTS: usize = 4;
/// How a unit of energy or charge ends, and its base.
const ENERGIES: [(&str, &str); 5] = [("j", "J"), ("joule", "J"), ("joules", "J"), ("wh", "Wh"), ("ah", "Ah")];

pub(super) fn is_known(column: &Column, named: &[CpuColumn]) -> bool {
    let keys = [column.key(), stem_and_unit(column).0, of_a_run(column).0];
    let is_meant = |name: &str| name.contains(char::is_alphabetic) && keys.contains(&key(name));
    purpose_of(column).is_some() || named.iter().any(|named| is_meant(&named.name))
}

/// A column's name without its unit, and the unit. Some are headed by nothing else: `MHz`, `watts`.
fn stem_and_unit(column: &Column) -> (String, Option<&str>) {
    // The `a` of `power_a` beside `power_b` is no ampere, and the `F` of `coreF` no flop.
    let is_unit = |word: &str| {
        !matches!(word, "a" | "A" | "f" | "F") && [Power, Speed].iter().any(|it| it.unit(word).is_some())
    };
    match column.stem_and_unit(is_unit) {
        _ if is_unit(&column.name) => (String::new(), Some(&column.name)),
        (stem, unit) => (stem, unit.filter(|unit| !unit.is_empty())),
    }
}

/// The same for a time or an energy. Their units end other names too: `tokens_per_s`, `power_min`.
fn of_a_run(column: &Column) -> (String, Option<&str>) {
    let is_unit = |word: &str| [Time, Energy].iter().any(|purpose| purpose.unit(word).is_some());
    match column.stem_and_unit(is_unit) {
        (stem, None) if is_unit(&column.name) => (stem, Some(&column.name)),
        (stem, unit) => (stem, unit.filter(|unit| !unit.is_empty())),
    }
}

fn named(stem: &str) -> Option<Purpose> {
    NAMES.iter().find(|(_, names)| names.contains(&stem)).map(|(purpose, _)| *purpose)
}

fn purpose_of(column: &Column) -> Option<Purpose> {
    if let Some(purpose @ (Time | Energy)) = named(&of_a_run(column).0) {
        return Some(purpose);
    }
    let (stem, unit) = stem_and_unit(column);
    let is_rate =
        ["_per_s", "_per_sec", "_per_second", " per second"].iter().any(|it| column.name.ends_with(it));
    let by_name = named(&stem).or(is_rate.then_some(Throughput));
    let by_unit = match unit.and_then(|unit| Power.unit(unit).or(Frequency.unit(unit))) {
        Some((_, "Hz")) => Some(Frequency),
        Some((_, "W")) => Some(Power),
        other => other.map(|_| Current),
    };
    match (by_name, by_unit) {
        // Datasheets have many names for a current.
        (None | Some(Power), Some(Current)) => by_unit,
        // `CoreMarks/MHz` is a ratio, and `cpu_mhz` no name.
        (Some(CoreMarks), Some(Frequency)) => None,
        (Some(TableName), _) if unit.is_some() => by_unit,
        _ if stem.is_empty() => by_unit,
        _ => by_name,
    }
}

pub(super) struct Header<'a> {
    pub(super) file: &'a Table,
    options: &'a CpuOptions,
    columns: Vec<(Purpose, &'a Column)>,
    named: Vec<Purpose>,
    /// The optional ones of the named columns that the file does not have.
    pub(super) lacking: Vec<CpuColumn>,
    pub(super) notes: Vec<Message>,
}

impl<'a> Header<'a> {
    /// The columns that the user names, and the others by their headers.
    pub(super) fn of(file: &'a Table, options: &'a CpuOptions) -> Result<Self, Error> {
        let (mut named, mut lacking) = (Vec::new(), Vec::new());
        for column @ CpuColumn { purpose, name, is_optional, .. } in &options.columns {
            match file.named(name)? {
                Some(index) => named.push((*purpose, &file.columns[index])),
                None if *is_optional => lacking.push(column.clone()),
                None => return Err(file.no_such_column("cpu_column", name)),
            }
        }
        let is_free = |&(purpose, column): &(Purpose, &Column)| {
            named.iter().all(|(taken, its)| !taken.rivals(purpose) && its.index != column.index)
        };
        let usual = file.columns.iter().filter_map(|it| Some((purpose_of(it)?, it))).filter(is_free);
        let columns = usual.chain(named.clone()).collect();
        let named = named.iter().map(|(purpose, _)| *purpose).collect();
        Ok(Self { file, options, columns, named, lacking, notes: Vec::new() })
    }

    /// Whether the user names a column for this purpose.
    pub(super) fn is_named(&self, purpose: Purpose) -> bool {
        self.named.contains(&purpose)
    }

    pub(super) fn all(&self, purpose: Purpose) -> impl Iterator<Item = &'a Column> {
        self.columns.iter().filter(move |(its, _)| *its == purpose).map(|(_, column)| *column)
    }

    /// The places of the columns with these names of a workload's parts.
    pub(super) fn in_order(&self, names: &[&str]) -> Vec<usize> {
        let column = |name: &&str| self.all(Workload).find(|column| column.key() == *name);
        names.iter().filter_map(column).map(|column| column.index).collect()
    }

    pub(super) fn first(&self, purpose: Purpose) -> Option<&'a Column> {
        self.all(purpose).next()
    }

    pub(super) fn has(&self, purpose: Purpose) -> bool {
        self.first(purpose).is_some()
    }

    /// The column with the first of these purposes that any has.
    pub(super) fn find(&mut self, purposes: &[Purpose]) -> Result<Option<Measure>, Error> {
        let Some(&purpose) = purposes.iter().find(|&&purpose| self.has(purpose)) else { return Ok(None) };
        let mut columns: Vec<&Column> = self.all(purpose).collect();
        // The purpose's own name wins over its synonyms: `power` beside `cpu_power`.
        let names = NAMES.iter().find(|(its, _)| *its == purpose).map_or(&[][..], |(_, names)| names);
        let is_own = |stem: &str| names.contains(&stem) && stem.starts_with(names[0]);
        let has_own_name = |column: &&Column| is_own(&purpose.stem_and_unit(column).0);
        if columns.iter().any(has_own_name) {
            columns.retain(has_own_name);
        }
        if let [first, second, ..] = columns[..] {
            let cause = format!("columns {first} and {second} mean the same");
            return Err(Error::new(message!("{cause}; remove one, or choose with ", option("cpu_column"))));
        }
        self.measure(purpose, columns[0]).map(Some)
    }

    /// As [`find`](Self::find), for a column that must be there. The error calls it `name`.
    pub(super) fn require(&mut self, purposes: &[Purpose], name: &str) -> Result<Measure, Error> {
        self.find(purposes)?.ok_or_else(|| {
            let cause = format!("there is no {name} column ({})", self.file.describe_columns());
            let is_of_runs = purposes.contains(&Time) || self.has(Time);
            let usual = if is_of_runs {
                "workload,frequency_mhz,time_s,power_w"
            } else {
                "Frequency (MHz),Power (mW)"
            };
            Error::new(message!(
                "{cause}; write a header such as `{usual}`, or name the columns with ",
                option("cpu_column")
            ))
        })
    }

    fn measure(&mut self, purpose: Purpose, column: &Column) -> Result<Measure, Error> {
        let stated = match (self.options.power_unit, purpose.stem_and_unit(column).1) {
            (Some(unit), _) if purpose == Power => Some((unit.scale(), "W")),
            (_, Some(unit)) => match purpose.unit(self.with_case_mended(unit, column)) {
                // Work comes in units of every kind.
                None if matches!(purpose, Speed | Throughput | CoreMarks) => Some((Scale::ONE, unit)),
                known => Some(known.ok_or_else(|| Error::new(purpose.unknown_unit(unit)).in_column(column))?),
            },
            (_, None) => {
                // Refuses a bare `1500` beside `600MHz`.
                self.file.check_bare_numbers(column.index, |unit| Some(purpose.unit(unit)?.0))?;
                None
            }
        };
        let (scale, base) = stated.unzip();
        Ok(Measure { purpose, index: column.index, scale, base: base.map(String::from) })
    }

    /// Headers are often put in capitals or in title case, which turns milliwatts into megawatts.
    fn with_case_mended<'u>(&mut self, unit: &'u str, column: &Column) -> &'u str {
        if matches!(unit, "MJ" | "Mj") && (unit == "Mj" || !column.name.contains(char::is_lowercase)) {
            self.notes.push(message!("the unit of column {column} was read as millijoules"));
            return "mJ";
        } else if !matches!(unit, "MW" | "Mw") {
            return unit;
        }
        let is_meant = unit == "MW" && column.name.contains(char::is_lowercase);
        let (unit, name) = if is_meant { ("MW", "megawatts") } else { ("mW", "milliwatts") };
        self.notes.push(settable("power_unit", format!("the unit of column {column} was read as {name}")));
        unit
    }
}

impl Purpose {
    pub(super) fn stem_and_unit(self, column: &Column) -> (String, Option<&str>) {
        if matches!(self, Time | Energy) { of_a_run(column) } else { stem_and_unit(column) }
    }

    /// The size of a unit that suits this purpose, and the base unit.
    fn unit(self, text: &str) -> Option<(Scale, &'static str)> {
        match self {
            Power | Current => PowerLimit.unit(text).or_else(|| Some((current_scale(text)?, "A"))),
            PowerLimit => Some((power_scale(text)?, "W")),
            Frequency => speed_scale(text).filter(|(_, base)| *base == "Hz"),
            Speed | Throughput => speed_scale(text),
            EpochTime => (TimeUnit::named(text)? == TimeUnit::Seconds).then_some((Scale::ONE, "s")),
            Time => Some((duration_scale(text)?, "s")),
            Energy => ENERGIES.iter().find_map(|&(ending, base)| {
                let (prefix, rest) = text.split_at_checked(text.len().checked_sub(ending.len())?)?;
                rest.eq_ignore_ascii_case(ending).then(|| match base {
                    "Ah" => Some((current_scale(&format!("{prefix}A"))?, base)),
                    _ => Some((
                        power_scale(&format!("{prefix}{}", if ending.len() > 2 { "watt" } else { "W" }))?,
                        base,
                    )),
                })?
            }),
            TableName | Cpus | CoreMarks | Workload => None,
        }
    }

    fn unknown_unit(self, text: &str) -> String {
        let accepted = match self {
            Power | PowerLimit => "uW, mW, W or kW",
            Current => "nA, uA, mA or A",
            Frequency => "Hz, kHz, MHz or GHz",
            EpochTime => "seconds",
            Time => "ns, us, ms, s, min or h",
            Energy => "uJ, mJ, J, kJ, Wh or kWh",
            _ => "a bare number, with its unit in the header",
        };
        format!("the unit {} cannot be used here; convert the figures to {accepted}", quoted(text))
    }
}

/// A column of numbers, read in base units.
pub(super) struct Measure {
    pub(super) purpose: Purpose,
    pub(super) index: usize,
    /// The unit of bare numbers, if the header or the format gives one: its size and its base.
    pub(super) scale: Option<Scale>,
    pub(super) base: Option<String>,
}

/// The least that a cell may hold.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Least {
    Any,
    Zero,
    AboveZero,
}

impl Measure {
    /// The number in this column of `row`, and its base unit if the cell or the header has one.
    pub(super) fn read(&self, file: &Table, row: &Row, least: Least) -> Result<(f64, Option<&str>), Error> {
        let (number, unit) = file.quantity(row, self.index)?;
        let base = self.base.as_deref();
        let (scale, base) = match self.purpose.unit(unit) {
            Some((scale, base)) => (scale, Some(base)),
            None if unit.is_empty() || base == Some(unit) => (self.scale.unwrap_or(Scale::ONE), base),
            None => return Err(file.cell_error(row, self.index, self.purpose.unknown_unit(unit))),
        };
        let fault = match scale.apply(number) {
            value if !value.is_finite() => "is too large",
            ..0.0 if least == Least::Zero => "is negative",
            ..=0.0 if least == Least::AboveZero => "is not above 0",
            value => return Ok((value, base)),
        };
        let message = format!("{} {fault}; correct it or remove the row", quoted(&row.text(self.index)));
        Err(file.cell_error(row, self.index, message))
    }
}
