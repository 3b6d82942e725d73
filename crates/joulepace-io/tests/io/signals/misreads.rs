//! Files that resemble something else, and messages that could mislead.

use super::*;

const DAY: &str = "2025-01-05T00:00Z";
const UK: &str = "Datetime (UTC),Actual Carbon Intensity (gCO2/kWh),Forecast Carbon Intensity (gCO2/kWh)\n";

#[test]
fn a_code_finds_its_zone_and_never_an_average() {
    let file = |zones: &[&str]| {
        let header: String = zones.iter().map(|zone| format!(";{zone} [€/MWh]")).collect();
        format!(
            "Datum von;Datum bis{header}\n05.01.2025 01:00;05.01.2025 02:00{}\n",
            ";1,00".repeat(zones.len())
        )
    };
    let zones = ["∅ Anrainer DE/LU", "DE/AT/LU", "Deutschland/Luxemburg", "Österreich", "Denmark 2"];
    for (wish, at) in [("DE-LU", 2), ("de", 2), ("AT", 3), ("DK2", 4), ("DE-AT-LU", 1), ("Anrainer", 0)] {
        assert_eq!(read(file(&zones), &[&format!("column={wish}")]).series, zones[at]);
    }
    for average in [zones[0], "∅ DE/LU", "DE/LU neighbours", "Mean DE-LU"] {
        assert_refused(file(&[average, "Polen"]), &["column=DE-LU"], &["only the average", "Polen"]);
    }
}

#[test]
fn evenly_missing_rows_of_a_fixed_step_are_gaps() {
    let rows =
        |cells: &str| (0..6).map(|hour| format!("2025-01-05T0{hour}:00Z,{cells}\n")).collect::<String>();
    let halves =
        |value| (0..6).map(|hour| (f64::from(hour), f64::from(hour) + 0.5, value)).collect::<Vec<_>>();
    assert_steps(&read(rows("00:00,C,London,50"), &[]), DAY, &halves(0.5));
    assert_steps(&read(UK.to_owned() + &rows("50,60"), &[]), DAY, &halves(50.0));
    let steady = format!("point_time,value\n2025-01-04T23:30Z,0\n{}", rows("0"));
    assert_steps(&read(steady, &[]), DAY, &[vec![(-0.5, 0.0, 0.0)], halves(0.0)].concat());
}

#[test]
fn every_smard_layout_is_in_german_time() {
    for file in [
        "Datum;Uhrzeit;Deutschland/Luxemburg[€/MWh]\n05.01.2025;00:00;1.500,00\n05.01.2025;01:00;2,50\n",
        "Date;Time of day;Germany/Luxembourg[€/MWh]\nJan 5, 2025;12:00 AM;1,500.00\nJan 5, 2025;1:00 AM;2.50\n",
        "Start date;End date;Germany/Luxembourg [€/MWh]\nJan 5, 2025 12:00 AM;Jan 5, 2025 1:00 AM;1,500.00
Jan 5, 2025 1:00 AM;Jan 5, 2025 2:00 AM;2.50\n",
    ] {
        let signal = read(file, &["column=DE-LU"]);
        assert_eq!([&signal.provider, &signal.zone], ["SMARD", "Europe/Berlin"]);
        assert_steps(&signal, DAY, &[(-1.0, 0.0, 1.5), (0.0, 1.0, 0.0025)]);
    }
    let own = "Start date;End date;price [€/MWh]\n2025-01-05 00:00;2025-01-05 01:00;1\n";
    assert_eq!(read(own, &[]).provider, "plain table");
}

#[test]
fn a_providers_unit_is_not_lent_to_other_quantities() {
    let export = "timestamp,MOER,MOER version,frequency\n2025-01-05T00:00Z,1000,3.0,900\n";
    assert_steps(&read(export, &[]), DAY, &[(0.0, 0.25, 453.59237)]);
    let bare = "timestamp,MOER\n2025-01-05T00:00Z,1\n2025-01-05T01:00Z,2\n";
    assert_refused(bare, &[], &["--price-unit lb/MWh"]);
    assert_eq!(read(bare, &["unit=lb/MWh"]).cost_unit, "g");
    let damage = r#"{"data":[{"point_time":"2025-01-05T00:00Z","value":1}],
"meta":{"signal_type":"health_damage","data_point_period_seconds":300}}"#;
    assert_refused(damage, &[], &["health_damage", "--price-unit"]);
    assert_eq!(read(damage, &["unit=USD/MWh"]).cost_unit, "USD");
    let load = "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,XML_DATA_ITEM,MW
