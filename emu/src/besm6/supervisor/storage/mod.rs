//! Drums, tapes and discs: what is on each logical unit, and what the guest has written there.

mod discs;
mod files;
mod host_files;
mod mounting;
mod names;
mod tape;
mod transfer;
mod version_1;

use std::collections::BTreeMap;
use std::io;
use std::ops::Range;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use serde_big_array::Array;

pub(super) use self::discs::{Holding, Obstacle};
pub(super) use self::host_files::HostFiles;
use self::names::TapeName;
pub(super) use self::names::VolumeId;
pub(super) use self::tape::Fingerprint;
use self::tape::Shelf;
pub(super) use self::version_1::StorageOfVersion1;
use super::Site;
use crate::besm6::{Deck, Dubna, Word};
use crate::image::Image;

const SECTOR_WORDS: usize = 256;
const ZONE_WORDS: usize = 4 * SECTOR_WORDS;
const DRUM_TRACKS: usize = 32;
/// Scratch space is granted in extents of this many zones.
const EXTENT_ZONES: usize = 32;
/// A transfer has twelve bits for the number of a zone.
const MAX_ZONES: usize = 1 << 12;

/// The units that are tapes or discs. All others are drums.
const VOLUME_UNITS: Range<usize> = 0o30..0o70;

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Storage {
    /// The 32 drums are kept as one medium.
    drums: Sectors,
    units: BTreeMap<usize, Volume>,
    /// Whether physical transfers reach the monitor's tape.
    has_monitor: bool,
    /// The files that the guest has found, which it names by their place here, from 1.
    found: Vec<PathBuf>,
    /// How often the guest has looked for a tape that is not mounted.
    vain_searches: usize,
    pub host_files: HostFiles,
    /// DISPAK's volumes by their numbers. They outlast their time on a unit.
    discs: BTreeMap<usize, Disc>,
    /// Whether a blank disc stands in for one that the user has not offered.
    pub lends_blank_discs: bool,
    #[serde(skip)]
    pub shelf: Shelf,
}

#[derive(Serialize, Deserialize)]
enum Volume {
    /// A tape of the monitor. What the guest writes is kept apart, while the tape is mounted.
    Tape {
        id: VolumeId,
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
    /// A volume of DISPAK, on which the guest's zone 0 is zone `offset`.
    Numbered {
        number: usize,
        offset: usize,
        is_writable: bool,
    },
}

#[derive(Default, Serialize, Deserialize)]
struct Disc {
    written: Sectors,
    /// Whether it has been looked for in vain, and a blank one has been lent in its place.
    is_blank: bool,
}

/// The sectors that have been written. All others hold zeros.
#[derive(Default, Serialize, Deserialize)]
struct Sectors(BTreeMap<usize, Box<Array<Word, SECTOR_WORDS>>>);

type Sector = [Word; SECTOR_WORDS];

const BLANK: Sector = [Word::ZERO; SECTOR_WORDS];

impl Storage {
    /// Mounts the monitor's tape on unit 30, and puts the cards where the monitor reads them.
    pub fn prepare_monitor(&mut self, deck: &Deck, site: &Site) -> io::Result<()> {
        let id = VolumeId::MONITOR;
        self.shelf.fetch(TapeName::Labelled(id), site)?;
        self.units.insert(VOLUME_UNITS.start, Volume::Tape { id, written: None });
        self.has_monitor = true;
        for (number, words) in (4 * DRUM_TRACKS * Deck::DRUM..).zip(deck.words.chunks(SECTOR_WORDS))
        {
            self.drums.entry(number)[..words.len()].copy_from_slice(words);
        }
        Ok(())
    }

    /// Finds again the tapes and the files that a snapshot only names.
    pub fn reattach(&mut self, tapes: &[Fingerprint], site: &Site) -> io::Result<()> {
        self.shelf.restock(tapes, site)?;
        let mounted = self.units.values_mut().filter_map(|volume| match volume {
            Volume::File { path, .. } => Some(path),
            _ => None,
        });
        for path in mounted.chain(&mut self.found) {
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
}

impl Sectors {
    fn get(&self, number: usize) -> Option<Sector> {
        self.0.get(&number).map(|sector| sector.0)
    }

    fn entry(&mut self, number: usize) -> &mut Sector {
        &mut self.0.entry(number).or_insert_with(|| Box::new(Array(BLANK))).0
    }
}
