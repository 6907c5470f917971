//! What a compiler tells of a program's routines and variables, so that a run can be looked into.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// One entry for the tables of an image, as an assembler takes it. Its text is JSON.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Note {
    /// What follows is this routine.
    Routine(Routine),
    /// What follows is no routine.
    End,
    /// Variables that belong to no routine.
    Everywhere(Vec<Variable>),
    /// The next entry in the list of shapes.
    Shape(Shape<Locator>),
    /// [`Base::Globals`] is the next word.
    Globals,
    /// A fault is to be reported with the calls that led to it.
    PostMortem,
}

/// The words from `address` up to the next mark are `routine`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct RoutineMark {
    /// The first word.
    pub address: usize,
    /// `None` for words that belong to none.
    pub routine: Option<Routine>,
}

/// A procedure, a function or a main program.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Routine {
    /// Its name in the source.
    pub name: String,
    /// Whether it belongs to a run-time library.
    pub is_library: bool,
    /// The way back to its caller.
    pub link: Link,
    /// Its parameters and variables.
    pub variables: Vec<Variable>,
}

/// Where a routine keeps its return address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Link {
    /// It does not return.
    None,
    /// In word 1 of its frame. Word 0 is the caller's frame.
    Frame,
    /// In its own first word.
    Entry,
    /// In the word this far from the globals.
    Global(i64),
    /// In the second word of a cell. The word this far from the globals links to the newest cell.
    Stack(i64),
}

/// A named part of memory.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Variable {
    /// Its name in the source.
    pub name: String,
    /// Gives its address.
    pub address: Locator,
    /// Its place in the list of shapes.
    pub shape: usize,
    /// The first and last line on which the name means it.
    pub lines: (u32, u32),
}

/// A number that may depend on the state of the run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Locator {
    /// This sum.
    Sum(Base, i64),
    /// The integer in the word at this sum.
    Content(Base, i64),
}

/// What a [`Locator`] counts from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Base {
    /// Nothing.
    Zero,
    /// The main program's variables.
    Globals,
    /// The frame of the routine's call.
    Frame,
}

/// How words are to be read. `N` gives a number, and a `usize` is a place in the list of shapes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Shape<N> {
    /// An integer.
    Integer,
    /// A real.
    Real,
    /// One character in the low bits.
    Character,
    /// A word full of characters.
    Characters,
    /// The address of a count, which the characters follow.
    String,
    /// The values 0, 1 and so on have these names.
    Names(Vec<String>),
    /// Bits, of which the highest is member 0.
    Set,
    /// An address.
    Pointer {
        /// What lies there.
        target: usize,
        /// The value that points nowhere.
        nil: i64,
    },
    /// Elements of one shape.
    Array {
        /// The subscript of the first.
        low: N,
        /// How many there are.
        length: N,
        /// Their shape.
        element: usize,
    },
    /// Named parts.
    Record {
        /// The words of the whole.
        size: N,
        /// The name, offset and shape of each.
        fields: Vec<(String, N, usize)>,
    },
    /// Something that can only be named, such as `a file`.
    Opaque(String),
    /// The address of the first cell of a chain of texts and numbers, laid out as EOL-2 has them.
    Chain,
}

impl<N> Shape<N> {
    /// The same with other numbers; `None` if one of them cannot be converted.
    pub fn convert<O>(&self, number: impl Fn(&N) -> Option<O>) -> Option<Shape<O>> {
        Some(match self {
            Self::Integer => Shape::Integer,
            Self::Real => Shape::Real,
            Self::Character => Shape::Character,
            Self::Characters => Shape::Characters,
            Self::String => Shape::String,
            Self::Names(names) => Shape::Names(names.clone()),
            Self::Set => Shape::Set,
            &Self::Pointer { target, nil } => Shape::Pointer { target, nil },
            Self::Array { low, length, element } => {
                Shape::Array { low: number(low)?, length: number(length)?, element: *element }
            }
            Self::Record { size, fields } => {
                let field = |(name, offset, shape): &(String, N, usize)| {
                    Some((name.clone(), number(offset)?, *shape))
                };
                let fields = fields.iter().map(field).collect::<Option<_>>()?;
                Shape::Record { size: number(size)?, fields }
            }
            Self::Opaque(what) => Shape::Opaque(what.clone()),
            Self::Chain => Shape::Chain,
        })
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&serde_json::to_string(self).map_err(|_| fmt::Error)?)
    }
}

impl FromStr for Note {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        serde_json::from_str(text).map_err(|error| format!("this is not a note: {error}"))
    }
}
