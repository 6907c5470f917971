//! Turns address expressions into operands.
//!
//! An address is taken apart into a frame register, a constant and the terms that vary. One such
//! term that merely lies in memory needs only WTC; others are summed in the accumulator.

use bezam_emu::besm6::{Address, Operation, Register, Word};

use super::emitter::Operand;
use super::frames::{FRAME, POINTER, SCRATCH, display};
use super::{Generator, data_label};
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
        let operand = self.computed_place(address);
        self.code.apply(Operation::Utc, &operand);
        self.code.emit(Operation::Vtm, SCRATCH, 0);
        self.code.naming(Operation::Ita, Register::ZERO, SCRATCH);
    }

    pub(super) fn frame_register(&self, routine: RoutineId) -> Register {
        if routine == self.current && routine != RoutineId::MAIN {
            FRAME
        } else {
            display(self.frames.depth(routine))
        }
    }

    fn scaled(&mut self, term: &Expr, stride: usize) {
        self.value(term);
        if stride == 1 {
            return;
        }
        // Shifting a negative index would carry out of the word when terms are summed.
        if self.optimise && stride.is_power_of_two() && is_counted_from_zero(term) {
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
                words = words.wrapping_add(self.frames.offset(routine, slot) as i64);
            }
            Expr::Data(id) => {
                operand.address = Sum::name(data_label(id));
                operand.is_far =
                    !self.is_near(id) || !(0..=super::NEAR_DATA_WORDS as i64).contains(&words);
            }
            _ => terms.push((address, 1)),
        }
        terms.reverse();
        let held = terms.iter().enumerate().find_map(|(index, &(term, stride))| {
            Some((index, self.holder(operand.base, term).filter(|_| stride == 1)?))
        });
        if let Some((index, register)) = held {
            terms.remove(index);
            operand.base = register;
        }

        let half = Address::COUNT as i64 / 2;
        let words = words.wrapping_add(half).rem_euclid(2 * half) - half;
        operand.is_far |= !(-0o10000..0o10000).contains(&words);
        operand.address = operand.address.plus(words);
        (operand, terms)
    }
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
    matches!(checked, Expr::Checked(_, Check::Within(range), _) if Some(range.low) == low)
}
