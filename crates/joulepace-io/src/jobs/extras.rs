//! The columns that most files lack: periods, stalls and kinds. Plain jobs pay nothing for them.

use hashbrown::{HashMap, HashSet};
use joulepace::Jobs;

/// What one row has of them.
#[derive(Clone, Copy, Default)]
pub(super) struct Extra {
    pub(super) period: Option<f64>,
    pub(super) stall: Option<f64>,
    pub(super) kind: Option<u32>,
}

#[derive(Default)]
pub(super) struct Extras {
    pub(super) periods: Vec<f64>,
    stalls: Vec<f64>,
    kinds: Vec<u32>,
    kind_numbers: HashMap<String, u32>,
    task_names: HashSet<Box<str>>,
}

impl Extras {
    #[inline]
    pub(super) fn push(&mut self, extra: Extra) {
        self.periods.extend(extra.period);
        self.stalls.extend(extra.stall);
        self.kinds.extend(extra.kind);
    }

    /// Kinds are numbered in order of first appearance.
    pub(super) fn kind_named(&mut self, name: &str) -> u32 {
        let next = self.kind_numbers.len() as u32;
        *self.kind_numbers.entry_ref(name).or_insert(next)
    }

    /// Whether no task had this name yet.
    pub(super) fn is_new_task(&mut self, name: &str) -> bool {
        self.task_names.insert(name.into())
    }

    /// The jobs with their stalls and kinds, and the names of the kinds.
    pub(super) fn add_to(self, mut jobs: Jobs<'static>) -> joulepace::Result<(Jobs<'static>, Vec<String>)> {
        if !self.stalls.is_empty() {
            jobs = jobs.with_stall(self.stalls)?;
        }
        if !self.kinds.is_empty() {
            jobs = jobs.with_kind(self.kinds)?;
        }
        let mut names = vec![String::new(); self.kind_numbers.len()];
        self.kind_numbers.into_iter().for_each(|(name, number)| names[number as usize] = name);
        Ok((jobs, names))
    }
}
