//! What the solver asks of one lane's jobs, whether they run on tables or on a law.

use std::ops::Range;

use crate::model::Jobs;
use crate::shape::Claim;

/// All of one job at one speed.
#[derive(Clone, Copy)]
pub(super) struct WholeRun {
    pub(super) speed: f64,
    pub(super) power: f64,
    pub(super) seconds: f64,
}

/// Jobs that take the less time the more a second costs them.
///
/// The *rent* of a second is what a job pays for it beside its own power. Free time has a rent of minus the
/// idle power, since running replaces idling. Rents are kept with [`base`](Self::base) added.
pub(super) trait Curves {
    /// The watts that all speeds draw. Counted with the rent, they leave a low speed's power its digits.
    fn base(&self) -> f64;

    /// Gives the jobs of `claims` the times that just fill `room`, and returns their rent, which lies
    /// `within` a range. At the `least` rent, which may be the start of that range, they may take less.
    /// It is infinite if no speed is enough.
    fn settle(&mut self, claims: &[Claim], room: f64, least: f64, within: Range<f64>) -> f64;

    /// The time that `job` was last given.
    fn seconds(&self, job: usize) -> f64;

    /// The slowest and the fastest way to run `job` that are best at the `rent` that it was settled at.
    fn settings(&self, job: usize, rent: f64) -> [WholeRun; 2];

    /// The seconds, without its stall, that `job` wants at `rent`. Of a tie, the fewest.
    fn wanted(&mut self, job: usize, rent: f64) -> f64;

    /// The cheapest way for `job` to take `running` seconds beside its stall: a share at each of two settings.
    fn mix(&self, job: usize, running: f64) -> [(WholeRun, f64); 2];

    /// The least that `job` can cost at `rent`, in energy and rent together. It uses nothing that was settled.
    fn least_cost(&self, job: usize, rent: f64) -> f64;
}

/// The seconds that `job` stalls for each unit of its work: all that the choice of its speed depends on.
/// It is rounded to twelve digits, so that jobs which stall for one share of their time are exactly alike.
#[inline]
pub(super) fn stall_per_work(jobs: &Jobs<'_>, job: usize) -> f64 {
    const DROPPED: u64 = (1 << 12) - 1;
    let exact = (jobs.stall_of(job) / jobs.work()[job]).min(1e300);
    f64::from_bits((exact.to_bits() + DROPPED / 3) & !DROPPED)
}
