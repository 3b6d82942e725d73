//! The answer to a goal.

mod blocks;

use std::fmt;
use std::sync::OnceLock;

use crate::cores::{self, Assigned};
use crate::error::Result;
use crate::goal::{Goal, Objective};
use crate::jobs::Jobs;
use crate::mean_latency;
use crate::numeric::{Sum, same_speed};
use crate::processor::Processor;
use crate::profile::Profile;
use crate::schedule::{Pacer, Piece, Stretch, Tasks, timeline};
use crate::solve::{Aim, Lane, Problem, Solution, race, solve};
use crate::windows::Windows;
pub use blocks::Block;

/// Finds the best plan for `goal`.
///
/// ```
/// use joulepace::{Error, Goal, Jobs, Processor, plan};
///
/// let jobs = Jobs::new([0.0, 5.0, 6.0], [5.0, 2.0, 1.0])?;
/// let processor = Processor::default().with_max_speed(2.0)?;
/// assert_eq!(plan(&jobs, &processor, &Goal::new().finish_by(8.0))?.energy(), 8.0);
///
/// let Err(Error::NoPlan(why)) = plan(&jobs, &processor, &Goal::new().finish_by(6.25)) else {
///     panic!("top speed is too slow for that");
/// };
/// assert_eq!(why.finish_by, Some(6.5));
/// # Ok::<(), Error>(())
/// ```
///
/// # Errors
///
/// [`Error::NoPlan`](crate::Error::NoPlan) if no schedule meets the goal; the other variants if the
/// goal is out of range, incomplete, or not supported.
pub fn plan<'a>(jobs: &Jobs<'a>, processor: &Processor, goal: &Goal) -> Result<Plan<'a>> {
    mean_latency::require_supported(jobs, processor, goal)?;
    let problem = Problem::new(jobs, processor, goal)?;
    let aim = Aim::of(goal, &problem, jobs)?;
    let Assigned { lanes, solution, lower_bound } = cores::assign(&problem, jobs, aim)?;
    Ok(Plan { jobs: jobs.clone(), problem, aim, lanes, solution, lower_bound, tally: OnceLock::new() })
}

/// How fast to run and when. Made by [`plan`].
///
/// The finish and the energy are known at once. Latencies and switches take one pass over the jobs
/// when the first of them is read. The schedule is made as it is iterated, and is not stored.
#[derive(Clone)]
pub struct Plan<'a> {
    jobs: Jobs<'a>,
    pub(crate) problem: Problem,
    pub(crate) aim: Aim,
    pub(crate) lanes: Vec<Lane<'a>>,
    pub(crate) solution: Solution,
    lower_bound: Option<f64>,
    tally: OnceLock<Tally>,
}

#[derive(Clone, Copy, Default)]
struct Tally {
    max_latency: f64,
    total_latency: Sum,
    switches: usize,
}

