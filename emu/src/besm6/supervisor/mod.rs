//! The host as the BESM-6's operating system: traps, extracodes and devices.
//!
//! An extracode is decoded into a named [call](calls) by the run's [`Manner`], and then served by
//! [`extracodes`] or by [`dispak`]. `docs/extracodes.md` says what each call does.

mod boot;
mod bytes;
mod calls;
mod channels;
mod clock;
mod dispak;
mod extracodes;
mod file_system;
mod formatter;
mod kw_channels;
mod loading;
mod manner;
mod plotter;
mod printer;
mod punch;
mod saving;
mod scanner;
mod site;
mod storage;
mod stores;
mod system;
mod terminal;
mod text_code;
mod traps;

use std::io;

use self::boot::Launch;
use self::channels::Reader;
use self::clock::Clock;
use self::dispak::Dispak;
pub use self::file_system::{FileSystem, MemoryFiles, OpenFile};
use self::formatter::Formatter;
pub use self::manner::Manner;
use self::plotter::Plotters;
use self::printer::Printer;
use self::punch::Punch;
use self::scanner::Scanner;
pub use self::site::{Date, Site};
use self::storage::{Storage, VolumeId};
use self::stores::Stores;
use self::terminal::Terminal;
use self::traps::Traps;
use super::{Address, Besm6, Group, Job, Register, Trap, Word};
use crate::image::Image;
use crate::{Console, Machine, Stop, Supervisor, stored};

/// The extracodes and devices that a program finds under the Dubna monitor or under DISPAK.
pub struct Dubna<'io> {
    manner: Manner,
    /// The image serves only to explain faults. A job of the monitor has none.
    image: Option<Image>,
    site: Site,
    console: Console<'io>,
    printer: Printer,
    reader: Reader,
    punch: Punch,
    plotters: Plotters,
    storage: Storage,
    stores: Stores,
    scanner: Scanner,
    formatter: Formatter,
    terminal: Terminal,
    clock: Clock,
    dispak: Dispak,
    traps: Traps,
    /// The step that the start of an overlay has come to, until it runs.
    launch: Option<Launch>,
}

/// Why an extracode did not return to the guest.
enum Refusal {
    Stop(Stop),
    /// The guest asked for something impossible; the text says what.
    Fault(String),
    /// The guest has met an error that it may handle it like an overflow.
    Arithmetic(String),
}

impl From<io::Error> for Refusal {
    fn from(error: io::Error) -> Self {
        Self::Stop(error.into())
    }
}

impl<'io> Dubna<'io> {
    /// The first of the drums that are left to a program. The monitor and a job's cards use those
    /// before it.
    pub const FIRST_FREE_DRUM: usize = 4;
    /// The words on those drums.
    pub const DRUM_WORDS: usize = 20 << 15;

    /// A machine that is about to run `job`, and its supervisor.
    pub fn start(job: &Job, site: &Site, console: Console<'io>) -> io::Result<(Box<Besm6>, Self)> {
        let mut machine = Besm6::new();
        machine.set_division(site.division);
        let mut this = Self {
            manner: site.manner.unwrap_or(Manner::usual_for(job)),
            image: job.image().cloned(),
            site: site.clone(),
            console,
            printer: Printer::default(),
            reader: Reader::default(),
            terminal: Terminal::default(),
            punch: Punch::default(),
            plotters: Plotters::default(),
            storage: Storage::default(),
            stores: Stores::default(),
            scanner: Scanner::default(),
            formatter: Formatter::default(),
            clock: Clock::default(),
            dispak: Dispak::default(),
            traps: Traps::default(),
            launch: None,
        };
        this.load(job, &mut machine).map_err(|refusal| match refusal {
            Refusal::Stop(Stop::Io { kind, message }) => io::Error::new(kind, message),
            Refusal::Stop(stop) => io::Error::other(stop.to_string()),
            _ => io::Error::other(format!(
                "tape {} does not hold the Dubna monitor",
                VolumeId::MONITOR
            )),
        })?;
        Ok((machine, this))
    }

