//! Floating point as 64-bit integer code, specialised on the mode and on the cases expected.
//!
//! A word is taken apart into two host values. The mantissa goes to the top, where the host's own
//! sign is its sign. Before a sum it moves down by one, to make room for the carry:
//!
//! ```text
//!               63          48 47      41 40 39                          0
//! word         |   zero       | exponent | s |         fraction           |
//!
//!               63 62                         23 22                      0
//! Number       | s |         fraction           |       23 zeros          |
//!
//!               63 62 61                         22 21                   0
//! Guarded      | c | s |         fraction          |    22 guard bits     |
//! ```
//!
//! | Step | What the code does |
//! |---|---|
//! | align | shifts the mantissa with the smaller exponent right, into the guard bits |
//! | operate | adds, or takes the upper half of the 128-bit product |
//! | normalise | counts the copies of the sign and shifts them out: 0 after a carry, 1 if normal |
//! | cut | clears the bits below the fraction, which rounds down as the machine does |
//! | round | sets the last bit, if the mode asks for that and bits were lost |
//!
//! The machine keeps 40 bits below the fraction, not 22. The others matter only if normalising
//! shifts further than the guard bits reach, which is a doubt, and in the low-order register, which
//! a [`Tail`] can give if it is ever wanted.

use bezam_emu::besm6::fast_alu::GUARD_BITS;
use bezam_emu::besm6::{Mode, Operation};

use super::lazy::{Accumulator, LowOrder, Number, SPARE, Tail};
use crate::emit::{Flag, Int};

pub const GUARD: i64 = GUARD_BITS as i64;
const SIGN: i64 = 1 << 40;

/// What the inline code is made for.
#[derive(Clone, Copy)]
pub struct Style {
    pub mode: Mode,
    /// The code covers results of zero, long shifts of exact results, and carries in a mode that
    /// does not normalise. Otherwise those are doubts, and it is shorter.
    pub is_wide: bool,
    /// It also covers factors that are not normal.
    pub normalises_factors: bool,
}

/// Results that hold unless the doubt is confirmed.
pub struct Attempt<'a> {
    pub acc: Accumulator<'a>,
    pub rmr: LowOrder<'a>,
    pub doubt: Doubt<'a>,
}

/// A value that lies from 0 to 127 if all is well, as an exponent must. So doubts are joined by
/// `|`, and one comparison tests them all.
#[derive(Clone, Copy)]
pub struct Doubt<'a>(pub Int<'a>);

impl<'a> Doubt<'a> {
    pub const NONE: Self = Self(Int::Known(0));

    /// Confirmed if `value` has any bit set from number `lowest` up, counted from 0.
    pub fn bits_from(value: Int<'a>, lowest: i64) -> Self {
        Self(if lowest < 7 { value << (7 - lowest) } else { value.ushr(lowest - 7) })
    }

    pub fn if_negative(value: Int<'a>) -> Self {
        Self::bits_from(value, 63)
    }

    pub fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn is_confirmed(self) -> Flag<'a> {
        self.0.above(127)
    }
}

/// The sum of two numbers that share an exponent, in a mode that does not normalise.
pub fn integer_sum<'a>(operation: Operation, acc: Int<'a>, x: Int<'a>) -> Attempt<'a> {
    let mantissa = |word: Int<'a>| word << SPARE >> SPARE;
    // With its sign inverted a mantissa is a plain binary number, so a carry shows in the exponent.
    let sum = match operation {
        Operation::Add => (acc ^ SIGN) + mantissa(x),
        Operation::Sub => (acc ^ SIGN) - mantissa(x),
        _ => (x ^ SIGN) - mantissa(acc),
    };
    Attempt {
        acc: Accumulator::Word(sum ^ SIGN),
        rmr: LowOrder::Word(0.into()),
        doubt: Doubt::bits_from(sum ^ acc | acc ^ x, 41),
    }
}

/// A result that is not yet normalised.
pub struct Guarded<'a> {
    /// The carry, the mantissa and the guard bits.
    high: Int<'a>,
    tail: Tail<'a>,
    exponent: Int<'a>,
    /// The result is machine zero, whatever the mode.
    is_zero: Flag<'a>,
    /// How far the operands have been normalised beforehand.
    earlier_shift: Int<'a>,
}

impl<'a> Guarded<'a> {
    /// A result with nothing below its mantissa.
    pub fn exact(high: Int<'a>, exponent: Int<'a>) -> Self {
        let (is_zero, earlier_shift) = (Flag::Known(false), Int::Known(0));
        Self { high, tail: Tail::Zero, exponent, is_zero, earlier_shift }
    }

