//! The object image: a program's words, and the tables that explain them to people.
//!
//! The tables never affect what a guest computes. `docs/formats.md` describes the stored form.

use serde::{Deserialize, Serialize};

use crate::Machine;
use crate::besm6::Besm6;

const VERSION: u16 = 1;

/// A program that is ready to load.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Image {
    /// The machine that the words are for.
    pub machine: MachineKind,
    /// The address at which execution starts.
    pub entry: usize,
    /// The words to load. All other memory is zero.
    pub segments: Vec<Segment>,
    /// Names of addresses, in rising order of address.
    pub symbols: Vec<Symbol>,
    /// The file that [`Image::lines`] refers to.
    pub source: String,
    /// Where the source line changes, in rising order of position.
    pub lines: Vec<LineMark>,
    /// What the program means by stopping with code 1, 2 and so on.
    pub faults: Vec<String>,
}

/// The machines that an image can be for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum MachineKind {
    /// The BESM-6.
    Besm6,
}

/// Words at consecutive addresses.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Segment {
    /// The address of the first word.
    pub origin: usize,
    /// The words, in the low bits.
    pub words: Vec<u64>,
    /// Whether the words were written as instructions.
    pub is_code: bool,
}

/// A label.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Symbol {
    /// The address that it marks.
    pub address: usize,
    /// Its name.
    pub name: String,
}

/// The instructions from `position` up to the next mark come from `line`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct LineMark {
    /// The first instruction.
    pub position: usize,
    /// The line, counted from 1; 0 for code that has none, such as a run-time library.
    pub line: u32,
}

/// Why stored bytes are not an image.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ImageError {
    /// The magic number is missing.
    #[error("not a bezam object image")]
    NotAnImage,
    /// The format is one that this release does not know.
    #[error("the image has format version {0}, and this bezam reads version {VERSION}")]
    UnknownVersion(u16),
    /// The checksum does not match.
    #[error("the image is cut off or damaged: its checksum does not match")]
    Damaged,
    /// The content makes no sense.
    #[error("the image is malformed: {0}")]
    Malformed(&'static str),
}

impl Image {
    /// What every stored image starts with.
    pub const MAGIC: &[u8; 8] = b"BEZAMOBJ";

    /// An image with no words.
    pub fn new(machine: MachineKind, entry: usize) -> Self {
        Self {
            machine,
            entry,
            segments: Vec::new(),
            symbols: Vec::new(),
            source: String::new(),
            lines: Vec::new(),
            faults: Vec::new(),
        }
    }

    /// Places one word, extending the last segment where it can.
    pub fn push(&mut self, address: usize, word: u64, is_code: bool) {
        match self.segments.last_mut() {
            Some(last) if last.origin + last.words.len() == address && last.is_code == is_code => {
                last.words.push(word);
            }
            _ => self.segments.push(Segment { origin: address, words: vec![word], is_code }),
        }
    }

    /// Every word with its address, in loading order.
    pub fn words(&self) -> impl Iterator<Item = (usize, u64)> {
        self.segments
            .iter()
            .flat_map(|segment| (segment.origin..).zip(segment.words.iter().copied()))
    }

    /// The source line of the instruction at `position`.
    pub fn line_at(&self, position: usize) -> Option<u32> {
        let earlier = self.lines.partition_point(|mark| mark.position <= position);
        self.lines[..earlier].last().map(|mark| mark.line).filter(|&line| line != 0)
    }

    /// The stored form.
    pub fn to_bytes(&self) -> Vec<u8> {
        let header = [Self::MAGIC.as_slice(), &VERSION.to_le_bytes()].concat();
        let mut bytes = postcard::to_extend(self, header).expect("a vector takes any image");
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes
    }

    /// Reads the stored form.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, ImageError> {
        let rest = bytes.strip_prefix(Self::MAGIC).ok_or(ImageError::NotAnImage)?;
        let (version, rest) = rest.split_first_chunk().ok_or(ImageError::Damaged)?;
        let version = u16::from_le_bytes(*version);
        if version != VERSION {
            return Err(ImageError::UnknownVersion(version));
        }
        let (body, checksum) = rest.split_last_chunk::<4>().ok_or(ImageError::Damaged)?;
        if crc32fast::hash(&bytes[..bytes.len() - checksum.len()]) != u32::from_le_bytes(*checksum)
        {
            return Err(ImageError::Damaged);
        }
        let image: Self = postcard::from_bytes(body)
            .map_err(|_| ImageError::Malformed("its tables do not parse"))?;
        image.validate().map_err(ImageError::Malformed)?;
        Ok(image)
    }

    fn validate(&self) -> Result<(), &'static str> {
        let (addresses, word_bits) = match self.machine {
            MachineKind::Besm6 => (Besm6::ADDRESSES, crate::besm6::Word::BITS),
        };
        let overhangs = |s: &Segment| s.origin.saturating_add(s.words.len()) > addresses;
        if self.entry >= addresses || self.segments.iter().any(overhangs) {
            return Err("an address lies outside the machine's memory");
        }
        if self.words().any(|(_, word)| word >> word_bits != 0) {
            return Err("a word is wider than the machine's");
        }
        if !self.lines.is_sorted_by_key(|mark| mark.position)
            || !self.symbols.is_sorted_by_key(|symbol| symbol.address)
        {
            return Err("a table is out of order");
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample() -> Image {
        let mut image = Image::new(MachineKind::Besm6, 0o1000);
        image.push(0o1000, 0o0074_0000_0220_0000, true);
        image.push(0o1001, 0o7777_7777_7777_7777, false);
        image.symbols.push(Symbol { address: 0o1000, name: "ПУСК".into() });
        image.lines =
            vec![LineMark { position: 0o2000, line: 7 }, LineMark { position: 0o2002, line: 0 }];
        image.faults.push("out of range".into());
        image
    }

    #[test]
    fn survives_storage() {
        assert_eq!(Image::from_bytes(&sample().to_bytes()), Ok(sample()));
    }

    #[test]
    fn every_cut_and_every_flipped_bit_is_refused() {
        let bytes = sample().to_bytes();
        for index in 0..bytes.len() {
            assert!(Image::from_bytes(&bytes[..index]).is_err());
            let mut damaged = bytes.clone();
            damaged[index] ^= 4;
            assert!(Image::from_bytes(&damaged).is_err());
        }
    }

    #[test]
    fn a_later_version_is_named() {
        let mut bytes = sample().to_bytes();
        bytes[Image::MAGIC.len()] = 9;
        assert_eq!(Image::from_bytes(&bytes), Err(ImageError::UnknownVersion(9)));
    }

    #[test]
    fn words_beyond_memory_are_refused() {
        let mut image = sample();
        image.push(0o100000, 1, false);
        assert!(matches!(Image::from_bytes(&image.to_bytes()), Err(ImageError::Malformed(_))));
    }

    #[test]
    fn lines_cover_ranges() {
        let lines = [0o1777, 0o2000, 0o2001, 0o2002].map(|position| sample().line_at(position));
        assert_eq!(lines, [None, Some(7), Some(7), None]);
    }
}
