//! The folder in which translations outlive the process.
//!
//! It holds executable code, so it is used only if it belongs to the user and nobody else can write
//! to it. Each *archive* in it is one file, for one build, host and choice of switches.

use std::fs::{self, File, Metadata};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

const EXTENSION: &str = "translations";

/// Where an engine looks for translations and leaves its own.
///
/// Whatever the folder holds, and whether or not it can be written, a guest computes the same.
///
/// ```
/// use bezam_jit::{CacheFolder, Options};
///
/// let mut options = Options::default();
/// options.cache = Some(CacheFolder::new("translations".as_ref()).with_limit(64 << 20));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CacheFolder {
    path: &'static Path,
    limit: u64,
}

/// What a [`CacheFolder`] holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CacheContents {
    /// There is one archive for each build, host and choice of switches that has stored code.
    pub archives: usize,
    /// Their size together.
    pub bytes: u64,
}

impl CacheFolder {
    /// The limit of a new folder, in bytes.
    pub const DEFAULT_LIMIT: u64 = 256 << 20;

    /// Names the folder. It is made when there is something to store.
    ///
    /// Each distinct path is kept for the life of the process, so that options can be copied.
    pub fn new(path: &Path) -> Self {
        static PATHS: Mutex<Vec<&Path>> = Mutex::new(Vec::new());
        let mut paths = PATHS.lock().unwrap_or_else(PoisonError::into_inner);
        let path = paths.iter().copied().find(|&known| known == path).unwrap_or_else(|| {
            let kept: &Path = Box::leak(path.into());
            paths.push(kept);
            kept
        });
        Self { path, limit: Self::DEFAULT_LIMIT }
    }

    /// The same folder, bounded to this many bytes. To stay within them, the archives that were
    /// written least recently are removed.
    #[must_use]
    pub fn with_limit(self, bytes: u64) -> Self {
        Self { limit: bytes, ..self }
    }

    /// Where the folder is.
    pub fn path(self) -> &'static Path {
        self.path
    }

    /// The most bytes that it may hold.
    pub fn limit(self) -> u64 {
        self.limit
    }

    /// Tells why the folder would not be used. One that does not exist yet passes.
    pub fn check(self) -> io::Result<()> {
        match fs::metadata(self.path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
            Ok(found) if !found.is_dir() => Err(io::Error::other("it is not a folder")),
            found => host::check_private(self.path, &found?),
        }
    }

    /// Measures the folder.
    pub fn contents(self) -> io::Result<CacheContents> {
        let archives = self.archives()?;
        let bytes = archives.iter().map(|(_, found)| found.len()).sum();
        Ok(CacheContents { archives: archives.len(), bytes })
    }

    /// Removes every archive, and nothing else. Runs that are under way come to no harm.
    pub fn clear(self) -> io::Result<()> {
        self.archives()?.iter().try_for_each(|(path, _)| remove(path))
    }

    /// Opens the archive called `name`. To append or to write makes it, and the folder too.
    pub(crate) fn open(self, name: &str, access: Access) -> io::Result<File> {
        if access != Access::Read {
            host::create_private_folder(self.path)?;
        }
        self.check()?;
        let mut options = host::private_file();
        options.read(true).write(access == Access::Write).append(access == Access::Append);
        let file = options.create(access != Access::Read).open(self.path_of(name))?;
        // The open file is judged, and not its name, which might be swapped in the meantime.
        let found = file.metadata()?;
        host::check_private(&self.path_of(name), &found)?;
        if found.is_file() { Ok(file) } else { Err(io::ErrorKind::InvalidData.into()) }
    }

    /// Removes archives until `bytes` more fit, the one called `name` last of all. That one will
    /// have at least `least_size` before it grows.
    pub(crate) fn make_room(self, name: &str, least_size: u64, bytes: u64) -> io::Result<()> {
        self.check()?;
        let room = self.limit.checked_sub(least_size + bytes).ok_or(io::ErrorKind::StorageFull)?;
        let own = self.path_of(name);
        let mut archives = self.archives()?;
        archives.sort_by_key(|(path, found)| (*path == own, found.modified().ok()));
        let size = |(path, found): &(PathBuf, Metadata)| {
            found.len().saturating_sub(if *path == own { least_size } else { 0 })
        };
        let mut total: u64 = archives.iter().map(size).sum();
        for archive in &archives {
            if total > room {
                remove(&archive.0)?;
                total -= size(archive);
            }
        }
        Ok(())
    }

    /// How far an archive may grow. The host would end a process that wrote past its limit on files,
    /// and half of that leaves room for what other processes append in the meantime.
    pub(crate) fn largest_archive() -> u64 {
        host::largest_file().map_or(u64::MAX, |largest| largest / 2)
    }

    fn path_of(self, name: &str) -> PathBuf {
        self.path.join(name).with_extension(EXTENSION)
    }

    fn archives(self) -> io::Result<Vec<(PathBuf, Metadata)>> {
        let entries = match fs::read_dir(self.path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
            entries => entries?,
        };
        let archive = |entry: fs::DirEntry| {
            let path = entry.path();
            let found = path.extension().filter(|&end| end == EXTENSION).and(entry.metadata().ok());
            found.filter(|found| !found.is_dir()).map(|found| (path, found))
        };
        Ok(entries.flatten().filter_map(archive).collect())
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Read,
    Append,
    Write,
}

/// Another process may have removed the file first.
fn remove(path: &Path) -> io::Result<()> {
    fs::remove_file(path)
        .or_else(|error| if error.kind() == io::ErrorKind::NotFound { Ok(()) } else { Err(error) })
}

#[cfg(unix)]
mod host {
    use std::fs::{DirBuilder, File, Metadata, OpenOptions};
    use std::io;
    use std::os::unix::fs::{DirBuilderExt, MetadataExt, OpenOptionsExt};
    use std::path::Path;

    use rustix::fs::OFlags;

    pub fn check_private(_: &Path, found: &Metadata) -> io::Result<()> {
        if found.uid() != rustix::process::geteuid().as_raw() {
            Err(io::Error::other("it belongs to another user"))
        } else if found.mode() & 0o022 != 0 {
            Err(io::Error::other("other users can write to it"))
        } else {
            Ok(())
        }
    }

    pub fn create_private_folder(path: &Path) -> io::Result<()> {
        DirBuilder::new().recursive(true).mode(0o700).create(path)
    }

    pub fn largest_file() -> Option<u64> {
        rustix::process::getrlimit(rustix::process::Resource::Fsize).current
    }

    /// A link would lead out of the folder, and a named pipe would block.
    pub fn private_file() -> OpenOptions {
        let mut options = File::options();
        options.mode(0o600).custom_flags((OFlags::NOFOLLOW | OFlags::NONBLOCK).bits() as i32);
        options
    }
}

#[cfg(not(unix))]
mod host {
    use std::fs::{self, File, Metadata, OpenOptions};
    use std::path::Path;
    use std::{env, io};

    /// Windows keeps other users out of a user's profile, and what is made there inherits that.
    pub fn check_private(path: &Path, _: &Metadata) -> io::Result<()> {
        let profile = env::home_dir().and_then(|home| home.canonicalize().ok());
        let path = path.canonicalize()?;
        if profile.is_some_and(|profile| path.starts_with(profile)) {
            Ok(())
        } else {
            Err(io::Error::other("it lies outside your profile, where others may write to it"))
        }
    }

    pub fn create_private_folder(path: &Path) -> io::Result<()> {
        fs::create_dir_all(path)
    }

    pub fn largest_file() -> Option<u64> {
        None
    }

    pub fn private_file() -> OpenOptions {
        File::options()
    }
}
