//! `audit` on made-up traces.
//!
//! The worked trace lasts 40 ms. CPUs 0 and 1 ran at 2 GHz (4 W), where 1 GHz (1 W) was on offer. In mJ:
//!
//! | job | window, ms | cycles | recorded | no slack | 1 ms | 4 ms |
//! | --- | --- | --- | --- | --- | --- | --- |
//! | a on CPU 0 | 10 to 12 | 4e6 | 8 | 8 | 6 | 4 |
//! | c on CPU 1 | 10 to 12 | 2e6 | 4 | 4, held at a's clock | 2 | 2 |
//! | b on CPU 1 | 20 to 23 | 4e6 | 8 | 6 | 5, due at its next release | 5 |
//! | b again | 23.5 to 24.5 | 2e6 | 4 | 4 | 2 | 2 |
//!
//! CPU 2 idles at 0.1 W, which is 4 mJ. Above that, d takes 0.9 mJ in 1 ms at 1 GHz and 0.2 mJ in 2 ms at
//! 500 MHz; with slack, 4 ms at 500 MHz take 0.4 mJ. CPU 3 logs no frequency.

use serde_json::{Value, json};

use crate::support::{Folder, THREE_JOBS, assert_close, assert_says};

const MODEL: &str = "cpus,frequency_mhz,power_w\n0-1,1000,1\n0-1,2000,4\n2,0,0.1\n2,500,0.2\n2,1000,1\n";
const AUDIT: &str = "audit trace.txt --cpu model.csv";
const RECORDED: [f64; 2] = [24e-3, 5.1e-3];
const LEAST: [[f64; 4]; 2] = [[22e-3, 15e-3, 13e-3, 13e-3], [5.1e-3, 4.4e-3, 4.4e-3, 4.4e-3]];

/// The lines of a trace, each with its microsecond.
#[derive(Default)]
struct Events(Vec<(u64, String)>);

impl Events {
    fn add(&mut self, at: u64, cpu: u32, event: String) {
        let (seconds, micros) = (5000 + at / 1_000_000, at % 1_000_000);
        self.0.push((at, format!("  task-1  [{cpu:03}] d..3  {seconds}.{micros:06}: {event}\n")));
    }

    fn frequency(&mut self, at: u64, cpu: u32, megahertz: u32) {
        self.add(at, 0, format!("cpu_frequency: state={megahertz}000 cpu_id={cpu}"));
    }

    fn job(&mut self, name: &str, pid: u32, cpu: u32, [wake, start, end]: [u64; 3]) {
        let switch = |(from, from_pid), state, (to, to_pid)| {
            format!(
                "sched_switch: prev_comm={from} prev_pid={from_pid} prev_prio=120 prev_state={state} \
                 ==> next_comm={to} next_pid={to_pid} next_prio=120"
            )
        };
        self.add(wake, cpu, format!("sched_wakeup: comm={name} pid={pid} prio=120 target_cpu={cpu:03}"));
        self.add(start, cpu, switch(("swapper", 0), "R", (name, pid)));
        self.add(end, cpu, switch((name, pid), "S", ("swapper", 0)));
    }

    fn folder(mut self) -> Folder {
        self.0.sort_by_key(|event| event.0);
        let trace: String = self.0.into_iter().map(|event| event.1).collect();
        Folder::with_jobs(THREE_JOBS).with("trace.txt", &trace).with("model.csv", MODEL)
    }
}

