//! Prices and carbon intensities.
//!
//! `providers` describes each layout, and `columns` finds the one that a table has. `cells` reads the
//! rows, `selection` keeps one series, `timeline` puts it in order of time, and `steps` lays it on a
//! trace's clock. `read` runs them in that order.

mod areas;
mod arrays;
mod cells;
mod columns;
mod options;
mod providers;
mod read;
mod selection;
mod steps;
mod timeline;
mod unit;
mod wish;
mod words;
mod zone;

pub use options::PriceOptions;
pub use read::read_price;
pub use steps::Signal;
