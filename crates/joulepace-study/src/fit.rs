//! Power tables from measured runs.
