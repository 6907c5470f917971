//! The files and settings of a whole machine, and how they become its [`Equipment`].

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use bezam_emu::besm6::whole::CoreMemory;
use bezam_emu::besm6::whole::devices::{Equipment, Medium, MediumError, Script};
use bezam_emu::besm6::{Address, Division, Word};
use bezam_emu::text::Encoding;

use crate::reading::{LoadError, read_text};

/// The volume of a new disc whose name does not give one. It is the lowest that a disc can have.
const FIRST_VOLUME: u16 = 2048;

/// How to set up a whole machine. To set anything but the division is to ask for one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct BootOptions {
    /// Boot the program even though nothing else is set.
    pub is_wanted: bool,
    /// The image on each of these disc drives, which are numbered from 0 to 63.
    pub discs: Vec<(usize, PathBuf)>,
    /// These drives get a freshly formatted disc, whose file must not exist yet. As on SIMH, the
    /// last number in the name is the volume.
    pub new_discs: Vec<(usize, PathBuf)>,
    /// The drives that refuse to write.
    pub protected_discs: Vec<usize>,
    /// The image on drum 0 or 1. A drum that is not named is there and empty.
    pub drums: Vec<(usize, PathBuf)>,
    /// Keep what the guest writes in the files of the images.
    pub writes_back: bool,
    /// Words that are set after loading. Addresses 1 to 7 are the switch registers.
    pub deposits: Vec<(usize, u64)>,
    /// The address to start at, if not the program's own entry.
    pub start: Option<usize>,
    /// How many STOPs are passed before one ends the run.
    pub stops_to_pass: u64,
    /// The file with the dialogue at the terminals.
    pub script: Option<PathBuf>,
    /// Let programs see the processor's write and fetch buffers, which makes every engine slow.
    pub has_buffers: bool,
    /// How the processor divides, if not as the hardware did.
    pub division: Option<Division>,
}

impl BootOptions {
    /// Whether these options ask for a whole machine, whatever the program is.
    pub fn asks_for_whole_machine(&self) -> bool {
        *self != Self { division: self.division, ..Self::default() }
    }

    /// Every file that is named.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        let images = self.discs.iter().chain(&self.new_discs).chain(&self.drums);
        images.map(|(_, path)| path).chain(&self.script)
    }

    /// Reads the images and the script. Errors that concern no one file name `program`.
    pub(crate) fn equipment(
        &self,
        program: &Path,
        encoding: Option<Encoding>,
    ) -> Result<Equipment, LoadError> {
        self.validate().map_err(|cause| invalid(program, cause))?;
        let mut equipment = Equipment::default();
        for (unit, path) in &self.discs {
            equipment.discs.insert(*unit, read_medium(path, Medium::disc)?);
        }
        for (unit, path) in &self.new_discs {
            if path.exists() {
                return Err(invalid(path, "the file exists, so it cannot be a new disc"));
            }
            equipment.discs.insert(*unit, Medium::formatted_disc(volume(path)));
        }
        for (unit, path) in &self.drums {
            equipment.drums.insert(*unit, read_medium(path, Medium::drum)?);
        }
        equipment.protected_discs.extend(&self.protected_discs);
        if self.writes_back {
            let discs = self.discs.iter().chain(&self.new_discs).cloned();
            equipment
                .disc_files
                .extend(discs.filter(|(unit, _)| !self.protected_discs.contains(unit)));
            equipment.drum_files.extend(self.drums.iter().cloned());
            refuse_unsafe_write_back(&equipment)?;
        }
        if let Some(path) = &self.script {
            let script = Script::parse(&read_text(path, encoding)?);
            equipment.script = Some(script.map_err(|error| invalid(path, error))?);
        }
        equipment.deposits.extend(self.deposits.iter().map(|&(at, bits)| (at, Word::new(bits))));
        equipment.start = self.start.map(Address::new);
        (equipment.stops_to_pass, equipment.has_buffers) = (self.stops_to_pass, self.has_buffers);
        equipment.division = self.division.unwrap_or(equipment.division);
        Ok(equipment)
    }

    fn validate(&self) -> Result<(), String> {
        let discs: Vec<_> =
            self.discs.iter().chain(&self.new_discs).map(|(unit, _)| *unit).collect();
        let drums: Vec<_> = self.drums.iter().map(|(unit, _)| *unit).collect();
        for (kind, units, count) in
            [("disc", &discs, Equipment::DISCS), ("drum", &drums, Equipment::DRUMS)]
        {
            for (index, unit) in units.iter().enumerate() {
                if *unit >= count {
                    return Err(format!("there is no {kind} {unit}; the last is {}", count - 1));
                } else if units[..index].contains(unit) {
                    return Err(format!("{kind} {unit} is given two images"));
                }
            }
        }
        if let Some(unit) = self.protected_discs.iter().find(|unit| !discs.contains(unit)) {
            return Err(format!("disc {unit} is protected, but has no image"));
        }
        let fits = |&(at, bits): &(usize, u64)| at < CoreMemory::WORDS && bits >> Word::BITS == 0;
        if !self.deposits.iter().all(fits) || self.start.is_some_and(|at| at >= Address::COUNT) {
            return Err("an address or a word is too large for the machine".into());
        }
        Ok(())
    }
}

fn read_medium(
    path: &Path,
    parse: fn(Vec<u8>) -> Result<Medium, MediumError>,
) -> Result<Medium, LoadError> {
    let (mut bytes, limit) = (Vec::new(), Medium::MAX_BYTES as u64 + 1);
    let read = File::open(path).and_then(|file| {
        bytes.reserve_exact(file.metadata()?.len().min(limit) as usize);
        file.take(limit).read_to_end(&mut bytes)
    });
    if read.map_err(|cause| LoadError::Read { path: path.into(), cause })? > Medium::MAX_BYTES {
        return Err(invalid(path, "the file is longer than any disc or drum"));
    }
    parse(bytes).map_err(|error| invalid(path, error))
}

/// Finds before the run what would otherwise lose the guest's work at the end of it.
fn refuse_unsafe_write_back(equipment: &Equipment) -> Result<(), LoadError> {
    let mut seen = BTreeSet::new();
    for path in equipment.disc_files.values().chain(equipment.drum_files.values()) {
        let real = fs::canonicalize(path).or_else(|_| std::path::absolute(path));
        let real = real.map_err(|cause| LoadError::Read { path: path.clone(), cause })?;
        let is_writable = |file: fs::Metadata| file.is_file() && !file.permissions().readonly();
        if !fs::metadata(&real).map_or(true, is_writable) {
            return Err(invalid(path, "the image is read-only, so it cannot be written back"));
        }
        // An image is replaced by renaming, which needs a new file beside it.
        if let Err(error) = tempfile::tempfile_in(real.parent().unwrap_or(&real)) {
            return Err(invalid(path, format!("nothing can be written in its folder: {error}")));
        }
        if !seen.insert(real) {
            return Err(invalid(path, "two units cannot be written back to one image"));
        }
    }
    Ok(())
}

fn volume(path: &Path) -> u16 {
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    let digits = name.rsplit(|letter: char| !letter.is_ascii_digit()).find(|run| !run.is_empty());
    let number = digits.and_then(|digits| digits.parse().ok());
    number
        .filter(|number| (FIRST_VOLUME..2 * FIRST_VOLUME).contains(number))
        .unwrap_or(FIRST_VOLUME)
}

fn invalid(path: &Path, cause: impl ToString) -> LoadError {
    LoadError::Invalid { path: path.into(), cause: cause.to_string() }
}
