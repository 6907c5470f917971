//! Operands, and which of them the accumulator is known to equal.

use bezam_emu::besm6::{Register, Word};

use crate::besm6::assembly::Sum;

/// More copies of one value are hardly ever of use.
const MOST_COPIES: usize = 4;

/// A word of memory that can be reached without using the accumulator.
#[derive(Clone, Debug, PartialEq)]
pub struct Operand {
    /// A word whose content is added to the address.
    pub modifier: Option<Box<Operand>>,
    pub base: Register,
    pub address: Sum,
    /// Whether `address` may be beyond the reach of a short instruction.
    pub is_far: bool,
    /// A second register to add.
    pub index: Register,
}

impl Operand {
    pub fn new(base: Register, address: impl Into<Sum>) -> Self {
        Self { modifier: None, base, address: address.into(), is_far: false, index: Register::ZERO }
    }

    /// A variable of the assembly routines.
    pub fn cell(name: &str) -> Self {
        Self::new(Register::ZERO, Sum::name(name))
    }

    /// The top of the stack: storing there pushes, and loading pops.
    pub fn stack() -> Self {
        Self::new(Register::STACK, 0)
    }

    fn uses(&self, register: Register) -> bool {
        [self.base, self.index].contains(&register)
            || self.modifier.as_ref().is_some_and(|modifier| modifier.uses(register))
    }
}

#[derive(Default)]
pub struct Accumulator {
    copies: Vec<Operand>,
    /// An operand from which it differs in just these bits, as it does after a test for equality.
    difference: Option<(Operand, Word)>,
}

impl Accumulator {
    pub fn equals(&self, operand: &Operand) -> bool {
        self.copies.contains(operand)
    }

    /// The bits in which it differs from `operand`, if they are known.
    pub fn difference_from(&self, operand: &Operand) -> Option<Word> {
        match &self.difference {
            Some((known, bits)) if known == operand => Some(*bits),
            _ => self.equals(operand).then_some(Word::ZERO),
        }
    }

    pub fn forget(&mut self) {
        self.copies.clear();
        self.difference = None;
    }

    pub fn note_load(&mut self, operand: &Operand) {
        if !operand.uses(Register::STACK) && self.copies.len() < MOST_COPIES {
            self.copies.push(operand.clone());
        }
    }

    pub fn note_difference(&mut self, operand: &Operand, bits: Word) {
        self.difference = Some((operand.clone(), bits));
    }

    /// A copy that is overwritten gets the same value again, but a modifier may now lead elsewhere.
    pub fn note_store(&mut self) {
        self.copies.retain(|copy| copy.modifier.is_none());
        self.difference = None;
    }

    pub fn note_change_of(&mut self, register: Register) {
        self.copies.retain(|copy| !copy.uses(register));
        self.difference.take_if(|(operand, _)| operand.uses(register));
    }
}
