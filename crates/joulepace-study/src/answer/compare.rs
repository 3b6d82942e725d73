//! The answer of `compare`.

use std::fmt::Write;

use joulepace::message::Message;
use joulepace::{Comparison, Policy, Verdict, ViolationKind};
use serde::Serialize;

use super::plan::single_name;
use super::{NEXT_TO_NOTHING, PlanAnswer, cell, cost_unit, footing, price_source, saving, to_json};
use crate::failure::Failure;
use crate::lateness::Lateness;
use crate::show::{self, Align, TextTable, counted};
use crate::study::Study;
use crate::tariff::Tariff;

/// The name of the row for the user's own schedule.
const AGAINST: &str = "against";

pub struct CompareAnswer<'c> {
    pub study: &'c Study,
    pub comparison: &'c Comparison<'static>,
    pub governors: Option<&'c GovernorRows>,
    /// The replay of the user's own schedule.
    pub against: Option<&'c Verdict>,
}

/// How the governors of a study's options fared.
#[derive(Default)]
pub struct GovernorRows {
    rows: Vec<PolicyRow>,
    left_out: Vec<(String, Message)>,
}

impl GovernorRows {
    pub fn new(study: &Study, comparison: &Comparison<'_>) -> Self {
        let mut all = Self::default();
        for governor in study.options.governors() {
            let name = governor.to_string();
            match comparison.governed(governor).and_then(|schedule| comparison.against(&schedule, 0.0)) {
                Ok(verdict) => all.rows.push(PolicyRow::new(study, &name, &verdict, None)),
                Err(error) => all.left_out.push((name, Failure::from(error).message)),
            }
        }
        all
    }
}

#[derive(Clone, Serialize)]
pub struct PolicyRow {
    pub name: String,
    pub energy: f64,
    pub makespan: f64,
    pub max_latency: f64,
    pub mean_latency: f64,
    pub missed: usize,
    pub switches: usize,
    /// The one speed of a policy that has only one.
    pub speed: Option<f64>,
    /// Broken rules other than lateness, which only the user's schedule can have.
    pub violations: usize,
    /// Seconds past the deadline, over the jobs that are late.
    pub max_lateness: f64,
    pub median_lateness: f64,
    pub p50_latency: f64,
    pub p95_latency: f64,
    pub p99_latency: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wakings: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub battery_life: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cost: Option<f64>,
}

impl PolicyRow {
    fn new(study: &Study, name: &str, verdict: &Verdict, speed: Option<f64>) -> Self {
        let &Verdict { energy, makespan, max_latency, mean_latency, missed, switches, cost, .. } = verdict;
        let [p50_latency, p95_latency, p99_latency] = verdict.latency_percentiles;
        let violations =
            verdict.violations.iter().filter(|violation| violation.kind != ViolationKind::Late).count();
        let Lateness { max: max_lateness, median: median_lateness } = Lateness::of([verdict]);
        Self {
            name: name.to_owned(),
            energy,
            makespan,
            max_latency,
            mean_latency,
            missed,
            switches,
            speed,
            violations,
            max_lateness,
            median_lateness,
            p50_latency,
            p95_latency,
            p99_latency,
            wakings: study.sleeps().then_some(verdict.wakings),
            battery_life: study.battery_life(energy, study.time_on_battery().unwrap_or(0.0).max(makespan)),
            cost,
        }
    }

    fn meets_the_limits(&self) -> bool {
        self.missed == 0 && self.violations == 0
    }

    /// Its figures for people, with their headings. A figure that it does not have is empty.
    pub(crate) fn cells(&self, study: &Study, optimum: &Self) -> Vec<(&'static str, String)> {
        let (tariff, late_by) =
            (study.tariff.as_ref(), Lateness { max: self.max_lateness, median: self.median_lateness });
        let (own, least) = (self.cost.unwrap_or(self.energy), optimum.cost.unwrap_or(optimum.energy));
        let above = match tariff {
            _ if self.name == optimum.name => String::new(),
            Some(tariff) if least <= 0.0 => tariff.amount(own - least),
            _ => show::percent(-saving(own, least) + 0.0),
        };
        let cost = tariff.map(|tariff| (tariff.noun(), tariff.amount(own)));
        let mut cells = Vec::from_iter([("policy", self.label().to_owned())].into_iter().chain(cost));
        cells.push(("energy", show::energy(self.energy)));
        cells.insert(2, ("above optimal", above));
        cells.extend([
            ("battery", self.battery_life.map(show::life).unwrap_or_default()),
            ("makespan", show::duration(self.makespan)),
            ("mean latency", show::duration(self.mean_latency)),
            ("p50", show::duration(self.p50_latency)),
            ("p95", show::duration(self.p95_latency)),
            ("p99", show::duration(self.p99_latency)),
            ("max latency", show::duration(self.max_latency)),
            ("missed", show::count(self.missed)),
            ("late by", late_by.to_string()),
            ("switches", show::count(self.switches)),
            ("wakings", self.wakings.map(show::count).unwrap_or_default()),
        ]);
        cells
    }

