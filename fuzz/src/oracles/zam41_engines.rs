//! The ZAM-41's fast interpreter and translator against its reference, on the whole state.

use std::io;

use bezam_emu::image::{Image, MachineKind};
use bezam_emu::zam41::{Address, Operation, System, Trap, Word, Zam41};
use bezam_emu::{Console, Machine, Stop, Supervisor};

use super::engines::race;
use crate::generators::{Choices, zam41_code};

pub fn judge(choices: &mut Choices) {
    race(choices, zam41_code::program, |machine, _| {
        let console = Console::new(io::empty(), io::sink());
        let system = System::start(&Image::new(MachineKind::Zam41, 0), console).1;
        Box::new(Lenient { system, restart: machine.registers.counter })
    });
}

/// Lets a program go on after anything, leaving a mark of each trap in its memory.
struct Lenient {
    system: System<'static>,
    restart: Address,
}

impl Supervisor<Zam41> for Lenient {
    fn serve(&mut self, machine: &mut Zam41, trap: Trap) -> Result<(), Stop> {
        const MARK: Address = Address::new(63);
        let is_short_transfer = matches!(trap, Trap::Call(Operation::Bcz | Operation::Bpi, store) if store.index() == 0)
            && machine.registers.m.bits() < 1000;
        if is_short_transfer && self.system.serve(machine, trap).is_ok() {
            return Ok(());
        }
        let mut mark = machine.memory.load(MARK).bits() + machine.position() as u32;
        match trap {
            Trap::Call(operation, address) => mark += operation as u32 + address.index() as u32,
            _ => machine.registers.counter = self.restart,
        }
        machine.memory.store(MARK, Word::new(mark));
        machine.count(1);
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        Ok(())
    }
}
