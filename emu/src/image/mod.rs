//! The object image: a program's words, and the tables that explain them to people.
//!
//! The tables never affect what a guest computes. `docs/formats.md` describes the stored form.

mod kind;
mod layer;
mod notes;
mod version1;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub use self::kind::MachineKind;
pub use self::layer::{Layer, LineMark, Segment, Symbol};
pub use self::notes::{
    Base, Cells, Link, Locator, Note, Packing, Routine, RoutineMark, Shape, Variable,
};
use crate::State;
use crate::stored::{Format, FormatError};

const FORMAT: Format = Format { magic: Image::MAGIC, version: 2, name: "object image" };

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

    /// Reads the stored form, of this version or an earlier one.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, ImageError> {
        let image: Self = match FORMAT.read(bytes) {
            Err(FormatError::UnknownVersion { found: 1, .. }) => {
                version1::migrate(Format { version: 1, ..FORMAT }.read(bytes)?)
            }
            current => current?,
        };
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
    use crate::zam41;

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
            Err(FormatError::UnknownVersion { name: "object image", found: 9, known: 2 }.into())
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
