//! The fast interpreter: each instruction is decoded once, and common pairs are dispatched as one.

use super::decoding::Tables;
use super::fast_machine::FastMachine;
use super::{Address, Besm6, Division, Instruction, Position, Registers, Trap, Word};
use crate::{Pause, Predecoder};

/// The decoded form of every instruction that has run since its word last changed.
pub struct Decoder {
    tables: Tables<{ Position::COUNT }>,
    /// These positions are never decoded.
    barred: Vec<usize>,
}

impl Default for Decoder {
    fn default() -> Self {
        Self { tables: Tables::new(), barred: Vec::new() }
    }
}

impl Predecoder<Besm6> for Decoder {
    fn run(
        &mut self,
        machine: &mut Besm6,
        budget: u64,
        pause_at: impl FnMut(usize) -> bool,
    ) -> Pause<Trap> {
        let is_barred = |position: Position| self.barred.contains(&position.index());
        // Only word 0 is never decoded.
        self.tables.run(0, machine, budget, pause_at, is_barred).unwrap_or_else(|| {
            machine.registers.modifier = Address::ZERO;
            Pause::Trap(Trap::JumpToZero)
        })
    }

    #[inline]
    fn bar(&mut self, positions: &[usize]) {
        self.barred = positions.into();
    }

    #[inline]
    fn forget(&mut self, address: usize) {
        self.tables.forget(Position::left(Address::new(address)).index());
    }

    #[inline]
    fn has_run(&self, position: usize) -> bool {
        self.tables.has_run(position)
    }

    #[inline]
    fn is_unusual(&self, position: usize) -> bool {
        self.tables.surprises(position).are_frequent()
    }

    #[inline]
    fn meets_unnormalised(&self, position: usize) -> bool {
        self.tables.surprises(position).include_unnormalised()
    }
}

impl FastMachine for Besm6 {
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

    #[inline]
    fn fetch(&self, position: Position) -> Instruction {
        self.fetch(position)
    }

    #[inline]
    fn may_decode(&self, address: Address) -> bool {
        address != Address::ZERO
    }

    #[inline]
    fn watch_code(&mut self, address: Address) {
        self.memory.watch(address);
    }

    #[inline(always)]
    fn load(&self, address: Address) -> Word {
        self.memory.load(address)
    }

    #[inline(always)]
    fn is_watched(&self, address: Address) -> bool {
        self.memory.is_watched(address)
    }

    #[inline(always)]
    fn store_unwatched(&mut self, address: Address, word: Word) -> bool {
        self.memory.store_unwatched(address, word)
    }

    #[inline(always)]
    fn store(&mut self, address: Address, word: Word) -> bool {
        self.memory.store(address, word)
    }
}
