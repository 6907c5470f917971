//! The page registers (РП) and the protection register (РЗ). A program can only write them.

use serde::{Deserialize, Serialize};

use crate::besm6::{Address, Word};

pub(super) const PAGE_WORDS: usize = 1024;
pub(super) const PAGES: usize = Address::COUNT / PAGE_WORDS;
const FRAMES: usize = 512;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Mapping {
    /// A user program cannot execute a page that is in frame 0.
    frames: [u16; PAGES],
    /// One bit for each page that is closed to loads and stores.
    closed: u32,
}

/// An address, and whether it goes through the page registers. The buffers and the registers that
/// match addresses compare both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Location {
    pub address: Address,
    pub is_mapped: bool,
}

#[inline]
pub(super) fn page_of(address: Address) -> usize {
    address.index() / PAGE_WORDS
}

impl Mapping {
    /// Maps the four pages of one register.
    ///
    /// The machine was built with 32 frames, so bits 20 to 1 hold five bits for each page. Each
    /// further bit was added as a group of four, from bit 29 up.
    pub fn set_register(&mut self, register: usize, word: Word) {
        for page in 0..4 {
            let low = word.field(5 * page + 5, 5 * page + 1);
            let high = (0..4).map(|bit| usize::from(word.bit(29 + 4 * bit + page)) << (5 + bit));
            self.frames[4 * register + page as usize] = (low + high.sum::<usize>()) as u16;
        }
    }

    /// Closes and opens the eight pages of one quarter of the protection register.
    pub fn set_protection(&mut self, quarter: usize, word: Word) {
        let mut quarters = self.closed.to_le_bytes();
        quarters[quarter] = word.field(28, 21) as u8;
        self.closed = u32::from_le_bytes(quarters);
    }

    #[inline]
    pub fn frame(&self, page: usize) -> usize {
        usize::from(self.frames[page]) % FRAMES
    }

    /// One bit for each.
    #[inline]
    pub fn closed_pages(&self) -> u32 {
        self.closed
    }

    #[inline]
    pub fn is_closed(&self, page: usize) -> bool {
        self.closed >> page & 1 != 0
    }

    #[inline]
    pub fn physical(&self, Location { address, is_mapped }: Location) -> usize {
        match is_mapped {
            true => self.frame(page_of(address)) * PAGE_WORDS + address.index() % PAGE_WORDS,
            false => address.index(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_high_bits_of_a_frame_are_scattered_over_the_word() {
        let mut mapping = Mapping::default();
        let bit = |number: u32| 1 << (number - 1);
        mapping.set_register(1, Word::new(3 << 5 | bit(30) | bit(42) | bit(32) | bit(48)));
        assert_eq!([4, 5, 6, 7].map(|page| mapping.frame(page)), [0, 3 + 32 + 256, 0, 32]);
    }
}
