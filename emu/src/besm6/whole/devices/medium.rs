//! What a disc or a drum holds.
//!
//! An image is SIMH's: a row of zones, each of 8 service words and 1,024 words of data. A word takes
//! 8 bytes, the least significant first, and has its tag in bits 49 and 50. What the guest writes is
//! kept apart from the image, so that runs can share one and a snapshot stays small.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::besm6::whole::Tag;

pub(super) const SERVICE_WORDS: usize = 8;
pub(super) const DATA_WORDS: usize = 1024;
pub(super) const ZONE_WORDS: usize = SERVICE_WORDS + DATA_WORDS;
const WORD_BYTES: usize = 8;
const ZONE_BYTES: usize = ZONE_WORDS * WORD_BYTES;

/// A pack has this many zones in use, and may have spare ones up to the end of its addresses.
const SMALL_DISC: RangeInclusive<usize> = 1000..=1024;
const LARGE_DISC: RangeInclusive<usize> = 4000..=4096;
const DRUM_ZONES: usize = 256;

/// The contents of a disc or a drum. Clones share the image and keep their own changes.
#[derive(Clone, Default)]
pub struct Medium {
    image: Arc<Vec<u8>>,
    changes: Changes,
}

/// What the guest has written.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Changes {
    zones: BTreeMap<usize, Vec<u8>>,
    /// The length that the writes have brought the medium to, in bytes.
    length: usize,
    /// A running hash of all the writes, by which two runs are compared.
    digest: u64,
}

/// Why bytes are not an image.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum MediumError {
    /// The word at this offset has bits that no image sets.
    #[error("not a SIMH disc or drum image: the word at byte {0} has more than 50 bits")]
    WideWord(usize),
    /// No disc has this length in bytes.
    #[error(
        "the image has {0} bytes, so it is cut off or is not a disc; a disc has 8256000 or 33024000"
    )]
    DiscLength(usize),
    /// No drum has this length in bytes.
    #[error(
        "the image has {0} bytes, so it is cut off or is not a drum; a drum has up to 256 zones of 8256"
    )]
    DrumLength(usize),
}

impl Medium {
    /// No image is longer than this.
    pub const MAX_BYTES: usize = *LARGE_DISC.end() * ZONE_BYTES;

    /// Takes the image of a pack for the ЕС-5052 (7.25 MB) or the ЕС-5061 (29 MB).
    pub fn disc(image: Vec<u8>) -> Result<Self, MediumError> {
        let fits = |zones: RangeInclusive<usize>| {
            (zones.start() * ZONE_BYTES..=zones.end() * ZONE_BYTES).contains(&image.len())
        };
        let fits = fits(SMALL_DISC) || fits(LARGE_DISC);
        Self::checked(image, fits, MediumError::DiscLength)
    }

    /// Takes the image of a drum, which ends where the last write to it did.
    pub fn drum(image: Vec<u8>) -> Result<Self, MediumError> {
        let fits = image.len() <= DRUM_ZONES * ZONE_BYTES;
        Self::checked(image, fits, MediumError::DrumLength)
    }

    /// A pack of 7.25 MB that has just been formatted. Its data are zero, and the service words of
    /// each track give the track's own number and the `volume`.
    pub fn formatted_disc(volume: u16) -> Self {
        const FORMAT_MARK: u64 = 0o1370707;
        let number = |bits: u64| (bits | Tag::Number.to_image() << 48).to_le_bytes();
        let label = FORMAT_MARK << 24 | u64::from(volume & 0o7777) << 12;
        let zone = |zone: u64| {
            let tracks = [2 * zone, 2 * zone + 1].map(|track| [track << 36, label, 0, 0]);
            tracks.into_iter().flatten().chain([0; DATA_WORDS]).flat_map(number)
        };
        let image = (0..*SMALL_DISC.start() as u64).flat_map(zone).collect();
        Self { image: Arc::new(image), changes: Changes::default() }
    }

    /// The image with all that has been written to it.
    pub fn to_image(&self) -> Vec<u8> {
        let mut image = Vec::with_capacity(self.length().next_multiple_of(ZONE_BYTES));
        for number in 0..self.length().div_ceil(ZONE_BYTES) {
            image.extend(self.zone(number));
            image.resize((number + 1) * ZONE_BYTES, 0);
        }
        image.truncate(self.length());
        image
    }

    fn checked(
        image: Vec<u8>,
        fits: bool,
        wrong_length: fn(usize) -> MediumError,
    ) -> Result<Self, MediumError> {
        let (words, _) = image.as_chunks::<WORD_BYTES>();
        if let Some(index) = words.iter().position(|&word| u64::from_le_bytes(word) >> 50 != 0) {
            return Err(MediumError::WideWord(index * WORD_BYTES));
        }
        // The last write may have been of a part of a zone, and the smallest part is a quarter.
        let rest = image.len() % ZONE_BYTES;
        let ends_with_quarter =
            |count: usize| rest == (SERVICE_WORDS + count * DATA_WORDS / 4) * WORD_BYTES;
        if !fits || rest != 0 && !(1..4).any(ends_with_quarter) {
            return Err(wrong_length(image.len()));
        }
        Ok(Self { image: Arc::new(image), changes: Changes::default() })
    }

