//! Core memory, which tells the engines when code that they have cached is overwritten.

use super::{Address, Word};

/// 262,144 words.
///
/// Every write goes through [`Memory::store`], or does what it does, so that no engine runs stale
/// code. Watching is by the word: a subroutine keeps its return address among its instructions.
#[derive(Clone)]
#[repr(C)]
pub struct Memory {
    pub(super) words: Box<[Word; Address::COUNT]>,
    pub(super) watched: Box<[bool; Address::COUNT]>,
    changed: Vec<usize>,
}

impl Memory {
    /// The word at `address`.
    #[inline]
    pub fn load(&self, address: Address) -> Word {
        self.words[address.index()]
    }

    /// Stores a word. Returns whether that changed watched code.
    #[inline]
    pub fn store(&mut self, address: Address, word: Word) -> bool {
        if self.watched[address.index()] {
            return self.store_watched(address, word);
        }
        self.words[address.index()] = word;
        false
    }

    /// Stores from `start` on, which must leave room for all the words.
    pub(super) fn write(&mut self, start: usize, words: &[Word]) {
        let range = start..start + words.len();
        if self.watched[range.clone()].iter().fold(false, |any, &watched| any | watched) {
            for (index, &word) in range.zip(words) {
                self.store(Address::new(index), word);
            }
        } else {
            self.words[range].copy_from_slice(words);
        }
    }

    pub(super) fn new() -> Self {
        Self { words: for_every_word(), watched: for_every_word(), changed: Vec::new() }
    }

    pub(super) fn watch(&mut self, address: Address) {
        self.watched[address.index()] = true;
    }

    #[inline]
    pub(super) fn take_changed(&mut self) -> Option<usize> {
        self.changed.pop()
    }

    /// The lowest address at which the two memories differ.
    pub(super) fn first_difference(&self, other: &Self) -> Option<Address> {
        const PAGE: usize = 1024;
        // Folding a whole page vectorises; searching does not.
        let page =
            self.words.chunks(PAGE).zip(other.words.chunks(PAGE)).position(|(ours, theirs)| {
                ours.iter().zip(theirs).fold(0, |any, (&a, &b)| any | (a ^ b).bits()) != 0
            })?;
        (page * PAGE..).map(Address::new).find(|&address| self.load(address) != other.load(address))
    }

    #[cold]
    fn store_watched(&mut self, address: Address, word: Word) -> bool {
        let changes = std::mem::replace(&mut self.words[address.index()], word) != word;
        if changes {
            self.changed.push(address.index());
            self.watched[address.index()] = false;
        }
        changes
    }
}

/// An array that is never on the stack, where it would not fit.
pub(super) fn for_every_word<T: Clone + Default>() -> Box<[T; Address::COUNT]> {
    let array = vec![T::default(); Address::COUNT].try_into();
    array.unwrap_or_else(|_| unreachable!("the length is the array's"))
}