impl<'a> Plan<'a> {
    /// The jobs that were planned.
    pub fn jobs(&self) -> &Jobs<'a> {
        &self.jobs
    }

    /// The processor that they run on.
    pub fn processor(&self) -> &Processor {
        &self.problem.processor
    }

    /// The first release.
    pub fn start(&self) -> f64 {
        self.problem.origin
    }

    /// The last completion.
    pub fn finish(&self) -> f64 {
        self.solution.finish.value()
    }

    /// Seconds from the first release to the last completion.
    pub fn makespan(&self) -> f64 {
        self.solution.finish.since(self.start())
    }

    /// Joules for all cores, idle power included.
    pub fn energy(&self) -> f64 {
        self.solution.energy
    }

    /// What the budget was spent on; `None` if the plan has the least energy for its limits.
    pub fn objective(&self) -> Option<Objective> {
        match self.aim {
            Aim::Spend(_, objective) => Some(objective),
            Aim::LeastEnergy => None,
        }
    }

    /// The part of the budget that would buy nothing, as when top speed is reached. It is 0 if all
    /// but rounding is spent, and `None` if the goal had no budget.
    pub fn unspent(&self) -> Option<f64> {
        let Aim::Spend(budget, _) = self.aim else { return None };
        let left = budget - self.energy();
        Some(if left > 1e-9 * budget { left } else { 0.0 })
    }

    /// Whether it is proven that no schedule does better. Only a search over several cores can
    /// leave that open.
    pub fn is_optimal(&self) -> bool {
        self.lower_bound.is_none()
    }

    /// Where the plan is not proven optimal, a value of the minimized figure (energy, or else the
    /// objective) that no schedule can beat.
    pub fn lower_bound(&self) -> Option<f64> {
        self.lower_bound
    }

    /// The figure that the plan makes as small as it can: its objective, or else its energy.
    pub fn minimized(&self) -> f64 {
        match self.objective() {
            None => self.energy(),
            Some(Objective::Makespan) => self.makespan(),
            Some(Objective::MaxLatency) => self.max_latency(),
            Some(Objective::MeanLatency) => self.mean_latency(),
        }
    }

    /// How far the minimized figure is above a [`lower_bound`](Self::lower_bound), as a fraction of it.
    pub fn gap(&self) -> Option<f64> {
        self.lower_bound.filter(|&bound| bound > 0.0).map(|bound| (self.minimized() / bound - 1.0).max(0.0))
    }

    /// The longest time from a job's release to its completion.
    pub fn max_latency(&self) -> f64 {
        self.tally().max_latency
    }

    /// The mean time from release to completion.
    pub fn mean_latency(&self) -> f64 {
        self.tally().total_latency.value() / self.jobs.len() as f64
    }

    /// How often a core runs at another speed than it last ran at. Idling is not a speed.
    pub fn switches(&self) -> usize {
        self.tally().switches
    }

    /// The joules of running each job at top speed and idling in between, counted as for this plan.
    /// `None` if the processor has no top speed.
    pub fn racing_energy(&self) -> Option<f64> {
        self.processor().top_speed()?;
        race::energy(&self.problem, &cores::racing_lanes(&self.jobs, self.processor()))
    }

    /// When each job must be done under all of the goal's limits, in release order; infinite for a
    /// job that has none.
    pub fn due(&self) -> impl Iterator<Item = f64> + '_ {
        let windows = Windows::new(&self.jobs, self.problem.limits);
        (0..windows.len()).map(move |job| windows.due(job))
    }

    /// Who runs when, on real operating points: core by core, in order of time.
    ///
    /// ```
    /// use joulepace::{Goal, Jobs, Processor, plan};
    ///
    /// let chip = Processor::table([(1.0, 1.0), (3.0, 9.0)])?;
    /// let plan = plan(&Jobs::new([0.0], [8.0])?, &chip, &Goal::new().finish_by(4.0))?;
    /// let rows: Vec<_> = plan.schedule().map(|piece| (piece.speed, piece.work.round())).collect();
    /// assert_eq!(rows, [(1.0, 2.0), (3.0, 6.0)]);
    /// # Ok::<(), joulepace::Error>(())
    /// ```
    pub fn schedule(&self) -> impl Iterator<Item = Piece> + Send + '_ {
        self.tracks().flat_map(|(lane, profile)| {
            let pieces = self.pacer(lane, profile);
            pieces.map(|piece| Piece { job: lane.jobs.input_index(piece.job), core: lane.core, ..piece })
        })
    }

    /// Each core's speed over all the time that energy is counted, idling included: core by core,
    /// in order of time. Power times duration sums to [`energy`](Self::energy).
    pub fn speeds(&self) -> impl Iterator<Item = Stretch> + Send + '_ {
        let span = self.start()..self.problem.horizon.unwrap_or(self.finish());
        let mut tracks = self.tracks().peekable();
        (0..self.processor().cores()).flat_map(move |core| {
            let track = tracks.next_if(|(lane, _)| lane.core == core);
            let pieces = track.into_iter().flat_map(|(lane, profile)| self.pacer(lane, profile));
            timeline(pieces, self.processor(), core, span.clone())
        })
    }

    /// The stretches of one ideal speed: core by core, in order of time.
    pub fn blocks(&self) -> impl Iterator<Item = Block> + Send + '_ {
        self.tracks().flat_map(|(lane, profile)| blocks::of(self.tasks(lane, profile), lane))
    }

    /// The best plan for the same goal with the jobs on other cores. The bound holds for it too.
    pub(crate) fn on_lanes(&self, lanes: Vec<Lane<'a>>) -> Result<Self> {
        let (jobs, problem, solution) =
            (self.jobs.clone(), self.problem.clone(), solve(&self.problem, &lanes, self.aim)?);
        Ok(Self { jobs, problem, lanes, solution, tally: OnceLock::new(), ..*self })
    }

    fn tracks(&self) -> impl Iterator<Item = (&Lane<'a>, &Profile)> {
        self.lanes.iter().zip(&self.solution.profiles)
    }

    fn tasks<'p>(&'p self, lane: &'p Lane<'_>, profile: &'p Profile) -> Tasks<'p> {
        profile.tasks(self.problem.windows(lane), self.processor())
    }

    fn pacer<'p>(&'p self, lane: &'p Lane<'_>, profile: &'p Profile) -> Pacer<'p> {
        Pacer::new(self.tasks(lane, profile), self.processor())
    }

    fn tally(&self) -> &Tally {
        self.tally.get_or_init(|| {
            self.tracks()
                .fold(Tally::default(), |tally, (lane, profile)| tally.with(self.pacer(lane, profile), lane))
        })
    }
}

impl Tally {
    fn with(mut self, pacer: Pacer<'_>, lane: &Lane<'_>) -> Self {
        let release = lane.jobs.release();
        let mut last_speed = None;
        pacer.for_each_piece(|piece, completes_job| {
            if let Some(last) = last_speed.replace(piece.speed)
                && last != piece.speed
            {
                self.switches += usize::from(!same_speed(last, piece.speed));
            }
            if completes_job {
                let latency = piece.end - release[piece.job];
                self.total_latency += latency;
                if latency > self.max_latency {
                    self.max_latency = latency;
                }
            }
        });
        self
    }
}

impl fmt::Debug for Plan<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Plan")
            .field("jobs", &self.jobs.len())
            .field("makespan", &self.makespan())
            .field("energy", &self.energy())
            .field("lower_bound", &self.lower_bound)
            .finish_non_exhaustive()
    }
}
