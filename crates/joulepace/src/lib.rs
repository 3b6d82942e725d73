//! An exact planner for trading energy against time.
//!
//! Work done slowly costs less energy. From [`Jobs`], a [`Processor`] and a [`Goal`], [`plan()`]
//! computes the optimal speed for every moment. [`curve()`] gives the whole trade-off, [`check()`]
//! replays any schedule and proves how far it is from the best, and [`compare()`] sets the optimum
//! beside simpler policies.
//!
//! ```
//! use joulepace::{Goal, Jobs, Processor, check, plan};
//!
//! // Released at 0, 5 and 6 s, with 5, 2 and 1 units of work, on power = speed³.
//! let jobs = Jobs::new([0.0, 5.0, 6.0], [5.0, 2.0, 1.0])?;
//! let (processor, goal) = (Processor::default(), Goal::new().budget(17.0));
//!
//! let plan = plan(&jobs, &processor, &goal)?;
//! assert_eq!(plan.makespan(), 6.5);
//! let schedule: Vec<_> = plan.schedule().collect();
//! assert_eq!(schedule.iter().map(|piece| piece.speed).collect::<Vec<_>>(), [1.0, 2.0, 2.0]);
//!
//! let verdict = check(&jobs, &processor, &goal, &schedule)?;
//! assert!(verdict.is_valid());
//! assert_eq!(verdict.energy_bound, Some(17.0));
//! # Ok::<(), joulepace::Error>(())
//! ```
//!
//! # The model
//!
//! Each job brings some work at its release, and may carry a deadline. It can be preempted, but not
//! moved to another core. A change of speed takes no time and no energy. The count of energy starts
//! at the first release, ends at the last completion, and includes idling. Times are in seconds,
//! energy in joules and power in watts; work is speed times seconds.
//!
//! For real machines there are [sleep states](Processor::with_sleep), [stalls](Jobs::with_stall),
//! [a table for each kind of job](Processor::tables) that [`fit()`] can predict, a [`Price`] over time,
//! and periodic [`Tasks`].
//!
//! This crate does no I/O. `joulepace-io` reads traces and power tables.

// Each module imports only from those in the paragraphs above it.
#[doc(hidden)]
pub mod message;
#[doc(hidden)]
pub mod threads;

mod numeric;

mod error;

mod model;

mod fit;
mod replay;
mod shape;

mod solve;

mod check;
mod plan;

mod compare;
mod curve;

mod periodic;

pub use check::{check, check_within};
pub use compare::{Comparison, Governor, LeftOut, Outcome, Policy, Setting, compare};
#[doc(hidden)]
pub use compare::{RecordedCluster, Thread};
pub use curve::{Curve, CurvePoint, MAX_POINTS, curve};
pub use error::{Error, NoPlan, Overload, Result};
pub use fit::{FittedPoint, FittedTable, Measurement, fit};
pub use model::{
    Goal, Jobs, MAX_JOBS, Objective, OperatingPoint, Piece, Price, Processor, SleepState, State, Stretch,
};
pub use periodic::{Tasks, Unrolled};
pub use plan::{Block, Plan, Usage, plan};
pub use replay::{Verdict, Violation, ViolationKind};
pub use threads::with_threads;
