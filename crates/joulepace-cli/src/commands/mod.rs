//! What each command does: read, solve, write.

mod inputs;
mod outputs;

use std::io::Write;

use clap::CommandFactory;
use joulepace_io::output::{write_schedule, write_speeds};

use crate::answer::{CheckAnswer, CompareAnswer, CpuAnswer, CurveAnswer, PlanAnswer};
use crate::args::{CheckArgs, Command, CommandLine, CompareArgs, CpuArgs, CurveArgs, PlanArgs};
use crate::failure::{Failure, REFUTED};
use crate::report;
use crate::terminal::{self, Progress};
use outputs::Outputs;

/// Returns the exit code. `typed` is the command line, for reports.
pub(crate) fn run(command: Command, typed: &str) -> Result<u8, Failure> {
    match command {
        Command::Plan(args) => plan(&args, typed)?,
        Command::Curve(args) => curve(&args, typed)?,
        Command::Check(args) => return check(&args),
        Command::Compare(args) => compare(&args, typed)?,
        Command::Cpu(args) => cpu(&args)?,
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut CommandLine::command(), "joulepace", &mut script);
            terminal::print(&String::from_utf8_lossy(&script))?;
        }
    }
    Ok(0)
}

fn plan(args: &PlanArgs, typed: &str) -> Result<(), Failure> {
    let page = args.report.path.as_deref();
    let wanted = [args.schedule.as_deref(), args.speeds.as_deref(), page];
    let mut outputs = Outputs::open(&inputs::paths(&args.study, None)?, &wanted, args.json)?;
    let study = inputs::study(&args.study, args.schedule.is_some())?;
    let plan = joulepace::plan(&study.jobs, &study.processor, &study.goal)
        .map_err(|error| Failure::in_study(error, &study))?;

    // Rows come core by core, so the instant reached tells how far one core is.
    let advance = |progress: &Progress, now: f64| {
        progress.set((1e3 * (now - plan.start()) / plan.makespan()) as u64, Some(1000))
    };
    outputs.write(args.schedule.as_deref(), |file| {
        let progress = Progress::new("writing the schedule");
        write_schedule(file, plan.schedule(), &study.processor, &study.clock, &study.ids, |_, now| {
            advance(&progress, now)
        })
    })?;
    outputs.write(args.speeds.as_deref(), |file| {
        let progress = Progress::new("writing the speeds");
        write_speeds(file, plan.speeds(), &study.processor, &study.clock, |_, now| advance(&progress, now))
    })?;
    let answer = PlanAnswer { study: &study, plan: &plan };
    outputs.write(page, |file| file.write_all(report::plan(&answer, typed).as_bytes()))?;
    outputs.finish(&if args.json { answer.json() } else { answer.summary() })
}

fn curve(args: &CurveArgs, typed: &str) -> Result<(), Failure> {
    let for_programs = args.form.json || args.form.csv;
    let page = args.report.path.as_deref();
    let mut outputs = Outputs::open(&inputs::paths(&args.study, None)?, &[page], for_programs)?;
    let study = inputs::study(&args.study, false)?;
    let in_study = |error| Failure::in_study(error, &study);
    let curve = joulepace::curve(&study.jobs, &study.processor, &study.goal).map_err(in_study)?;
    let points = match (args.budgets.is_empty(), for_programs) {
        (false, _) => args.budgets.iter().map(|&joules| curve.at_budget(joules)).collect(),
        (true, true) => curve.points(args.points.unwrap_or(CurveAnswer::POINTS)),
        (true, false) => curve.points(args.points.unwrap_or(CurveAnswer::POINTS_FOR_PEOPLE)),
    };
    let answer = CurveAnswer::new(&study, &curve, points.map_err(in_study)?);
    // The few points that fit a screen would draw a crooked line.
    let is_sparse = args.budgets.is_empty() && args.points.is_none() && !for_programs;
    let smooth = (page.is_some() && is_sparse).then(|| curve.points(CurveAnswer::POINTS));
    let smooth = smooth.transpose().map_err(in_study)?.map(|points| CurveAnswer::new(&study, &curve, points));
    outputs.write(page, |file| {
        file.write_all(report::curve(smooth.as_ref().unwrap_or(&answer), typed).as_bytes())
    })?;
    outputs.finish(&match (args.form.json, args.form.csv) {
        (true, _) => answer.json(),
        (_, true) => answer.csv(),
        _ => answer.summary(),
    })
}

fn check(args: &CheckArgs) -> Result<u8, Failure> {
    let outputs = Outputs::open(&inputs::paths(&args.study, Some(&args.schedule))?, &[], args.json)?;
    let study = inputs::study(&args.study, true)?;
    let (schedule, tolerance) = inputs::schedule(&args.schedule, &study, &args.study, &args.tolerance)?;
    let verdict =
        joulepace::check_within(&study.jobs, &study.processor, &study.goal, &schedule.pieces, tolerance)
            .map_err(|error| Failure::in_study(error, &study))?;
    let answer = CheckAnswer { study: &study, schedule: &schedule, verdict: &verdict };
    match outputs.finish(&if args.json { answer.json() } else { answer.summary() }) {
        // The exit code still tells the verdict when nobody reads the rest.
        Ok(()) | Err(Failure::ClosedPipe) => Ok(if verdict.is_valid() { 0 } else { REFUTED }),
        Err(failure) => Err(failure),
    }
}

fn compare(args: &CompareArgs, typed: &str) -> Result<(), Failure> {
    let for_programs = args.form.json || args.form.csv;
    let page = args.report.path.as_deref();
    let mut outputs =
        Outputs::open(&inputs::paths(&args.study, args.against.as_deref())?, &[page], for_programs)?;
    let study = inputs::study(&args.study, args.against.is_some())?;
    let in_study = |error| Failure::in_study(error, &study);
    let own = args
        .against
        .as_ref()
        .map(|path| inputs::schedule(path, &study, &args.study, &args.tolerance))
        .transpose()?;
    let comparison = joulepace::compare(&study.jobs, &study.processor, &study.goal).map_err(in_study)?;
    let against = own
        .map(|(schedule, tolerance)| comparison.against(&schedule.pieces, tolerance))
        .transpose()
        .map_err(in_study)?;
    let answer = CompareAnswer { study: &study, comparison: &comparison, against: against.as_ref() };
    outputs.write(page, |file| file.write_all(report::compare(&answer, typed).as_bytes()))?;
    if args.form.csv {
        terminal::notes(
            &answer
                .left_out()
                .map(|(name, reason)| format!("{name} is left out: {reason}"))
                .collect::<Vec<_>>(),
        );
    }
    outputs.finish(&match (args.form.json, args.form.csv) {
        (true, _) => answer.json(),
        (_, true) => answer.csv(),
        _ => answer.summary(),
    })
}

fn cpu(args: &CpuArgs) -> Result<(), Failure> {
    let tables = joulepace_io::read_cpus(&args.file, &args.reading.options(&args.dialect.dialect()))?;
    let mut notes: Vec<String> = Vec::new();
    let mut answers = Vec::new();
    for table in &tables {
        let unseen: Vec<String> = table.notes.iter().filter(|note| !notes.contains(note)).cloned().collect();
        notes.extend(unseen);
        let processor = args.power.with_table(&table.points, table.idle_power)?;
        answers.push(CpuAnswer { name: &table.name, speed_unit: table.speed_unit.as_deref(), processor });
    }
    terminal::notes(&notes);
    terminal::print(&match args.json {
        true => CpuAnswer::json(&answers),
        false => answers.iter().map(CpuAnswer::summary).collect::<Vec<_>>().join("\n"),
    })
}
