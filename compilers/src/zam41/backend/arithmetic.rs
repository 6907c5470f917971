//! Computes an integer in A, and a real in A and M. No integer is ever minus zero.

use bezam_emu::zam41::Operation::*;
use bezam_emu::zam41::{Address, Word};

use super::Generator;
use super::address::Operand;
use crate::assembler::{Sum, Term};
use crate::ir::{Binary, Check, Expr, Function, Number, Unary};

impl Generator<'_> {
    pub(super) fn value(&mut self, expression: &Expr) {
        if let Some(small) = expression
            .integer()
            .filter(|value| self.optimise && (0..Address::DIRECT as i64).contains(value))
        {
            return self.emit(Uaa, small);
        }
        if let Some(operand) = self.operand(expression) {
            return self.load(operand, expression.number());
        }
        match expression {
            Expr::Slot(..) | Expr::Data(_) | Expr::Offset { .. } => self.load_address(expression),
            Expr::Load(address) | Expr::LoadReal(address) => {
                let operand = self.computed_place(address);
                self.load(operand, expression.number());
            }
            Expr::Unary(operator, operand) => self.unary(*operator, operand),
            Expr::Binary(operator, left, right) => self.binary(*operator, left, right, None),
            Expr::Compare(..) | Expr::AndThen(..) | Expr::OrElse(..) => self.truth(expression),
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
                    _ => unreachable!("no language for this machine has subranges or pointers"),
                }
            }
            Expr::Index { value, low, length, fault } => {
                let stub = self.fault_stub(*fault);
                self.index(value, low, length, stub);
            }
            Expr::Call(call) => self.call(call),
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
        self.with_operand(left, |this, kept| {
            this.with_operand(right, |this, right| {
                this.load(kept, left.number());
                user(this, right);
            });
        });
    }

    fn index(&mut self, value: &Expr, low: &Expr, length: &Expr, outside: Sum) {
        self.with_operand(length, |this, length| {
            this.binary(Binary::Subtract(Number::Integer), value, low, Some(outside.clone()));
            this.emit(Smi, outside.clone());
            this.apply(Oda, &length);
            this.emit(Spl, outside);
            this.apply(Doa, &length);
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
        self.operands(left, right, |this, right| {
            let check =
                |this: &mut Self, jump| overflow.into_iter().for_each(|stub| this.emit(jump, stub));
            match operator {
                Binary::Add(Integer) | Binary::Subtract(Integer) => {
                    this.apply(if operator == Binary::Add(Integer) { Doa } else { Oda }, &right);
                    check(this, Sna);
                }
                Binary::Multiply(Integer) => {
                    this.emit(Zam, 0);
                    this.apply(Mnm, &right);
                    check(this, Snz);
                    this.emit(Zam, 0);
                    this.emit(Doa, Term::Literal(0));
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
                Binary::Quotient
                | Binary::Remainder
                | Binary::NaturalProduct
                | Binary::ShiftRight => {
                    unreachable!("no language for this machine has {operator:?}")
                }
            }
        });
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
