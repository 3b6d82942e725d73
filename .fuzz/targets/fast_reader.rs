//! The fast reader must give the jobs and errors of the tolerant one.

#![no_main]

use joulepace_io::{JobOptions, read_both_ways};

/// More rows than the reader samples in a fuzzing build.
const COPIES: usize = 10;

libfuzzer_sys::fuzz_target!(|text: &str| {
    // The first line is the header. The second fills the sample, so the fast reader gets the rest.
    let [header, first, rest] = text.splitn(3, '\n').collect::<Vec<_>>()[..] else { return };
    if joulepace_fuzz::is_workbook_or_parquet(text.as_bytes()) {
        return;
    }
    let table = format!("{header}\n{}{rest}", format!("{first}\n").repeat(COPIES));
    let [(tolerant, _), (fast, _)] = read_both_ways(&table, &JobOptions::default(), 100 + text.len() % 200);
    assert_eq!(fast, tolerant);
});