fn worked(name_of_b: &str) -> Events {
    let mut events = Events::default();
    for (at, cpu, megahertz) in [(0, 0, 2000), (3, 1, 2000), (5000, 2, 1000), (31_000, 2, 500)] {
        events.frequency(at, cpu, megahertz);
    }
    events.job("a", 11, 0, [10_000, 10_000, 12_000]);
    events.job("c", 13, 1, [10_000, 11_000, 12_000]);
    events.job(name_of_b, 12, 1, [20_000, 21_000, 23_000]);
    events.job(name_of_b, 12, 1, [23_500, 23_500, 24_500]);
    events.job("d", 14, 2, [30_000, 30_000, 33_000]);
    events.job("e", 15, 3, [36_000, 36_000, 40_000]);
    events
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

/// A plan for a shared clock is within 1% of its bound.
#[track_caller]
fn assert_brackets(row: &Value, least: f64) {
    let (bound, energy) = (number(&row["lower_bound"]) / least, number(&row["energy"]) / least);
    assert!((0.99..1.0 + 1e-9).contains(&bound) && (1.0 - 1e-9..1.01).contains(&energy), "{least}: {row}");
}

#[test]
fn energies_are_those_worked_by_hand() {
    let folder = worked("b").folder();
    let audit = folder.json(AUDIT);
    assert_close(&audit["recorded_energy"], 29.1e-3);
    assert_brackets(&audit, 27.1e-3);
    assert_close(&audit["saving"], 1.0 - number(&audit["energy"]) / 29.1e-3);
    for (index, (cpus, jobs)) in [(json!([0, 1]), 4), (json!([2]), 1)].into_iter().enumerate() {
        let cluster = &audit["clusters"][index];
        assert_eq!((&cluster["cpus"], &cluster["jobs"]), (&cpus, &json!(jobs)));
        assert_close(&cluster["recorded_energy"], RECORDED[index]);
        (0..4).for_each(|slack| assert_brackets(&cluster["slacks"][slack], LEAST[index][slack]));
    }
    for (cpu, (busy, cycles)) in [(2e-3, 4e6), (4e-3, 8e6), (3e-3, 2e6)].into_iter().enumerate() {
        assert_close(&audit["cpus"][cpu]["busy"], busy);
        assert_close(&audit["cpus"][cpu]["cycles"], cycles);
    }
    // With half a millisecond, a takes 7 mJ, c 3, b 5 and 3, and d 0.75.
    let audit = folder.json(&format!("{AUDIT} --slack 500us"));
    assert_brackets(&audit, 22.75e-3);
    assert_eq!(audit["slacks"][1]["energy"], audit["energy"]);
    assert_eq!(audit["slacks"].as_array().unwrap().len(), 5);
}

#[test]
fn the_difference_is_placed() {
    let audit = worked("b").folder().json(&format!("{AUDIT} --slack 4ms"));
    let is_near = |found: &Value, expected: f64| (number(found) - expected).abs() < 0.03 * expected;
    let [slow, fast] = [0, 1].map(|point| &audit["clusters"][0]["residency"][point]);
    assert_eq!((&slow["frequency"], &slow["recorded"]), (&json!(1e9), &json!(0.0)));
    assert_close(&fast["recorded"], 6e-3);
    assert!(is_near(&slow["optimal"], 11e-3) && is_near(&fast["optimal"], 0.5e-3), "{slow} {fast}");
    for (rank, (name, gain)) in [("b", 5e-3), ("a", 4e-3), ("c", 2e-3), ("d", 0.7e-3)].into_iter().enumerate()
    {
        let thread = &audit["threads"][rank];
        assert!(thread["name"] == name && is_near(&thread["gain"], gain), "{thread}");
    }
    let first = &audit["stretches"][0];
    assert!(
        first["start"] == 5000.011 && first["end"] == 5000.012 && is_near(&first["gain"], 4e-3),
        "{first}"
    );
}

#[test]
fn what_the_trace_leaves_open_is_told_with_its_share() {
    let mut events = worked("b");
    events.0.retain(|event| event.0 != 5000);
    events.0.push((22_000, "CPU:2 [LOST 5 EVENTS]\n".to_owned()));
    let run = events.folder().run(&format!("{AUDIT} --json"));
    let audit = run.json();
    assert_eq!(audit["cpus"][3]["cycles"], Value::Null);
    assert_close(&audit["cpus"][3]["busy"], 4e-3);
    assert_close(&audit["doubts"]["no_frequency"], 4.0 / 13.0);
    assert_close(&audit["doubts"]["before_first_frequency"], 1.0 / 13.0);
    assert!(number(&audit["doubts"]["lost_events"]) > 0.0);
    for words in
        ["left out CPU 3, with 30.8%", "7.69% of the running time comes before", "may be missing in 1 place"]
    {
        assert_says(&run.stderr, words);
    }
}

#[test]
fn a_change_counts_for_the_cluster_from_its_first_event() {
    let mut events = Events::default();
    for (at, cpu, megahertz) in [(0, 0, 1000), (0, 1, 1000), (5000, 0, 2000), (5100, 1, 2000)] {
        events.frequency(at, cpu, megahertz);
    }
    events.job("a", 11, 1, [4000, 4000, 6000]);
    let audit = events.folder().json(AUDIT);
    assert_close(&audit["recorded_energy"], 5e-3);
    assert_close(&audit["cpus"][1]["cycles"], 2.9e6);
}

#[test]
fn without_a_model_there_are_shares_and_no_joules() {
    fn assert_no_energy(value: &Value) {
        for (key, value) in value.as_object().into_iter().flatten() {
            let is_energy = ["recorded_energy", "energy", "lower_bound", "gain"].contains(&key.as_str());
            assert!(!is_energy || value.is_null(), "{key} is {value}");
            value.as_array().into_iter().flatten().for_each(assert_no_energy);
        }
    }
    let mut events = worked("b");
    (0..2).for_each(|cpu| events.frequency(35_000, cpu, 1000));
    let folder = events.folder();
    let audit = folder.json("audit trace.txt --slack 4ms");
    assert_no_energy(&audit);
    assert!(number(&audit["saving"]) > 0.05 && number(&audit["saving"]) < 1.0);
    let summary = folder.run("audit trace.txt --slack 4ms").stdout;
    assert_says(&summary, "memory stalls");
    assert!(!summary.contains('J'), "{summary}");
}

#[test]
fn top_speed_with_no_slack_has_a_plan_and_nothing_to_gain() {
    let mut events = Events::default();
    (0..2).for_each(|cpu| events.frequency(0, cpu, 2000));
    // Late in a long trace, where a float's last place is large beside a job.
    let mut now = 3_000_000_000;
    for job in 0..300 {
        let end = now + 1 + job * 37 % 101;
        events.job("tight", 20 + job as u32, 0, [now, now, end]);
        now = end;
    }
    let folder = events.folder();
    let audit = folder.json(AUDIT);
    assert!(number(&audit["max_saving"]) < 0.01 && number(&audit["saving"]) < 1e-5, "{audit}");
    assert_says(
        &folder.run(&format!("{AUDIT} --jobs tight.csv")).stdout,
        " to gain: with no job finishing later",
    );
    assert_eq!(folder.json("plan tight.csv --cpu model.csv --select 0-1")["jobs"], 300);
}

#[test]
fn more_slack_never_shows_more_energy() {
    for seed in 1..6_u64 {
        let (mut events, mut state) = (Events::default(), seed);
        let mut below = |limit: u64| {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            (state >> 33) % limit
        };
        for step in 0..20 {
            let megahertz = 1000 + 1000 * below(2) as u32;
            (0..2).for_each(|cpu| events.frequency(3000 * step + 7 * u64::from(cpu), cpu, megahertz));
        }
        for cpu in 0..2 {
            let mut now = 0;
            while now < 60_000 {
                let (wake, wait, length) = (now + 1 + below(900), below(2) * below(400), 1 + below(1500));
                now = wake + wait + length;
                events.job("worker", 20 + 10 * cpu + below(3) as u32, cpu, [wake, wake + wait, now]);
            }
        }
        let audit = events.folder().json(&format!("{AUDIT} --slack 1001us"));
        let mut before = [number(&audit["recorded_energy"]); 2];
        for row in audit["slacks"].as_array().unwrap() {
            let now = [number(&row["energy"]), number(&row["lower_bound"])];
            assert!(now[0] <= before[0] && now[1] <= before[1] && now[1] <= now[0], "seed {seed}: {row}");
            assert!(now[0] <= 1.02 * now[1], "seed {seed}: {row}");
            before = now;
        }
    }
}

#[test]
fn plan_repeats_the_figure_from_the_exported_jobs() {
    let folder = worked("b").folder();
    let audit = folder.json(&format!("{AUDIT} --slack 1ms --jobs all.csv"));
    let all = folder.read("all.csv");
    let (header, rows) = all.split_once('\n').unwrap();
    assert_eq!(header, "id,release,work,deadline,core,cluster,thread");
    let mut rows: Vec<Vec<&str>> = rows.lines().map(|row| row.split(',').collect()).collect();
    assert_eq!([0, 1, 3, 4, 5, 6].map(|cell| rows[2][cell]), ["12#1", "5000.02", "5000.0235", "1", "0", "b"]);
    assert_eq!(folder.json("plan all.csv --cores 3")["jobs"], 5);
    // A cluster's rows, with its cores counted from 0.
    rows[4][4] = "0";
    for (cluster, cpus, cores) in [(0, "0-1", 2), (1, "2", 1)] {
        let own = rows.iter().filter(|row| row[5] == cluster.to_string()).map(|row| row.join(",") + "\n");
        std::fs::write(folder.path("own.csv"), format!("{header}\n{}", own.collect::<String>())).unwrap();
        let flags =
            format!("--select {cpus} --cores {cores} --shared-clock --duration {}", audit["duration"]);
        let plan = folder.json(&format!("plan own.csv --cpu model.csv {flags}"));
        let ratio = number(&plan["energy"]) / number(&audit["clusters"][cluster]["energy"]);
        assert!((ratio - 1.0).abs() < 1e-3, "{plan}");
    }
}

#[test]
fn thread_names_stay_text() {
    let folder = worked("=1,\"\x1b[2J").folder();
    let run = folder.run(&format!("{AUDIT} --jobs all.csv"));
    assert_says(&run.stdout, "=1,\"\\u{1b}[2J");
    assert_says(&folder.read("all.csv"), ",\"'=1,\"\"\\u{1b}[2J\"\n");
    assert_eq!(folder.json(AUDIT)["threads"][0]["name"], "=1,\"\x1b[2J");
}

#[test]
fn the_wrong_file_or_option_is_refused() {
    let folder = worked("b").folder();
    assert_says(&folder.failure("audit jobs.csv", 2), "A job file is for `plan`");
    assert_says(
        &folder.failure("plan trace.txt --budget 1", 2),
        "it is a kernel trace, not a job file; give it to `audit`",
    );
    assert_says(&folder.failure("audit trace.txt --slack -1ms", 2), "--slack");
    assert_says(&folder.failure("audit trace.txt --budget 1", 2), "--budget");
    assert_says(&folder.failure("plan jobs.csv --slack 1ms", 2), "--slack");
    assert_says(&folder.failure("audit trace.txt --jobs trace.txt", 2), "trace.txt");
    let mut idle = Events::default();
    idle.frequency(0, 0, 1000);
    idle.job("e", 15, 3, [10, 10, 20]);
    assert_says(&idle.folder().failure("audit trace.txt", 2), "cpu_frequency");
}

/// CPUs 0 and 1 start at 2 GHz, and each runs a task from 10 to 20 ms.
fn pair() -> Events {
    let mut events = Events::default();
    for cpu in 0..2 {
        events.frequency(0, cpu, 2000);
        events.job("a\u{202e}b", 11 + cpu, cpu, [10_000, 10_000, 20_000]);
    }
    events
}

#[test]
fn a_task_that_runs_at_either_end_is_told_in_the_headline() {
    for (missing, open_ended) in [("prev_pid=12", 0.9), ("next_pid=12", 2.0 / 3.0)] {
        let mut events = pair();
        events.frequency(100_000, 2, 500);
        events.0.retain(|event| !event.1.contains(missing));
        let run = events.folder().run(&format!("{AUDIT} --json"));
        assert_close(&run.json()["doubts"]["open_ended"], open_ended);
        assert_says(&run.stdout, if open_ended == 0.9 { "speaks for 10% of" } else { "speaks for 33.3% of" });
        assert_says(&run.stderr, "before its CPU's first sched_switch or after its last");
    }
    assert!(!pair().folder().run(AUDIT).stdout.contains("speaks for"));
}

#[test]
fn little_to_gain_is_claimed_only_as_far_as_it_holds() {
    assert_says(&pair().folder().run("audit trace.txt --slack 16ms").stdout, "cannot tell");
    let mut events = pair();
    (0..2).for_each(|cpu| events.frequency(30_000, cpu, 1000));
    let folder = events.folder();
    assert_says(&folder.run("audit trace.txt").stdout, "Among the frequencies that the trace used, there is");
    assert_says(&folder.run(AUDIT).stdout, "But 16 ms of slack would save 50%.");
}

#[test]
fn a_change_that_one_cpu_logs_counts_for_its_stated_cluster() {
    let mut events = pair();
    events.frequency(12_000, 1, 1000);
    events.frequency(18_000, 0, 2000);
    let folder = events.folder();
    for flags in ["", "--clusters 0-1"] {
        let run = folder.run(&format!("{AUDIT} --json {flags}"));
        assert_close(&run.json()["recorded_energy"], 2.0 * (4.0 * 4e-3 + 6e-3));
        assert_says(&run.stderr, "only some of them log");
    }
    let mut events = pair();
    events.frequency(12_000, 0, 1000);
    events.frequency(12_005, 1, 2000);
    assert_says(&events.folder().failure(&format!("{AUDIT} --clusters 0-1"), 2), "CPU 0 is at 1 GHz while");
    let mut events = pair();
    for cpu in 0..2 {
        events.frequency(12_000, cpu, 1000);
        events.frequency(5000, cpu + 2, 500);
    }
    events.job("c", 13, 2, [10_000, 10_000, 20_000]);
    events.job("d", 14, 3, [10_000, 10_000, 20_000]);
    assert_says(&events.folder().failure("audit trace.txt --clusters 0-3", 2), "--clusters 0-1,2-3");
}

#[test]
fn perfetto_polls_yield_to_events_and_its_lists_part_clusters() {
    fn varint(value: u64) -> Vec<u8> {
        if value < 128 { vec![value as u8] } else { [vec![value as u8 | 128], varint(value >> 7)].concat() }
    }
    let int = |field: u64, value: u64| [varint(field << 3), varint(value)].concat();
    let nest = |field: u64, parts: &[Vec<u8>]| {
        [varint(field << 3 | 2), varint(parts.concat().len() as u64), parts.concat()].concat()
    };
    let at = |field, ms: u64| int(field, (1000 + ms) * 1_000_000);
    let event = |cpu, ms, what| nest(1, &[nest(1, &[int(1, cpu), nest(2, &[at(1, ms), what])])]);
    let switch =
        |cpu, ms, from, to| event(cpu, ms, nest(4, &[int(2, from), int(4, 1), int(6, to), int(7, 120)]));
    let change = |ms, cpu, ghz: u64| event(0, ms, nest(11, &[int(1, ghz * 1_000_000), int(2, cpu)]));
    let poll = |ms| nest(1, &[at(8, ms), nest(7, &[int(11, 2_000_000), int(11, 2_000_000)])]);
    let runs =
        [0, 1].map(|cpu| [switch(cpu, 0, 0, 11 + cpu), switch(cpu, 100, 11 + cpu, 0)].concat()).concat();
    let folder = Events::default().folder();
    let audit = |packets: &[Vec<u8>], flags: &str| {
        std::fs::write(folder.path("trace.pb"), [runs.clone(), packets.concat()].concat()).unwrap();
        folder.json(&format!("audit trace.pb {flags}"))
    };
    // 2 GHz by the first poll, and 1 GHz from 40 to 60 ms, whatever the second poll says.
    let polled = [poll(0), change(40, 0, 1), poll(50), change(60, 0, 2)];
    assert_close(&audit(&polled, "--cpu model.csv")["recorded_energy"], 2.0 * (4.0 * 0.08 + 0.02));
    assert_eq!(audit(&polled, "")["clusters"][0]["cpus"], json!([0, 1]));
    let lists = nest(67, &[2, 3].map(|top| nest(1, &[int(2, 1_000_000), int(2, top * 1_000_000)])));
    assert_eq!(
        audit(&[nest(1, &[lists]), change(0, 0, 1), change(0, 1, 1)], "")["clusters"][1]["cpus"],
        json!([1])
    );
}

#[test]
fn capacity_counts_a_cluster_that_logs_no_frequency() {
    let residency = |big_logs: bool| {
        let mut events = Events::default();
        events.frequency(0, 2, 1000);
        events.job("a", 11, 2, [0, 0, 100_000]);
        events.job("b", 12, 0, [0, 0, 1000]);
        if big_logs {
            events.frequency(0, 0, 1000);
        }
        let audit = events.folder().json(&format!("{AUDIT} --governor schedutil"));
        number(&audit["governors"][0]["clusters"][usize::from(big_logs)]["residency"][0]["time"])
    };
    assert!((residency(false) - residency(true)).abs() < 1e-9);
}

#[test]
fn idling_dearer_than_running_is_refused_and_no_name_turns_the_text() {
    let folder = pair().folder();
    assert_says(&folder.failure(&format!("{AUDIT} --idle-power 1.5W"), 2), "as little as 1 W when it runs");
    for flags in ["--slack 4ms", "--jobs -"] {
        assert_says(&folder.run(&format!("{AUDIT} {flags}")).stdout, "a\u{fffd}b");
    }
}

/// With half of the time at 2 GHz in stalls, 1 GHz takes 1.5 times as long, for 3/8 of the energy. Without slack
/// b's first job fits that exactly, and takes 3 mJ in place of 8. With 1 ms all four do.
#[test]
fn a_share_of_stalls_keeps_the_recording_and_makes_slowing_cheaper() {
    let folder = worked("b").folder();
    let audit = folder.json(&format!("{AUDIT} --stall 50% --governor ondemand --jobs jobs.out.csv"));
    let fast = &audit["clusters"][0];
    assert_close(&audit["recorded_energy"], 29.1e-3);
    assert_close(&audit["stall_share"], 0.5);
    assert_brackets(&fast["slacks"][0], 19e-3);
    assert_brackets(&fast["slacks"][1], 9e-3);
    assert_eq!(fast["residency"][0]["frequency"], 1e9);
    for key in ["conclusion", "assumption"] {
        assert_says(audit[key].as_str().unwrap(), "of each job's time at top speed is stalls");
    }
    let governed = &audit["governors"][0]["clusters"][0];
    let [slow, top] = [0, 1].map(|point| number(&governed["residency"][point]["time"]));
    assert_close(&json!(slow / 1.5 + top), 6e-3);
    assert_close(&governed["energy"], slow + 4.0 * top);
    // d ran 1 ms at the top and 2 ms at half of it, which is 1 + 2 / 1.5 ms at the top.
    let jobs = folder.read("jobs.out.csv");
    let work = jobs.lines().find(|row| row.starts_with("14#1")).unwrap().split(',').nth(2).unwrap();
    assert_close(&json!(work.parse::<f64>().unwrap()), 7e6 / 3.0);
    assert_close(&audit["cpus"][2]["cycles"], 2e6);

    assert_eq!(folder.json(&format!("{AUDIT} --stall 0%")), folder.json(AUDIT));
    for stall in ["wait", "99.5%"] {
        assert_says(&folder.failure(&format!("{AUDIT} --stall {stall}"), 2), "from 0% to 99%");
    }
}
