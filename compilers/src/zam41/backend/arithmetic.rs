//! Computes an integer in A, and a real in A and M. No integer is ever minus zero.

use bezam_emu::zam41::Operation::*;
use bezam_emu::zam41::{Address, Word};

use super::Generator;
use super::address::Operand;
use crate::assembler::{Sum, Term};
use crate::ir::{Binary, Check, Expr, Function, Number, Unary};

const ALL_BITS: u64 = (1 << Word::BITS) - 1;

impl Generator<'_> {
    pub(super) fn value(&mut self, expression: &Expr) {
        if let Some(small) = expression
            .integer()
            .filter(|value| self.optimise && (0..Address::DIRECT as i64).contains(value))
        {
            return self.emit(Uaa, small);
        }
        if let Expr::Slot(..) | Expr::Data(_) | Expr::Offset { .. } = expression {
            return self.load_address(expression);
        }
        if let Some(operand) = self.operand(expression) {
            return self.load(operand, expression.number());
        }
        match expression {
            Expr::Load(address) | Expr::LoadReal(address) => {
                let operand = self.computed_place(address);
                self.load(operand, expression.number());
            }
            Expr::Unary(operator, operand) => self.unary(*operator, operand),
            Expr::Binary(operator, left, right) => self.binary(*operator, left, right, None),
            Expr::Compare(..) | Expr::Within(..) | Expr::AndThen(..) | Expr::OrElse(..) => {
                self.truth(expression)
            }
            Expr::Checked(value, check, fault) => {
                let stub = self.fault_stub(*fault);
                match (&**value, check) {
                    (Expr::Binary(operator, left, right), Check::Fits) => {
                        self.binary(*operator, left, right, Some(stub))
                    }
                    // The range is symmetric, so no change of sign leaves it.
                    (_, Check::Fits) => self.value(value),
                    (_, Check::NotZero) => {
                        self.value(value);
                        self.emit(Sze, stub);
                    }
                    (_, &Check::Within(range)) => {
                        self.value(value);
                        self.with_kept(Number::Integer, |this, kept| {
                            this.branch_if_outside(&kept, range, stub);
                            this.apply(Uma, &kept);
                        });
                    }
                    _ => unreachable!("no language for this machine has pointers"),
                }
            }
            Expr::Index { value, low, length, fault } => {
                let stub = self.fault_stub(*fault);
                self.distance_from_end(value, low, length, stub, |this, length| {
                    this.apply(Doa, &length)
                });
            }
            Expr::Call(call) => self.call(call),
            Expr::After(statements, value) => {
                self.statements(statements);
                self.value(value);
            }
            _ => unreachable!("a program of static routines has no {expression:?}"),
        }
    }

    /// Leaves the left value in the registers, and gives `user` the right one.
    pub(super) fn operands(
        &mut self,
        left: &Expr,
        right: &Expr,
        user: impl FnOnce(&mut Self, Operand),
    ) {
        if let Some(right) = self.operand(right) {
            self.value(left);
            return user(self, right);
        }
        self.with_operand(left, &[right], |this, kept| {
            this.with_operand(right, &[], |this, right| {
                this.load(kept, left.number());
                user(this, right);
            });
        });
    }

    /// Where the order does not matter, the side that needs computing goes into the registers.
    pub(super) fn operands_in_any_order(
        &mut self,
        commutes: bool,
        left: &Expr,
        right: &Expr,
        user: impl FnOnce(&mut Self, Operand),
    ) {
        if !commutes || !self.optimise || self.operand(right).is_some() {
            return self.operands(left, right, user);
        }
        self.with_operand(left, &[right], |this, left| {
            this.value(right);
            user(this, left);
        });
    }

    /// Checks that `value - low` lies below `length` and is not negative, and leaves in A how far
    /// below it lies, with a minus sign. `user` gets the length.
    pub(super) fn distance_from_end(
        &mut self,
        value: &Expr,
        low: &Expr,
        length: &Expr,
        outside: Sum,
        user: impl FnOnce(&mut Self, Operand),
    ) {
        self.with_operand(length, &[], |this, length| {
            if low.integer() == Some(0) {
                this.value(value);
            } else {
                this.binary(Binary::Subtract(Number::Integer), value, low, Some(outside.clone()));
            }
            this.emit(Smi, outside.clone());
            this.apply(Oda, &length);
            this.emit(Spl, outside);
            user(this, length);
        });
    }

    fn unary(&mut self, operator: Unary, operand: &Expr) {
        self.value(operand);
        match operator {
            Unary::Negate(_) => self.unless(Sze, |this| this.emit(Zza, 0)),
            Unary::Abs(_) => self.emit(Kon, Term::Literal(Word::MAX.bits().into())),
            Unary::ToReal => self.emit("F.FLOAT", 0),
            Unary::Not => self.emit(Roz, Term::Literal(1)),
            Unary::Function(function) => self.emit(entry(function), 0),
            Unary::CountOnes | Unary::HighestOne => {
                unreachable!("no language for this machine has sets")
            }
        }
    }

    fn binary(&mut self, operator: Binary, left: &Expr, right: &Expr, overflow: Option<Sum>) {
        use Number::{Integer, Real};
        match (operator, left, right) {
            (Binary::ShiftRight, _, &Expr::Integer(count)) => {
                return self.shift(left, count, ALL_BITS);
            }
            (
                Binary::And,
                Expr::Binary(Binary::ShiftRight, word, count),
                &Expr::Integer(mask @ 0..),
            ) => {
                if let Some(count) = count.integer() {
                    return self.shift(word, count, mask as u64);
                }
            }
            (Binary::Multiply(Integer) | Binary::NaturalProduct, ..) => {
                return self.multiply(operator, left, right, overflow);
            }
            _ => {}
        }
        let commutes =
            matches!(operator, Binary::Add(Integer) | Binary::And | Binary::Or | Binary::Xor);
        self.operands_in_any_order(commutes, left, right, |this, right| {
            let check =
                |this: &mut Self, jump| overflow.into_iter().for_each(|stub| this.emit(jump, stub));
            match operator {
                Binary::Add(Integer) | Binary::Subtract(Integer) => {
                    this.apply(if operator == Binary::Add(Integer) { Doa } else { Oda }, &right);
                    check(this, Sna);
                }
                Binary::TruncatedQuotient | Binary::TruncatedRemainder => {
                    this.emit(Pwd, i64::from(Word::MAGNITUDE_BITS));
                    this.apply(Dzi, &right);
                    if operator == Binary::TruncatedQuotient {
                        this.emit(Zam, 0);
                    }
                    this.emit(Doa, Term::Literal(0));
                }
                Binary::Add(Real) => this.apply("F.ADD", &right),
                Binary::Subtract(Real) => this.apply("F.SUB", &right),
                Binary::Multiply(Real) => this.apply("F.MUL", &right),
                Binary::Divide => this.apply("F.DIV", &right),
                Binary::And => this.apply(Kon, &right),
                Binary::Or => this.apply(Alt, &right),
                Binary::Xor => this.apply(Roz, &right),
                Binary::ShiftRight => {
                    this.apply(Umm, &right);
                    this.emit(Ssl, Sum::name("RT.SHIFT"));
                }
                _ => unreachable!("no language for this machine has {operator:?}"),
            }
        });
    }

    fn multiply(&mut self, operator: Binary, left: &Expr, right: &Expr, overflow: Option<Sum>) {
        if let (Some(left), Some(right)) = (self.operand(left), self.operand(right)) {
            self.apply(Umm, &left);
            self.apply(Mnm, &right);
        } else {
            self.operands_in_any_order(true, left, right, |this, right| {
                this.emit(Zam, 0);
                this.apply(Mnm, &right);
            });
        }
        overflow.into_iter().for_each(|stub| self.emit(Snz, stub));
        self.emit(Zam, 0);
        if operator != Binary::NaturalProduct {
            // Adding zero turns minus zero into plus zero.
            self.emit(Doa, Term::Literal(0));
        }
    }

    /// Shifts all the bits of a word to the right, and keeps those of `mask`. The machine's own
    /// shifts leave the sign alone, so this rotates.
    fn shift(&mut self, word: &Expr, count: i64, mask: u64) {
        let width = i64::from(Word::BITS);
        let places = count.abs().min(width);
        let remaining = if count < 0 { ALL_BITS << places } else { ALL_BITS >> places };
        self.value(word);
        self.emit(Lca, (-count).rem_euclid(width));
        self.emit(Kon, Term::Literal(remaining & mask & ALL_BITS));
    }
}

fn entry(function: Function) -> &'static str {
    match function {
        Function::Sqrt => "F.SQRT",
        Function::Ln => "F.LN",
        Function::Exp => "F.EXP",
        Function::Sin => "F.SIN",
        Function::Cos => "F.COS",
        Function::Arctan => "F.ARCTAN",
        Function::Arcsin => "F.ARCSIN",
        Function::Floor => "F.FLOOR",
        Function::Round => "F.ROUND",
    }
}
