//! Emits the control structures that surround other lowering, and keeps values from its effects.

use std::mem;

use super::{Context, Lowerer};
use crate::algol::code::is_constant;
use crate::algol::model::{Entity, Type, Value};
use crate::ir::{Expr, Number, PartId, Relation, RoutineId, Statement};
use crate::source::Span;

impl Lowerer<'_> {
    pub fn mark_line(&mut self, span: Span) {
        if !self.is_in_library() {
            self.code.emit(Statement::Line(self.source().line_of(span)));
        }
    }

    pub fn when(&mut self, condition: Expr, then: impl FnOnce(&mut Self)) {
        let target = self.code.fresh_label();
        self.code.emit(Statement::Branch { condition, when: false, target });
        then(self);
        self.code.emit(Statement::Label(target));
    }

    pub fn either(
        &mut self,
        condition: Expr,
        then: impl FnOnce(&mut Self),
        otherwise: impl FnOnce(&mut Self),
    ) {
        let end = self.code.fresh_label();
        self.when(condition, |this| {
            then(this);
            this.code.emit(Statement::Jump(end));
        });
        otherwise(self);
        self.code.emit(Statement::Label(end));
    }

    /// Gives `body` the numbers from 0 up to `count`, which must not change meanwhile.
    pub fn repeat(&mut self, count: &Expr, body: impl FnOnce(&mut Self, Expr)) {
        if count.integer() == Some(1) {
            return body(self, Expr::Integer(0));
        }
        let (counter, again) = (self.code.temporary(), self.code.fresh_label());
        self.code.store(&counter, Expr::Integer(0));
        self.code.emit(Statement::Label(again));
        let number = counter.clone().load();
        self.when(number.clone().compare(Relation::Less, Number::Integer, count.clone()), |this| {
            body(this, number);
            this.code.increase(&counter, Expr::Integer(1));
            this.code.emit(Statement::Jump(again));
        });
    }

    pub fn words_of(&self, ty: Type) -> usize {
        if ty.is_real() { self.target.real_words } else { 1 }
    }

    pub fn with_own_temporaries(&mut self, inner: impl FnOnce(&mut Self)) {
        let taken = self.code.temporaries_taken();
        inner(self);
        self.code.release_temporaries(taken);
    }

    /// Saves a value for the rest of the statement. A string is copied, since its variable may drop it.
    pub fn keep_value(&mut self, value: Value) -> Value {
        let code = match value.ty {
            _ if is_constant(&value.code) => value.code,
            ty if self.is_on_heap(ty) => self.new_string("ASSIGN", [value.code]),
            _ => self.code.keep(value.code),
        };
        Value { code, ..value }
    }

    /// Lowers something that is evaluated after the `earlier` values, and keeps those from its effects.
    pub fn later<T>(&mut self, earlier: &mut [Value], inner: impl FnOnce(&mut Self) -> T) -> T {
        let effects = self.context.effects;
        let (result, statements) = self.apart(inner);
        if self.context.effects != effects {
            for value in earlier.iter_mut().filter(|value| !value.is_kept) {
                *value = Value { is_kept: true, ..self.keep_value(value.clone()) };
            }
        }
        self.code.emit_all(statements);
        result
    }

    /// Gives the statements of `inner` without emitting them.
    pub fn apart<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> (T, Vec<Statement>) {
        let diversion = self.code.divert();
        let result = inner(self);
        (result, self.code.collect(diversion))
    }

    /// Tells whether `inner` calls the program's own code.
    pub fn has_effects(&mut self, inner: impl FnOnce(&mut Self)) -> bool {
        let effects = self.context.effects;
        inner(self);
        self.context.effects != effects
    }

    /// Gives the address of words on the stack, which the nearest [`Lowerer::with_storage`] gives back.
    pub fn borrow(&mut self, words: Expr) -> Expr {
        self.context.borrowings += 1;
        self.library_call("ALLOCATE", [words])
    }

    pub(super) fn with_storage<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> T {
        let borrowings = self.context.borrowings;
        let (result, statements) = self.apart(inner);
        let top = self.library_variable("TOP");
        let mark = (mem::replace(&mut self.context.borrowings, borrowings) != borrowings)
            .then(|| self.code.keep(top.clone().load()));
        self.code.emit_all(statements);
        mark.into_iter().for_each(|mark| self.code.store(&top, mark));
        result
    }

    pub fn library_variable(&mut self, name: &str) -> Expr {
        match self.scopes.meaning_in_library(name) {
            Some(Entity::Data(address, _)) => address.clone(),
            _ => panic!("the library has no variable {name}"),
        }
    }

    pub(super) fn new_routine(
        &mut self,
        name: &str,
        span: Span,
        part: Option<PartId>,
    ) -> RoutineId {
        let line = (!self.is_in_library()).then(|| self.source().line_of(span));
        self.code.add_routine(name, span, line, part)
    }

    /// Sends the statements of `inner` to another routine.
    pub(super) fn fill<T>(
        &mut self,
        routine: RoutineId,
        context: Context,
        inner: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let (body, context) = (self.code.open(routine), mem::replace(&mut self.context, context));
        let result = inner(self);
        self.code.close(body);
        self.context = context;
        result
    }
}
