//! Periods, stalls and kinds.

use joulepace_io::{Ids, Trace};

use super::{assert_refused, has_note, names, read};

/// Each task's first release, first deadline and period, in the order of the file.
fn times(trace: &Trace) -> Vec<[f64; 3]> {
    let (jobs, periods) = (&trace.jobs, trace.periods.as_ref().unwrap());
    let mut rows = vec![[0.0; 3]; periods.len()];
    for job in 0..jobs.len() {
        let row = jobs.input_index(job);
        rows[row] = [jobs.release()[job], jobs.deadline().unwrap()[job], periods[row]];
    }
    rows
}

#[test]
fn a_period_and_no_release_make_tasks() {
    let trace = read("task,period_ms,deadline_ms,phase,cycles\nsensor,7.3,5,2,160\nradio,1d,,,1600\n", &[]);
    assert_eq!(times(&trace), [[0.002, 0.007, 0.0073], [0.0, 86400.0, 86400.0]]);
    assert_eq!(names(&trace), ["sensor", "radio"]);
    assert!(has_note(&trace, "in ms, like the periods") && trace.notes.len() == 1, "{:?}", trace.notes);
    assert_eq!((trace.clock.origin_nanos(), trace.work_is_runtime), (0, false));

    let trace = read("Name;Period (µs);WCET (µs);Offset (s)\na;500;20;5000\n", &[]);
    assert_eq!((times(&trace), trace.jobs.work()), (vec![[5000.0, 5000.0005, 0.0005]], &[2e-5][..]));
    assert!(trace.work_is_runtime && trace.clock.origin_nanos() == 0);
    assert!(!read("period,WCET (cycles)\n1,2\n", &[]).work_is_runtime);

    let late =
        format!("{}{{\"period\":4,\"work\":1,\"offset\":3}}\n", "{\"period\":2,\"work\":1}\n".repeat(5000));
    assert_eq!(times(&read(late, &[]))[5000], [3.0, 7.0, 4.0]);
}

#[test]
fn a_rate_stands_for_a_period() {
    for file in ["rate_hz,work\n250,1\n", "Rate (kHz),work\n0.25,1\n", "period,work\n250 Hz,1\n"] {
        assert_eq!(read(file, &[]).periods, Some(vec![0.004]), "{file}");
    }
    assert_refused("rate,work\n250,1\n", &["period=rate"], &["no unit", "rate_hz"]);
    assert_refused("rate_hz,work\n0,1\n", &[], &["line 2", "above 0"]);
}

#[test]
fn beside_releases_a_period_needs_its_option() {
    let file = "release,period,work\n3,10,1\n";
    let plain = read(file, &[]);
    assert!(plain.periods.is_none() && has_note(&plain, "--period period"));
    assert!(read(file, &["period=none"]).notes.is_empty());
    assert_eq!(times(&read(file, &["period=period"])), [[3.0, 13.0, 10.0]]);
    assert_eq!(times(&read("3,10,1\n", &["period=#2", "work=#3", "time-unit=ms"])), [[0.0, 0.01, 0.01]]);
}

#[test]
fn bad_tasks_are_refused_at_their_line() {
    for period in ["0", "-1", "", "inf", "NaN", "0 ms", "1e200", "2024-01-31"] {
        assert_refused(format!("name,period,work\na,1,1\nb,{period},1\n"), &[], &["line 3", "period"]);
    }
    assert_refused("name,period,work\na,1,1\na,2,1\n", &[], &["line 3", "\"a\"", "--id none"]);
    assert_refused("period,deadline,work\n1,-1,1\n", &[], &["line 2", "negative"]);
    assert_refused("period (ticks),work\n1,1\n", &[], &["ticks"]);
    assert_refused("period,phase (deg),work\n1,90,1\n", &[], &["deg"]);
}

#[test]
fn stalls_and_kinds_are_read_on_request() {
    let file = "release,work,stall_ms,kind\n1,1,250,gemm\n0,2,0,copy\n2,0,0,\n3,1,1 s,gemm\n";
    let trace = read(file, &["stall=stall", "kind=kind"]);
    assert_eq!(trace.jobs.stall(), Some(&[0.0, 0.25, 1.0][..]));
    assert_eq!(
        (trace.jobs.kind(), &trace.kinds[..]),
        (Some(&[1, 0, 0][..]), &["gemm", "copy"].map(String::from)[..])
    );
    assert_eq!(read(file, &["stall=work/4"]).jobs.stall(), Some(&[0.5, 0.25, 0.25][..]));
    assert_eq!(read(file, &["stall=2ms"]).jobs.stall(), Some(&[0.002; 3][..]));

    let unasked = read(file, &[]);
    assert!(unasked.jobs.stall().is_none() && unasked.jobs.kind().is_none());
    assert!(has_note(&unasked, "--stall stall_ms") && has_note(&unasked, "--kind kind"));
    assert_eq!(read(file, &["stall=none", "kind=none"]).notes, ["skipped 1 job with no work"]);

    let long = format!("release,work,stall\n{}", "0,1,2\n".repeat(20_000));
    assert_eq!(read(long, &["stall=stall"]).jobs.stall(), Some(&[2.0; 20_000][..]));
}

#[test]
fn bad_stalls_and_kinds_are_refused_at_their_line() {
    assert_refused("release,work,s\n0,1,1\n0,1,-1\n", &["stall=s"], &["line 3", "negative", "stall"]);
    assert_refused("release,work,s\n0,1,1\n0,0,1\n", &["stall=s"], &["line 3", "no work"]);
    assert_refused("release,work,k\n0,1,a\n0,1,\n", &["kind=k"], &["line 3", "empty"]);
    assert_refused("release,work\n0,1\n", &["kind=k"], &["--kind", "no column"]);
}

#[test]
fn the_jobs_of_tasks_are_named_by_their_numbers() {
    let tasks: Ids = ["a#1", "a"].into_iter().collect();
    let ids = tasks.of_instances([(1, 1), (1, 2), (0, 1), (1, 3)].into_iter());
    for (index, name) in ["a#1", "a#2", "a#1#1", "a#3"].into_iter().enumerate() {
        assert_eq!((ids.get(index).as_deref(), ids.index_of(name)), (Some(name), Some(index)));
    }
    assert_eq!(
        (ids.len(), ids.index_of("a#4"), ids.index_of("a#0"), ids.index_of("a")),
        (4, None, None, None)
    );
}
