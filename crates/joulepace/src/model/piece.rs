//! The rows of a schedule and of a speed timeline.

/// One job running at one speed without a break: a row of a schedule.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Piece {
    /// The job's index in the input.
    pub job: usize,
    /// The core it runs on, from 0.
    pub core: usize,
    /// When the piece starts.
    pub start: f64,
    /// When it ends.
    pub end: f64,
    /// The speed that the core is set to: work per second, but for stalls.
    pub speed: f64,
    /// The work done.
    pub work: f64,
    /// The joules drawn by this core meanwhile. [`check`](crate::check()) does not read it.
    pub energy: f64,
    /// The job's [kind](crate::Jobs::with_kind), or 0. [`check`](crate::check()) does not read it.
    pub kind: u32,
}

impl Piece {
    /// A piece on core 0, for a schedule to be checked. Its `energy` is left at 0.
    pub fn new(job: usize, start: f64, end: f64, speed: f64) -> Self {
        Self { job, core: 0, start, end, speed, work: speed * (end - start), energy: 0.0, kind: 0 }
    }

    /// Moves the piece to `core`.
    #[must_use]
    pub fn on_core(self, core: usize) -> Self {
        Self { core, ..self }
    }
}

/// One core at one speed, whichever jobs it runs: a row of a speed timeline.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stretch {
    /// The core, from 0.
    pub core: usize,
    /// When the stretch starts.
    pub start: f64,
    /// When it ends.
    pub end: f64,
    /// Work per second; 0 while idle.
    pub speed: f64,
    /// Watts.
    pub power: f64,
    /// What the core does.
    pub state: State,
    /// The [kind](crate::Jobs::with_kind) of the jobs that run, or 0.
    pub kind: u32,
}

/// What a core does in a [`Stretch`]. A number is a place in
/// [`Processor::sleep_states`](crate::Processor::sleep_states).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum State {
    /// It runs jobs.
    Running,
    /// It is awake, and runs none.
    Idle,
    /// It sleeps.
    Asleep(u8),
    /// It leaves a sleep. A waking that takes no time is shown as the last thousandth of the sleep.
    Waking(u8),
}

impl State {
    /// A name for programs: `running`, `idle`, `asleep` or `waking`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Running => "running",
            Self::Idle => "idle",
            Self::Asleep(_) => "asleep",
            Self::Waking(_) => "waking",
        }
    }
}
