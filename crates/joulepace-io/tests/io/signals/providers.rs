//! A small file in each provider's layout.

use std::io::{Cursor, Write};

use super::*;

const DAY: &str = "2025-01-05T00:00Z";

fn nord_pool(list: &str, hour: u32) -> String {
    let times = format!(
        r#""deliveryStart":"2025-01-05T0{hour}:00:00Z","deliveryEnd":"2025-01-05T0{}:00:00Z""#,
        hour + 1
    );
    format!(
        r#"{{"deliveryDateCET":"2025-01-05","blockPriceAggregates":[{{{times},"averagePricePerArea":{{"SE1":{{"average":9}}}}}}],
"{list}":[
{{{times},"entryPerArea":{{"SE1":100,"SE10":-250.5,"FI":null}}}}],"currency":"SEK","areaAverages":[{{"areaCode":"SE1","price":9}}]}}"#
    )
}

#[test]
fn nord_pool_replies_have_zones_and_a_currency_and_may_be_joined() {
    let day = nord_pool("multiAreaEntries", 0);
    let signal = read(&day, &["column=se1"]);
    assert_eq!(described(&signal), ["Nord Pool", "SE1", "SEK/MWh", "SEK", "UTC"]);
    assert_steps(&signal, DAY, &[(0.0, 1.0, 0.1)]);
    let next = nord_pool("multiIndexEntries", 1);
    for joined in [format!("{day}\n{next}"), format!("[{next},{day}]")] {
        assert_steps(&read(joined, &["column=SE10"]), DAY, &[(0.0, 1.0, -0.2505), (1.0, 2.0, -0.2505)]);
    }
    assert_refused(&day, &[], &["\"SE1\", \"SE10\", \"FI\"", "--price-column"]);
    assert_refused(&day, &["column=NO1"], &["\"NO1\"", "\"SE10\""]);
    assert_refused(&day, &["column=FI"], &["has no values"]);
    assert_refused(&day[..day.len() - 20], &["column=SE1"], &["line 3", "cut off"]);
    assert_refused(
        day.clone() + &next.replace("SEK", "EUR"),
        &["column=SE1"],
        &["line 5", "EUR/MWh", "SEK/MWh"],
    );
}

