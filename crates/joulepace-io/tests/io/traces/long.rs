//! Long files of nothing but numbers, on any number of threads.

use std::collections::HashSet;
use std::sync::Mutex;
use std::thread;

use fastrand::Rng;
use joulepace::with_threads;

use super::*;

/// Digits of any length with the point anywhere, doubles as programs write them, and ties between doubles.
fn numeral(rng: &mut Rng) -> String {
    let mut digits = |most: usize| -> String { (0..rng.usize(1..=most)).map(|_| rng.digit(10)).collect() };
    let (short, long, other) = (digits(9), digits(20), digits(16));
    match rng.u8(..9) {
        0 => long,
        1 => format!("{short}.{other}"),
        2 => format!("{long}.{short}"),
        3 => format!("{}.{}{long}", "0".repeat(rng.usize(..3)), "0".repeat(rng.usize(..14))),
        4 => format!("{other}."),
        5 => format!("{short}.{other}{}{}", ["e", "E-"][rng.usize(..2)], rng.u8(..30)),
        6 => format!("{}.{}", rng.u64(1 << 51..1 << 53), ["5", "25", "499", "501", "750"][rng.usize(..5)]),
        7 => rng.u64(1 << 53..1 << 55).to_string(),
        _ => (rng.f64() * 10_f64.powi(rng.i32(-6..9))).to_string(),
    }
}

#[test]
fn every_number_is_the_nearest_double_on_any_number_of_threads() {
    let rng = &mut Rng::with_seed(1);
    let mut rows: Vec<[String; 2]> = (0..40_000).map(|_| [numeral(rng), numeral(rng)]).collect();
    // Jobs with no work would be left out.
    rows.retain(|[work, _]| work.parse() != Ok(0.0));
    let column = |at: usize| rows.iter().map(|row| row[at].parse().unwrap()).collect::<Vec<f64>>();
    let lines: String = rows.iter().map(|[work, deadline]| format!("0,{work},{deadline}\n")).collect();
    let (file, expected) = (file(format!("release,work,deadline\n{lines}")), [column(0), column(1)]);
    let mut options = JobOptions::default();
    options.pace.block_bytes = 10_000;
    for count in [1, 2, 7] {
        let seen = Mutex::new(HashSet::from([thread::current().id()]));
        let note = |_, _| _ = seen.lock().unwrap().insert(thread::current().id());
        let trace = with_threads(count.try_into().unwrap(), || read_jobs(file.path(), &options, &note));
        let jobs = trace.unwrap().jobs;
        assert!([jobs.work(), jobs.deadline().unwrap()] == expected, "{count} threads");
        let used = seen.into_inner().unwrap().len();
        assert!(used <= count, "{used} threads for a limit of {count}");
    }
}

#[test]
fn dates_keep_their_offsets_from_day_to_day_and_over_centuries() {
    let rng = &mut Rng::with_seed(2);
    let (mut text, mut expected) = ("release,work\n".to_owned(), Vec::new());
    let clock = joulepace_io::Clock::dates(1_700_000_000_000_000_000, None);
    let mut second = 0;
    for row in 0..12_000 {
        let fraction: String = (0..rng.usize(1..12).min(row)).map(|_| rng.digit(10)).collect();
        let point = if fraction.is_empty() { "" } else { "." };
        text += &format!("{}{point}{fraction},1\n", clock.format(second as f64));
        expected.push(format!("{second}.{fraction}").parse::<f64>().unwrap());
        second += rng.u64(1..if row < 10_000 { 30_000 } else { 20_000_000 });
    }
    assert!(read(&text, &[]).jobs.release() == expected);
    for time in ["02-30T10:00:00", "02-10T10:60:00", "02-10T24:00:01", "02-10T1::00:00", "02-10T10;00:00"] {
        assert_refused(format!("{text}2024-{time},1\n"), &[], &["line 12002"]);
    }
}
