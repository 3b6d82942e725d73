//! Random changes to a plan's sleeps, which lead the search for an order out of a local optimum.

use std::ops::Range;

use fastrand::Rng;

use crate::model::Windows;
use crate::numeric::between;

pub(super) struct Kicks<'k> {
    pub(super) windows: Windows<'k>,
    /// Those that the jobs have in a burst.
    pub(super) speeds: &'k [f64],
    /// The horizon.
    pub(super) end: f64,
    pub(super) dice: Rng,
}

impl Kicks<'_> {
    /// `sleeps` with one or two changes. They may leave some job too little time.
    pub(super) fn disturbed(&mut self, sleeps: &[Range<f64>]) -> Vec<Range<f64>> {
        let mut sleeps = sleeps.to_vec();
        for _ in 0..self.dice.usize(1..=2) {
            let place = self.dice.usize(..sleeps.len().max(1));
            match self.dice.u32(..4) {
                0 if !sleeps.is_empty() => drop(sleeps.remove(place)),
                1 if !sleeps.is_empty() => {
                    let Range { start, end } = sleeps[place];
                    let middle = between(start, end, self.dice.f64());
                    sleeps[place] = if self.dice.bool() { start..middle } else { middle..end };
                }
                2 => sleeps = without(&sleeps, self.burst()),
                _ => self.add_sleep(&mut sleeps),
            }
        }
        sleeps
    }

    fn seconds(&self, job: usize) -> f64 {
        self.windows.work[job] / self.speeds[job]
    }

    /// A time at which a burst may well begin or end.
    fn instant(&mut self) -> f64 {
        let job = self.dice.usize(..self.windows.len());
        let (release, due, seconds) = (self.windows.release[job], self.windows.due(job), self.seconds(job));
        let within = between(release, due, self.dice.f64());
        [release, due, release + seconds, due - seconds, within][self.dice.usize(..5)]
    }

    /// About as long as some job takes.
    fn burst(&mut self) -> Range<f64> {
        let (time, job) = (self.instant(), self.dice.usize(..self.windows.len()));
        let seconds = 2.0 * self.dice.f64() * self.seconds(job);
        if self.dice.bool() { time..time + seconds } else { time - seconds..time }
    }

    /// Its neighbours make room for the work that it pushes out.
    fn add_sleep(&mut self, sleeps: &mut Vec<Range<f64>>) {
        let start = self.instant();
        let later = (0..self.windows.len()).filter(|&job| self.windows.release[job] >= start);
        let latest = later.map(|job| self.windows.due(job) - self.seconds(job)).fold(self.end, f64::min);
        let end = between(start, latest, (2.0 * self.dice.f64()).min(1.0));
        if end > start {
            let room = (end - start) * self.dice.f64() / 2.0;
            *sleeps = without(sleeps, start - room..end + room);
            sleeps.insert(sleeps.partition_point(|sleep| sleep.start < start), start..end);
        }
    }
}

fn without(sleeps: &[Range<f64>], awake: Range<f64>) -> Vec<Range<f64>> {
    let parts =
        |sleep: &Range<f64>| [sleep.start..sleep.end.min(awake.start), sleep.start.max(awake.end)..sleep.end];
    sleeps.iter().flat_map(parts).filter(|part| !part.is_empty()).collect()
}
