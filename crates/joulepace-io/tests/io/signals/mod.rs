//! Price and carbon files, through the public interface. All data is made up.

mod clock_changes;
mod clocks;
mod misreads;
mod plain;
mod providers;

use std::io::Write;

use joulepace::message::Mention;
use joulepace_io::{Clock, Error, PriceOptions, Signal, read_price};

/// Options from flags such as `["column=SE3"]`.
fn options(flags: &[&str]) -> PriceOptions {
    let mut options = PriceOptions::default();
    for flag in flags {
        match flag.split_once('=').unwrap() {
            ("column", text) => options.column = Some(text.into()),
            ("zone", text) => options.zone = Some(text.into()),
            ("unit", text) => options.unit = Some(text.into()),
            (name, _) => panic!("no flag {name}"),
        }
    }
    options
}

fn try_read(content: impl AsRef<[u8]>, flags: &[&str]) -> Result<Signal, Error> {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(content.as_ref()).unwrap();
    read_price(file.path(), &options(flags))
}

#[track_caller]
fn read(content: impl AsRef<[u8]>, flags: &[&str]) -> Signal {
    try_read(content, flags).unwrap()
}

#[track_caller]
fn assert_says(text: &str, parts: &[&str]) {
    assert!(parts.iter().all(|part| text.contains(part)), "{text:?} lacks one of {parts:?}");
}

#[track_caller]
fn assert_refused(content: impl AsRef<[u8]>, flags: &[&str], parts: &[&str]) {
    assert_says(&try_read(content, flags).unwrap_err().to_string(), parts);
}

/// A clock whose origin is `instant`.
fn clock(instant: &str) -> Clock {
    Clock::default().starting_at(0.0, instant).unwrap()
}

/// Compares the steps, in hours from `origin` and per kWh.
#[track_caller]
fn assert_steps(signal: &Signal, origin: &str, expected: &[(f64, f64, f64)]) {
    let price = signal.on(&clock(origin)).unwrap();
    let steps: Vec<_> =
        price.steps().map(|(start, end, price)| (start / 3600.0, end / 3600.0, price)).collect();
    let is_same = |(a, b): (&(f64, f64, f64), &(f64, f64, f64))| {
        (a.0, a.1) == (b.0, b.1) && (a.2 - b.2).abs() <= 1e-14 * b.2.abs()
    };
    assert!(steps.len() == expected.len() && steps.iter().zip(expected).all(is_same), "{steps:?}");
}

/// The provider, series, unit, unit of cost and zone.
fn described(signal: &Signal) -> [&str; 5] {
    [&signal.provider, &signal.series, &signal.unit, &signal.cost_unit, &signal.zone]
}

fn why_missing(signal: &Signal, origin: &str, hours: [f64; 2]) -> String {
    signal.why_missing(&clock(origin), hours[0] * 3600.0, hours[1] * 3600.0).worded(Mention::as_flag)
}
