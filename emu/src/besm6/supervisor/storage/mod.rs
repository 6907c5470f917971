//! Drums, tapes and discs, and `*70`, which moves pages between them and memory.

mod files;
mod host_files;
mod mounting;
mod tape;

use std::collections::BTreeMap;
use std::io;
use std::ops::Range;
use std::path::PathBuf;
use std::rc::Rc;

use serde::{Deserialize, Serialize};
use serde_big_array::Array;

pub(super) use self::host_files::HostFiles;
pub(super) use self::tape::{Tape, VolumeId};
use super::{Refusal, Site};
use crate::besm6::{Address, Deck, Dubna, Memory, Word};
use crate::image::Image;

const SECTOR_WORDS: usize = 256;
const ZONE_WORDS: usize = 4 * SECTOR_WORDS;
const DRUM_TRACKS: usize = 32;

/// The units that are tapes or discs. All others are drums.
const VOLUME_UNITS: Range<usize> = 0o30..0o70;
/// Physical transfers from this drum upwards reach the monitor's tape.
const FIRST_SYSTEM_DRUM: usize = 0o21;

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Storage {
    /// All 32 drums as one medium.
    drums: Sectors,
    units: BTreeMap<usize, Volume>,
    system: Option<Rc<Tape>>,
    /// The files that the guest has found, which it names by their place here, from 1.
    found: Vec<PathBuf>,
    /// How often the guest has looked for a tape that is not mounted.
    vain_searches: usize,
    pub host_files: HostFiles,
}

#[derive(Serialize, Deserialize)]
enum Volume {
    /// What the guest writes is kept apart, for as long as the tape is mounted.
    Tape {
        tape: Rc<Tape>,
        written: Option<Sectors>,
    },
    Scratch {
        zones: usize,
        sectors: Sectors,
    },
    File {
        path: PathBuf,
        is_writable: bool,
    },
}

/// The sectors that have been written. All others hold zeros.
#[derive(Default, Serialize, Deserialize)]
struct Sectors(BTreeMap<usize, Box<Array<Word, SECTOR_WORDS>>>);

type Sector = [Word; SECTOR_WORDS];

const BLANK: Sector = [Word::ZERO; SECTOR_WORDS];

/// Where a transfer goes.
#[derive(Clone, Copy)]
enum Medium {
    Drums,
    System,
    Unit(usize),
}

impl Storage {
    /// Mounts the monitor's tape on unit 30, and puts the cards where the monitor reads them.
    pub fn prepare_monitor(&mut self, tape: Tape, deck: &Deck) {
        let tape = Rc::new(tape);
        self.units.insert(VOLUME_UNITS.start, Volume::Tape { tape: tape.clone(), written: None });
        self.system = Some(tape);
        for (number, words) in (4 * DRUM_TRACKS * Deck::DRUM..).zip(deck.words.chunks(SECTOR_WORDS))
        {
            self.drums.entry(number)[..words.len()].copy_from_slice(words);
        }
    }

    /// Finds again what a snapshot only names.
    pub fn reattach(&mut self, site: &Site) -> io::Result<()> {
        let (mut tapes, mut paths) =
            (Vec::from_iter(&mut self.system), Vec::from_iter(&mut self.found));
        for volume in self.units.values_mut() {
            match volume {
                Volume::Tape { tape, .. } => tapes.push(tape),
                Volume::File { path, .. } => paths.push(path),
                Volume::Scratch { .. } => {}
            }
        }
        for tape in tapes {
            *tape = Rc::new(tape.find_again(&site.tape_folders)?);
        }
        for path in paths {
            *path = site.readmit(path, "bin")?;
        }
        self.host_files.reattach(site)
    }

    pub fn load_overlays(&mut self, image: &Image) {
        for (address, word) in image.drum_words() {
            let sector = 4 * DRUM_TRACKS * Dubna::FIRST_FREE_DRUM + address / SECTOR_WORDS;
            self.drums.entry(sector)[address % SECTOR_WORDS] = Word::new(word);
        }
    }

