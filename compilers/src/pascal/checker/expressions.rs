//! Values, and their conversion to the type that a context wants.
//!
//! The value of an array, a record or a file is a load from its address, however long it is.

use super::scope::Entity;
use super::types::{Kind, SET_MEMBERS, TypeId};
use super::{Checker, Value};
use crate::ir::{Binary, Check, Expr, Unary};
use crate::pascal::ast::{self, Argument, ExprKind, Ident};
use crate::pascal::errors::{ARGUMENTS, Code, FACTOR, OUT_OF_RANGE, VARIABLE};
use crate::pascal::token::Symbol;
use crate::source::Span;

/// Member 0 of a set is the highest bit.
pub(super) const FIRST_MEMBER: u64 = 1 << 47;
pub(super) const ALL_MEMBERS: u64 = (1 << 48) - 1;

impl Checker<'_> {
    pub(super) fn expression(&mut self, syntax: &ast::Expr) -> Value {
        match &syntax.kind {
            ExprKind::Name(name) => self.named_value(*name, &[]),
            ExprKind::Call(name, arguments) => self.named_value(*name, arguments),
            ExprKind::Dereference(file)
                if self.is_plain()
                    && let Some(text) = self.text_file(file) =>
            {
                Value::new(Expr::Call(self.library_call("GLANCE", [text.address])), TypeId::CHAR)
            }
            ExprKind::Dereference(file) if self.is_input(file) => {
                Value::new(Expr::Call(self.library_call("LOOK", [])), TypeId::CHAR)
            }
            ExprKind::Gap => self.error(Code(FACTOR, 5), syntax.span, "expected a value"),
            ExprKind::Index(..) | ExprKind::Field(..) | ExprKind::Dereference(_) => {
                self.variable(syntax, Code(VARIABLE, 0)).value()
            }
            ExprKind::Parenthesised(inner) => self.expression(inner),
            ExprKind::Set(members) if self.is_plain() => self.wide_set(members),
            ExprKind::Set(members) => self.set(members),
            ExprKind::Unary(Symbol::Not, operand) => Value::new(
                self.value_of(operand, TypeId::BOOLEAN, Code(FACTOR, 4)).unary(Unary::Not),
                TypeId::BOOLEAN,
            ),
            ExprKind::Unary(sign, operand) => {
                let operand = self.expression(operand);
                self.signed(*sign, operand, syntax.span)
            }
            ExprKind::Binary(operator, place, left, right) => {
                self.binary(*operator, *place, left, right)
            }
            ExprKind::Integer(_)
            | ExprKind::Real(_)
            | ExprKind::String(_)
            | ExprKind::Nil
            | ExprKind::Refused => self.literal(syntax),
        }
    }

    /// An expression as a value for a variable of type `ty`. `code` is the error if it is none.
    pub(super) fn value_of(&mut self, syntax: &ast::Expr, ty: TypeId, code: Code) -> Expr {
        let value = self.expression(syntax);
        self.convert(value, ty, syntax.span, code)
    }

    pub(super) fn convert(&mut self, value: Value, ty: TypeId, span: Span, code: Code) -> Expr {
        if ty == TypeId::ERROR {
            return value.code;
        } else if ty == TypeId::REAL && self.types.base(value.ty) == TypeId::INTEGER {
            return value.code.unary(Unary::ToReal);
        }
        let value = self.padded(value, ty);
        if value.ty == TypeId::ERROR || !self.fits(value.ty, ty, span) {
            return self.mistyped(code, span, &self.types.describe(ty), value.ty).code;
        }
        let Kind::Subrange(_, range) = *self.types.kind(ty) else { return value.code };
        let outside = || format!("the value is outside {}..{}", range.low, range.high);
        match value.code.integer() {
            Some(constant) if !range.contains(constant) => {
                self.error(Code(OUT_OF_RANGE, 0), span, outside()).code
            }
            None if self.switches(span).run_time_checks => {
                value.code.checked(Check::Within(range), self.range_fault(outside(), span))
            }
            _ => value.code,
        }
    }

    /// Whether two types fit together under the switches in force.
    pub(super) fn fits(&self, a: TypeId, b: TypeId, span: Span) -> bool {
        self.types.compatible(a, b)
            || !self.switches(span).type_checks
                && self.types.is_one_word(a)
                && self.types.is_one_word(b)
    }

    fn named_value(&mut self, name: Ident, arguments: &[Argument]) -> Value {
        let entity = self.look_up(name, Code(FACTOR, 6));
        match entity {
            Entity::Constant(_) | Entity::Variable(_) if !arguments.is_empty() => self.error(
                Code(ARGUMENTS, 0),
                name.span,
                format!("{} is not a function", self.quote(name.span)),
            ),
            Entity::Constant(value) => value,
            Entity::Variable(place) => place.value(),
            Entity::Function(function) => self.standard_function(function, name, arguments),
            Entity::Error => Value::ERROR,
            _ => match self.call(&entity, name, arguments) {
                Some((call, Some(ty))) => Value::new(Expr::Call(call), ty),
                _ => self.error(
                    Code(FACTOR, 7),
                    name.span,
                    format!("{} has no value", self.quote(name.span)),
                ),
            },
        }
    }

    fn set(&mut self, members: &[ast::Member]) -> Value {
        let (mut known, mut computed) = (0, Expr::Bits(0));
        let mut ty = None;
        for (first, last) in members {
            let low = self.narrow_member(first, &mut ty);
            let high = last.as_ref().map(|last| self.narrow_member(last, &mut ty));
            let bits = match (low.integer(), &high) {
                (Some(member), None) => {
                    known |= FIRST_MEMBER >> member;
                    continue;
                }
                (Some(low), Some(Expr::Integer(high))) => {
                    if low > *high {
                        self.error(
                            Code(FACTOR, 9),
                            first.span,
                            "this range of members is reversed",
                        );
                    }
                    known |= ALL_MEMBERS >> low & !(ALL_MEMBERS >> (high + 1));
                    continue;
                }
                (_, None) => Expr::Bits(FIRST_MEMBER).binary(Binary::ShiftRight, low),
                (_, Some(high)) => Expr::Call(self.library_call("MEMBERS", [low, high.clone()])),
            };
            computed = computed.binary(Binary::Or, bits);
        }
        Value::new(computed.binary(Binary::Or, Expr::Bits(known)), TypeId::ANY_SET)
    }

    fn narrow_member(&mut self, syntax: &ast::Expr, ty: &mut Option<TypeId>) -> Expr {
        let member = self.member(syntax, ty);
        let outside = "a member of a set is outside 0..47";
        match member.integer() {
            Some(member) if !SET_MEMBERS.contains(member) => {
                self.error(Code(FACTOR, 0), syntax.span, outside).code
            }
            None if self.switches(syntax.span).run_time_checks => {
                member.checked(Check::Within(SET_MEMBERS), self.fault(outside))
            }
            _ => member,
        }
    }

    /// A member of a set constructor. `ty` is the type of the members before it.
    pub(super) fn member(&mut self, syntax: &ast::Expr, ty: &mut Option<TypeId>) -> Expr {
        let value = self.expression(syntax);
        let first = *ty.get_or_insert(value.ty);
        if !self.types.is_discrete(value.ty) {
            self.mistyped(Code(FACTOR, 8), syntax.span, "a discrete value", value.ty).code
        } else if !self.fits(value.ty, first, syntax.span) {
            let wanted = self.types.describe(self.types.base(first));
            self.mistyped(Code(FACTOR, 8), syntax.span, &wanted, value.ty).code
        } else {
            value.code
        }
    }
}
