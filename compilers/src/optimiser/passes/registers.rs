//! Keeps the most used addresses of a loop in index registers.
//!
//! An address is taken apart into a constant and a sum of variables with their strides. A register
//! holds either that whole sum, and then follows each assignment to one of the variables, or only
//! the part that the loop does not change. So a row of a matrix is found once, and the product of
//! a counter and a stride becomes a step. Inner loops choose first.

use super::context::{Context, Insertions};
use crate::ir::{Binary, Callee, Expr, IndexRegister, Loop, Node, Number, Slot, Statement};
use crate::ir::{rewrite, walk};
use crate::optimiser::analysis::Bounds;

/// A statement within an inner loop is taken to run this many times as often.
const INNER_WEIGHT: i64 = 8;
/// The search among the different addresses of one loop must stay short.
const MOST_SUMS: usize = 32;

/// A set of registers, with a bit for each.
type Registers = u32;

pub fn run(context: &mut Context) {
    let count = (context.abilities.index_registers)(context.program);
    if count == 0 {
        return;
    }
    // What a call of each routine may change. That of a recursive one is not known in time.
    let mut changed_by = vec![Registers::MAX; context.program.routines.len()];
    context.each_body(|context, routine, body| {
        let calls = &context.effects.calls;
        let changed_in = |statement: &Statement| {
            let mut changed =
                if matches!(statement, Statement::Assembly(_)) { Registers::MAX } else { 0 };
            Node::Statement(statement).walk(
                &mut |node| match node.call().map(|call| &call.callee) {
                    Some(Callee::Routine(id)) => changed |= changed_by[id.0],
                    Some(Callee::External(_)) if !calls.externals_call_back => {}
                    Some(_) => changed = Registers::MAX,
                    None => {}
                },
            );
            changed
        };
        let mut busy: Vec<Registers> = body.iter().map(changed_in).collect();
        let mut weights = vec![1; body.len()];
        let mut insertions = Insertions::default();
        for found in context.loops(body).iter().rev() {
            let span = found.statements.clone();
            let taken = busy[span.clone()].iter().fold(0, |all, one| all | one);
            let free = (0..count).filter(|number| taken >> number & 1 == 0).map(IndexRegister);
            let held: Vec<_> =
                worth_holding(context, body, found, &weights).into_iter().zip(free).collect();
            hold(body, found, &held, &mut insertions);
            busy[span.start] |= held.iter().fold(0, |all, (_, register)| all | 1 << register.0);
            weights[span].fill(INNER_WEIGHT);
        }
        insertions.apply(body);
        if !context.effects.calls.routine(routine).is_recursive {
            changed_by[routine.0] = busy.into_iter().fold(0, |all, one| all | one);
        }
    });
}

/// An address without its constant part.
#[derive(Clone, Default, PartialEq)]
struct Sum {
    /// A slot or a block of data.
    root: Option<Expr>,
    /// Each variable with its stride, in a fixed order.
    terms: Vec<(Slot, i64)>,
}

impl Sum {
    /// Gives the constant part too. `None` if the address is not that simple, or is constant.
    fn of(address: &Expr) -> Option<(Self, i64)> {
        let (mut sum, mut words) = (Self::default(), 0);
        sum.add(address, 1, &mut words)?;
        sum.terms.retain(|&(_, stride)| stride != 0);
        sum.terms.sort_by_key(|&((frame, slot), _)| (frame.0, slot));
        (!sum.terms.is_empty()).then_some((sum, words))
    }

