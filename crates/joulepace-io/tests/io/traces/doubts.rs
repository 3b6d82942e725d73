//! Files that could be read in a way that their author did not mean.

use super::*;

#[test]
fn relative_deadlines_count_from_the_release() {
    for name in ["deadline (relative)", "relative_deadline", "rel deadline", "RelDeadline", "Due [rel]"] {
        let trace = assert_three_jobs(format!("release,work,{name}\n0,5,10\n5,2,7\n6,1,\n"), &[]);
        assert_eq!(trace.jobs.deadline().unwrap(), [10.0, 12.0, f64::INFINITY], "{name}");
        assert!(has_note(&trace, "from each job's release"));
    }
    for name in ["deadline_ms (relative)", "relative deadline (ms)", "\"deadline (ms, relative to release)\""]
    {
        for release in ["2024-01-31T10:00:00Z", "1700000000.1"] {
            let trace =
                read(format!("release,work,{name}\n{}", format!("{release},1,200\n").repeat(9000)), &[]);
            assert_eq!(trace.jobs.deadline().unwrap(), [0.2; 9000], "{name}");
        }
    }
    assert_eq!(read("release,work,rel_deadline,deadline\n1,1,2,4\n", &[]).jobs.deadline().unwrap(), [4.0]);
    assert_refused("release,work,rel_deadline\n5,1,-2\n", &[], &["line 2", "negative"]);
    assert_refused("release,work,deadline (relative to start)\n1,1,2\n", &[], &["unclear"]);
    assert_refused("t_rel,work,deadline_rel\n1,1,2\n", &["release=t_rel"], &["unclear"]);
}

#[test]
fn an_unknown_word_in_brackets_is_refused() {
    assert_refused("release,work,deadline (slack)\n0,5,9\n", &[], &["\"slack\"", "--deadline none"]);
    assert_refused("release,runtime (ticks)\n0,5\n", &[], &["\"ticks\"", "--time-unit"]);
    let trace = read("release (ticks),work,deadline (ticks)\n0,5,9\n", &["time-unit=ms"]);
    assert_eq!(trace.jobs.deadline().unwrap(), [0.009]);
}

#[test]
fn a_bare_time_among_times_with_units_is_refused() {
    for content in [
        "release,work\n250ms,1\n1500,1\n",
        "release,runtime\n0,250ms\n0,1500\n",
        "release,work,deadline\n0,1,250ms\n0,1,1500\n",
    ] {
        assert_refused(content, &[], &["line 3", "1500", "250ms"]);
        assert_eq!(read(content, &["time-unit=ms"]).jobs.work().len(), 2);
    }
    assert_three_jobs("release,work\n0,5\n5000ms,2\n6 s,1\n", &[]);
}

#[test]
fn compact_dates_get_a_note() {
    let is_noted =
        |a: &str, b: &str| has_note(&read(format!("release,work\n{a},1\n{b},1\n"), &[]), "like dates");
    assert!(is_noted("20240101235955", "20240102000005") && is_noted("20240101", "20240229"));
    assert!(!is_noted("20240101", "20240132") && !is_noted("1700000000", "1700000001"));
}

#[test]
fn rows_left_out_get_a_remedy() {
    let trace = assert_three_jobs("id,release,work\na,0,5\n#2,1,1\n\"#3\",5,2\nc,6,1\nSum,11,8\n", &[]);
    assert!(has_note(&trace, "double quotes") && has_note(&trace, "totals"));
    let long = format!("id,release,work\n{}SUM,0,9000\n", "a,0,1\n".repeat(9000));
    assert_eq!(read(long, &[]).jobs.work().len(), 9000);
}
