//! `--price`, against hand-worked cases.

use crate::support::{Folder, assert_close, assert_says};

/// An hour's work at top speed, and three hours to do it in.
const JOB: &str = "release,work\n0,7200\n";
const NODE: &str = "speed,power\n1,1000\n2,4000\n";
const PRICES: &str = "start,end,price (EUR/MWh)\n2025-03-03T00:00Z,2025-03-03T01:00Z,400\n\
                      2025-03-03T01:00Z,2025-03-03T02:00Z,100\n2025-03-03T02:00Z,2025-03-03T03:00Z,200\n";
const FLAGS: &str = "--cpu cpu.csv --price prices.csv --start-at 2025-03-03 --max-latency";

fn folder(prices: &str) -> Folder {
    Folder::with_jobs(JOB).with("cpu.csv", NODE).with("prices.csv", prices)
}

#[test]
fn pacing_adds_to_shifting() {
    let folder = folder(PRICES);
    let comparison = folder.json(&format!("compare jobs.csv {FLAGS} 3h"));
    for (row, (name, cost)) in [("optimal", 0.3), ("race", 1.6), ("shift", 0.4)].into_iter().enumerate() {
        assert_eq!(comparison["policies"][row]["name"], name);
        assert_close(&comparison["policies"][row]["cost"], cost);
    }
    assert_eq!(comparison["policies"][3]["name"], "least-energy");
    assert_says(comparison["conclusion"].as_str().unwrap(), "saves 0.1 EUR (25%) more");
    let at_top = folder.run(&format!("compare jobs.csv {FLAGS} 3h --min-speed 2")).stdout;
    ["Pacing adds nothing", "EUR/MWh", "UTC"].iter().for_each(|words| assert_says(&at_top, words));
}

#[test]
fn check_proves_the_cost_and_the_curve_prices_waiting() {
    let folder = folder(PRICES);
    let plan = folder.json(&format!("plan jobs.csv {FLAGS} 3h --schedule plan.csv"));
    assert_eq!((&plan["cost_unit"], &plan["optimal"]), (&"EUR".into(), &true.into()));
    let verdict = folder.json(&format!("check jobs.csv plan.csv {FLAGS} 3h"));
    ["cost", "cost_bound"].iter().for_each(|key| assert_close(&verdict[key], 0.3));
    let curve = folder.json(&format!("curve jobs.csv {FLAGS} 3h --points 2"));
    [0.3, 1.6]
        .into_iter()
        .enumerate()
        .for_each(|(index, cost)| assert_close(&curve["points"][index]["cost"], cost));
}

#[test]
fn a_negative_price_buys_waste_and_the_summary_says_so() {
    let folder = folder(&PRICES.replace(",100", ",-100"));
    assert_close(&folder.json(&format!("plan jobs.csv {FLAGS} 3h"))["cost"], -0.4);
    assert_says(&folder.run(&format!("plan jobs.csv {FLAGS} 3h")).stdout, "negative price");
    let unbounded =
        folder.failure("plan jobs.csv --price prices.csv --start-at 2025-03-03 --max-latency 3h", 2);
    assert_says(&unbounded, "--max-speed");
}

#[test]
fn time_with_no_price_is_refused_with_its_stretch() {
    assert_says(&folder(PRICES).failure(&format!("plan jobs.csv {FLAGS} 4h"), 2), "2025-03-03T03:00");
    assert_says(
        &folder(&PRICES.replace(",100", ",")).failure(&format!("plan jobs.csv {FLAGS} 3h"), 2),
        "line 3",
    );
    let folder = folder(PRICES);
    assert_says(&folder.failure("plan jobs.csv --price prices.csv --max-latency 3h", 2), "--start-at");
    assert_says(&folder.failure("plan jobs.csv --price-zone UTC --max-latency 3h", 2), "give --price");
    assert_says(&folder.failure(&format!("plan jobs.csv {FLAGS} 3h --budget 1"), 2), "--budget");
    assert_says(&folder.failure(&format!("plan jobs.csv {FLAGS} 3h --schedule prices.csv"), 2), "prices.csv");
}

#[test]
fn a_cluster_log_that_tells_its_date_needs_no_other() {
    let log = "; UnixStartTime: 1740960000\n; MaxProcs: 1\n1 0 0 3600 1 -1 -1 1 -1 -1 1 1 1 -1 1 -1 -1 -1\n";
    let plan = folder(PRICES)
        .with("log.swf", log)
        .json("plan log.swf --cpu cpu.csv --price prices.csv --max-latency 3h");
    assert_close(&plan["cost"], 0.3);
}
