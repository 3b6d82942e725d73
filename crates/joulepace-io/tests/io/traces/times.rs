//! Dates, units, and the digits of Unix times.

use joulepace_io::{Clock, TimeUnit};

use super::*;

fn first_instant(cell: &str, flags: &[&str]) -> String {
    let trace = read(format!("release\twork\n{cell}\t1\n"), flags);
    trace.clock.format(trace.jobs.release()[0])
}

#[test]
fn spellings_of_a_date_agree() {
    for cell in [
        "2024-01-31T15:04:05",
        "2024-01-31 15:04:05.000",
        "2024/01/31 15:04:05",
        "31.01.2024 15:04:05",
        "31/01/2024 15:04:05,0",
        "1/31/2024 3:04:05 PM",
        "1/31/24, 3:04:05\u{202f}pm",
        "31 Jan 2024 15:04:05",
        "31-JAN-24 15:04:05",
        "January 31, 2024 at 15:04:05",
        "Wed Jan 31 15:04:05 2024",
        "20240131T150405",
        "2024年1月31日 15:04:05",
        "31 Jan 2024T15:04:05",
    ] {
        assert_eq!(first_instant(cell, &[]), "2024-01-31T15:04:05", "{cell}");
    }
    assert_eq!(first_instant("2024-02-29", &[]), "2024-02-29T00:00:00");
    assert_eq!(first_instant("1969-12-31 23:59:59.75", &[]), "1969-12-31T23:59:59.75");
}

#[test]
fn spellings_of_a_zone_agree() {
    for zone in [
        "+01:00",
        "+0100",
        "+01",
        " +0100",
        " CET",
        " UTC+1",
        " +0100 CET",
        "+01:00[Europe/Paris]",
        " Europe/Paris",
    ] {
        assert_eq!(
            first_instant(&format!("2024-01-31 15:04:05{zone}"), &[]),
            "2024-01-31T15:04:05+01:00",
            "{zone}"
        );
    }
    for cell in ["2024-01-31T15:04:05+00:00", "Wed, 31 Jan 2024 15:04:05 GMT", "31/Jan/2024:15:04:05 +0000"] {
        assert_eq!(first_instant(cell, &[]), "2024-01-31T15:04:05Z");
    }
    assert_three_jobs(
        "release,work\n2024-03-10T01:59:55-05:00,5\n2024-03-10T03:00:00-04:00,2\n2024-03-10T07:00:01Z,1\n",
        &[],
    );
    assert_three_jobs(
        "release work\n2024-01-31 15:04:00 +0100 5\n2024-01-31 15:04:05 CET 2\n2024-01-31 14:04:06Z 1\n",
        &[],
    );
}

#[test]
fn a_day_and_its_time_may_be_two_columns() {
    let rows = "2024-01-31,23:59:55,5\n2024-02-01,00:00,2\n2024-02-01,12:00:01 AM,1\n";
    assert!(has_note(&assert_three_jobs(format!("Arrival Date,Time,Work\n{rows}"), &[]), "times of day"));
    assert_three_jobs(rows.replace(" AM", "AM").replace(',', " "), &["release=#1", "work=#3"]);
    let trace = read("arrival,time\n2024-01-31,00:00:05\n", &["runtime=time"]);
    assert_eq!((&*trace.clock.format(0.0), trace.jobs.work()), ("2024-01-31T00:00:00", &[5.0][..]));
}

#[test]
fn doubtful_dates_are_refused() {
    assert_refused("release,work\n03/04/2024,1\n", &[], &["line 2", "03/04/2024", "--date-order"]);
    assert_eq!(first_instant("03/04/2024", &["date-order=dmy"]), "2024-04-03T00:00:00");
    assert_eq!(first_instant("03/04/2024", &["date-order=mdy"]), "2024-03-04T00:00:00");
    assert_eq!(read("release,work\n03/04/2024,1\n03/14/2024,1\n", &[]).jobs.release()[1], 864_000.0);
    assert_refused("release,work\n2023-02-29,1\n", &[], &["not in the calendar"]);
    assert_refused("release,work\n2024-01-31 10:00 IST,1\n", &[], &["time zone", "+01:00"]);
    assert_refused(
        "release,work\n2024-01-30T00:00:00Z,1\n2024-01-31T00:00:00,1\n",
        &[],
        &["line 3", "no time zone"],
    );
    assert_refused(
        "release,work\n2024-01-30T00:00:00,1\n2024-01-31T00:00:00Z,1\n",
        &[],
        &["line 3", "has a time zone"],
    );
    assert_refused("release,work,deadline\n2024-01-30,1,60\n", &[], &["deadline", "releases are dates"]);
    assert!(has_note(&read("release,work\n23:59:58,1\n00:00:01,1\n", &[]), "midnight"));
    assert_refused("release,work\n10:30,1\n", &[], &["10:30", "00:10:30"]);
}

