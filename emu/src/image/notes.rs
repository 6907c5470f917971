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
    /// Version 1's name for a [`Link::Framed`] with register 13 octal and the words 0 and 1.
    Frame,
    /// In its own first word.
    Entry,
    /// In the word this far from the globals.
    Global(i64),
    /// Version 1's name for a [`Link::Listed`] whose head is this far from the globals.
    Stack(i64),
    /// In a word of its frame.
    Framed {
        /// The index register that points at the frame of the running routine.
        register: u8,
        /// The word of a frame that points at the caller's frame.
        caller: i64,
        /// The word of a frame that holds the return address.
        return_address: i64,
    },
    /// In a list with a cell for each call, the newest first. Each cell starts with the address of
    /// the next, and zero ends the list.
    Listed {
        /// Gives the address of the word that points at the first cell.
        head: Locator,
        /// The word of a cell that holds the return address.
        return_address: i64,
    },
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
    /// The address of a count, which characters in the machine's own code follow.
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
    /// Version 1's name for a [`Shape::List`] of two-word cells, marked by the top bit of a word.
    Chain,
    /// The address of a count, which characters that are packed in this way follow.
    Text(Packing),
    /// The address of the first cell of a list of texts and numbers.
    List(Cells),
}

/// How characters lie in the low bits of a word.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Packing {
    /// The width of a code.
    pub bits: u8,
    /// How many codes a word holds.
    pub per_word: u8,
    /// Whether the first is the one with the highest bits.
    pub starts_on_left: bool,
    /// What each code shows as, from 0 on. `·` stands for one that shows nothing.
    pub glyphs: String,
}

/// How a list lies in memory. Each cell starts with the address of the next, and zero ends the list.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cells {
    /// The bit of a cell's first word that is set if the cell is the last of its text or number.
    pub mark: u64,
    /// The word of a cell that holds characters or a number.
    pub content: i64,
    /// How it holds characters. Code 0 fills the rest of the word.
    pub text: Packing,
}

impl Cells {
    /// Gives the number that a word holds. Its sign is the bit of the mark, and its magnitude the rest.
    pub fn number(&self, word: u64) -> i64 {
        let magnitude = (word & !self.mark) as i64;
        if word & self.mark == 0 { magnitude } else { magnitude.wrapping_neg() }
    }
}

impl Packing {
    /// Gives the codes in a word, from the first on.
    pub fn codes(&self, word: u64) -> impl Iterator<Item = usize> + use<> {
        let (bits, count, is_reversed) =
            (u32::from(self.bits.min(16)), u32::from(self.per_word), self.starts_on_left);
        (0..count).map(move |index| {
            let place = if is_reversed { count - 1 - index } else { index };
            word.checked_shr(place * bits).unwrap_or(0) as usize % (1 << bits)
        })
    }

    /// Gives what a code shows as.
    pub fn glyph(&self, code: usize) -> char {
        self.glyphs.chars().nth(code).unwrap_or('·')
    }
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
            Self::Text(packing) => Shape::Text(packing.clone()),
            Self::List(cells) => Shape::List(cells.clone()),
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
