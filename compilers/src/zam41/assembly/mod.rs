//! The ZAM-41's instructions as the assembler takes them, and their MSAS text.

mod msas;
mod statement;

use std::fmt;

use bezam_emu::image::MachineKind;
use bezam_emu::zam41::{Address, Instruction, Opcode, Operation, Word};

pub use self::msas::{library, parse_msas, parse_section, rename};
pub use self::statement::Statement;
use crate::assembler::{self, Sum, Symbolic, quote};

pub type Assembly = assembler::Assembly<Order>;
pub type Item = assembler::Item<Order>;

#[derive(Clone, Debug, PartialEq)]
pub struct Order {
    pub mnemonic: Mnemonic,
    pub address: Sum,
    pub is_modified: bool,
    pub is_indirect: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Mnemonic {
    Wired(Operation),
    /// A programmed instruction, by its number.
    Numbered(u8),
    /// A programmed instruction, by the label of its entry.
    Named(String),
}

impl Order {
    pub fn new(mnemonic: impl Into<Mnemonic>, address: impl Into<Sum>) -> Self {
        Self {
            mnemonic: mnemonic.into(),
            address: address.into(),
            is_modified: false,
            is_indirect: false,
        }
    }
}

impl From<Operation> for Mnemonic {
    fn from(operation: Operation) -> Self {
        Self::Wired(operation)
    }
}

impl From<&str> for Mnemonic {
    fn from(entry: &str) -> Self {
        Self::Named(entry.into())
    }
}

impl Symbolic for Order {
    const MACHINE: MachineKind = MachineKind::Zam41;
    const PER_WORD: usize = 1;
    const BITS: u32 = Word::BITS;
    /// A program starts just above the entries of the programmed instructions.
    const DEFAULT_ORIGIN: usize = 128;
    const DRUM_BLOCK: usize = 128;

    fn address(&self) -> &Sum {
        &self.address
    }

    fn ends_word(&self) -> bool {
        true
    }

    fn encode(&self, value: &mut dyn FnMut(&Sum) -> Result<i64, String>) -> Result<u64, String> {
        let opcode = match &self.mnemonic {
            Mnemonic::Wired(operation) => Opcode::Wired(*operation),
            Mnemonic::Numbered(number) => Opcode::Programmed(*number),
            Mnemonic::Named(name) => {
                let first = Instruction::ENTRIES.index() as i64;
                match value(&Sum::name(name).plus(-first)) {
                    Ok(number @ 0..64) => Opcode::Programmed(number as u8),
                    _ => {
                        return Err(format!(
                            "`{name}` is neither an instruction nor the entry of a programmed one"
                        ));
                    }
                }
            }
        };
        let address = value(&self.address)?;
        if !(0..Address::DIRECT as i64).contains(&address) {
            return Err(format!(
                "the address {address} is not among the {} words that an instruction reaches directly",
                Address::DIRECT
            ));
        }
        let Self { is_modified, is_indirect, .. } = *self;
        let address = Address::new(address as usize);
        Ok(Instruction { opcode, is_modified, is_indirect, address }.encode().bits().into())
    }

    fn padding() -> u64 {
        0
    }

    fn constant(number: i64) -> Result<u64, String> {
        let word = Word::from_number(number)
            .ok_or_else(|| format!("{number} does not fit into a word"))?;
        Ok(word.bits().into())
    }
}

impl fmt::Display for Order {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.mnemonic {
            Mnemonic::Wired(operation) => f.write_str(operation.mnemonic())?,
            Mnemonic::Numbered(number) => write!(f, "P{number:02o}")?,
            Mnemonic::Named(name) => f.write_str(name)?,
        }
        let [modified, indirect] = [(self.is_modified, "+"), (self.is_indirect, "*")]
            .map(|(is_on, sign)| if is_on { sign } else { "" });
        match self.address.to_string() {
            zero if zero.is_empty() && !self.is_modified && !self.is_indirect => Ok(()),
            // A sign at the front would make a literal.
            address if address.is_empty() || address.starts_with('-') => {
                write!(f, " 0{address}{modified}{indirect}")
            }
            address => write!(f, " {address}{modified}{indirect}"),
        }
    }
}

impl fmt::Display for Assembly {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut label = String::new();
        for (item, _) in &self.items {
            let (name, statement) = match item {
                Item::Label(name) => (Some(name), String::new()),
                Item::Instruction(order) => (None, order.to_string()),
                Item::Word(word) => (None, format!("={word:08o}")),
                Item::Constant(value) => (None, format!("ADR {value}")),
                Item::Reserve(words) => (None, format!("REZ {words}")),
                Item::Equate(name, value) => (Some(name), format!("ROW {value}")),
                Item::Origin(address) => (None, format!("POCZ {address}")),
                Item::Start(address) => (None, format!("START {address}")),
                Item::Literals => (None, "LIT".into()),
                Item::Overlay(name, address) => (Some(name), format!("NAKL {address}")),
                Item::Resident(name) => (Some(name), "KONN".into()),
                Item::Source(name) => (None, format!("PLIK {}", quote(name))),
                Item::Note(note) => (None, format!("OPIS {}", quote(&note.to_string()))),
                Item::Relocations => unreachable!("no code for the ZAM-41 is moved"),
                Item::Line(line) => (None, format!("WIERSZ {line}")),
                Item::Fault { name, code, cause } => {
                    let code = code.map(|code| format!("{code} ")).unwrap_or_default();
                    (Some(name), format!("BLAD {code}{}", quote(cause)))
                }
            };
            let takes_label = matches!(
                item,
                Item::Instruction(_) | Item::Word(_) | Item::Constant(_) | Item::Reserve(_)
            );
            if !takes_label && !label.is_empty() {
                writeln!(f, "{}", std::mem::take(&mut label))?;
            }
            label = name.map_or(label, |name| format!("{name}:"));
            if !statement.is_empty() {
                writeln!(f, "{:11} {}", std::mem::take(&mut label), statement.trim_end())?;
            }
        }
        f.write_str(&label)
    }
}
