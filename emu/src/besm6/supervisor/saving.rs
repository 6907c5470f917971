//! The devices in a snapshot. Tapes are not in it: they are found again by their names, and must
//! have the content that they had.

use std::{io, mem};

use super::storage::{Fingerprint, StorageOfVersion1};
use super::traps::Traps;
use super::{Dubna, Manner};
use crate::besm6::Besm6;
use crate::{Resumable, stored};

/// The devices of version 1 had no mark of their own, so later ones start with this.
const VERSION_2: &[u8] = b"BESM-6 DEVICES 2";

impl Resumable<Besm6> for Dubna<'_> {
    fn save(&self) -> Vec<u8> {
        let text =
            (self.console.progress(), &self.printer, &self.reader, &self.scanner, &self.formatter);
        let files = (&self.punch, &self.plotters, &self.storage, &self.stores);
        let system =
            (self.manner, &self.traps, &self.launch, &self.clock, &self.terminal, &self.dispak);
        [VERSION_2, &stored::encode(&(text, files, system, self.storage.shelf.fingerprints()))]
            .concat()
    }

    fn restore(&mut self, bytes: &[u8]) -> io::Result<()> {
        // The debugger goes back often, and should not have the tapes read anew each time.
        let shelf = mem::take(&mut self.storage.shelf);
        let tapes = match bytes.strip_prefix(VERSION_2) {
            Some(bytes) => self.take_up(bytes)?,
            None => self.take_up_version_1(bytes)?,
        };
        if !self.printer.is_sound() || !self.scanner.is_sound() {
            return Err(stored::malformed());
        }
        self.storage.shelf = shelf;
        self.storage.reattach(&tapes, &self.site)?;
        self.stores.reattach(&self.site)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.console.flush()
    }
}

impl Dubna<'_> {
    fn take_up(&mut self, bytes: &[u8]) -> io::Result<Vec<Fingerprint>> {
        let (progress, tapes);
        (
            (progress, self.printer, self.reader, self.scanner, self.formatter),
            (self.punch, self.plotters, self.storage, self.stores),
            (self.manner, self.traps, self.launch, self.clock, self.terminal, self.dispak),
            tapes,
        ) = stored::decode(bytes)?;
        self.console.resume(progress);
        Ok(tapes)
    }

    /// Version 1 had two manners, and told them apart by whether there was an image.
    fn take_up_version_1(&mut self, bytes: &[u8]) -> io::Result<Vec<Fingerprint>> {
        let (progress, storage, is_armed, handled, tapes);
        (
            (progress, self.printer, self.reader, self.scanner, self.formatter),
            (self.punch, self.plotters, storage, self.stores),
            is_armed,
            handled,
        ) = stored::decode(bytes)?;
        (self.storage, tapes) = StorageOfVersion1::migrate(storage);
        self.manner = if self.image.is_some() { Manner::Standalone } else { Manner::Dubna };
        self.storage.lends_blank_discs = self.manner == Manner::Standalone;
        self.traps = Traps { is_armed, handled, ..Traps::default() };
        (self.launch, self.clock, self.terminal, self.dispak) = Default::default();
        self.console.resume(progress);
        Ok(tapes)
    }
}
