//! Guest memory as a string of bytes, six to a word.

use crate::besm6::{Address, Memory, Word};

/// The bytes from the word at `start` to the end of memory.
pub(super) fn read(memory: &Memory, start: Address) -> impl Iterator<Item = u8> {
    (start.index()..Address::COUNT).flat_map(|address| memory.load(Address::new(address)).bytes())
}

/// The bytes from `start` up to a zero byte.
pub(super) fn read_string(memory: &Memory, start: Address) -> impl Iterator<Item = u8> {
    read(memory, start).take_while(|&byte| byte != 0)
}

/// Stores whole words from `start` on, with `fill` after the last byte.
pub(super) fn write(memory: &mut Memory, start: Address, bytes: &[u8], fill: u8) {
    for (offset, word) in (0..).zip(Word::pack(bytes, fill)) {
        memory.store(start.offset(offset), word);
    }
}
