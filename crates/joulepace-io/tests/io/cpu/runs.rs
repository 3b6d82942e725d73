use joulepace::{Measurement, fit};
use joulepace_io::{read_runs, write_tables};

use super::*;

fn read_as(content: &str, columns: &[&str]) -> Result<Vec<CpuTable>, String> {
    let columns = columns.iter().map(|column| column.parse().unwrap()).collect();
    read_with(content, |options| options.columns = columns).map_err(|it| it.to_string())
}

#[test]
fn a_run_s_time_gives_the_speed_and_its_frequency_stays_the_setting() {
    for (content, columns) in [
        ("frequency,time,energy\n900,2,72\n1800,0.5,36\n", &[][..]),
        ("frequency_ghz,time_ms,power_w\n0.9,2000,36\n1.8,500,72\n", &[]),
        ("Clock (MHz),Elapsed (s),Energy (mWh)\n900,2,20\n1800,0.5,10\n", &[]),
        ("FREQ (MHZ),TIME (MS),ENERGY (MJ)\n900,2000,72000\n1800,500,36000\n", &[]),
        ("freq,seconds,joules\n900MHz,2,72\n1.8GHz,500 ms,0.036 kJ\n", &[]),
        (
            "mhz,latency_ms,gpu_kj,power\n900,2000,0.072,1\n1800,500,0.036,1\n",
            &["time=latency_ms", "energy=#3"],
        ),
    ] {
        let table = &read_as(content, columns).unwrap()[0];
        assert_eq!(pairs(table), [(0.5, 36.0), (2.0, 72.0)], "{content}");
        assert_eq!((table.points[1].frequency, table.speed_unit.as_deref()), (Some(1.8e9), Some("run/s")));
    }
    let plain = read_as("frequency_mhz,time,power\n900,2,36\n", &["speed=frequency_mhz"]).unwrap();
    assert_eq!(pairs(&plain[0]), [(9e8, 36.0)]);
    assert_noted(&read("frequency_mhz,tokens_per_s,power\n900,2,36\n")[0], "--cpu-column speed=#2");
    let table = &read("power_limit,time,power\n150,2,140\n250,1,230\n")[0];
    assert_eq!((table.points[0].speed, table.points[0].power_limit), (0.5, Some(150.0)));
    assert_eq!(read("frequency_mhz,time,power\nidle,,9\n900,2,36\n")[0].idle_power, Some(9.0));
}

#[test]
fn repeats_are_averaged_and_their_spread_is_told() {
    let table = &read("run,frequency_mhz,time,energy\n1,900,3,50\n2,900,5,70\n1,1800,2,80\n")[0];
    assert_eq!(pairs(table), [(0.25, 15.0), (0.5, 40.0)]);
    let [repeats] = table.repeats[..] else { panic!("{:?}", table.repeats) };
    assert_eq!((repeats.runs, repeats.time_spread), (2, 0.5));
    assert_noted(table, "2 runs at 1 setting were averaged; they differ by up to 50.0% in time");
}

#[test]
fn workloads_are_never_averaged_together_in_silence() {
    let file = |header: &str, slow: u32| {
        format!(
            "{header},frequency_mhz,time,power\n0,a,900,100,9\n0,b,900,{slow},9\n0,a,1800,50,20\n0,b,1800,{},20\n",
            slow / 2
        )
    };
    assert_eq!(names(&read(file("stage,instruction", 200))), ["0/a", "0/b"]);
    assert_eq!(names(&read(file("stage,instruction", 200).replace("0,b", ",b"))), ["0/a", "0/b"]);
    assert_eq!(names(&read(file("instruction,stage", 200))), ["a/0", "b/0"]);
    assert_eq!(names(&read(file("stage,workload", 200))), ["a", "b"]);
    assert_eq!(names(&read_as(&file("x,y", 200), &["table=y", "table=x"]).unwrap()), ["a/0", "b/0"]);
    assert_refused(
        file("table,y", 200),
        &["too much for repeats", "--cpu-column table=table --cpu-column table=y"],
    );
    assert_noted(&read(file("x,y", 104))[0], "give --cpu-column table=y");

    let speeds = &read(file("x,y", 200).replace("time", "speed"))[0];
    assert_eq!(speeds.points.len(), 4);
    assert_noted(speeds, "each is a point of its own");
}

