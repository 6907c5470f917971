//! Types, and the conversions among them.

use bezam_emu::image::MachineKind;
use bezam_emu::{besm6, zam41};

use super::Lowerer;
use crate::algol::Dialect;
use crate::algol::ast::Primitive;
use crate::ir::{Binary, Check, Expr, Function, Number, Unary};
use crate::source::Span;

pub const OVERFLOW: &str = "integer overflow";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Integer,
    Real,
    /// A number whose type only the run decides. It is kept as a real.
    Either,
    Boolean,
    /// The address of a string.
    String,
    /// What `sense` gives with a computed format: a string, which may spell a number.
    Sensed,
    /// The entry of a routine that jumps.
    Label,
    Error,
}

#[derive(Clone)]
pub struct Value {
    pub code: Expr,
    pub ty: Type,
    /// The format of the variable that it is the value of.
    pub format: Option<Expr>,
    /// No call can change it any more.
    pub is_kept: bool,
}

impl Type {
    pub fn is_real(self) -> bool {
        matches!(self, Self::Real | Self::Either)
    }

    pub fn is_number(self) -> bool {
        self == Self::Integer || self.is_real()
    }

    pub fn load(self, address: Expr) -> Expr {
        if self.is_real() { Expr::LoadReal(Box::new(address)) } else { address.load() }
    }

    pub fn described(self) -> &'static str {
        match self {
            Self::Integer => "an integer",
            Self::Real => "a real",
            Self::Either => "a number",
            Self::Boolean => "a logical value",
            Self::String | Self::Sensed => "a string",
            Self::Error => "something wrong",
            Self::Label => "a label",
        }
    }
}

impl From<Primitive> for Type {
    fn from(primitive: Primitive) -> Self {
        match primitive {
            Primitive::Integer => Self::Integer,
            Primitive::Real => Self::Real,
            Primitive::Boolean => Self::Boolean,
            Primitive::String => Self::String,
        }
    }
}

impl Value {
    pub const ERROR: Self = Self::new(Expr::Integer(0), Type::Error);

    pub const fn new(code: Expr, ty: Type) -> Self {
        Self { code, ty, format: None, is_kept: false }
    }

    /// The code of a number as a real.
    pub fn real(self) -> Expr {
        if self.ty.is_real() { self.code } else { self.code.unary(Unary::ToReal) }
    }
}

impl Lowerer<'_> {
    /// Whether a variable of this type owns storage that the library must copy.
    pub fn is_on_heap(&self, ty: Type) -> bool {
        matches!(ty, Type::String | Type::Sensed)
            && self.dialect == Dialect::Algec
            && !self.is_in_library()
    }

    /// Stores a value of the variable's own type.
    pub fn put(&mut self, address: &Expr, ty: Type, value: Expr) {
        if self.is_on_heap(ty) {
            self.library_call("ASSIGN", [address.clone(), value]);
        } else {
            self.store(address, value);
        }
    }

    /// Reports that something has the wrong type, unless its type is the result of an error.
    pub fn mistyped(&mut self, span: Span, wanted: &str, found: Type) -> Value {
        if found == Type::Error {
            Value::ERROR
        } else {
            self.error(span, format!("expected {wanted}, found {}", found.described()))
        }
    }

    /// An operand of arithmetic.
    pub fn number(&mut self, value: Value, span: Span) -> Value {
        match value.ty {
            Type::Sensed => {
                Value::new(self.library_call("PLAINNUMBER", [value.code]), Type::Either)
            }
            ty if ty.is_number() => value,
            other => self.mistyped(span, "a number", other),
        }
    }

    /// Converts as an assignment does (4.2.4; in ALGEC 4.2.7). `format` is that of the variable.
    pub fn convert(&mut self, value: Value, to: Type, format: Option<&Expr>, span: Span) -> Expr {
        let value = if self.dialect == Dialect::Algec && !self.is_in_library() {
            self.transfer(value, to, format, span)
        } else {
            value
        };
        match (value.ty, to) {
            (from, Type::Integer) if from.is_real() => {
                value.code.unary(Unary::Function(Function::Round))
            }
            (from, Type::Real | Type::Either) if from.is_number() => value.real(),
            (from, _) if from == to || to == Type::Error => value.code,
            (from, _) => self.mistyped(span, to.described(), from).code,
        }
    }

    pub fn largest_integer(&self) -> i64 {
        match self.machine {
            MachineKind::Zam41 => zam41::Word::MAX.number().into(),
            _ => besm6::Word::FRACTION.bits() as i64,
        }
    }

    pub(super) fn real_constant(&mut self, value: f64, ty: Type, span: Span) -> Value {
        let fits = match self.machine {
            MachineKind::Zam41 => crate::zam41::encode_real(value).is_some(),
            _ => besm6::Word::from_f64(value).is_some(),
        };
        if fits {
            Value::new(Expr::Real(value), ty)
        } else {
            self.error(span, format!("the number is too large for the {}", self.machine))
        }
    }

    /// Integer arithmetic that stops the program if it overflows. The library's own never does.
    pub fn fitting(&mut self, left: Expr, operator: Binary, right: Expr) -> Expr {
        let result = left.binary(operator, right);
        self.fitted(result)
    }

    pub(super) fn fitted(&mut self, result: Expr) -> Expr {
        match result {
            Expr::Integer(value)
                if value.unsigned_abs() > self.largest_integer().unsigned_abs() =>
            {
                self.fail(OVERFLOW);
                Expr::Integer(1)
            }
            Expr::Binary(..) | Expr::Unary(Unary::Negate(_) | Unary::Abs(_), _)
                if !self.is_in_library() =>
            {
                result.checked(Check::Fits, self.fault(OVERFLOW))
            }
            other => other,
        }
    }

    pub fn sum(&mut self, left: Expr, right: Expr) -> Expr {
        if left.integer() == Some(0) {
            right
        } else {
            self.fitting(left, Binary::Add(Number::Integer), right)
        }
    }

    pub fn product(&mut self, left: Expr, right: Expr) -> Expr {
        if left.integer() == Some(1) {
            right
        } else {
            self.fitting(left, Binary::Multiply(Number::Integer), right)
        }
    }
}
