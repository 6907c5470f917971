//! Both kinds of division as inline code, by the methods of the fast interpreter.
//!
//! Mantissas are plain numbers here, from -2^40 to 2^40. The code ends whatever they are, since a
//! divisor that is not normal is declined only later.

use bezam_emu::besm6::Division;

use super::FRACTION;
use crate::emit::{Builder, Int, Path};

const HALF: i64 = 1 << 39;

/// The quotient of two mantissas, and the power of two that it must be multiplied by.
pub fn quotient<'a>(
    builder: &'a Builder<'a>,
    division: Division,
    dividend: Int<'a>,
    divisor: Int<'a>,
) -> (Int<'a>, Int<'a>) {
    match division {
        Division::Hardware => with_saved_carries(builder, dividend, divisor),
        _ => with_exact_remainder(builder, dividend, divisor),
    }
}

/// A double holds the true quotient with 13 bits to spare, so one division of the host and one
/// correction give its floor. The last bit is then found by walking back to the last step that
/// decided it.
fn with_exact_remainder<'a>(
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

/// The machine's 42 steps, with each choice as a mask of all zeros or all ones. A one is shifted up
/// ahead of the positive digits, and ends the loop.
fn with_saved_carries<'a>(
    builder: &'a Builder<'a>,
    dividend: Int<'a>,
    divisor: Int<'a>,
) -> (Int<'a>, Int<'a>) {
    const ROW: i64 = HALF - 1;
    const ADDED_IN_SHIFT: i64 = 3 << 37;
    let (step, done) = (builder.block(Path::Common, 7), builder.block(Path::Common, 0));
    let [zero, one] = [0, 1].map(Int::Known);
    let subtracts = (dividend | divisor ^ -1) >> 63;
    let top = dividend >> 39 & 3;
    builder.jump(step, &[dividend & ROW, zero, dividend >> 63, top, subtracts, one, zero]);

    let &[sums, carries, first_sign, top, subtracts, positive, negative] = &builder.enter(step)[..]
    else {
        unreachable!("the block has seven parameters")
    };
    let acts = (first_sign & ((top ^ 3) - 1) >> 63) ^ -1;
    let subtracts = subtracts ^ (subtracts ^ ((Int::Known(3) - top) ^ divisor) >> 63) & first_sign;
    let (term, plus_one) = ((divisor ^ subtracts) & acts, subtracts & acts);
    let (positive, negative) =
        (positive + positive - plus_one, negative + negative - (acts ^ plus_one));
    let added = carries & (acts | ADDED_IN_SHIFT);
    let (odd, third) = (sums ^ added, term & ROW);
    let carries = (sums & added | odd & third) << 1 | carries ^ added | plus_one & 1;
    let (sums, highest) = (odd ^ third, top + (term >> 39));
    let top = (highest << 1 & 2) + (sums >> 38) + (carries >> 38);
    let first_sign = highest << 62 >> 63;
    let next =
        [sums << 1 & ROW, carries << 1 & ROW, first_sign, top, subtracts, positive, negative];
    builder.branch((positive >> 42).ne(0), done, step, &next);

    builder.enter(done);
    let is_rounded = (positive | negative) >> 1 & 1;
    let rounding = (positive & is_rounded) - (negative & is_rounded);
    let quotient = ((positive - (1 << 42)) >> 1) - (negative >> 1) + rounding;
    let power = (quotient ^ quotient >> 1) >> 40 & 1;
    (quotient >> power, power)
}
