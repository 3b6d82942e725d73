//! Periodic tasks.
