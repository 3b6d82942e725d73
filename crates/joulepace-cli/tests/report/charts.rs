//! The data of the charts, against answers worked by hand.

use serde_json::{Value, json};

use crate::support::{Folder, TABLE, THREE_JOBS, assert_close, each, number, trace_with_a_peak};

fn highest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::NEG_INFINITY, f64::max)
}

fn pairs(line: &Value) -> Vec<[f64; 2]> {
    serde_json::from_value(line.clone()).unwrap()
}

#[test]
fn three_jobs_are_drawn_one_by_one() {
    let report = Folder::with(&[("jobs.csv", THREE_JOBS)]).report("plan jobs.csv --budget 17");
    let pieces = &report.chart("speed")["pieces"];
    assert_eq!([each(pieces, "end"), each(pieces, "speed")], [[5.0, 6.0, 6.5], [1.0, 2.0, 2.0]]);
    let work = report.chart("work");
    assert_eq!(
        pairs(&work["released"]),
        [[0.0, 0.0], [0.0, 5.0], [5.0, 5.0], [5.0, 7.0], [6.0, 7.0], [6.0, 8.0], [6.5, 8.0]]
    );
    assert_eq!(pairs(&work["done"]), [[0.0, 0.0], [5.0, 5.0], [6.5, 8.0]]);
    assert_eq!(pairs(&work["due"]), [[0.0, 0.0], [6.5, 0.0], [6.5, 8.0]]);
    assert_eq!(each(&report.chart("residency")["bars"], "value"), [1.5, 5.0, 0.0]);
    assert_eq!(report.chart("tradeoff")["plan"], json!([6.5, 17.0]));
}

#[test]
fn work_sums_over_cores_and_nested_deadlines() {
    let jobs = "release,work,deadline,core\n0,8,8,0\n2,4,4,1\n";
    let work = Folder::with(&[("jobs.csv", jobs)]).report("plan jobs.csv --cores 2").chart("work");
    assert_eq!(pairs(&work["done"]), [[0.0, 0.0], [2.0, 2.0], [4.0, 8.0], [8.0, 12.0]]);
    assert_eq!(pairs(&work["due"]), [[0.0, 0.0], [4.0, 0.0], [4.0, 4.0], [8.0, 4.0], [8.0, 12.0]]);
}

#[test]
fn a_table_shows_its_unused_points_and_the_time_at_the_others() {
    let folder = Folder::with(&[("jobs.csv", "release,work\n0,6\n"), ("cpu.csv", TABLE)]);
    let report = folder.report("plan jobs.csv --cpu cpu.csv --finish-by 4");
    let power = report.chart("power");
    assert_eq!((each(&power["efficient"], 0), each(&power["unused"], 0)), (vec![1.0, 3.0], vec![2.0]));
    let seconds = each(&report.chart("residency")["bars"], "value");
    assert_close(seconds[0], 1.0);
    assert_close(seconds[1], 3.0);
}

/// Two jobs of work 2 that never meet cost 2 × 2³ / t² if each takes t; released together, 4³ / t².
#[test]
fn the_curve_goes_over_the_limit_that_was_given_and_through_the_plan() {
    let folder = Folder::with(&[
        ("apart.csv", "release,work\n0,2\n1000,2\n"),
        ("due.csv", "release,work,deadline\n1000,2,1002\n0,2,2\n"),
        ("together.csv", "release,work\n0,2\n0,2\n"),
    ]);
    for (line, axis, given, energy_at_one) in [
        ("apart.csv --max-latency 2", "latency limit", 2.0, 16.0),
        ("apart.csv --budget 4 --minimize max-latency", "max latency", 2.0, 16.0),
        ("apart.csv --budget 4 --minimize mean-latency", "mean latency", 2.0, 16.0),
        ("due.csv", "time from release to deadline", 1.0, 4.0),
        ("together.csv --finish-by 2", "makespan limit", 2.0, 64.0),
        ("together.csv --max-latency 2", "makespan limit", 2.0, 64.0),
        ("together.csv --slowdown 100% --max-speed 4", "makespan limit", 2.0, 64.0),
        ("together.csv --budget 0.0064", "makespan", 100.0, 64.0),
        ("together.csv --finish-by 2 --cores 2", "makespan limit", 2.0, 16.0),
    ] {
        let report = folder.report(&format!("plan {line}"));
        let chart = report.chart("tradeoff");
        assert_eq!(chart["time"]["name"], axis, "{line}");
        assert_close(number(&chart["plan"][0]), given);
        assert_eq!(chart["plan"][1], report.json["energy"], "{line}");
        let points = pairs(&chart["line"]);
        assert!(points.len() > 20 && points[0][0] < given && given < points[points.len() - 1][0], "{line}");
        // Past 500 s the two jobs that are apart meet.
        for [time, energy] in points.into_iter().filter(|point| point[0] < 500.0) {
            assert_close(energy, energy_at_one / (time * time));
        }
    }
}

