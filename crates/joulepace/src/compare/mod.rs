//! What the optimum is worth: other policies on the same jobs, processor and limits.

mod constant;
mod policy;
mod recipe;

use crate::check::{Rules, Verdict};
use crate::cores;
use crate::error::{Error, Result, require};
use crate::goal::{Goal, Objective};
use crate::jobs::Jobs;
use crate::plan::{Plan, plan};
use crate::processor::Processor;
use crate::schedule::Piece;
use crate::solve::{Problem, race};
pub use policy::{Outcome, Policy};
use recipe::{Recipe, Rule};

/// Runs every [`Policy`] on the same jobs, processor and limits, and replays its schedule.
///
/// With a budget, the others are held to the time that the optimum reaches, and may spend more.
///
/// ```
/// use joulepace::{Goal, Jobs, Policy, Processor, compare};
///
/// let jobs = Jobs::new([0.0, 4.0], [2.0, 4.0])?;
/// let processor = Processor::default().with_max_speed(4.0)?;
/// let comparison = compare(&jobs, &processor, &Goal::new().max_latency(2.0))?;
/// let rows: Vec<_> = comparison.outcomes().iter().map(|row| (row.policy, row.verdict.energy)).collect();
/// assert_eq!(rows[..3], [(Policy::Optimal, 18.0), (Policy::Race, 96.0), (Policy::Constant, 24.0)]);
/// # Ok::<(), joulepace::Error>(())
/// ```
///
/// # Errors
///
/// As for [`plan()`]. A policy that misses deadlines or cannot apply is no error.
pub fn compare<'a>(jobs: &Jobs<'a>, processor: &Processor, goal: &Goal) -> Result<Comparison<'a>> {
    Comparison::with(plan(jobs, processor, goal)?)
}

/// The optimum beside other policies. Made by [`compare`].
#[derive(Clone, Debug)]
pub struct Comparison<'a> {
    plan: Plan<'a>,
    /// The limits and the accounting that all are held to.
    held: Problem,
    outcomes: Vec<Outcome>,
    left_out: Vec<(Policy, String)>,
    recipes: Vec<(Policy, Recipe<'a>)>,
}

impl<'a> Comparison<'a> {
    /// The optimum.
    pub fn plan(&self) -> &Plan<'a> {
        &self.plan
    }

    /// How each policy that applies fared, the optimum first.
    pub fn outcomes(&self) -> &[Outcome] {
        &self.outcomes
    }

    /// The policies that do not apply, each with the reason.
    ///
    /// Reasons put the name of a setting in backticks, as [`Error`] does.
    pub fn left_out(&self) -> &[(Policy, String)] {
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
    pub fn judge(&self, schedule: &[Piece], tolerance: f64) -> Result<Verdict> {
        require("tolerance", tolerance, tolerance >= 0.0, "of at least 0")?;
        let rules = Rules { tolerance, ..Rules::of(&self.held, self.plan.jobs(), None) };
        let verdict = rules.replay(schedule)?.verdict;
        if verdict.energy.is_finite() { Ok(verdict) } else { Err(Error::out_of_range()) }
    }

    fn with(plan: Plan<'a>) -> Result<Self> {
        let held = held_to(&plan);
        let mut comparison =
            Self { plan, held, outcomes: Vec::new(), left_out: Vec::new(), recipes: Vec::new() };
        let mut pieces: Vec<Piece> = comparison.plan.schedule().collect();
        let verdict = comparison.judge(&pieces, 0.0)?;
        comparison.outcomes.push(Outcome { policy: Policy::Optimal, verdict, speed: None });
        for (policy, recipe) in
            [(Policy::Race, comparison.race()), (Policy::Constant, Ok(comparison.constant()))]
        {
            match recipe.and_then(|recipe| comparison.trial(recipe, &mut pieces)) {
                Ok((recipe, verdict)) => {
                    comparison.outcomes.push(Outcome { policy, verdict, speed: recipe.speed() });
                    comparison.recipes.push((policy, recipe));
                }
                Err(reason) => comparison.left_out.push((policy, reason.to_owned())),
            }
        }
        Ok(comparison)
    }

    fn race(&self) -> Applicable<Recipe<'a>> {
        let processor = self.plan.processor();
        let top = processor.top_speed().ok_or("the processor has no top speed; set `max_speed`")?;
        Ok(Recipe { rule: Rule::Steady(top), lanes: cores::racing_lanes(self.plan.jobs(), processor) })
    }

    fn constant(&self) -> Recipe<'a> {
        let plan = &self.plan;
        let mean_latency = (plan.objective() == Some(Objective::MeanLatency)).then(|| plan.mean_latency());
        let speed = constant::cheapest_speed(&self.held, &plan.lanes, mean_latency);
        Recipe { rule: Rule::Steady(speed), lanes: plan.lanes.clone() }
    }

    /// Makes and replays a schedule. `pieces` is only room to do it in.
    fn trial(&self, recipe: Recipe<'a>, pieces: &mut Vec<Piece>) -> Applicable<(Recipe<'a>, Verdict)> {
        pieces.clear();
        recipe.run(&self.held, pieces);
        let verdict = self.judge(pieces, 0.0).map_err(|_| "its energy is too large for a 64-bit float")?;
        Ok((recipe, verdict))
    }
}

/// A value, or why its policy is left out.
type Applicable<T> = std::result::Result<T, &'static str>;

/// The goal's limits, and for a budget the time that it buys.
fn held_to(plan: &Plan<'_>) -> Problem {
    let limits = plan.problem.limits;
    // A run too short for the clock to resolve still needs a window.
    plan.problem.under(match plan.objective() {
        Some(Objective::Makespan) => limits.ending(plan.finish().max(plan.jobs().last_release().next_up())),
        Some(Objective::MaxLatency) => {
            limits.within(plan.max_latency().max(race::least_latency(&plan.lanes, f64::INFINITY)))
        }
        Some(Objective::MeanLatency) | None => limits,
    })
}
