//! Exit codes 1 and 2, and their messages.

use crate::support::{Folder, THREE_JOBS, assert_says};

#[test]
fn bad_flags_are_named() {
    let folder = Folder::with_jobs(THREE_JOBS);
    for (line, words) in [
        ("plan jobs.csv --budget 0", "--budget is 0"),
        ("plan jobs.csv --budget -5", "--budget is -5"),
        ("plan jobs.csv --budget NaN", "--budget"),
        ("plan jobs.csv --budget 5s", "Wh"),
        ("plan jobs.csv --budget 5 --alpha 1", "--alpha is 1"),
        ("plan jobs.csv --budget 5 --cores 0", "--cores is 0"),
        ("plan jobs.csv --budget 5 --load 0", "--load is 0"),
        ("plan jobs.csv --budget 5 --radio 1", "two values"),
        ("plan jobs.csv --budget 5 --select big", "--cpu"),
        ("plan jobs.csv --budget 5 --min-speed 3 --max-speed 2", "--min-speed is 3"),
        ("plan jobs.csv --finish-by soon", "--finish-by"),
        ("plan jobs.csv --slowdown 5%", "set --max-speed"),
        ("plan jobs.csv", "--budget, or a time limit"),
        ("plan jobs.csv --budget 5 --minimize mean-latency --cores 2", "mean"),
        ("plan jobs.csv --budget 5 --minimize mean-latency --max-latency 9", "mean"),
        ("curve jobs.csv --points 1000001", "--points is 1000001"),
        ("plan missing.csv --budget 5", "missing.csv"),
        ("check - -", "only one file"),
    ] {
        assert_says(&folder.failure(line, 2), words);
    }
}

#[test]
fn bad_jobs_are_placed() {
    for (jobs, words) in [
        ("", "jobs.csv"),
        ("release,work\n", "jobs.csv"),
        ("release,work\n0,1\n1,NaN\n", "line 3"),
        ("release,work\n0,-1\n", "line 2"),
        ("id,release,work,deadline\nx,0,1,5\ny,0,1,\n", "job y has no time limit"),
    ] {
        assert_says(&Folder::with_jobs(jobs).failure("plan jobs.csv", 2), words);
    }
}

#[test]
fn the_printed_remedy_gives_a_plan() {
    let dated = "release,work\n2024-01-01 00:00:00.123456789,1\n2024-01-01 00:00:00.2,0.7\n";
    for jobs in [THREE_JOBS, dated, "release,work\n86400.7,1\n86400.8,1e-3\n"] {
        let folder = Folder::with_jobs(jobs);
        for (processor, goal) in [
            ("--static-power 0.3", "--budget 0.1"),
            ("--radio 7,3", "--budget 0.01"),
            ("--max-speed 3", "--max-latency 0.01"),
            ("--max-speed 3", "--finish-by +0.11"),
            ("--max-speed 3 --cores 2", "--max-latency 0.01"),
            ("--max-speed 3", "--max-latency 0.01 --budget 0.1"),
            ("", "--finish-by +0"),
        ] {
            let message = folder.failure(&format!("plan jobs.csv {processor} {goal}"), 1);
            let (_, remedy) = message.split_once("this would do: ").expect(&message);
            folder.json(&format!("plan jobs.csv {processor} {remedy}"));
        }
    }
}

#[test]
fn deadlines_beyond_top_speed_name_the_jobs_and_the_speed() {
    let folder = Folder::with_jobs("id,release,work,deadline\nx,0,1,9\ny,2,3,4\nz,3,4,5\n");
    let message = folder.failure("plan jobs.csv --max-speed 2", 1);
    assert_says(&message, "from 2 s to 5 s, 2 jobs (y, z) need speed 2.3333, and top speed is 2");
    assert_says(&message, "--max-speed 2.33334");
    folder.json("plan jobs.csv --max-speed 2.33334");
    // Run times grow with top speed, so a higher one is no remedy.
    assert!(!folder.failure("plan jobs.csv --max-speed 2 --runtime work", 1).contains("--max-speed"));
    assert_says(
        &folder.failure("plan jobs.csv --max-speed 2 --budget 1", 1),
        "--max-speed 2.33334 --budget 38.1389",
    );
}
