//! What a user can say about a price file.

use crate::Dialect;

/// Settles what a price file leaves open. The default suits a file with one series.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PriceOptions {
    /// The series or bidding zone, where the file holds several: `SE3`, `actual`, or `NP15,MCC`.
    pub column: Option<String>,
    /// The time zone of stamps that have none: `Europe/Berlin`, `UTC` or `+01:00`.
    pub zone: Option<String>,
    /// The unit, where the file does not state it: `EUR/MWh`, `p/kWh` or `g/kWh`.
    pub unit: Option<String>,
    /// How to read ambiguous numbers, dates and text.
    pub dialect: Dialect,
}
