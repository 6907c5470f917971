//! The two disc controllers (КМД), each with four groups of eight drives.
//!
//! A program selects a group and a drive, hands over a control word, and then gives the address of
//! a track, which starts the transfer. A zone of the small pack is two tracks.

use serde::{Deserialize, Serialize};

use super::equipment::Equipment;
use super::exchange::{self, ControlWord, Exchange};
use super::{NEVER, bit};
use crate::besm6::Word;
use crate::besm6::whole::WholeBesm6;

const DRIVES_IN_GROUP: usize = 8;
const DRIVES: usize = 4 * DRIVES_IN_GROUP;

const READY: Word = bit(9);
/// These three belong to the upper half of the status, which is read in bits 1 to 12.
const PROTECTED: Word = bit(20 - 12);
const POWERED: Word = bit(21 - 12);
const ABSENT: Word = bit(22 - 12);

#[derive(Clone, Serialize, Deserialize)]
pub struct DiscController {
    /// When the transfer that is under way will be over.
    pub due: u64,
    pub has_failed: bool,
    /// The answer to the last question about the selected drive.
    pub status: Word,
    control: ControlWord,
    group: u8,
    drive: Option<u8>,
    /// The large pack takes the lowest bit of its zone from the selection of the drive.
    is_odd_zone: bool,
    is_formatting: bool,
}

/// What a program can tell a controller.
enum Command {
    Transfer,
    SelectDrive(Option<u8>),
    SelectGroup(Option<u8>),
    ReleaseGroup,
    Format,
    ReadHeader,
    ClearStatus,
    LowerStatus,
    UpperStatus,
    /// A movement of the heads, or the announcement of a transfer. Neither takes any time here.
    Preparation,
    Unknown,
}

impl Command {
    fn decode(word: Word) -> Self {
        match (word.field(13, 1), word.field(6, 1)) {
            _ if word.bit(12) => Self::Transfer,
            _ if word.bit(11) => {
                Self::SelectDrive(word.field(8, 1).checked_ilog2().map(|n| n as u8))
            }
            _ if word.bit(9) => {
                Self::SelectGroup((word.field(10, 3) == 0o300).then_some(word.field(2, 1) as u8))
            }
            (0o11050, _) => Self::ReleaseGroup,
            _ if word.bit(8) => Self::Preparation,
            (_, 0..=4 | 6 | 0o43 | 0o44 | 0o50) => Self::Preparation,
            (_, 5) => Self::Format,
            (_, 7 | 0o47) => Self::ReadHeader,
            (_, 0o10) => Self::ClearStatus,
            (_, 0o11) => Self::LowerStatus,
            (_, 0o31) => Self::UpperStatus,
            _ => Self::Unknown,
        }
    }
}

impl DiscController {
    pub const IDLE: Self = Self {
        due: NEVER,
        has_failed: false,
        status: Word::ZERO,
        control: ControlWord(Word::ZERO),
        group: 0,
        drive: Some(0),
        is_odd_zone: false,
        is_formatting: false,
    };

    /// The controller's bit in the register of failed transfers.
    pub fn failure_bit(number: usize) -> Word {
        bit(5 - number)
    }

    /// Takes the control word for the next transfer, and is busy from now on.
    pub fn prepare(&mut self, number: usize, control: ControlWord, machine: &mut WholeBesm6) {
        (self.control, self.is_formatting, self.has_failed) = (control, false, false);
        machine.interrupts.lower(free_bit(number));
    }

    /// Obeys the command in the accumulator. The error names what is not emulated.
    pub fn obey(
        &mut self,
        number: usize,
        equipment: &mut Equipment,
        machine: &mut WholeBesm6,
        now: u64,
    ) -> Result<(), &'static str> {
        let word = machine.registers.acc;
        let has_pack = |unit| equipment.discs.contains_key(&unit);
        match (Command::decode(word), self.unit(number)) {
            (Command::Transfer, _) => self.transfer(number, equipment, machine, now),
            (Command::SelectDrive(drive), _) => {
                (self.drive, self.is_odd_zone) = (drive, word.bit(10));
                if let Some(unit) = self.unit(number) {
                    self.has_failed |= !has_pack(unit);
                    machine.interrupts.hold(free_bit(number));
                }
            }
            (Command::SelectGroup(group), _) => {
                if let Some(group) = group {
                    (self.group, self.drive) = (group, None);
                }
                machine.interrupts.hold(free_bit(number));
            }
            (Command::ReleaseGroup, _) => {
                (self.group, self.drive, self.due) = (0, None, now + exchange::DURATION);
                machine.interrupts.lower(free_bit(number));
            }
            (Command::Format, _) => self.is_formatting = true,
            (Command::ReadHeader, _) => return Err("reading the header of a disc's track"),
            (Command::ClearStatus, _) => self.status = Word::ZERO,
            (Command::LowerStatus, None) => self.status = Word::ONES,
            (Command::LowerStatus, Some(unit)) => {
                self.status = if has_pack(unit) { READY } else { Word::ZERO };
            }
            (Command::UpperStatus, Some(unit)) => {
                self.status = match (has_pack(unit), equipment.protected_discs.contains(&unit)) {
                    (false, _) => ABSENT,
                    (true, false) => POWERED,
                    (true, true) => POWERED | PROTECTED,
                };
            }
            (Command::UpperStatus | Command::Preparation, _) => {}
            (Command::Unknown, _) => machine.interrupts.hold(free_bit(number)),
        }
        Ok(())
    }

    pub fn complete(&mut self, number: usize, machine: &mut WholeBesm6) {
        self.due = NEVER;
        machine.interrupts.hold(free_bit(number));
    }

    /// A drive that cannot even begin reports the failure at once, and never interrupts.
    fn transfer(
        &mut self,
        number: usize,
        equipment: &mut Equipment,
        machine: &mut WholeBesm6,
        now: u64,
    ) {
        let (control, track) = (self.control, machine.registers.acc.field(11, 1));
        let is_allowed =
            |unit: &usize| control.is_read() || !equipment.protected_discs.contains(unit);
        let unit = self.unit(number).filter(is_allowed);
        let medium = unit.and_then(|unit| equipment.discs.get_mut(&unit));
        self.has_failed = medium.is_none();
        let Some(medium) = medium else { return };

        let (zone, parts, part) = match (medium.is_large(), control.is_whole_page()) {
            (true, _) => (2 * track + usize::from(self.is_odd_zone), 1, 0),
            (false, true) => (track / 2, 1, 0),
            (false, false) => (track / 2, 2, track % 2),
        };
        let exchange = Exchange { control, service_words: 0o30 + 8 * number, zone, parts, part };
        if control.is_read() {
            self.has_failed = !exchange.read(medium, &mut machine.memory);
        } else if !self.is_formatting {
            // Formatting writes only the headers of a track, which an image does not hold.
            exchange.write(medium, &machine.memory);
        }
        self.due = now + exchange::DURATION;
    }

    /// The number of the selected drive among all those of the machine.
    fn unit(&self, number: usize) -> Option<usize> {
        Some(number * DRIVES + usize::from(self.group) * DRIVES_IN_GROUP + usize::from(self.drive?))
    }
}

/// The bit of the main interrupt register that stands while the controller is free.
fn free_bit(number: usize) -> Word {
    bit(29 - number)
}
