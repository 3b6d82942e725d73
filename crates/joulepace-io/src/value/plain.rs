//! Reads numbers such as `123.456` with vector instructions, many digits at a time.
//!
//! Comparing 16 bytes at once finds the point and the end. The bytes before the end are then loaded
//! twice, one place apart: the fraction is taken from one load and the whole part from the other,
//! which closes the gap of the point. Neighbouring digits are joined to twos, fours and eights.

use wide::bytemuck::cast;
use wide::{i8x16, i16x8, i32x4, u8x16, u16x8};

use super::short::{Short, divide};

/// The bytes that are looked at on each side of a number's start.
const REACH: usize = 32;

type Window = [u8; 2 * REACH];

/// From place `n` on, these are [`REACH`] bytes of which the last `n` are set.
const LAST: &Window = &{
    let mut bytes = [0; 2 * REACH];
    let mut index = REACH;
    while index < bytes.len() {
        bytes[index] = 0xff;
        index += 1;
    }
    bytes
};

const TENS: &[f64; 16] =
    &[1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

/// `digits / 10^places`.
#[derive(Clone, Copy)]
pub(crate) struct Plain {
    digits: u64,
    places: usize,
    /// It has at most 15 digits, so that doubles hold both them and the power of ten.
    is_narrow: bool,
}

impl Plain {
    /// The number at `text[at..]`, and its length. `None` leaves it to [`Short::scan`]: it has a sign,
    /// an exponent or more than 19 significant digits, or is near an end of `text`.
    #[inline(always)]
    pub(crate) fn scan(text: &[u8], at: usize) -> Option<(Self, usize)> {
        let window: &Window = text.get(at.wrapping_sub(REACH)..at.wrapping_add(REACH))?.try_into().ok()?;
        if cfg!(target_endian = "big") {
            return None;
        }
        let near = non_digits(load(window, REACH));
        if let Some(shape) = Shape::find::<16>(window, near) {
            let fours = shape.fours(window, 16);
            let digits = sixteen(eights(fours, fours)[0]);
            return Some((Self { digits, places: shape.places, is_narrow: true }, shape.length));
        }
        let shape = Shape::find::<31>(window, near | non_digits(load(window, REACH + 16)) << 16)?;
        let [high, low] = eights(shape.fours(window, 0), shape.fours(window, 16));
        // The first eight digits must be zeros, and the next be below 1000.
        let high = Some(high.rotate_right(32)).filter(|&high| high < 1000)?;
        let digits = high * 10_u64.pow(16) + sixteen(low);
        Some((Self { digits, places: shape.places, is_narrow: false }, shape.length))
    }

    #[inline(always)]
    pub(crate) fn to_short(self) -> Short {
        Short::new(self.digits.into(), -(self.places as i32))
    }

    /// The nearest double, unless there are too many places to tell quickly.
    #[inline(always)]
    pub(crate) fn to_f64(self) -> Option<f64> {
        if self.is_narrow {
            return Some(self.digits as i64 as f64 / TENS[self.places % 16]);
        }
        divide(self.digits, self.places as u32)
    }
}

#[derive(Clone, Copy)]
struct Shape {
    length: usize,
    /// How many digits there are, and how many of them follow the point.
    count: usize,
    places: usize,
}

impl Shape {
    /// The shape of a number of less than `BYTES` bytes, given a bit for each byte that is no digit.
    #[inline(always)]
    fn find<const BYTES: usize>(window: &Window, others: u32) -> Option<Self> {
        let first_of = |marks: u32| (marks | 1 << BYTES).trailing_zeros() as usize;
        let point = first_of(others);
        let shape = if window[REACH + point] == b'.' {
            let length = first_of(others & others.wrapping_sub(1));
            Self { length, count: length.wrapping_sub(1), places: length.wrapping_sub(point + 1) }
        } else {
            Self { length: point, count: point, places: 0 }
        };
        (shape.length < BYTES && point > 0 && window[REACH + shape.length] | 0x20 != b'e').then_some(shape)
    }

    /// With zeros in front to make 32 digits, the 16 from `first` on as four numbers.
    #[inline(always)]
    fn fours(self, window: &Window, first: usize) -> i32x4 {
        let (count, places) = (self.count % REACH + first, self.places % REACH + first);
        let (whole, fraction) = (load(window, count), load(window, count + 1));
        let joined = whole ^ ((whole ^ fraction) & load(LAST, places));
        let digits = joined & load(LAST, count) & u8x16::splat(0x0f);
        let twos = (cast::<_, u16x8>(digits) * u16x8::splat(10 << 8 | 1)) >> 8_u32;
        cast::<_, i16x8>(twos).dot(cast([[100_i16, 1]; 4]))
    }
}

/// For each of two runs of 16 digits, the first eight in the low half of a word and the rest in the high.
#[inline(always)]
fn eights(first: i32x4, second: i32x4) -> [u64; 2] {
    cast(i16x8::from_i32x8_saturate(cast([first, second])).dot(cast([[10_000_i16, 1]; 4])))
}

#[inline(always)]
fn sixteen(eights: u64) -> u64 {
    u64::from(eights as u32) * 10_u64.pow(8) + (eights >> 32)
}

#[inline(always)]
fn load(bytes: &Window, at: usize) -> u8x16 {
    u8x16::from_array(bytes[at..at + 16].try_into().unwrap_or_default())
}

/// A bit for each byte that is no digit.
#[inline(always)]
fn non_digits(bytes: u8x16) -> u32 {
    // This takes the digits to the ten lowest signed values.
    let moved: i8x16 = cast(bytes + u8x16::splat(0x80 - b'0'));
    moved.simd_gt(i8x16::splat(i8::MIN + 9)).to_bitmask()
}
