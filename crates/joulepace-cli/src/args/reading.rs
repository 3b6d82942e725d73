//! The flags that say how to read files.

use clap::Args;
use joulepace_io::{DateOrder, DecimalMark, Dialect, Format, JobOptions, TimeUnit};

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Reading jobs (a column is a name, or a position such as '#1')")]
pub struct ReadingArgs {
    /// The column of release times
    #[arg(long, value_name = "COLUMN")]
    release: Option<String>,
    /// The work, in speed times seconds: a column, or sums and products such as 'input + 10*output'
    #[arg(long, value_name = "EXPR")]
    work: Option<String>,
    /// The same, in seconds at top speed
    #[arg(long, value_name = "EXPR", conflicts_with = "work")]
    runtime: Option<String>,
    /// The column of deadlines, or none to ignore it
    #[arg(long, value_name = "COLUMN")]
    deadline: Option<String>,
    /// The column of job names, or none to number the rows
    #[arg(long, value_name = "COLUMN")]
    id: Option<String>,
    /// The column that puts each job on a core, or none to ignore it
    #[arg(long, value_name = "COLUMN")]
    core: Option<String>,
    /// The unit of the file's numeric times: ns, us, ms, s, min, h or d [default: s]
    #[arg(long, value_name = "UNIT")]
    time_unit: Option<TimeUnit>,
    /// The job file's format, where its content does not tell
    #[arg(long, value_name = "NAME")]
    format: Option<Format>,
}

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Settling what a file leaves open")]
pub struct DialectArgs {
    /// The decimal mark in a number such as 1,234: point or comma
    #[arg(long, value_name = "MARK")]
    decimal: Option<DecimalMark>,
    /// The order in a date such as 03/04/2024: dmy or mdy
    #[arg(long, value_name = "ORDER")]
    date_order: Option<DateOrder>,
    /// The code page of text that is not Unicode, such as windows-1252
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// The sheet of a workbook, by name or as '#2'
    #[arg(long, value_name = "SHEET")]
    sheet: Option<String>,
}

impl ReadingArgs {
    pub fn options(&self, dialect: &Dialect) -> JobOptions {
        let Self { release, work, runtime, deadline, id, core, time_unit, format } = self.clone();
        let mut options = JobOptions::default();
        (options.release, options.work, options.runtime) = (release, work, runtime);
        (options.deadline, options.id, options.core) = (deadline, id, core);
        (options.time_unit, options.format, options.dialect) = (time_unit, format, dialect.clone());
        options
    }
}

impl DialectArgs {
    pub fn dialect(&self) -> Dialect {
        let Self { decimal, date_order, encoding, sheet } = self.clone();
        let mut dialect = Dialect::default();
        (dialect.decimal, dialect.date_order, dialect.encoding, dialect.sheet) =
            (decimal, date_order, encoding, sheet);
        dialect
    }
}
