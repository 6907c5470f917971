//! Converts values from one type to another, and guards integer arithmetic against overflow.

use super::Lowerer;
use crate::algol::Dialect;
use crate::algol::model::{Type, Value};
use crate::ir::{Binary, Check, Expr, Function, Number, Unary};
use crate::source::Span;

pub const OVERFLOW: &str = "integer overflow";

impl Lowerer<'_> {
    /// Tells whether a variable of this type owns storage that the library must copy.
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
            self.code.store(address, value);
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

    /// Requires a number, and converts a result of `sense` to one.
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

    pub(super) fn real_constant(&mut self, value: f64, ty: Type, span: Span) -> Value {
        if (self.target.holds_real)(value) {
            Value::new(Expr::Real(value), ty)
        } else {
            self.error(span, format!("the number is too large for the {}", self.target.machine))
        }
    }

    /// Builds integer arithmetic that stops the program if it overflows. The library's own never does.
    pub fn fitting(&mut self, left: Expr, operator: Binary, right: Expr) -> Expr {
        let result = left.binary(operator, right);
        self.fitted(result)
    }

    pub(super) fn fitted(&mut self, result: Expr) -> Expr {
        match result {
            Expr::Integer(value)
                if value.unsigned_abs() > self.target.largest_integer.unsigned_abs() =>
            {
                self.code.fail(OVERFLOW);
                Expr::Integer(1)
            }
            Expr::Binary(..) | Expr::Unary(Unary::Negate(_) | Unary::Abs(_), _)
                if !self.is_in_library() =>
            {
                result.checked(Check::Fits, self.code.fault(OVERFLOW))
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
