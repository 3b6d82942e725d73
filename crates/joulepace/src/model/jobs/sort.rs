//! Puts jobs in release order without holding more than 32 bytes a job.

use crate::numeric::Ordered;
use crate::threads;

/// Packed to 12 bytes. Sorting these is several times as fast as sorting indices into the releases.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Entry {
    release: Ordered,
    index: u32,
}

/// The releases of the jobs that have work, sorted stably, and those jobs' input indices.
/// Takes `release` by value to free it before the results are made.
pub(super) fn by_release(release: impl AsRef<[f64]>, work: &[f64]) -> (Vec<f64>, Vec<u32>) {
    let with_work = (0..).zip(release.as_ref()).zip(work).filter(|(_, work)| **work > 0.0);
    if release.as_ref().is_sorted() {
        let mut kept = (Vec::with_capacity(work.len()), Vec::with_capacity(work.len()));
        kept.extend(with_work.map(|((index, &release), _)| (release, index)));
        return kept;
    }
    let mut entries = Vec::with_capacity(work.len());
    entries.extend(with_work.map(|((index, &release), _)| Entry { release: Ordered::new(release), index }));
    drop(release);
    sort(&mut entries);
    entries.iter().map(|entry| (entry.release.get(), entry.index)).unzip()
}

fn sort(entries: &mut [Entry]) {
    let key = |entry: &Entry| (entry.release, entry.index);
    let count = entries.len();
    // No two keys are equal, so the order is the same wherever this is cut.
    if threads::useful(count) == 1 {
        return entries.sort_unstable_by_key(key);
    }
    let (early, _, late) = entries.select_nth_unstable_by_key(count / 2, key);
    threads::join(count, || sort(early), || sort(late));
}
