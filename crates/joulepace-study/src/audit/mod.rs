//! From a kernel trace to how far its governor is from the best possible.
//!
//! `models` finds the clusters and their power, `workload` makes jobs of what ran on each, and `optimum`
//! plans them. `usage` prices the recorded and the planned schedule alike, and `gains` says where they differ.

pub(crate) mod coverage;
pub(crate) mod gains;
pub(crate) mod governors;
pub(crate) mod models;
pub(crate) mod optimum;
pub(crate) mod timeline;
pub(crate) mod usage;
pub(crate) mod workload;

use std::collections::HashMap;
use std::io::{self, Write};

use joulepace::message;
use joulepace::message::option;
use joulepace_io::kernel::Recording;
use joulepace_io::output::{RecordedJob, write_recorded_jobs};

use crate::failure::Failure;
use crate::options::{Options, Stall};
use crate::show;
use crate::wording::Wording;
use coverage::{CpuLoad, Doubts};
use gains::{StretchGain, ThreadGain};
use governors::GovernorAudit;
use optimum::{ClusterAudit, Least};
use timeline::Timeline;
use workload::Workload;

/// The slacks that every audit shows: none, and about a timer tick, a slow one and a frame.
const SLACKS: [f64; 4] = [0.0, 1e-3, 4e-3, 16e-3];
/// Far more would cost the instants their nanoseconds.
const MOST_SLACK: f64 = 3600.0;
/// With far more, all frequencies would have nearly one speed, and a schedule could not tell them apart.
const MOST_STALL: f64 = 0.99;

