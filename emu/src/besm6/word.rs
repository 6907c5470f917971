//! Values that carry their width. No bit above it is ever set.

use std::fmt;
use std::ops::{Add, BitAnd, BitOr, BitXor, Not};

use bytemuck::Zeroable;
use serde::{Deserialize, Serialize};

/// A 48-bit word.
///
/// As a number it is a 7-bit exponent, biased by 64, above a 41-bit two's-complement mantissa.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize, Zeroable)]
#[serde(from = "u64")]
#[repr(transparent)]
pub struct Word(u64);

impl Word {
    /// The width of a word.
    pub const BITS: u32 = 48;
    /// No bit set.
    pub const ZERO: Self = Self(0);
    /// Every bit set.
    pub const ONES: Self = Self((1 << 48) - 1);
    /// The mantissa with its sign.
    pub const MANTISSA: Self = Self((1 << 41) - 1);
    /// The mantissa without its sign.
    pub const FRACTION: Self = Self((1 << 40) - 1);

    /// The low 48 bits of `bits`.
    #[inline]
    pub const fn new(bits: u64) -> Self {
        Self(bits & Self::ONES.0)
    }

    /// The low 7 bits of `exponent` above the low 41 bits of `mantissa`.
    #[inline]
    pub const fn from_parts(exponent: i32, mantissa: i64) -> Self {
        Self::new((exponent as u64) << 41 | mantissa as u64 & Self::MANTISSA.0)
    }

    /// Six bytes, the first one highest.
    pub fn from_bytes([a, b, c, d, e, f]: [u8; 6]) -> Self {
        Self(u64::from_be_bytes([0, 0, a, b, c, d, e, f]))
    }

    /// Six bytes to a word, with `fill` after the last.
    pub fn pack(bytes: &[u8], fill: u8) -> impl Iterator<Item = Self> {
        let word = move |chunk: &[u8]| {
            std::array::from_fn(|index| chunk.get(index).copied().unwrap_or(fill))
        };
        bytes.chunks(6).map(word).map(Self::from_bytes)
    }

    /// The word as an unsigned integer.
    #[inline]
    pub const fn bits(self) -> u64 {
        self.0
    }

    /// The six bytes, the highest first.
    #[inline]
    pub const fn bytes(self) -> [u8; 6] {
        let [_, _, bytes @ ..] = self.0.to_be_bytes();
        bytes
    }

    /// Bits `high` down to `low`, numbered from 1 as in the machine's documents.
    #[inline]
    pub const fn field(self, high: u32, low: u32) -> usize {
        (self.0 >> (low - 1) & ((1 << (high - low + 1)) - 1)) as usize
    }

    /// Bit `number`, counted from 1 at the low end.
    #[inline]
    pub const fn bit(self, number: u32) -> bool {
        self.field(number, number) != 0
    }

    /// The exponent field, 0 to 127.
    #[inline]
    pub const fn exponent(self) -> i32 {
        (self.0 >> 41) as i32
    }

    /// The mantissa in units of its last bit.
    #[inline]
    pub const fn mantissa(self) -> i64 {
        (self.0 << 23) as i64 >> 23
    }

    /// The low 15 bits.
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

impl Not for Word {
    type Output = Self;
    #[inline]
    fn not(self) -> Self {
        self ^ Self::ONES
    }
}

impl From<Address> for Word {
    #[inline]
    fn from(address: Address) -> Self {
        Self(address.0.into())
    }
}

impl From<u64> for Word {
    #[inline]
    fn from(bits: u64) -> Self {
        Self::new(bits)
    }
}

impl From<u16> for Address {
    #[inline]
    fn from(bits: u16) -> Self {
        Self::new(bits.into())
    }
}

impl From<u16> for Position {
    #[inline]
    fn from(bits: u16) -> Self {
        Self::new(bits.into())
    }
}

impl fmt::Debug for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:016o}", self.0)
    }
}

