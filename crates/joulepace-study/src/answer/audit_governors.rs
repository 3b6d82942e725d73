//! The simulated governors in the answer of `audit`.

use serde::Serialize;

use super::{AuditAnswer, saving};
use crate::audit::governors::{Fared, GovernorAudit};
use crate::audit::optimum::ClusterAudit;
use crate::show::Align::{Left, Right};
use crate::show::{self, TextTable};

impl AuditAnswer<'_> {
    /// This goes wherever a governor is shown.
    pub(crate) const FIXED_WAKE_UPS: &'static str =
        "A thread's next wake-up does not move when it runs late, so no delay is passed on.";

    pub(crate) const GOVERNOR_HEADINGS: [&'static str; 7] =
        ["governor", "CPUs", "energy", "saving", "mean frequency", "late jobs", "late by"];

    pub(super) fn json_governors(&self) -> Vec<impl Serialize> {
        let of_cluster = |(cluster, fared): (&ClusterAudit, &Fared)| {
            let points = cluster.workload.cluster.points.iter().zip(&fared.residency);
            let residency = points.map(|(point, &time)| object! { frequency: point.speed, time: time });
            object! {
                cpus: cluster.workload.cluster.cpus.clone(),
                energy: self.joules(fared.energy),
                saving: saving(fared.energy, cluster.recorded.energy),
                missed: fared.missed,
                max_lateness: fared.lateness.max,
                median_lateness: fared.lateness.median,
                mean_frequency: mean_frequency(cluster, &fared.residency),
                residency: residency.collect::<Vec<_>>(),
            }
        };
        let of_governor = |GovernorAudit { name, clusters, all }: &GovernorAudit| {
            object! {
                name: name.clone(),
                energy: self.joules(all.energy),
                saving: saving(all.energy, self.audit.recorded_energy()),
                missed: all.missed,
                max_lateness: all.lateness.max,
                median_lateness: all.lateness.median,
                clusters: self.audit.clusters.iter().zip(clusters).map(of_cluster).collect::<Vec<_>>(),
            }
        };
        self.audit.governors.iter().map(of_governor).collect()
    }

    /// For people, under [`Self::GOVERNOR_HEADINGS`]: each governor's clusters, and then all of them.
    pub(crate) fn governor_rows(&self) -> Vec<[String; 7]> {
        let mut rows = Vec::new();
        for governor in &self.audit.governors {
            let mut name = governor.name.clone();
            let mut add = |cpus: String, fared: &Fared, recorded: f64, hertz: Option<f64>| {
                rows.push([
                    std::mem::take(&mut name),
                    cpus,
                    self.energy(fared.energy),
                    show::percent(saving(fared.energy, recorded)),
                    hertz.map(|hertz| show::with_prefix(hertz, "Hz")).unwrap_or_default(),
                    show::count(fared.missed),
                    fared.lateness.to_string(),
                ]);
            };
            for (cluster, fared) in self.audit.clusters.iter().zip(&governor.clusters) {
                let cpus = show::cpu_list(&cluster.workload.cluster.cpus);
                add(cpus, fared, cluster.recorded.energy, mean_frequency(cluster, &fared.residency));
            }
            if governor.clusters.len() > 1 {
                add("all".to_owned(), &governor.all, self.audit.recorded_energy(), None);
            }
        }
        rows
    }

    /// What the rows are.
    pub(crate) fn governors_caption(&self) -> String {
        let slack = match self.audit.slack() {
            0.0 => String::new(),
            slack => format!(", beyond {} of slack", show::duration(slack)),
        };
        format!("Simulated governors (saving and lateness against the recording{slack})")
    }

    /// Empty if there is none.
    pub(super) fn governors_summary(&self) -> String {
        if self.audit.governors.is_empty() {
            return String::new();
        }
        let sides = [Left, Left, Right, Right, Right, Right, Right];
        let mut table = TextTable::new(&Self::GOVERNOR_HEADINGS.into_iter().zip(sides).collect::<Vec<_>>());
        self.governor_rows().into_iter().for_each(|row| table.push(row));
        format!("\n{}:\n\n{table}\n{}\n", self.governors_caption(), Self::FIXED_WAKE_UPS)
    }
}

/// Over the time that cores ran, if any did.
fn mean_frequency(cluster: &ClusterAudit, residency: &[f64]) -> Option<f64> {
    let points = cluster.workload.cluster.points.iter().zip(residency);
    let (cycles, seconds) =
        (points.map(|(point, time)| point.speed * time).sum::<f64>(), residency.iter().sum::<f64>());
    (seconds > 0.0).then(|| cycles / seconds)
}
