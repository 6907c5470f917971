//! Lowers the operators on single values.

use super::Lowerer;
use super::values::OVERFLOW;
use crate::algol::model::{Type, Value};
use crate::algol::token::Symbol;
use crate::ir::{Binary, Check, Expr, Function, Number, Relation, Unary};
use crate::source::Span;

/// Higher powers are left to the library.
const WRITTEN_OUT_POWERS: i64 = 4;

impl Lowerer<'_> {
    pub(super) fn prefix(&mut self, operator: Symbol, operand: Value, span: Span) -> Value {
        match operator {
            Symbol::Not => Value::new(self.logical(operand, span).unary(Unary::Not), Type::Boolean),
            Symbol::Quotation => {
                let string = self.string_value(operand, span);
                Value::new(self.new_string("QUOTE", [string]), Type::String)
            }
            _ => match self.number(operand, span) {
                Value { code, ty, .. } if operator == Symbol::Plus => Value::new(code, ty),
                Value { code, ty, .. } if ty.is_real() => {
                    Value::new(code.unary(Unary::Negate(Number::Real)), ty)
                }
                Value { code, ty, .. } => {
                    Value::new(self.fitted(code.unary(Unary::Negate(Number::Integer))), ty)
                }
            },
        }
    }

    pub fn infix(&mut self, operator: Symbol, left: (Value, Span), right: (Value, Span)) -> Value {
        use Symbol::*;
        let relation = match operator {
            And | Or | Implies | Equivalent => return self.connective(operator, left, right),
            Join | Text | Sense => return self.string_operation(operator, left, right),
            Less => Relation::Less,
            LessOrEqual => Relation::LessOrEqual,
            Equal => Relation::Equal,
            GreaterOrEqual => Relation::GreaterOrEqual,
            Greater => Relation::Greater,
            NotEqual => Relation::NotEqual,
            _ => return self.calculation(operator, left, right),
        };
        if self.is_on_heap(left.0.ty) && self.is_on_heap(right.0.ty) {
            return self.compare_strings(relation, left, right);
        }
        self.compare_numbers(relation, left, right)
    }

    pub fn compare_numbers(
        &mut self,
        relation: Relation,
        left: (Value, Span),
        right: (Value, Span),
    ) -> Value {
        let [left, right] = [left, right].map(|(value, span)| self.number(value, span));
        if let (Some(left), Some(right)) = (left.code.integer(), right.code.integer())
            && self.is_in_library()
        {
            return Value::new(Expr::Integer(holds(relation, left, right).into()), Type::Boolean);
        }
        let code = match left.ty.is_real() || right.ty.is_real() {
            true => left.real().compare(relation, Number::Real, right.real()),
            false => left.code.compare(relation, Number::Integer, right.code),
        };
        Value::new(code, Type::Boolean)
    }

    /// Lowers DIV, RES and `÷`.
    pub(super) fn divide_integers(
        &mut self,
        operator: Binary,
        dividend: (Value, Span),
        divisor: (Value, Span),
    ) -> Value {
        let [dividend, divisor] = [dividend, divisor].map(|(value, span)| self.whole(value, span));
        let code = match operator {
            _ if self.is_in_library() => dividend.binary(self.natural(operator), divisor),
            _ => {
                let divisor = divisor.checked(Check::NotZero, self.code.fault("division by zero"));
                let [dividend, divisor] =
                    [dividend, divisor].map(|operand| self.having_magnitude(operand));
                dividend.binary(operator, divisor)
            }
        };
        Value::new(code, Type::Integer)
    }

    /// Gives the quickest form of a truncated division, for operands that are not negative.
    pub(super) fn natural(&self, division: Binary) -> Binary {
        match division {
            _ if !self.target.divides_downwards => division,
            Binary::TruncatedQuotient => Binary::Quotient,
            _ => Binary::Remainder,
        }
    }

    /// Checks that an integer has a magnitude, which the lowest one in two's complement has not.
    fn having_magnitude(&mut self, value: Expr) -> Expr {
        let lowest = Expr::Integer(self.target.lowest_integer);
        match value {
            Expr::Integer(_) => value,
            _ if self.target.lowest_integer == -self.target.largest_integer => value,
            _ => value
                .binary(Binary::Xor, lowest.clone())
                .checked(Check::NotZero, self.code.fault(OVERFLOW))
                .binary(Binary::Xor, lowest),
        }
    }

    fn whole(&mut self, value: Value, span: Span) -> Expr {
        let value = self.number(value, span);
        let clause = self.dialect.clause("6.1", "3.3.4.2");
        match value.ty {
            Type::Real => {
                self.error(
                    span,
                    format!("this division is only for integers, and this is a real ({clause})"),
                )
                .code
            }
            Type::Either => {
                let number = self.code.keep(value.code);
                let whole = self.code.keep(number.clone().unary(Unary::Function(Function::Floor)));
                let has_fraction = whole.clone().unary(Unary::ToReal).compare(
                    Relation::NotEqual,
                    Number::Real,
                    number,
                );
                self.when(has_fraction, |this| {
                    this.code.fail(format!("this division is only for integers ({clause})"))
                });
                whole
            }
            _ => value.code,
        }
    }

    /// The right operand is left out where it cannot matter and calls nothing.
    fn connective(&mut self, operator: Symbol, left: (Value, Span), right: (Value, Span)) -> Value {
        let [left, right] = [left, right].map(|(value, span)| self.logical(value, span));
        let known = left.integer().filter(|_| self.is_in_library());
        let code = match operator {
            Symbol::And if known == Some(0) => left,
            Symbol::Or if known == Some(1) => left,
            Symbol::And | Symbol::Or if known.is_some() => right,
            Symbol::And => left.and_then(right),
            Symbol::Or => left.or_else(right),
            Symbol::Implies => left.unary(Unary::Not).or_else(right),
            _ => left.compare(Relation::Equal, Number::Integer, right),
        };
        Value::new(code, Type::Boolean)
    }

    fn calculation(
        &mut self,
        operator: Symbol,
        left: (Value, Span),
        right: (Value, Span),
    ) -> Value {
        if operator == Symbol::Quotient {
            return self.divide_integers(Binary::TruncatedQuotient, left, right);
        }
        let [left, right] = [left, right].map(|(value, span)| self.number(value, span));
        let types = [left.ty, right.ty];
        let ty = [Type::Error, Type::Real, Type::Either]
            .into_iter()
            .find(|ty| types.contains(ty))
            .unwrap_or(Type::Integer);
        let binary = match operator {
            _ if ty == Type::Error => return Value::ERROR,
            Symbol::Plus => Binary::Add,
            Symbol::Minus => Binary::Subtract,
            Symbol::Times => Binary::Multiply,
            Symbol::Slash => {
                return Value::new(left.real().binary(Binary::Divide, right.real()), Type::Real);
            }
            _ => return self.power(left, right),
        };
        match ty {
            Type::Integer => {
                Value::new(self.fitting(left.code, binary(Number::Integer), right.code), ty)
            }
            _ => Value::new(left.real().binary(binary(Number::Real), right.real()), ty),
        }
    }

    fn power(&mut self, base: Value, exponent: Value) -> Value {
        let ty = if base.ty == Type::Real { Type::Real } else { Type::Either };
        match (exponent.code.integer(), exponent.ty) {
            (Some(count @ 1..=WRITTEN_OUT_POWERS), _) => {
                let factor = (self.reusable(base), Span::NOWHERE);
                let first = Value { format: None, ..factor.0.clone() };
                (1..count).fold(first, |product, _| {
                    self.calculation(Symbol::Times, (product, Span::NOWHERE), factor.clone())
                })
            }
            (Some(0..), _) if base.ty == Type::Integer => Value::new(
                self.library_call("INTEGERPOWER", [base.code, exponent.code]),
                Type::Integer,
            ),
            (_, Type::Integer) => {
                Value::new(self.library_call("WHOLEPOWER", [base.real(), exponent.code]), ty)
            }
            (_, Type::Either) => {
                Value::new(self.library_call("ANYPOWER", [base.real(), exponent.code]), ty)
            }
            _ => {
                Value::new(self.library_call("REALPOWER", [base.real(), exponent.code]), Type::Real)
            }
        }
    }
}

fn holds(relation: Relation, left: i64, right: i64) -> bool {
    match relation {
        Relation::Equal => left == right,
        Relation::Less => left < right,
        Relation::Greater => left > right,
        other => !holds(other.negated(), left, right),
    }
}
