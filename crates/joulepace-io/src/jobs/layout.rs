//! Decides which columns make a job, and in which units.

use super::expression::Expression;
use super::names::{
    CORE, ID, KIND, RELEASE, RUNTIME, STALL, TASK_IDS, TASK_WORK, WCET, WORK, as_value, counted_in, is_none,
    optional, rate_unit, work_unit,
};
use super::periodic::{self, TaskTimes};
use super::time_column::TimeColumn;
use super::{ClusterLog, JobOptions, cluster, deadline, sacct};
use crate::error::{Message, message, option};
use crate::table::{Row, SWF_COLUMNS, Table};
use crate::{Error, Format, TimeUnit, units};

pub(super) struct Layout {
    pub(super) timing: Timing,
    pub(super) work: Amount,
    pub(super) stall: Option<Amount>,
    pub(super) kind: Option<usize>,
    pub(super) work_unit: Option<String>,
    pub(super) log: Option<ClusterLog>,
    pub(super) id: Option<usize>,
    pub(super) core: Option<usize>,
    /// Set if the table is the output of `sacct`.
    pub(super) sacct: Option<sacct::Marks>,
    pub(super) notes: Vec<Message>,
}

#[derive(Clone, Copy)]
pub(super) enum Timing {
    Once { release: TimeColumn, deadline: Option<TimeColumn> },
    Periodic(TaskTimes),
}

/// The work of a job, or its stall.
pub(super) struct Amount {
    pub(super) expression: Expression,
    pub(super) is_runtime: bool,
    /// The unit of a runtime that is one column. Seconds leave a number as it is written.
    pub(super) unit: TimeUnit,
    /// It is the run time times processors that a log has when no option gives the work.
    pub(super) is_usual: bool,
}

impl Amount {
    fn new(expression: Expression, is_runtime: bool) -> Self {
        Self { expression, is_runtime, unit: TimeUnit::Seconds, is_usual: false }
    }
}

