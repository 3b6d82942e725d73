//! Floating-point tools that the solvers share.

mod percentiles;
mod sum;

pub(crate) use percentiles::percentiles;
pub(crate) use sum::Sum;

/// Energies this close, relatively, differ only by rounding: each is a sum of terms that are good
/// to a few units in the last place, times a factor for raising speeds to a power.
pub(crate) const ENERGY_ROUNDING: f64 = 1e-12;

/// Two ways to add up the same well-resolved terms differ by at most this share.
pub(crate) const SAME_ENERGY: f64 = 1e-14;

/// Speeds this close, relatively, count as one when blocks and switches are reported. Equal gaps
/// such as 0.1 s are unequal in binary, by more the later they come in a trace.
const SAME_SPEED: f64 = 1e-9;

pub(crate) fn same_speed(a: f64, b: f64) -> bool {
    (a - b).abs() <= SAME_SPEED * a.max(b)
}

/// A plain comparison: `f64::min` spends instructions on NaN, which no instant is.
#[inline(always)]
pub(crate) fn earlier(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
pub(crate) fn later(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// How far rounding can move an instant that was computed from times as large as `a` and `b`.
#[inline]
pub(crate) fn tick(a: f64, b: f64) -> f64 {
    4.0 * f64::EPSILON * a.abs().max(b.abs())
}

/// `value + slope × distance`, lowered by what rounding could add, so that a lower bound stays one.
pub(crate) fn bound_along(value: f64, slope: f64, distance: f64) -> f64 {
    match slope * distance {
        _ if distance == 0.0 => value,
        rise if (value + rise).is_finite() => value + rise - 2.0 * tick(value, rise),
        rise => value + rise,
    }
}

/// A `share` of the way `from` one value `to` another. Exact where the two are equal.
#[inline]
pub(crate) fn between(from: f64, to: f64, share: f64) -> f64 {
    from + share * (to - from)
}

/// How far `value` is above `bound`, as a share of that one's size. `None` for a bound of 0.
pub(crate) fn share_above(value: f64, bound: f64) -> Option<f64> {
    (bound != 0.0).then(|| ((value / bound - 1.0) * bound.signum()).max(0.0))
}

/// A float as its rank among all floats, for heaps and bisection.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Ordered(i64);

impl Ordered {
    #[inline]
    pub(crate) fn new(value: f64) -> Self {
        // Adding zero turns -0 into 0, which must not sort apart.
        Self(Self::flip((value + 0.0).to_bits() as i64))
    }

    #[inline]
    pub(crate) fn get(self) -> f64 {
        f64::from_bits(Self::flip(self.0) as u64)
    }

    #[inline]
    pub(crate) fn rank(self) -> i64 {
        self.0
    }

    #[inline]
    fn flip(bits: i64) -> i64 {
        bits ^ ((bits >> 63) & i64::MAX)
    }
}

/// The first float in `low..=high` at which `holds`, or `high` if there is none. Once true,
/// `holds` must stay true. Halving the floats, not the distance, takes at most 64 steps.
pub(crate) fn first_where(low: f64, high: f64, mut holds: impl FnMut(f64) -> bool) -> f64 {
    let (Ordered(mut low), Ordered(mut high)) = (Ordered::new(low), Ordered::new(high));
    while low < high {
        let middle = (low >> 1) + (high >> 1) + (low & high & 1);
        if holds(Ordered(middle).get()) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    Ordered(high).get()
}

/// `count` values from `first` to `last`, each the same multiple of the one before. A range that
/// starts at zero has no such steps and gets even ones.
pub(crate) fn spread(first: f64, last: f64, count: usize) -> impl Iterator<Item = f64> {
    (0..count).map(move |index| match index as f64 / (count - 1).max(1) as f64 {
        1.0 => last,
        share if first > 0.0 && last > 0.0 => first * (last / first).powf(share),
        share => first + (last - first) * share,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bisection_finds_the_exact_float() {
        for target in [-3.5, 0.0, 1e-300, 0.1, 1e300] {
            assert_eq!(first_where(-10.0, f64::INFINITY, |x| x >= target), target);
        }
        assert_eq!(first_where(1.0, 2.0, |_| false), 2.0);
    }
}
