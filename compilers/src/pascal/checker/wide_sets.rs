//! The sets of plain Pascal. They are longer than a word, so the library works on their addresses,
//! and each operation in the text has a slot of the frame for its result.

use super::types::{TypeId, WIDE_SET_MEMBERS, WIDE_SET_WORDS};
use super::{Checker, Value, address_of};
use crate::ir::{Expr, Number, Relation, Statement};
use crate::pascal::ast::{self, ExprKind};
use crate::pascal::errors::{Code, EXPRESSION, FACTOR};
use crate::pascal::token::Symbol;

/// `CONTAINS` in the library knows this layout.
const MEMBERS_PER_WORD: usize = 32;

impl Checker<'_> {
    pub(super) fn wide_set(&mut self, members: &[ast::Member]) -> Value {
        let mut known = vec![0; WIDE_SET_WORDS];
        let (mut computed, mut ty) = (Vec::new(), None);
        for (first, last) in members {
            let mut setup = Vec::new();
            let low = self.member(first, &mut ty);
            let low = self.once(low, &mut setup);
            let high = last.as_ref().map_or_else(|| low.clone(), |last| self.member(last, &mut ty));
            match (low.integer(), high.integer()) {
                (Some(low), Some(high)) if low > high => {}
                (Some(low), Some(high))
                    if [low, high].iter().all(|&end| WIDE_SET_MEMBERS.contains(end)) =>
                {
                    for member in low as usize..=high as usize {
                        known[member / MEMBERS_PER_WORD] |= 1 << (member % MEMBERS_PER_WORD);
                    }
                }
                (Some(_), Some(_)) => {
                    self.error(Code(FACTOR, 0), first.span, "a member of a set is outside 0..255");
                }
                _ => computed.push((setup, low, high)),
            }
        }
        let known = self.constant_data(known);
        if computed.is_empty() {
            return Value::new(known.load(), TypeId::ANY_SET);
        }
        let set = self.allocate(WIDE_SET_WORDS);
        let mut fill =
            vec![Statement::Copy { to: set.clone(), from: known, words: WIDE_SET_WORDS }];
        for (setup, low, high) in computed {
            fill.extend(setup);
            fill.push(Statement::Call(self.library_call("INCLUDE", [set.clone(), low, high])));
        }
        Value::new(set.after(fill).load(), TypeId::ANY_SET)
    }

    /// Gives `None` if the operator does not apply to sets.
    pub(super) fn wide_set_operation(
        &mut self,
        operator: Symbol,
        a: Expr,
        b: Expr,
    ) -> Option<Value> {
        let (routine, last) = match operator {
            Symbol::Plus => ("UNION", None),
            Symbol::Star => ("INTERSECTION", None),
            Symbol::Minus => ("DIFFERENCE", None),
            Symbol::Equal | Symbol::NotEqual => ("COLLATE", Some(WIDE_SET_WORDS as i64)),
            Symbol::LessOrEqual => ("SUBSET", Some(0)),
            Symbol::GreaterOrEqual => ("SUBSET", Some(1)),
            _ => return None,
        };
        let third = last.map_or_else(|| self.allocate(WIDE_SET_WORDS), Expr::Integer);
        let call = Expr::Call(self.library_call(routine, [address_of(a), address_of(b), third]));
        let relation = if operator == Symbol::Equal { Relation::Equal } else { Relation::NotEqual };
        Some(match last {
            None => Value::new(call.load(), TypeId::ANY_SET),
            Some(_) => Value::new(
                call.compare(relation, Number::Integer, Expr::Integer(0)),
                TypeId::BOOLEAN,
            ),
        })
    }

    /// A constructor on the right becomes comparisons, which are quicker and take any integer.
    pub(super) fn wide_membership(&mut self, member: Value, right: &ast::Expr) -> Expr {
        let ExprKind::Set(members) = &right.kind else {
            let set = address_of(self.value_of(right, TypeId::ANY_SET, Code(EXPRESSION, 0)));
            return Expr::Call(self.library_call("CONTAINS", [member.code, set]));
        };
        let (mut setup, mut ty) = (Vec::new(), Some(member.ty));
        let member = self.once(member.code, &mut setup);
        let is = |relation, bound| member.clone().compare(relation, Number::Integer, bound);
        let tests = members.iter().map(|(first, last)| match (self.member(first, &mut ty), last) {
            (only, None) => is(Relation::Equal, only),
            (low, Some(last)) => is(Relation::GreaterOrEqual, low)
                .and_then(is(Relation::LessOrEqual, self.member(last, &mut ty))),
        });
        tests.reduce(Expr::or_else).unwrap_or(Expr::Integer(0)).after(setup)
    }
}
