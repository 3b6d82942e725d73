//! Which job runs on which core, where that is neither given nor settled by a theorem.
//!
//! The problem is NP-hard: [`search`] looks for a good assignment, [`bound`] proves how good it is,
//! [`narrow`] works on a wide gap between them, and [`exact`] settles small cases.

mod assigner;
mod bound;
mod exact;
mod exchange;
mod flow;
mod migratory;
mod narrow;
mod pool;
mod refusal;
mod relaxed;
mod score;
mod search;
mod slabs;
mod subsets;

pub(crate) use assigner::{Assigner, Candidate};
pub(crate) use refusal::AMPLE;
