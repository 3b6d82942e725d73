//! What each command does: read, solve, write.

use std::io::Write;
use std::path::Path;

use clap::ArgMatches;
use joulepace_io::Schedule;
use joulepace_io::kernel::read_recording;
use joulepace_io::output::{write_schedule, write_speeds};
use joulepace_study::answer::fit::FitAnswer;
use joulepace_study::answer::{
    AuditAnswer, CheckAnswer, CompareAnswer, CpuAnswer, CurveAnswer, GovernorRows, PlanAnswer, footing,
};
use joulepace_study::audit::Audit;
use joulepace_study::fit::{Fitting, Source};
use joulepace_study::{Failure, Hardware, PowerTable, Study, read_tables, read_trace, report};

use crate::flags::{self, Given};
use crate::outputs::Outputs;
use crate::terminal::{self, Progress, REFUTED, WORDING};

/// Returns the exit code. `typed` is the command line, for reports.
pub(crate) fn run(matches: &ArgMatches, typed: &str) -> Result<u8, Failure> {
    let (command, matches) = matches.subcommand().expect("the parser requires a command");
    let given = &Given(matches);
    given.options()?.on_threads(|| dispatch(command, given, typed))
}

fn dispatch(command: &str, given: &Given<'_>, typed: &str) -> Result<u8, Failure> {
    match (command, given.path("cpu"), given.path("against")) {
        ("plan", ..) => plan(given, typed)?,
        ("curve", ..) => curve(given, typed)?,
        ("check", _, Some(schedule)) => return check(given, schedule),
        ("compare", ..) => compare(given, typed)?,
        ("audit", ..) => audit(given, typed)?,
        ("fit", ..) => fit(given)?,
        ("cpu", Some(file), _) => cpu(given, file)?,
        _ => completions(*given.0.get_one("shell").expect("the parser requires a shell"))?,
    }
    Ok(0)
}

/// Reads the jobs last: a slip in the outputs or the processor should not cost the wait for a long trace.
fn open<'g>(given: &Given<'g>) -> Result<(Outputs<'g>, Study), Failure> {
    let (options, outputs) = (given.options()?, Outputs::open(given)?);
    let tables = given.path("cpu").map(|path| read_tables(path, &options, &WORDING)).transpose()?;
    if tables.is_none() {
        Hardware::new(&options, None, &WORDING)?;
    }
    let signal = given.path("price").map(|path| joulepace_io::read_price(path, &options.for_price_file()));
    let signal = signal.transpose()?;
    let jobs = given.path("jobs").expect("the parser requires jobs");
    let needs_every_id = given.path("schedule").or(given.path("against")).is_some();
    let progress = Progress::new("reading the jobs");
    let trace = read_trace(jobs, &options, needs_every_id, &|done, total| progress.set(done, total))?;
    drop(progress);
    let study = Study::new(trace, tables.unwrap_or_default(), signal, options, &WORDING)?;
    terminal::notes(&study.notes);
    // A table has no place to say what its figures rest on.
    if given.is_set("csv") {
        terminal::notes(footing(&study).lines());
    }
    Ok((outputs, study))
}

/// A schedule, and how far its times may be off.
fn read_schedule(path: &Path, study: &Study) -> Result<(Schedule, f64), Failure> {
    let progress = Progress::new("reading the schedule");
    let advance = |done, total| progress.set(done, total);
    let schedule =
        joulepace_io::read_schedule(path, &study.ids, &study.clock, &study.options.dialect(), &advance)?;
    drop(progress);
    terminal::notes(&schedule.notes);
    let tolerance = CheckAnswer::tolerance(study, &schedule.pieces, study.clock.is_dates());
    Ok((schedule, tolerance))
}

fn plan(given: &Given<'_>, typed: &str) -> Result<(), Failure> {
    let (mut outputs, study) = open(given)?;
    let plan = study.solve(joulepace::plan)?;

    // Rows come core by core, so the instant reached tells how far one core is.
    let advance = |progress: &Progress, now: f64| {
        progress.set((1e3 * (now - plan.start()) / plan.makespan()) as u64, Some(1000))
    };
    outputs.write("schedule", |file| {
        let progress = Progress::new("writing the schedule");
        write_schedule(file, plan.schedule(), &study.processor, &study.clock, &study.ids, |_, now| {
            advance(&progress, now)
        })
    })?;
    outputs.write("speeds", |file| {
        let progress = Progress::new("writing the speeds");
        write_speeds(file, plan.speeds(), &study.processor, &study.clock, |_, now| advance(&progress, now))
    })?;
    let answer = PlanAnswer { study: &study, plan: &plan };
    outputs.write("report", |file| file.write_all(report::plan(&answer, typed).as_bytes()))?;
    outputs.finish(&if given.is_set("json") { answer.json() } else { answer.summary() })
}

