//! The quotients of [`Division`], by shorter ways than its own steps.

use std::cell::RefCell;

use super::{Division, Word};

const REMEMBERED: usize = 1 << 14;

thread_local! {
    /// Dividends and divisors with their results. No divisor is zero, so a blank entry matches none.
    static QUOTIENTS: RefCell<Vec<[i64; 3]>> = RefCell::new(vec![[0; 3]; REMEMBERED]);
}

/// The quotient of two mantissas, and the power of two that it must be multiplied by. The divisor
/// must be normal.
#[inline]
pub fn quotient(division: Division, dividend: i64, divisor: i64) -> (i64, i32) {
    match division {
        Division::Dubna => with_exact_remainder(dividend, divisor),
        Division::Hardware => remembered(dividend, divisor),
    }
}

#[inline]
fn with_exact_remainder(dividend: i64, divisor: i64) -> (i64, i32) {
    if divisor == 1 << 39 {
        return (dividend, 1);
    }
    let (a, b) = (dividend.unsigned_abs(), divisor.unsigned_abs());
    let is_halved = a >= b;
    let magnitude = quotient_of_magnitudes(a << u32::from(!is_halved), 2 * b) as i64;
    (if dividend ^ divisor < 0 { -magnitude } else { magnitude }, is_halved.into())
}

/// The 40-bit quotient of `dividend < divisor`, without running its 40 steps.
///
/// After each step the remainder is either the true one, `r`, or `r - divisor`, and in
/// the second case the quotient is one too large. A step at which `r` is within a quarter of 0 or
/// of the divisor keeps the case. Any other step decides it afresh: the second if the next true
/// quotient bit is 0. So it is enough to walk back to the last deciding step.
#[inline]
fn quotient_of_magnitudes(dividend: u64, divisor: u64) -> u64 {
    const QUARTER: u64 = 1 << 39;
    let scaled = u128::from(dividend) << 40;
    let floor = (scaled / u128::from(divisor)) as u64;
    let remainder_before = |steps: u32| {
        (dividend << (40 - steps)).wrapping_sub((floor >> steps).wrapping_mul(divisor))
    };
    if remainder_before(0) == 0 {
        return floor;
    }
    // Two equal quotient bits in a row come only from a remainder that keeps the case.
    let mut candidates = (floor ^ floor << 1 | 1) & Word::FRACTION.bits();
    while candidates != 0 {
        let step = candidates.trailing_zeros();
        if (QUARTER..=divisor - QUARTER).contains(&remainder_before(step + 1)) {
            return floor + 1 - (floor >> step & 1);
        }
        candidates &= candidates - 1;
    }
    floor
}

/// No shorter way to the hardware's last bit is known than its steps, which take as long as a
/// hundred other instructions. But programs that divide integers meet the same pairs again and again.
fn remembered(dividend: i64, divisor: i64) -> (i64, i32) {
    const SCATTER: i64 = 0x2545_f491_4f6c_dd1d;
    let hash = (dividend.wrapping_mul(SCATTER).rotate_left(32) ^ divisor).wrapping_mul(SCATTER);
    QUOTIENTS.with_borrow_mut(|quotients| {
        let entry = &mut quotients[(hash as u64 >> (64 - REMEMBERED.ilog2())) as usize];
        if entry[..2] != [dividend, divisor] {
            let (quotient, power) = with_saved_carries(dividend, divisor);
            *entry = [dividend, divisor, quotient << 1 | i64::from(power)];
        }
        (entry[2] >> 1, entry[2] as i32 & 1)
    })
}

/// The machine's 42 steps without a branch, since no host can predict them.
///
/// Each choice is a mask of all zeros or all ones. `top` is the sum of the top bits of both rows:
/// below 4 its carry has not yet reached `first_sign`.
fn with_saved_carries(dividend: i64, divisor: i64) -> (i64, i32) {
    const ROW: i64 = (1 << 39) - 1;
    const ADDED_IN_SHIFT: i64 = 3 << 37;
    let (mut sums, mut carries) = (dividend & ROW, 0);
    let (mut first_sign, mut top) = (dividend >> 63, dividend >> 39 & 3);
    let mut subtracts = !(!dividend & divisor) >> 63;
    let (mut positive, mut negative) = (0, 0);
    for _ in 0..42 {
        let acts = !(first_sign & ((top ^ 3) - 1) >> 63);
        subtracts ^= (subtracts ^ ((3 - top) ^ divisor) >> 63) & first_sign;
        let term = (divisor ^ subtracts) & acts;
        (positive, negative) =
            (2 * positive - (subtracts & acts), 2 * negative - (!subtracts & acts));

        let added = carries & (acts | ADDED_IN_SHIFT);
        let (odd, third) = (sums ^ added, term & ROW);
        carries = (sums & added | odd & third) << 1 | carries ^ added | subtracts & acts & 1;
        sums = odd ^ third;
        let highest = top + (term >> 39);
        first_sign = highest << 62 >> 63;
        top = (highest << 1 & 2) + (sums >> 38) + (carries >> 38);
        (sums, carries) = (sums << 1 & ROW, carries << 1 & ROW);
    }
    let is_rounded = (positive | negative) >> 1 & 1;
    let quotient =
        (positive >> 1) - (negative >> 1) + (positive & is_rounded) - (negative & is_rounded);
    let power = (quotient ^ quotient >> 1) >> 40 & 1;
    (quotient >> power, power as i32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotients_are_those_of_the_steps() {
        // The walk back is longest at the ends of the range. Bit patterns lie between them.
        let scattered = (1..200u64).map(|n| n.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (25 + n % 39));
        let offsets = (0..8).chain(scattered).map(|offset| offset as i64);
        let normal: Vec<_> = offsets
            .flat_map(|n| [(1 << 39) + n, (1 << 40) - 1 - n])
            .flat_map(|n| [n, !n])
            .collect();
        let unnormal = normal.iter().zip(0..200).map(|(mantissa, n)| mantissa >> (n % 42));
        for dividend in normal.iter().copied().chain(unnormal) {
            for (&divisor, &division) in
                normal.iter().flat_map(|n| Division::ALL.iter().map(move |way| (n, way)))
            {
                assert_eq!(
                    [(); 2].map(|()| quotient(division, dividend, divisor)),
                    [division.quotient(dividend, divisor); 2],
                    "{dividend:o} / {divisor:o} by {division}"
                );
            }
        }
    }
}
