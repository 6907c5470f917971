//! What is known of the guest's registers at one point of the code being emitted.

use bezam_emu::besm6::{Register, layout, whole};
use cranelift_codegen::ir::types::{I8, I16};

use super::GROUP;
use super::index::Index;
use super::lazy::{Accumulator, LowOrder};
use super::span::{Need, Span};
use crate::emit::{Builder, Int};

#[derive(Clone, Copy)]
pub struct State<'a> {
    pub acc: Accumulator<'a>,
    pub rmr: LowOrder<'a>,
    /// The group bits of the mode.
    pub group: Int<'a>,
    /// The machine's own copy is zero while a region runs.
    pub modifier: Index<'a>,
    /// The index registers that are at hand.
    m: [Option<Index<'a>>; 16],
    /// One bit for each of them whose copy in the machine is out of date.
    unsaved: u16,
    /// A new mode that is not yet in the machine.
    pub unsaved_mode: Option<Int<'a>>,
    /// A new value for the whole machine's M20 that is not yet in it.
    last_modifier: Option<Int<'a>>,
    budget: Int<'a>,
    /// Instructions completed but not yet taken from the budget.
    completed: i64,
}

impl<'a> State<'a> {
    pub fn new([acc, rmr, group]: [Int<'a>; 3], budget: Int<'a>) -> Self {
        Self {
            acc: Accumulator::Word(acc),
            rmr: LowOrder::Word(rmr),
            group,
            modifier: 0.into(),
            m: [None; 16],
            unsaved: 0,
            unsaved_mode: None,
            last_modifier: None,
            budget,
            completed: 0,
        }
    }

    /// The values that travel between regions in host registers.
    pub fn carried(&mut self) -> [Int<'a>; 3] {
        [self.acc.word(), self.rmr.word(), self.group]
    }

    /// Each way in which an instruction can read a lazy register, beside what it would read from
    /// the register's word. While they are equal, no instruction can tell how a register is kept.
    pub fn invariant(mut self) -> Vec<[Int<'a>; 2]> {
        let views =
            |Self { acc, rmr, .. }| [acc.number().mantissa, acc.number().exponent, rmr.top()];
        let (lazy, plain) = (views(self), views(Self::new(self.carried(), self.budget)));
        lazy.into_iter().zip(plain).map(Into::into).collect()
    }

    /// The same state without what a span does not need, which is then never computed.
    pub fn for_span(mut self, span: Span) -> Self {
        if !span.needs_accumulator {
            self.acc = Accumulator::Word(0.into());
        }
        match span.low_order {
            Need::Nothing => self.rmr = LowOrder::Word(0.into()),
            Need::Top => self.rmr = LowOrder::Word(self.rmr.top()),
            Need::All => {}
        }
        self
    }

    pub fn complete_instruction(&mut self) {
        self.completed += 1;
    }

    pub fn budget(&self) -> Int<'a> {
        self.budget - self.completed
    }

    /// The mode register, but for its group.
    pub fn mode(&self, builder: &'a Builder<'a>) -> Int<'a> {
        self.unsaved_mode.unwrap_or_else(|| builder.load(I8, layout::MODE, 0)) & !GROUP
    }

    pub fn m(&mut self, builder: &'a Builder<'a>, register: Register) -> Index<'a> {
        if register == Register::ZERO {
            return 0.into();
        }
        let load = || builder.load(I16, layout::M, register.index() as i64).into();
        *self.m[register.index()].get_or_insert_with(load)
    }

    pub fn set_m(&mut self, register: Register, value: Index<'a>) {
        if register != Register::ZERO {
            self.m[register.index()] = Some(value);
            self.unsaved |= 1 << register.index();
        }
    }

    /// The whole machine keeps the modifier in M20, unless it is zero.
    pub fn note_modifier(&mut self, builder: &'a Builder<'a>) {
        let (new, old) = (self.modifier.value(), self.last_modifier);
        let old = || old.unwrap_or_else(|| builder.load(I16, whole::layout::HIGH_REGISTERS, 0));
        match new {
            Int::Known(0) => {}
            Int::Known(_) => self.last_modifier = Some(new),
            _ => self.last_modifier = Some(new.eq(0).select(old(), new)),
        }
    }

    /// Forgets the index registers, all of which must have been saved.
    pub fn forget_m(&mut self) {
        self.m = [None; 16];
    }

    /// Writes the index registers and the mode that have changed to the machine.
    pub fn save(&mut self, builder: &'a Builder<'a>) {
        let unsaved = std::mem::take(&mut self.unsaved);
        for (number, value) in (0..).zip(self.m).filter(|(number, _)| unsaved >> number & 1 != 0) {
            builder.store(I16, layout::M, number, value.expect("it has been set").value());
        }
        if let Some(modifier) = self.last_modifier.take() {
            builder.store(I16, whole::layout::HIGH_REGISTERS, 0, modifier);
        }
        if let Some(mode) = self.unsaved_mode.take() {
            builder.store(I8, layout::MODE, 0, mode);
        }
    }
}
