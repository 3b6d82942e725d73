//! Linux's frequency governors, simulated on jobs.
//!
//! A governor knows no deadlines and no amounts of work. It sees only when its cores are busy, and
//! sets their clock from that. `run` moves the jobs along and asks `schedutil` or `sampling` for a rung
//! of the `ladder`. What comes out is only a schedule, which does all work and may be late: its energy
//! and its lateness are for the replay to find.

mod ladder;
mod pelt;
mod run;
mod sampling;
mod schedutil;
mod ticks;
mod tunables;

use super::{Comparison, online};
use crate::error::{Error, Result};
use crate::message;
use crate::message::option;
use crate::model::{Goal, Jobs, Lane, Piece, Problem, Processor};
use crate::replay::{Rules, Verdict};
use crate::solve::{dealing, pose};
use ladder::Ladder;
pub use run::Thread;
use run::{Domain, RunQueue, run};
use sampling::Sampling;
use schedutil::Schedutil;
use ticks::Ticks;
use tunables::Family;
pub use tunables::Governor;

/// A schedule may have this many pieces, and [`PIECES_PER_JOB`] more for each job. It bounds the memory.
const MOST_PIECES: usize = 5_000_000;
const PIECES_PER_JOB: usize = 4;

/// Each instant visits every core of a clock.
const MOST_CORES_ON_A_CLOCK: usize = 1024;

impl Comparison<'_> {
    /// The schedule that `governor` would make: core by core, in order of time.
    /// [`against`](Self::against) gives its energy and its late jobs.
    ///
    /// Jobs have the cores of the online policies, and each core runs the job that is due first. The governor
    /// sets a frequency, and a job's stall and kind decide how far it gets at that.
    ///
    /// ```
    /// use joulepace::{Goal, Jobs, Processor, compare};
    ///
    /// let (jobs, chip) = (Jobs::new([0.0], [0.048])?, Processor::table([(1.0, 1.0), (2.0, 8.0)])?);
    /// let comparison = compare(&jobs, &chip, &Goal::new().max_latency(0.025))?;
    /// // Its first sample, after 8 ms, finds the core busy.
    /// let schedule = comparison.governed(&"ondemand".parse()?)?;
    /// assert_eq!((schedule[1].start, schedule[1].speed), (0.008, 2.0));
    /// assert_eq!(comparison.against(&schedule, 0.0)?.missed, 1);
    /// # Ok::<(), joulepace::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The processor has no top speed, no frequency for all kinds or over 1,024 busy cores on one clock, or
    /// the schedule would have over 5 million pieces and 4 for each job, or reach over 10¹² ticks from time 0.
    pub fn governed(&self, governor: &Governor) -> Result<Vec<Piece>> {
        let (problem, jobs) = (&self.held, self.plan.jobs());
        let ladder = Ladder::of(&problem.machine, jobs)?;
        // With no deadlines, the online policies have no cores to give.
        let lanes = match self.is_for_mean_latency() {
            true => dealing::racing_lanes(jobs, &problem.machine),
            false => online::least_loaded_lanes(problem, jobs),
        };
        let mut pieces = Vec::new();
        for lanes in lanes.chunks(if problem.machine.shared_clock { lanes.len() } else { 1 }) {
            let clock = ClockJobs { problem, ladder: &ladder, lanes, threads: None, capacity: 1.0 };
            let made = governor.schedules(&[clock], problem.origin, jobs.len(), pieces.len())?;
            pieces.extend(made.into_iter().flatten());
        }
        Ok(pieces)
    }
}

/// Cores that share a clock, and the jobs that were recorded on them.
#[doc(hidden)]
pub struct RecordedCluster<'c> {
    pub processor: &'c Processor,
    /// What a core does at top speed, as a share of what the machine's best does.
    pub capacity: f64,
    /// With their cores, and deadlines that give their order.
    pub jobs: Jobs<'c>,
    /// The same jobs, with the deadlines that lateness is counted from.
    pub held: Jobs<'c>,
    /// By input index. A thread takes its utilization from one cluster to another.
    pub threads: Vec<Thread>,
}

