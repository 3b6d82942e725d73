//! The command line. Help and shell completions are made from it.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
use joulepace_study::Failure;
use joulepace_study::options::{DEFINITIONS, Definition, Group, Options, Value};

const ABOUT: &str = "An exact planner for trading energy against time";
const PURPOSE: &str = "Work done slowly costs less energy. From your jobs and a power model, joulepace \
computes the optimal speed for every moment, and proves it.";
const EXAMPLES: &str = "\
Examples:
  joulepace plan jobs.csv --budget 2.5Wh
  joulepace plan jobs.csv --cpu table.csv --max-latency 50ms --schedule plan.csv
  joulepace check jobs.csv plan.csv --cpu table.csv --max-latency 50ms
  joulepace compare jobs.csv --cpu table.csv --max-latency 50ms
  joulepace plan tasks.csv --cpu mcu.csv --voltage 3 --sleep 2uA,20uJ --battery 220mAh
  joulepace compare jobs.csv --cpu gpu.csv --max-latency 24h --price nordpool.json
  joulepace audit app-start.perfetto-trace --cpu clusters.csv

Exit codes: 0 done; 1 the goal cannot be met, or the checked schedule breaks a rule; 2 bad input or usage.";

/// The flags that a first use needs. They open the help, and are all that `-h` shows.
const FIRST_FLAGS: [&str; 12] = [
    "cpu",
    "max_latency",
    "finish_by",
    "budget",
    "against",
    "tolerance",
    "points",
    "budgets",
    "slack",
    "json",
    "schedule",
    "report",
];

pub(crate) fn command_line() -> Command {
    Command::new("joulepace")
        .bin_name("joulepace")
        .version(env!("CARGO_PKG_VERSION"))
        .max_term_width(110)
        .about(ABOUT)
        .long_about(format!("{ABOUT}.\n\n{PURPOSE}"))
        .after_help(EXAMPLES)
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands(
            [plan(), curve(), check(), compare(), audit(), fit(), cpu(), completions()]
                .map(first_flags_first),
        )
}

fn first_flags_first(command: Command) -> Command {
    /// So many flags fit a screen as they are.
    const FEW: usize = 18;
    if command.get_arguments().count() <= FEW {
        return command;
    }
    let rank = |flag: &Arg| FIRST_FLAGS.iter().position(|first| flag.get_id() == first);
    let mut flags: Vec<Arg> = command.get_arguments().cloned().collect();
    flags.sort_by_key(|flag| {
        (!flag.is_positional(), rank(flag).filter(|_| !flag.is_positional()).unwrap_or(usize::MAX))
    });
    let placed = flags.into_iter().zip(0..).map(|(flag, place)| match rank(&flag) {
        _ if flag.is_positional() => flag,
        Some(_) => flag.help_heading("Start here").display_order(place),
        None => flag.hide_short_help(true).display_order(place),
    });
    let examples = command.get_after_help().cloned().unwrap_or_default();
    Command::new(command.get_name().to_owned())
        .about(command.get_about().cloned().unwrap_or_default())
        .after_help(format!("{examples}\n\n--help lists all flags, in groups."))
        .after_long_help(examples)
        .args(placed)
}

fn plan() -> Command {
    let examples = [
        "jobs.csv --budget 17",
        "jobs.csv --finish-by +2h --schedule plan.csv",
        "jobs.csv --cpu table.csv --load 30% --max-latency 50ms --report plan.html",
        "tasks.csv --cpu mcu.csv --voltage 3 --sleep 2uA,20uJ --battery 220mAh",
        "requests.jsonl --work 'input + 10*output' --budget 2.5Wh --minimize max-latency",
    ];
    on_jobs("plan", &examples)
        .about("Find the least energy or cost for time limits, a battery's life, or the earliest finish for a budget")
        .arg(json())
        .arg(output("schedule", "FILE.csv", "which job runs when, and how fast"))
        .arg(output("speeds", "FILE.csv", "a row for each stretch of one speed, idling included"))
        .arg(report())
}

fn curve() -> Command {
    let examples = [
        "jobs.csv",
        "jobs.csv --budgets 6,8,17 --json",
        "jobs.csv --cpu table.csv --minimize max-latency --points 100 --csv",
    ];
    on_jobs("curve", &examples)
        .about("Show the whole trade between energy and time")
        .args(flags(&[Group::Points]))
        .args([json(), csv(), report()])
}

