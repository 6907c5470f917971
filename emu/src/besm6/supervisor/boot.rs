//! Brings the monitor in from its tape, and has its loader start a job or an overlay.
//!
//! The supervisor does this itself, so every instruction of a run is the monitor's or the job's.
//! What must be in place is known from the monitor's routine STARTJOB. The cells that an overlay
//! needs, and the spoilt entry of the table of residents, are known from besm6/dubna, which credits
//! its start-up to Mikhail Popov.

use serde::{Deserialize, Serialize};

use super::storage::Storage;
use super::{Console, Refusal, Site};
use crate::besm6::{Address, Besm6, Group, Position, Register, Word};

// Cells of the resident monitor.
const FREE_MEMORY: Address = Address::new(0o17);
const CARD_BUFFER_TRANSFER: Address = Address::new(0o46);
const LOADER_CATALOGUE: Address = Address::new(0o511);
const LOADER_VOLUME: Address = Address::new(0o512);
const LOADER_ADDRESS: Address = Address::new(0o716);
const LOADER_TRANSFER: Address = Address::new(0o717);

// Routines of the resident monitor.
const END_PROGRAM: Address = Address::new(0o427);
const READ_CARD: Address = Address::new(0o1132);
const CHECK_JOB: Address = Address::new(0o1673);

// The header that the loader puts before an overlay.
const HEADER_NAME: Address = Address::new(0o770);
const HEADER_FREE_MEMORY: Address = Address::new(0o772);
const HEADER_RETURN_ADDRESS: Address = Address::new(0o773);
const HEADER_EXIT: Address = Address::new(0o774);
const HEADER_ENTRY: Address = Address::new(0o777);

/// The static loader is entered here, and the stack starts here too.
const LOADER: Address = Address::new(0o53401);
const LINK: Register = Register::new(0o15);

/// Tables are copied through the last page.
const STAGE: Address = Address::new(0o76000);
const TABLE_DRUM: usize = 0o20;
const LIBRARY_DRUM: usize = 0o21;

/// The routine of the monitor that the supervisor has called on its way to an overlay.
///
/// Such a call has the return address 0, so that the return traps to the supervisor.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) enum Launch {
    ReadingFirstCard,
    Loading,
}

pub(super) struct Boot<'a, 'io> {
    pub machine: &'a mut Besm6,
    pub storage: &'a mut Storage,
    pub site: &'a Site,
    pub console: &'a mut Console<'io>,
}

impl Boot<'_, '_> {
    /// Has the loader fetch and enter the module that reads a job's cards.
    pub fn start_job(&mut self) -> Result<(), Refusal> {
        const INPUTCAL: Word = Word::new(0o5156_6065_6443_4154);
        const REQUEST_WORDS: u64 = 8;
        self.load_monitor()?;
        self.transfer_by(LOADER_TRANSFER)?;

        // A request to the loader is the module's name and, two words on, where to put it.
        let Besm6 { memory, registers, .. } = &mut *self.machine;
        let free = memory.load(FREE_MEMORY);
        memory.store(free.address(), INPUTCAL);
        memory.store(free.address().offset(2), free);
        memory.store(FREE_MEMORY, Word::new(free.bits() + REQUEST_WORDS));
        registers.acc = INPUTCAL;
        registers.set_m(Register::EXTRACODE, free.address());
        self.call(LOADER, CHECK_JOB);
        Ok(())
    }

    /// Points the loader at the overlay in place of the monitor's libraries.
    pub fn start_overlay(&mut self) -> Result<Launch, Refusal> {
        const FIRST_FREE: Word = Word::new(0o1000);
        const CATALOGUE_TRACK: usize = 0o13;
        let catalogue =
            |direction, page| page_transfer(direction, page, TABLE_DRUM, CATALOGUE_TRACK);
        let first_zone = |page| page_transfer(Direction::In, page, Storage::OVERLAY_UNIT, 0);
        self.load_monitor()?;

        // The catalogue goes to the drum, with its one section marked as lying on a tape.
        self.transfer(first_zone(STAGE))?;
        let memory = &mut self.machine.memory;
        let section = memory.load(STAGE.offset(1)) & Word::new((1 << 45) - 1) | Word::new(1 << 47);
        let free = memory.load(FREE_MEMORY) & !Word::from(Address::ZERO.offset(-1)) | FIRST_FREE;
        for (cell, word) in [
            (STAGE.offset(1), section),
            (LOADER_VOLUME, first_zone(Address::ZERO)),
            (LOADER_CATALOGUE, catalogue(Direction::In, Address::ZERO)),
            (FREE_MEMORY, free),
            (HEADER_NAME, memory.load(STAGE)),
            (HEADER_FREE_MEMORY, free),
        ] {
            memory.store(cell, word);
        }
        self.transfer(catalogue(Direction::Out, STAGE))?;
        self.call(READ_CARD, Address::ZERO);
        Ok(Launch::ReadingFirstCard)
    }

