//! The ideal speed over time for given windows, and who runs when at that speed.
//!
//! Which speeds are cheapest does not depend on the power function, as long as that is convex. So
//! these solvers do only geometry, and know no watts.

mod block;
mod earliest_deadline;
mod funnel;
mod hull;
mod market;
mod marks;
mod nested;
mod one_by_one;
mod profile;
mod sequence;
mod sieve;
mod sight;
mod split;
mod taut;
#[cfg(test)]
mod tests;
mod workbench;

pub(crate) use block::RawBlock;
pub(crate) use earliest_deadline::earliest_deadline_first;
pub(crate) use hull::Hull;
pub(crate) use market::{Claim, Market, stack_seconds};
pub(crate) use profile::Profile;
pub(crate) use sequence::{Lineup, Order, Sequence, Slice};
pub(crate) use split::Splitter;
pub(crate) use taut::Blocks;
