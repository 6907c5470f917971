//! The main interrupt register (ГРП), and how the processor takes an interrupt.

use std::mem;

use serde::{Deserialize, Serialize};

use super::control::status::{HALT_ON_CHECK, HALT_ON_FAULT, NO_INTERRUPTS};
use super::{Fault, Halt, Trap, WholeBesm6};
use crate::besm6::{Address, Position, Word};

const FAULT_VECTOR: Address = Address::new(0o500);
const DEVICE_VECTOR: Address = Address::new(0o501);

/// The main interrupt register and its mask.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Interrupts {
    pending: Word,
    held: Word,
    pub(super) mask: Word,
}

impl Interrupts {
    /// The register.
    pub fn pending(&self) -> Word {
        self.pending
    }

    /// The bits that interrupt the processor.
    pub fn mask(&self) -> Word {
        self.mask
    }

    /// Sets bits, which stay until the program clears them.
    pub fn raise(&mut self, bits: Word) {
        self.pending = self.pending | bits;
    }

    /// Sets bits that the program cannot clear, as a wire from a device does.
    pub fn hold(&mut self, bits: Word) {
        self.raise(bits);
        self.held = self.held | bits;
    }

    /// Lets the program clear bits that were held.
    pub fn release(&mut self, bits: Word) {
        self.held = self.held & !bits;
    }

    /// Clears bits, whether they are held or not.
    pub fn lower(&mut self, bits: Word) {
        self.release(bits);
        self.keep_only(!bits);
    }

    pub(super) fn keep_only(&mut self, bits: Word) {
        self.pending = self.pending & (bits | self.held);
    }

    /// Shows the cause of a fault. The bits are numbered as in the machine's documents.
    fn record(&mut self, fault: Fault) {
        let bits = |high: u32, low: u32| (1 << high) - (1 << (low - 1));
        let bit = |number| bits(number, number);
        let (cleared, set) = match fault {
            Fault::InstructionMatch => (0, bit(12)),
            Fault::Privileged => (0, bit(13)),
            Fault::UnmappedInstruction => (0, bit(14)),
            Fault::NotAnInstruction => (0, bit(15)),
            Fault::LoadMatch => (0, bit(16)),
            Fault::StoreMatch => (0, bit(17)),
            Fault::ClosedPage(page) => (bits(9, 5), bit(20) | u64::from(page) << 4),
            Fault::WrongParity(block) => (bits(4, 1), bit(21) | bit(4) | u64::from(block)),
            Fault::WrongParityInBuffer(register) => (bits(4, 1), bit(21) | u64::from(register)),
            Fault::Overflow => (0, bits(22, 21) | bit(4)),
            Fault::DivideByZero => (0, bits(23, 21) | bit(4)),
        };
        self.pending = Word::new(self.pending.bits() & !cleared | set);
    }
}

impl WholeBesm6 {
    /// Whether an external interrupt waits for nothing but the start of a word.
    #[inline]
    pub(super) fn is_interrupt_requested(&self) -> bool {
        self.interrupts.pending & self.interrupts.mask != Word::ZERO
            && !self.control.has(NO_INTERRUPTS)
    }

    /// Whether the next step is an external interrupt.
    pub(super) fn is_interrupt_due(&self) -> bool {
        self.is_interrupt_requested() && !self.registers.position.is_right()
    }

    pub(super) fn take_external_interrupt(&mut self) {
        self.interrupt(DEVICE_VECTOR, false);
    }

    /// Takes the interrupt for a fault of the instruction that is being executed, or halts.
    pub(super) fn take_fault(&mut self, fault: Fault) -> Result<(), Trap> {
        use Fault::*;
        let halting_flags = match fault {
            Privileged | UnmappedInstruction | InstructionMatch | LoadMatch | StoreMatch => {
                HALT_ON_FAULT
            }
            NotAnInstruction | WrongParity(_) | WrongParityInBuffer(_) => HALT_ON_CHECK,
            Overflow | DivideByZero if self.control.survives_arithmetic => 0,
            Overflow | DivideByZero => HALT_ON_FAULT | HALT_ON_CHECK,
            // DISPAK serves this fault with ПоП set.
            ClosedPage(_) => 0,
        };
        if self.control.has(halting_flags) {
            return Err(Trap::Halt(Halt::Fault(fault)));
        } else if self.handler_start == Some(self.instructions) {
            return Err(Trap::Halt(Halt::DoubleFault(fault)));
        }
        let overshoots = matches!(
            fault,
            UnmappedInstruction | ClosedPage(_) | InstructionMatch | LoadMatch | StoreMatch
        );
        if overshoots {
            self.registers.position = self.registers.position.next();
        }
        self.interrupts.record(fault);
        self.interrupt(FAULT_VECTOR, overshoots);
        self.handler_start = Some(self.instructions + 1);
        Ok(())
    }

    fn interrupt(&mut self, vector: Address, has_overshot: bool) {
        let next = mem::replace(&mut self.registers.position, Position::left(vector));
        self.control.enter_interrupt(next, mem::take(&mut self.registers.modifier), has_overshot);
    }
}
