//! `fit`, and measured runs as a power file.

use crate::support::{Folder, assert_close, assert_says};

const RUNS: &str = "workload,frequency_mhz,time_s,energy_j\nchat,1000,7,350\nchat,3000,3,390\n";

fn folder() -> Folder {
    Folder::with_jobs("release,work\n0,1\n")
        .with("runs.csv", RUNS)
        .with("curve.csv", "frequency,power\n1000,100\n2000,150\n3000,300\n4000,400\n")
}

#[test]
fn two_runs_and_a_curve_give_a_table_to_plan_on() {
    let folder = folder();
    let table = &folder.json("fit runs.csv --cpu curve.csv --output tables.csv")["tables"][0];
    assert_eq!(table["name"], "chat");
    assert_close(&table["stall_share"], 0.4);
    let points = &table["points"];
    for (key, expected) in [("frequency", 2e9), ("speed", 0.25), ("power", 70.0)] {
        assert_close(&points[1][key], expected);
    }
    assert_eq!(
        [&points[0]["measured"], &points[1]["measured"], &points[3]["extrapolated"]],
        [true, false, true]
    );
    assert_close(&folder.json("plan jobs.csv --cpu tables.csv --max-latency 4")["energy"], 280.0);
}

#[test]
fn a_named_column_holds_for_the_file_that_has_it() {
    let folder = folder().with("runs.csv", &RUNS.replace("time_s", "latency_s")).with(
        "curve.csv",
        "table,sm_mhz,power\na,1000,90\na,2000,140\na,3000,290\nb,1000,110\nb,2000,160\nb,3000,310\n",
    );
    let line = "fit runs.csv --cpu curve.csv --cpu-column time=latency_s --cpu-column frequency=sm_mhz";
    assert_close(&folder.json(line)["tables"][0]["points"][1]["power"], 70.0);
    assert_says(&folder.run(line).stderr, "the mean of the tables");
    assert_says(&folder.failure(&format!("{line} --cpu-column table=gpu"), 2), "\"gpu\"");
}

#[test]
fn a_refusal_names_its_cause_and_writes_nothing() {
    let folder = folder()
        .with("one.csv", &format!("{RUNS}embed,1000,2,90\n"))
        .with("speeds.csv", "speed,power\n1,1\n2,8\n")
        .with("phone.csv", "table,mhz,power\nlittle,500,1\nlittle,1500,2\nbig,500,2\nbig,3000,9\n");
    for (line, cause) in [
        ("one.csv", "workload \"embed\" cannot be fitted: it was run at one frequency"),
        ("runs.csv --cpu speeds.csv", "no frequency"),
        ("runs.csv --cpu phone.csv", "give --select one of \"little\", \"big\""),
    ] {
        assert_says(&folder.failure(&format!("fit {line} --output tables.csv"), 2), cause);
        assert!(!folder.path("tables.csv").exists());
    }
    folder.failure("fit runs.csv --output runs.csv", 2);
    assert_eq!(folder.read("runs.csv"), RUNS);
}

#[test]
fn cpu_shows_the_spread_of_repeats() {
    let folder = folder().with("runs.csv", &format!("{RUNS}chat,3000,5,410\n"));
    let point = &folder.json("cpu runs.csv")["tables"][0]["points"][1];
    for (key, expected) in [("runs", 2.0), ("power", 100.0), ("time_spread", 0.5), ("energy_spread", 0.05)] {
        assert_close(&point[key], expected);
    }
    assert_says(&folder.run("cpu runs.csv").stdout, "time spread");
}
