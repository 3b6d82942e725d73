//! The report as an output file.

use crate::support::{Folder, THREE_JOBS, trace_with_a_peak};

#[test]
fn a_report_never_replaces_an_input() {
    let folder = Folder::with(&[("jobs.csv", THREE_JOBS)]);
    for command in ["plan", "curve", "compare"] {
        let output = folder.run(&format!("{command} jobs.csv --budget 17 --report ./jobs.csv"));
        assert_eq!(output.status.code(), Some(2));
        assert_eq!(std::fs::read_to_string(folder.path("jobs.csv")).unwrap(), THREE_JOBS);
    }
}

#[test]
fn no_plan_leaves_an_older_report_alone() {
    let folder = Folder::with(&[("jobs.csv", THREE_JOBS), ("old.html", "old")]);
    let output = folder.run("plan jobs.csv --max-speed 1 --max-latency 1 --report old.html");
    assert_eq!(output.status.code(), Some(1));
    assert_eq!(std::fs::read_to_string(folder.path("old.html")).unwrap(), "old");
}

#[test]
fn a_report_leaves_the_printed_answer_as_it_is() {
    let folder = Folder::with(&[("jobs.csv", THREE_JOBS)]);
    for line in ["plan jobs.csv --budget 17", "curve jobs.csv", "compare jobs.csv --budget 17"] {
        let answer = folder.run(line).stdout;
        assert_eq!(folder.run(&format!("{line} --report page.html")).stdout, answer);
        let piped = folder.run(&format!("{line} --report -"));
        assert!(piped.stdout.starts_with(b"<!DOCTYPE html>") && piped.stdout.ends_with(b"</html>"));
        assert_eq!(piped.stderr, answer);
    }
}

#[test]
fn a_million_jobs_stay_under_ten_megabytes() {
    let folder = Folder::with(&[("jobs.csv", &trace_with_a_peak(1_000_000, 0))]);
    let size = folder.report("plan jobs.csv --max-latency 2").html.len();
    assert!(size < 10_000_000, "{size} bytes");
}

#[test]
fn long_ids_many_cores_and_many_points_stay_under_ten_megabytes() {
    let (named, many) = (trace_with_a_peak(1000, 10_000), trace_with_a_peak(20_000, 0));
    let folder = Folder::with(&[("named.csv", &named), ("many.csv", &many)]);
    for line in [
        "plan named.csv --max-latency 2",
        "plan many.csv --work 1 --finish-by 20002 --cores 5000",
        "curve many.csv --points 100000",
    ] {
        let size = folder.report(line).html.len();
        assert!(size < 10_000_000, "{line}: {size} bytes");
    }
}
