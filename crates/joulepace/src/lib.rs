//! An exact planner for trading energy against time.
