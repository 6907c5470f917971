//! Drops the stores that nothing reads, and moves a value that only the next statement reads into
//! that statement. A variable that has a name keeps all its stores.
//!
//! Liveness is found for one routine at a time. A variable that carries a value from one routine
//! to another is *shared*, and is left alone everywhere.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::context::Context;
use crate::ir::{Expr, FlowGraph, Node, Slot, Statement};
use crate::optimiser::analysis::{Effects, SlotSet};

/// Liveness settles in two sweeps more than loops are deep. Beyond this the pass gives up.
const MOST_SWEEPS: usize = 12;
/// Moving larger values would make long chains of statements take quadratic time.
const LARGEST_MOVED: usize = 40;

pub fn run(context: &mut Context) {
    let (mut shared, mut by_library) = (FxHashSet::default(), FxHashSet::default());
    let mut findings = FxHashMap::default();
    context.each_body(|context, id, body| {
        let shared = if context.is_library(id) { &mut by_library } else { &mut shared };
        shared.extend(context.program.routines[id.0].returns.then_some((id, 0)));
        let mut liveness = Liveness::new(&context.effects, body, shared);
        findings.insert(id, liveness.of(body, &FlowGraph::of(body, &context.entries)));
    });
    if !context.is_library_settled {
        context.shared_by_library = by_library;
    }
    shared.extend(&context.shared_by_library);
    context.each_body(|context, id, body| {
        let mut found = findings.remove(&id).unwrap_or_default();
        found.retain(|finding| !shared.contains(&finding.slot));
        found.sort_by_key(|finding| finding.store);
        let copies_itself = |statement: &Statement| {
            statement.assignment().is_some_and(|(slot, value)| value.variable() == Some(slot))
        };
        // Before assembly, such an assignment is a way of loading the accumulator.
        let is_observed = context.effects.calls.is_observed;
        let mut is_dropped = vec![false; body.len()];
        for Finding { slot, store, reader } in found {
            is_dropped[store] = match reader {
                Some(reader) => !is_dropped[reader] && forward(body, slot, store, reader),
                None => body[store].assignment().is_some_and(|(_, value)| value.is_harmless()),
            };
        }
        let mut is_dropped = is_dropped.into_iter();
        body.retain(|one| is_dropped.next() != Some(true) && (is_observed || !copies_itself(one)));
    });
}

/// A store whose value is read by nothing, or by the next statement alone.
struct Finding {
    slot: Slot,
    store: usize,
    reader: Option<usize>,
}

struct Liveness<'a> {
    effects: &'a Effects,
    shared: &'a mut FxHashSet<Slot>,
    /// The variables that this routine reads. Each is the member of a set that its place says.
    slots: Vec<Slot>,
    members: FxHashMap<Slot, usize>,
    /// What each statement does with them.
    uses: Vec<Use>,
}

struct Use {
    reads: SlotSet,
    sets: Option<usize>,
    calls: bool,
}

impl<'a> Liveness<'a> {
    fn new(effects: &'a Effects, body: &[Statement], shared: &'a mut FxHashSet<Slot>) -> Self {
        let mut this = Self {
            effects,
            shared,
            slots: Vec::new(),
            members: FxHashMap::default(),
            uses: Vec::with_capacity(body.len()),
        };
        for statement in body {
            let (mut reads, mut calls) = (SlotSet::NONE, false);
            Node::Statement(statement).walk(&mut |node| {
                calls |= node.call().is_some();
                if let Node::Expr(expression) = node
                    && let Some(member) = expression.variable().and_then(|slot| this.member(slot))
                {
                    reads.insert(member);
                }
            });
            this.uses.push(Use { reads, sets: None, calls });
        }
        for (statement, usage) in body.iter().zip(&mut this.uses) {
            usage.sets =
                statement.assignment().and_then(|(slot, _)| this.members.get(&slot).copied());
        }
        this
    }

    fn is_private(&self, slot: Slot) -> bool {
        !self.effects.usage.is_exposed(slot) && !self.effects.usage.is_named(slot)
    }

    fn member(&mut self, slot: Slot) -> Option<usize> {
        if !self.is_private(slot) {
            return None;
        }
        match self.members.entry(slot) {
            Entry::Occupied(known) => Some(*known.get()),
            Entry::Vacant(fresh) if self.slots.len() < SlotSet::CAPACITY => {
                self.slots.push(slot);
                Some(*fresh.insert(self.slots.len() - 1))
            }
            Entry::Vacant(_) => {
                self.shared.insert(slot);
                None
            }
        }
    }

