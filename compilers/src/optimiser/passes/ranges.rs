//! Removes the checks and comparisons whose outcome follows from the bounds of their operands. A
//! check of which only one side is in doubt keeps only that side.

use super::context::Abilities;
use crate::ir::{Binary, Check, Expr, Number, Range, Relation};
use crate::optimiser::analysis::Bounds;

/// The bounds of an operation, given those of its operands.
pub fn bounds_of(
    expression: &Expr,
    [a, b, _]: [Bounds; 3],
    is_checked: bool,
    largest: i64,
) -> Bounds {
    let word = Bounds::up_to_magnitude(largest);
    match expression {
        Expr::Unary(operator, _) => a.unary(*operator),
        Expr::Binary(operator @ (Binary::Multiply(_) | Binary::NaturalProduct), ..) => {
            match a.binary(*operator, b) {
                product if is_checked || product.lies_within(word) => product,
                // A product that is too large loses its upper bits, and keeps its sign.
                product if product.low >= 0 && a.low >= 0 && b.low >= 0 => Bounds::at_least(0),
                _ => Bounds::ANY,
            }
        }
        Expr::Binary(Binary::And, _, mask) if let Expr::Bits(bits) = **mask => {
            a.binary(Binary::And, Bounds::exactly(bits as i64).in_word(largest))
        }
        // What is left of a word of 48 bits is a number, once its exponent and sign have gone.
        Expr::Binary(Binary::ShiftRight, ..) if let Some(count @ 8..48) = b.single() => a
            .binary(Binary::ShiftRight, b)
            .narrowed(Bounds { low: 0, high: (1 << (48 - count)) - 1 }),
        Expr::Binary(operator, ..) => a.binary(*operator, b),
        Expr::Compare(..) | Expr::Within(..) => Bounds::TRUTH,
        Expr::Checked(..) => demand(expression).map_or(a, |(_, allowed)| a.narrowed(allowed)),
        Expr::Index { .. } => match demand(expression) {
            Some((_, allowed)) => a.narrowed(allowed).plus(b.negated()),
            None => Bounds::at_least(0),
        },
        _ => Bounds::ANY,
    }
}

/// The value that a check tests, and the constant bounds that it demands.
pub fn demand(check: &Expr) -> Option<(&Expr, Bounds)> {
    match check {
        Expr::Checked(value, Check::Within(range), _) => Some((value, (*range).into())),
        Expr::Checked(value, Check::AtLeast(low), _) => Some((value, Bounds::at_least(*low))),
        Expr::Checked(value, Check::AtMost(high), _) => Some((value, Bounds::at_most(*high))),
        Expr::Index { value, low, length, .. } => {
            let (low, length) = (low.integer()?, length.integer().filter(|&length| length > 0)?);
            Some((value, Bounds { low, high: low.checked_add(length - 1)? }))
        }
        _ => None,
    }
}

/// The value of a check that is sure to pass.
pub fn without_check(check: &mut Expr) -> Expr {
    match check {
        Expr::Checked(value, ..) => value.take(),
        Expr::Index { value, low, .. } => {
            value.take().binary(Binary::Subtract(Number::Integer), low.take())
        }
        _ => check.take(),
    }
}

/// `is_pointer` tells that a pointer has passed its check before.
pub fn simplify(
    expression: &mut Expr,
    [a, b, _]: [Bounds; 3],
    bounds: Bounds,
    is_pointer: bool,
    abilities: &Abilities,
) {
    let word = Bounds::up_to_magnitude(abilities.largest_integer);
    let allowed = demand(expression).map(|(_, allowed)| allowed);
    let is_needless = match expression {
        Expr::Checked(_, Check::Fits, _) => a.lies_within(word),
        Expr::Checked(_, Check::NotZero, _) => !a.contains(0),
        Expr::Checked(_, Check::Pointer { .. }, _) => is_pointer,
        _ => allowed.is_some_and(|allowed| a.lies_within(allowed)),
    };
    if is_needless {
        *expression = without_check(expression);
    } else if let Some(allowed) =
        allowed.filter(|allowed| allowed.lies_within(Bounds::up_to_magnitude(word.high / 8)))
        && abilities.has_short_forms
    {
        shorten_check(expression, a, allowed);
    }

    if let Expr::Within(value, range) = expression
        && (a.low >= range.low) != (a.high <= range.high)
    {
        let (relation, end) = if a.low >= range.low {
            (Relation::LessOrEqual, range.high)
        } else {
            (Relation::GreaterOrEqual, range.low)
        };
        *expression = value.take().compare(relation, Number::Integer, Expr::Integer(end));
        return;
    }
    let value = match expression {
        Expr::Compare(relation, Number::Integer, ..) => a.decide(*relation, b).map(i64::from),
        Expr::Within(_, range) if a.lies_within((*range).into()) => Some(1),
        _ => bounds.single().filter(|&value| word.contains(value)),
    };
    if let Some(value) = value.filter(|_| expression.is_harmless()) {
        *expression = Expr::Integer(value);
    }
}

/// The operand within a test that it is not the lowest integer, which has no magnitude. Such a test
/// is three operations that together leave the value as it was.
pub fn guarded_magnitude(expression: &mut Expr) -> Option<&mut Expr> {
    if let Expr::Binary(Binary::Xor, check, lowest) = expression
        && let Expr::Checked(difference, Check::NotZero, _) = &mut **check
        && let Expr::Binary(Binary::Xor, value, same) = &mut **difference
        && lowest.integer().is_some_and(|lowest| lowest < -Bounds::SMALL)
        && same == lowest
    {
        return Some(value);
    }
    None
}

fn shorten_check(expression: &mut Expr, known: Bounds, Bounds { low, high }: Bounds) {
    let check = match (known.low >= low, known.high <= high) {
        (true, _) => Check::AtMost(high),
        (_, true) => Check::AtLeast(low),
        _ => Check::Within(Range { low, high }),
    };
    match expression {
        Expr::Checked(_, old, _) => *old = check,
        Expr::Index { value, fault, .. } => {
            *expression = Expr::Checked(Box::new(value.take()), check, *fault).minus(low)
        }
        _ => {}
    }
}