    /// Goes on after the monitor has returned from a step. Gives the next one, if any is left.
    pub fn after(&mut self, step: Launch) -> Result<Option<Launch>, Refusal> {
        match step {
            // The loader overwrites the buffer of cards, so that goes to its drum first.
            Launch::ReadingFirstCard => {
                self.transfer_by(CARD_BUFFER_TRANSFER)?;
                self.transfer_by(LOADER_TRANSFER)?;
                self.call(LOADER, Address::ZERO);
                Ok(Some(Launch::Loading))
            }
            Launch::Loading => {
                self.machine.memory.store(HEADER_RETURN_ADDRESS, END_PROGRAM.into());
                self.call(self.machine.memory.load(HEADER_ENTRY).address(), HEADER_EXIT);
                Ok(None)
            }
        }
    }

    /// Sets up the drums and the resident part of the monitor.
    fn load_monitor(&mut self) -> Result<(), Refusal> {
        /// Reads the table of resident routines, which is sector 2 of zone 1 of the tape.
        const READ_RESIDENTS: Word = Word::new(0o4014_0000_0021_0201);
        const SPOILT_ENTRY: Address = Address::new(0o100);
        const SOUND_COPY: Address = Address::new(0o363);
        const MONITOR_TRANSFER: Address = Address::new(0o377);
        const EMPTY_CATALOGUE_ZONES: [usize; 2] = [0o7, 0o10];

        self.transfer(READ_RESIDENTS)?;
        let memory = &mut self.machine.memory;
        memory.store(SPOILT_ENTRY, memory.load(SOUND_COPY));
        let read_monitor = memory.load(MONITOR_TRANSFER);
        self.transfer(page_transfer(Direction::Out, Address::ZERO, TABLE_DRUM, 0))?;

        // The temporary library starts with an empty catalogue.
        for (track, zone) in EMPTY_CATALOGUE_ZONES.into_iter().enumerate() {
            self.transfer(page_transfer(Direction::FromSystem, Address::ZERO, LIBRARY_DRUM, zone))?;
            self.transfer(page_transfer(Direction::Out, Address::ZERO, LIBRARY_DRUM, track))?;
        }
        self.transfer(read_monitor)?;
        self.machine.memory.store(LOADER_ADDRESS, LOADER.into());
        self.machine.registers.set_m(Register::STACK, LOADER);
        Ok(())
    }

    fn call(&mut self, routine: Address, return_address: Address) {
        let registers = &mut self.machine.registers;
        registers.mode = registers.mode.with_group(Group::Logical);
        registers.set_m(LINK, return_address);
        registers.position = Position::left(routine);
    }

    fn transfer(&mut self, control: Word) -> Result<(), Refusal> {
        self.storage.transfer(control, &mut self.machine.memory, self.site, self.console)
    }

    /// Makes the transfer whose control word the monitor keeps in `cell`.
    fn transfer_by(&mut self, cell: Address) -> Result<(), Refusal> {
        self.transfer(self.machine.memory.load(cell))
    }
}

#[derive(Clone, Copy)]
enum Direction {
    Out = 0,
    In = 0b10,
    /// A physical transfer, which reaches the monitor's tape.
    FromSystem = 0b11,
}

/// The control word for moving a page.
fn page_transfer(direction: Direction, page: Address, unit: usize, zone: usize) -> Word {
    Word::new((direction as u64) << 38 | (page.index() as u64) << 20 | (unit << 12 | zone) as u64)
}
