//! The accumulator and the low-order register in forms that are cheaper than words.
//!
//! The word itself is computed only on the paths that need it, which are mostly exits.

use super::{FRACTION, WORD};
use crate::emit::Int;

/// A number whose mantissa is kept at the top of 64 bits.
#[derive(Clone, Copy)]
pub struct Number<'a> {
    pub mantissa: Int<'a>,
    pub exponent: Int<'a>,
}

/// The bits of a host word below a mantissa.
pub const SPARE: i64 = 23;

impl<'a> From<Int<'a>> for Number<'a> {
    fn from(word: Int<'a>) -> Self {
        Self { mantissa: word << SPARE, exponent: word >> 41 }
    }
}

impl<'a> Number<'a> {
    pub fn pack(self) -> Int<'a> {
        // Not `|`, of which Cranelift makes a double shift that is slow on some processors.
        (self.exponent << 41) + self.mantissa.ushr(SPARE)
    }
}

#[derive(Clone, Copy)]
pub enum Accumulator<'a> {
    Word(Int<'a>),
    Number(Number<'a>),
    Both(Int<'a>, Number<'a>),
}

impl<'a> Accumulator<'a> {
    pub fn word(&mut self) -> Int<'a> {
        match *self {
            Self::Word(word) | Self::Both(word, _) => word,
            Self::Number(number) => {
                let word = number.pack();
                *self = Self::Both(word, number);
                word
            }
        }
    }

    pub fn number(self) -> Number<'a> {
        match self {
            Self::Word(word) => word.into(),
            Self::Number(number) | Self::Both(_, number) => number,
        }
    }
}

#[derive(Clone, Copy)]
pub enum LowOrder<'a> {
    Word(Int<'a>),
    /// What a conditional jump copies there.
    Accumulator(Accumulator<'a>),
    /// What falls out of `word` in a shift to the right, or to the left if `distance` is negative.
    Spill {
        word: Int<'a>,
        distance: Int<'a>,
    },
    /// The rest of an arithmetic result that was shifted left by `shift - 1`, under the top bits
    /// that were `kept`. If the host has done the operation, `from_host` is the register, and
    /// otherwise it is negative.
    Remainder {
        tail: Tail<'a>,
        shift: Int<'a>,
        kept: Int<'a>,
        from_host: Int<'a>,
    },
}

/// How to find the 40 low-order bits of a result, with the last bit of its mantissa above them.
#[derive(Clone, Copy)]
pub enum Tail<'a> {
    Zero,
    /// The `terms` were shifted right by their `distances`, one of which is 0, to give the guarded
    /// `sum`.
    Sum {
        sum: Int<'a>,
        terms: [Int<'a>; 2],
        distances: [Int<'a>; 2],
    },
    /// Two mantissas at the top of 64 bits.
    Product(Int<'a>, Int<'a>),
}

impl<'a> Tail<'a> {
    pub fn bits(self) -> Int<'a> {
        match self {
            Self::Zero => 0.into(),
            Self::Sum { sum, terms: [a, b], distances: [first, second] } => {
                let (small, distance) = (first.eq(0).select(b, a) >> (SPARE - 1), first | second);
                let low = distance
                    .gt(40)
                    .select(small >> (distance - 40).min(63), small << (Int::Known(40) - distance));
                sum >> (SPARE - 1) << 40 | low & FRACTION
            }
            Self::Product(a, b) => (a >> SPARE) * (b >> SPARE),
        }
    }

    /// A value that is zero only if the result has no one below its guard bits.
    pub fn unguarded(self) -> Int<'a> {
        match self {
            Self::Zero => 0.into(),
            Self::Sum { terms: [a, b], distances: [first, second], .. } => {
                a.low_bits(first.min(63)) | b.low_bits(second.min(63))
            }
            Self::Product(a, b) => a * b,
        }
    }
}

impl<'a> LowOrder<'a> {
    pub fn word(&mut self) -> Int<'a> {
        let word = match *self {
            Self::Word(word) => word,
            Self::Accumulator(mut acc) => acc.word(),
            Self::Spill { word, distance } => {
                shift_right(word, distance + distance.gt(0).select(-48, 48))
            }
            Self::Remainder { tail, shift, kept, from_host } => {
                let rest = match tail {
                    Tail::Zero => 0.into(),
                    _ => (tail.bits() << shift).ushr(1) & FRACTION,
                };
                from_host.lt(0).select(rest | kept, from_host)
            }
        };
        *self = Self::Word(word);
        word
    }

    /// The top eight bits, which a result of zero leaves alone.
    pub fn top(mut self) -> Int<'a> {
        match self {
            Self::Remainder { kept, from_host, .. } => {
                from_host.lt(0).select(kept, from_host.ushr(40) << 40)
            }
            _ => self.word().ushr(40) << 40,
        }
    }
}

/// Shifts a word right, or left for a negative distance.
pub fn shift_right<'a>(word: Int<'a>, distance: Int<'a>) -> Int<'a> {
    match distance.known() {
        Some(0..) => word.ushr(distance),
        Some(_) => word << (-distance).min(48) & WORD,
        None => distance.lt(0).select(word << (-distance).min(48) & WORD, word.ushr(distance)),
    }
}
