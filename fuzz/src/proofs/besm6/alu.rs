//! `bezam_emu`'s plain ALU, said again in formulas, function by function. Division is left out.

use bezam_emu::besm6::{Mode, Operation};

use crate::proofs::logic::Term;
use crate::proofs::subject::Ending;

/// Wide enough for any exponent on the way, with its sign.
const EXPONENT: u32 = 10;
/// A sign, a carry, and a fraction of double length.
const LONG: u32 = 83;

pub struct Outcome {
    pub acc: Term,
    pub rmr: Term,
    pub ending: Term,
}

/// A number taken apart, so that its mantissa may be +1.
#[derive(Clone, Copy)]
struct Number {
    mantissa: Term,
    exponent: Term,
}

impl From<Term> for Number {
    fn from(word: Term) -> Self {
        Self { mantissa: word.low(41).sign_extend(42), exponent: exponent(word) }
    }
}

impl Number {
    fn negated(self) -> Self {
        Self { mantissa: -self.mantissa, ..self }
    }

    fn magnitude(self) -> Self {
        Self { mantissa: self.mantissa.abs(), ..self }
    }

    fn or_if(self, condition: Term, other: Self) -> Self {
        Self {
            mantissa: condition.select(other.mantissa, self.mantissa),
            exponent: condition.select(other.exponent, self.exponent),
        }
    }
}

fn exponent(word: Term) -> Term {
    word.above(41).zero_extend(EXPONENT)
}

fn has(mode: Term, bit: u8) -> Term {
    mode.bit(bit.ilog2())
}

pub fn evaluate(
    operation: Operation,
    acc: Term,
    x: Term,
    rmr: Term,
    mode: Term,
) -> Option<Outcome> {
    use Operation::*;
    let (a, b) = (Number::from(acc), Number::from(x));
    Some(match operation {
        Add => add(a, b, rmr, mode),
        Sub => add(a, b.negated(), rmr, mode),
        Rsub => add(a.negated(), b, rmr, mode),
        Amx => add(a.magnitude(), b.magnitude().negated(), rmr, mode),
        Avx => scale(a.or_if(x.bit(40), a.negated()), a.exponent.constant(0), mode),
        Mul => multiply(acc, x, rmr, mode),
        EaddX | EaddN => scale(a, b.exponent - 64, mode),
        EsubX | EsubN => scale(a, -b.exponent + 64, mode),
        Yta => {
            let low = Number { mantissa: rmr.low(40).zero_extend(42), ..a };
            let outcome = scale(low, b.exponent - 64, mode);
            Outcome { rmr: outcome.traps().select(outcome.rmr, rmr), ..outcome }
        }
        _ => return None,
    })
}

fn add(a: Number, b: Number, rmr: Term, mode: Term) -> Outcome {
    let is_swapped = a.exponent.lt(b.exponent);
    let (large, small) = (a.or_if(is_swapped, b), b.or_if(is_swapped, a));
    let distance = (large.exponent - small.exponent).low(7);
    let aligned = Long::from(small).value >> distance.zero_extend(LONG);
    let inexact = distance.below(41).select(aligned.low(40).differs(0), small.mantissa.differs(0));
    let large = Long::from(large);
    Long { value: large.value + aligned, inexact, ..large }.finish(rmr, mode)
}

fn multiply(a: Term, b: Term, rmr: Term, mode: Term) -> Outcome {
    let value = a.low(41).product(b.low(41)).sign_extend(LONG);
    let exponent = exponent(a) + exponent(b) - 64;
    let long = Long { value, exponent, inexact: value.low(40).differs(0) };
    long.finish(rmr, mode).or_zero_if(a.equals(0) | b.equals(0), rmr)
}

fn scale(a: Number, change: Term, mode: Term) -> Outcome {
    Long::from(Number { exponent: a.exponent + change, ..a }).finish(Term::known(48, 0), mode)
}

