//! Plain tables: their columns, units and faults.

use super::*;

#[test]
fn columns_are_found_in_any_format() {
    for file in [
        "start,end,price\n3600,7200,2\n0,3600,1.5\n",
        "time,price\n0,1.5\n3600,2\n",
        "0,1.5\n3600,2\n",
        "0 3600 1.5\n3600 7200 2\n",
        "Prices of the week\n\nhour;load;Price\n0;7;1,5\n1;7;2\n",
        "start_min,end,tariff\n0,60,1.5\n60,120,2\n",
        "start,duration (h),price\n0,1,1.5\n1h,1,2\n",
        r#"[{"time": 0, "price": 1.5}, {"time": 3600, "price": 2}]"#,
        r#"{"time": [0, 3600], "price": [1.5, 2]}"#,
        r#"{"prices": [{"time": 0, "price": 1500}, {"time": 3600, "price": 2000}], "unit": "EUR/MWh"}"#,
        "{\"time\": 0, \"price\": 150, \"unit\": \"ct/kWh\"}\n{\"time\": 3600, \"price\": 2, \"unit\": \"EUR/kWh\"}",
        "time,price\nh,EUR/MWh\n0,1500\n1,2000\n",
        "start,end,price\n,,€\n0,3600,1.5\n3600,7200,2\n",
        "time;price\n0;€1,50\n3600;2 €/kWh\n",
    ] {
        assert_steps(&read(file, &[]), "0", &[(0.0, 1.0, 1.5), (1.0, 2.0, 2.0)]);
    }
    for file in [
        ",SE3\n2025-01-05 01:00:00+01:00,1.5\n2025-01-05 02:00:00+01:00,2\n",
        "Date,Time,Price\n2025-01-05,00:00,1.5\n2025-01-05,01:00,2\n",
        "time,price\n1736035200,1.5\n1736038800,2\n",
    ] {
        assert_steps(&read(file, &[]), "2025-01-05T00:00Z", &[(0.0, 1.0, 1.5), (1.0, 2.0, 2.0)]);
    }
}

#[test]
fn the_header_or_the_option_gives_the_unit() {
    for (header, given, unit, cost_unit, per_kwh) in [
        ("price", None, "per kWh", "", 8.0),
        ("price (EUR/MWh)", None, "EUR/MWh", "EUR", 0.008),
        ("price [$/kWh]", None, "USD/kWh", "USD", 8.0),
        ("price_per_mwh", None, "per MWh", "", 0.008),
        ("priceNokMWh", None, "NOK/MWh", "NOK", 0.008),
        ("Price in ct/kWh incl. tax", None, "ct/kWh", "EUR", 0.08),
        ("price (p/kWh)", None, "p/kWh", "GBP", 0.08),
        ("price (AUD c/kWh)", None, "AUD c/kWh", "AUD", 0.08),
        ("carbon (kgCO₂e/MWh)", None, "kg/MWh", "g", 8.0),
        ("co2 (t/MWh)", None, "t/MWh", "g", 8000.0),
        ("price", Some("unit=lb/MWh"), "lb/MWh", "g", 8.0 * 0.45359237),
        ("price (EUR)", Some("unit=€/MWh"), "EUR/MWh", "EUR", 0.008),
    ] {
        let signal = read(format!("start,end,{header}\n0,3600,8\n"), given.as_slice());
        assert_eq!([&signal.unit, &signal.cost_unit], [unit, cost_unit]);
        assert_steps(&signal, "0", &[(0.0, 1.0, per_kwh)]);
    }
    for header in ["price (EUR/therm)", "price (kEUR/MWh)", "price (EUR/100kWh)", "share (%)", "usd_per_hour"]
    {
        assert_refused(format!("start,end,{header}\n0,1,8\n"), &[], &["is not a unit", "--price-unit"]);
    }
    assert_refused("start,end,EUR/MWh\n0,1,8\n", &["unit=EUR/kWh"], &["EUR/MWh", "leave the option out"]);
    assert_refused("start,end,price\n0,1,8\n", &["unit=kWh/EUR"], &["no amount per energy"]);
    assert_says(&read("start,end,price\n0,1,95\n", &[]).notes.concat(), &["if it is per MWh"]);
}

