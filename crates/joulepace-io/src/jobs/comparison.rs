//! Runs the fast and the tolerant reader on one text, for tests and fuzzing.

use std::sync::atomic::{AtomicU64, Ordering};

use super::{Input, JobOptions, Pace, Trace, open, read_table};

/// What the tolerant reader makes of `text`, and what the fast one does in blocks of `block_bytes`.
pub fn read_both_ways(
    text: &str,
    options: &JobOptions,
    block_bytes: usize,
) -> [(Result<String, String>, u64); 2] {
    let never_fast = Pace { block_bytes: 0, single_rows: u64::MAX };
    [never_fast, Pace { block_bytes, single_rows: 1 }].map(|pace| outcome(text, options, pace))
}

/// All that a reading gives, and how often it reported progress.
fn outcome(text: &str, options: &JobOptions, pace: Pace) -> (Result<String, String>, u64) {
    let reports = AtomicU64::new(0);
    let read = || {
        let mut table = open(Input::from_bytes("test", text.into())?, options)?;
        read_table(&mut table, options, pace, &|_, _| _ = reports.fetch_add(1, Ordering::Relaxed))
    };
    let describe = |Trace { jobs, ids, clock, notes, .. }| {
        let names: Vec<_> = (0..jobs.len()).map(|position| ids.get(jobs.input_index(position))).collect();
        format!("{:?}", (jobs.release(), jobs.work(), jobs.deadline(), jobs.core(), names, clock, notes))
    };
    (read().map(describe).map_err(|error| error.to_string()), reports.into_inner())
}
