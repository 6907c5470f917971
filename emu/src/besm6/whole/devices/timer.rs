//! The interval timer, which interrupts 250 times in a second of the guest's.

use serde::{Deserialize, Serialize};

use super::bit;
use crate::besm6::whole::WholeBesm6;

pub const TICKS_IN_SECOND: u64 = 250;
/// SIMH takes a tick to be this many instructions when it is not following the wall clock.
const INSTRUCTIONS_IN_TICK: u64 = 4000;
/// A busy guest is examined for idleness only at one pulse in this many, as that takes time.
const PULSES_BETWEEN_LOOKS: u64 = 5;

/// A *pulse* comes after every 4,000 instructions. Each is a tick, unless the wall clock decides.
#[derive(Clone, Serialize, Deserialize)]
pub struct Timer {
    /// When the next pulse comes.
    pub due: u64,
    ticks: u8,
    was_idle: bool,
}

impl Timer {
    pub const STARTED: Self = Self { due: INSTRUCTIONS_IN_TICK, ticks: 0, was_idle: false };

    /// Schedules the next pulse, and tells whether the processor is idle at this one.
    pub fn pulse(&mut self, machine: &WholeBesm6, now: u64) -> bool {
        let pulse = now / INSTRUCTIONS_IN_TICK;
        self.due = (pulse + 1) * INSTRUCTIONS_IN_TICK;
        self.was_idle =
            (self.was_idle || pulse.is_multiple_of(PULSES_BETWEEN_LOOKS)) && machine.is_idle();
        self.was_idle
    }

    /// Every fourth tick is also one of the slow clock, which some machines had for their terminals.
    pub fn tick(&mut self, machine: &mut WholeBesm6) {
        self.ticks = self.ticks.wrapping_add(1);
        machine.interrupts.raise(bit(40));
        if self.ticks.is_multiple_of(4) {
            machine.interrupts.raise(bit(10));
        }
    }
}
