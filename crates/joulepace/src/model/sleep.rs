//! States that draw less than idling, and cost something to leave.

/// A way to spend an idle gap: for `power` × its length + `energy`, if it lasts `time` or longer.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SleepState {
    /// Watts, throughout the gap.
    pub power: f64,
    /// The joules that waking adds.
    pub energy: f64,
    /// The seconds that waking takes.
    pub time: f64,
}

impl SleepState {
    /// The shortest gap that is better spent in this state than at `idle` watts; `None` if none is.
    pub fn break_even(&self, idle: f64) -> Option<f64> {
        (self.power < idle).then(|| (self.energy / (idle - self.power)).max(self.time))
    }
}
