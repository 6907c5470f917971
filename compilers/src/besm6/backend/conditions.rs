//! Conditions become jumps; a truth value is made only where one is stored.

use bezam_emu::besm6::{Group, Operation, Word};

use super::Generator;
use super::address::constant;
use crate::ir::{Expr, Number, Relation, Unary};

impl Generator<'_> {
    /// Jumps to `target` if `condition` has the value `when`.
    pub(super) fn branch(&mut self, condition: &Expr, when: bool, target: &str) {
        match condition {
            Expr::Integer(value) if (*value != 0) == when => self.code.jump(target),
            Expr::Integer(_) => {}
            Expr::Unary(Unary::Not, operand) => self.branch(operand, !when, target),
            Expr::AndThen(left, right) | Expr::OrElse(left, right) => {
                let decisive = matches!(condition, Expr::OrElse(..));
                self.either(decisive, when, target, |this, decided| {
                    this.branch(left, decisive, decided);
                    this.branch(right, when, target);
                });
            }
            Expr::Compare(relation, number, left, right) => {
                self.compare(*relation, *number, left, right, when, target)
            }
            Expr::Within(value, range) => {
                self.value(value);
                self.either(false, when, target, |this, outside| {
                    this.test_range(*range, outside);
                    this.code.jump_if(Group::Additive, !when, target);
                });
            }
            Expr::After(statements, value) => {
                self.statements(statements);
                self.branch(value, when, target);
            }
            _ => {
                self.value(condition);
                self.code.jump_if(Group::Logical, when, target);
            }
        }
    }

    pub(super) fn truth(&mut self, condition: &Expr) {
        let (is_false, done) = (self.code.fresh_label(), self.code.fresh_label());
        self.branch(condition, false, &is_false);
        self.value(&Expr::Integer(1));
        self.code.jump(&done);
        self.code.label(is_false);
        self.value(&Expr::Integer(0));
        self.code.label(done);
    }

    /// Gives `tests` the label to go to when they find early that the whole condition is `decisive`.
    fn either(
        &mut self,
        decisive: bool,
        when: bool,
        target: &str,
        tests: impl FnOnce(&mut Self, &str),
    ) {
        if decisive == when {
            tests(self, target);
        } else {
            let onward = self.code.fresh_label();
            tests(self, &onward);
            self.code.label(onward);
        }
    }

    fn compare(
        &mut self,
        relation: Relation,
        number: Number,
        left: &Expr,
        right: &Expr,
        when: bool,
        target: &str,
    ) {
        use Operation::{Aex, Rsub, Sub};
        // The group and the value of ω under which the relation holds, once `operations` are done.
        let (operations, group, omega) = match relation {
            Relation::Equal => ((Aex, Aex), Group::Logical, false),
            Relation::NotEqual => ((Aex, Aex), Group::Logical, true),
            Relation::Less => ((Sub, Rsub), Group::Additive, true),
            Relation::GreaterOrEqual => ((Sub, Rsub), Group::Additive, false),
            Relation::Greater => ((Rsub, Sub), Group::Additive, true),
            Relation::LessOrEqual => ((Rsub, Sub), Group::Additive, false),
        };
        let word = constant(right).filter(|_| group == Group::Logical);
        if let Some((word, variable)) = word.and_then(|word| Some((word, self.operand(left)?))) {
            self.code.load_difference(&variable, word);
        } else if constant(right) == Some(Word::ZERO) && operations.0 != Rsub {
            self.value(left);
        } else {
            self.combine(
                left,
                right,
                operations,
                Some(number).filter(|_| group == Group::Additive),
            );
        }
        self.code.jump_if(group, omega == when, target);
    }
}
