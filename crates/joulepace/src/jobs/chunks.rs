//! The one pass over all jobs: it validates them and sums their work in chunks.

use super::LARGEST;
use crate::threads;

/// Jobs in a chunk. Smaller chunks make more of them to look at, larger ones skip fewer.
pub(crate) const CHUNK: usize = 64;

/// Separate totals, so that the compiler may add them as vectors.
const LANES: usize = 8;

/// What the hull needs to know of [`CHUNK`] jobs in a row; the last chunk may be short.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Chunk {
    pub(crate) first_release: f64,
    pub(crate) last_release: f64,
    pub(crate) work: f64,
    /// Fletcher's checksum of the jobs. Taken here, it costs no second pass over memory.
    checksum: u64,
}

/// The chunks, if releases are in order and in range and all work is above 0 and in range.
pub(super) fn summarize(release: &[f64], work: &[f64]) -> Option<Vec<Chunk>> {
    let (chunks, sound) = scan(release, work);
    let in_range = -LARGEST <= release[0] && release[release.len() - 1] <= LARGEST;
    (sound && in_range).then_some(chunks)
}

/// The chunks of jobs that were validated before.
pub(super) fn of_sound(release: &[f64], work: &[f64]) -> Vec<Chunk> {
    scan(release, work).0
}

fn scan(release: &[f64], work: &[f64]) -> (Vec<Chunk>, bool) {
    let mut chunks = vec![Chunk::default(); release.len().div_ceil(CHUNK)];
    let half = chunks.len() / 2;
    let (early, late) = chunks.split_at_mut(half);
    let (early_sound, late_sound) = threads::join(
        release.len(),
        || fill(early, release, work),
        || fill(late, &release[half * CHUNK..], &work[half * CHUNK..]),
    );
    (chunks, early_sound && late_sound)
}

fn fill(chunks: &mut [Chunk], release: &[f64], work: &[f64]) -> bool {
    let mut sound = true;
    for (index, chunk) in chunks.iter_mut().enumerate() {
        let first = index * CHUNK;
        // One release more than the chunk holds, to compare across its edge.
        sound &= if release.len() > first + CHUNK {
            measure(chunk, &release[first..][..=CHUNK], &work[first..][..CHUNK])
        } else {
            measure(chunk, &release[first..], &work[first..])
        };
    }
    sound
}

/// Has no branch on the data. NaN fails every comparison. Inlined so that a full chunk's length is
/// a constant.
#[inline(always)]
fn measure(chunk: &mut Chunk, release: &[f64], work: &[f64]) -> bool {
    let mut sums = [0.0; LANES];
    let [mut faults, mut bits, mut weighted] = [[0_u64; LANES]; 3];
    for (row, releases) in work.chunks(LANES).zip(release.chunks(LANES)) {
        for (lane, (&amount, time)) in row.iter().zip(releases).enumerate() {
            sums[lane] += amount;
            faults[lane] |= if amount > 0.0 { 0 } else { u64::MAX };
            bits[lane] = bits[lane].wrapping_add(amount.to_bits() ^ time.to_bits());
            weighted[lane] = weighted[lane].wrapping_add(bits[lane]);
        }
    }
    let mix = |all: u64, (bits, weighted): (&u64, &u64)| all.rotate_left(7) ^ bits.rotate_left(32) ^ weighted;
    let steps = release.iter().zip(&release[1..]);
    let disorder = steps.fold(0, |faults, (a, b)| faults | if a <= b { 0 } else { u64::MAX });
    let [a, b, c, d, e, f, g, h] = sums;
    *chunk = Chunk {
        first_release: release[0],
        last_release: release[work.len() - 1],
        work: ((a + c) + (e + g)) + ((b + d) + (f + h)),
        checksum: bits.iter().zip(&weighted).fold(0, mix),
    };
    (faults.iter().fold(disorder, |all, lane| all | lane) == 0) & (chunk.work <= LARGEST)
}
