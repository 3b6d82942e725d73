//! What the optimum is worth: other policies on the same jobs, processor and limits.

mod constant;
mod dial;
mod governor;
mod held;
mod meter;
mod online;
mod policy;
mod recipe;
mod retimed;
mod shortlist;
mod single;

use std::sync::OnceLock;

use crate::error::Result;
use crate::message;
use crate::message::{Mention, Message, option};
use crate::model::{Aim, Goal, Jobs, Lane, Objective, Piece, Problem, Processor};
use crate::numeric::ENERGY_ROUNDING;
use crate::plan::{Plan, plan};
use crate::replay::{Rules, Verdict};
use crate::solve::{Method, dealing, priced, race};
use crate::threads;
use dial::Dial;
pub use governor::{Governor, RecordedCluster, Thread};
use held::{held_to, require_resolved_finish};
pub use policy::{LeftOut, Outcome, Policy, Setting};
use recipe::{Recipe, Rule};

/// One replan settles a goal of least energy. With a budget each moves the time limit, and so the
/// cores that the online policies choose.
const MOST_REPLANS: usize = 8;

/// All that can go wrong for a policy on jobs that have a plan.
const TOO_LARGE: &str = "its energy is too large for a 64-bit float";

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
    compare_with(plan(jobs, processor, goal)?)
}

