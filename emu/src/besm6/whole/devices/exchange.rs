//! One transfer between memory and a zone, which drums and discs describe with the same control word.

use serde::{Deserialize, Serialize};

use super::medium::{DATA_WORDS, Medium, SERVICE_WORDS};
use crate::besm6::Word;
use crate::besm6::whole::{CoreMemory, Tag};

/// A transfer is over, and raises its interrupt, after this many instructions, as on SIMH.
pub const DURATION: u64 = 20;

/// The word that a program hands to a channel to start a transfer.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct ControlWord(pub Word);

/// A zone, or one of the equal parts of a zone, and its place in memory.
pub struct Exchange {
    pub control: ControlWord,
    /// The address of the channel's eight service words.
    pub service_words: usize,
    pub zone: usize,
    /// Into how many parts the zone is divided, and which of them is moved.
    pub parts: usize,
    pub part: usize,
}

/// Consecutive words that are moved together.
struct Stretch {
    address: usize,
    offset: usize,
    count: usize,
}

impl ControlWord {
    pub fn is_read(self) -> bool {
        self.0.bit(18)
    }

    pub fn is_whole_page(self) -> bool {
        self.0.bit(19)
    }

    fn reads_service_words_only(self) -> bool {
        self.is_read() && self.0.bit(21)
    }

    /// The address in memory of the data, rounded down to a multiple of their `length`.
    fn address(self, length: usize) -> usize {
        let address = self.0.field(27, 24) << 15 | self.0.field(17, 11) << 8;
        address - address % length
    }
}

impl Exchange {
    /// Copies from `medium` to memory, and tells whether the medium reaches that far.
    pub fn read(&self, medium: &Medium, memory: &mut CoreMemory) -> bool {
        self.stretches().all(|Stretch { address, offset, count }| {
            let Some(words) = medium.read(self.zone, offset, count) else { return false };
            for (address, bits) in (address..).zip(words) {
                memory.write(address, Word::new(bits), Tag::from_image(bits >> 48));
            }
            true
        })
    }

    pub fn write(&self, medium: &mut Medium, memory: &CoreMemory) {
        for Stretch { address, offset, count } in self.stretches() {
            let words = (address..address + count).map(|address| memory.read(address));
            let tagged = words.map(|(word, tag)| word.bits() | tag.to_image() << 48);
            medium.write(self.zone, offset, tagged);
        }
    }

    /// Fills the memory that a read would with zeros.
    pub fn clear(&self, memory: &mut CoreMemory) {
        for Stretch { address, count, .. } in self.stretches() {
            (address..address + count).for_each(|at| memory.write(at, Word::ZERO, Tag::Number));
        }
    }

    fn stretches(&self) -> impl Iterator<Item = Stretch> + use<> {
        let (service, data) = (SERVICE_WORDS / self.parts, DATA_WORDS / self.parts);
        let offset = self.part * service;
        let service = Stretch { address: self.service_words + offset, offset, count: service };
        let data = Stretch {
            address: self.control.address(data),
            offset: SERVICE_WORDS + self.part * data,
            count: data,
        };
        [service].into_iter().chain((!self.control.reads_service_words_only()).then_some(data))
    }
}
