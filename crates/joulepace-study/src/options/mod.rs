//! Every option, defined once. Flags, keywords and their help are made from these definitions.

mod value;

use std::num::NonZeroUsize;

use joulepace::message::option;
use joulepace::{Governor, Objective, message};
use joulepace_io::units::{duration, energy_or_charge, fraction, power_or_current};
use joulepace_io::{
    CpuColumn, CpuFormat, CpuOptions, DateOrder, DecimalMark, Dialect, Format, PowerUnit, PriceOptions,
    TimeUnit,
};
use value::Parser;
pub use value::{SpeedLimit, Stall, Value};

use crate::failure::Failure;

#[derive(Debug)]
pub struct Definition {
    /// In snake case.
    pub name: &'static str,
    pub group: Group,
    /// That of its group, in help.
    pub heading: &'static str,
    /// What stands for the value in help: a word, or all choices as `a|b`. It is empty for a switch,
    /// and ends in `...` for a list.
    pub placeholder: &'static str,
    pub help: &'static str,
    conflicts: &'static [&'static str],
    set: fn(&mut Options, &mut Parser<'_>) -> Result<(), Failure>,
}

/// Makes [`Group`], [`Options`] and [`DEFINITIONS`]. An option is its line of help, and then
/// `name: type = method of Parser, "PLACEHOLDER"`, with `, not with [others]` if it has conflicts.
macro_rules! options {
    ($($group:ident $heading:literal { $(
        #[doc = $help:literal]
        $name:ident: $type:ty = $parse:ident $(($with:expr))?, $placeholder:literal $(, not with [$($other:ident),+])?;
    )+ })+) => {
        /// Options that a command takes all of, or none of.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Group { $($group),+ }

        #[derive(Clone, Debug, Default)]
        pub struct Options {
            $($(#[doc = $help] pub $name: Option<$type>,)+)+
            /// The power file of an audit, which picks among its tables. The front end sets it.
            pub cpu: Option<std::path::PathBuf>,
            pub(crate) given: Vec<&'static Definition>,
            /// Whether some option was a current or a charge.
            pub(crate) uses_voltage: bool,
        }

        pub static DEFINITIONS: &[Definition] = &[$($(Definition {
            name: stringify!($name),
            group: Group::$group,
            heading: $heading,
            placeholder: $placeholder,
            help: $help.trim_ascii(),
            conflicts: &[$($(stringify!($other)),+)?],
            set: |options, parser| parser.$parse($($with)?).map(|value| options.$name = Some(value)),
        },)+)+];
    };
}

options! {
    Goal "Goal (all limits hold together, with any deadline column)" {
        /// Spend at most this much energy, such as 17 (joules), 2.5Wh or, with a voltage, 220mAh
        budget: f64 = electrical(energy_or_charge), "ENERGY";
        /// What the budget buys [default: makespan]
        minimize: Objective = objective, "makespan|max-latency|mean-latency";
        /// Finish every job by this instant, on the trace's clock or as +2h after its start
        finish_by: String = text, "INSTANT";
        /// Finish every job within this time of its release, such as 2 (seconds) or 50ms
        max_latency: f64 = quantity(duration), "TIME";
        /// Allow the makespan to exceed top speed's by this share, such as 5%
        slowdown: f64 = quantity(fraction), "SHARE";
        /// Count energy for this long from the first release, and finish every job by then
        duration: f64 = quantity(duration), "TIME";
        /// Keep counting idle power after the work is done, up to the last time limit
        stay_on: bool = switch, "";
        /// Tell how long a battery of this capacity lasts, such as 2.4Wh or, with a voltage, 220mAh
        battery: f64 = electrical(energy_or_charge), "CAPACITY";
        /// Find the least latency at which the battery lasts this long, such as 2y
        lifetime: f64 = quantity(duration), "TIME";
    }
    Price "A price or carbon intensity over time" {
        /// The series or bidding zone, where the file holds several
        price_column: String = text, "NAME";
        /// The time zone of stamps that have none, such as Europe/Berlin
        price_zone: String = text, "ZONE";
        /// The unit, where neither the file nor its provider tells, such as EUR/MWh or g/kWh
        price_unit: String = text, "UNIT";
        /// Lay the jobs on other dates, with the first release at this instant, such as 2025-03-03
        start_at: String = text, "DATE";
    }
    Processor "Processor (by default, power = speed^3)" {
        /// Running power = static + coefficient * speed^alpha [default: 3]
        alpha: f64 = number, "NUMBER", not with [cpu, radio];
        /// The factor in that law [default: 1]
        coefficient: f64 = number, "NUMBER", not with [cpu, radio];
        /// A Shannon channel: power = NOISE * (2^(speed / BANDWIDTH) - 1), such as 125kHz,2mW
        radio: (f64, f64) = radio, "BANDWIDTH,NOISE", not with [cpu];
        /// How many such cores there are; a core column (from 0) fixes which job runs where [default: 1]
        cores: usize = count, "M";
        /// Run all cores at one speed at a time, as those of a cluster do
        shared_clock: bool = switch, "";
        /// Pool this many such machines, which any job may use at once [default: 1, or a cluster log's size]
        nodes: usize = count, "N";
        /// A sleep state's power, and the energy and time to wake, such as 2uA,20uJ,1ms; may be repeated
        sleep: Vec<[f64; 3]> = sleep_states, "POWER,ENERGY[,TIME]...";
        /// Scale all work so that it fills this share of top speed between the first and last release
        load: f64 = quantity(fraction), "SHARE";
    }
    Power "Adjusting any power model (of one core or node)" {
        /// Power added at every running speed, such as 30mW [default: 0]
        static_power: f64 = electrical(power_or_current), "POWER";
        /// Power while no job runs [default: from the power file, or the static power]
        idle_power: f64 = electrical(power_or_current), "POWER";
        /// Never run slower than this, such as 400MHz
        min_speed: SpeedLimit = speed_limit, "SPEED";
        /// Never run faster than this, such as 1.8GHz
        max_speed: SpeedLimit = speed_limit, "SPEED";
        /// Turns currents and charges into watts and joules [default: 3.85 for an Android profile]
        voltage: f64 = voltage, "VOLTS";
    }
    PowerFile "Reading a power file" {
        /// Which of the power file's tables to use
        select: String = text, "NAME";
        /// Names the column of speed, frequency, power, current, time, energy, table or cpus; may be repeated
        cpu_column: Vec<CpuColumn> = each(|value| value.name()), "ROLE=COLUMN...";
        /// The unit of the power file's figures, where it does not tell: W, mW or uW
        power_unit: PowerUnit = name, "UNIT";
        /// The power file's format, where its content does not tell
        cpu_format: CpuFormat = name, "NAME";
    }
    JobFile "Reading jobs (a column is a name, or a position such as '#1')" {
        /// The column of release times
        release: String = text, "COLUMN";
        /// The work, in speed times seconds: a column, 'input + 10*output', or '*2' for twice the usual
        work: String = text, "EXPR";
        /// A column or such a sum, in seconds at top speed
        runtime: String = text, "EXPR";
        /// The column of deadlines, or none to ignore it
        deadline: String = text, "COLUMN";
        /// The column of job names, or none to number the rows
        id: String = text, "COLUMN";
        /// The column that puts each job on a core, or none to ignore it
        core: String = text, "COLUMN";
        /// The column of periods, which makes rows periodic tasks, or none to ignore it
        period: String = text, "COLUMN";
        /// The column that names each job's table in the power file, or none to ignore it
        kind: String = text, "COLUMN";
        /// The unit of the file's numeric times: ns, us, ms, s, min, h or d [default: s]
        time_unit: TimeUnit = name, "UNIT";
        /// The job file's format, where its content does not tell
        format: Format = name, "NAME";
    }
    Stall "Time that no speed shortens" {
        /// Each job's seconds of it, as a column or sum; or a share of its time at top speed, such as 30%
        stall: Stall = stall, "EXPR";
    }
    Dialect "Settling what a file leaves open" {
        /// The decimal mark in a number such as 1,234: point or comma
        decimal: DecimalMark = name, "MARK";
        /// The order in a date such as 03/04/2024: dmy or mdy
        date_order: DateOrder = name, "ORDER";
        /// The code page of text that is not Unicode, such as windows-1252
        encoding: String = text, "NAME";
        /// The sheet of a workbook, by name or as '#2'
        sheet: String = text, "SHEET";
    }
    Audit "Auditing" {
        /// Let each job finish this much later than it did, such as 4ms [default: 0]
        slack: f64 = quantity(duration), "TIME";
        /// The CPUs that share a clock, such as 0-3,4-7 or 0+3-5,1-2 [default: from the model or the trace]
        clusters: Vec<Vec<u32>> = clusters, "CPUS";
    }
    Schedule "Your schedule" {
        /// How far the schedule's times may be off, if they were rounded or measured, such as 1us
        tolerance: f64 = quantity(duration), "TIME";
    }
    Governor "Linux governors" {
        /// Simulate schedutil, ondemand or conservative, with any tunables as in ondemand:up_threshold=80,tick=1ms; may be repeated
        governor: Vec<Governor> = each(|value| value.governor()), "NAME...";
    }
    Threads "Computing" {
        /// Use at most this many threads; the answer is the same for any [default: the cores that may be used]
        threads: NonZeroUsize = positive_count, "N";
    }
    Points "Output" {
        /// How many points to give across the useful range [default: 12 for people, else 50]
        points: usize = count, "N";
        /// Give the points of these budgets
        budgets: Vec<f64> = each(|value| value.electrical(energy_or_charge)), "A,B,...", not with [points, budget];
    }
}

impl Options {
    /// Parses the values that were given, by the names of their options.
    pub fn new(mut given: Vec<(String, Value)>) -> Result<Self, Failure> {
        // Currents and charges need the voltage, wherever it stands.
        given.sort_by_key(|(name, _)| name != "voltage");
        let mut options = Self::default();
        for (name, value) in &given {
            let known = DEFINITIONS.iter().find(|definition| definition.name == name);
            let definition = known.ok_or_else(|| message!("there is no option {name}"))?;
            let mut parser = Parser::new(definition.name, value, options.voltage);
            (definition.set)(&mut options, &mut parser)?;
            options.uses_voltage |= parser.uses_voltage;
            options.given.push(definition);
        }
        options.given.iter().try_for_each(|definition| options.refuse_beside(definition.name))?;
        Ok(options)
    }

    /// Refuses the options that do not go with `other`, which may be an input such as `cpu`.
    pub(crate) fn refuse_beside(&self, other: &'static str) -> Result<(), Failure> {
        let Some(given) = self.given.iter().find(|given| given.conflicts.contains(&other)) else {
            return Ok(());
        };
        Err(message!(option(given.name), " does not go with ", option(other), "; give one of them").into())
    }

    /// The joules of a budget that is given later, to a curve.
    pub fn energy_of(&self, value: &Value) -> Result<f64, Failure> {
        Parser::new("budget", value, self.voltage).electrical(energy_or_charge)
    }

    /// The seconds of a time that is given later, to a curve.
    pub fn time_of(&self, value: &Value) -> Result<f64, Failure> {
        Parser::new("time", value, self.voltage).quantity(duration)
    }

    /// One that is given twice counts once.
    pub fn governors(&self) -> impl Iterator<Item = &Governor> {
        let all = self.governor.as_deref().unwrap_or_default();
        all.iter().enumerate().filter(|&(index, it)| !all[..index].contains(it)).map(|(_, it)| it)
    }

    /// Does `work` on no more threads than were allowed.
    pub fn on_threads<T>(&self, work: impl FnOnce() -> T) -> T {
        match self.threads {
            Some(count) => joulepace::with_threads(count, work),
            None => work(),
        }
    }

    /// Whether each job has a table of its own.
    pub fn has_kinds(&self) -> bool {
        self.kind.as_deref().is_some_and(|column| !column.eq_ignore_ascii_case("none"))
    }

    pub fn for_price_file(&self) -> PriceOptions {
        let mut options = PriceOptions::default();
        (options.column, options.zone) = (self.price_column.clone(), self.price_zone.clone());
        (options.unit, options.dialect) = (self.price_unit.clone(), self.dialect());
        options
    }

    pub fn dialect(&self) -> Dialect {
        let mut dialect = Dialect::default();
        (dialect.decimal, dialect.date_order) = (self.decimal, self.date_order);
        (dialect.encoding, dialect.sheet) = (self.encoding.clone(), self.sheet.clone());
        dialect
    }

    pub fn for_power_file(&self) -> CpuOptions {
        let mut options = CpuOptions::default();
        (options.select, options.columns) =
            (self.select.clone(), self.cpu_column.clone().unwrap_or_default());
        (options.voltage, options.power_unit) = (self.voltage, self.power_unit);
        (options.format, options.dialect) = (self.cpu_format, self.dialect());
        options
    }
}
