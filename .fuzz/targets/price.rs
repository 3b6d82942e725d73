//! Price and carbon files.

#![no_main]

use joulepace_fuzz::{is_workbook_or_parquet, with_file};
use joulepace_io::{Clock, PriceOptions, read_price};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if is_workbook_or_parquet(bytes) {
        return;
    }
    let mut chosen = PriceOptions::default();
    (chosen.column, chosen.zone) = (Some("SE3".into()), Some("Europe/Berlin".into()));
    for options in [PriceOptions::default(), chosen] {
        let Ok(signal) = with_file(bytes, |path| read_price(path, &options)) else { continue };
        for clock in [Clock::default(), Clock::dates(1_700_000_000_000_000_000, Some(3600))] {
            signal.notes_on(&clock);
            signal.why_missing(&clock, 0.0, 1.0);
            let Ok(price) = signal.on(&clock) else { continue };
            assert!(price.steps().all(|(start, end, price)| start < end && price.is_finite()));
        }
    }
});
