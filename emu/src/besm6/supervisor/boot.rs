//! Brings the monitor in from its tape.
//!
//! The supervisor does this itself, so a job's first instruction is the first of the monitor's
//! loader. What must be in place is known from the monitor's routine STARTJOB.

use super::Refusal;
use super::storage::Storage;
use crate::besm6::{Address, Besm6, Group, Mode, Position, Register, Word, b6};

// Cells of the resident monitor.
const FREE_MEMORY: Address = Address::new(0o17);
const LOADER_VOLUME: Address = Address::new(0o512);
const LOADER_CATALOGUE: Address = Address::new(0o511);
const LOADER_ADDRESS: Address = Address::new(0o716);
const LOADER_TRANSFER: Address = Address::new(0o717);
const CHECK_JOB: Address = Address::new(0o1673);

/// The static loader's entry, and the bottom of the stack.
const LOADER: Address = Address::new(0o53401);
const LINK: Register = Register::new(0o15);

/// The last page, through which tables are copied.
const STAGE: Address = Address::new(0o76000);

/// Starts an overlay. The loader needs the first card to have been read and put by.
const OVERLAY_STARTER: &str = "
    п 54000
    в 54000
    к пв 1132(15), мода   ; read the first card
    к э70 46, мода        ; save the input buffer
    к э70 717, мода       ; fetch the loader
    к пв 53401(15), мода
    к уиа 427(15), счи 15 ; where a program goes to stop
    к зп 773, уиа 774(15)
    к мод 777, пб         ; the overlay's entry
";

/// Prepares the loader to fetch and enter the module that reads a job's cards.
pub(super) fn start_job(machine: &mut Besm6, storage: &mut Storage) -> Result<(), Refusal> {
    const INPUTCAL: Word = Word::new(0o5156_6065_6443_4154);
    const REQUEST_WORDS: u64 = 8;
    load_monitor(machine, storage)?;
    let memory = &mut machine.memory;
    storage.transfer(memory.load(LOADER_TRANSFER), memory)?;

    // A request to the loader is the module's name and, two words on, where to put it.
    let free = memory.load(FREE_MEMORY);
    memory.store(free.address(), INPUTCAL);
    memory.store(free.address().offset(2), free);
    memory.store(FREE_MEMORY, Word::new(free.bits() + REQUEST_WORDS));

    let registers = &mut machine.registers;
    registers.acc = INPUTCAL;
    registers.mode = Mode::default().with_group(Group::Logical);
    registers.set_m(Register::EXTRACODE, free.address());
    registers.set_m(LINK, CHECK_JOB);
    registers.position = Position::left(LOADER);
    Ok(())
}

/// Points the loader at the overlay on unit 60, in place of the monitor's libraries.
pub(super) fn start_overlay(machine: &mut Besm6, storage: &mut Storage) -> Result<(), Refusal> {
    const HEADER: Address = Address::new(0o770);
    const FIRST_FREE: Word = Word::new(0o1000);
    const CATALOGUE_TRACK: u64 = 0o13;
    load_monitor(machine, storage)?;
    let memory = &mut machine.memory;

    // The catalogue goes to the drum, with its one section marked as lying on a tape.
    storage.transfer(transfer(Direction::In, STAGE, 0o60, 0), memory)?;
    let section = memory.load(STAGE.offset(1)) & Word::new((1 << 45) - 1) | Word::new(1 << 47);
    memory.store(STAGE.offset(1), section);
    storage.transfer(transfer(Direction::Out, STAGE, 0o20, CATALOGUE_TRACK), memory)?;
    memory.store(LOADER_VOLUME, transfer(Direction::In, Address::ZERO, 0o60, 0));
    memory.store(LOADER_CATALOGUE, transfer(Direction::In, Address::ZERO, 0o20, CATALOGUE_TRACK));

    let free = memory.load(FREE_MEMORY) & !Word::from(Address::ZERO.offset(-1)) | FIRST_FREE;
    memory.store(FREE_MEMORY, free);
    memory.store(HEADER, memory.load(STAGE));
    memory.store(HEADER.offset(2), free);

    machine.load(&b6::parse(OVERLAY_STARTER).expect("the starter assembles"));
    Ok(())
}

/// Sets up the drums and the resident part of the monitor.
fn load_monitor(machine: &mut Besm6, storage: &mut Storage) -> Result<(), Refusal> {
    /// Sector 2 of zone 1 of the tape: the table of resident routines.
    const READ_RESIDENTS: Word = Word::new(0o4014_0000_0021_0201);
    let memory = &mut machine.memory;

    // One entry of the table is spoilt on the tape, and has a sound copy further on.
    storage.transfer(READ_RESIDENTS, memory)?;
    memory.store(Address::new(0o100), memory.load(Address::new(0o363)));
    let read_monitor = memory.load(Address::new(0o377));
    storage.transfer(transfer(Direction::Out, Address::ZERO, 0o20, 0), memory)?;

    // The temporary library starts with an empty catalogue.
    for (zone, track) in [(0o7, 0), (0o10, 1)] {
        storage.transfer(transfer(Direction::FromSystem, Address::ZERO, 0o21, zone), memory)?;
        storage.transfer(transfer(Direction::Out, Address::ZERO, 0o21, track), memory)?;
    }
    storage.transfer(read_monitor, memory)?;
    memory.store(LOADER_ADDRESS, LOADER.into());
    machine.registers.set_m(Register::STACK, LOADER);
    Ok(())
}

#[derive(Clone, Copy)]
enum Direction {
    Out = 0,
    In = 0b10,
    /// A physical transfer, which reaches the monitor's tape.
    FromSystem = 0b11,
}

/// The control word for moving a page.
fn transfer(direction: Direction, page: Address, unit: u64, zone: u64) -> Word {
    Word::new((direction as u64) << 38 | (page.index() as u64) << 20 | unit << 12 | zone)
}
