//! The images of tapes and discs on the host. They are never written.
//!
//! A zone is read when the guest first asks for it, because a short job needs only a few of them.

use std::cell::{OnceCell, RefCell};
use std::collections::btree_map::{BTreeMap, Entry};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3Default;

use super::names::{TapeName, VolumeId};
use super::{SECTOR_WORDS, Sector, ZONE_WORDS};
use crate::besm6::Word;
use crate::besm6::supervisor::Site;
use crate::besm6::supervisor::file_system::{OpenFile, in_file};

/// The surviving dump of the monitor's tape has blanks in the last three words of zone 137. The
/// words that belong there were restored by the authors of besm6/dubna, whose own copy of the tape
/// holds them.
const DAMAGED_ZONE: usize = 0o137;
const DAMAGE: [Word; 3] = [Word::new(0x2020_2020_2020); 3];
const REPAIR: [Word; 3] =
    [Word::new(0x7090_1B70_A01C), Word::new(0x7B7B_55EC_C4AE), Word::new(0x7080_1890_D000)];

/// How an image stores the words of its zones.
#[derive(Clone, Copy)]
struct Layout {
    word_bytes: usize,
    /// The words that stand before each zone and are not part of it.
    service_words: usize,
    /// The zones that stand before zone 0.
    hidden_zones: usize,
    decode: fn(&[u8]) -> Vec<Word>,
}

const RAW: Layout = Layout {
    word_bytes: 6,
    service_words: 0,
    hidden_zones: 0,
    decode: |bytes| bytes.as_chunks().0.iter().map(|&word| Word::from_bytes(word)).collect(),
};
const SIMH: Layout = Layout {
    word_bytes: 8,
    service_words: 8,
    hidden_zones: 4,
    decode: |bytes| {
        bytes.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word).into()).collect()
    },
};

impl Layout {
    fn zone_bytes(self) -> u64 {
        (self.word_bytes * (self.service_words + ZONE_WORDS)) as u64
    }
}

/// What a snapshot knows of a tape.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Fingerprint {
    pub(super) name: TapeName,
    pub(super) bytes: u64,
    pub(super) content: Content,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) enum Content {
    /// The XXH3 hash of the whole image.
    Checksum(u64),
    /// The image was overwritten or could not be read, so no file will pass for it.
    Lost,
    /// A snapshot of version 1 recorded the size alone.
    NotRecorded,
}

pub(super) struct Tape {
    name: TapeName,
    path: PathBuf,
    file: RefCell<Box<dyn OpenFile>>,
    bytes: u64,
    layout: Layout,
    zones: BTreeMap<usize, Vec<Word>>,
    /// This takes a pass over the whole image, so it waits for the first snapshot.
    content: OnceCell<Content>,
}

/// The tapes that a run has opened.
#[derive(Default)]
pub struct Shelf(Vec<Tape>);

impl Shelf {
    /// Opens a tape, unless it is open. The error for a missing one is of the kind `NotFound`.
    pub(super) fn fetch(&mut self, name: TapeName, site: &Site) -> io::Result<&mut Tape> {
        let place = self.0.iter().position(|tape| tape.name == name).unwrap_or(self.0.len());
        if place == self.0.len() {
            self.0.push(Tape::find(name, site)?);
        }
        Ok(&mut self.0[place])
    }

    pub fn fingerprints(&self) -> Vec<Fingerprint> {
        let of = |tape: &Tape| Fingerprint {
            name: tape.name,
            bytes: tape.bytes,
            content: tape.content(),
        };
        self.0.iter().map(of).collect()
    }

    /// Leaves on the shelf just the tapes of a snapshot, if they are still what they were.
    pub fn restock(&mut self, wanted: &[Fingerprint], site: &Site) -> io::Result<()> {
        self.0.retain(|tape| wanted.iter().any(|print| print.name == tape.name));
        for &Fingerprint { name, bytes, content } in wanted {
            let tape = self.fetch(name, site)?;
            let has_same_content = match content {
                Content::Checksum(_) => tape.content() == content,
                Content::Lost => false,
                Content::NotRecorded => true,
            };
            if tape.bytes != bytes || !has_same_content {
                let path = tape.path.display();
                return Err(io::Error::other(format!(
                    "{name} ({path}) is not the one that the snapshot was made with"
                )));
            }
        }
        Ok(())
    }
}

