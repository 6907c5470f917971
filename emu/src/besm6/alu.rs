//! The arithmetic unit, as plainly as it can be said. The fast paths are judged against this.
//!
//! A result is first formed 40 bits longer than a mantissa. Normalising shifts the whole of it;
//! then the upper part goes to the accumulator and the lower to the low-order register.

use super::{Division, Mode, Operation, Trap, Word};

/// What an arithmetic instruction leaves behind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Outcome {
    /// The new accumulator.
    pub acc: Word,
    /// The new low-order register.
    pub rmr: Word,
    /// The trap that follows, once both are written.
    pub trap: Option<Trap>,
}

/// A number taken apart, so that its mantissa may be +1, which no word can hold.
#[derive(Clone, Copy)]
pub(super) struct Number {
    pub mantissa: i64,
    pub exponent: i32,
}

impl From<Word> for Number {
    fn from(word: Word) -> Self {
        Self { mantissa: word.mantissa(), exponent: word.exponent() }
    }
}

impl Number {
    pub fn negated(self) -> Self {
        Self { mantissa: -self.mantissa, ..self }
    }

    pub fn magnitude(self) -> Self {
        Self { mantissa: self.mantissa.abs(), ..self }
    }
}

/// Performs an operation of the additive or multiplicative group; any other changes nothing.
///
/// The exponent operations take their count, less 64, from the exponent of `x`.
#[inline(never)]
pub(super) fn evaluate(
    operation: Operation,
    acc: Word,
    x: Word,
    rmr: Word,
    mode: Mode,
    division: Division,
) -> Outcome {
    use Operation::*;
    let (a, b) = (Number::from(acc), Number::from(x));
    match operation {
        Add => add(a, b, rmr, mode),
        Sub => add(a, b.negated(), rmr, mode),
        Rsub => add(a.negated(), b, rmr, mode),
        Amx => add(a.magnitude(), b.magnitude().negated(), rmr, mode),
        Avx => scale(if x.bit(41) { a.negated() } else { a }, 0, mode),
        Mul => multiply(acc, x, rmr, mode),
        Div => divide(acc, x, rmr, mode, division),
        EaddX | EaddN => scale(a, b.exponent - 64, mode),
        EsubX | EsubN => scale(a, 64 - b.exponent, mode),
        Yta => {
            let low = Number { mantissa: (rmr & Word::FRACTION).mantissa(), ..a };
            let outcome = scale(low, b.exponent - 64, mode);
            Outcome { rmr: if outcome.trap.is_some() { outcome.rmr } else { rmr }, ..outcome }
        }
        _ => Outcome { acc, rmr, trap: None },
    }
}

fn add(a: Number, b: Number, rmr: Word, mode: Mode) -> Outcome {
    let (large, small) = if a.exponent < b.exponent { (b, a) } else { (a, b) };
    let distance = large.exponent - small.exponent;
    let aligned = Long::from(small).value >> distance;
    let inexact = if distance <= 40 { aligned & LOW != 0 } else { small.mantissa != 0 };
    let large = Long::from(large);
    Long { value: large.value + aligned, inexact, ..large }.finish(rmr, mode)
}

fn multiply(a: Word, b: Word, rmr: Word, mode: Mode) -> Outcome {
    if a == Word::ZERO || b == Word::ZERO {
        return zero(rmr);
    }
    let value = i128::from(a.mantissa()) * i128::from(b.mantissa());
    let exponent = a.exponent() + b.exponent() - 64;
    Long { value, exponent, inexact: value & LOW != 0 }.finish(rmr, mode)
}

fn divide(a: Word, b: Word, rmr: Word, mode: Mode, division: Division) -> Outcome {
    if b.bit(41) == b.bit(40) {
        return Outcome { acc: a, rmr, trap: Some(Trap::DivideByZero) };
    }
    let (mantissa, power) = division.quotient(a.mantissa(), b.mantissa());
    let exponent = a.exponent() - b.exponent() + 64 + power;
    Long::from(Number { mantissa, exponent }).finish(rmr, mode)
}

/// Adds to the exponent and normalises. With no change this also serves for changing the sign.
fn scale(a: Number, change: i32, mode: Mode) -> Outcome {
    Long::from(Number { exponent: a.exponent + change, ..a }).finish(Word::ZERO, mode)
}

/// Shifts right, or left if `distance` is negative. The second word catches what falls out.
pub(super) fn shift(word: Word, distance: i32) -> (Word, Word) {
    let bits = u128::from(word.bits());
    let halves = |pair: u128| (Word::new((pair >> 48) as u64), Word::new(pair as u64));
    if distance >= 0 {
        halves(bits << 48 >> distance)
    } else {
        let (caught, kept) = halves(bits << -distance);
        (kept, caught)
    }
}

pub(super) fn add_cyclic(a: Word, b: Word) -> Word {
    let sum = a.bits() + b.bits();
    Word::new(sum + (sum >> 48))
}

pub(super) fn gather(word: Word, mask: Word) -> Word {
    let moves = selected_bits(mask).zip((1..=48).rev());
    Word::new(moves.map(|(from, to)| u64::from(word.bit(from)) << (to - 1)).sum())
}

pub(super) fn scatter(word: Word, mask: Word) -> Word {
    let moves = (1..=48).rev().zip(selected_bits(mask));
    Word::new(moves.map(|(from, to)| u64::from(word.bit(from)) << (to - 1)).sum())
}

/// The place of the highest one, counted from 1 at the high end; 0 if there is none.
pub(super) fn highest_one(word: Word) -> u32 {
    selected_bits(word).next().map_or(0, |number| 49 - number)
}

fn selected_bits(mask: Word) -> impl Iterator<Item = u32> {
    (1..=48).rev().filter(move |&number| mask.bit(number))
}

const LOW: i128 = (1 << 40) - 1;
const ONE: i128 = 1 << 80;

/// A result before it is normalised and rounded.
struct Long {
    value: i128,
    exponent: i32,
    inexact: bool,
}

impl From<Number> for Long {
    fn from(number: Number) -> Self {
        Self { value: i128::from(number.mantissa) << 40, exponent: number.exponent, inexact: false }
    }
}

impl Long {
    fn finish(self, rmr: Word, mode: Mode) -> Outcome {
        let Self { mut value, mut exponent, mut inexact } = self;
        if !(-ONE..ONE).contains(&value) {
            inexact |= value >> 40 & 1 != 0;
            value >>= 1;
            exponent += 1;
        }
        if mode.normalises() {
            if value == 0 {
                return zero(rmr);
            }
            while (-ONE / 2..ONE / 2).contains(&value) {
                value <<= 1;
                exponent -= 1;
                // A one that enters the mantissa from below stands in for rounding.
                inexact &= value >> 40 & 1 == 0;
            }
        }
        if exponent < 0 {
            return zero(rmr);
        }
        let mantissa = (value >> 40) as i64 | i64::from(inexact && mode.rounds());
        Outcome {
            acc: Word::from_parts(exponent, mantissa),
            rmr: Word::new((value & LOW) as u64),
            trap: (exponent > 127 && mode.traps_overflow()).then_some(Trap::Overflow),
        }
    }
}

/// Unlike any other result, machine zero leaves the top of the low-order register alone.
fn zero(rmr: Word) -> Outcome {
    Outcome { acc: Word::ZERO, rmr: rmr & !Word::FRACTION, trap: None }
}