2025-01-05T00:00:00-00:00,2025-01-05T01:00:00-00:00,SYS_FCST_DA_MW,900\n";
    assert_refused(load, &[], &["SYS_FCST_DA_MW", "not known as a price"]);
    assert_steps(&read(load.replace("SYS_FCST_DA_MW", "LMP_ENE_PRC"), &[]), DAY, &[(0.0, 1.0, 0.9)]);
}

#[test]
fn faults_are_placed_by_record_where_lines_do_not_tell() {
    let file = |second: &str| format!(r#"[{{"start":0,"end":9,"price":1}},{{{second}}}]"#);
    assert_refused(file(r#""start":5,"end":20,"price":2"#), &[], &["record 2", "record 1 overlap"]);
    assert_refused(file(r#""start":9,"end":20,"price":"x""#), &[], &["record 2"]);
    assert_refused("time,price\n0,1\n1,-1e308\n", &[], &["line 3", "1e50"]);
}

#[test]
fn another_series_is_advised_only_where_it_has_a_value() {
    let rows = "2025-01-05T00:00Z,1,1\n2025-01-05T01:00Z,,1\n2025-01-05T01:30Z,,\n2025-01-05T02:00Z,1,1\n";
    let signal = read(UK.to_owned() + rows, &[]);
    for (hour, helps) in [(0.5, false), (1.0, true), (1.5, false), (2.5, false)] {
        assert_eq!(why_missing(&signal, DAY, [hour, hour + 0.5]).contains("Forecast"), helps, "{hour}");
    }
}

#[test]
fn joined_pages_get_no_note() {
    let page = |hour: u32, previous: &str, next: &str| {
        let times = format!(r#""valid_from":"2025-01-05T0{hour}:00Z","valid_to":"2025-01-05T0{hour}:30Z""#);
        format!(r#"{{"next":{next},"previous":{previous},"results":[{{"value_inc_vat":1,{times}}}]}}"#)
    };
    let pages = [page(2, "null", "\"b\""), page(1, "\"a\"", "\"c\""), page(0, "\"b\"", "null")];
    for (part, is_page) in [(0..3, false), (0..2, true), (1..3, true)] {
        assert_eq!(read(pages[part].concat(), &[]).notes.concat().contains("one page"), is_page);
    }
}

#[test]
fn a_lone_stamp_headed_as_an_end_ends_its_step() {
    let rows = "2025-01-05T00:30Z,1\n2025-01-05T01:00Z,2\n2025-01-05T02:00Z,3\n";
    for header in ["halfhour ending at", "end_time", "periodEnd", "time (end of interval)", "to"] {
        let signal = read(format!("{header},price\n{rows}"), &[]);
        assert_steps(&signal, DAY, &[(0.0, 0.5, 1.0), (0.5, 1.0, 2.0), (1.5, 2.0, 3.0)]);
        assert_says(&signal.notes.concat(), &["end of its step"]);
    }
}

#[test]
fn numbers_that_stand_for_dates_are_not_taken_as_other_times() {
    for file in [
        "time,price\n45662,1\n45662.25,2\n",
        "date,price\n45658,1\n45689,2\n",
        "start,end,price\n45662,45663,1\n",
    ] {
        assert_refused(file, &[], &["spreadsheet", "start (s)"]);
    }
    assert!(!read("time (s),price\n45662,1\n45662.25,2\n", &[]).is_dated());
    assert_steps(&read("time,price\n36000,1\n39600,2\n", &[]), "0", &[(10.0, 11.0, 1.0), (11.0, 12.0, 2.0)]);
    let awattar = r#"{"data":[{"start_timestamp":1736035200,"end_timestamp":1736038800,"marketprice":5}]}"#;
    assert_steps(&read(awattar, &[]), DAY, &[(0.0, 1.0, 0.005)]);
}
