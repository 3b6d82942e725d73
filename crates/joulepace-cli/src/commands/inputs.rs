//! Reads what a command is given.

use std::path::Path;

use joulepace_io::Schedule;

use crate::answer::CheckAnswer;
use crate::args::{StudyArgs, ToleranceArgs};
use crate::failure::Failure;
use crate::study::{Hardware, Study};
use crate::terminal::{self, Progress};

/// All files that are read.
pub(super) fn paths<'a>(args: &'a StudyArgs, schedule: Option<&'a Path>) -> Result<Vec<&'a Path>, Failure> {
    let paths: Vec<&Path> =
        [Some(args.jobs.as_path()), args.processor.cpu.as_deref(), schedule].into_iter().flatten().collect();
    match paths.iter().filter(|&&path| path == Path::new("-")).count() {
        0 | 1 => Ok(paths),
        _ => Err(Failure::bad_input("only one file can come from standard input; give the others by name")),
    }
}

/// Reads the processor first: a slip there should not cost the wait for a long trace.
pub(super) fn study(args: &StudyArgs, needs_every_id: bool) -> Result<Study, Failure> {
    let (processor, dialect) = (&args.processor, args.dialect.dialect());
    let hardware = match &processor.cpu {
        Some(path) => {
            Hardware::of_table(processor, joulepace_io::read_cpu(path, &processor.reading.options(&dialect))?)
        }
        None => Hardware::of_flags(processor),
    }?;
    let mut options = args.reading.options(&dialect);
    options.summary_only = !needs_every_id;
    let progress = Progress::new("reading the jobs");
    let trace = joulepace_io::read_jobs(&args.jobs, &options, &|done, total| progress.set(done, total))?;
    drop(progress);
    let study = Study::new(trace.into(), hardware, processor.load, &args.goal)?;
    terminal::notes(&study.notes);
    Ok(study)
}

/// A schedule, and how far its times may be off.
pub(super) fn schedule(
    path: &Path,
    study: &Study,
    args: &StudyArgs,
    tolerance: &ToleranceArgs,
) -> Result<(Schedule, f64), Failure> {
    let progress = Progress::new("reading the schedule");
    let report = |done, total| progress.set(done, total);
    let schedule =
        joulepace_io::read_schedule(path, &study.ids, &study.clock, &args.dialect.dialect(), &report)?;
    drop(progress);
    terminal::notes(&schedule.notes);
    let tolerance = tolerance.tolerance.unwrap_or_else(|| {
        CheckAnswer::tolerance_of_columns(&study.clock, &schedule.pieces, study.clock.is_dates())
    });
    Ok((schedule, tolerance))
}
