//! Division with an exact remainder as inline code, by the method of the fast interpreter.
//!
//! Mantissas are plain numbers here, from -2^40 to 2^40. The code ends whatever they are, since a
//! divisor that is not normal is declined only later.

use super::FRACTION;
use crate::emit::{Builder, Int, Path};

const HALF: i64 = 1 << 39;

/// The quotient of two mantissas, and the power of two that it must be multiplied by.
///
/// A double holds the true quotient with 13 bits to spare, so one division of the host and one
/// correction give its floor. The last bit is then found by walking back to the last step that
/// decided it.
pub fn quotient<'a>(
    builder: &'a Builder<'a>,
    dividend: Int<'a>,
    divisor: Int<'a>,
) -> (Int<'a>, Int<'a>) {
    let (a, b) = (dividend.abs(), divisor.abs());
    let is_doubled = a.lt(b) & divisor.ne(HALF);
    let (a, b) = (is_doubled.select(a + a, a), b + b);
    let nearest = a.fraction_of(b, builder);
    let remainder = (a << 40) - nearest * b;
    let floor = nearest + (remainder >> 63);

    let [walk, done] = [(); 2].map(|()| builder.block(Path::Common, 1));
    let [test, onward, decided] = [(); 3].map(|()| builder.block(Path::Common, 0));
    let candidates = remainder.eq(0).select(0, (floor ^ (floor + floor) | 1) & FRACTION);
    builder.jump(walk, &[candidates]);

    let candidates = builder.enter(walk)[0];
    builder.branch(candidates.ne(0), test, done, &[floor]);
    builder.enter(test);
    let step = candidates.trailing_zeros();
    let before = (a << (Int::Known(39) - step)) - (floor >> 1 >> step) * b;
    builder.branch((before - HALF).above(b - 2 * HALF), onward, decided, &[]);
    builder.enter(onward);
    builder.jump(walk, &[candidates & (candidates - 1)]);
    builder.enter(decided);
    builder.jump(done, &[floor + 1 - (floor >> step & 1)]);

    let (magnitude, sign) = (builder.enter(done)[0], (dividend ^ divisor) >> 63);
    ((magnitude ^ sign) - sign, is_doubled.select(0, 1))
}