/// A 15-bit address, which is also what an index register holds. Sums wrap around.
#[derive(
    Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, Zeroable,
)]
#[serde(from = "u16")]
#[repr(transparent)]
pub struct Address(u16);

impl Address {
    /// How many addresses there are.
    pub const COUNT: usize = 1 << 15;
    /// The address that reads as zero and ignores stores.
    pub const ZERO: Self = Self(0);

    /// The low 15 bits of `bits`.
    #[inline]
    pub const fn new(bits: usize) -> Self {
        Self((bits % Self::COUNT) as u16)
    }

    /// The address as a number below [`Address::COUNT`].
    #[inline]
    pub const fn index(self) -> usize {
        // The remainder changes nothing, but lets the compiler drop bounds checks.
        self.0 as usize % Self::COUNT
    }

    /// The same as [`Address::index`], for arithmetic that will be masked anyway.
    #[inline]
    pub(super) const fn bits(self) -> usize {
        self.0 as usize
    }

    /// The address `words` further on.
    #[inline]
    #[must_use]
    pub const fn offset(self, words: isize) -> Self {
        Self::new((self.0 as usize).wrapping_add_signed(words))
    }
}

impl Add for Address {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        self.offset(other.0 as isize)
    }
}

impl fmt::Debug for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:05o}", self.0)
    }
}

/// The place of an instruction: the left or the right half of a word.
#[derive(
    Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, Zeroable,
)]
#[serde(from = "u16")]
#[repr(transparent)]
pub struct Position(u16);

impl Position {
    /// How many positions there are.
    pub const COUNT: usize = 1 << 16;

    /// The inverse of [`Position::index`].
    #[inline]
    pub const fn new(index: usize) -> Self {
        Self(index as u16)
    }

    /// The first instruction of a word, where every jump lands.
    #[inline]
    pub const fn left(address: Address) -> Self {
        Self(address.0 << 1)
    }

    /// The second instruction of a word.
    #[inline]
    pub const fn right(address: Address) -> Self {
        Self::left(address).next()
    }

    /// Twice the address, plus one for the right half.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    /// The word that holds the instruction.
    #[inline]
    pub const fn address(self) -> Address {
        Address(self.0 >> 1)
    }

    /// The word after this one, where calls and extracodes return.
    #[inline]
    pub const fn next_word(self) -> Address {
        self.address().offset(1)
    }

    /// Whether this is the second instruction of its word.
    #[inline]
    pub const fn is_right(self) -> bool {
        self.0 & 1 != 0
    }

    /// The following instruction.
    #[inline]
    #[must_use]
    pub const fn next(self) -> Self {
        Self(self.0.wrapping_add(1))
    }

    /// The preceding instruction.
    #[inline]
    #[must_use]
    pub const fn previous(self) -> Self {
        Self(self.0.wrapping_sub(1))
    }
}

impl fmt::Debug for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} {}", self.address(), if self.is_right() { "right" } else { "left" })
    }
}

/// The number of an index register, M0 to M17.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Register(u8);

impl Register {
    /// M0, which always holds zero.
    pub const ZERO: Self = Self(0);
    /// M13, where compiled code keeps its frame.
    pub(super) const FRAME: Self = Self(0o13);
    /// M15, where a call leaves its return address by convention.
    pub(super) const LINK: Self = Self(0o15);
    /// M16, where an extracode finds its effective address.
    pub const EXTRACODE: Self = Self(0o16);
    /// M17, the stack pointer.
    pub const STACK: Self = Self(0o17);

    /// The register named by the low four bits of `bits`.
    #[inline]
    pub const fn new(bits: usize) -> Self {
        Self((bits % 16) as u8)
    }

    /// The register's number.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize % 16
    }
}

/// Reads a field of a text format. The error is a message for the user.
pub(super) fn parse_octal(digits: &str, bits: u32) -> Result<u64, String> {
    u64::from_str_radix(digits, 8)
        .ok()
        .filter(|value| value >> bits == 0)
        .ok_or_else(|| format!("`{digits}` is not an octal number of at most {bits} bits"))
}
