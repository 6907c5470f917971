//! The host as the operating system under the Dubna monitor: traps, extracodes and devices.

mod boot;
mod bytes;
mod channels;
mod extracodes;
mod formatter;
mod functions;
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

use std::io;

use self::channels::Reader;
use self::formatter::Formatter;
use self::plotter::Plotters;
use self::printer::Printer;
use self::punch::Punch;
use self::scanner::Scanner;
pub use self::site::{Date, Site};
use self::storage::{Storage, Tape, VolumeId};
use self::stores::Stores;
use super::{Address, Besm6, Deck, Group, Job, Position, Register, Trap, Word};
use crate::image::Image;
use crate::inspect::post_mortem;
use crate::{Console, Fault, Machine, Spelling, Stop, Supervisor, stored};

/// Where control goes on an arithmetic trap, once `*75` has written that word.
const TRAP_VECTOR: Address = Address::new(0o20);

/// The extracodes and devices that a program finds under the Dubna monitor.
pub struct Dubna<'io> {
    /// Explains faults. A job of the monitor has none.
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
    intercepts_traps: bool,
    /// The last trap that the guest was allowed to handle.
    intercepted: Option<Fault>,
}

/// Why an extracode did not return to the guest.
enum Refusal {
    Stop(Stop),
    /// The guest asked for something impossible; the text says what.
    Fault(String),
    /// The same, but the guest may handle it like an overflow.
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
            image: None,
            site: site.clone(),
            console,
            printer: Printer::default(),
            reader: Reader::default(),
            punch: Punch::default(),
            plotters: Plotters::default(),
            storage: Storage::default(),
            stores: Stores::default(),
            scanner: Scanner::default(),
            formatter: Formatter::default(),
            intercepts_traps: false,
            intercepted: None,
        };
        let booted = match job {
            Job::Image(image) => {
                machine.load(image);
                this.storage.load_overlays(image);
                this.image = Some(image.clone());
                this.console.spelling.get_or_insert(Spelling::Words);
                Ok(())
            }
            Job::UnderWay => Ok(()),
            Job::Deck(deck) => {
                this.prepare_monitor(deck)?;
                boot::start_job(&mut machine, &mut this.storage)
            }
            Job::Overlay(overlay) => {
                let deck = this.cards_from_input()?;
                this.prepare_monitor(&deck)?;
                this.storage.mount_overlay(overlay);
                boot::start_overlay(&mut machine, &mut this.storage)
            }
        };
        booted.map_err(|_| {
            io::Error::other(format!("tape {} does not hold the Dubna monitor", VolumeId::MONITOR))
        })?;
        Ok((machine, this))
    }

    fn prepare_monitor(&mut self, deck: &Deck) -> io::Result<()> {
        self.storage.prepare_monitor(Tape::find(VolumeId::MONITOR, &self.site.tape_folders)?, deck);
        deck.warnings.iter().for_each(|warning| self.console.warn(&warning.to_string()));
        Ok(())
    }

    fn cards_from_input(&mut self) -> io::Result<Deck> {
        let mut text = String::new();
        // Every card takes a word at least.
        while !self.console.input_is_terminal
            && self.console.lines_read(0) <= Deck::CAPACITY
            && let Some(line) = self.console.read_line(0)?
        {
            text += &(line + "\n");
        }
        Deck::of_data(&text).map_err(|error| io::Error::other(format!("the input, {error}")))
    }

    /// Passes an arithmetic trap to the guest's handler, if it has armed one.
    fn intercept(
        &mut self,
        machine: &mut Besm6,
        cause: String,
        position: Position,
    ) -> Result<(), Stop> {
        let fault = self.fault(machine, cause, position);
        // The monitor's own handler just ends the job.
        let is_fatal = machine.fetch(Position::left(TRAP_VECTOR)).opcode.code() == 0o74;
        if !std::mem::take(&mut self.intercepts_traps) || is_fatal {
            return Err(Stop::Fault(fault));
        }
        // A program with a table of faults will stop and have this one reported.
        if self.image.as_ref().is_none_or(|image| image.faults.is_empty()) {
            self.printer.interrupt(&mut self.console)?;
            self.console.warn(&format!(
                "{} at address {:05o}; the guest's handler takes over",
                fault.cause, fault.address
            ));
        }
        self.intercepted = Some(fault);
        machine.registers.position = Position::left(TRAP_VECTOR);
        Ok(())
    }

    /// A stop whose code the image lists is a fault, and the accumulator holds the word to blame.
    /// M14 points at the details.
    fn stop(&self, machine: &Besm6, code: Address) -> Stop {
        let details = machine.registers.m(Register::EXTRACODE);
        let details =
            [0, 1].map(|word| machine.memory.load(details + Address::new(word)).mantissa());
        let listed = self.image.as_ref().and_then(|image| image.cause(code.index(), details));
        let blamed = Position::right(machine.registers.acc.address());
        match (&listed, &self.intercepted) {
            (None, _) => Stop::Halted,
            (Some(_), Some(trap)) if trap.line.is_some() => Stop::Fault(trap.clone()),
            (Some(_), Some(Fault { cause, .. })) | (Some(cause), None) => {
                Stop::Fault(self.fault(machine, cause.clone(), blamed))
            }
        }
    }

    fn fault(&self, machine: &Besm6, cause: String, position: Position) -> Fault {
        let line =
            self.image.as_ref().and_then(|image| image.line_in(machine.state(), position.index()));
        let calls =
            self.image.as_ref().map(|image| post_mortem(image, machine.state(), position.index()));
        Fault { cause, address: position.address().index(), line, calls: calls.unwrap_or_default() }
    }
}

impl Supervisor<Besm6> for Dubna<'_> {
    fn serve(&mut self, machine: &mut Besm6, trap: Trap) -> Result<(), Stop> {
        let position = machine.registers.position.previous();
        match trap {
            Trap::Extracode(opcode) => match self.extracode(machine, opcode) {
                Ok(()) => {
                    machine.registers.mode = machine.registers.mode.with_group(Group::Logical);
                    machine.count(1);
                    Ok(())
                }
                Err(Refusal::Stop(stop)) => Err(stop),
                Err(Refusal::Fault(cause)) => {
                    Err(Stop::Fault(self.fault(machine, cause, position)))
                }
                Err(Refusal::Arithmetic(cause)) => self.intercept(machine, cause, position),
            },
            Trap::Stop(code) => {
                machine.count(1);
                Err(self.stop(machine, code))
            }
            Trap::Overflow | Trap::DivideByZero => {
                self.intercept(machine, trap.to_string(), position)
            }
            Trap::JumpToZero => {
                Err(Stop::Fault(self.fault(machine, trap.to_string(), machine.registers.position)))
            }
            Trap::Illegal(_) => Err(Stop::Fault(self.fault(machine, trap.to_string(), position))),
        }
    }

    fn finish(&mut self) -> io::Result<()> {
        let printed = match self.image {
            Some(_) => self.printer.close_line(&mut self.console),
            None => self.printer.interrupt(&mut self.console),
        };
        let files = &mut self.storage.host_files;
        files.add_products(&self.site.local_folder, self.plotters.take_page(true));
        files.add_products(&self.site.local_folder, self.punch.take_files());
        let flushed = printed.and_then(|()| self.console.flush());
        files.commit().and(self.stores.commit(&mut self.console)).and(flushed)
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
