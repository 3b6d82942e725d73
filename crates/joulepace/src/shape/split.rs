//! Shares slots of time among jobs at the least cost that their windows allow (Li, Yao and Yuan).
//!
//! The higher a *level* is, the more room each slot offers and the less each job needs, and the aim is the
//! lowest levels at which every job fits. A group of overlapping windows is served, earliest deadline first,
//! at the one level that would just hold it. A job that does not fit ends a run of full slots, and that run's
//! level is higher. The jobs inside such runs are one subproblem; the others, with those slots taken out, are
//! another. A group in which all jobs fit keeps its level.
//!
//! A split takes near-linear time, and about log n rounds of them are usual.

use std::ops::Range;

use crate::model::Windows;
use crate::numeric::Sum;

/// What a level means: a speed, the price of a unit of work, or that of a second.
pub(crate) trait Market {
    /// A stretch of one core's time.
    type Slot: Copy;
    type Level: Copy;

    /// All levels lie within these.
    const LEVELS: Range<Self::Level>;

    /// What `slot` holds at `level`, with a `margin` for rounding as a share of that.
    fn room(&self, slot: Self::Slot, level: Self::Level, margin: f64) -> f64;

    /// The room that a job takes at `level`, which [`level`](Self::level) has just given for its group.
    #[inline(always)]
    fn need(&self, claim: &Claim, _level: Self::Level) -> f64 {
        claim.work
    }

    /// The level at which `slots` just hold `claims`. It is known to be `within` a range, and may be `near`
    /// a value.
    fn level(
        &mut self,
        claims: &[Claim],
        slots: &[Self::Slot],
        within: Range<Self::Level>,
        near: Self::Level,
    ) -> Self::Level;

    /// Adds slots that no window tells apart, joined if they can be.
    fn stack(&self, alike: impl Iterator<Item = Self::Slot>, onto: &mut Vec<Self::Slot>);
}

/// A job and the slots that it may use.
#[derive(Clone, Copy)]
pub(crate) struct Claim {
    pub(crate) first: u32,
    pub(crate) end: u32,
    pub(crate) job: u32,
    pub(crate) work: f64,
}

impl Claim {
    #[inline]
    pub(crate) fn total_work(claims: &[Self]) -> f64 {
        claims.iter().map(|claim| claim.work).sum::<Sum>().value()
    }
}

/// Claims whose windows overlap in a chain, the slots that they cover, and where their levels lie.
struct Subproblem<Level> {
    claims: Range<usize>,
    slots: Range<usize>,
    levels: Range<Level>,
}

/// Fill `claims` and `slots`, then solve. It can be filled again, and keeps its memory.
pub(crate) struct Splitter<M: Market> {
    pub(crate) market: M,
    /// In deadline order within each group.
    pub(crate) claims: Vec<Claim>,
    /// The slots of the group at hand.
    pub(crate) slots: Vec<M::Slot>,
    /// The slots of all waiting groups, stacked in the same order.
    stacked: Vec<M::Slot>,
    groups: Vec<Subproblem<M::Level>>,
    marks: Marks,
    renumbered: Vec<u32>,
    slow_claims: Vec<Claim>,
}

/// Which slots of the group at hand are full, and which are fast.
#[derive(Default)]
struct Marks {
    room: Vec<f64>,
    next_open: Vec<u32>,
    /// For the open slot after a run of full ones, where that run starts.
    run_start: Vec<u32>,
    fast_runs: Vec<Range<u32>>,
    /// How many fast slots lie before each boundary.
    fast_before: Vec<u32>,
}

