//! Takes statements out of expressions, and gives each part of a compound condition a branch of
//! its own. Afterwards the flow graph shows nearly all that happens, in its true order.

use super::context::Context;
use crate::ir::{Expr, Label, RoutineId, Statement, Unary};

pub fn run(context: &mut Context) {
    context.each_body(|context, routine, body| {
        if body.iter().any(is_compound) {
            let mut flattener = Flattener { context, routine, output: Vec::new() };
            body.drain(..).for_each(|statement| flattener.statement(statement));
            *body = flattener.output;
        }
    });
}

fn is_compound(statement: &Statement) -> bool {
    use Expr::{After, AndThen, OrElse};
    match statement {
        Statement::Branch {
            condition: AndThen(..) | OrElse(..) | Expr::Unary(Unary::Not, _),
            ..
        } => true,
        _ => !statement.reads_accumulator() && statement.any(&mut |part| matches!(part, After(..))),
    }
}

struct Flattener<'c, 'a> {
    context: &'c mut Context<'a>,
    routine: RoutineId,
    output: Vec<Statement>,
}

impl Flattener<'_, '_> {
    fn statement(&mut self, mut statement: Statement) {
        match statement {
            _ if !is_compound(&statement) => self.output.push(statement),
            Statement::Branch { condition, when, target } => self.branch(condition, when, target),
            _ => {
                let mut operands = Vec::new();
                statement.operands_mut(|operand| operands.push(operand));
                self.lift_all(operands).into_iter().for_each(|first| self.statement(first));
                self.output.push(statement);
            }
        }
    }

    fn branch(&mut self, mut condition: Expr, when: bool, target: Label) {
        self.lift(&mut condition).into_iter().for_each(|first| self.statement(first));
        let decisive = matches!(condition, Expr::OrElse(..));
        match condition {
            Expr::Unary(Unary::Not, operand) => self.branch(*operand, !when, target),
            Expr::AndThen(left, right) | Expr::OrElse(left, right) => {
                let onward = (decisive != when).then(|| self.context.fresh_label());
                self.branch(*left, decisive, onward.unwrap_or(target));
                self.branch(*right, when, target);
                self.output.extend(onward.map(Statement::Label));
            }
            _ => self.output.push(Statement::Branch { condition, when, target }),
        }
    }

    /// Removes the statements that are sure to run, and gives them.
    fn lift(&mut self, expression: &mut Expr) -> Vec<Statement> {
        match expression {
            Expr::After(statements, value) => {
                let mut first = std::mem::take(statements);
                first.extend(self.lift(value));
                *expression = value.take();
                first
            }
            Expr::AndThen(left, _) | Expr::OrElse(left, _) => self.lift(left),
            _ => {
                let mut operands = Vec::new();
                expression.operands_mut(|operand| operands.push(operand));
                self.lift_all(operands)
            }
        }
    }

    fn lift_all(&mut self, mut operands: Vec<&mut Expr>) -> Vec<Statement> {
        let mut first = Vec::new();
        for index in 0..operands.len() {
            let lifted = self.lift(operands[index]);
            if !lifted.is_empty() {
                operands[..index]
                    .iter_mut()
                    .for_each(|earlier| self.settle(earlier, &lifted, &mut first));
                first.extend(lifted);
            }
        }
        first
    }

    /// Evaluates `earlier` into a temporary, unless it can just as well wait until after `lifted`.
    fn settle(&mut self, earlier: &mut Expr, lifted: &[Statement], first: &mut Vec<Statement>) {
        if let Expr::Offset { base, index, .. } = earlier {
            self.settle(base, lifted, first);
            return self.settle(index, lifted, first);
        }
        let effects = &self.context.effects;
        if !(earlier.is_harmless() && effects.preserves(&effects.of_statements(lifted), earlier)) {
            let number = earlier.number();
            let temporary = self.context.temporary(self.routine, number);
            first.push(temporary.clone().store(earlier.take()));
            *earlier = temporary.load_as(number);
        }
    }
}
