//! The elementary functions that extracodes compute.
//!
//! They are computed in doubles and rounded, so the last bit may differ from that of the historical
//! routines. The `libm` crate gives the same bits on every host.

use super::{Address, Opcode, Word};

/// An elementary function. They are in the order of their addresses under `*50`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Function {
    SquareRoot,
    Sine,
    Cosine,
    ArcTangent,
    ArcSine,
    Logarithm,
    Exponential,
    Floor,
}

impl Function {
    /// The code of `*50`, whose lowest addresses name all the functions.
    pub const EXTRACODE: u8 = 0o50;

    /// The function that an extracode with this effective address computes, if any.
    pub fn called_by(opcode: Opcode, address: Address) -> Option<Self> {
        match (opcode.code(), address.index()) {
            (Self::EXTRACODE, number) => Self::numbered(number),
            (0o51, 1) => Some(Self::Cosine),
            (code @ 0o51..=0o57, 0) => Self::numbered(usize::from(code - Self::EXTRACODE)),
            _ => None,
        }
    }

    /// The function at this address of [`Function::EXTRACODE`].
    #[inline]
    pub fn numbered(number: usize) -> Option<Self> {
        use Function::*;
        [SquareRoot, Sine, Cosine, ArcTangent, ArcSine, Logarithm, Exponential, Floor]
            .get(number)
            .copied()
    }

    /// Its value. There is none if that is undefined or too large.
    #[inline]
    pub fn value(self, argument: Word) -> Option<Word> {
        Word::from_f64(self.in_doubles(argument.to_f64()))
    }

    /// Says why there is no value.
    pub(super) fn failure(self, argument: Word) -> String {
        let name = match self {
            Self::SquareRoot => "square root",
            Self::Sine => "sine",
            Self::Cosine => "cosine",
            Self::ArcTangent => "arc tangent",
            Self::ArcSine => "arc sine",
            Self::Logarithm => "logarithm",
            Self::Exponential => "exponential",
            Self::Floor => "floor",
        };
        let argument = argument.to_f64();
        let trouble = if self.in_doubles(argument) > 0.0 { "too large" } else { "undefined" };
        format!("the {name} of {argument} is {trouble}")
    }

    #[inline]
    fn in_doubles(self, argument: f64) -> f64 {
        match self {
            Self::SquareRoot => argument.sqrt(),
            Self::Sine => libm::sin(argument),
            Self::Cosine => libm::cos(argument),
            Self::ArcTangent => libm::atan(argument),
            Self::ArcSine => libm::asin(argument),
            Self::Logarithm => libm::log(argument),
            Self::Exponential => libm::exp(argument),
            Self::Floor => argument.floor(),
        }
    }
}
