//! Reading schedules.

use joulepace::Piece;
use joulepace_io::{Clock, Dialect, Ids, Schedule, read_schedule};

use super::*;

fn schedule(content: &str, ids: &[&str], clock: &Clock) -> Result<Schedule, Error> {
    let ids: Ids = ids.iter().collect();
    read_schedule(file(content).path(), &ids, clock, &Dialect::default(), &|_, _| {})
}

#[test]
fn schedules_are_read_as_tolerantly_as_jobs() {
    for content in [
        "job,start,end,speed,work,energy\na,0,2.5,2,5,20\nb,5,6,1.5,1.5,3\n",
        "My plan\r\n\r\nSpeed;Job ID;Start Time;End Time\r\n2;a;0;2,5\r\n1,5;b;5;6\r\n",
        "job,start,end,Speed (kHz)\na,0,2500 ms,0.002\nb,5,6,1.5 Hz\n",
        "id job start_ms end_ms speed\n1 a 0 2500 2\n2 b 5000 6000 1.5\n",
        "[{\"job\":\"a\",\"start\":0,\"end\":2.5,\"speed\":2},{\"job\":\"b\",\"start\":5,\"end\":6,\"speed\":1.5}]",
    ] {
        let read = schedule(content, &["a", "b"], &Clock::default()).unwrap();
        assert_eq!(read.pieces, [Piece::new(0, 0.0, 2.5, 2.0), Piece::new(1, 5.0, 6.0, 1.5)], "{content}");
    }
}

#[test]
fn pieces_keep_their_core_their_line_and_their_digits() {
    let content = "job,core,start,end,speed\n\nb,3,1700000000.123456789,1700000000.1234567890000000000000000000000001,1\n";
    let read = schedule(content, &["a", "b"], &Clock::numbers(1_700_000_000_123_456_789)).unwrap();
    assert_eq!((read.pieces, read.lines), (vec![Piece::new(1, 0.0, 1e-34, 1.0).on_core(3)], vec![3]));
}

#[test]
fn names_match_guarded_or_not_and_strangers_come_last() {
    let cells = ["'=SUM(A1)", "=SUM(A1)", "''=SUM(A1)", "'tis", "x", "7.0", "y", "x", "Total"];
    let content = format!("job,start,end,speed\n{}", cells.map(|cell| format!("{cell},0,1,1\n")).concat());
    let read =
        schedule(&content, &["=SUM(A1)", "'=SUM(A1)", "'tis", "7", "Total"], &Clock::default()).unwrap();
    assert_eq!(read.pieces.iter().map(|piece| piece.job).collect::<Vec<_>>(), [0, 0, 1, 2, 5, 3, 6, 5, 4]);
    assert_eq!(read.unknown_ids, ["x", "y"]);
}

#[test]
fn accents_match_however_they_are_stored() {
    let content = "job,start,end,speed\ne\u{301},0,1,1\nü,1,2,1\n";
    let read = schedule(content, &["u\u{308}", "é"], &Clock::default()).unwrap();
    assert_eq!(read.pieces.iter().map(|piece| piece.job).collect::<Vec<_>>(), [1, 0]);
}

#[test]
fn odd_ids_do_not_pass_for_another_format() {
    for id in ["\u{1}".repeat(40), "a\0".repeat(60) + "z", "submit|elapsed|jobid|".into()] {
        let read = schedule(&format!("job,start,end,speed\n{id},0,1,2\n"), &[&id], &Clock::default());
        assert_eq!(read.unwrap().pieces, [Piece::new(0, 0.0, 1.0, 2.0)]);
    }
}

#[test]
fn bad_schedules_name_the_place() {
    for (content, part) in [
        ("job,start,end\na,0,1\n", "no column of speeds"),
        ("job,start,end,speed\na,0,NaN,1\n", "line 2, column 3 (\"end\"): \"NaN\""),
        ("job,start,end,speed\na,0,1,inf\n", "line 2, column 4"),
        ("job,start,end,speed\n,0,1,1\n", "line 2, column 1"),
        ("job,start,end,speed,core\na,0,1,1,-1\n", "whole number"),
    ] {
        let message = schedule(content, &["a"], &Clock::default()).unwrap_err().to_string();
        assert!(message.contains(part), "{message}");
    }
}

#[test]
fn doubtful_units_are_refused() {
    for (content, part) in [
        ("job,start (ticks),end,speed\na,0,1,1\n", "\"ticks\""),
        ("job,start,end,speed\na,0,250ms,1\na,1,1500,1\n", "\"250ms\""),
        ("job,start,end,speed\na,0,1,600MHz\na,1,2,1500\n", "\"600MHz\""),
    ] {
        let message = schedule(content, &["a"], &Clock::default()).unwrap_err().to_string();
        assert!(message.contains(part), "{message}");
    }
}