impl Layout {
    pub(super) fn find(table: &Table, options: &JobOptions) -> Result<Self, Error> {
        let mut notes = Vec::new();
        let given_work = given_work(table, options)?;
        let is_placed = options.release.is_some() && given_work.is_some();
        let mut sacct = sacct::Marks::find(table, is_placed)?;
        // A column that a flag gives to one role is no candidate for another.
        let mut taken: Vec<usize> =
            given_work.iter().filter_map(|work| work.expression.only_column()).collect();
        for name in [&options.release, &options.deadline].into_iter().flatten() {
            taken.extend(table.named(name)?);
        }
        let period = periodic::period_column(table, options, &taken)?;
        // The column whose unit the other times follow.
        let leading = match &options.release {
            _ if let Some(column) = period => column,
            Some(name) => table.named(name)?.ok_or_else(|| table.no_such_column("release", name))?,
            None if let Some(column) = cluster::release(table, &taken)? => column,
            None => table.require(&RELEASE, &taken)?,
        };
        taken.extend(period);
        let stall = given_stall(table, options)?;
        taken.extend(stall.as_ref().and_then(Expression::only_column));
        let mut work = if let Some(work) = given_work {
            work
        } else if let Some(product) = cluster::usual_work(table)? {
            Amount { is_usual: true, ..Amount::new(product, false) }
        } else {
            let index = table.require(if period.is_some() { &TASK_WORK } else { &WORK }, &taken)?;
            let column = &table.columns[index];
            let is_runtime = RUNTIME.fits(column) || WCET.fits(column) && counted_in(column).is_none();
            Amount::new(Expression::product(&[index]), is_runtime)
        };
        let log = cluster::log(table, &work.expression, work.is_runtime);
        if log.is_some() {
            notes.push("a job's size is its run time times its processors, as on one pooled resource".into());
        } else if table.processors.or(table.nodes).is_some() {
            let given = option(if work.is_runtime { "runtime" } else { "work" });
            let effect = "so the size of the log's cluster (MaxProcs, MaxNodes or nb_res) is not used";
            notes.push(message!(given, " is not just a time times a number of processors, {effect}"));
        }
        let work_unit = work_unit(table, &work.expression).filter(|_| !work.is_runtime && log.is_none());
        let leading = leading_column(table, leading, period.is_some(), options.time_unit, &mut notes)?;
        let mut unit_of = |expression: &Expression, given_as| {
            seconds_unit(table, expression, given_as, options.time_unit, leading.unit, &mut notes)
        };
        if work.is_runtime {
            work.unit = unit_of(&work.expression, "runtime")?;
        }
        let stall = stall
            .map(|stall| {
                Ok::<_, Error>(Amount { unit: unit_of(&stall, "stall")?, ..Amount::new(stall, true) })
            })
            .transpose()?;
        let kind = if options.kind.is_some() { optional(table, &KIND, &options.kind, &[])? } else { None };
        let mut id = optional(table, &ID, &options.id, &[])?;
        let timing = if period.is_some() {
            for role in TASK_IDS.iter().filter(|_| options.id.is_none()) {
                id = id.map_or_else(|| table.find(role, &taken), |id| Ok(Some(id)))?;
            }
            Timing::Periodic(TaskTimes::find(table, leading, options, &taken, &mut notes)?)
        } else {
            let deadline = deadline::chosen(table, options, &taken)?
                .map(|index| deadline::column(table, index, leading, options.time_unit, &mut notes))
                .transpose()?;
            let taken = [&taken[..], &work.expression.columns].concat();
            let mut whole = |column: TimeColumn| column.with_time_of_day(table, &taken, &mut notes);
            Timing::Once { release: whole(leading), deadline: deadline.map(whole) }
        };
        if let Some(marks) = &mut sacct {
            marks.id = marks.id.or(id.filter(|_| table.header.is_none()));
            id = id.or(marks.id.filter(|_| options.id.is_none()));
            let doubt = "without a JobID column, steps count as jobs; run sacct with --allocations";
            notes.extend(marks.id.is_none().then(|| doubt.into()));
        }
        let core = optional(table, &CORE, &options.core, &taken)?;
        Ok(Self { timing, work, stall, kind, work_unit, log, id, core, sacct, notes })
    }

    pub(super) fn has_tasks(&self) -> bool {
        matches!(self.timing, Timing::Periodic(_))
    }

    /// Tells of columns that would change the answer if an option named them.
    pub(super) fn note_unused_columns(&mut self, table: &Table, options: &JobOptions) {
        self.notes.extend(periodic::unused_period(table, options).filter(|_| !self.has_tasks()));
        let used = self.columns_used();
        for (role, given, effect) in [
            (STALL, &options.stall, "count it as time that no speed shortens"),
            (KIND, &options.kind, "run each job on the power table of that name"),
        ] {
            let mut free =
                table.columns.iter().filter(|column| given.is_none() && !used.contains(&column.index));
            if let Some(column) = free.find(|column| role.fits(column)) {
                let [on, off] =
                    [as_value(column), "none".into()].map(|value| option(role.options[0]).set_to(value));
                self.notes.push(message!("column {column} is not used; pass ", on, " to {effect}, or ", off));
            }
        }
    }

    /// Gives a row the shape that its format promises, and returns whether it is only a step of a job.
    #[inline(always)]
    pub(super) fn mend(&self, table: &Table, row: &mut Row) -> Result<bool, Error> {
        if table.format == Format::Swf && row.len() < SWF_COLUMNS.len() {
            let cause = format!("the line has {} fields where SWF has {}", row.len(), SWF_COLUMNS.len());
            return Err(table
                .row_error(row, cause + "; complete it with -1, or copy the file again if it is cut off"));
        }
        let Some(marks) = &self.sacct else { return Ok(false) };
        sacct::rejoin_text(table, row, &self.columns_used())?;
        marks.is_step(table, row)
    }

