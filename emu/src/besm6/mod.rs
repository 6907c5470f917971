//! The BESM-6 as a user program sees it: 32,768 words of 48 bits and no interrupts. The module
//! [`whole`] adds all that an operating system sees.
//!
//! Addresses, opcodes and register numbers are written in octal, as in the machine's documents.
//! The behaviour is that on which the besm6/dubna and SIMH emulators agree, and dubna's where they
//! differ; only [`Division::Hardware`] has been compared with results of a real machine.

mod alu;
pub mod aout;
pub mod b6;
pub mod cosy;
mod decoding;
mod disassembler;
mod division;
pub mod fast_alu;
mod fast_cpu;
mod fast_division;
mod fast_machine;
mod function;
pub mod gost;
mod handlers;
mod interpreter;
mod isa;
mod job;
mod keypunch;
pub mod koi7;
mod memory;
mod mode;
mod processor;
mod real;
mod reference;
mod registers;
mod supervisor;
mod timing;
pub mod vector;
pub mod whole;
mod word;

pub use alu::Outcome;
pub use disassembler::disassemble;
pub use division::Division;
pub use function::Function;
pub use isa::{Instruction, Opcode, Operation};
pub use job::{Deck, Job, Overlay, Task};
pub use memory::Memory;
pub use mode::{Group, Mode};
pub use processor::{Besm6, Trap, layout};
pub use registers::Registers;
pub use supervisor::{Date, Dubna, FileSystem, Manner, MemoryFiles, OpenFile, Site};
pub use word::{Address, Position, Register, Word};