impl Marks {
    /// Finds the slots that need more than their `room`, and returns how many they are.
    fn find_fast(&mut self, room: impl Iterator<Item = f64>, claims: impl Iterator<Item = Claim>) -> usize {
        refill(&mut self.room, room);
        let count = self.room.len() as u32;
        refill(&mut self.next_open, 0..=count);
        refill(&mut self.run_start, 0..=count);
        self.fast_runs.clear();
        for claim in claims {
            if !self.serve(claim) {
                // No later slot has been used yet, so the run ends at this deadline.
                let start = self.run_start[claim.end as usize];
                while self.fast_runs.pop_if(|run| run.start >= start).is_some() {}
                self.fast_runs.push(start..claim.end);
            }
        }
        self.fast_before.clear();
        let mut fast = 0;
        for run in &self.fast_runs {
            self.fast_before.resize(run.start as usize, fast);
            self.fast_before.extend(fast..fast + run.len() as u32);
            fast += run.len() as u32;
        }
        self.fast_before.resize(count as usize + 1, fast);
        fast as usize
    }

    /// Puts a job's work into the earliest open slots of its window. Returns whether all fits.
    #[inline(always)]
    fn serve(&mut self, claim: Claim) -> bool {
        let mut left = Sum::from(claim.work);
        let mut slot = self.open_from(claim.first as usize);
        while slot < claim.end as usize {
            let room = self.room[slot];
            if left.value() < room {
                self.room[slot] = room - left.value();
                return true;
            }
            left += -room;
            let next = self.open_from(slot + 1);
            (self.next_open[slot], self.run_start[next]) = (next as u32, self.run_start[slot]);
            slot = next;
        }
        left.value() <= 0.0
    }

    /// Union-find with path halving.
    #[inline(always)]
    fn open_from(&mut self, mut slot: usize) -> usize {
        while self.next_open[slot] as usize != slot {
            self.next_open[slot] = self.next_open[self.next_open[slot] as usize];
            slot = self.next_open[slot] as usize;
        }
        slot
    }
}

impl<M: Market> Splitter<M> {
    pub(crate) fn new(market: M) -> Self {
        let (claims, slots, stacked, groups, marks, renumbered, slow_claims) = Default::default();
        Self { market, claims, slots, stacked, groups, marks, renumbered, slow_claims }
    }

    /// Sets the level of each job that has a claim. What `levels` held is taken as a guess.
    pub(crate) fn solve(&mut self, levels: &mut [M::Level]) {
        refill(&mut self.marks.fast_before, std::iter::repeat_n(0, self.slots.len() + 1));
        self.regroup(0..self.claims.len(), false, M::LEVELS, levels);
        while let Some(group) = self.groups.pop() {
            self.split(group, levels);
        }
        self.claims.clear();
        self.slots.clear();
        self.stacked.clear();
    }

    fn split(&mut self, group: Subproblem<M::Level>, levels: &mut [M::Level]) {
        self.slots.clear();
        self.slots.extend_from_slice(&self.stacked[group.slots.clone()]);
        self.stacked.truncate(group.slots.start);
        let claims = &self.claims[group.claims.clone()];
        let level =
            self.market.level(claims, &self.slots, group.levels.clone(), levels[claims[0].job as usize]);

        // Only rounding can make all slots seem too slow; a wider margin ends it.
        let mut margin = 2.0 * f64::EPSILON;
        let fast_slots = loop {
            let room = self.slots.iter().map(|&slot| self.market.room(slot, level, margin));
            let needs = claims.iter().map(|claim| Claim { work: self.market.need(claim, level), ..*claim });
            let fast_slots = self.marks.find_fast(room, needs);
            if fast_slots < self.slots.len() || margin > 1.0 {
                break fast_slots;
            }
            margin *= 4.0;
        };
        if fast_slots == 0 || fast_slots == self.slots.len() {
            return claims.iter().for_each(|claim| levels[claim.job as usize] = level);
        }
        let middle = self.move_fast_claims_first(group.claims.clone());
        self.regroup(group.claims.start..middle, true, level..group.levels.end, levels);
        self.regroup(middle..group.claims.end, false, group.levels.start..level, levels);
    }

    /// Keeps deadline order on both sides, and returns where the slow claims start.
    fn move_fast_claims_first(&mut self, claims: Range<usize>) -> usize {
        self.slow_claims.clear();
        let mut middle = claims.start;
        for index in claims.clone() {
            let claim = self.claims[index];
            let fast_before = &self.marks.fast_before;
            let fast_slots = fast_before[claim.end as usize] - fast_before[claim.first as usize];
            if fast_slots == claim.end - claim.first {
                self.claims[middle] = claim;
                middle += 1;
            } else {
                self.slow_claims.push(claim);
            }
        }
        self.claims[middle..claims.end].copy_from_slice(&self.slow_claims);
        middle
    }