    /// Moves a page or a quarter of one, as the control word says.
    pub fn transfer(&mut self, control: Word, memory: &mut Memory) -> Result<(), Refusal> {
        let unit = control.field(18, 13);
        let page = 4 * control.field(35, 31);
        let (medium, first, quarters) = if VOLUME_UNITS.contains(&unit) {
            // Bit 41 only positions the tape.
            (
                Medium::Unit(unit),
                4 * control.field(12, 1),
                page..page + if control.bit(41) { 0 } else { 4 },
            )
        } else {
            let quarter = page + control.field(26, 25);
            let (sector, quarters) = match (control.bit(48), control.bit(36)) {
                (false, _) => (4 * control.field(5, 1), page..page + 4),
                (true, false) => {
                    (4 * control.field(5, 1) + control.field(8, 7), quarter..quarter + 1)
                }
                (true, true) => (control.field(7, 1), quarter..quarter + 1),
            };
            let (medium, drum) = match (unit % 32).checked_sub(FIRST_SYSTEM_DRUM) {
                Some(drum) if control.bit(39) => (Medium::System, drum),
                _ => (Medium::Drums, unit % 32),
            };
            (medium, 4 * DRUM_TRACKS * drum + sector, quarters)
        };

        for (number, quarter) in (first..).zip(quarters) {
            let start = Address::new(quarter * SECTOR_WORDS);
            if control.bit(40) {
                memory.device_write(start, &self.read(medium, number)?);
            } else {
                self.write(
                    medium,
                    number,
                    &std::array::from_fn(|word| memory.device_load(start.offset(word as isize))),
                )?;
            }
        }
        Ok(())
    }

    fn read(&mut self, medium: Medium, number: usize) -> Result<Sector, Refusal> {
        let sector = match medium {
            Medium::Drums => Some(self.drums.get(number).unwrap_or(BLANK)),
            Medium::System => {
                self.system.as_ref().ok_or_else(|| not_mounted(VOLUME_UNITS.start))?.sector(number)
            }
            Medium::Unit(unit) => match self.units.get(&unit).ok_or_else(|| not_mounted(unit))? {
                Volume::Tape { tape, written } => written
                    .as_ref()
                    .and_then(|written| written.get(number))
                    .or_else(|| tape.sector(number)),
                Volume::Scratch { zones, sectors } => {
                    (number / 4 < *zones).then(|| sectors.get(number).unwrap_or(BLANK))
                }
                Volume::File { path, is_writable } => {
                    self.host_files.sector(path, number).or(is_writable.then_some(BLANK))
                }
            },
        };
        sector.ok_or_else(|| beyond_end(medium, number))
    }

    fn write(&mut self, medium: Medium, number: usize, sector: &Sector) -> Result<(), Refusal> {
        let protected = |unit: usize| {
            Refusal::Fault(format!("the volume on unit {unit:o} is not mounted for writing"))
        };
        let sectors = match medium {
            Medium::Drums => &mut self.drums,
            Medium::System => return Err(protected(VOLUME_UNITS.start)),
            Medium::Unit(unit) => {
                match self.units.get_mut(&unit).ok_or_else(|| not_mounted(unit))? {
                    Volume::Tape { written, .. } => {
                        written.as_mut().ok_or_else(|| protected(unit))?
                    }
                    Volume::Scratch { zones, .. } if number / 4 >= *zones => {
                        return Err(beyond_end(medium, number));
                    }
                    Volume::Scratch { sectors, .. } => sectors,
                    Volume::File { is_writable: false, .. } => return Err(protected(unit)),
                    Volume::File { path, .. } => {
                        self.host_files.write_sector(path, number, sector);
                        return Ok(());
                    }
                }
            }
        };
        *sectors.entry(number) = *sector;
        Ok(())
    }
}

impl Sectors {
    fn get(&self, number: usize) -> Option<Sector> {
        self.0.get(&number).map(|sector| sector.0)
    }

    fn entry(&mut self, number: usize) -> &mut Sector {
        &mut self.0.entry(number).or_insert_with(|| Box::new(Array(BLANK))).0
    }
}

/// A sector of a raw image: six bytes a word, the highest first.
fn raw_sector(image: &[u8], number: usize) -> Option<Sector> {
    let words: &[[u8; 6]; SECTOR_WORDS] =
        image.as_chunks().0.get(number * SECTOR_WORDS..)?.first_chunk()?;
    Some(words.map(Word::from_bytes))
}

fn not_mounted(unit: usize) -> Refusal {
    Refusal::Fault(format!("no tape or disc is mounted on unit {unit:o}"))
}

fn beyond_end(medium: Medium, sector: usize) -> Refusal {
    let unit = if let Medium::Unit(unit) = medium { unit } else { VOLUME_UNITS.start };
    Refusal::Fault(format!(
        "zone {:o} is beyond the end of the volume on unit {unit:o}",
        sector / 4
    ))
}
