//! Shortens chains of jumps, and drops the code and the labels that nothing leads to.
//!
//! On the BESM-6 a label starts a word, so each one that goes may fill half a word.

use std::collections::HashMap;

use crate::ir::{Label, Program, Statement, walk};

/// Each round may uncover more, but hardly ever after this many.
const ROUNDS: usize = 2;
/// A longer chain is a loop.
const LONGEST_CHAIN: usize = 8;

pub fn tidy(program: &mut Program) {
    for _ in 0..ROUNDS {
        program.routines.iter_mut().for_each(|routine| shorten(&mut routine.body));
        let uses = uses_of_labels(program);
        program.routines.iter_mut().for_each(|routine| drop_unreachable(&mut routine.body, &uses));
    }
}

pub fn uses_of_labels(program: &Program) -> HashMap<Label, usize> {
    let mut uses = HashMap::new();
    for routine in &program.routines {
        walk(&routine.body, &mut |node| node.targets(|label| *uses.entry(label).or_default() += 1));
    }
    uses
}

fn shorten(body: &mut [Statement]) {
    // For each label, the statement that control comes to there.
    let mut places = HashMap::new();
    let mut next_action = vec![body.len(); body.len() + 1];
    for (index, statement) in body.iter().enumerate().rev() {
        let is_mark = matches!(statement, Statement::Line(_) | Statement::Label(_))
            || matches!(statement, Statement::Hold(held) if held.is_empty());
        next_action[index] = if is_mark { next_action[index + 1] } else { index };
        if let Statement::Label(label) = statement {
            places.insert(*label, next_action[index]);
        }
    }

    let mut line = 0;
    for index in 0..body.len() {
        let end_of_chain = |mut label: Label| {
            for _ in 0..LONGEST_CHAIN {
                match places.get(&label).and_then(|&place| body.get(place)) {
                    Some(Statement::Jump(further)) => label = *further,
                    _ => break,
                }
            }
            label
        };
        let leads_after = |label, index: usize| places.get(&label) == Some(&next_action[index + 1]);
        let nothing = Statement::Line(line);
        match &body[index] {
            Statement::Line(number) => line = *number,
            &Statement::Jump(target) if leads_after(target, index) => body[index] = nothing,
            &Statement::Jump(target) => body[index] = Statement::Jump(end_of_chain(target)),
            Statement::Branch { condition, when, target } if condition.integer().is_some() => {
                let is_taken = (condition.integer() != Some(0)) == *when;
                body[index] = if is_taken { Statement::Jump(*target) } else { nothing };
            }
            &Statement::Branch { target: first, .. } => {
                let after_lines =
                    (index + 1..body.len()).find(|&at| !matches!(body[at], Statement::Line(_)));
                let over_jump = after_lines.and_then(|at| match body[at] {
                    Statement::Jump(second) if leads_after(first, at) => Some((at, second)),
                    _ => None,
                });
                let best = end_of_chain(over_jump.map_or(first, |(_, second)| second));
                if let Statement::Branch { when, target, .. } = &mut body[index] {
                    (*when, *target) = (*when != over_jump.is_some(), best);
                }
                over_jump.inspect(|&(at, _)| body[at] = nothing);
            }
            _ => {}
        }
    }
}

fn drop_unreachable(body: &mut Vec<Statement>, uses: &HashMap<Label, usize>) {
    let mut is_reached = true;
    body.retain(|statement| {
        match statement {
            Statement::Label(label) if !uses.contains_key(label) => return false,
            Statement::Line(_) | Statement::Hold(_) => return true,
            // Assembly may have labels of its own.
            Statement::Label(_) | Statement::Landing(_) | Statement::Assembly(_) => {
                is_reached = true
            }
            _ => {}
        }
        let falls_through = !matches!(
            statement,
            Statement::Jump(_)
                | Statement::Switch { .. }
                | Statement::Escape { .. }
                | Statement::Resume(_)
                | Statement::Fault(_)
                | Statement::Halt
        );
        let is_kept = is_reached;
        is_reached &= falls_through;
        is_kept
    });
}