    pub(super) fn columns_used(&self) -> Vec<usize> {
        let mut used: Vec<usize> = match self.timing {
            Timing::Once { release, deadline } => {
                let times = [Some(release), deadline].into_iter().flatten();
                times.flat_map(|time| [Some(time.index), time.time_of_day]).flatten().collect()
            }
            Timing::Periodic(times) => times.columns().collect(),
        };
        used.extend([self.id, self.core, self.kind].into_iter().flatten());
        used.extend(
            [&self.work].into_iter().chain(&self.stall).flat_map(|amount| &amount.expression.columns),
        );
        used
    }
}

fn given_work(table: &Table, options: &JobOptions) -> Result<Option<Amount>, Error> {
    let (text, given_as) = match (&options.work, &options.runtime) {
        (None, None) => return Ok(None),
        (Some(text), None) => (text, "work"),
        (None, Some(text)) => (text, "runtime"),
        (Some(_), Some(_)) => {
            let both = message!(option("work"), " and ", option("runtime"));
            return Err(Error::new(message!(both, " both give the size of the jobs; pass only one")));
        }
    };
    Ok(Some(Amount::new(Expression::parse(text, given_as, table)?, options.runtime.is_some())))
}

fn given_stall(table: &Table, options: &JobOptions) -> Result<Option<Expression>, Error> {
    let stall =
        options.stall.as_ref().filter(|text| !is_none(table, text)).map(|text| match units::duration(text) {
            Ok(seconds) if table.named(text)?.is_none() => Ok(Expression::constant(seconds)),
            _ => Expression::parse(text, "stall", table),
        });
    stall.transpose()
}

/// Refuses a column of times whose unit neither a flag nor its header gives, if seconds are in doubt.
fn check_seconds(table: &Table, column: usize) -> Result<(), Error> {
    let remedy = message!("pass ", option("time_unit"), " with one of s, ms, us, ns, min, h, d");
    table.check_time_label(column, remedy)?;
    table.check_bare_times(column)
}

/// The releases, or the periods, which may be rates.
fn leading_column(
    table: &Table,
    index: usize,
    is_period: bool,
    flag: Option<TimeUnit>,
    notes: &mut Vec<Message>,
) -> Result<TimeColumn, Error> {
    let (column, header) = (&table.columns[index], table.time_unit(index));
    match (flag, header) {
        (Some(flag), Some(header)) if flag != header => {
            let read = message!("read column {column} in {flag}, as ", option("time_unit"));
            notes.push(message!(read, " says, though its header says {header}"));
        }
        _ if is_period && column.stated_unit().and_then(rate_unit).is_some() => {}
        (None, None) => check_seconds(table, index)?,
        _ => {}
    }
    let unit = flag.or(header);
    Ok(TimeColumn { index, unit: unit.unwrap_or_default(), assumed: unit.is_none(), ..TimeColumn::default() })
}

/// One column is a time and follows its header or the flag. Arithmetic is in seconds as written.
fn seconds_unit(
    table: &Table,
    expression: &Expression,
    given_as: &'static str,
    flag: Option<TimeUnit>,
    release: TimeUnit,
    notes: &mut Vec<Message>,
) -> Result<TimeUnit, Error> {
    let Some(column) = expression.only_column() else {
        let mut units =
            expression.columns.iter().filter_map(|&column| table.time_unit(column)).chain([release]);
        if let Some(other) = units.find(|&unit| unit != TimeUnit::Seconds && !expression.columns.is_empty()) {
            let took = message!("took the result of ", option(given_as));
            notes.push(message!(took, " as seconds, with no column converted from {other}"));
        }
        return Ok(TimeUnit::Seconds);
    };
    let header = table.time_unit(column);
    if header.or(flag).is_none() {
        check_seconds(table, column)?;
    }
    let unit = header.or(flag).unwrap_or_default();
    if header.is_none() && release != TimeUnit::Seconds && table.holds_bare_numbers(column) {
        let column = &table.columns[column];
        notes.push(message!("read column {column} in {unit}; a unit in its header would change that"));
    }
    Ok(unit)
}
