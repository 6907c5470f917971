//! A register is kept as a word or as a number, and converted only when the other is needed.

use super::{MAGNITUDE, SIGN};
use crate::emit::{Flag, Int};

#[derive(Clone, Copy)]
pub enum Register<'a> {
    Word(Int<'a>),
    /// In two's complement. It is not minus zero.
    Number(Int<'a>),
    /// A word whose sign is plus, so that it is its own number.
    Natural(Int<'a>),
}

impl<'a> Register<'a> {
    pub fn word(self) -> Int<'a> {
        match self {
            Self::Word(word) | Self::Natural(word) => word,
            Self::Number(number) => number.abs() | number & SIGN,
        }
    }

    pub fn number(self) -> Int<'a> {
        match self {
            Self::Number(number) | Self::Natural(number) => number,
            Self::Word(word) => word.gt(MAGNITUDE).select(Int::Known(SIGN) - word, word),
        }
    }

    pub fn magnitude(self) -> Int<'a> {
        match self {
            Self::Word(word) => word & MAGNITUDE,
            Self::Number(number) => number.abs(),
            Self::Natural(number) => number,
        }
    }

    /// The sign bit, in its place.
    pub fn sign(self) -> Int<'a> {
        match self {
            Self::Word(either) | Self::Number(either) => either & SIGN,
            Self::Natural(_) => 0.into(),
        }
    }

    pub fn is_zero(self, wanted: bool) -> Flag<'a> {
        let witness = if let Self::Number(number) = self { number } else { self.magnitude() };
        if wanted { witness.eq(0) } else { witness.ne(0) }
    }

    /// Each way in which an instruction can read the register, beside what it would read from its
    /// word. While they are equal, no instruction can tell how the register is kept.
    pub fn invariant(self) -> impl Iterator<Item = [Int<'a>; 2]> {
        let views = |register: Self| {
            let is_zero = register.is_zero(true).select(1, 0);
            [register.number(), register.magnitude(), register.sign(), is_zero]
        };
        views(self).into_iter().zip(views(Self::Word(self.word()))).map(Into::into)
    }

    /// A register from a sign bit and a magnitude that fits.
    pub fn signed(sign: Int<'a>, magnitude: Int<'a>) -> Self {
        if sign.known() == Some(0) {
            Self::Natural(magnitude)
        } else {
            Self::Word(sign | magnitude)
        }
    }
}
