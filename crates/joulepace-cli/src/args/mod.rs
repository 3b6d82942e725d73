//! The command line. Help and shell completions are made from these definitions.

mod goal;
mod processor;
mod reading;

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};
pub use goal::GoalArgs;
use joulepace_io::units;
pub use processor::{CpuFileArgs, PowerArgs, ProcessorArgs};
pub use reading::{DialectArgs, ReadingArgs};

/// An exact planner for trading energy against time.
///
/// Work done slowly costs less energy. From your jobs and a power model, joulepace computes the
/// optimal speed for every moment, and proves it.
#[derive(Parser)]
#[command(
    name = "joulepace",
    bin_name = "joulepace",
    version,
    max_term_width = 110,
    after_help = "\
Examples:
  joulepace plan jobs.csv --budget 2.5Wh
  joulepace plan jobs.csv --cpu table.csv --max-latency 50ms --schedule plan.csv
  joulepace check jobs.csv plan.csv --cpu table.csv --max-latency 50ms
  joulepace compare jobs.csv --cpu table.csv --max-latency 50ms

Exit codes: 0 done; 1 the goal cannot be met, or the checked schedule breaks a rule; 2 bad input or usage."
)]
pub(crate) struct CommandLine {
    #[command(subcommand)]
    pub(crate) command: Command,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Find the earliest finish for an energy budget, or the least energy for time limits
    #[command(after_help = "\
Examples:
  joulepace plan jobs.csv --budget 17
  joulepace plan jobs.csv --finish-by +2h --schedule plan.csv
  joulepace plan jobs.csv --cpu table.csv --load 30% --max-latency 50ms --report plan.html
  joulepace plan requests.jsonl --work 'input + 10*output' --budget 2.5Wh --minimize max-latency")]
    Plan(PlanArgs),
    /// Show the whole trade between energy and time
    #[command(after_help = "\
Examples:
  joulepace curve jobs.csv
  joulepace curve jobs.csv --budgets 6,8,17 --json
  joulepace curve jobs.csv --cpu table.csv --minimize max-latency --points 100 --csv")]
    Curve(CurveArgs),
    /// Replay a schedule, name what is wrong with it, and prove how far it is from the best
    #[command(after_help = "\
Examples:
  joulepace check jobs.csv plan.csv --budget 17
  joulepace check jobs.csv governor.csv --cpu table.csv --max-latency 50ms --tolerance 1us")]
    Check(CheckArgs),
    /// Set the optimum beside racing, a constant speed, two online policies and your own schedule
    #[command(after_help = "\
Examples:
  joulepace compare jobs.csv --cpu table.csv --max-latency 50ms
  joulepace compare jobs.csv --cpu table.csv --max-latency 50ms --against governor.csv")]
    Compare(CompareArgs),
    /// Show a power file's operating points, and which are worth using
    #[command(after_help = "\
Examples:
  joulepace cpu table.csv
  joulepace cpu power_profile.xml --select cluster1 --voltage 3.8
  joulepace cpu /sys/kernel/debug/energy_model --json")]
    Cpu(CpuArgs),
    /// Print a shell's completion script
    #[command(after_help = "\
Examples:
  joulepace completions bash > ~/.local/share/bash-completion/completions/joulepace
  joulepace completions fish > ~/.config/fish/completions/joulepace.fish")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// The jobs, the processor and the goal: what all commands but `cpu` start from.
#[derive(Args)]
pub(crate) struct StudyArgs {
    /// The job file: CSV, JSON, Parquet, xlsx, SWF or sacct, packed or not; - is standard input
    #[arg(value_name = "JOBS")]
    pub(crate) jobs: PathBuf,
    #[command(flatten)]
    pub(crate) goal: GoalArgs,
    #[command(flatten)]
    pub(crate) processor: ProcessorArgs,
    #[command(flatten)]
    pub(crate) reading: ReadingArgs,
    #[command(flatten)]
    pub(crate) dialect: DialectArgs,
}

#[derive(Args)]
pub(crate) struct PlanArgs {
    #[command(flatten)]
    pub(crate) study: StudyArgs,
    /// Print one JSON object
    #[arg(long, help_heading = "Output")]
    pub(crate) json: bool,
    /// Write which job runs when, and how fast; - is standard output
    #[arg(long, value_name = "FILE.csv", help_heading = "Output")]
    pub(crate) schedule: Option<PathBuf>,
    /// Write a row for each stretch of one speed, idling included; - is standard output
    #[arg(long, value_name = "FILE.csv", help_heading = "Output")]
    pub(crate) speeds: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) report: ReportArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub(crate) struct ReportArgs {
    /// Write a page with charts, as one file that works offline; - is standard output
    #[arg(id = "report", long = "report", value_name = "FILE.html")]
    pub(crate) path: Option<PathBuf>,
}

/// The forms of an answer that is a table.
#[derive(Args)]
#[command(next_help_heading = "Output")]
pub(crate) struct TableFormArgs {
    /// Print one JSON object
    #[arg(long)]
    pub(crate) json: bool,
    /// Print CSV
    #[arg(long, conflicts_with = "json")]
    pub(crate) csv: bool,
}

#[derive(Args)]
pub(crate) struct CurveArgs {
    #[command(flatten)]
    pub(crate) study: StudyArgs,
    /// How many points to give across the useful range [default: 12 for people, else 50]
    #[arg(long, value_name = "N", help_heading = "Output")]
    pub(crate) points: Option<usize>,
    /// Give the points of these budgets
    #[arg(long, value_name = "A,B,...", value_delimiter = ',', value_parser = units::energy)]
    #[arg(allow_hyphen_values = true, conflicts_with_all = ["points", "budget"], help_heading = "Output")]
    pub(crate) budgets: Vec<f64>,
    #[command(flatten)]
    pub(crate) form: TableFormArgs,
    #[command(flatten)]
    pub(crate) report: ReportArgs,
}

#[derive(Args)]
pub(crate) struct CheckArgs {
    #[command(flatten)]
    pub(crate) study: StudyArgs,
    /// The schedule, with columns job, start, end and speed; - is standard input
    #[arg(value_name = "SCHEDULE")]
    pub(crate) schedule: PathBuf,
    #[command(flatten)]
    pub(crate) tolerance: ToleranceArgs,
    /// Print one JSON object
    #[arg(long, help_heading = "Output")]
    pub(crate) json: bool,
}

#[derive(Args)]
pub(crate) struct CompareArgs {
    #[command(flatten)]
    pub(crate) study: StudyArgs,
    /// Add your own schedule as a row
    #[arg(long, value_name = "SCHEDULE.csv", help_heading = "Your schedule")]
    pub(crate) against: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) tolerance: ToleranceArgs,
    #[command(flatten)]
    pub(crate) form: TableFormArgs,
    #[command(flatten)]
    pub(crate) report: ReportArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Your schedule")]
pub struct ToleranceArgs {
    /// How far the schedule's times may be off, if they were rounded or measured, such as 1us
    #[arg(long, value_name = "TIME", value_parser = units::duration, allow_hyphen_values = true)]
    pub tolerance: Option<f64>,
}

#[derive(Args)]
pub(crate) struct CpuArgs {
    /// The power file: CSV, freqbench, device tree, energy model, Android, SimGrid or Zeus
    #[arg(id = "cpu", value_name = "FILE")]
    pub(crate) file: PathBuf,
    #[command(flatten)]
    pub(crate) reading: CpuFileArgs,
    #[command(flatten)]
    pub(crate) power: PowerArgs,
    #[command(flatten)]
    pub(crate) dialect: DialectArgs,
    /// Print one JSON object
    #[arg(long, help_heading = "Output")]
    pub(crate) json: bool,
}
