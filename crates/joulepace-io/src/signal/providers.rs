//! What each provider's files hold, and what they leave unsaid.
//!
//! Columns are named by their [`key`](crate::table::key), with or without a unit or zone at its end.
//! `*` stands for any beginning or ending, and `#2` for a position. Of several names the first that the
//! table has is used.

use memchr::memmem;

use super::areas::area_codes;
use crate::TimeUnit;
use crate::table::{Row, Table};

pub(super) type Patterns = &'static [&'static str];

pub(super) struct Provider {
    pub(super) name: &'static str,
    /// The key that marks the records in its JSON.
    record_key: Option<&'static str>,
    /// Beside a start and a series, a table needs one of these columns, if any, to be this provider's.
    pub(super) marks: Patterns,
    /// What else a table needs to be this provider's.
    pub(super) shape: fn(&Table) -> bool,
    /// The start of each step, or both ends as `start - end`.
    pub(super) start: Patterns,
    pub(super) end: Patterns,
    pub(super) length: Patterns,
    /// The date, where the start is only a time of day.
    pub(super) day: Patterns,
    pub(super) ends: Ends,
    pub(super) spacing: Spacing,
    pub(super) time_unit: TimeUnit,
    pub(super) day_first: bool,
    /// All columns that fit one of these are series.
    pub(super) series: Patterns,
    /// The series that is used unless the user names another.
    pub(super) main: Patterns,
    pub(super) splits: &'static [Split],
    /// The column that tells when a forecast was made.
    pub(super) edition: Patterns,
    /// The column that tells what the values are, where the layout also serves for other things.
    pub(super) subject: Patterns,
    /// The beginnings of the subjects that are in `unit`.
    pub(super) known_subjects: Patterns,
    /// Fills in what the file does not say of the unit.
    pub(super) unit: &'static str,
    /// Files usually state the unit, and it varies, so falling back on `unit` gets a note.
    pub(super) unit_varies: bool,
    /// The time zone, where neither stamps nor header have one.
    pub(super) zone: Option<&'static str>,
    pub(super) caveat: Option<&'static str>,
}

/// A column whose cells tell the rows of several series apart.
pub(super) struct Split {
    pub(super) column: Patterns,
    /// The endings of the labels that are used unless the user names another.
    pub(super) main: Patterns,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ends {
    Exact,
    /// An empty end means "until further notice".
    MayBeOpen,
    /// They are wrong near clock changes, where the starts decide.
    Unreliable,
}

/// How long a step is whose row has only one stamp.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Spacing {
    /// The usual distance between stamps, which may change.
    Varying,
    /// The least distance between stamps.
    Steady,
    Minutes(u8),
}

const fn split(column: Patterns) -> Split {
    Split { column, main: &[] }
}

const BLANK: Provider = Provider {
    name: "",
    record_key: None,
    marks: &[],
    shape: |_| true,
    start: &[],
    end: &[],
    length: &[],
    day: &[],
    ends: Ends::Exact,
    spacing: Spacing::Varying,
    time_unit: TimeUnit::Seconds,
    day_first: false,
    series: &[],
    main: &[],
    splits: &[],
    edition: &[],
    subject: &[],
    known_subjects: &[],
    unit: "",
    unit_varies: false,
    zone: None,
    caveat: None,
};

pub(super) const UNIT_COLUMNS: Patterns = &["unit", "units", "metaunits", "metaunit", "priceunit"];
pub(super) const CURRENCY_COLUMNS: Patterns = &["currency", "metacurrency"];
/// One of these is filled in every row if the reply is a page of several.
pub(super) const PAGE_COLUMNS: Patterns = &["next", "previous"];

/// Any other table. Each column of numbers is a series.
#[rustfmt::skip]
pub(super) const PLAIN: Provider = Provider {
    name: "plain table",
    start: &[
        "start", "starttime", "startdate", "begin", "from", "validfrom", "startsat", "*start", "*starttime", "von",
        "time", "datetime", "timestamp", "date", "t", "hour", "start*", "*time", "time*", "date*",
    ],
    end: &[
        "end", "endtime", "enddate", "stop", "finish", "to", "until", "till", "bis", "ende", "validto", "endsat",
        "intervalend", "periodend", "deliveryend", "timeend", "*endtime", "enddatetime", "endtimestamp",
    ],
    length: &["duration", "length"],
    day: &["date", "day"],
    main: &[
        "price", "cost", "value", "rate", "tariff", "lmp", "carbon", "intensity", "moer",
        "*price*", "*preis*", "*carbon*", "*intensity*", "*co2*",
    ],
    splits: &[split(&["zone", "biddingzone", "area", "pricearea", "region", "node", "location"]), split(&["series"])],
    ..BLANK
};

