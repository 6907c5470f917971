//! The write buffer (БРЗ) and the fetch buffer (БРС), as far as a program can see them.
//!
//! Both hold words by their [`Location`], so neither follows a change of the mapping. A fetch does
//! not look into the write buffer, nor a store into the fetch buffer. An operating system therefore
//! pushes the write buffer out, by storing to the switch registers, before it starts new code, a
//! transfer or another process.

use serde::{Deserialize, Serialize};

use super::Tag;
use super::mapping::Location;
use crate::besm6::Word;

/// One register of a buffer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Line {
    pub number: u8,
    pub location: Option<Location>,
    pub word: Word,
    pub tag: Tag,
}

/// Eight stores, the oldest first. That one is in memory already, and is the next to be reused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct WriteBuffer([Line; 8]);

/// Four words of instructions, the one that was used longest ago first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct FetchBuffer([Line; 4]);

impl WriteBuffer {
    pub fn new() -> Self {
        Self(std::array::from_fn(|number| Line { number: number as u8, ..Line::default() }))
    }

    /// Takes a store, and gives the line that must now go to memory, if one must. A store without a
    /// location matches no line, and so only pushes another out.
    pub fn store(&mut self, location: Option<Location>, word: Word, tag: Tag) -> Option<Line> {
        let age = location.and_then(|location| find(&self.0, location)).unwrap_or(0);
        self.0[age] = Line { location, word, tag, ..self.0[age] };
        self.0[age..].rotate_left(1);
        (age == 0).then_some(self.0[0])
    }

    /// A load makes its line the youngest, unless that is in memory already.
    pub fn load(&mut self, location: Location) -> Option<Line> {
        let age = find(&self.0, location)?;
        let line = self.0[age];
        if age > 0 {
            self.0[age..].rotate_left(1);
        }
        Some(line)
    }

    /// The register of this number, which instruction 002 reads and writes.
    pub fn register(&mut self, number: usize) -> &mut Line {
        let age = self.0.iter().position(|line| usize::from(line.number) == number);
        &mut self.0[age.unwrap_or_default()]
    }
}

impl FetchBuffer {
    /// Gives the word for a location, which `read` finds in memory unless it is here.
    pub fn fetch(&mut self, location: Location, read: impl FnOnce() -> (Word, Tag)) -> Line {
        let age = find(&self.0, location).unwrap_or_else(|| {
            let (word, tag) = read();
            self.0[0] = Line { number: 0, location: Some(location), word, tag };
            0
        });
        self.0[age..].rotate_left(1);
        self.0[self.0.len() - 1]
    }

    /// Fetching ahead does not make a word younger that is here already.
    pub fn fetch_ahead(&mut self, location: Location, read: impl FnOnce() -> (Word, Tag)) {
        if find(&self.0, location).is_none() {
            self.fetch(location, read);
        }
    }
}

fn find(lines: &[Line], location: Location) -> Option<usize> {
    lines.iter().position(|line| line.location == Some(location))
}
