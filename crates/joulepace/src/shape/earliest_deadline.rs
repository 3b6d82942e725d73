//! Earliest deadline first, with each job at its own speed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::sequence::{Sequence, Slice};
use crate::model::Windows;
use crate::numeric::{Ordered, Sum, tick};
use crate::threads;

/// A deadline and then a job, as one number. Ties go to the earlier release, so they preempt nothing.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Precedence(i128);

impl Precedence {
    #[inline]
    fn new(due: f64, job: usize) -> Self {
        Self(i128::from(Ordered::new(due).rank()) << 64 | job as i128)
    }

    #[inline]
    fn job(self) -> usize {
        self.0 as u32 as usize
    }
}

/// The jobs that wait. One that is preempted comes before all of them, and so does the one that
/// preempts it, so many need no heap.
#[derive(Default)]
struct Waitlist {
    /// The first turn is last. Each has the seconds that its job has run.
    stack: Vec<(Precedence, Sum)>,
    /// Jobs that have not begun.
    heap: BinaryHeap<Reverse<Precedence>>,
}

impl Waitlist {
    #[inline]
    fn is_empty(&self) -> bool {
        self.stack.is_empty() && self.heap.is_empty()
    }

    #[inline(always)]
    fn push(&mut self, turn: Precedence) {
        match self.stack.last() {
            Some(&(top, _)) if top < turn => self.heap.push(Reverse(turn)),
            _ => self.stack.push((turn, Sum::default())),
        }
    }

    #[inline(always)]
    fn pop(&mut self) -> Option<(Precedence, Sum)> {
        let is_first = |(top, _): &mut (Precedence, Sum)| self.heap.peek().is_none_or(|other| *top < other.0);
        self.stack.pop_if(is_first).or_else(|| Some((self.heap.pop()?.0, Sum::default())))
    }
}

/// Runs every job to its end, late or not, and never idles while one waits.
///
/// A job that would end within rounding of a release ends first, and a job released within rounding
/// of now starts now. That avoids slivers, and since the clock is moved only where a part starts, the
/// small differences do not add up. Such an end is written as the release, or the job released would lose
/// that time, and it may be very short.
pub(crate) fn earliest_deadline_first(windows: Windows<'_>, speed: impl Fn(usize) -> f64 + Sync) -> Sequence {
    let parts = threads::map(windows.len(), apart(windows, &speed), |jobs| run(windows, jobs, &speed));
    Sequence::joined(parts, windows.release[0])
}

/// Cuts the jobs into parts, at releases where all earlier work is done in whatever order it runs.
fn apart(windows: Windows<'_>, speed: impl Fn(usize) -> f64) -> Vec<Range<usize>> {
    let (origin, count) = (windows.release[0], windows.len());
    let (mut parts, mut first, mut job, mut now) = (Vec::new(), 0, 0, Sum::from(origin));
    for even in threads::parts(0..count).skip(1) {
        while job < even.end {
            let release = windows.release[job];
            if job >= even.start && now.since(release) <= tick(origin, release) / 2.0 {
                parts.push(std::mem::replace(&mut first, job)..job);
                break;
            }
            (now, job) = (now.at_least(release) + windows.work[job] / speed(job), job + 1);
        }
    }
    parts.push(first..count);
    parts
}

fn run(windows: Windows<'_>, jobs: Range<usize>, speed: impl Fn(usize) -> f64) -> Sequence {
    let (origin, releases) = (windows.release[0], &windows.release[..jobs.end]);
    let waiting = |job: usize| Precedence::new(windows.due(job), job);
    let mut sequence = Sequence::for_jobs(jobs.len());
    let mut queue = Waitlist::default();
    let (mut now, mut start, mut next) = (Sum::from(releases[jobs.start]), releases[jobs.start], jobs.start);
    while next < releases.len() || !queue.is_empty() {
        if queue.is_empty() && -now.since(windows.release[next]) > tick(origin, now.value()) {
            (now, start) = (windows.release[next].into(), windows.release[next]);
        }
        while next < releases.len() && -now.since(releases[next]) <= tick(origin, now.value()) {
            queue.push(waiting(next));
            next += 1;
        }
        let Some((turn, seconds_run)) = queue.pop() else { break };
        let job = turn.job();
        let speed = speed(job);
        let seconds_left = -seconds_run.since(windows.work[job] / speed);
        let mut until = now + seconds_left;
        let mut is_preempted = false;
        while let Some(&release) = releases.get(next)
            && until.since(release) > tick(origin, release)
        {
            if waiting(next) < turn {
                (until, is_preempted) = (release.into(), true);
                break;
            }
            queue.push(waiting(next));
            next += 1;
        }
        let end =
            windows.release.get(next).map_or(until.value(), |&release| until.value().min(release)).max(start);
        let work = if is_preempted {
            queue.stack.push((turn, seconds_run + until.since(now)));
            until.since(now) * speed
        } else if seconds_run.value() == 0.0 {
            windows.work[job]
        } else {
            seconds_left * speed
        };
        sequence.push(Slice { job: job as u32, work, completes_job: !is_preempted }, start, end, speed);
        (now, start) = (until, end);
    }
    sequence
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Jobs, Limits};
    use crate::shape::nested;

    #[test]
    fn parts_run_as_the_whole_does() {
        for seed in 0..20 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let release: Vec<f64> = (0..600).map(|job| f64::from(job / 2)).collect();
            let work: Vec<f64> = release.iter().map(|_| 0.1 + rng.f64()).collect();
            let due: Vec<f64> = release.iter().map(|release| release + 0.5 + 6.0 * rng.f64()).collect();
            let jobs = Jobs::new(release, work).unwrap().with_deadline(due).unwrap();
            let windows = Windows::new(&jobs, Limits::NONE);
            let speeds = nested::speeds(windows);
            let speed = |job: usize| speeds[job];
            assert!(apart(windows, speed).len() > 2, "seed {seed}");
            let [parts, whole] = [earliest_deadline_first(windows, speed), run(windows, 0..600, speed)]
                .map(|sequence| sequence.lineup(windows).ends().collect::<Vec<_>>());
            assert_eq!(parts.len(), whole.len(), "seed {seed}");
            for (part, whole) in parts.into_iter().zip(whole) {
                assert!(part.0 == whole.0 && (part.1 - whole.1).abs() < 1e-11, "seed {seed}");
            }
        }
    }
}
