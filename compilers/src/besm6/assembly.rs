//! An assembly program as a list of items, and its Madlen text.

use std::fmt;

use bezam_emu::besm6::{Opcode, Word};

use crate::source::Span;

#[derive(Default)]
pub struct Assembly {
    /// Generated items have no place in a source.
    pub items: Vec<(Item, Span)>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Item {
    /// Names the next word.
    Label(String),
    Half(Half),
    Word(Word),
    /// Words that are left zero.
    Reserve(Sum),
    Equate(String, Sum),
    Origin(Sum),
    Start(Sum),
    /// The place for all the literals. Without it they come last.
    Literals,
    /// The file that [`Item::Line`] refers to.
    Source(String),
    /// What follows comes from this line; 0 for none.
    Line(u32),
    /// Gives a name to the next stop code, and says what stopping with it means.
    Fault(String, String),
}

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

/// A number plus or minus some addresses.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sum {
    pub number: i64,
    /// Each with whether it is subtracted.
    pub terms: Vec<(bool, Term)>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Name(String),
    /// The address of a word with this content.
    Literal(Word),
    /// The address of the word being assembled.
    Here,
}

impl Sum {
    pub fn name(name: impl Into<String>) -> Self {
        Term::Name(name.into()).into()
    }

    #[must_use]
    pub fn plus(self, number: i64) -> Self {
        Self { number: self.number.wrapping_add(number), ..self }
    }
}

impl From<i64> for Sum {
    fn from(number: i64) -> Self {
        Self { number, terms: Vec::new() }
    }
}

impl From<Term> for Sum {
    fn from(term: Term) -> Self {
        Self { number: 0, terms: vec![(false, term)] }
    }
}

impl fmt::Display for Sum {
    /// Zero is written as nothing.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, (subtracted, term)) in self.terms.iter().enumerate() {
            f.write_str(if *subtracted {
                "-"
            } else if index > 0 {
                "+"
            } else {
                ""
            })?;
            match term {
                Term::Name(name) => f.write_str(name)?,
                Term::Literal(word) => write!(f, "={:o}", word.bits())?,
                Term::Here => f.write_str("*")?,
            }
        }
        match self.number {
            0 => Ok(()),
            number if self.terms.is_empty() => write!(f, "{number}"),
            number => write!(f, "{number:+}"),
        }
    }
}

impl fmt::Display for Assembly {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let quoted =
            |text: &str| format!("'{}'", text.replace('\'', "''").replace(char::is_control, " "));
        let mut items = self.items.iter().map(|(item, _)| item).peekable();
        while let Some(mut item) = items.next() {
            let mut label = None;
            if let Item::Label(name) = item {
                label = Some(name);
                let shares_line =
                    |next: &&Item| matches!(next, Item::Half(_) | Item::Word(_) | Item::Reserve(_));
                item = items.next_if(shares_line).unwrap_or(item);
            }
            let mut index = String::new();
            let (operation, operand) = match item {
                Item::Half(Half { register, operation, address }) => {
                    index = register.to_string();
                    let operation = match operation {
                        Code::Mnemonic(opcode) => opcode.mnemonic().into(),
                        Code::Number(opcode) => format!("{:03o}", opcode.code()),
                        Code::Field(field) => format!("z{field:02o}"),
                    };
                    (operation, address.to_string())
                }
                Item::Label(_) => ("bss".into(), String::new()),
                Item::Word(word) => ("log".into(), format!("{:o}", word.bits())),
                Item::Reserve(words) => ("bss".into(), words.to_string()),
                Item::Equate(name, value) => {
                    label = Some(name);
                    ("equ".into(), value.to_string())
                }
                Item::Origin(address) => ("org".into(), address.to_string()),
                Item::Start(address) => ("start".into(), address.to_string()),
                Item::Literals => ("lit".into(), String::new()),
                Item::Source(name) => ("source".into(), quoted(name)),
                Item::Line(line) => ("line".into(), line.to_string()),
                Item::Fault(name, cause) => {
                    label = Some(name);
                    ("fault".into(), quoted(cause))
                }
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
