//! Signals beside a trace's clock, and traces laid on other dates.

use super::*;

const DATED: &str = "start,end,price\n2025-01-05T00:00Z,2025-01-05T01:00Z,1\n";
const NUMBERED: &str = "start,end,price\n0,3600,1\n";

#[test]
fn dates_beside_numbers_are_refused_with_a_remedy_that_works() {
    let refusal = |file, origin| read(file, &[]).on(&clock(origin)).unwrap_err().to_string();
    assert_says(&refusal(DATED, "0"), &["--start-at 2025-01-05T00:00:00Z"]);
    assert_steps(&read(DATED, &[]), "2025-01-05T00:00:00Z", &[(0.0, 1.0, 1.0)]);
    assert_says(&refusal(NUMBERED, "2025-01-05"), &["--start-at 0"]);
    assert_steps(&read(NUMBERED, &[]), "0", &[(0.0, 1.0, 1.0)]);
    assert_steps(&read(DATED, &[]), "1736035200", &[(0.0, 1.0, 1.0)]);
}

#[test]
fn the_first_release_falls_at_the_given_instant() {
    let laid = Clock::numbers(5_000_000_000_000).starting_at(90.25, "2025-03-03 08:00+01:00").unwrap();
    assert_eq!(laid.format(90.25), "2025-03-03T08:00:00+01:00");
    assert_eq!(laid.starting_at(-1.0, "2020-02-29").unwrap().format(0.0), "2020-02-29T00:00:01+01:00");
    for text in ["soon", "03/04/2025", "2025-02-30", "1e99", ""] {
        assert_says(&laid.starting_at(0.0, text).unwrap_err().to_string(), &["--start-at", "2025-03-03"]);
    }
}

#[test]
fn a_zone_that_only_one_side_has_gets_a_note() {
    let notes = |file: &str, origin| {
        read(file, &[])
            .notes_on(&clock(origin))
            .iter()
            .map(|note| note.worded(Mention::as_flag))
            .collect::<String>()
    };
    let local = DATED.replace('Z', "");
    assert_eq!(notes(DATED, "2025-01-05T00:00+01:00") + &notes(&local, "2025-01-05"), "");
    assert_eq!(notes(DATED, "2025-01-05"), "");
    assert_says(&notes(&DATED.replace('Z', "+01:00"), "2025-01-05"), &["--start-at has no zone"]);
    assert_eq!(clock("2025-01-05").format(0.0), "2025-01-05T00:00:00Z");
    assert_steps(&read(&local, &[]), "2025-01-05", &[(0.0, 1.0, 1.0)]);
    let zoneless = Clock::dates(1_736_035_200_000_000_000, None);
    assert_says(&read(DATED, &[]).notes_on(&zoneless)[0].worded(Mention::as_flag), &["count as UTC"]);
    for (flags, count) in [(&[][..], 0), (&["zone=UTC"], 1)] {
        let series = Signal::from_steps(&[1e18], Some(&[2e18]), &[1.0], true, "", &options(flags));
        assert_eq!(series.unwrap().notes_on(&zoneless).len(), count);
    }
    assert_says(&notes(&local, "2025-01-05T00:00+01:00"), &["UTC+01:00", "--price-zone"]);
    assert_steps(&read(&local, &[]), "2025-01-05T00:00+01:00", &[(0.0, 1.0, 1.0)]);
}

#[test]
fn arrays_make_a_signal_as_a_file_does() {
    let starts = [0.0, 3600.0, 7200.0].map(|seconds| (1_736_035_200.0 + seconds) * 1e9);
    let dated =
        |flags| Signal::from_steps(&starts, None, &[10.0, f64::NAN, 30.0], true, "EUR/MWh", &options(flags));
    assert_steps(&dated(&[]).unwrap(), "2025-01-05", &[(0.0, 1.0, 0.01), (2.0, 3.0, 0.03)]);
    assert_steps(&dated(&["zone=+01:00"]).unwrap(), "2025-01-05", &[(-1.0, 0.0, 0.01), (1.0, 2.0, 0.03)]);
    assert_says(&why_missing(&dated(&[]).unwrap(), "2025-01-05", [1.0, 2.0]), &["position 1"]);
    let plain =
        |starts, values| Signal::from_steps(starts, Some(&[3600.0]), values, false, "", &options(&[]));
    assert_steps(&plain(&[0.0], &[2.0]).unwrap(), "0", &[(0.0, 1.0, 2.0)]);
    assert_says(&plain(&[f64::NAN], &[2.0]).unwrap_err().to_string(), &["position 0"]);
    assert_says(&plain(&[0.0], &[]).unwrap_err().to_string(), &["differ in number"]);
}
