//! Tests of the crate through its public interface.

mod cpu;
mod kernel;
mod output;
mod signals;
mod traces;
mod units;
