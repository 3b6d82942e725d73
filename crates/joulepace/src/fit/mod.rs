//! Predicts a workload's time and power at every frequency from a few measured runs.
//!
//! A run's time has a part that the clock shortens and a part that it does not, such as waiting for
//! memory: time = a / f + b. Its power has the shape of the machine's own curve, which voltage
//! decides, shifted and stretched by how busy the workload keeps the chip. Each has two unknowns, so
//! each pair of neighbouring runs settles both for the frequencies between them.
//!
//! Invariant: a measured point is kept as it is, and a time or power between two runs lies between theirs.

mod grid;
mod machine;
mod predict;

use std::collections::HashMap;

use self::grid::{Frequencies, Sample};
use self::machine::MachineCurve;
use self::predict::Predictor;
use crate::error::{Error, Result};
use crate::message;
use crate::message::{Message, option};
use crate::model::OperatingPoint;

/// As many rows as a power file may have.
const MAX_FITTED_POINTS: usize = 1_000_000;
/// How many workloads lend their shape, where no curve is given. More would change it little.
const MAX_GUIDES: usize = 16;
/// How many workloads a refusal explains before it only counts.
const MAX_FAULTS_TOLD: usize = 8;

/// One run of a workload at one frequency.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Measurement {
    /// The workload's name.
    pub workload: String,
    /// The clock that was set, in hertz.
    pub frequency: f64,
    /// How long the run took, in seconds.
    pub time: f64,
    /// Its mean power, in watts: its energy over its time.
    pub power: f64,
}

impl Measurement {
    /// A run at `frequency` hertz that took `time` seconds at a mean of `power` watts.
    pub fn new(workload: impl Into<String>, frequency: f64, time: f64, power: f64) -> Self {
        Self { workload: workload.into(), frequency, time, power }
    }
}

/// One workload at every frequency.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FittedTable {
    /// The workload's name.
    pub name: String,
    /// The share of a run's time at the top frequency that no clock shortens, from 0 to 1.
    pub stall_share: f64,
    /// By rising frequency.
    pub points: Vec<FittedPoint>,
    /// The error in energy when each run is predicted from the others, as a share: the median and
    /// the worst. The lowest and highest frequency are never left out, so it takes three.
    pub leave_one_out: Option<(f64, f64)>,
    /// Whether the shape of its power is generic, for want of a curve or of other workloads' sweeps.
    pub has_generic_shape: bool,
    /// The frequency from which the machine's power rises no more, as under a power cap.
    pub capped_from: Option<f64>,
    /// Whether the workload draws as much as that cap, and so is taken to gain no speed above it.
    pub is_throttled: bool,
}

impl FittedTable {
    /// The points for [`Processor::table`](crate::Processor::table). Work is then counted in runs.
    pub fn operating_points(&self) -> Vec<OperatingPoint> {
        self.points
            .iter()
            .map(|it| OperatingPoint::new(it.speed, it.power).with_frequency(it.frequency))
            .collect()
    }
}

/// A workload at one frequency.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FittedPoint {
    /// In hertz.
    pub frequency: f64,
    /// Runs a second.
    pub speed: f64,
    /// In watts.
    pub power: f64,
    /// Whether it is a run, or the mean of several, and no prediction.
    pub measured: bool,
    /// Whether it lies below or above all runs, where a prediction is far less sure.
    pub extrapolated: bool,
}

