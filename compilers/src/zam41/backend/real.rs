//! Real constants, in the format that `runtime.msas` describes.

use bezam_emu::zam41::Word;

/// The bits of a fraction.
pub const PRECISION: u32 = 38;
const LOWER_BITS: u32 = PRECISION - Word::MAGNITUDE_BITS;
const EXPONENT_BITS: u32 = 8;

/// The nearest real, with ties away from zero; zero if `value` is too small. `None` if it is too large.
pub fn encode(value: f64) -> Option<[Word; 2]> {
    const DROPPED: u32 = f64::MANTISSA_DIGITS - PRECISION;
    // A carry out of the fraction goes into the exponent by itself.
    let rounded = value.abs().to_bits() + (1 << (DROPPED - 1));
    let exponent = (rounded >> 52) as i64 - 1022;
    if exponent.unsigned_abs() >> EXPONENT_BITS != 0 {
        return (exponent < 0).then_some([Word::ZERO; 2]);
    }
    let fraction = (rounded & ((1 << 52) - 1) | 1 << 52) >> DROPPED;
    Some([
        Word::from_parts(value < 0.0, fraction >> LOWER_BITS),
        Word::from_parts(exponent < 0, fraction << EXPONENT_BITS | exponent.unsigned_abs()),
    ])
}
