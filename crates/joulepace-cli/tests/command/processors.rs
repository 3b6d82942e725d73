//! `cpu`, and the flags of a processor.

use serde_json::json;

use crate::support::{Folder, assert_close, assert_says};

const TABLE: &str = "frequency_mhz,power_mw\n0,10\n100,200\n200,150\n300,900\n400,800\n";

#[test]
fn cpu_marks_the_points_worth_using() {
    let folder = Folder::with_jobs("").with("cpu.csv", TABLE);
    let table = &folder.json("cpu cpu.csv")["tables"][0];
    let efficient: Vec<_> =
        table["points"].as_array().unwrap().iter().map(|point| &point["efficient"]).collect();
    assert_eq!(efficient, [false, true, false, true]);
    assert_eq!((&table["idle_power"], &table["critical_speed"]), (&json!(0.01), &json!(2e8)));
    assert_says(&folder.run("cpu cpu.csv").stdout, "never worth using");
}

#[test]
fn a_flag_overrides_the_files_idle_power() {
    let folder = Folder::with_jobs("release,cycles\n0,2e8\n").with("cpu.csv", TABLE);
    let energy = |flags: &str| {
        folder.json(&format!("plan jobs.csv --cpu cpu.csv --finish-by 3 {flags}"))["energy"].clone()
    };
    assert_close(&energy(""), 0.15);
    assert_close(&energy("--stay-on"), 0.17);
    assert_close(&energy("--stay-on --idle-power 20mW"), 0.19);
}

#[test]
fn a_limit_in_hertz_goes_by_frequency_where_speed_is_measured() {
    let table = "CPU,Frequency (kHz),CoreMarks (iter/s),Power (mW)\n0,500000,10,100\n0,1000000,20,400\n0,2000000,40,1600\n";
    let folder = Folder::with_jobs("release,work\n0,40\n").with("cpu.csv", table);
    assert_close(&folder.json("plan jobs.csv --cpu cpu.csv --max-speed 1GHz --budget 99")["makespan"], 2.0);
    assert_close(&folder.json("plan jobs.csv --cpu cpu.csv --max-speed 10 --budget 99")["makespan"], 4.0);
}

#[test]
fn a_radio_takes_units() {
    let folder = Folder::with_jobs("release,work\n0,3000\n");
    assert_close(&folder.json("plan jobs.csv --radio 1kHz,2mW --max-latency 1")["energy"], 0.014);
}
