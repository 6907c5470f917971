//! Variables and their parts.

use super::scope::{Entity, Place};
use super::types::{Kind, TypeId};
use super::{Checker, NIL, Value};
use crate::ir::{Check, Expr};
use crate::pascal::ast::{self, ExprKind, Ident};
use crate::pascal::errors::{Code, VARIABLE};
use crate::source::Span;

impl Place {
    /// What stands for a variable once an error has been reported.
    pub(super) fn after(error: Value) -> Self {
        Self { address: error.code, ty: TypeId::ERROR }
    }

    pub(super) fn value(self) -> Value {
        Value::new(self.address.load(), self.ty)
    }
}

impl Checker<'_> {
    pub(super) fn is_variable(&self, syntax: &ast::Expr) -> bool {
        match syntax.kind {
            ExprKind::Name(name) => {
                matches!(self.scopes.find(name.name), Some(Entity::Variable(_)))
            }
            ExprKind::Index(..) | ExprKind::Field(..) | ExprKind::Dereference(_) => true,
            _ => false,
        }
    }

    /// `code` is the error for anything that is not a variable.
    pub(super) fn variable(&mut self, syntax: &ast::Expr, code: Code) -> Place {
        match &syntax.kind {
            ExprKind::Name(name) => match self.look_up(*name, code) {
                Entity::Variable(place) => return place,
                Entity::Error => return Place::after(Value::ERROR),
                _ => {}
            },
            ExprKind::Index(array, index) => return self.element(array, index),
            ExprKind::Field(record, field) => return self.field(record, *field),
            ExprKind::Dereference(pointer) => return self.dereference(pointer, syntax.span),
            ExprKind::Refused => return Place::after(Value::ERROR),
            _ => {}
        }
        Place::after(self.error(
            code,
            syntax.span,
            format!("{} is not a variable", self.quote(syntax.span)),
        ))
    }

    fn element(&mut self, array: &ast::Expr, subscript: &ast::Expr) -> Place {
        let Place { address, ty } = self.variable(array, Code(VARIABLE, 0));
        let Kind::Array { index, bounds, element } = *self.types.kind(ty) else {
            self.expression(subscript);
            return Place::after(self.mistyped(Code(VARIABLE, 2), array.span, "an array", ty));
        };
        let value = self.expression(subscript);
        let is_unchecked = self.is_1988() && !self.switches(subscript.span).run_time_checks;
        let fits = self.fits(value.ty, index, subscript.span)
            || is_unchecked && self.types.is_discrete(value.ty);
        if value.ty == TypeId::ERROR || !fits {
            let wanted = format!("a subscript of {}", self.types.describe(self.types.base(index)));
            return Place::after(self.mistyped(
                Code(VARIABLE, 4),
                subscript.span,
                &wanted,
                value.ty,
            ));
        }

        let stride = self.types.size(element);
        let outside = || format!("the subscript is outside {}..{}", bounds.low, bounds.high);
        let address = match value.code.integer() {
            Some(constant) if !bounds.contains(constant) => {
                return Place::after(self.error(Code(VARIABLE, 3), subscript.span, outside()));
            }
            None if self.switches(subscript.span).run_time_checks => {
                let fault = self.range_fault(outside(), subscript.span);
                let checked = value.code.checked(Check::Within(bounds), fault);
                address.offset(checked.minus(bounds.low), stride)
            }
            _ => address.offset(Expr::Integer(-bounds.low), stride).offset(value.code, stride),
        };
        Place { address, ty: element }
    }

    fn field(&mut self, record: &ast::Expr, name: Ident) -> Place {
        let Place { address, ty } = self.variable(record, Code(VARIABLE, 0));
        let Kind::Record(layout) = self.types.kind(ty) else {
            return Place::after(self.mistyped(Code(VARIABLE, 1), record.span, "a record", ty));
        };
        match layout.fields.get(&name.name) {
            Some(field) => Place { address: address.plus_words(field.offset), ty: field.ty },
            None => {
                let message =
                    format!("{} has no field {}", self.quote(record.span), self.quote(name.span));
                Place::after(self.error(Code(VARIABLE, 1), name.span, message))
            }
        }
    }

    fn dereference(&mut self, pointer: &ast::Expr, span: Span) -> Place {
        let Place { address, ty } = self.variable(pointer, Code(VARIABLE, 0));
        match *self.types.kind(ty) {
            Kind::Pointer(target) if self.switches(span).run_time_checks => {
                let fault = self.fault(
                    "the pointer is NIL or has no value; NEW too gives NIL when the heap is full",
                );
                Place {
                    address: address.load().checked(Check::Pointer { nil: NIL }, fault),
                    ty: target,
                }
            }
            Kind::Pointer(target) => Place { address: address.load(), ty: target },
            Kind::File { .. } => self.window(&Place { address, ty }),
            _ => Place::after(self.mistyped(
                Code(VARIABLE, 0),
                pointer.span,
                "a pointer or a file",
                ty,
            )),
        }
    }
}
