//! Conversion between machine numbers and host doubles.

use super::Word;

impl Word {
    /// The number that the word stands for. A double holds every one of them exactly.
    #[inline]
    pub fn to_f64(self) -> f64 {
        // Every power of two that a word can need is a normal double.
        let scale = f64::from_bits(((self.exponent() - 64 - 40 + 1023) as u64) << 52);
        self.mantissa() as f64 * scale
    }

    /// The nearest normal number, with ties away from zero; zero if `value` is too small.
    ///
    /// `None` if it is too large, or is not a number.
    #[inline]
    pub fn from_f64(value: f64) -> Option<Self> {
        const ONE: i64 = 1 << 40;
        if !value.is_finite() {
            return None;
        }
        let bits = value.to_bits();
        let exponent = (bits >> 52 & 0x7FF) as i32 - 1022;
        let magnitude = ((bits & ((1 << 52) - 1) | 1 << 52) as i64 + (1 << 12)) >> 13;
        // A normal mantissa lies in [1/2, 1) or in [-1, -1/2).
        let (mantissa, exponent) = match if value < 0.0 { -magnitude } else { magnitude } {
            ONE => (ONE / 2, exponent + 1),
            half if half == -ONE / 2 => (-ONE, exponent - 1),
            mantissa => (mantissa, exponent),
        };
        match exponent {
            ..-64 => Some(Self::ZERO),
            -64..64 => Some(Self::from_parts(exponent + 64, mantissa)),
            64.. => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn powers_of_two_are_normal_in_both_signs() {
        assert_eq!(Word::from_f64(1.0), Some(Word::new(0o4050_0000_0000_0000)));
        assert_eq!(Word::from_f64(-1.0), Some(Word::new(0o4020_0000_0000_0000)));
        assert_eq!(Word::new(0o4020_0000_0000_0000).to_f64(), -1.0);
    }

    #[test]
    fn a_rounding_carry_is_renormalised() {
        assert_eq!(Word::from_f64(1.0 - 1e-14), Word::from_f64(1.0));
        assert_eq!(Word::from_f64(-1.0 - 1e-14), Word::from_f64(-1.0));
    }

    #[test]
    fn the_range_ends_at_two_to_the_63rd() {
        assert_eq!(Word::from_f64(2f64.powi(63)), None);
        assert_eq!(Word::from_f64(-2f64.powi(63)), Some(Word::new(0o7760_0000_0000_0000)));
        assert_eq!(Word::from_f64(1e-30), Some(Word::ZERO));
        assert_eq!(Word::from_f64(f64::NAN), None);
    }
}