pub(super) const PROVIDERS: [Provider; 14] = [
    Provider {
        name: "Nord Pool",
        record_key: Some("entryPerArea"),
        start: &["deliverystart"],
        end: &["deliveryend"],
        series: &["entryperarea*"],
        unit: "/MWh",
        ..BLANK
    },
    Provider {
        name: "aWATTar",
        record_key: Some("marketprice"),
        start: &["starttimestamp"],
        end: &["endtimestamp"],
        time_unit: TimeUnit::Milliseconds,
        series: &["marketprice"],
        unit: "EUR/MWh",
        unit_varies: true,
        ..BLANK
    },
    Provider {
        name: "ENTSO-E",
        start: &["mtu"],
        day_first: true,
        series: &["dayaheadprice*"],
        splits: &[
            split(&["area", "bzn*"]),
            Split { column: &["sequence"], main: &["Sequence 1", "Without Sequence"] },
        ],
        unit: "/MWh",
        ..BLANK
    },
    Provider {
        name: "SMARD",
        start: &["datumvon", "anfang", "uhrzeit"],
        end: &["datumbis", "ende"],
        day: &["datum"],
        ..SMARD
    },
    Provider {
        shape: is_english_smard,
        start: &["startdate", "start", "timeofday"],
        end: &["enddate", "end"],
        day: &["date"],
        ..SMARD
    },
    Provider {
        name: "Octopus",
        record_key: Some("value_inc_vat"),
        start: &["validfrom"],
        end: &["validto"],
        ends: Ends::MayBeOpen,
        spacing: Spacing::Minutes(30),
        series: &["valueincvat", "valueexcvat"],
        main: &["valueincvat"],
        splits: &[split(&["paymentmethod"])],
        unit: "p/kWh",
        ..BLANK
    },
    Provider {
        name: "Octopus",
        shape: is_octopus_history,
        start: &["#1"],
        spacing: Spacing::Minutes(30),
        series: &["#5"],
        splits: &[split(&["#4"]), split(&["#3"])],
        unit: "p/kWh",
        ..BLANK
    },
    Provider {
        name: "CAISO",
        start: &["intervalstarttimegmt"],
        end: &["intervalendtimegmt"],
        series: &["value", "prc", "mw"],
        splits: &[
            split(&["node", "nodeid"]),
            split(&["marketrunid"]),
            Split { column: &["lmptype", "xmldataitem"], main: &["LMP", "LMP_PRC"] },
        ],
        subject: &["xmldataitem", "dataitem"],
        known_subjects: &["lmp"],
        unit: "USD/MWh",
        ..BLANK
    },
    Provider {
        name: "Electricity Maps",
        marks: &["zoneid", "*direct", "*lifecycle", "*lca"],
        start: &["datetime"],
        spacing: Spacing::Steady,
        series: &["carbonintensity*"],
        splits: &[split(&["zoneid"])],
        unit: "g/kWh",
        ..BLANK
    },
    Provider {
        name: "UK Carbon Intensity",
        record_key: Some("intensity"),
        start: &["from", "datetime"],
        end: &["to"],
        spacing: Spacing::Minutes(30),
        series: &["intensityactual", "intensityforecast", "actualcarbonintensity", "forecastcarbonintensity"],
        main: &["*actual*"],
        splits: &[split(&["shortname", "regionid"])],
        unit: "g/kWh",
        caveat: Some(
            "each stamp was taken as the start of its half hour, which the provider does not confirm",
        ),
        ..BLANK
    },
    WATTTIME,
    Provider {
        marks: &["moerversion"],
        start: &["timestamp", "pointtime"],
        length: &["frequency"],
        series: &["moer"],
        ..WATTTIME
    },
    Provider { marks: &["f1"], spacing: Spacing::Minutes(5), ..SGIP },
    // Without its forecasts the table may as well be someone else's.
    Provider { unit_varies: true, ..SGIP },
];

const WATTTIME: Provider = Provider {
    name: "WattTime",
    record_key: Some("point_time"),
    start: &["pointtime"],
    length: &["metadatapointperiodseconds"],
    spacing: Spacing::Steady,
    series: &["value"],
    splits: &[split(&["metaregion", "region", "ba"]), split(&["metasignaltype", "signaltype"])],
    edition: &["generatedat"],
    subject: &["metasignaltype", "signaltype"],
    known_subjects: &["co2"],
    unit: "lb/MWh",
    unit_varies: true,
    ..BLANK
};

const SGIP: Provider =
    Provider { name: "SGIP", start: &["time"], series: &["moer"], unit: "kg/kWh", ..BLANK };

const SMARD: Provider = Provider {
    name: "SMARD",
    ends: Ends::Unreliable,
    series: &["*€*"],
    unit: "EUR/MWh",
    zone: Some("Europe/Berlin"),
    ..BLANK
};

/// The key of the records in JSON that starts with `text`. Plain JSON is flattened only to reach its unit.
pub(super) fn record_key(text: &[u8]) -> Option<&'static str> {
    let has = |key: &&str| memmem::find(text, format!("\"{key}\"").as_bytes()).is_some();
    let has_unit = UNIT_COLUMNS.iter().chain(CURRENCY_COLUMNS).any(has);
    let plain = ["price", "value"].into_iter().filter(|_| has_unit);
    PROVIDERS.iter().filter_map(|provider| provider.record_key).chain(plain).find(has)
}

fn is_octopus_history(table: &Table) -> bool {
    let fits = |row: &Row| row.width() == 5 && row.text(1).contains(':') && row.text(2).len() == 1;
    table.header.is_none() && table.sample().any(fits)
}

/// Its columns of times have names that anyone might use, so those of the prices must tell.
fn is_english_smard(table: &Table) -> bool {
    let keys = || table.columns.iter().map(|column| column.key());
    let mut priced = table.columns.iter().filter_map(|column| column.name.strip_suffix("[€/MWh]"));
    keys().any(|key| key.ends_with("originalresolutions") || key.ends_with("calculatedresolutions"))
        || keys().any(|key| key == "date" || key == "startdate")
            && priced.any(|name| area_codes(name).is_some() || name.contains("DE/"))
}
