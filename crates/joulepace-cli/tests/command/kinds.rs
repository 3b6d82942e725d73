//! Stalls, kinds of job, settings and percentiles, against hand-worked cases.

use serde_json::json;

use crate::support::{Folder, assert_close, assert_says};

/// Halving the clock doubles the time of `fft`, and adds a quarter to that of `copy`.
const SWEEP: &str =
    "table,frequency_mhz,speed,power\nfft,500,0.5,1\nfft,1000,1,4\ncopy,500,0.8,1\ncopy,1000,1,3\n";
const JOBS: &str = "id,release,work,kind\na,0,1,fft\nb,0,1,copy\n";

#[test]
fn spare_time_goes_to_the_kind_that_saves_most() {
    let folder = Folder::with_jobs(JOBS).with("cpu.csv", SWEEP);
    let flags = "--cpu cpu.csv --kind kind --finish-by 2.25";
    let plan = folder.json(&format!("plan jobs.csv {flags} --schedule plan.csv"));
    assert_close(&plan["energy"], 4.0 + 1.25);
    assert_close(&plan["racing_energy"], 7.0);
    let settings: Vec<_> =
        plan["settings"].as_array().unwrap().iter().map(|it| [&it["kind"], &it["frequency"]]).collect();
    assert_eq!(json!(settings), json!([["fft", 1e9], ["copy", 5e8]]));
    assert_eq!(plan["single_setting"]["frequency"], 1e9);
    assert!(folder.read("plan.csv").lines().any(|row| row.starts_with("b,") && row.ends_with(",500000000")));

    let verdict = folder.json(&format!("check jobs.csv plan.csv {flags}"));
    assert_close(&verdict["energy_bound"], 5.25);
}

#[test]
fn a_locked_clock_never_switches() {
    let folder = Folder::with_jobs(JOBS).with("cpu.csv", SWEEP);
    let flags = "jobs.csv --cpu cpu.csv --kind kind --finish-by 9 --max-speed 500MHz";
    assert_eq!(folder.json(&format!("plan {flags}"))["switches"], 0);
    assert_eq!(folder.json(&format!("compare {flags}"))["policies"][1]["switches"], 0);
}

#[test]
fn a_top_clock_that_is_no_faster_is_named() {
    let folder =
        Folder::with_jobs(JOBS).with("cpu.csv", "frequency_mhz,time_s,power_w\n900,1,80\n1400,1.0001,100\n");
    assert_says(
        &folder.run("plan jobs.csv --cpu cpu.csv --finish-by 9").stderr,
        "20% less energy than 1400 MHz",
    );
}

#[test]
fn a_kind_with_no_table_is_told_the_names() {
    let folder = Folder::with_jobs(&JOBS.replace("copy", "sort")).with("cpu.csv", SWEEP);
    let refusal = folder.failure("plan jobs.csv --cpu cpu.csv --kind kind --finish-by 9", 2);
    ["sort", "fft", "copy"].iter().for_each(|name| assert_says(&refusal, name));
    assert_says(&folder.failure("plan jobs.csv --kind kind --finish-by 9", 2), "--cpu");
}

#[test]
fn a_stall_draws_power_and_no_speed_shortens_it() {
    let folder = Folder::with_jobs("release,work,wait\n0,2,1\n");
    assert_close(&folder.json("plan jobs.csv --stall wait --finish-by 2")["energy"], 8.0 * 2.0);
    assert_close(&folder.json("plan jobs.csv --stall wait --budget 16")["makespan"], 2.0);
    // Half of 1 s at top speed stalls, and 1 unit of work has the other 1.5 s.
    let share = folder.json("plan jobs.csv --stall 50% --max-speed 2 --finish-by 2");
    assert_close(&share["energy"], 2.0 / 1.5_f64.powi(3));
    let refusal = folder.failure("plan jobs.csv --stall wait --max-speed 2 --finish-by 1.5", 1);
    ["needs 2 s even at top speed", "--finish-by 2"].iter().for_each(|words| assert_says(&refusal, words));
}

#[test]
fn options_that_no_method_covers_together_are_both_named() {
    let folder = Folder::with_jobs("release,work,wait\n0,2,1\n");
    for command in ["plan", "curve", "compare"] {
        for (other, name) in [("--sleep 0,1", "--sleep"), ("--cores 2", "--cores")] {
            let refusal =
                folder.failure(&format!("{command} jobs.csv --stall wait --finish-by 9 {other}"), 2);
            ["--stall", name].iter().for_each(|name| assert_says(&refusal, name));
        }
    }
}

#[test]
fn percentiles_are_by_nearest_rank() {
    let jobs = format!("release,work\n{}", "0,1\n".repeat(101));
    let folder = Folder::with_jobs(&jobs).with("cpu.csv", "speed,power\n1,1\n");
    let flags = "--cpu cpu.csv --finish-by 101";
    let plan = folder.json(&format!("plan jobs.csv {flags} --schedule plan.csv"));
    let verdict = folder.json(&format!("check jobs.csv plan.csv {flags}"));
    let race = folder.json(&format!("compare jobs.csv {flags}"))["policies"][1].take();
    for answer in [plan, verdict, race] {
        for (key, rank) in [("p50_latency", 51.0), ("p95_latency", 96.0), ("p99_latency", 100.0)] {
            assert_close(&answer[key], rank);
        }
    }
}
