//! Stalls and kinds, which give each job a curve of energy against time of its own.

use std::sync::Arc;

use super::{Jobs, LARGEST};
use crate::error::{Error, Result, require};
use crate::message;
use crate::message::option;
use crate::model::processor::{Machine, Processor};

/// Stands in for no time at all, since every job has some work.
const INSTANT: f64 = 1e-100;

impl Jobs<'_> {
    /// Gives each job of the input seconds that no speed shortens, such as waits for memory.
    ///
    /// At a speed, a job then takes work / speed + stall, draws that speed's power throughout, and
    /// makes even progress.
    ///
    /// ```
    /// use joulepace::{Goal, Jobs, Processor, plan};
    ///
    /// let jobs = Jobs::new([0.0], [2.0])?.with_stall([1.0])?;
    /// let plan = plan(&jobs, &Processor::default(), &Goal::new().finish_by(2.0))?;
    /// assert!((plan.energy() - 8.0 * 2.0).abs() < 1e-9);
    /// # Ok::<(), joulepace::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The length differs from the input's, a stall is negative or not finite, or its job has no work.
    pub fn with_stall(mut self, seconds: impl Into<Vec<f64>>) -> Result<Self> {
        let seconds = seconds.into();
        if let Some(job) = seconds.iter().position(|stall| !(0.0..=LARGEST).contains(stall)) {
            let message = format!("has stall {:?}; give seconds from 0 to {LARGEST:e}", seconds[job]);
            return Err(Error::invalid_job(job, message));
        }
        let mut unplanned = if self.skipped > 0 { seconds.clone() } else { Vec::new() };
        let stall = self.in_release_order("stall", seconds)?;
        if !unplanned.is_empty() {
            (0..self.len()).for_each(|position| unplanned[self.input_index(position)] = 0.0);
        }
        if let Some(job) = unplanned.iter().position(|&stall| stall > 0.0) {
            return Err(Error::invalid_job(
                job,
                "has a stall but no work; give it a little work, or no stall",
            ));
        }
        self.stall = stall.iter().any(|&stall| stall > 0.0).then_some(stall);
        Ok(self)
    }

    /// Turns a `share` of each job's time at the top speed of `processor` from work into a stall.
    ///
    /// # Errors
    ///
    /// `share` is not at least 0 and below 1, there is no top speed, or a kind has no table.
    pub fn with_stall_share(self, share: f64, processor: &Processor) -> Result<Self> {
        require("stall", share, (0.0..1.0).contains(&share), "of at least 0 and below 1, such as 30%")?;
        let machine = &processor.machine;
        self.require_tables(machine)?;
        if machine.power.top_speed().is_none() {
            let cause = " is a share of the time at top speed, and this processor has none; set ";
            return Err(Error::invalid(message!(option("stall"), cause, option("max_speed"))));
        }
        let stall =
            |job| self.stall_of(job) + share * self.work()[job] / machine.of_kind(self.kind_of(job)).top();
        let stall = (share > 0.0).then(|| Arc::new((0..self.len()).map(stall).collect()));
        Self { stall: stall.or(self.stall.clone()), ..self }.scaled(1.0 - share)
    }

    /// Gives each job of the input its place among the [tables](Processor::tables) of the processor.
    ///
    /// # Errors
    ///
    /// The length differs from the input's.
    pub fn with_kind(mut self, kind: impl Into<Vec<u32>>) -> Result<Self> {
        self.kind = Some(self.in_release_order("kind", kind.into())?);
        Ok(self)
    }

    /// The same jobs with the work of each kind multiplied by that kind's factor.
    #[doc(hidden)]
    pub fn scaled_by_kind(self, factor: impl Fn(u32) -> f64) -> Result<Self> {
        let work =
            self.work().iter().enumerate().map(|(job, work)| work * factor(self.kind_of(job))).collect();
        self.with_work(work)
    }

    /// Stalls in release order, if any is above 0.
    pub fn stall(&self) -> Option<&[f64]> {
        self.stall.as_deref().map(Vec::as_slice)
    }

    /// Kinds in release order, if any were given.
    pub fn kind(&self) -> Option<&[u32]> {
        self.kind.as_deref().map(Vec::as_slice)
    }

    #[inline]
    pub(crate) fn stall_of(&self, position: usize) -> f64 {
        self.stall().map_or(0.0, |stall| stall[position])
    }

    #[inline]
    pub(crate) fn kind_of(&self, position: usize) -> u32 {
        self.kind().map_or(0, |kind| kind[position])
    }

    /// The option for which jobs differ in what time costs them on `machine`, if they do.
    pub(crate) fn own_curves(&self, machine: &Machine) -> Option<&'static str> {
        self.stall().map(|_| "stall").or((machine.kinds.len() > 1).then_some("kind"))
    }

    /// Plain jobs that take as long at speed 1 as these do at the `speed` of their kinds.
    pub(crate) fn timed_at(&self, speed: impl Fn(u32) -> f64) -> Result<Self> {
        let seconds = |(job, work): (usize, &f64)| work / speed(self.kind_of(job)) + self.stall_of(job);
        let seconds = self.work().iter().enumerate().map(|job| seconds(job).max(INSTANT)).collect();
        Self { stall: None, kind: None, ..self.clone() }.with_work(seconds)
    }

    pub(crate) fn require_tables(&self, machine: &Machine) -> Result<()> {
        let tables = machine.kinds.len();
        let Some(kinds) = self.kind() else {
            let fault = message!("the processor has {tables} tables; give each job a ", option("kind"));
            return if tables > 1 { Err(Error::invalid(fault)) } else { Ok(()) };
        };
        kinds.iter().position(|&kind| kind as usize >= tables).map_or(Ok(()), |job| {
            let fault = format!("is of kind {}, but there are {tables} table(s), counted from 0", kinds[job]);
            Err(Error::invalid_job(self.input_index(job), fault + "; give each kind a table"))
        })
    }
}
