//! Reads jobs, and fits their work to a machine: its unit, its size and its number of nodes.

use std::path::Path;

use joulepace::message::{Message, option};
use joulepace::{Jobs, Processor, message};
use joulepace_io::output::kinds_of;
use joulepace_io::{JobOptions, Trace, kernel};

use crate::failure::Failure;
use crate::hardware::PowerTable;
use crate::options::{Options, Stall};
use crate::show::{self, counted};

/// Before a `work`, it says that the result is speed times seconds, whatever its columns are in.
const PLAIN: &str = "plain:";

/// Without `needs_every_id`, jobs are named by row where their ids would take much memory.
pub fn read_trace(
    path: &Path,
    options: &Options,
    needs_every_id: bool,
    progress: &(dyn Fn(u64, Option<u64>) + Sync),
) -> Result<Trace, Failure> {
    let Options { release, work, runtime, deadline, id, core, time_unit, format, .. } = options.clone();
    let is_plain = work.as_ref().is_some_and(|work| work.starts_with(PLAIN));
    let work = work.map(|work| work.trim_start_matches(PLAIN).to_owned());
    let factor = work.as_deref().and_then(factor_alone);
    let mut reading = JobOptions::default();
    (reading.work, reading.runtime) = (work.filter(|_| factor.is_none()), runtime);
    (reading.release, reading.deadline, reading.id, reading.core) = (release, deadline, id, core);
    (reading.period, reading.kind) = (options.period.clone(), options.kind.clone());
    if let Some(Stall::Seconds(seconds)) = &options.stall {
        reading.stall = Some(seconds.clone());
    }
    (reading.time_unit, reading.format) = (time_unit, format);
    (reading.dialect, reading.summary_only) = (options.dialect(), !needs_every_id);
    let mut trace = joulepace_io::read_jobs(path, &reading, progress).map_err(|error| {
        if kernel::is_recording(path) {
            let remedy = message!("give it to `audit`, whose ", option("jobs"), " writes one");
            return message!(path.display().to_string(), ": it is a kernel trace, not a job file; ", remedy)
                .into();
        }
        Failure::from(error)
    })?;
    if let Some(factor) = factor {
        trace.jobs = trace.jobs.scaled(factor)?;
    }
    if is_plain {
        (trace.work_is_runtime, trace.cluster_log, trace.work_unit) = (false, None, None);
    }
    Ok(trace)
}

/// The factor of a `work` such as `*2.5`, which scales the work that jobs would have without it.
fn factor_alone(work: &str) -> Option<f64> {
    let factors = work.trim().strip_prefix('*')?.split('*');
    factors.map(|factor| factor.trim().parse().ok().filter(|&it: &f64| it > 0.0 && it.is_finite())).product()
}

/// A note, unless speed counts what work is in, as `iter/s` does `iterations`, or a unit is unknown.
pub(crate) fn mismatch(
    work_unit: Option<&str>,
    speed_unit: Option<&str>,
    has_table: bool,
) -> Option<Message> {
    let (work, plain) = (work_unit?, option("work").set_to(format!("'{PLAIN}...'")));
    if work == "time" {
        let fault = "work comes from a time, but its numbers were taken as speed times seconds";
        let note = message!(
            "{fault}; give a time at top speed with ",
            option("runtime"),
            ", or confirm this with ",
            plain
        );
        return (has_table || speed_unit.is_some()).then_some(note);
    }
    let speed = speed_unit?;
    let counts = if speed == "Hz" { "cycle" } else { speed.trim_end_matches("/s").trim_end_matches('s') };
    let fault = format!("work is in {work} and speed in {speed}, and they were taken to count the same");
    let scaled = option("work").set_to("'*2'");
    let note = message!(
        "{fault}; if they do not, convert the work with ",
        plain,
        " (",
        scaled,
        " scales it and keeps its unit)"
    );
    // Arithmetic is how bytes become bits.
    let work = work.replace("a multiple of bytes", "bits");
    (!work.trim_start_matches("a multiple of ").starts_with(&counts.to_lowercase())).then_some(note)
}

/// Decides how a trace goes onto machines like `node`, and notes what it decided.
pub(crate) struct Sizing<'f> {
    pub(crate) trace: &'f Trace,
    pub(crate) options: &'f Options,
    pub(crate) tables: &'f [PowerTable],
    pub(crate) node: &'f Processor,
    pub(crate) notes: Vec<Message>,
}

