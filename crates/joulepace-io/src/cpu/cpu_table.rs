//! One processor of a power file, and the checks that every format's tables go through.

use std::ops::Range;

use joulepace::OperatingPoint;

use super::options::settable;
use crate::error::Message;

/// The clocks of chips that run Linux. A frequency outside is most likely in another unit.
pub(super) const LIKELY_HERTZ: Range<f64> = 1e7..1e10;

/// The unit of speed where a table gives the time of a run.
pub(super) const RUNS_A_SECOND: &str = "run/s";

/// One processor of a power file: a cluster of a phone, a host, a GPU under one workload.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CpuTable {
    /// What [`CpuOptions::select`](crate::CpuOptions::select) calls it.
    pub name: String,
    /// At least one point, slowest first, fit for [`joulepace::Processor::table`].
    pub points: Vec<OperatingPoint>,
    /// Watts while no job runs, if the file tells.
    pub idle_power: Option<f64>,
    /// The unit of speed for display, such as `Hz`, `iter/s`, `flop/s` or `epoch/s`, if it is known.
    pub speed_unit: Option<String>,
    /// The points that are the mean of several runs, and how far those differ.
    pub repeats: Vec<Repeats>,
    /// What the format lacks, what was assumed and what was left out. Notes on the whole file are
    /// with its first table.
    pub notes: Vec<String>,
    /// The `notes` as data, but for `idle_note`.
    #[doc(hidden)]
    pub note_parts: Vec<Message>,
    /// Those of `note_parts` that are on the whole file.
    #[doc(hidden)]
    pub file_notes: Vec<Message>,
    /// The note that asks for an idle power.
    #[doc(hidden)]
    pub idle_note: Option<Message>,
    /// Whether its power comes from currents.
    #[doc(hidden)]
    pub uses_voltage: bool,
    /// How many of a platform's compute hosts have this same table.
    #[doc(hidden)]
    pub nodes: Option<u64>,
    /// How many cores share the speed of a point, if it is a whole host's.
    #[doc(hidden)]
    pub host_cores: Option<u32>,
    /// The CPUs that it is known to describe, rising.
    #[doc(hidden)]
    pub cpus: Vec<u32>,
    #[doc(hidden)]
    pub numbering: Numbering,
    /// The name of its device and then any code names, in a format that holds several devices.
    #[doc(hidden)]
    pub device_names: Vec<String>,
    /// Whether its power is on a scale that is not watts.
    #[doc(hidden)]
    pub is_abstract: bool,
    /// While rows are read, the places of the points that are marked as extrapolated, rising.
    pub(super) extrapolated: Vec<usize>,
}

/// The runs that were averaged into one point. A spread is the most less the least, over the mean.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Repeats {
    /// The point, which has their mean time and their mean energy.
    pub point: OperatingPoint,
    /// How many they are.
    pub runs: usize,
    /// The spread of their times.
    pub time_spread: f64,
    /// The spread of their powers.
    pub power_spread: f64,
    /// The spread of their energies.
    pub energy_spread: f64,
}

/// What a table's CPU numbers say of a cluster.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Numbering {
    /// They are all of it.
    Whole,
    /// They are all of it, if Linux numbers the CPUs in the file's order.
    Presumed,
    /// It may have more.
    Sample,
}

impl CpuTable {
    pub(super) fn new(points: Vec<OperatingPoint>, speed_unit: Option<&str>) -> Self {
        Self {
            name: String::new(),
            points,
            idle_power: None,
            speed_unit: speed_unit.map(str::to_owned),
            repeats: Vec::new(),
            notes: Vec::new(),
            note_parts: Vec::new(),
            file_notes: Vec::new(),
            idle_note: None,
            uses_voltage: false,
            nodes: None,
            host_cores: None,
            cpus: Vec::new(),
            numbering: Numbering::Sample,
            device_names: Vec::new(),
            is_abstract: false,
            extrapolated: Vec::new(),
        }
    }

    /// A table from a kernel's pairs of hertz and watts: where only the clock is known, it is the speed.
    pub(super) fn of_chip(points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let point = |(hertz, watts)| OperatingPoint::new(hertz, watts).with_frequency(hertz);
        let mut table = Self::new(points.into_iter().map(point).collect(), Some("Hz"));
        if let Some(hertz) = table.points.iter().map(|it| it.speed).find(|it| !LIKELY_HERTZ.contains(it)) {
            table.note(format!("a clock of {} MHz is unlikely; check the file's unit", hertz / 1e6));
        }
        table
    }

    pub(super) fn note(&mut self, note: impl Into<Message>) {
        let note = note.into();
        self.notes.push(note.worded(|mention| mention.as_flag()));
        self.note_parts.push(note);
    }

    pub(super) fn note_on_file(&mut self, note: Message) {
        self.file_notes.push(note.clone());
        self.note(note);
    }

    pub(super) fn ask_for_idle_power(&mut self, cause: &str) {
        self.note(settable("idle_power", cause));
        self.idle_note = self.note_parts.pop();
    }

    /// Sorts the points, and holds every format to what [`joulepace::Processor::table`] takes.
    pub(super) fn checked(mut self) -> Result<Self, String> {
        self.points.sort_by(|a, b| a.speed.total_cmp(&b.speed).then(a.power.total_cmp(&b.power)));
        self.points.dedup();
        let (Some(&slowest), Some(&fastest)) = (self.points.first(), self.points.last()) else {
            return Err("it has no operating point with a speed above 0".into());
        };
        let is_power = |watts: f64| watts.is_finite() && watts >= 0.0;
        for &OperatingPoint { speed, power, .. } in &self.points {
            if !(speed.is_finite() && speed > 0.0 && is_power(power)) {
                return Err(format!(
                    "a point has speed {speed} and power {power} W; a speed must be above 0, and a power at least 0"
                ));
            }
        }
        if let Some(idle) = self.idle_power.filter(|&watts| !is_power(watts)) {
            return Err(format!("its idle power is {idle} W; it must be at least 0"));
        }
        let is_constant = self.points.iter().all(|point| point.power == slowest.power);
        if is_constant && slowest.power == 0.0 {
            return Err("its power is 0 at every speed; fill in measured figures".into());
        } else if is_constant && slowest.speed < fastest.speed {
            self.note(
                "power is the same at every speed, as if never measured, so slowing down saves nothing",
            );
        }
        let repeated = self.points.array_windows().find(|[a, b]| a.speed == b.speed && a.power != b.power);
        // Runs that wait for memory may well take the same time at two settings.
        let repeated = repeated.filter(|_| self.speed_unit.as_deref() != Some(RUNS_A_SECOND));
        if let Some(&[OperatingPoint { speed, .. }, _]) = repeated {
            self.note(format!("speed {speed} is listed with different powers; plans use the least for each"));
        }
        Ok(self)
    }
}
