//! What a statement, a loop or a call may change.
//!
//! A subscript is trusted to stay within its array, and a pointer to point only at something whose
//! address has been taken. Assembly may change anything.

use super::{CallGraph, SlotSet, Usage};
use crate::ir::{Callee, Expr, Node, Program, RoutineId, Slot, Statement, walk};

#[derive(Clone, Default)]
pub struct Writes {
    slots: SlotSet,
    /// Whether any word may change that a computed address can reach.
    memory: bool,
    /// Whether some store goes through a pointer, and so may change any exposed slot.
    through_pointers: bool,
}

pub struct Effects {
    pub calls: CallGraph,
    pub usage: Usage,
    /// What each routine may change, with all that it calls. The last entry is for indirect calls.
    writes: Vec<Writes>,
}

impl Writes {
    const THROUGH_POINTERS: Self =
        Self { slots: SlotSet::NONE, memory: true, through_pointers: true };
    const EVERYTHING: Self = Self { slots: SlotSet::ALL, ..Self::THROUGH_POINTERS };

    fn add(&mut self, other: &Self) {
        self.slots.add_all(&other.slots);
        self.memory |= other.memory;
        self.through_pointers |= other.through_pointers;
    }

    /// Tells quickly of most nodes that they change nothing.
    #[inline]
    fn concerns(node: Node) -> bool {
        use Statement::{Assembly, Call, Copy, Resume, Store};
        matches!(
            node,
            Node::Statement(Store { .. } | Copy { .. } | Assembly(_) | Resume(_) | Call(_))
                | Node::Expr(Expr::Call(_))
        )
    }

    /// Adds what `node` itself changes, unless it is a call of the program's own code.
    fn note(&mut self, node: Node, usage: &Usage) {
        match node {
            Node::Statement(
                Statement::Store { address, .. } | Statement::Copy { to: address, .. },
            ) => {
                let root = address.root();
                root.slot().inspect(|&slot| self.slots.insert(SlotSet::member_for(slot)));
                self.memory |= root.slot().is_none_or(|slot| usage.is_exposed(slot));
                self.through_pointers |= !matches!(root, Expr::Slot(..) | Expr::Data(_));
            }
            Node::Statement(Statement::Assembly(_) | Statement::Resume(_)) => {
                *self = Self::EVERYTHING
            }
            _ if node.call().is_some_and(|call| matches!(call.callee, Callee::External(_))) => {
                self.add(&Self::THROUGH_POINTERS)
            }
            _ => {}
        }
    }
}

impl Effects {
    pub fn of(program: &Program, declared: &[usize]) -> Self {
        let mut usage = Usage::new(program);
        let mut actions = vec![Vec::new(); program.routines.len()];
        let calls = CallGraph::of(program, |id, node| {
            usage.note(node);
            if Writes::concerns(node) {
                actions[id.0].push(node);
            }
        });
        usage.complete(program, &calls, declared);
        let own = |id: RoutineId| {
            let mut writes = Writes::default();
            for &node in &actions[id.0] {
                // A routine's own frame is gone when it returns, so no caller sees that change.
                let is_local = id != RoutineId::MAIN
                    && matches!(node, Node::Statement(Statement::Store { address, .. })
                        if address.root().slot().is_some_and(|(frame, _)| frame == id));
                if !is_local {
                    writes.note(node, &usage);
                }
            }
            writes
        };
        let writes = calls.accumulate(own, Writes::add);
        Self { calls, usage, writes }
    }

    pub fn of_routine(&self, id: RoutineId) -> &Writes {
        &self.writes[id.0]
    }

    /// What `node` itself may change, without its operands.
    pub fn of_node(&self, node: Node) -> Writes {
        let mut writes = Writes::default();
        self.add(node, &mut writes);
        writes
    }

    pub fn of_statements(&self, statements: &[Statement]) -> Writes {
        let mut writes = Writes::default();
        walk(statements, &mut |node| self.add(node, &mut writes));
        writes
    }

    /// Gives what `statements` may change apart from their own assignments, which a pass can see.
    pub fn hidden_in(&self, statements: &[Statement]) -> Writes {
        let mut writes = Writes::default();
        for statement in statements {
            let whole = statement
                .assignment()
                .map_or(Node::Statement(statement), |(_, value)| Node::Expr(value));
            whole.walk(&mut |node| self.add(node, &mut writes));
        }
        writes
    }

    #[inline]
    pub fn may_change(&self, writes: &Writes, slot: Slot) -> bool {
        writes.slots.contains(SlotSet::member_for(slot))
            || writes.through_pointers && self.usage.is_exposed(slot)
    }

    /// Whether the operation at the top of a tree may give another value after `writes`.
    pub fn may_disturb(&self, writes: &Writes, expression: &Expr) -> bool {
        match expression.source() {
            Some(address) => {
                address.slot().map_or(writes.memory, |slot| self.may_change(writes, slot))
            }
            None => expression.acts() || matches!(expression, Expr::Register(_)),
        }
    }

    /// Whether a whole expression is sure to have the same value after `writes`.
    pub fn preserves(&self, writes: &Writes, expression: &Expr) -> bool {
        !expression.any(&mut |part| self.may_disturb(writes, part))
    }

    fn add(&self, node: Node, writes: &mut Writes) {
        if !Writes::concerns(node) {
            return;
        }
        writes.note(node, &self.usage);
        match node.call().map(|call| &call.callee) {
            Some(Callee::Routine(id)) => writes.add(&self.writes[id.0]),
            Some(Callee::External(_)) if !self.calls.externals_call_back => {}
            Some(_) => writes.add(&self.writes[self.writes.len() - 1]),
            None => {}
        }
    }
}
