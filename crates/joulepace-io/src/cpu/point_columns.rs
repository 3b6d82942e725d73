//! Where a row of a power table has the parts of a point, and the point that they make.

use std::ops::Range;

use joulepace::OperatingPoint;

use super::cpu_table::{CpuTable, LIKELY_HERTZ, RUNS_A_SECOND};
use super::freqbench;
use super::header::{Header, Least, Measure, WORKLOAD, ZEUS_PARTS};
use super::options::CpuFormat::{self, Freqbench, Zeus};
use super::options::CpuOptions;
use super::options::Purpose::*;
use super::repeats::Labels;
use crate::Error;
use crate::error::{message, option, quoted};
use crate::table::{Row, Table};
use crate::units::{Electrical, Scale};

/// A clock sweep whose bare frequencies end in this range is in megahertz, as GPU tools print them.
const LIKELY_MEGAHERTZ: Range<f64> = 100.0..10_000.0;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wanted {
    Points,
    /// Each row needs a frequency, and a time or a rate that was measured there.
    Runs,
}

pub(super) struct PointColumns<'a> {
    format: CpuFormat,
    options: &'a CpuOptions,
    /// Whether rows are measured runs, which must have a setting.
    are_runs: bool,
    pub(super) naming: Vec<usize>,
    pub(super) cpus: Option<usize>,
    speed: Measure,
    /// A power, a current or an energy.
    power: Measure,
    /// What an energy is divided by.
    time: Option<Measure>,
    frequency: Option<Measure>,
    power_limit: Option<Measure>,
    /// The marks of a table that `fit` wrote.
    extrapolated: Option<usize>,
    /// Where rows with the same setting are averaged.
    labels: Option<Labels>,
}

impl<'a> PointColumns<'a> {
    pub(super) fn find(header: &mut Header, options: &'a CpuOptions, wanted: Wanted) -> Result<Self, Error> {
        let format = options.format.unwrap_or(match [Speed, CoreMarks, EpochTime].map(|it| header.has(it)) {
            [false, true, _] => Freqbench,
            [false, _, true] => Zeus,
            _ => CpuFormat::Table,
        });
        let mut power = header.require(&[Power, Current, Energy], "`power`")?;
        let time =
            (power.purpose == Energy).then(|| header.require(&[Time, EpochTime], "`time`")).transpose()?;
        let has_setting = header.has(Frequency) || header.has(PowerLimit);
        let speed = match format {
            _ if header.is_named(Speed) => header.require(&[Speed], "`speed`")?,
            _ if header.is_named(Time) => header.require(&[Time], "`time`")?,
            Freqbench => header.require(&[CoreMarks], "`CoreMarks (iter/s)`")?,
            Zeus => header.require(&[EpochTime], "`time_per_epoch`")?,
            _ if wanted == Wanted::Runs => header.require(&[Time, Speed, Throughput], "`time`")?,
            _ if has_setting => {
                header.require(&[Speed, Time, Frequency, Throughput], "`speed` or `frequency`")?
            }
            _ => header.require(&[Speed, Throughput], "`speed` or `frequency`")?,
        };
        let are_runs = wanted == Wanted::Runs || speed.purpose == Time;
        let mut frequency = match wanted == Wanted::Runs || are_runs && !has_setting {
            true => Some(header.require(&[Frequency], "`frequency`")?),
            false => header.find(&[Frequency])?,
        };
        let power_limit = header.find(&[PowerLimit])?;
        if format == Freqbench {
            power.scale.get_or_insert(Scale::ten_to(-3));
            frequency.iter_mut().for_each(|it| it.scale = it.scale.or(Some(Scale::ten_to(3))));
        }
        let naming: Vec<usize> = match format {
            Zeus if !header.is_named(TableName) => header.in_order(&WORKLOAD[..ZEUS_PARTS]),
            _ if are_runs && !header.has(TableName) => header.in_order(&WORKLOAD),
            _ => header.all(TableName).map(|column| column.index).collect(),
        };
        let cpus = header.first(Cpus).map(|column| column.index);
        let extrapolated = header.file.columns.iter().position(|column| column.key() == "extrapolated");
        let measures = [Some(&speed), Some(&power), time.as_ref(), frequency.as_ref(), power_limit.as_ref()];
        let used: Vec<_> =
            measures.iter().flatten().map(|it| it.index).chain(naming.clone()).chain(cpus).collect();
        let is_averaged = are_runs || has_setting && speed.purpose != Frequency && format != Freqbench;
        let labels = is_averaged.then(|| Labels::of(header.file, &naming, &used));
        let mut columns = Self {
            format,
            options,
            are_runs,
            naming,
            cpus,
            speed,
            power,
            time,
            frequency,
            power_limit,
            extrapolated,
            labels,
        };
        if are_runs || options.for_fit {
            columns.settle_bare_frequency(header);
        }
        columns.note_choices(header, wanted)?;
        Ok(columns)
    }