/// Where a policy does better than `plan`, the comparison has a better one.
fn compare_with(plan: Plan<'_>) -> Result<Comparison<'_>> {
    // A plan remembers its latencies once they are read, so the one that may get another schedule is set aside.
    let unproven = (!plan.is_optimal() && !plan.processor().sleep_states().is_empty()).then(|| plan.clone());
    let mut comparison = Comparison::with(plan)?;
    if let Some((mut plan, recipe)) = unproven.zip(comparison.better_recipe()) {
        let mut pieces = Vec::new();
        recipe.run(&comparison.held, &mut pieces)?;
        plan.solution = race::as_solution(&plan.problem, &plan.solution, &pieces)?;
        return comparison.led_by(plan);
    }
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
    /// then it is the best plan for that choice. A policy that beats a plan for sleep states, which need
    /// not be optimal, takes its place likewise.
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
        recipe.run(&self.held, &mut pieces).ok()?;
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
        this.outcomes.push(Outcome {
            policy: Policy::Optimal,
            verdict: optimal?,
            speed: None,
            setting: None,
        });
        this.record(Policy::Race, race);
        if this.held.price.is_some() {
            let (shift, least_energy) = threads::join(
                this.plan.jobs().len(),
                || this.trial(this.shift(), &mut Vec::new()),
                || this.trial(this.least_energy(), &mut Vec::new()),
            );
            this.record(Policy::Shift, shift);
            this.record(Policy::LeastEnergy, least_energy);
        }
        this.record(Policy::Constant, constant);
        this.record(Policy::AverageRate, average);
        this.record(Policy::OptimalAvailable, available);
        Ok(this)
    }

    /// The same rows below another `plan`, which keeps the limits that they are held to.
    fn led_by(mut self, plan: Plan<'a>) -> Result<Self> {
        self.outcomes[0].verdict = self.against(&plan.schedule().collect::<Vec<_>>(), 0.0)?;
        Ok(Self { plan, ..self })
    }

    fn top(&self) -> Applicable<Dial> {
        Dial::top(&self.held.machine, self.plan.jobs())
            .ok_or_else(|| message!("the processor has no top speed; set ", option("max_speed")))
    }

    fn race(&self) -> Applicable<Recipe<'a>> {
        let top = self.top()?;
        Ok(Recipe::Ruled(
            Rule::Steady,
            Some(top),
            dealing::racing_lanes(self.plan.jobs(), &self.held.machine),
        ))
    }

    fn constant(&self) -> Applicable<Recipe<'a>> {
        let (dial, _) = self.plan.cheapest_dial(&self.held)?;
        Ok(Recipe::Ruled(Rule::Steady, Some(dial), self.plan.solution.lanes.clone()))
    }

    fn shift(&self) -> Applicable<Recipe<'a>> {
        let only_top = self.held.power().only_at(self.top()?.point(0).speed);
        let problem = Problem { machine: self.held.machine.with_kinds(vec![only_top]), ..self.held.clone() };
        let (solution, _) = priced::cheapest(&problem, &self.plan.solution.lanes).map_err(|_| TOO_LARGE)?;
        Ok(Recipe::Planned(problem.into(), solution))
    }

    fn least_energy(&self) -> Applicable<Recipe<'a>> {
        let problem = Problem { price: None, ..self.held.clone() };
        let method = Method::Settled(self.plan.solution.lanes.clone());
        let solution = method.solve(&problem, self.plan.jobs(), Aim::LeastEnergy).map_err(|_| TOO_LARGE)?;
        Ok(Recipe::Planned(problem.into(), solution))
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
        require_resolved_finish(&self.plan)?;
        let top = self.top().ok();
        if top.is_none() && self.plan.jobs().stall().is_some() {
            let cause = " it goes by each job's time at top speed, and the processor has none; set ";
            return Err(message!("with ", option("stall"), cause, option("max_speed")));
        }
        let lanes = lanes.get_or_init(|| online::least_loaded_lanes(&self.held, self.plan.jobs()));
        Ok(Recipe::Ruled(rule, top, lanes.clone()))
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
        let verdict = recipe.run(&self.held, pieces).and_then(|()| self.against(pieces, 0.0));
        let verdict = verdict.map_err(|_| TOO_LARGE)?;
        Ok((recipe, verdict))
    }

    fn record(&mut self, policy: Policy, trial: Applicable<(Recipe<'a>, Verdict)>) {
        match trial {
            Ok((recipe, verdict)) => {
                let setting = recipe.dial().map(|dial| dial.setting(verdict.energy, verdict.cost));
                self.outcomes.push(Outcome {
                    policy,
                    verdict,
                    speed: setting.and_then(|it| it.speed),
                    setting,
                });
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
        self.plan.on_lanes(self.better_recipe()?.lanes()).ok()
    }

    /// The policy that keeps the limits for the least energy, if that is less than the plan's.
    fn better_recipe(&self) -> Option<&Recipe<'a>> {
        let to_beat = self.outcomes[0].verdict.energy * (1.0 - ENERGY_ROUNDING);
        let rivals = self.outcomes[1..].iter().map(|outcome| &outcome.verdict).zip(&self.recipes);
        let (_, (_, recipe)) = rivals
            .filter(|(verdict, _)| verdict.is_valid() && verdict.energy < to_beat)
            .min_by(|a, b| a.0.energy.total_cmp(&b.0.energy))?;
        Some(recipe)
    }
}

/// A value, or why its policy is left out.
type Applicable<T> = std::result::Result<T, Message>;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_policy_that_beats_an_unproven_plan_for_sleep_takes_its_place() {
        let jobs = Jobs::new([5.0, 0.0], [2.0, 2.0]).unwrap().with_core([0, 1]).unwrap();
        let chip = Processor::table([(1.0, 2.0), (2.0, 9.0)]).unwrap().with_idle_power(1.0).unwrap();
        let chip = chip.with_sleep(0.0, 0.5, 0.0).unwrap().with_cores(2).unwrap();
        let best = compare(&jobs, &chip, &Goal::new().max_latency(2.0)).unwrap();
        let (mut poor, racing) = (best.plan.clone(), best.schedule(Policy::Race).unwrap());
        poor.solution = race::as_solution(&poor.problem, &poor.solution, &racing).unwrap();
        poor.solution.lower_bound = Some(1.0);
        assert_eq!(poor.energy(), 18.0 + 1.5);
        let mended = compare_with(poor).unwrap();
        assert!(mended.outcomes[0].verdict.is_valid());
        assert_eq!((mended.outcomes[0].verdict.energy, mended.plan.energy()), (8.0 + 1.0, 8.0 + 1.0));
        assert_eq!((mended.plan.lower_bound(), mended.plan.max_latency()), (Some(1.0), 2.0));
    }
}
