//! The policies side by side, as a chart and a table.

use joulepace::Comparison;
use serde_json::{Value, json};

use super::axis::Axis;
use super::tradeoff::on_its_cores;
use super::{Chart, ChartTable};
use crate::answer::{CompareAnswer, PlanAnswer, PolicyRow};
use crate::show::{self, counted};

/// Comparing takes about ten times as long as planning. Beyond this many jobs, that would be many seconds.
const MOST_JOBS_UNASKED: usize = 2_000_000;

/// A comparison for the page of a plan. Jobs keep the plan's cores: another search might end with another
/// plan than the page shows.
pub(super) fn beside(&PlanAnswer { study, plan }: &PlanAnswer<'_>) -> Option<Comparison<'static>> {
    let jobs = (study.jobs.len() <= MOST_JOBS_UNASKED).then(|| on_its_cores(plan).ok())??;
    joulepace::compare(&jobs, &study.processor, &study.goal).ok()
}

pub(super) fn table(answer: &CompareAnswer<'_>) -> ChartTable {
    let rows = answer.rows();
    let cells: Vec<_> = rows.iter().map(|row| row.cells(answer.study, &rows[0])).collect();
    let is_used = |&column: &usize| cells.iter().any(|row| !row[column].1.is_empty());
    let used: Vec<usize> = (0..cells[0].len()).filter(is_used).collect();
    let left_out = answer.left_out().map(|(name, reason)| format!("{name} is left out: {reason}."));
    let is_pinned = answer.study.jobs.core().is_none() && answer.comparison.plan().jobs().core().is_some();
    ChartTable {
        chart: "policies",
        headings: used.iter().map(|&column| cells[0][column].0.to_owned()).collect(),
        rows: cells.iter().map(|row| used.iter().map(|&column| row[column].1.clone()).collect()).collect(),
        remarks: left_out
            .chain(is_pinned.then(|| "In all rows, jobs have the plan's cores.".into()))
            .collect(),
    }
}

pub(super) fn chart(answer: &CompareAnswer<'_>) -> Chart {
    let rows = answer.rows();
    let (study, value) = (answer.study, |row: &PolicyRow| row.cost.unwrap_or(row.energy));
    let most = rows.iter().map(|row| value(row).abs()).fold(0.0, f64::max);
    let bar = |(index, row): (usize, &PolicyRow)| {
        let fault = match (row.violations, row.missed) {
            (0, 0) => None,
            (0, missed) => Some(format!("{} missed", show::count(missed))),
            (violations, _) => Some(counted(violations, "violation")),
        };
        let energy = show::energy(row.energy);
        let amount = study.tariff.as_ref().map_or_else(|| energy.clone(), |tariff| tariff.amount(value(row)));
        json!({
            "label": row.label(),
            "value": value(row),
            "text": fault.as_ref().map_or_else(|| amount.clone(), |fault| format!("{amount}, {fault}")),
            "tone": if fault.is_some() { "faulty" } else if index == 0 { "main" } else { "muted" },
            "about": row.speed.map(|speed| format!("at {}", study.setting(0, speed))).into_iter()
                .chain([energy, format!("max latency {}", show::duration(row.max_latency))]).collect::<Value>(),
        })
    };
    Chart {
        id: "policies",
        drawing: "bars",
        title: "Policies side by side",
        caption: answer.conclusion(),
        data: json!({ "axis": Axis::minimized(study, most), "bars": rows.iter().enumerate().map(bar).collect::<Value>() }),
    }
}
