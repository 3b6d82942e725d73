//! Power tables from a few measured runs.