impl Tape {
    /// Gives `None` beyond the end of the tape.
    pub fn sector(&mut self, number: usize) -> io::Result<Option<Sector>> {
        let Self { name, layout, .. } = *self;
        let zone = number / 4;
        let words = match self.zones.entry(zone) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => {
                let start = (layout.hidden_zones + zone) as u64 * layout.zone_bytes();
                if start >= self.bytes {
                    return Ok(None);
                }
                let mut words = read_zone(self.file.get_mut(), start, layout)
                    .map_err(|error| in_tape(name, &self.path, &error))?;
                let is_monitor = name == TapeName::Labelled(VolumeId::MONITOR);
                if is_monitor && zone == DAMAGED_ZONE && words.ends_with(&DAMAGE) {
                    words[ZONE_WORDS - REPAIR.len()..].copy_from_slice(&REPAIR);
                }
                place.insert(words)
            }
        };
        Ok(words[number % 4 * SECTOR_WORDS..].first_chunk().copied())
    }

    fn find(name: TapeName, site: &Site) -> io::Result<Self> {
        let (folders, names) = (&site.tape_folders, name.file_names());
        let mut candidates =
            folders.iter().flat_map(|folder| names.iter().map(|name| folder.join(name)));
        let Some(path) = candidates.find(|path| site.file_system.is_file(path)) else {
            let searched =
                Vec::from_iter(folders.iter().map(|folder| folder.display().to_string()));
            let message = format!(
                "{name} is missing: there is no file {} in [{}]. {}; name your copy with --tapes or BESM6_PATH",
                names.join(" or "),
                searched.join(", "),
                name.source(),
            );
            return Err(io::Error::new(io::ErrorKind::NotFound, message));
        };
        Self::open(name, &path, site).map_err(|error| in_tape(name, &path, &error))
    }

    fn open(name: TapeName, path: &Path, site: &Site) -> io::Result<Self> {
        let mut file = site.file_system.open(path)?;
        let bytes = file.seek(SeekFrom::End(0))?;
        // Where the size fits both layouts, the name decides, as SIMH's images have a bare number.
        let layouts = if path.extension().is_none() { [SIMH, RAW] } else { [RAW, SIMH] };
        let fits = |layout: &Layout| bytes > 0 && bytes.is_multiple_of(layout.zone_bytes());
        let Some(layout) = layouts.into_iter().find(fits) else {
            let cause = "its size is not a whole number of zones, either raw or in the SIMH format";
            return Err(io::Error::new(io::ErrorKind::InvalidData, cause));
        };
        let (zones, content) = Default::default();
        Ok(Self { name, path: path.into(), file: file.into(), bytes, layout, zones, content })
    }

    fn content(&self) -> Content {
        let read =
            || checksum(&mut self.file.borrow_mut()).map_or(Content::Lost, Content::Checksum);
        *self.content.get_or_init(read)
    }
}

fn read_zone(file: &mut Box<dyn OpenFile>, start: u64, layout: Layout) -> io::Result<Vec<Word>> {
    let mut bytes = vec![0; layout.word_bytes * ZONE_WORDS];
    file.seek(SeekFrom::Start(start + (layout.word_bytes * layout.service_words) as u64))?;
    file.read_exact(&mut bytes)?;
    Ok((layout.decode)(&bytes))
}

fn checksum(file: &mut Box<dyn OpenFile>) -> io::Result<u64> {
    let (mut hasher, mut buffer) = (Xxh3Default::new(), vec![0; 1 << 18]);
    file.rewind()?;
    loop {
        match file.read(&mut buffer)? {
            0 => return Ok(hasher.digest()),
            length => hasher.update(&buffer[..length]),
        }
    }
}

fn in_tape(name: TapeName, path: &Path, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("{name}: {}", in_file(path, error)))
}
