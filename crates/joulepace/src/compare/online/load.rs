//! A sum of densities that is exact, whatever came and went.
//!
//! A float total, even with twice the digits, loses the small terms under a huge one and cannot get
//! them back. So terms are added as whole numbers, in bands of like size.

/// Powers of two in a band. With 53 bits of a float and 30 for the count of jobs, it fits 128 bits.
const BAND: u64 = 32;

const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;

/// The start of the second band. The first holds floats that lack their leading bit.
const LEAST_DENSITY: f64 = f64::from_bits(BAND << FRACTION_BITS);

#[derive(Clone, Debug, Default)]
pub(super) struct Load {
    /// The lowest exponent of each band that is in use, and its sum in units of that one's last place.
    bands: Vec<(u64, u128)>,
}

impl Load {
    #[inline]
    pub(super) fn add(&mut self, density: f64) {
        let (band, units) = split(density);
        match self.bands.iter_mut().find(|(known, _)| *known == band) {
            Some((_, sum)) => *sum += units,
            None => self.bands.push((band, units)),
        }
    }

    /// Takes out a density that was added.
    #[inline]
    pub(super) fn remove(&mut self, density: f64) {
        let (band, units) = split(density);
        if let Some(index) = self.bands.iter().position(|(known, _)| *known == band) {
            self.bands[index].1 -= units;
            if self.bands[index].1 == 0 {
                self.bands.swap_remove(index);
            }
        }
    }

    #[inline]
    pub(super) fn value(&self) -> f64 {
        /// Halves of this many bits convert in one instruction each, unlike a `u128`.
        const HALF: u32 = 62;
        let of_band = |&(band, sum): &(u64, u128)| {
            let (high, low) = ((sum >> HALF) as i64, sum as i64 & ((1 << HALF) - 1));
            let units = high as f64 * (1_i64 << HALF) as f64 + low as f64;
            units * f64::EPSILON * f64::from_bits(band << FRACTION_BITS)
        };
        self.bands.iter().map(of_band).sum()
    }
}

#[inline]
fn split(density: f64) -> (u64, u128) {
    let bits = density.max(LEAST_DENSITY).to_bits();
    let (exponent, leading_bit) = (bits >> FRACTION_BITS, 1 << FRACTION_BITS);
    (exponent - exponent % BAND, u128::from(bits % leading_bit + leading_bit) << (exponent % BAND))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn huge_terms_leave_no_trace() {
        let mut load = Load::default();
        let huge = [1.1e200, 3.3e40, 7.7e20, 1e9 / 3.0, f64::INFINITY];
        load.add(0.1);
        huge.into_iter().for_each(|density| load.add(density));
        load.add(0.2);
        assert_eq!(load.value(), f64::INFINITY);
        huge.into_iter().for_each(|density| load.remove(density));
        assert_eq!(load.value(), 0.1 + 0.2);
    }
}
