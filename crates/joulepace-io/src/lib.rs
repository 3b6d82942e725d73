//! Readers and writers for traces, power tables and schedules.

mod clock;
mod dialect;
mod error;
mod ids;
mod input;
mod limits;
mod table;
mod value;

pub use clock::Clock;
pub use dialect::{DateOrder, DecimalMark, Dialect, Format};
pub use error::Error;
pub use ids::Ids;
pub use value::TimeUnit;
