//! The one way by which a run reaches the files of its host.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::fs::{self, File};
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::panic::RefUnwindSafe;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

use crate::replace_file;

/// Where a run finds its tapes and its files, and where it leaves those that it writes.
pub trait FileSystem: Debug + Send + Sync + RefUnwindSafe {
    /// Opens a file. A read must fail rather than mix the bytes of two versions of it.
    fn open(&self, path: &Path) -> io::Result<Box<dyn OpenFile>>;

    /// Whether there is an ordinary file at `path`.
    fn is_file(&self, path: &Path) -> bool;

    /// Where `path` leads once links are followed. A name that is not in use leads to itself, and
    /// a link to nowhere is an error.
    fn resolve(&self, path: &Path) -> io::Result<PathBuf>;

    /// Gives a file its whole content at once, so that a failure leaves the old content.
    fn replace(&self, path: &Path, bytes: &[u8]) -> io::Result<()>;

    /// Deletes a file.
    fn remove(&self, path: &Path) -> io::Result<()>;
}

/// A file that is open for reading.
pub trait OpenFile: Read + Seek {}

impl<T: Read + Seek> OpenFile for T {}

/// Reads a whole file; `None` if it is longer than `limit` bytes.
pub(super) fn read_at_most(
    files: &dyn FileSystem,
    path: &Path,
    limit: usize,
) -> io::Result<Option<Vec<u8>>> {
    let mut bytes = Vec::new();
    files.open(path)?.take(limit as u64 + 1).read_to_end(&mut bytes)?;
    Ok((bytes.len() <= limit).then_some(bytes))
}

/// Puts the name of a file before an error in it.
pub(super) fn in_file(path: &Path, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("{}: {error}", path.display()))
}

/// The host's own files.
#[derive(Debug)]
pub(super) struct RealFiles;

impl FileSystem for RealFiles {
    fn open(&self, path: &Path) -> io::Result<Box<dyn OpenFile>> {
        let file = File::open(path)?;
        Ok(Box::new(RealFile { version: version_of(&file)?, file }))
    }

    fn is_file(&self, path: &Path) -> bool {
        path.is_file()
    }

    fn resolve(&self, path: &Path) -> io::Result<PathBuf> {
        fs::canonicalize(path)
            .or_else(|error| if path.is_symlink() { Err(error) } else { Ok(path.into()) })
    }

    fn replace(&self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        replace_file(path, bytes)
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        fs::remove_file(path)
    }
}

/// A file that notices when another process writes into it.
struct RealFile {
    file: File,
    version: Option<Version>,
}

/// The length of a file and the time of its last change.
type Version = (u64, Option<SystemTime>);

/// A pipe or a device has no version.
fn version_of(file: &File) -> io::Result<Option<Version>> {
    let metadata = file.metadata()?;
    Ok(metadata.is_file().then(|| (metadata.len(), metadata.modified().ok())))
}

impl Read for RealFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.file.read(buffer)?;
        // Looking after the read, and not before it, also catches a write that races with it.
        if version_of(&self.file)? != self.version {
            return Err(io::Error::other("the file was changed while it was in use"));
        }
        Ok(length)
    }
}

impl Seek for RealFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}

/// Files that live in memory alone, for a run that must leave the host untouched.
///
/// It has no links, and no folders but those that the paths of its files imply.
#[derive(Debug, Default)]
pub struct MemoryFiles(Mutex<BTreeMap<PathBuf, Arc<[u8]>>>);

impl MemoryFiles {
    /// The content of a file, if there is one at `path`.
    pub fn get(&self, path: &Path) -> Option<Arc<[u8]>> {
        self.files().get(&plain(path)).cloned()
    }

    fn files(&self) -> MutexGuard<'_, BTreeMap<PathBuf, Arc<[u8]>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl FileSystem for MemoryFiles {
    fn open(&self, path: &Path) -> io::Result<Box<dyn OpenFile>> {
        Ok(Box::new(Cursor::new(self.get(path).ok_or(io::ErrorKind::NotFound)?)))
    }

    fn is_file(&self, path: &Path) -> bool {
        self.get(path).is_some()
    }

    fn resolve(&self, path: &Path) -> io::Result<PathBuf> {
        Ok(plain(path))
    }

    fn replace(&self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        self.files().insert(plain(path), bytes.into());
        Ok(())
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        self.files().remove(&plain(path)).map(drop).ok_or(io::ErrorKind::NotFound.into())
    }
}

fn plain(path: &Path) -> PathBuf {
    path.components().filter(|&component| component != Component::CurDir).collect()
}
