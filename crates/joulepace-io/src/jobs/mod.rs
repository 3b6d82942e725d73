//! Job files.
//!
//! `layout` decides what each column means and `rows` turns any row into a job. `fast` reads long
//! runs of plain rows on several threads, and leaves every row that it is unsure of to `rows`.

mod bare;
mod blocks;
mod cluster;
mod collect;
mod deadline;
mod expression;
mod extras;
mod fast;
mod layout;
mod names;
mod origin;
mod periodic;
mod reading;
mod rows;
mod sacct;
mod time_column;

use std::path::Path;

use joulepace::Jobs;

use crate::error::{Message, with_flags};
use crate::input::Progress;
use crate::table::{Row, SAMPLE_ROWS, Table};
use crate::{Clock, Dialect, Error, Format, Ids, TimeUnit};
use collect::Collector;
use fast::FastReader;
use layout::Layout;

/// How to read a job file. The defaults find the format and the columns from the content.
///
/// A column is given by name, or by position as `#1`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct JobOptions {
    /// The column of release times.
    pub release: Option<String>,
    /// The column of deadlines, or `none` to ignore one that its name would select.
    pub deadline: Option<String>,
    /// The column of job names, or `none`.
    pub id: Option<String>,
    /// The column that assigns jobs to cores, or `none`.
    pub core: Option<String>,
    /// The work: a column, or arithmetic on columns and numbers such as `input + 10*output`.
    pub work: Option<String>,
    /// The same, in seconds at top speed.
    pub runtime: Option<String>,
    /// The column of periods or rates that makes the rows periodic tasks, or `none`. A file with such a
    /// column and no releases needs no option.
    pub period: Option<String>,
    /// The seconds of each job that no speed shortens: a column, arithmetic, a duration, or `none`.
    pub stall: Option<String>,
    /// The column that names each job's power table, or `none`.
    pub kind: Option<String>,
    /// The unit of times that are bare numbers.
    pub time_unit: Option<TimeUnit>,
    /// The format, where the content does not tell.
    pub format: Option<Format>,
    /// How to read ambiguous cells.
    pub dialect: Dialect,
    /// Names jobs by row when their ids would take much memory. Such names match no schedule.
    #[doc(hidden)]
    pub summary_only: bool,
    /// Changes no result, only which reader gets which rows.
    #[doc(hidden)]
    pub pace: Pace,
}

/// The contents of a job file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Trace {
    /// The jobs, with times in seconds from the clock's origin.
    pub jobs: Jobs<'static>,
    /// Where the rows are periodic tasks, their periods in seconds, by input index. `jobs` then holds
    /// each task's first job, for [`Tasks::new`](joulepace::Tasks::new).
    pub periods: Option<Vec<f64>>,
    /// The names of the jobs' [kinds](Jobs::kind), in order of first appearance.
    pub kinds: Vec<String>,
    /// The jobs' names, by input index.
    pub ids: Ids,
    /// Turns those times back into the file's.
    pub clock: Clock,
    /// The work is in seconds at top speed, so it must be scaled by the processor's top speed.
    pub work_is_runtime: bool,
    /// Jobs left out because they have no work, or because their format marks them as unknown.
    pub skipped: usize,
    /// What was assumed or left out, to be told to the user.
    pub notes: Vec<String>,
    /// The same, with the options that they name as data.
    #[doc(hidden)]
    pub note_parts: Vec<Message>,
    /// Set if the work is run time times processors, which is processor-seconds at top speed.
    #[doc(hidden)]
    pub cluster_log: Option<ClusterLog>,
    /// What the header says that work is counted in, such as `cycles`, `tokens` or `gigaflops`. It is
    /// `a multiple of cycles` after arithmetic that may convert them, and `time` if it comes from a time.
    #[doc(hidden)]
    pub work_unit: Option<String>,
    /// The clock that writes the same offsets as dates in UTC, where `clock` has no dates but the file
    /// says when it starts, as SWF's `UnixStartTime` does.
    #[doc(hidden)]
    pub dated_clock: Option<Clock>,
}

