//! Host values with operators, which compute at once where the operands are known and otherwise
//! emit code.
//!
//! So a translator states each instruction once, in its general form, and a fixed address, shift
//! count or mode costs nothing at run time and little at translation time.

use std::cell::RefCell;
use std::ops::{Add, BitAnd, BitOr, BitXor, Mul, Neg, Not, Shl, Shr, Sub};

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};
use cranelift_frontend::{FuncInstBuilder, FunctionBuilder};

/// The host function that is being built. Values refer to it, so that operators can emit code.
pub struct Function<'a>(RefCell<Option<FunctionBuilder<'a>>>);

impl<'a> Function<'a> {
    pub fn new(builder: FunctionBuilder<'a>) -> Self {
        Self(RefCell::new(Some(builder)))
    }

    pub fn with<T>(&self, action: impl FnOnce(&mut FunctionBuilder<'a>) -> T) -> T {
        action(self.0.borrow_mut().as_mut().expect("the function is still being built"))
    }

    pub fn finish(&self) -> FunctionBuilder<'a> {
        self.0.take().expect("a function is finished once")
    }
}

/// A 64-bit integer. `>>` is the arithmetic shift, and shift counts are taken modulo 64.
#[derive(Clone, Copy)]
pub enum Int<'a> {
    Known(i64),
    Computed(Value, &'a Function<'a>),
}

/// A truth value.
#[derive(Clone, Copy)]
pub enum Flag<'a> {
    Known(bool),
    Computed(Value, &'a Function<'a>),
}

impl From<i64> for Int<'_> {
    fn from(value: i64) -> Self {
        Self::Known(value)
    }
}

impl<'a> Int<'a> {
    pub fn known(self) -> Option<i64> {
        match self {
            Self::Known(value) => Some(value),
            Self::Computed(..) => None,
        }
    }

    /// The lowest `count` bits, which some hosts find in one instruction.
    pub fn low_bits(self, count: Self) -> Self {
        self & ((Self::Known(1) << count) - 1)
    }

    pub fn emit(self, builder: &Function<'a>) -> Value {
        match self {
            Self::Known(value) => builder.with(|f| f.ins().iconst(I64, value)),
            Self::Computed(value, _) => value,
        }
    }

    /// The logical shift right.
    pub fn ushr(self, count: impl Into<Self>) -> Self {
        self.combine(
            count.into(),
            Some(0),
            |a, b| (a as u64).wrapping_shr(b as u32) as i64,
            |i, a, b| i.ushr(a, b),
        )
    }

    pub fn min(self, other: impl Into<Self>) -> Self {
        self.combine(other.into(), None, i64::min, |i, a, b| i.smin(a, b))
    }

    pub fn max(self, other: impl Into<Self>) -> Self {
        self.combine(other.into(), None, i64::max, |i, a, b| i.smax(a, b))
    }

    /// The upper half of the signed product.
    pub fn mul_high(self, other: Self) -> Self {
        let fold = |a, b| ((i128::from(a) * i128::from(b)) >> 64) as i64;
        self.combine(other, None, fold, |i, a, b| i.smulhi(a, b))
    }

    /// The quotient of two numbers without signs. The divisor must not be zero.
    pub fn quotient(self, divisor: impl Into<Self>) -> Self {
        self.combine(divisor.into(), Some(1), |a, b| a / b, |i, a, b| i.udiv(a, b))
    }

    /// The whole number nearest to `self / divisor * 2^40`, as the host's doubles find it. The
    /// quotient must lie between 0 and 1, and both numbers must be exact as doubles.
    pub fn fraction_of(self, divisor: Self, function: &'a Function<'a>) -> Self {
        // The last bit of a double of this size is worth 2^-40.
        const ROUNDER: f64 = 4096.0;
        let (a, b) = (self.emit(function), divisor.emit(function));
        let bits = function.with(|f| {
            let (a, b) = (f.ins().fcvt_from_sint(F64, a), f.ins().fcvt_from_sint(F64, b));
            let (quotient, rounder) = (f.ins().fdiv(a, b), f.ins().f64const(ROUNDER));
            let sum = f.ins().fadd(quotient, rounder);
            f.ins().bitcast(I64, MemFlagsData::new(), sum)
        });
        Self::Computed(bits, function) - ROUNDER.to_bits() as i64
    }

    pub fn abs(self) -> Self {
        self.map(i64::wrapping_abs, |i, a| i.iabs(a))
    }

    pub fn leading_zeros(self) -> Self {
        self.map(|a| a.leading_zeros().into(), |i, a| i.clz(a))
    }

    pub fn trailing_zeros(self) -> Self {
        self.map(|a| a.trailing_zeros().into(), |i, a| i.ctz(a))
    }

    pub fn count_ones(self) -> Self {
        self.map(|a| a.count_ones().into(), |i, a| i.popcnt(a))
    }

