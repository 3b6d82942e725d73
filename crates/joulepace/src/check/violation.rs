//! The ways in which a schedule can be wrong.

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
        }
    }
}
