//! A cluster's stays as jobs, and the schedule that they were recorded in.
//!
//! A job's work is the cycles that it ran, and its window holds the time in which it ran them. So the
//! recorded schedule meets every limit at any slack, and there is always a plan.
//!
//! Where a share of each job's time at top speed is stalls, all jobs make the same progress at a frequency.
//! That progress is then the point's speed, and work is the cycles that a job would take at the top.

use std::ops::Range;

use joulepace::{Error, Jobs, OperatingPoint, Piece, Processor};
use joulepace_io::kernel::{Recording, Stay};

use super::models::Cluster;
use super::timeline::Timeline;

/// A job that ran at top speed gives up this many last places of the latest instant for each of its bursts,
/// which is picoseconds in a trace of minutes. Without that, rounding could leave it too little time.
const MARGIN: f64 = 16.0 * f64::EPSILON;

pub(crate) struct Workload {
    pub(crate) cluster: Cluster,
    /// The cluster's cores, in the order of its CPUs. Its points are the cluster's, with stalls in their speeds.
    pub(crate) processor: Processor,
    /// The recorded frequency.
    pub(crate) timeline: Timeline,
    /// Each job's index among the recording's stays, rising. A cluster that only idled has none.
    pub(crate) stays: Vec<usize>,
    /// Each job's cycles.
    pub(crate) work: Vec<f64>,
    stall_share: f64,
}

impl Workload {
    pub(crate) fn new(
        recording: &Recording,
        cluster: Cluster,
        timeline: Timeline,
        stall_share: f64,
    ) -> Result<Self, Error> {
        let stalled = |point: &OperatingPoint| {
            OperatingPoint::new(speed(&cluster, point.speed, stall_share), point.power)
                .with_frequency(point.speed)
        };
        let core =
            Processor::table(cluster.points.iter().map(stalled))?.with_idle_power(cluster.idle_power)?;
        let processor = core.with_cores(cluster.cpus.len())?;
        let top = top_hertz(&cluster);
        let margin = MARGIN * recording.span.end;
        let cycles = |burst: &Range<f64>| {
            let stretches = timeline.over(burst.clone());
            let ran: f64 =
                stretches.map(|(at, hertz)| (at.end - at.start) * speed(&cluster, hertz, stall_share)).sum();
            let seconds = burst.end - burst.start;
            ran.min(top * (seconds - margin).max(seconds / 2.0))
        };
        let own = recording.stays.iter().enumerate().filter(|(_, stay)| cluster.cpus.contains(&stay.cpu));
        let (stays, work) =
            own.map(|(index, stay)| (index, bursts(recording, stay).iter().map(cycles).sum::<f64>())).unzip();
        Ok(Self { cluster, processor, timeline, stays, work, stall_share })
    }

    /// Each job's stay.
    pub(crate) fn stays<'r>(&self, recording: &'r Recording) -> impl Iterator<Item = &'r Stay> + Clone {
        self.stays.iter().map(|&index| &recording.stays[index])
    }

    /// There must be a job.
    pub(crate) fn jobs(&self, recording: &Recording, slack: f64) -> Result<Jobs<'static>, Error> {
        let stays = self.stays(recording);
        Jobs::new(stays.clone().map(|stay| stay.release).collect::<Vec<_>>(), self.work.clone())?
            .with_deadline(stays.clone().map(|stay| deadline(stay, slack)).collect::<Vec<_>>())?
            .with_core(stays.map(|stay| self.core(stay) as u32).collect::<Vec<_>>())
    }

    /// What ran, job by job.
    pub(crate) fn recorded(&self, recording: &Recording) -> impl Iterator<Item = Piece> {
        self.stays(recording).enumerate().flat_map(move |(job, stay)| {
            let stretches =
                bursts(recording, stay).iter().flat_map(|burst| self.timeline.over(burst.clone()));
            stretches.map(move |(at, hertz)| {
                Piece::new(job, at.start, at.end, speed(&self.cluster, hertz, self.stall_share))
                    .on_core(self.core(stay))
            })
        })
    }

    fn core(&self, stay: &Stay) -> usize {
        self.cluster.cpus.iter().take_while(|&&cpu| cpu != stay.cpu).count()
    }
}

fn top_hertz(cluster: &Cluster) -> f64 {
    cluster.points.last().map_or(0.0, |point| point.speed)
}

/// The work that a core does in a second at a logged frequency: 1 / ((1 − share) / hertz + share / top),
/// in a form that is exact at the top and for no share.
fn speed(cluster: &Cluster, hertz: f64, stall_share: f64) -> f64 {
    let hertz = cluster.point(hertz).speed;
    hertz / (1.0 - stall_share * (1.0 - hertz / top_hertz(cluster)))
}

pub(crate) fn deadline(stay: &Stay, slack: f64) -> f64 {
    (stay.end + slack).min(stay.next_release)
}

pub(crate) fn bursts<'r>(recording: &'r Recording, stay: &Stay) -> &'r [Range<f64>] {
    &recording.bursts[stay.bursts.start as usize..stay.bursts.end as usize]
}

/// The seconds that a stay ran.
pub(crate) fn running_time(recording: &Recording, stay: &Stay) -> f64 {
    bursts(recording, stay).iter().map(|burst| burst.end - burst.start).sum()
}
