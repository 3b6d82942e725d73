//! Quantities in flags: always finite, and a bare number is itself.

#![no_main]

use joulepace_io::units::{duration, energy, fraction, power, speed, voltage};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let bare = text.parse().ok().filter(|number: &f64| number.is_finite());
    for parse in [duration, energy, fraction, power, speed, voltage] {
        let value = parse(text).ok();
        assert!(value.is_none_or(f64::is_finite));
        assert!(bare.is_none() || value == bare);
    }
});
