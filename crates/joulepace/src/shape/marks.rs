//! One trial of a split: serves jobs earliest deadline first, and marks the slots that are too slow.

use std::ops::Range;

use crate::numeric::Sum;

/// Which slots of the group at hand are full, and which are fast.
#[derive(Default)]
pub(super) struct Marks {
    room: Vec<f64>,
    /// A bit for each slot that is not full, and for one past the last.
    open: Vec<u64>,
    /// For a word of `open` that is 0, a later word with only such words between.
    skip: Vec<u32>,
    /// In order, and not touching.
    pub(super) fast_runs: Vec<Range<usize>>,
}

impl Marks {
    /// Finds the slots that need more than their `room`, and returns how many they are. `needs` are
    /// windows of slots and the room wanted in each, in deadline order.
    #[inline]
    pub(super) fn find_fast(
        &mut self,
        room: impl Iterator<Item = f64>,
        needs: impl Iterator<Item = (Range<usize>, f64)>,
    ) -> usize {
        refill(&mut self.room, room);
        let words = self.room.len() / 64 + 1;
        refill(&mut self.open, std::iter::repeat_n(u64::MAX, words));
        refill(&mut self.skip, 1..words as u32 + 1);
        self.fast_runs.clear();
        for (window, need) in needs {
            if !self.serve(window.clone(), need) {
                self.mark_fast(window.end);
            }
        }
        self.fast_runs.iter().map(Range::len).sum()
    }

    /// Puts `need` into the earliest open slots of a `window`. Returns whether all fits.
    #[inline(always)]
    fn serve(&mut self, window: Range<usize>, need: f64) -> bool {
        let (mut left, mut word) = (Sum::from(need), window.start / 64);
        let mut open = self.open[word] & (u64::MAX << (window.start % 64));
        loop {
            if open == 0 {
                word = self.open_word_from(word + 1);
                open = self.open[word];
            }
            let slot = 64 * word + open.trailing_zeros() as usize;
            if slot >= window.end {
                return left.value() <= 0.0;
            }
            let room = self.room[slot];
            if left.since(0.0) < room {
                self.room[slot] = room - left.since(0.0);
                return true;
            }
            left += -room;
            self.open[word] ^= open & open.wrapping_neg();
            open &= open - 1;
        }
    }

    /// Union-find with path halving.
    #[inline]
    fn open_word_from(&mut self, mut word: usize) -> usize {
        while self.open[word] == 0 {
            let next = self.skip[word] as usize;
            if self.open[next] == 0 {
                self.skip[word] = self.skip[next];
            }
            word = self.skip[word] as usize;
        }
        word
    }

    /// Marks the run of full slots before `end`. No later slot has been used yet, so it ends there.
    #[inline]
    fn mark_fast(&mut self, end: usize) {
        let mut start = end;
        loop {
            while let Some(run) = self.fast_runs.pop_if(|run| run.end >= start) {
                start = start.min(run.start);
            }
            let Some((word, bit)) = start.checked_sub(1).map(|slot| (slot / 64, slot % 64)) else { break };
            match ((self.open[word] << (63 - bit)).leading_zeros() as usize).min(bit + 1) {
                0 => break,
                full => start -= full,
            }
        }
        self.fast_runs.push(start..end);
    }
}

pub(super) fn refill<T>(buffer: &mut Vec<T>, values: impl Iterator<Item = T>) {
    buffer.clear();
    buffer.extend(values);
}
