//! The one pass over all jobs: it validates them and sums their work in chunks.

use super::LARGEST;
use crate::threads::{self, WORTH_A_THREAD};

/// Jobs in a chunk. Smaller chunks make more of them to look at, larger ones skip fewer.
pub(crate) const CHUNK: usize = 64;

/// Separate totals, so that the compiler may add them as vectors.
const LANES: usize = 8;

/// Makes a job's place in its chunk count in the checksum: multiples of 2⁶⁴ / φ, whose bits are well mixed.
const PLACES: [u64; CHUNK] = {
    let (mut places, mut place) = ([0; CHUNK], 0);
    while place < CHUNK {
        places[place] = (place as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        place += 1;
    }
    places
};

/// What the hull needs to know of each [`CHUNK`] jobs in a row; the last chunk may be short.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Chunks {
    pub(crate) first_release: Vec<f64>,
    pub(crate) work: Vec<f64>,
    /// Whether each job has more work for the time until the next release than the job before it.
    pub(crate) rises: Vec<bool>,
    /// Of all releases and work. Taken here, it costs no second pass over memory.
    checksum: u64,
}

impl Chunks {
    /// For jobs that have none: the solvers then go job by job.
    pub(crate) const NONE: &Self =
        &Self { first_release: Vec::new(), work: Vec::new(), rises: Vec::new(), checksum: 0 };
}

/// The chunks, if releases are in order and in range and all work is above 0 and in range.
pub(super) fn summarize(release: &[f64], work: &[f64]) -> Option<Chunks> {
    let (chunks, sound) = scan(release, work);
    let in_range = -LARGEST <= release[0] && release[release.len() - 1] <= LARGEST;
    (sound && in_range).then_some(chunks)
}

/// The chunks, and whether releases are in order and all work is above 0 and in range.
pub(super) fn scan(release: &[f64], work: &[f64]) -> (Chunks, bool) {
    let count = release.len().div_ceil(CHUNK);
    let (mut firsts, mut sums, mut rises) = (vec![0.0; count], vec![0.0; count], vec![false; count]);
    let size = WORTH_A_THREAD.div_ceil(CHUNK);
    let parts = firsts.chunks_mut(size).zip(sums.chunks_mut(size)).zip(rises.chunks_mut(size)).enumerate();
    let parts = threads::map(release.len(), parts, |(part, ((firsts, sums), rises))| {
        let mut findings = Findings { sound: true, checksum: 0 };
        for index in 0..firsts.len() {
            let first = (part * size + index) * CHUNK;
            firsts[index] = release[first];
            // One release more than the chunk holds, to compare across its edge.
            if release.len() > first + CHUNK {
                sums[index] = measure(&release[first..][..=CHUNK], &work[first..][..CHUNK], &mut findings);
                rises[index] = first > 0 && all_rise(&release[first - 1..], &work[first - 1..]);
            } else {
                sums[index] = measure(&release[first..], &work[first..], &mut findings);
            }
        }
        findings
    });
    let checksum = parts.iter().fold(0_u64, |all, part| all.rotate_left(1).wrapping_add(part.checksum));
    (Chunks { first_release: firsts, work: sums, rises, checksum }, parts.iter().all(|part| part.sound))
}

struct Findings {
    sound: bool,
    checksum: u64,
}

/// Whether the [`CHUNK`] jobs after the first each outrun the one before. Mostly a few tell that they do not.
#[inline(always)]
fn all_rise(release: &[f64], work: &[f64]) -> bool {
    let (time, work) = (&release[..CHUNK + 2], &work[..CHUNK + 1]);
    let rises = |job: usize| {
        work[job + 1] * (time[job + 1] - time[job]) > work[job] * (time[job + 2] - time[job + 1])
    };
    let all =
        |count: usize| (0..count).fold(0, |falls, job| falls | if rises(job) { 0 } else { u64::MAX }) == 0;
    all(4) && all(CHUNK)
}

/// A chunk's work. There is no branch on the data: NaN fails the comparison of releases, and makes
/// the sum of work fail its own. Inlined so that a full chunk's length is a constant.
#[inline(always)]
fn measure(release: &[f64], work: &[f64], findings: &mut Findings) -> f64 {
    let (mut sums, mut least) = ([0.0; LANES], [f64::INFINITY; LANES]);
    let (rows, rest) = work.as_chunks::<LANES>();
    for row in rows.iter().map(|row| &row[..]).chain([rest]) {
        for (lane, &amount) in row.iter().enumerate() {
            sums[lane] += amount;
            least[lane] = if least[lane] < amount { least[lane] } else { amount };
        }
    }
    let steps = release.iter().zip(&release[1..]);
    let disorder = steps.fold(0, |faults, (a, b)| faults | if a <= b { 0 } else { u64::MAX });
    let jobs = release.iter().zip(work).zip(PLACES);
    let bits = jobs.fold(0_u64, |all, ((time, amount), place)| {
        all.wrapping_add(time.to_bits() ^ amount.to_bits() ^ place)
    });

    let [a, b, c, d, e, f, g, h] = sums;
    let sum = ((a + c) + (e + g)) + ((b + d) + (f + h));
    findings.sound &=
        least.iter().fold(disorder == 0, |sound, &least| sound & (least > 0.0)) & (sum <= LARGEST);
    findings.checksum = findings.checksum.rotate_left(1).wrapping_add(bits);
    sum
}
