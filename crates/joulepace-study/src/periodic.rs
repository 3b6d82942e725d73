//! Periodic tasks, and the jobs that stand for them.

use joulepace::message::Message;
use joulepace::{Plan, Unrolled, message};
use joulepace_io::Ids;

use crate::show;

/// How many tasks a note names.
const NAMED_TASKS: usize = 5;

#[derive(Clone, Debug)]
pub struct Periodic {
    /// The tasks' names.
    pub names: Ids,
    /// The share of top speed that the busiest core needs.
    pub utilization: Option<f64>,
    pub unrolled: Unrolled,
}

impl Periodic {
    /// Each task's name and joules of running, most first.
    pub fn energies(&self, plan: &Plan<'_>) -> Vec<(String, f64)> {
        let mut joules = vec![0.0_f64; self.names.len()];
        plan.schedule().for_each(|piece| joules[self.unrolled.instance(piece.job).0] += piece.energy);
        let named = joules.into_iter().enumerate().map(|(task, joules)| (self.name(task), joules));
        let mut named: Vec<_> = named.collect();
        named.sort_by(|a, b| b.1.total_cmp(&a.1));
        named
    }

    pub(crate) fn name(&self, task: usize) -> String {
        self.names.get(task).unwrap_or_default().into_owned()
    }

    /// The time that was planned, and what it stands for.
    pub fn horizon(&self) -> String {
        let Unrolled { horizon, hyperperiod, is_steady, jobs, .. } = &self.unrolled;
        let planned = format!("{} with {}", show::duration(*horizon), show::counted(jobs.len(), "job"));
        match hyperperiod.map(show::duration) {
            _ if !is_steady => planned,
            Some(hyperperiod) => {
                format!("{planned}, for the steady state; the tasks repeat every {hyperperiod}")
            }
            None => format!("{planned}, for the steady state; the tasks never repeat together"),
        }
    }

    pub(crate) fn notes(&self) -> impl Iterator<Item = Message> {
        let folded = &self.unrolled.folded;
        let described = |&(task, factor): &(usize, f64)| {
            format!("{} (to {})", show::name(&self.name(task)), show::percent(factor))
        };
        let mut names: Vec<_> = folded.iter().take(NAMED_TASKS).map(described).collect();
        names.extend((folded.len() > NAMED_TASKS).then(|| format!("{} more", folded.len() - NAMED_TASKS)));
        let shrunk = format!("rare tasks are shrunk in time to fit the horizon: {}; ", names.join(", "));
        let note = message!(
            shrunk,
            "that keeps the mean power, but not their latencies, and the schedule is not one to run"
        );
        (!folded.is_empty()).then_some(note).into_iter().chain(self.unrolled.notes.iter().cloned())
    }
}
