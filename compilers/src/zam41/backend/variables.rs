//! Lays out the variables, and tells which words only their own name can reach.

use bezam_emu::image::Note;
use rustc_hash::FxHashSet;

use crate::assembler::{Sum, Term};
use crate::ir::{Expr, Node, Program, Reach, RoutineId, Statement, walk};
use crate::zam41::Item;

const VARIABLES: &str = "G.VARIABLES";
const WAITING: &str = "G.WAITING";
const CONSTANT: &str = "G.K";

pub struct Variables {
    /// The offset of each slot, and last their size.
    offsets: Vec<i64>,
    /// The offsets of the words whose address the program never takes.
    private: FxHashSet<i64>,
    /// The offsets of the words that the debugger shows.
    named: FxHashSet<i64>,
    /// The next word for a value that has to wait within an expression, and the number of such words.
    /// Each routine has its own, because an expression may call another.
    next_waiting: i64,
    waiting_words: i64,
}

/// What can be said of a word from its address alone.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Constant,
    /// Only the instructions that name it read or write it.
    Private,
    /// It is private to the code, but the debugger reads it too.
    Named,
    /// Any pointer may lead to it.
    Shared,
}

impl Variables {
    pub fn of(program: &Program, reach: &Reach) -> Self {
        let sizes = &program.routines[RoutineId::MAIN.0].slots;
        // Every mention of a slot is counted, and those that only load or store it are taken off.
        let (mut exposures, mut is_used) = (vec![0; sizes.len()], vec![false; sizes.len()]);
        let mut named = Vec::new();
        let routines = program.routines.iter().zip(&reach.routines);
        for (routine, _) in routines.filter(|(_, uses)| uses.is_some()) {
            walk(&routine.body, &mut |node| match node {
                Node::Expr(&Expr::Slot(_, slot)) => {
                    (exposures[slot], is_used[slot]) = (exposures[slot] + 1, true)
                }
                Node::Expr(Expr::Load(address) | Expr::LoadReal(address)) => {
                    slot_at(address).into_iter().for_each(|slot| exposures[slot] -= 1);
                }
                Node::Statement(Statement::Store { address, .. }) => {
                    slot_at(address).into_iter().for_each(|slot| exposures[slot] -= 1);
                }
                _ => {}
            });
            routine.variables.iter().for_each(|variable| add_slots(&variable.address, &mut named));
        }
        for shape in &program.shapes {
            let numbers = std::cell::RefCell::new(&mut named);
            shape.convert(|number| {
                add_slots(number, &mut numbers.borrow_mut());
                Some(())
            });
        }
        named.iter().for_each(|&slot| is_used[slot] = true);

        let mut offsets = vec![0];
        for (slot, &words) in sizes.iter().enumerate() {
            offsets.push(offsets[slot] + if is_used[slot] { words as i64 } else { 0 });
        }
        let words = |slot: usize| offsets[slot]..offsets[slot + 1];
        let private =
            (0..sizes.len()).filter(|&slot| exposures[slot] == 0).flat_map(words).collect();
        let named = named.into_iter().flat_map(words).collect();
        Self { offsets, private, named, next_waiting: 0, waiting_words: 0 }
    }

    pub fn offset(&self, slot: usize) -> i64 {
        self.offsets[slot]
    }

    pub fn address(&self, slot: usize) -> Sum {
        Sum::name(VARIABLES).plus(self.offsets[slot])
    }

    pub fn begin_routine(&mut self) {
        self.next_waiting = self.waiting_words;
    }

    /// Takes room for a value that has to wait, until [`Variables::release_waiting`].
    pub fn take_waiting(&mut self, words: i64) -> Sum {
        self.next_waiting += words;
        self.waiting_words = self.waiting_words.max(self.next_waiting);
        Sum::name(WAITING).plus(self.next_waiting - words)
    }

    pub fn release_waiting(&mut self, words: i64) {
        self.next_waiting -= words;
    }

    pub fn access(&self, address: &Sum) -> Access {
        match &address.terms[..] {
            [(_, Term::Literal(_))] => Access::Constant,
            [(_, Term::Name(name))] if name.starts_with(CONSTANT) => Access::Constant,
            [(_, Term::Name(name))] if name == WAITING => Access::Private,
            [(_, Term::Name(name))]
                if name == VARIABLES && self.private.contains(&address.number) =>
            {
                if self.named.contains(&address.number) { Access::Named } else { Access::Private }
            }
            _ => Access::Shared,
        }
    }

    pub fn items(&self) -> [Item; 5] {
        [
            Item::Label(WAITING.into()),
            Item::Reserve(self.waiting_words.into()),
            Item::Note(Note::Globals),
            Item::Label(VARIABLES.into()),
            Item::Reserve(self.offsets[self.offsets.len() - 1].into()),
        ]
    }
}

pub fn constant_label(number: usize) -> String {
    format!("{CONSTANT}{number}")
}

fn slot_at(address: &Expr) -> Option<usize> {
    if let Expr::Slot(_, slot) = address { Some(*slot) } else { None }
}

fn add_slots(expression: &Expr, slots: &mut Vec<usize>) {
    slots.extend(slot_at(expression));
    expression.operands(|part| add_slots(part, slots));
}