    pub fn eq(self, other: impl Into<Self>) -> Flag<'a> {
        self.compare(IntCC::Equal, other.into(), |a, b| a == b)
    }

    pub fn ne(self, other: impl Into<Self>) -> Flag<'a> {
        self.compare(IntCC::NotEqual, other.into(), |a, b| a != b)
    }

    pub fn lt(self, other: impl Into<Self>) -> Flag<'a> {
        self.compare(IntCC::SignedLessThan, other.into(), |a, b| a < b)
    }

    pub fn gt(self, other: impl Into<Self>) -> Flag<'a> {
        self.compare(IntCC::SignedGreaterThan, other.into(), |a, b| a > b)
    }

    /// Compares without signs.
    pub fn above(self, other: impl Into<Self>) -> Flag<'a> {
        self.compare(IntCC::UnsignedGreaterThan, other.into(), |a, b| a as u64 > b as u64)
    }

    fn map(self, fold: fn(i64) -> i64, emit: fn(FuncInstBuilder, Value) -> Value) -> Self {
        match self {
            Self::Known(value) => Self::Known(fold(value)),
            Self::Computed(value, builder) => {
                Self::Computed(builder.with(|f| emit(f.ins(), value)), builder)
            }
        }
    }

    /// `identity` is the right operand that changes nothing.
    fn combine(
        self,
        other: Self,
        identity: Option<i64>,
        fold: fn(i64, i64) -> i64,
        emit: fn(FuncInstBuilder, Value, Value) -> Value,
    ) -> Self {
        match (self, other) {
            (Self::Known(a), Self::Known(b)) => Self::Known(fold(a, b)),
            (_, Self::Known(b)) if Some(b) == identity => self,
            (Self::Computed(_, builder), _) | (_, Self::Computed(_, builder)) => {
                let (a, b) = (self.emit(builder), other.emit(builder));
                Self::Computed(builder.with(|f| emit(f.ins(), a, b)), builder)
            }
        }
    }

    fn compare(self, code: IntCC, other: Self, fold: fn(i64, i64) -> bool) -> Flag<'a> {
        match (self, other) {
            (Self::Known(a), Self::Known(b)) => Flag::Known(fold(a, b)),
            (Self::Computed(_, builder), _) | (_, Self::Computed(_, builder)) => {
                let (a, b) = (self.emit(builder), other.emit(builder));
                Flag::Computed(builder.with(|f| f.ins().icmp(code, a, b)), builder)
            }
        }
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $instruction:ident, $identity:expr, commutes: $commutes:expr, $fold:expr) => {
        impl<'a, T: Into<Int<'a>>> $trait<T> for Int<'a> {
            type Output = Self;

            fn $method(self, other: T) -> Self {
                let (a, b) = match (self, other.into()) {
                    (known @ Self::Known(_), other) if $commutes => (other, known),
                    pair => pair,
                };
                a.combine(b, Some($identity), $fold, |i, a, b| i.$instruction(a, b))
            }
        }
    };
}

operator!(Add, add, iadd, 0, commutes: true, i64::wrapping_add);
operator!(Sub, sub, isub, 0, commutes: false, i64::wrapping_sub);
operator!(Mul, mul, imul, 1, commutes: true, i64::wrapping_mul);
operator!(BitAnd, bitand, band, -1, commutes: true, i64::bitand);
operator!(BitOr, bitor, bor, 0, commutes: true, i64::bitor);
operator!(BitXor, bitxor, bxor, 0, commutes: true, i64::bitxor);
operator!(Shl, shl, ishl, 0, commutes: false, |a, b| a.wrapping_shl(b as u32));
operator!(Shr, shr, sshr, 0, commutes: false, |a, b| a.wrapping_shr(b as u32));

impl Neg for Int<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        self.map(i64::wrapping_neg, |i, a| i.ineg(a))
    }
}

impl<'a> Flag<'a> {
    pub fn select(self, if_true: impl Into<Int<'a>>, if_false: impl Into<Int<'a>>) -> Int<'a> {
        match (self, if_true.into(), if_false.into()) {
            (Self::Known(true), chosen, _) | (Self::Known(false), _, chosen) => chosen,
            (_, Int::Known(a), Int::Known(b)) if a == b => Int::Known(a),
            (Self::Computed(flag, builder), a, b) => {
                let (a, b) = (a.emit(builder), b.emit(builder));
                Int::Computed(builder.with(|f| f.ins().select(flag, a, b)), builder)
            }
        }
    }

    /// `dominant` is the value of one operand that decides the result.
    fn combine(
        self,
        other: Self,
        dominant: bool,
        emit: fn(FuncInstBuilder, Value, Value) -> Value,
    ) -> Self {
        match (self, other) {
            (Self::Known(known), rest) | (rest, Self::Known(known)) => {
                if known == dominant {
                    Self::Known(known)
                } else {
                    rest
                }
            }
            (Self::Computed(a, builder), Self::Computed(b, _)) => {
                Self::Computed(builder.with(|f| emit(f.ins(), a, b)), builder)
            }
        }
    }
}

impl BitAnd for Flag<'_> {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        self.combine(other, false, |i, a, b| i.band(a, b))
    }
}

impl BitOr for Flag<'_> {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        self.combine(other, true, |i, a, b| i.bor(a, b))
    }
}

impl Not for Flag<'_> {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Known(value) => Self::Known(!value),
            Self::Computed(value, builder) => Self::Computed(
                builder.with(|f| f.ins().icmp_imm_u(IntCC::Equal, value, 0)),
                builder,
            ),
        }
    }
}
