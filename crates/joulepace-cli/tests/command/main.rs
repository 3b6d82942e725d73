//! The real binary, as a user runs it.

mod auditing;
mod checking;
mod clusters;
mod comparing;
mod failures;
mod files;
mod fitting;
mod governing;
mod manual;
mod planning;
mod processors;
mod stored;
mod support;
mod units;
