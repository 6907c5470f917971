//! Puts constants and originals in place of the variables that are known to equal them, and folds
//! what has become constant.
//!
//! Arithmetic on reals is never folded, because the host rounds differently from the guest. Nor is
//! an integer operation whose result the machine could not hold.

use super::context::Abilities;
use crate::ir::{Binary, Check, Expr, Number, Statement, Unary};
use crate::optimiser::analysis::{Bounds, Fact};

pub fn substitute(load: &mut Expr, fact: &Fact) {
    if let Some(value) = fact.bounds.single() {
        *load = Expr::Integer(value);
    } else if let Some(equal) =
        fact.equal.as_deref().filter(|equal| equal.number() == load.number())
    {
        *load = equal.clone();
    }
}

/// Looks at the top of the tree only, since its operands have been folded already.
pub fn fold(expression: &mut Expr, abilities: &Abilities) {
    use Binary::{Add, Multiply, NaturalProduct, Subtract};
    use Number::Integer;
    let word = Bounds::up_to_magnitude(abilities.largest_integer);
    let number = |operand: &Expr| operand.integer().filter(|&value| word.contains(value));
    *expression = match expression {
        Expr::Offset { .. } => return fold_address(expression, abilities),
        Expr::Unary(operator @ (Unary::Negate(Integer) | Unary::ToReal | Unary::Not), operand)
            if number(operand).is_some() =>
        {
            operand.take().unary(*operator)
        }
        Expr::Binary(operator, left, right) => match (*operator, number(left), number(right)) {
            (operator, Some(a), Some(b)) => match evaluate(operator, a, b) {
                Some(value) if word.contains(value) => Expr::Integer(value),
                _ => return,
            },
            (Add(Integer), Some(0), _) | (Multiply(Integer) | NaturalProduct, Some(1), _) => {
                right.take()
            }
            (Add(Integer) | Subtract(Integer), _, Some(0))
            | (Multiply(Integer) | NaturalProduct, _, Some(1)) => left.take(),
            _ => return,
        },
        Expr::Compare(relation, Integer, left, right) => match number(left).zip(number(right)) {
            Some((a, b)) => {
                let holds = Bounds::exactly(a).decide(*relation, Bounds::exactly(b));
                Expr::Integer((holds == Some(true)).into())
            }
            None => return,
        },
        // What is left within the check is no longer the operation that it was meant for.
        Expr::Checked(value, Check::Fits, _)
            if !matches!(**value, Expr::Binary(..) | Expr::Unary(..)) =>
        {
            value.take()
        }
        _ => return,
    };
}

/// Moves the constant part of a subscript into the address, where it costs nothing.
pub fn fold_address(address: &mut Expr, abilities: &Abilities) {
    let Expr::Offset { base, index, stride } = address else { return };
    let is_small = |amount: i64| amount.unsigned_abs() <= Bounds::SMALL.unsigned_abs();
    if let Some(count) = index.integer().filter(|&count| is_small(count)) {
        *address = plus_words(base.take(), count * *stride as i64);
        return;
    }
    while abilities.has_short_forms
        && let (rest, amount) = index.split_constant()
        && amount != 0
        && is_small(amount)
        // A check leaves its value counted from the lower bound anyway.
        && !matches!(rest, Expr::Checked(..))
    {
        **index = rest.clone();
        **base = plus_words(base.take(), amount * *stride as i64);
    }
}

pub fn decide_switch(statement: &mut Statement) {
    if let Statement::Switch { value: value @ Expr::Integer(_), cases, default } = statement
        && cases.iter().all(|(case, _)| case.integer().is_some())
    {
        let chosen = cases.iter().find(|(case, _)| case == value);
        *statement = Statement::Jump(chosen.map_or(*default, |(_, label)| *label));
    }
}

fn plus_words(address: Expr, words: i64) -> Expr {
    match address {
        Expr::Offset { base, index, stride } if let Some(count) = index.integer() => {
            base.offset(Expr::Integer(count.wrapping_mul(stride as i64).wrapping_add(words)), 1)
        }
        _ => address.offset(Expr::Integer(words), 1),
    }
}

/// The machines differ in the bits of a negative number, so only arithmetic is done on those.
fn evaluate(operator: Binary, a: i64, b: i64) -> Option<i64> {
    use Binary::*;
    match operator {
        Add(Number::Integer) => a.checked_add(b),
        Subtract(Number::Integer) => a.checked_sub(b),
        Multiply(Number::Integer) => a.checked_mul(b),
        _ if a < 0 || b < 0 => None,
        NaturalProduct => a.checked_mul(b),
        Quotient | TruncatedQuotient | ShortQuotient => a.checked_div(b),
        Remainder | TruncatedRemainder | ShortRemainder => a.checked_rem(b),
        And => Some(a & b),
        Or => Some(a | b),
        Xor => Some(a ^ b),
        ShiftRight if b < 48 => Some(a >> b),
        _ => None,
    }
}
