//! Tape images on the host. They are mapped, and never written.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::{fmt, io};

use memmap2::Mmap;

use serde::{Deserialize, Serialize};

use super::{SECTOR_WORDS, Sector, ZONE_WORDS, raw_sector};
use crate::besm6::Word;
use crate::besm6::job::ZONE_BYTES;
use crate::besm6::supervisor::text_code;

/// A SIMH image has eight bytes a word, eight service words before each zone, and four zones
/// before zone 0.
const SIMH_SERVICE_WORDS: usize = 8;
const SIMH_ZONE_BYTES: usize = 8 * (SIMH_SERVICE_WORDS + ZONE_WORDS);
const SIMH_HIDDEN_ZONES: usize = 4;

/// The surviving dump of the monitor's tape has lost the last three words of zone 137.
const DAMAGED_SECTOR: usize = 4 * 0o137 + 3;
const DAMAGE: [Word; 3] = [Word::new(0x2020_2020_2020); 3];
const REPAIR: [Word; 3] =
    [Word::new(0x7090_1B70_A01C), Word::new(0x7B7B_55EC_C4AE), Word::new(0x7080_1890_D000)];

/// Six characters in the TEXT code, and three decimal digits.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct VolumeId(pub Word);

impl VolumeId {
    pub const MONITOR: Self = Self(Word::new(0o5557_5663_7163_0011));

    /// In lower case.
    pub fn name(self) -> String {
        let name: String = (0..6)
            .map(|index| text_code::decode(self.0.field(48 - 6 * index, 43 - 6 * index)))
            .collect();
        name.trim_end().to_lowercase()
    }

    fn number(self) -> usize {
        100 * self.0.field(12, 9) + 10 * self.0.field(8, 5) + self.0.field(4, 1)
    }

    /// What the image may be called, the likeliest first.
    fn file_names(self) -> Vec<String> {
        let (name, number) = (self.name(), self.number());
        // The BEMSH assembler's zones were cut from a DISPAK disc, whose name they still go by.
        let name = if (name.as_str(), number) == ("dispac", 739) { "bemsh".into() } else { name };
        let by_name = name.chars().all(char::is_alphanumeric).then(|| format!("{name}.{number}"));
        by_name.into_iter().chain([number.to_string()]).collect()
    }
}

impl fmt::Display for VolumeId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number(), self.name())
    }
}

#[derive(Serialize, Deserialize)]
pub struct Tape {
    pub id: VolumeId,
    /// A tape from a snapshot has none until it is found again.
    #[serde(skip)]
    image: Option<Mmap>,
    bytes: usize,
    is_simh: bool,
}

impl Tape {
    pub fn find(id: VolumeId, folders: &[PathBuf]) -> io::Result<Self> {
        let names = id.file_names();
        let mut candidates =
            folders.iter().flat_map(|folder| names.iter().map(|name| folder.join(name)));
        let Some(path) = candidates.find(|path| path.is_file()) else {
            let searched: Vec<_> =
                folders.iter().map(|folder| folder.display().to_string()).collect();
            let message = format!(
                "tape {id} is missing: there is no file {} in [{}]. The Dubna tapes are in the folder `tapes` of \
                 https://github.com/besm6/dubna; name your copy with --tapes or BESM6_PATH",
                names.join(" or "),
                searched.join(", ")
            );
            return Err(io::Error::new(io::ErrorKind::NotFound, message));
        };
        Self::open(id, &path).map_err(|error| {
            io::Error::new(error.kind(), format!("tape {}: {error}", path.display()))
        })
    }

    pub(super) fn find_again(&self, folders: &[PathBuf]) -> io::Result<Self> {
        let found = Self::find(self.id, folders)?;
        if found.bytes != self.bytes {
            return Err(io::Error::other(format!(
                "tape {} is not the one that the snapshot was made with",
                self.id
            )));
        }
        Ok(found)
    }

    pub(super) fn sector(&self, number: usize) -> Option<Sector> {
        let mut sector = if self.is_simh {
            self.simh_sector(number)
        } else {
            raw_sector(self.image.as_ref()?, number)
        }?;
        if self.id == VolumeId::MONITOR && number == DAMAGED_SECTOR && sector.ends_with(&DAMAGE) {
            sector[SECTOR_WORDS - REPAIR.len()..].copy_from_slice(&REPAIR);
        }
        Some(sector)
    }

    #[allow(unsafe_code, reason = "file mapping")]
    fn open(id: VolumeId, path: &Path) -> io::Result<Self> {
        // SAFETY: the mapping is read-only and only ever copied from. As with any mapping, another
        // process must not shorten the file meanwhile; bezam itself never writes a tape.
        let image = unsafe { Mmap::map(&File::open(path)?) }?;
        let is_made_of = |zone_bytes| !image.is_empty() && image.len().is_multiple_of(zone_bytes);
        let is_simh = match (is_made_of(ZONE_BYTES), is_made_of(SIMH_ZONE_BYTES)) {
            (false, false) => {
                let cause =
                    "its size is not a whole number of zones, either raw or in the SIMH format";
                return Err(io::Error::new(io::ErrorKind::InvalidData, cause));
            }
            (true, true) => path.extension().is_none(),
            (_, is_simh) => is_simh,
        };
        Ok(Self { id, bytes: image.len(), image: Some(image), is_simh })
    }

    fn simh_sector(&self, number: usize) -> Option<Sector> {
        let zone =
            self.image.as_ref()?.chunks(SIMH_ZONE_BYTES).nth(SIMH_HIDDEN_ZONES + number / 4)?;
        let words: &[[u8; 8]; SECTOR_WORDS] =
            zone.as_chunks().0[SIMH_SERVICE_WORDS + number % 4 * SECTOR_WORDS..].first_chunk()?;
        Some(words.map(|bytes| Word::new(u64::from_le_bytes(bytes))))
    }
}
