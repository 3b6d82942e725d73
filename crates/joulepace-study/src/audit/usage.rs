//! The one rule by which recorded and planned schedules are priced.
//!
//! Every core of the cluster draws idle power for the whole trace, and a running core draws its point's
//! power instead. Work that slack moves past the trace's end still pays for what it draws above idle.

use std::ops::Range;

use joulepace::Piece;
use joulepace_io::kernel::Recording;

use super::workload::Workload;

/// What a schedule of one cluster uses.
#[derive(Clone, Debug, Default)]
pub(crate) struct Usage {
    /// Idling included.
    pub(crate) energy: f64,
    /// Each job's energy above idle.
    pub(crate) by_job: Vec<f64>,
    /// The seconds that cores ran at each of the processor's points, summed over the cores.
    pub(crate) residency: Vec<f64>,
    /// The stretches in which any core ran, in order of time, each with the clock's hertz.
    pub(crate) running: Vec<(Range<f64>, f64)>,
}

impl Usage {
    pub(crate) fn of(
        pieces: impl Iterator<Item = Piece>,
        workload: &Workload,
        recording: &Recording,
    ) -> Self {
        let processor = &workload.processor;
        let (points, idle) = (processor.points(), processor.idle_power());
        let (mut by_job, mut residency) = (vec![0.0; workload.work.len()], vec![0.0; points.len()]);
        let mut running = Vec::new();
        for Piece { job, start, end, speed, .. } in pieces {
            let point =
                points[..points.len() - 1].partition_point(|point| point.speed < speed * (1.0 - 1e-9));
            by_job[job] += (end - start) * (points[point].power - idle);
            residency[point] += end - start;
            running.push((start..end, workload.cluster.points[point].speed));
        }
        running.sort_by(|a, b| a.0.start.total_cmp(&b.0.start));
        running.dedup_by(|(next, next_hertz), (last, hertz)| {
            let continues = next.start <= last.end && next_hertz == hertz;
            if continues {
                last.end = last.end.max(next.end);
            }
            next.start = next.start.max(last.end);
            continues || next.is_empty()
        });
        running.shrink_to_fit();
        let idling = idle * processor.cores() as f64 * (recording.span.end - recording.span.start);
        Self { energy: (idling + by_job.iter().sum::<f64>()).max(0.0), by_job, residency, running }
    }
}
