//! The words that a program gives to `*64`: a pointer to an array, and then its layout words.

use super::array::Array;
use super::numbers::Notation;
use super::text::TextCode;
use crate::besm6::supervisor::{Refusal, Span};
use crate::besm6::{Address, Besm6, Memory, Word};

/// The flag of the pointer word that marks a line of the monitor's own.
const MONITOR_LINE: usize = 0o10;

pub(super) enum Request<'a> {
    MonitorLine(Array<'a>),
    LaidOut(Array<'a>, Layouts<'a>),
}

impl<'a> Request<'a> {
    pub fn at(machine: &'a Besm6, pointer: Address) -> Result<Self, Refusal> {
        let (span, memory) = (Span::at(machine, pointer), &machine.memory);
        if span.first == Address::ZERO {
            return Err(Refusal::Fault("the data to print starts at address 0".into()));
        }
        let array = Array::new(memory, span.first, span.last);
        Ok(match span.flags & MONITOR_LINE {
            0 => Self::LaidOut(array, Layouts { memory, previous: pointer }),
            _ => Self::MonitorLine(array),
        })
    }
}

/// The words after the pointer word, up to the end of memory.
pub(super) struct Layouts<'a> {
    memory: &'a Memory,
    previous: Address,
}

impl Iterator for Layouts<'_> {
    type Item = Layout;

    fn next(&mut self) -> Option<Layout> {
        self.previous = Some(self.previous.offset(1)).filter(|&next| next != Address::ZERO)?;
        Some(self.memory.load(self.previous).into())
    }
}

#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub format: Format,
    /// Where the first element starts, counted from 0.
    pub column: usize,
    pub digits: usize,
    /// The distance from the start of one element to that of the next.
    pub pitch: usize,
    /// How many numbers go on the line.
    pub count: usize,
    /// Only the last layout word has this.
    pub blank_lines_after: Option<usize>,
}

#[derive(Clone, Copy)]
pub(super) enum Format {
    Text(TextCode),
    Number(Notation),
}

/// The formats, by bits 47 to 45 of a layout word.
const FORMATS: [Format; 8] = [
    Format::Text(TextCode::Gost),
    Format::Number(Notation::Instructions),
    Format::Number(Notation::Octal),
    Format::Number(Notation::Real),
    Format::Text(TextCode::Itm),
    Format::Number(Notation::Instructions),
    Format::Number(Notation::Hexadecimal),
    Format::Number(Notation::Hexadecimal),
];

impl From<Word> for Layout {
    fn from(word: Word) -> Self {
        Self {
            format: FORMATS[word.field(47, 45)],
            column: word.field(43, 37),
            digits: word.field(31, 25),
            pitch: word.field(19, 13),
            count: word.field(7, 1) + 1,
            blank_lines_after: word.bit(24).then(|| word.field(23, 21)),
        }
    }
}
