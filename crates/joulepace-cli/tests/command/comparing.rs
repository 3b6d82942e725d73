//! `compare`.

use serde_json::Value;

use crate::support::{Folder, THREE_JOBS, assert_close, assert_says};

fn names(rows: &Value) -> Vec<&str> {
    rows.as_array().unwrap().iter().map(|row| row["name"].as_str().unwrap()).collect()
}

#[test]
fn all_policies_and_the_users_own_get_a_row() {
    let folder =
        Folder::with_jobs(THREE_JOBS).with("mine.csv", "job,start,end,speed\na,0,5,1\nb,5,6,2\nc,6,7,1\n");
    let line = "compare jobs.csv --max-speed 4 --finish-by 8 --against mine.csv";
    let policies = &folder.json(line)["policies"];
    assert_eq!(
        names(policies),
        ["optimal", "race", "constant", "average-rate", "optimal-available", "against"]
    );
    for (row, energy) in [(0, 8.0), (1, 128.0), (2, 8.0), (5, 14.0)] {
        assert_close(&policies[row]["energy"], energy);
    }
    assert_says(folder.run(line).stdout.lines().last().unwrap(), "saves 42.9% over your schedule");
    assert_eq!(folder.run(&format!("{line} --csv")).stdout.lines().count(), 7);
}

#[test]
fn a_late_schedule_is_counted_and_not_praised() {
    let folder =
        Folder::with_jobs("release,work\n0,1\n").with("mine.csv", "job,start,end,speed\n1,0,10,0.1\n");
    let answer = folder.json("compare jobs.csv --max-latency 1 --against mine.csv");
    assert_eq!(answer["policies"].as_array().unwrap().last().unwrap()["missed"], 1);
    assert_says(answer["conclusion"].as_str().unwrap(), "Your schedule misses 1 deadline");
}

#[test]
fn racing_needs_a_top_speed() {
    let answer = Folder::with_jobs(THREE_JOBS).json("compare jobs.csv --budget 17");
    assert_eq!(names(&answer["left_out"]), ["race"]);
    assert_says(answer["left_out"][0]["reason"].as_str().unwrap(), "top speed");
}

#[test]
fn a_small_saving_is_said_plainly() {
    let folder = Folder::with_jobs(THREE_JOBS).with("cpu.csv", "speed,power\n1,0.999\n2,2\n");
    for command in ["plan", "compare"] {
        assert_says(
            &folder.run(&format!("{command} jobs.csv --cpu cpu.csv --max-latency 9")).stdout,
            "next to nothing",
        );
    }
}

#[test]
fn governors_get_rows_by_name_with_their_lateness() {
    let folder = Folder::with_jobs("release,work\n0,0.048\n0,0.004\n0,0.004\n")
        .with("cpu.csv", "speed,power\n1,1\n2,8\n");
    let tuned = "ondemand:up_threshold=80,tick=1ms";
    let line = format!(
        "compare jobs.csv --cpu cpu.csv --max-latency 29.5ms --governor ondemand --governor {tuned} --governor ondemand"
    );
    let policies = &folder.json(&line)["policies"];
    assert_eq!(names(policies)[5..], ["ondemand", tuned]);
    // 8 ms at speed 1, and then speed 2: the jobs end at 28, 30 and 32 ms.
    assert_close(&policies[5]["energy"], 0.008 + 0.024 * 8.0);
    assert_eq!([&policies[5]["missed"], &policies[6]["missed"]], [2, 0]);
    assert_close(&policies[5]["max_lateness"], 0.0025);
    assert_close(&policies[5]["median_lateness"], 0.0005);
    let text = folder.run(&line).stdout;
    assert_says(&text, "median, 2.5 ms max");
    assert_says(&text, "ondemand misses 2 deadlines, by up to 2.5 ms.");
    assert_says(&text, &format!("over {tuned}"));
    assert_says(&folder.run(&format!("{line} --csv")).stdout, &format!("\n\"{tuned}\",0.21"));
    assert_says(&folder.run(&format!("{line} --report -")).stdout, &format!(">{tuned}</td>"));
}

#[test]
fn a_governor_needs_a_top_speed_and_known_tunables() {
    let folder = Folder::with_jobs(THREE_JOBS);
    let answer = folder.json("compare jobs.csv --budget 17 --governor schedutil");
    assert_eq!(names(&answer["left_out"]), ["race", "schedutil"]);
    assert_says(answer["left_out"][1]["reason"].as_str().unwrap(), "set --max-speed");
    let refused = folder.run("compare jobs.csv --budget 17 --governor schedutil:rate=1");
    assert_eq!(refused.code, 2);
    assert_says(&refused.stderr, "--governor: there is no tunable \"rate\"; the tunables of schedutil are");
}
