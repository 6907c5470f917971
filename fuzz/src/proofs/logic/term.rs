//! Bit vectors with operators, which compute at once where the operands are known and otherwise
//! build a formula.

use std::ops::{Add, BitAnd, BitOr, BitXor, Neg, Not, Shl, Shr, Sub};

use super::node::{Form, Operator, Term};

/// A term, or a number that takes the width of the term that it meets.
pub trait Operand {
    fn beside(self, other: Term) -> Term;
}

impl Operand for Term {
    fn beside(self, other: Term) -> Term {
        assert_eq!(self.width, other.width, "the operands differ in width");
        self
    }
}

impl Operand for i128 {
    fn beside(self, other: Term) -> Term {
        other.constant(self)
    }
}

impl From<bool> for Term {
    fn from(truth: bool) -> Self {
        Self::known(1, truth.into())
    }
}

impl Term {
    /// The low `width` bits of a number.
    pub fn known(width: u32, bits: u128) -> Self {
        Self { width, form: Form::Known(bits & u128::MAX >> (128 - width)) }
    }

    pub fn variable(name: &'static str, number: usize, width: u32) -> Self {
        Self::new(Operator::Variable(name, number), width, &[])
    }

    /// A constant as wide as this term.
    pub fn constant(self, number: i128) -> Self {
        Self::known(self.width, number as u128)
    }

    /// The value, if it is known.
    pub fn bits(self) -> Option<u128> {
        if let Form::Known(bits) = self.form { Some(bits) } else { None }
    }

    pub fn slice(self, lowest: u32, width: u32) -> Self {
        assert!(width > 0 && lowest + width <= self.width, "the slice lies outside its term");
        Self::new(Operator::Slice(lowest), width, &[self])
    }

    pub fn low(self, width: u32) -> Self {
        self.slice(0, width)
    }

    /// All but the lowest `count` bits.
    pub fn above(self, count: u32) -> Self {
        self.slice(count, self.width - count)
    }

    /// One bit, counted from 0 at the low end.
    pub fn bit(self, number: u32) -> Self {
        self.slice(number, 1)
    }

    pub fn sign(self) -> Self {
        self.bit(self.width - 1)
    }

    pub fn concat(self, low: Self) -> Self {
        Self::new(Operator::Concatenate, self.width + low.width, &[self, low])
    }

    pub fn zero_extend(self, width: u32) -> Self {
        if width == self.width { self } else { Self::known(width - self.width, 0).concat(self) }
    }

    pub fn sign_extend(self, width: u32) -> Self {
        assert!(width >= self.width, "an extension cannot be narrower");
        Self::new(Operator::SignExtend, width, &[self])
    }

    /// Whether the value has no one above its lowest `width` bits.
    pub fn fits(self, width: u32) -> Self {
        if width >= self.width { true.into() } else { self.above(width).equals(0) }
    }

    pub fn equals(self, other: impl Operand) -> Self {
        Self::new(Operator::Equal, 1, &[self, other.beside(self)])
    }

    pub fn differs(self, other: impl Operand) -> Self {
        !self.equals(other)
    }

    /// Compares with signs.
    pub fn lt(self, other: impl Operand) -> Self {
        Self::new(Operator::LessSigned, 1, &[self, other.beside(self)])
    }

    /// Compares without signs.
    pub fn below(self, other: impl Operand) -> Self {
        Self::new(Operator::Below, 1, &[self, other.beside(self)])
    }

    pub fn implies(self, consequence: Self) -> Self {
        !self | consequence
    }

    pub fn all(truths: impl IntoIterator<Item = Self>) -> Self {
        truths.into_iter().fold(true.into(), BitAnd::bitand)
    }

    pub fn select(self, if_true: Self, if_false: impl Operand) -> Self {
        assert_eq!(self.width, 1, "a condition is one bit");
        Self::new(Operator::Select, if_true.width, &[self, if_true, if_false.beside(if_true)])
    }

    /// The logical shift right.
    pub fn ushr(self, count: impl Operand) -> Self {
        self.combine(Operator::ShiftRight, count)
    }

    pub fn abs(self) -> Self {
        self.sign().select(-self, self)
    }

    /// The quotient of two numbers without signs.
    pub fn quotient(self, divisor: impl Operand) -> Self {
        self.combine(Operator::Quotient, divisor)
    }

    pub fn remainder(self, divisor: impl Operand) -> Self {
        self.combine(Operator::Remainder, divisor)
    }

    /// The product modulo the width.
    pub fn times(self, other: impl Operand) -> Self {
        self.product(other.beside(self)).low(self.width)
    }

    /// The whole product of two signed numbers. Padding is taken off the factors first, so that the
    /// same two numbers meet in one multiplier wherever they lie in their words.
    pub fn product(self, other: Self) -> Self {
        let ((a, a_zeros), (b, b_zeros)) = (self.unpadded(), other.unpadded());
        let product = Self::new(Operator::Product, a.width + b.width, &[a, b]);
        product.sign_extend(self.width + other.width) << i128::from(a_zeros + b_zeros)
    }

    /// How many zeros come before the first one; the width if there is none.
    pub fn leading_zeros(self) -> Self {
        if self.width == 1 {
            return !self;
        }
        let half = self.width / 2;
        let (high, low) = (self.above(half), self.low(half));
        let [high_zeros, low_zeros] =
            [high, low].map(|x| x.leading_zeros().zero_extend(self.width));
        let count = high.equals(0).select(low_zeros + i128::from(high.width), high_zeros);
        count.low(self.width.ilog2() + 1).zero_extend(self.width)
    }

    pub fn count_ones(self) -> Self {
        let ones = (0..self.width).map(|number| self.bit(number).zero_extend(8));
        ones.fold(Self::known(8, 0), Add::add).zero_extend(self.width)
    }

    /// How many of the lowest bits are plainly zero.
    pub(super) fn trailing_known_zeros(self) -> u32 {
        match (self.bits(), self.parts()) {
            (Some(bits), _) => bits.trailing_zeros().min(self.width),
            (_, Some((_, low))) => low.trailing_known_zeros(),
            _ => 0,
        }
    }

    /// The same signed number without copies of its sign and zeros at its end, and how many zeros
    /// there were.
    fn unpadded(self) -> (Self, u32) {
        let zeros = self.trailing_known_zeros().min(self.width - 1);
        let mut rest = self.above(zeros);
        while rest.width > 1 && rest.sign() == rest.bit(rest.width - 2) {
            rest = rest.low(rest.width - 1);
        }
        (rest, zeros)
    }

    fn combine(self, operator: Operator, other: impl Operand) -> Self {
        Self::new(operator, self.width, &[self, other.beside(self)])
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident $operator:ident,)*) => {$(
        impl<T: Operand> $trait<T> for Term {
            type Output = Self;

            fn $method(self, other: T) -> Self {
                self.combine(Operator::$operator, other)
            }
        }
    )*};
}

operators! {
    Add add Add,
    Sub sub Subtract,
    BitAnd bitand And,
    BitOr bitor Or,
    BitXor bitxor Xor,
    Shl shl ShiftLeft,
    Shr shr ShiftRightSigned,
}

impl Neg for Term {
    type Output = Self;

    fn neg(self) -> Self {
        self.constant(0) - self
    }
}

impl Not for Term {
    type Output = Self;

    fn not(self) -> Self {
        self ^ -1
    }
}
