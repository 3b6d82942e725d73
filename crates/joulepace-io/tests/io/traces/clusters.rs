//! The logs of clusters.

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

#[test]
fn swf_counts_an_interrupted_job_once() {
    let line = |(job, submit, runtime, status): (u32, i32, u32, i32)| {
        format!("{job} {submit} 0 {runtime} 1 -1 -1 1 600 -1 {status} 1 1 -1 1 -1 -1 -1\n")
    };
    let whole = [(1, 0, 5, 1), (2, 5, 2, 0), (3, 6, 1, 5)].map(line);
    let runs = [(1, 0, 3, 2), (1, -1, 2, 3), (2, 5, 1, 2), (2, -1, 1, 4)].map(line);
    for lines in [
        [&whole[..1], &runs[..2], &whole[1..2], &runs[2..], &whole[2..]].concat(),
        [&runs[..], &whole[..]].concat(),
        [&runs[..], &whole[2..]].concat(),
        [0, 2, 1, 3].map(|at| runs[at].clone()).into_iter().chain([whole[2].clone()]).collect(),
    ] {
        let trace = assert_three_jobs(lines.concat(), &[]);
        assert_eq!(trace.ids.get(trace.jobs.input_index(0)).unwrap(), "1");
        assert!(trace.skipped == 0 && has_note(&trace, "4 lines of status 2, 3 or 4"));
    }
}

#[test]
fn a_log_tells_the_size_of_its_cluster() {
    let size = |head: &str, flags| {
        read(head.to_owned() + &swf_line(1, 0, 1.0, 1, 1), flags)
            .cluster_log
            .map(|log| log.processors.or(log.nodes))
    };
    assert_eq!(size("; MaxNodes: 4\n;\n; MaxProcs: 416 (384 32)\n", &[]), Some(Some(416)));
    assert_eq!(
        size(&format!("; MaxProcs: -1\n;MaxNodes:4\n{}", "; Note: x\n".repeat(300)), &[]),
        Some(Some(4))
    );
    assert_eq!(size("", &[]), Some(None));
    assert_eq!(size("; MaxProcs: 8\n", &["runtime=runtime"]), None);
    assert!(read(SACCT, &[]).cluster_log.is_some() && read(THREE_JOBS, &[]).cluster_log.is_none());
}

fn workload(profile: &str, walltime: &str) -> String {
    let profiles = r#""a":{"type":"delay","delay":2},"7":{"type":"DelayProfile","delay":0.5}"#;
    format!(
        r#"{{"jobs":[{{"id":1,"subtime":0,"res":1,"profile":7}},
        {{"id":"w!2","subtime":5,"res":4,"profile":"p"{walltime}}}],"profiles":{{"p":{profile},{profiles}}},"nb_res":4.0}}"#
    )
}

#[test]
fn batsim_work_is_the_delay_times_the_machines() {
    for (profile, walltime, seconds) in [
        (r#"{"type":"DelayProfile","delay":35}"#, "", 35.0),
        (r#"{"type":"delay","delay":35}"#, r#","walltime":-1"#, 35.0),
        (r#"{"type":"delay","delay":500}"#, r#","walltime":40"#, 40.0),
        (r#"{"type":"composed","repeat":3,"seq":["a","7"]}"#, "", 7.5),
        (r#"{"type":"composed","nb":2,"seq":["a"]}"#, "", 4.0),
        (r#"{"type":"SequentialCompositionProfile","profile_ids":["a","a"]}"#, "", 4.0),
        (r#"{"type":"ForkJoinCompositionProfile","profile_ids":["7","a"]}"#, "", 2.0),
    ] {
        let trace = read(workload(profile, walltime), &[]);
        assert_eq!((trace.jobs.release(), trace.jobs.work()), (&[0.0, 5.0][..], &[0.5, 4.0 * seconds][..]));
        assert_eq!((trace.jobs.deadline(), trace.cluster_log.unwrap().nodes), (None, Some(4)));
    }
}

#[test]
fn batsim_profiles_without_a_time_are_refused() {
    let parallel = workload(r#"{"type":"parallel_homogeneous","cpu":1e9,"com":0}"#, "");
    assert_refused(&parallel, &[], &["line 2", "parallel_homogeneous", "delays"]);
    assert_eq!(read(&parallel, &["work=res"]).jobs.work(), [1.0, 4.0]);
    assert_refused(workload(r#"{"type":"composed","seq":["p"]}"#, ""), &[], &["\"p\"", "32 levels"]);
    assert_refused(parallel.replace("\"p\":{", "\"q\":{"), &[], &["no profile \"p\""]);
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

#[test]
fn an_swf_log_that_says_when_it_starts_has_a_clock_of_dates_too() {
    let dated = |header: &str, submit| {
        let trace = read(format!("; Version: 2.2\n{header}{}", swf_line(1, submit, 1.0, 1, 1)), &[]);
        assert_eq!(trace.clock.format(trace.jobs.release()[0]), submit.to_string());
        trace.dated_clock.map(|clock| clock.format(trace.jobs.release()[0]))
    };
    let header = "; UnixStartTime: 1700000000\n";
    assert_eq!(dated(header, 40).unwrap(), "2023-11-14T22:14:00Z");
    assert_eq!(dated(header, 86_400).unwrap(), "2023-11-15T22:13:20Z");
    assert_eq!(
        [dated("", 40), dated("; UnixStartTime: 0\n", 40), dated(header, 1_700_000_040)],
        [None, None, None]
    );
}
