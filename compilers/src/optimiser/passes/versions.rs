//! Checks the subscripts of an inner loop once, before it starts.
//!
//! A subscript that is the loop's counter plus a constant lies between its first and its last
//! value, and one that the loop does not change has only one. If tests of those values pass, a copy
//! of the loop runs that has no such checks. Otherwise the original runs, and faults where it must.

use super::context::{Context, Insertions, first_action, line_at};
use super::ranges;
use crate::ir::{Binary, Check, Expr, Loop, Node, Number, Relation, Slot, Statement, rewrite};
use crate::optimiser::analysis::{Bounds, Effects, Writes};

const LARGEST_LOOP: usize = 400;

/// Tells whether any loop has been copied.
pub fn run(context: &mut Context) -> bool {
    let mut has_copied = false;
    context.each_own_body(|context, _, body| {
        let mut insertions = Insertions::default();
        for found in context.loops(body).into_iter().filter(|found| found.is_innermost) {
            let Some((guards, mut copy)) = without_checks(context, body, &found) else { continue };
            let [original, end] = [context.fresh_label(), context.fresh_label()];
            let line = line_at(body, found.statements.start);
            context.relabel(&mut copy);
            context.cold_loops.insert(found.header);
            let guard = |condition| Statement::Branch { condition, when: false, target: original };
            let before = insertions.before(found.statements.start);
            before.extend(guards.into_iter().map(guard).chain(copy));
            before
                .extend([Statement::Jump(end), Statement::Label(original)].into_iter().chain(line));
            insertions.before(found.statements.end).push(Statement::Label(end));
            has_copied = true;
        }
        insertions.apply(body);
    });
    has_copied
}

/// The conditions under which the loop needs fewer checks, and its statements without those.
fn without_checks(
    context: &mut Context,
    body: &[Statement],
    found: &Loop,
) -> Option<(Vec<Expr>, Vec<Statement>)> {
    let original = &body[found.statements.clone()];
    let size = Statement::size_of(original);
    let has_check = |statement: &Statement| {
        statement
            .any(&mut |part| matches!(part, Expr::Index { .. }) || ranges::demand(part).is_some())
    };
    // Beside a call of the library the checks are too small a part of the time.
    let calls_library = found.has(body, |node| {
        matches!(node, Node::Statement(statement) if statement.callee().is_some_and(|id| context.is_library(id)))
    });
    if size > LARGEST_LOOP
        || calls_library
        || !original.iter().any(has_check)
        || original.iter().any(Statement::reads_accumulator)
    {
        return None;
    }
    let mut guards = Guards {
        effects: &context.effects,
        writes: context.effects.of_statements(original),
        counter: None,
        overflows_quietly: context.abilities.overflows_quietly,
        conditions: Vec::new(),
    };
    let mut copy = original.to_vec();
    let test = first_action(body, found)? - found.statements.start;
    let counted = guards.counter_of(original, test);
    rewrite(&mut copy, &mut |expression| guards.try_to_remove(expression));
    if let Some((counter, step)) = counted {
        if matches!(&original[step], Statement::Store { value: Expr::Checked(..), .. }) {
            guards.bound_magnitude(&counter.limit);
        }
        let step_guards = std::mem::take(&mut guards.conditions);
        guards.counter = Some(counter);
        rewrite(&mut copy[test + 1..step], &mut |expression| guards.try_to_remove(expression));
        step_guards.into_iter().for_each(|condition| guards.require(condition));
    }
    let conditions = guards.conditions;
    (copy != original && context.grow(size + 3 * conditions.len())).then_some((conditions, copy))
}

/// A variable that steps one way, and is tested against a fixed limit before each turn.
struct Counter {
    slot: Slot,
    limit: Expr,
    /// How it stands to the limit within the loop.
    relation: Relation,
}

struct Guards<'a> {
    effects: &'a Effects,
    writes: Writes,
    /// It is set only for the statements between the test and the step.
    counter: Option<Counter>,
    overflows_quietly: bool,
    conditions: Vec<Expr>,
}