    fn of(&mut self, body: &[Statement], graph: &FlowGraph) -> Vec<Finding> {
        let mut on_entry = vec![SlotSet::NONE; graph.blocks.len()];
        let on_exit = |on_entry: &[SlotSet], block: usize| {
            let mut live = SlotSet::NONE;
            graph.successors(block).iter().for_each(|&next| live.add_all(&on_entry[next]));
            live
        };
        let has_settled = (0..MOST_SWEEPS).any(|_| {
            let mut is_steady = true;
            for (index, block) in graph.blocks.iter().enumerate().rev() {
                let mut live = on_exit(&on_entry, index);
                for Use { reads, sets, .. } in self.uses[block.statements.clone()].iter().rev() {
                    sets.inspect(|&member| live.remove(member));
                    live.add_all(reads);
                }
                let is_seen_early = graph.is_led_back_to(index);
                is_steady &=
                    std::mem::replace(&mut on_entry[index], live) == live || !is_seen_early;
            }
            is_steady
        });
        if !has_settled {
            self.shared.extend(&self.slots);
            return Vec::new();
        }

        let mut findings = Vec::new();
        for (index, block) in graph.blocks.iter().enumerate() {
            if index == 0 || block.is_entry {
                self.shared.extend(on_entry[index].members().map(|member| self.slots[member]));
            }
            let mut live = on_exit(&on_entry, index);
            // The next statement, and what stays live after it without being set by it.
            let mut next: Option<(usize, SlotSet)> = None;
            for place in block.statements.clone().rev().filter(|&place| !body[place].is_mark()) {
                let stored = body[place]
                    .assignment()
                    .map(|(slot, _)| slot)
                    .filter(|&slot| self.is_private(slot));
                let member = self.uses[place].sets;
                let is_in = |set: &SlotSet| member.is_some_and(|member| set.contains(member));
                let reader = next.filter(|(_, after)| !is_in(after)).map(|(reader, _)| reader);
                match stored {
                    Some(slot) if !is_in(&live) => {
                        findings.push(Finding { slot, store: place, reader: None })
                    }
                    Some(slot) if reader.is_some() => {
                        findings.push(Finding { slot, store: place, reader })
                    }
                    _ => {}
                }
                member.inspect(|&member| live.remove(member));
                next = Some((place, live));
                live.add_all(&self.uses[place].reads);
                if self.uses[place].calls {
                    self.share_results(&body[place], live);
                }
            }
        }
        findings
    }

    /// Whatever is live across a call, and may be set by it, can carry a value out of the callee.
    fn share_results(&mut self, statement: &Statement, live: SlotSet) {
        let writes = self.effects.hidden_in(std::slice::from_ref(statement));
        let slots = live.members().map(|member| self.slots[member]);
        self.shared.extend(slots.filter(|&slot| self.effects.may_change(&writes, slot)));
    }
}

/// Tells whether the value could be moved.
fn forward(body: &mut [Statement], slot: Slot, store: usize, reader: usize) -> bool {
    let (before, after) = body.split_at_mut(reader);
    let (Some((_, value)), statement) = (before[store].assignment(), &mut after[0]) else {
        return false;
    };
    let (mut reads, mut is_plain) = (0, true);
    statement.any(&mut |part| {
        reads += usize::from(part.variable() == Some(slot));
        is_plain &= !part.acts()
            && !matches!(part, Expr::Index { low, length, .. } if [low, length].iter().any(|bound| bound.any(&mut |part| part.variable() == Some(slot))));
        false
    });
    let is_harmless = value.is_harmless();
    // A fault must keep its line.
    if reads != 1
        || !is_plain
        || !is_harmless && reader > store + 1
        || Statement::size_of(&before[store..=store]) > LARGEST_MOVED
    {
        return false;
    }
    let mut mover = Mover {
        slot,
        value,
        is_harmless,
        has_effects: value.has_effects(),
        is_blocked: false,
        is_done: false,
    };
    statement.operands_mut(|operand| mover.visit(operand));
    mover.is_done
}

/// Looks for the read in the order of evaluation, and gives up at what the value must not overtake.
struct Mover<'a> {
    slot: Slot,
    value: &'a Expr,
    is_harmless: bool,
    has_effects: bool,
    is_blocked: bool,
    is_done: bool,
}

impl Mover<'_> {
    fn visit(&mut self, expression: &mut Expr) {
        if self.is_blocked || self.is_done {
            return;
        }
        if expression.variable() == Some(self.slot) {
            self.is_done = expression.number() == self.value.number();
            if self.is_done {
                *expression = self.value.clone();
            }
            return;
        }
        let is_conditional = matches!(expression, Expr::AndThen(..) | Expr::OrElse(..));
        expression.operands_mut(|operand| {
            self.visit(operand);
            self.is_blocked |= is_conditional && !self.is_harmless;
        });
        self.is_blocked |= !self.is_harmless && expression.may_fault()
            || self.has_effects && expression.source().is_some();
    }
}
