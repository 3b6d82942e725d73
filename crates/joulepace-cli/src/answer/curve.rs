//! The answer of `curve`.

use std::fmt::Write;

use joulepace::{Curve, CurvePoint, Objective};
use serde::Serialize;
use serde::ser::{SerializeMap, Serializer};

use super::{Instant, cell, objective_key, objective_words, to_json};
use crate::show::{self, Align, Table, counted};
use crate::study::Study;

/// The summary lists breakpoints if there are no more than this.
const LISTED_BREAKPOINTS: usize = 6;

pub struct CurveAnswer<'c> {
    pub study: &'c Study,
    pub objective: Objective,
    pub points: Vec<CurvePoint>,
    pub breakpoints: Vec<CurvePoint>,
}

#[derive(Serialize)]
struct Json<'j> {
    jobs: usize,
    skipped: usize,
    optimal: bool,
    points: Vec<JsonPoint<'j>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    breakpoints: Option<Vec<JsonPoint<'j>>>,
}

/// The key of a point's time depends on the objective.
struct JsonPoint<'j>(&'j CurveAnswer<'j>, &'j CurvePoint);

impl Serialize for JsonPoint<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(CurveAnswer { study, objective, .. }, point) = self;
        let mut object = serializer.serialize_map(None)?;
        object.serialize_entry("energy", &point.energy)?;
        object.serialize_entry(objective_key(*objective), &point.time)?;
        if *objective == Objective::Makespan {
            object.serialize_entry("finish", &Instant(&study.clock, study.start() + point.time))?;
        }
        object.serialize_entry("seconds_per_joule", &point.seconds_per_joule)?;
        if let Some(bound) = point.lower_bound {
            object.serialize_entry("lower_bound", &bound)?;
        }
        object.end()
    }
}

impl<'c> CurveAnswer<'c> {
    /// How many points fit a screen.
    pub const POINTS_FOR_PEOPLE: usize = 12;
    /// How many points draw a smooth line.
    pub const POINTS: usize = 50;

    pub fn new(study: &'c Study, curve: &Curve<'_>, points: Vec<CurvePoint>) -> Self {
        Self { study, objective: curve.objective(), points, breakpoints: curve.breakpoints() }
    }

    pub fn is_optimal(&self) -> bool {
        self.points.iter().all(|point| point.lower_bound.is_none())
    }

    pub fn json(&self) -> String {
        let breakpoints = self.breakpoints.iter().map(|point| JsonPoint(self, point));
        to_json(&Json {
            jobs: self.study.jobs.len(),
            skipped: self.study.skipped,
            optimal: self.is_optimal(),
            points: self.points.iter().map(|point| JsonPoint(self, point)).collect(),
            breakpoints: (self.objective == Objective::Makespan).then(|| breakpoints.collect()),
        })
    }

    pub fn csv(&self) -> String {
        let has_bounds = self.study.processor.cores() > 1;
        let last_heading = if has_bounds { ",lower_bound" } else { "" };
        let mut csv = format!("energy,{},seconds_per_joule{last_heading}\n", objective_key(self.objective));
        for point in &self.points {
            let bound = if has_bounds { format!(",{}", cell(point.lower_bound)) } else { String::new() };
            let _ = writeln!(
                csv,
                "{},{},{}{bound}",
                cell(point.energy),
                cell(point.time),
                cell(point.seconds_per_joule)
            );
        }
        csv
    }

    /// The answer in a sentence.
    pub fn headline(&self) -> String {
        let (jobs, objective) = (counted(self.study.jobs.len(), "job"), objective_words(self.objective));
        let by_energy = |a: &&CurvePoint, b: &&CurvePoint| a.energy.total_cmp(&b.energy);
        let shown = |point: &CurvePoint| {
            format!("{} with {}", show::duration(point.time), show::energy(point.energy))
        };
        match (
            self.points.iter().min_by(by_energy).map(shown),
            self.points.iter().max_by(by_energy).map(shown),
        ) {
            (Some(least), Some(most)) if least != most => {
                format!("The {objective} of {jobs} goes from {least} to {most}.")
            }
            (only, _) => format!("The {objective} of {jobs} is {}.", only.unwrap_or_default()),
        }
    }

    pub fn summary(&self) -> String {
        let mut summary = format!("{}\n\n{}", self.headline(), self.table(&self.points));
        let breakpoints = counted(self.breakpoints.len(), "breakpoint");
        let _ = match self.breakpoints.len() {
            0 => Ok(()),
            1..=LISTED_BREAKPOINTS => {
                write!(summary, "\n{breakpoints}:\n\n{}", self.table(&self.breakpoints))
            }
            _ => write!(summary, "\n{breakpoints}; --json lists them.\n"),
        };
        if self.objective == Objective::MeanLatency {
            summary += "\nJobs run in release order, which is the best of all orders only for equal work.\n";
        }
        summary
    }

    fn table(&self, points: &[CurvePoint]) -> Table {
        let mut table = Table::new(&[
            ("energy", Align::Right),
            (&objective_words(self.objective), Align::Right),
            ("lower bound", Align::Right),
            ("one more joule buys", Align::Right),
        ]);
        for point in points {
            let bought = |seconds| if seconds > 0.0 { show::duration(seconds) } else { "nothing".to_owned() };
            table.push([
                show::energy(point.energy),
                show::duration(point.time),
                point.lower_bound.map(show::duration).unwrap_or_default(),
                point.seconds_per_joule.map(bought).unwrap_or_default(),
            ]);
        }
        table
    }
}
