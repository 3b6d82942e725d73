//! What the `joulepace` command and the Python package share: typed options become a [`Study`],
//! which gives answers and reports, or a [`Failure`].
//!
//! Nothing here is a stable interface. Programs use the `joulepace` and `joulepace-io` crates.
#![doc(hidden)]
#![allow(missing_docs)]

pub mod answer;
pub mod audit;
mod failure;
pub mod fit;
mod goal;
mod hardware;
mod kinds;
mod lateness;
pub mod options;
mod periodic;
mod refusal;
pub mod report;
pub mod show;
mod study;
mod tariff;
mod wording;
mod work;

pub use failure::{Cause, Failure};
pub use hardware::{Hardware, PowerTable};
pub use kinds::read_tables;
pub use periodic::Periodic;
pub use study::Study;
pub use tariff::Tariff;
pub use wording::Wording;
pub use work::{in_input_order, read_trace};
