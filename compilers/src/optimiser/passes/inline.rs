//! Puts the body of a small routine in place of a call. Only static routines are copied, so the
//! arguments and the result are variables already, and the copy needs nothing but new labels.
//!
//! The copy keeps its marks of lines, and its variables become known in the caller on those lines.

use super::context::Context;
use super::switches::Pass;
use crate::ir::{FlowGraph, Node, RoutineId, Statement, walk};

/// A body of this many nodes takes hardly more room than the call and the stores before it.
const TINY: usize = 14;
/// The largest body that is copied within the library, or into a loop.
const SMALL: usize = 32;
const IN_LOOP: usize = 64;

/// How often a statement runs, as far as the innermost loop around it tells.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Frequency {
    Once,
    SomeTurns,
    EveryTurn,
}

pub fn run(context: &mut Context) {
    let mut sizes = vec![None; context.program.routines.len()];
    if context.is_library_settled {
        for id in context.effects.calls.callees_first().filter(|&id| context.is_library(id)) {
            sizes[id.0] = size_of_copy(context, id, &context.program.routines[id.0].body);
        }
    }
    context.each_body(|context, caller, body| {
        if body.iter().any(|statement| statement.callee().is_some_and(|id| sizes[id.0].is_some())) {
            expand(context, caller, body, &sizes);
        }
        sizes[caller.0] = size_of_copy(context, caller, body);
    });
}

fn size_of_copy(context: &Context, id: RoutineId, body: &[Statement]) -> Option<usize> {
    context.can_copy(id, body).then(|| Statement::size_of(body))
}

/// `sizes` has the size of each routine that can be copied.
fn expand(
    context: &mut Context,
    caller: RoutineId,
    body: &mut Vec<Statement>,
    sizes: &[Option<usize>],
) {
    let frequencies = frequencies(context, body);
    let mut line = context.program.routines[caller.0].line;
    let mut described = Vec::new();
    let original = std::mem::replace(body, Vec::with_capacity(2 * body.len()));
    for (statement, frequency) in original.into_iter().zip(frequencies) {
        if let Statement::Line(number) = statement {
            line = Some(number);
        }
        let chosen = statement.callee().filter(|&callee| {
            sizes[callee.0]
                .is_some_and(|size| is_worth_it(context, caller, callee, size, frequency))
        });
        let Some(callee) = chosen else {
            body.push(statement);
            continue;
        };
        let routine = &context.program.routines[callee.0];
        let (mut copy, heading) = (routine.body.clone(), routine.line);
        if !described.contains(&callee) {
            described.push(callee);
            let variables = routine.variables.clone();
            context.program.routines[caller.0].variables.extend(variables);
        }
        context.relabel(&mut copy);
        body.extend(heading.map(Statement::Line).into_iter().chain(copy));
        body.extend(heading.and(line).map(Statement::Line));
    }
}

fn frequencies(context: &Context, body: &[Statement]) -> Vec<Frequency> {
    let graph = FlowGraph::of(body, &context.entries);
    let mut frequencies = vec![Frequency::Once; body.len()];
    for found in &graph.loops {
        // The furthest block of the loop that a jump so far has led to.
        let mut furthest = found.blocks.start;
        for (index, block) in found.blocks.clone().zip(&graph.blocks[found.blocks.clone()]) {
            let frequency =
                if index < furthest { Frequency::SomeTurns } else { Frequency::EveryTurn };
            frequencies[block.statements.clone()].fill(frequency);
            let within =
                graph.successors(index).iter().copied().filter(|next| found.blocks.contains(next));
            furthest = within.fold(furthest, usize::max);
        }
    }
    frequencies
}

fn is_worth_it(
    context: &mut Context,
    caller: RoutineId,
    callee: RoutineId,
    size: usize,
    frequency: Frequency,
) -> bool {
    let (program, passes) = (&*context.program, context.passes);
    let [outer, inner] = [caller, callee].map(|id| &program.routines[id.0]);
    let is_in_loop = frequency != Frequency::Once;
    let summary = context.effects.calls.routine(callee);
    let is_only_call = summary.calls == 1 && !summary.has_other_callers;
    let limit = match (outer.line, inner.line) {
        // The data of an overlay is lost with it, so code stays in the part that it was made for.
        _ if outer.part != inner.part => return false,
        (None, Some(_)) => return false,
        _ if passes.contains(Pass::ByName) && context.named_entries.contains(&callee) => IN_LOOP,
        (_, None) if !passes.contains(Pass::InlineLibrary) => return false,
        (None, None) if is_only_call => return true,
        (None, None) if is_in_loop => IN_LOOP,
        (None, None) => SMALL,
        (Some(_), None) if is_in_loop => SMALL,
        (Some(_), None) => TINY,
        (Some(_), Some(_)) => {
            // A post-mortem dump must list every call that is under way.
            let is_fit = passes.contains(Pass::Inline)
                && frequency == Frequency::EveryTurn
                && !(program.post_mortem && may_stop(&inner.body));
            if is_fit { IN_LOOP } else { return false }
        }
    };
    size <= limit && (is_only_call || context.grow(size.saturating_sub(TINY / 2)))
}

fn may_stop(body: &[Statement]) -> bool {
    let mut may_stop = false;
    walk(body, &mut |node| {
        may_stop |= match node {
            Node::Expr(expression) => expression.may_fault(),
            Node::Statement(statement) => {
                matches!(statement, Statement::Call(_) | Statement::Fault(_))
            }
        }
    });
    may_stop
}
