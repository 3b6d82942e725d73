//! The hardware, as users describe it and as the solvers see it.

use std::sync::Arc;

use super::power::{Form, Law, OperatingPoint, PowerModel, Settings, validated};
use super::sleep::SleepState;
use crate::error::{Error, Result, require};
use crate::message;
use crate::message::option;

const MAX_CORES: usize = 1 << 20;
const MAX_SLEEP_STATES: usize = 16;

/// All that the solvers know of the hardware. A [`Processor`] builds it.
#[derive(Clone, Debug)]
pub(crate) struct Machine {
    /// That of each core. Where jobs have kinds, that of the first.
    pub(crate) power: PowerModel,
    /// One for each kind of job, and at least one. All have the same idle power.
    pub(crate) kinds: Arc<[PowerModel]>,
    pub(crate) sleep: Arc<[SleepState]>,
    pub(crate) cores: usize,
    /// Whether all cores run at one speed at a time.
    pub(crate) shared_clock: bool,
}

impl Machine {
    /// One core that never sleeps.
    fn of(power: PowerModel) -> Self {
        Self { kinds: [power.clone()].into(), power, sleep: [].into(), cores: 1, shared_clock: false }
    }

    /// The same cores with other power models, of which there is at least one.
    pub(crate) fn with_kinds(&self, kinds: Vec<PowerModel>) -> Self {
        Self { power: kinds[0].clone(), kinds: kinds.into(), ..self.clone() }
    }

    #[inline]
    pub(crate) fn of_kind(&self, kind: u32) -> &PowerModel {
        &self.kinds[kind as usize]
    }

    /// As many cores, with speed 1 alone: for jobs whose work is their time.
    pub(crate) fn at_unit_speed(&self) -> Self {
        Self { cores: self.cores, ..Self::of(PowerModel::unit()) }
    }
}

/// A power model, with its range of speeds, its idle power and its number of cores.
///
/// The default is one core with power = speed³. Power is in watts, for one core.
///
/// ```
/// use joulepace::Processor;
///
/// let chip = Processor::table([(1.0, 2.0), (2.0, 5.0), (3.0, 5.5)])?.with_idle_power(0.5)?;
/// assert_eq!(chip.top_speed(), Some(3.0));
/// assert_eq!(chip.critical_speed(), 3.0);
/// // Half the time at speed 1 and half at 3 draws less than speed 2 does.
/// assert!(!chip.is_efficient(&chip.points()[1]));
/// # Ok::<(), joulepace::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Processor {
    settings: Settings,
    /// The tables of the kinds after the first.
    more_tables: Vec<Arc<Vec<OperatingPoint>>>,
    /// Those of one node.
    sleep: Vec<SleepState>,
    pub(crate) machine: Machine,
}

impl Default for Processor {
    fn default() -> Self {
        Self::power_law(1.0, 3.0).expect("speed³ is a power law")
    }
}

impl Processor {
    /// Power = `coefficient` × speed^`alpha`.
    ///
    /// # Errors
    ///
    /// `coefficient` is not above 0, or `alpha` is not above 1.
    pub fn power_law(coefficient: f64, alpha: f64) -> Result<Self> {
        require("coefficient", coefficient, coefficient > 0.0, "above 0")?;
        require("alpha", alpha, alpha > 1.0, "above 1, or running slower would save nothing")?;
        Self::of(Form::Law(Law::Power { coefficient, alpha }))
    }

    /// A Shannon channel: power = `noise` × (2^(speed / `bandwidth`) − 1), with speed in bit/s.
    ///
    /// # Errors
    ///
    /// Either value is not above 0.
    pub fn radio(bandwidth: f64, noise: f64) -> Result<Self> {
        require("radio", bandwidth, bandwidth > 0.0, "above 0 (the bandwidth)")?;
        require("radio", noise, noise > 0.0, "above 0 (the noise power)")?;
        Self::of(Form::Law(Law::Radio { bandwidth, noise }))
    }

    /// Measured points, or `(speed, power)` pairs, in any order. They need not be convex or rising.
    ///
    /// # Errors
    ///
    /// There is no point, a speed is not above 0, or a power is negative.
    pub fn table(points: impl IntoIterator<Item = impl Into<OperatingPoint>>) -> Result<Self> {
        Self::of(Form::Table(Arc::new(validated(points.into_iter().map(Into::into).collect())?)))
    }

    /// A table for each [kind](crate::Jobs::with_kind) of job, in order. All other settings hold for each.
    ///
    /// [`points`](Self::points), [`power`](Self::power) and the like then speak of the first;
    /// [`kind`](Self::kind) gives any.
    ///
    /// # Errors
    ///
    /// There is no table, or as for [`table`](Self::table).
    pub fn tables(
        tables: impl IntoIterator<Item = impl IntoIterator<Item = impl Into<OperatingPoint>>>,
    ) -> Result<Self> {
        let mut tables = tables.into_iter().map(|points| points.into_iter().map(Into::into).collect());
        let first: Vec<OperatingPoint> = tables.next().unwrap_or_default();
        let more_tables = tables.map(|points| validated(points).map(Arc::new)).collect::<Result<_>>()?;
        Self { more_tables, ..Self::table(first)? }.with(|_| {})
    }

