//! The answer of `curve`.

use joulepace::message::option;
use joulepace::{Curve, CurvePoint, Objective, message};

use super::{
    IN_RELEASE_ORDER, Instant, cell, cost_unit, footing, objective_key, objective_words, price_source,
    to_json,
};
use crate::failure::Failure;
use crate::show::{self, Align, TextTable, counted};
use crate::study::Study;

/// The summary lists breakpoints if there are no more than this.
const LISTED_BREAKPOINTS: usize = 6;

/// A heading, and a point's value under it.
type PointColumn<'c> = (&'static str, Box<dyn Fn(&CurvePoint) -> Option<f64> + 'c>);

pub struct CurveAnswer<'c> {
    pub study: &'c Study,
    pub objective: Objective,
    pub points: Vec<CurvePoint>,
    pub breakpoints: Vec<CurvePoint>,
}

impl<'c> CurveAnswer<'c> {
    /// How many points fit a screen.
    pub const POINTS_FOR_PEOPLE: usize = 12;
    /// How many points draw a smooth line.
    pub const POINTS: usize = 50;

    pub fn new(study: &'c Study, curve: &Curve<'_>, points: Vec<CurvePoint>) -> Self {
        Self { study, objective: curve.objective(), points, breakpoints: curve.breakpoints() }
    }

    /// The points that the options ask for, or else `count` across the useful range.
    pub fn chosen(study: &'c Study, curve: &Curve<'_>, count: usize) -> Result<Self, Failure> {
        let points = match &study.options.budgets {
            None => curve.points(study.options.points.unwrap_or(count)),
            Some(budgets) => budgets.iter().map(|&joules| curve.at_budget(joules)).collect(),
        };
        Ok(Self::new(study, curve, points.map_err(|error| study.failure(error))?))
    }

    pub fn is_optimal(&self) -> bool {
        self.points.iter().all(|point| point.lower_bound.is_none())
    }

