//! The arithmetic of `--work`.

#![no_main]

use joulepace_io::JobOptions;

const TABLE: &[u8] = "release,a,b c,size (kB),x+y,größe\n0,1,2,3,4,5\n1,0,1e90,0.5,7,1e-90\n".as_bytes();

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut options = JobOptions::default();
    options.work = Some(text.into());
    joulepace_fuzz::check_jobs(TABLE, &options);
});