    /// Your own convex function from speed to power, for speeds from 0 to `top_speed`.
    ///
    /// ```
    /// use joulepace::{Goal, Jobs, Processor, plan};
    ///
    /// let motor = Processor::convex(10.0, |speed| speed + speed * speed)?;
    /// let plan = plan(&Jobs::new([0.0], [6.0])?, &motor, &Goal::new().finish_by(2.0))?;
    /// assert_eq!(plan.energy(), (3.0 + 9.0) * 2.0);
    /// # Ok::<(), joulepace::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `top_speed` is not above 0, or samples show `power` to be negative or not convex.
    pub fn convex(top_speed: f64, power: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Result<Self> {
        require("top_speed", top_speed, top_speed > 0.0, "above 0")?;
        let law = Law::Custom { function: Arc::new(power), top_speed };
        law.refuse_unless_convex()?;
        Self::of(Form::Law(law))
    }

    fn of(form: Form<Vec<OperatingPoint>>) -> Result<Self> {
        let settings = Settings {
            form,
            static_power: 0.0,
            idle_power: None,
            min_speed: 0.0,
            max_speed: f64::INFINITY,
            nodes: 1.0,
        };
        Ok(Self {
            machine: Machine::of(settings.model()?),
            settings,
            more_tables: Vec::new(),
            sleep: Vec::new(),
        })
    }

    fn with(mut self, change: impl FnOnce(&mut Settings)) -> Result<Self> {
        change(&mut self.settings);
        let kinds = (0..=self.more_tables.len()).map(|kind| self.settings_of(kind).model());
        self.machine = self.machine.with_kinds(kinds.collect::<Result<_>>()?);
        let nodes = self.settings.nodes;
        let pooled =
            |&one: &SleepState| SleepState { power: one.power * nodes, energy: one.energy * nodes, ..one };
        self.machine.sleep = self.sleep.iter().map(pooled).collect();
        Ok(self)
    }

    fn settings_of(&self, kind: usize) -> Settings {
        let form = kind.checked_sub(1).map(|more| Form::Table(self.more_tables[more].clone()));
        Settings { form: form.unwrap_or_else(|| self.settings.form.clone()), ..self.settings.clone() }
    }

    /// Adds `watts` to the power at every speed. It is also the idle power, unless that is set.
    ///
    /// # Errors
    ///
    /// `watts` is negative.
    pub fn with_static_power(self, watts: f64) -> Result<Self> {
        require("static_power", watts, watts >= 0.0, "of at least 0")?;
        self.with(|settings| settings.static_power = watts)
    }

    /// Sets the power drawn while no job runs.
    ///
    /// # Errors
    ///
    /// `watts` is negative.
    pub fn with_idle_power(self, watts: f64) -> Result<Self> {
        require("idle_power", watts, watts >= 0.0, "of at least 0")?;
        self.with(|settings| settings.idle_power = Some(watts))
    }

    /// Adds a sleep state that draws `watts`, and takes `joules` and `seconds` to wake from. Each idle
    /// gap is spent in the cheapest way that fits it. It implies [`Goal::stay_on`](crate::Goal::stay_on).
    ///
    /// ```
    /// use joulepace::{Goal, Jobs, Processor, plan};
    ///
    /// let chip = Processor::table([(1.0, 2.0)])?.with_idle_power(1.0)?.with_sleep(0.0, 3.0, 0.0)?;
    /// let plan = plan(&Jobs::new([0.0, 5.0], [1.0, 1.0])?, &chip, &Goal::new().max_latency(10.0))?;
    /// // One job runs at once and the other as late as it may, with a single sleep between them.
    /// assert!((plan.energy() - (2.0 + 3.0 + 2.0)).abs() < 1e-9);
    /// # Ok::<(), joulepace::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// A value is negative, or there are already 16 states.
    pub fn with_sleep(mut self, watts: f64, joules: f64, seconds: f64) -> Result<Self> {
        require("sleep", watts, watts >= 0.0, "of at least 0 (the power)")?;
        require("sleep", joules, joules >= 0.0, "of at least 0 (the energy to wake)")?;
        require("sleep", seconds, seconds >= 0.0, "of at least 0 (the time to wake)")?;
        if self.sleep.len() == MAX_SLEEP_STATES {
            let fault = format!(" has over {MAX_SLEEP_STATES} states; keep those that matter");
            return Err(Error::invalid(message!(option("sleep"), fault)));
        }
        self.sleep.push(SleepState { power: watts, energy: joules, time: seconds });
        self.with(|_| {})
    }

    /// Rules out running slower than `speed`.
    ///
    /// # Errors
    ///
    /// `speed` is negative, or leaves no speed to run at.
    pub fn with_min_speed(self, speed: f64) -> Result<Self> {
        require("min_speed", speed, speed >= 0.0, "of at least 0")?;
        self.with(|settings| settings.min_speed = speed)
    }

    /// Rules out running faster than `speed`.
    ///
    /// # Errors
    ///
    /// `speed` is not above 0, or leaves no speed to run at.
    pub fn with_max_speed(self, speed: f64) -> Result<Self> {
        require("max_speed", speed, speed > 0.0, "above 0")?;
        self.with(|settings| settings.max_speed = speed)
    }

    /// Makes it `cores` such cores, each of which sets its own speed.
    ///
    /// # Errors
    ///
    /// `cores` is 0 or above 2²⁰.
    pub fn with_cores(self, cores: usize) -> Result<Self> {
        if !(1..=MAX_CORES).contains(&cores) {
            return Err(Error::invalid(message!(
                option("cores"),
                " is {cores}; it must be from 1 to {MAX_CORES}"
            )));
        }
        Ok(Self { machine: Machine { cores, ..self.machine }, ..self })
    }

    /// Makes all cores run at one speed at a time, as those of a cluster do. Each may still idle.
    ///
    /// ```
    /// use joulepace::{Goal, Jobs, Processor, plan};
    ///
    /// let jobs = Jobs::new([0.0, 0.0], [3.0, 1.0])?;
    /// let chip = Processor::table([(1.0, 1.0), (3.0, 27.0)])?.with_cores(2)?;
    /// let goal = Goal::new().finish_by(1.0);
    /// assert_eq!(plan(&jobs, &chip, &goal)?.energy(), 27.0 + 1.0);
    /// // The short job has to run at the long one's speed, for a third of the time.
    /// assert!((plan(&jobs, &chip.with_shared_clock(), &goal)?.energy() - (27.0 + 9.0)).abs() < 1e-9);
    /// # Ok::<(), joulepace::Error>(())
    /// ```
    #[must_use]
    pub fn with_shared_clock(self) -> Self {
        Self { machine: Machine { shared_clock: true, ..self.machine }, ..self }
    }

    /// Makes each core one pool of `nodes` such cores, with that many times the speed and the power.
    ///
    /// Any job may use the whole pool, so its energy is a floor for a real cluster. The other settings
    /// remain those of one node; speeds and powers that are read back are the pool's.
    ///
    /// # Errors
    ///
    /// `nodes` is 0.
    pub fn with_nodes(self, nodes: usize) -> Result<Self> {
        require("nodes", nodes as f64, nodes > 0, "of at least 1")?;
        self.with(|settings| settings.nodes = nodes as f64)
    }

    /// The power while running at `speed`, or `None` if it cannot run at that speed.
    #[inline]
    pub fn power(&self, speed: f64) -> Option<f64> {
        self.machine.power.at(speed)
    }

    /// The power of a core that runs no job.
    pub fn idle_power(&self) -> f64 {
        self.machine.power.idle()
    }

    /// The sleep states, in the order in which they were added.
    pub fn sleep_states(&self) -> &[SleepState] {
        &self.machine.sleep
    }

    /// This processor with only the table of one kind of job. `None` if it has no such [table](Self::tables).
    pub fn kind(&self, kind: u32) -> Option<Self> {
        let machine = self.machine.with_kinds(vec![self.machine.kinds.get(kind as usize)?.clone()]);
        let (settings, sleep) = (self.settings_of(kind as usize), self.sleep.clone());
        Some(Self { settings, more_tables: Vec::new(), sleep, machine })
    }

    /// The highest speed, if there is one.
    pub fn top_speed(&self) -> Option<f64> {
        self.machine.power.top_speed()
    }

    /// The speed with the least energy per unit of work. Finishing later by running slower than
    /// this saves nothing. It is 0 where slower is always cheaper.
    pub fn critical_speed(&self) -> f64 {
        self.machine.power.critical()
    }

    /// How many cores there are.
    pub fn cores(&self) -> usize {
        self.machine.cores
    }

    /// Whether the cores run at one speed at a time.
    pub fn has_shared_clock(&self) -> bool {
        self.machine.shared_clock
    }

    /// A table's points within the range of speeds, slowest first, with static power added.
    /// Empty for the other models.
    pub fn points(&self) -> &[OperatingPoint] {
        self.machine.power.points()
    }

    /// The table's point that runs at `speed`.
    pub fn point(&self, speed: f64) -> Option<&OperatingPoint> {
        self.machine.power.point(speed)
    }

    /// Whether one of [`points`](Self::points) is ever worth using: no mix of other points and
    /// idling does the same work for less.
    pub fn is_efficient(&self, point: &OperatingPoint) -> bool {
        self.machine.power.is_on_envelope(point)
    }
}