impl Guards<'_> {
    /// The counter, and the place of its step.
    fn counter_of(&self, body: &[Statement], test: usize) -> Option<(Counter, usize)> {
        let Statement::Branch {
            condition: Expr::Compare(relation, Number::Integer, value, limit),
            when,
            target,
        } = &body[test]
        else {
            return None;
        };
        let (slot, relation) =
            (value.variable()?, if *when { relation.negated() } else { *relation });
        let is_step = |statement: &Statement| {
            statement.assignment().is_some_and(|(stored, _)| stored == slot)
        };
        let step = body.iter().position(is_step)?;
        let (old, amount) = body[step].assignment()?.1.without_overflow_check().split_constant();
        let goes_to_limit = match relation {
            Relation::Less | Relation::LessOrEqual => amount > 0,
            Relation::Greater | Relation::GreaterOrEqual => amount < 0,
            Relation::Equal | Relation::NotEqual => false,
        };
        // An inner loop has no jump back but to its header, so every turn starts with the test.
        let is_regular = goes_to_limit
            && old.variable() == Some(slot)
            && step > test
            && !body[step + 1..].iter().any(is_step)
            && !self.effects.may_change(&self.effects.hidden_in(body), slot)
            && !body.contains(&Statement::Label(*target))
            && !jumps_back_within(body)
            && self.is_fixed(limit);
        is_regular.then(|| (Counter { slot, limit: (**limit).clone(), relation }, step))
    }

    fn is_fixed(&self, value: &Expr) -> bool {
        let is_plain = value.integer().is_some() || value.variable().is_some();
        (is_plain || self.overflows_quietly && value.is_harmless())
            && self.effects.preserves(&self.writes, value)
    }

    /// The least and the greatest value of a subscript, each as an expression plus a constant.
    fn extremes(&self, subscript: &Expr) -> Option<[(Expr, i64); 2]> {
        let (value, amount) = subscript.without_overflow_check().split_constant();
        if amount.unsigned_abs() > Bounds::SMALL.unsigned_abs() || amount == 0 && value != subscript
        {
            return None;
        }
        let now = (value.clone(), amount);
        match &self.counter {
            Some(Counter { slot, limit, relation }) if value.variable() == Some(*slot) => {
                let last = |short: i64| (limit.clone(), amount + short);
                Some(match relation {
                    Relation::LessOrEqual => [now, last(0)],
                    Relation::Less => [now, last(-1)],
                    Relation::GreaterOrEqual => [last(0), now],
                    _ => [last(1), now],
                })
            }
            _ => self.is_fixed(value).then(|| [now.clone(), now]),
        }
    }

    fn try_to_remove(&mut self, check: &mut Expr) {
        let (Expr::Checked(subscript, Check::Within(_) | Check::AtLeast(_) | Check::AtMost(_), _)
        | Expr::Index { value: subscript, .. }) = &*check
        else {
            return;
        };
        let Some([(least, below), (greatest, above)]) = self.extremes(subscript) else { return };
        let compare =
            |value: Expr, relation, bound: Expr| value.compare(relation, Number::Integer, bound);
        let is_small = |end: i64| end.unsigned_abs() <= Bounds::SMALL.unsigned_abs();
        match (ranges::demand(check), &*check) {
            (Some((_, Bounds { low, high })), _) => {
                if !(is_small(low) || low == i64::MIN) || !(is_small(high) || high == i64::MAX) {
                    return;
                }
                if is_small(low) {
                    self.require(compare(
                        least,
                        Relation::GreaterOrEqual,
                        Expr::Integer(low - below),
                    ));
                }
                if is_small(high) {
                    self.require(compare(
                        greatest,
                        Relation::LessOrEqual,
                        Expr::Integer(high - above),
                    ));
                }
            }
            (None, Expr::Index { low, length, .. })
                if self.is_fixed(low) && self.is_fixed(length) =>
            {
                if !self.overflows_quietly {
                    self.bound_magnitude(low);
                    self.bound_magnitude(length);
                }
                let (low, length) = ((**low).clone(), (**length).clone());
                let end = match low.integer() {
                    Some(low) => length.plus(low - above),
                    None => length.binary(Binary::Add(Number::Integer), low.clone()).minus(above),
                };
                self.require(compare(least, Relation::GreaterOrEqual, low.minus(below)));
                self.require(compare(greatest, Relation::Less, end));
            }
            _ => return,
        }
        // A subscript that is within its array's bounds has not overflowed.
        if let Expr::Index { value, .. } = check {
            **value = value.without_overflow_check().clone();
        }
        *check = ranges::without_check(check);
    }

    fn bound_magnitude(&mut self, value: &Expr) {
        for (relation, bound) in
            [(Relation::GreaterOrEqual, -Bounds::SMALL), (Relation::LessOrEqual, Bounds::SMALL)]
        {
            self.require(value.clone().compare(relation, Number::Integer, Expr::Integer(bound)));
        }
    }

    fn require(&mut self, condition: Expr) {
        if !self.conditions.contains(&condition) {
            self.conditions.push(condition);
        }
    }
}

/// Whether some jump leads back to a label other than the header's, and so might bypass the test.
fn jumps_back_within(body: &[Statement]) -> bool {
    let (mut passed, mut jumps_back) = (Vec::new(), false);
    for statement in &body[1..] {
        if let Statement::Label(label) = statement {
            passed.push(*label);
        }
        Node::Statement(statement).targets(|label| jumps_back |= passed.contains(&label));
    }
    jumps_back
}