#[test]
fn awattar_counts_in_milliseconds() {
    for unit in ["Eur/MWh", "EUR / MWh"] {
        let row = r#""start_timestamp":1736035200000,"end_timestamp":1736036100000,"marketprice":116"#;
        let signal =
            read(format!(r#"{{"object":"list","data":[{{{row},"unit":"{unit}"}}],"url":"/at"}}"#), &[]);
        assert_eq!(described(&signal), ["aWATTar", "marketprice", "EUR/MWh", "EUR", "UTC"]);
        assert_steps(&signal, DAY, &[(0.0, 0.25, 0.116)]);
        assert!(signal.notes.is_empty());
    }
}

#[test]
fn older_entsoe_files_name_the_zone_in_the_header() {
    let file = r#""MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency","BZN|FI"
"05.01.2025 01:00 - 05.01.2025 02:00","31.125","EUR"
"05.01.2025 02:00 - 05.01.2025 03:00","-",""
"#;
    for flags in [&[][..], &["column=FI"]] {
        let signal = read(file, flags);
        assert_eq!(described(&signal), ["ENTSO-E", "Day-ahead Price, BZN|FI", "EUR/MWh", "EUR", "CET/CEST"]);
        assert_steps(&signal, DAY, &[(0.0, 1.0, 0.031125)]);
        assert_says(&why_missing(&signal, DAY, [1.0, 2.0]), &["line 3 is missing"]);
    }
    assert_steps(&read(file.replace("CET/CEST", "UTC"), &[]), DAY, &[(1.0, 2.0, 0.031125)]);
    assert_steps(&read(file.replace("CET/CEST", "EET/EEST"), &[]), DAY, &[(-1.0, 0.0, 0.031125)]);
    assert_refused(file, &["column=DE-LU"], &["BZN|FI"]);
}

#[test]
fn newer_entsoe_files_give_the_main_auction() {
    let file = r#""MTU (CET/CEST)","Area","Sequence","Day-ahead Price (EUR/MWh)","Intraday Period (CET/CEST)","Intraday Price (EUR/MWh)"
"05/01/2025 01:00:00 - 05/01/2025 01:15:00","BZN|AT","Sequence Sequence 2","20","",""
"05/01/2025 01:00:00 - 05/01/2025 01:15:00","BZN|AT","Sequence Sequence 1","10","",""
"05/01/2025 01:15:00 - 05/01/2025 01:30:00","BZN|AT","Sequence Sequence 2","30","",""
"#;
    for file in [file.to_owned(), file.replace("Sequence Sequence", "Sequence")] {
        let signal = read(&file, &[]);
        assert_steps(&signal, DAY, &[(0.0, 0.25, 0.01)]);
        assert_says(&signal.series, &["BZN|AT", "Sequence 1"]);
        assert_says(&why_missing(&signal, DAY, [0.25, 0.5]), &["after its last price", "Sequence 2"]);
        assert_steps(&read(&file, &["column=Sequence 2"]), DAY, &[(0.0, 0.25, 0.02), (0.25, 0.5, 0.03)]);
    }
    let two = file.to_owned()
        + r#""05/01/2025 01:00:00 - 05/01/2025 02:00:00","BZN|FR","Without Sequence","40","","""#;
    assert_refused(&two, &[], &["BZN|AT", "BZN|FR"]);
    assert_steps(&read(&two, &["column=FR"]), DAY, &[(0.0, 1.0, 0.04)]);
}

#[test]
fn smard_has_a_column_for_each_zone() {
    let zones = ["Deutschland/Luxemburg", "∅ Anrainer DE/LU", "Dänemark 1", "Dänemark 2", "DE/AT/LU"];
    let header = zones.map(|zone| format!("{zone} [€/MWh] Originalauflösungen")).join(";");
    let file = format!(
        "\u{feff}Datum von;Datum bis;{header}\r\n05.01.2025 01:00;05.01.2025 02:00;1.234,56;1,00;-2,50;3,00;-\r\n"
    );
    let full = "column=Deutschland/Luxemburg [€/MWh] Originalauflösungen";
    for name in [
        "column=Deutschland/Luxemburg",
        "column=deutschland",
        "column=#3",
        full,
        "column=Deutschland/Luxemburg [€/MWh]",
    ] {
        let signal = read(&file, &[name]);
        assert_eq!(described(&signal), ["SMARD", "Deutschland/Luxemburg", "EUR/MWh", "EUR", "Europe/Berlin"]);
        assert_steps(&signal, DAY, &[(0.0, 1.0, 1.23456)]);
    }
    assert_steps(&read(&file, &["column=Danemark 1"]), DAY, &[(0.0, 1.0, -0.0025)]);
    assert_refused(&file, &[], &["5 series", "Dänemark 2"]);
    assert_refused(&file, &["column=Dänemark"], &["Dänemark 1", "Dänemark 2"]);
    assert_refused(&file, &["column=DE/AT/LU"], &["no values"]);
    let english = "Start date;End date;Belgium [€/MWh] Original resolutions\nJan 5, 2025 1:00 AM;Jan 5, 2025 2:00 AM;1,234.56\n";
    let older = "Datum;Anfang;Ende;Belgien [€/MWh] Originalauflösungen\n04.01.2025;23:00;00:00;1.234,56\n";
    assert_steps(&read(english, &[]), DAY, &[(0.0, 1.0, 1.23456)]);
    assert_steps(&read(older, &[]), DAY, &[(-2.0, -1.0, 1.23456)]);
}

#[test]
fn octopus_prices_are_pence_with_vat() {
    let file = r#"{"count":9,"next":"https://example.org/?page=2","previous":null,"results":[
{"value_exc_vat":20,"value_inc_vat":21,"valid_from":"2025-01-05T00:30:00Z","valid_to":"2025-01-05T01:00:00Z","payment_method":null},
{"value_exc_vat":-2,"value_inc_vat":-2.1,"valid_from":"2025-01-05T00:00:00Z","valid_to":"2025-01-05T00:30:00Z","payment_method":null}]}"#;
    let signal = read(file, &[]);
    assert_eq!(described(&signal), ["Octopus", "value_inc_vat", "p/kWh", "GBP", "UTC"]);
    assert_steps(&signal, DAY, &[(0.0, 0.5, -0.021), (0.5, 1.0, 0.21)]);
    assert_says(&signal.notes.concat(), &["one page of several"]);
    assert_steps(&read(file, &["column=exc"]), DAY, &[(0.0, 0.5, -0.02), (0.5, 1.0, 0.2)]);
    let fixed = read(file.replace("\"2025-01-05T01:00:00Z\"", "null"), &[]);
    assert!(fixed.is_open_ended() && !signal.is_open_ended());
    assert_steps(&fixed, DAY, &[(0.0, 0.5, -0.021), (0.5, 0.5 + 36_525.0 * 24.0, 0.21)]);

    let history = "2025-01-05T00:00:00Z,00:00,C,London,12.345\n2025-01-05T00:30:00Z,00:30,C,London,21\n";
    for flags in [&[][..], &["column=London"], &["column=C"]] {
        let signal = read(history, flags);
        assert_eq!(described(&signal), ["Octopus", "price, London, C", "p/kWh", "GBP", "UTC"]);
        assert_steps(&signal, DAY, &[(0.0, 0.5, 0.12345), (0.5, 1.0, 0.21)]);
    }
}

