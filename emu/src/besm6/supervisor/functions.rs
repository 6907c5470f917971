//! The elementary functions.
//!
//! They are computed in doubles and rounded, so the last bit may differ from that of the historical
//! routines. The `libm` crate gives the same bits on every host.

use super::Refusal;
use crate::besm6::{Address, Opcode, Word};

#[derive(Clone, Copy)]
pub(super) struct Function {
    name: &'static str,
    compute: fn(f64) -> f64,
}

/// In the order of their addresses under `*50`.
const FUNCTIONS: [Function; 8] = [
    Function { name: "square root", compute: f64::sqrt },
    Function { name: "sine", compute: libm::sin },
    Function { name: "cosine", compute: libm::cos },
    Function { name: "arc tangent", compute: libm::atan },
    Function { name: "arc sine", compute: libm::asin },
    Function { name: "logarithm", compute: libm::log },
    Function { name: "exponential", compute: libm::exp },
    Function { name: "floor", compute: f64::floor },
];

impl Function {
    pub fn called_by(opcode: Opcode, address: Address) -> Option<Self> {
        let index = match (opcode.code(), address.index()) {
            (0o50, index) => index,
            (0o51, 1) => 2,
            (code @ 0o51..=0o57, 0) => usize::from(code - 0o50),
            _ => return None,
        };
        FUNCTIONS.get(index).copied()
    }

    pub fn apply(self, argument: Word) -> Result<Word, Refusal> {
        let argument = argument.to_f64();
        let result = (self.compute)(argument);
        let trouble = if result > 0.0 { "too large" } else { "undefined" };
        Word::from_f64(result).ok_or_else(|| {
            Refusal::Arithmetic(format!("the {} of {argument} is {trouble}", self.name))
        })
    }
}
