//! What a replay finds, and the ways in which a schedule can be wrong.

use crate::numeric::share_above;

/// What replaying a schedule showed. Made by [`check`](crate::check()).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Verdict {
    /// All that is wrong with the schedule.
    pub violations: Vec<Violation>,
    /// Its joules, counted as for a plan.
    pub energy: f64,
    /// The proven least energy of any schedule with the same limits and finish time. `None` if
    /// there is no such schedule.
    pub energy_bound: Option<f64>,
    /// What its energy costs, if the goal has a price. Time with no price pays the highest, and at least 0.
    pub cost: Option<f64>,
    /// The proven least cost of any schedule with the same limits, whenever it finishes.
    pub cost_bound: Option<f64>,
    /// Its last completion.
    pub finish: f64,
    /// Seconds from the first release to the last completion.
    pub makespan: f64,
    /// The longest time from a job's release to its last piece's end.
    pub max_latency: f64,
    /// The mean of those times, over the jobs that run.
    pub mean_latency: f64,
    /// The latencies that 50%, 95% and 99% of those jobs keep to, by nearest rank.
    pub latency_percentiles: [f64; 3],
    /// How many jobs end late or are left unfinished.
    pub missed: usize,
    /// How often a core runs at another speed than it last ran at.
    pub switches: usize,
    /// How many of its gaps are best spent asleep.
    pub wakings: usize,
}

impl Verdict {
    /// Whether there is no violation.
    pub fn is_valid(&self) -> bool {
        self.violations.is_empty()
    }

    /// How far the cost, or without a price the energy, is above its bound, as a fraction of that.
    /// `None` for an invalid schedule, or without a bound other than 0.
    pub fn gap(&self) -> Option<f64> {
        let (value, bound) = match self.cost {
            Some(cost) => (cost, self.cost_bound?),
            None => (self.energy, self.energy_bound.filter(|&bound| bound > 0.0)?),
        };
        share_above(value, bound).filter(|_| self.is_valid())
    }
}

/// One broken rule.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Violation {
    /// Which rule.
    pub kind: ViolationKind,
    /// The job's input index, if the rule is about a job.
    pub job: Option<usize>,
    /// The piece's index in the schedule, if one piece shows it.
    pub piece: Option<usize>,
    /// What the schedule has; the kind says which quantity.
    pub found: f64,
    /// What the rule allows.
    pub limit: f64,
}

/// A rule of schedules. Each says what [`Violation::found`] and [`Violation::limit`] hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ViolationKind {
    /// A piece names no job of the input: its work, and 0.
    UnknownJob,
    /// A piece ends before it starts: its end, and its start.
    Backwards,
    /// A piece starts before its job's release: its start, and the release.
    EarlyStart,
    /// A piece starts while its core is busy: its start, and when the core is free.
    Overlap,
    /// The processor has no such speed: the speed, and the nearest one it has.
    BadSpeed,
    /// A piece is on a core that does not exist: the core, and the last one that does.
    UnknownCore,
    /// A job leaves its core: the core it is found on, and its own.
    WrongCore,
    /// A job gets too little work: the work done, and its work.
    MissingWork,
    /// A job gets too much work: the work done, and its work.
    ExtraWork,
    /// A job ends after it is due: its end, and when it is due.
    Late,
    /// The schedule uses too much energy: its joules, and the budget.
    OverBudget,
    /// Cores that share a clock run at two speeds at once: the piece's speed, and the other.
    TwoSpeeds,
}

impl ViolationKind {
    /// A name for programs, such as `early-start`.
    pub fn name(self) -> &'static str {
        match self {
            Self::UnknownJob => "unknown-job",
            Self::Backwards => "backwards",
            Self::EarlyStart => "early-start",
            Self::Overlap => "overlap",
            Self::BadSpeed => "bad-speed",
            Self::UnknownCore => "unknown-core",
            Self::WrongCore => "wrong-core",
            Self::MissingWork => "missing-work",
            Self::ExtraWork => "extra-work",
            Self::Late => "late",
            Self::OverBudget => "over-budget",
            Self::TwoSpeeds => "two-speeds",
        }
    }
}
