//! What each index register is used for. Numbers are octal.

use bezam_emu::besm6::Register;

pub const COUNTER: Register = Register::new(0o11);
pub const FRAME: Register = Register::new(0o13);
/// Holds a computed address.
pub const POINTER: Register = Register::new(0o14);
pub const LINK: Register = Register::new(0o15);
pub const SCRATCH: Register = Register::EXTRACODE;
/// The back end leaves these to the optimiser, with any of the display that a program does not need.
pub const UNUSED: [Register; 2] = [Register::new(0o10), Register::new(0o12)];

pub const MAX_DEPTH: usize = 6;

/// M1 to M7 point at the visible frame of each depth. M1 is the main program's.
pub const fn display(depth: usize) -> Register {
    Register::new(depth + 1)
}
