//! Decimal numbers of up to 38 digits. They are plain data, so the fast reader keeps them in registers.

use super::digits::{Numeral, POWERS_OF_TEN};

/// For each power of ten, the first 64 bits of its reciprocal and the number of binary places.
const RECIPROCALS: [(u64, u32); 39] = {
    let mut table = [(0, 0); 39];
    let mut index = 0;
    while index < table.len() {
        let divisor = POWERS_OF_TEN[index] as u128;
        let (mut bits, mut places, mut rest) = ((1 / divisor) as u64, 0, 1 % divisor);
        while bits >> 63 == 0 {
            (bits, places, rest) = (2 * bits + (2 * rest / divisor) as u64, places + 1, 2 * rest % divisor);
        }
        table[index] = (bits, places);
        index += 1;
    }
    table
};

/// `digits * 10^exponent`. Arithmetic is exact, or gives `None`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Short {
    pub(super) digits: i128,
    pub(super) exponent: i32,
}

impl Short {
    #[inline(always)]
    pub(crate) const fn new(digits: i128, exponent: i32) -> Self {
        Self { digits, exponent }
    }

    /// Reads the number that `text` starts with, and returns its length too.
    #[inline(always)]
    pub(crate) fn scan(text: &[u8]) -> Option<(Self, usize)> {
        let numeral = Numeral::scan(text)?;
        let size = if numeral.is_low() { numeral.low.into() } else { wide_digits(text)? };
        Some((Self::new(if numeral.negative { -size } else { size }, numeral.exponent), numeral.length))
    }

    /// The digits at a lower `exponent`.
    #[inline(always)]
    pub(super) fn digits_at(self, exponent: i32) -> Option<i128> {
        let shift = (self.exponent - exponent) as usize;
        if shift == 0 {
            return Some(self.digits);
        }
        let scale = *POWERS_OF_TEN.get(shift)?;
        match i64::try_from(self.digits) {
            Ok(narrow) if shift <= 18 => Some(i128::from(narrow) * i128::from(scale as i64)),
            _ => self.digits.checked_mul(scale),
        }
    }

    #[inline(always)]
    pub(crate) fn plus(self, other: Self) -> Option<Self> {
        let (fine, coarse) = if self.exponent <= other.exponent { (self, other) } else { (other, self) };
        Some(Self::new(fine.digits.checked_add(coarse.digits_at(fine.exponent)?)?, fine.exponent))
    }

    /// `self * factor * 10^power`.
    #[inline(always)]
    pub(crate) fn times(self, factor: i32, power: i32) -> Option<Self> {
        let digits = if factor == 1 { self.digits } else { self.digits.checked_mul(factor.into())? };
        Some(Self::new(digits, self.exponent + power))
    }

    /// The same number with no zeros at the end of its digits, which keeps sums short.
    pub(crate) fn shortened(mut self) -> Self {
        while self.digits % 10 == 0 && self.exponent < 0 {
            self = Self::new(self.digits / 10, self.exponent + 1);
        }
        self
    }

    /// The nearest double.
    #[inline(always)]
    pub(crate) fn to_f64(self) -> f64 {
        let exponent = self.exponent.min(0);
        if let Some(digits) = self.digits_at(exponent)
            && let Ok(size) = u64::try_from(digits.unsigned_abs())
            && let Some(quotient) = divide(size, exponent.unsigned_abs())
        {
            return if self.digits < 0 { -quotient } else { quotient };
        }
        nearest(self.digits, self.exponent)
    }
}

#[cold]
fn wide_digits(text: &[u8]) -> Option<i128> {
    let add = |sum: i128, digit: u8| (sum < POWERS_OF_TEN[37]).then(|| 10 * sum + i128::from(digit - b'0'));
    Numeral::scan(text)?.significant_digits().try_fold(0, add)
}

/// The double nearest to `digits * 10^exponent`, by the standard library.
#[cold]
pub(super) fn nearest(digits: impl std::fmt::Display, exponent: i32) -> f64 {
    format!("{digits}e{exponent}").parse().expect("digits and an exponent make a number")
}

/// The double nearest to `digits / 10^places`, unless there are too many places to tell.
///
/// This is the first step of Eisel and Lemire's method. Both the reciprocal and the product are cut
/// off, so the true quotient lies less than 2 above `low`. If both ends round alike, so does it.
#[inline(always)]
pub(super) fn divide(digits: u64, places: u32) -> Option<f64> {
    if digits == 0 {
        return Some(0.0);
    }
    let (reciprocal, binary_places) = *RECIPROCALS.get(places as usize)?;
    let shift = digits.leading_zeros();
    let low = ((u128::from(digits << shift) * u128::from(reciprocal)) >> 66) as i64;
    let scale = f64::from_bits(u64::from(1023 + 66 - shift - binary_places) << 52);
    if low as f64 == (low + 2) as f64 { Some(low as f64 * scale) } else { divide_near_tie(digits, places) }
}

/// The same by long division. With up to 21 places the quotient has at least 58 bits, so its last one
/// can stand for the remainder.
#[cold]
fn divide_near_tie(digits: u64, places: u32) -> Option<f64> {
    let divisor = *POWERS_OF_TEN[..=21].get(places as usize)? as u128;
    let shift = 64 + digits.leading_zeros();
    let dividend = u128::from(digits) << shift;
    let quotient = (dividend / divisor) | u128::from(!dividend.is_multiple_of(divisor));
    Some(quotient as f64 * f64::from_bits(u64::from(1023 - shift) << 52))
}
