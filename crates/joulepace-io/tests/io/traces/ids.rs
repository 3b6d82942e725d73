//! The names of jobs.

use std::collections::HashSet;

use joulepace_io::Ids;

use super::*;

#[test]
fn repeated_ids_become_distinct_and_given_ones_stay() {
    let trace = read("id,release,work\na,0,1\na,1,1\na#2,2,1\n,3,1\n4,4,1\n", &[]);
    assert_eq!(names(&trace), ["a", "a#3", "a#2", "4#2", "4"]);
    assert!(has_note(&trace, "2 jobs"));
}

#[test]
fn every_name_finds_its_job() {
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..3000 {
        let (prefix, first, width) =
            (["", "j", "j0x", "é-"][rng.usize(..4)], rng.usize(..120), rng.usize(..4));
        let odd = ["", "1", "01", "j1", "j1#2", "2", "99999999999999999999"];
        let name = |index| {
            if rng.u8(..6) == 0 {
                odd[rng.usize(..odd.len())].into()
            } else {
                format!("{prefix}{:0width$}", first + index)
            }
        };
        let given: Vec<String> = (0..8).map(name).collect();
        let ids: Ids = given.iter().collect();
        let mut seen = HashSet::new();
        for (index, original) in given.iter().enumerate() {
            let name = ids.get(index).unwrap();
            assert_eq!(ids.index_of(&name), Some(index), "{given:?}");
            assert_eq!(name == *original, !original.is_empty() && seen.insert(original), "{given:?}");
        }
        assert_eq!((ids.get(8), ids.index_of(&format!("{prefix}{}", first + 800))), (None, None));
    }
}

#[test]
fn a_summary_keeps_bulky_ids_only_if_they_form_a_series() {
    let content = |step: usize| {
        let row = |index: usize| format!("{}{},{index},1\n", "x".repeat(500), index * step);
        "id,release,work\n".to_owned() + &(0..30_000).map(row).collect::<String>()
    };
    assert!(read(content(1), &["summary-only=true"]).ids.get(29_999).unwrap().ends_with("x29999"));
    assert_eq!(read(content(2), &["summary-only=true"]).ids.get(29_999).unwrap(), "row 30000");
}

#[test]
fn a_name_that_ends_in_a_number_stays_whole_between_tabs() {
    for content in [
        "id\trelease\twork\nKite 2\t0\t5\nKite 3\t5\t2\nOwl\t6\t1\n",
        "id\trelease\twork\tdeadline\nKite 2\t0\t5\t\nKite 3\t5\t2\t9\nOwl\t6\t1\t9\n",
    ] {
        assert_eq!(names(&assert_three_jobs(content, &[])), ["Kite 2", "Kite 3", "Owl"]);
    }
}
