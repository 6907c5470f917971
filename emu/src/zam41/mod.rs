//! The ZAM-41 as a user program sees it: 262,144 words of 24 bits, sign and magnitude.
//!
//! The word, the registers, the ways of addressing, nine mnemonics and the character code are
//! attested. The binary encoding and the other instructions are a reconstruction, and [`Provenance`]
//! says which is which. Addresses are written in decimal and words in octal, as in the manual of
//! EOL-2.

mod alu;
mod disassembler;
mod interpreter;
mod isa;
mod memory;
mod processor;
mod reference;
mod supervisor;
mod word;

pub use crate::kw;
pub use disassembler::disassemble;
pub use isa::{Instruction, Opcode, Operation, Provenance, REVISION, instruction_table};
pub use memory::Memory;
pub use processor::{Registers, Trap, Zam41, layout};
pub use supervisor::System;
pub use word::{Address, Word};
