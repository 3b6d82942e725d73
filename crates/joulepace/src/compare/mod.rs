//! What the optimum is worth: other policies on the same jobs, processor and limits.

mod constant;
mod governor;
mod online;
mod policy;
mod recipe;
mod single;

use std::sync::OnceLock;

use crate::error::Result;
use crate::message;
use crate::message::{Mention, Message, option};
use crate::model::{Goal, Jobs, Lane, Objective, Piece, Problem, Processor};
use crate::numeric::ENERGY_ROUNDING;
use crate::plan::{Plan, plan};
use crate::replay::{Rules, Verdict};
use crate::solve::{dealing, race};
use crate::threads;
pub use governor::{Governor, RecordedCluster, Task};
pub use policy::{LeftOut, Outcome, Policy};
use recipe::{Recipe, Rule};

/// One replan settles a goal of least energy. With a budget each moves the time limit, and so the
/// cores that the online policies choose.
const MOST_REPLANS: usize = 8;

/// Runs every [`Policy`] on the same jobs, processor and limits, and replays its schedule.
///
/// With a budget, the other policies must match the optimum's time, and may spend more to do so.
///
/// ```
/// use joulepace::{Goal, Jobs, Policy, Processor, compare};
///
/// let jobs = Jobs::new([0.0, 4.0], [2.0, 4.0])?;
/// let processor = Processor::default().with_max_speed(4.0)?;
/// let comparison = compare(&jobs, &processor, &Goal::new().max_latency(2.0))?;
/// let rows: Vec<_> = comparison.policies().iter().map(|row| (row.policy, row.verdict.energy)).collect();
/// assert_eq!(rows[..3], [(Policy::Optimal, 18.0), (Policy::Race, 96.0), (Policy::Constant, 24.0)]);
/// # Ok::<(), joulepace::Error>(())
/// ```
///
/// # Errors
///
/// As for [`plan()`]. A policy that misses deadlines or cannot apply is no error.
pub fn compare<'a>(jobs: &Jobs<'a>, processor: &Processor, goal: &Goal) -> Result<Comparison<'a>> {
    let mut comparison = Comparison::with(plan(jobs, processor, goal)?)?;
    for _ in 0..MOST_REPLANS {
        let Some(better) = comparison.better_plan() else { break };
        comparison = Comparison::with(better)?;
    }
    Ok(comparison)
}

/// The optimum beside other policies. Made by [`compare`].
#[derive(Clone, Debug)]
pub struct Comparison<'a> {
    plan: Plan<'a>,
    /// The limits and the accounting that all are held to.
    held: Problem,
    outcomes: Vec<Outcome>,
    left_out: Vec<LeftOut>,
    recipes: Vec<(Policy, Recipe<'a>)>,
}

