//! An assembly program as a list of items, whatever the machine.

use std::fmt;

use bezam_emu::image::{MachineKind, Note};

use crate::source::{Source, Span};

/// An instruction whose fields may still hold names.
pub trait Symbolic: Sized {
    const MACHINE: MachineKind;
    /// How many fit into a word, and the width of each.
    const PER_WORD: usize;
    const BITS: u32;
    const DEFAULT_ORIGIN: usize;
    /// An overlay starts at a multiple of this on the drum.
    const DRUM_BLOCK: usize;

    fn address(&self) -> &Sum;

    /// Whether the next instruction must start a new word.
    fn ends_word(&self) -> bool;

    fn encode(&self, value: &mut dyn FnMut(&Sum) -> Result<i64, String>) -> Result<u64, String>;

    /// What fills the rest of a word.
    fn padding() -> u64;

    /// The word that holds an address or another number.
    fn constant(number: i64) -> Result<u64, String>;
}

pub struct Assembly<I> {
    /// Generated items have no place in a source.
    pub items: Vec<(Item<I>, Span)>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Item<I> {
    /// Names the next word.
    Label(String),
    Instruction(I),
    Word(u64),
    /// A word that holds this number.
    Constant(Sum),
    /// Words that are left zero.
    Reserve(Sum),
    Equate(String, Sum),
    Origin(Sum),
    Start(Sum),
    /// The place for all the literals. Without it they come last.
    Literals,
    /// What follows goes on the drum, made for this address. The name is its address there.
    Overlay(String, Sum),
    /// What follows is resident again, above all that came before. The name is the first free
    /// address on the drum.
    Resident(String),
    /// The file that [`Item::Line`] refers to.
    Source(String),
    /// What follows comes from this line; 0 for none.
    Line(u32),
    /// An entry for the tables of routines and variables.
    Note(Note),
    /// A word for each instruction of this overlay that names one of its labels: its position.
    Relocations,
    /// Says what stopping with a code means. Without one, the name is given the lowest free code.
    Fault {
        name: String,
        code: Option<usize>,
        cause: String,
    },
}

/// A number plus or minus some addresses.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sum {
    pub number: i64,
    /// Each with whether it is subtracted.
    pub terms: Vec<(bool, Term)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    Name(String),
    /// The address of a word with this content.
    Literal(u64),
    /// The address of the word being assembled.
    Here,
}

impl<I: Symbolic> Assembly<I> {
    pub fn generated(items: impl IntoIterator<Item = Item<I>>) -> Self {
        Self { items: items.into_iter().map(|item| (item, Span::NOWHERE)).collect() }
    }

    /// Unless the items name another source themselves, the image will refer to their own lines.
    pub fn written(source: &Source, items: Vec<(Item<I>, Span)>) -> Self {
        if items.iter().any(|(item, _)| matches!(item, Item::Source(_))) {
            return Self { items };
        }
        let name = (Item::Source(source.name().into()), Span::NOWHERE);
        Self { items: [name].into_iter().chain(with_lines(source, items)).collect() }
    }
}

/// Puts a mark of its line before each instruction.
pub fn with_lines<I>(
    source: &Source,
    items: Vec<(Item<I>, Span)>,
) -> impl Iterator<Item = (Item<I>, Span)> {
    items.into_iter().flat_map(|(item, span)| {
        let mark = matches!(item, Item::Instruction(_)).then(|| Item::Line(source.line_of(span)));
        mark.into_iter().chain([item]).map(move |item| (item, span))
    })
}

impl<I: Symbolic> Item<I> {
    /// The contents of the literals that the item refers to.
    pub fn literals(&self) -> impl Iterator<Item = u64> {
        let sum = match self {
            Self::Instruction(instruction) => Some(instruction.address()),
            Self::Constant(sum) | Self::Equate(_, sum) => Some(sum),
            _ => None,
        };
        sum.into_iter().flat_map(|sum| &sum.terms).filter_map(|(_, term)| match term {
            Term::Literal(word) => Some(*word),
            _ => None,
        })
    }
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
            match (subtracted, index) {
                (true, _) => f.write_str("-")?,
                (false, 1..) => f.write_str("+")?,
                (false, 0) => {}
            }
            match term {
                Term::Name(name) => f.write_str(name)?,
                Term::Literal(word) => write!(f, "={word:o}")?,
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

/// Splits the text of a sum into its terms, each with whether it is subtracted.
pub fn signed_terms(mut rest: &str) -> impl Iterator<Item = (bool, &str)> {
    std::iter::from_fn(move || {
        let is_subtracted = rest.chars().next()? == '-';
        let unsigned = rest.strip_prefix(['+', '-']).unwrap_or(rest);
        let term;
        (term, rest) = unsigned.split_at(unsigned.find(['+', '-']).unwrap_or(unsigned.len()));
        Some((is_subtracted, term))
    })
}

/// A message or a file name as both assemblers read it.
pub fn quote(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''").replace(char::is_control, " "))
}

pub fn unquote(field: &str) -> Result<String, String> {
    let inner = field.trim().strip_prefix('\'').and_then(|rest| rest.strip_suffix('\''));
    Ok(inner.ok_or("the text must stand between apostrophes")?.replace("''", "'"))
}