/// Predicts each workload of `runs` at every frequency of `machine`, or else of `runs`.
///
/// `machine` holds tables of the machine's power by frequency, under any load; their mean gives the
/// shape of power. A point with no frequency has its speed taken for one. With no table, the shape
/// is that of the other workloads with three frequencies or more, or else a generic one.
/// Repeated runs are averaged. The tables are in the order of their first runs.
///
/// ```
/// use joulepace::{Measurement, OperatingPoint, fit};
///
/// let runs = [Measurement::new("chat", 1e9, 7.0, 50.0), Measurement::new("chat", 3e9, 3.0, 130.0)];
/// let curve = [(1e9, 100.0), (2e9, 150.0), (3e9, 300.0)].map(OperatingPoint::from);
///
/// let chat = &fit(&runs, &[&curve])?[0];
/// let middle = chat.points[1];
/// assert!((1.0 / middle.speed - 4.0).abs() < 1e-9 && (middle.power - 70.0).abs() < 1e-9);
/// assert!((chat.stall_share - 1.0 / 3.0).abs() < 1e-9);
/// # Ok::<(), joulepace::Error>(())
/// ```
///
/// # Errors
///
/// A figure is not above 0; a workload has one frequency, or its time grows with frequency by over
/// 10%; the machine's frequencies are not those of the runs; or there would be over a million points.
pub fn fit(runs: &[Measurement], machine: &[&[OperatingPoint]]) -> Result<Vec<FittedTable>> {
    let workloads = by_workload(runs)?;
    let machine = machine.iter().map(|table| as_samples(table)).collect::<Result<Vec<_>>>()?;
    let everything = || machine.iter().chain(workloads.iter().map(|(_, samples)| samples));
    let grid = Frequencies::new(everything().flatten());
    if grid.len().saturating_mul(workloads.len().max(machine.len())) > MAX_FITTED_POINTS {
        let (count, tables) = (grid.len(), workloads.len().max(machine.len()));
        return Err(Error::invalid(format!(
            "{tables} tables of {count} frequencies are over the limit of {MAX_FITTED_POINTS} points; \
             give each run the frequency that was set, not a reading of it, or fit fewer at once"
        )));
    }
    let workloads: Vec<_> = workloads.into_iter().map(|(name, it)| (name, grid.averaged(it))).collect();
    let machine: Vec<_> = machine.into_iter().map(|table| grid.averaged(table)).collect();
    if machine.iter().any(|table| table.len() < 2) {
        let remedy = "give its power at each frequency, or leave it out";
        return Err(Error::invalid(message!(
            "a table of ",
            option("cpu"),
            " has under two frequencies; {remedy}"
        )));
    }
    check(&workloads, &machine)?;

    let given = (!machine.is_empty()).then(|| MachineCurve::new(&grid, machine.iter().map(Vec::as_slice)));
    let offered = Frequencies::new(machine.iter().flatten());
    let mut sweeps: Vec<_> = workloads.iter().filter(|(_, samples)| samples.len() > 2).collect();
    sweeps.sort_by_key(|(_, samples)| std::cmp::Reverse(samples.len()));
    let table = |(name, samples): &(&str, Vec<Sample>)| match &given {
        Some(curve) => fitted(name, samples, curve, &offered.with(samples)),
        None => {
            // Its own runs stay out of the curve, or leaving one of them out would prove nothing.
            let others = sweeps.iter().filter(|(other, _)| other != name).take(MAX_GUIDES);
            fitted(name, samples, &MachineCurve::new(&grid, others.map(|(_, it)| it.as_slice())), &grid)
        }
    };
    workloads.iter().map(table).collect()
}

fn by_workload(runs: &[Measurement]) -> Result<Vec<(&str, Vec<Sample>)>> {
    if runs.is_empty() {
        return Err(Error::invalid("there are no runs; give each workload's at two frequencies or more"));
    }
    let (mut workloads, mut places) = (Vec::new(), HashMap::new());
    for (index, &Measurement { ref workload, frequency, time, power }) in runs.iter().enumerate() {
        if ![frequency, time, power].iter().all(|&it| it > 0.0 && it.is_finite()) {
            return Err(Error::invalid(format!(
                "the run at index {index}, of workload {workload:?}, has frequency {frequency}, time {time} \
                 and power {power}; each must be a finite number above 0"
            )));
        }
        let place = *places.entry(workload).or_insert_with(|| {
            workloads.push((workload.as_str(), Vec::new()));
            workloads.len() - 1
        });
        workloads[place].1.push(Sample { frequency, time, power });
    }
    Ok(workloads)
}

fn as_samples(table: &[OperatingPoint]) -> Result<Vec<Sample>> {
    let sample = |point: &OperatingPoint| match (point.frequency.unwrap_or(point.speed), point.power) {
        (frequency @ f64::MIN_POSITIVE..f64::INFINITY, power @ 0.0..f64::INFINITY) => {
            Ok(Sample { frequency, time: 1.0, power })
        }
        (frequency, power) => Err(Error::invalid(message!(
            "a point of ",
            option("cpu"),
            " has frequency {frequency} and power {power}; frequency must be above 0 and power at least 0"
        ))),
    };
    table.iter().map(sample).collect()
}

