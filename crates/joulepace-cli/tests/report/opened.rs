//! Reports as a browser shows them. One browser serves all steps, because it is slow to start.

use joulepace_study::show;
use serde_json::{Value, json};

use crate::chromium::{self, Browser};
use crate::support::{
    CLUSTERS, Folder, Report, TABLE, THREE_JOBS, assert_close, each, kernel_trace, number, skip_or_fail,
    trace_with_a_peak,
};

const ODD_IDS: [&str; 6] = [
    "</script><script>odd=1</script>",
    "<img src=x onerror=odd=1>",
    "<!--<script>",
    "<b>%{x}</b> $a$",
    "&lt; &x; '\"",
    "a\u{2028}b",
];
const OVERFLOWING: &str = "[document.documentElement, ...document.querySelectorAll('.table')]
    .filter((node) => node.scrollWidth > node.clientWidth).length";
const ODD_FILE: &str = "<img src=x onerror=odd=1> <!-- &amp; it's.csv";

#[test]
fn reports_open_in_a_browser() {
    let Some(program) = chromium::find() else {
        return skip_or_fail(
            "no Chromium or Chrome is on PATH; install one, or name it in JOULEPACE_BROWSER",
        );
    };
    let browser = &mut Browser::start(&program);
    browser.call("Emulation.setTimezoneOverride", json!({ "timezoneId": "America/Denver" }));
    let steps: [fn(&mut Browser); 9] =
        [audit, odd_threads, plan, curve, compare, odd_text, dates_and_zoom, cores, real_machines];
    for step in steps {
        step(browser);
        assert_eq!(browser.complaints(), [] as [&Value; 0]);
    }
}

/// Opens a report, and checks that each chart has marks and that the page holds the printed answer.
fn open(browser: &mut Browser, report: &Report, charts: &[&str]) {
    assert_eq!(browser.complaints(), [] as [&Value; 0]);
    browser.open(&report.path);
    browser.evaluate("window.drawn");
    let drawn = browser.evaluate(
        "[...document.querySelectorAll('section')]
            .filter((section) => [...section.querySelectorAll('.cartesianlayer .trace path')]
                .some((path) => path.getBBox().width > 0))
            .map((section) => section.id)",
    );
    assert_eq!(drawn, json!(charts));
    assert_eq!(serde_json::from_str::<Value>(&texts(browser, "#json")[0]).unwrap(), report.json);
}

/// Labels have an invisible word joiner after each ampersand.
fn texts(browser: &mut Browser, selector: &str) -> Vec<String> {
    let texts = format!(
        "[...document.querySelectorAll('{selector}')].map((node) => node.textContent.replaceAll('\u{2060}', ''))"
    );
    serde_json::from_value(browser.evaluate(&texts)).unwrap()
}

fn plot(id: &str) -> String {
    format!("document.querySelector('#{id} .chart')")
}

fn trace(browser: &mut Browser, id: &str, name: &str) -> Value {
    browser.evaluate(&format!("{}.data.find((trace) => trace.name === '{name}')", plot(id)))
}

fn plan(browser: &mut Browser) {
    let folder = Folder::with(&[("jobs.csv", THREE_JOBS)]);
    let report = folder.report("plan jobs.csv --budget 21");
    open(browser, &report, &["speed", "work", "tradeoff", "power", "residency", "latency", "policies"]);
    let [energy, makespan, max, mean] =
        ["energy", "makespan", "max_latency", "mean_latency"].map(|key| number(&report.json[key]));
    assert_eq!(texts(browser, "h1"), ["With 21 J, the least makespan for 3 jobs is 6.3536 s."]);
    let latency = format!("{} mean, {} max", show::duration(mean), show::duration(max));
    let figures = texts(browser, "dd");
    assert_eq!([&figures[1], &figures[3]], [&show::energy(energy), &latency]);
    let marked = trace(browser, "tradeoff", "this plan");
    assert_close(number(&marked["x"][0]), makespan);
    assert_close(number(&marked["y"][0]), energy);
    assert_eq!(texts(browser, "#speed .bartext"), ["a", "b", "c"]);
    assert_eq!(texts(browser, "#tradeoff .xtitle, #tradeoff .ytitle"), ["makespan (s)", "energy (J)"]);

    let (name, png) = browser.download("#work [data-format=png]");
    assert_eq!(name, "joulepace-work.png");
    assert!(png.starts_with(b"\x89PNG") && png.len() > 10_000);
}

