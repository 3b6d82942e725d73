//! Assignments made in one pass: whenever a core is free, it takes a waiting job.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::numeric::Ordered;
use crate::windows::Windows;

/// The cores, by when they are free.
struct Cores(BinaryHeap<Reverse<(Ordered, u32)>>);

impl Cores {
    fn new(count: usize, windows: Windows<'_>) -> Self {
        let free = Ordered::new(windows.release[0]);
        Self((0..count.min(windows.len()) as u32).map(|core| Reverse((free, core))).collect())
    }

    fn first_free(&self) -> f64 {
        self.0.peek().map_or(f64::INFINITY, |first| first.0.0.get())
    }

    /// Keeps the first free core busy for `seconds`, from `release` at the earliest.
    fn take(&mut self, release: f64, seconds: f64) -> u32 {
        self.0.peek_mut().map_or(0, |mut first| {
            let Reverse((free, core)) = *first;
            *first = Reverse((Ordered::new(free.get().max(release) + seconds), core));
            core
        })
    }
}

/// Jobs are taken in release order, and all run at `speed`.
pub(super) fn first_come(windows: Windows<'_>, cores: usize, speed: f64) -> Vec<u32> {
    let mut cores = Cores::new(cores, windows);
    windows
        .release
        .iter()
        .zip(windows.work)
        .map(|(&release, work)| cores.take(release, work / speed))
        .collect()
}

/// Jobs run at their own `speeds`, and the one that can wait least goes first. Under one common
/// end that is the longest, which leaves the short ones to even the cores out.
pub(super) fn most_urgent(windows: Windows<'_>, cores: usize, speeds: &[f64]) -> Vec<u32> {
    let seconds = |job: usize| windows.work[job] / speeds[job];
    let mut cores = Cores::new(cores, windows);
    let mut assignment = vec![0; windows.len()];
    let mut waiting = BinaryHeap::new();
    let (mut now, mut next) = (windows.release[0], 0);
    loop {
        now = now.max(cores.first_free());
        if waiting.is_empty() && next < windows.len() {
            now = now.max(windows.release[next]);
        }
        while next < windows.len() && windows.release[next] <= now {
            waiting.push(Reverse((Ordered::new(windows.due(next) - seconds(next)), next)));
            next += 1;
        }
        let Some(Reverse((_, job))) = waiting.pop() else { return assignment };
        assignment[job] = cores.take(now, seconds(job));
    }
}