#[test]
fn unix_times_keep_their_digits() {
    let shifted = read("release,work\n0.000000002,1\n0,1\n12.000000001,1\n", &[]);
    for (content, flags) in [
        ("release,work\n1700000000.123456791,1\n1700000000.123456789,1\n1700000012.12345679,1\n", &[][..]),
        ("release_ns,work\n1700000000123456791,1\n1700000000123456789,1\n1700000012123456790,1\n", &[]),
        (
            "release,work\n1700000000123.456791,1\n1.700000000123456789e12,1\n1700000012123.45679,1\n",
            &["time-unit=ms"],
        ),
        (
            "[{\"release\":1700000000.123456791,\"work\":1},{\"release\":1700000000.123456789,\"work\":1},{\"release\":1700000012.12345679,\"work\":1}]",
            &[],
        ),
    ] {
        let trace = read(content, flags);
        assert_eq!(trace.jobs.release(), shifted.jobs.release());
        assert_eq!(trace.clock.format(trace.jobs.release()[1]), "1700000000.123456791");
    }
}

#[test]
fn units_come_from_the_header_or_the_flag() {
    for name in ["release_ms", "Release (ms)", "releaseMs", "arrival time [msec]", "release in milliseconds"]
    {
        assert_eq!(
            assert_three_jobs(format!("{name},work\n0,5\n5000,2\n6000,1\n"), &[]).clock.unit(),
            TimeUnit::Milliseconds
        );
    }
    assert_three_jobs("arrival,duration\n0,5000\n5000,2000\n6000,1000\n", &["time-unit=ms"]);
    assert_three_jobs("arrival,runtime_us\n0,5e6\n5,2e6\n6,1e6\n", &[]);
    assert_three_jobs("arrival,tokens\n0,10\n5000,4\n6000,2\n", &["time-unit=ms", "runtime=tokens*0.5"]);
    assert_three_jobs("Arrival min,Arrival max,work\n0,1,5\n5,6,2\n6,7,1\n", &["release=Arrival min"]);
    assert_eq!(read("release_min,work,deadline\n1,1,2\n", &[]).jobs.deadline(), Some(&[120.0][..]));
    assert_eq!(read("release_min,work,deadline_h\n1,1,2\n", &[]).jobs.deadline(), Some(&[7200.0][..]));
    assert_refused("release (ticks),work\n0,5\n", &[], &["ticks", "--time-unit"]);
    assert!(has_note(&read("timestamp,work\n1700000000123,1\n", &[]), "--time-unit ms"));
}

#[test]
fn what_a_clock_writes_reads_back_exactly() {
    let mut rng = fastrand::Rng::with_seed(7);
    for _ in 0..20_000 {
        let origin =
            rng.i128(-2_000_000_000_000_000_000..4_000_000_000_000_000_000) / 10_i128.pow(rng.u32(..2) * 9);
        let clock = match rng.u8(..4) {
            0 => Clock::default(),
            1 => Clock::numbers(origin),
            2 => Clock::dates(origin, None),
            _ => Clock::dates(origin, Some(rng.i32(-48..56) * 900)),
        };
        let scale = if rng.u8(..10) == 0 { rng.i32(-320..300) } else { rng.i32(-25..10) };
        let offset = (rng.f64() - 0.2) * 10_f64.powi(scale);
        let text = clock.format(offset);
        assert_eq!(clock.parse(&text).ok(), Some(offset), "{text}");
    }
}

#[test]
fn a_clock_parses_what_users_type() {
    assert_eq!(Clock::default().parse("5000ms").unwrap(), 5.0);
    assert_eq!(Clock::default().parse(" 1.5 h").unwrap(), 5400.0);
    let paris = Clock::dates(1_700_000_000_000_000_000, Some(3600));
    for text in ["2023-11-14 23:14", "2023-11-14T22:14:00Z", "1700000040"] {
        assert_eq!(paris.parse(text).unwrap(), 40.0);
    }
    assert_eq!(Clock::numbers(1_700_000_000_000_000_000).parse("2023-11-14T22:14:00Z").unwrap(), 40.0);
    assert!(paris.parse("3600").unwrap_err().to_string().contains("write a date"));
    for text in ["soon", "", "NaN", "inf", "1e999", "2024-01-31", "1,234"] {
        assert!(Clock::default().parse(text).is_err(), "{text}");
    }
}

#[test]
fn dates_that_lost_their_format_are_pointed_out() {
    let is_doubted = |content| has_note(&read(content, &[]), "--time-unit d");
    assert!(is_doubted("release,work\n45355.33,1\n45365.5,1\n"));
    assert!(is_doubted("timestamp,work\n45355,1\n45365,1\n"));
    assert!(!is_doubted("release,work\n45355,1\n45365,1\n"));
    assert!(!is_doubted("release,work\n45355.33,1\n90000,1\n"));
}
