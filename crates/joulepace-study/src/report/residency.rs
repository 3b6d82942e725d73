//! The time spent at each operating point, or in each range of speeds.

use joulepace::{Plan, State};
use serde_json::{Value, json};

use super::Chart;
use super::axis::Axis;
use super::speed::Survey;
use crate::answer::{PlanAnswer, Residency, Spell};
use crate::show;
use crate::study::Study;

/// More speeds than this are put in ranges.
const MOST_SPEEDS: usize = 16;
/// Of the settings of several kinds, this many are drawn.
const MOST_SETTINGS: usize = 32;
/// The most ranges; round edges make them fewer.
const MOST_RANGES: f64 = 12.0;
/// Speeds above this multiple of the mean are rare, and go into the last range.
const USUAL: f64 = 4.0;

#[derive(Clone, Copy, Default)]
struct Spent {
    seconds: f64,
    joules: f64,
}

impl Spent {
    fn add(&mut self, seconds: f64, watts: f64) {
        self.seconds += seconds;
        self.joules += seconds * watts;
    }
}

struct Tally {
    /// Given up once there are too many.
    speeds: Option<Vec<(f64, Spent)>>,
    ranges: Vec<Spent>,
    range_width: f64,
    /// The last range reaches up to this.
    highest: f64,
}

impl Tally {
    fn of(plan: &Plan<'_>, survey: &Survey) -> Self {
        let highest = survey.highest;
        let usual = highest.min(USUAL * survey.mean);
        let range_width = round_step(usual / MOST_RANGES);
        let count = ((usual / range_width).ceil() as usize).clamp(1, MOST_RANGES as usize + 1);
        let ranges = vec![Spent::default(); count];
        let mut tally = Self { speeds: Some(Vec::new()), ranges, range_width, highest };
        for stretch in plan.speeds().filter(|stretch| stretch.speed > 0.0) {
            tally.add(stretch.speed, stretch.end - stretch.start, stretch.power);
        }
        tally
    }

    fn add(&mut self, speed: f64, seconds: f64, watts: f64) {
        let range = ((speed / self.range_width).ceil() as usize).clamp(1, self.ranges.len()) - 1;
        self.ranges[range].add(seconds, watts);
        let Some(speeds) = &mut self.speeds else { return };
        // Speeds that only rounding tells apart are one.
        match speeds.iter_mut().find(|(known, _)| (known - speed).abs() <= 1e-9 * speed) {
            Some((_, spent)) => spent.add(seconds, watts),
            None => speeds.push((speed, Spent { seconds, joules: seconds * watts })),
        }
        if speeds.len() > MOST_SPEEDS {
            self.speeds = None;
        }
    }

    /// Labelled rows, slowest first.
    fn rows(self, study: &Study) -> Vec<(String, Spent)> {
        let mut rows = Vec::new();
        if let Some(mut speeds) = self.speeds {
            speeds.sort_by(|a, b| a.0.total_cmp(&b.0));
            rows.extend(speeds.into_iter().map(|(speed, spent)| (study.setting(0, speed), spent)));
        } else {
            let reach = |index| if index == self.ranges.len() { self.highest } else { 0.0 };
            let edge = |index: usize| study.speed((index as f64 * self.range_width).max(reach(index)));
            let ranges = self.ranges.iter().enumerate().skip_while(|(_, spent)| spent.seconds == 0.0);
            rows.extend(
                ranges.map(|(index, &spent)| (format!("{} to {}", edge(index), edge(index + 1)), spent)),
            );
        }
        rows
    }
}

/// The least of 1, 2 and 5 times a power of ten that is `step` or more.
fn round_step(step: f64) -> f64 {
    let decade = 10_f64.powf(step.log10().floor());
    decade * [1.0, 2.0, 5.0].into_iter().find(|factor| factor * decade >= step).unwrap_or(10.0)
}

/// The most used settings of several kinds.
fn of_kinds(study: &Study, residency: &Residency) -> Vec<(String, Spent)> {
    let mut spells: Vec<&Spell> = residency.running().collect();
    spells.sort_by(|a, b| b.seconds.total_cmp(&a.seconds));
    let label = |spell: &Spell| {
        format!("{}: {}", show::name(&study.kinds[spell.kind as usize].0), spell.label(study))
    };
    spells.into_iter().take(MOST_SETTINGS).rev().map(|spell| (label(spell), spell.into())).collect()
}

impl From<&Spell> for Spent {
    fn from(&Spell { seconds, joules, .. }: &Spell) -> Self {
        Self { seconds, joules }
    }
}

pub(super) fn chart(
    &PlanAnswer { study, plan }: &PlanAnswer<'_>,
    residency: &Residency,
    survey: &Survey,
) -> Chart {
    let tally = (study.kinds.len() == 1).then(|| Tally::of(plan, survey));
    let (title, rows_are) = match (tally.as_ref().map(|tally| &tally.speeds), study.processor.points()) {
        (Some(None), _) => ("Time in each range of speeds", "speed"),
        (_, []) => ("Time at each speed", "speed"),
        _ => ("Time at each operating point", "operating point"),
    };
    let resting = residency.0.iter().rev().filter(|spell| spell.state != State::Running);
    let mut rows: Vec<_> = resting.map(|spell| (spell.label(study), Spent::from(spell))).collect();
    if rows.is_empty() {
        rows.push(("idle".to_owned(), Spent::default()));
    }
    let resting = rows.len();
    rows.extend(tally.map_or_else(|| of_kinds(study, residency), |tally| tally.rows(study)));
    let total: f64 = residency.0.iter().map(|spell| spell.seconds).sum();
    let longest = rows.iter().map(|(_, spent)| spent.seconds).fold(0.0, f64::max);
    let share = |part: f64, whole: f64| show::percent(if whole > 0.0 { part / whole } else { 0.0 });
    let bar = |(index, (label, spent)): (usize, &(String, Spent))| {
        json!({
            "label": label,
            "value": spent.seconds,
            "text": share(spent.seconds, total),
            "tone": if index < resting { "muted" } else { "main" },
            "about": [
                show::duration(spent.seconds),
                format!("{}, {} of the energy", show::energy(spent.joules), share(spent.joules, plan.energy())),
            ],
        })
    };
    let summed = if study.processor.cores() > 1 { ", summed over the cores" } else { "" };
    Chart {
        id: "residency",
        drawing: "bars",
        title,
        caption: format!("Shares of the time for which energy is counted{summed}."),
        data: json!({
            "axis": Axis::duration("time", longest),
            "rowsAre": rows_are,
            "bars": rows.iter().enumerate().rev().map(bar).collect::<Value>(),
        }),
    }
}
