//! One [split](super::split) of one group. Its parts take its place among the claims and slots, so groups
//! share nothing.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::market::{Claim, Market};
use super::marks::{Marks, refill};

/// Claims whose windows overlap in a chain, the slots that they cover, and where their levels lie.
pub(super) struct Subproblem<'s, M: Market> {
    pub(super) claims: &'s mut [Claim],
    slots: &'s mut [M::Slot],
    levels: Range<M::Level>,
}

/// Cuts `claims` wherever no window spans a boundary between slots, and adds the parts to `groups`.
pub(super) fn regroup<'s, M: Market>(
    mut claims: &'s mut [Claim],
    mut slots: &'s mut [M::Slot],
    levels: Range<M::Level>,
    groups: &mut Vec<Subproblem<'s, M>>,
) {
    while let Some(&Claim { mut first, end, .. }) = claims.last() {
        let mut start = claims.len() - 1;
        while start > 0 && claims[start - 1].end > first {
            start -= 1;
            first = first.min(claims[start].first);
        }
        let (own_claims, own_slots);
        (claims, own_claims) = claims.split_at_mut(start);
        (slots, own_slots) = slots[..end as usize].split_at_mut(first as usize);
        own_claims
            .iter_mut()
            .for_each(|claim| (claim.first, claim.end) = (claim.first - first, claim.end - first));
        groups.push(Subproblem { claims: own_claims, slots: own_slots, levels: levels.clone() });
    }
}

/// The memory that a split works in.
pub(super) struct Workbench<Slot> {
    marks: Marks,
    /// For each boundary between slots, first how many fast slots lie before it, and then its new number.
    numbers: Vec<u32>,
    /// Whether a window starts or ends at a boundary of the `sorted` slots.
    is_edge: Vec<bool>,
    /// The fast slots, and then the others.
    sorted: Vec<Slot>,
    joined: Vec<Slot>,
    slow_claims: Vec<Claim>,
}

impl<Slot: Copy> Workbench<Slot> {
    pub(super) fn new() -> Self {
        let (marks, numbers, is_edge, sorted, joined, slow_claims) = Default::default();
        Self { marks, numbers, is_edge, sorted, joined, slow_claims }
    }

    /// Returns the claims of a `group` that has one level, with that level. Otherwise adds its `parts`.
    pub(super) fn split<'s, M: Market<Slot = Slot>>(
        &mut self,
        market: &mut M,
        group: Subproblem<'s, M>,
        near: M::Level,
        parts: &mut Vec<Subproblem<'s, M>>,
    ) -> Option<(&'s [Claim], M::Level)> {
        let Subproblem { claims, slots, levels } = group;
        let level = market.level(claims, slots, levels.clone(), near);
        if claims.len() == 1 {
            return Some((claims, level));
        }
        // Only rounding can make all slots seem too slow; a wider margin ends it.
        let mut margin = 2.0 * f64::EPSILON;
        let fast_slots = loop {
            let room = slots.iter().map(|&slot| market.room(slot, level, margin));
            let need = |claim: &Claim| (claim.first as usize..claim.end as usize, market.need(claim, level));
            let fast_slots = self.marks.find_fast(room, claims.iter().map(need));
            if fast_slots < slots.len() || margin > 1.0 {
                break fast_slots;
            }
            margin *= 4.0;
        };
        if fast_slots == 0 || fast_slots == slots.len() {
            return Some((claims, level));
        }
        self.sort_slots(slots);
        let fast_claims = self.sort_claims(claims, fast_slots as u32);
        let (fast, slow) = claims.split_at_mut(fast_claims);
        let middle = self.join_slots(market, fast, 0..fast_slots, slots);
        let (fast_slots_joined, slow_slots) = slots.split_at_mut(middle);
        self.join_slots(market, slow, fast_slots..self.sorted.len(), slow_slots);
        regroup(slow, slow_slots, levels.start..level, parts);
        regroup(fast, fast_slots_joined, level..levels.end, parts);
        None
    }

    fn sort_slots(&mut self, slots: &[Slot]) {
        let runs = &self.marks.fast_runs;
        self.numbers.clear();
        self.numbers.reserve(slots.len() + 1);
        self.sorted.clear();
        self.sorted.reserve(slots.len());
        for run in runs {
            let fast = self.sorted.len() as u32;
            self.numbers.resize(run.start, fast);
            self.numbers.extend(fast..fast + run.len() as u32);
            self.sorted.extend_from_slice(&slots[run.clone()]);
        }
        self.numbers.resize(slots.len() + 1, self.sorted.len() as u32);
        let mut start = 0;
        for run in runs.iter().chain([&(slots.len()..slots.len())]) {
            self.sorted.extend_from_slice(&slots[std::mem::replace(&mut start, run.end)..run.start]);
        }
    }

    /// Moves the fast claims first, and returns how many they are. Both sides keep deadline order, and
    /// point at the sorted slots. Nothing branches on the side, which is hard to foresee.
    fn sort_claims(&mut self, claims: &mut [Claim], fast_slots: u32) -> usize {
        refill(&mut self.is_edge, std::iter::repeat_n(false, self.numbers.len()));
        let (fast_before, is_edge) = (&self.numbers[..], &mut self.is_edge[..]);
        let (mut slow, mut middle) = (std::mem::take(&mut self.slow_claims), 0);
        slow.clear();
        slow.reserve(claims.len());
        for index in 0..claims.len() {
            let Claim { first, end, job, work } = claims[index];
            let (fast_first, fast_end) = (fast_before[first as usize], fast_before[end as usize]);
            let is_fast = fast_end - fast_first == end - first;
            let first = select_unpredictable(is_fast, fast_first, fast_slots + first - fast_first);
            let end = select_unpredictable(is_fast, fast_end, fast_slots + end - fast_end);
            (is_edge[first as usize], is_edge[end as usize]) = (true, true);
            claims[middle] = Claim { first, end, job, work };
            middle += usize::from(is_fast);
            slow.push(Claim { first, end, job, work });
            slow.truncate(index + 1 - middle);
        }
        claims[middle..].copy_from_slice(&slow);
        self.slow_claims = slow;
        middle
    }

    /// Writes one side's part of the sorted slots `onto` the start of a slice, joined where no window tells
    /// them apart, and points its `claims` there. Returns how many they have become.
    fn join_slots<M: Market<Slot = Slot>>(
        &mut self,
        market: &M,
        claims: &mut [Claim],
        part: Range<usize>,
        onto: &mut [Slot],
    ) -> usize {
        let (mut joined, mut first) = (std::mem::take(&mut self.joined), part.start);
        joined.clear();
        joined.reserve(part.len());
        let (numbers, sorted) = (&mut self.numbers[..], &self.sorted[..]);
        numbers[first] = 0;
        for (end, &is_edge) in (part.start + 1..).zip(&self.is_edge[part.start + 1..part.end + 1]) {
            if is_edge {
                match end - first {
                    1 => joined.push(sorted[first]),
                    _ => market.stack(sorted[first..end].iter().copied(), &mut joined),
                }
                (numbers[end], first) = (joined.len() as u32, end);
            }
        }
        for claim in claims {
            (claim.first, claim.end) = (numbers[claim.first as usize], numbers[claim.end as usize]);
        }
        onto[..joined.len()].copy_from_slice(&joined);
        self.joined = joined;
        self.joined.len()
    }
}
