//! Computes a repeated expression only once, and drops a repeated check.
//!
//! The first occurrence stores its value in a temporary where it stands, so nothing changes its
//! order. An expression stays *available* until a label, or until something may change an operand.
//! The pass goes over a routine twice in the same order: once to find the repeats, and once to
//! rewrite them.

use rustc_hash::FxHashMap;

use super::context::Context;
use crate::ir::{Binary, Check, Expr, Node, Number, Statement, Unary};
use crate::optimiser::analysis::Effects;

/// Only so many expressions, of only so many nodes, are remembered, which keeps the time linear.
const MOST_AVAILABLE: usize = 24;
const LARGEST: usize = 30;
/// Storing a value and fetching it again take an instruction each.
const LEAST_COST: usize = 3;

pub fn run(context: &mut Context) {
    context.each_own_body(|context, routine, body| {
        let mut finder = Finder {
            effects: &context.effects,
            available: Vec::new(),
            count: 0,
            repeats: Vec::new(),
        };
        body.retain(|statement| !finder.is_repeated_check(statement));
        let mut repeats = finder.repeats;
        if repeats.is_empty() {
            return;
        }
        // A repeat that lies within a larger one will be gone.
        let mut kept: Vec<Repeat> = Vec::new();
        for repeat in repeats.drain(..) {
            while kept.pop_if(|inner| inner.place > repeat.place).is_some() {}
            kept.push(repeat);
        }
        let mut roles = FxHashMap::default();
        for Repeat { place, original, number } in kept {
            let first =
                roles.entry(original).or_insert_with(|| (context.temporary(routine, number), true));
            let temporary = first.0.clone();
            roles.insert(place, (temporary, false));
        }
        let mut count = 0;
        body.iter_mut().for_each(|statement| {
            statement.operands_mut(|operand| replace(operand, &mut count, &roles))
        });
    });
}

/// Expressions are numbered in the order of the text, each before its operands.
struct Repeat {
    place: usize,
    original: usize,
    number: Number,
}

struct Finder<'a> {
    effects: &'a Effects,
    /// Each expression has its number. A check that stands as a statement has no value, and so has none.
    available: Vec<(Expr, Option<usize>)>,
    count: usize,
    repeats: Vec<Repeat>,
}

impl Finder<'_> {
    /// Visits a statement, unless it is to be dropped.
    fn is_repeated_check(&mut self, statement: &Statement) -> bool {
        match statement {
            Statement::Check(check)
                if self.available.iter().any(|(known, _)| is_same(known, check)) =>
            {
                return true;
            }
            Statement::Check(check) => {
                self.skip(check);
                self.remember(check, None);
            }
            Statement::Label(_) | Statement::Landing(_) | Statement::Assembly(_) => {
                self.available.clear()
            }
            Statement::Line(_) => {}
            _ if statement.any(&mut Expr::acts) => {
                statement.operands(|operand| self.skip(operand));
                self.available.clear();
            }
            _ => {
                statement.operands(|operand| _ = self.visit(operand, true));
                let (effects, writes) =
                    (self.effects, self.effects.of_node(Node::Statement(statement)));
                let moves_register =
                    !matches!(statement, Statement::Store { .. } | Statement::Branch { .. });
                self.available.retain(|(known, _)| {
                    !known.any(&mut |part| match part {
                        Expr::Register(_) => moves_register,
                        _ => effects.may_disturb(&writes, part),
                    })
                });
            }
        }
        false
    }

    fn skip(&mut self, expression: &Expr) {
        self.count += 1;
        expression.operands(|operand| self.skip(operand));
    }

    /// Gives the size of the expression and about how many instructions it takes. Unless it
    /// `has_value`, it cannot be taken from its place.
    fn visit(&mut self, expression: &Expr, has_value: bool) -> (usize, usize) {
        let place = self.count;
        match expression {
            Expr::AndThen(..) | Expr::OrElse(..) => {
                self.skip(expression);
                return (LARGEST + 1, 0);
            }
            _ => self.count += 1,
        }
        let (mut size, mut cost) = (1, own_cost(expression));
        let checks_overflow = matches!(expression, Expr::Checked(_, Check::Fits, _));
        expression.operands(|operand| {
            let (more_size, more_cost) = self.visit(operand, !checks_overflow);
            (size, cost) = (size + more_size, cost + more_cost);
        });
        let is_value = !matches!(
            expression,
            Expr::Offset { .. } | Expr::Compare(..) | Expr::Within(..) | Expr::Unary(Unary::Not, _)
        );
        if has_value && is_value && size <= LARGEST && cost >= LEAST_COST {
            match self
                .available
                .iter()
                .find_map(|(known, first)| first.filter(|_| is_same(known, expression)))
            {
                Some(original) => {
                    // Its parts will be gone, so nothing later may count on them.
                    self.available.retain(|(_, first)| first.is_none_or(|first| first < place));
                    self.repeats.push(Repeat { place, original, number: expression.number() });
                    cost = 1;
                }
                None => self.remember(expression, Some(place)),
            }
        }
        (size, cost)
    }

    fn remember(&mut self, expression: &Expr, place: Option<usize>) {
        if self.available.len() == MOST_AVAILABLE {
            self.available.remove(0);
        }
        self.available.push((expression.clone(), place));
    }
}

/// Two checks of the same thing are the same whatever their messages, since the first one faults.
fn is_same(a: &Expr, b: &Expr) -> bool {
    match (a, b) {
        (Expr::Checked(a, check, _), Expr::Checked(b, other, _)) => check == other && a == b,
        _ => a == b,
    }
}

fn own_cost(expression: &Expr) -> usize {
    match expression {
        Expr::Slot(..) | Expr::Data(_) | Expr::Register(_) => 0,
        Expr::Integer(_) | Expr::Real(_) | Expr::Bits(_) | Expr::Load(_) | Expr::LoadReal(_) => 1,
        Expr::Offset { index, .. } if index.integer().is_some() => 0,
        Expr::Binary(Binary::Add(_) | Binary::Subtract(_) | Binary::Multiply(Number::Real), ..)
        | Expr::Binary(
            Binary::And | Binary::Or | Binary::Xor | Binary::ShiftRight | Binary::Divide,
            ..,
        ) => 0,
        Expr::Offset { .. } | Expr::Unary(Unary::Negate(_) | Unary::Abs(_), _) => 1,
        _ => 3,
    }
}

/// `roles` gives the temporary of each expression that has one, and whether it is the first.
fn replace(expression: &mut Expr, count: &mut usize, roles: &FxHashMap<usize, (Expr, bool)>) {
    let role = roles.get(count);
    *count += 1;
    let number = expression.number();
    expression.operands_mut(|operand| replace(operand, count, roles));
    if let Some((temporary, is_first)) = role {
        let store = is_first.then(|| temporary.clone().store(expression.take()));
        *expression = temporary.clone().load_as(number).after(store.into_iter().collect());
    }
}
