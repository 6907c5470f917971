//! The words of one layer of an image, and the tables that are sorted by their addresses.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::kind::MachineKind;
use super::notes::{Routine, RoutineMark};

/// Words that are in memory together, with their tables.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Layer {
    /// The words.
    pub segments: Vec<Segment>,
    /// Names of addresses, in rising order of address.
    pub symbols: Vec<Symbol>,
    /// Where the source line changes, in rising order of position.
    pub lines: Vec<LineMark>,
    /// Where routines start and end, in rising order of address.
    pub routines: Vec<RoutineMark>,
}

/// Words at consecutive addresses.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Segment {
    /// The address of the first word.
    pub origin: usize,
    /// The words, in the low bits.
    pub words: Vec<u64>,
    /// Whether the words were written as instructions.
    pub is_code: bool,
}

/// A label.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Symbol {
    /// The address that it marks.
    pub address: usize,
    /// Its name.
    pub name: String,
}

/// The instructions from `position` up to the next mark come from `line`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct LineMark {
    /// The first instruction.
    pub position: usize,
    /// The line, counted from 1; 0 for code that has none, such as a run-time library.
    pub line: u32,
}

impl Layer {
    /// Places one word, extending the last segment where it can.
    pub fn push(&mut self, address: usize, word: u64, is_code: bool) {
        match self.segments.last_mut() {
            Some(last) if last.origin + last.words.len() == address && last.is_code == is_code => {
                last.words.push(word);
            }
            _ => self.segments.push(Segment { origin: address, words: vec![word], is_code }),
        }
    }

    /// Every word with its address, in loading order.
    pub fn words(&self) -> impl Iterator<Item = (usize, u64)> {
        self.segments
            .iter()
            .flat_map(|segment| (segment.origin..).zip(segment.words.iter().copied()))
    }

    /// The source line of the instruction at `position`.
    pub fn line_at(&self, position: usize) -> Option<u32> {
        let earlier = self.lines.partition_point(|mark| mark.position <= position);
        self.lines[..earlier].last().map(|mark| mark.line).filter(|&line| line != 0)
    }

    /// The routine that the word at `address` belongs to, with its first word.
    pub fn routine_at(&self, address: usize) -> Option<(usize, &Routine)> {
        let earlier = self.routines.partition_point(|mark| mark.address <= address);
        let mark = self.routines[..earlier].last()?;
        Some((mark.address, mark.routine.as_ref()?))
    }

    /// The first name of each word that has one.
    pub(crate) fn labels(&self) -> BTreeMap<usize, &str> {
        let loaded: BTreeMap<_, _> = self.words().collect();
        let symbols =
            self.symbols.iter().rev().filter(|symbol| loaded.contains_key(&symbol.address));
        symbols.map(|symbol| (symbol.address, symbol.name.as_str())).collect()
    }

    /// Whether it has a word at `address`.
    pub fn holds(&self, address: usize) -> bool {
        self.segments.iter().any(|s| (s.origin..s.origin + s.words.len()).contains(&address))
    }

    pub(super) fn validate(&self, machine: MachineKind) -> Result<(), &'static str> {
        if self
            .segments
            .iter()
            .any(|s| s.origin.saturating_add(s.words.len()) > machine.addresses())
        {
            return Err("an address lies outside the machine's memory");
        }
        if self.words().any(|(_, word)| word >> machine.word_bits() != 0) {
            return Err("a word is wider than the machine's");
        }
        if !self.lines.is_sorted_by_key(|mark| mark.position)
            || !self.routines.is_sorted_by_key(|mark| mark.address)
            || !self.symbols.is_sorted_by_key(|symbol| symbol.address)
        {
            return Err("a table is out of order");
        }
        Ok(())
    }
}