fn check() -> Command {
    let examples = [
        "jobs.csv plan.csv --budget 17",
        "jobs.csv governor.csv --cpu table.csv --max-latency 50ms --tolerance 1us",
    ];
    let help = "The schedule, with columns job, start, end and speed; - is standard input";
    on_jobs("check", &examples)
        .about("Replay a schedule, name what is wrong with it, and prove how far it is from the best")
        .arg(file("against", "SCHEDULE", help).required(true))
        .args(flags(&[Group::Schedule]))
        .arg(json())
}

fn compare() -> Command {
    let examples = [
        "jobs.csv --cpu table.csv --max-latency 50ms",
        "jobs.csv --cpu table.csv --max-latency 50ms --against governor.csv",
        "jobs.csv --cpu gpu.csv --max-latency 24h --price nordpool.json",
        "jobs.csv --cpu table.csv --max-latency 50ms --governor schedutil --governor ondemand:up_threshold=80",
    ];
    on_jobs("compare", &examples)
        .about("Set the optimum beside racing, a constant speed, online policies, governors and your own schedule")
        .arg(input("against", "SCHEDULE.csv", "Add your own schedule as a row", Group::Schedule))
        .args(flags(&[Group::Schedule, Group::Governor]))
        .args([json(), csv(), report()])
}

fn audit() -> Command {
    let examples = [
        "app-start.perfetto-trace",
        "trace.dat --cpu clusters.csv --slack 4ms",
        "trace.dat --cpu clusters.csv --governor schedutil --governor schedutil:rate_limit_us=10000",
        "trace.txt --cpu clusters.csv --clusters 0-3,4-5,6-7 --jobs jobs.csv --json",
    ];
    let trace =
        "The kernel trace: Perfetto, ftrace text, systrace, trace-cmd or perf script; - is standard input";
    let model = "The power of each cluster [default: a generic curve, which gives shares and no joules]";
    command("audit", &examples)
        .about("Find how far the governor in a kernel trace is from the least possible energy")
        .arg(file("trace", "TRACE", trace).required(true))
        .arg(input("cpu", "FILE", model, Group::Audit))
        .args(flags(&[Group::Audit, Group::Stall, Group::Governor, Group::Threads]))
        // An audit plans on the frequencies that the governor had.
        .args(flags(&[Group::Power]).filter(|flag| !flag.get_id().as_str().ends_with("_speed")))
        .args(flags(&[Group::PowerFile, Group::Dialect]))
        .arg(json())
        .arg(output("export", "FILE.csv", "the trace's jobs, as a file that plan reads").long("jobs"))
        .arg(report())
}

fn fit() -> Command {
    let examples = [
        "runs.csv --cpu sweep.csv --output tables.csv",
        "runs.csv --cpu-column table=model --cpu-column 'time=latency (ms)' --json",
    ];
    let runs = "The runs, with columns workload, frequency, time, and power or energy; - is standard input";
    let curve = "The machine's power at each frequency [default: the other workloads', or a generic shape]";
    command("fit", &examples)
        .about("Predict each workload's time and power at every frequency, from two or more measured runs")
        .arg(file("runs", "RUNS", runs).required(true))
        .arg(input("cpu", "FILE", curve, Group::PowerFile))
        .args(flags(&[Group::PowerFile]))
        .args(flags(&[Group::Power]).filter(|flag| flag.get_id() == "voltage"))
        .args(flags(&[Group::Dialect]))
        .arg(json())
        .arg(output("output", "TABLES.csv", "the tables, as a power file with one for each kind of job"))
}

fn cpu() -> Command {
    let examples = [
        "table.csv",
        "power_profile.xml --select cluster1 --voltage 3.8",
        "/sys/kernel/debug/energy_model --json",
    ];
    let help =
        "The power file: CSV, freqbench, device tree, energy model, Android, Wattson, LISA, SimGrid or Zeus";
    command("cpu", &examples)
        .about("Show a power file's operating points, and which are worth using")
        .arg(file("cpu", "FILE", help).required(true))
        .args(flags(&[Group::Power, Group::PowerFile, Group::Dialect]))
        .arg(json())
}

fn completions() -> Command {
    let examples = [
        "bash > ~/.local/share/bash-completion/completions/joulepace",
        "fish > ~/.config/fish/completions/joulepace.fish",
    ];
    let shell = Arg::new("shell").value_name("SHELL").value_parser(value_parser!(clap_complete::Shell));
    command("completions", &examples)
        .about("Print a shell's completion script")
        .arg(shell.help("The shell").required(true))
}

fn command(name: &'static str, examples: &[&str]) -> Command {
    let examples: String = examples.iter().map(|words| format!("\n  joulepace {name} {words}")).collect();
    Command::new(name).after_help(format!("Examples:{examples}"))
}

