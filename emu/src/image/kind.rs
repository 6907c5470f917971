//! What the image format knows of each machine.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The machines that an image can be for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum MachineKind {
    /// The BESM-6.
    Besm6,
    /// The ZAM-41.
    Zam41,
}

/// The machines load images, so the format states these itself. A test keeps the two in step.
#[derive(Debug, PartialEq)]
struct Facts {
    name: &'static str,
    addresses: usize,
    drum_words: usize,
    word_bits: u32,
    revision: u32,
}

impl MachineKind {
    /// The name on the command line.
    pub fn name(self) -> &'static str {
        self.facts().name
    }

    /// How many words the memory has.
    pub fn addresses(self) -> usize {
        self.facts().addresses
    }

    /// How many words of the drums a program may have.
    pub fn drum_words(self) -> usize {
        self.facts().drum_words
    }

    /// An address as the machine's documents write it.
    pub fn show_address(self, address: usize) -> String {
        match self {
            Self::Besm6 => format!("{address:05o}"),
            Self::Zam41 => address.to_string(),
        }
    }

    /// How many instructions a word holds. A position is an address times this, plus a place in the word.
    #[inline]
    pub fn instructions_per_word(self) -> usize {
        match self {
            Self::Besm6 => 2,
            Self::Zam41 => 1,
        }
    }

    /// The address of the word that holds the instruction at `position`.
    #[inline]
    pub fn address_of(self, position: usize) -> usize {
        position / self.instructions_per_word()
    }

    /// An address in the form of [`MachineKind::show_address`].
    pub fn parse_address(self, text: &str) -> Option<usize> {
        let radix = if self == Self::Besm6 { 8 } else { 10 };
        usize::from_str_radix(text, radix).ok().filter(|&address| address < self.addresses())
    }

    /// A position as an address, with `R` for a right half.
    pub fn show_position(self, position: usize) -> String {
        let half = if position.is_multiple_of(self.instructions_per_word()) { "" } else { "R" };
        self.show_address(self.address_of(position)) + half
    }

    /// The width of a word.
    pub fn word_bits(self) -> u32 {
        self.facts().word_bits
    }

    pub(super) fn revision(self) -> u32 {
        self.facts().revision
    }

    fn facts(self) -> Facts {
        match self {
            Self::Besm6 => Facts {
                name: "besm6",
                addresses: 1 << 15,
                drum_words: 20 << 15,
                word_bits: 48,
                revision: 0,
            },
            Self::Zam41 => Facts {
                name: "zam41",
                addresses: 1 << 18,
                drum_words: 4 << 15,
                word_bits: 24,
                revision: 0x280d_3cc2,
            },
        }
    }
}

impl fmt::Display for MachineKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Besm6 => "BESM-6",
            Self::Zam41 => "ZAM-41",
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Machine, besm6, zam41};

    #[test]
    fn the_facts_are_those_of_the_machines() {
        fn facts<M: Machine>(drum_words: usize, word_bits: u32, revision: u32) -> Facts {
            Facts { name: M::NAME, addresses: M::ADDRESSES, drum_words, word_bits, revision }
        }
        assert_eq!(
            MachineKind::Besm6.facts(),
            facts::<besm6::Besm6>(besm6::Dubna::DRUM_WORDS, besm6::Word::BITS, 0)
        );
        assert_eq!(
            MachineKind::Zam41.facts(),
            facts::<zam41::Zam41>(zam41::System::DRUM_WORDS, zam41::Word::BITS, zam41::REVISION)
        );
    }
}
