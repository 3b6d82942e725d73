use joulepace_io::CpuColumn;

use super::*;

const SWEEP: &str = "model,SM clock (MHz),tokens per second,board draw (W),power\n\
                     small,900,400,120,1\nsmall,1200,520,180,1\nlarge,900,100,150,1\n";

fn read_as(content: &str, columns: &[&str], voltage: Option<f64>) -> Result<Vec<CpuTable>, String> {
    let columns = columns.iter().map(|column| column.parse().unwrap()).collect();
    read_with(content, |options| (options.columns, options.voltage) = (columns, voltage))
        .map_err(|it| it.to_string())
}

#[test]
fn named_columns_replace_the_usual_ones_and_keep_their_units() {
    for columns in [
        ["speed=tokens per second", "frequency=SM clock (MHz)", "power=board draw (W)", "table=model"],
        ["speed=#3", "Frequency = sm_clock", "power=board draw", "table=#1"],
    ] {
        let tables = read_as(SWEEP, &columns, None).unwrap();
        assert_eq!(names(&tables), ["small", "large"]);
        assert_eq!(pairs(&tables[0]), [(400.0, 120.0), (520.0, 180.0)]);
        assert_eq!((tables[0].points[1].frequency, tables[0].uses_voltage), (Some(1.2e9), false));
    }
    assert_eq!(
        pairs(&read_as("2,1\n5,3\n", &["speed=#2", "power=#1"], None).unwrap()[0]),
        [(1.0, 2.0), (3.0, 5.0)]
    );
    assert_eq!(names(&read("table,speed,power\na,1,1\nb,1,2\n")), ["a", "b"]);
}

#[test]
fn a_named_column_is_never_ignored_in_silence() {
    for (columns, phrase) in [
        (["speed=#3", "power=wall draw"], r#"--cpu-column names "wall draw""#),
        (["speed=#3", "speed=#2"], "--cpu-column speed=#3 and --cpu-column speed=#2"),
        (["power=#4", "current=#5"], "same role"),
        (["speed=#3", "power=#2"], "\"MHz\" cannot be used"),
    ] {
        let message = read_as(SWEEP, &columns, None).unwrap_err();
        assert!(message.contains(phrase), "{message}");
    }
    assert_noted(
        &read_as("cpu0/ps:500000/power:3\n", &["power=cost"], None).unwrap()[0],
        "--cpu-column has no effect",
    );
    for (text, phrase) in [("power", "ROLE=COLUMN"), ("power= ", "ROLE=COLUMN"), ("volts=v", "energy, table")]
    {
        assert!(text.parse::<CpuColumn>().unwrap_err().to_string().contains(phrase), "{text}");
    }
}

#[test]
fn currents_become_watts_at_the_voltage_and_only_then() {
    for (content, columns) in [
        ("frequency_mhz,current_ma\n0,0.5\n16,2\n", &[][..]),
        ("Current (µA),MHz\n500,0\n2000,16\n", &[]),
        ("FREQ (MHZ),IDD RUN (MA)\n0,0.5\n16,2\n", &[]),
        ("frequency,current\nMHz,mA\n0,0.5\n16,2\n", &[]),
        ("freq_mhz,current_a\n0,0.0005\n16,0.002\n", &[]),
        ("freq_mhz,power\n0,500uA\n16,8 mW\n", &[]),
        ("freq_mhz,power (mA)\n0,0.5\n16,2\n", &[]),
        ("HCLK (MHz),run (mA),power\n0,0.5,9\n16,2,9\n", &["frequency=HCLK", "current=run"]),
    ] {
        let table = &read_as(content, columns, Some(4.0)).unwrap()[0];
        assert_eq!((pairs(table), table.idle_power), (vec![(16e6, 0.008)], Some(0.002)), "{content}");
        assert!(table.uses_voltage);
        assert_noted(table, "multiplied by 4 V");
        assert!(read_as(content, columns, None).unwrap_err().contains("--voltage"), "{content}");
    }
}

#[test]
fn power_wins_over_current_and_the_option_over_a_voltage_column() {
    let table = &read("speed,current_ma,power_mw,power_a\n1,5,15,7\n")[0];
    assert_eq!((pairs(table), table.uses_voltage), (vec![(1.0, 0.015)], false));
    assert!(
        read_as("speed,current_limit_ma,idd_ma\n1,9,5\n", &[], Some(4.0))
            .unwrap_err()
            .contains("--cpu-column")
    );
    let tables = read_as("speed,voltage,current_ma\n1,1.2,5\n", &[], Some(4.0)).unwrap();
    assert_noted(&tables[0], r#"not by column 2 ("voltage")"#);
}
