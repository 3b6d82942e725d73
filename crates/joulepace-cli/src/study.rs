//! Jobs, a processor and a goal, ready to be planned, with all it takes to speak of them.

use std::borrow::Cow;

use joulepace::{Goal, Jobs, OperatingPoint, Processor};
use joulepace_io::{Clock, CpuTable, Ids, Trace};

use crate::args::{GoalArgs, ProcessorArgs};
use crate::failure::Failure;
use crate::show;

/// Jobs as they were given, from a file or from Python.
#[derive(Clone, Debug)]
pub struct Workload {
    pub jobs: Jobs<'static>,
    pub ids: Ids,
    pub clock: Clock,
    pub work_is_runtime: bool,
    pub skipped: usize,
    pub notes: Vec<String>,
}

impl From<Trace> for Workload {
    fn from(Trace { jobs, ids, clock, work_is_runtime, skipped, notes, .. }: Trace) -> Self {
        Self { jobs, ids, clock, work_is_runtime, skipped, notes }
    }
}

/// A processor, and what was learnt of it on the way.
#[derive(Clone, Debug)]
pub struct Hardware {
    pub processor: Processor,
    pub speed_unit: Option<String>,
    pub notes: Vec<String>,
}

impl Hardware {
    /// A power law or a radio.
    pub fn of_flags(args: &ProcessorArgs) -> Result<Self, Failure> {
        let (processor, speed_unit) = args.without_table()?;
        Ok(Self { processor: args.with_cores(processor)?, speed_unit, notes: Vec::new() })
    }

    pub fn of_points(
        args: &ProcessorArgs,
        points: &[OperatingPoint],
        idle_power: Option<f64>,
    ) -> Result<Self, Failure> {
        let processor = args.with_cores(args.power.with_table(points, idle_power)?)?;
        Ok(Self { processor, speed_unit: None, notes: Vec::new() })
    }

    pub fn of_table(args: &ProcessorArgs, table: CpuTable) -> Result<Self, Failure> {
        let hardware = Self::of_points(args, &table.points, table.idle_power)?;
        Ok(Self { speed_unit: table.speed_unit, notes: table.notes, ..hardware })
    }
}

#[derive(Clone, Debug)]
pub struct Study {
    /// With their work scaled for `--runtime` and `--load`.
    pub jobs: Jobs<'static>,
    pub processor: Processor,
    pub goal: Goal,
    pub ids: Ids,
    pub clock: Clock,
    pub skipped: usize,
    pub speed_unit: Option<String>,
    /// Whether work was scaled by top speed, so that raising it would not help.
    pub work_follows_speed: bool,
    /// What was assumed or left out.
    pub notes: Vec<String>,
}

impl Study {
    pub fn new(
        workload: Workload,
        hardware: Hardware,
        load: Option<f64>,
        goal: &GoalArgs,
    ) -> Result<Self, Failure> {
        let Workload { mut jobs, ids, clock, work_is_runtime, skipped, mut notes } = workload;
        let Hardware { processor, speed_unit, notes: hardware_notes } = hardware;
        notes.extend(hardware_notes);
        let top = processor.top_speed().unwrap_or(1.0);
        if let Some(load) = load {
            let factor = work_for_load(&jobs, load, top * processor.cores() as f64)? / jobs.total_work();
            jobs = jobs.scaled(factor)?;
        } else if work_is_runtime && top != 1.0 {
            jobs = jobs.scaled(top)?;
        }
        let goal = goal.goal(&clock, jobs.release()[0], &mut notes)?;
        let work_follows_speed = work_is_runtime || load.is_some();
        Ok(Self { jobs, processor, goal, ids, clock, skipped, speed_unit, work_follows_speed, notes })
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
        show::instant(&self.clock, offset, span)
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

fn work_for_load(jobs: &Jobs<'_>, load: f64, capacity: f64) -> Result<f64, Failure> {
    let span = jobs.release()[jobs.len() - 1] - jobs.release()[0];
    if load <= 0.0 {
        Err(Failure::bad_input(format!("--load is {load}; it must be above 0, such as 0.3 or 30%")))
    } else if span == 0.0 {
        Err(Failure::bad_input(
            "--load fills the time between the first and last release, and all releases are equal; \
             leave it out and scale the work with --work",
        ))
    } else {
        Ok(load * capacity * span)
    }
}
