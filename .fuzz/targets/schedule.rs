//! Schedules from other tools.

#![no_main]

use joulepace_fuzz::{is_workbook_or_parquet, with_file};
use joulepace_io::{Clock, Dialect, Ids, read_schedule};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if is_workbook_or_parquet(bytes) {
        return;
    }
    let numbered = (Ids::rows(3), Clock::default());
    let named = (["a", "=b", "1.0"].into_iter().collect(), Clock::dates(1_700_000_000_000_000_000, Some(0)));
    for (ids, clock) in [numbered, named] {
        let read =
            with_file(bytes, |path| read_schedule(path, &ids, &clock, &Dialect::default(), &|_, _| {}));
        let Ok(schedule) = read else { continue };
        assert_eq!(schedule.pieces.len(), schedule.lines.len());
        for piece in schedule.pieces {
            assert!(piece.job < ids.len() + schedule.unknown_ids.len());
            assert!([piece.start, piece.end, piece.speed].iter().all(|number| number.is_finite()));
        }
    }
});
