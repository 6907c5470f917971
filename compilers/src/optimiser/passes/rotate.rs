//! Repeats the test of a loop at its bottom, which saves a jump in every turn. It also leaves a
//! place before the loop that control comes to only if there will be a turn.

use super::context::{Context, Insertions, first_action, line_at};
use crate::ir::{Expr, Number, Statement, walk};
use crate::optimiser::analysis::Bounds;

/// A test is repeated only if it has no more nodes than this.
const LARGEST_TEST: usize = 12;

pub fn run(context: &mut Context) {
    context.each_body(|context, routine, body| {
        let mut insertions = Insertions::default();
        for found in context.loops(body) {
            let back = found.statements.end - 1;
            let Some(test) = first_action(body, &found) else { continue };
            let Statement::Branch { condition, when, target } = body[test].clone() else {
                continue;
            };
            let leaves = !body[found.statements.clone()].contains(&Statement::Label(target));
            if body[back] != Statement::Jump(found.header)
                || !leaves
                || condition.has_effects()
                || Statement::size_of(&body[test..=test]) > LARGEST_TEST
            {
                continue;
            }
            let mut returns_early = false;
            walk(&body[test..back], &mut |node| {
                node.targets(|label| returns_early |= label == found.header)
            });
            let turn = context.fresh_label();
            let line = if context.is_library(routine) { None } else { line_at(body, test) };
            insertions.before(test + 1).insert(0, Statement::Label(turn));
            let again = Statement::Branch { condition, when: !when, target: turn };
            insertions.before(back).extend(line.into_iter().chain([again]));
            body[back] = Statement::Jump(target);
            if let Some(truth) =
                first_outcome(body, found.statements.start, test).filter(|_| !returns_early)
                && let Statement::Branch { condition, .. } = &mut body[test]
            {
                *condition = Expr::Integer(truth.into());
            }
        }
        insertions.apply(body);
    });
}

/// The value that a loop's test has before the first turn, if its counter starts at a constant.
fn first_outcome(body: &[Statement], start: usize, test: usize) -> Option<bool> {
    let (slot, first) =
        body[..start].iter().rfind(|statement| !statement.is_mark())?.assignment()?;
    let Statement::Branch {
        condition: Expr::Compare(relation, Number::Integer, counter, limit),
        ..
    } = &body[test]
    else {
        return None;
    };
    let [first, limit] =
        [first.integer()?, limit.integer()?].map(|end| Bounds::exactly(end).in_word(Bounds::SMALL));
    first.decide(*relation, limit).filter(|_| counter.variable() == Some(slot))
}
