//! The real binary, as a user runs it.

mod auditing;
mod checking;
mod clusters;
mod comparing;
mod failures;
mod files;
mod firmware;
mod fitting;
mod governing;
mod kinds;
mod manual;
mod planning;
mod prices;
mod processors;
mod stored;
mod support;
mod units;
