//! The Standard Workload Format and `sacct`.

use super::*;

fn swf_line(job: u32, submit: i64, runtime: f64, given: i32, requested: i32) -> String {
    format!("{job:5} {submit} 9 {runtime} {given} -1 -1 {requested} 600 -1 0 1 1 -1 -1 -1 -1 -1\n")
}

#[test]
fn swf_work_is_run_time_times_processors() {
    let lines = [
        (1, 0, 2.5, 2, 8),
        (2, 1, -1.0, 4, 4),
        (3, 5, 1.0, -1, 2),
        (4, 5, 9.0, -1, -1),
        (5, 5, 0.0, 1, 1),
        (6, -1, 1.0, 1, 1),
        (9, 6, 1.0, 1, -1),
    ];
    let body: String = lines
        .iter()
        .map(|&(job, submit, runtime, given, requested)| swf_line(job, submit, runtime, given, requested))
        .collect();
    for content in [
        format!("; Version: 2.2\n; Note: made up; with \"quotes, commas\n;\n{body}"),
        body.replace('\n', " alice batch\r\n"),
        body.clone(),
    ] {
        let trace = assert_three_jobs(content, &[]);
        assert_eq!((trace.skipped, trace.work_is_runtime, trace.jobs.deadline()), (4, false, None));
        assert_eq!(trace.ids.get(trace.jobs.input_index(2)).unwrap(), "9");
        assert!(has_note(&trace, "pooled") && has_note(&trace, "skipped 4 jobs"));
    }
    assert_eq!(read(&body, &["work=requested_time"]).jobs.work(), [600.0; 6]);
    assert_refused(body + "10 7 9 1 1", &[], &["line 8", "5 fields"]);
}

#[test]
fn swf_keeps_the_numbers_of_its_clock() {
    let trace = read(format!("; UnixStartTime: 1000000000\n{}", swf_line(1, 1_500_000_007, 1.0, 1, 1)), &[]);
    assert_eq!(trace.clock.format(trace.jobs.release()[0]), "1500000007");
}

const SACCT: &str = "\
JobID|JobName|Submit|Elapsed|NCPUS|Timelimit|End|SubmitLine
7|\"fit|2024-01-31T10:00:00|1-00:00:01|2|2-00:00:00|Unknown|sbatch fit
7.batch|batch|2024-01-31T10:00:01|1-00:00:01|2||Unknown|
8_4|a|b|2024-01-31T10:00:05|01:30|4|10:00|Unknown|cat x | wc | less
9+0|waits|2024-01-31T10:00:06|00:00:00|1|10:00|Unknown|
10|odd|Unknown|00:01:00|1|10:00|Unknown|
";

#[test]
fn sacct_drops_steps_and_survives_text_fields() {
    for content in [SACCT.into(), SACCT.replace('\n', "|\n"), SACCT.replace("JobID", "Job Id")] {
        let trace = read(content, &[]);
        assert_eq!((trace.jobs.release(), trace.jobs.work()), (&[0.0, 5.0][..], &[172_802.0, 360.0][..]));
        assert_eq!(names(&trace), ["7", "8_4", "9+0", "10"]);
        assert_eq!((trace.skipped, trace.jobs.deadline()), (2, None));
    }
    assert_eq!(read(SACCT, &["work=Elapsed"]).jobs.work(), [86_401.0, 90.0]);
    assert_eq!(
        read("AllocCPUS,ElapsedRaw,Submit,JobIDRaw\n3,20,2024-01-31T10:00:00,5\n", &[]).jobs.work(),
        [60.0]
    );
    assert_refused("JobID|Submit|Elapsed\n1|2024-01-31T10:00:00|01:00\n", &[], &["NCPUS", "--format"]);
}
