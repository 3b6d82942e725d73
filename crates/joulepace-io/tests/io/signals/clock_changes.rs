//! Local days of 23 and 25 hours. Each file is written from known instants, and must give them back.

use jiff::{SignedDuration, Timestamp, ZonedDateTime};

use super::*;

/// How a layout writes the row of a step, given its start and end.
type Writer = fn(&ZonedDateTime, &ZonedDateTime, usize) -> String;

/// The start plus the step on the clock's face, which is wrong at both changes.
fn face_end(start: &ZonedDateTime, end: &ZonedDateTime) -> jiff::civil::DateTime {
    start.datetime() + start.duration_until(end)
}

const GERMAN: &str = "%d.%m.%Y %H:%M";

const OLDER_ENTSOE: Writer = |start, end, value| {
    let row = |from: jiff::civil::DateTime, price: &str| {
        let to = from + start.duration_until(end);
        format!("\"{} - {}\",\"{price}\",\"EUR\"\n", from.strftime(GERMAN), to.strftime(GERMAN))
    };
    let next = |time: &jiff::civil::DateTime| Some(*time + start.duration_until(end));
    let skipped =
        std::iter::successors(Some(face_end(start, end)), next).take_while(|time| *time < end.datetime());
    row(start.datetime(), &value.to_string()) + &skipped.map(|time| row(time, "")).collect::<String>()
};

const NEWER_ENTSOE: Writer = |start, end, value| {
    let [from, to] = [start, end].map(|time| {
        time.strftime(if (2..=3).contains(&time.hour()) {
            "%d/%m/%Y %H:%M:%S (%Z)"
        } else {
            "%d/%m/%Y %H:%M:%S"
        })
    });
    format!("\"{from} - {to}\",\"BZN|NL\",\"Without Sequence\",\"{value}\"\n")
};

const SMARD: Writer = |start, end, value| {
    let wrong = SignedDuration::from_hours(if end.offset() > start.offset() { 24 } else { 0 });
    format!("{};{};{value},00\n", start.strftime(GERMAN), (face_end(start, end) - wrong).strftime(GERMAN))
};

const LAYOUTS: [(&str, Writer); 5] = [
    ("\"MTU (CET/CEST)\",\"Day-ahead Price [EUR/MWh]\",\"Currency\",\"BZN|NL\"\n", OLDER_ENTSOE),
    ("\"MTU (CET/CEST)\",\"Area\",\"Sequence\",\"Day-ahead Price (EUR/MWh)\"\n", NEWER_ENTSOE),
    ("Datum von;Datum bis;Belgien [€/MWh] Berechnete Auflösungen\n", SMARD),
    ("time (Europe/Paris),price_eur_mwh\n", |start, _, value| format!("{},{value}\n", start.datetime())),
    ("start (CET),end (CET),EUR/MWh\n", |start, end, value| {
        format!("{},{},{value}\n", start.datetime(), end.datetime())
    }),
];

/// Writes steps of these many minutes in every layout, but for those `left_out`, and reads them.
fn check(first: &str, minutes: &[i64], left_out: &[usize]) {
    let origin = first.parse::<Timestamp>().unwrap().in_tz("Europe/Berlin").unwrap();
    let at = |step: usize| minutes[..step].iter().sum::<i64>();
    let kept = || (0..minutes.len()).filter(|step| !left_out.contains(step));
    let hours = |step| at(step) as f64 / 60.0;
    let expected: Vec<_> = kept().map(|step| (hours(step), hours(step + 1), step as f64 / 1e3)).collect();
    for (header, write) in LAYOUTS {
        let time = |step| &origin + SignedDuration::from_mins(at(step));
        let mut rows: Vec<String> = kept().map(|step| write(&time(step), &time(step + 1), step)).collect();
        assert_steps(&read(header.to_owned() + &rows.concat(), &[]), first, &expected);
        assert_steps(&read((header.to_owned() + &rows.concat()).repeat(2), &[]), first, &expected);
        rows.reverse();
        assert_steps(&read(header.to_owned() + &rows.concat(), &[]), first, &expected);
    }
}

#[test]
fn the_day_of_23_hours() {
    check("2025-03-29T23:00Z", &[60; 23], &[]);
    check("2025-03-29T23:00Z", &[15; 92], &[]);
}

#[test]
fn the_day_of_25_hours() {
    check("2025-10-25T22:00Z", &[60; 25], &[]);
    check("2025-10-25T22:00Z", &[15; 100], &[]);
}

#[test]
fn a_missing_row_in_the_repeated_hour_stays_a_gap() {
    for step in [8, 11, 12, 15] {
        check("2025-10-25T22:00Z", &[15; 24], &[step]);
    }
    check("2025-10-25T22:00Z", &[60; 12], &[3]);
}

#[test]
fn hours_may_change_to_quarters() {
    for hours in [2, 30] {
        let minutes = [vec![60; hours], vec![15; 16]].concat();
        check("2025-09-29T16:00Z", &minutes, &[]);
        check("2025-09-29T16:00Z", &minutes, &[hours + 6, hours + 7, hours + 8]);
    }
}

#[test]
fn local_stamps_need_the_right_zone() {
    let autumn =
        "time,price\n2025-10-26 01:00,1\n2025-10-26 02:00,2\n2025-10-26 02:00,3\n2025-10-26 03:00,4\n";
    assert_refused(autumn, &[], &["overlap", "--price-zone"]);
    let steps = [(-1.0, 0.0, 1.0), (0.0, 1.0, 2.0), (1.0, 2.0, 3.0), (2.0, 3.0, 4.0)];
    assert_steps(&read(autumn, &["zone=europe/berlin"]), "2025-10-26T00:00Z", &steps);
    assert_refused(autumn.replace("10-26", "03-30"), &["zone=CET"], &["line 3", "skip 2025-03-30T02:00"]);
    assert_refused(autumn, &["zone=SE3"], &["no time zone", "--price-column"]);
    assert_refused(autumn.replace("time", "time (CST)"), &[], &["\"CST\"", "--price-zone"]);
}
