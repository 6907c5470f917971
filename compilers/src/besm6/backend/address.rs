//! Turns address expressions into operands.
//!
//! An address is taken apart into a frame register, a constant and the terms that vary. One such
//! term that merely lies in memory needs only WTC; others are summed in the accumulator.

use bezam_emu::besm6::{Address, Operation, Register, Word};

use super::accumulator::Operand;
use super::frames::SHORT_REACH;
use super::registers::{FRAME, POINTER, SCRATCH, display};
use super::{Generator, MAIN_FRAME, data_label};
use crate::besm6::assembly::{Item, Sum, integer};
use crate::ir::{Binary, Check, Expr, Number, RoutineId};

/// A part of an address that is known only at run time: a value times a stride.
type Term<'e> = (&'e Expr, usize);

impl Generator<'_> {
    /// The operand that holds the value of `expression`, if no computing is needed to reach it.
    pub(super) fn operand(&mut self, expression: &Expr) -> Option<Operand> {
        match expression {
            Expr::Load(address) | Expr::LoadReal(address) => self.place(address),
            Expr::Landmark(landmark) => {
                let address = Item::Constant(self.landmark(*landmark));
                Some(self.code.far_constant(address))
            }
            _ => constant(expression).map(|word| self.code.constant(word)),
        }
    }

    /// The operand at `address`, if no computing is needed to reach it.
    pub(super) fn place(&mut self, address: &Expr) -> Option<Operand> {
        let (mut operand, terms) = self.take_apart(address);
        match terms[..] {
            [] => {}
            [(term, 1)] if self.optimise => operand.modifier = Some(Box::new(self.operand(term)?)),
            _ => return None,
        }
        Some(operand)
    }

    /// The operand at `address`. This may use the accumulator and [`POINTER`].
    pub(super) fn computed_place(&mut self, address: &Expr) -> Operand {
        self.place(address).unwrap_or_else(|| {
            let operand = self.varying_part(address);
            self.code.naming(Operation::Ati, Register::ZERO, POINTER);
            Operand { index: POINTER, ..operand }
        })
    }

    /// Leaves the varying part of `address` in the accumulator, right in its low 15 bits at least,
    /// and gives the rest.
    pub(super) fn varying_part(&mut self, address: &Expr) -> Operand {
        let (operand, terms) = self.take_apart(address);
        for (index, &(term, stride)) in terms.iter().enumerate() {
            let in_memory = if index > 0 && stride == 1 { self.operand(term) } else { None };
            if index > 0 && in_memory.is_none() {
                self.code.push();
            }
            if in_memory.is_none() {
                self.scaled(term, stride);
            }
            if index > 0 {
                self.code.apply(Operation::Arx, &in_memory.unwrap_or_else(Operand::stack));
            }
        }
        operand
    }

    pub(super) fn load_address(&mut self, address: &Expr) {
        self.point(SCRATCH, address);
        self.code.naming(Operation::Ita, Register::ZERO, SCRATCH);
    }

    /// Sets an index register to `address`. This may use the accumulator.
    pub(super) fn point(&mut self, register: Register, address: &Expr) {
        if let Some(place) = self.place(address) {
            let Operand { modifier, base, address, .. } = absolute(place);
            modifier.inspect(|modifier| self.code.apply(Operation::Wtc, modifier));
            if base == Register::ZERO {
                return self.code.emit(Operation::Vtm, register, address);
            }
            self.code.emit(Operation::Utc, base, address);
            return self.code.emit(Operation::Vtm, register, 0);
        }
        let Operand { base, address, .. } = absolute(self.varying_part(address));
        self.code.naming(Operation::Ati, Register::ZERO, register);
        if base != Register::ZERO {
            self.code.naming(Operation::JaddM, base, register);
        }
        if address != Sum::default() {
            self.code.emit(Operation::Utm, register, address);
        }
    }

    pub(super) fn frame_register(&self, routine: RoutineId) -> Register {
        if routine == self.current && routine != RoutineId::MAIN {
            FRAME
        } else {
            display(self.frames.depth(routine))
        }
    }

    fn scaled(&mut self, term: &Expr, stride: usize) {
        match term {
            // The low bits of a product do not depend on its sign.
            Expr::Binary(Binary::Multiply(Number::Integer), left, right) if self.optimise => {
                self.multiply(left, right, false)
            }
            _ => self.value(term),
        }
        if stride == 1 {
            return;
        }
        // Shifting a negative index far would carry out of the word when terms are summed.
        if self.optimise && stride.is_power_of_two() && (stride <= 8 || is_counted_from_zero(term))
        {
            self.code.immediate(Operation::Asn, 64 - i64::from(stride.ilog2()));
        } else {
            self.code.mode(Number::Integer);
            self.code.with_constant(Operation::Mul, Word::from_parts(64, stride as i64));
            self.code.immediate(Operation::Yta, 64);
        }
    }

    fn take_apart<'e>(&self, mut address: &'e Expr) -> (Operand, Vec<Term<'e>>) {
        let mut terms = Vec::new();
        let mut words = 0i64;
        while let Expr::Offset { base, index, stride } = address {
            match index.integer() {
                Some(index) => words = words.wrapping_add(index.wrapping_mul(*stride as i64)),
                None => terms.push((&**index, *stride)),
            }
            address = base;
        }
        let mut operand = Operand::new(Register::ZERO, 0);
        match *address {
            Expr::Slot(routine, slot) => {
                operand.base = self.frame_register(routine);
                words = words.wrapping_add(self.frames.offset(routine, slot));
            }
            Expr::Data(id) => {
                operand.address = Sum::name(data_label(id));
                operand.is_far =
                    !self.is_near(id) || !(0..=super::NEAR_DATA_WORDS as i64).contains(&words);
            }
            Expr::Register(register) => operand.base = self.spare_registers[register.0],
            Expr::Integer(absolute) if self.optimise => words = words.wrapping_add(absolute),
            _ => terms.push((address, 1)),
        }
        terms.reverse();
        let words = wrapped(words);
        operand.is_far |= !(-(SHORT_REACH as i64)..SHORT_REACH as i64).contains(&words);
        operand.address = operand.address.plus(words);
        (operand, terms)
    }
}

/// Reduces a distance modulo the address space, so that a label plus it is still a valid address.
pub fn wrapped(words: i64) -> i64 {
    let (space, reach) = (Address::COUNT as i64, SHORT_REACH as i64);
    let forwards = words.rem_euclid(space);
    if forwards < reach { forwards } else { forwards - space }
}

/// The main frame never moves, so a long address can name a word of it without a register.
fn absolute(operand: Operand) -> Operand {
    if operand.base != display(0) {
        return operand;
    }
    let address = Sum::name(MAIN_FRAME).plus(operand.address.number);
    Operand { base: Register::ZERO, address, ..operand }
}

pub fn constant(expression: &Expr) -> Option<Word> {
    match *expression {
        Expr::Integer(value) => Some(integer(value)),
        Expr::Bits(bits) => Some(Word::new(bits)),
        // The negative of the lowest number is just out of range.
        Expr::Real(value) => Word::from_f64(value).or(Some(Word::from_parts(127, (1 << 40) - 1))),
        _ => None,
    }
}

/// Whether this is a checked subscript less its lower bound.
fn is_counted_from_zero(index: &Expr) -> bool {
    let (checked, low) = match index {
        Expr::Binary(Binary::Subtract(_), checked, low) => (&**checked, low.integer()),
        _ => (index, Some(0)),
    };
    match checked {
        Expr::Checked(_, Check::Within(range), _) => Some(range.low) == low,
        _ => matches!(index, Expr::Index { .. }),
    }
}