fn curve(browser: &mut Browser) {
    let folder = Folder::with(&[("jobs.csv", THREE_JOBS)]);
    let report = folder.report("curve jobs.csv");
    open(browser, &report, &["tradeoff", "power"]);
    for (name, key) in [("point", "points"), ("breakpoint", "breakpoints")] {
        let drawn = trace(browser, "tradeoff", name);
        let [x, y] = ["x", "y"].map(|axis| serde_json::from_value::<Vec<f64>>(drawn[axis].clone()).unwrap());
        assert_eq!(x.len(), report.json[key].as_array().unwrap().len());
        x.into_iter().zip(each(&report.json[key], "makespan")).for_each(|(x, time)| assert_close(x, time));
        y.into_iter().zip(each(&report.json[key], "energy")).for_each(|(y, energy)| assert_close(y, energy));
    }
}

fn compare(browser: &mut Browser) {
    let own = "job,start,end,speed\na,0,5,1\nb,5,6,2\nc,6,7,1\n";
    let folder = Folder::with(&[("jobs.csv", THREE_JOBS), ("cpu.csv", TABLE), ("own.csv", own)]);
    let report = folder.report("compare jobs.csv --cpu cpu.csv --max-latency 3 --against own.csv");
    open(browser, &report, &["policies", "speed", "work", "tradeoff", "power", "residency", "latency"]);
    let energies = each(&report.json["policies"], "energy");
    let shown: Vec<String> = energies.iter().copied().map(show::energy).collect();
    assert_eq!(texts(browser, "td:nth-child(2)"), shown);
    assert_eq!(texts(browser, "td:first-child").last().unwrap(), "your schedule");
    assert_eq!(texts(browser, "#policies .bartext").last().unwrap(), "12 J, 1 missed");
    assert_eq!(report.json["conclusion"], texts(browser, "#policies .caption")[0]);
}

fn odd_text(browser: &mut Browser) {
    // Each job runs for as long as its id is, so that the id fits its bar in any font.
    let (mut jobs, mut start) = ("id,release,work,deadline\n".to_owned(), 0);
    for id in ODD_IDS {
        let length = id.len() + 4;
        jobs += &format!("\"{}\",{start}ms,{length},{}ms\n", id.replace('"', "\"\""), start + length);
        start += length;
    }
    let folder = Folder::with(&[(ODD_FILE, &jobs)]);
    let words = ["joulepace", "plan", ODD_FILE, "--max-latency", "1", "--json", "--report", "report.html"];
    let report = folder.report(&shlex::try_join(words[1..5].iter().copied()).unwrap());
    open(browser, &report, &["speed", "work", "tradeoff", "power", "residency", "latency", "policies"]);
    assert_eq!(shlex::split(&texts(browser, "#command")[0]).unwrap(), words);
    assert_eq!(texts(browser, "#speed .bartext"), ODD_IDS);
    for (index, id) in ODD_IDS.iter().enumerate() {
        browser.evaluate(&format!(
            "Plotly.Fx.hover({}, [{{ curveNumber: 0, pointNumber: {index} }}])",
            plot("speed")
        ));
        // Plotly throttles hovers, so each has to be waited for.
        let heading = json!(format!("job {id}"));
        browser.evaluate(&format!(
            "(async () => {{
                const heading = () => document.querySelector('.hovertext .line')?.textContent.replaceAll('\u{2060}', '');
                for (let tries = 0; heading() !== {heading} && tries < 600; tries++) await new Promise((go) => setTimeout(go, 50));
            }})()"
        ));
        assert_eq!(texts(browser, ".hovertext .line")[0], heading);
    }
    assert_eq!(browser.evaluate("[typeof odd, document.images.length]"), json!(["undefined", 0]));

    let (name, svg) = browser.download("#speed [data-format=svg]");
    assert_eq!(name, "joulepace-speed.svg");
    let saved = browser.evaluate(&format!(
        "[...new DOMParser().parseFromString({}, 'image/svg+xml').querySelectorAll('.bartext, parsererror')]
            .map((node) => node.textContent.replaceAll('\u{2060}', ''))",
        json!(String::from_utf8(svg).unwrap())
    ));
    assert_eq!(saved, json!(ODD_IDS));
}

