//! Exact percentiles. Of many values, a histogram first sets aside all that are far from any of them.

use super::Ordered;
use crate::threads::{self, WORTH_A_THREAD};

/// A bucket is a float's sign, its exponent and four more bits.
const BUCKETS: usize = 1 << 16;

/// The 50th, 95th and 99th percentile by nearest rank, or 0 for no `values`. It overwrites them.
pub(crate) fn percentiles(mut values: &mut [f64]) -> [f64; 3] {
    if values.is_empty() {
        return [0.0; 3];
    }
    let mut ranks = [50, 95, 99].map(|percent| (percent * values.len() as u64).div_ceil(100) as usize - 1);
    if values.len() >= WORTH_A_THREAD {
        values = near_ranks(values, &mut ranks);
    }
    let mut placed = 0;
    ranks.map(|rank| {
        let from = std::mem::replace(&mut placed, rank);
        *values[from..].select_nth_unstable_by(rank - from, f64::total_cmp).1
    })
}

/// Keeps the values in the buckets of `ranks`, and makes those count among what is kept.
fn near_ranks<'v>(values: &'v mut [f64], ranks: &mut [usize; 3]) -> &'v mut [f64] {
    let bucket = |value: f64| ((Ordered::new(value).rank() >> 48) + (BUCKETS / 2) as i64) as usize;
    // Counting is exact, so here the cuts may depend on the number of threads.
    let (count, size) = (values.len(), values.len().div_ceil(threads::useful(values.len())));
    let histograms = threads::map(count, values.chunks(size), |part| {
        let mut histogram = vec![0_u32; BUCKETS];
        part.iter().for_each(|&value| histogram[bucket(value) % BUCKETS] += 1);
        histogram
    });
    let (mut is_wanted, mut below, mut kept_below, given) = (vec![false; BUCKETS], 0, 0, *ranks);
    for (bucket, is_wanted) in is_wanted.iter_mut().enumerate() {
        let inside: usize = histograms.iter().map(|histogram| histogram[bucket] as usize).sum();
        for (rank, given) in ranks.iter_mut().zip(given) {
            if (below..below + inside).contains(&given) {
                (*rank, *is_wanted) = (given - below + kept_below, true);
            }
        }
        (below, kept_below) = (below + inside, kept_below + if *is_wanted { inside } else { 0 });
    }
    let kept = threads::map(count, values.chunks_mut(size), |part| {
        (0..part.len()).fold(0, |kept, place| {
            part[kept] = part[place];
            kept + usize::from(is_wanted[bucket(part[place]) % BUCKETS])
        })
    });
    let end = kept.into_iter().enumerate().fold(0, |end, (part, kept)| {
        values.copy_within(part * size..part * size + kept, end);
        end + kept
    });
    &mut values[..end]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentiles_are_those_of_the_sorted_values() {
        for seed in 0..60 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let count = rng.usize(1..600);
            let value = |_| match seed % 3 {
                0 => f64::from(rng.i32(-2..3)),
                1 => 2.0 + 1e-15 * rng.f64(),
                _ => 10_f64.powf(20.0 * rng.f64() - 10.0),
            };
            let mut values: Vec<f64> = (0..count).map(value).collect();
            let mut sorted = values.clone();
            sorted.sort_by(f64::total_cmp);
            let expected = [50, 95, 99].map(|percent| sorted[(percent * count).div_ceil(100) - 1]);
            assert_eq!(percentiles(&mut values), expected, "seed {seed}");
        }
    }
}