    fn settle_bare_frequency(&mut self, header: &mut Header) {
        let file = header.file;
        let is_bare = |it: &&mut Measure| it.scale.is_none() && file.holds_bare_numbers(it.index);
        let Some(frequency) = self.frequency.as_mut().filter(is_bare) else { return };
        let numbers = file.sample().filter_map(|row| frequency.read(file, row, Least::Zero).ok());
        if LIKELY_MEGAHERTZ.contains(&numbers.map(|(number, _)| number).fold(0.0, f64::max)) {
            frequency.scale = Some(Scale::ten_to(6));
            if self.speed.index == frequency.index {
                self.speed.scale = frequency.scale;
            }
            let (column, remedy) = (&file.columns[frequency.index], "head it as in `frequency (kHz)`");
            header.notes.push(message!("column {column} was read as MHz; for another unit, {remedy}"));
        }
    }

    /// Tells of the columns that could have been used, and were not.
    fn note_choices(&self, header: &mut Header, wanted: Wanted) -> Result<(), Error> {
        let file = header.file;
        let (speed, power) = (&file.columns[self.speed.index], &file.columns[self.power.index]);
        if let Some(column) = header.first(Throughput).filter(|_| self.speed.purpose == Frequency) {
            let remedy = option("cpu_column").set_to(format!("speed=#{}", column.index + 1));
            let cause = format!("the frequency is taken as the speed; to use column {column} instead");
            header.notes.push(message!("{cause}, name it `speed` or give ", remedy));
        }
        // A `time` may be the length of a test, and `min` a minimum.
        let unit = Time.stem_and_unit(speed).1.or(file.holds_bare_numbers(speed.index).then_some("seconds"));
        let is_news = wanted == Wanted::Points || matches!(unit, Some("min" | "seconds"));
        if self.speed.purpose == Time && is_news && !self.options.for_fit {
            let unit = unit.map(|unit| format!(", in {unit}")).unwrap_or_default();
            header
                .notes
                .push(message!("column {speed} is the time of one run{unit}, so work is counted in runs"));
        }
        if let Some(column) =
            header.first(Energy).filter(|_| self.speed.purpose == Time && self.time.is_none())
        {
            let remedy = option("cpu_column").set_to(format!("energy=#{}", column.index + 1));
            header.notes.push(message!(
                "power is from column {power}; ",
                remedy,
                " takes column {column} instead"
            ));
        }
        if header.is_named(Time) && self.speed.purpose != Time && self.time.is_none() {
            return Err(Error::new(message!(
                option("cpu_column"),
                " names both a speed and a time; give only one"
            )));
        }
        if self.power.purpose != Power && self.options.power_unit.is_some() {
            let why =
                if self.time.is_some() { "the table gives energies" } else { "the table gives currents" };
            header.notes.push(self.options.in_vain("power_unit", why)?);
        }
        Ok(())
    }

    /// Adds a row's point to `table`, and its labels to `labels`.
    pub(super) fn add(
        &self,
        file: &Table,
        row: &Row,
        table: &mut CpuTable,
        labels: &mut Vec<u64>,
    ) -> Result<(), Error> {
        let (least_speed, least_power) = match self.format {
            Freqbench => (Least::AboveZero, Least::Any),
            Zeus => (Least::AboveZero, Least::AboveZero),
            _ if self.are_runs => (Least::AboveZero, Least::AboveZero),
            _ => (Least::Zero, Least::Zero),
        };
        let says_idle = |column: &Measure| row.text(column.index).eq_ignore_ascii_case("idle");
        let is_idle = match &self.frequency {
            Some(it) if self.are_runs => says_idle(it) || it.read(file, row, Least::Zero)?.0 == 0.0,
            _ => least_speed == Least::Zero && says_idle(&self.speed),
        };
        let (figure, unit) = if is_idle { (0.0, None) } else { self.speed.read(file, row, least_speed)? };
        let (speed, unit) = match self.speed.purpose {
            EpochTime | Time if is_idle => (0.0, None),
            EpochTime => (1.0 / figure, Some("epoch/s")),
            Time => (1.0 / figure, Some(RUNS_A_SECOND)),
            Frequency => (figure, Some("Hz")),
            _ => (figure, unit),
        };
        table.speed_unit = table.speed_unit.take().or(unit.map(String::from));
        let power = self.watts(file, row, if is_idle { Least::Zero } else { least_power }, table)?;

        // A run with no setting could be neither chosen nor told from a repeat.
        let needs_limit = self.are_runs && self.frequency.is_none();
        let setting = |column: &Option<Measure>, is_needed: bool| {
            let filled = column.as_ref().filter(|column| is_needed || !row.is_blank(column.index));
            filled.map(|column| Ok::<_, Error>(column.read(file, row, Least::Zero)?.0)).transpose()
        };
        if speed > 0.0 {
            let mut point = OperatingPoint::new(speed, power);
            let own_clock = (table.speed_unit.as_deref() == Some("Hz")).then_some(speed);
            point.frequency = setting(&self.frequency, false)?.or(own_clock);
            point.power_limit = setting(&self.power_limit, needs_limit)?;
            let is_true =
                |column| ["true", "yes", "1"].iter().any(|it| row.text(column).eq_ignore_ascii_case(it));
            if self.extrapolated.is_some_and(is_true) {
                table.extrapolated.push(table.points.len());
            }
            table.points.push(point);
            labels.extend(self.labels.iter().flat_map(|labels| labels.read(row)));
        } else if let Some(earlier) = table.idle_power.replace(power).filter(|&earlier| earlier != power) {
            let cause = format!("an earlier row of speed 0 gave the idle power as {earlier} W");
            return Err(file.row_error(row, cause + "; keep one of the two"));
        }
        Ok(())
    }

