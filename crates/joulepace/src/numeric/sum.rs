//! A running total with twice the digits of a float.

use std::ops::{Add, AddAssign};

/// A total and the rounding error it has shed (Knuth's two-sum). A million terms, or the
/// difference of two large totals, still come out right to the last place.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sum {
    high: f64,
    low: f64,
}

impl Sum {
    /// Kept out of its callers, where the totals would not stay in registers.
    #[inline(never)]
    pub(crate) fn of(terms: &[f64]) -> Self {
        // Separate totals, so that the compiler may add them as vectors.
        let ((rows, rest), mut high, mut low) = (terms.as_chunks::<4>(), [0.0; 4], [0.0; 4]);
        for row in rows {
            for lane in 0..4 {
                Self { high: high[lane], low: low[lane] } =
                    Self { high: high[lane], low: low[lane] } + row[lane];
            }
        }
        let lane = |lane: usize| Self { high: high[lane], low: low[lane] };
        let total = if rows.is_empty() { Self::default() } else { (lane(0) + lane(2)) + (lane(1) + lane(3)) };
        rest.iter().fold(total, |sum, &term| sum + term)
    }

    #[inline]
    pub(crate) fn value(self) -> f64 {
        // An infinite total leaves NaN as its error.
        if self.low.is_nan() { self.high } else { self.high + self.low }
    }

    /// The least float that is not below the total. On a steep table, a finish that is rounded down
    /// costs much energy.
    pub(crate) fn rounded_up(self) -> f64 {
        if self.since(self.value()) > 0.0 { self.value().next_up() } else { self.value() }
    }

    /// The later of a clock and `instant`.
    #[inline]
    pub(crate) fn at_least(self, instant: f64) -> Self {
        if self.since(instant) < 0.0 { instant.into() } else { self }
    }

    /// The product, with its rounding error kept too.
    pub(crate) fn times(self, factor: f64) -> Self {
        let high = self.high * factor;
        Self { high, low: self.high.mul_add(factor, -high) + self.low * factor }
    }

    /// `self - earlier`, for finite totals.
    #[inline]
    pub(crate) fn since(self, earlier: impl Into<Self>) -> f64 {
        let earlier = earlier.into();
        (self.high - earlier.high) + (self.low - earlier.low)
    }
}

impl From<f64> for Sum {
    #[inline]
    fn from(high: f64) -> Self {
        Self { high, low: 0.0 }
    }
}

impl Add<f64> for Sum {
    type Output = Self;

    #[inline]
    fn add(self, term: f64) -> Self {
        let high = self.high + term;
        let taken = high - self.high;
        // Subtracted, not added: the compiler would pair two additions in one vector, and each new
        // total would then wait for its error term.
        Self { high, low: self.low - (((high - taken) - self.high) + (taken - term)) }
    }
}

impl Add for Sum {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        let sum = self + other.high;
        Self { high: sum.high, low: sum.low + other.low }
    }
}

impl AddAssign<f64> for Sum {
    #[inline]
    fn add_assign(&mut self, term: f64) {
        *self = *self + term;
    }
}

impl std::iter::Sum<f64> for Sum {
    #[inline]
    fn sum<I: Iterator<Item = f64>>(terms: I) -> Self {
        terms.fold(Self::default(), Add::add)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn small_terms_survive_a_large_total() {
        let before = Sum::from(1e18);
        assert_eq!((before + 0.25 + 0.5).since(before), 0.75);
        assert_eq!(std::iter::repeat_n(0.1, 1_000_000).sum::<Sum>().value(), 100_000.0);
        assert_eq!((before + f64::INFINITY).value(), f64::INFINITY);
    }
}
