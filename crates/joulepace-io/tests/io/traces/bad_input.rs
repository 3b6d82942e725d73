//! Files that must be refused, with the place, the cause and the remedy.

use super::*;

#[test]
fn bad_cells_are_named() {
    for cell in [
        "NaN",
        "inf",
        "1e999",
        "1e101",
        "-2",
        "(2)",
        "−2",
        "about 2",
        "2 apples",
        "1.2.3",
        "n/a",
        "2024-01-31",
    ] {
        assert_refused(
            format!("release,work\n0,5\n\n5,{cell}\n"),
            &[],
            &["line 4, column 2 (\"work\")", cell],
        );
    }
    for cell in ["nan", "-inf", "1e200", "soon"] {
        assert_refused(
            format!("release,work\n0,5\n{cell},2\n"),
            &[],
            &["line 3, column 1 (\"release\")", cell],
        );
    }
    assert_refused("release,work\n0,5\n5\n", &[], &["line 3, column 2", "empty"]);
    assert_refused(
        "release,work,deadline\n10,5,3\n",
        &[],
        &["line 2, column 3", "before the release", "--max-latency"],
    );
    assert_refused("release,work,deadline\n0,5,NaN\n", &[], &["NaN", "empty"]);
    assert_refused("release,work,core\n0,5,1.5\n", &[], &["line 2, column 3", "whole number"]);
    assert_refused("release,work\n0,\x1b[31m\n", &[], &["\\u{1b}[31m"]);
}

#[test]
fn files_without_jobs_say_so() {
    for content in ["", " \n\n", "\u{feff}", "# nothing\n"] {
        assert_refused(content, &[], &["empty"]);
    }
    assert_refused("release,work\n", &[], &["no jobs"]);
    assert_refused("release,work\n0,0\n", &[], &["no job has any work"]);
    assert_refused([0, 1, 2, 3].repeat(100), &[], &["neither text"]);
    assert_refused(b"\xfd7zXZ\0\0", &[], &["xz", "unpack"]);
    let missing = read_jobs("no-such-file.csv", &options(&[]), &|_, _| {}).unwrap_err();
    assert_eq!(missing.io_kind(), Some(std::io::ErrorKind::NotFound));
}

#[test]
fn quotes_and_spaces_never_shift_or_swallow_cells() {
    assert_refused("id,release,work\n\"a,0,5\nb,5,2\n", &[], &["line 2", "never closed"]);
    assert_refused("id,release,work\n\"a,0,5\nb,5,2\n\"c\",6,1\n", &[], &["line 2", "never closed"]);
    assert_refused("user name release work size\n7 0 5 1\n", &[], &["line 1", "quotes"]);
}

#[test]
fn a_cut_off_file_is_an_error_not_a_shorter_trace() {
    let rows: String = (0..60_000).map(|index| format!("{index},{}\n", index % 97 + 1)).collect();
    let content = format!("release,work\n{rows}");
    for whole in [gzip(&content), zstd::encode_all(content.as_bytes(), 1).unwrap()] {
        for kept in [5, whole.len() / 3, whole.len() * 9 / 10, whole.len() - 1] {
            assert_refused(&whole[..kept], &[], &["cut off"]);
        }
    }
    for whole in [&include_bytes!("fixtures/pandas.parquet")[..], include_bytes!("fixtures/book.xlsx")] {
        assert_refused(&whole[..whole.len() - 30], &[], &["cannot be read as"]);
    }
}

#[test]
fn limits_are_refused_by_name() {
    assert_refused("x".repeat(9 << 20), &[], &["line 1", "limit of 8 MiB"]);
    assert_refused(format!("{THREE_JOBS}7,1{}\n", ",".repeat(30_000)), &[], &["line 5", "limit of 20000"]);
    let padding = zstd::encode_all(format!("{}\n", "#".repeat(1 << 20)).as_bytes(), 1).unwrap();
    let bomb = [zstd::encode_all(THREE_JOBS.as_bytes(), 1).unwrap(), padding.repeat(1000)].concat();
    assert_refused(bomb, &[], &["unpacks to more than 256 MiB"]);
}

#[test]
fn a_huge_cell_is_no_number() {
    assert_refused(format!("release,work\n1.{},1\n", "1".repeat(300_000)), &[], &["line 2", "not a time"]);
}
