//! What is known of the variables at one point of a routine.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{Bounds, Effects, Writes};
use crate::ir::Binary::{Add, And, Remainder, ShortRemainder, Subtract};
use crate::ir::Number::Integer;
use crate::ir::{Expr, RoutineId, Slot, Statement};

/// Only so many variables are followed at once, which keeps the time linear.
const MOST_FACTS: usize = 40;

#[derive(Clone, Default)]
pub struct Facts(Vec<(Slot, Fact)>);

#[derive(Clone, PartialEq)]
pub struct Fact {
    pub bounds: Bounds,
    /// A constant address, or another variable, that has the same value.
    pub equal: Option<Rc<Expr>>,
    /// Whether it has passed the check of a pointer.
    pub is_pointer: bool,
}

impl Fact {
    pub const NONE: Self = Self { bounds: Bounds::ANY, equal: None, is_pointer: false };

    fn is_none(&self) -> bool {
        self.bounds == Bounds::ANY && self.equal.is_none() && !self.is_pointer
    }

    fn original(&self) -> Option<Slot> {
        self.equal.as_ref()?.variable()
    }
}

impl Facts {
    pub fn get(&self, slot: Slot) -> &Fact {
        self.0.iter().find(|(known, _)| *known == slot).map_or(&Fact::NONE, |(_, fact)| fact)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Adds to what is known of a variable that has not changed.
    pub fn learn(&mut self, slot: Slot, learn: impl FnOnce(&mut Fact)) {
        if let Some((_, fact)) = self.0.iter_mut().find(|(known, _)| *known == slot) {
            return learn(fact);
        }
        let mut fact = Fact::NONE;
        learn(&mut fact);
        self.add(slot, fact);
    }

    fn add(&mut self, slot: Slot, fact: Fact) {
        if fact.is_none() {
            return;
        }
        if self.0.len() == MOST_FACTS {
            // A constant is likely to be of use for longer than anything else.
            let oldest = self.0.iter().position(|(_, fact)| fact.bounds.single().is_none());
            self.0.remove(oldest.unwrap_or(0));
        }
        self.0.push((slot, fact));
    }

    /// Notes that a variable has a new value.
    pub fn replace(&mut self, slot: Slot, new: Fact) {
        let is_about_it =
            |(known, fact): &(Slot, Fact)| *known == slot || fact.original() == Some(slot);
        if self.0.iter().any(is_about_it) {
            self.forget(|known| known == slot);
        }
        self.add(slot, new);
    }

    pub fn forget(&mut self, is_changed: impl Fn(Slot) -> bool) {
        self.0.retain_mut(|(slot, fact)| {
            if fact.original().is_some_and(&is_changed) {
                fact.equal = None;
            }
            !is_changed(*slot) && !fact.is_none()
        });
    }

    pub fn forget_writes(&mut self, writes: &Writes, effects: &Effects) {
        self.forget(|slot| effects.may_change(writes, slot));
    }

    /// Keeps what also holds on another path.
    pub fn meet(&mut self, other: &Self) {
        self.0.retain_mut(|(slot, fact)| {
            let other = other.get(*slot);
            fact.bounds = fact.bounds.hull(other.bounds);
            fact.equal.take_if(|equal| other.equal.as_ref() != Some(equal));
            fact.is_pointer &= other.is_pointer;
            !fact.is_none()
        });
    }

    /// What a callee can use: all that concerns only the main frame.
    pub fn of_globals(&self) -> Self {
        let mut globals = self.clone();
        globals.forget(|(frame, _)| frame != RoutineId::MAIN);
        for (_, fact) in &mut globals.0 {
            fact.equal.take_if(|equal| {
                equal.root().slot().is_some_and(|(frame, _)| frame != RoutineId::MAIN)
            });
        }
        globals
    }

    /// Turns what holds on entry to a loop into what holds at the start of every turn. A variable
    /// that only grows keeps its lower bound, and one that only shrinks its upper.
    pub fn widen(&mut self, body: &[Statement], effects: &Effects) {
        if self.is_empty() {
            return;
        }
        self.forget_writes(&effects.hidden_in(body), effects);
        let mut steady = self.clone();
        let assignments = || body.iter().filter_map(Statement::assignment);
        let assigned: FxHashSet<_> = assignments().map(|(slot, _)| slot).collect();
        steady.forget(|known| assigned.contains(&known));
        for (slot, value) in assignments() {
            let (old, value) = (self.get(slot).bounds, value.without_overflow_check());
            let step = match value {
                Expr::Binary(Add(Integer), from, amount) if from.variable() == Some(slot) => {
                    Some(steady.estimate(amount))
                }
                Expr::Binary(Subtract(Integer), from, amount) if from.variable() == Some(slot) => {
                    Some(steady.estimate(amount).negated())
                }
                _ => None,
            };
            let bounds = match step {
                Some(step) => Bounds {
                    low: if step.low >= 0 { old.low } else { i64::MIN },
                    high: if step.high <= 0 { old.high } else { i64::MAX },
                },
                None => old.hull(steady.estimate(value)),
            };
            self.replace(slot, Fact { bounds, ..Fact::NONE });
        }
    }

    /// The bounds that can be told from the top of an expression.
    fn estimate(&self, value: &Expr) -> Bounds {
        match value {
            &Expr::Integer(value) => Bounds::exactly(value).in_word(Bounds::SMALL),
            Expr::Binary(operator @ (Remainder | ShortRemainder | And), _, right) => {
                Bounds::ANY.binary(*operator, self.estimate(right))
            }
            _ => value.variable().map_or(Bounds::ANY, |slot| self.get(slot).bounds),
        }
    }
}
