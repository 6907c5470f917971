//! Checks: of ranges, pointers and subscripts, and for overflow.

use bezam_emu::besm6::{Group, Operation, Word};

use super::Generator;
use super::accumulator::Operand;
use super::arithmetic::PRODUCT_BIAS;
use crate::besm6::assembly::integer;
use crate::ir::{Binary, Check, Expr, FaultId, Number, Range};

impl Generator<'_> {
    /// Makes a check whose value is not wanted.
    pub(super) fn check(&mut self, check: &Expr) {
        match check {
            Expr::Checked(value, check, fault) => self.checked(value, *check, *fault, None),
            Expr::Index { value, low, length, fault } => _ = self.index(value, low, length, *fault),
            _ => unreachable!("a check statement holds a check"),
        }
    }

    /// Checks `value`, and then computes `value - less` if that is given.
    pub(super) fn checked(
        &mut self,
        value: &Expr,
        check: Check,
        fault: FaultId,
        less: Option<i64>,
    ) {
        let stub = self.fault_stub(fault);
        if check == Check::Fits {
            return self.fitting(value, &stub);
        }
        self.value(value);
        // Each test leaves the accumulator counted from some origin.
        let origin = match check {
            Check::Fits | Check::NotZero => return self.code.jump_if(Group::Logical, false, &stub),
            Check::Pointer { nil } => {
                self.code.jump_if(Group::Logical, false, &stub);
                self.code.with_constant(Operation::Aex, integer(nil));
                self.code.jump_if(Group::Logical, false, &stub);
                less.inspect(|_| self.code.with_constant(Operation::Aex, integer(nil)));
                return;
            }
            Check::AtLeast(low) => {
                self.add_constant(-low);
                self.code.jump_if(Group::Additive, true, &stub);
                low
            }
            Check::AtMost(high) => {
                self.add_constant(-high - 1);
                self.code.jump_if(Group::Additive, false, &stub);
                high + 1
            }
            // A range with a middle needs only one test, of the distance from there.
            Check::Within(range)
                if less.is_none()
                    && !is_wide(range)
                    && range.count() % 2 == 1
                    && range.count() > 0 =>
            {
                self.add_constant(-(range.low + range.high) / 2);
                self.code.mode(Number::Integer);
                self.code.with_constant(Operation::Amx, integer(range.count() / 2 + 1));
                return self.code.jump_if(Group::Additive, false, &stub);
            }
            Check::Within(range) if is_wide(range) => {
                self.jump_if_outside(range, &stub);
                self.code.load(&Operand::cell("rt/t"));
                0
            }
            Check::Within(range) => {
                self.jump_if_outside(range, &stub);
                range.low
            }
        };
        less.inspect(|less| self.add_constant(origin - less));
    }

    /// Checks that `value - low` lies below `length`. Gives the length, which is left subtracted.
    pub(super) fn index(
        &mut self,
        value: &Expr,
        low: &Expr,
        length: &Expr,
        fault: FaultId,
    ) -> Operand {
        let outside = self.fault_stub(fault);
        let length = self.operand(length).expect("a length is a constant or a variable");
        self.combine(value, low, (Operation::Sub, Operation::Rsub), Some(Number::Integer));
        self.code.jump_if(Group::Additive, true, &outside);
        self.code.apply(Operation::Sub, &length);
        self.code.jump_if(Group::Additive, false, &outside);
        length
    }

    /// If it does not jump, this leaves the accumulator counted from the low end of the range.
    pub(super) fn jump_if_outside(&mut self, range: Range, outside: &str) {
        self.test_range(range, outside);
        self.code.jump_if(Group::Additive, true, outside);
    }

    /// Jumps if the accumulator is above the range, and else subtracts the low end from it.
    pub(super) fn test_range(&mut self, range: Range, above: &str) {
        self.code.mode(Number::Integer);
        if is_wide(range) {
            let value = Operand::cell("rt/t");
            self.code.store(&value);
            self.code.with_constant(Operation::Rsub, integer(range.high));
            self.code.jump_if(Group::Additive, true, above);
            self.code.load(&value);
            self.code.with_constant(Operation::Sub, integer(range.low));
        } else {
            self.add_constant(-range.high - 1);
            self.code.jump_if(Group::Additive, false, above);
            self.add_constant(range.count());
        }
    }

    fn fitting(&mut self, value: &Expr, overflow: &str) {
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

/// Whether the distance between a value in the range and an end of it might not fit into a word.
fn is_wide(range: Range) -> bool {
    range.low.abs().max(range.high.abs()) >= 1 << 38
}
