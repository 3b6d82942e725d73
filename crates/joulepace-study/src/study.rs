//! Jobs, a processor and a goal, ready to be planned, with all it takes to speak of them.

use std::borrow::Cow;

use joulepace::message::{Message, option};
use joulepace::{Curve, Goal, Jobs, OperatingPoint, Processor, Tasks, message};
use joulepace_io::output::kinds_of;
use joulepace_io::{Clock, Ids, Signal, Trace};

use crate::failure::Failure;
use crate::hardware::{Hardware, PowerTable};
use crate::options::{Options, Stall};
use crate::periodic::Periodic;
use crate::tariff::Tariff;
use crate::wording::Wording;
use crate::{goal, kinds, show, work};

/// A share of the counted time that changes a battery's life enough to matter.
const LONG_TAIL: f64 = 0.05;

#[derive(Clone, Debug)]
pub struct Study {
    /// With their work in the processor's unit.
    pub jobs: Jobs<'static>,
    /// All nodes together.
    pub processor: Processor,
    pub(crate) node: Processor,
    pub nodes: usize,
    /// The name and the processor of each kind of job. Where jobs have no kinds, there is one with no name.
    pub kinds: Vec<(String, Processor)>,
    pub goal: Goal,
    pub tariff: Option<Tariff>,
    /// The tasks that the jobs are instances of.
    pub periodic: Option<Periodic>,
    pub ids: Ids,
    pub clock: Clock,
    pub skipped: usize,
    pub speed_unit: Option<String>,
    /// Whether work was scaled by top speed, so that raising it would not help.
    pub work_follows_speed: bool,
    /// What was assumed or left out.
    pub notes: Vec<String>,
    pub options: Options,
    pub wording: &'static Wording,
}

impl Study {
    /// There is one table or none, unless the jobs have kinds.
    pub fn new(
        mut trace: Trace,
        tables: Vec<PowerTable>,
        signal: Option<Signal>,
        options: Options,
        wording: &'static Wording,
    ) -> Result<Self, Failure> {
        let mut notes = std::mem::take(&mut trace.note_parts);
        if options.load.is_some() {
            // It sets the size of the work, whatever that was measured in.
            (trace.work_unit, trace.cluster_log) = (None, None);
        }
        let (mut tables, mut for_hardware) = (kinds::tables_for(&trace.kinds, tables)?, options.clone());
        for table in tables.iter_mut().filter(|_| trace.work_unit.as_deref() == Some("cycles")) {
            for_hardware = options.clone();
            notes.extend(table.count_cycles(&mut for_hardware, wording)?);
        }
        notes.dedup();
        let Hardware { processor: node, speed_unit, notes: more } =
            Hardware::of_kinds(&for_hardware, &tables, wording)?;
        notes.extend(more.into_iter().map(Message::from));
        notes.extend(work::mismatch(trace.work_unit.as_deref(), speed_unit.as_deref(), !tables.is_empty()));

        let mut sizing =
            work::Sizing { trace: &trace, options: &options, tables: &tables, node: &node, notes };
        let nodes = sizing.nodes()?;
        let (factors, mut notes) = (sizing.factors(nodes, speed_unit.as_deref())?, sizing.notes);
        let Trace { mut jobs, ids, mut clock, dated_clock, skipped, periods, kinds, .. } = trace;
        if let Some(factors) = factors.as_ref().filter(|factors| factors.iter().any(|&factor| factor != 1.0))
        {
            jobs = jobs.scaled_by_kind(|kind| factors[kind as usize])?;
        }
        let processor = node.clone().with_nodes(nodes)?;
        if let Some(Stall::Share(share)) = options.stall {
            jobs = jobs.with_stall_share(share, &processor)?;
        }
        if let Some(instant) = &options.start_at {
            clock = clock.starting_at(jobs.release()[0], instant)?;
        }
        // A cluster's log counts seconds, but may say on which date they start.
        let is_dated = options.start_at.is_none() && signal.as_ref().is_some_and(Signal::is_dated);
        let tariff =
            Tariff::new(signal, dated_clock.as_ref().filter(|_| is_dated).unwrap_or(&clock), &options)?;
        let mut goal = goal::from_options(&options, &jobs, &processor, &clock, &mut notes)?;
        if let Some(tariff) = &tariff {
            notes.extend(tariff.signal.note_parts.iter().cloned());
            notes.extend(tariff.signal.notes_on(&tariff.clock));
            goal = goal.price(tariff.price.clone());
        }
        let names = kinds.into_iter().chain(std::iter::repeat(String::new()));
        let study = Self {
            jobs,
            kinds: names.zip(kinds_of(&processor)).collect(),
            processor,
            node,
            nodes,
            goal,
            tariff,
            periodic: None,
            ids,
            clock,
            skipped,
            speed_unit,
            work_follows_speed: factors.is_some(),
            notes: notes.iter().map(|note| wording.text(note)).collect(),
            options,
            wording,
        };
        let mut study = periods.into_iter().try_fold(study, Self::unrolled)?;
        study.notes.extend(study.long_tail().map(|note| wording.text(&note)));
        Ok(study)
    }

    /// A note, if a battery's life rests on much time after the trace's end.
    fn long_tail(&self) -> Option<Message> {
        let counted =
            self.time_on_battery().filter(|_| self.options.duration.is_none() && self.periodic.is_none())?;
        let span = work::release_span(&self.jobs);
        let tail = counted - span;
        (tail > 2.0 * span / self.jobs.len() as f64 && tail > LONG_TAIL * counted).then(|| {
            let [counted, tail] = [counted, tail].map(show::duration);
            let fact = format!("the battery's life is at the mean power over {counted}, of which {tail} come after the last release");
            message!(fact, "; ", option("duration"), " says how long the jobs stand for")
        })
    }

