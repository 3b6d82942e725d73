//! Shares out slots of time among jobs that may move between cores: a maximum flow.
//!
//! Each job takes the earliest time that is free. If that is too little, it looks for a chain of
//! jobs that can each make way for the one before. Where there is none, all the jobs that it
//! reached are short of time together, and no later search looks at them again.

use std::ops::Range;

/// A share of a slot, or of a job's need, that is only rounding.
const CRUMB: f64 = 1e-11;

/// The mark of what a failed search has reached. Other marks number the searches.
const SHORT: usize = usize::MAX;

/// A stretch of time in which no window opens or closes.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub(super) seconds: f64,
    pub(super) cores: usize,
}

struct Taker {
    slots: Range<usize>,
    /// Where its row of `held` starts.
    row: usize,
    mark: usize,
    /// The slot in which the latest search would have it make way, and for which job.
    makes_way: (usize, usize),
}

#[derive(Clone, Default)]
struct Stock {
    seconds: f64,
    /// Core-seconds that no job holds.
    free: f64,
    mark: usize,
    /// The jobs that hold some of it, or once did.
    holders: Vec<usize>,
}

/// Memory that serves one flow after another, and the steps that all of them may still take.
#[derive(Default)]
pub(super) struct Flow {
    takers: Vec<Taker>,
    stocks: Vec<Stock>,
    /// The seconds that each job has in each of its slots.
    held: Vec<f64>,
    reached: Vec<usize>,
    searches: usize,
    steps_left: usize,
}

impl Flow {
    pub(super) fn new(steps: usize) -> Self {
        Self { steps_left: steps, ..Self::default() }
    }

    /// For each job's slots and the seconds that it needs in them, whether it is in the set that is
    /// furthest short of time. `None` if the steps run out.
    pub(super) fn left_short(
        &mut self,
        needs: impl Iterator<Item = (Range<usize>, f64)>,
        slots: &[Slot],
    ) -> Option<Vec<bool>> {
        self.takers.clear();
        self.held.clear();
        self.stocks.resize(self.stocks.len().max(slots.len()), Stock::default());
        for (stock, slot) in self.stocks.iter_mut().zip(slots) {
            (stock.seconds, stock.free, stock.mark) = (slot.seconds, slot.seconds * slot.cores as f64, 0);
            stock.holders.clear();
        }
        for (job, (slots, need)) in needs.enumerate() {
            self.steps_left = self.steps_left.checked_sub(slots.len())?;
            self.takers.push(Taker {
                slots: slots.clone(),
                row: self.held.len(),
                mark: 0,
                makes_way: (0, 0),
            });
            self.held.resize(self.held.len() + slots.len(), 0.0);
            let mut unmet = need;
            for slot in slots {
                if unmet > 0.0 && self.is_free(slot) {
                    unmet -= self.shift(job, (slot, job), unmet);
                }
            }
            while unmet > CRUMB * need.abs() && self.takers[job].mark != SHORT {
                unmet -= self.search(job, unmet)?;
            }
        }
        Some(self.takers.iter().map(|taker| taker.mark == SHORT).collect())
    }

    fn is_free(&self, slot: usize) -> bool {
        self.stocks[slot].free > CRUMB * self.stocks[slot].seconds
    }

    fn cell(&self, job: usize, slot: usize) -> usize {
        self.takers[job].row + slot - self.takers[job].slots.start
    }

    /// The seconds of `slot` in which `job` does not run yet.
    fn room(&self, job: usize, slot: usize) -> f64 {
        self.stocks[slot].seconds - self.held[self.cell(job, slot)]
    }

    /// Looks for free time breadth first, and returns how much of the `unmet` need of `needy` it met.
    fn search(&mut self, needy: usize, unmet: f64) -> Option<f64> {
        self.searches += 1;
        let (mark, mut next) = (self.searches, 0);
        self.reached.clear();
        self.reached.push(needy);
        self.takers[needy].mark = mark;
        while let Some(&job) = self.reached.get(next) {
            next += 1;
            self.steps_left = self.steps_left.checked_sub(self.takers[job].slots.len())?;
            // Time is taken earliest first, so what is free is late.
            for slot in self.takers[job].slots.clone().rev() {
                let crumb = CRUMB * self.stocks[slot].seconds;
                if self.stocks[slot].mark >= mark || self.room(job, slot) <= crumb {
                    continue;
                }
                if self.is_free(slot) {
                    return Some(self.shift(needy, (slot, job), unmet));
                }
                self.stocks[slot].mark = mark;
                for &holder in &self.stocks[slot].holders {
                    if self.takers[holder].mark < mark && self.held[self.cell(holder, slot)] > crumb {
                        (self.takers[holder].mark, self.takers[holder].makes_way) = (mark, (slot, job));
                        self.reached.push(holder);
                    }
                }
            }
        }
        for &job in &self.reached {
            self.takers[job].mark = SHORT;
            let stocks = self.stocks[self.takers[job].slots.clone()].iter_mut();
            stocks.filter(|stock| stock.mark == mark).for_each(|stock| stock.mark = SHORT);
        }
        Some(0.0)
    }

    /// Gives a job time in a slot that is `free`, and passes as much along the chain to `needy`.
    /// Returns the seconds, which are `most` at most.
    fn shift(&mut self, needy: usize, free: (usize, usize), most: f64) -> f64 {
        let (mut slot, mut job) = free;
        let mut seconds = most.min(self.stocks[slot].free).min(self.room(job, slot));
        while job != needy {
            let (left, taker) = self.takers[job].makes_way;
            seconds = seconds.min(self.held[self.cell(job, left)]).min(self.room(taker, left));
            job = taker;
        }
        self.stocks[slot].free -= seconds;
        job = free.1;
        loop {
            let cell = self.cell(job, slot);
            if self.held[cell] == 0.0 {
                self.stocks[slot].holders.push(job);
            }
            self.held[cell] += seconds;
            if job == needy {
                return seconds;
            }
            let (left, taker) = self.takers[job].makes_way;
            let cell = self.cell(job, left);
            self.held[cell] -= seconds;
            (slot, job) = (left, taker);
        }
    }
}
