//! The operators.

use super::expressions::{ALL_MEMBERS, FIRST_MEMBER};
use super::scope::Entity;
use super::types::{Kind, LARGEST_INTEGER, SET_MEMBERS, TypeId};
use super::{Checker, Value, external};
use crate::ir::{Binary, Check, Expr, Number, Relation, Unary};
use crate::pascal::ast::{self, ExprKind};
use crate::pascal::errors::{Code, EXPRESSION, OUT_OF_RANGE, SUM, TERM};
use crate::pascal::token::Symbol;
use crate::source::Span;

impl Checker<'_> {
    pub(super) fn signed(&mut self, sign: Symbol, operand: Value, span: Span) -> Value {
        match self.types.number(operand.ty) {
            None => self.mistyped(Code(SUM, 0), span, "a number after the sign", operand.ty),
            Some(_) if sign == Symbol::Plus => operand,
            Some(number) => {
                Value::new(operand.code.unary(Unary::Negate(number)), self.types.base(operand.ty))
            }
        }
    }

    pub(super) fn binary(
        &mut self,
        operator: Symbol,
        place: Span,
        left: &ast::Expr,
        right: &ast::Expr,
    ) -> Value {
        let a = self.expression(left);
        if operator == Symbol::In {
            return Value::new(self.membership(a, left.span, right), TypeId::BOOLEAN);
        }
        let b = self.expression(right);
        let types = (a.ty, b.ty);
        if a.ty == TypeId::ERROR || b.ty == TypeId::ERROR {
            return Value::ERROR;
        }
        let is_structured = !self.types.is_one_word(a.ty) || !self.types.is_one_word(b.ty);
        let has_string = self.types.is_string(a.ty) || self.types.is_string(b.ty);
        let result = match relation(operator) {
            _ if self.is_plain() && self.types.is_set(a.ty) && self.types.is_set(b.ty) => {
                self.wide_set_operation(operator, a.code, b.code)
            }
            Some(relation) if self.is_plain() && has_string => {
                self.compare_strings(relation, a, b).map(|code| Value::new(code, TypeId::BOOLEAN))
            }
            _ if is_structured => None,
            Some(relation) => {
                self.comparison(relation, a, b, place).map(|code| Value::new(code, TypeId::BOOLEAN))
            }
            None => self.operation(operator, a, b, place),
        };
        let code = match operator {
            Symbol::Star => Code(TERM, 1),
            Symbol::Slash => Code(TERM, 2),
            Symbol::And => Code(TERM, 3),
            Symbol::Div | Symbol::Mod => Code(TERM, 4),
            Symbol::Plus | Symbol::Minus => Code(SUM, 1),
            Symbol::Or => Code(SUM, 3),
            _ => Code(EXPRESSION, if is_structured { 3 } else { 1 }),
        };
        result.unwrap_or_else(|| {
            let (a, b) = (self.types.describe(types.0), self.types.describe(types.1));
            let hint = match operator {
                Symbol::Plus if has_string => {
                    "; strings cannot be joined, so write them one after the other"
                }
                Symbol::And | Symbol::Or => "; a comparison beside it needs brackets",
                _ => "",
            };
            let operator = self.unit.dialect.show(operator);
            self.error(code, place, format!("{operator} does not apply to {a} and {b}{hint}"))
        })
    }

    /// Gives `None` if the operator does not apply to the operands.
    pub(super) fn operation(
        &mut self,
        operator: Symbol,
        a: Value,
        b: Value,
        place: Span,
    ) -> Option<Value> {
        use Symbol::*;
        let is_lax = !self.switches(place).type_checks;
        let is_boolean = |value: &Value| self.types.base(value.ty) == TypeId::BOOLEAN;
        if matches!(operator, And | Or) && is_boolean(&a) && is_boolean(&b) {
            let combine = if operator == And { Expr::and_then } else { Expr::or_else };
            return Some(Value::new(combine(a.code, b.code), TypeId::BOOLEAN));
        }

        let sets = [a.ty, b.ty].map(|ty| self.types.is_set(ty));
        if sets == [true; 2] || is_lax && (sets.contains(&true) || matches!(operator, And | Or)) {
            let code = match operator {
                Plus | Or => a.code.binary(Binary::Or, b.code),
                Star | And => a.code.binary(Binary::And, b.code),
                Minus => difference(a.code, b.code),
                Mod => a.code.binary(Binary::Xor, b.code),
                _ => return None,
            };
            return Some(Value::new(code, self.types.base(a.ty)));
        }

        let (number, a, b) = self.numbers(a, b, operator == Slash, is_lax)?;
        let binary = match (operator, number) {
            (Plus, _) => Binary::Add(number),
            (Minus, _) => Binary::Subtract(number),
            (Star, Number::Integer) if !self.switches(place).signed_products => {
                Binary::NaturalProduct
            }
            (Star, _) => Binary::Multiply(number),
            (Slash, _) => Binary::Divide,
            (Div, Number::Integer) if self.is_plain() => {
                let divisor = b.checked(Check::NotZero, self.fault("division by zero"));
                return Some(Value::new(
                    a.binary(Binary::TruncatedQuotient, divisor),
                    TypeId::INTEGER,
                ));
            }
            (Div, Number::Integer) => Binary::Quotient,
            (Mod, Number::Integer) => Binary::Remainder,
            _ => return None,
        };
        Some(Value::new(
            self.fitting(a.binary(binary, b), place),
            if number == Number::Real { TypeId::REAL } else { TypeId::INTEGER },
        ))
    }

    /// Plain Pascal stops at an integer that overflows, where Pascal-Autocode goes on.
    pub(super) fn fitting(&mut self, value: Expr, place: Span) -> Expr {
        use Binary::{Add, Multiply, Subtract};
        const OVERFLOW: &str = "the integer is larger than `maxint`, which is 1099511627775";
        match value {
            _ if !self.is_plain() || !self.switches(place).run_time_checks => value,
            Expr::Integer(number)
                if number.unsigned_abs() > LARGEST_INTEGER as u64 + u64::from(number < 0) =>
            {
                self.error(Code(OUT_OF_RANGE, 0), place, OVERFLOW).code
            }
            Expr::Binary(
                Add(Number::Integer) | Subtract(Number::Integer) | Multiply(Number::Integer),
                ..,
            ) => value.checked(Check::Fits, self.fault(OVERFLOW)),
            _ => value,
        }
    }

    /// Brings two numbers to one kind. Without type checks any other word is an integer.
    fn numbers(
        &self,
        a: Value,
        b: Value,
        wants_real: bool,
        is_lax: bool,
    ) -> Option<(Number, Expr, Expr)> {
        let kind =
            |value: &Value| self.types.number(value.ty).or(is_lax.then_some(Number::Integer));
        let kinds = [kind(&a)?, kind(&b)?];
        let common = if wants_real || kinds.contains(&Number::Real) {
            Number::Real
        } else {
            Number::Integer
        };
        let convert =
            |code: Expr, kind| if kind == common { code } else { code.unary(Unary::ToReal) };
        Some((common, convert(a.code, kinds[0]), convert(b.code, kinds[1])))
    }

    fn comparison(&mut self, relation: Relation, a: Value, b: Value, place: Span) -> Option<Expr> {
        let is_equality = matches!(relation, Relation::Equal | Relation::NotEqual);
        if a.ty == TypeId::REAL || b.ty == TypeId::REAL {
            let switches = self.switches(place);
            let (_, a, b) = self.numbers(a, b, true, !switches.type_checks)?;
            // Nothing but zero is within a millionth of zero.
            if switches.tolerant_reals
                && ![&a, &b].iter().any(|side| matches!(side, Expr::Real(0.0)))
            {
                return Some(Expr::Call(external("apart", [a, b])).compare(
                    relation,
                    Number::Real,
                    Expr::Real(0.0),
                ));
            }
            return Some(a.compare(relation, Number::Real, b));
        }

        if !self.fits(a.ty, b.ty, place) {
            return None;
        }
        let zero_by =
            |relation, code: Expr| Some(code.compare(relation, Number::Integer, Expr::Integer(0)));
        match (self.types.kind(a.ty), self.types.kind(b.ty), relation) {
            _ if is_equality => Some(a.code.compare(relation, Number::Integer, b.code)),
            (Kind::Set, _, Relation::LessOrEqual) => {
                zero_by(Relation::Equal, difference(a.code, b.code))
            }
            (Kind::Set, _, Relation::GreaterOrEqual) => zero_by(
                Relation::Equal,
                a.code.binary(Binary::Xor, Expr::Bits(ALL_MEMBERS)).binary(Binary::And, b.code),
            ),
            (Kind::Set | Kind::Array { .. } | Kind::Record(_), ..) => None,
            (Kind::Alfa, ..) | (_, Kind::Alfa, _) => {
                zero_by(relation, Expr::Call(self.library_call("ORDER", [a.code, b.code])))
            }
            _ => Some(a.code.compare(relation, Number::Integer, b.code)),
        }
    }

    /// The right side is a set, or the name of a subrange type.
    fn membership(&mut self, member: Value, span: Span, right: &ast::Expr) -> Expr {
        if !self.types.is_discrete(member.ty) && self.switches(span).type_checks {
            self.mistyped(Code(EXPRESSION, 1), span, "a discrete value", member.ty);
        }
        if self.is_plain() {
            return self.wide_membership(member, right);
        } else if let ExprKind::Name(name) = right.kind
            && let Some(Entity::Type(ty)) = self.scopes.find(name.name)
        {
            return match *self.types.kind(ty) {
                Kind::Subrange(_, range) if self.is_1988() || self.fits(member.ty, ty, span) => {
                    member.code.within(range)
                }
                Kind::Subrange(..) => {
                    self.mistyped(
                        Code(EXPRESSION, 1),
                        span,
                        &self.types.describe(self.types.base(ty)),
                        member.ty,
                    )
                    .code
                }
                _ => {
                    self.mistyped(Code(EXPRESSION, 0), right.span, "a set or a subrange type", ty)
                        .code
                }
            };
        }

        let set = self.value_of(right, TypeId::ANY_SET, Code(EXPRESSION, 0));
        let mut setup = Vec::new();
        let is_plain = |value: &Expr| {
            matches!(value, Expr::Bits(_))
                || matches!(value, Expr::Load(address) if matches!(**address, Expr::Slot(..)))
        };
        let member = if is_plain(&member.code) && is_plain(&set) {
            member.code
        } else {
            self.once(member.code, &mut setup)
        };
        let bit = Expr::Bits(FIRST_MEMBER).binary(Binary::ShiftRight, member.clone());
        let is_set = bit.binary(Binary::And, set).compare(
            Relation::NotEqual,
            Number::Integer,
            Expr::Integer(0),
        );
        // The shift wraps around for a value far outside, so the range is tested as well.
        is_set.and_then(member.within(SET_MEMBERS)).after(setup)
    }
}

fn difference(a: Expr, b: Expr) -> Expr {
    a.binary(Binary::And, b.binary(Binary::Xor, Expr::Bits(ALL_MEMBERS)))
}

fn relation(operator: Symbol) -> Option<Relation> {
    Some(match operator {
        Symbol::Equal => Relation::Equal,
        Symbol::NotEqual => Relation::NotEqual,
        Symbol::Less => Relation::Less,
        Symbol::LessOrEqual => Relation::LessOrEqual,
        Symbol::Greater => Relation::Greater,
        Symbol::GreaterOrEqual => Relation::GreaterOrEqual,
        _ => return None,
    })
}