    pub(crate) fn label(&self) -> &str {
        if self.name == AGAINST { "your schedule" } else { &self.name }
    }

    fn in_words(&self) -> &str {
        match &self.name {
            name if name == Policy::Race.name() => "racing",
            name if name == Policy::Constant.name() => "the best constant speed",
            _ => self.label(),
        }
    }
}

impl CompareAnswer<'_> {
    /// The optimum comes first.
    pub fn rows(&self) -> Vec<PolicyRow> {
        let policies = self.comparison.policies().iter();
        let policies = policies.map(|outcome| {
            PolicyRow::new(self.study, outcome.policy.name(), &outcome.verdict, outcome.speed)
        });
        let yours = self.against.map(|verdict| PolicyRow::new(self.study, AGAINST, verdict, None));
        policies.chain(self.governor_rows().iter().cloned()).chain(yours).collect()
    }

    fn governor_rows(&self) -> &[PolicyRow] {
        self.governors.map_or(&[], |governors| &governors.rows)
    }

    /// Each policy that cannot apply, and why.
    pub fn left_out(&self) -> impl Iterator<Item = (&str, String)> {
        let policies = self.comparison.left_out().iter().map(|row| (row.policy.name(), &row.parts));
        let governors = self.governors.iter().flat_map(|governors| &governors.left_out);
        let all = policies.chain(governors.map(|(name, reason)| (name.as_str(), reason)));
        all.map(|(name, reason)| (name, self.study.wording.text(reason)))
    }

    pub fn json(&self) -> String {
        to_json(&object! {
            jobs: self.study.jobs.len(),
            skipped: self.study.skipped,
            optimal: self.comparison.plan().is_optimal(),
            cost_unit ? cost_unit(self.study),
            price ? price_source(self.study),
            policies: self.rows(),
            left_out: self.left_out().map(|(name, reason)| object! { name: name, reason: reason }).collect::<Vec<_>>(),
            conclusion: self.conclusion(),
        })
    }

    pub fn csv(&self) -> String {
        let study = self.study;
        let cells = |row: &PolicyRow| {
            // A governor's tunables have commas between them, and never a quote.
            let name = if row.name.contains(',') { format!("\"{}\"", row.name) } else { row.name.clone() };
            let mut cells = vec![
                ("name", name),
                ("energy", cell(row.energy)),
                ("makespan", cell(row.makespan)),
                ("max_latency", cell(row.max_latency)),
                ("mean_latency", cell(row.mean_latency)),
                ("missed", row.missed.to_string()),
                ("switches", row.switches.to_string()),
                ("speed", cell(row.speed)),
                ("violations", row.violations.to_string()),
                ("max_lateness", cell(row.max_lateness)),
                ("median_lateness", cell(row.median_lateness)),
                ("p50_latency", cell(row.p50_latency)),
                ("p95_latency", cell(row.p95_latency)),
                ("p99_latency", cell(row.p99_latency)),
            ];
            cells.extend(row.wakings.map(|wakings| ("wakings", wakings.to_string())));
            cells.extend(study.options.battery.map(|_| ("battery_life", cell(row.battery_life))));
            cells.extend(row.cost.map(|cost| ("cost", cell(cost))));
            cells.into_iter().unzip()
        };
        let rows: Vec<(Vec<&str>, Vec<String>)> = self.rows().iter().map(cells).collect();
        rows.iter().fold(rows[0].0.join(",") + "\n", |csv, (_, cells)| csv + &cells.join(",") + "\n")
    }

    /// What the optimum is worth, in words.
    pub fn conclusion(&self) -> String {
        let rows = self.rows();
        let mut conclusion = match &self.study.tariff {
            Some(tariff) => on_cost(tariff, &rows),
            None => self.on_energy(&rows),
        };
        let is_cheaper =
            |row: &&PolicyRow| row.meets_the_limits() && saving(row.energy, rows[0].energy) > 0.0;
        for row in rows.iter().filter(is_cheaper).filter(|_| !self.comparison.plan().is_optimal()) {
            let share = show::percent(saving(row.energy, rows[0].energy));
            let _ = write!(conclusion, " The plan is not the optimum: {} uses {share} less.", row.in_words());
        }
        for row in self.governor_rows().iter().filter(|row| !row.meets_the_limits()) {
            let (missed, worst) = (counted(row.missed, "deadline"), show::duration(row.max_lateness));
            let _ = write!(conclusion, " {} misses {missed}, by up to {worst}.", row.name);
        }
        if let Some(yours) = rows.iter().find(|row| row.name == AGAINST && !row.meets_the_limits()) {
            let fault = match yours.violations {
                0 => format!("misses {}", counted(yours.missed, "deadline")),
                count => format!("has {} (see `check`)", counted(count, "violation")),
            };
            conclusion += &format!(" Your schedule {fault}, so its energy does not compare.");
        }
        conclusion
    }

    fn on_energy(&self, rows: &[PolicyRow]) -> String {
        let (optimum, others) = (rows[0].energy, &rows[1..]);
        let subject = if self.comparison.plan().is_optimal() { "the optimum" } else { "the best plan found" };
        let share = |row: &PolicyRow| saving(optimum, row.energy);
        let over = |row: &PolicyRow| match share(row) {
            ..=0.0 => format!("nothing over {}", row.in_words()),
            share => format!("{} over {}", show::percent(share), row.in_words()),
        };
        let sound = |name: &str| others.iter().find(|row| row.name == name && row.meets_the_limits());
        let (yours, race, constant) =
            (sound(AGAINST), sound(Policy::Race.name()), sound(Policy::Constant.name()));
        let governors = self.governor_rows().iter().filter(|row| row.meets_the_limits());
        let baselines: Vec<String> =
            yours.into_iter().chain(governors).chain(race).chain(constant).map(over).collect();
        let savings = match baselines.split_last() {
            None => {
                return format!(
                    "No simple policy meets the limits here; {subject} does, for {}.",
                    show::energy(optimum)
                );
            }
            Some((only, [])) => format!("{subject} saves {only}"),
            Some((last, first)) => format!("{subject} saves {} and {last}", first.join(", ")),
        };
        match (race, constant) {
            (Some(race), _) if share(race) < NEXT_TO_NOTHING => {
                format!("Scaling saves next to nothing here: {savings}.")
            }
            (_, Some(constant)) if share(constant) < NEXT_TO_NOTHING => {
                format!("One fixed speed is nearly as good: {savings}.")
            }
            _ if self.study.sleeps() => format!("Planning speed and sleep pays here: {savings}."),
            _ => format!("Scaling pays here: {savings}."),
        }
    }

    /// The columns that are `wanted`, by their headings.
    fn table(&self, rows: &[PolicyRow], wanted: impl Fn(&str) -> bool) -> TextTable {
        let cells = |row: &PolicyRow| {
            row.cells(self.study, &rows[0]).into_iter().skip(1).filter(|cell| wanted(cell.0))
        };
        let headings = cells(&rows[0]).map(|(heading, _)| (heading, Align::Right));
        let mut table =
            TextTable::new(&[("policy", Align::Left)].into_iter().chain(headings).collect::<Vec<_>>());
        for row in rows {
            table.push(
                [row.name.clone()].into_iter().chain(cells(row).map(|(_, text)| text)).collect::<Vec<_>>(),
            );
        }
        table
    }

    pub fn summary(&self) -> String {
        // A terminal is too narrow for one table.
        const TIMES: [&str; 6] = ["makespan", "mean latency", "p50", "p95", "p99", "max latency"];
        let (study, rows) = (self.study, self.rows());
        let costs = self.table(&rows, |heading| !TIMES.contains(&heading));
        let times = self.table(&rows, |heading| TIMES.contains(&heading));
        let plan = PlanAnswer { study, plan: self.comparison.plan() };
        let mut summary = format!("{}\n\n{costs}\n{times}\n{}", plan.headline(), footing(study));
        let constant = self.comparison.policies().iter().find(|row| row.policy == Policy::Constant);
        if let Some(single) = constant.and_then(|row| row.setting.as_ref()) {
            summary += &format!("The best single setting is {}.\n", single_name(study, single));
        }
        for (name, reason) in self.left_out() {
            summary += &format!("{name} is left out: {reason}.\n");
        }
        summary + &self.conclusion() + "\n"
    }
}

