//! Computes before a loop what does not change within it.
//!
//! What cannot fault may be computed even if the loop would never have come to it. What can fault
//! moves only if it is the first thing that the loop does, so the fault still comes at its moment.

use super::context::{Context, Insertions, first_action, line_at};
use crate::ir::{Binary, Check, Expr, Loop, Number, RoutineId, Statement, Unary};
use crate::optimiser::analysis::Writes;

/// Each takes a word of the frame, and the search among them must stay short.
const MOST_PER_LOOP: usize = 24;

/// Before rotation only a loop's test is sure to run, so this looks no further.
pub fn from_tests(context: &mut Context) {
    hoist(context, true);
}

pub fn from_bodies(context: &mut Context) {
    hoist(context, false);
}

fn hoist(context: &mut Context, is_test_only: bool) {
    context.each_own_body(|context, routine, body| {
        let mut insertions = Insertions::default();
        for found in context.loops(body) {
            let Some(first) = first_action(body, &found) else { continue };
            let hoisted = from_loop(context, routine, body, &found, first, is_test_only);
            if !hoisted.is_empty() {
                let start = found.statements.start;
                let line = line_at(body, first);
                insertions.before(start).extend(line.into_iter().chain(hoisted));
            }
        }
        insertions.apply(body);
    });
}

fn from_loop(
    context: &mut Context,
    routine: RoutineId,
    body: &mut [Statement],
    found: &Loop,
    first: usize,
    is_test_only: bool,
) -> Vec<Statement> {
    if is_test_only && !matches!(body[first], Statement::Branch { .. }) {
        return Vec::new();
    }
    let writes = context.effects.of_statements(&body[found.statements.clone()]);
    let may_speculate = context.abilities.overflows_quietly;
    let mut hoister =
        Hoister { context, routine, writes, hoisted: Vec::new(), is_reached: true, is_first: true };
    let end = if is_test_only { first + 1 } else { found.statements.end };
    for statement in &mut body[first..end] {
        if hoister.is_reached || may_speculate {
            statement.operands_mut(|operand| {
                if hoister.is_invariant(operand) {
                    hoister.extract(operand);
                }
            });
        }
        hoister.is_first = false;
        hoister.is_reached &= statement.is_mark() || matches!(statement, Statement::Store { .. });
    }
    hoister.hoisted
}

struct Hoister<'c, 'a> {
    context: &'c mut Context<'a>,
    routine: RoutineId,
    writes: Writes,
    hoisted: Vec<Statement>,
    /// Whether every turn of the loop comes to the present point, unless it faults.
    is_reached: bool,
    /// Whether nothing before the present point can have stored or faulted.
    is_first: bool,
}

impl Hoister<'_, '_> {
    /// If the whole expression cannot move, moves the largest parts that can.
    fn is_invariant(&mut self, expression: &mut Expr) -> bool {
        if expression.acts() || matches!(expression, Expr::AndThen(..) | Expr::OrElse(..)) {
            self.is_first = false;
            return false;
        }
        let may_fault = expression.may_fault();
        let is_steady = !self.context.effects.may_disturb(&self.writes, expression);
        // A check for overflow and its operation belong together.
        let operation = match expression {
            Expr::Checked(operation, Check::Fits, _) => &mut **operation,
            _ => &mut *expression,
        };
        let (mut movable, mut count) = ([false; 3], 0);
        operation.operands_mut(|operand| {
            movable[count] = self.is_invariant(operand);
            count += 1;
        });
        let is_allowed = match operation {
            _ if may_fault => self.is_first,
            Expr::Binary(
                Binary::Add(_) | Binary::Subtract(_) | Binary::Multiply(_) | Binary::NaturalProduct,
                ..,
            ) if !self.context.abilities.overflows_quietly => self.is_first,
            // The product of two words that are not yet integers can trap.
            Expr::Binary(
                Binary::Multiply(Number::Integer) | Binary::NaturalProduct,
                left,
                right,
            ) => self.is_reached || left.is_constant() || right.is_constant(),
            _ => true,
        };
        if is_steady && is_allowed && !movable[..count].contains(&false) {
            // Faults keep their order only if each moves as soon as it is found.
            if !may_fault || !is_condition(expression) && self.replace(expression) {
                return true;
            }
        } else {
            let mut movable = movable.into_iter();
            operation.operands_mut(|operand| {
                if movable.next() == Some(true) {
                    self.extract(operand);
                }
            });
        }
        self.is_first &= !may_fault;
        false
    }

    /// Addresses are left to `registers`, and a condition is cheaper as a jump than as a value.
    fn extract(&mut self, expression: &mut Expr) {
        if matches!(expression, Expr::Offset { .. }) || is_condition(expression) {
            expression.operands_mut(|operand| self.extract(operand));
        } else if !expression.source().unwrap_or(expression).is_constant() {
            self.replace(expression);
        }
    }

    /// Tells whether there was room for one more.
    fn replace(&mut self, expression: &mut Expr) -> bool {
        let number = expression.number();
        let known = self
            .hoisted
            .iter()
            .filter_map(Statement::assignment)
            .find(|(_, value)| *value == expression);
        let temporary = match known {
            Some(((routine, slot), _)) => Expr::Slot(routine, slot),
            None if self.hoisted.len() == MOST_PER_LOOP => return false,
            None => {
                let temporary = self.context.temporary(self.routine, number);
                self.hoisted.push(temporary.clone().store(expression.take()));
                temporary
            }
        };
        *expression = temporary.load_as(number);
        true
    }
}

fn is_condition(expression: &Expr) -> bool {
    matches!(expression, Expr::Compare(..) | Expr::Within(..) | Expr::Unary(Unary::Not, _))
}