/// A command that starts from jobs, a processor and a goal.
fn on_jobs(name: &'static str, examples: &[&str]) -> Command {
    let help = "The job file: CSV, JSON, Parquet, xlsx, SWF or sacct, packed or not; - is standard input";
    command(name, examples)
        .arg(file("jobs", "JOBS", help).required(true))
        .args(flags(&[Group::Goal]))
        .arg(input("cpu", "FILE", "Use the measured operating points of this power file", Group::Processor))
        .args(flags(&[Group::Processor, Group::Power, Group::PowerFile]))
        .arg(input(
            "price",
            "FILE",
            "Minimize the cost or the carbon, by the signal in this file",
            Group::Price,
        ))
        .args(flags(&[Group::Price, Group::JobFile, Group::Stall, Group::Dialect, Group::Threads]))
}

fn file(id: &'static str, placeholder: &'static str, help: &str) -> Arg {
    Arg::new(id).value_name(placeholder).value_parser(value_parser!(PathBuf)).help(help.to_owned())
}

fn input(name: &'static str, placeholder: &'static str, help: &str, beside: Group) -> Arg {
    let heading = DEFINITIONS.iter().find(|it| it.group == beside).map(|it| it.heading);
    file(name, placeholder, help).long(name).help_heading(heading)
}

fn output(name: &'static str, placeholder: &'static str, content: &str) -> Arg {
    file(name, placeholder, &format!("Write {content}; - is standard output"))
        .long(name)
        .help_heading("Output")
}

fn report() -> Arg {
    output("report", "FILE.html", "a page with charts, as one file that works offline")
}

fn json() -> Arg {
    Arg::new("json")
        .long("json")
        .action(ArgAction::SetTrue)
        .help("Print one JSON object")
        .help_heading("Output")
}

fn csv() -> Arg {
    json().id("csv").long("csv").help("Print CSV").conflicts_with("json")
}

fn flags(groups: &[Group]) -> impl Iterator<Item = Arg> {
    DEFINITIONS.iter().filter(|definition| groups.contains(&definition.group)).map(flag)
}

fn flag(&Definition { name, group, heading, placeholder, help, .. }: &Definition) -> Arg {
    let flag = Arg::new(name).long(name.replace('_', "-")).help(help).help_heading(heading);
    if placeholder.is_empty() {
        return flag.action(ArgAction::SetTrue);
    } else if placeholder.contains('|') {
        let choices = placeholder.split('|').map(|it| PossibleValue::new(it).alias(it.replace('-', "_")));
        return flag.value_name("WHAT").value_parser(PossibleValuesParser::new(choices));
    }
    // A negative number is for the option to refuse, but a name that starts with - is a forgotten value.
    flag.allow_hyphen_values(!matches!(
        group,
        Group::PowerFile | Group::Price | Group::JobFile | Group::Dialect
    ))
    .value_name(placeholder)
    .action(if placeholder.ends_with("...") { ArgAction::Append } else { ArgAction::Set })
    .value_delimiter(placeholder.ends_with(",...").then_some(','))
}

/// What a command was given. A file or a switch that it does not take is unset.
pub(crate) struct Given<'g>(pub(crate) &'g ArgMatches);

impl<'g> Given<'g> {
    pub(crate) fn path(&self, file: &str) -> Option<&'g Path> {
        self.0.try_get_one(file).ok().flatten().map(PathBuf::as_path)
    }

    pub(crate) fn is_set(&self, switch: &str) -> bool {
        matches!(self.0.try_get_one(switch), Ok(Some(true)))
    }

    pub(crate) fn options(&self) -> Result<Options, Failure> {
        let given = DEFINITIONS.iter().filter_map(|&Definition { name, placeholder, .. }| {
            if self.is_set(name) {
                return Some((name.to_owned(), Value::Switch(true)));
            }
            let texts = self.0.try_get_many::<String>(name).ok()??;
            // Each use of the flag is one list, so that two uses never pass for the parts of one.
            if placeholder.contains("[,") {
                let parts =
                    |text: &String| Value::List(text.split(',').map(|it| Value::Text(it.into())).collect());
                return Some((name.to_owned(), Value::List(texts.map(parts).collect())));
            }
            let mut texts: Vec<_> = texts.cloned().map(Value::Text).collect();
            Some((name.to_owned(), if texts.len() == 1 { texts.remove(0) } else { Value::List(texts) }))
        });
        Options::new(given.collect())
    }
}
