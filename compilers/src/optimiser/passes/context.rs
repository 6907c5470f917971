//! What every pass works with: the program, what is known of it, and tools for changing it.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::switches::Passes;
use crate::ir::{
    Entries, Expr, FlowGraph, Label, Loop, Number, Program, RoutineId, Slot, Statement,
};
use crate::optimiser::analysis::Effects;

/// Copies of code may add this many nodes to a program in all. Core is small, and what they take
/// is lost to the program's arrays and stack.
const GROWTH: usize = 3000;
/// A longer loop gains little from the passes that look at one loop at a time.
const LONGEST_LOOP: usize = 600;

/// What a back end tells the optimiser about its machine.
pub struct Abilities {
    pub largest_integer: i64,
    pub real_words: usize,
    /// How many index registers the back end can spare in this program.
    pub index_registers: fn(&Program) -> usize,
    /// Whether the back end takes checks against constant bounds, check statements, negative
    /// offsets, and every kind of product and quotient.
    pub has_short_forms: bool,
    /// Whether an integer operation may overflow with no harm, if its result is not used.
    pub overflows_quietly: bool,
}

pub struct Context<'a> {
    pub program: &'a mut Program,
    pub abilities: &'a Abilities,
    pub passes: Passes,
    /// This and `entries` stay true, though less exact, until a pass moves stores or labels to another
    /// routine or makes a new routine.
    pub effects: Effects,
    pub entries: Entries,
    /// The headers of the loops that are not expected to run.
    pub cold_loops: FxHashSet<Label>,
    /// The routines whose entries the front end has used as values.
    pub named_entries: FxHashSet<RoutineId>,
    /// While this is set, the passes leave the library as it is.
    pub is_library_settled: bool,
    /// The variables that carry values into or out of the routines of the library.
    pub shared_by_library: FxHashSet<Slot>,
    /// How many slots the front end has made in each routine.
    declared: Vec<usize>,
    room: usize,
}

impl<'a> Context<'a> {
    pub fn new(program: &'a mut Program, abilities: &'a Abilities, passes: Passes) -> Self {
        let declared: Vec<_> = program.routines.iter().map(|routine| routine.slots.len()).collect();
        let (effects, entries) = analyse(program, &declared);
        let cold_loops = FxHashSet::default();
        let is_entry = |&id: &RoutineId| {
            program.routines[id.0].is_static
                && program.routines[id.0].line.is_some()
                && effects.calls.routine(id).has_other_callers
                && id != program.on_fault
        };
        let named_entries = effects.calls.callees_first().filter(is_entry).collect();
        Self {
            program,
            abilities,
            passes,
            effects,
            entries,
            cold_loops,
            named_entries,
            is_library_settled: false,
            shared_by_library: FxHashSet::default(),
            declared,
            room: GROWTH,
        }
    }

    pub fn analyse(&mut self) {
        (self.effects, self.entries) = analyse(self.program, &self.declared);
    }

    /// The routines that a pass should work on, the callees first.
    pub fn routines(&self) -> Vec<RoutineId> {
        let is_open = |&id: &RoutineId| !(self.is_library_settled && self.is_library(id));
        self.effects.calls.callees_first().filter(is_open).collect()
    }

    /// Applies `change` to the body of each of [`Context::routines`].
    pub fn each_body(&mut self, mut change: impl FnMut(&mut Self, RoutineId, &mut Vec<Statement>)) {
        for id in self.routines() {
            let mut body = std::mem::take(&mut self.program.routines[id.0].body);
            change(self, id, &mut body);
            self.program.routines[id.0].body = body;
        }
    }

    /// Visits only the program's own bodies. The library has no checks and whose loops are tuned by hand.
    pub fn each_own_body(
        &mut self,
        mut change: impl FnMut(&mut Self, RoutineId, &mut Vec<Statement>),
    ) {
        self.each_body(|context, id, body| {
            if !context.is_library(id) {
                change(context, id, body);
            }
        });
    }

    /// The loops that are worth working on and that code can be put before, the outer ones first.
    pub fn loops(&self, body: &[Statement]) -> Vec<Loop> {
        if !body.iter().any(|statement| matches!(statement, Statement::Label(_))) {
            return Vec::new();
        }
        let mut loops = FlowGraph::of(body, &self.entries).loops;
        loops.retain(|found| {
            found.has_preheader
                && found.statements.len() <= LONGEST_LOOP
                && !self.cold_loops.contains(&found.header)
        });
        loops
    }

    pub fn is_library(&self, id: RoutineId) -> bool {
        self.program.routines[id.0].line.is_none()
    }

    /// Tells whether the program may grow by so many nodes, and if so counts them.
    pub fn grow(&mut self, nodes: usize) -> bool {
        self.room.checked_sub(nodes).inspect(|&left| self.room = left).is_some()
    }

    pub fn fresh_label(&mut self) -> Label {
        self.program.labels += 1;
        Label(self.program.labels)
    }

    /// The address of a new variable for the use of one routine.
    pub fn temporary(&mut self, user: RoutineId, number: Number) -> Expr {
        let frame = if self.program.routines[user.0].is_static { RoutineId::MAIN } else { user };
        let slots = &mut self.program.routines[frame.0].slots;
        slots.push(if number == Number::Real { self.abilities.real_words } else { 1 });
        Expr::Slot(frame, slots.len() - 1)
    }

    /// Gives the statements labels of their own, so that they can stand beside their original.
    pub fn relabel(&mut self, statements: &mut [Statement]) {
        let mut fresh = FxHashMap::default();
        for statement in &*statements {
            if let Statement::Label(label) = statement {
                fresh.insert(*label, self.fresh_label());
            }
        }
        for statement in statements {
            statement.labels_mut(|label| *label = fresh.get(label).copied().unwrap_or(*label));
        }
    }

    /// Whether control enters a static routine only at its start, so that a copy can stand in for it.
    pub fn can_copy(&self, id: RoutineId, body: &[Statement]) -> bool {
        self.program.routines[id.0].is_static
            && !body.iter().any(|statement| self.entries.include(statement))
    }
}

fn analyse(program: &mut Program, declared: &[usize]) -> (Effects, Entries) {
    let effects = Effects::of(program, declared);
    for (id, routine) in program.routines.iter_mut().enumerate() {
        if !effects.calls.routine(RoutineId(id)).is_reachable {
            routine.body = Vec::new();
        }
    }
    (effects, Entries::of(program))
}

/// Statements that wait to be put into a body, so that the places in it stay valid meanwhile.
#[derive(Default)]
pub struct Insertions(BTreeMap<usize, Vec<Statement>>);

impl Insertions {
    pub fn before(&mut self, place: usize) -> &mut Vec<Statement> {
        self.0.entry(place).or_default()
    }

    pub fn apply(mut self, body: &mut Vec<Statement>) {
        if self.0.is_empty() {
            return;
        }
        for (place, statement) in std::mem::take(body).into_iter().enumerate() {
            body.extend(self.0.remove(&place).into_iter().flatten());
            body.push(statement);
        }
        body.extend(self.0.into_values().flatten());
    }
}

/// The mark of the source line that the statement at `place` comes from. Library code has none.
pub fn line_at(body: &[Statement], place: usize) -> Option<Statement> {
    body[..place].iter().rev().find(|statement| matches!(statement, Statement::Line(_))).cloned()
}

/// The place of the first statement after a loop's label that does something.
pub fn first_action(body: &[Statement], found: &Loop) -> Option<usize> {
    found.statements.clone().skip(1).find(|&place| !body[place].is_mark())
}
