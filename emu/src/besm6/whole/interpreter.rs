//! The fast interpreter of the whole machine: the handlers of user mode, on physical words.
//!
//! Handlers see the 32 pages of one [`CodeSpace`](super::CodeSpace) as a *window* on the table of decoded
//! instructions. A jump out of the space ends their chain. So does running into the next page, since
//! the first word of a frame is always left to a plain step, as every system instruction is.

use super::mapping::PAGE_WORDS;
use super::reference::is_system_operation;
use super::{Fault, Trap, WholeBesm6};
use crate::besm6::decoding::Tables;
use crate::besm6::fast_machine::FastMachine;
use crate::besm6::{
    Address, Division, Instruction, Operation, Position, Register, Registers, Word,
};
use crate::{Machine, Pause, Predecoder};

/// A window may begin before the first physical position, and end after the last.
const MARGIN: usize = Position::COUNT;

/// The decoded form of every instruction that has run since its word last changed.
pub struct PagedDecoder {
    tables: Tables<{ WholeBesm6::POSITIONS + 2 * MARGIN }>,
    /// These positions are never decoded.
    barred: Vec<usize>,
}

/// Why the handlers have stopped.
enum Ending {
    /// The caller wants a pause at this jump target.
    Asked,
    LeftSpace,
    Fault(Fault),
    /// They cannot or may not take the next instruction.
    Declined,
}

impl Default for PagedDecoder {
    fn default() -> Self {
        Self { tables: Tables::new(), barred: Vec::new() }
    }
}

impl Predecoder<WholeBesm6> for PagedDecoder {
    fn run(
        &mut self,
        machine: &mut WholeBesm6,
        budget: u64,
        mut pause_at: impl FnMut(usize) -> bool,
    ) -> Pause<Trap> {
        let limit = machine.instructions().saturating_add(budget);
        loop {
            let result = match self.run_handlers(machine, limit, &mut pause_at) {
                Ending::Asked => return Pause::Asked,
                Ending::LeftSpace => Ok(()),
                Ending::Fault(fault) => machine.complete_with_fault(fault),
                Ending::Declined if machine.instructions() >= limit => return Pause::Asked,
                Ending::Declined if self.barred.contains(&machine.position()) => {
                    return Pause::Barred;
                }
                Ending::Declined => machine.step(),
            };
            // Translated code ends before a system instruction, and so may begin after one.
            match result {
                Err(trap) => return Pause::Trap(trap),
                Ok(()) if machine.memory.has_changed() => return Pause::CodeChanged,
                Ok(()) if pause_at(machine.position()) => return Pause::Asked,
                Ok(()) => {}
            }
        }
    }

    fn bar(&mut self, positions: &[usize]) {
        self.barred = positions.into();
    }

    #[inline]
    fn forget(&mut self, address: usize) {
        self.tables.forget(MARGIN + 2 * address);
    }

    #[inline]
    fn has_run(&self, position: usize) -> bool {
        self.tables.has_run(MARGIN + position)
    }

    #[inline]
    fn is_unusual(&self, position: usize) -> bool {
        self.tables.surprises(MARGIN + position).are_frequent()
    }

    #[inline]
    fn meets_unnormalised(&self, position: usize) -> bool {
        self.tables.surprises(MARGIN + position).include_unnormalised()
    }
}

impl PagedDecoder {
    #[inline]
    fn run_handlers(
        &mut self,
        machine: &mut WholeBesm6,
        limit: u64,
        pause_at: &mut impl FnMut(usize) -> bool,
    ) -> Ending {
        let space = machine.code_space(machine.registers.position.address());
        let budget = machine.horizon().min(limit - machine.instructions());
        if budget == 0 || space.pages == 0 {
            return Ending::Declined;
        }
        let physical = |position: usize| position.wrapping_add_signed(2 * space.displacement);
        let is_barred = |position: Position| self.barred.contains(&physical(position.index()));
        let mut ending = Ending::Declined;
        let ends_at = |target| {
            ending = match space.contains(Position::new(target).address()) {
                true if pause_at(physical(target)) => Ending::Asked,
                true => return false,
                false => Ending::LeftSpace,
            };
            true
        };
        match self.tables.run(physical(MARGIN), machine, budget, ends_at, is_barred) {
            Some(Pause::Trap(trap)) => Ending::Fault(trap.into()),
            _ => ending,
        }
    }
}

impl FastMachine for WholeBesm6 {
    const HAS_SUPERVISOR: bool = true;

    #[inline(always)]
    fn registers(&self) -> &Registers {
        &self.registers
    }

    #[inline(always)]
    fn registers_mut(&mut self) -> &mut Registers {
        &mut self.registers
    }

    #[inline(always)]
    fn division(&self) -> Division {
        self.division()
    }

    fn fetch(&self, position: Position) -> Instruction {
        self.instruction_at(position)
    }

    fn may_decode(&self, address: Address) -> bool {
        !address.index().is_multiple_of(PAGE_WORDS)
            && self.code_word(self.physical(address)).is_some()
    }

    fn watch_code(&mut self, address: Address) {
        self.memory.watch(self.physical(address));
    }

    #[inline(always)]
    fn load(&self, address: Address) -> Word {
        self.memory.cells[self.view.operand(address)].word()
    }

    #[inline(always)]
    fn is_watched(&self, address: Address) -> bool {
        !self.memory.cells[self.view.operand(address)].is_writable()
    }

    /// A store that needs care has been declined.
    #[inline(always)]
    fn store_unwatched(&mut self, address: Address, word: Word) -> bool {
        self.memory.cells[self.view.operand(address)] = self.view.stored_zero.holding(word);
        true
    }

    #[inline(always)]
    fn is_readable(&self, address: Address) -> bool {
        self.memory.cells[self.view.operand(address)].is_readable()
    }

    #[inline(always)]
    fn is_system(&self, operation: Operation, register: Register, address: Address) -> bool {
        is_system_operation(operation, register, address, &self.registers, self.is_supervisor())
    }

    #[inline(always)]
    fn note_modifier(&mut self, modifier: Address) {
        self.control.note_modifier(modifier);
    }
}
