//! Mounting and releasing tapes through `*57`, whose address is a set of flags.

use super::{Sectors, Storage, TapeName, VOLUME_UNITS, Volume, VolumeId};
use crate::besm6::supervisor::{Console, Refusal, Site};
use crate::besm6::{Register, Registers, Word};

/// Together with [`RELEASE`], this flag asks only that buffers be written out.
const KEEP: usize = 0o40;
const WRITE: usize = 0o100;
const MOUNT: usize = 0o2000;
const RELEASE: usize = 0o4000;

/// There is no operator, so a tape that a job waits for will never come.
const MAX_VAIN_SEARCHES: usize = 1000;

/// This register holds the unit to mount on.
const UNIT: Register = Register::new(0o15);

impl Storage {
    /// Gives the new accumulator: the unit, or 0.
    pub fn manage_tapes(
        &mut self,
        flags: usize,
        registers: &Registers,
        site: &Site,
        console: &mut Console,
    ) -> Result<Word, Refusal> {
        let id = VolumeId(registers.acc);
        let unit = if flags & MOUNT != 0 {
            let unit = registers.m(UNIT).index();
            if !self.holds(unit, id) {
                self.shelf.fetch(TapeName::Labelled(id), site)?;
                let written = (flags & WRITE != 0).then(Sectors::default);
                if written.is_some() {
                    console.warn(&format!(
                        "what the job writes to tape {id} will not be kept: tapes are never changed"
                    ));
                }
                self.mount(unit, Volume::Tape { id, written })?;
            }
            unit
        } else if flags & RELEASE != 0 {
            // The highest bit of the accumulator is the first unit.
            let is_released = |unit: usize| {
                flags & KEEP == 0 && registers.acc.bit(48 - (unit - VOLUME_UNITS.start) as u32)
            };
            self.units.retain(|&unit, _| !is_released(unit));
            0
        } else if id == VolumeId::MONITOR {
            VOLUME_UNITS.start
        } else {
            let mounted = VOLUME_UNITS.into_iter().find(|&unit| self.holds(unit, id));
            self.vain_searches += usize::from(mounted.is_none());
            if self.vain_searches > MAX_VAIN_SEARCHES {
                return Err(Refusal::Fault(format!(
                    "the job keeps waiting for tape {id}, which is not mounted"
                )));
            }
            mounted.unwrap_or(0)
        };
        Ok(Word::new(unit as u64))
    }

    pub(super) fn mount(&mut self, unit: usize, volume: Volume) -> Result<(), Refusal> {
        if !VOLUME_UNITS.contains(&unit) {
            return Err(Refusal::Fault(format!(
                "nothing can be mounted on unit {unit:o}; the units are 30 to 67"
            )));
        } else if self.units.contains_key(&unit) {
            return Err(Refusal::Fault(format!("unit {unit:o} is already in use")));
        }
        self.units.insert(unit, volume);
        Ok(())
    }

    fn holds(&self, unit: usize, id: VolumeId) -> bool {
        matches!(self.units.get(&unit), Some(Volume::Tape { id: mounted, .. }) if *mounted == id)
    }
}
