//! The object image: a program's words, and the tables that explain them to people.
//!
//! The tables never affect what a guest computes. `docs/formats.md` describes the stored form.

mod notes;

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

pub use self::notes::{Base, Link, Locator, Note, Routine, RoutineMark, Shape, Variable};
use crate::stored::{Format, FormatError};
use crate::{Machine, State, besm6, zam41};

const FORMAT: Format = Format { magic: Image::MAGIC, version: 1, name: "object image" };

/// A program that is ready to load.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Image {
    /// The machine that the words are for.
    pub machine: MachineKind,
    /// The revision of the machine's binary encoding. Only a reconstructed one has any but 0.
    pub revision: u32,
    /// The address at which execution starts.
    pub entry: usize,
    /// What is loaded. All other memory is zero.
    pub core: Layer,
    /// What is put on the drum, for the program to load.
    pub overlays: Vec<Overlay>,
    /// The file that the line marks refer to.
    pub source: String,
    /// What the program means by stopping with these codes. A cause may show two numbers that the
    /// program leaves, as `{1}` and `{2}`.
    pub faults: BTreeMap<usize, String>,
    /// The variables that belong to no routine.
    pub variables: Vec<Variable>,
    /// The shapes of the variables.
    pub shapes: Vec<Shape<Locator>>,
    /// The address that the main program's variables are counted from.
    pub globals: usize,
    /// Whether a fault is reported with the calls that led to it.
    pub post_mortem: bool,
}

/// The machines that an image can be for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum MachineKind {
    /// The BESM-6.
    Besm6,
    /// The ZAM-41.
    Zam41,
}

/// Words that are in memory together, with their tables.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Layer {
    /// The words.
    pub segments: Vec<Segment>,
    /// Names of addresses, in rising order of address.
    pub symbols: Vec<Symbol>,
    /// Where the source line changes, in rising order of position.
    pub lines: Vec<LineMark>,
    /// Where routines start and end, in rising order of address.
    pub routines: Vec<RoutineMark>,
}

/// Code that waits on the drum.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Overlay {
    /// The address that it is made for. No word of it lies lower.
    pub origin: usize,
    /// Where the word for that address lies, counted from the start of the program's drum space.
    pub drum: usize,
    /// Its words, at their addresses in memory.
    pub layer: Layer,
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
    /// The bytes are not in the format.
    #[error(transparent)]
    Format(#[from] FormatError),
    /// The words are in another reconstruction of the encoding.
    #[error(
        "the image is for revision {0:08x} of the machine's encoding, and this bezam has {1:08x}; build it again from its source"
    )]
    OtherRevision(u32, u32),
}

impl MachineKind {
    /// The name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Besm6 => besm6::Besm6::NAME,
            Self::Zam41 => zam41::Zam41::NAME,
        }
    }

    /// How many words the memory has.
    pub fn addresses(self) -> usize {
        match self {
            Self::Besm6 => besm6::Address::COUNT,
            Self::Zam41 => zam41::Address::COUNT,
        }
    }

    /// How many words of the drums a program may have.
    pub fn drum_words(self) -> usize {
        match self {
            Self::Besm6 => besm6::Dubna::DRUM_WORDS,
            Self::Zam41 => zam41::System::DRUM_WORDS,
        }
    }

    /// An address as the machine's documents write it.
    pub fn show_address(self, address: usize) -> String {
        match self {
            Self::Besm6 => format!("{address:05o}"),
            Self::Zam41 => address.to_string(),
        }
    }

    /// How many instructions a word holds. A position is an address times this, plus a place in the word.
    #[inline]
    pub fn instructions_per_word(self) -> usize {
        match self {
            Self::Besm6 => 2,
            Self::Zam41 => 1,
        }
    }

    /// The address of the word that holds the instruction at `position`.
    #[inline]
    pub fn address_of(self, position: usize) -> usize {
        position / self.instructions_per_word()
    }

    /// An address in the form of [`MachineKind::show_address`].
    pub fn parse_address(self, text: &str) -> Option<usize> {
        let radix = if self == Self::Besm6 { 8 } else { 10 };
        usize::from_str_radix(text, radix).ok().filter(|&address| address < self.addresses())
    }

    /// A position as an address, with `R` for a right half.
    pub fn show_position(self, position: usize) -> String {
        let half = if position.is_multiple_of(self.instructions_per_word()) { "" } else { "R" };
        self.show_address(self.address_of(position)) + half
    }

    /// The width of a word.
    pub fn word_bits(self) -> u32 {
        match self {
            Self::Besm6 => besm6::Word::BITS,
            Self::Zam41 => zam41::Word::BITS,
        }
    }

    fn revision(self) -> u32 {
        match self {
            Self::Besm6 => 0,
            Self::Zam41 => zam41::REVISION,
        }
    }
}

impl fmt::Display for MachineKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Besm6 => "BESM-6",
            Self::Zam41 => "ZAM-41",
        })
    }
}

impl Layer {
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

    /// The routine that the word at `address` belongs to, with its first word.
    pub fn routine_at(&self, address: usize) -> Option<(usize, &Routine)> {
        let earlier = self.routines.partition_point(|mark| mark.address <= address);
        let mark = self.routines[..earlier].last()?;
        Some((mark.address, mark.routine.as_ref()?))
    }

    /// The first name of each word that has one.
    pub(crate) fn labels(&self) -> BTreeMap<usize, &str> {
        let loaded: BTreeMap<_, _> = self.words().collect();
        let symbols =
            self.symbols.iter().rev().filter(|symbol| loaded.contains_key(&symbol.address));
        symbols.map(|symbol| (symbol.address, symbol.name.as_str())).collect()
    }

