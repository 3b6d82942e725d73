//! The tolerant reader: one row of any table to one job.

use super::cluster;
use super::collect::{Collector, Job};
use super::extras::{Extra, Extras};
use super::layout::{Amount, Layout, Timing};
use super::time_column::{TimeColumn, means_no_deadline};
use crate::error::{message, option, quoted};
use crate::limits::LARGEST;
use crate::table::{Row, Table};
use crate::value::{Fault, Stamp, Value};
use crate::{Clock, Error, Format, TimeUnit};

const TOO_LARGE: Fault = Fault::Invalid("is too large for a time; keep times within 1e100 seconds");
const NO_ZONE: Fault =
    Fault::Invalid("has no time zone, but the earliest release has one; give all times a zone, or none");
const NOT_RELATIVE: Fault = Fault::Invalid("is a date, but the header says relative; rename the column");
const NEGATIVE: Fault =
    Fault::Invalid("is negative; a relative deadline is the time allowed after the release");

pub(super) fn add_job(
    table: &Table,
    row: &mut Row,
    layout: &Layout,
    clock: &Clock,
    jobs: &mut Collector,
) -> Result<(), Error> {
    if layout.mend(table, row)? {
        jobs.steps += 1;
        return Ok(());
    }
    let cells = JobCells { table, row, layout, clock };
    let id = layout.id.map(|column| row.text(column));
    let (job, period) = match &layout.timing {
        Timing::Once { release, deadline } => (cells.job(*release, *deadline, &mut jobs.operands)?, None),
        Timing::Periodic(times) => {
            cells.require_new_name(&mut jobs.extras)?;
            let [release, deadline, period] = times.read(table, row)?;
            let work = cells.amount(&layout.work, "work", &mut jobs.operands)?.unwrap_or(0.0);
            (Job { release, work, deadline, core: cells.core()? }, Some(period))
        }
    };
    let stall =
        layout.stall.as_ref().map(|stall| cells.stall(stall, &job, &mut jobs.operands)).transpose()?;
    let kind = layout.kind.map(|column| cells.kind(column, &job, &mut jobs.extras)).transpose()?;
    let extra = Extra { period, stall, kind };
    if cluster::is_partial_run(table, row) {
        jobs.partial_runs.add(&row.text(0), job, extra, id.as_deref());
        return Ok(());
    } else if table.format == Format::Swf && job.work > 0.0 {
        jobs.partial_runs.whole_jobs.push(&row.text(0));
    }
    jobs.push(job, extra, id.as_deref()).map_err(|message| table.row_error(row, message))
}

struct JobCells<'a> {
    table: &'a Table,
    row: &'a Row,
    layout: &'a Layout,
    clock: &'a Clock,
}

