//! Integer arithmetic that must not overflow, and subscripts whose bounds are found at run time.

use bezam_emu::besm6::{Group, Operation, Word};

use super::Generator;
use super::arithmetic::PRODUCT_BIAS;
use super::emitter::Operand;
use crate::assembler::Sum;
use crate::ir::{Binary, Expr, Number};

impl Generator<'_> {
    pub(super) fn fitting(&mut self, value: &Expr, overflow: &str) {
        if let Expr::Binary(Binary::Multiply(Number::Integer), left, right) = value {
            return self.fitting_product(left, right, overflow);
        }
        // A sum that overflows has an exponent of 1, and 63 more make that the top bit.
        self.value(value);
        self.code.mode(Number::Integer);
        self.code.immediate(Operation::EaddN, 64 + 63);
        self.code.jump_if(Group::Multiplicative, false, overflow);
        self.code.immediate(Operation::EsubN, 64 + 63);
    }

    /// Gives `value - low`, having checked that it lies below `length`.
    pub(super) fn index(&mut self, value: &Expr, low: &Expr, length: &Expr, outside: &str) {
        let length = self.operand(length).expect("a length is a constant or a variable");
        self.combine(value, low, (Operation::Sub, Operation::Rsub), Some(Number::Integer));
        self.code.jump_if(Group::Additive, true, outside);
        self.code.apply(Operation::Sub, &length);
        self.code.jump_if(Group::Additive, false, outside);
        self.code.apply(Operation::Add, &length);
    }

    /// Divides the magnitudes, and then puts the signs back.
    pub(super) fn truncating(&mut self, dividend: &Expr, divisor: &Expr, wants_quotient: bool) {
        let is_positive = divisor.integer().is_some_and(|divisor| divisor > 0);
        self.value(dividend);
        self.code.push();
        if is_positive {
            self.code.mode(Number::Integer);
            self.code.immediate(Operation::Amx, 0);
            self.divide_accumulator(divisor, wants_quotient);
        } else {
            self.value(divisor);
            self.code.call(Sum::name(if wants_quotient { "rt/quot" } else { "rt/rest" }));
        }
        self.code.mode(Number::Integer);
        self.code.apply(Operation::Avx, &Operand::stack());
    }

    /// The upper half of a product that fits is all zeros or all ones.
    fn fitting_product(&mut self, left: &Expr, right: &Expr, overflow: &str) {
        let (operand, _) = self.operands(left, right);
        let [high, low] = ["rt/t", "rt/u"].map(Operand::cell);
        let done = self.code.fresh_label();
        self.code.with_constant(Operation::Aox, PRODUCT_BIAS);
        self.code.mode(Number::Integer);
        self.code.apply(Operation::Mul, &operand);
        self.code.store(&high);
        self.code.immediate(Operation::Yta, 64);
        self.code.with_constant(Operation::Aax, Word::FRACTION);
        self.code.store(&low);
        self.code.load(&high);
        self.code.jump_if(Group::Logical, false, &done);
        self.code.with_constant(Operation::Aex, Word::MANTISSA);
        self.code.jump_if(Group::Logical, true, overflow);
        self.code.with_constant(Operation::Xta, Word::MANTISSA ^ Word::FRACTION);
        self.code.label(done);
        self.code.apply(Operation::Aox, &low);
    }
}
