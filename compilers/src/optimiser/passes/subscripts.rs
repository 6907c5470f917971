//! Checks a subscript or a pointer ahead of the statement that uses it.
//!
//! A check needs the accumulator, so within an address it forces whatever is there onto the stack.
//! Once it stands apart, the address is a plain sum of variables, which `registers` can hold. A
//! check moves only if nothing that is evaluated before it can store or fault.

use super::context::{Context, Insertions};
use super::{constants, ranges};
use crate::ir::{Check, Expr, Statement, rewrite};

pub fn run(context: &mut Context) {
    let abilities = context.abilities;
    if !abilities.has_short_forms {
        return;
    }
    context.each_own_body(|_, _, body| {
        let mut insertions = Insertions::default();
        for (place, statement) in body.iter_mut().enumerate() {
            let mut lifter =
                Lifter { checks: Vec::new(), is_first: !statement.reads_accumulator() };
            match statement {
                Statement::Store { address, value } => {
                    lifter.visit(address, true);
                    lifter.visit(value, false);
                }
                _ => statement.operands_mut(|operand| lifter.visit(operand, false)),
            }
            if !lifter.checks.is_empty() {
                insertions.before(place).extend(lifter.checks);
                let changed = std::slice::from_mut(statement);
                rewrite(changed, &mut |address| constants::fold_address(address, abilities));
            }
        }
        insertions.apply(body);
    });
}

struct Lifter {
    checks: Vec<Statement>,
    is_first: bool,
}

impl Lifter {
    fn visit(&mut self, expression: &mut Expr, is_in_address: bool) {
        if !self.is_first {
            return;
        }
        let is_plain = |value: &Expr| value.split_constant().0.variable().is_some();
        let is_movable = match &*expression {
            Expr::Checked(value, check, _) => {
                !matches!(check, Check::Fits | Check::NotZero) && is_plain(value)
            }
            Expr::Index { value, low, .. } => is_plain(value) && low.is_harmless(),
            _ => false,
        };
        if is_movable && is_in_address {
            self.checks.push(Statement::Check(expression.clone()));
            *expression = ranges::without_check(expression);
            return;
        }
        let is_conditional = matches!(expression, Expr::AndThen(..) | Expr::OrElse(..));
        let is_address = is_in_address || expression.source().is_some();
        self.is_first &= !matches!(expression, Expr::After(..));
        expression.operands_mut(|operand| {
            self.visit(operand, is_address);
            self.is_first &= !is_conditional;
        });
        self.is_first &= !expression.may_fault();
    }
}
