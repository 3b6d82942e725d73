//! Schedules as CSV, and files that are written whole or not at all.

mod batches;
mod file;
mod recorded;
mod rows;
mod target;
mod unfinished;

use std::io;

pub use file::OutputFile;
#[doc(hidden)]
pub use recorded::{RecordedJob, write_recorded_jobs};
pub use rows::{kinds_of, settings_of, write_schedule, write_speeds};
#[doc(hidden)]
pub use target::{ensure_distinct, is_stdout};
#[doc(hidden)]
pub use unfinished::clean_up_on_signals;

/// Whether `error` says that the reader of a pipe has left, as `head` does.
/// That is no failure: a command ends quietly on it.
#[doc(hidden)]
pub fn is_closed_pipe(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::BrokenPipe
}
