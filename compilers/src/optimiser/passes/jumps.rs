//! Shortens chains of jumps, and drops the code and the labels that nothing leads to.
//!
//! On the BESM-6 a label starts a word, so each one that goes may fill half a word.

use super::context::Context;
use crate::ir::{Entries, Label, Node, Program, Statement};

/// A longer chain is a loop.
const LONGEST_CHAIN: usize = 8;

/// Leaves each loop its one jump back, which the passes on loops look for.
pub fn run(context: &mut Context) {
    let mut places = Places::of(context.program);
    context.each_body(|context, _, body| tidy(body, &context.entries, &mut places, false));
}

pub fn finish(context: &mut Context) {
    let mut places = Places::of(context.program);
    context.each_body(|context, _, body| tidy(body, &context.entries, &mut places, true));
}

/// Tidies the jumps of a program that the other passes must leave alone.
pub fn run_alone(program: &mut Program) {
    let (entries, mut places) = (Entries::of(program), Places::of(program));
    for routine in &mut program.routines {
        tidy(&mut routine.body, &entries, &mut places, true);
    }
}

/// A place in the present body for some of its labels. One table serves all the routines in turn.
struct Places {
    /// Each entry has the number of the use that made it, and earlier entries count as empty.
    entries: Vec<(usize, usize)>,
    uses: usize,
}

impl Places {
    fn of(program: &Program) -> Self {
        Self { entries: vec![(0, 0); program.labels + 1], uses: 1 }
    }

    fn clear(&mut self) {
        self.uses += 1;
    }

    fn insert(&mut self, label: Label, place: usize) {
        self.entries[label.0] = (self.uses, place);
    }

    fn get(&self, label: Label) -> Option<usize> {
        let (made_in, place) = self.entries[label.0];
        (made_in == self.uses).then_some(place)
    }
}

fn tidy(body: &mut Vec<Statement>, entries: &Entries, places: &mut Places, follows_back: bool) {
    let goes_straight = |statement: &Statement| {
        statement.falls_through()
            && !matches!(statement, Statement::Label(_) | Statement::Branch { .. })
    };
    if body.iter().all(goes_straight) {
        return;
    }
    let is_dropped = shorten(body, places, follows_back);
    remove(body, &is_dropped);
    if drop_unreachable(body, entries, places) {
        let is_dropped = shorten(body, places, follows_back);
        remove(body, &is_dropped);
    }
    places.clear();
    for (place, statement) in body.iter().enumerate() {
        Node::Statement(statement).targets(|label| places.insert(label, place));
    }
    body.retain(|statement| match statement {
        Statement::Label(label) => places.get(*label).is_some() || entries.include(statement),
        _ => true,
    });
}

/// Tells whether there was anything to remove.
fn remove(body: &mut Vec<Statement>, is_dropped: &[bool]) -> bool {
    let has_any = is_dropped.contains(&true);
    if has_any {
        let mut is_dropped = is_dropped.iter();
        body.retain(|_| is_dropped.next() != Some(&true));
    }
    has_any
}

/// Tells which statements are no longer needed.
fn shorten(body: &mut [Statement], places: &mut Places, follows_back: bool) -> Vec<bool> {
    let mut is_dropped = vec![false; body.len()];
    for (place, statement) in body.iter_mut().enumerate() {
        if let Statement::Branch { condition, when, target } = statement
            && let Some(truth) = condition.integer()
        {
            is_dropped[place] = (truth != 0) != *when;
            *statement = Statement::Jump(*target);
        }
    }
    // The place of a label is here that of the statement which control comes to.
    places.clear();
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
                    places.get(label).map(|at| (at, body.get(at)))
                else {
                    break;
                };
                let leads_back = places.get(further).is_some_and(|end| end <= at);
                if is_dropped[at] || leads_back && !follows_back {
                    break;
                }
                label = further;
            }
            label
        };
        let leads_after = |label, place: usize| places.get(label) == Some(next_action[place + 1]);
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
fn drop_unreachable(body: &mut Vec<Statement>, entries: &Entries, places: &mut Places) -> bool {
    places.clear();
    let mut pending = vec![0];
    for (place, statement) in body.iter().enumerate() {
        if let Statement::Label(label) = statement {
            places.insert(*label, place);
        }
        pending.extend(entries.include(statement).then_some(place));
    }
    let mut is_dropped = vec![true; body.len()];
    while let Some(start) = pending.pop() {
        for (statement, is_dropped) in body[start..].iter().zip(&mut is_dropped[start..]) {
            if !std::mem::take(is_dropped) {
                break;
            }
            Node::Statement(statement).targets(|label| pending.extend(places.get(label)));
            if !statement.falls_through() {
                break;
            }
        }
    }
    for (statement, is_dropped) in body.iter().zip(&mut is_dropped) {
        *is_dropped &= !statement.is_mark();
    }
    remove(body, &is_dropped)
}
