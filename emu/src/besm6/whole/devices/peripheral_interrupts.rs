//! The register of the slow devices' interrupts (ПРП), which reach the processor through one bit of
//! the main register.

use serde::{Deserialize, Serialize};

use super::bit;
use crate::besm6::Word;
use crate::besm6::whole::Interrupts;

const ANY_PENDING: Word = bit(37);

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct PeripheralInterrupts {
    pub pending: Word,
    pub mask: Word,
}

impl PeripheralInterrupts {
    /// Bits 1 to 12, of which the first five always read as ones.
    pub fn lower_half(&self) -> Word {
        self.pending & Word::new(0o7777) | Word::new(0o37)
    }

    pub fn upper_half(&self) -> Word {
        self.pending & Word::new(0o7777_0000)
    }

    pub fn raise(&mut self, bits: Word) {
        self.pending = self.pending | bits;
    }

    pub fn is_interrupting(&self) -> bool {
        self.pending & self.mask != Word::ZERO
    }

    /// Keeps the main register's bit up for as long as an interrupt that is not masked is pending.
    pub fn pass_on(&self, main: &mut Interrupts) {
        if self.is_interrupting() { main.hold(ANY_PENDING) } else { main.release(ANY_PENDING) }
    }
}