#[test]
fn several_series_need_a_choice() {
    let wide = "time,price,carbon\n0,1,300\n3600,2,400\n";
    assert_refused(wide, &[], &["\"price\", \"carbon\"", "--price-column"]);
    assert_steps(&read(wide, &["column=Carbon"]), "0", &[(0.0, 1.0, 300.0), (1.0, 2.0, 400.0)]);
    let long = "start,end,zone,price\n0,3600,A,1\n3600,7200,B,2\n";
    assert_refused(long, &[], &["\"A\", \"B\""]);
    assert_steps(&read(long, &["column=B"]), "0", &[(1.0, 2.0, 2.0)]);
    assert_refused("time,price,load\n0,,1\n1,,2\n", &[], &["no values"]);
}

#[test]
fn an_unpriced_stretch_is_explained() {
    let signal = read("time (h),price\n1,1\n2,NaN\n3,1\n4,1\n6,1\n", &[]);
    assert_steps(&signal, "0", &[(1.0, 2.0, 1.0), (3.0, 4.0, 1.0), (4.0, 5.0, 1.0), (6.0, 7.0, 1.0)]);
    let why = |hours| why_missing(&signal, "0", hours);
    assert_says(
        &why([0.0, 1.0]),
        &["from 0 to 3600", "before its first", "3600 to 25200", "--start-at 3600"],
    );
    assert_says(&why([2.0, 3.0]), &["line 3 is missing"]);
    assert_says(&why([5.0, 6.0]), &["gap between lines 5 and 6"]);
    assert_says(&why([7.0, 9.0]), &["after its last"]);
}

#[test]
fn equal_rows_are_merged_and_other_overlaps_refused() {
    let signal =
        read("start,end,price\n0,3600,1\n3600,7200,-\nstart,end,price\n0,3600,1\n3600,7200,2\n", &[]);
    assert_steps(&signal, "0", &[(0.0, 1.0, 1.0), (1.0, 2.0, 2.0)]);
    assert_says(&signal.notes.concat(), &["1 repeated row"]);
    assert_refused(
        "start,end,price\n0,10,1\n5,20,1\n",
        &[],
        &["line 3", "line 2", "from 5 s to 10 s", "remove one"],
    );
}

#[test]
fn bad_cells_and_tables_are_refused() {
    for (file, cause) in [
        ("", "empty"),
        ("time,price\n", "no rows"),
        ("time,price\n0,1\n", "add a column named end"),
        ("time,price\n0,1\n1,cheap\n", "line 3"),
        ("time,price\n0,1\n1,inf\n", "finite"),
        ("time,price\n0,1\n1e99,1\n", "not a time"),
        ("time,price\n0,1\n1,2 apples\n", "apples"),
        ("start,end,price\n5,5,1\n", "not after its start"),
        ("start,end,price\n5,,1\n", "empty"),
        ("time (ticks),price\n0,1\n1,1\n", "ticks"),
        ("time,price\n0,1\n2025-01-05,1\n", "some numbers"),
        ("time,price\n2025-01-05 00:00Z,1\n2025-01-05 01:00,1\n", "--price-zone"),
        ("time,price\n03/04/2025 00:00,1\n03/04/2025 01:00,1\n", "--date-order"),
        ("a,b\n1,2\n", "no column of times"),
        ("start,end\n1,2\n", "no column of prices"),
    ] {
        assert_refused(file, &[], &[cause]);
    }
}

#[test]
fn the_examples_cover_ten_days() {
    for (name, cost_unit) in [("day-ahead", "EUR"), ("carbon", "g")] {
        let path = format!("{}/../../examples/{name}.csv", env!("CARGO_MANIFEST_DIR"));
        let signal = read_price(path, &options(&[])).unwrap();
        let price = signal.on(&clock("2025-03-03")).unwrap();
        assert_eq!(price.steps().map(|(start, end, _)| end - start).sum::<f64>(), 864e3);
        assert_eq!(
            (price.steps().next().unwrap().0, &*signal.cost_unit, signal.notes.len()),
            (0.0, cost_unit, 0)
        );
    }
}