/// A name from the trace, unable to act on a terminal or to reverse the text around it.
pub(crate) fn shown_name(name: &str) -> String {
    let turns_text = |it| matches!(it, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    show::name(name).replace(turns_text, "\u{fffd}")
}

fn stall_share(options: &Options) -> Result<f64, Failure> {
    let fault = match options.stall {
        None => return Ok(0.0),
        Some(Stall::Share(share)) if (0.0..=MOST_STALL).contains(&share) => return Ok(share + 0.0),
        Some(Stall::Share(_)) => " is out of range",
        Some(Stall::Seconds(_)) => " gives seconds, which a kernel trace has no column for",
    };
    let remedy = "; give a share of each job's time at top speed from 0% to 99%, such as 30%";
    Err(message!(option("stall"), fault, remedy).into())
}

pub struct Audit {
    pub(crate) recording: Recording,
    /// Those that log a frequency, in CPU order.
    pub(crate) clusters: Vec<ClusterAudit>,
    /// Otherwise only the ratios of energies mean anything.
    pub(crate) in_joules: bool,
    /// Seconds, rising.
    pub(crate) slacks: Vec<f64>,
    /// The index of the slack that the headline, the gains and the exported jobs are for.
    pub(crate) chosen: usize,
    /// The share of each job's time at top speed that is taken not to scale.
    pub(crate) stall_share: f64,
    pub(crate) cpus: Vec<CpuLoad>,
    pub(crate) doubts: Doubts,
    /// Those with the most to gain, the greatest first.
    pub(crate) threads: Vec<ThreadGain>,
    pub(crate) stretches: Vec<StretchGain>,
    pub(crate) governors: Vec<GovernorAudit>,
    /// What was assumed or left out.
    pub notes: Vec<String>,
}

impl Audit {
    /// `progress` counts the jobs that are planned.
    pub fn new(
        recording: Recording,
        options: &Options,
        wording: &Wording,
        progress: &(dyn Fn(u64, Option<u64>) + Sync),
    ) -> Result<Self, Failure> {
        let slack = options.slack.unwrap_or(0.0) + 0.0;
        if !(0.0..=MOST_SLACK).contains(&slack) {
            let given = show::duration(slack);
            return Err(message!(option("slack"), " is {given}; it must be from 0 to 1h, such as 4ms").into());
        }
        let mut slacks = SLACKS.to_vec();
        let chosen = slacks.partition_point(|&it| it < slack);
        if slacks.get(chosen) != Some(&slack) {
            slacks.insert(chosen, slack);
        }

        let stall_share = stall_share(options)?;
        let models = models::clusters(&recording, options)?;
        let mut workloads = Vec::new();
        for cluster in models.clusters {
            let cpus = recording.cpus.iter().filter(|cpu| cluster.cpus.contains(&cpu.number));
            if let Some(timeline) = Timeline::of(cpus) {
                workloads.push(Workload::new(&recording, cluster, timeline, stall_share)?);
            }
        }
        if workloads.iter().all(|workload| workload.work.is_empty()) {
            let fault = "no task ran from one sched_switch to the next on a CPU with a cpu_frequency event";
            return Err(message!("{fault}; record both events on all CPUs, and for longer").into());
        }
        let cpus = coverage::loads(&recording, &workloads);
        let (doubts, more) = coverage::doubts(&recording, &workloads, &models.without_frequency, &cpus);
        let notes = recording.notes.iter().chain(&models.notes).map(|note| wording.text(note)).chain(more);
        let (mut notes, mut governors) = (notes.collect::<Vec<_>>(), Vec::new());
        for governor in options.governors() {
            match GovernorAudit::new(governor, &recording, &workloads, models.fastest_left_out, slack) {
                Ok(audit) => governors.push(audit),
                Err(error) => notes
                    .push(wording.text(&message!("{governor} is left out: ", Failure::from(error).message))),
            }
        }

        let clusters = optimum::solve(&recording, workloads, &slacks, chosen, progress)?;
        let (threads, stretches) =
            (gains::threads(&recording, &clusters), gains::stretches(&recording, &clusters));
        let in_joules = models.in_joules;
        Ok(Self {
            recording,
            clusters,
            in_joules,
            slacks,
            chosen,
            stall_share,
            cpus,
            doubts,
            threads,
            stretches,
            governors,
            notes,
        })
    }

    /// The chosen one, in seconds.
    pub(crate) fn slack(&self) -> f64 {
        self.slacks[self.chosen]
    }

    /// Of all clusters.
    pub(crate) fn recorded_energy(&self) -> f64 {
        self.clusters.iter().map(|cluster| cluster.recorded.energy).sum()
    }

    /// Of all clusters, at each slack.
    pub(crate) fn least(&self) -> Vec<Least> {
        let at = |slack: usize| {
            let each = self.clusters.iter().map(|cluster| cluster.least[slack]);
            let energy = each.clone().map(|least| least.energy).sum();
            Least { energy, lower_bound: each.map(|least| least.lower_bound).sum() }
        };
        (0..self.slacks.len()).map(at).collect()
    }

    /// Writes the jobs of all clusters in release order, due at the chosen slack.
    pub fn write_jobs(&self, output: impl Write) -> io::Result<()> {
        let Recording { stays, threads, clock, .. } = &self.recording;
        let mut jobs = Vec::new();
        for (cluster, ClusterAudit { workload, .. }) in self.clusters.iter().enumerate() {
            jobs.extend(
                workload.stays.iter().zip(&workload.work).map(|(&stay, &work)| (stay, work, cluster)),
            );
        }
        jobs.sort_by_key(|&(stay, ..)| stay);
        let mut counts = HashMap::new();
        let rows = jobs.into_iter().map(|(stay, work, cluster)| {
            let stay = &stays[stay];
            let thread = &threads[stay.thread as usize];
            let count = counts.entry(thread.pid).and_modify(|count| *count += 1).or_insert(1_usize);
            let (id, thread) = (format!("{}#{count}", thread.pid), shown_name(&thread.name));
            let window = stay.release..workload::deadline(stay, self.slack());
            RecordedJob { id, window, work, core: stay.cpu, cluster, thread }
        });
        write_recorded_jobs(output, rows, clock)
    }
}
