//! A signal from arrays in memory, such as those of a pandas series.

use super::options::PriceOptions;
use super::providers::{Ends, Spacing};
use super::steps::{Signal, nanos_of};
use super::timeline::{Basis, Ending, Moment, PriceRow, Stamping};
use super::unit::PriceUnit;
use super::zone::Zone;
use crate::error::{Message, message, option};
use crate::value::Exact;
use crate::{Error, limits};

impl Signal {
    /// A signal from arrays, where NaN is a missing value and `name` may hold the unit.
    ///
    /// Times are Unix nanoseconds if `is_dated` (a double holds whole seconds of them exactly), and
    /// otherwise seconds on the trace's clock. With `options.zone`, dates are that zone's local times.
    /// Without it they count as UTC, as the dates of a trace with no zone do.
    ///
    /// # Errors
    ///
    /// The arrays differ in length, or have a fault that a file would be refused for.
    #[doc(hidden)]
    pub fn from_steps(
        starts: &[f64],
        ends: Option<&[f64]>,
        values: &[f64],
        is_dated: bool,
        name: &str,
        options: &PriceOptions,
    ) -> Result<Self, Error> {
        let (place, name) = ("the price series", if name.is_empty() { "price" } else { name });
        let error = |message: Message| Error::new(message).in_file(place);
        if values.len() != starts.len() || ends.is_some_and(|ends| ends.len() != starts.len()) {
            return Err(error(message!("its times and values differ in number; give a time for each value")));
        } else if values.len() > limits::PRICE_ROWS {
            return Err(error(
                format!("it is longer than the limit of {}; pass a part", limits::PRICE_ROWS).into(),
            ));
        } else if options.column.is_some() {
            return Err(error(message!("it is one series already; leave out ", option("price_column"))));
        }
        let zone = options.zone.as_deref().map(Zone::given).transpose().map_err(Error::new)?;
        let unit = PriceUnit::settle(PriceUnit::in_name(name), options.unit.as_deref()).map_err(error)?;
        unit.check_for(name).map_err(error)?;
        let moment = |time: f64| match is_dated {
            true if time.abs() < 9e18 => Some(Moment {
                nanos: time as i128,
                basis: if zone.is_some() { Basis::Local } else { Basis::Zoned(0) },
            }),
            true => None,
            false => Some(Moment { nanos: nanos_of(&Exact::from_f64(time)?)?, basis: Basis::Number }),
        };
        let row = |at: usize| {
            let end = ends.map_or(Some(Ending::Unstated), |ends| moment(ends[at]).map(Ending::At))?;
            let value = Some(unit.per_kwh(values[at])).filter(|value| !value.is_nan());
            let row = PriceRow { start: moment(starts[at])?, end, value, line: at as u64, group: 0 };
            (!value.is_some_and(f64::is_infinite)).then_some(row)
        };
        let unsound = |at: usize| {
            error(message!("a time is missing, or a time or value is out of range; correct it"))
                .at("position", at as u64)
        };
        let rows =
            (0..starts.len()).map(|at| row(at).ok_or_else(|| unsound(at))).collect::<Result<_, _>>()?;
        let mut notes =
            Vec::from_iter(unit.doubt(name, values.iter().fold(0.0, |most, value| value.max(most))));
        if zone.is_some() && !is_dated {
            notes.push(message!(option("price_zone"), " has no effect on {place}, whose times are numbers"));
        }
        let states_zone = zone.is_some();
        let stamping = Stamping {
            name: place,
            noun: "position",
            zone,
            ends: Ends::Exact,
            spacing: Spacing::Varying,
            overlap_remedy: None,
        };
        let mut signal = Self::new(rows, &stamping, ["series", name], &unit, notes)?;
        signal.states_zone = states_zone;
        Ok(signal)
    }
}
