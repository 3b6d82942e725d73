//! Simple ways to do what a plan does, without a whole comparison.

use super::dial::Dial;
use super::held::{held_to, require_resolved_finish};
use super::meter::{Meter, Reading};
use super::policy::Setting;
use super::{constant, shortlist};
use crate::message;
use crate::message::{Message, option};
use crate::model::{Objective, Problem};
use crate::plan::Plan;
use crate::solve::{dealing, race};

impl Plan<'_> {
    /// The joules of running each job at once at top speed, and idling or sleeping in between, counted as
    /// for this plan. `None` if the processor has no top speed.
    pub fn racing_energy(&self) -> Option<f64> {
        self.processor().top_speed()?;
        match self.is_plain() {
            true => race::energy(&self.problem, &dealing::racing_lanes(self.jobs(), &self.problem.machine)),
            false => self.racing().map(|reading| reading.energy),
        }
    }

    /// What that energy costs. `None` if the goal has no price, or the processor no top speed.
    pub fn racing_cost(&self) -> Option<f64> {
        self.problem.price.as_ref().and_then(|_| self.racing()?.cost)
    }

    /// The cheapest single setting that meets this plan's limits, where jobs run at once and the cores then
    /// idle or sleep. With a budget, it has to match the plan's time. `None` if there is no such setting.
    ///
    /// It is that of [`Policy::Constant`](crate::Policy::Constant), and takes a few passes over the jobs.
    ///
    /// ```
    /// use joulepace::{Goal, Jobs, Processor, plan};
    ///
    /// let chip = Processor::table([(1.0, 1.0), (2.0, 8.0), (3.0, 27.0)])?;
    /// let plan = plan(&Jobs::new([0.0], [6.0])?, &chip, &Goal::new().finish_by(4.0))?;
    /// let setting = plan.single_setting().unwrap();
    /// assert_eq!((plan.energy(), setting.speed, setting.energy), (18.0, Some(2.0), 24.0));
    /// # Ok::<(), joulepace::Error>(())
    /// ```
    pub fn single_setting(&self) -> Option<Setting> {
        let (_, setting) = self.cheapest_dial(&held_to(self)).ok()?;
        setting.energy.is_finite().then_some(setting)
    }

    /// The same under the limits of `held`, or why there is none.
    pub(super) fn cheapest_dial(&self, held: &Problem) -> Result<(Dial, Setting), Message> {
        require_resolved_finish(self)?;
        let mean_latency = (self.objective() == Some(Objective::MeanLatency)).then(|| self.mean_latency());
        let lanes = &self.solution.lanes;
        let (dial, energy, cost) = if self.is_plain() {
            let is_unhurried = self.objective().is_none() && !held.machine.shared_clock;
            let planned = is_unhurried.then(|| race::highest_speed(held, &self.solution));
            let (speed, energy) = constant::cheapest(held, lanes, mean_latency, planned.flatten());
            (Dial::at(held.power(), speed), energy, None)
        } else {
            let best = shortlist::cheapest(&Meter::new(held, lanes), self.jobs(), mean_latency);
            best.map(|best| (best.dial, best.energy, best.cost)).ok_or_else(|| self.why_no_dial())?
        };
        let setting = dial.setting(energy, cost);
        Ok((dial, setting))
    }

    fn why_no_dial(&self) -> Message {
        let machine = &self.problem.machine;
        if machine.kinds.len() == 1 {
            return "no single speed meets the limits for an energy that a 64-bit float holds".into();
        }
        let fault = match Dial::all(machine, self.jobs()).is_empty() {
            true => " have no frequency, power limit or speed in common",
            false => " have no setting in common that meets the limits",
        };
        message!("the tables of ", option("kind"), fault)
    }

    /// Whether energy follows from the total work and the finish alone, and is all that counts.
    fn is_plain(&self) -> bool {
        let Problem { machine, price, .. } = &self.problem;
        price.is_none() && machine.sleep.is_empty() && self.jobs().own_curves(machine).is_none()
    }

    /// Jobs that are not plain have their cores given.
    fn racing(&self) -> Option<Reading> {
        let top = Dial::top(&self.problem.machine, self.jobs())?;
        Some(Meter::new(&self.problem, &self.solution.lanes).read(top))
    }
}
