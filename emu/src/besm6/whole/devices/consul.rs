//! The two Consul-254 typewriters, which take and give a character at a time.
//!
//! They carry eight bits and no parity, as Unix expects and as SIMH's mode `raw8` does. The real ones
//! had seven bits of GOST 10859 and a parity bit.

use serde::{Deserialize, Serialize};

use super::peripheral_interrupts::PeripheralInterrupts;
use super::{NEVER, bit};
use crate::besm6::Word;

/// A character is printed in this many instructions.
const PRINTING: u64 = 200;
/// A guest that has only read a key, or only cleared its interrupt, has this many ticks to do the other.
const TICKS_TO_TAKE_KEY: u8 = 25;

#[derive(Clone, Serialize, Deserialize)]
pub struct Consul {
    /// When the character that is being printed will be done.
    pub due: u64,
    key: u8,
    is_key_read: bool,
    ticks_half_taken: u8,
    /// Whether the guest has looked for a key of its own accord, without an interrupt.
    pub is_polled: bool,
}

impl Consul {
    pub const IDLE: Self =
        Self { due: NEVER, key: 0, is_key_read: true, ticks_half_taken: 0, is_polled: false };

    /// The peripheral interrupt that says that a character has been printed.
    pub fn printed_bit(unit: usize) -> Word {
        bit(10 - unit)
    }

    /// Its part of the second register of ready devices.
    pub fn readiness(&self, unit: usize) -> Word {
        if self.due == NEVER { bit(8 - 2 * unit) } else { Word::ZERO }
    }

    pub fn start_printing(&mut self, now: u64) {
        self.due = now + PRINTING;
    }

    pub fn complete(&mut self, unit: usize, interrupts: &mut PeripheralInterrupts) {
        self.due = NEVER;
        interrupts.raise(Self::printed_bit(unit));
    }

    pub fn read_key(&mut self) -> Word {
        self.is_key_read = true;
        Word::new(self.key.into())
    }

    /// Whether a key that is pressed now will reach the guest. The typewriter holds only one, so the
    /// guest must be listening and must have dealt with the last. It is asked once at every tick.
    pub fn awaits_key(&mut self, unit: usize, interrupts: &PeripheralInterrupts) -> bool {
        let is_cleared = interrupts.pending & typed_bit(unit) == Word::ZERO;
        if is_cleared != self.is_key_read {
            self.ticks_half_taken = self.ticks_half_taken.saturating_add(1);
        }
        let is_taken = is_cleared && self.is_key_read || self.ticks_half_taken >= TICKS_TO_TAKE_KEY;
        is_taken && (self.is_polled || interrupts.mask & typed_bit(unit) != Word::ZERO)
    }

    pub fn press(&mut self, unit: usize, key: u8, interrupts: &mut PeripheralInterrupts) {
        (self.key, self.is_key_read, self.ticks_half_taken) = (key, false, 0);
        interrupts.raise(typed_bit(unit));
    }
}

/// The peripheral interrupt that says that a key has been pressed.
fn typed_bit(unit: usize) -> Word {
    bit(12 - unit)
}