    /// Whether it has a word at `address`.
    pub fn holds(&self, address: usize) -> bool {
        self.segments.iter().any(|s| (s.origin..s.origin + s.words.len()).contains(&address))
    }

    fn validate(&self, machine: MachineKind) -> Result<(), &'static str> {
        if self
            .segments
            .iter()
            .any(|s| s.origin.saturating_add(s.words.len()) > machine.addresses())
        {
            return Err("an address lies outside the machine's memory");
        }
        if self.words().any(|(_, word)| word >> machine.word_bits() != 0) {
            return Err("a word is wider than the machine's");
        }
        if !self.lines.is_sorted_by_key(|mark| mark.position)
            || !self.routines.is_sorted_by_key(|mark| mark.address)
            || !self.symbols.is_sorted_by_key(|symbol| symbol.address)
        {
            return Err("a table is out of order");
        }
        Ok(())
    }
}

impl Image {
    pub(crate) fn cause(&self, code: usize, details: [i64; 2]) -> Option<String> {
        let [first, second] = details.map(|number| number.to_string());
        Some(self.faults.get(&code)?.replace("{1}", &first).replace("{2}", &second))
    }

    /// What every stored image starts with.
    pub const MAGIC: &[u8; 8] = b"BEZAMOBJ";

    /// An image with no words.
    pub fn new(machine: MachineKind, entry: usize) -> Self {
        Self {
            machine,
            revision: machine.revision(),
            entry,
            core: Layer::default(),
            overlays: Vec::new(),
            source: String::new(),
            faults: BTreeMap::new(),
            variables: Vec::new(),
            shapes: Vec::new(),
            globals: 0,
            post_mortem: false,
        }
    }

    /// Every word of the overlays, with its address on the drum.
    pub fn drum_words(&self) -> impl Iterator<Item = (usize, u64)> {
        self.overlays.iter().flat_map(|Overlay { origin, drum, layer }| {
            layer.words().map(move |(address, word)| (drum + address - origin, word))
        })
    }

    /// The layer that `machine` has at `address`. Overlays share addresses and change their own
    /// words, so it is the one that memory resembles most.
    pub fn layer_in(&self, machine: State, address: usize) -> &Layer {
        let likeness = |layer: &&Layer| {
            let same = layer.words().filter(|&(address, word)| machine.word(address) == word);
            (same.count() << 20) / layer.words().count()
        };
        let mut holders = self.layers().skip(1).filter(|layer| layer.holds(address)).peekable();
        match (holders.next(), holders.peek()) {
            (Some(first), Some(_)) => {
                [first].into_iter().chain(holders).max_by_key(likeness).unwrap_or(first)
            }
            (only, _) => only.unwrap_or(&self.core),
        }
    }

    /// The core, and then the overlays.
    pub fn layers(&self) -> impl Iterator<Item = &Layer> {
        [&self.core].into_iter().chain(self.overlays.iter().map(|overlay| &overlay.layer))
    }

    /// The source line of the instruction that `machine` has at `position`.
    pub fn line_in(&self, machine: State, position: usize) -> Option<u32> {
        self.layer_in(machine, self.machine.address_of(position)).line_at(position)
    }

    /// The stored form.
    pub fn to_bytes(&self) -> Vec<u8> {
        FORMAT.write(self)
    }

    /// Reads the stored form.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, ImageError> {
        let image: Self = FORMAT.read(bytes)?;
        if image.revision != image.machine.revision() {
            return Err(ImageError::OtherRevision(image.revision, image.machine.revision()));
        }
        image.validate().map_err(|cause| FormatError::Malformed(FORMAT.name, cause))?;
        Ok(image)
    }

    pub(crate) fn validate(&self) -> Result<(), &'static str> {
        if self.entry >= self.machine.addresses() {
            return Err("the entry lies outside the machine's memory");
        }
        for Overlay { origin, drum, layer } in &self.overlays {
            layer.validate(self.machine)?;
            let on_drum = |address: usize| address.checked_sub(*origin)?.checked_add(*drum);
            let fits = |address| on_drum(address).is_some_and(|at| at < self.machine.drum_words());
            if !layer.words().all(|(address, _)| fits(address)) {
                return Err("an overlay lies outside the drums");
            }
        }
        self.core.validate(self.machine)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample() -> Image {
        let mut image = Image::new(MachineKind::Besm6, 0o1000);
        image.core.push(0o1000, 0o0074_0000_0220_0000, true);
        image.core.push(0o1001, 0o7777_7777_7777_7777, false);
        image.core.symbols.push(Symbol { address: 0o1000, name: "ПУСК".into() });
        image.core.lines =
            vec![LineMark { position: 0o2000, line: 7 }, LineMark { position: 0o2002, line: 0 }];
        image.faults.insert(1, "out of range".into());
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
        assert_eq!(
            Image::from_bytes(&bytes),
            Err(FormatError::UnknownVersion { name: "object image", found: 9, known: 1 }.into())
        );
    }

    #[test]
    fn another_revision_of_the_encoding_is_named() {
        let mut image = Image::new(MachineKind::Zam41, 0);
        image.revision = 7;
        let refusal = ImageError::OtherRevision(7, zam41::REVISION);
        assert_eq!(Image::from_bytes(&image.to_bytes()), Err(refusal));
    }

    #[test]
    fn words_beyond_memory_are_refused() {
        let mut image = sample();
        image.core.push(0o100000, 1, false);
        assert!(matches!(
            Image::from_bytes(&image.to_bytes()),
            Err(ImageError::Format(FormatError::Malformed(..)))
        ));
    }

    #[test]
    fn lines_cover_ranges() {
        let lines =
            [0o1777, 0o2000, 0o2001, 0o2002].map(|position| sample().core.line_at(position));
        assert_eq!(lines, [None, Some(7), Some(7), None]);
    }
}
