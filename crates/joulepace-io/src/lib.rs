//! Readers and writers for traces, power tables and schedules.
