//! The two channels of magnetic drums (МБ). Each has 256 zones, and moves a zone or a quarter of one.

use serde::{Deserialize, Serialize};

use super::exchange::{self, ControlWord, Exchange};
use super::medium::Medium;
use super::{NEVER, bit};
use crate::besm6::Word;
use crate::besm6::whole::WholeBesm6;

#[derive(Clone, Serialize, Deserialize)]
pub struct Drum {
    /// When the transfer that is under way will be over.
    pub due: u64,
    pub has_failed: bool,
}

impl Drum {
    pub const IDLE: Self = Self { due: NEVER, has_failed: false };

    /// The bit of the main interrupt register that stands while the channel is free.
    pub fn free_bit(unit: usize) -> Word {
        bit(46 - unit)
    }

    /// The channel's bit in the register of failed transfers.
    pub fn failure_bit(unit: usize) -> Word {
        bit(7 - unit)
    }

    /// Starts the transfer that `control` describes. The error names what is not emulated.
    pub fn start(
        &mut self,
        unit: usize,
        control: ControlWord,
        medium: Option<&mut Medium>,
        machine: &mut WholeBesm6,
        now: u64,
    ) -> Result<(), &'static str> {
        let (parts, part) =
            if control.is_whole_page() { (1, 0) } else { (4, control.0.field(2, 1)) };
        let (service_words, zone) = (0o10 + 8 * unit, control.0.field(10, 3));
        let exchange = Exchange { control, service_words, zone, parts, part };
        if control.0.bit(23) {
            return Err("reading from a drum with overlay");
        } else if control.is_read() {
            exchange.clear(&mut machine.memory);
        } else if control.0.bit(22) {
            return Err("writing to a drum with wrong parity");
        }
        // A channel without drums reports the failure at once, and never interrupts.
        self.has_failed = medium.is_none();
        let Some(medium) = medium else { return Ok(()) };
        if control.is_read() {
            self.has_failed = !exchange.read(medium, &mut machine.memory);
        } else {
            exchange.write(medium, &machine.memory);
        }
        machine.interrupts.lower(Self::free_bit(unit));
        self.due = now + exchange::DURATION;
        Ok(())
    }

    pub fn complete(&mut self, unit: usize, machine: &mut WholeBesm6) {
        self.due = NEVER;
        machine.interrupts.hold(Self::free_bit(unit));
    }
}
