//! Each cluster's clock, recorded beside optimal: over time, and the time at each frequency.

use std::ops::Range;

use serde_json::{Value, json};

use super::has_run;
use crate::answer::audit::residency as times_at_points;
use crate::answer::saving;
use crate::audit::Audit;
use crate::audit::optimum::ClusterAudit;
use crate::report::Chart;
use crate::report::axis::{Axis, TimeAxis};
use crate::report::thin::Grid;
use crate::show;

/// Of all lines together. The page thins them further, to the width and the time in view.
const MOST_SPELLS: usize = 40_000;
/// How many of the stretches with the most to gain are marked.
const MARKED: usize = 3;
const MOST_ROWS: usize = 32;

/// A start and an end, the seconds of running between them, and their lowest, mean and highest hertz.
type Spell = [f64; 6];

pub(super) fn over_time(audit: &Audit, shown: &[usize]) -> Chart {
    let clusters = || shown.iter().map(|&index| &audit.clusters[index]);
    let ends = clusters().filter_map(|cluster| Some(cluster.optimal.running.last()?.0.end));
    let span = audit.recording.span.start..ends.fold(audit.recording.span.end, f64::max);
    let most = MOST_SPELLS / (2 * shown.len()).max(1);
    let panel = |&index: &usize| {
        let cluster = &audit.clusters[index];
        let ranked = audit.stretches.iter().zip(1..).take(MARKED).filter(|(it, _)| it.cluster == index);
        let saved = saving(cluster.least[audit.chosen].energy, cluster.recorded.energy);
        json!({
            "name": show::cpus(&cluster.workload.cluster.cpus),
            "about": format!("{} to save", show::percent(saved)),
            "top": cluster.workload.processor.top_speed(),
            "recorded": spells(&cluster.recorded.running, &span, most),
            "optimal": spells(&cluster.optimal.running, &span, most),
            "marks": ranked.map(|(it, rank)| json!([rank, it.span.start, it.span.end])).collect::<Value>(),
        })
    };
    let marks =
        if audit.stretches.is_empty() { "" } else { " Green marks the stretches with the most to gain." };
    Chart {
        id: "frequency",
        drawing: "frequencies",
        title: "Frequency over time",
        caption: format!(
            "Each cluster's clock while any of its cores runs. Where changes crowd, a line is their mean and its \
             band their range; zoom in for more.{marks}{}",
            left_out(audit, shown)
        ),
        data: json!({
            "time": TimeAxis::on_clock(&audit.recording.clock, span.start, span.end),
            "speed": Axis::new("frequency", "MHz", 1e6),
            "panels": shown.iter().map(panel).collect::<Value>(),
        }),
    }
}

/// Each stretch if there are at most `most`, and otherwise that many equal steps of `span`.
fn spells(running: &[(Range<f64>, f64)], span: &Range<f64>, most: usize) -> Vec<Spell> {
    let mut spells: Vec<Spell> = Vec::new();
    let (columns, mut open) = (Grid::new(span.start, span.end, most), None);
    for &(Range { start, end }, hertz) in running {
        if running.len() <= most {
            spells.push([start, end, end - start, hertz, hertz, hertz]);
            continue;
        }
        for column in columns.index(start)..=columns.index(end) {
            let (from, to) = (start.max(columns.edge(column)), end.min(columns.edge(column + 1)));
            match spells.last_mut().filter(|_| open == Some(column)) {
                _ if to <= from => continue,
                Some([_, end, seconds, lowest, mean, highest]) => {
                    (*end, *seconds) = (to, *seconds + (to - from));
                    *mean += (hertz - *mean) * (to - from) / *seconds;
                    (*lowest, *highest) = (lowest.min(hertz), highest.max(hertz));
                }
                None => spells.push([from, to, to - from, hertz, hertz, hertz]),
            }
            open = Some(column);
        }
    }
    // Nanoseconds and whole hertz take half the digits.
    for spell in &mut spells {
        let (times, frequencies) = spell.split_at_mut(3);
        times.iter_mut().for_each(|time| *time = (*time * 1e9).round() / 1e9);
        frequencies.iter_mut().for_each(|hertz| *hertz = hertz.round());
    }
    spells
}

pub(super) fn residency(audit: &Audit, shown: &[usize]) -> Chart {
    let clusters = || shown.iter().map(|&index| &audit.clusters[index]);
    let rows: Vec<_> = clusters().map(rows).collect();
    let longest = rows.iter().flatten().flat_map(|(_, times)| *times).fold(0.0, f64::max);
    let panel = |(cluster, rows): (&ClusterAudit, _)| json!({ "name": show::cpus(&cluster.workload.cluster.cpus), "rows": rows });
    Chart {
        id: "residency",
        drawing: "residencies",
        title: "Running time at each frequency",
        caption: format!(
            "Summed over each cluster's cores. The work is the same, so slower frequencies take longer. The \
             optimum skips a frequency where mixing others, or hurrying and then idling, costs less.{}",
            left_out(audit, shown)
        ),
        data: json!({
            "axis": Axis::duration("running time", longest),
            "panels": clusters().zip(rows).map(panel).collect::<Value>(),
        }),
    }
}

/// Each frequency, or range of them, with its recorded and its optimal seconds.
fn rows(cluster: &ClusterAudit) -> Vec<(String, [f64; 2])> {
    let points: Vec<_> = times_at_points(cluster).map(|(point, times)| (point.speed / 1e6, times)).collect();
    let row = |points: &[(f64, [f64; 2])]| {
        let name = match points {
            [first, .., last] => format!("{:.0}–{:.0} MHz", first.0, last.0),
            _ => format!("{} MHz", show::number(points[0].0)),
        };
        (name, [0, 1].map(|side| points.iter().map(|(_, times)| times[side]).sum()))
    };
    points.chunks(points.len().div_ceil(MOST_ROWS)).map(row).collect()
}

fn left_out(audit: &Audit, shown: &[usize]) -> String {
    match audit.clusters.iter().filter(|cluster| has_run(cluster)).count() {
        all if all > shown.len() => {
            format!(" Of {all} clusters, the {} that used most are shown.", shown.len())
        }
        _ => String::new(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_the_running_time_the_cycles_and_the_extremes() {
        let running = [(0.0..1.0, 100.0), (2.0..3.0, 400.0), (3.0..6.0, 200.0), (13.0..14.0, 300.0)];
        assert_eq!(spells(&running, &(0.0..15.0), 4)[1], [2.0, 3.0, 1.0, 400.0, 400.0, 400.0]);
        let thinned = [
            [0.0, 5.0, 4.0, 100.0, 225.0, 400.0],
            [5.0, 6.0, 1.0, 200.0, 200.0, 200.0],
            [13.0, 14.0, 1.0, 300.0, 300.0, 300.0],
        ];
        assert_eq!(spells(&running, &(0.0..15.0), 3), thinned);
    }
}
