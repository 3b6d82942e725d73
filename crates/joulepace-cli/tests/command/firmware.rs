//! Periodic tasks, sleep and batteries, against hand-worked cases.

use serde_json::Value;

use crate::support::{Folder, assert_close, assert_says};

const MCU: &str = "frequency_mhz,current_ma\n4,0.4\n16,0.9\n32,1.6\n64,3.9\n";
const TASKS: &str = "task,period_ms,cycles\nsensor,1000,160000\nradio,10000,1600000\n";
const BOARD: &str = "--cpu mcu.csv --voltage 3 --idle-power 0.3mA --sleep 2uA,20uJ";

/// 1% of the time at 4.8 mW, the rest at 6 µW, and 20 µJ every other second.
const LEAST_POWER: f64 = 0.01 * 4.8e-3 + 0.99 * 6e-6 + 10e-6;
const CELL: f64 = 0.22 * 3600.0 * 3.0;

fn node(tasks: &str) -> Folder {
    Folder::with_jobs(tasks).with("mcu.csv", MCU)
}

#[track_caller]
fn assert_near(found: &Value, expected: f64) {
    assert!((found.as_f64().unwrap() / expected - 1.0).abs() <= 1e-3, "{found} is not {expected}");
}

#[test]
fn one_waking_serves_two_periods() {
    let folder = node(TASKS);
    let plan = folder.json(&format!("plan jobs.csv {BOARD} --battery 220mAh"));
    assert_near(&plan["average_power"], LEAST_POWER);
    assert_near(&plan["average_current"], LEAST_POWER / 3.0);
    assert_near(&plan["battery_life"], CELL / LEAST_POWER);
    let sum = |parts: Vec<&Value>| parts.iter().map(|part| part.as_f64().unwrap()).sum::<f64>();
    assert_close(&plan["energy"], sum(plan["usage"].as_object().unwrap().values().collect()));
    let tasks = plan["tasks"].as_array().unwrap();
    assert_close(&plan["usage"]["running"], sum(tasks.iter().map(|task| &task["energy"]).collect()));
    assert_near(&tasks[0]["energy"], tasks[1]["energy"].as_f64().unwrap());

    let summary = folder.run(&format!("plan jobs.csv {BOARD} --battery 220mAh")).stdout;
    for words in ["lasts 1.18 years", "run at 32 MHz", "about every 2 s", "Self-discharge", "steady state"] {
        assert_says(&summary, words);
    }
}

#[test]
fn the_timeline_sums_to_the_energy_and_check_agrees() {
    let folder = node(TASKS);
    let flags = format!("{BOARD} --sleep 0.5uA,100uJ,2ms --duration 60s");
    let plan = folder.json(&format!("plan jobs.csv {flags} --schedule plan.csv --speeds speeds.csv"));
    let speeds = folder.read("speeds.csv");
    assert!(speeds.starts_with("start,end,speed,power,frequency,state\n"));
    let joules = |row: &str| {
        let numbers: Vec<f64> = row.split(',').take(4).map(|cell| cell.parse().unwrap()).collect();
        (numbers[1] - numbers[0]) * numbers[3]
    };
    assert_close(&plan["energy"], speeds.lines().skip(1).map(joules).sum());
    assert_eq!(plan["wakings"], speeds.lines().filter(|row| row.ends_with(",waking")).count());

    let verdict = folder.json(&format!("check jobs.csv plan.csv {flags}"));
    assert_eq!((&verdict["valid"], &verdict["wakings"]), (&true.into(), &plan["wakings"]));
    assert_close(&verdict["energy"], plan["energy"].as_f64().unwrap());
}

#[test]
fn each_policy_pays_for_its_wakings() {
    let rows = &node(TASKS).json(&format!("compare jobs.csv {BOARD} --battery 220mAh"))["policies"];
    let constant = rows.as_array().unwrap().iter().find(|row| row["name"] == "constant").unwrap();
    assert_eq!(constant["speed"], 32e6);
    assert_near(&constant["battery_life"], CELL / (LEAST_POWER + 10e-6));
}

