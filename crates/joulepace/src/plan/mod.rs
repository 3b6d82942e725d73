//! The answer to a goal.

mod blocks;
mod tally;
mod usage;

use std::fmt;
use std::sync::OnceLock;

use crate::error::{Error, Result};
use crate::model::{Aim, Goal, Jobs, Lane, Objective, Piece, Problem, Processor, Stretch};
use crate::numeric::{percentiles, same_speed, share_above};
use crate::solve::{self, LanePieces, Method, Solution, timeline};
pub use blocks::Block;
use tally::Tally;
pub use usage::Usage;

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
    let attempt = |goal: &Goal| {
        let (method, problem) = Method::choose(jobs, &processor.machine, goal)?;
        let aim = solve::aim(goal, &problem, jobs)?;
        let solution = method
            .solve(&problem, jobs, aim)
            .map_err(|error| solve::in_terms_of(goal, &problem, jobs, error))?;
        Ok(Plan {
            jobs: jobs.clone(),
            processor: processor.clone(),
            problem,
            aim,
            solution,
            battery: goal.battery,
            tally: OnceLock::new(),
            percentiles: OnceLock::new(),
        })
    };
    attempt(goal).map_err(|mut error| {
        // A refusal may come from plainer cores, or from the time limits alone, and say nothing of the budget.
        if let Error::NoPlan(why) = &mut error
            && goal.budget.or(goal.lifetime).is_some()
            && (processor.machine.shared_clock
                || matches!(solve::own_method(jobs, &processor.machine, goal), Ok(Some(_))))
            && let Err(Error::NoPlan(still)) = attempt(&goal.eased(why))
        {
            (why.budget, why.lifetime) = (still.budget.or(why.budget), still.lifetime.or(why.lifetime));
        }
        error
    })
}

/// How fast to run and when. Made by [`plan`].
///
/// The finish and the energy are known at once. Latencies and switches take one pass over the jobs
/// when the first of them is read. The schedule is made as it is iterated, and is not stored.
#[derive(Clone)]
pub struct Plan<'a> {
    jobs: Jobs<'a>,
    processor: Processor,
    pub(crate) problem: Problem,
    aim: Aim,
    pub(crate) solution: Solution<'a>,
    battery: Option<f64>,
    tally: OnceLock<Tally>,
    percentiles: OnceLock<[f64; 3]>,
}

