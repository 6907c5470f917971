//! A machine's state as formulas. Everything is an array, and a register is an array of one.

use std::rc::Rc;

use super::logic::{Operator, Term};

/// A part of a machine's state.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Array {
    pub name: &'static str,
    /// How many bits of an element the guest has. Any others must be zero.
    pub bits: u32,
    pub length: usize,
    pub home: Home,
}

/// Where translated code finds an array. Offsets and sizes are in bytes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Home {
    /// In the machine.
    Inline { offset: usize, size: usize },
    /// Behind a pointer in the machine.
    Indirect { offset: usize, size: usize },
    /// It has no access to it.
    Hidden,
}

impl Array {
    pub const fn register(name: &'static str, bits: u32, home: Home) -> Self {
        Self { name, bits, length: 1, home }
    }

    pub fn index_bits(self) -> u32 {
        self.length.ilog2().max(1)
    }

    /// The element at a known place, with this value.
    pub fn holding(self, index: usize, value: Term) -> Cell {
        Cell { array: self, index: Term::known(self.index_bits(), index as u128), value }
    }

    pub fn word(self, bits: u64) -> Term {
        Term::known(self.bits, bits.into())
    }
}

/// One element of an array, and its value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Cell {
    pub array: Array,
    pub index: Term,
    pub value: Term,
}

/// An unknown first state, and what has been written since.
#[derive(Clone)]
pub struct State {
    /// What is known of the first state.
    given: Rc<[Cell]>,
    writes: Vec<Cell>,
}

impl State {
    pub fn new(given: &[Cell]) -> Self {
        Self { given: given.into(), writes: Vec::new() }
    }

    pub fn read(&self, array: Array, index: Term) -> Term {
        assert_eq!(index.width, array.index_bits(), "an index of {}", array.name);
        let given = self.given.iter().find(|cell| (cell.array, cell.index) == (array, index));
        let unknown = || Term::new(Operator::Element(array.name), array.bits, &[index]);
        let writes = self.writes.iter().filter(|cell| cell.array == array);
        writes.fold(given.map_or_else(unknown, |cell| cell.value), |older, cell| {
            index.equals(cell.index).select(cell.value, older)
        })
    }

    pub fn write(&mut self, array: Array, index: Term, value: Term) {
        assert_eq!(value.width, array.bits, "a value for {}", array.name);
        self.writes.push(Cell { array, index, value });
    }

    pub fn get(&self, register: Array) -> Term {
        self.read(register, false.into())
    }

    pub fn set(&mut self, register: Array, value: Term) {
        self.write(register, false.into(), value);
    }

    /// Every element that has been written, with its last value.
    pub fn changes(&self) -> impl Iterator<Item = Cell> {
        self.writes.iter().map(|&cell| Cell { value: self.read(cell.array, cell.index), ..cell })
    }

    /// What must hold for two states with the same beginning to be equal, array by array.
    pub fn agreement<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = (&'static str, Term)> {
        self.writes.iter().chain(&other.writes).map(|&Cell { array, index, .. }| {
            (array.name, self.read(array, index).equals(other.read(array, index)))
        })
    }
}
