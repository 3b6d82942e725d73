//! Where a plan's energy goes.

use super::Plan;
use crate::model::{Goal, Jobs, Processor, State};
use crate::numeric::Sum;
use crate::solve::pose;

/// A plan's joules by what the cores do. They sum to its energy.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Usage {
    /// While jobs run.
    pub running: f64,
    /// While awake with no job running.
    pub idle: f64,
    /// At the power of sleep states, through whole gaps.
    pub asleep: f64,
    /// What waking adds to that.
    pub waking: f64,
    /// How many sleeps there are. Each is paid for with a waking, the last too.
    pub wakings: usize,
}

impl Plan<'_> {
    /// Where the energy goes. It takes a pass over the jobs.
    pub fn usage(&self) -> Usage {
        let (states, mut wakings) = (self.processor().sleep_states(), 0);
        let [mut idle, mut asleep, mut waking] = [Sum::default(); 3];
        for stretch in self.speeds() {
            let seconds = stretch.end - stretch.start;
            match stretch.state {
                State::Running => {}
                State::Idle => idle += stretch.power * seconds,
                State::Asleep(_) => asleep += stretch.power * seconds,
                State::Waking(place) => {
                    let state = states[usize::from(place)];
                    (asleep, waking, wakings) =
                        (asleep + state.power * seconds, waking + state.energy, wakings + 1);
                }
            }
        }
        // Running can be too short for the clock to show, so its joules do not come from its instants.
        let running = self.schedule().map(|piece| piece.energy).sum::<Sum>();
        let [running, idle, asleep, waking] = [running, idle, asleep, waking].map(Sum::value);
        Usage { running, idle, asleep, waking, wakings }
    }
}

impl Goal {
    /// The seconds that energy is counted for, unless the count ends with the last job.
    #[doc(hidden)]
    pub fn counted_time(&self, jobs: &Jobs<'_>, processor: &Processor) -> Option<f64> {
        let problem = pose(jobs, &processor.machine, self).ok()?;
        Some(problem.horizon? - problem.origin)
    }
}
