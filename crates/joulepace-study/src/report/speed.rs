//! Speed over time: job by job if there are few, and in columns if there are many.

use joulepace::Stretch;
use serde_json::{Value, json};

use super::Chart;
use super::axis::{Axis, TimeAxis};
use super::signal;
use super::thin::{Band, Grid};
use crate::answer::PlanAnswer;
use crate::show::{self, counted};
use crate::study::Study;

/// More bars than this are thinner than a pixel, and slow to draw.
const MOST_PIECES: usize = 600;
/// More steps than this merge into a blot.
const MOST_STRETCHES: usize = 300;
/// More cores than this share one chart, with speed as colour.
const MOST_PANELS: usize = 8;
/// More cores than this share rows.
const MOST_ROWS: usize = 64;
/// The page joins these into wider steps, and parts them again on zooming in.
const COLUMNS: usize = 1600;

/// A peak above this multiple of the mean speed would flatten the rest of a linear axis.
const SPIKE: f64 = 30.0;

/// What has to be known of a plan's speeds before they can be drawn.
pub(super) struct Survey {
    stretches: usize,
    /// Of the speeds that a core runs at, as are the next two.
    lowest: f64,
    pub(super) mean: f64,
    pub(super) highest: f64,
    /// Until when energy is counted.
    pub(super) end: f64,
}

impl Survey {
    pub(super) fn of(answer: &PlanAnswer<'_>) -> Self {
        let plan = answer.plan;
        let mut survey =
            Self { stretches: 0, lowest: f64::INFINITY, mean: 0.0, highest: 0.0, end: plan.finish() };
        let (mut busy, mut work) = (0.0, 0.0);
        for Stretch { start, end, speed, .. } in stretches(answer) {
            survey.stretches += 1;
            survey.end = survey.end.max(end);
            if speed > 0.0 {
                (survey.lowest, survey.highest) = (survey.lowest.min(speed), survey.highest.max(speed));
                (busy, work) = (busy + (end - start), work + speed * (end - start));
            }
        }
        // A run can be too short for the clock, and its work then shows only in the jobs.
        let work = if answer.study.has_own_curves() { work } else { plan.jobs().total_work() };
        Self { mean: (work / busy).min(survey.highest), ..survey }
    }

    /// Whether a short burst dwarfs the other speeds, as when a large budget goes into the last job.
    fn has_spike(&self) -> bool {
        self.highest > SPIKE * self.mean
    }
}

/// The speeds of different kinds count different things, so those are drawn as shares of their top speeds.
fn height(study: &Study, kind: u32, speed: f64) -> f64 {
    let top = study.kinds[kind as usize].1.top_speed().filter(|_| study.kinds.len() > 1);
    speed / top.unwrap_or(1.0)
}

fn stretches<'s>(&PlanAnswer { study, plan }: &PlanAnswer<'s>) -> impl Iterator<Item = Stretch> + 's {
    plan.speeds().map(move |mut stretch| {
        stretch.speed = height(study, stretch.kind, stretch.speed);
        stretch
    })
}

pub(super) fn chart(answer: &PlanAnswer<'_>, survey: &Survey, time: &TimeAxis) -> Chart {
    let PlanAnswer { study, plan } = answer;
    let cores = study.processor.cores();
    let has_few_pieces = cores <= MOST_ROWS && plan.schedule().nth(MOST_PIECES).is_none();
    let columns = Grid::new(time.start, survey.end, COLUMNS);
    let step = show::duration(columns.width);
    let (drawing, mut caption, mut data) = match (has_few_pieces, cores <= MOST_PANELS) {
        (true, has_panels) => (
            if has_panels { "jobBars" } else { "jobRows" },
            "Each bar is one job at one speed.".into(),
            pieces(answer),
        ),
        (false, true) if survey.stretches <= MOST_STRETCHES => (
            "speedSteps",
            "Every change of speed is drawn. Gaps are idle time.".into(),
            json!({ "lines": steps(answer) }),
        ),
        (false, true) => (
            "speedBands",
            format!(
                "The line is the mean speed, idling included. The band holds the middle 80% of its steps of {step}."
            ),
            json!({ "bands": bands(answer, columns, 1).0 }),
        ),
        (false, false) => {
            let per_row = cores.div_ceil(MOST_ROWS);
            let (rows, all) = bands(answer, columns, per_row);
            let rows: Vec<_> = rows.iter().map(|band| &band.mean).collect();
            let row = if per_row == 1 { "core".to_owned() } else { counted(per_row, "core") };
            let caption = format!(
                "Above, the mean speed of all cores, in a band that holds the middle 80% of its steps of {step}. \
                 Below, the mean speed of each {row}."
            );
            ("speedMap", caption, json!({ "all": all, "rows": rows, "coresPerRow": per_row }))
        }
    };
    data["time"] = json!(time);
    data["speed"] = json!(Axis::speed(study, survey.highest));
    if survey.has_spike() && cores <= MOST_PANELS {
        caption += " The speed axis is logarithmic.";
        data["speed"] = json!(Axis::speed(study, survey.mean));
        data["logFrom"] = json!((survey.lowest / 2.0).max(survey.mean / 1000.0));
    }
    if study.kinds.len() > 1 {
        data["speed"] = json!(Axis::new("speed", "% of the kind's top", 0.01));
    }
    if let Some(tariff) = &study.tariff {
        caption += " The signal is drawn behind, on the right axis.";
        data["signal"] = signal::backdrop(tariff, time);
    }
    data["highest"] = json!(survey.highest);
    data["cores"] = json!(cores);
    Chart { id: "speed", drawing, title: "Speed over time", caption, data }
}

fn pieces(answer @ PlanAnswer { study, plan }: &PlanAnswer<'_>) -> Value {
    let pieces = plan.schedule().map(|piece| {
        let seconds = if study.has_own_curves() { piece.end - piece.start } else { piece.work / piece.speed };
        json!({
            "job": piece.job,
            "name": study.name(piece.job),
            "core": piece.core,
            "start": piece.start,
            "end": piece.end,
            "speed": height(study, piece.kind, piece.speed),
            "about": [
                format!("from {}", study.instant(piece.start, plan.makespan().min(1e3 * seconds))),
                format!("{} at {}", show::duration(seconds), study.setting(piece.kind, piece.speed)),
                show::energy(piece.energy),
            ],
        })
    });
    json!({ "pieces": pieces.collect::<Value>(), "lines": steps(answer) })
}

fn steps(answer: &PlanAnswer<'_>) -> Vec<Vec<[f64; 2]>> {
    let mut lines = vec![Vec::new(); answer.study.processor.cores()];
    for stretch in stretches(answer) {
        lines[stretch.core].extend([[stretch.start, stretch.speed], [stretch.end, stretch.speed]]);
    }
    lines
}

/// A band for each row of cores, and one for all.
fn bands(answer: &PlanAnswer<'_>, columns: Grid, per_row: usize) -> (Vec<Band>, Band) {
    let cores = answer.study.processor.cores();
    let row_from = |first: usize| Band::new(columns, per_row.min(cores - first));
    let mut rows: Vec<Band> = (0..cores).step_by(per_row).map(row_from).collect();
    let mut all = Band::new(columns, cores);
    for stretch in stretches(answer) {
        rows[stretch.core / per_row].add(&stretch);
        all.add(&stretch);
    }
    (rows, all)
}
