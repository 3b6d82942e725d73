//! Simulated governors on a recording's jobs.
//!
//! All clusters run side by side, so that a thread takes its utilization wherever it went. Each job keeps
//! its recorded release and CPU, and a CPU runs the job that was recorded to end first. Only the speeds
//! are new, so a job that ends later does not delay its thread's next wake-up.

use joulepace::{Error, Governor, Piece, RecordedCluster, Thread, Verdict};
use joulepace_io::kernel::{Recording, Stay};

use super::usage::Usage;
use super::workload::Workload;
use crate::lateness::Lateness;

pub(crate) struct GovernorAudit {
    pub(crate) name: String,
    /// In the order of the audit's.
    pub(crate) clusters: Vec<Fared>,
    /// It has no residency.
    pub(crate) all: Fared,
}

/// What the replay of a governor's schedule showed.
pub(crate) struct Fared {
    /// With idling over the whole trace, as in [`Usage`].
    pub(crate) energy: f64,
    pub(crate) missed: usize,
    pub(crate) lateness: Lateness,
    pub(crate) residency: Vec<f64>,
}

impl GovernorAudit {
    /// A job is late if it ends after its deadline at `slack`.
    pub(crate) fn new(
        governor: &Governor,
        recording: &Recording,
        workloads: &[Workload],
        fastest_left_out: f64,
        slack: f64,
    ) -> Result<Self, Error> {
        let top = |workload: &Workload| workload.processor.top_speed().unwrap_or(1.0);
        let fastest = workloads.iter().map(top).fold(fastest_left_out, f64::max);
        let mut inputs = Vec::new();
        for workload in workloads.iter().filter(|workload| !workload.work.is_empty()) {
            inputs.push(RecordedCluster {
                processor: &workload.processor,
                // Work is in cycles, whichever core runs them.
                capacity: top(workload) / fastest,
                jobs: workload.jobs(recording, 0.0)?,
                held: workload.jobs(recording, slack)?,
                threads: workload.stays(recording).map(|stay| thread(recording, stay)).collect(),
            });
        }
        let runs = governor.run_on(&inputs)?;
        let mut next = runs.iter();
        let fared = |workload: &Workload| {
            Fared::new(if workload.work.is_empty() { None } else { next.next() }, workload, recording)
        };
        let clusters: Vec<_> = workloads.iter().map(fared).collect();
        let all = Fared {
            energy: clusters.iter().map(|cluster| cluster.energy).sum(),
            missed: clusters.iter().map(|cluster| cluster.missed).sum(),
            lateness: Lateness::of(runs.iter().map(|(_, verdict)| verdict)),
            residency: Vec::new(),
        };
        Ok(Self { name: governor.to_string(), clusters, all })
    }
}

/// schedutil's own threads have a real-time priority, but the kernel lets them ask for no speed.
fn thread(recording: &Recording, stay: &Stay) -> Thread {
    let is_the_governors = recording.threads[stay.thread as usize].name.starts_with("sugov:");
    Thread { id: stay.thread, is_real_time: stay.is_real_time && !is_the_governors }
}

impl Fared {
    /// A cluster that only idled has no `run`.
    fn new(run: Option<&(Vec<Piece>, Verdict)>, workload: &Workload, recording: &Recording) -> Self {
        let verdict = run.map(|(_, verdict)| verdict);
        let pieces = run.into_iter().flat_map(|(pieces, _)| pieces.iter().copied());
        // The replay counts idling from the first release to the last end.
        let (replayed, makespan) = verdict.map_or((0.0, 0.0), |it| (it.energy, it.makespan));
        let idle_power = workload.processor.idle_power() * workload.processor.cores() as f64;
        Self {
            energy: (replayed + idle_power * (recording.span.end - recording.span.start - makespan)).max(0.0),
            missed: verdict.map_or(0, |it| it.missed),
            lateness: Lateness::of(verdict),
            residency: Usage::of(pieces, workload, recording).residency,
        }
    }
}
