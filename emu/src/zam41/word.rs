//! Values that carry their width. No bit above it is ever set.

use std::fmt;
use std::ops::{BitAnd, BitOr, BitXor};

use serde::{Deserialize, Serialize};

/// A 24-bit word. As a number it is a sign above a 23-bit magnitude, so there is a minus zero.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(from = "u32")]
#[repr(transparent)]
pub struct Word(u32);

impl Word {
    /// The width of a word.
    pub const BITS: u32 = 24;
    /// The width of its magnitude.
    pub const MAGNITUDE_BITS: u32 = 23;
    /// No bit set.
    pub const ZERO: Self = Self(0);
    /// The sign alone, which is minus zero.
    pub const SIGN: Self = Self(1 << Self::MAGNITUDE_BITS);
    /// The largest number.
    pub const MAX: Self = Self(Self::SIGN.0 - 1);

    /// The low 24 bits of `bits`.
    #[inline]
    pub const fn new(bits: u32) -> Self {
        Self(bits & (Self::SIGN.0 | Self::MAX.0))
    }

    /// A sign above the low 23 bits of `magnitude`.
    #[inline]
    pub const fn from_parts(is_negative: bool, magnitude: u64) -> Self {
        Self((is_negative as u32) << Self::MAGNITUDE_BITS | magnitude as u32 & Self::MAX.0)
    }

    /// The word for a number, if there is one. Zero is plus zero.
    pub fn from_number(number: i64) -> Option<Self> {
        let word = Self::from_parts(number < 0, number.unsigned_abs());
        (i64::from(word.number()) == number).then_some(word)
    }

    /// Four six-bit characters to a word from the left, with empty ones after the last.
    pub fn pack(codes: &[u8]) -> impl Iterator<Item = Self> {
        let word = |chunk: &[u8]| {
            chunk.iter().zip([18, 12, 6, 0]).map(|(&code, shift)| u32::from(code) << shift).sum()
        };
        codes.chunks(4).map(word).map(Self::new)
    }

    /// The word as an unsigned integer.
    #[inline]
    pub const fn bits(self) -> u32 {
        self.0
    }

    /// The four characters, the leftmost first.
    pub fn characters(self) -> [u8; 4] {
        [18, 12, 6, 0].map(|shift| (self.0 >> shift & 0o77) as u8)
    }

    /// Whether the sign is minus, as it is for minus zero.
    #[inline]
    pub const fn is_negative(self) -> bool {
        self.0 >= Self::SIGN.0
    }

    /// The word without its sign.
    #[inline]
    pub const fn magnitude(self) -> u64 {
        (self.0 & Self::MAX.0) as u64
    }

    /// The word as a number. Both zeros give 0.
    #[inline]
    pub const fn number(self) -> i32 {
        let magnitude = self.magnitude() as i32;
        if self.is_negative() { -magnitude } else { magnitude }
    }

    /// The low 18 bits.
    #[inline]
    pub const fn address(self) -> Address {
        Address::new(self.0 as usize)
    }
}

impl BitAnd for Word {
    type Output = Self;
    #[inline]
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for Word {
    type Output = Self;
    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitXor for Word {
    type Output = Self;
    #[inline]
    fn bitxor(self, other: Self) -> Self {
        Self(self.0 ^ other.0)
    }
}

impl From<Address> for Word {
    #[inline]
    fn from(address: Address) -> Self {
        Self(address.0)
    }
}

impl From<u32> for Word {
    fn from(bits: u32) -> Self {
        Self::new(bits)
    }
}

impl From<u32> for Address {
    fn from(bits: u32) -> Self {
        Self::new(bits as usize)
    }
}

impl fmt::Debug for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:08o}", self.0)
    }
}

/// An 18-bit address. Arithmetic on it wraps around.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(from = "u32")]
#[repr(transparent)]
pub struct Address(u32);

impl Address {
    /// How many words the largest core has.
    pub const COUNT: usize = 1 << 18;
    /// How many of them the address field of an instruction reaches.
    pub const DIRECT: usize = 1 << 15;

    /// The low 18 bits of `index`.
    #[inline]
    pub const fn new(index: usize) -> Self {
        Self((index % Self::COUNT) as u32)
    }

    /// The address as a number below [`Address::COUNT`].
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize % Self::COUNT
    }

    /// The address `words` further on.
    #[inline]
    #[must_use]
    pub const fn offset(self, words: isize) -> Self {
        Self::new((self.0 as usize).wrapping_add_signed(words))
    }
}

impl fmt::Debug for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
