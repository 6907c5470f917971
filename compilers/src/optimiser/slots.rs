//! Finds out who can change each slot, and which calls are sure to run only library code.

use std::collections::HashMap;

use crate::ir::{Call, Callee, Expr, Node, Program, RoutineId, Statement, walk};

pub type Slot = (RoutineId, usize);

pub struct Slots {
    facts: HashMap<Slot, Facts>,
    /// For each routine, whether it is or may lead to the program's own code.
    is_opaque: Vec<bool>,
}

#[derive(Default)]
struct Facts {
    /// How often its address is used for more than a load, or a store of the program's own.
    escapes: isize,
    writer: Option<RoutineId>,
    has_many_writers: bool,
}

impl Slots {
    pub fn of(program: &Program) -> Self {
        let mut facts: HashMap<Slot, Facts> = HashMap::new();
        let mut callers = vec![Vec::new(); program.routines.len()];
        let mut opaque = Vec::new();
        for (id, routine) in program.routines.iter().enumerate() {
            opaque.extend(routine.line.map(|_| id));
            walk(&routine.body, &mut |node| {
                if let Node::Expr(expression) = node {
                    slot_at(expression)
                        .into_iter()
                        .for_each(|slot| facts.entry(slot).or_default().escapes += 1);
                    loaded(expression)
                        .into_iter()
                        .for_each(|slot| facts.entry(slot).or_default().escapes -= 1);
                }
                if let Some(slot) = stored(node) {
                    let facts = facts.entry(slot).or_default();
                    facts.escapes -= isize::from(routine.line.is_some());
                    facts.has_many_writers |=
                        facts.writer.replace(RoutineId(id)).is_some_and(|other| other.0 != id);
                }
                match node.call().map(|call| &call.callee) {
                    Some(Callee::Routine(callee)) => callers[callee.0].push(id),
                    Some(Callee::Closure { .. } | Callee::Entry(_)) => opaque.push(id),
                    _ => {}
                }
            });
        }
        let mut is_opaque = vec![false; program.routines.len()];
        while let Some(id) = opaque.pop() {
            is_opaque[id] = true;
            opaque.append(&mut callers[id]);
        }
        Self { facts, is_opaque }
    }

    /// Whether nothing changes it but the stores in the program's own code that name it.
    pub fn is_private(&self, slot: Slot) -> bool {
        self.facts.get(&slot).is_some_and(|facts| facts.escapes == 0)
    }

    pub fn has_one_writer(&self, slot: Slot) -> bool {
        self.facts.get(&slot).is_some_and(|facts| !facts.has_many_writers)
    }

    pub fn is_opaque(&self, call: &Call) -> bool {
        match call.callee {
            Callee::Routine(id) => self.is_opaque[id.0],
            Callee::External(_) => false,
            Callee::Closure { .. } | Callee::Entry(_) => true,
        }
    }
}

pub fn slot_at(address: &Expr) -> Option<Slot> {
    match *address {
        Expr::Slot(routine, slot) => Some((routine, slot)),
        _ => None,
    }
}

pub fn loaded(value: &Expr) -> Option<Slot> {
    match value {
        Expr::Load(address) => slot_at(address),
        _ => None,
    }
}

pub fn stored(node: Node) -> Option<Slot> {
    match node {
        Node::Statement(Statement::Store { address, .. }) => slot_at(address),
        _ => None,
    }
}