impl<'a> Plan<'a> {
    /// The jobs that were planned.
    pub fn jobs(&self) -> &Jobs<'a> {
        &self.jobs
    }

    /// The processor that they run on.
    pub fn processor(&self) -> &Processor {
        &self.processor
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

    /// The seconds that energy is counted for, from the first release.
    pub fn duration(&self) -> f64 {
        self.problem.horizon.map_or(self.makespan(), |horizon| horizon - self.start())
    }

    /// Watts, over the [`duration`](Self::duration).
    pub fn average_power(&self) -> f64 {
        (self.energy() / self.duration().max(f64::MIN_POSITIVE)).min(f64::MAX)
    }

    /// The seconds that the goal's [battery](Goal::battery) lasts at the average power. `None` without
    /// a battery, or if it would last for ever.
    pub fn battery_life(&self) -> Option<f64> {
        Some(self.battery? / self.average_power()).filter(|seconds| seconds.is_finite())
    }

    /// What the energy costs at the goal's [price](Goal::price), if it has one.
    pub fn cost(&self) -> Option<f64> {
        self.solution.cost(&self.problem)
    }

    /// What the budget was spent on; `None` if the plan has the least energy or cost for its limits.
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

    /// Whether it is proven that no schedule does better. That can stay open where cores have to be
    /// chosen, share a clock or sleep, and for a mean latency where a short job could pass a longer one.
    pub fn is_optimal(&self) -> bool {
        self.solution.lower_bound.is_none()
    }

    /// Where the plan is not proven optimal, a value of the minimized figure (energy, or else the
    /// objective) that no schedule can beat.
    pub fn lower_bound(&self) -> Option<f64> {
        // A latency is measured between rounded instants, and can fall a hair below its bound.
        self.solution.lower_bound.map(|bound| bound.min(self.minimized()))
    }

    /// The figure that the plan makes as small as it can: its objective, its cost, or else its energy.
    pub fn minimized(&self) -> f64 {
        match self.objective() {
            None => self.cost().unwrap_or(self.energy()),
            Some(Objective::Makespan) => self.makespan(),
            Some(Objective::MaxLatency) => self.max_latency(),
            Some(Objective::MeanLatency) => self.mean_latency(),
        }
    }

    /// How far the minimized figure is above a [`lower_bound`](Self::lower_bound), as a fraction of it.
    pub fn gap(&self) -> Option<f64> {
        self.lower_bound().and_then(|bound| share_above(self.minimized(), bound))
    }

    /// The longest time from a job's release to its completion.
    pub fn max_latency(&self) -> f64 {
        self.tally().max_latency
    }

    /// The mean time from release to completion.
    pub fn mean_latency(&self) -> f64 {
        self.tally().total_latency.value() / self.jobs.len() as f64
    }

    /// Each job's time from release to completion: core by core, in order of completion.
    pub fn latencies(&self) -> Vec<f64> {
        let mut latencies = Vec::with_capacity(self.jobs.len());
        let tally = Tally::of(self, |batch| latencies.extend_from_slice(batch));
        self.tally.get_or_init(|| tally);
        latencies
    }

    /// The latencies that 50%, 95% and 99% of the jobs keep to, by nearest rank. Its pass over the jobs
    /// also finds the other latencies and the switches, so read it before them.
    pub fn latency_percentiles(&self) -> [f64; 3] {
        *self.percentiles.get_or_init(|| percentiles(&mut self.latencies()))
    }

    /// How often a core runs at another speed than it last ran at, or with kinds at another setting.
    /// Idling is not a speed.
    pub fn switches(&self) -> usize {
        if self.jobs.kind().is_none() {
            return self.tally().switches;
        }
        let setting = |piece: Piece| self.problem.machine.of_kind(piece.kind).setting(piece.speed);
        let of_lane = |(_, pieces): (_, LanePieces<'_>)| {
            let settings: Vec<f64> = pieces.map(setting).collect();
            settings.array_windows().filter(|&&[from, to]| !same_speed(from, to)).count()
        };
        self.solution.pieces(&self.problem).map(of_lane).sum()
    }

    /// When each job must be done under all of the goal's limits, in release order; infinite for a
    /// job that has none.
    pub fn due(&self) -> impl Iterator<Item = f64> + '_ {
        let windows = self.problem.windows(&self.jobs);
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
        self.solution.pieces(&self.problem).flat_map(|(lane, pieces)| {
            pieces.map(|piece| Piece { job: lane.jobs.input_index(piece.job), core: lane.core, ..piece })
        })
    }

    /// Each core's speed over all the time that energy is counted, idling and sleep included: core by core,
    /// in order of time. Power times duration sums to [`energy`](Self::energy).
    pub fn speeds(&self) -> impl Iterator<Item = Stretch> + Send + '_ {
        let span = self.start()..self.problem.horizon.unwrap_or(self.finish());
        let mut lanes = self.solution.pieces(&self.problem).peekable();
        (0..self.problem.cores()).flat_map(move |core| {
            let pieces =
                lanes.next_if(|(lane, _)| lane.core == core).into_iter().flat_map(|(_, pieces)| pieces);
            timeline(pieces, &self.problem, core, span.clone())
        })
    }

    /// The stretches of one ideal speed: core by core, in order of time.
    pub fn blocks(&self) -> impl Iterator<Item = Block> + Send + '_ {
        self.solution.pieces(&self.problem).enumerate().flat_map(|(index, (lane, pieces))| {
            let lineup = self.solution.lineup(&self.problem, index);
            let written = lineup.is_none().then(|| blocks::of_pieces(pieces, lane));
            lineup
                .into_iter()
                .flat_map(|lineup| blocks::of(lineup, lane))
                .chain(written.into_iter().flatten())
        })
    }

    /// How many [blocks](Self::blocks) there are. It is faster than making them.
    #[doc(hidden)]
    pub fn count_blocks(&self) -> usize {
        let of_lane = |(index, (lane, pieces))| match self.solution.lineup(&self.problem, index) {
            Some(lineup) => blocks::joined(lineup.blocks).count(),
            None => blocks::of_pieces(pieces, lane).count(),
        };
        self.solution.pieces(&self.problem).enumerate().map(of_lane).sum()
    }

    /// The best plan for the same goal with the jobs on other cores. The bound holds for it too.
    pub(crate) fn on_lanes(&self, lanes: &[Lane<'a>]) -> Result<Self> {
        let mut solution = Method::Settled(lanes.to_vec()).solve(&self.problem, &self.jobs, self.aim)?;
        solution.lower_bound = self.solution.lower_bound;
        Ok(Self { solution, tally: OnceLock::new(), percentiles: OnceLock::new(), ..self.clone() })
    }

    fn tally(&self) -> &Tally {
        self.tally.get_or_init(|| Tally::of(self, |_| ()))
    }
}

impl fmt::Debug for Plan<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Plan")
            .field("jobs", &self.jobs.len())
            .field("makespan", &self.makespan())
            .field("energy", &self.energy())
            .field("lower_bound", &self.lower_bound())
            .finish_non_exhaustive()
    }
}
