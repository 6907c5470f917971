//! Conditions become jumps; a truth value is made only where one is stored.

use bezam_emu::zam41::Operation::*;

use super::Generator;
use crate::assembler::Sum;
use crate::ir::{Expr, Number, Relation, Unary};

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
            _ => {
                self.value(condition);
                self.emit(if when { Snz } else { Sze }, target);
            }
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

    fn compare(
        &mut self,
        relation: Relation,
        number: Number,
        left: &Expr,
        right: &Expr,
        target: Sum,
    ) {
        let is_zero = matches!(right, Expr::Integer(0) | Expr::Real(0.0));
        match (number, relation) {
            _ if is_zero && self.optimise => self.value(left),
            (Number::Real, _) => {
                self.operands(left, right, |this, right| this.apply("F.CMP", &right))
            }
            (_, Relation::NotEqual) => {
                self.operands(left, right, |this, right| this.apply(Sra, &right));
                return self.emit(Sko, target);
            }
            (_, Relation::Equal) => {
                self.operands(left, right, |this, right| this.apply(Sra, &right));
                return self.unless(Sko, |this| this.emit(Sko, target));
            }
            // A difference that overflows has the right sign, but may look like zero.
            (_, Relation::Greater | Relation::LessOrEqual) => {
                return self.compare_signs(right, left, relation == Relation::Greater, target);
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

    fn compare_signs(&mut self, minuend: &Expr, subtrahend: &Expr, if_less: bool, target: Sum) {
        self.operands(minuend, subtrahend, |this, right| this.apply(Oda, &right));
        self.unless(Sna, |_| {});
        self.emit(if if_less { Smi } else { Spl }, target);
    }
}
