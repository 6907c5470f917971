//! The value of a variable, read out of a stopped machine.

use std::fmt;

use bezam_emu::State;
use bezam_emu::image::{Image, Shape};
use bezam_emu::inspect::{Inspector, Place};

/// What a variable, a part of one or a bare word held at one moment.
///
/// It displays as the source language would write it, with long arrays cut short.
#[derive(Clone, Debug, PartialEq)]
pub struct Value {
    address: usize,
    words: Vec<u64>,
    number: Option<Number>,
    text: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Number {
    Integer(i64),
    Real(f64),
}

impl Value {
    /// The address of its first word.
    pub fn address(&self) -> usize {
        self.address
    }

    /// The bits of all its words.
    pub fn words(&self) -> &[u64] {
        &self.words
    }

    /// The number, if its type is an integer one. For a scalar type with names it is the ordinal.
    pub fn as_integer(&self) -> Option<i64> {
        match self.number? {
            Number::Integer(integer) => Some(integer),
            Number::Real(_) => None,
        }
    }

    /// The number, if its type is real.
    pub fn as_real(&self) -> Option<f64> {
        match self.number? {
            Number::Real(real) => Some(real),
            Number::Integer(_) => None,
        }
    }

    pub(super) fn of_variable(place: Place, image: &Image, state: State) -> Self {
        let (inspector, address) = (Inspector::new(image, state), place.address);
        let number = match inspector.shape(place) {
            None | Some(Shape::Integer | Shape::Names(_)) => {
                Some(Number::Integer(state.integer(address)))
            }
            Some(Shape::Real) => Some(Number::Real(state.real(address))),
            Some(_) => None,
        };
        let words = (address..).take(inspector.size(place)).map(|word| state.word(word)).collect();
        Self { address, words, number, text: inspector.show(place) }
    }

    /// A word has no type, so it is shown in octal.
    pub(super) fn of_word(address: usize, state: State) -> Self {
        let bits = state.word(address);
        Self { address, words: vec![bits], number: None, text: format!("{bits:o}") }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}