#[test]
fn bad_runs_are_refused_with_their_place() {
    assert_refused("frequency_mhz,energy\n900,5\n", &["no `time` column"]);
    assert_refused("frequency_mhz,time,energy\n900,0,5\n", &["line 2", "not above 0"]);
    assert_refused("frequency_mhz,time,power\n900,1,5\n,2,5\n", &["line 3"]);
    assert_refused("frequency_mhz,time (cycles),power\n900,1,5\n", &["\"cycles\" cannot be used"]);
    for (content, phrase) in [
        ("frequency_mhz,power\n900,5\n", "no `time` column"),
        ("power_limit,time,power\n150,1,5\n", "no `frequency` column"),
        ("workload,frequency_mhz,time,power\na,900,1,5\nb,900,x,5\n", "line 3"),
        ("power_limit,frequency_mhz,time,power\n100,900,2,5\n200,900,1,6\n", "several power limits"),
    ] {
        let message =
            with_file(content, |path| read_runs(path, &CpuOptions::default())).unwrap_err().to_string();
        assert!(message.contains(phrase), "{message}");
    }
}

#[test]
fn fitted_tables_are_read_back_exactly() {
    let written = |names: &[&str]| {
        let runs = |name: &&str| {
            [(1e9, 0.7, 1e-7), (3e9, 0.3, 130.1)].map(|(f, t, p)| Measurement::new(*name, f, t, p))
        };
        let curve = [(1e9, 1.0), (1.7e9, 2.0), (3e9, 7.0)].map(Into::into);
        let tables = fit(&names.iter().flat_map(runs).collect::<Vec<_>>(), &[&curve]).unwrap();
        let mut text = Vec::new();
        write_tables(&mut text, &tables, Some(0.5)).map(|()| (tables, String::from_utf8(text).unwrap()))
    };
    let odd =
        ["=1+1", "'=x", "'y", "-3", "a,\"b\"", "#c", "x;y", "Größe", "007", "1.5", "Total", "NA", "table"];
    for names in odd.chunks(1).chain([&odd[..]]) {
        let (tables, text) = written(names).unwrap();
        assert!(!text.contains("\n=") && !text.contains("\n-"), "{text}");
        let back = read(&text);
        assert_eq!(super::names(&back), names);
        for (table, back) in tables.iter().zip(back) {
            assert_eq!((table.operating_points(), Some(0.5)), (back.points, back.idle_power));
        }
    }
    assert!(written(&["Chat", "chat"]).unwrap_err().to_string().contains("rename"));
}

#[test]
fn extrapolated_points_are_noted_with_the_range_of_the_runs() {
    let runs = [("part", 2e9), ("part", 3e9), ("whole", 1e9), ("whole", 4e9)]
        .map(|(name, hertz)| Measurement::new(name, hertz, 1e9 / hertz, hertz / 1e8));
    let mut text = Vec::new();
    write_tables(&mut text, &fit(&runs, &[]).unwrap(), Some(1.0)).unwrap();
    let text = String::from_utf8(text).unwrap();
    for text in [text.replace("true", "TRUE"), text] {
        let tables = read(&text);
        assert_noted(
            &tables[0],
            "2 of the 4 points of \"part\" are extrapolated from runs at 2000 to 3000 MHz",
        );
        assert_eq!(tables[1].notes, [""; 0]);
    }
}

#[test]
fn a_header_s_last_f_is_no_unit() {
    let content = ",appName,coreF,memF,time/ms,power/W\n0,a,900,5000,2000,36\n1,a,1800,6000,500,72\n";
    for (columns, top) in [(&[][..], 1.8e9), (&["frequency=coreF"], 1.8e9), (&["frequency=memF"], 6e9)] {
        let table = &read_as(content, columns).unwrap()[0];
        assert_eq!(pairs(table), [(0.5, 36.0), (2.0, 72.0)]);
        assert_eq!((table.name.as_str(), table.points[1].frequency), ("a", Some(top)));
    }
    assert_eq!(names(&read_as(content, &["table=appName", "table=memF"]).unwrap()), ["a/5000", "a/6000"]);
}
