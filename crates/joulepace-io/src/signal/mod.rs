//! Prices and carbon intensities.
//!
//! ```text
//! table -> provider -> columns -> rows -> one series -> instants -> steps -> Signal
//!          providers   columns    cells   read          zone        timeline  steps
//! ```

mod cells;
mod choice;
mod columns;
mod options;
mod providers;
mod read;
mod steps;
mod timeline;
mod unit;
mod words;
mod zone;

pub use options::PriceOptions;
pub use read::read_price;
pub use steps::Signal;