    /// Ends the run at the instruction that has just trapped, unless the guest handles the trap.
    fn refuse(&mut self, machine: &mut Besm6, trap: Trap, refusal: Refusal) -> Result<(), Stop> {
        let position = machine.registers.position.previous();
        match refusal {
            Refusal::Stop(stop) => Err(stop),
            Refusal::Fault(cause) => Err(Stop::Fault(self.fault(machine, cause, position))),
            Refusal::Arithmetic(cause) => {
                self.traps.last_cause = dispak::cause_number(trap);
                self.intercept(machine, cause, position)
            }
        }
    }
}

impl Supervisor<Besm6> for Dubna<'_> {
    fn serve(&mut self, machine: &mut Besm6, trap: Trap) -> Result<(), Stop> {
        match trap {
            Trap::Extracode(opcode) => match self.extracode(machine, opcode) {
                Ok(()) => {
                    machine.registers.mode = machine.registers.mode.with_group(Group::Logical);
                    machine.count(1);
                    Ok(())
                }
                Err(refusal) => self.refuse(machine, trap, refusal),
            },
            Trap::Stop(code) => {
                machine.count(1);
                Err(self.stop(machine, code))
            }
            Trap::Overflow | Trap::DivideByZero => {
                self.refuse(machine, trap, Refusal::Arithmetic(trap.to_string()))
            }
            Trap::JumpToZero if self.launch.is_some() => {
                self.continue_launch(machine).or_else(|refusal| self.refuse(machine, trap, refusal))
            }
            Trap::JumpToZero => {
                Err(Stop::Fault(self.fault(machine, trap.to_string(), machine.registers.position)))
            }
            Trap::Illegal(_) => self.refuse(machine, trap, Refusal::Fault(trap.to_string())),
        }
    }

    fn finish(&mut self) -> io::Result<()> {
        let printed = match self.manner {
            Manner::Standalone => self.printer.close_line(&mut self.console),
            _ => self.printer.interrupt(&mut self.console),
        };
        let files = &mut self.storage.host_files;
        files.add_products(&self.site.local_folder, self.plotters.take_page(true));
        files.add_products(&self.site.local_folder, self.punch.take_files());
        let flushed = printed.and_then(|()| self.console.flush());
        files.commit(&self.site).and(self.stores.commit(&self.site, &mut self.console)).and(flushed)
    }

    fn contents(&self) -> Vec<(&'static str, Vec<u8>)> {
        vec![
            ("the drums, tapes and disc files", stored::encode(&self.storage)),
            ("the external files and databases", stored::encode(&self.stores)),
            ("the printer's unfinished line", stored::encode(&self.printer)),
            ("the punched cards", stored::encode(&self.punch)),
            ("the plots", stored::encode(&self.plotters)),
        ]
    }
}

fn warn_of_character(console: &mut Console, unit: usize, foreign: Option<char>, fate: &str) {
    if let Some(character) = foreign {
        let place = console.place(unit);
        console
            .warn(&format!("{place}: the BESM-6 has no character {character:?}, so it is {fate}"));
    }
}

/// The word by which `*64` and `*71` are told where their data lies.
#[derive(Clone, Copy)]
struct Span {
    first: Address,
    last: Address,
    flags: usize,
}

impl Span {
    fn at(machine: &Besm6, pointer: Address) -> Self {
        let word = machine.memory.load(pointer);
        let first = indexed(machine, Word::new(word.bits() >> 24));
        Self { first, last: indexed(machine, word), flags: word.field(44, 40) }
    }
}

/// The address that the right half of `word` gives as a long instruction would.
fn indexed(machine: &Besm6, word: Word) -> Address {
    word.address() + machine.registers.m(Register::new(word.field(24, 21)))
}
