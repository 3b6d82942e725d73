//! The answer of `audit`.

use std::fmt::Write;

use joulepace::OperatingPoint;
use serde::Serialize;

use super::{Instant, NEXT_TO_NOTHING, saving, to_json};
use crate::audit::optimum::{ClusterAudit, Least};
use crate::audit::{Audit, shown_name};
use crate::show::Align::{Left, Right};
use crate::show::{self, TextTable, counted};

/// How many threads and stretches the summary lists.
const LISTED: usize = 5;

pub struct AuditAnswer<'a> {
    pub audit: &'a Audit,
}

impl AuditAnswer<'_> {
    /// This goes wherever a saving is shown.
    pub(crate) const ASSUMPTION: &'static str = "The least energy is a floor for any governor that keeps each job on its \
        CPU and within its time limit; it does not know that one thread waited for another, nor which cycles \
        were memory stalls.";

    pub fn json(&self) -> String {
        let Audit { recording, clusters, chosen, .. } = self.audit;
        let (recorded, least) = (self.audit.recorded_energy(), self.audit.least());
        let threads = self.audit.threads.iter().map(|it| {
            object! {
                name: &recording.threads[it.thread].name,
                pid: recording.threads[it.thread].pid,
                jobs: it.jobs,
                recorded_energy: self.joules(it.recorded),
                gain: self.joules(it.gain),
                saving: self.share(it.gain),
            }
        });
        let stretches = self.audit.stretches.iter().map(|it| {
            object! {
                cluster: it.cluster,
                start: Instant(&recording.clock, it.span.start),
                end: Instant(&recording.clock, it.span.end),
                gain: self.joules(it.gain),
                saving: self.share(it.gain),
            }
        });
        to_json(&object! {
            format: recording.format,
            start: Instant(&recording.clock, recording.span.start),
            duration: recording.span.end - recording.span.start,
            jobs: self.jobs(),
            slack: self.audit.slack(),
            stall_share: self.audit.stall_share,
            recorded_energy: self.joules(recorded),
            energy: self.joules(least[*chosen].energy),
            lower_bound: self.joules(least[*chosen].lower_bound),
            saving: saving(least[*chosen].energy, recorded),
            max_saving: saving(least[*chosen].lower_bound, recorded),
            conclusion: self.headline(),
            assumption: self.stalls().into_iter().fold(Self::ASSUMPTION.to_owned(), |all, more| all + " " + &more),
            slacks: self.json_slacks(recorded, &least),
            cpus: &self.audit.cpus,
            clusters: clusters.iter().map(|cluster| self.json_cluster(cluster)).collect::<Vec<_>>(),
            threads: threads.collect::<Vec<_>>(),
            stretches: stretches.collect::<Vec<_>>(),
            governors: self.json_governors(),
            doubts: self.audit.doubts,
        })
    }

    fn json_cluster(&self, cluster: &ClusterAudit) -> impl Serialize {
        let (recorded, least) = (cluster.recorded.energy, cluster.least[self.audit.chosen]);
        let residency = residency(cluster).map(|(point, [recorded, optimal])| {
            object! { frequency: point.speed, power: self.joules(point.power), recorded: recorded, optimal: optimal }
        });
        object! {
            cpus: &cluster.workload.cluster.cpus,
            model: &cluster.workload.cluster.matched,
            idle_power: self.joules(cluster.workload.processor.idle_power()),
            jobs: cluster.workload.work.len(),
            share: self.share(recorded),
            recorded_energy: self.joules(recorded),
            energy: self.joules(least.energy),
            lower_bound: self.joules(least.lower_bound),
            saving: saving(least.energy, recorded),
            max_saving: saving(least.lower_bound, recorded),
            slacks: self.json_slacks(recorded, &cluster.least),
            residency: residency.collect::<Vec<_>>(),
        }
    }

    fn json_slacks(&self, recorded: f64, least: &[Least]) -> Vec<impl Serialize + use<>> {
        let row = |(&slack, least): (&f64, &Least)| {
            object! {
                slack: slack,
                energy: self.joules(least.energy),
                lower_bound: self.joules(least.lower_bound),
                saving: saving(least.energy, recorded),
                max_saving: saving(least.lower_bound, recorded),
            }
        };
        self.audit.slacks.iter().zip(least).map(row).collect()
    }

    pub(crate) fn jobs(&self) -> usize {
        self.audit.clusters.iter().map(|cluster| cluster.workload.work.len()).sum()
    }

    pub(super) fn joules(&self, energy: f64) -> Option<f64> {
        self.audit.in_joules.then_some(energy)
    }

    /// Of all the recorded energy.
    pub(crate) fn share(&self, energy: f64) -> f64 {
        let recorded = self.audit.recorded_energy();
        if recorded > 0.0 { energy / recorded } else { 0.0 }
    }

    /// In joules if the model has them, and otherwise as a share of all the recorded energy.
    pub(crate) fn energy(&self, energy: f64) -> String {
        self.joules(energy).map_or_else(|| show::percent(self.share(energy)), show::energy)
    }

    /// The saving at the chosen slack, and how far it holds.
    pub(crate) fn headline(&self) -> String {
        let caveats = self.stalls().into_iter().chain(self.audit.doubts.caveat());
        caveats.fold(self.finding(), |finding, caveat| finding + " " + &caveat)
    }

    /// What was assumed of stalls, if that there are any.
    fn stalls(&self) -> Option<String> {
        let share = Some(self.audit.stall_share).filter(|&share| share > 0.0).map(show::percent)?;
        Some(format!(
            "This assumes that {share} of each job's time at top speed is stalls, which no frequency shortens."
        ))
    }

    fn finding(&self) -> String {
        let workloads = self.audit.clusters.iter().map(|it| &it.workload).filter(|it| !it.work.is_empty());
        let mut clusters = workloads.map(|it| &it.cluster);
        if clusters.clone().all(|it| it.has_only_used_points && it.points.len() == 1) {
            return "The trace cannot tell what there is to gain: it shows one frequency for each cluster, and \
                    only a power model would give the others."
                .to_owned();
        }
        let there = match clusters.any(|it| it.has_only_used_points) {
            true => "Among the frequencies that the trace used, there",
            false => "There",
        };
        let (recorded, least) = (self.audit.recorded_energy(), self.audit.least()[self.audit.chosen]);
        let limit = match self.audit.slack() {
            0.0 => "no job finishing later".to_owned(),
            slack => format!("{} of slack", show::duration(slack)),
        };
        let figures = match self.audit.in_joules {
            true => format!(" ({} in place of {})", show::energy(least.energy), show::energy(recorded)),
            false => String::new(),
        };
        let loosest = self.audit.slacks.len() - 1;
        let more = match saving(self.audit.least()[loosest].energy, recorded) {
            ..NEXT_TO_NOTHING => String::new(),
            saved => format!(
                " But {} would save {}.",
                slack_words(self.audit.slacks[loosest]),
                show::percent(saved)
            ),
        };
        match saving(least.lower_bound, recorded) {
            ..=0.0 => format!(
                "{there} is nothing to gain: with {limit}, no schedule uses less than the recorded one.{more}"
            ),
            most @ ..NEXT_TO_NOTHING => format!(
                "{there} is little to gain: with {limit}, no schedule saves more than {}.{more}",
                show::percent(most)
            ),
            _ => {
                let saved = show::percent(saving(least.energy, recorded));
                format!("With {limit}, the same work could take {saved} less energy{figures}.")
            }
        }
    }

    pub fn summary(&self) -> String {
        let Audit { recording, clusters, .. } = self.audit;
        let mut text = format!(
            "{}\n{}\n\n",
            self.headline().replace(". ", ".\n"),
            Self::ASSUMPTION.replace("; ", ";\n")
        );
        let (jobs, length) = (counted(self.jobs(), "job"), recording.span.end - recording.span.start);
        let unit = if self.audit.in_joules { "Energy" } else { "Shares of the recorded energy" };
        let _ = writeln!(
            text,
            "{unit} for {jobs} in {}, by slack:\n\n{}",
            show::duration(length),
            self.energies()
        );
        for ClusterAudit { workload, .. } in clusters {
            let _ = writeln!(
                text,
                "Power of {}: {}.",
                show::cpus(&workload.cluster.cpus),
                workload.cluster.matched
            );
        }
        text += &self.governors_summary();
        let slack = slack_words(self.audit.slack());
        let _ = write!(text, "\nRunning time at each frequency ({slack}):\n\n{}", self.frequencies());
        if !self.audit.threads.is_empty() {
            let _ = write!(text, "\nThe most to gain:\n\n{}\n{}", self.threads(), self.stretches());
        }
        text
    }

    fn energies(&self) -> TextTable {
        let Audit { clusters, slacks, .. } = self.audit;
        let slacks: Vec<_> =
            slacks.iter().map(|&it| if it > 0.0 { show::duration(it) } else { "none".into() }).collect();
        let headings = [("CPUs", Left), ("jobs", Right), ("recorded", Right), ("", Left)].into_iter();
        let mut table =
            TextTable::new(&headings.chain(slacks.iter().map(|it| (&**it, Right))).collect::<Vec<_>>());
        let mut add = |cpus: String, jobs: usize, recorded: f64, least: &[Least]| {
            let mut lead = [cpus, show::count(jobs), self.energy(recorded)];
            let mut row = |label: &str, cell: &dyn Fn(&Least) -> String| {
                let cells = std::mem::take(&mut lead).into_iter().chain([label.to_owned()]);
                table.push(cells.chain(least.iter().map(cell)).collect::<Vec<_>>());
            };
            row("least", &|least| self.energy(least.energy));
            row("proven bound", &|least| self.energy(least.lower_bound));
            row("saving", &|least| show::percent(saving(least.energy, recorded)));
        };
        for ClusterAudit { workload, recorded, least, .. } in clusters {
            add(show::cpu_list(&workload.cluster.cpus), workload.work.len(), recorded.energy, least);
        }
        if clusters.len() > 1 {
            add("all".to_owned(), self.jobs(), self.audit.recorded_energy(), &self.audit.least());
        }
        table
    }

    fn frequencies(&self) -> TextTable {
        let mut table =
            TextTable::new(&[("CPUs", Left), ("frequency", Right), ("recorded", Right), ("optimal", Right)]);
        for cluster in &self.audit.clusters {
            let mut cpus = show::cpu_list(&cluster.workload.cluster.cpus);
            // To the microsecond, which is what most traces resolve.
            let used = residency(cluster)
                .map(|(point, times)| (point.speed, times.map(|it| (it * 1e6).round() / 1e6)));
            for (hertz, times) in used.filter(|(_, times)| *times != [0.0; 2]) {
                let [recorded, optimal] =
                    times.map(|it| if it > 0.0 { show::duration(it) } else { "-".into() });
                table.push([std::mem::take(&mut cpus), show::with_prefix(hertz, "Hz"), recorded, optimal]);
            }
        }
        table
    }

    /// A gain in joules, if there are any, and as a share of all the recorded energy.
    fn gain(&self, gain: f64) -> [String; 2] {
        [self.joules(gain).map(show::energy).unwrap_or_default(), show::percent(self.share(gain))]
    }

    fn threads(&self) -> TextTable {
        let headings =
            [("thread", Left), ("pid", Right), ("jobs", Right), ("gain", Right), ("saving", Right)];
        let mut table = TextTable::new(&headings);
        for it in self.audit.threads.iter().take(LISTED) {
            let (thread, [gain, share]) = (&self.audit.recording.threads[it.thread], self.gain(it.gain));
            table.push([shown_name(&thread.name), thread.pid.to_string(), show::count(it.jobs), gain, share]);
        }
        table
    }

    fn stretches(&self) -> TextTable {
        let headings = [("from", Left), ("to", Left), ("CPUs", Left), ("gain", Right), ("saving", Right)];
        let mut table = TextTable::new(&headings);
        let Audit { recording, clusters, stretches, .. } = self.audit;
        for it in stretches.iter().take(LISTED) {
            let instant = |at| show::instant(&recording.clock, at, recording.span.end - recording.span.start);
            let (cpus, [gain, share]) = (&clusters[it.cluster].workload.cluster.cpus, self.gain(it.gain));
            table.push([instant(it.span.start), instant(it.span.end), show::cpu_list(cpus), gain, share]);
        }
        table
    }
}

/// Each point, whose speed is its frequency, with the recorded and the optimal seconds at it.
pub(crate) fn residency(cluster: &ClusterAudit) -> impl Iterator<Item = (&OperatingPoint, [f64; 2])> {
    let points = cluster.workload.cluster.points.iter().enumerate();
    points.map(|(at, point)| (point, [cluster.recorded.residency[at], cluster.optimal.residency[at]]))
}

fn slack_words(slack: f64) -> String {
    if slack > 0.0 { format!("{} of slack", show::duration(slack)) } else { "no slack".to_owned() }
}