impl Trace {
    /// Jobs of which no more is known.
    #[doc(hidden)]
    pub fn new(jobs: Jobs<'static>, ids: Ids, clock: Clock, note_parts: Vec<Message>) -> Self {
        let (skipped, notes) = (jobs.skipped(), with_flags(&note_parts));
        Self {
            jobs,
            periods: None,
            kinds: Vec::new(),
            ids,
            clock,
            work_is_runtime: false,
            skipped,
            notes,
            note_parts,
            cluster_log: None,
            work_unit: None,
            dated_clock: None,
        }
    }
}

/// What the log of a cluster says about it.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ClusterLog {
    /// SWF's `MaxProcs`.
    pub processors: Option<u64>,
    /// SWF's `MaxNodes`, or Batsim's `nb_res`.
    pub nodes: Option<u64>,
    /// Whether jobs hold whole nodes, as in Batsim, and not single processors.
    pub counts_nodes: bool,
}

/// The grain of the fast reader.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Pace {
    /// Rows that show the conventions of the table. The fast reader starts after them.
    pub sample_rows: usize,
    /// Bytes that a thread takes at a time. A block and its jobs stay in the core's own cache.
    pub block_bytes: usize,
    /// Rows to read singly after one that the fast reader refused, to pay for restarting it.
    pub single_rows: u64,
}

impl Default for Pace {
    fn default() -> Self {
        Self { sample_rows: SAMPLE_ROWS, block_bytes: 256 << 10, single_rows: 4096 }
    }
}

/// Reads a job file of any supported format, or standard input for `-`.
///
/// `progress` is told now and then the bytes read so far, and the file's size if that is known.
///
/// ```
/// use joulepace_io::{JobOptions, read_jobs};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("requests.csv");
/// std::fs::write(&path, "arrival_ms;input;output\n0;40;2\n1500;10;1\n")?;
/// let mut options = JobOptions::default();
/// options.work = Some("input + 10*output".into());
///
/// let trace = read_jobs(&path, &options, &|_, _| {})?;
/// assert_eq!(trace.jobs.release(), [0.0, 1.5]);
/// assert_eq!(trace.jobs.work(), [60.0, 20.0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// The file cannot be read, is past a limit, has no jobs, or has a cell that is wrong or ambiguous.
pub fn read_jobs(
    path: impl AsRef<Path>,
    options: &JobOptions,
    progress: &(dyn Fn(u64, Option<u64>) + Sync),
) -> Result<Trace, Error> {
    let is_known = names::known_columns(options);
    let open =
        |input| Table::open_as(input, options.format, options.pace.sample_rows, &options.dialect, &is_known);
    Table::read_file(path.as_ref(), open, |table| read_table(table, options, progress))
}

fn read_table(table: &mut Table, options: &JobOptions, progress: Progress<'_>) -> Result<Trace, Error> {
    let mut layout = Layout::find(table, options)?;
    table.keep_only(&layout.columns_used());
    let clock = origin::choose_clock(table, &mut layout);
    let fast = FastReader::new(table, &layout, &clock);
    let mut jobs = Collector::new(options.summary_only);
    let (mut row, mut rows_read, mut columns_seen) = (Row::default(), 0, table.columns.len());
    while table.read(&mut row)? {
        if table.columns.len() > columns_seen {
            // A JSON record has brought new keys, perhaps the first deadline.
            if layout.has_tasks() || table.columns[columns_seen..].iter().any(names::known_columns(options)) {
                layout = Layout { notes: layout.notes, ..Layout::find(table, options)? };
            }
            columns_seen = table.columns.len();
        }
        rows::add_job(table, &mut row, &layout, &clock, &mut jobs)?;
        rows_read += 1;
        if rows_read % options.pace.single_rows == 0 {
            table.meter.report(progress);
            if let (Some(fast), Some(text)) = (&fast, table.remaining_text()) {
                fast.read(text, options.pace.block_bytes, &mut jobs, progress)?;
            }
        }
    }
    progress(table.meter.size(), table.meter.total());
    layout.note_unused_columns(table, options);
    jobs.finish(table, layout, clock)
}
