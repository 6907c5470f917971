//! The devices in a snapshot. Tapes are not in it, and are mounted again by their names.

use std::io;
use std::path::{Path, PathBuf};

use super::{Dubna, Site};
use crate::besm6::Besm6;
use crate::{Resumable, stored};

impl Resumable<Besm6> for Dubna<'_> {
    fn save(&self) -> Vec<u8> {
        let text =
            (self.console.progress(), &self.printer, &self.reader, &self.scanner, &self.formatter);
        let files = (&self.punch, &self.plotters, &self.storage, &self.stores);
        stored::encode(&(text, files, self.intercepts_traps, &self.intercepted))
    }

    fn restore(&mut self, bytes: &[u8]) -> io::Result<()> {
        let progress;
        (
            (progress, self.printer, self.reader, self.scanner, self.formatter),
            (self.punch, self.plotters, self.storage, self.stores),
            self.intercepts_traps,
            self.intercepted,
        ) = stored::decode(bytes)?;
        if !self.printer.is_sound() || !self.scanner.is_sound() {
            return Err(stored::malformed());
        }
        self.console.resume(progress);
        self.storage.reattach(&self.site)?;
        self.stores.reattach(&self.site)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.console.flush()
    }
}

impl Site {
    /// Where a file that a snapshot names is now. A snapshot may come from another folder or from a
    /// stranger, so it reaches only what a guest could: `extension` is what a guest's own files have.
    pub(super) fn readmit(&self, path: &Path, extension: &str) -> io::Result<PathBuf> {
        let real = |folder: &Path| folder.join(".").canonicalize().ok();
        let is_on_disc = |folder: &&PathBuf| real(folder).as_deref() == path.parent();
        match path.file_name().filter(|_| path.extension().is_some_and(|found| found == extension))
        {
            _ if self.files.iter().any(|(_, offered)| offered == path) => Ok(path.into()),
            Some(name) => {
                let folder = self.home_folder.iter().chain(&self.temporary_folder).find(is_on_disc);
                let folder = folder.unwrap_or(&self.local_folder);
                Ok(real(folder).unwrap_or(folder.clone()).join(name))
            }
            None => Err(io::Error::other(format!(
                "the snapshot has the file {} open; offer it again with --file",
                path.display()
            ))),
        }
    }
}
