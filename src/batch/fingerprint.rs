//! A hash of everything that a job's result depends on, which tells a current result from a stale one.
//!
//! The engine and its settings are left out, because no guest can tell the engines apart.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::SystemTime;

use bezam_emu::besm6::aout;
use xxhash_rust::xxh3::Xxh3;

use super::jobs::Task;
use super::settings::Settings;
use crate::Division;

/// The version of bezam with a hash of its sources. Another build may compile or emulate differently.
pub const BUILD: &str = env!("BEZAM_BUILD");

pub struct Fingerprint {
    pub text: String,
    /// Whether every input could be hashed. A pipe cannot be, since that would use it up.
    pub is_complete: bool,
}

/// Makes fingerprints, and reads a file that many jobs share only once.
#[derive(Default)]
pub struct Fingerprinter {
    hashes: Mutex<HashMap<FileVersion, u128>>,
}

/// A path with the length and the time of the last change, so that a changed file is read again.
type FileVersion = (PathBuf, u64, SystemTime);

#[derive(Debug, PartialEq)]
enum Content {
    Unreadable,
    Stream,
    Hashed(u128),
}

impl Fingerprinter {
    pub fn of(&self, task: &Task, settings: &Settings) -> Fingerprint {
        let content = |path: &Path| self.content(path).unwrap_or(Content::Unreadable);
        let files: Vec<_> = settings.files_read(task).iter().map(|path| content(path)).collect();
        let tapes = tapes(&settings.site.tape_folders);
        let tapes: Vec<_> = tapes.iter().map(|path| (path.file_name(), content(path))).collect();
        // `Debug` forms may change between builds, but then so does the fingerprint in any case.
        let description = format!("{:?}", (BUILD, options(task, settings), &files, tapes));
        Fingerprint {
            text: format!("{:032x}", xxhash_rust::xxh3::xxh3_128(description.as_bytes())),
            is_complete: !files.contains(&Content::Stream),
        }
    }

    fn content(&self, path: &Path) -> io::Result<Content> {
        let metadata = fs::metadata(path)?;
        if !metadata.is_file() {
            return Ok(Content::Stream);
        }
        let version = (path.into(), metadata.len(), metadata.modified()?);
        let hashes = || self.hashes.lock().expect("nothing panics while it holds the lock");
        if let Some(&known) = hashes().get(&version) {
            return Ok(Content::Hashed(known));
        }
        let mut hasher = Xxh3::new();
        io::copy(&mut File::open(path)?, &mut hasher)?;
        hashes().insert(version, hasher.digest128());
        Ok(Content::Hashed(hasher.digest128()))
    }
}

/// Describes the options. Whole structures are taken, less what cannot matter, so that a new option
/// is covered without a change here.
fn options(task: &Task, settings: &Settings) -> String {
    let Settings { load, site, channels, spelling, limit, .. } = settings;
    let (mut load, mut site) = (load.clone(), site.clone());
    // Only to a whole machine does it matter whether the site's division was asked for.
    if !load.boot.asks_for_whole_machine() && !may_be_a_out(&task.file) {
        load.boot.division = None;
    }
    site.tape_folders.clear();
    (site.local_folder, site.home_folder, site.temporary_folder) = Default::default();
    let has_clock = site.wall_clock.take().is_some();
    format!("{:?}", (task.limit.or(*limit), load, site, has_clock, channels, spelling))
}

/// A pipe is not looked into, since that would use it up.
fn may_be_a_out(path: &Path) -> bool {
    let mut start = [0; aout::MAGIC.len()];
    let mut read = || File::open(path)?.read_exact(&mut start);
    !path.is_file() || read().is_ok() && start.starts_with(aout::MAGIC)
}

/// Every file that a guest could mount, in the order of the search. A tape's file is called
/// `NAME.NUMBER` or `NUMBER`.
fn tapes(folders: &[PathBuf]) -> Vec<PathBuf> {
    let is_tape = |path: &PathBuf| {
        let number = path.extension().or(path.file_name()).and_then(|text| text.to_str());
        number.is_some_and(|number| number.parse::<u32>().is_ok()) && path.is_file()
    };
    let mut tapes: Vec<PathBuf> = Vec::new();
    for entries in folders.iter().filter_map(|folder| fs::read_dir(folder.join(".")).ok()) {
        let mut found: Vec<_> =
            entries.flatten().map(|entry| entry.path()).filter(is_tape).collect();
        found.retain(|path| tapes.iter().all(|earlier| earlier.file_name() != path.file_name()));
        found.sort();
        tapes.extend(found);
    }
    tapes
}

/// The checksum that a record of version 1 has for this job. It covers the files and the options of
/// that time, but neither the build nor the tapes. The text that is hashed must stay as it is.
/// There is none for a site with options that did not exist then.
pub fn of_version_1(task: &Task, settings: &Settings) -> Option<String> {
    const MAX_BYTES: u64 = 1 << 28;
    let Settings { load, site, channels, spelling, limit, .. } = settings;
    if load.boot.asks_for_whole_machine()
        || site.division != Division::Dubna
        || site.manner.is_some()
        || !site.volumes.is_empty()
    {
        return None;
    }
    let options = format!(
        "({:?}, {}, {spelling:?}, Channels {{ inputs: {:?}, outputs: {:?} }}, Reading {{ machine: {:?}, \
         libraries: {:?}, dialect: {:?}, segments: {:?}, encoding: {:?} }}, {:?})",
        task.limit.or(*limit),
        site.wall_clock.is_some(),
        channels.inputs,
        channels.outputs,
        load.machine,
        load.libraries,
        load.dialect,
        load.segments,
        load.encoding,
        site.files,
    );
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(options.as_bytes());
    for path in settings.files_read(task) {
        let is_hashed =
            fs::metadata(&path).is_ok_and(|file| file.is_file() && file.len() <= MAX_BYTES);
        let bytes = is_hashed.then(|| fs::read(path).ok()).flatten().unwrap_or_default();
        hasher.update(&(bytes.len() as u64).to_le_bytes());
        hasher.update(&bytes);
    }
    Some(format!("{:08x}", hasher.finalize()))
}
