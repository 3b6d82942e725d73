//! `plan` and `curve`.

use std::fmt::Write;

use serde_json::json;

use crate::support::{Folder, THREE_JOBS, assert_close, assert_says};

#[test]
fn a_plan_has_its_keys_and_files() {
    let folder = Folder::with_jobs(THREE_JOBS);
    let plan = folder.json("plan jobs.csv --budget 17 --schedule plan.csv --speeds speeds.csv");
    let expected = json!({
        "jobs": 3, "skipped": 0, "cores": 1, "start": 0, "finish": 6.5, "makespan": 6.5, "energy": 17.0, "unspent": 0.0,
        "max_latency": 5.0, "mean_latency": 6.5 / 3.0, "blocks": 2, "switches": 1, "optimal": true,
        "duration": 6.5, "average_power": 17.0 / 6.5, "p50_latency": 1.0, "p95_latency": 5.0, "p99_latency": 5.0,
    });
    assert_eq!(plan, expected);
    assert_eq!(
        folder.read("plan.csv"),
        "job,start,end,speed,work,energy\na,0,5,1,5,5\nb,5,6,2,2,8\nc,6,6.5,2,1,4\n"
    );
    assert_eq!(folder.read("speeds.csv"), "start,end,speed,power\n0,5,1,1\n5,6.5,2,8\n");
}

#[test]
fn flags_take_units_and_relative_times() {
    let folder = Folder::with_jobs("release,work\n-100,5\n-95,2\n-94,1\n-200,0\n");
    assert_close(&folder.json("plan jobs.csv --budget 17000mJ")["finish"], -93.5);
    assert_close(&folder.json("plan jobs.csv --finish-by -92")["energy"], 8.0);
    let plan = folder.json("plan jobs.csv --finish-by +8000ms");
    assert_close(&plan["energy"], 8.0);
    assert_eq!((&plan["jobs"], &plan["skipped"]), (&json!(3), &json!(1)));
}

#[test]
fn instants_stay_on_the_traces_clock() {
    let dates = Folder::with_jobs("arrival,work\n2024-03-01T12:00:00+01:00,5\n2024-03-01T12:00:05+01:00,3\n");
    let plan = dates.json("plan jobs.csv --finish-by 2024-03-01T11:00:08Z");
    assert_eq!((&plan["finish"], &plan["energy"]), (&json!("2024-03-01T12:00:08+01:00"), &json!(8.0)));

    let unix = Folder::with_jobs("release,work\n1700000000.123456789,1e-9\n");
    assert_says(
        &unix.run("plan jobs.csv --max-latency 1ns --json").stdout,
        "\"finish\": 1700000000.12345679,",
    );
}

#[test]
fn runtime_and_load_scale_by_top_speed() {
    let folder = Folder::with_jobs("release,runtime\n0,1\n10,3\n");
    // The first job's 2 units may take 10 s; the second's 6 run at top speed.
    assert_close(&folder.json("plan jobs.csv --max-speed 2 --slowdown 0")["energy"], 2.0 * 0.04 + 6.0 * 4.0);
    // Half of 10 s at speed 2 is 10 units of work, done in 5 s of running.
    assert_close(
        &folder.json("plan jobs.csv --max-speed 2 --load 50% --budget 1e9")["racing_energy"],
        5.0 * 8.0,
    );
}

#[test]
fn the_summary_fits_a_screen_and_tells_of_unspent_budget() {
    let jobs = (1..200).fold("release,work\n".to_owned(), |mut jobs, job| {
        writeln!(jobs, "{job},{job}").unwrap();
        jobs
    });
    let summary = Folder::with_jobs(&jobs).run("plan jobs.csv --budget 1e12 --max-speed 500").stdout;
    assert!(summary.lines().count() <= 24 && summary.lines().all(|line| line.len() <= 100), "{summary}");
    assert_says(&summary, "... 189 more");
    assert_says(&summary, "unspent");
}

#[test]
fn a_curve_has_exact_breakpoints() {
    let folder = Folder::with_jobs(THREE_JOBS);
    let curve = folder.json("curve jobs.csv --points 7");
    assert_eq!(curve["points"].as_array().unwrap().len(), 7);
    let expected = json!([
        {"energy": 8.0, "makespan": 8.0, "finish": 8, "seconds_per_joule": 0.5},
        {"energy": 17.0, "makespan": 6.5, "finish": 6.5, "seconds_per_joule": 0.0625},
    ]);
    assert_eq!(curve["breakpoints"], expected);
    assert_eq!(
        folder.run("curve jobs.csv --budgets 17,8 --csv").stdout,
        "energy,makespan,seconds_per_joule\n17.0,6.5,0.0625\n8.0,8.0,0.5\n"
    );
}

#[test]
fn each_objective_has_its_key_and_agrees_with_plan() {
    let folder = Folder::with_jobs(THREE_JOBS);
    for cores in [1, 2] {
        for objective in &["makespan", "max-latency", "mean-latency"][..4 - cores] {
            let (key, flags) =
                (objective.replace('-', "_"), format!("jobs.csv --cores {cores} --minimize {objective}"));
            let planned = folder.json(&format!("plan {flags} --budget 12"))[&key].as_f64().unwrap();
            assert_close(&folder.json(&format!("curve {flags} --budgets 12"))["points"][0][&key], planned);
        }
    }
}

#[test]
fn several_cores_have_a_column() {
    let folder = Folder::with_jobs("release,work,core\n0,2,1\n0,4,0\n");
    assert_close(&folder.json("plan jobs.csv --cores 2 --finish-by 2 --schedule plan.csv")["energy"], 18.0);
    assert_eq!(
        folder.read("plan.csv"),
        "job,start,end,speed,work,energy,core\n2,0,2,2,4,16,0\n1,0,2,1,2,2,1\n"
    );
    assert_close(&folder.json("check jobs.csv plan.csv --cores 2")["energy_bound"], 18.0);
}

#[test]
fn help_has_examples_and_shells_have_completions() {
    let folder = Folder::with_jobs("");
    for command in ["", "plan", "curve", "check", "compare", "cpu", "completions"] {
        assert_says(&folder.run(&format!("{command} --help")).stdout, "Examples:");
    }
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert_says(&folder.run(&format!("completions {shell}")).stdout, "max-latency");
    }
}

#[test]
fn any_number_of_threads_gives_the_same_answer() {
    let rows: String = (0..100_000_u64).map(|job| format!("{job},1.{}\n", job * job % 97)).collect();
    let folder = Folder::with_jobs(&format!("release,work\n{rows}"));
    let [one, five] =
        [1, 5].map(|count| folder.json(&format!("plan jobs.csv --max-latency 9 --threads {count}")));
    assert_eq!(one, five);
    assert_says(&folder.failure("plan jobs.csv --budget 1 --threads 0", 2), "at least 1");
}

#[test]
fn a_summary_names_its_units_and_the_budget_that_was_given() {
    let summary =
        Folder::with_jobs("release,work\n100,2\n").run("plan jobs.csv --budget 50 --max-speed 1").stdout;
    ["With 50 J,", "102 s, 2 s after", "the model's own"]
        .iter()
        .for_each(|words| assert_says(&summary, words));
}

#[test]
fn the_short_help_has_only_the_first_flags() {
    let [short, long] =
        ["-h", "--help"].map(|flag| Folder::with_jobs("").run(&format!("plan {flag}")).stdout);
    assert!(short.contains("--max-latency") && !short.contains("--encoding"), "{short}");
    assert!(long.find("Start here").unwrap() < long.find("--encoding").unwrap());
}
