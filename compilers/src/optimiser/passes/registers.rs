//! Keeps the most used addresses of a loop in index registers.
//!
//! An address is taken apart into a constant and a sum of variables with their strides. A register
//! holds either that whole sum, and then follows each assignment to one of the variables, or only
//! the part that the loop does not change. So a row of a matrix is found once, and the product of
//! a counter and a stride becomes a step. Inner loops choose first.

use super::context::{Context, Insertions};
use crate::ir::{Callee, Expr, IndexRegister, Loop, Node, Statement};
use crate::ir::{rewrite, walk};
use crate::optimiser::analysis::Sum;

/// A statement within an inner loop is taken to run this many times as often.
const INNER_WEIGHT: i64 = 8;
/// The search among the different addresses of one loop must stay short.
const MOST_SUMS: usize = 32;

/// A set of registers, with a bit for each.
type Registers = u32;

pub fn run(context: &mut Context) {
    let count = (context.abilities.index_registers)(context.program);
    if count == 0 {
        return;
    }
    // What a call of each routine may change. That of a recursive one is not known in time.
    let mut changed_by = vec![Registers::MAX; context.program.routines.len()];
    context.each_body(|context, routine, body| {
        let calls = &context.effects.calls;
        let changed_in = |statement: &Statement| {
            let mut changed =
                if matches!(statement, Statement::Assembly(_)) { Registers::MAX } else { 0 };
            Node::Statement(statement).walk(
                &mut |node| match node.call().map(|call| &call.callee) {
                    Some(Callee::Routine(id)) => changed |= changed_by[id.0],
                    Some(Callee::External(_)) if !calls.externals_call_back => {}
                    Some(_) => changed = Registers::MAX,
                    None => {}
                },
            );
            changed
        };
        let mut busy: Vec<Registers> = body.iter().map(changed_in).collect();
        let mut weights = vec![1; body.len()];
        let mut insertions = Insertions::default();
        for found in context.loops(body).iter().rev() {
            let span = found.statements.clone();
            let taken = busy[span.clone()].iter().fold(0, |all, one| all | one);
            let free = (0..count).filter(|number| taken >> number & 1 == 0).map(IndexRegister);
            let held: Vec<_> =
                worth_holding(context, body, found, &weights).into_iter().zip(free).collect();
            hold(body, found, &held, &mut insertions);
            busy[span.start] |= held.iter().fold(0, |all, (_, register)| all | 1 << register.0);
            weights[span].fill(INNER_WEIGHT);
        }
        insertions.apply(body);
        if !context.effects.calls.routine(routine).is_recursive {
            changed_by[routine.0] = busy.into_iter().fold(0, |all, one| all | one);
        }
    });
}

/// The sums that would save instructions, the best first.
fn worth_holding(context: &Context, body: &[Statement], found: &Loop, weights: &[i64]) -> Vec<Sum> {
    let (effects, span) = (&context.effects, found.statements.clone());
    let statements = &body[span.clone()];
    let weighted = || statements.iter().zip(&weights[span.clone()]);
    let mut uses = Vec::new();
    for (statement, &weight) in weighted() {
        walk(std::slice::from_ref(statement), &mut |node| {
            let address = match node {
                Node::Expr(expression) => expression.source(),
                Node::Statement(Statement::Store { address, .. }) => Some(address),
                Node::Statement(_) => None,
            };
            if let Some((sum, _)) =
                address.filter(|address| address.slot().is_none()).and_then(Sum::of)
            {
                tally(&mut uses, sum, weight);
            }
        });
    }
    if uses.is_empty() || statements.iter().any(Statement::reads_accumulator) {
        return Vec::new();
    }

    let (all, hidden) = (effects.of_statements(statements), effects.hidden_in(statements));
    let mut gains = Vec::new();
    for (sum, count) in uses {
        let mut steady = sum.clone();
        steady.terms.retain(|&(slot, _)| !effects.may_change(&all, slot));
        let rest = sum.beyond(&steady).unwrap_or_default();
        let partial_gain = count * (sum.cost() - rest.cost());
        let upkeep: i64 = weighted()
            .filter_map(|(statement, weight)| {
                Some((statement.assignment().filter(|&(slot, _)| sum.has(slot))?, weight))
            })
            .map(|((slot, value), weight)| {
                weight * sum.step(slot, value).map_or(sum.cost() + 1, |_| 1)
            })
            .sum();
        let can_follow = sum.terms.iter().all(|&(slot, _)| !effects.may_change(&hidden, slot));
        let whole_gain = if can_follow { count * sum.cost() - upkeep } else { 0 };
        if whole_gain > partial_gain {
            tally(&mut gains, sum, whole_gain);
        } else if partial_gain > 0 {
            tally(&mut gains, steady, partial_gain);
        }
    }
    gains.sort_by_key(|&(_, gain)| -gain);
    gains.into_iter().map(|(sum, _)| sum).collect()
}

fn tally(totals: &mut Vec<(Sum, i64)>, sum: Sum, amount: i64) {
    match totals.iter().position(|(known, _)| *known == sum) {
        Some(place) => totals[place].1 += amount,
        None if totals.len() < MOST_SUMS => totals.push((sum, amount)),
        None => {}
    }
}

fn hold(
    body: &mut [Statement],
    found: &Loop,
    held: &[(Sum, IndexRegister)],
    insertions: &mut Insertions,
) {
    let point =
        |(sum, register): &(Sum, IndexRegister)| Statement::Point(*register, sum.address(None));
    let use_register = |address: &mut Expr| {
        let Some((sum, words)) = Sum::of(address) else { return };
        let rests = held.iter().filter_map(|(part, register)| Some((sum.beyond(part)?, *register)));
        if let Some((rest, register)) = rests.min_by_key(|(rest, _)| rest.cost()) {
            *address = rest.address(Some(Expr::Register(register).offset(Expr::Integer(words), 1)));
        }
    };
    if held.is_empty() {
        return;
    }
    insertions.before(found.statements.start).extend(held.iter().map(point));
    for place in found.statements.clone() {
        if let Some((slot, value)) = body[place].assignment() {
            for one @ (sum, register) in held.iter().filter(|(sum, _)| sum.has(slot)) {
                let step = sum.step(slot, value).map(|words| Statement::Advance(*register, words));
                insertions.before(place + 1).push(step.unwrap_or_else(|| point(one)));
            }
        }
        if let Statement::Store { address, .. } = &mut body[place] {
            use_register(address);
        }
        rewrite(&mut body[place..=place], &mut |expression| {
            if let Expr::Load(address) | Expr::LoadReal(address) = expression {
                use_register(address);
            }
        });
    }
}