    /// The columns of a table of `points`.
    pub fn columns(study: &'c Study, objective: Objective, points: &[CurvePoint]) -> Vec<PointColumn<'c>> {
        let has_bounds =
            study.processor.cores() > 1 || points.iter().any(|point| point.lower_bound.is_some());
        let all: [(bool, PointColumn<'c>); 6] = [
            (true, ("energy", Box::new(|point| Some(point.energy)))),
            (true, (objective_key(objective), Box::new(|point| Some(point.time)))),
            (true, ("seconds_per_joule", Box::new(|point| point.seconds_per_joule))),
            (has_bounds, ("lower_bound", Box::new(|point| point.lower_bound))),
            (study.tariff.is_some(), ("cost", Box::new(|point| point.cost))),
            (study.options.battery.is_some(), ("battery_life", Box::new(battery_life(study, objective)))),
        ];
        all.into_iter().filter_map(|(is_shown, column)| is_shown.then_some(column)).collect()
    }

    pub fn json(&self) -> String {
        let Self { study, objective, .. } = *self;
        let time_as = |key, point: &CurvePoint| (key == objective).then_some(point.time);
        let life = battery_life(study, objective);
        let point = |point: &CurvePoint| {
            object! {
                energy: point.energy,
                makespan ? time_as(Objective::Makespan, point),
                max_latency ? time_as(Objective::MaxLatency, point),
                mean_latency ? time_as(Objective::MeanLatency, point),
                finish ? time_as(Objective::Makespan, point).map(|time| Instant(&study.clock, study.start() + time)),
                seconds_per_joule: point.seconds_per_joule,
                lower_bound ? point.lower_bound,
                cost ? point.cost,
                battery_life ? life(point),
            }
        };
        let all = |points: &[CurvePoint]| points.iter().map(point).collect::<Vec<_>>();
        to_json(&object! {
            jobs: study.jobs.len(),
            skipped: study.skipped,
            optimal: self.is_optimal(),
            cost_unit ? cost_unit(study),
            price ? price_source(study),
            points: all(&self.points),
            breakpoints ? (objective == Objective::Makespan).then(|| all(&self.breakpoints)),
        })
    }

    pub fn csv(&self) -> String {
        let columns = Self::columns(self.study, self.objective, &self.points);
        let line = |cells: Vec<String>| cells.join(",") + "\n";
        let row = |point| line(columns.iter().map(|(_, value)| cell(value(point))).collect());
        let headings = line(columns.iter().map(|&(name, _)| name.to_owned()).collect());
        headings + &self.points.iter().map(row).collect::<String>()
    }

    /// The answer in a sentence.
    pub fn headline(&self) -> String {
        let (jobs, objective) = (self.study.subject(), objective_words(self.objective));
        if let (Some(tariff), [Some(patient), Some(hasty)]) = (&self.study.tariff, self.ends()) {
            let [least, most] = [patient, hasty].map(|point| point.cost.unwrap_or_default());
            let [long, short] = [patient.time, hasty.time].map(show::duration);
            let (saved, most) = (tariff.saved(least, most), tariff.amount(most));
            return format!(
                "For {jobs}, a latency limit of {long} in place of {short} saves {saved} of {most}."
            );
        }
        let shown = |point: &CurvePoint| {
            format!("{} with {}", show::duration(point.time), show::energy(point.energy))
        };
        match self.ends().map(|end| end.map(shown).unwrap_or_default()) {
            [least, most] if least != most => {
                format!("The {objective} of {jobs} goes from {least} to {most}.")
            }
            [only, _] => format!("The {objective} of {jobs} is {only}."),
        }
    }

    /// The cheapest point and the fastest.
    pub(crate) fn ends(&self) -> [Option<&CurvePoint>; 2] {
        let rank = |point: &CurvePoint| point.cost.map_or(point.energy, |_| -point.time);
        let by_energy = |a: &&CurvePoint, b: &&CurvePoint| rank(a).total_cmp(&rank(b));
        [self.points.iter().min_by(by_energy), self.points.iter().max_by(by_energy)]
    }

    pub fn summary(&self) -> String {
        let mut summary = format!("{}\n\n{}", self.headline(), self.table(&self.points));
        let breakpoints = counted(self.breakpoints.len(), "breakpoint");
        summary += &match self.breakpoints.len() {
            0 => String::new(),
            1..=LISTED_BREAKPOINTS => format!("\n{breakpoints}:\n\n{}", self.table(&self.breakpoints)),
            _ => format!("\n{breakpoints}; {} lists them.\n", self.study.wording.breakpoints),
        };
        if self.objective == Objective::MeanLatency && !self.is_optimal() {
            summary += &format!("\nEach point is {IN_RELEASE_ORDER}.\n");
        }
        let mut footing = footing(self.study);
        if self.study.options.battery.is_some()
            && self.points.iter().all(|it| battery_life(self.study, self.objective)(it).is_none())
        {
            let remedy = message!(
                "The battery's life needs one time for all points; give ",
                option("duration"),
                ".\n"
            );
            footing += &self.study.wording.text(&remedy);
        }
        summary + if footing.is_empty() { "" } else { "\n" } + &footing
    }

    fn table(&self, points: &[CurvePoint]) -> TextTable {
        let (tariff, life) = (self.study.tariff.as_ref(), battery_life(self.study, self.objective));
        let mut table = TextTable::new(&[
            (tariff.map_or("", |tariff| tariff.noun()), Align::Right),
            ("battery", Align::Right),
            ("energy", Align::Right),
            (&objective_words(self.objective), Align::Right),
            ("lower bound", Align::Right),
            ("one more joule buys", Align::Right),
        ]);
        for point in points {
            let bought = |seconds| if seconds > 0.0 { show::duration(seconds) } else { "nothing".to_owned() };
            table.push([
                tariff.zip(point.cost).map(|(tariff, cost)| tariff.amount(cost)).unwrap_or_default(),
                life(point).map(show::life).unwrap_or_default(),
                show::energy(point.energy),
                show::duration(point.time),
                point.lower_bound.map(show::duration).unwrap_or_default(),
                point.seconds_per_joule.map(bought).unwrap_or_default(),
            ]);
        }
        table
    }
}

/// Gives a point's battery life, if there is a battery and it is known how long the point's energy is for.
fn battery_life(study: &Study, objective: Objective) -> impl Fn(&CurvePoint) -> Option<f64> {
    let fixed = study.time_on_battery();
    move |point| {
        study.battery_life(point.energy, fixed.or((objective == Objective::Makespan).then_some(point.time))?)
    }
}
