//! Shortens chains of jumps, and drops the code and the labels that nothing leads to.
//!
//! On the BESM-6 a label starts a word, so each one that goes may fill half a word.

use rustc_hash::{FxHashMap, FxHashSet};

use super::context::Context;
use crate::ir::{Entries, FlowGraph, Label, Node, Program, Statement};

/// A longer chain is a loop.
const LONGEST_CHAIN: usize = 8;

/// Leaves each loop its one jump back, which the passes on loops look for.
pub fn run(context: &mut Context) {
    context.each_body(|context, _, body| tidy(body, &context.entries, false));
}

pub fn finish(context: &mut Context) {
    context.each_body(|context, _, body| tidy(body, &context.entries, true));
}

/// For a program that the other passes must leave alone.
pub fn run_alone(program: &mut Program) {
    let entries = Entries::of(program);
    program.routines.iter_mut().for_each(|routine| tidy(&mut routine.body, &entries, true));
}

fn tidy(body: &mut Vec<Statement>, entries: &Entries, follows_back: bool) {
    let goes_straight = |statement: &Statement| {
        statement.falls_through()
            && !matches!(statement, Statement::Label(_) | Statement::Branch { .. })
    };
    if body.iter().all(goes_straight) {
        return;
    }
    let is_dropped = shorten(body, follows_back);
    remove(body, &is_dropped);
    if drop_unreachable(body, entries) {
        let is_dropped = shorten(body, follows_back);
        remove(body, &is_dropped);
    }
    let mut used = FxHashSet::default();
    body.iter()
        .for_each(|statement| Node::Statement(statement).targets(|label| _ = used.insert(label)));
    body.retain(|statement| match statement {
        Statement::Label(label) => used.contains(label) || entries.include(statement),
        _ => true,
    });
}

fn remove(body: &mut Vec<Statement>, is_dropped: &[bool]) {
    let mut is_dropped = is_dropped.iter();
    body.retain(|_| is_dropped.next() != Some(&true));
}

/// Tells which statements are no longer needed.
fn shorten(body: &mut [Statement], follows_back: bool) -> Vec<bool> {
    let mut is_dropped = vec![false; body.len()];
    for (place, statement) in body.iter_mut().enumerate() {
        if let Statement::Branch { condition, when, target } = statement
            && let Some(truth) = condition.integer()
        {
            is_dropped[place] = (truth != 0) != *when;
            *statement = Statement::Jump(*target);
        }
    }
    // For each label, the statement that control comes to there.
    let mut places = FxHashMap::default();
    let mut next_action = vec![body.len(); body.len() + 1];
    for (place, statement) in body.iter().enumerate().rev() {
        let is_idle =
            statement.is_mark() || is_dropped[place] || matches!(statement, Statement::Label(_));
        next_action[place] = if is_idle { next_action[place + 1] } else { place };
        if let Statement::Label(label) = statement {
            places.insert(*label, next_action[place]);
        }
    }

    for place in 0..body.len() {
        let end_of_chain = |mut label: Label| {
            for _ in 0..LONGEST_CHAIN {
                let Some((at, Some(&Statement::Jump(further)))) =
                    places.get(&label).map(|&at| (at, body.get(at)))
                else {
                    break;
                };
                let leads_back = places.get(&further).is_some_and(|&end| end <= at);
                if is_dropped[at] || leads_back && !follows_back {
                    break;
                }
                label = further;
            }
            label
        };
        let leads_after = |label, place: usize| places.get(&label) == Some(&next_action[place + 1]);
        match body[place] {
            _ if is_dropped[place] => {}
            Statement::Jump(target) if leads_after(target, place) => is_dropped[place] = true,
            Statement::Jump(target) => body[place] = Statement::Jump(end_of_chain(target)),
            Statement::Branch { ref condition, target, .. }
                if leads_after(target, place) && condition.is_harmless() =>
            {
                is_dropped[place] = true
            }
            Statement::Branch { target: first, .. } => {
                let next =
                    (place + 1..body.len()).find(|&at| !body[at].is_mark() && !is_dropped[at]);
                let over_jump = next.and_then(|at| match body[at] {
                    Statement::Jump(second) if leads_after(first, at) => Some((at, second)),
                    _ => None,
                });
                let best = end_of_chain(over_jump.map_or(first, |(_, second)| second));
                if let Statement::Branch { when, target, .. } = &mut body[place] {
                    (*when, *target) = (*when != over_jump.is_some(), best);
                }
                over_jump.inspect(|&(at, _)| is_dropped[at] = true);
            }
            _ => {}
        }
    }
    is_dropped
}

/// Tells whether there was anything to drop. Marks stay, since they also describe what follows.
fn drop_unreachable(body: &mut Vec<Statement>, entries: &Entries) -> bool {
    let graph = FlowGraph::of(body, entries);
    let blocks = &graph.blocks;
    let mut is_reached = vec![false; blocks.len()];
    let mut pending: Vec<_> =
        (0..blocks.len()).filter(|&id| id == 0 || blocks[id].is_entry).collect();
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut is_reached[id], true) {
            pending.extend(graph.successors(id));
        }
    }
    let mut is_dropped = vec![false; body.len()];
    for (block, _) in blocks.iter().zip(is_reached).filter(|(_, is_reached)| !is_reached) {
        block.statements.clone().for_each(|place| is_dropped[place] = !body[place].is_mark());
    }
    remove(body, &is_dropped);
    is_dropped.contains(&true)
}
