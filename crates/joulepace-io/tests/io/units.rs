use joulepace_io::Error;
use joulepace_io::units::{
    Electrical, duration, energy, energy_or_charge, fraction, power, power_or_current, speed, voltage,
};

type Parser = fn(&str) -> Result<f64, Error>;

#[test]
fn quantities_come_out_in_base_units() {
    let cases: [(Parser, &[(&str, f64)]); 6] = [
        (duration, &[("50ms", 0.05), ("1.1h", 3960.0), ("1.5min", 90.0), ("3d", 259_200.0), ("7 µs", 7e-6)]),
        (energy, &[("2.5Wh", 9000.0), ("1.1mWh", 3.96), ("0.3kwh", 1.08e6), ("9mJ", 0.009), ("2MJ", 2e6)]),
        (power, &[("30mW", 0.03), ("30mw", 0.03), ("2MW", 2e6), ("1e3 uW", 0.001), (" -4 ", -4.0)]),
        (
            speed,
            &[("1.8GHz", 1.8e9), ("800mhz", 8e8), ("2.4Mbit/s", 2.4e6), ("250 kbps", 2.5e5), ("2Ef", 2e18)],
        ),
        (voltage, &[("3850mV", 3.85), ("3.7", 3.7), ("5V", 5.0)]),
        (fraction, &[("5%", 0.05), ("0.05", 0.05), ("+0.7 %", 0.007)]),
    ];
    for (parse, cases) in cases {
        for (text, expected) in cases {
            assert_eq!(parse(text).unwrap(), *expected, "{text}");
        }
    }
}

#[test]
fn a_prefix_moves_the_decimal_point_exactly() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..2000 {
        let digits = format!("{}.{}", random.u32(..10_000_000), random.u32(..10_000_000));
        assert_eq!(duration(&format!("{digits}ns")).unwrap(), format!("{digits}e-9").parse::<f64>().unwrap());
    }
}

#[test]
fn a_year_has_365_and_a_quarter_days() {
    let days = ["2y", "18 months", "3weeks"].map(|text| duration(text).unwrap() / 86_400.0);
    assert_eq!(days, [730.5, 547.875, 21.0]);
}

#[test]
fn errors_name_the_value_and_the_units() {
    let cases: [(Parser, &str, &str); 7] = [
        (duration, "3fortnights", "d, wk, mo or y"),
        (duration, "1,5s", "no comma"),
        (energy, "5W", "kWh"),
        (energy, "3000mAh", "at 3.85 V it is 11.55Wh"),
        (speed, "3MB/s", "bit/s"),
        (power, "1e308kW", "too large"),
        (fraction, "five", "%"),
    ];
    for (parse, text, hint) in cases {
        let message = parse(text).unwrap_err().to_string();
        assert!(message.contains(text) && message.contains(hint), "{message}");
    }
}

#[test]
fn only_finite_numbers_pass() {
    for parse in [duration, energy, fraction, power, speed, voltage] {
        for text in ["", "NaN", "inf", "-infinity", "1e999", "1e", ".", "1.2.3", "é", "1é"] {
            assert!(parse(text).is_err(), "{text}");
        }
    }
}

#[test]
fn durations_add_up() {
    for (text, seconds) in [
        ("1h30m", 5400.0),
        ("1h30min", 5400.0),
        (" 1 d 2 hrs ", 93_600.0),
        ("0.1s200ms", 0.3),
        ("5usec", 5e-6),
    ] {
        assert_eq!(duration(text).unwrap(), seconds, "{text}");
    }
    for text in ["1h30", "30m1h", "1h1h", "1h-30m", "1h30M", "h30m"] {
        assert!(duration(text).is_err(), "{text}");
    }
}

#[test]
fn currents_and_charges_need_a_voltage() {
    let cases = [
        (power_or_current("2mA"), 0.008),
        (power_or_current("500 µA"), 0.002),
        (energy_or_charge("220mAh"), 3168.0),
        (energy_or_charge("220MAH"), 3168.0),
        (energy_or_charge("5uC"), 2e-5),
    ];
    for (quantity, expected) in cases {
        let quantity = quantity.unwrap();
        assert!(quantity.needs_voltage);
        assert_eq!(quantity.at(Some(4.0)).unwrap(), expected);
        for voltage in [None, Some(0.0), Some(-3.0), Some(f64::NAN), Some(f64::INFINITY)] {
            assert!(quantity.at(voltage).unwrap_err().to_string().contains("--voltage"));
        }
    }
    assert_eq!(power_or_current("30mW").unwrap(), Electrical::plain(0.03));
    assert_eq!(energy_or_charge("2").unwrap().at(Some(4.0)).unwrap(), 2.0);
    assert!(power_or_current("2mAh").is_err() && energy_or_charge("2mA").is_err() && power("2mA").is_err());
}