#[test]
fn simple_firmware_is_named_where_it_is_as_good() {
    let folder = node("task,period_ms,deadline_ms,cycles\nsensor,1000,50,160000\n");
    assert_says(&folder.run(&format!("plan jobs.csv {BOARD}")).stdout, "sleeping at once is within 1%");
}

#[test]
fn the_advice_follows_the_gaps_and_the_states() {
    let advice = |tasks, more| node(tasks).run(&format!("plan jobs.csv {BOARD} {more}")).stdout;
    let busy = advice("task,period_ms,cycles\na,7.3,9000\n", "--duration 1s");
    ["idling at once", "No gap is long enough"].iter().for_each(|words| assert_says(&busy, words));
    // 20 µJ / 894 µW, and then 60 µJ / 3 µW more.
    let two_states = advice(TASKS, "--sleep 1uA,80uJ --duration 20s");
    assert_says(&two_states, "Sleep at 6 µW in gaps from 22.371 ms, and at 3 µW in gaps from 20 s.");
    assert_says(&two_states, "preempts");
}

#[test]
fn a_loose_limit_does_not_lengthen_the_life() {
    let folder = node("release,cycles\n0,160000\n1,160000\n2,160000\n");
    let flags = format!("plan jobs.csv {BOARD} --battery 220mAh --max-latency 1h");
    assert_says(&folder.failure(&format!("{flags} --lifetime 5y"), 1), "longest life");
    assert_says(&folder.run(&flags).stderr, "--duration says how long");
}

#[test]
fn a_lifetime_buys_latency_or_names_the_longest_life() {
    let (folder, flags) = (node(TASKS), format!("plan jobs.csv {BOARD} --battery 220mAh --lifetime"));
    let plan = folder.json(&format!("{flags} 1y"));
    assert!(plan["battery_life"].as_f64().unwrap() >= 365.25 * 86_400.0 * (1.0 - 1e-9));
    assert!((0.0275..0.056).contains(&plan["max_latency"].as_f64().unwrap()), "{plan}");

    let refusal = folder.failure(&format!("{flags} 2y"), 1);
    assert_says(&refusal, "1.18 years");
    folder.json(&format!("{flags} {}", refusal.trim().rsplit(' ').next().unwrap()));
}

#[test]
fn the_curve_of_tasks_goes_over_latency() {
    let curve = node(TASKS).json(&format!("curve jobs.csv {BOARD} --battery 220mAh --points 2"));
    assert_near(&curve["points"][0]["battery_life"], CELL / LEAST_POWER);
    // Both tasks are released together every 10 s, and take 27.5 ms at 64 MHz.
    assert_near(&curve["points"][1]["max_latency"], 0.0275);
}

#[test]
fn a_task_that_is_shrunk_is_named() {
    let run = node("task,period,cycles\nfast,7.3ms,9000\nslow,1s,90000\ndaily,1d,9e9\n")
        .run("plan jobs.csv --json");
    assert_says(&run.stderr, "shrunk in time to fit the horizon: daily");
    assert_near(&run.json()["average_power"], (9000.0 / 7.3e-3 + 90_000.0 + 9e9 / 86_400.0_f64).powi(3));
}

#[test]
fn bad_input_is_named() {
    let overloaded = node("task,period_ms,cycles\na,1,40000\nb,2,80000\n");
    let refusal = overloaded.failure(&format!("plan jobs.csv {BOARD}"), 1);
    ["utilization is 1.25", "80 MHz"].iter().for_each(|words| assert_says(&refusal, words));
    assert_says(&node("task,period,cycles\na,0,1\n").failure("plan jobs.csv", 2), "line 2");

    let folder = node(TASKS);
    assert_says(&folder.failure("plan jobs.csv --sleep 2uA,20uJ", 2), "--voltage");
    assert_says(&folder.failure("plan jobs.csv --sleep 1 --sleep 2", 2), "--sleep");
    assert_says(&folder.failure("plan jobs.csv --lifetime 1y", 2), "--battery");
    assert_says(&folder.run(&format!("plan jobs.csv {BOARD} --sleep 1mA,1uJ")).stderr, "never used");
}
