//! The proof: a lower bound on energy, by duality.
//!
//! Put any price p on each job's work, and let g(p) be the most of p × speed − power that a core
//! can reach. A core that runs a job draws at least p × speed − g(p), and no job runs on two cores
//! at once. Summed over time, a schedule on m cores uses at least Σ p × work, less the integral of
//! the m highest g among the open windows. On one core, with each price the envelope's slope at that
//! job's ideal speed, the bound is the optimum.

use std::collections::{BTreeMap, VecDeque};

use crate::numeric::{Ordered, Sum};
use crate::processor::Processor;
use crate::windows::Windows;

/// A bound on the energy above idling, as a straight line in the end of time.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tangent {
    /// The bound for the windows as they are.
    pub(crate) energy: f64,
    /// How much it falls for each second that the last due time is later.
    pub(crate) saving: f64,
    /// How much it falls for each second that all due times are later, for small changes.
    pub(super) widening: f64,
}

/// The bound for `cores` cores, with prices taken from `speeds`. It holds whatever they are.
pub(crate) fn tangent(windows: Windows<'_>, speeds: &[f64], processor: &Processor, cores: usize) -> Tangent {
    let mut paid = Sum::default();
    let mut known = (f64::NAN, 0.0, 0.0);
    let gains = speeds.iter().enumerate().map(|(job, &speed)| {
        let speed = if windows.due(job).is_finite() { speed } else { 0.0 };
        if speed != known.0 {
            let price = processor.price(speed);
            known = (speed, price, processor.surplus(price) + processor.idle_power());
        }
        paid += known.1 * windows.work[job];
        // At the lowest price a core gains nothing by running, but for rounding.
        if windows.due(job).is_finite() { known.2 } else { 0.0 }
    });
    let Swept { integral, last, rises } = integrate_highest(windows, gains, cores);
    Tangent { energy: paid.since(integral), saving: last, widening: rises }
}

/// What a sum that changes in steps comes to.
pub(super) struct Swept {
    pub(super) integral: Sum,
    /// The sum just before the last due time.
    last: f64,
    /// All its steps up, and so also all its steps down.
    rises: f64,
}

/// Follows the sum of the `count` highest `values` among the open windows over time. Values are at
/// least 0, and are 0 for jobs that are never due.
pub(super) fn integrate_highest(
    windows: Windows<'_>,
    values: impl Iterator<Item = f64>,
    count: usize,
) -> Swept {
    let spans = spans(windows, values, count);
    let mut ends: Vec<(f64, f64)> = spans.iter().map(|span| (span.end, span.value)).collect();
    ends.sort_by(|a, b| a.0.total_cmp(&b.0));
    let last_due = windows.last_due();
    let mut highest = Highest { room: count, ..Highest::default() };
    let (mut integral, mut rises, mut now) = (Sum::default(), 0.0, windows.release[0]);
    let mut starts = spans.iter().peekable();
    for (end, value) in ends {
        while let Some(span) = starts.next_if(|span| span.start <= end) {
            let before = highest.sum.value();
            integral += before * (span.start - now);
            now = span.start;
            highest.insert(span.value);
            rises += highest.sum.value() - before;
        }
        integral += highest.sum.value() * (end - now);
        now = end;
        if end == last_due {
            break;
        }
        highest.remove(value);
    }
    Swept { integral, last: highest.sum.value(), rises }
}

struct Span {
    start: f64,
    end: f64,
    value: f64,
}

/// The windows that have a value, by rising start. In a run of one value and rising due times, a
/// window that overlaps the one `count` before it is joined to that: `count` others are open there.
fn spans(windows: Windows<'_>, values: impl Iterator<Item = f64>, count: usize) -> Vec<Span> {
    let mut spans: Vec<Span> = Vec::new();
    let mut run: VecDeque<usize> = VecDeque::new();
    for (job, value) in values.enumerate().filter(|(_, value)| *value != 0.0) {
        let (start, end) = (windows.release[job], windows.due(job));
        if run.back().is_some_and(|&last| spans[last].value != value || spans[last].end > end) {
            run.clear();
        }
        let earlier = if run.len() == count { run.pop_front() } else { None };
        match earlier.filter(|&earlier| spans[earlier].end >= start) {
            Some(earlier) => {
                spans[earlier].end = end;
                run.push_back(earlier);
            }
            None => {
                run.push_back(spans.len());
                spans.push(Span { start, end, value });
            }
        }
    }
    spans
}

/// The sum of the few highest in a changing bag of values.
#[derive(Default)]
struct Highest {
    chosen: Bag,
    others: Bag,
    /// How many more may be chosen.
    room: usize,
    sum: Sum,
}

impl Highest {
    fn insert(&mut self, value: f64) {
        if self.room == 0 {
            let Some(lowest) = self.chosen.lowest().filter(|&lowest| lowest < value) else {
                return self.others.insert(value);
            };
            self.give_up(lowest);
            self.others.insert(lowest);
        }
        self.choose(value);
    }

    fn remove(&mut self, value: f64) {
        if self.others.remove(value) {
            return;
        }
        self.give_up(value);
        if let Some(next) = self.others.highest() {
            self.others.remove(next);
            self.choose(next);
        }
    }

    fn choose(&mut self, value: f64) {
        self.chosen.insert(value);
        self.room -= 1;
        self.sum += value;
    }

    fn give_up(&mut self, value: f64) {
        self.chosen.remove(value);
        self.room += 1;
        self.sum = if self.chosen.0.is_empty() { Sum::default() } else { self.sum + -value };
    }
}

#[derive(Default)]
struct Bag(BTreeMap<Ordered, u32>);

impl Bag {
    fn insert(&mut self, value: f64) {
        *self.0.entry(Ordered::new(value)).or_default() += 1;
    }

    /// Whether `value` was there to take out.
    fn remove(&mut self, value: f64) -> bool {
        let key = Ordered::new(value);
        let Some(copies) = self.0.get_mut(&key) else { return false };
        *copies -= 1;
        if *copies == 0 {
            self.0.remove(&key);
        }
        true
    }

    fn lowest(&self) -> Option<f64> {
        self.0.keys().next().map(|key| key.get())
    }

    fn highest(&self) -> Option<f64> {
        self.0.keys().next_back().map(|key| key.get())
    }
}
