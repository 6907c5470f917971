//! Division of integers. The machine divides only reals, so a constant divisor is replaced by a
//! shift or by its reciprocal, and any other goes to `rt/div`.

use bezam_emu::besm6::{Operation, Register, Word};

use super::Generator;
use super::accumulator::Operand;
use super::arithmetic::PRODUCT_BIAS;
use super::registers::SCRATCH;
use crate::besm6::assembly::{Sum, integer};
use crate::ir::{Expr, Number};

/// Constant divisors below this are divided by through their reciprocals.
const RECIPROCAL_LIMIT: i64 = 1 << 38;

impl Generator<'_> {
    pub(super) fn divide(&mut self, dividend: &Expr, divisor: &Expr, wants_quotient: bool) {
        self.value(dividend);
        self.divide_accumulator(divisor, wants_quotient);
    }

    fn divide_accumulator(&mut self, divisor: &Expr, wants_quotient: bool) {
        match divisor
            .integer()
            .filter(|divisor| self.optimise && (1..RECIPROCAL_LIMIT).contains(divisor))
        {
            Some(power) if power.count_ones() == 1 && wants_quotient => {
                // Aligning with a zero of a higher exponent is an arithmetic shift.
                self.code.mode(Number::Integer);
                self.code.with_constant(Operation::Add, Word::from_parts(power.ilog2() as i32, 0));
                return self.code.with_constant(Operation::Aax, Word::MANTISSA);
            }
            Some(power) if power.count_ones() == 1 => {
                return self.code.with_constant(Operation::Aax, integer(power - 1));
            }
            Some(divisor) => {
                let words =
                    [reciprocal(divisor), integer(-divisor) | PRODUCT_BIAS, integer(divisor)];
                let table =
                    self.divisors.entry(divisor).or_insert_with(|| self.code.table(&words)).clone();
                self.code.emit(Operation::Vtm, SCRATCH, Sum::name(table));
                self.code.call(Sum::name("rt/divc"));
            }
            None => {
                self.code.push();
                self.value(divisor);
                self.code.call(Sum::name("rt/div"));
                self.code.account(-1);
            }
        }
        if wants_quotient {
            self.code.emit(Operation::Xta, Register::ZERO, Sum::name("rt/q"));
        }
    }

    /// With so small a dividend the product with the reciprocal needs no correction: its upper half
    /// is the quotient, and its lower half is the remainder divided by the divisor.
    pub(super) fn divide_short(&mut self, dividend: &Expr, divisor: i64, wants_quotient: bool) {
        self.value(dividend);
        self.code.mode(Number::Integer);
        self.code.with_constant(Operation::Mul, reciprocal(divisor));
        if !wants_quotient {
            self.code.immediate(Operation::Yta, 64);
            self.code.with_constant(Operation::Mul, integer(divisor) | PRODUCT_BIAS);
        }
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
}

/// Gives one over `divisor`, rounded up, as a factor for an integer.
fn reciprocal(divisor: i64) -> Word {
    integer((1 << 40) / divisor + 1) | PRODUCT_BIAS
}