#[test]
fn one_peak_survives_thinning() {
    let folder = Folder::with(&[("jobs.csv", &trace_with_a_peak(30_000, 0))]);
    for (cores, band) in [(1, "/bands/0"), (16, "/all")] {
        // Windows of half a second never overlap, so the large job runs at speed 100.
        let report = folder.report(&format!("plan jobs.csv --max-latency 0.5 --cores {cores}"));
        let speeds = report.chart("speed").pointer(band).unwrap().clone();
        let values = |name: &str| serde_json::from_value::<Vec<f64>>(speeds[name].clone()).unwrap();
        assert_close(highest(values("highest")), 100.0);
        let area =
            values("mean").iter().sum::<f64>() * number(&speeds["columns"]["width"]) * f64::from(cores);
        let trace = trace_with_a_peak(30_000, 0);
        assert_close(
            area,
            trace.lines().skip(1).map(|row| row.rsplit(',').next().unwrap().parse::<f64>().unwrap()).sum(),
        );
        let corridor = report.chart("backlog");
        assert_close(highest(each(&corridor["waiting"], 1)), 50.0);
        assert_close(highest(each(&corridor["ahead"], 1).into_iter().map(f64::abs)), 50.0);
    }
}

#[test]
fn a_burst_does_not_flatten_the_other_speeds() {
    let folder = Folder::with(&[("jobs.csv", "release,work\n0,100\n100,1\n")]);
    assert!(folder.report("plan jobs.csv --budget 104").chart("speed")["logFrom"].is_null());
    assert_eq!(folder.report("plan jobs.csv --budget 1000100").chart("speed")["logFrom"], 0.5);
}

#[test]
fn time_is_relative_where_dates_or_numbers_would_be_too_coarse() {
    let folder = Folder::with(&[
        (
            "dates.csv",
            "release,work\n2024-03-01T10:00:00.000001+02:00,1\n2024-03-01T10:00:00.000003+02:00,1\n",
        ),
        ("unix.csv", "release,work\n1700000000.5,1\n1700000001,1\n"),
    ]);
    for (file, name, unit) in [
        ("dates.csv", "time since 2024-03-01T10:00:00.000001+02:00", "µs"),
        ("unix.csv", "time since 1700000000.5", "ms"),
    ] {
        let time = &folder.report(&format!("plan {file} --max-latency 1us")).chart("speed")["time"];
        assert_eq!(
            [&time["name"], &time["unit"], &time["dates"]],
            [&json!(name), &json!(unit), &json!(false)]
        );
        assert_eq!(number(&time["start"]) + number(&time["shift"]), 0.0);
    }
}

#[test]
fn nested_windows_are_drawn_fastest_first() {
    let folder = Folder::with(&[("jobs.csv", "id,release,work,deadline\nouter,0,6,8\ninner,2,4,4\n")]);
    let rows = &folder.report("plan jobs.csv").chart("windows")["rows"];
    assert_eq!([&rows[0]["name"], &rows[0]["setting"], &rows[1]["setting"]], ["inner", "speed 2", "speed 1"]);
    assert_eq!(
        (pairs(&rows[1]["runs"]), &rows[1]["window"]),
        (vec![[0.0, 2.0], [4.0, 8.0]], &json!([0.0, 8.0]))
    );
}

#[test]
fn latencies_climb_to_all_jobs() {
    let report = Folder::with(&[("jobs.csv", THREE_JOBS)]).report("plan jobs.csv --budget 17");
    let steps = pairs(&report.chart("latency")["lines"][0]["points"]);
    assert_eq!(steps, [[0.5, 0.0], [0.5, 1.0 / 3.0], [1.0, 2.0 / 3.0], [5.0, 1.0]]);
}

#[test]
fn the_split_sums_to_the_mean_power() {
    let folder = Folder::with(&[("tasks.csv", "task,period,work\na,10,1\nb,20,1\n"), ("cpu.csv", TABLE)]);
    let report = folder.report("plan tasks.csv --cpu cpu.csv --idle-power 0.5 --sleep 0.01,1 --duration 200");
    let bars = &report.chart("split")["bars"];
    assert_eq!([&bars[0]["label"], &bars[4]["label"]], ["running a", "waking"]);
    assert_close(each(bars, "value").iter().sum(), number(&report.json["average_power"]));
}
