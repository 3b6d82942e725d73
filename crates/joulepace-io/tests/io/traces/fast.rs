//! The fast reader against the tolerant one.

use std::sync::atomic::{AtomicU64, Ordering};

use fastrand::Rng;

use super::*;

const ROWS: usize = 800;

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

fn number(rng: &mut Rng) -> String {
    let value = rng.f64() * 10_f64.powi(rng.i32(-6..9));
    match rng.u8(..5) {
        0 => format!("{value:.0}"),
        1 => format!("{value:.4}"),
        2 => format!("{value:.18e}"),
        _ => value.to_string(),
    }
}

fn instant(rng: &mut Rng, style: u8, second: usize) -> String {
    let fraction: String = (0..rng.usize(1..22)).map(|_| rng.digit(10)).collect();
    let time = format!("{:02}:{:02}:{:02}", second / 3600, second / 60 % 60, second % 60);
    match style {
        0 => format!("{second}.{fraction}"),
        1 => format!("{}.{fraction}", 1_700_000_000 + second),
        2 => format!("{}{:09}", 1_700_000_000 + second, rng.u32(..1_000_000_000)),
        3 => format!("2024-02-29 {time}.{}", &fraction[..fraction.len().min(9)]),
        _ => format!("2024-02-29T{time}{}", pick(rng, &["Z", ".5+00:00", "-00:01"])),
    }
}

/// A table with odd lines and cells after the sample, and in some cases a bad cell.
fn table(rng: &mut Rng) -> (String, JobOptions) {
    let (separator, end) = (pick(rng, &[",", ",", ", ", ";", "\t", " ", "|"]), pick(rng, &["\n", "\r\n"]));
    let (style, mut options) = (rng.u8(..5), JobOptions::default());
    let mut columns = vec![pick(rng, &["release", "release_ms"]), pick(rng, &["work", "runtime_us"])];
    // Tables of nothing but times and work have a loop of their own.
    let optional = &["deadline", "id", "core", "note", "size"][..if rng.u8(..3) == 0 { 1 } else { 5 }];
    columns.extend(optional.iter().filter(|_| rng.bool()));
    if columns.contains(&"size") && columns.contains(&"work") {
        options.work = Some("work + 2*size".into());
    }
    rng.shuffle(&mut columns);
    let mut text = columns.join(separator) + end;
    let bad_row = rng.usize(200..3 * ROWS);
    for row in 0..ROWS {
        let is_odd = |rng: &mut Rng| row > 100 && rng.u8(..100) == 0;
        let mut cells: Vec<String> = Vec::new();
        for &column in &columns {
            let cell = match column {
                "release" | "release_ms" => instant(rng, style, row),
                "deadline" if is_odd(rng) => pick(rng, &["inf", "null", "\"\""]).into(),
                "deadline" if separator != " " && rng.bool() => String::new(),
                "deadline" => instant(rng, style, row + 100),
                "id" | "note" if is_odd(rng) => pick(
                    rng,
                    &["\"a,\n0,1\nb\"", "\"\"\"\"", "é\u{a0}", "Total", "#7", "//x", "5\"", "\"t\""],
                )
                .into(),
                "id" | "note" => format!("task{row}"),
                "core" => rng.u8(..4).to_string(),
                _ if is_odd(rng) => pick(rng, &["0", "-0", "+1.", "1_000", "５", ".5"]).into(),
                _ => number(rng),
            };
            cells.push(if is_odd(rng) && !cell.contains('"') { format!(" \"{cell}\"") } else { cell });
        }
        if row == bad_row {
            cells[rng.usize(..columns.len())] =
                pick(rng, &["nan", "-1", "1e101", "inf", "", "1e", "1 2", "\"", "1\r2"]).into();
        }
        text += &(cells.join(separator) + end);
        if is_odd(rng) {
            text += &format!("{}{end}", pick(rng, &["", "  ", "# note", "-----", &columns.join(separator)]));
        }
    }
    if rng.bool() && matches!(columns[0], "id" | "note") {
        text += &(text.lines().nth(1).unwrap().replacen("task0", "TOTAL", 1) + end);
    }
    text.truncate(text.len() - end.len() * rng.usize(..2));
    (text, options)
}

/// All that a reading gives, and how often it reported progress.
fn outcome(file: &NamedTempFile, options: &JobOptions) -> (Result<String, String>, u64) {
    let reports = AtomicU64::new(0);
    let read = read_jobs(file.path(), options, &|_, _| _ = reports.fetch_add(1, Ordering::Relaxed));
    let describe = |trace: Trace| {
        let Trace { jobs, clock, notes, .. } = &trace;
        format!(
            "{:?}",
            (jobs.release(), jobs.work(), jobs.deadline(), jobs.core(), names(&trace), clock, notes)
        )
    };
    (read.map(describe).map_err(|error| error.to_string()), reports.into_inner())
}

#[test]
fn the_fast_reader_gives_the_jobs_and_errors_of_the_tolerant_one() {
    let mut read_whole = 0;
    for seed in 0..100 {
        let rng = &mut Rng::with_seed(seed);
        let (text, mut options) = table(rng);
        let file = file(text);
        (options.pace.sample_rows, options.pace.block_bytes) = (100, rng.usize(100..3000));
        let [(tolerant, _), (fast, reports)] = [u64::MAX, 1].map(|single_rows| {
            options.pace.single_rows = single_rows;
            outcome(&file, &options)
        });
        assert_eq!(tolerant.as_ref().err(), fast.as_ref().err(), "seed {seed}");
        assert!(tolerant == fast, "seed {seed}");
        if fast.is_ok() {
            // Each row read singly reports once, and so does each block.
            assert_ne!(reports, ROWS as u64 + 1, "seed {seed} never took the fast path");
            read_whole += 1;
        }
    }
    assert!(read_whole >= 60, "only {read_whole} tables were free of errors");
}
