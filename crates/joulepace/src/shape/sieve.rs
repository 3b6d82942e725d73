//! Finds, with no branch on the data, most ends of gates at which the taut string cannot bend.
//!
//! The string speeds up only at releases, and slows down only at deadlines. To bend at a release it
//! must touch it, and still pass no earlier than a release on either side. So a release that is
//! earlier than the line between those two is no bend, unless a deadline between them is in the way.
//! Deadlines are the mirror image. A limit that the optimum does not bend at can be left out.
//!
//! One round drops about half of the ends. Rounds go on for as long as they pay.

use std::ops::Range;

use crate::model::Windows;
use crate::numeric::{Sum, earlier, later};

/// The most gates that are sifted at once.
pub(super) const GATES: usize = 256;

/// An end is dropped only if it misses the line by more than rounding could explain.
const MARGIN: f64 = 1.0 + 16.0 * f64::EPSILON;

/// A bit for each gate.
pub(super) type Gates = [u64; GATES / 64];

/// Consecutive gates: the work before each, and its two ends.
pub(super) struct Sieve<'w> {
    pub(super) work: [Sum; GATES],
    pub(super) release: [f64; GATES],
    pub(super) deadline: [f64; GATES],
    /// The work of the job before each gate.
    own_work: &'w [f64],
}

impl<'w> Sieve<'w> {
    pub(super) fn new() -> Self {
        Self { work: [Sum::default(); GATES], release: [0.0; GATES], deadline: [0.0; GATES], own_work: &[] }
    }

    /// Takes the gates after `jobs`, before which `work` was done. Returns the work after them.
    pub(super) fn load(&mut self, windows: &Windows<'w>, jobs: Range<usize>, mut work: Sum) -> Sum {
        self.release[..jobs.len()].copy_from_slice(&windows.release[jobs.start + 1..jobs.end + 1]);
        windows.write_dues(jobs.start, &mut self.deadline[..jobs.len()]);
        self.own_work = &windows.work[jobs];
        for (before, &own) in self.work.iter_mut().zip(self.own_work) {
            work += own;
            *before = work;
        }
        work
    }

    /// The gates whose release, or else whose deadline, may be a bend. Those that are closed are among them.
    #[inline(never)]
    pub(super) fn sift<const RELEASE: bool>(&self) -> Gates {
        let mut count = self.own_work.len();
        let is_wide = count == GATES && self.release[GATES - 1] < self.deadline[0];
        let mut gates = if is_wide { self.records::<RELEASE>() } else { self.first_round::<RELEASE>() };
        loop {
            let left = gates.iter().map(|word| word.count_ones() as usize).sum();
            if left <= 2 || 3 * left > 2 * std::mem::replace(&mut count, left) {
                return gates;
            }
            self.later_round::<RELEASE>(&mut gates);
        }
    }

    /// A first round for gates that are all open at once, so that nothing is in the way. Measured from any
    /// line, an end that stands out less than one before it and one after it is no bend.
    #[inline(always)]
    fn records<const RELEASE: bool>(&self) -> Gates {
        const ROW: usize = 8;
        let time = if RELEASE { &self.release } else { &self.deadline };
        let seconds = time[GATES - 1] - time[0];
        let pace = seconds / self.work[GATES - 1].since(self.work[0]);
        if !pace.is_normal() {
            return self.first_round::<RELEASE>();
        }
        let mut heights = [[0.0; ROW]; GATES / ROW];
        for ((height, now), work) in heights.as_flattened_mut().iter_mut().zip(time).zip(&self.work) {
            let (actual, straight) = (now - time[0], pace * work.since(self.work[0]));
            *height = if RELEASE { actual - straight } else { straight - actual };
        }
        let (mut peaks, mut peaks_before, mut highest) =
            ([0.0; GATES / ROW], [0.0; GATES / ROW], f64::NEG_INFINITY);
        for (row, &[a, b, c, d, e, f, g, h]) in heights.iter().enumerate() {
            peaks[row] = later(later(later(a, c), later(e, g)), later(later(b, d), later(f, h)));
            (peaks_before[row], highest) = (highest, later(highest, peaks[row]));
        }
        let (mut gates, mut peak_after) = (Gates::default(), f64::NEG_INFINITY);
        for row in (0..GATES / ROW).rev() {
            let bar = earlier(peaks_before[row], peak_after) - (MARGIN - 1.0) * seconds;
            if peaks[row] >= bar {
                let bits = heights[row].iter().rfold(0, |bits, &height| 2 * bits + u64::from(height >= bar));
                gates[row * ROW / 64] |= bits << (row * ROW % 64);
            }
            peak_after = later(peak_after, peaks[row]);
        }
        gates
    }

    /// Each gate lies between its neighbours, so the loop takes them as vectors.
    #[inline(always)]
    fn first_round<const RELEASE: bool>(&self) -> Gates {
        let work = &self.own_work[..self.own_work.len().min(GATES)];
        let mut stays = [0; GATES];
        (stays[0], stays[work.len() - 1]) = (1, 1);
        for gate in 1..work.len() - 1 {
            stays[gate] =
                u8::from(self.may_bend::<RELEASE>([gate - 1, gate, gate + 1], work[gate], work[gate + 1]));
        }
        // The product gathers the lowest bits of eight bytes in its top byte.
        let bits = |bytes: &[u8; 8]| u64::from_le_bytes(*bytes).wrapping_mul(0x0102_0408_1020_4080) >> 56;
        let mut gates = Gates::default();
        for (place, bytes) in stays.as_chunks().0.iter().enumerate() {
            gates[place / 8] |= bits(bytes) << (place % 8 * 8);
        }
        gates
    }

    /// Each gate lies between the nearest two that are left.
    #[inline(always)]
    fn later_round<const RELEASE: bool>(&self, gates: &mut Gates) {
        let (mut before, mut gate, mut work_before) = (0, 0, 0.0);
        let mut left = *gates;
        left[0] &= !1;
        for (word, bits) in left.into_iter().enumerate() {
            for after in ones(bits).map(|bit| 64 * word + bit) {
                let work_after = self.work[after].since(self.work[gate]);
                let is_dropped =
                    gate > 0 && !self.may_bend::<RELEASE>([before, gate, after], work_before, work_after);
                gates[gate / 64] ^= u64::from(is_dropped) << (gate % 64);
                (before, gate, work_before) = (gate, after, work_after);
            }
        }
    }

    /// Compares the string's paces on both sides of the middle gate, were it to touch that end.
    #[inline(always)]
    fn may_bend<const RELEASE: bool>(&self, gates: [usize; 3], work_before: f64, work_after: f64) -> bool {
        let ([before, gate, after], Self { release, deadline, .. }) = (gates, self);
        let is_no_bend = if RELEASE {
            let (now, until) = (release[gate], earlier(release[after], deadline[gate + 1]));
            (deadline[before + 1] > now)
                & ((now - release[before]) * work_after * MARGIN < (until - now) * work_before)
        } else {
            let (now, from) = (deadline[gate], later(deadline[before], release[gate - 1]));
            (release[after - 1] < now)
                & ((deadline[after] - now) * work_before * MARGIN < (now - from) * work_after)
        };
        !is_no_bend
    }
}

/// The places of the bits that are set, lowest first.
#[inline(always)]
pub(super) fn ones(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
        bits &= bits - 1;
        Some(place)
    })
}
