//! An exact planner for trading energy against time.
#![allow(dead_code, unused_imports)]

mod error;
mod goal;
mod jobs;
mod numeric;
mod processor;
mod schedule;
mod threads;
mod windows;

pub use error::{Error, NoPlan, Overload, Result};
pub use goal::{Goal, Objective};
pub use jobs::{Jobs, MAX_JOBS};
pub use processor::{OperatingPoint, Processor};
pub use schedule::{Piece, Stretch};
