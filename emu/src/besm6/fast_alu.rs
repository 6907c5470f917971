//! The arithmetic unit in 64-bit host arithmetic, for the fast interpreter and for translated code.
//!
//! A result is formed with 22 guard bits instead of the machine's 40. That is enough unless
//! normalising has to shift further; such cases, and those at the ends of the exponent range, go
//! to the plain model.

use super::alu::{self, Number, Outcome};
use super::{Division, Mode, Operation, Word, fast_division};

/// How many bits a 64-bit result has below its mantissa, with one above it for the carry.
pub const GUARD_BITS: u32 = 22;

/// The low-order bits that the guard bits do not cover.
pub(crate) const UNGUARDED: u64 = (1 << (40 - GUARD_BITS)) - 1;

/// The sum or difference of two integers: numbers that share an exponent, where nothing is
/// normalised and nothing carries. The low-order register then becomes zero.
#[inline(always)]
pub(super) fn integer_sum(operation: Operation, acc: Word, x: Word, mode: Mode) -> Option<Word> {
    const SIGN: u64 = 1 << 40;
    let (base, amount) = match operation {
        Operation::Add => (acc, x.mantissa()),
        Operation::Sub => (acc, -x.mantissa()),
        Operation::Rsub => (x, -acc.mantissa()),
        _ => return None,
    };
    // With its sign inverted a mantissa is a plain binary number, so a carry shows in the exponent.
    let sum = (base.bits() ^ SIGN).wrapping_add_signed(amount);
    let is_plain = (sum ^ acc.bits() | acc.bits() ^ x.bits()) >> 41 == 0;
    (is_plain && !mode.normalises()).then_some(Word::new(sum ^ SIGN))
}

/// Performs an operation of the additive or multiplicative group on `acc` and the operand `x`.
///
/// The exponent operations take their count from the exponent of `x`, whatever their form.
/// Division is that of [`Division::Dubna`].
#[inline(always)]
pub fn evaluate(operation: Operation, acc: Word, x: Word, rmr: Word, mode: Mode) -> Outcome {
    evaluate_with(operation, acc, x, rmr, mode, Division::Dubna)
}

/// [`evaluate`] with a choice of division.
#[inline(always)]
pub fn evaluate_with(
    operation: Operation,
    acc: Word,
    x: Word,
    rmr: Word,
    mode: Mode,
    division: Division,
) -> Outcome {
    match attempt(operation, acc, x, rmr, mode, division) {
        Some((acc, rmr)) => Outcome { acc, rmr, trap: None },
        None => alu::evaluate(operation, acc, x, rmr, mode, division),
    }
}

/// The new accumulator and low-order register, unless the case is one for the plain model.
#[inline(always)]
pub(super) fn attempt(
    operation: Operation,
    acc: Word,
    x: Word,
    rmr: Word,
    mode: Mode,
    division: Division,
) -> Option<(Word, Word)> {
    use Operation::*;
    let (a, b) = (Number::from(acc), Number::from(x));
    let scale = |a: Number, change| {
        Guarded::from(Number { exponent: a.exponent + change, ..a }).finish(Word::ZERO, mode)
    };
    match operation {
        Add => add(a, b).finish(rmr, mode),
        Sub => add(a, b.negated()).finish(rmr, mode),
        Rsub => add(a.negated(), b).finish(rmr, mode),
        Amx => add(a.magnitude(), b.magnitude().negated()).finish(rmr, mode),
        Avx => scale(if b.mantissa < 0 { a.negated() } else { a }, 0),
        Mul if acc == Word::ZERO || x == Word::ZERO => Some(zero(rmr)),
        Mul => multiply(a, b, mode).finish(rmr, mode),
        Div if x.bit(41) != x.bit(40) => {
            let (mantissa, power) = fast_division::quotient(division, a.mantissa, b.mantissa);
            let exponent = a.exponent - b.exponent + 64 + power;
            Guarded::from(Number { mantissa, exponent }).finish(rmr, mode)
        }
        EaddX | EaddN => scale(a, b.exponent - 64),
        EsubX | EsubN => scale(a, 64 - b.exponent),
        Yta => {
            let low = Number { mantissa: (rmr & Word::FRACTION).mantissa(), ..a };
            scale(low, b.exponent - 64).map(|(acc, _)| (acc, rmr))
        }
        _ => None,
    }
}