    /// Takes the jobs for the first of tasks with these `periods`.
    fn unrolled(mut self, periods: Vec<f64>) -> Result<Self, Failure> {
        let tasks = self.solve(|jobs, _, _| Tasks::new(jobs.clone(), periods))?;
        let unrolled = self.solve(|_, processor, goal| tasks.unroll(processor, goal))?;
        let count = unrolled.jobs.len() + unrolled.jobs.skipped();
        let ids = self.ids.of_instances((0..count).map(|job| unrolled.instance(job)));
        (self.jobs, self.goal) = (unrolled.jobs.clone(), unrolled.goal.clone());
        let names = std::mem::replace(&mut self.ids, ids);
        let periodic = Periodic { names, utilization: tasks.utilization(&self.processor), unrolled };
        self.notes.extend(periodic.notes().map(|note| self.wording.text(&note)));
        Ok(Self { periodic: Some(periodic), ..self })
    }

    /// Whether the jobs stand for tasks that run for ever.
    pub fn is_steady(&self) -> bool {
        self.periodic.as_ref().is_some_and(|periodic| periodic.unrolled.is_steady)
    }

    pub fn curve(&self) -> Result<Curve<'static>, Failure> {
        let is_endless = self.tariff.as_ref().is_some_and(|tariff| tariff.signal.is_open_ended());
        if is_endless && self.goal.counted_time(&self.jobs, &self.processor).is_none() {
            return Err(message!(
                "the last price has no end, so the curve has none; give ",
                option("max_latency")
            )
            .into());
        }
        match &self.periodic {
            Some(periodic) => self.solve(|_, processor, _| periodic.unrolled.curve(processor)),
            None => self.solve(joulepace::curve),
        }
    }

    pub fn sleeps(&self) -> bool {
        !self.processor.sleep_states().is_empty()
    }

    /// Whether a speed alone does not tell how fast a job gets on.
    pub fn has_own_curves(&self) -> bool {
        self.kinds.len() > 1 || self.jobs.stall().is_some()
    }

    /// What is planned: `3 jobs`, or `2 tasks`.
    pub fn subject(&self) -> String {
        match &self.periodic {
            Some(periodic) => show::counted(periodic.names.len(), "task"),
            None => show::counted(self.jobs.len(), "job"),
        }
    }

    /// How long the battery lasts if `joules` go in `seconds`; `None` without one, or for ever.
    pub fn battery_life(&self, joules: f64, seconds: f64) -> Option<f64> {
        Some(self.options.battery? / joules * seconds).filter(|life| life.is_finite())
    }

    /// The seconds that energy is counted for, where there is a battery and they are the same for any plan.
    pub(crate) fn time_on_battery(&self) -> Option<f64> {
        self.options.battery.and_then(|_| self.goal.counted_time(&self.jobs, &self.processor))
    }

    /// The point at which jobs of a `kind` run at `speed`, if there is a table.
    pub fn point(&self, kind: u32, speed: f64) -> Option<&OperatingPoint> {
        self.kinds.get(kind as usize)?.1.point(speed)
    }

    /// What to set for jobs of a `kind` to run at `speed`.
    pub fn setting(&self, kind: u32, speed: f64) -> String {
        let setting = self.point(kind, speed).and_then(|it| show::setting(it.frequency, it.power_limit));
        setting.unwrap_or_else(|| self.speed_setting(speed))
    }

    /// A bare number is no name for a setting, and no one sets a pool's speed.
    pub(crate) fn speed_setting(&self, speed: f64) -> String {
        let word = if self.speed_unit.is_none() { "speed " } else { "" };
        let each = if self.nodes > 1 { " a node" } else { "" };
        format!("{word}{}{each}", self.speed(speed / self.nodes as f64))
    }

    /// Whether nothing ties the power model to real watts.
    pub(crate) fn has_model_units(&self) -> bool {
        self.processor.points().is_empty()
            && self.options.radio.is_none()
            && self.options.coefficient.is_none()
    }

    /// The first release.
    pub fn start(&self) -> f64 {
        self.jobs.release()[0]
    }

    /// A job's id, whole.
    pub fn id(&self, job: usize) -> Cow<'_, str> {
        self.ids.get(job).unwrap_or_else(|| format!("at index {job}").into())
    }

    /// A job's id, fit for a line on a terminal.
    pub fn name(&self, job: usize) -> String {
        show::name(&self.id(job))
    }

    pub fn speed(&self, speed: f64) -> String {
        show::speed(speed, self.speed_unit.as_deref())
    }

    /// An instant, with the digits that tell it from others within `span` seconds.
    pub fn instant(&self, offset: f64, span: f64) -> String {
        show::instant(&self.clock, offset, span) + if self.clock.is_dates() { "" } else { " s" }
    }

    /// A schedule's last completion, with its makespan where that is another number.
    pub fn finish(&self, finish: f64, makespan: f64) -> String {
        let makespan_shown = show::duration(makespan);
        match self.clock.format(self.start()).as_str() {
            "0" => makespan_shown,
            _ => format!("{}, {makespan_shown} after the first release", self.instant(finish, makespan)),
        }
    }
}
