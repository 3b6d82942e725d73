//! What is planned: jobs, a machine and a goal, and how energy is counted. Nothing here solves.

mod goal;
mod jobs;
mod lane;
mod ledger;
mod piece;
mod power;
mod price;
mod problem;
mod processor;
mod sleep;
mod windows;

pub use goal::{Goal, Objective};
pub(crate) use jobs::{CHUNK, Chunks};
pub use jobs::{Jobs, MAX_JOBS};
pub(crate) use lane::{Lane, members};
pub(crate) use ledger::{Cost, Ledger};
pub use piece::{Piece, State, Stretch};
pub use power::OperatingPoint;
pub(crate) use power::{PowerModel, stalling};
pub use price::Price;
pub(crate) use problem::{Aim, Problem};
pub(crate) use processor::Machine;
pub use processor::Processor;
pub use sleep::SleepState;
pub(crate) use windows::{Limits, Windows};
