//! Schedules and speed timelines in format version 1, as releases wrote them for made-up jobs.

use std::collections::HashMap;
use std::fs;

use joulepace_io::Clock;

use crate::support::{Folder, assert_close, repository};

const SAMPLES: [(&str, &str, &str); 5] = [
    ("one-core", "numbers.csv", "--budget 21"),
    ("two-cores", "numbers.csv", "--cores 2 --max-latency 6"),
    ("dates", "dates.csv", "--cpu cpu.csv --max-latency 2"),
    ("dates-two-cores", "dates.csv", "--cpu cpu.csv --cores 2 --max-latency 2"),
    ("sleep", "numbers.csv", "--static-power 0.5 --sleep 0.01,0.1,0.05 --max-latency 2"),
];

fn folder_with_samples() -> Folder {
    let folder = Folder::with_jobs("");
    let samples = repository().join("crates/joulepace-cli/tests/command/format-1");
    for sample in fs::read_dir(samples).unwrap().map(Result::unwrap) {
        fs::copy(sample.path(), folder.path(sample.file_name().to_str().unwrap())).unwrap();
    }
    folder
}

#[test]
fn a_stored_schedule_is_still_valid_and_optimal() {
    let folder = folder_with_samples();
    for (name, jobs, flags) in SAMPLES {
        let verdict = folder.json(&format!("check {jobs} {name}-schedule.csv {flags}"));
        assert_eq!(verdict["valid"], true, "{name}");
        assert_close(
            &verdict["energy"],
            folder.json(&format!("plan {jobs} {flags}"))["energy"].as_f64().unwrap(),
        );
    }
}

/// The energy of a speed timeline, from its columns by name.
fn energy_of(timeline: &str, clock: &Clock) -> f64 {
    let mut rows = timeline.lines().map(|line| line.split(','));
    let headings = rows.next().unwrap();
    let energy = |row: HashMap<&str, &str>| {
        let [start, end] = ["start", "end"].map(|name| clock.parse(row[name]).unwrap());
        (end - start) * row["power"].parse::<f64>().unwrap()
    };
    rows.map(|cells| energy(headings.clone().zip(cells).collect())).sum()
}

#[test]
fn stored_files_have_the_columns_and_the_meaning_of_todays() {
    let folder = folder_with_samples();
    for (name, jobs, flags) in SAMPLES {
        let plan = folder.json(&format!("plan {jobs} {flags} --schedule schedule.csv --speeds speeds.csv"));
        for file in ["schedule.csv", "speeds.csv"] {
            let [stored, new] = [format!("{name}-{file}"), file.to_owned()].map(|file| folder.read(&file));
            assert!(new.starts_with(stored.lines().next().unwrap()), "{name}-{file}");
        }
        let noon = Clock::dates(1_709_290_800_000_000_000, Some(3600));
        let clock = if jobs == "dates.csv" { noon } else { Clock::default() };
        for file in [&format!("{name}-speeds.csv"), "speeds.csv"] {
            assert_close(&plan["energy"], energy_of(&folder.read(file), &clock));
        }
    }
}
