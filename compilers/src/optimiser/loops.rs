//! Improves loops: drops the checks that a counter's bounds make needless, keeps subscripts and
//! pointers in index registers, and moves the test to the bottom.

use std::collections::{BTreeMap, HashMap};
use std::ops;

use super::flow::uses_of_labels;
use super::slots::{Slot, Slots, loaded, slot_at, stored};
use crate::ir::{
    Binary, Check, Expr, Held, Label, Node, Number, Program, Range, Relation, RoutineId, Statement,
    rewrite, walk,
};

/// A longer loop gains little, and loops within loops would make the time quadratic.
const LONGEST_LOOP: usize = 400;
/// A test is repeated at the bottom only if it has no more nodes than this.
const LARGEST_TEST: usize = 9;
/// Sums of bounds within this cannot overflow.
const SMALL: Range = Range { low: -(1 << 20), high: 1 << 20 };

pub fn improve(program: &mut Program, slots: &Slots, index_registers: usize) {
    let uses = uses_of_labels(program);
    let mut labels = program.labels;
    for (id, routine) in program.routines.iter_mut().enumerate() {
        // Only these have one frame for all that a loop may call.
        let owner = if routine.is_static { RoutineId::MAIN } else { RoutineId(id) };
        // The library leaves the registers to the program, which may then call it from a loop.
        let registers = if routine.line.is_some() { index_registers } else { 0 };
        let body = &mut routine.body;
        let mut additions: BTreeMap<usize, Vec<Statement>> = BTreeMap::new();
        let mut held_up_to = 0;
        for span in loops_in(body, &uses) {
            let mut has_opaque_call = false;
            walk(&body[span.clone()], &mut |node| {
                has_opaque_call |= node.call().is_some_and(|call| slots.is_opaque(call));
            });
            let is_safe = |slot: Slot| {
                slots.is_private(slot)
                    && (!has_opaque_call || slot.0 == owner && slots.has_one_writer(slot))
            };
            if index_registers > 0 {
                let counter = counter_of(body, &span).filter(|&(slot, ..)| is_safe(slot));
                let (known, inside) = counter
                    .map_or((None, span.clone()), |(slot, range, inside)| {
                        (Some((slot, range)), inside)
                    });
                rewrite(&mut body[inside], &mut |expression| simplify(expression, known));
            }
            if !has_opaque_call && span.start >= held_up_to {
                let held = worth_holding(&body[span.clone()], slots, registers);
                if !held.is_empty() {
                    additions.entry(span.start).or_default().push(Statement::Hold(held));
                    additions.entry(span.end).or_default().push(Statement::Hold(Vec::new()));
                    held_up_to = span.end;
                }
            }
            rotate(body, &span, &mut labels, &mut additions);
        }
        for (index, statement) in std::mem::take(body).into_iter().enumerate() {
            body.extend(additions.remove(&index).into_iter().flatten().chain([statement]));
        }
        body.extend(additions.into_values().flatten());
    }
    program.labels = labels;
}

/// From a label to the last jump back to it, where nothing else leads in. Inner loops come first.
fn loops_in(body: &[Statement], uses: &HashMap<Label, usize>) -> Vec<ops::Range<usize>> {
    let mut places = HashMap::new();
    let mut spans = Vec::new();
    for (index, statement) in body.iter().enumerate() {
        match statement {
            Statement::Label(label) => _ = places.insert(*label, index),
            Statement::Jump(target) | Statement::Branch { target, .. } => {
                spans.extend(places.get(target).map(|&start| start..index + 1));
            }
            _ => {}
        }
    }
    spans.retain(|span| {
        span.len() <= LONGEST_LOOP && {
            let mut within: HashMap<Label, usize> = HashMap::new();
            walk(&body[span.clone()], &mut |node| {
                node.targets(|label| *within.entry(label).or_default() += 1)
            });
            body[span.clone()].iter().all(|statement| match statement {
                Statement::Label(label) => within.get(label) == uses.get(label),
                other => !matches!(other, Statement::Landing(_)),
            })
        }
    });
    spans
}

/// The statements at these places, but for the marks of lines.
fn actions(
    body: &[Statement],
    places: ops::Range<usize>,
) -> impl DoubleEndedIterator<Item = (usize, &Statement)> {
    places
        .map(|index| (index, &body[index]))
        .filter(|(_, statement)| !matches!(statement, Statement::Line(_)))
}

/// A variable that steps from one constant to another, its range, and the places where that holds.
fn counter_of(
    body: &[Statement],
    span: &ops::Range<usize>,
) -> Option<(Slot, Range, ops::Range<usize>)> {
    let mut inside = actions(body, span.start + 1..span.end - 1);
    let (
        (_, Statement::Store { address: counter, value: Expr::Integer(first) }),
        (
            test,
            Statement::Branch {
                condition: Expr::Compare(relation, Number::Integer, current, last),
                when: true,
                target,
            },
        ),
        (step, Statement::Store { address: stepped, value: next }),
    ) = (actions(body, 0..span.start).next_back()?, inside.next()?, inside.next_back()?)
    else {
        return None;
    };
    let (slot, (previous, stride)) = (slot_at(counter)?, split_constant(next));
    let range = match relation {
        Relation::Greater if stride > 0 => Range { low: *first, high: last.integer()? },
        Relation::Less if stride < 0 => Range { low: last.integer()?, high: *first },
        _ => return None,
    };
    let mut is_regular = [loaded(current), loaded(previous), slot_at(stepped)] == [Some(slot); 3]
        && [range.low, range.high, stride].into_iter().all(|number| SMALL.contains(number));
    walk(&body[test + 1..step], &mut |node| {
        is_regular &= stored(node) != Some(slot)
            && !matches!(node, Node::Statement(Statement::Label(label)) if label == target);
    });
    is_regular.then_some((slot, range, test + 1..step))
}

