//! `*70`, which moves a page or a quarter of one between memory and a drum, a tape or a disc.

use std::ops::Range;

use super::{
    BLANK, DRUM_TRACKS, MAX_ZONES, SECTOR_WORDS, Sector, Sectors, Storage, TapeName, VOLUME_UNITS,
    Volume, VolumeId,
};
use crate::besm6::supervisor::{Console, Refusal, Site};
use crate::besm6::{Address, Memory, Word};

// The flags of a control word.
const ONE_SECTOR_BIT: u32 = 48;
const SEEK_ONLY_BIT: u32 = 41;
const READ_BIT: u32 = 40;
const PHYSICAL_BIT: u32 = 39;
const NUMBERED_SECTOR_BIT: u32 = 36;

/// Physical transfers from this drum upwards reach the monitor's tape.
const FIRST_SYSTEM_DRUM: usize = 0o21;

/// A decoded control word.
struct Transfer {
    medium: Medium,
    first_sector: usize,
    /// The quarters of pages in memory, counted from its start.
    quarters: Range<usize>,
}

#[derive(Clone, Copy)]
enum Medium {
    Drums,
    System,
    Unit(usize),
}

impl From<Word> for Transfer {
    fn from(control: Word) -> Self {
        let (unit, page) = (control.field(18, 13), 4 * control.field(35, 31));
        if VOLUME_UNITS.contains(&unit) {
            let quarters = page..page + if control.bit(SEEK_ONLY_BIT) { 0 } else { 4 };
            return Self {
                medium: Medium::Unit(unit),
                first_sector: 4 * control.field(12, 1),
                quarters,
            };
        }
        let (track, quarter) = (4 * control.field(5, 1), page + control.field(26, 25));
        let (sector, quarters) =
            match (control.bit(ONE_SECTOR_BIT), control.bit(NUMBERED_SECTOR_BIT)) {
                (false, _) => (track, page..page + 4),
                (true, false) => (track + control.field(8, 7), quarter..quarter + 1),
                (true, true) => (control.field(7, 1), quarter..quarter + 1),
            };
        let (medium, drum) = match (unit % 32).checked_sub(FIRST_SYSTEM_DRUM) {
            Some(drum) if control.bit(PHYSICAL_BIT) => (Medium::System, drum),
            _ => (Medium::Drums, unit % 32),
        };
        Self { medium, first_sector: 4 * DRUM_TRACKS * drum + sector, quarters }
    }
}

impl Storage {
    pub fn transfer(
        &mut self,
        control: Word,
        memory: &mut Memory,
        site: &Site,
        console: &mut Console,
    ) -> Result<(), Refusal> {
        let Transfer { medium, first_sector, quarters } = control.into();
        if let Medium::Unit(unit) = medium {
            self.lend_if_empty(unit, console);
        }
        for (number, quarter) in (first_sector..).zip(quarters) {
            let start = Address::new(quarter * SECTOR_WORDS);
            if control.bit(READ_BIT) {
                let sector = self.read(medium, number, site, console)?;
                memory.device_write(start, &sector.ok_or_else(|| beyond_end(medium, number))?);
            } else {
                let sector =
                    std::array::from_fn(|word| memory.device_load(start.offset(word as isize)));
                self.write(medium, number, &sector, console)?;
            }
        }
        Ok(())
    }

    fn lend_if_empty(&mut self, unit: usize, console: &mut Console) {
        if self.lends_blank_discs && !self.units.contains_key(&unit) {
            console.warn(&format!(
                "nothing is on unit {unit:o}, so a blank disc stands in; --unit {unit:o}=NUMBER puts one of yours there"
            ));
            self.units
                .insert(unit, Volume::Scratch { zones: MAX_ZONES, sectors: Sectors::default() });
        }
    }

    /// Gives `None` beyond the end of the medium.
    fn read(
        &mut self,
        medium: Medium,
        number: usize,
        site: &Site,
        console: &mut Console,
    ) -> Result<Option<Sector>, Refusal> {
        let id = match medium {
            Medium::Drums => return Ok(Some(self.drums.get(number).unwrap_or(BLANK))),
            Medium::System if self.has_monitor => VolumeId::MONITOR,
            Medium::System => {
                self.require_volumes(site)?;
                return Err(Refusal::Fault(
                    "a physical transfer needs the system's own disc, which bezam lacks".into(),
                ));
            }
            Medium::Unit(unit) => match self.units.get(&unit).ok_or_else(|| not_mounted(unit))? {
                Volume::Tape { id, written } => {
                    match written.as_ref().and_then(|written| written.get(number)) {
                        None => *id,
                        sector => return Ok(sector),
                    }
                }
                Volume::Scratch { zones, sectors } => {
                    return Ok((number / 4 < *zones).then(|| sectors.get(number).unwrap_or(BLANK)));
                }
                Volume::File { path, is_writable } => {
                    return Ok(self
                        .host_files
                        .sector(path, number)
                        .or(is_writable.then_some(BLANK)));
                }
                &Volume::Numbered { number: disc, offset, .. } => {
                    return Ok(self.read_disc(disc, shifted(number, offset), site, console)?);
                }
            },
        };
        Ok(self.shelf.fetch(TapeName::Labelled(id), site)?.sector(number)?)
    }

    fn write(
        &mut self,
        medium: Medium,
        number: usize,
        sector: &Sector,
        console: &mut Console,
    ) -> Result<(), Refusal> {
        let protected = |unit: usize| {
            Refusal::Fault(format!("the volume on unit {unit:o} is not mounted for writing"))
        };
        let unit = match medium {
            Medium::Drums => {
                *self.drums.entry(number) = *sector;
                return Ok(());
            }
            Medium::System => return Err(protected(VOLUME_UNITS.start)),
            Medium::Unit(unit) => unit,
        };
        match self.units.get_mut(&unit).ok_or_else(|| not_mounted(unit))? {
            Volume::Tape { written: None, .. }
            | Volume::File { is_writable: false, .. }
            | Volume::Numbered { is_writable: false, .. } => return Err(protected(unit)),
            Volume::Scratch { zones, .. } if number / 4 >= *zones => {
                return Err(beyond_end(medium, number));
            }
            Volume::Tape { written: Some(sectors), .. } | Volume::Scratch { sectors, .. } => {
                *sectors.entry(number) = *sector;
            }
            Volume::File { path, .. } => self.host_files.write_sector(path, number, sector),
            &mut Volume::Numbered { number: disc, offset, .. } => {
                self.write_disc(disc, shifted(number, offset), sector, console);
            }
        }
        Ok(())
    }
}

/// The offset is cut to size here, because one from a snapshot may be anything.
fn shifted(sector: usize, offset: usize) -> usize {
    sector + 4 * (offset % (MAX_ZONES * super::EXTENT_ZONES))
}

fn not_mounted(unit: usize) -> Refusal {
    Refusal::Fault(format!("no tape or disc is mounted on unit {unit:o}"))
}

fn beyond_end(medium: Medium, sector: usize) -> Refusal {
    let unit = if let Medium::Unit(unit) = medium { unit } else { VOLUME_UNITS.start };
    Refusal::Fault(format!(
        "zone {:o} is beyond the end of the volume on unit {unit:o}",
        sector / 4
    ))
}
