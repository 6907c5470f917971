//! The 512K words of physical memory with their tags, and the switch registers before them.

use std::iter;

use serde::{Deserialize, Serialize};

use super::mapping::PAGE_WORDS;
use crate::besm6::Word;

/// Words 1 to 7 are the console's switch registers to the processor, and word 0 is zero.
pub(super) const SWITCHES: usize = 8;
/// The fast engines find one more frame beyond the memory. They are led there for a page that needs
/// care, and it lets them do nothing.
pub(super) const BARRED_FRAME: usize = CoreMemory::WORDS;
const CELLS: usize = BARRED_FRAME + PAGE_WORDS;

/// Physical memory.
#[derive(Clone)]
#[repr(C)]
pub struct CoreMemory {
    pub(super) cells: Box<[Cell; CELLS]>,
    /// Devices reach these words, which the switch registers hide from the processor.
    hidden: [Cell; SWITCHES],
    changed: Vec<usize>,
    /// The word that address 0 would come to if it were mapped like any other.
    shadowed: usize,
}

/// The parity (свёртка) that a word was written with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Tag {
    /// The word may be executed or loaded.
    #[default]
    Instruction,
    /// Its right half has wrong parity, so it may be neither.
    WrongRight,
    /// Its left half has wrong parity.
    WrongLeft,
    /// It may only be loaded.
    Number,
}

/// A word with its tag and two flags, so that one load tells the fast engines all that they need.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(transparent)]
pub(super) struct Cell(u64);

impl CoreMemory {
    /// How many words there are.
    pub const WORDS: usize = 1 << 19;

    /// Every word is the number zero.
    pub(super) fn new() -> Self {
        let zero = Cell::new(Word::ZERO, Tag::Number);
        let mut cells = vec![zero; CELLS];
        cells[..SWITCHES].fill(Cell::switch(Word::ZERO));
        cells[BARRED_FRAME..].fill(Cell(Cell::WATCHED | Cell::UNREADABLE));
        let cells = cells.try_into().unwrap_or_else(|_| unreachable!("the length is right"));
        Self { cells, hidden: [zero; SWITCHES], changed: Vec::new(), shadowed: 0 }
    }

    /// Reads as a device does. The address wraps around.
    pub fn read(&self, address: usize) -> (Word, Tag) {
        let address = address % Self::WORDS;
        let cell = self.hidden.get(address).unwrap_or(&self.cells[address]);
        (cell.word(), cell.tag())
    }

    /// Writes as a device does. The address wraps around.
    pub fn write(&mut self, address: usize, word: Word, tag: Tag) {
        match self.hidden.get_mut(address % Self::WORDS) {
            Some(hidden) => *hidden = Cell::new(word, tag),
            None => self.store(address % Self::WORDS, Cell::new(word, tag)),
        }
    }

    /// Sets one of the switch registers 1 to 7. There is none of any other number.
    pub fn set_switch(&mut self, number: usize, word: Word) {
        if (1..SWITCHES).contains(&number) && self.cells[number].word() != word {
            self.cells[number] = Cell::switch(word);
            self.changed.push(number);
        }
    }

    /// What the processor finds at a physical address.
    #[inline]
    pub(super) fn load(&self, address: usize) -> Cell {
        self.cells[address % Self::WORDS]
    }

    /// Stores for the processor, which cannot move a switch.
    pub(super) fn store(&mut self, address: usize, new: Cell) {
        let cell = &mut self.cells[address];
        if address >= SWITCHES && cell.content() != new.content() {
            if cell.is_watched() {
                self.changed.push(address);
            }
            *cell = if address == self.shadowed { Cell(new.0 | Cell::UNREADABLE) } else { new };
        }
    }

    /// Flags the first word of a frame as needing care, in place of the last one that was. That
    /// spares translated code a test of every address for zero.
    #[inline]
    pub(super) fn shadow(&mut self, address: usize) {
        let old = &mut self.cells[std::mem::replace(&mut self.shadowed, address)];
        if !old.tag().is_wrong() {
            old.0 &= !Cell::UNREADABLE;
        }
        if address != 0 {
            self.cells[address].0 |= Cell::UNREADABLE;
        }
    }

    #[inline]
    pub(super) fn watch(&mut self, address: usize) {
        self.cells[address % Self::WORDS].0 |= Cell::WATCHED;
    }

    #[inline]
    pub(super) fn touch(&mut self, address: usize) {
        if (SWITCHES..Self::WORDS).contains(&address) && self.cells[address].is_watched() {
            self.cells[address].0 &= !Cell::WATCHED;
            self.changed.push(address);
        }
    }

    #[inline]
    pub(super) fn has_changed(&self) -> bool {
        !self.changed.is_empty()
    }

    #[inline]
    pub(super) fn take_changed(&mut self) -> Option<usize> {
        self.changed.pop()
    }