    /// Gives one side of a split its own slots, and stacks up its groups.
    fn regroup(
        &mut self,
        claims: Range<usize>,
        fast: bool,
        within: Range<M::Level>,
        levels: &mut [M::Level],
    ) {
        self.stack_slots(claims.clone(), fast);
        let waiting = self.groups.len();
        let mut end = claims.end;
        while end > claims.start {
            let last = self.claims[end - 1];
            let (mut start, mut first_slot) = (end - 1, last.first);
            while start > claims.start && self.claims[start - 1].end > first_slot {
                start -= 1;
                first_slot = first_slot.min(self.claims[start].first);
            }
            let slots = first_slot as usize..last.end as usize;
            if end - start == 1 {
                let level = &mut levels[last.job as usize];
                *level = self.market.level(&[last], &self.stacked[slots], within.clone(), *level);
            } else {
                for claim in &mut self.claims[start..end] {
                    (claim.first, claim.end) = (claim.first - first_slot, claim.end - first_slot);
                }
                self.groups.push(Subproblem { claims: start..end, slots, levels: within.clone() });
            }
            end = start;
        }
        self.groups[waiting..].reverse();
    }

    /// Stacks one side's slots, and points its claims at them.
    fn stack_slots(&mut self, claims: Range<usize>, fast: bool) {
        refill(&mut self.renumbered, std::iter::repeat_n(0, self.slots.len() + 1));
        let (mut first, mut last) = (self.slots.len(), 0);
        for claim in &self.claims[claims.clone()] {
            (self.renumbered[claim.first as usize], self.renumbered[claim.end as usize]) = (1, 1);
            (first, last) = (first.min(claim.first as usize), claim.end as usize);
        }
        self.renumbered[first] = self.stacked.len() as u32;
        let fast_before = &self.marks.fast_before;
        for end in first + 1..last + 1 {
            if self.renumbered[end] == 1 {
                let own = (first..end).filter(|&slot| (fast_before[slot + 1] > fast_before[slot]) == fast);
                self.market.stack(own.map(|slot| self.slots[slot]), &mut self.stacked);
                (self.renumbered[end], first) = (self.stacked.len() as u32, end);
            }
        }
        for claim in &mut self.claims[claims] {
            (claim.first, claim.end) =
                (self.renumbered[claim.first as usize], self.renumbered[claim.end as usize]);
        }
    }
}

impl<M: Market> Splitter<M> {
    /// Adds the claims of the jobs that are ever due. `cut` adds the slots of each span between two
    /// releases or deadlines.
    pub(crate) fn fill(&mut self, windows: Windows<'_>, mut cut: impl FnMut(Range<f64>, &mut Vec<M::Slot>)) {
        let mut dues: Vec<(f64, u32)> = (0..windows.len())
            .map(|job| (windows.due(job), job as u32))
            .filter(|(due, _)| due.is_finite())
            .collect();
        dues.sort_by(|a, b| a.0.total_cmp(&b.0));

        let (mut now, mut first_slot) = (windows.release[0], Vec::with_capacity(windows.len()));
        let mut boundary_at = |time: f64| {
            if time > now {
                cut(std::mem::replace(&mut now, time)..time, &mut self.slots);
            }
            self.slots.len() as u32
        };
        for (due, job) in dues {
            while let Some(&release) = windows.release.get(first_slot.len())
                && release < due
            {
                first_slot.push(boundary_at(release));
            }
            let (first, work) = (first_slot[job as usize], windows.work[job as usize]);
            self.claims.push(Claim { first, end: boundary_at(due), job, work });
        }
    }
}

fn refill<T>(buffer: &mut Vec<T>, values: impl Iterator<Item = T>) {
    buffer.clear();
    buffer.extend(values);
}
