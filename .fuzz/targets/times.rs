//! Dates, durations and numbers: what a clock reads, it writes back without loss.

#![no_main]

use joulepace_io::Clock;

const ORIGIN: i128 = 1_700_000_000_123_456_789;

libfuzzer_sys::fuzz_target!(|text: &str| {
    for clock in [
        Clock::default(),
        Clock::numbers(ORIGIN),
        Clock::dates(ORIGIN, None),
        Clock::dates(ORIGIN, Some(-12_600)),
    ] {
        if let Ok(offset) = clock.parse(text) {
            let written = clock.format(offset);
            assert!(offset.is_finite());
            assert_eq!(clock.parse(&written).ok(), Some(offset), "{written} on {clock:?}");
        }
    }
});