    /// The lowest address at which the two memories differ, with what each has there.
    pub(super) fn first_difference(&self, other: &Self) -> Option<(usize, [(Word, Tag); 2])> {
        // Folding whole frames vectorises; searching does not.
        let differ = |(a, b): (&[Cell], &[Cell])| {
            a.iter().zip(b).fold(0, |any, (a, b)| any | a.0 ^ b.0) & Cell::CONTENT != 0
        };
        let mut frames = self.cells.chunks(PAGE_WORDS).zip(other.cells.chunks(PAGE_WORDS));
        let frame = if self.hidden == other.hidden { frames.position(differ)? } else { 0 };
        (frame * PAGE_WORDS..Self::WORDS).find_map(|address| {
            let seen = |memory: &Self| (memory.load(address).word(), memory.load(address).tag());
            let pairs = [[seen(self), seen(other)], [self.read(address), other.read(address)]];
            Some((address, pairs.into_iter().find(|[ours, theirs]| ours != theirs)?))
        })
    }

    /// The switch registers and then the words, in runs of equal ones, for a snapshot.
    pub(super) fn save(&self) -> Vec<(usize, Word, Tag)> {
        let cells = [&self.cells[..SWITCHES], &self.hidden, &self.cells[SWITCHES..Self::WORDS]];
        let runs =
            cells.into_iter().flat_map(|part| part.chunk_by(|a, b| a.content() == b.content()));
        runs.map(|run| (run.len(), run[0].word(), run[0].tag())).collect()
    }

    pub(super) fn restore(runs: &[(usize, Word, Tag)]) -> Option<Self> {
        let length = runs.iter().try_fold(0_usize, |sum, run| sum.checked_add(run.0))?;
        let mut memory = (length == SWITCHES + Self::WORDS).then(Self::new)?;
        let words =
            runs.iter().flat_map(|&(length, word, tag)| iter::repeat_n((word, tag), length));
        for (index, (word, tag)) in words.enumerate() {
            match index.checked_sub(SWITCHES) {
                Some(address) => memory.write(address, word, tag),
                None => memory.set_switch(index, word),
            }
        }
        Some(memory)
    }
}

impl Tag {
    /// The tag for the two bits that stand above a word in SIMH's images, in the low bits of
    /// `bits`. Zero is taken for a number, since that is what a blank image holds.
    pub fn from_image(bits: u64) -> Self {
        [Self::Number, Self::Instruction, Self::Number, Self::WrongLeft][bits as usize % 4]
    }

    /// The two bits for an image. It has only one code for wrong parity.
    pub fn to_image(self) -> u64 {
        match self {
            Self::Instruction => 1,
            Self::Number => 2,
            Self::WrongRight | Self::WrongLeft => 3,
        }
    }

    /// The tag that the flags ПКП and ПКЛ give, in the low bits of `bits`.
    pub(super) fn from_flags(bits: usize) -> Self {
        [Self::Instruction, Self::WrongRight, Self::WrongLeft, Self::Number][bits % 4]
    }

    pub(super) fn is_wrong(self) -> bool {
        matches!(self, Self::WrongRight | Self::WrongLeft)
    }
}

impl Cell {
    /// A load or a store needs care. It is the sign, which translated code tests most cheaply.
    pub const UNREADABLE: u64 = 1 << 63;
    /// A store needs care.
    pub const WATCHED: u64 = 1 << 62;
    const CONTENT: u64 = (1 << (Word::BITS + 2)) - 1;

    pub fn new(word: Word, tag: Tag) -> Self {
        let flag = if tag.is_wrong() { Self::UNREADABLE } else { 0 };
        Self(word.bits() | (tag as u64) << Word::BITS | flag)
    }

    /// A switch register has no parity to be wrong, and every store to it needs care.
    fn switch(word: Word) -> Self {
        Self(word.bits() | Self::WATCHED)
    }

    /// The same tag and flags on another word. This cell's own word must be zero.
    #[inline]
    pub fn holding(self, word: Word) -> Self {
        Self(self.0 | word.bits())
    }

    #[inline]
    pub fn word(self) -> Word {
        Word::new(self.0)
    }

    #[inline]
    pub fn tag(self) -> Tag {
        Tag::from_flags((self.0 >> Word::BITS) as usize)
    }

    #[inline]
    pub fn is_readable(self) -> bool {
        self.0 & Self::UNREADABLE == 0
    }

    #[inline]
    pub fn is_watched(self) -> bool {
        self.0 & Self::WATCHED != 0
    }

    #[inline]
    pub fn is_writable(self) -> bool {
        self.0 & (Self::WATCHED | Self::UNREADABLE) == 0
    }

    fn content(self) -> u64 {
        self.0 & Self::CONTENT
    }
}
