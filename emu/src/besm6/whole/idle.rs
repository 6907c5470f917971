//! Tells when a program only waits. The machine has no instruction for that, so programs spin.

use super::reference::is_system;
use super::{Fault, WholeBesm6};
use crate::besm6::reference::{Execution, Operands};
use crate::besm6::{Address, Word};

/// A longer loop is taken to be at work.
const LONGEST_WAITING_LOOP: usize = 32;

/// Memory for a trial that must leave no trace.
struct Unchanged<'a>(&'a WholeBesm6);

/// The trial has left the loop's own registers, or gone wrong.
struct AtWork;

impl WholeBesm6 {
    /// Whether the processor is in a short loop that changes nothing, so that only an interrupt or
    /// a device can end it.
    pub fn is_idle(&self) -> bool {
        let (mut registers, memory) = (self.registers, &mut Unchanged(self));
        for _ in 0..LONGEST_WAITING_LOOP {
            let here = registers.position;
            let mut instruction = self.instruction_at(here);
            instruction.address = instruction.address + std::mem::take(&mut registers.modifier);
            registers.position = here.next();
            if self.is_interrupt_requested()
                || is_system(instruction, &registers, self.is_supervisor())
            {
                return false;
            }
            let mut trial =
                Execution { registers: &mut registers, memory, division: self.division() };
            if trial.execute(instruction, here).is_err() {
                return false;
            } else if registers == self.registers {
                return true;
            }
        }
        false
    }
}

impl Operands for Unchanged<'_> {
    type Fault = AtWork;

    fn load(&mut self, address: Address) -> Result<Word, AtWork> {
        let (machine, mut writes) = (self.0, self.0.buffers.writes);
        let cell = machine.memory.cells[machine.view.operand(address)];
        match writes.load(machine.control.operand_at(address)) {
            _ if !cell.is_readable() => Err(AtWork),
            Some(line) if machine.buffers.are_visible => Ok(line.word),
            _ => Ok(cell.word()),
        }
    }

    fn store(&mut self, address: Address, word: Word) -> Result<(), AtWork> {
        if address == Address::ZERO || self.load(address)? == word { Ok(()) } else { Err(AtWork) }
    }
}

impl<T: Into<Fault>> From<T> for AtWork {
    fn from(_: T) -> Self {
        Self
    }
}
