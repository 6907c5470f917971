//! What a run may use of the host.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::file_system::{FileSystem, RealFiles};
use super::manner::Manner;
use crate::besm6::Division;

/// The computing centre that a job runs at.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Site {
    /// The folders in which tapes and discs are looked for, in order.
    pub tape_folders: Vec<PathBuf>,
    /// The folder that is the disc `local`, and that receives plots and punched cards.
    pub local_folder: PathBuf,
    /// The folder that is the disc `home`.
    pub home_folder: Option<PathBuf>,
    /// The folder that is the disc `tmp`.
    pub temporary_folder: Option<PathBuf>,
    /// The host files that a compiled program's external files and databases are. One without a
    /// name goes to the next external file that has no address.
    pub files: Vec<(Option<String>, PathBuf)>,
    /// Tells the time. Without it the guest's clock follows its instruction count, and its pauses
    /// take none of the host's time.
    pub wall_clock: Option<fn() -> Date>,
    /// How the site's BESM-6 divides.
    pub division: Division,
    /// Whose answers the supervisor gives. Without it, [the usual ones](Manner::usual_for) for the
    /// job. A snapshot keeps its own.
    pub manner: Option<Manner>,
    /// Logical units, each with the number of a disc or tape that is on it when a run starts.
    pub volumes: Vec<(usize, usize)>,
    /// What all the paths above lead to. It is the host's own file system unless it is replaced.
    pub file_system: Arc<dyn FileSystem>,
}

/// A moment of local time.
#[derive(Clone, Copy, Debug)]
pub struct Date {
    /// Only the last two digits reach the guest.
    pub year: u32,
    /// January is month 1.
    pub month: u32,
    /// The day of the month, from 1.
    pub day: u32,
    /// Seconds since midnight.
    pub seconds: u32,
}

impl Default for Site {
    fn default() -> Self {
        Self {
            tape_folders: Vec::new(),
            local_folder: PathBuf::new(),
            home_folder: None,
            temporary_folder: None,
            files: Vec::new(),
            wall_clock: None,
            division: Division::default(),
            manner: None,
            volumes: Vec::new(),
            file_system: Arc::new(RealFiles),
        }
    }
}

impl Site {
    /// Where a file that a snapshot names is now. A snapshot may come from another folder or from a
    /// stranger, so it reaches only what a guest could: `extension` is what a guest's own files have.
    pub(super) fn readmit(&self, path: &Path, extension: &str) -> io::Result<PathBuf> {
        // The empty path stands for an overlay, which is in the snapshot and not on the host.
        if path.as_os_str().is_empty() || self.files.iter().any(|(_, offered)| offered == path) {
            return Ok(path.into());
        }
        let is_guests_own = path.extension().is_some_and(|found| found == extension);
        let Some(name) = path.file_name().filter(|_| is_guests_own) else {
            return Err(io::Error::other(format!(
                "the snapshot has the file {} open; offer it again with --file",
                path.display()
            )));
        };
        let mut others =
            self.home_folder.iter().chain(&self.temporary_folder).map(|folder| self.real(folder));
        let folder = others.find(|folder| Some(folder.as_path()) == path.parent());
        Ok(folder.unwrap_or_else(|| self.real(&self.local_folder)).join(name))
    }

    /// A folder with its links followed. The empty path is the current folder.
    pub(super) fn real(&self, folder: &Path) -> PathBuf {
        self.file_system.resolve(&folder.join(".")).unwrap_or_else(|_| folder.into())
    }
}
