//! What R, pandas, spreadsheets and databases write.

use super::*;

#[test]
fn row_names_need_no_header_cell() {
    for content in [
        "\"release\" \"work\"\n\"1\" 0 5\n\"2\" 5 2\n\"3\" 6 1\n",
        "\"id\",\"release\",\"work\"\n\"x\",\"a\",0,5\n\"y\",\"b\",5,2\n\"z\",\"c\",6,1\n",
        "    release  work\n0         0     5\n4         5     2\n12        6     1",
        "              release  work\n0 2024-01-31 10:00:00     5\n1 2024-01-31 10:00:05     2\n2 2024-01-31 10:00:06     1",
    ] {
        assert!(has_note(&assert_three_jobs(content, &[]), "row names"));
    }
    assert_refused("release work\n0 5 7\n1 2 7\n", &[], &["3 cells"]);
}

#[test]
fn a_spreadsheets_missing_value_is_no_deadline() {
    let trace = read("release,work,deadline\n0,5,#N/A\n5,2,9\n", &[]);
    assert_eq!(trace.jobs.deadline().unwrap(), [f64::INFINITY, 9.0]);
}

#[test]
fn a_count_of_rows_is_passed_over() {
    for content in [
        " release | work \n---------+------\n       0 |    5\n       5 |    2\n       6 |    1\n(3 rows)\n\n",
        "release work\n------- ----\n0 5\n5 2\n6 1\n\n(3 rows affected)\n",
    ] {
        assert_three_jobs(content, &[]);
    }
    assert_eq!(read(" release | work \n---------+------\n 0 | 5\n(1 row)\n", &[]).jobs.work(), [5.0]);
}

#[test]
fn json_comes_split_or_by_index() {
    let by_index = r#"{"0":{"release":0,"work":5},"1":{"release":5,"work":2}, "c" : {"release":6,"work":1}}"#;
    let split = r#"{"columns":["release","work"],"index":[0,1,2],"data":[[0,5], [5,2],[6,1]]}"#;
    assert_three_jobs(by_index, &[]);
    assert_three_jobs(split, &[]);
    assert_refused(&by_index[..by_index.len() - 1], &[], &["closing bracket"]);
    assert_refused(split.replace("[5,2]", "[5,2,3]"), &[], &["3 cells"]);
}

#[test]
fn a_table_in_one_json_object_may_be_longer_than_a_record() {
    const ROWS: usize = 25_000;
    let padding = "x".repeat(400);
    let list = |entry: &dyn Fn(usize) -> String| (0..ROWS).map(entry).collect::<Vec<_>>().join(",");
    let (numbers, notes) =
        (list(&|at| format!("\"{at}\":{}", at + 1)), list(&|at| format!("\"{at}\":\"{padding}\"")));
    let rows = list(&|at| format!("[1,{},\"{padding}\"]", at + 1));
    let records = list(&|at| format!(r#""{at}":{{"release":1,"work":{},"note":"{padding}"}}"#, at + 1));
    for content in [
        format!(r#"{{"release":{{{numbers}}},"work":{{{numbers}}},"note":{{{notes}}}}}"#),
        format!(r#"{{"columns":["release","work","note"],"data":[{rows}]}}"#),
        format!("{{{records}}}"),
    ] {
        assert!(read(content, &[]).jobs.work().iter().copied().eq((1..=ROWS).map(|work| work as f64)));
    }
}
