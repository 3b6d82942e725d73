//! `check`.

use serde_json::json;

use crate::support::{Folder, THREE_JOBS, assert_close, assert_says};

#[test]
fn our_own_schedule_meets_its_bound() {
    let jobs = "id,release,work,deadline\n=SUM(A1),1700000000.000000001,4e-3,\n\"x,y\",1700000000.001,3e-3,1700000000.002\n";
    let folder = Folder::with_jobs(jobs).with("cpu.csv", "speed,power\n0,0.1\n0.7,1\n1.9,4\n3.3,11\n");
    let flags = "--cpu cpu.csv --max-latency 5ms";
    let plan = folder.json(&format!("plan jobs.csv {flags} --schedule plan.csv"));
    assert_says(&folder.read("plan.csv"), "'=SUM(A1)");
    let verdict = folder.json(&format!("check jobs.csv plan.csv {flags}"));
    assert_close(&verdict["energy"], plan["energy"].as_f64().unwrap());
    assert_close(&verdict["energy_bound"], plan["energy"].as_f64().unwrap());
}

#[test]
fn violations_are_named_with_their_lines() {
    let schedule = "job,start,end,speed\na,0,4,1\nb,3.5,4.5,2\nc,6,9,1\nz,9,10,1\n";
    let folder = Folder::with_jobs(THREE_JOBS).with("plan.csv", schedule);
    let run = folder.run("check jobs.csv plan.csv --budget 10 --finish-by 8 --json");
    let verdict = run.json();
    assert_eq!((run.code, &verdict["valid"]), (1, &json!(false)));
    let found: Vec<_> = verdict["violations"]
        .as_array()
        .unwrap()
        .iter()
        .map(|row| json!([row["kind"], row["job"], row["line"]]))
        .collect();
    let expected = json!([
        ["early-start", "b", 3],
        ["unknown-job", "z", 5],
        ["overlap", "b", 3],
        ["missing-work", "a", 2],
        ["extra-work", "c", 4],
        ["late", "c", 4],
        ["over-budget", null, null],
    ]);
    assert_eq!(json!(found), expected);
    assert_says(
        &folder.run("check jobs.csv plan.csv").stdout,
        "line 3: early start: job b starts 1.5 s before its release at 5",
    );
}

#[test]
fn a_wasteful_schedule_from_standard_input_shows_its_gap() {
    let run = Folder::with_jobs(THREE_JOBS)
        .feed("check jobs.csv -", "job,start,end,speed\na,0,2.5,2\nb,5,6,2\nc,6,6.5,2\n");
    assert_eq!(run.code, 0);
    assert_says(&run.stdout, "88.2% above the proven bound");
}

#[test]
fn unix_times_that_another_tool_kept_in_floats_pass() {
    let folder = Folder::with_jobs("release,work\n1700000000.1,1\n");
    let end = 1_700_000_000.1_f64 + 1.0 / 3.0;
    let with_end = |end: &str| {
        folder.feed("check jobs.csv -", &format!("job,start,end,speed\n1,1700000000.1,{end},3\n")).code
    };
    assert_eq!(with_end(&end.to_string()), 0);
    // A file with more digits than a float is held to them.
    assert_eq!(with_end("1700000000.433333433"), 1);
}

#[test]
fn a_schedule_below_its_bound_is_not_called_the_least() {
    let folder = Folder::with_jobs("id,release,work,deadline\na,0,1,1\n")
        .with("plan.csv", "job,start,end,speed\na,0,1.25,0.8\n");
    let summary = folder.run("check jobs.csv plan.csv --tolerance 0.3").stdout;
    assert_says(&summary, "tolerance on its times, which explains why it is 36% below");
}

#[test]
fn cores_on_one_clock_run_at_one_speed_at_a_time() {
    let jobs = "id,release,work,core\nbusy,0,4,0\nlight,0,1.5,1\n";
    let folder = Folder::with_jobs(jobs).with("cpu.csv", "speed,power\n1,1\n3,27\n");
    let flags = "--cpu cpu.csv --cores 2 --finish-by 2";
    // The clock is slow for one second only, so half a unit of the light job runs at speed 3.
    assert_close(&folder.json(&format!("plan jobs.csv {flags} --schedule apart.csv"))["energy"], 29.5);
    assert_close(
        &folder.json(&format!("plan jobs.csv {flags} --shared-clock --schedule one.csv"))["energy"],
        33.5,
    );
    assert_close(
        &folder.json(&format!("check jobs.csv one.csv {flags} --shared-clock"))["energy_bound"],
        33.5,
    );
    let run = folder.run(&format!("check jobs.csv apart.csv {flags} --shared-clock --json"));
    assert_eq!((run.code, &run.json()["violations"][0]["kind"]), (1, &json!("two-speeds")));
    assert_close(
        &folder.json(&format!("curve jobs.csv {flags} --shared-clock"))["points"][0]["energy"],
        folder.json(&format!("plan jobs.csv {flags} --shared-clock"))["energy"].as_f64().unwrap(),
    );
}
