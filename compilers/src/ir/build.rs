//! Constructors for expressions, which fold constants as they go.
//!
//! Arithmetic on reals is never folded: the host would round differently from the guest.

use super::{Binary, Check, Expr, FaultId, Function, Number, Range, Relation, Statement, Unary};

impl Expr {
    pub fn integer(&self) -> Option<i64> {
        match *self {
            Self::Integer(value) => Some(value),
            _ => None,
        }
    }

    /// Whether the value is a real, as far as it has been marked as one. All else is one word.
    pub fn number(&self) -> Number {
        use Binary::{Add, Divide, Multiply, Subtract};
        match self {
            Self::Unary(Unary::Function(Function::Floor | Function::Round), _) => Number::Integer,
            Self::Real(_)
            | Self::LoadReal(_)
            | Self::Unary(Unary::ToReal | Unary::Function(_), _)
            | Self::Binary(Divide, ..) => Number::Real,
            Self::Unary(Unary::Negate(number) | Unary::Abs(number), _)
            | Self::Binary(Add(number) | Subtract(number) | Multiply(number), ..) => *number,
            Self::After(_, value) => value.number(),
            _ => Number::Integer,
        }
    }

    pub fn load(self) -> Self {
        Self::Load(Box::new(self))
    }

    pub fn load_as(self, number: Number) -> Self {
        match number {
            Number::Integer => self.load(),
            Number::Real => Self::LoadReal(Box::new(self)),
        }
    }

    /// Moves the expression out of a tree, and leaves a zero in its place.
    pub fn take(&mut self) -> Self {
        std::mem::replace(self, Self::Integer(0))
    }

    pub fn store(self, value: Self) -> Statement {
        Statement::Store { address: self, value }
    }

    pub fn offset(self, index: Self, stride: usize) -> Self {
        match index {
            Self::Integer(0) => self,
            _ => Self::Offset { base: Box::new(self), index: Box::new(index), stride },
        }
    }

    /// The address `words` further on.
    pub fn plus_words(self, words: usize) -> Self {
        self.offset(Self::Integer(words as i64), 1)
    }

    pub fn unary(self, operator: Unary) -> Self {
        match (operator, self) {
            (Unary::Negate(Number::Integer), Self::Integer(value)) => {
                Self::Integer(value.wrapping_neg())
            }
            (Unary::Negate(Number::Real), Self::Real(value)) => Self::Real(-value),
            (Unary::ToReal, Self::Integer(value)) => Self::Real(value as f64),
            (Unary::Not, Self::Integer(value)) => Self::Integer((value == 0).into()),
            (_, operand) => Self::Unary(operator, Box::new(operand)),
        }
    }

    pub fn binary(self, operator: Binary, right: Self) -> Self {
        use Binary::*;
        let folded = match (operator, &self, &right) {
            (
                Add(Number::Integer) | Subtract(Number::Integer) | ShiftRight,
                _,
                Self::Integer(0),
            )
            | (Multiply(Number::Integer) | Quotient, _, Self::Integer(1))
            | (Or, _, Self::Bits(0)) => return self,
            (Or, Self::Bits(0), _) => return right,
            (_, &Self::Integer(a), &Self::Integer(b)) => match operator {
                Add(Number::Integer) => a.checked_add(b),
                Subtract(Number::Integer) => a.checked_sub(b),
                Multiply(Number::Integer) | NaturalProduct => a.checked_mul(b),
                Quotient if b > 0 => Some(a.div_euclid(b)),
                Remainder if b > 0 => Some(a.rem_euclid(b)),
                TruncatedQuotient => a.checked_div(b),
                TruncatedRemainder => a.checked_rem(b),
                _ => None,
            }
            .map(Self::Integer),
            (And, Self::Bits(a), Self::Bits(b)) => Some(Self::Bits(a & b)),
            (Or, Self::Bits(a), Self::Bits(b)) => Some(Self::Bits(a | b)),
            (Xor, Self::Bits(a), Self::Bits(b)) => Some(Self::Bits(a ^ b)),
            _ => None,
        };
        folded.unwrap_or_else(|| Self::Binary(operator, Box::new(self), Box::new(right)))
    }

    pub fn plus(self, amount: i64) -> Self {
        self.binary(Binary::Add(Number::Integer), Self::Integer(amount))
    }

    pub fn minus(self, amount: i64) -> Self {
        self.binary(Binary::Subtract(Number::Integer), Self::Integer(amount))
    }

    pub fn compare(self, relation: Relation, number: Number, right: Self) -> Self {
        Self::Compare(relation, number, Box::new(self), Box::new(right))
    }

    pub fn within(self, range: Range) -> Self {
        match self {
            Self::Integer(value) => Self::Integer(range.contains(value).into()),
            _ => Self::Within(Box::new(self), range),
        }
    }

    pub fn and_then(self, right: Self) -> Self {
        Self::AndThen(Box::new(self), Box::new(right))
    }

    pub fn or_else(self, right: Self) -> Self {
        Self::OrElse(Box::new(self), Box::new(right))
    }

    pub fn checked(self, check: Check, fault: FaultId) -> Self {
        match (self.integer(), check) {
            (Some(value), Check::Within(range)) if range.contains(value) => self,
            (Some(value), Check::NotZero) if value != 0 => self,
            _ => Self::Checked(Box::new(self), check, fault),
        }
    }

    pub fn after(self, statements: Vec<Statement>) -> Self {
        if statements.is_empty() { self } else { Self::After(statements, Box::new(self)) }
    }
}
