//! The way from an address to a word, with every check that lies on it.

use serde::{Deserialize, Serialize};

use super::buffers::{FetchBuffer, Line, WriteBuffer};
use super::control::{Control, INSTRUCTION_MATCH, OPERAND_MATCH, status};
use super::mapping::{Location, Mapping, page_of};
use super::memory::{Cell, SWITCHES};
use super::{CoreMemory, Fault, Tag};
use crate::besm6::reference::Operands;
use crate::besm6::{Address, Word};

/// Memory is made of this many blocks, which take the words in turn.
const BLOCKS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Buffers {
    /// Otherwise a store goes straight to memory, and a fetch comes straight from there.
    pub are_visible: bool,
    pub writes: WriteBuffer,
    pub fetches: FetchBuffer,
}

/// The parts of the machine that an access goes through.
pub(super) struct Access<'a> {
    pub control: &'a Control,
    pub mapping: &'a Mapping,
    pub buffers: &'a mut Buffers,
    pub memory: &'a mut CoreMemory,
}

impl Access<'_> {
    pub fn fetch(&mut self, address: Address) -> Result<Word, Fault> {
        let location = self.control.instruction_at(address);
        if address == Address::ZERO {
            return Err(Fault::NotAnInstruction);
        } else if location.is_mapped && self.mapping.frame(page_of(address)) == 0 {
            return Err(Fault::UnmappedInstruction);
        } else if location == self.control.matched(INSTRUCTION_MATCH) {
            return Err(Fault::InstructionMatch);
        }
        let (mut word, mut tag) = self.read(location);
        if self.buffers.are_visible {
            Line { word, tag, .. } = self.buffers.fetches.fetch(location, || (word, tag));
        }
        if tag == Tag::Instruction { Ok(word) } else { Err(Fault::NotAnInstruction) }
    }

    /// Nothing is checked until the word is really wanted.
    pub fn fetch_ahead(&mut self, address: Address) {
        if self.buffers.are_visible {
            let location = self.control.instruction_at(address);
            let content = self.read(location);
            self.buffers.fetches.fetch_ahead(location, || content);
        }
    }

    fn read(&self, location: Location) -> (Word, Tag) {
        let cell = self.memory.load(self.mapping.physical(location));
        (cell.word(), cell.tag())
    }

    fn write(&mut self, location: Location, word: Word, tag: Tag) {
        self.memory.store(self.mapping.physical(location), Cell::new(word, tag));
    }

    /// The protection register goes by the page of the address, whether that is mapped or not.
    fn locate(&self, address: Address, is_store: bool) -> Result<Location, Fault> {
        let (location, page) = (self.control.operand_at(address), page_of(address));
        let is_exempt = self.control.has(status::UNPROTECTED)
            || self.control.is_supervisor() && !location.is_mapped && address.index() < SWITCHES;
        if self.mapping.is_closed(page) && !is_exempt {
            Err(Fault::ClosedPage(page as u8))
        } else if location == self.control.matched(OPERAND_MATCH)
            && is_store == self.control.has(status::MATCH_STORES)
        {
            Err(if is_store { Fault::StoreMatch } else { Fault::LoadMatch })
        } else {
            Ok(location)
        }
    }

    /// The buffers do not recognise the switch registers.
    fn in_memory(&self, location: Location) -> Option<Location> {
        (self.mapping.physical(location) >= SWITCHES).then_some(location)
    }
}

impl Operands for Access<'_> {
    type Fault = Fault;

    fn load(&mut self, address: Address) -> Result<Word, Fault> {
        if address == Address::ZERO {
            return Ok(Word::ZERO);
        }
        let location = self.locate(address, false)?;
        let buffered = self.in_memory(location).filter(|_| self.buffers.are_visible);
        let ((word, tag), fault) = match buffered.and_then(|at| self.buffers.writes.load(at)) {
            Some(line) => ((line.word, line.tag), Fault::WrongParityInBuffer(line.number)),
            None => (self.read(location), Fault::WrongParity((address.index() % BLOCKS) as u8)),
        };
        if tag.is_wrong() { Err(fault) } else { Ok(word) }
    }

    fn store(&mut self, address: Address, word: Word) -> Result<(), Fault> {
        if address == Address::ZERO {
            return Ok(());
        }
        let (location, tag) = (self.locate(address, true)?, self.control.tag);
        if !self.buffers.are_visible {
            self.write(location, word, tag);
        } else if let Some(Line { location: Some(location), word, tag, .. }) =
            self.buffers.writes.store(self.in_memory(location), word, tag)
        {
            self.write(location, word, tag);
        }
        Ok(())
    }
}
