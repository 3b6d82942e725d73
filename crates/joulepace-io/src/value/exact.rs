//! Decimal numbers without rounding, so that a Unix time can lose its origin and keep its digits.

use num_bigint::BigInt;

/// A double has at most 767 significant digits and a decimal exponent within 324 of zero.
const MOST_DIGITS: usize = 1200;
const LARGEST_EXPONENT: u64 = 999;

const POWERS_OF_TEN: [i128; 39] = {
    let mut powers = [1; 39];
    let mut index = 1;
    while index < powers.len() {
        powers[index] = 10 * powers[index - 1];
        index += 1;
    }
    powers
};

/// `digits * 10^exponent`.
#[derive(Clone, Debug)]
pub(crate) struct Exact {
    digits: Digits,
    exponent: i32,
}

#[derive(Clone, Debug)]
enum Digits {
    Few(i128),
    Many(Box<BigInt>),
}

impl Exact {
    #[inline]
    pub(crate) const fn new(digits: i128, exponent: i32) -> Self {
        Self { digits: Digits::Few(digits), exponent }
    }

    fn large(digits: BigInt, exponent: i32) -> Self {
        Self { digits: Digits::Many(Box::new(digits)), exponent }
    }

    /// The shortest decimal that reads back as `number`, if that is finite.
    #[inline]
    pub(crate) fn from_f64(number: f64) -> Option<Self> {
        Self::parse(zmij::Buffer::new().format(number).as_bytes())
    }

    /// Reads text such as `-12.5e3`, all of which must be the number.
    #[inline]
    pub(crate) fn parse(text: &[u8]) -> Option<Self> {
        Self::scan(text).filter(|&(_, length)| length == text.len()).map(|(number, _)| number)
    }

    /// Reads the number that `text` starts with, and returns its length too.
    #[inline(always)]
    pub(crate) fn scan(text: &[u8]) -> Option<(Self, usize)> {
        let negative = text.first() == Some(&b'-');
        let start = usize::from(negative || text.first() == Some(&b'+'));
        let mut low = 0;
        let point = scan_digits(text, start, &mut low);
        let (mut end, mut places) = (point, 0);
        if text.get(point) == Some(&b'.') {
            end = scan_digits(text, point + 1, &mut low);
            places = end - point - 1;
        }
        let count = point - start + places;
        if count == 0 || count > MOST_DIGITS {
            return None;
        }
        let (power, length) = scan_exponent(text, end)?;
        let exponent = power - places as i32;
        if count > 19 {
            return Some((Self::from_long_text(&text[start..end], negative, exponent)?, length));
        }
        let digits = i128::from(low);
        Some((Self::new(if negative { -digits } else { digits }, exponent), length))
    }

    fn from_long_text(text: &[u8], negative: bool, exponent: i32) -> Option<Self> {
        let digits = text.iter().copied().filter(u8::is_ascii_digit);
        let number = if text.len() <= 38 {
            Self::new(digits.fold(0, |sum, digit| 10 * sum + i128::from(digit - b'0')), exponent)
        } else {
            Self::large(BigInt::parse_bytes(&digits.collect::<Vec<u8>>(), 10)?, exponent)
        };
        Some(number.times(if negative { -1 } else { 1 }, 0))
    }

    /// The digits at a lower `exponent`, if they are few.
    #[inline(always)]
    fn few_at(&self, exponent: i32) -> Option<i128> {
        let Digits::Few(digits) = self.digits else { return None };
        let shift = (self.exponent - exponent) as usize;
        match (i64::try_from(digits), shift) {
            (_, 0) => Some(digits),
            (Ok(short), ..=18) => Some(i128::from(short) * i128::from(POWERS_OF_TEN[shift] as i64)),
            _ => digits.checked_mul(*POWERS_OF_TEN.get(shift)?),
        }
    }

    #[cold]
    fn many_at(&self, exponent: i32) -> BigInt {
        let scale = BigInt::from(10).pow((self.exponent - exponent) as u32);
        match &self.digits {
            Digits::Few(digits) => scale * digits,
            Digits::Many(digits) => scale * &**digits,
        }
    }

