//! Follows what is known of the variables along the flow graph and into calls, and lets
//! `constants`, `ranges` and `strength` rewrite each expression in the light of it.
//!
//! One visit of each block is enough. At the head of a loop the facts are weakened by all that the
//! loop may do, so nothing that is found later can contradict them.

use std::rc::Rc;

use super::context::{Abilities, Context};
use super::switches::{Pass, Passes};
use super::{constants, ranges, strength};
use crate::ir::{Call, Callee, Check, Expr, FlowGraph, Landmark, Node, Number};
use crate::ir::{RoutineId, Slot, Statement};
use crate::optimiser::analysis::{Bounds, Effects, Fact, Facts};

pub fn run(context: &mut Context) {
    let routines = context.routines();
    let Context { program, abilities, passes, effects, entries, .. } = context;
    if ![Pass::Constants, Pass::Ranges, Pass::Strength].iter().any(|&pass| passes.contains(pass)) {
        return;
    }
    let mut walker = Walker {
        effects,
        abilities,
        passes: *passes,
        facts: Facts::default(),
        at_calls: vec![None; program.routines.len()],
        operands: [Bounds::ANY; 2],
    };
    for id in routines.into_iter().rev() {
        let body = &mut program.routines[id.0].body;
        walker.routine(id, &FlowGraph::of(body, entries), body);
    }
}

struct Walker<'a> {
    effects: &'a Effects,
    abilities: &'a Abilities,
    passes: Passes,
    facts: Facts,
    /// Each routine has here what holds at all its calls that have been seen.
    at_calls: Vec<Option<Facts>>,
    /// The bounds of the two sides of the comparison that was visited last.
    operands: [Bounds; 2],
}

fn arrive(known: &mut Option<Facts>, facts: Facts) {
    match known {
        Some(known) => known.meet(&facts),
        None => *known = Some(facts),
    }
}