/// Shifts by the exponent of `x`, less 64. The second word catches what falls out.
pub fn shift(word: Term, x: Term) -> (Term, Term) {
    let distance = (exponent(x) - 64).sign_extend(96);
    let right = word.concat(word.constant(0)).ushr(distance);
    let left = word.zero_extend(96) << -distance;
    let is_left = distance.sign();
    (is_left.select(left.low(48), right.above(48)), is_left.select(left.above(48), right.low(48)))
}

pub fn add_cyclic(a: Term, b: Term) -> Term {
    let sum = a.zero_extend(49) + b.zero_extend(49);
    sum.low(48) + sum.above(48).zero_extend(48)
}

pub fn gather(word: Term, mask: Term) -> Term {
    (0..48).fold(word.constant(0), |packed, number| {
        mask.bit(number).select(word.bit(number).concat(packed.above(1)), packed)
    })
}

pub fn scatter(mut word: Term, mask: Term) -> Term {
    let bits = (0..48).rev().map(|number| {
        let bit = word.sign() & mask.bit(number);
        word = mask.bit(number).select(word << 1, word);
        bit
    });
    bits.reduce(Term::concat).expect("a word has bits")
}

/// The place of the highest one, counted from 1 at the high end; 0 if there is none.
pub fn highest_one(word: Term) -> Term {
    (0..48).fold(word.constant(0), |place, number| {
        word.bit(number).select(word.constant((48 - number).into()), place)
    })
}

/// A result before it is normalised and rounded.
#[derive(Clone, Copy)]
struct Long {
    value: Term,
    exponent: Term,
    inexact: Term,
}

impl From<Number> for Long {
    fn from(Number { mantissa, exponent }: Number) -> Self {
        let value = mantissa.concat(Term::known(40, 0)).sign_extend(LONG);
        Self { value, exponent, inexact: false.into() }
    }
}

impl Long {
    fn finish(self, rmr: Term, mode: Term) -> Outcome {
        let Self { value, mut exponent, mut inexact } = self;
        let carries = !has_sign_from(value, 80);
        inexact = inexact | carries & value.bit(40);
        let mut value = carries.select(value.slice(1, 81), value.low(81));
        exponent = exponent + carries.zero_extend(EXPONENT);

        let normalises = !has(mode, Mode::NO_NORMALISING);
        let is_zero = normalises & value.equals(0);
        // The reference shifts one place at a time. Halving steps come to the same.
        for places in [64, 32, 16, 8, 4, 2, 1] {
            let shifts = normalises & has_sign_from(value, 80 - places);
            let entering = value.low(40).above(40u32.saturating_sub(places));
            inexact = inexact & !(shifts & entering.differs(0));
            value = shifts.select(value << i128::from(places), value);
            exponent = shifts.select(exponent - i128::from(places), exponent);
        }

        let rounding = (inexact & !has(mode, Mode::NO_ROUNDING)).zero_extend(41);
        let overflows = !exponent.lt(128) & !has(mode, Mode::NO_OVERFLOW_TRAP);
        let outcome = Outcome {
            acc: exponent.low(7).concat(value.above(40) | rounding),
            rmr: value.low(40).zero_extend(48),
            ending: overflows.select(Ending::Overflow.into(), Term::from(Ending::Completed)),
        };
        outcome.or_zero_if(is_zero | exponent.sign(), rmr)
    }
}

/// Whether all the bits from number `lowest` up are equal.
fn has_sign_from(value: Term, lowest: u32) -> Term {
    value.above(lowest).equals(0) | value.above(lowest).equals(-1)
}

impl Outcome {
    pub fn traps(&self) -> Term {
        self.ending.differs(Term::from(Ending::Completed))
    }

    /// Machine zero leaves the top of the low-order register alone.
    fn or_zero_if(self, is_zero: Term, rmr: Term) -> Self {
        Self {
            acc: is_zero.select(self.acc.constant(0), self.acc),
            rmr: is_zero.select(rmr.above(40).concat(Term::known(40, 0)), self.rmr),
            ending: is_zero.select(Ending::Completed.into(), self.ending),
        }
    }
}