    /// Whether it is a pack of 29 MB, whose drive is addressed in another way.
    pub(super) fn is_large(&self) -> bool {
        self.image.len() >= LARGE_DISC.start() * ZONE_BYTES
    }

    /// The tagged words at `offset` in a zone, or `None` if they lie beyond the end of the medium.
    pub(super) fn read(
        &self,
        zone: usize,
        offset: usize,
        count: usize,
    ) -> Option<impl Iterator<Item = u64>> {
        let (words, _) = self.zone(zone).as_chunks::<WORD_BYTES>();
        let word = |index| words.get(index).map_or(0, |&word: &[u8; 8]| u64::from_le_bytes(word));
        let is_within = (zone * ZONE_WORDS + offset + count) * WORD_BYTES <= self.length();
        is_within.then(|| (offset..offset + count).map(word))
    }

    pub(super) fn write(&mut self, zone: usize, offset: usize, words: impl Iterator<Item = u64>) {
        let bytes: Vec<u8> = words.flat_map(u64::to_le_bytes).collect();
        let (start, mut contents) = (offset * WORD_BYTES, self.zone(zone).to_vec());
        contents.resize(ZONE_BYTES, 0);
        contents[start..start + bytes.len()].copy_from_slice(&bytes);
        let Changes { zones, length, digest } = &mut self.changes;
        let place = zone * ZONE_BYTES + start;
        zones.insert(zone, contents);
        *length = (place + bytes.len()).max(*length);
        *digest = xxh3_64_with_seed(&bytes, digest.wrapping_add(place as u64));
    }

    /// A number that changes with every write.
    pub(super) fn digest(&self) -> u64 {
        self.changes.digest
    }

    /// The changes, with a hash of the rest of the image.
    pub(super) fn save(&self) -> (Changes, u64) {
        (self.changes.clone(), self.hash_without(&self.changes))
    }

    /// Takes up saved changes, and tells whether they were made to this image. It may have had
    /// those same changes written back to it since.
    pub(super) fn restore(&mut self, (changes, hash): (Changes, u64)) -> bool {
        let is_sound = changes.length <= Self::MAX_BYTES
            && changes.zones.values().all(|zone| zone.len() == ZONE_BYTES);
        let is_same = is_sound && self.hash_without(&changes) == hash;
        if is_same {
            self.changes = changes;
        }
        is_same
    }

    /// Zeros at the end of a zone are left out, because a write further on adds them to the file.
    fn hash_without(&self, changes: &Changes) -> u64 {
        let zones = self.image.chunks(ZONE_BYTES).enumerate();
        zones.filter(|(number, _)| !changes.zones.contains_key(number)).fold(
            0,
            |all, (at, zone)| {
                let last = zone.iter().rposition(|&byte| byte != 0);
                all ^ last.map_or(0, |last| xxh3_64_with_seed(&zone[..=last], at as u64))
            },
        )
    }

    fn length(&self) -> usize {
        self.image.len().max(self.changes.length)
    }

    fn zone(&self, number: usize) -> &[u8] {
        let original = || self.image.chunks(ZONE_BYTES).nth(number);
        self.changes.zones.get(&number).map(Vec::as_slice).or_else(original).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cut_or_foreign_image_is_refused() {
        let image = Medium::formatted_disc(2048).to_image();
        assert!(Medium::disc(image.clone()).is_ok());
        for length in [0, 8, ZONE_BYTES, image.len() - 1, image.len() - ZONE_BYTES] {
            let error = Medium::disc(image[..length].to_vec()).err();
            assert_eq!(error, Some(MediumError::DiscLength(length)));
        }
        assert_eq!(Medium::drum(image.clone()).err(), Some(MediumError::DrumLength(image.len())));
        assert_eq!(Medium::drum(vec![0; 16]).err(), Some(MediumError::DrumLength(16)));
        assert_eq!(Medium::disc(b"plain text".to_vec()).err(), Some(MediumError::WideWord(0)));
    }

    #[test]
    fn changes_fit_their_own_image_before_and_after_it_is_written_back() {
        let mut medium = Medium::default();
        medium.write(0, SERVICE_WORDS, 1..257);
        let original = Medium::drum(medium.to_image()).unwrap();
        let mut medium = original.clone();
        medium.write(3, 0, 0..ZONE_WORDS as u64);
        let written_back = Medium::drum(medium.to_image()).unwrap();
        for mut other in [original, written_back] {
            assert!(other.restore(medium.save()));
            assert_eq!(other.to_image(), medium.to_image());
        }
        assert!(!Medium::default().restore(medium.save()));
    }
}
