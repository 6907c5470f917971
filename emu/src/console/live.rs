//! What a whole machine needs of the present moment, when it does not simply follow a script.

use std::io;

/// The keyboards and the clock of the host. Give them to a console with
/// [`Console::with_live_host`](crate::Console::with_live_host).
pub trait LiveHost {
    /// Whether anyone may yet type at a terminal. The run then goes on after the end of its input.
    fn has_keyboards(&self) -> bool;

    /// The next key that has been pressed at a terminal, which is counted from 0. It must not block.
    fn key(&mut self, unit: usize) -> Option<u8>;

    /// Decides whether the guest's timer ticks now. It is asked after every 4,000 instructions, and
    /// may sleep if the guest is idle. If it always agrees, the guest's time is its count of instructions.
    fn is_tick_due(&mut self, is_idle: bool) -> io::Result<bool>;

    /// Whether the run should return to its caller at once, with [`Stop::Limit`](crate::Stop::Limit).
    fn wants_pause(&self) -> bool;
}