    fn watts(&self, file: &Table, row: &Row, least: Least, table: &mut CpuTable) -> Result<f64, Error> {
        let (mut amount, base) = self.power.read(file, row, least)?;
        if let Some(time) = &self.time {
            let hour = if matches!(base, Some("Wh" | "Ah")) { 3600.0 } else { 1.0 };
            amount = amount * hour / time.read(file, row, Least::AboveZero)?.0;
        }
        let needs_voltage = base.map_or(self.power.purpose == Current, |base| matches!(base, "A" | "Ah"));
        table.uses_voltage |= needs_voltage;
        let power = Electrical { amount, needs_voltage }.at(self.options.voltage);
        power.map_err(|error| file.cell_error(row, self.power.index, error.parts()))
    }

    pub(super) fn finish(
        &self,
        file: &Table,
        name: &str,
        mut table: CpuTable,
        labels: &[u64],
    ) -> Result<CpuTable, Error> {
        note_extrapolated(name, &mut table);
        if let Some(columns) = &self.labels {
            columns.average(file, labels, self.are_runs, name, &mut table)?;
        }
        if let Some(volts) = self.options.voltage.filter(|_| table.uses_voltage) {
            let rival = file.columns.iter().find(|it| {
                let key = it.key();
                key.contains("volt") || key.contains("vdd") || key == "supplyv"
            });
            let unused = rival.map(|column| format!(", not by column {column}")).unwrap_or_default();
            let column = &file.columns[self.power.index];
            table.note(format!("the currents in column {column} were multiplied by {volts} V{unused}"));
        }
        // A microcontroller's slow clock is believed where the header gives its unit.
        let is_bare = self.frequency.as_ref().is_some_and(|column| column.scale.is_none());
        if let Some(top) = table.points.iter().filter_map(|point| point.frequency).reduce(f64::max)
            && (top > LIKELY_HERTZ.end || is_bare && top < LIKELY_HERTZ.start)
        {
            let remedy = "for another unit, head the column as in `Frequency (MHz)`";
            table.note(format!("the top frequency was read as {top} Hz; {remedy}"));
        }
        match (self.format, table.idle_power) {
            (Freqbench, _) => return freqbench::finish(name, table).map_err(Error::new),
            (Zeus, _) => table.ask_for_idle_power("a Zeus trace gives no idle power"),
            (_, None) if self.are_runs => table.ask_for_idle_power("the runs give no idle power"),
            (_, None) => table.ask_for_idle_power("no row has speed 0, so the table gives no idle power"),
            (_, Some(_)) => {}
        }
        Ok(table)
    }
}

/// A plan uses extrapolated points as it does any others, so their reader must know.
fn note_extrapolated(name: &str, table: &mut CpuTable) {
    let marked = std::mem::take(&mut table.extrapolated);
    if marked.is_empty() {
        return;
    }
    let others = table.points.iter().enumerate().filter(|(place, _)| marked.binary_search(place).is_err());
    let megahertz = others.filter_map(|(_, point)| Some(point.frequency? / 1e6));
    let range = match (megahertz.clone().reduce(f64::min), megahertz.reduce(f64::max)) {
        (Some(low), Some(high)) => format!(" from runs at {low} to {high} MHz"),
        _ => String::new(),
    };
    let (count, total, name) = (marked.len(), table.points.len(), quoted(name));
    let verb = if count == 1 { "is" } else { "are" };
    table.note(format!(
        "{count} of the {total} points of {name} {verb} extrapolated{range}, and may be far off; \
         fit it again with runs at the lowest and highest frequency"
    ));
}
