//! The volumes of DISPAK, which a task knows by their numbers.
//!
//! An image is looked for only when a zone of it is read, because many a passport asks for a system
//! disc that its job never uses.

use std::io;

use super::names::FIRST_DISC;
use super::{BLANK, EXTENT_ZONES, Sector, Sectors, Storage, TapeName, VOLUME_UNITS, Volume};
use crate::besm6::job::{Request, Wanted};
use crate::besm6::supervisor::{Console, Site};

/// What a logical unit holds.
pub enum Holding {
    Nothing,
    Disc(usize),
    Tape(usize),
    /// Space that has no number, in extents of 32 zones.
    Temporary(usize),
}

/// Why a volume cannot go on a unit.
#[derive(Clone, Copy)]
pub enum Obstacle {
    NoSuchUnit,
    UnitIsBusy,
}

impl Storage {
    pub fn attach(&mut self, Request { unit, wanted }: Request) -> Result<(), Obstacle> {
        if !VOLUME_UNITS.contains(&unit) {
            return Err(Obstacle::NoSuchUnit);
        } else if self.units.contains_key(&unit) {
            return Err(Obstacle::UnitIsBusy);
        }
        let volume = match wanted {
            Wanted::Volume { number, offset, is_writable } => {
                Volume::Numbered { number, offset, is_writable }
            }
            Wanted::Scratch { extents } => {
                Volume::Scratch { zones: EXTENT_ZONES * extents, sectors: Sectors::default() }
            }
        };
        self.units.insert(unit, volume);
        Ok(())
    }

    pub fn detach(&mut self, unit: usize) {
        self.units.remove(&unit);
    }

    pub fn holding(&self, unit: usize) -> Holding {
        match self.units.get(&unit) {
            None => Holding::Nothing,
            Some(&Volume::Numbered { number: number @ FIRST_DISC.., .. }) => Holding::Disc(number),
            Some(&Volume::Numbered { number, .. }) => Holding::Tape(number),
            Some(Volume::Scratch { zones, .. }) => Holding::Temporary(zones.div_ceil(EXTENT_ZONES)),
            Some(Volume::Tape { .. } | Volume::File { .. }) => Holding::Temporary(0),
        }
    }

    /// Where zone 0 of a unit lies on its volume: in extents on a disc, and in zones on a tape.
    pub fn offset(&self, unit: usize) -> usize {
        match self.units.get(&unit) {
            Some(&Volume::Numbered { number, offset, .. }) => offset / offset_step(number),
            _ => 0,
        }
    }

    pub fn set_offset(&mut self, unit: usize, steps: usize) {
        if let Some(Volume::Numbered { number, offset, .. }) = self.units.get_mut(&unit) {
            *offset = steps * offset_step(*number);
        }
    }

    /// Whether a guest that attached this volume could read it.
    pub fn is_available(&mut self, number: usize, site: &Site) -> bool {
        self.lends_blank_discs || self.shelf.fetch(TapeName::Numbered(number), site).is_ok()
    }

    /// Fails for the first attached volume that the user has not offered.
    pub fn require_volumes(&mut self, site: &Site) -> io::Result<()> {
        for volume in self.units.values().filter(|_| !self.lends_blank_discs) {
            if let &Volume::Numbered { number, .. } = volume {
                self.shelf.fetch(TapeName::Numbered(number), site)?;
            }
        }
        Ok(())
    }

    pub(super) fn read_disc(
        &mut self,
        number: usize,
        sector: usize,
        site: &Site,
        console: &mut Console,
    ) -> io::Result<Option<Sector>> {
        let (disc, name) = (self.discs.entry(number).or_default(), TapeName::Numbered(number));
        if let Some(sector) = disc.written.get(sector).or(disc.is_blank.then_some(BLANK)) {
            return Ok(Some(sector));
        }
        match self.shelf.fetch(name, site) {
            Err(error) if error.kind() == io::ErrorKind::NotFound && self.lends_blank_discs => {
                console.warn(&format!(
                    "{name} is missing, so a blank one stands in; its image would be the file {number} in the folder of --tapes"
                ));
                disc.is_blank = true;
                Ok(Some(BLANK))
            }
            tape => tape?.sector(sector),
        }
    }

    pub(super) fn write_disc(
        &mut self,
        number: usize,
        sector: usize,
        words: &Sector,
        console: &mut Console,
    ) {
        let written = &mut self.discs.entry(number).or_default().written;
        if written.0.is_empty() {
            let name = TapeName::Numbered(number);
            console.warn(&format!(
                "what is written to {name} lasts only for this run: images are never changed"
            ));
        }
        *written.entry(sector) = *words;
    }
}

fn offset_step(number: usize) -> usize {
    if number >= FIRST_DISC { EXTENT_ZONES } else { 1 }
}
