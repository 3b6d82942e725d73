//! Periodic tasks, unrolled into jobs whose ordinary plan is their steady state.
//!
//! `demand` decides whether the true tasks fit, and `sizing` chooses the horizon. `seam` finds where to cut
//! it. For a huge hyperperiod, `rhythm`, `rare`, `averaged` and `stand_in` make tasks that repeat sooner and cost
//! the same. Where a sleep spans thousands of jobs, `batch` makes fewer and larger ones.

mod averaged;
mod batch;
mod bracket;
mod by_latency;
mod demand;
mod horizon;
mod latency;
mod rare;
mod rhythm;
mod seam;
mod sizing;
mod stand_in;
mod task;
mod unroll;

use crate::error::{Error, Result};
use crate::message::Message;
use crate::model::{Goal, Jobs, Processor};
use crate::numeric::tick;
use task::{Crossing, Excerpt, Recurring, tidy};

/// Tasks that each release a job once a period, for ever.
///
/// ```
/// use joulepace::{Goal, Jobs, Processor, Tasks, plan};
///
/// // Work of 1 every 4 s and of 2 every 5 s, each due by its next release.
/// let tasks = Tasks::new(Jobs::new([0.0, 0.0], [1.0, 2.0])?, [4.0, 5.0])?;
/// let processor = Processor::default();
/// let unrolled = tasks.unroll(&processor, &Goal::new())?;
/// assert_eq!((unrolled.horizon, unrolled.jobs.len()), (20.0, 9));
///
/// let plan = plan(&unrolled.jobs, &processor, &unrolled.goal)?;
/// assert!((plan.average_power() - 0.65_f64.powi(3)).abs() < 1e-12);
/// # Ok::<(), joulepace::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Tasks {
    /// Those with work, in input order.
    tasks: Vec<Recurring>,
}

impl Tasks {
    /// Takes each task's first job, and its period in seconds by input index.
    ///
    /// Every later job has the same work, core, stall, kind and time to its deadline. A job with no
    /// deadline is due after one period.
    ///
    /// # Errors
    ///
    /// The lengths differ, or a period is not a finite number above 0.
    pub fn new(first: Jobs<'_>, periods: impl Into<Vec<f64>>) -> Result<Self> {
        let (periods, count) = (periods.into(), first.len() + first.skipped());
        if periods.len() != count {
            let found = periods.len();
            return Err(Error::invalid(format!(
                "there are {count} tasks but {found} periods; give one for each"
            )));
        } else if let Some(task) = periods.iter().position(|period| !(1e-100..=1e100).contains(period)) {
            let fault = format!("has period {:?}; give seconds above 0, from 1e-100 to 1e100", periods[task]);
            return Err(Error::invalid_job(task, fault));
        }
        let task = |job: usize| {
            let (index, offset) = (first.input_index(job), first.release()[job]);
            let (period, due) = (periods[index], first.deadline().map_or(f64::INFINITY, |all| all[job]));
            let is_period = due.is_infinite() || (due - offset - period).abs() <= tick(offset, due);
            Recurring {
                index,
                offset,
                period,
                window: if is_period { period } else { tidy(due - offset) },
                work: first.work()[job],
                stall: first.stall_of(job),
                kind: first.kind().map(|all| all[job]),
                core: first.core().map(|all| all[job]),
            }
        };
        let mut tasks: Vec<_> = (0..first.len()).map(task).collect();
        tasks.sort_by_key(|task| task.index);
        Ok(Self { tasks })
    }

    /// The share of its time that the busiest core runs at top speed; the mean over the cores, where tasks
    /// have none of their own. `None` if there is no top speed, or a kind has no table.
    pub fn utilization(&self, processor: &Processor) -> Option<f64> {
        processor.top_speed()?;
        self.first_jobs().ok()?.require_tables(&processor.machine).ok()?;
        Some(demand::utilization(&self.tasks, &processor.machine))
    }

    /// A job for each task, in their order, for the checks that jobs have.
    fn first_jobs(&self) -> Result<Jobs<'static>> {
        let together: Vec<_> =
            self.tasks.iter().map(|task| Recurring { offset: 0.0, period: 1.0, ..*task }).collect();
        Ok(Excerpt::of(&together, 0.0..1.0, Crossing::Kept, false)?.jobs)
    }
}

/// Jobs and a goal that stand for [`Tasks`]. Made by [`Tasks::unroll`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Unrolled {
    /// The jobs of the horizon. Their input order is task by task.
    pub jobs: Jobs<'static>,
    /// The goal to plan or check them with.
    pub goal: Goal,
    /// The seconds that they cover.
    pub horizon: f64,
    /// The seconds after which all true releases repeat, if there is such a time within reason.
    pub hyperperiod: Option<f64>,
    /// Whether the horizon stands for endless running, and not for the goal's duration.
    pub is_steady: bool,
    /// Tasks that are too rare for the horizon, by input index, each with the factor that its period,
    /// window and work were shrunk by.
    pub folded: Vec<(usize, f64)>,
    /// The least latency limit that the goal's lifetime allows, where it had to be found in unrolling.
    /// [`goal`](Self::goal) then has that limit in place of the lifetime.
    pub least_latency: Option<f64>,
    /// What was assumed or is in doubt, to be told to the user.
    #[doc(hidden)]
    pub notes: Vec<Message>,
    excerpt: Excerpt,
    /// For a steady state: the tasks, and the goal that they were unrolled for.
    endless: Option<(Tasks, Goal)>,
}

impl Unrolled {
    /// For the input index of a job, that of its task, and its number among the task's jobs here, from 1.
    pub fn instance(&self, job: usize) -> (usize, u64) {
        self.excerpt.instance(job)
    }
}