#[test]
fn caiso_has_a_row_for_each_node_and_part() {
    let times = "2025-01-05T00:00:00-00:00,2025-01-05T01:00:00-00:00";
    for column in ["VALUE", "PRC", "MW"] {
        let trimmed = read(format!("INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,{column}\n{times},50\n"), &[]);
        assert_eq!(described(&trimmed), ["CAISO", column, "USD/MWh", "USD", "UTC"]);
        assert_steps(&trimmed, DAY, &[(0.0, 1.0, 0.05)]);
    }
    let table = |node: &str, price: i32| {
        let header = "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,OPR_DT,OPR_HR,NODE_ID,NODE,MARKET_RUN_ID,LMP_TYPE,XML_DATA_ITEM,POS,MW,GROUP";
        let row =
            |part, item, price| format!("{times},2025-01-04,17,{node},{node},DAM,{part},{item},1,{price},1");
        format!("{header}\n{}\n{}", row("MCC", "LMP_CONG_PRC", -1), row("LMP", "LMP_PRC", price))
    };
    let (north, south) = (table("TH_NP15_GEN-APND", 40), table("TH_SP15_GEN-APND", 60));
    assert_steps(&read(&north, &[]), DAY, &[(0.0, 1.0, 0.04)]);
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in [("north.csv", north), ("south.csv", south)] {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    let both = archive.finish().unwrap().into_inner();
    assert_refused(&both, &[], &["TH_NP15_GEN-APND", "TH_SP15_GEN-APND"]);
    assert_refused(&both, &["column=LMP"], &["TH_NP15_GEN-APND", "--price-column"]);
    assert_steps(&read(&both, &["column=SP15"]), DAY, &[(0.0, 1.0, 0.06)]);
    assert_steps(&read(&both, &["column=MCC, SP15"]), DAY, &[(0.0, 1.0, -0.001)]);
}

#[test]
fn electricity_maps_has_two_series_under_two_spellings() {
    for (intensity, chain) in [("intensity", "Life cycle"), ("Intensity", "LCA")] {
        let name = format!("Carbon {intensity} gCO₂eq/kWh");
        let file = format!(
            "Datetime (UTC),Country,Zone id,{name} (direct),{name} ({chain}),Renewable Percentage,Data estimation method
2025-01-05 00:00:00,Utopia,UT,100,150,50,\n2025-01-05 01:00:00,Utopia,UT,110,160,50,\n"
        );
        for wish in ["column=lifecycle", "column=LCA", "column=Carbon intensity gCO2eq/kWh (Life cycle)"] {
            let signal = read(&file, &[wish]);
            assert_eq!(
                described(&signal),
                ["Electricity Maps", &format!("{name} ({chain}), UT"), "g/kWh", "g", "UTC"]
            );
            assert_steps(&signal, DAY, &[(0.0, 1.0, 150.0), (1.0, 2.0, 160.0)]);
        }
        assert_refused(&file, &[], &["2 series", "direct"]);
        assert_refused(&file, &["column=Renewable Percentage"], &["none of them"]);
    }
}

#[test]
fn uk_carbon_intensity_comes_in_four_shapes() {
    let times = r#""from":"2025-01-05T00:00Z","to":"2025-01-05T00:30Z""#;
    let national =
        format!(r#"{{"data":[{{{times},"intensity":{{"forecast":140,"actual":150,"index":"low"}}}}]}}"#);
    assert_eq!(described(&read(&national, &[])), ["UK Carbon Intensity", "actual", "g/kWh", "g", "UTC"]);
    assert_steps(&read(&national, &[]), DAY, &[(0.0, 0.5, 150.0)]);
    let to_come = national.replace("150", "null");
    assert_eq!(read(&to_come, &[]).series, "forecast");
    assert_refused(&to_come, &["column=actual"], &["no values"]);

    let mix = r#""intensity":{"forecast":0,"index":"very low"},"generationmix":[{"fuel":"wind","perc":100}]"#;
    let region = format!(r#"{{"regionid":2,"shortname":"South Scotland","data":[{{{times},{mix}}}]}}"#);
    for regional in [format!(r#"{{"data":{region}}}"#), format!(r#"{{"data":[{region}]}}"#)] {
        assert_eq!(read(&regional, &[]).series, "forecast, South Scotland");
        assert_steps(&read(&regional, &[]), DAY, &[(0.0, 0.5, 0.0)]);
    }
    let regions = format!(
        r#"[{{"shortname":"South Wales",{mix}}},{{"shortname":"Wales","intensity":{{"forecast":7}}}}]"#
    );
    let all = format!(r#"{{"data":[{{{times},"regions":{regions}}}]}}"#);
    assert_steps(&read(&all, &["column=wales"]), DAY, &[(0.0, 0.5, 7.0)]);

    let table = "Datetime (UTC),Actual Carbon Intensity (gCO2/kWh),Forecast Carbon Intensity (gCO2/kWh),Index
2025-01-05T00:00Z,150,140,low\n2025-01-05T00:30Z,,130,low\n";
    assert_steps(&read(table, &[]), DAY, &[(0.0, 0.5, 150.0)]);
    assert_steps(&read(table, &["column=forecast"]), DAY, &[(0.0, 0.5, 140.0), (0.5, 1.0, 130.0)]);
    assert_says(&read(table, &[]).notes.concat(), &["start of its half hour"]);
}

#[test]
fn watttime_states_its_unit_and_step_after_the_points() {
    let point = |minute: u32, value: u32| {
        format!(r#"{{"point_time":"2025-01-04T16:{minute:02}:00-08:00","value":{value}}}"#)
    };
    let meta = r#""meta":{"region":"NORTH","data_point_period_seconds":900,"signal_type":"co2_moer","units":"lbs_co2_per_mwh","warnings":[],"model":{"date":"2024-01-01"}}"#;
    let file = format!(r#"{{"data":[{},{}],{meta}}}"#, point(0, 1000), point(30, 0));
    let signal = read(&file, &[]);
    assert_eq!(
        described(&signal),
        ["WattTime", "value, NORTH, co2_moer", "lb/MWh", "g", "the stamps' own offsets"]
    );
    assert_steps(&signal, DAY, &[(0.0, 0.25, 453.59237), (0.5, 0.75, 0.0)]);
    assert_eq!(read(file.replace("lbs_co2_per_mwh", "$_per_mwh"), &[]).cost_unit, "USD");
    assert_refused(file.replace("lbs_co2_per_mwh", "percentile"), &[], &["\"percentile\"", "--price-unit"]);

    let forecast = |at: u32, value: u32| {
        format!(
            r#"{{"generated_at":"2025-01-05T00: {at:02}: 00+00: 00","forecast":[{},{}]}}"#,
            point(at, value),
            point(at + 15, value)
        )
    };
    let file = format!(r#"{{"data":[{},{}]}}"#, forecast(15, 2), forecast(0, 1));
    assert_refused(&file, &[], &["overlap", "--price-column latest"]);
    assert_says(&read(&file, &["column=latest"]).notes.concat(), &["lb/MWh was assumed"]);
    let latest = read(&file, &["column=latest", "unit=g/kWh"]);
    assert_steps(&latest, DAY, &[(0.0, 0.25, 1.0), (0.25, 0.5, 2.0), (0.5, 0.75, 2.0)]);
    let first = read(&file, &["column=2025-01-05T00:00:00+00:00", "unit=g/kWh"]);
    assert_steps(&first, DAY, &[(0.0, 0.25, 1.0), (0.25, 0.5, 1.0)]);
}

#[test]
fn sgip_is_in_kilograms_and_its_forecasts_are_no_series() {
    let file = "time,moer,f1,f2\n2025-01-05 00:00:00+00:00,0.25,1,1\n2025-01-05 00:15:00+00:00,0.0,1,1\n";
    assert_eq!(described(&read(file, &[])), ["SGIP", "moer", "kg/kWh", "g", "UTC"]);
    assert_steps(&read(file, &[]), DAY, &[(0.0, 5.0 / 60.0, 250.0), (0.25, 20.0 / 60.0, 0.0)]);
    assert_refused(file, &["column=f1"], &["\"moer\""]);
}

#[test]
fn deep_json_is_refused() {
    assert_refused(
        format!(r#"{}{{"intensity":1}}{}"#, "[".repeat(9999), "]".repeat(9999)),
        &[],
        &["nesting"],
    );
}
