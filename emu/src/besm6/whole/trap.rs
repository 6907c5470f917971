//! What can go wrong in the processor, and why it hands control to the host.

use std::fmt;

use crate::besm6::{self, Address};

/// Why the processor needs its devices or its operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Trap {
    /// The count of instructions has reached the [alarm](super::WholeBesm6::set_alarm).
    Alarm,
    /// Instruction 033, with its effective address. The position is past it.
    Device(Address),
    /// STOP in supervisor mode, with its effective address. The position is past it.
    Stop(Address),
    /// The machine cannot go on.
    Halt(Halt),
}

/// Why the machine has halted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Halt {
    /// The flags ПоП and ПоК ask for a halt on this fault, in place of an interrupt.
    Fault(Fault),
    /// This fault came in the first instruction of the handler of another.
    DoubleFault(Fault),
    /// The program uses this piece of hardware, which is not emulated.
    NotEmulated(&'static str),
}

/// The cause of an internal interrupt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// A user program has a privileged instruction.
    Privileged,
    /// Control has come to address 0, or to a word that is not tagged as an instruction.
    NotAnInstruction,
    /// A user program has come to a page that is in frame 0.
    UnmappedInstruction,
    /// An operand is in this page, which is closed.
    ClosedPage(u8),
    /// An operand has wrong parity, in this one of the eight interleaved blocks of memory.
    WrongParity(u8),
    /// An operand has wrong parity, in this register of the write buffer.
    WrongParityInBuffer(u8),
    /// A fetch matches M34.
    InstructionMatch,
    /// A load matches M35.
    LoadMatch,
    /// A store matches M35.
    StoreMatch,
    /// A result's exponent is too large.
    Overflow,
    /// A divisor is zero or not normalised.
    DivideByZero,
}

impl From<besm6::Trap> for Fault {
    fn from(trap: besm6::Trap) -> Self {
        match trap {
            besm6::Trap::Overflow => Self::Overflow,
            besm6::Trap::DivideByZero => Self::DivideByZero,
            besm6::Trap::JumpToZero => Self::NotAnInstruction,
            besm6::Trap::Illegal(_) | besm6::Trap::Stop(_) | besm6::Trap::Extracode(_) => {
                Self::Privileged
            }
        }
    }
}

impl fmt::Display for Trap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Alarm => write!(f, "the devices' alarm"),
            Self::Device(address) => write!(f, "a call of device {:04o}", address.index()),
            Self::Stop(code) => write!(f, "stop {code:?}"),
            Self::Halt(halt) => halt.fmt(f),
        }
    }
}

impl fmt::Display for Halt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Fault(fault) => write!(f, "{fault}, on which M21 tells the machine to halt"),
            Self::DoubleFault(fault) => write!(f, "{fault}, at the start of the handler of faults"),
            Self::NotEmulated(part) => write!(f, "the program uses {part}, which is not emulated"),
        }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Privileged => write!(f, "a privileged instruction in user mode"),
            Self::NotAnInstruction => write!(f, "control at a word that is not an instruction"),
            Self::UnmappedInstruction => write!(f, "control in a page that is not mapped"),
            Self::ClosedPage(page) => write!(f, "an operand in the closed page {page:o}"),
            Self::WrongParity(_) | Self::WrongParityInBuffer(_) => {
                write!(f, "an operand with wrong parity")
            }
            Self::InstructionMatch => write!(f, "an instruction at the address in M34"),
            Self::LoadMatch => write!(f, "a load from the address in M35"),
            Self::StoreMatch => write!(f, "a store to the address in M35"),
            Self::Overflow => besm6::Trap::Overflow.fmt(f),
            Self::DivideByZero => besm6::Trap::DivideByZero.fmt(f),
        }
    }
}
