//! Sets of slots, and how the whole program uses each slot.

use super::CallGraph;
use crate::ir::{Expr, Node, Program, Slot};

const WORDS: usize = 8;

/// A set of a fixed size, so that joining two takes the same time in any program.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct SlotSet([u64; WORDS]);

impl SlotSet {
    pub const CAPACITY: usize = 64 * WORDS;
    pub const NONE: Self = Self([0; WORDS]);
    pub const ALL: Self = Self([u64::MAX; WORDS]);

    /// A member that stands for `slot`. In a large program several slots share one, so such a set
    /// can only tell what *may* be so.
    pub fn member_for((routine, slot): Slot) -> usize {
        (slot + Self::CAPACITY - 23 * routine.0 % Self::CAPACITY) % Self::CAPACITY
    }

    pub fn contains(&self, member: usize) -> bool {
        self.0[member / 64] >> (member % 64) & 1 == 1
    }

    pub fn insert(&mut self, member: usize) {
        self.0[member / 64] |= 1 << (member % 64);
    }

    pub fn remove(&mut self, member: usize) {
        self.0[member / 64] &= !(1 << (member % 64));
    }

    pub fn add_all(&mut self, other: &Self) {
        self.0.iter_mut().zip(other.0).for_each(|(word, more)| *word |= more);
    }

    pub fn members(self) -> impl Iterator<Item = usize> {
        self.0.into_iter().enumerate().flat_map(|(index, word)| {
            let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
            rests
                .take_while(|&rest| rest != 0)
                .map(move |rest| 64 * index + rest.trailing_zeros() as usize)
        })
    }
}

/// What the whole program does with each slot.
pub struct Usage(Vec<Vec<Use>>);

#[derive(Clone, Copy, Default)]
struct Use {
    /// How often its address is used for more than a load or a store.
    addresses: isize,
    is_stored: bool,
    is_named: bool,
}

impl Usage {
    /// Starts with no uses. They are added by [`Usage::note`], and then by [`Usage::complete`].
    pub(super) fn new(program: &Program) -> Self {
        let slots =
            program.routines.iter().map(|routine| vec![Use::default(); routine.slots.len()]);
        Self(slots.collect())
    }

    /// Adds the uses that are not in the code. `declared` tells how many slots of each routine the
    /// front end has made. Assembly can reach those of the program's own routines by their place in
    /// the frame.
    pub(super) fn complete(&mut self, program: &Program, calls: &CallGraph, declared: &[usize]) {
        for id in calls.callees_first() {
            let routine = &program.routines[id.0];
            for variable in &routine.variables {
                self.name(&variable.address);
            }
            if calls.is_observed && routine.line.is_some() {
                let own = self.0[id.0].iter_mut().take(declared.get(id.0).copied().unwrap_or(0));
                own.for_each(|slot| slot.addresses += 1);
            }
        }
        let bounds = std::cell::RefCell::new(self);
        for shape in &program.shapes {
            shape.convert(|number| {
                bounds.borrow_mut().name(number);
                Some(())
            });
        }
    }

    /// Whether something other than a load or a store that names it can reach it.
    pub fn is_exposed(&self, slot: Slot) -> bool {
        self.get(slot).is_some_and(|usage| usage.addresses != 0)
    }

    /// Whether the debugger and the post-mortem dump can show it.
    pub fn is_named(&self, slot: Slot) -> bool {
        self.get(slot).is_some_and(|usage| usage.is_named)
    }

    pub fn is_never_changed(&self, slot: Slot) -> bool {
        self.get(slot).is_some_and(|usage| !usage.is_stored && usage.addresses == 0)
    }

    /// A slot that has been made since the analysis is a temporary, and has no entry.
    fn get(&self, (routine, slot): Slot) -> Option<&Use> {
        self.0.get(routine.0)?.get(slot)
    }

    #[inline]
    pub(super) fn note(&mut self, node: Node) {
        match node {
            Node::Expr(&Expr::Slot(routine, slot)) => self.0[routine.0][slot].addresses += 1,
            Node::Expr(expression) => {
                if let Some((routine, slot)) = expression.variable() {
                    self.0[routine.0][slot].addresses -= 1;
                }
            }
            Node::Statement(statement) => {
                if let Some(((routine, slot), _)) = statement.assignment() {
                    self.0[routine.0][slot].addresses -= 1;
                    self.0[routine.0][slot].is_stored = true;
                }
            }
        }
    }

    fn name(&mut self, locator: &Expr) {
        Node::Expr(locator).walk(&mut |node| {
            if let Node::Expr(&Expr::Slot(routine, slot)) = node {
                self.0[routine.0][slot].is_named = true;
            }
        });
    }
}
