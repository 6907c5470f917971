//! Core memory, which tells the engines when code that they have cached is overwritten.

use bytemuck::Zeroable;

use super::{Address, Word};

/// 32,768 words.
///
/// Every write goes through [`Memory::store`], or does what it does, so that no engine runs stale
/// code. Watching is by the word: real programs keep their variables among their instructions.
#[derive(Clone, Zeroable)]
#[repr(C)]
pub struct Memory {
    /// Word 0 stays zero, so that a load needs no test.
    pub(super) words: [Word; Address::COUNT],
    /// Word 0 stays watched, so that one test finds both kinds of special store.
    pub(super) watched: [bool; Address::COUNT],
    /// What devices, unlike the processor, see at address 0.
    hidden_word: Word,
    /// It is boxed so that a memory of all zeros is a valid one.
    #[allow(clippy::box_collection)]
    changed: Option<Box<Vec<usize>>>,
}

impl Memory {
    /// The word at `address`; zero at address 0.
    #[inline]
    pub fn load(&self, address: Address) -> Word {
        self.words[address.index()]
    }

    /// Stores a word, unless at address 0. Returns whether that changed watched code.
    #[inline]
    pub fn store(&mut self, address: Address, word: Word) -> bool {
        !self.store_unwatched(address, word) && self.store_watched(address, word)
    }

    #[inline]
    pub(super) fn is_watched(&self, address: Address) -> bool {
        self.watched[address.index()]
    }

    /// Stores a word if that needs no care, and returns whether it did.
    #[inline]
    pub(super) fn store_unwatched(&mut self, address: Address, word: Word) -> bool {
        let is_plain = !self.is_watched(address);
        if is_plain {
            self.words[address.index()] = word;
        }
        is_plain
    }

    /// Loads for a device, to which address 0 is a word like any other.
    pub(crate) fn device_load(&self, address: Address) -> Word {
        if address == Address::ZERO { self.hidden_word } else { self.load(address) }
    }

    /// Stores from `start` on for a device, to which address 0 is a word like any other.
    pub fn device_write(&mut self, start: Address, words: &[Word]) {
        if let (Address::ZERO, Some(&first)) = (start, words.first()) {
            self.hidden_word = first;
        }
        for (offset, &word) in (0..).zip(words) {
            self.store(start.offset(offset), word);
        }
    }

    #[inline]
    pub(super) fn watch(&mut self, address: Address) {
        self.watched[address.index()] = true;
    }

    #[inline]
    pub(super) fn touch(&mut self, address: Address) {
        if address != Address::ZERO && std::mem::take(&mut self.watched[address.index()]) {
            self.changed.get_or_insert_default().push(address.index());
        }
    }

    #[inline]
    pub(super) fn take_changed(&mut self) -> Option<usize> {
        self.changed.as_mut()?.pop()
    }

    /// The lowest address at which the two memories differ.
    pub(super) fn first_difference(&self, other: &Self) -> Option<Address> {
        // Folding whole pages vectorises; searching does not.
        let mut pages = self.words.chunks(1024).zip(other.words.chunks(1024));
        let unequal = |(ours, theirs): (&[Word], &[Word])| {
            ours.iter().zip(theirs).fold(Word::ZERO, |any, (&a, &b)| any | a ^ b) != Word::ZERO
        };
        if self.hidden_word == other.hidden_word && !pages.any(unequal) {
            return None;
        }
        (0..Address::COUNT).map(Address::new).find(|&address| {
            self.device_load(address) != other.device_load(address)
                || self.load(address) != other.load(address)
        })
    }

    #[cold]
    fn store_watched(&mut self, address: Address, word: Word) -> bool {
        let changes = address != Address::ZERO && self.load(address) != word;
        if changes {
            self.changed.get_or_insert_default().push(address.index());
            self.words[address.index()] = word;
            self.watched[address.index()] = false;
        }
        changes
    }
}