    /// The mantissas have [`GUARD`] bits below them.
    pub fn sum(a: Int<'a>, a_exponent: Int<'a>, b: Int<'a>, b_exponent: Int<'a>) -> Self {
        let exponent = a_exponent.max(b_exponent);
        let distances = [exponent - a_exponent, exponent - b_exponent];
        let sum = (a >> distances[0].min(63)) + (b >> distances[1].min(63));
        Self { tail: Tail::Sum { sum, terms: [a, b], distances }, ..Self::exact(sum, exponent) }
    }

    pub fn product(a: Number<'a>, b: Number<'a>, style: Style) -> Self {
        let is_zero = match style.mode.normalises() {
            // Normalising finds a zero product by itself.
            true => Flag::Known(false),
            false => (a.mantissa | a.exponent).eq(0).select(0, b.mantissa | b.exponent).eq(0),
        };
        // A product is exact, so normalising its factors first changes nothing, and then the guard
        // bits are always enough.
        let [(p, p_shift), (q, q_shift)] = [a.mantissa, b.mantissa].map(|mantissa| {
            let shift = if style.normalises_factors { sign_copies(mantissa) } else { 0.into() };
            (mantissa << shift, shift)
        });
        let earlier_shift = p_shift + q_shift;
        let exponent = a.exponent + (b.exponent - 64) - earlier_shift;
        Self { high: p.mul_high(q), tail: Tail::Product(p, q), exponent, is_zero, earlier_shift }
    }

    /// Normalises, cuts and rounds. `top` is the top of the old low-order register.
    pub fn finish(self, top: Int<'a>, style: Style) -> Attempt<'a> {
        let Self { high, tail, exponent, mut is_zero, .. } = self;
        let shift = match (style.mode.normalises(), style.is_wide) {
            (false, false) => 1.into(),
            (false, true) => ((high ^ (high + high)) >> 63) + 1,
            (true, _) => sign_copies(high),
        };
        if style.mode.normalises() && style.is_wide {
            is_zero = high.eq(0);
        }
        let exponent = is_zero
            .select(0, if shift.known() == Some(1) { exponent } else { exponent + 1 - shift });
        let mut mantissa = high << shift & -1 << SPARE;
        if style.mode.rounds() && !matches!(tail, Tail::Zero) {
            mantissa = mantissa | self.rounding(shift, style);
        }
        let kept = is_zero.select(top, 0);
        Attempt {
            acc: Accumulator::Number(Number { mantissa, exponent }),
            rmr: LowOrder::Remainder { tail, shift, kept, from_host: Int::Known(-1) },
            doubt: self.doubt_of_shift(shift, style).or(Doubt(exponent)),
        }
    }

    fn doubt_of_shift(&self, shift: Int<'a>, style: Style) -> Doubt<'a> {
        let beyond = |shift, longest: i64| Doubt(shift + (127 - longest));
        let if_any = |bits: Int<'a>| bits.eq(0).select(0, shift);
        match (style.mode.normalises(), style.is_wide, self.tail) {
            (false, false, _) => Doubt::if_negative(self.high ^ (self.high + self.high)),
            (true, false, Tail::Zero) => beyond(shift, 63),
            (false, true, _) | (true, true, Tail::Zero) => Doubt::NONE,
            (true, true, Tail::Product(..)) if style.normalises_factors => Doubt::NONE,
            (true, false, _) if self.rounds_simply(style) => beyond(shift, 2),
            (true, true, _) if self.rounds_simply(style) => beyond(if_any(self.rest(shift)), 2),
            (true, false, _) => beyond(shift, GUARD + 1),
            (true, true, _) => beyond(if_any(self.tail.unguarded()), GUARD + 1),
        }
    }

    /// Whether at most one bit can enter the mantissa from below, as in a product of normal factors.
    /// If it is a one, setting the last bit changes nothing, so it need not be looked at.
    fn rounds_simply(&self, style: Style) -> bool {
        let is_plain_product = matches!(self.tail, Tail::Product(..)) && !style.normalises_factors;
        style.mode.rounds() && (is_plain_product || !style.mode.normalises())
    }

    /// A value that is zero only if nothing is left below the mantissa after `shift`.
    fn rest(&self, shift: Int<'a>) -> Int<'a> {
        self.high << shift & ((1 << SPARE) - 1) | self.tail.unguarded()
    }

    /// The last bit of a mantissa, if the result is inexact and no one has entered from below.
    fn rounding(&self, shift: Int<'a>, style: Style) -> Int<'a> {
        let mut rest = self.rest(shift);
        if !self.rounds_simply(style) {
            let whole_shift = match self.earlier_shift {
                Int::Known(0) => shift,
                earlier => (shift + earlier).min(63),
            };
            let entered = (self.high << shift & -1 << SPARE).ushr(GUARD).low_bits(whole_shift);
            rest = entered.eq(0).select(rest, 0);
        }
        rest.eq(0).select(0, 1 << SPARE)
    }
}

/// How many bits after the first are equal to it; 64 for zero.
fn sign_copies(value: Int) -> Int {
    (value ^ (value + value)).leading_zeros()
}