fn audit(browser: &mut Browser) {
    let folder = Folder::with(&[("trace.txt", &kernel_trace(&["ui"], 2, 3000)), ("cpu.csv", CLUSTERS)]);
    let report = folder.report("audit trace.txt --cpu cpu.csv --slack 1ms --governor ondemand");
    open(browser, &report, &["frequency", "slack", "governors", "residency", "threads"]);
    let simulated = show::energy(number(&report.json["governors"][0]["energy"]));
    assert_eq!(texts(browser, "#governors tr:last-child td:nth-child(3)"), [simulated]);
    assert_eq!(report.json["conclusion"], texts(browser, "h1")[0].replace('\u{a0}', " "));
    assert_eq!(report.json["assumption"], texts(browser, "#caveat")[0]);
    assert_eq!(texts(browser, "#slack .ytitle"), ["energy (J)"]);
    let least = trace(browser, "slack", "least");
    assert_close(number(&least["y"][1]), number(&report.json["energy"]));

    // The whole trace shows means. Zooming in brings back the two frequencies that were run.
    let heights = format!("[...new Set({}.data[1].y.filter(Boolean))].sort()", plot("frequency"));
    assert_ne!(browser.evaluate(&heights), json!([1000, 500]));
    let zoom = format!("Plotly.relayout({}, {{ 'xaxis.range': [55, 55.1] }})", plot("frequency"));
    browser.evaluate(&format!("{zoom}.then(() => {{}})"));
    assert_eq!(browser.evaluate(&heights), json!([1000, 500]));
}

/// On a phone's screen, and with no power model.
fn odd_threads(browser: &mut Browser) {
    let names =
        ["</script><b>", "<img src=x>", "<a href=x>a</a>", "%{x} &lt; $a$", "WWWWWWWWWWWWWWW", "a\u{202e}b"];
    let slow = "task-1 [000] d..3 51.000000: cpu_frequency: state=500000 cpu_id=0\n";
    let folder =
        Folder::with(&[("trace.txt", &(kernel_trace(&names, 1, 6).replace("=500000", "=1000000") + slow))]);
    let report = folder.report("audit trace.txt --slack 1ms");
    let screen = json!({ "width": 420, "height": 800, "deviceScaleFactor": 1, "mobile": false });
    browser.call("Emulation.setDeviceMetricsOverride", screen);
    open(browser, &report, &["frequency", "slack", "residency", "threads"]);
    let labels =
        names.iter().zip(100..).map(|(name, pid)| format!("{name} ({pid})").replace('\u{202e}', "\u{fffd}"));
    assert_eq!(texts(browser, "#threads .ytick text"), labels.collect::<Vec<_>>());
    assert_eq!(browser.evaluate("document.querySelectorAll('img, a, .ytick tspan').length"), 0);
    assert_eq!(texts(browser, "#slack .ytitle"), ["energy (% of recorded)"]);
    assert!(!texts(browser, "h1, dl, main").concat().contains('J'));
    assert_eq!(browser.evaluate(OVERFLOWING), 0);
    browser.call("Emulation.clearDeviceMetricsOverride", json!({}));
}