impl<'a> Comparison<'a> {
    /// The optimum. It is what [`plan()`] gives, unless a policy's choice of cores beat the search's:
    /// then it is the best plan for that choice.
    pub fn plan(&self) -> &Plan<'a> {
        &self.plan
    }

    /// How each policy that applies fared, the optimum first.
    pub fn policies(&self) -> &[Outcome] {
        &self.outcomes
    }

    /// The policies that do not apply.
    pub fn left_out(&self) -> &[LeftOut] {
        &self.left_out
    }

    /// The schedule of `policy`, made again: core by core, in order of time. `None` if it is left out.
    pub fn schedule(&self, policy: Policy) -> Option<Vec<Piece>> {
        if policy == Policy::Optimal {
            return Some(self.plan.schedule().collect());
        }
        let (_, recipe) = self.recipes.iter().find(|(known, _)| *known == policy)?;
        let mut pieces = Vec::new();
        recipe.run(&self.held, &mut pieces);
        Some(pieces)
    }

    /// Replays your own schedule under the limits and the accounting that the policies are held to.
    /// Its times are known to `tolerance` seconds. Going over a budget is no violation here, and
    /// the verdict has no bound.
    ///
    /// # Errors
    ///
    /// `tolerance` is negative, or a piece holds a number that is not finite.
    pub fn against(&self, schedule: &[Piece], tolerance: f64) -> Result<Verdict> {
        let rules = Rules { jobs: self.plan.jobs(), problem: &self.held, budget: None, tolerance };
        Ok(rules.replay(schedule)?.verdict)
    }

    fn with(plan: Plan<'a>) -> Result<Self> {
        let held = held_to(&plan);
        let mut this = Self { plan, held, outcomes: Vec::new(), left_out: Vec::new(), recipes: Vec::new() };
        let online_lanes = OnceLock::new();
        let online = |rule, pieces: &mut _| this.trial(this.online(rule, &online_lanes), pieces);
        // Average Rate makes the most pieces. Each thread makes all of its schedules in one buffer.
        let ((optimal, constant, available), (average, race)) = threads::join(
            this.plan.jobs().len(),
            || {
                let pieces = &mut this.plan.schedule().collect::<Vec<_>>();
                (
                    this.against(pieces, 0.0),
                    this.trial(this.constant(), pieces),
                    online(Rule::OptimalAvailable, pieces),
                )
            },
            || {
                let pieces = &mut Vec::new();
                (online(Rule::AverageRate, pieces), this.trial(this.race(), pieces))
            },
        );
        this.outcomes.push(Outcome { policy: Policy::Optimal, verdict: optimal?, speed: None });
        this.record(Policy::Race, race);
        this.record(Policy::Constant, constant);
        this.record(Policy::AverageRate, average);
        this.record(Policy::OptimalAvailable, available);
        Ok(this)
    }

    fn race(&self) -> Applicable<Recipe<'a>> {
        let processor = self.plan.processor();
        let top = processor
            .top_speed()
            .ok_or_else(|| message!("the processor has no top speed; set ", option("max_speed")))?;
        Ok(Recipe {
            rule: Rule::Steady(top),
            lanes: dealing::racing_lanes(self.plan.jobs(), &processor.machine),
        })
    }

    fn constant(&self) -> Applicable<Recipe<'a>> {
        self.require_resolved_finish()?;
        let plan = &self.plan;
        let mean_latency = self.is_for_mean_latency().then(|| plan.mean_latency());
        let speed = constant::cheapest_speed(&self.held, &plan.solution.lanes, mean_latency);
        Ok(Recipe { rule: Rule::Steady(speed), lanes: plan.solution.lanes.clone() })
    }

    fn online(&self, rule: Rule, lanes: &OnceLock<Vec<Lane<'a>>>) -> Applicable<Recipe<'a>> {
        if self.is_for_mean_latency() {
            return Err("it needs a deadline for each job, and a mean latency sets none".into());
        }
        if self.held.machine.shared_clock && self.held.cores() > 1 {
            return Err(message!(
                "it sets each core's speed alone, which ",
                option("shared_clock"),
                " rules out"
            ));
        }
        self.require_resolved_finish()?;
        let lanes = lanes.get_or_init(|| online::least_loaded_lanes(&self.held, self.plan.jobs()));
        Ok(Recipe { rule, lanes: lanes.clone() })
    }

    /// With no top speed, a budget can go into less time than a float can add to the last release.
    /// Any limit that can be written would then be far cheaper to meet.
    fn require_resolved_finish(&self) -> Applicable<()> {
        let plan = &self.plan;
        let is_unbounded =
            plan.objective() == Some(Objective::Makespan) && plan.processor().top_speed().is_none();
        if is_unbounded && finish_reached(plan) <= plan.jobs().last_release() {
            return Err(message!(
                "the optimum ends too soon after the last release for the clock to tell; lower ",
                option("budget")
            ));
        }
        Ok(())
    }

    fn is_for_mean_latency(&self) -> bool {
        self.plan.objective() == Some(Objective::MeanLatency)
    }

    /// Makes and replays a schedule. `pieces` is only room to do it in.
    fn trial(
        &self,
        recipe: Applicable<Recipe<'a>>,
        pieces: &mut Vec<Piece>,
    ) -> Applicable<(Recipe<'a>, Verdict)> {
        let recipe = recipe?;
        pieces.clear();
        recipe.run(&self.held, pieces);
        let verdict = self.against(pieces, 0.0).map_err(|_| "its energy is too large for a 64-bit float")?;
        Ok((recipe, verdict))
    }

    fn record(&mut self, policy: Policy, trial: Applicable<(Recipe<'a>, Verdict)>) {
        match trial {
            Ok((recipe, verdict)) => {
                self.outcomes.push(Outcome { policy, verdict, speed: recipe.speed() });
                self.recipes.push((policy, recipe));
            }
            Err(parts) => {
                self.left_out.push(LeftOut { policy, reason: parts.worded(Mention::as_setting), parts })
            }
        }
    }

    /// Where cores were ours to choose and a policy chose better, the best plan for its choice.
    fn better_plan(&self) -> Option<Plan<'a>> {
        if self.plan.processor().cores() == 1 || self.plan.jobs().core().is_some() {
            return None;
        }
        let to_beat = self.outcomes[0].verdict.energy * (1.0 - ENERGY_ROUNDING);
        let rivals = self.outcomes[1..].iter().map(|outcome| &outcome.verdict).zip(&self.recipes);
        let (_, (_, recipe)) = rivals
            .filter(|(verdict, _)| verdict.is_valid() && verdict.energy < to_beat)
            .min_by(|a, b| a.0.energy.total_cmp(&b.0.energy))?;
        self.plan.on_lanes(&recipe.lanes).ok()
    }
}

/// A value, or why its policy is left out.
type Applicable<T> = std::result::Result<T, Message>;

/// The goal's limits, and for a budget the time that it buys.
fn held_to(plan: &Plan<'_>) -> Problem {
    let limits = plan.problem.limits;
    // A run too short for the clock to resolve still needs a window.
    plan.problem.under(match plan.objective() {
        Some(Objective::Makespan) => {
            limits.ending(plan.problem.windows(plan.jobs()).after_last_release(finish_reached(plan)))
        }
        Some(Objective::MaxLatency) => {
            limits.within(plan.max_latency().max(race::least_latency(&plan.solution.lanes, f64::INFINITY)))
        }
        Some(Objective::MeanLatency) | None => limits,
    })
}

/// Rounded down: a short last block would make even half a last place worth much energy.
fn finish_reached(plan: &Plan<'_>) -> f64 {
    let finish = plan.finish();
    if plan.solution.finish.since(finish) < 0.0 { finish.next_down() } else { finish }
}
