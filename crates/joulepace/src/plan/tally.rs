//! The one pass over a plan's schedule, for its latencies and switches.

use super::Plan;
use crate::numeric::{Sum, later, same_speed};
use crate::threads::{self, WORTH_A_THREAD};

/// Latencies are added up this many at a time: in loops that work on vectors, and on another thread.
const BATCH: usize = WORTH_A_THREAD / 4;

#[derive(Clone, Copy)]
pub(super) struct Tally {
    pub(super) max_latency: f64,
    pub(super) total_latency: Sum,
    pub(super) switches: usize,
}

impl Tally {
    /// Gives `visit` all latencies too, some at a time.
    pub(super) fn of(plan: &Plan<'_>, mut visit: impl FnMut(&[f64]) + Send) -> Self {
        let mut lanes = plan.solution.pieces(&plan.problem);
        // Taken first, since working out the order of the jobs can use all threads.
        let (mut current, mut last_speed, mut switches) = (lanes.next(), None, 0);
        let fill = |batch: &mut Vec<f64>| {
            while let Some((lane, pieces)) = &mut current
                && batch.len() < BATCH
            {
                let speed = pieces.add_latencies(lane, batch);
                match (std::mem::replace(&mut last_speed, speed), speed) {
                    (_, None) => current = lanes.next(),
                    (Some(last), Some(speed)) if last != speed => {
                        switches += usize::from(!same_speed(last, speed))
                    }
                    _ => {}
                }
            }
            current.is_some()
        };
        let (mut max_latency, mut total_latency) = (0.0, Sum::default());
        threads::relay(plan.jobs.len(), fill, |batch| {
            (max_latency, total_latency) =
                (later(highest(batch), max_latency), total_latency + Sum::of(batch));
            visit(batch);
        });
        Self { max_latency, total_latency, switches }
    }
}

/// The highest of `values`, or 0.
fn highest(values: &[f64]) -> f64 {
    let (rows, rest) = values.as_chunks::<8>();
    let lanes =
        rows.iter().fold([0.0; 8], |most, row| std::array::from_fn(|lane| later(row[lane], most[lane])));
    lanes.iter().chain(rest).fold(0.0, |most, &value| later(value, most))
}