/// Packs the bits of `word` that `mask` selects against the high end.
pub fn gather(word: Word, mask: Word) -> Word {
    let (mut packed, mut count) = (0, 0);
    for (start, length) in runs(mask) {
        packed |= (word.bits() >> start & ((1 << length) - 1)) << count;
        count += length;
    }
    Word::new(packed << (48 - count))
}

/// Spreads the highest bits of `word` over the places that `mask` selects.
pub fn scatter(word: Word, mask: Word) -> Word {
    let mut source = word.bits() >> (48 - mask.bits().count_ones());
    let mut spread = 0;
    for (start, length) in runs(mask) {
        spread |= (source & ((1 << length) - 1)) << start;
        source >>= length;
    }
    Word::new(spread)
}

/// The start and length of each run of ones, from the low end. Real masks have few.
fn runs(mask: Word) -> impl Iterator<Item = (u32, u32)> {
    let mut rest = mask.bits();
    std::iter::from_fn(move || {
        (rest != 0).then(|| {
            let start = rest.trailing_zeros();
            let length = (rest >> start).trailing_ones();
            rest &= rest + (1 << start);
            (start, length)
        })
    })
}

#[inline(always)]
fn add(a: Number, b: Number) -> Guarded {
    let (large, small) = if a.exponent < b.exponent { (b, a) } else { (a, b) };
    let distance = large.exponent - small.exponent;
    let high = (large.mantissa << GUARD_BITS) + (small.mantissa << GUARD_BITS >> distance.min(63));
    let (low, inexact) = if distance <= 40 {
        let low = (small.mantissa << (40 - distance)) as u64 & Word::FRACTION.bits();
        (low, low != 0)
    } else {
        (
            (small.mantissa >> (distance - 40).min(63)) as u64 & Word::FRACTION.bits(),
            small.mantissa != 0,
        )
    };
    let low = ((high >> GUARD_BITS) as u64) << 40 | low;
    Guarded { high, low, exponent: large.exponent, inexact }
}

#[inline(always)]
fn multiply(a: Number, b: Number, mode: Mode) -> Guarded {
    let product = i128::from(a.mantissa) * i128::from(b.mantissa);
    let (low, exponent) = (product as u64, a.exponent + b.exponent - 64);
    match i64::try_from(product) {
        // A product of integers is so small that all of it can be shifted up at once.
        Ok(whole) if mode.normalises() && whole.unsigned_abs() < 1 << 39 => {
            Guarded::from(Number { mantissa: whole, exponent: exponent - 40 })
        }
        _ => Guarded {
            high: (product >> (40 - GUARD_BITS)) as i64,
            low,
            exponent,
            inexact: low & Word::FRACTION.bits() != 0,
        },
    }
}

/// Two overlapping views of a result that is not yet normalised.
struct Guarded {
    /// The carry, the mantissa and the guard bits.
    high: i64,
    /// The 40 low-order bits, below at least the last bit of the mantissa.
    low: u64,
    exponent: i32,
    inexact: bool,
}

impl From<Number> for Guarded {
    #[inline(always)]
    fn from(Number { mantissa, exponent }: Number) -> Self {
        Self {
            high: mantissa << GUARD_BITS,
            low: (mantissa as u64) << 40,
            exponent,
            inexact: false,
        }
    }
}

impl Guarded {
    /// `None` leaves the case to the plain model.
    #[inline(always)]
    fn finish(self, rmr: Word, mode: Mode) -> Option<(Word, Word)> {
        let Self { high, low, exponent, inexact } = self;
        // 0 after a carry, 1 for a normal result.
        let mut shift = ((high ^ high << 1) | 1).leading_zeros();
        if !mode.normalises() {
            shift = shift.min(1);
        } else if shift > GUARD_BITS + 1 {
            if low & UNGUARDED != 0 {
                return None;
            } else if high == 0 {
                return Some(zero(rmr));
            }
        }
        let exponent = exponent + 1 - shift as i32;
        if !(0..128).contains(&exponent) {
            return None;
        }
        let mut mantissa = high << shift >> (GUARD_BITS + 1);
        if mode.rounds() {
            let dropped = shift == 0 && low >> 40 & 1 != 0;
            let entered = mantissa as u64 & (((1 << shift) - 1) >> 1) != 0;
            mantissa |= i64::from((inexact | dropped) & !entered);
        }
        let rmr = Word::new(low << shift >> 1) & Word::FRACTION;
        Some((Word::from_parts(exponent, mantissa), rmr))
    }
}

#[inline(always)]
fn zero(rmr: Word) -> (Word, Word) {
    (Word::ZERO, rmr & !Word::FRACTION)
}
