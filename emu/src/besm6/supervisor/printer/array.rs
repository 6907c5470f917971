//! The words that a request prints, taken as words or as bytes.

use crate::besm6::{Address, Memory, Word};

/// What is left to print. Places are counted in bytes from the start of memory.
pub(super) struct Array<'a> {
    memory: &'a Memory,
    next: usize,
    /// An array without an end is one element, or a text that marks its own end.
    end: Option<usize>,
}

impl<'a> Array<'a> {
    /// An array has no end unless its last word lies beyond its first.
    pub fn new(memory: &'a Memory, first: Address, last: Address) -> Self {
        Self {
            memory,
            next: 6 * first.index(),
            end: (last > first).then(|| 6 * (last.index() + 1)),
        }
    }

    pub fn has_end(&self) -> bool {
        self.end.is_some()
    }

    /// Whether the array has an end that is yet to come.
    pub fn has_more(&self) -> bool {
        self.has_end() && !self.is_at_end()
    }

    /// Whether the array has an end that has been reached.
    pub fn is_used_up(&self) -> bool {
        self.has_end() && self.is_at_end()
    }

    /// Whether the end of the array or of memory has been reached.
    pub fn is_at_end(&self) -> bool {
        self.next >= self.end.unwrap_or(6 * Address::COUNT)
    }

    /// The word that holds the byte `ahead` places after the next one.
    pub fn word_ahead(&self, ahead: usize) -> Word {
        self.memory.load(Address::new((self.next + ahead) / 6))
    }

    pub fn byte_ahead(&self, ahead: usize) -> u8 {
        self.word_ahead(ahead).bytes()[(self.next + ahead) % 6]
    }

    pub fn take_byte(&mut self) -> u8 {
        let byte = self.byte_ahead(0);
        self.next += 1;
        byte
    }

    pub fn take_word(&mut self) -> Word {
        let word = self.word_ahead(0);
        self.next += 6;
        word
    }

    /// Drops the rest of the word in which a text has ended.
    pub fn finish_word(&mut self) {
        self.next = self.next.next_multiple_of(6);
    }
}
