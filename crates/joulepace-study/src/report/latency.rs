//! How the jobs' latencies are distributed.

use serde_json::{Value, json};

use super::Chart;
use super::axis::Axis;
use crate::answer::{CompareAnswer, PlanAnswer, PolicyRow};
use crate::show;

/// The curve has a step for each job, up to this many.
const MOST_STEPS: usize = 500;

pub(super) fn chart(PlanAnswer { plan, .. }: &PlanAnswer<'_>, compared: Option<&CompareAnswer<'_>>) -> Chart {
    let mut latencies = plan.latencies();
    latencies.sort_unstable_by(f64::total_cmp);
    let (count, steps) = (latencies.len(), latencies.len().min(MOST_STEPS));
    let at_rank = |rank: usize| [latencies[rank - 1], rank as f64 / count as f64];
    let ranks = (1..=steps).map(|step| (step * count).div_ceil(steps));
    let curve: Vec<_> = [[latencies[0], 0.0]].into_iter().chain(ranks.map(at_rank)).collect();
    let [p50, p95, p99] = plan.latency_percentiles();
    let mut lines = vec![json!({ "name": "this plan", "points": curve, "isSteps": true })];

    let rows = compared.map(CompareAnswer::rows).unwrap_or_default();
    let marks = |row: &PolicyRow| {
        let points = [
            [row.p50_latency, 0.5],
            [row.p95_latency, 0.95],
            [row.p99_latency, 0.99],
            [row.max_latency, 1.0],
        ];
        json!({ "name": row.label(), "points": points, "isMarks": true })
    };
    lines.extend(rows.iter().skip(1).map(marks));
    let longest = rows.iter().map(|row| row.max_latency).fold(plan.max_latency(), f64::max);
    let [p50, p95, p99] = [p50, p95, p99].map(show::duration);
    let others =
        if rows.is_empty() { "" } else { " Other policies have marks at p50, p95, p99 and their longest." };
    Chart {
        id: "latency",
        drawing: "lines",
        title: "Distribution of latency",
        caption: format!(
            "Half of the jobs are done within {p50}, 95% within {p95} and 99% within {p99}.{others}"
        ),
        data: json!({
            "x": Axis::duration("latency", longest),
            "y": Axis::new("jobs done within it", "%", 0.01),
            "lines": Value::from(lines),
        }),
    }
}
