//! What the fast interpreter's handlers need of a machine, so that both BESM-6s can share them.

use super::{Address, Division, Instruction, Operation, Position, Register, Registers, Word};
use crate::Machine;

/// Every address here is virtual. The defaults are for a machine without a supervisor mode.
pub trait FastMachine: Machine {
    /// Whether an instruction may need a plain step. The handlers then test each before they begin.
    const HAS_SUPERVISOR: bool = false;

    fn registers(&self) -> &Registers;
    fn registers_mut(&mut self) -> &mut Registers;
    fn division(&self) -> Division;

    fn fetch(&self, position: Position) -> Instruction;
    /// Whether handlers may take the instructions of this word.
    fn may_decode(&self, address: Address) -> bool;
    fn watch_code(&mut self, address: Address);

    fn load(&self, address: Address) -> Word;
    /// Whether a store needs care.
    fn is_watched(&self, address: Address) -> bool;
    /// Stores a word if that needs no care, and returns whether it did.
    fn store_unwatched(&mut self, address: Address, word: Word) -> bool;

    /// Stores a word with care, and returns whether that changed watched code.
    fn store(&mut self, address: Address, word: Word) -> bool {
        !self.store_unwatched(address, word)
    }

    /// Whether a load needs no care.
    fn is_readable(&self, _address: Address) -> bool {
        true
    }

    /// Whether an instruction, with its modified address, concerns the supervisor.
    fn is_system(&self, _operation: Operation, _register: Register, _address: Address) -> bool {
        false
    }

    /// Learns what UTC or WTC has left for the next instruction.
    fn note_modifier(&mut self, _modifier: Address) {}
}