    #[inline(always)]
    pub(crate) fn plus(&self, other: &Self) -> Self {
        let exponent = self.exponent.min(other.exponent);
        let few = self.few_at(exponent).zip(other.few_at(exponent));
        match few.and_then(|(left, right)| left.checked_add(right)) {
            Some(sum) => Self::new(sum, exponent),
            None => Self::large(self.many_at(exponent) + other.many_at(exponent), exponent),
        }
    }

    /// `self * factor * 10^power`.
    #[inline(always)]
    pub(crate) fn times(&self, factor: i32, power: i32) -> Self {
        let few = self.few_at(self.exponent);
        let product = if factor == 1 { few } else { few.and_then(|few| few.checked_mul(factor.into())) };
        match product {
            Some(product) => Self::new(product, self.exponent + power),
            None => Self::large(self.many_at(self.exponent) * factor, self.exponent + power),
        }
    }

    /// The whole number of times that `10^exponent` fits, rounded down.
    pub(crate) fn floor_at(&self, exponent: i32) -> Option<i128> {
        let lowest = self.exponent.min(exponent);
        let step = Self::new(1, exponent);
        if let Some((digits, step)) = self.few_at(lowest).zip(step.few_at(lowest)) {
            return Some(digits.div_euclid(step));
        }
        let (digits, step) = (self.many_at(lowest), step.many_at(lowest));
        let lowered = if digits < BigInt::ZERO { digits - &step + 1 } else { digits };
        i128::try_from(lowered / step).ok()
    }

    /// The same number with no zeros at the end of its digits, which keeps sums short.
    pub(crate) fn shortened(mut self) -> Self {
        while let Digits::Few(digits) = self.digits
            && digits != 0
            && digits % 10 == 0
        {
            self = Self::new(digits / 10, self.exponent + 1);
        }
        self
    }

    /// The nearest double.
    #[inline(always)]
    pub(crate) fn to_f64(&self) -> f64 {
        if let Digits::Few(digits) = self.digits
            && let Ok(size) = u64::try_from(digits.unsigned_abs())
            && let places @ 0..=18 = -self.exponent
        {
            let quotient = divide(size, POWERS_OF_TEN[places as usize] as u64);
            return if digits < 0 { -quotient } else { quotient };
        }
        self.to_f64_by_text()
    }

    fn to_f64_by_text(&self) -> f64 {
        let mut text = Vec::with_capacity(48);
        self.write_digits(&mut text);
        text.push(b'e');
        text.extend(itoa::Buffer::new().format(self.exponent).as_bytes());
        fast_float2::parse(&text).expect("digits and an exponent make a number")
    }

    fn write_digits(&self, out: &mut Vec<u8>) {
        match &self.digits {
            Digits::Few(digits) => out.extend(itoa::Buffer::new().format(*digits).as_bytes()),
            Digits::Many(digits) => out.extend(digits.to_string().as_bytes()),
        }
    }

    /// Writes every digit, with no exponent and no zeros at the end of the fraction.
    pub(crate) fn write(&self, out: &mut Vec<u8>) {
        let mut start = out.len();
        self.write_digits(out);
        start += usize::from(out[start] == b'-');
        if out[start] == b'0' {
            return;
        }
        if self.exponent >= 0 {
            return out.resize(out.len() + self.exponent as usize, b'0');
        }
        let places = self.exponent.unsigned_abs() as usize;
        let missing = (places + 1).saturating_sub(out.len() - start);
        if missing > 0 {
            out.splice(start..start, std::iter::repeat_n(b'0', missing));
        }
        out.insert(out.len() - places, b'.');
        while out.pop_if(|last| *last == b'0').is_some() {}
        out.pop_if(|last| *last == b'.');
    }
}

