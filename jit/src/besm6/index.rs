//! Addresses as a host value and a constant, so that constants are added at translation time.
//!
//! A push and a pop then cancel.

use super::ADDRESS;
use crate::emit::Int;

/// The address `base + offset`, modulo 2^15.
#[derive(Clone, Copy)]
pub struct Index<'a> {
    base: Int<'a>,
    /// Whether `base` is known to be an address already.
    is_reduced: bool,
    offset: i64,
}

impl<'a> From<Int<'a>> for Index<'a> {
    /// `address` must be below 2^15.
    fn from(address: Int<'a>) -> Self {
        match address {
            Int::Known(offset) => offset.into(),
            base => Self { base, is_reduced: true, offset: 0 },
        }
    }
}

impl From<i64> for Index<'_> {
    fn from(offset: i64) -> Self {
        Self { base: Int::Known(0), is_reduced: true, offset: offset & ADDRESS }
    }
}

impl<'a> Index<'a> {
    /// The address in the low bits of a word.
    pub fn low_bits(word: Int<'a>) -> Self {
        Self { is_reduced: word.known().is_some(), ..word.into() }
    }

    pub fn known(self) -> Option<i64> {
        self.base.known().map(|_| self.offset)
    }

    pub fn value(self) -> Int<'a> {
        if self.is_reduced && self.offset == 0 {
            self.base
        } else {
            (self.base + self.offset) & ADDRESS
        }
    }

    pub fn plus(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        let is_reduced = match (self.known(), other.known()) {
            (Some(_), _) => other.is_reduced,
            (_, Some(_)) => self.is_reduced,
            _ => false,
        };
        Self {
            base: self.base + other.base,
            is_reduced,
            offset: (self.offset + other.offset) & ADDRESS,
        }
    }
}