impl Sizing<'_> {
    /// How many machines are pooled.
    pub(crate) fn nodes(&mut self) -> Result<usize, Failure> {
        let mut nodes = self.options.nodes.unwrap_or(1);
        if let (None, Some(log), Some(table), 1) =
            (self.options.nodes, self.trace.cluster_log, self.tables.first(), self.node.cores())
        {
            let cores = table.host_cores.unwrap_or(1);
            let sources = [
                (log.processors.map(|count| count.div_ceil(cores.into())), "the log's MaxProcs says"),
                (log.nodes, "the log's MaxNodes (or nb_res) says"),
                (table.nodes, "the platform file holds"),
            ];
            let found = sources.into_iter().find_map(|(count, source)| Some((count? as usize, source)));
            let fault = "neither the log nor the power file tells how many processors the cluster has";
            let (count, source) =
                found.ok_or_else(|| message!("{fault}; give that with ", option("nodes")))?;
            let taken = counted(count, "node");
            self.notes.push(message!("took {taken}, as {source}; ", option("nodes"), " sets another number"));
            nodes = count;
        }
        if nodes > 1 && self.node.cores() > 1 {
            let remedy = ": a job may use all of a pool, but only one core; give one of them";
            return Err(message!(option("nodes"), " does not go with ", option("cores"), remedy).into());
        } else if nodes > 1 {
            let pool =
                format!("the {} nodes are one pool, which any job may use at once", show::count(nodes));
            self.notes
                .push(message!("{pool}: speeds are the pool's, and energy is a floor for the real cluster"));
        }
        Ok(nodes)
    }

    /// What to multiply each kind's work by, if it is measured against the machine's top speed.
    pub(crate) fn factors(
        &mut self,
        nodes: usize,
        speed_unit: Option<&str>,
    ) -> Result<Option<Vec<f64>>, Failure> {
        let (kinds, cores) = (kinds_of(self.node), self.node.cores());
        let mut tops: Vec<f64> = kinds.iter().map(|kind| kind.top_speed().unwrap_or(1.0)).collect();
        if let Some(load) = self.options.load {
            return Ok(Some(vec![self.factor_for_load(load, cores * nodes, &tops)?; tops.len()]));
        }
        // With neither a table nor nodes, a log's work stays as it is: speed is a number of busy processors.
        if let Some(log) = self.trace.cluster_log
            && (!self.tables.is_empty() || self.options.nodes.is_some())
        {
            // The log was recorded without the limits on speed that are now tried out.
            for (top, table) in tops.iter_mut().zip(self.tables) {
                let host_cores = table.host_cores.filter(|_| !log.counts_nodes).unwrap_or(1);
                *top =
                    table.points.iter().map(|point| point.speed).fold(*top, f64::max) / f64::from(host_cores);
            }
            let speed = match tops[..] {
                [top] => format!("a speed of {}", show::speed(top, speed_unit)),
                _ => "the top speed of its job's kind".to_owned(),
            };
            self.notes.push(message!("here each busy processor of the log counts as ", speed));
            let serial =
                message!("each job runs on one core, however many it had; ", option("nodes"), " pools them");
            self.notes.extend((cores > 1).then_some(serial));
            return Ok(Some(tops));
        }
        let is_runtime = self.trace.work_is_runtime;
        self.notes.extend(
            (is_runtime && nodes > 1).then(|| message!("runtimes are those of one node at top speed")),
        );
        let is_capped =
            |(table, top): (&PowerTable, &f64)| table.points.iter().any(|point| point.speed > *top);
        if is_runtime && self.tables.iter().zip(&tops).any(is_capped) {
            let fact = "runtimes are taken to be those at the top speed that ";
            self.notes.push(message!(fact, option("max_speed"), " leaves, so that limit slows no job down"));
        }
        Ok(is_runtime.then_some(tops))
    }

    /// The factor that makes the jobs fill the share `load` of `cores` with the `tops` speeds of the kinds.
    fn factor_for_load(&mut self, load: f64, cores: usize, tops: &[f64]) -> Result<f64, Failure> {
        let (jobs, periods, subject) = (&self.trace.jobs, self.trace.periods.as_deref(), option("load"));
        let span = if periods.is_some() { 1.0 } else { release_span(jobs) };
        if load <= 0.0 {
            return Err(message!(subject, " is {load}; it must be above 0, such as 0.3 or 30%").into());
        } else if span == 0.0 {
            let fault = " fills the time between the first and last release, and all releases are equal";
            return Err(
                message!(subject, fault, "; leave it out and scale the work with ", option("work")).into()
            );
        }
        // In the first kind's work; for tasks, that of a second.
        let weighed = |(job, work): (usize, &f64)| {
            let top = tops[jobs.kind().map_or(0, |kinds| kinds[job] as usize)];
            work * (tops[0] / top) / periods.map_or(1.0, |periods| periods[jobs.input_index(job)])
        };
        let is_plain = periods.is_none() && tops.len() == 1;
        let work =
            if is_plain { jobs.total_work() } else { jobs.work().iter().enumerate().map(weighed).sum() };
        let factor = load * (tops[0] * cores as f64) * span / work;
        let same_work = match self.options.work.as_deref().map(|work| work.trim_start_matches(PLAIN)) {
            Some(work) if factor_alone(work).is_none() => format!("{PLAIN}({work})*{factor:?}"),
            work => format!("{PLAIN}{}*{factor:?}", work.unwrap_or_default()),
        };
        self.notes.push(message!(
            subject,
            format!(" multiplied all work by {} to fit this processor, ", show::number(factor)),
            "so another would get other work; to plan this work there, read the jobs with ",
            option("work").set_to(shlex::try_quote(&same_work).unwrap_or_default()),
            " in its place"
        ));
        Ok(factor)
    }
}

/// The seconds from the first release to the last.
pub(crate) fn release_span(jobs: &Jobs<'_>) -> f64 {
    jobs.release()[jobs.len() - 1] - jobs.release()[0]
}

/// A column in the input's order, from values in release order. Skipped jobs have the default.
pub fn in_input_order<T: Clone>(jobs: &Jobs<'_>, values: impl IntoIterator<Item = T>, default: T) -> Vec<T> {
    let mut column = vec![default; jobs.len() + jobs.skipped()];
    for (position, value) in values.into_iter().enumerate() {
        column[jobs.input_index(position)] = value;
    }
    column
}
