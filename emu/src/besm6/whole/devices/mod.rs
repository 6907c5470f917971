//! The devices of the whole machine, and the [`Bus`] by which instruction 033 reaches them.
//!
//! Their time is the count of instructions, so every engine meets an interrupt at the same place.
//! Addresses, control words and interrupt bits are those of *BESM-6 peripherals and their control
//! registers* in besm6/v7besm, which describes SIMH. Delays are far shorter than the real ones.

mod bus;
mod consul;
mod disc;
mod drum;
mod equipment;
mod exchange;
mod medium;
mod operator;
mod peripheral_interrupts;
mod port;
mod printer;
mod registers;
mod script;
mod timer;

pub use self::bus::Bus;
pub use self::equipment::Equipment;
pub use self::medium::{Medium, MediumError};
pub use self::script::Script;
use crate::besm6::Word;

/// The count of instructions of an event that is not going to happen.
const NEVER: u64 = u64::MAX;

/// The word with one bit set. Bits are numbered from 1 at the right, as in the machine's documents.
const fn bit(number: usize) -> Word {
    Word::new(1 << (number - 1))
}
