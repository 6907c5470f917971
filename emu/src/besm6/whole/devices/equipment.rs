//! What the operator has mounted and set before the machine starts.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::PathBuf;

use super::medium::{Changes, Medium};
use super::script::Script;
use crate::besm6::whole::{Tag, WholeBesm6};
use crate::besm6::{Address, Division, Position, Word};
use crate::image::Image;
use crate::replace_file;

/// The discs, the drums and the settings of a whole machine.
#[derive(Clone)]
#[non_exhaustive]
pub struct Equipment {
    /// The pack on each drive that has one. Drives 0 to 31 are on the first controller.
    pub discs: BTreeMap<usize, Medium>,
    /// The drives that refuse to write.
    pub protected_discs: BTreeSet<usize>,
    /// The drums of channels 0 and 1. Both are there and empty by default.
    pub drums: BTreeMap<usize, Medium>,
    /// The file that each of these discs is written back to, if the guest changes it.
    pub disc_files: BTreeMap<usize, PathBuf>,
    /// The same for drums.
    pub drum_files: BTreeMap<usize, PathBuf>,
    /// Words that are set after loading. Addresses 1 to 7 are the switch registers.
    pub deposits: BTreeMap<usize, Word>,
    /// Where to start, if not at the program's own entry.
    pub start: Option<Address>,
    /// How many STOPs the operator passes, before one ends the run.
    pub stops_to_pass: u64,
    /// The dialogue at the terminals.
    pub script: Option<Script>,
    /// How the processor divides.
    pub division: Division,
    /// Whether programs can see the processor's write and fetch buffers.
    pub has_buffers: bool,
}

/// The changes to each disc and then to each drum, by unit.
pub(super) type SavedMedia = [BTreeMap<usize, (Changes, u64)>; 2];

impl Default for Equipment {
    fn default() -> Self {
        Self {
            discs: BTreeMap::new(),
            protected_discs: BTreeSet::new(),
            drums: (0..Self::DRUMS).map(|unit| (unit, Medium::default())).collect(),
            disc_files: BTreeMap::new(),
            drum_files: BTreeMap::new(),
            deposits: BTreeMap::new(),
            start: None,
            stops_to_pass: 0,
            script: None,
            division: Division::Hardware,
            has_buffers: false,
        }
    }
}

impl Equipment {
    /// How many disc drives there are.
    pub const DISCS: usize = 64;
    /// How many channels of drums there are.
    pub const DRUMS: usize = 2;

    /// A machine that has `image` in memory. A word that was written as code is tagged as instructions.
    pub(super) fn load(&self, image: &Image) -> Box<WholeBesm6> {
        let mut machine = WholeBesm6::new();
        machine.set_division(self.division);
        machine.set_buffers(self.has_buffers);
        let mut place = |address, word, tag| match address {
            1..=7 => machine.memory.set_switch(address, word),
            _ => machine.memory.write(address, word, tag),
        };
        for segment in &image.core.segments {
            let tag = if segment.is_code { Tag::Instruction } else { Tag::Number };
            for (address, &bits) in (segment.origin..).zip(&segment.words) {
                place(address, Word::new(bits), tag);
            }
        }
        // A word with this tag serves as a number too.
        self.deposits.iter().for_each(|(&address, &word)| place(address, word, Tag::Instruction));
        machine.registers.position =
            Position::left(self.start.unwrap_or(Address::new(image.entry)));
        machine
    }

    /// Numbers that tell each medium's history of writes from any other.
    pub(super) fn digests(&self) -> [Vec<u8>; 2] {
        [&self.discs, &self.drums]
            .map(|media| media.values().flat_map(|medium| medium.digest().to_le_bytes()).collect())
    }

    /// Replaces the file of each medium that has changed since `written` had its digest. One that
    /// fails does not keep the others from being written.
    pub(super) fn write_back(&self, written: &mut BTreeMap<PathBuf, u64>) -> io::Result<()> {
        let mut result = Ok(());
        for (media, files) in [(&self.discs, &self.disc_files), (&self.drums, &self.drum_files)] {
            for (medium, path) in
                files.iter().filter_map(|(unit, path)| Some((media.get(unit)?, path)))
            {
                if written.get(path).copied().unwrap_or_default() == medium.digest() {
                    continue;
                }
                match replace_file(path, &medium.to_image()) {
                    Ok(()) => _ = written.insert(path.clone(), medium.digest()),
                    Err(error) => {
                        let message = format!("cannot write {}: {error}", path.display());
                        result = result.and(Err(io::Error::new(error.kind(), message)));
                    }
                }
            }
        }
        result
    }

    pub(super) fn save_media(&self) -> SavedMedia {
        [&self.discs, &self.drums]
            .map(|media| media.iter().map(|(&unit, medium)| (unit, medium.save())).collect())
    }

    pub(super) fn restore_media(&mut self, saved: SavedMedia) -> io::Result<()> {
        let kinds = [("disc", &mut self.discs), ("drum", &mut self.drums)];
        for ((kind, media), saved) in kinds.into_iter().zip(saved) {
            for (unit, changes) in saved {
                if !media.get_mut(&unit).is_some_and(|medium| medium.restore(changes)) {
                    return Err(io::Error::other(format!(
                        "the snapshot holds only the changes to {kind} {unit}; \
                         give the image that it was made with as --{kind} {unit}=IMAGE"
                    )));
                }
            }
        }
        Ok(())
    }
}
