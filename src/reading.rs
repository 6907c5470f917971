//! Reads the files of a program, and says why one could not be had.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::{error, fmt};

use bezam_compilers::{Diagnostic, MAX_SOURCE_BYTES, Source};
use bezam_emu::text::{self, Encoding};

use crate::Snapshot;

/// Why a program could not be had.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LoadError {
    /// The file could not be read.
    #[error("cannot read {}: {cause}", path.display())]
    Read {
        /// The file.
        path: PathBuf,
        /// The host's error.
        cause: io::Error,
    },
    /// The file is not what its name says, or its name says nothing.
    #[error("{}: {cause}", path.display())]
    Invalid {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// The source has errors.
    #[error(transparent)]
    Compile(CompileErrors),
}

/// The errors in a source.
pub struct CompileErrors {
    pub(crate) source: Source,
    pub(crate) diagnostics: Vec<Diagnostic>,
}

/// Reads a text file by the same rules as a source.
pub fn read_text(path: &Path, encoding: Option<Encoding>) -> Result<String, LoadError> {
    text::decode(&read_bytes(path)?, encoding)
        .map_err(|cause| LoadError::Invalid { path: path.into(), cause })
}

pub fn read_bytes(path: &Path) -> Result<Vec<u8>, LoadError> {
    /// Beside memory, a snapshot holds drums and the guest's files.
    const MAX_SNAPSHOT_BYTES: usize = 256 << 20;

    let unreadable = |cause| LoadError::Read { path: path.into(), cause };
    let (mut file, mut bytes) = (File::open(path).map_err(unreadable)?, Vec::new());
    file.by_ref().take(Snapshot::MAGIC.len() as u64).read_to_end(&mut bytes).map_err(unreadable)?;
    let limit = if bytes == Snapshot::MAGIC { MAX_SNAPSHOT_BYTES } else { MAX_SOURCE_BYTES };
    file.take(limit as u64).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() > limit {
        let cause = format!("the file is longer than the limit of {} MiB", limit >> 20);
        return Err(LoadError::Invalid { path: path.into(), cause });
    }
    Ok(bytes)
}

impl CompileErrors {
    /// The errors in the order of the text, each with its message and its place.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The text that their places refer to. Its line ends are tidied, so it may differ from the file.
    pub fn source_text(&self) -> &Source {
        &self.source
    }

    /// The errors with their source lines, optionally with the codes for a terminal's colours.
    pub fn render(&self, colour: bool) -> String {
        let rendered: Vec<_> =
            self.diagnostics.iter().map(|error| error.render(&self.source, colour)).collect();
        rendered.join("\n\n")
    }
}

impl fmt::Display for CompileErrors {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

impl fmt::Debug for CompileErrors {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl error::Error for CompileErrors {}
