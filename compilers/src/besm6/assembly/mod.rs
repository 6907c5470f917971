//! The BESM-6's instructions as the assembler takes them, and their Madlen text.

mod madlen;

use std::fmt;

use bezam_emu::besm6::{Address, Instruction, Opcode, Register, Word};
use bezam_emu::image::MachineKind;

pub use self::madlen::{parse_items, parse_madlen};
use crate::assembler::{self, Symbolic, quote};
pub use crate::assembler::{Sum, Term};

pub type Assembly = assembler::Assembly<Half>;
pub type Item = assembler::Item<Half>;

/// An instruction, or half a word of data in the shape of one.
#[derive(Clone, Debug, PartialEq)]
pub struct Half {
    pub register: Sum,
    pub operation: Code,
    pub address: Sum,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Code {
    /// After a call or an extracode given so, the next instruction starts a new word.
    Mnemonic(Opcode),
    Number(Opcode),
    /// Bits 20 to 16, above a long address.
    Field(u8),
}

/// An integer as compiled code keeps it: two's complement, under an exponent of zero.
pub fn integer(value: i64) -> Word {
    Word::from_parts(0, value)
}

impl Symbolic for Half {
    const MACHINE: MachineKind = MachineKind::Besm6;
    const PER_WORD: usize = 2;
    const BITS: u32 = 24;
    /// Where the Dubna loader puts a program.
    const DEFAULT_ORIGIN: usize = 0o1000;
    const DRUM_BLOCK: usize = 256;

    fn address(&self) -> &Sum {
        &self.address
    }

    fn ends_word(&self) -> bool {
        matches!(self.operation, Code::Mnemonic(opcode) if opcode.operation().resumes_at_next_word())
    }

    fn encode(&self, value: &mut dyn FnMut(&Sum) -> Result<i64, String>) -> Result<u64, String> {
        let register = match value(&self.register)? {
            number @ 0..16 => Register::new(number as usize),
            number => return Err(format!("there is no index register {number}")),
        };
        let address = match value(&self.address)? {
            value if value.unsigned_abs() < Address::COUNT as u64 => {
                Address::ZERO.offset(value as isize)
            }
            value => return Err(format!("{value} does not fit into an address")),
        };
        let opcode = match self.operation {
            Code::Mnemonic(opcode) | Code::Number(opcode) => opcode,
            Code::Field(field) => {
                return Ok(
                    (register.index() << 20 | usize::from(field) << 15 | address.index()) as u64
                );
            }
        };
        Instruction { register, opcode, address }.encode().map(u64::from).ok_or_else(|| {
            format!(
                "`{}` has a short address, which cannot hold {:o}b; put `,utc,` before it",
                opcode.mnemonic(),
                address.index()
            )
        })
    }

    fn padding() -> u64 {
        Instruction::PADDING.encode().map_or(0, u64::from)
    }

    fn constant(number: i64) -> Result<u64, String> {
        let word = integer(number);
        (word.mantissa() == number)
            .then_some(word.bits())
            .ok_or_else(|| format!("{number} does not fit into a word"))
    }
}

impl fmt::Display for Assembly {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut items = self.items.iter().map(|(item, _)| item).peekable();
        while let Some(mut item) = items.next() {
            let mut label = None;
            if let Item::Label(name) = item {
                label = Some(name);
                let shares_line = |next: &&Item| {
                    matches!(next, Item::Instruction(_) | Item::Word(_) | Item::Reserve(_))
                };
                item = items.next_if(shares_line).unwrap_or(item);
            }
            if let Item::Equate(name, _)
            | Item::Overlay(name, _)
            | Item::Resident(name)
            | Item::Fault { name, .. } = item
            {
                label = Some(name);
            }
            let mut index = String::new();
            let (operation, operand) = match item {
                Item::Instruction(Half { register, operation, address }) => {
                    index = register.to_string();
                    let operation = match operation {
                        Code::Mnemonic(opcode) => opcode.mnemonic().into(),
                        Code::Number(opcode) => format!("{:03o}", opcode.code()),
                        Code::Field(field) => format!("z{field:02o}"),
                    };
                    (operation, address.to_string())
                }
                Item::Label(_) => ("bss".into(), String::new()),
                Item::Word(word) => ("log".into(), format!("{word:o}")),
                Item::Constant(value) => ("value".into(), value.to_string()),
                Item::Reserve(words) => ("bss".into(), words.to_string()),
                Item::Equate(_, value) => ("equ".into(), value.to_string()),
                Item::Origin(address) => ("org".into(), address.to_string()),
                Item::Start(address) => ("start".into(), address.to_string()),
                Item::Literals => ("lit".into(), String::new()),
                Item::Overlay(_, address) => ("overlay".into(), address.to_string()),
                Item::Resident(_) => ("resident".into(), String::new()),
                Item::Source(name) => ("source".into(), quote(name)),
                Item::Note(note) => ("note".into(), quote(&note.to_string())),
                Item::Relocations => ("relocations".into(), String::new()),
                Item::Line(line) => ("line".into(), line.to_string()),
                Item::Fault { cause, .. } => ("fault".into(), quote(cause)),
            };
            let label = label.map(|name| format!("{name}:")).unwrap_or_default();
            writeln!(
                f,
                "{}",
                format!(" {label:<11} {index:>2},{operation}, {operand}").trim_end()
            )?;
        }
        writeln!(f, "{:15},end,", "")
    }
}