/// What a governor needs to know of one clock.
struct ClockJobs<'c> {
    problem: &'c Problem,
    ladder: &'c Ladder,
    lanes: &'c [Lane<'c>],
    threads: Option<&'c [Thread]>,
    capacity: f64,
}

impl Governor {
    /// Each cluster's schedule, and its replay.
    #[doc(hidden)]
    pub fn run_on(&self, clusters: &[RecordedCluster<'_>]) -> Result<Vec<(Vec<Piece>, Verdict)>> {
        let mut parts = Vec::new();
        for &RecordedCluster { processor, ref jobs, .. } in clusters {
            let problem = pose(jobs, &processor.clone().with_shared_clock().machine, &Goal::new())?;
            parts.push((
                Ladder::of(&problem.machine, jobs)?,
                online::least_loaded_lanes(&problem, jobs),
                problem,
            ));
        }
        let clocks = clusters.iter().zip(&parts).map(|(cluster, (ladder, lanes, problem))| ClockJobs {
            problem,
            ladder,
            lanes,
            threads: Some(&cluster.threads),
            capacity: cluster.capacity,
        });
        let clocks: Vec<_> = clocks.collect();
        let origin = clocks.iter().map(|clock| clock.problem.origin).fold(f64::INFINITY, f64::min);
        let jobs = clusters.iter().map(|cluster| cluster.jobs.len()).sum();
        let schedules = self.schedules(&clocks, origin, jobs, 0)?.into_iter().zip(clusters).zip(&clocks);
        let replayed = schedules.map(|((pieces, cluster), clock)| {
            let rules = Rules { jobs: &cluster.held, problem: clock.problem, budget: None, tolerance: 0.0 };
            rules.replay(&pieces).map(|replay| (pieces, replay.verdict))
        });
        replayed.collect()
    }

    /// Runs `clocks` side by side, with ticks from `origin`. They have some of `jobs` jobs, and the others
    /// have so far made `pieces_before`.
    fn schedules(
        &self,
        clocks: &[ClockJobs<'_>],
        origin: f64,
        jobs: usize,
        pieces_before: usize,
    ) -> Result<Vec<Vec<Piece>>> {
        let (mut domains, mut queues) = (Vec::new(), Vec::new());
        for &ClockJobs { problem, ladder, lanes, threads, capacity } in clocks {
            if lanes.len() > MOST_CORES_ON_A_CLOCK {
                let count = lanes.len();
                let cause =
                    format!("{count} busy cores share a clock, and {MOST_CORES_ON_A_CLOCK} can be simulated");
                return Err(Error::invalid(message!(cause, "; lower ", option("cores"))));
            }
            let size = if problem.machine.shared_clock { problem.cores() } else { 1 };
            let cores = queues.len()..queues.len() + lanes.len();
            domains.push(Domain { cores, size, ladder, capacity, rung: 0 });
            queues.extend(lanes.iter().map(|lane| RunQueue::new(lane, problem, threads)));
        }
        let ticks = Ticks { origin, seconds: self.tunables.tick / 1e6 };
        let most = MOST_PIECES + PIECES_PER_JOB * jobs;
        let room = most.saturating_sub(pieces_before);
        let fits = if self.family == Family::Schedutil {
            let mut steering = Schedutil::new(&self.tunables, ticks, &domains);
            run(&mut steering, ticks, &mut domains, &mut queues, room)?
        } else {
            let mut steering = Sampling::new(self.family, self.tunables, ticks, &domains);
            run(&mut steering, ticks, &mut domains, &mut queues, room)?
        };
        if !fits {
            return Err(Error::invalid(format!(
                "it changes speed so often that its schedule has over {most} pieces; take a part of the trace"
            )));
        }
        let mut queues = queues.into_iter();
        let of_domain = |domain: &Domain<'_>| {
            queues.by_ref().take(domain.cores.len()).flat_map(|queue| queue.pieces).collect()
        };
        Ok(domains.iter().map(of_domain).collect())
    }
}