fn curve(given: &Given<'_>, typed: &str) -> Result<(), Failure> {
    let (mut outputs, study) = open(given)?;
    let curve = study.curve()?;
    let for_people = !given.is_set("json") && !given.is_set("csv");
    let count = if for_people { CurveAnswer::POINTS_FOR_PEOPLE } else { CurveAnswer::POINTS };
    let answer = CurveAnswer::chosen(&study, &curve, count)?;
    // The few points that fit a screen would draw a crooked line.
    let is_sparse = for_people && study.options.budgets.is_none() && study.options.points.is_none();
    let smooth = given
        .path("report")
        .filter(|_| is_sparse)
        .map(|_| CurveAnswer::chosen(&study, &curve, CurveAnswer::POINTS));
    let smooth = smooth.transpose()?;
    outputs.write("report", |file| {
        file.write_all(report::curve(smooth.as_ref().unwrap_or(&answer), typed).as_bytes())
    })?;
    outputs.finish(&match (given.is_set("json"), given.is_set("csv")) {
        (true, _) => answer.json(),
        (_, true) => answer.csv(),
        _ => answer.summary(),
    })
}

fn check(given: &Given<'_>, path: &Path) -> Result<u8, Failure> {
    let (outputs, study) = open(given)?;
    let (schedule, tolerance) = read_schedule(path, &study)?;
    let verdict = study.solve(|jobs, processor, goal| {
        joulepace::check_within(jobs, processor, goal, &schedule.pieces, tolerance)
    })?;
    let answer = CheckAnswer { study: &study, schedule: &schedule, verdict: &verdict };
    outputs.finish(&if given.is_set("json") { answer.json() } else { answer.summary() })?;
    Ok(if verdict.is_valid() { 0 } else { REFUTED })
}

fn compare(given: &Given<'_>, typed: &str) -> Result<(), Failure> {
    let (mut outputs, study) = open(given)?;
    let own = given.path("against").map(|path| read_schedule(path, &study)).transpose()?;
    let comparison = study.solve(joulepace::compare)?;
    let against = own.map(|(schedule, tolerance)| comparison.against(&schedule.pieces, tolerance));
    let against = against.transpose().map_err(|error| study.failure(error))?;
    let governors = GovernorRows::new(&study, &comparison);
    let answer = CompareAnswer {
        study: &study,
        comparison: &comparison,
        governors: Some(&governors),
        against: against.as_ref(),
    };
    outputs.write("report", |file| file.write_all(report::compare(&answer, typed).as_bytes()))?;
    if given.is_set("csv") {
        terminal::notes(answer.left_out().map(|(name, reason)| format!("{name} is left out: {reason}")));
    }
    outputs.finish(&match (given.is_set("json"), given.is_set("csv")) {
        (true, _) => answer.json(),
        (_, true) => answer.csv(),
        _ => answer.summary(),
    })
}

fn audit(given: &Given<'_>, typed: &str) -> Result<(), Failure> {
    let (mut options, mut outputs) = (given.options()?, Outputs::open(given)?);
    options.cpu = given.path("cpu").map(Path::to_owned);
    let path = given.path("trace").expect("the parser requires a trace");
    let progress = Progress::new("reading the trace");
    let recording = read_recording(path, &|done, total| progress.set(done, total))?;
    drop(progress);
    let progress = Progress::new("planning the clusters");
    let audit = Audit::new(recording, &options, &WORDING, &|done, total| progress.set(done, total))?;
    drop(progress);
    terminal::notes(&audit.notes);
    outputs.write("export", |file| audit.write_jobs(file))?;
    let answer = AuditAnswer { audit: &audit };
    outputs.write("report", |file| file.write_all(report::audit(&answer, typed).as_bytes()))?;
    outputs.finish(&if given.is_set("json") { answer.json() } else { answer.summary() })
}

fn fit(given: &Given<'_>) -> Result<(), Failure> {
    let (options, mut outputs) = (given.options()?, Outputs::open(given)?);
    let runs = given.path("runs").expect("the parser requires runs");
    let fitting = Fitting::new(runs, given.path("cpu").map(Source::File), &options, &WORDING)?;
    terminal::notes(&fitting.notes);
    outputs.write("output", |file| fitting.write(file))?;
    let answer = FitAnswer { fitting: &fitting };
    outputs.finish(&if given.is_set("json") { answer.json() } else { answer.summary() })
}

fn cpu(given: &Given<'_>, path: &Path) -> Result<(), Failure> {
    let options = given.options()?;
    let tables = joulepace_io::read_cpus(path, &options.for_power_file())?;
    let repeats: Vec<_> = tables.iter().map(|table| table.repeats.clone()).collect();
    let tables: Vec<_> = tables.into_iter().map(|table| PowerTable::new(table, &WORDING)).collect();
    let (mut answers, mut told) = (Vec::new(), std::collections::HashSet::new());
    for (table, repeats) in tables.iter().zip(&repeats) {
        let hardware = Hardware::new(&options, Some(table), &WORDING)?;
        terminal::notes(hardware.notes.iter().filter(|&note| told.insert(note.clone())));
        answers.push(CpuAnswer { name: &table.name, hardware, repeats });
    }
    terminal::print(&match given.is_set("json") {
        true => CpuAnswer::json(&answers),
        false => answers.iter().map(CpuAnswer::summary).collect::<Vec<_>>().join("\n"),
    })
}

fn completions(shell: clap_complete::Shell) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut flags::command_line(), "joulepace", &mut script);
    terminal::print(&String::from_utf8_lossy(&script))
}