/// What shifting is worth, and what pacing adds to it.
fn on_cost(tariff: &Tariff, rows: &[PolicyRow]) -> String {
    let cost_of = |name: &str| rows.iter().find(|row| row.name == name && row.meets_the_limits())?.cost;
    let least = rows[0].cost.unwrap_or_default();
    let mut sentences = Vec::new();
    if let (Some(race), Some(shift)) = (cost_of(Policy::Race.name()), cost_of(Policy::Shift.name())) {
        sentences.push(format!("Shifting alone saves {} over racing at once.", tariff.saved(shift, race)));
        sentences.push(match tariff.saved(least, shift) {
            saved if saved == "nothing" => "Pacing adds nothing to shifting here.".to_owned(),
            saved if shift - least < NEXT_TO_NOTHING * shift => {
                format!("Pacing adds next to nothing to shifting: {saved}.")
            }
            saved => format!("Pacing adds to shifting: it saves {saved} more."),
        });
    }
    let others = [(Policy::LeastEnergy.name(), "the plan of least energy"), (AGAINST, "your schedule")];
    let others = others.into_iter().filter_map(|(name, words)| Some((cost_of(name)?, words)));
    sentences.extend(
        others.map(|(cost, words)| format!("The optimum saves {} over {words}.", tariff.saved(least, cost))),
    );
    sentences.join(" ")
}