    fn add(&mut self, part: &Expr, scale: i64, words: &mut i64) -> Option<()> {
        let times = |factor: i64| {
            scale
                .checked_mul(factor)
                .filter(|product| product.unsigned_abs() <= Bounds::SMALL.unsigned_abs())
        };
        match part {
            Expr::Integer(count) => *words += times(*count)?,
            Expr::Slot(..) | Expr::Data(_) if scale == 1 && self.root.is_none() => {
                self.root = Some(part.clone())
            }
            Expr::Load(address) => {
                let slot = address.slot()?;
                match self.terms.iter_mut().find(|(known, _)| *known == slot) {
                    Some((_, stride)) => *stride += scale,
                    None => self.terms.push((slot, scale)),
                }
            }
            Expr::Offset { base, index, stride } => {
                self.add(base, scale, words)?;
                self.add(index, times(*stride as i64)?, words)?;
            }
            Expr::Binary(operator, left, right) => {
                match (operator, left.integer(), right.integer()) {
                    (Binary::Add(Number::Integer) | Binary::Subtract(Number::Integer), ..) => {
                        self.add(left, scale, words)?;
                        self.add(
                            right,
                            if matches!(operator, Binary::Add(_)) { scale } else { -scale },
                            words,
                        )?;
                    }
                    (
                        Binary::Multiply(Number::Integer) | Binary::NaturalProduct,
                        Some(factor),
                        _,
                    ) => self.add(right, times(factor)?, words)?,
                    (
                        Binary::Multiply(Number::Integer) | Binary::NaturalProduct,
                        _,
                        Some(factor),
                    ) => self.add(left, times(factor)?, words)?,
                    (Binary::ShiftRight, _, Some(count @ -16..0)) => {
                        self.add(left, times(1 << -count)?, words)?
                    }
                    _ => return None,
                }
            }
            _ => return None,
        }
        Some(())
    }

    /// What is left to add if a register holds `held`. `None` if that is no part of this sum.
    fn beyond(&self, held: &Self) -> Option<Self> {
        let is_part =
            self.root == held.root && held.terms.iter().all(|term| self.terms.contains(term));
        let terms = self.terms.iter().filter(|term| !held.terms.contains(term));
        is_part.then(|| Self { root: None, terms: terms.copied().collect() })
    }

    /// About how many instructions it takes to find, beside the one that uses the address.
    fn cost(&self) -> i64 {
        match self.terms[..] {
            [] => 0,
            [(_, 1)] => 1,
            _ => {
                2 + self
                    .terms
                    .iter()
                    .map(|&(_, stride)| if stride.abs() == 1 { 1 } else { 4 })
                    .sum::<i64>()
            }
        }
    }

    fn address(&self, base: Option<Expr>) -> Expr {
        let variable = |(frame, slot): Slot| Expr::Slot(frame, slot).load();
        // Terms that are subtracted are gathered with one that is added, which is cheaper than
        // negating each.
        let units = self.terms.iter().filter(|(_, stride)| stride.abs() == 1);
        let (added, subtracted): (Vec<&(Slot, i64)>, Vec<_>) =
            units.partition(|(_, stride)| *stride > 0);
        let mut added: Vec<_> = added.into_iter().map(|&(slot, _)| variable(slot)).collect();
        if !subtracted.is_empty() {
            let first = added.pop().unwrap_or(Expr::Integer(0));
            let subtract = |sum: Expr, &(slot, _)| {
                sum.binary(Binary::Subtract(Number::Integer), variable(slot))
            };
            added.insert(0, subtracted.into_iter().fold(first, subtract));
        }
        let mut address = base.or(self.root.clone()).unwrap_or(Expr::Integer(0));
        for &(slot, stride) in self.terms.iter().filter(|(_, stride)| stride.abs() > 1) {
            let factor = variable(slot);
            address = match stride {
                0.. => address.offset(factor, stride as usize),
                _ => address.offset(
                    factor.binary(Binary::Multiply(Number::Integer), Expr::Integer(stride)),
                    1,
                ),
            };
        }
        added.into_iter().fold(address, |address, term| address.offset(term, 1))
    }

    /// The step that an assignment makes the sum take, if that is a constant.
    fn step(&self, slot: Slot, value: &Expr) -> Option<i64> {
        let (old, amount) = value.without_overflow_check().split_constant();
        let &(_, stride) = self.terms.iter().find(|(known, _)| *known == slot)?;
        amount.checked_mul(stride).filter(|_| old.variable() == Some(slot))
    }

    fn has(&self, slot: Slot) -> bool {
        self.terms.iter().any(|(known, _)| *known == slot)
    }
}

