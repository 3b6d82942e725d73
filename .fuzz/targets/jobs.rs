//! Job files whose format is told from the content.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| joulepace_fuzz::check_format(bytes, None));