impl Walker<'_> {
    fn routine(&mut self, id: RoutineId, graph: &FlowGraph, body: &mut [Statement]) {
        let summary = self.effects.calls.routine(id);
        let knows_callers = !summary.has_other_callers && !summary.shares_cycle;
        let mut on_entry = self.at_calls[id.0].take().filter(|_| knows_callers).unwrap_or_default();
        if summary.is_recursive {
            on_entry.forget_writes(self.effects.of_routine(id), self.effects);
        }
        let mut arriving = vec![None; graph.blocks.len() + 1];
        arriving[0] = Some(on_entry);
        let mut loops = graph.loops.iter().peekable();
        for (index, block) in graph.blocks.iter().enumerate() {
            let mut facts = arriving[index].take();
            if let Some(found) = loops.next_if(|found| found.blocks.start == index) {
                facts
                    .iter_mut()
                    .for_each(|facts| facts.widen(&body[found.statements.clone()], self.effects));
            } else if block.is_entry || graph.is_led_back_to(index) {
                facts = Some(Facts::default());
            }
            let Some(facts) = facts else { continue };
            self.facts = facts;
            let statements = &mut body[block.statements.clone()];
            statements.iter_mut().for_each(|statement| self.statement(statement));

            let Some(last) = statements.last() else {
                arriving[index + 1] = Some(std::mem::take(&mut self.facts));
                continue;
            };
            if let Statement::Jump(label) = *last {
                if let Some(to) = graph.block_of(label).filter(|&to| to > index) {
                    arrive(&mut arriving[to], std::mem::take(&mut self.facts));
                }
                continue;
            }
            Node::Statement(last).targets(|label| {
                if let Some(to) = graph.block_of(label).filter(|&to| to > index)
                    && let Some(facts) = self.on_edge(last, true, self.facts.clone())
                {
                    arrive(&mut arriving[to], facts);
                }
            });
            let facts = std::mem::take(&mut self.facts);
            if let Some(facts) = self.on_edge(last, false, facts).filter(|_| last.falls_through()) {
                arrive(&mut arriving[index + 1], facts);
            }
        }
    }

    /// Adds what a branch tells by jumping or not. `None` if it never goes that way.
    fn on_edge(&self, last: &Statement, jumps: bool, mut facts: Facts) -> Option<Facts> {
        let Statement::Branch { condition, when, .. } = last else { return Some(facts) };
        let (holds, [a, b]) = (jumps == *when, self.operands);
        match condition {
            Expr::Integer(truth) if (*truth != 0) != holds => return None,
            Expr::Compare(relation, Number::Integer, left, right) if !condition.has_effects() => {
                let relation = if holds { *relation } else { relation.negated() };
                narrow(&mut facts, left, a.satisfying(relation, b));
                narrow(&mut facts, right, b.satisfying(relation.mirrored(), a));
            }
            Expr::Within(value, range) if holds => narrow(&mut facts, value, Some((*range).into())),
            Expr::Load(_) if !holds => narrow(&mut facts, condition, Some(Bounds::exactly(0))),
            _ => {}
        }
        Some(facts)
    }

    fn statement(&mut self, statement: &mut Statement) {
        match statement {
            Statement::Line(_) | Statement::Label(_) | Statement::Jump(_) => return,
            Statement::Call(call) => self.call(call),
            Statement::Branch { condition, .. } => {
                let bounds = self.value(condition);
                if condition.is_constant() && bounds.low > 0 {
                    *condition = Expr::Integer(1);
                }
                return;
            }
            _ => {
                let mut bounds = Bounds::ANY;
                statement.operands_mut(|operand| bounds = self.value(operand));
                if let Some((slot, value)) = statement.assignment() {
                    return self.assign(slot, value, bounds);
                }
                if self.passes.contains(Pass::Constants) {
                    constants::decide_switch(statement);
                }
            }
        }
        self.facts.forget_writes(&self.effects.of_node(Node::Statement(statement)), self.effects);
    }

    fn assign(&mut self, slot: Slot, value: &Expr, bounds: Bounds) {
        let is_pointer = value.variable().is_some_and(|from| self.facts.get(from).is_pointer);
        // A variable with a name is stored anyway, so it is the better one to read.
        let is_worth_noting = match value.variable() {
            Some(from) => from != slot && !self.effects.usage.is_named(slot),
            None => value.is_constant() && !matches!(value, Expr::Integer(_) | Expr::Real(_)),
        };
        let equal = is_worth_noting.then(|| Rc::new(value.clone()));
        self.facts.replace(slot, Fact { bounds, equal, is_pointer });
    }

    /// The caller forgets what the call may change.
    fn call(&mut self, call: &mut Call) {
        call.arguments.iter_mut().for_each(|argument| _ = self.value(argument));
        if let Callee::Closure { value, .. } | Callee::Entry(value) = &mut call.callee {
            self.value(value);
        }
        if let Callee::Entry(entry) = &call.callee
            && let Expr::Landmark(Landmark::Entry(id)) = **entry
        {
            call.callee = Callee::Routine(id);
        }
        if let Callee::Routine(id) = call.callee
            && self.at_calls[id.0].as_ref().is_none_or(|known| !known.is_empty())
        {
            arrive(&mut self.at_calls[id.0], self.facts.of_globals());
        }
    }

    fn value(&mut self, expression: &mut Expr) -> Bounds {
        self.operation(expression, false).in_word(self.abilities.largest_integer)
    }

    /// If the operation is checked for overflow, gives the bounds of its true result.
    fn operation(&mut self, expression: &mut Expr, is_checked: bool) -> Bounds {
        if let Some(value) = ranges::guarded_magnitude(expression) {
            let bounds = self.value(value);
            if bounds.low > i64::MIN && self.passes.contains(Pass::Ranges) {
                *expression = value.take();
            }
            return bounds;
        }
        let mut operands = [Bounds::ANY; 3];
        match expression {
            Expr::Integer(value) => return Bounds::exactly(*value),
            Expr::Landmark(Landmark::Entry(_)) => return Bounds::at_least(1),
            Expr::Slot(..) | Expr::Data(_) | Expr::Real(_) | Expr::Bits(_) => return Bounds::ANY,
            Expr::Load(address) | Expr::LoadReal(address) => {
                if address.slot().is_none() {
                    self.value(address);
                }
                return self.load(expression);
            }
            Expr::After(statements, value) => {
                statements.iter_mut().for_each(|statement| self.statement(statement));
                return self.value(value);
            }
            Expr::Call(call) => {
                self.call(call);
                self.facts
                    .forget_writes(&self.effects.of_node(Node::Expr(expression)), self.effects);
                return Bounds::ANY;
            }
            Expr::AndThen(left, right) | Expr::OrElse(left, right) => {
                self.value(left);
                let if_skipped = self.facts.clone();
                self.value(right);
                self.facts.meet(&if_skipped);
                return Bounds::ANY;
            }
            Expr::Checked(value, Check::Fits, _) => operands[0] = self.operation(value, true),
            _ => {
                let mut slots = operands.iter_mut();
                expression.operands_mut(|operand| {
                    let bounds = self.value(operand);
                    slots.next().into_iter().for_each(|slot| *slot = bounds);
                });
            }
        }
        let largest = self.abilities.largest_integer;
        if is_checked {
            // A language that checks for overflow never has a value that is beyond a word.
            operands =
                operands.map(|bounds| bounds.narrowed(Bounds { low: -largest - 1, high: largest }));
        }
        let bounds = ranges::bounds_of(expression, operands, is_checked, largest);
        let is_pointer = self.note_check(expression);
        if self.passes.contains(Pass::Ranges) {
            ranges::simplify(expression, operands, bounds, is_pointer, self.abilities);
        }
        if self.passes.contains(Pass::Strength) && self.abilities.has_short_forms {
            strength::reduce(expression, operands, is_checked, largest);
        }
        if self.passes.contains(Pass::Constants) {
            constants::fold(expression, self.abilities);
        }
        if let Expr::Compare(_, _, _, right) = expression {
            self.operands = [
                operands[0],
                right.integer().map_or(operands[1], Bounds::exactly).in_word(largest),
            ];
        }
        expression.integer().map_or(bounds, Bounds::exactly)
    }

    fn load(&mut self, load: &mut Expr) -> Bounds {
        let Some(slot) = load.variable() else { return Bounds::ANY };
        let mut fact = self.facts.get(slot).clone();
        if matches!(load, Expr::LoadReal(_)) {
            fact.bounds = Bounds::ANY;
        } else if slot.0 == RoutineId::MAIN && self.effects.usage.is_never_changed(slot) {
            fact.bounds = Bounds::exactly(0);
        }
        if self.passes.contains(Pass::Constants) {
            constants::substitute(load, &fact);
        }
        load.variable()
            .map_or(fact.bounds, |original| fact.bounds.narrowed(self.facts.get(original).bounds))
    }

    /// Learns from a check. Tells whether it is that of a pointer that has passed one already.
    fn note_check(&mut self, expression: &Expr) -> bool {
        if let Expr::Checked(value, Check::Pointer { .. }, _) = expression
            && let Some(slot) = value.variable()
        {
            let has_passed = self.facts.get(slot).is_pointer;
            self.facts.learn(slot, |fact| fact.is_pointer = true);
            return has_passed;
        }
        if let Some((value, allowed)) = ranges::demand(expression) {
            narrow(&mut self.facts, value, Some(allowed));
        }
        false
    }
}

/// Notes that a variable, or a variable plus a constant, lies within `bounds`.
fn narrow(facts: &mut Facts, value: &Expr, bounds: Option<Bounds>) {
    let (variable, amount) = value.without_overflow_check().split_constant();
    if let (Expr::Load(address), Some(bounds)) = (variable, bounds)
        && let Some(slot) = address.slot()
        && amount.unsigned_abs() <= Bounds::SMALL.unsigned_abs()
    {
        let bounds = bounds.plus(Bounds::exactly(-amount));
        facts.learn(slot, |fact| fact.bounds = fact.bounds.narrowed(bounds));
    }
}
