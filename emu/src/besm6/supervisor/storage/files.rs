//! Discs, files and scratch space: the keyed requests of `*57 77777`.
//!
//! The fields of the requests, and the three discs that are folders, are known from besm6/dubna.

use std::path::Path;

use super::{EXTENT_ZONES, HostFiles, Sectors, Storage, Volume, VolumeId};
use crate::besm6::supervisor::{Console, Refusal, Site};
use crate::besm6::{Address, Memory, Overlay, Word};

const KEY: Word = Word::new(0o6470_7240_4000_0000);
const KEY_FIELD: Word = Word::new(0o7777_7740_7400_0000);

// The operations, in bits 20 to 16 of a request.
const OPEN_DISC: usize = 0;
const FIND_FILES: usize = 2;
const OPEN_FILES: usize = 3;
const MAKE_SCRATCH: usize = 4;

// A word about a file holds the file's number, whether it is to be written, and the verdict.
const NUMBER_FIELD: Word = Word::new((1 << 29) - 1);
const WRITING_BIT: u32 = 30;
const VERDICT_FIELD: Word = Word::new(0o77 << 42);
const NO_ACCESS: Word = Word::new(0o10 << 42);
const NOT_FOUND: Word = Word::new(0o20 << 42);
const UNIT_BUSY: Word = Word::new(0o20 << 42);

const END_OF_SEARCH: Word = Word::new(1 << 47);

impl Storage {
    /// The monitor's loader looks for an overlay on this unit.
    pub const OVERLAY_UNIT: usize = 0o60;

    pub fn mount_overlay(&mut self, overlay: &Overlay) {
        // No guest can name this path.
        let path = Path::new("");
        self.host_files.adopt(path, overlay.0.clone());
        self.units
            .insert(Self::OVERLAY_UNIT, Volume::File { path: path.into(), is_writable: false });
    }

    pub fn manage_files(
        &mut self,
        request: Word,
        memory: &mut Memory,
        site: &Site,
        console: &mut Console,
    ) -> Result<(), Refusal> {
        if request & KEY_FIELD != KEY {
            return Err(Refusal::Fault("a request for files lacks its key".into()));
        }
        let list = request.address();
        match request.field(20, 16) {
            OPEN_DISC => disc_folder(memory.load(list.offset(1)), site).map(drop),
            FIND_FILES => self.find_files(list, memory, site, console),
            OPEN_FILES => self.open_files(list.offset(1), memory, site, console),
            MAKE_SCRATCH => {
                entries(memory, list, 1, Word::ZERO).into_iter().try_for_each(|(_, entry)| {
                    let zones = EXTENT_ZONES * entry.field(5, 1);
                    self.mount(
                        entry.field(42, 37),
                        Volume::Scratch { zones, sectors: Sectors::default() },
                    )
                })
            }
            operation => {
                Err(Refusal::Fault(format!("unsupported operation {operation:o} on files")))
            }
        }
    }

    /// The list holds a disc, and then for each file its owner, its name, a reply and its unit.
    fn find_files(
        &mut self,
        list: Address,
        memory: &mut Memory,
        site: &Site,
        console: &mut Console,
    ) -> Result<(), Refusal> {
        let folder = disc_folder(memory.load(list), site)?;
        for (entry, _) in entries(memory, list.offset(1), 4, END_OF_SEARCH) {
            let reply = memory.load(entry.offset(2)) & !NUMBER_FIELD;
            let refusal = |verdict| reply & !VERDICT_FIELD | verdict;
            let reply = match HostFiles::locate(site, folder, memory.load(entry.offset(1))) {
                None => {
                    console.warn("the job has named a file that is not in the folder of its disc");
                    refusal(NO_ACCESS)
                }
                Some(path) if !reply.bit(WRITING_BIT) && !self.host_files.exists(&path, site) => {
                    refusal(NOT_FOUND)
                }
                Some(path) => {
                    let number =
                        self.found.iter().position(|found| *found == path).unwrap_or_else(|| {
                            self.found.push(path);
                            self.found.len() - 1
                        });
                    reply | Word::new(number as u64 + 1)
                }
            };
            memory.store(entry.offset(2), reply);
        }
        Ok(())
    }

    /// Each entry is the reply to a search, with the unit added.
    fn open_files(
        &mut self,
        list: Address,
        memory: &mut Memory,
        site: &Site,
        console: &mut Console,
    ) -> Result<(), Refusal> {
        for (address, entry) in entries(memory, list, 1, Word::ZERO) {
            let unit = entry.field(42, 37);
            let found =
                entry.field(29, 1).checked_sub(1).and_then(|index| self.found.get(index)).cloned();
            let verdict = match found {
                None => NO_ACCESS,
                Some(_) if self.units.contains_key(&unit) => UNIT_BUSY,
                Some(path) => {
                    self.host_files.open(&path, site, console)?;
                    self.mount(unit, Volume::File { path, is_writable: entry.bit(WRITING_BIT) })?;
                    Word::ZERO
                }
            };
            memory.store(address, entry & !VERDICT_FIELD | verdict);
        }
        Ok(())
    }
}

/// The address and first word of each entry of a list, up to the word `end`.
fn entries(memory: &Memory, start: Address, words: usize, end: Word) -> Vec<(Address, Word)> {
    let addresses = (start.index()..Address::COUNT).step_by(words).map(Address::new);
    addresses
        .map(|address| (address, memory.load(address)))
        .take_while(|&(_, word)| word != end)
        .collect()
}

fn disc_folder(disc: Word, site: &Site) -> Result<&Path, Refusal> {
    let id = VolumeId(disc);
    let folder = match id.name().as_str() {
        "local" => Some(site.local_folder.as_path()),
        "home" => site.home_folder.as_deref(),
        "tmp" => site.temporary_folder.as_deref(),
        _ => None,
    };
    folder.ok_or_else(|| {
        Refusal::Fault(format!("there is no disc {id}; the discs are local, home and tmp"))
    })
}