fn dates_and_zoom(browser: &mut Browser) {
    let jobs = "release,work\n2024-03-10T01:00:00+05:30,3600\n2024-03-10T04:00:00+05:30,7200\n";
    let folder = Folder::with(&[("jobs.csv", jobs)]);
    let report = folder.report("plan jobs.csv --max-latency 1h");
    open(browser, &report, &["speed", "work", "tradeoff", "power", "residency", "latency", "policies"]);
    assert_eq!(texts(browser, "#work .xtitle"), ["time (UTC+05:30)"]);
    assert_eq!(texts(browser, "#work .xtick text")[0], "01:00Mar 10, 2024");
    assert_eq!(trace(browser, "work", "done")["x"][1], "2024-03-10 02:00:00.0000");

    let range_of_work = format!("{}.layout.xaxis.range", plot("work"));
    let (whole, part) = (browser.evaluate(&range_of_work), json!(["2024-03-10 04:00", "2024-03-10 04:30"]));
    browser.evaluate(&format!(
        "Plotly.relayout({}, {{ 'xaxis.range': {part} }}).then(() => {{}})",
        plot("speed")
    ));
    assert_eq!(browser.evaluate(&range_of_work), part);
    // The work in view goes from 3,600 to 10,800, in thousands and with a margin of 4%.
    let heights = browser.evaluate(&format!("{}.layout.yaxis.range", plot("work")));
    assert_close(number(&heights[0]), 3.312);
    assert_close(number(&heights[1]), 11.088);
    browser.evaluate("document.querySelector('#speed .reset:not([hidden])').click()");
    assert_eq!(browser.evaluate(&range_of_work), whole);
}

/// Each way to draw speeds that the other steps do not reach.
fn cores(browser: &mut Browser) {
    let (few, many) = (trace_with_a_peak(12, 0), trace_with_a_peak(3000, 0));
    let folder = Folder::with(&[("few.csv", &few), ("many.csv", &many)]);
    let thinned = ["speed", "backlog", "tradeoff", "power", "residency", "latency", "policies"];
    for (line, drawing, charts) in [
        (
            "few.csv --cores 12 --max-latency 9",
            "jobRows",
            &["speed", "work", "tradeoff", "power", "residency", "latency", "policies"][..],
        ),
        ("many.csv --cores 2 --work 1 --finish-by 3001", "speedSteps", &thinned),
        ("many.csv --cores 2 --max-latency 0.5", "speedBands", &thinned),
        ("many.csv --cores 16 --max-latency 0.5", "speedMap", &thinned),
    ] {
        let report = folder.report(&format!("plan {line}"));
        assert_eq!(report.charts()[0]["drawing"], drawing);
        open(browser, &report, charts);
    }
}

/// Sleep, kinds, a price and nested windows, on a phone's screen.
fn real_machines(browser: &mut Browser) {
    let folder = Folder::with(&[
        ("jobs.csv", "id,release,work,deadline,type\n<b>a,0,6,20,<i>x\nb,2,4,4,y\n"),
        ("cpu.csv", TABLE),
        ("kinds.csv", "table,speed,power\n<i>x,1,1\n<i>x,3,9\ny,1,2\ny,3,8\n"),
        ("prices.csv", "start,end,price\n0,10,0.3\n10,20,0.1\n"),
    ]);
    let screen = json!({ "width": 420, "height": 800, "deviceScaleFactor": 1, "mobile": false });
    browser.call("Emulation.setDeviceMetricsOverride", screen);
    for (flags, first) in [
        (
            "--cpu cpu.csv --idle-power 0.5 --sleep 0.01,1",
            &["split", "probe", "speed", "windows", "work"][..],
        ),
        ("--cpu kinds.csv --kind type", &["speed", "windows"]),
        ("--cpu cpu.csv --price prices.csv", &["speed", "windows", "work"]),
    ] {
        let report = folder.report(&format!("plan jobs.csv {flags}"));
        open(browser, &report, &[first, &["tradeoff", "power", "residency", "latency", "policies"]].concat());
        assert_eq!(texts(browser, "#windows .ytick text"), ["b", "<b>a"]);
        assert_eq!(browser.evaluate(OVERFLOWING), 0);
    }
    assert_eq!(trace(browser, "speed", "price")["y"], json!([0.3, 0.3, 0.1, 0.1]));
    browser.call("Emulation.clearDeviceMetricsOverride", json!({}));
}
