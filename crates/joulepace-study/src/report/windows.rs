//! Each job's window with its speed, for a few jobs whose windows nest.

use serde_json::{Value, json};

use super::Chart;
use super::axis::TimeAxis;
use crate::answer::PlanAnswer;
use crate::show;

/// More rows than this do not fit a screen.
const MOST_JOBS: usize = 30;

pub(super) fn chart(&PlanAnswer { study, plan }: &PlanAnswer<'_>, time: &TimeAxis) -> Option<Chart> {
    let jobs = plan.jobs();
    if jobs.len() > MOST_JOBS || plan.due().is_sorted() {
        return None;
    }
    let row = |(position, due): (usize, f64)| {
        let job = jobs.input_index(position);
        let pieces: Vec<_> = plan.schedule().filter(|piece| piece.job == job).collect();
        let speeds = || pieces.iter().map(|piece| piece.speed);
        let (slowest, fastest) = (speeds().fold(f64::MAX, f64::min), speeds().fold(0.0, f64::max));
        let setting = match [slowest, fastest].map(|speed| study.setting(pieces[0].kind, speed)) {
            [slowest, fastest] if slowest == fastest => fastest,
            [slowest, fastest] => format!("{slowest} to {fastest}"),
        };
        let row = json!({
            "name": study.name(job),
            "setting": setting,
            "window": [jobs.release()[position], due.min(time.end)],
            "runs": pieces.iter().map(|piece| [piece.start, piece.end]).collect::<Vec<_>>(),
            "about": [format!("work {}", show::number(jobs.work()[position])), format!("at {setting}")],
        });
        (fastest, row)
    };
    let mut rows: Vec<_> = plan.due().enumerate().map(row).collect();
    rows.sort_by(|a, b| b.0.total_cmp(&a.0));
    Some(Chart {
        id: "windows",
        drawing: "windows",
        title: "Each job's window and speed",
        caption: "A line goes from a job's release to its deadline, and is thick while the job runs. The most crowded \
                  stretch needs the highest speed, and is on top. The jobs below it share the time that is left."
            .to_owned(),
        data: json!({ "time": time, "rows": rows.into_iter().map(|(_, row)| row).collect::<Value>() }),
    })
}
