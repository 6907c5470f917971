//! The mode register of the arithmetic unit.

use std::fmt;

use bytemuck::Zeroable;
use serde::{Deserialize, Serialize};

use super::Word;

/// The six bits of the mode register (РАУ).
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize, Zeroable)]
#[serde(from = "u8")]
#[repr(transparent)]
pub struct Mode(u8);

/// The class of the last operation, which decides what a conditional jump tests.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Group {
    /// The signal ω is whether any bit of the accumulator is set.
    Logical = 0o04,
    /// ω is whether the top bit of the exponent is clear.
    Multiplicative = 0o10,
    /// ω is whether the accumulator is negative.
    Additive = 0o20,
}

impl Mode {
    /// Results are not normalised to the left.
    pub const NO_NORMALISING: u8 = 0o01;
    /// Results are not rounded.
    pub const NO_ROUNDING: u8 = 0o02;
    /// The bits that hold the [`Group`].
    pub const GROUP: u8 = 0o34;
    /// Overflow wraps the exponent and does not trap.
    pub const NO_OVERFLOW_TRAP: u8 = 0o40;

    /// The low six bits of `bits`.
    #[inline]
    pub const fn new(bits: usize) -> Self {
        Self(bits as u8 & 0o77)
    }

    /// The register as a number.
    #[inline]
    pub const fn bits(self) -> u8 {
        self.0
    }

    /// Whether results are shifted left until they are normal.
    #[inline]
    pub const fn normalises(self) -> bool {
        self.0 & Self::NO_NORMALISING == 0
    }

    /// Whether an inexact result gets its last bit set.
    #[inline]
    pub const fn rounds(self) -> bool {
        self.0 & Self::NO_ROUNDING == 0
    }

    /// Whether an exponent above 127 traps.
    #[inline]
    pub const fn traps_overflow(self) -> bool {
        self.0 & Self::NO_OVERFLOW_TRAP == 0
    }

    /// The group in force. A program can set several bits at once: then the highest counts.
    #[inline]
    pub const fn group(self) -> Option<Group> {
        if self.0 & Group::Additive as u8 != 0 {
            Some(Group::Additive)
        } else if self.0 & Group::Multiplicative as u8 != 0 {
            Some(Group::Multiplicative)
        } else if self.0 & Group::Logical as u8 != 0 {
            Some(Group::Logical)
        } else {
            None
        }
    }

    /// The same mode after an operation of `group`.
    #[inline]
    #[must_use]
    pub(crate) const fn with_group(self, group: Group) -> Self {
        Self(self.0 & !Self::GROUP | group as u8)
    }

    /// The signal that conditional jumps test.
    #[inline]
    pub const fn omega(self, accumulator: Word) -> bool {
        match self.group() {
            Some(Group::Additive) => accumulator.bit(41),
            Some(Group::Multiplicative) => !accumulator.bit(48),
            Some(Group::Logical) => accumulator.bits() != 0,
            None => true,
        }
    }
}

impl From<u8> for Mode {
    #[inline]
    fn from(bits: u8) -> Self {
        Self::new(bits.into())
    }
}

impl fmt::Debug for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:02o}", self.0)
    }
}
