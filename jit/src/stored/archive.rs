//! One file of the stored cache: a hash table, and after it the records that it points at.
//!
//! ```text
//! | bucket 0 | bucket 1 | ... | bucket 4095 | record | record | ...
//!
//! bucket:  16 slots            slot:  tag, offset, length
//! record:  content, checksum
//! ```
//!
//! No process locks the file. A record is appended in one write, and only then is a slot pointed at it.
//! Whatever goes wrong, be it a race, a kill or a bad disk, leaves at worst a slot whose record
//! fails its checksum. The file is read and never mapped, so nobody can change a record after it
//! has been checked.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::sync::{Mutex, PoisonError};

use crate::folder::{Access, CacheFolder};

const BUCKETS: u64 = 4096;
const SLOTS: usize = 16;
const SLOT_BYTES: usize = 12;
const BUCKET_BYTES: usize = SLOTS * SLOT_BYTES;
const TABLE_BYTES: u64 = BUCKETS * BUCKET_BYTES as u64;
/// No region comes near this size, so a slot that claims more is damaged.
const LONGEST_RECORD: u32 = 8 << 20;
/// Measuring the folder takes as long as a small translation, so it is done for many at once.
const RESERVED_BYTES: u64 = 64 << 10;

#[derive(Clone)]
pub struct Archive {
    folder: CacheFolder,
    /// It enters every checksum, so that a file which has been renamed is of no use.
    name: String,
}

/// Adds records to an archive.
pub struct Appender {
    pub archive: Archive,
    reservation: Mutex<Option<Reservation>>,
}

/// The open file, and how much may still be added before the folder is measured again. The file is
/// then opened anew, because another process may have removed it.
struct Reservation {
    table: File,
    end: File,
    bytes: u64,
}

/// An archive that is open for reading.
pub struct Reader {
    archive: Archive,
    file: File,
}

#[derive(Clone, Copy)]
struct Slot {
    tag: u32,
    offset: u32,
    length: u32,
}

impl Archive {
    pub fn new(folder: CacheFolder, name: String) -> Self {
        Self { folder, name }
    }

    pub fn open(&self) -> io::Result<Reader> {
        Ok(Reader { archive: self.clone(), file: self.folder.open(&self.name, Access::Read)? })
    }

    /// Makes room for `bytes` more, and opens the file for them.
    fn reserve(&self, bytes: u64) -> io::Result<Reservation> {
        let limit = self.folder.limit().min(u32::MAX.into());
        let bytes = bytes.max(RESERVED_BYTES.min(limit / 256));
        self.folder.with_limit(limit).make_room(&self.name, TABLE_BYTES, bytes)?;

        let mut table = self.folder.open(&self.name, Access::Write)?;
        let size = table.metadata()?.len();
        if size.max(TABLE_BYTES) + bytes > CacheFolder::largest_archive() {
            return Err(io::ErrorKind::FileTooLarge.into());
        } else if size < TABLE_BYTES {
            // Setting the length instead could cut off what another process has just appended.
            table.seek(SeekFrom::Start(TABLE_BYTES - 1))?;
            table.write_all(&[0])?;
        }
        Ok(Reservation { table, end: self.folder.open(&self.name, Access::Append)?, bytes })
    }

    fn checksum(&self, content: &[u8]) -> u32 {
        let mut hasher = crc32fast::Hasher::new();
        hasher.update(self.name.as_bytes());
        hasher.update(content);
        hasher.finalize()
    }
}

impl Appender {
    pub fn new(archive: Archive) -> Self {
        Self { archive, reservation: Mutex::new(None) }
    }

    /// Adds a record to the bucket that `hash` selects, in place of the oldest there.
    pub fn append(&self, hash: u64, tag: u32, mut record: Vec<u8>) -> io::Result<()> {
        record.extend(self.archive.checksum(&record).to_le_bytes());
        let length = record.len() as u32;
        let mut held = self.reservation.lock().unwrap_or_else(PoisonError::into_inner);
        let Reservation { table, end, bytes } = match held.take() {
            Some(old) if old.bytes >= length.into() => held.insert(old),
            _ => held.insert(self.archive.reserve(length.into())?),
        };
        *bytes -= u64::from(length);
        end.write_all(&record)?;
        let offset = u32::try_from(end.stream_position()?).map_err(io::Error::other)?;
        let offset = offset.saturating_sub(length);

        // A slot that points past the end is left over from damage, and is as good as empty.
        let slots = read_bucket(table, hash)?;
        let age = |index: &usize| Some(slots[*index].offset).filter(|&start| start < offset);
        let oldest = (0..SLOTS).min_by_key(age).expect("a bucket has slots");
        table.seek(SeekFrom::Start(bucket_start(hash) + (oldest * SLOT_BYTES) as u64))?;
        table.write_all([tag, offset, length].map(u32::to_le_bytes).as_flattened())
    }
}

impl Reader {
    /// The sound records with one of these tags in the bucket that `hash` selects, the newest first.
    pub fn records(&self, hash: u64, tags: [u32; 2]) -> impl Iterator<Item = Vec<u8>> {
        let slots = read_bucket(&self.file, hash).into_iter().flatten();
        let mut slots: Vec<_> = slots.filter(|slot| tags.contains(&slot.tag)).collect();
        slots.sort_unstable_by_key(|slot| slot.offset);
        slots.into_iter().rev().filter_map(|slot| self.read(slot))
    }

    fn read(&self, slot: Slot) -> Option<Vec<u8>> {
        let mut record = (slot.length <= LONGEST_RECORD).then(|| vec![0; slot.length as usize])?;
        read_at(&self.file, &mut record, slot.offset.into()).ok()?;
        let (content, &checksum) = record.split_last_chunk()?;
        let is_sound = self.archive.checksum(content) == u32::from_le_bytes(checksum);
        record.truncate(content.len());
        is_sound.then_some(record)
    }
}

fn bucket_start(hash: u64) -> u64 {
    hash % BUCKETS * BUCKET_BYTES as u64
}

fn read_bucket(file: &File, hash: u64) -> io::Result<[Slot; SLOTS]> {
    let mut bytes = [[[0; 4]; 3]; SLOTS];
    read_at(file, bytes.as_flattened_mut().as_flattened_mut(), bucket_start(hash))?;
    Ok(bytes.map(|fields| {
        let [tag, offset, length] = fields.map(u32::from_le_bytes);
        Slot { tag, offset, length }
    }))
}

#[cfg(unix)]
fn read_at(file: &File, bytes: &mut [u8], offset: u64) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, bytes, offset)
}

#[cfg(not(unix))]
fn read_at(mut file: &File, bytes: &mut [u8], offset: u64) -> io::Result<()> {
    file.seek(SeekFrom::Start(offset))?;
    io::Read::read_exact(&mut file, bytes)
}