/// The sums that would save instructions, the best first.
fn worth_holding(context: &Context, body: &[Statement], found: &Loop, weights: &[i64]) -> Vec<Sum> {
    let (effects, span) = (&context.effects, found.statements.clone());
    let statements = &body[span.clone()];
    let weighted = || statements.iter().zip(&weights[span.clone()]);
    let mut uses = Vec::new();
    for (statement, &weight) in weighted() {
        walk(std::slice::from_ref(statement), &mut |node| {
            let address = match node {
                Node::Expr(expression) => expression.source(),
                Node::Statement(Statement::Store { address, .. }) => Some(address),
                Node::Statement(_) => None,
            };
            if let Some((sum, _)) =
                address.filter(|address| address.slot().is_none()).and_then(Sum::of)
            {
                tally(&mut uses, sum, weight);
            }
        });
    }
    if uses.is_empty() || statements.iter().any(Statement::reads_accumulator) {
        return Vec::new();
    }

    let (all, hidden) = (effects.of_statements(statements), effects.hidden_in(statements));
    let mut gains = Vec::new();
    for (sum, count) in uses {
        let mut steady = sum.clone();
        steady.terms.retain(|&(slot, _)| !effects.may_change(&all, slot));
        let rest = sum.beyond(&steady).unwrap_or_default();
        let partial_gain = count * (sum.cost() - rest.cost());
        let upkeep: i64 = weighted()
            .filter_map(|(statement, weight)| {
                Some((statement.assignment().filter(|&(slot, _)| sum.has(slot))?, weight))
            })
            .map(|((slot, value), weight)| {
                weight * sum.step(slot, value).map_or(sum.cost() + 1, |_| 1)
            })
            .sum();
        let can_follow = sum.terms.iter().all(|&(slot, _)| !effects.may_change(&hidden, slot));
        let whole_gain = if can_follow { count * sum.cost() - upkeep } else { 0 };
        if whole_gain > partial_gain {
            tally(&mut gains, sum, whole_gain);
        } else if partial_gain > 0 {
            tally(&mut gains, steady, partial_gain);
        }
    }
    gains.sort_by_key(|&(_, gain)| -gain);
    gains.into_iter().map(|(sum, _)| sum).collect()
}

fn tally(totals: &mut Vec<(Sum, i64)>, sum: Sum, amount: i64) {
    match totals.iter().position(|(known, _)| *known == sum) {
        Some(place) => totals[place].1 += amount,
        None if totals.len() < MOST_SUMS => totals.push((sum, amount)),
        None => {}
    }
}

fn hold(
    body: &mut [Statement],
    found: &Loop,
    held: &[(Sum, IndexRegister)],
    insertions: &mut Insertions,
) {
    let point =
        |(sum, register): &(Sum, IndexRegister)| Statement::Point(*register, sum.address(None));
    let use_register = |address: &mut Expr| {
        let Some((sum, words)) = Sum::of(address) else { return };
        let rests = held.iter().filter_map(|(part, register)| Some((sum.beyond(part)?, *register)));
        if let Some((rest, register)) = rests.min_by_key(|(rest, _)| rest.cost()) {
            *address = rest.address(Some(Expr::Register(register).offset(Expr::Integer(words), 1)));
        }
    };
    if held.is_empty() {
        return;
    }
    insertions.before(found.statements.start).extend(held.iter().map(point));
    for place in found.statements.clone() {
        if let Some((slot, value)) = body[place].assignment() {
            for one @ (sum, register) in held.iter().filter(|(sum, _)| sum.has(slot)) {
                let step = sum.step(slot, value).map(|words| Statement::Advance(*register, words));
                insertions.before(place + 1).push(step.unwrap_or_else(|| point(one)));
            }
        }
        if let Statement::Store { address, .. } = &mut body[place] {
            use_register(address);
        }
        rewrite(&mut body[place..=place], &mut |expression| {
            if let Expr::Load(address) | Expr::LoadReal(address) = expression {
                use_register(address);
            }
        });
    }
}