/// `dividend / divisor`, rounded once, for a power of ten that a double holds exactly.
#[inline(always)]
fn divide(dividend: u64, divisor: u64) -> f64 {
    if dividend < 1 << f64::MANTISSA_DIGITS {
        return dividend as i64 as f64 / divisor as i64 as f64;
    }
    // The shift leaves a quotient of 62 or 63 bits. Its last bit records any remainder, so that
    // the conversion cannot mistake it for a tie.
    let shift = 62 + dividend.leading_zeros() - divisor.leading_zeros() + 2;
    let (wide, divisor) = (u128::from(dividend) << shift, u128::from(divisor) << 2);
    let quotient = wide / divisor;
    let marked = quotient as i64 | i64::from(quotient * divisor != wide);
    marked as f64 * f64::from_bits(u64::from(1023 + 2 - shift) << 52)
}

/// Appends the digits from `at` on to `sum`, which may wrap, and returns where they end.
#[inline(always)]
pub(super) fn scan_digits(text: &[u8], mut at: usize, sum: &mut u64) -> usize {
    const EACH: u64 = u64::MAX / 255;
    while let Some(bytes) = text.get(at..).and_then(<[u8]>::first_chunk::<8>) {
        // Eight digits at a time: a byte is a digit if it is below 10 once '0' is taken out.
        let values = u64::from_le_bytes(*bytes) ^ (EACH * 0x30);
        let others = (values.wrapping_add(EACH * 0x76) | values) & (EACH * 0x80);
        let count = others.trailing_zeros() as usize / 8;
        let mut value = values.unbounded_shl(64 - 8 * count as u32);
        value = (value.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
        value = (value.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
        value = value.wrapping_mul(10_000 << 32 | 1) >> 32;
        *sum = sum.wrapping_mul(POWERS_OF_TEN[count] as u64).wrapping_add(value);
        if count < 8 {
            return at + count;
        }
        at += 8;
    }
    while let Some(digit @ b'0'..=b'9') = text.get(at) {
        *sum = sum.wrapping_mul(10).wrapping_add(u64::from(digit - b'0'));
        at += 1;
    }
    at
}

/// The exponent written at `at`, or 0, and where the number ends.
#[inline(always)]
fn scan_exponent(text: &[u8], at: usize) -> Option<(i32, usize)> {
    let (sign, start) = match text[at..] {
        [b'e' | b'E', b'0'..=b'9', ..] => (1, at + 1),
        [b'e' | b'E', b'+', b'0'..=b'9', ..] => (1, at + 2),
        [b'e' | b'E', b'-', b'0'..=b'9', ..] => (-1, at + 2),
        _ => return Some((0, at)),
    };
    let mut size = 0;
    let end = scan_digits(text, start, &mut size);
    (end - start < 19 && size <= LARGEST_EXPONENT).then(|| (sign * size as i32, end))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn exact(text: &str) -> Exact {
        Exact::parse(text.as_bytes()).unwrap()
    }

    fn written(number: &Exact) -> String {
        let mut text = Vec::new();
        number.write(&mut text);
        String::from_utf8(text).unwrap()
    }

    #[test]
    fn rounds_as_the_standard_library_does() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..100_000 {
            let mut text: String = (0..rng.usize(1..45)).map(|_| rng.digit(10)).collect();
            text.insert(rng.usize(..=text.len()), '.');
            if rng.u8(..4) == 0 {
                text = format!("-{text}e{}", rng.i32(-30..30));
            }
            let expected: f64 = text.parse().unwrap();
            assert_eq!(exact(&text).to_f64(), expected, "{text}");
            assert_eq!(written(&exact(&text)).parse(), Ok(expected), "{text}");
        }
    }

    #[test]
    fn ties_round_to_even() {
        for text in [
            "9007199254740993",
            "9007199254740995",
            "9007199254740993.001",
            "4503599627370496.5",
            "18446744073709551615",
        ] {
            assert_eq!(Ok(exact(text).to_f64()), text.parse(), "{text}");
        }
    }

    #[test]
    fn sums_keep_every_digit() {
        let sum = exact("1700000000.123456789").plus(&exact("-1e-40"));
        assert_eq!(written(&sum), "1700000000.1234567889999999999999999999999999999999");
        assert_eq!(sum.floor_at(-9), Some(1_700_000_000_123_456_788));
        assert_eq!(sum.times(-1, 0).floor_at(0), Some(-1_700_000_001));
    }
}
