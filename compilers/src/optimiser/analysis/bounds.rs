//! The least and the greatest value that an integer can have.

use crate::ir::{Binary, Number, Range, Relation, Unary};

/// An end is open if it is the extreme of an `i64`. A word that is open at an end may be beyond
/// the machine's integers there, since Pascal does not check for overflow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bounds {
    pub low: i64,
    pub high: i64,
}

impl From<Range> for Bounds {
    fn from(Range { low, high }: Range) -> Self {
        Self { low, high }
    }
}

impl Bounds {
    pub const ANY: Self = Self { low: i64::MIN, high: i64::MAX };
    pub const TRUTH: Self = Self { low: 0, high: 1 };

    /// The sum of a few numbers up to this fits in a word of any machine.
    pub const SMALL: i64 = 1 << 20;

    pub fn exactly(value: i64) -> Self {
        Self { low: value, high: value }
    }

    pub fn at_least(low: i64) -> Self {
        Self { low, ..Self::ANY }
    }

    pub fn at_most(high: i64) -> Self {
        Self { high, ..Self::ANY }
    }

    /// Gives the bounds of the integers that a machine has with either sign.
    pub fn up_to_magnitude(largest: i64) -> Self {
        Self { low: -largest, high: largest }
    }

    pub fn single(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    pub fn contains(self, value: i64) -> bool {
        (self.low..=self.high).contains(&value)
    }

    pub fn lies_within(self, other: Self) -> bool {
        other.low <= self.low && self.high <= other.high
    }

    pub fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// `None` if they have nothing in common.
    pub fn overlap(self, other: Self) -> Option<Self> {
        let (low, high) = (self.low.max(other.low), self.high.min(other.high));
        (low <= high).then_some(Self { low, high })
    }

    /// What is left once a check has let a value through. If nothing can be, that is never used.
    pub fn narrowed(self, other: Self) -> Self {
        self.overlap(other).unwrap_or(self)
    }

    /// Opens each end that lies beyond the machine's integers.
    pub fn in_word(self, largest: i64) -> Self {
        let word = Self::up_to_magnitude(largest);
        Self {
            low: if word.contains(self.low) { self.low } else { i64::MIN },
            high: if word.contains(self.high) { self.high } else { i64::MAX },
        }
    }

    pub fn plus(self, other: Self) -> Self {
        let end =
            |a: i64, b: i64, open| if a == open || b == open { open } else { a.saturating_add(b) };
        Self { low: end(self.low, other.low, i64::MIN), high: end(self.high, other.high, i64::MAX) }
    }

    pub fn negated(self) -> Self {
        let end = |value: i64| if value == i64::MAX { i64::MIN } else { value.saturating_neg() };
        Self { low: end(self.high), high: end(self.low) }
    }

    /// Those of the result, were the word wide enough.
    pub fn unary(self, operator: Unary) -> Self {
        match operator {
            Unary::Negate(Number::Integer) => self.negated(),
            Unary::Abs(Number::Integer) => Self { low: 0, high: self.hull(self.negated()).high },
            Unary::Not => Self::TRUTH,
            Unary::CountOnes => Self { low: 0, high: 48 },
            Unary::HighestOne => Self { low: -1, high: 47 },
            _ => Self::ANY,
        }
    }

    /// Those of the result, were the word wide enough.
    pub fn binary(self, operator: Binary, right: Self) -> Self {
        use Binary::*;
        let is_natural = self.low >= 0 && right.low >= 0;
        match operator {
            Add(Number::Integer) => self.plus(right),
            Subtract(Number::Integer) => self.plus(right.negated()),
            NaturalProduct if !is_natural => Self::ANY,
            Multiply(Number::Integer) | NaturalProduct => [self.low, self.high]
                .into_iter()
                .flat_map(|a| [right.low, right.high].map(|b| Self::exactly(a.saturating_mul(b))))
                .reduce(Self::hull)
                .unwrap_or(Self::ANY),
            Quotient | TruncatedQuotient | ShortQuotient if is_natural && right.low > 0 => Self {
                low: if self.high == i64::MAX { 0 } else { self.low / right.high },
                high: if self.high == i64::MAX { self.high } else { self.high / right.low },
            },
            Remainder | TruncatedRemainder | ShortRemainder if right.low > 0 => {
                let high = if right.high == i64::MAX { right.high } else { right.high - 1 };
                let is_signed = operator == TruncatedRemainder && !is_natural;
                Self { low: if is_signed { Self::at_most(high).negated().low } else { 0 }, high }
            }
            And => [self, right]
                .into_iter()
                .filter(|mask| mask.low >= 0 && mask.high < i64::MAX)
                .map(|mask| Self { low: 0, ..mask })
                .fold(Self::ANY, Self::narrowed),
            ShiftRight if right.low >= 0 && self.low >= 0 && self.high < i64::MAX => {
                Self { low: 0, high: self.high >> right.single().filter(|&n| n < 48).unwrap_or(0) }
            }
            _ => Self::ANY,
        }
    }

    /// Whether every pair of values stands in `relation`, or none does.
    pub fn decide(self, relation: Relation, right: Self) -> Option<bool> {
        let is_possible = |relation| self.satisfying(relation, right).is_some();
        match (is_possible(relation), is_possible(relation.negated())) {
            (true, false) => Some(true),
            (false, true) => Some(false),
            _ => None,
        }
    }

    /// The part that stands in `relation` to some value of `right`.
    pub fn satisfying(self, relation: Relation, right: Self) -> Option<Self> {
        let step = |amount| right.plus(Self::exactly(amount));
        self.overlap(match relation {
            Relation::Equal => right,
            Relation::Less => Self::at_most(step(-1).high),
            Relation::LessOrEqual => Self::at_most(right.high),
            Relation::Greater => Self::at_least(step(1).low),
            Relation::GreaterOrEqual => Self::at_least(right.low),
            Relation::NotEqual => match right.single() {
                Some(value) if value == self.low => Self::at_least(step(1).low),
                Some(value) if value == self.high => Self::at_most(step(-1).high),
                _ => Self::ANY,
            },
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn all_small() -> impl Iterator<Item = Bounds> + Clone {
        (-3..=4).flat_map(|low| (low..=4).map(move |high| Bounds { low, high }))
    }

    #[test]
    fn every_result_lies_within_the_bounds() {
        type Model = fn(i64, i64) -> Option<i64>;
        let models: [(Binary, Model); 9] = [
            (Binary::Add(Number::Integer), i64::checked_add),
            (Binary::Subtract(Number::Integer), i64::checked_sub),
            (Binary::Multiply(Number::Integer), i64::checked_mul),
            (Binary::Quotient, |a, b| (b > 0).then(|| a.div_euclid(b))),
            (Binary::Remainder, |a, b| (b > 0).then(|| a.rem_euclid(b))),
            (Binary::TruncatedQuotient, i64::checked_div),
            (Binary::TruncatedRemainder, i64::checked_rem),
            (Binary::And, |a, b| Some(a & b)),
            (Binary::ShiftRight, |a, b| (a >= 0 && b >= 0).then(|| a >> b)),
        ];
        let opened = |bounds: Bounds| {
            [bounds, Bounds::at_least(bounds.low), Bounds::at_most(bounds.high), Bounds::ANY]
        };
        for (left, right) in all_small().flat_map(|a| all_small().map(move |b| (a, b))) {
            for (a, b) in
                [left.low, left.high].into_iter().flat_map(|a| [(a, right.low), (a, right.high)])
            {
                for (left, right) in
                    opened(left).into_iter().flat_map(|a| opened(right).map(|b| (a, b)))
                {
                    for (operator, model) in models {
                        let bounds = left.binary(operator, right);
                        let holds = model(a, b).is_none_or(|value| bounds.contains(value));
                        assert!(holds, "{a} {operator:?} {b} in {left:?}, {right:?}");
                    }
                    assert!(left.decide(Relation::Less, right).is_none_or(|is| is == (a < b)));
                    assert!(left.decide(Relation::Equal, right).is_none_or(|is| is == (a == b)));
                }
            }
        }
    }
}