/// Refuses the runs if any workload cannot be fitted, and tells of all such at once.
fn check(workloads: &[(&str, Vec<Sample>)], machine: &[Vec<Sample>]) -> Result<()> {
    let mut faults = workloads.iter().filter_map(|(name, samples)| fault(name, samples, machine));
    let told: Vec<Message> = faults.by_ref().take(MAX_FAULTS_TOLD).collect();
    let (untold, total) = (faults.count(), workloads.len());
    let bad = told.len() + untold;
    let Some(text) = told.into_iter().reduce(|text, next| message!(text, ". Also, ", next)) else {
        return Ok(());
    };
    let more = if untold > 0 { format!(". Nor can {untold} more") } else { String::new() };
    let whose = if bad == 1 { "its" } else { "their" };
    let remedy = match total - bad {
        0 => String::new(),
        good => format!(". Without {whose} runs, {good} of the {total} workloads can be fitted"),
    };
    Err(Error::invalid(message!(text, "{more}{remedy}")))
}

fn fault(name: &str, samples: &[Sample], machine: &[Vec<Sample>]) -> Option<Message> {
    /// Runs that wait only for memory take the same time at any clock, give or take this much.
    const NOISE: f64 = 0.1;

    let ends = |samples: &[Sample]| (samples[0], samples[samples.len() - 1]);
    let (low, high) = ends(samples);
    let (from, to) = (megahertz(low.frequency), megahertz(high.frequency));
    let is_apart =
        |(first, last): &(Sample, Sample)| last.frequency < low.frequency || high.frequency < first.frequency;
    let cause = if samples.len() < 2 {
        message!("it was run at one frequency only, {from}; add a run at another, best the lowest or highest")
    } else if predict::growth(samples) > NOISE {
        let (slow, fast) = (low.time as f32, high.time as f32);
        message!(
            "its time grows with frequency, by more than 10% of noise ({slow} s at {from}, {fast} s at {to}); \
             check that the runs did the same work and that the figures are times, not rates"
        )
    } else if let Some((first, last)) = machine.iter().map(|table| ends(table)).find(is_apart) {
        let (first, last) = (megahertz(first.frequency), megahertz(last.frequency));
        let remedy = "check the units, and that it is the same machine";
        message!(
            "it was run from {from} to {to}, but ",
            option("cpu"),
            " goes from {first} to {last}; {remedy}"
        )
    } else {
        return None;
    };
    Some(message!("workload {name:?} cannot be fitted: ", cause))
}

fn megahertz(hertz: f64) -> String {
    if hertz < 1e6 { format!("{hertz} Hz") } else { format!("{} MHz", hertz / 1e6) }
}

fn fitted(name: &str, samples: &[Sample], curve: &MachineCurve, wanted: &Frequencies) -> Result<FittedTable> {
    let predictor = Predictor::new(samples, curve);
    let range = samples[0].frequency..=samples[samples.len() - 1].frequency;
    let point = |&frequency: &f64| {
        let Sample { time, power, .. } = predictor.at(frequency);
        let measured = samples.binary_search_by(|it| it.frequency.total_cmp(&frequency)).is_ok();
        FittedPoint {
            frequency,
            speed: 1.0 / time,
            power,
            measured,
            extrapolated: !range.contains(&frequency),
        }
    };
    let table = FittedTable {
        name: name.to_owned(),
        stall_share: predictor.stall_share(wanted[wanted.len() - 1]),
        points: wanted.iter().map(point).collect(),
        leave_one_out: predictor.leave_one_out(),
        has_generic_shape: curve.is_generic,
        capped_from: curve.capped_from,
        is_throttled: predictor.is_throttled(),
    };
    let (median, worst) = table.leave_one_out.unwrap_or_default();
    let is_sound = table
        .points
        .iter()
        .all(|it| [it.speed, it.power, it.power / it.speed].iter().all(|it| it.is_normal()));
    if is_sound && (table.stall_share + median + worst).is_finite() {
        return Ok(table);
    }
    Err(Error::invalid(format!(
        "workload {name:?} cannot be fitted: its figures are too large or too small; check their units"
    )))
}
