//! What each provider's files hold, and what they leave unsaid.
//!
//! Columns are named by their [`key`](crate::table::key), with or without a unit or zone at its end.
//! `*` stands for any beginning or ending, and `#2` for a position. Of several names the first that the
//! table has is used.

use memchr::memmem;

use crate::TimeUnit;
use crate::table::{Row, Table};

pub(super) type Patterns = &'static [&'static str];

pub(super) struct Provider {
    pub(super) name: &'static str,
    /// The key that marks the records in its JSON.
    record_key: Option<&'static str>,
    /// Beside a start and a series, a table needs one of these columns, if any, to be this provider's.
    pub(super) marks: Patterns,
    /// For a table with no header: whether a row is one of this provider's.
    pub(super) shape: Option<fn(&Row) -> bool>,
    /// The start of each step, or both ends as `start - end`.
    pub(super) start: Patterns,
    pub(super) end: Patterns,
    pub(super) length: Patterns,
    /// The date, where the start is only a time of day.
    pub(super) day: Patterns,
    pub(super) ends: Ends,
    pub(super) time_unit: TimeUnit,
    pub(super) day_first: bool,
    /// All columns that fit one of these are series.
    pub(super) series: Patterns,
    /// The series that is used unless the user names another.
    pub(super) main: Patterns,
    pub(super) splits: &'static [Split],
    /// The column that tells when a forecast was made.
    pub(super) edition: Patterns,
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

const fn split(column: Patterns) -> Split {
    Split { column, main: &[] }
}

const BLANK: Provider = Provider {
    name: "",
    record_key: None,
    marks: &[],
    shape: None,
    start: &[],
    end: &[],
    length: &[],
    day: &[],
    ends: Ends::Exact,
    time_unit: TimeUnit::Seconds,
    day_first: false,
    series: &[],
    main: &[],
    splits: &[],
    edition: &[],
    unit: "",
    unit_varies: false,
    zone: None,
    caveat: None,
};

pub(super) const UNIT_COLUMNS: Patterns = &["unit", "units", "metaunits", "metaunit", "priceunit"];
pub(super) const CURRENCY_COLUMNS: Patterns = &["currency", "metacurrency"];
/// One of these is filled if the reply is a page of several.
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

pub(super) const PROVIDERS: [Provider; 13] = [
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
        start: &["datumvon", "anfang"],
        end: &["datumbis", "ende"],
        day: &["datum"],
        ..SMARD
    },
    Provider {
        marks: &["*originalresolutions", "*calculatedresolutions"],
        start: &["startdate", "start"],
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
        series: &["valueincvat", "valueexcvat"],
        main: &["valueincvat"],
        splits: &[split(&["paymentmethod"])],
        unit: "p/kWh",
        ..BLANK
    },
    Provider {
        name: "Octopus",
        shape: Some(|row| row.width() == 5 && row.text(1).contains(':') && row.text(2).len() == 1),
        start: &["#1"],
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
        unit: "USD/MWh",
        ..BLANK
    },
    Provider {
        name: "Electricity Maps",
        marks: &["zoneid", "*direct", "*lifecycle", "*lca"],
        start: &["datetime"],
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
        series: &["intensityactual", "intensityforecast", "actualcarbonintensity", "forecastcarbonintensity"],
        main: &["*actual*"],
        splits: &[split(&["shortname", "regionid"])],
        unit: "g/kWh",
        caveat: Some(
            "each stamp was taken as the start of its half hour, which the provider does not confirm",
        ),
        ..BLANK
    },
    Provider {
        name: "WattTime",
        record_key: Some("point_time"),
        start: &["pointtime"],
        length: &["metadatapointperiodseconds"],
        series: &["value"],
        splits: &[split(&["metaregion", "region", "ba"]), split(&["metasignaltype"])],
        edition: &["generatedat"],
        unit: "lb/MWh",
        unit_varies: true,
        ..BLANK
    },
    Provider { marks: &["f1"], ..SGIP },
    // Without its forecasts the table may as well be someone else's.
    Provider { unit_varies: true, ..SGIP },
];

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

impl Provider {
    pub(super) fn fits_rows(&self, table: &Table) -> bool {
        self.shape.is_none_or(|fits| table.header.is_none() && table.sample().any(fits))
    }
}
