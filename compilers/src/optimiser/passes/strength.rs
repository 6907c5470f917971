//! Uses cheaper multiplications and divisions where the bounds of the operands allow them.
//!
//! A product that steps with a loop's counter is reduced to additions by `registers`, where it is
//! part of an address. Anywhere else the additions would cost as much as the product.

use crate::ir::{Binary, Expr, Number};
use crate::optimiser::analysis::Bounds;

/// A product that `is_checked` for overflow may change only if it is sure to fit.
pub fn reduce(expression: &mut Expr, [a, b, _]: [Bounds; 3], is_checked: bool, largest: i64) {
    use Binary::*;
    let Expr::Binary(operator, left, right) = expression else { return };
    if a.low < 0 || b.low < 0 {
        return;
    }
    let fits = a.binary(Multiply(Number::Integer), b).high <= largest;
    let power = |factor: &Expr| {
        factor
            .integer()
            .filter(|factor| factor.count_ones() == 1)
            .map(|factor| i64::from(factor.ilog2()))
    };
    let is_short =
        fits && right.integer().is_some_and(|divisor| divisor > 2) && power(right).is_none();
    match *operator {
        Multiply(Number::Integer) | NaturalProduct => match (power(left), power(right)) {
            (_, Some(count)) if fits => {
                *expression = left.take().binary(ShiftRight, Expr::Integer(-count))
            }
            (Some(count), _) if fits => {
                *expression = right.take().binary(ShiftRight, Expr::Integer(-count))
            }
            _ if fits || !is_checked => *operator = NaturalProduct,
            _ => {}
        },
        Quotient | TruncatedQuotient if is_short => *operator = ShortQuotient,
        Remainder | TruncatedRemainder if is_short => *operator = ShortRemainder,
        Quotient | TruncatedQuotient => match power(right) {
            Some(count) if a.high <= largest => {
                *expression = left.take().binary(ShiftRight, Expr::Integer(count))
            }
            _ => *operator = Quotient,
        },
        TruncatedRemainder => *operator = Remainder,
        _ => {}
    }
}
