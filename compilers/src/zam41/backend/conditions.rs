//! Conditions become jumps; a truth value is made only where one is stored.

use bezam_emu::zam41::Operation::*;
use bezam_emu::zam41::Word;

use super::Generator;
use super::address::Operand;
use crate::assembler::Sum;
use crate::ir::{Binary, Expr, Number, Range, Relation, Unary};

impl Generator<'_> {
    /// Jumps to `target` if `condition` has the value `when`.
    pub(super) fn branch(&mut self, condition: &Expr, when: bool, target: Sum) {
        match condition {
            Expr::Integer(value) if (*value != 0) == when => self.emit(Sko, target),
            Expr::Integer(_) => {}
            Expr::Unary(Unary::Not, operand) => self.branch(operand, !when, target),
            Expr::AndThen(left, right) | Expr::OrElse(left, right) => {
                let (decisive, onward) =
                    (matches!(condition, Expr::OrElse(..)), self.fresh_label());
                self.branch(
                    left,
                    decisive,
                    if decisive == when { target.clone() } else { Sum::name(&onward) },
                );
                self.branch(right, when, target);
                self.label(onward);
            }
            Expr::Compare(relation, number, left, right) => {
                self.compare(
                    if when { *relation } else { relation.negated() },
                    *number,
                    left,
                    right,
                    target,
                );
            }
            Expr::Within(value, range) => self.with_operand(value, &[], |this, value| {
                let onward = this.fresh_label();
                let outside = if when { Sum::name(&onward) } else { target.clone() };
                this.branch_if_outside(&value, *range, outside);
                if when {
                    this.emit(Sko, target);
                }
                this.label(onward);
            }),
            Expr::After(statements, value) => {
                self.statements(statements);
                self.branch(value, when, target);
            }
            _ => self.branch_on_zero(condition, !when, target),
        }
    }

    pub(super) fn truth(&mut self, condition: &Expr) {
        let is_false = self.fresh_label();
        self.branch(condition, false, Sum::name(&is_false));
        self.emit(Uaa, 1);
        self.unless(Sko, |this| {
            this.label(is_false);
            this.emit(Uaa, 0);
        });
    }

    pub(super) fn branch_if_outside(&mut self, value: &Operand, range: Range, outside: Sum) {
        let largest = i64::from(Word::MAX.number());
        for (bound, jump) in [(range.low, Smi), (range.high.saturating_add(1), Spl)] {
            let is_always = if jump == Smi { bound > largest } else { bound <= -largest };
            if is_always {
                self.emit(Sko, outside.clone());
            } else if bound.abs() <= largest {
                let bound = self.operand(&Expr::Integer(bound)).expect("it is a constant");
                self.apply(Uma, value);
                self.apply(Oda, &bound);
                self.unless(Sna, |_| {});
                self.emit(jump, outside.clone());
            }
        }
    }

    /// `SZE` takes minus zero for zero. No integer is that, but the result of an operation on bits may be.
    fn branch_on_zero(&mut self, value: &Expr, if_zero: bool, target: Sum) {
        let sign = u64::from(Word::SIGN.bits());
        let (tested, [on_zero, otherwise]) = match value {
            Expr::Binary(Binary::And, word, mask) => match **mask {
                Expr::Bits(bits) if bits == sign => (&**word, [Spl, Smi]),
                Expr::Integer(bits) if bits == i64::from(Word::MAX.number()) => {
                    (&**word, [Sze, Snz])
                }
                Expr::Integer(0..) => (value, [Sze, Snz]),
                _ => return self.branch_on_equal(value, &Expr::Bits(0), if_zero, target),
            },
            Expr::Binary(Binary::Or | Binary::Xor | Binary::ShiftRight, ..) => {
                return self.branch_on_equal(value, &Expr::Bits(0), if_zero, target);
            }
            _ => (value, [Sze, Snz]),
        };
        self.value(tested);
        self.emit(if if_zero { on_zero } else { otherwise }, target);
    }

    fn branch_on_equal(&mut self, left: &Expr, right: &Expr, if_equal: bool, target: Sum) {
        self.operands_in_any_order(true, left, right, |this, right| this.apply(Sra, &right));
        if if_equal {
            self.unless(Sko, |this| this.emit(Sko, target));
        } else {
            self.emit(Sko, target);
        }
    }

    fn compare(
        &mut self,
        relation: Relation,
        number: Number,
        left: &Expr,
        right: &Expr,
        target: Sum,
    ) {
        let is_zero = matches!(right, Expr::Integer(0) | Expr::Real(0.0));
        let is_equal = relation == Relation::Equal;
        match (number, relation) {
            (Number::Integer, Relation::Equal | Relation::NotEqual) if is_zero => {
                return self.branch_on_zero(left, is_equal, target);
            }
            _ if is_zero && self.optimise => self.value(left),
            (Number::Real, _) => {
                self.operands(left, right, |this, right| this.apply("F.CMP", &right))
            }
            (_, Relation::Equal | Relation::NotEqual) => {
                return self.branch_on_equal(left, right, is_equal, target);
            }
            // A difference that overflows has the right sign but may look like zero, so only signs are tested.
            (_, Relation::Greater | Relation::LessOrEqual) => {
                return self.compare_reversed(left, right, relation == Relation::Greater, target);
            }
            _ => return self.compare_signs(left, right, relation == Relation::Less, target),
        }
        match relation {
            Relation::Equal => self.emit(Sze, target),
            Relation::NotEqual => self.emit(Snz, target),
            Relation::Less => self.emit(Smi, target),
            Relation::GreaterOrEqual => self.emit(Spl, target),
            Relation::Greater => self.unless(Smi, |this| this.emit(Snz, target)),
            Relation::LessOrEqual => {
                self.emit(Smi, target.clone());
                self.emit(Sze, target);
            }
        }
    }

    /// Tests the sign of `right - left`, but evaluates the left side first.
    fn compare_reversed(&mut self, left: &Expr, right: &Expr, if_greater: bool, target: Sum) {
        if let Some(bound) = right.integer().filter(|&bound| bound < Word::MAX.number().into()) {
            return self.compare_signs(left, &Expr::Integer(bound + 1), !if_greater, target);
        }
        self.with_operand(left, &[right], |this, left| {
            this.value(right);
            this.apply(Oda, &left);
        });
        self.unless(Sna, |_| {});
        self.emit(if if_greater { Smi } else { Spl }, target);
    }

    fn compare_signs(&mut self, minuend: &Expr, subtrahend: &Expr, if_less: bool, target: Sum) {
        self.operands(minuend, subtrahend, |this, right| this.apply(Oda, &right));
        self.unless(Sna, |_| {});
        self.emit(if if_less { Smi } else { Spl }, target);
    }
}