impl JobCells<'_> {
    fn job(
        &self,
        release: TimeColumn,
        deadline: Option<TimeColumn>,
        operands: &mut Vec<f64>,
    ) -> Result<Job, Error> {
        let is_released = !self.is_unknown(release.index);
        // Only the first of a job's partial runs has a release.
        let counts = is_released || cluster::is_partial_run(self.table, self.row);
        let work = if counts { self.amount(&self.layout.work, "work", operands)? } else { None };
        let Some(work) = work.filter(|_| is_released) else {
            let (work, never) = (work.unwrap_or(0.0), f64::INFINITY);
            return Ok(Job { release: never, work, deadline: never, core: self.layout.core.map(|_| 0) });
        };
        let start = self.instant(release, release)?;
        let deadline = deadline.map_or(Ok(f64::INFINITY), |column| self.deadline(column, release, start))?;
        Ok(Job { release: start, work, deadline, core: self.core()? })
    }

    fn core(&self) -> Result<Option<u32>, Error> {
        self.layout.core.map(|column| self.table.core(self.row, column)).transpose()
    }

    /// The jobs of two tasks with one name could not be told apart.
    fn require_new_name(&self, extras: &mut Extras) -> Result<(), Error> {
        let Some(column) = self.layout.id.filter(|&column| !self.row.is_blank(column)) else { return Ok(()) };
        let name = self.row.text(column);
        if extras.is_new_task(&name) {
            return Ok(());
        }
        let remedy = message!("give each task its own, or pass ", option("id").set_to("none"));
        Err(self.table.cell_error(
            self.row,
            column,
            message!("an earlier task has the name ", quoted(&name), " too; ", remedy),
        ))
    }

    fn stall(&self, stall: &Amount, job: &Job, operands: &mut Vec<f64>) -> Result<f64, Error> {
        // One stall for all is that of the jobs that are planned.
        let is_left_out =
            job.work == 0.0 && (!job.release.is_finite() || stall.expression.columns.is_empty());
        let seconds = if is_left_out { 0.0 } else { self.amount(stall, "stall", operands)?.unwrap_or(0.0) };
        if job.work == 0.0 && seconds > 0.0 {
            let cause = "the job has a stall but no work; give it a little work, or no stall";
            return Err(self.table.row_error(self.row, cause));
        }
        Ok(seconds)
    }

    fn kind(&self, column: usize, job: &Job, extras: &mut Extras) -> Result<u32, Error> {
        match self.row.text(column) {
            _ if job.work == 0.0 => Ok(0),
            name if name.is_empty() => {
                Err(self.table.fault(self.row, column, &Fault::Unknown, "the name of a power table"))
            }
            name => Ok(extras.kind_named(&name)),
        }
    }

    fn is_unknown(&self, column: usize) -> bool {
        cluster::is_unknown(self.table, self.row, column)
    }

    fn instant(&self, time: TimeColumn, release: TimeColumn) -> Result<f64, Error> {
        let value =
            if time.relative { self.after_release(time, release) } else { time.value(self.table, self.row) };
        let offset = value.and_then(|value| match &value {
            Value::Date(stamp) if stamp.zone.is_none() && self.clock.zone_offset().is_some() => Err(NO_ZONE),
            _ => self.clock.offset(&value, time.unit),
        });
        let in_range =
            offset.and_then(|offset| if offset.abs() <= LARGEST { Ok(offset) } else { Err(TOO_LARGE) });
        let expected = "a time (a number, or a date such as 2024-01-31 15:04:05)";
        in_range.map_err(|fault| self.table.fault(self.row, time.index, &fault, expected))
    }

    /// The instant that a relative time stands for, added up before any rounding.
    fn after_release(&self, time: TimeColumn, release: TimeColumn) -> Result<Value, Fault> {
        let span = match time.value(self.table, self.row)? {
            Value::Date(_) => return Err(NOT_RELATIVE),
            span => span.to_seconds(time.unit).ok_or(Fault::Unknown)?,
        };
        if span.to_f64() < 0.0 {
            return Err(NEGATIVE);
        }
        Ok(match release.value(self.table, self.row)? {
            Value::Date(stamp) => Value::Date(Stamp { seconds: stamp.seconds.plus(&span), ..stamp }),
            start => Value::Seconds(start.to_seconds(release.unit).ok_or(Fault::Unknown)?.plus(&span)),
        })
    }

    fn deadline(&self, time: TimeColumn, release: TimeColumn, start: f64) -> Result<f64, Error> {
        let text = || self.row.text(time.index);
        if self.row.is_blank(time.index) || self.is_unknown(time.index) {
            return Ok(f64::INFINITY);
        }
        match self.instant(time, release) {
            Ok(deadline) if deadline >= start => Ok(deadline),
            Ok(_) => {
                let (due, release) = (quoted(&text()), quoted(&self.row.text(release.index)));
                let message = message!(
                    "the deadline {due} is before the release {release}; a deadline is an instant, not a \
                     duration (a column headed `relative deadline` holds durations, ",
                    option("max_latency"),
                    " sets one for all, and ",
                    option("deadline").set_to("none"),
                    " ignores the column)"
                );
                Err(self.table.cell_error(self.row, time.index, message))
            }
            Err(_) if means_no_deadline(&text()) => Ok(f64::INFINITY),
            Err(_) if text().eq_ignore_ascii_case("nan") => Err(self.table.cell_error(
                self.row,
                time.index,
                "NaN is not a time; for no deadline leave the cell empty, or write null or inf",
            )),
            Err(error) => Err(error),
        }
    }

    /// The work or the stall. `None` if the format marks a cell that it needs as unknown.
    fn amount(&self, given: &Amount, noun: &str, operands: &mut Vec<f64>) -> Result<Option<f64>, Error> {
        operands.clear();
        for &column in &given.expression.columns {
            let column =
                if given.is_usual { cluster::stand_in(self.table, self.row, column) } else { column };
            if self.is_unknown(column) {
                return Ok(None);
            }
            operands.push(self.operand(column, given.unit)?);
        }
        let amount = given.expression.evaluate(operands);
        if (0.0..=LARGEST).contains(&amount) {
            return Ok(Some(amount));
        }
        let remedy = format!("{noun} must be from 0 to {LARGEST:e}, so correct it or remove the row");
        let Some(column) = given.expression.only_column() else {
            let message = format!("the expression for the {noun} gives {amount:?}; {remedy}");
            return Err(self.table.row_error(self.row, message));
        };
        let (text, cause) =
            (quoted(&self.row.text(column)), if amount < 0.0 { "negative" } else { "too large" });
        Err(self.table.cell_error(self.row, column, format!("{text} is {cause}; {remedy}")))
    }

    fn operand(&self, column: usize, unit: TimeUnit) -> Result<f64, Error> {
        if let Some(seconds) = cluster::seconds(self.table, self.row, column)? {
            return Ok(seconds);
        }
        let number = self.table.columns[column].value(self.row).and_then(|value| {
            let number = match value {
                Value::Number(_) | Value::Float(_) if unit != TimeUnit::Seconds => {
                    value.to_seconds(unit).map(|seconds| seconds.to_f64())
                }
                _ => value.to_f64(),
            };
            number.filter(|number| number.is_finite()).ok_or(Fault::Unknown)
        });
        number.map_err(|fault| self.table.fault(self.row, column, &fault, "a finite number"))
    }
}
