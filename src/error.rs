//! The errors of the host, as opposed to the faults of a guest.

use std::io;
use std::path::{Path, PathBuf};

use crate::LoadError;

/// Why a run could not be set up, or its results could not be kept.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RunError {
    /// A program or an input could not be read or compiled.
    #[error(transparent)]
    Load(#[from] LoadError),
    /// The file at this path could not be written.
    #[error("cannot write {}: {}", .0.display(), .1)]
    Write(PathBuf, io::Error),
    /// What was asked for cannot be done, for the reason given.
    #[error("{0}")]
    Refused(String),
}

impl RunError {
    /// Makes the error for a failed write to `path`, as `map_err` wants it.
    pub(crate) fn writing(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Write(path.into(), cause)
    }
}
