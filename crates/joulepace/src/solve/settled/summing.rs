//! The sum of many functions at many instants, without asking each function at each instant.
//!
//! Where a function is smooth, its values at a few Chebyshev points give all the others to the last
//! digits. So the functions that are smooth over a range of instants are added up at those points,
//! and one polynomial stands for them all. The others are passed on to both halves of the range. A
//! corner keeps its function in one range of each size, so the work is O(corners × log instants).

use std::array::from_fn;
use std::f64::consts::PI;

use crate::numeric::Sum;

const DEGREE: usize = 16;

/// This many instants or functions are quicker to add up one by one.
const FEW: usize = 2 * DEGREE;

/// One figure of a function at one instant.
#[derive(Clone, Copy)]
pub(super) struct Figure {
    pub(super) value: f64,
    /// The error that a polynomial may have here.
    pub(super) tolerance: f64,
}

/// For each of the rising `instants`, each `figure` added up over all `functions`.
pub(super) fn sums_at<F, const N: usize>(
    instants: &[f64],
    functions: &[F],
    figures: impl Fn(&F, Sum) -> [Figure; N],
) -> Vec<[Sum; N]> {
    let (mut sums, nodes) = (vec![[Sum::default(); N]; instants.len()], Chebyshev::new());
    let mut pending = vec![(0..instants.len(), functions.iter().collect::<Vec<_>>())];
    while let Some((range, mut functions)) = pending.pop() {
        let (instants, sums) = (&instants[range.clone()], &mut sums[range.clone()]);
        if instants.len().min(functions.len()) <= FEW {
            for (&instant, sum) in instants.iter().zip(sums) {
                functions.iter().for_each(|function| add(sum, figures(function, instant.into())));
            }
            continue;
        }
        let (start, width) = (instants[0], instants[instants.len() - 1] - instants[0]);
        let mut smooth = [[Sum::default(); N]; DEGREE + 1];
        functions.retain(|function| {
            let samples = nodes.shares.map(|share| figures(function, Sum::from(start) + share * width));
            let is_smooth = (0..N).all(|figure| nodes.resolve(samples.map(|sample| sample[figure])));
            if is_smooth {
                smooth.iter_mut().zip(samples).for_each(|(sum, sample)| add(sum, sample));
            }
            !is_smooth
        });
        for (&instant, sum) in instants.iter().zip(sums) {
            for (weight, at_node) in nodes.weights((instant - start) / width).into_iter().zip(&smooth) {
                sum.iter_mut().zip(at_node).for_each(|(sum, at_node)| *sum += weight * at_node.value());
            }
        }
        let middle = range.start.midpoint(range.end);
        pending.extend([(range.start..middle, functions.clone()), (middle..range.end, functions)]);
    }
    sums
}

fn add<const N: usize>(sums: &mut [Sum; N], figures: [Figure; N]) {
    sums.iter_mut().zip(figures).for_each(|(sum, figure)| *sum += figure.value);
}

struct Chebyshev {
    /// The points, from 0 to 1.
    shares: [f64; DEGREE + 1],
    /// What turns values at the points into the three highest coefficients of their polynomial.
    highest: [[f64; DEGREE + 1]; 3],
}

impl Chebyshev {
    fn new() -> Self {
        let cosine = |steps: usize| (PI * steps as f64 / DEGREE as f64).cos();
        let row = |below: usize| from_fn(|node| 2.0 * sign(node) * cosine(below * node) / DEGREE as f64);
        Self { shares: from_fn(|node| (1.0 - cosine(node)) / 2.0), highest: from_fn(row) }
    }

    /// Whether the coefficients have died away. After a corner or a jump, no three in a row do.
    fn resolve(&self, samples: [Figure; DEGREE + 1]) -> bool {
        let tolerance = samples.iter().map(|sample| sample.tolerance).fold(f64::INFINITY, f64::min);
        self.highest.iter().all(|row| {
            let coefficient: f64 =
                row.iter().zip(samples).map(|(weight, sample)| weight * sample.value).sum();
            coefficient.is_finite() && coefficient.abs() <= tolerance
        })
    }

    /// What each point's value counts for at `share`, by the barycentric formula.
    fn weights(&self, share: f64) -> [f64; DEGREE + 1] {
        if self.shares.contains(&share) {
            return self.shares.map(|node| f64::from(node == share));
        }
        let weights: [f64; DEGREE + 1] = from_fn(|node| sign(node) / (share - self.shares[node]));
        let total: f64 = weights.iter().sum();
        weights.map(|weight| weight / total)
    }
}

/// Alternates, and is halved at both ends.
fn sign(node: usize) -> f64 {
    let size = if node.is_multiple_of(DEGREE) { 0.5 } else { 1.0 };
    if node.is_multiple_of(2) { size } else { -size }
}