/// An integer as some value plus a constant.
fn split_constant(value: &Expr) -> (&Expr, i64) {
    match value {
        Expr::Binary(Binary::Add(Number::Integer), left, right) => {
            right.integer().map(|amount| (&**left, amount))
        }
        Expr::Binary(Binary::Subtract(Number::Integer), left, right) => {
            right.integer().map(|amount| (&**left, amount.wrapping_neg()))
        }
        _ => None,
    }
    .unwrap_or((value, 0))
}

/// `counter` is a variable that is known to lie in a range.
fn simplify(expression: &mut Expr, counter: Option<(Slot, Range)>) {
    let lies_within = |value: &Expr, wanted: Range| {
        let (variable, amount) = split_constant(value);
        counter.is_some_and(|(slot, Range { low, high })| {
            loaded(variable) == Some(slot)
                && SMALL.contains(amount)
                && wanted.contains(low + amount)
                && wanted.contains(high + amount)
        })
    };
    *expression = match &*expression {
        Expr::Checked(value, Check::Within(range), _) if lies_within(value, *range) => {
            (**value).clone()
        }
        Expr::Within(value, range) if lies_within(value, *range) => Expr::Integer(1),
        // The constant part of a subscript costs nothing as a part of the address.
        Expr::Offset { base, index, stride } => {
            let (inner, outer_amount) = split_constant(index);
            let (variable, amount) = split_constant(inner);
            if loaded(variable).is_none() || outer_amount == 0 {
                return;
            }
            let fixed = Expr::Integer(amount.wrapping_add(outer_amount));
            (**base).clone().offset(fixed, *stride).offset(variable.clone(), *stride)
        }
        _ => return,
    };
}

/// A register saves an instruction at each use, and costs about one at each store.
fn worth_holding(body: &[Statement], slots: &Slots, registers: usize) -> Vec<Held> {
    let mut uses: Vec<(Held, isize)> = Vec::new();
    let mut stores: HashMap<Slot, isize> = HashMap::new();
    walk(body, &mut |node| {
        stored(node).into_iter().for_each(|slot| *stores.entry(slot).or_default() += 1);
        let mut address = match node {
            Node::Expr(Expr::Load(address) | Expr::LoadReal(address)) => &**address,
            Node::Statement(Statement::Store { address, .. }) => address,
            _ => return,
        };
        let mut subscript = None;
        while let Expr::Offset { base, index, stride } = address {
            subscript = subscript.or(loaded(index).filter(|_| *stride == 1));
            address = base;
        }
        if let Some(slot) = subscript.or(loaded(address)).filter(|&slot| slots.is_private(slot)) {
            let held = Held { slot, frame: slot_at(address).map(|(routine, _)| routine) };
            match uses.iter_mut().find(|(known, _)| *known == held) {
                Some((_, count)) => *count += 1,
                None => uses.push((held, 1)),
            }
        }
    });
    uses.iter_mut().for_each(|(held, gain)| *gain -= stores.get(&held.slot).unwrap_or(&0));
    uses.sort_by_key(|&(_, gain)| -gain);
    uses.into_iter().filter(|&(_, gain)| gain > 0).map(|(held, _)| held).take(registers).collect()
}

/// Turns the jump back to a small test into the opposite test, and a jump that `flow` may drop.
fn rotate(
    body: &mut [Statement],
    span: &ops::Range<usize>,
    labels: &mut usize,
    additions: &mut BTreeMap<usize, Vec<Statement>>,
) {
    let back = span.end - 1;
    let (Some((test, Statement::Branch { condition, when, target })), Statement::Jump(_)) =
        (actions(body, span.start + 1..back).next(), &body[back])
    else {
        return;
    };
    let mut size = 0;
    Node::Expr(condition)
        .walk(&mut |node| size += if node.call().is_some() { LARGEST_TEST } else { 1 });
    if size > LARGEST_TEST {
        return;
    }
    *labels += 1;
    let line = body[..test]
        .iter()
        .rev()
        .take(LONGEST_LOOP)
        .find(|statement| matches!(statement, Statement::Line(_)));
    let again =
        Statement::Branch { condition: condition.clone(), when: !when, target: Label(*labels) };
    additions.entry(test + 1).or_default().insert(0, Statement::Label(Label(*labels)));
    additions.entry(back).or_default().extend(line.cloned().into_iter().chain([again]));
    body[back] = Statement::Jump(*target);
}
