//! The supervisor calls of the Dubna monitor system, served by the host.

mod console;
mod drums;
mod functions;
mod printer;
mod reader;

use std::io;

pub use self::console::Console;
use self::drums::Drums;
use self::functions::Function;
use self::printer::Printer;
use self::reader::Reader;
use super::{Address, Besm6, Group, Opcode, Position, Register, Trap, Word};
use crate::image::Image;
use crate::{Fault, Machine, Stop, Supervisor};

/// Where control goes on an arithmetic trap, once `*75` has written that word.
const TRAP_VECTOR: Address = Address::new(0o20);

/// The extracodes and devices that a program finds under the Dubna monitor.
pub struct Dubna<'io> {
    image: Image,
    console: Console<'io>,
    printer: Printer,
    reader: Reader,
    drums: Drums,
    intercepts_traps: bool,
    /// The last trap that the guest was allowed to handle, and where it happened.
    intercepted: Option<(Trap, Position)>,
}

/// Why an extracode did not return to the guest.
enum Refusal {
    Stop(Stop),
    /// The guest asked for something impossible; the text says what.
    Fault(String),
}

impl From<io::Error> for Refusal {
    fn from(error: io::Error) -> Self {
        Self::Stop(error.into())
    }
}

impl<'io> Dubna<'io> {
    /// A supervisor for `image`, whose tables it uses to explain faults.
    pub fn new(image: &Image, console: Console<'io>) -> Self {
        Self {
            image: image.clone(),
            console,
            printer: Printer::default(),
            reader: Reader::default(),
            drums: Drums::default(),
            intercepts_traps: false,
            intercepted: None,
        }
    }

    fn extracode(&mut self, machine: &mut Besm6, opcode: Opcode) -> Result<(), Refusal> {
        let address = machine.registers.m(Register::EXTRACODE);
        if let Some(function) = Function::called_by(opcode, address) {
            machine.registers.acc = function.apply(machine.registers.acc)?;
            return Ok(());
        }
        match (opcode.code(), address.index()) {
            // Page numbering off and on.
            (0o64, 0 | 1) => {}
            (0o64, _) => self.printer.print(machine, address, &mut self.console.output)?,
            (0o70, 0) => self.drums.transfer(machine.registers.acc, &mut machine.memory)?,
            (0o70, _) => self.drums.transfer(machine.memory.load(address), &mut machine.memory)?,
            (0o71, _) if Span::at(machine, address).flags == reader::FLAGS => {
                self.printer.close_line(&mut self.console.output)?;
                self.reader.read(
                    Span::at(machine, address),
                    &mut machine.memory,
                    &mut self.console,
                )?;
            }
            (0o74, _) => return Err(Refusal::Stop(Stop::Finished)),
            (0o75, _) => {
                machine.memory.store(address, machine.registers.acc);
                self.intercepts_traps |= address == TRAP_VECTOR;
            }
            _ => {
                let name = opcode.mnemonic();
                return Err(Refusal::Fault(format!(
                    "unsupported extracode {name} {:o}",
                    address.index()
                )));
            }
        }
        Ok(())
    }

    /// A stop whose code the image lists is a fault, and the accumulator holds the word to blame.
    fn stop(&self, machine: &Besm6, code: Address) -> Stop {
        let Some(cause) =
            code.index().checked_sub(1).and_then(|index| self.image.faults.get(index))
        else {
            return Stop::Halted;
        };
        let blamed = Position::right(machine.registers.acc.address());
        match self.intercepted {
            Some((trap, position)) if self.image.line_at(position.index()).is_some() => {
                self.fault(trap.to_string(), position)
            }
            Some((trap, _)) => self.fault(trap.to_string(), blamed),
            None => self.fault(cause.clone(), blamed),
        }
    }

    fn fault(&self, cause: String, position: Position) -> Stop {
        let line = self.image.line_at(position.index());
        Stop::Fault(Fault { cause, address: position.address().index(), line })
    }
}

impl Supervisor<Besm6> for Dubna<'_> {
    fn serve(&mut self, machine: &mut Besm6, trap: Trap) -> Result<(), Stop> {
        let position = machine.registers.position.previous();
        match trap {
            Trap::Extracode(opcode) => {
                self.extracode(machine, opcode).map_err(|refusal| match refusal {
                    Refusal::Stop(stop) => stop,
                    Refusal::Fault(cause) => self.fault(cause, position),
                })?;
                machine.registers.mode = machine.registers.mode.with_group(Group::Logical);
                machine.count(1);
                Ok(())
            }
            Trap::Stop(code) => {
                machine.count(1);
                Err(self.stop(machine, code))
            }
            Trap::Overflow | Trap::DivideByZero if self.intercepts_traps => {
                self.intercepts_traps = false;
                self.intercepted = Some((trap, position));
                machine.registers.position = Position::left(TRAP_VECTOR);
                Ok(())
            }
            Trap::JumpToZero => Err(self.fault(trap.to_string(), machine.registers.position)),
            Trap::Overflow | Trap::DivideByZero | Trap::Illegal(_) => {
                Err(self.fault(trap.to_string(), position))
            }
        }
    }

    fn finish(&mut self) -> io::Result<()> {
        self.printer.close_line(&mut self.console.output)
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
        let indexed =
            |half: Word| half.address() + machine.registers.m(Register::new(half.field(24, 21)));
        Self {
            first: indexed(Word::new(word.bits() >> 24)),
            last: indexed(word),
            flags: word.field(44, 40),
        }
    }
}
