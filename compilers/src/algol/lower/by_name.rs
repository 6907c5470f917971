//! Passes and uses the simple parameters that are called by name (4.7.3.2).

use super::instances::{Argument, Passing};
use super::{Context, Lowerer};
use crate::algol::Dialect;
use crate::algol::ast::Expression;
use crate::algol::model::{Entity, FormalId, Layout, NameSource, Type, Value};
use crate::ir::{Callee, Expr, Landmark, Number, Relation};

impl<'a> Lowerer<'a> {
    /// The routine for the parameter, if it has one, leaves the address in the library's ACTUAL.
    pub(super) fn address_of_formal(&mut self, formal: FormalId) -> Expr {
        let [address, thunk, _] = self.graph.cells_of(formal);
        let actual = self.library_variable("ACTUAL");
        self.graph.add_use(self.code.routine(), formal);
        self.context.effects += 1;
        self.when(thunk.clone().load(), |this| {
            this.code.call(Callee::Entry(Box::new(thunk.load())));
            this.code.store(&address, actual.load());
        });
        address.load()
    }

    pub(super) fn require_variable(&mut self, formal: FormalId) {
        let [.., is_variable] = self.graph.cells_of(formal);
        self.graph.note_assignment(formal);
        let clauses = self.dialect.clause("4.7.5.2, 4.7.5.5", "4.7.5.1");
        let is_fixed =
            is_variable.load().compare(Relation::Equal, Number::Integer, Expr::Integer(0));
        self.when(is_fixed, |this| this.code.fail(format!("the actual parameter that is assigned to is not a variable of this type ({clauses})")));
    }

    /// A parameter is three words: an address, the routine that finds a new one, and whether it is a variable.
    pub(super) fn by_name(
        &mut self,
        ty: Type,
        actual: &'a Expression,
        is_passed_on: bool,
    ) -> Option<Argument<'a>> {
        let passed = |words: [Expr; 3], source| {
            Some(Argument::Passed(
                Passing::Name(ty),
                words.map(|word| Value::new(word, Type::Integer)).into(),
                Some(source),
            ))
        };
        let [no, yes] = [0, 1].map(Expr::Integer);
        match actual.identifier().map(|name| self.resolve(name)) {
            Some(Entity::Formal(formal, found)) if found == ty => {
                return passed(
                    self.graph.cells_of(formal).map(Expr::load),
                    NameSource::Formal(formal),
                );
            }
            Some(Entity::Data(address, shape)) if matches!(shape.layout, Layout::Scalar { ty: found, format: None } if found == ty) =>
            {
                return passed([address, no, yes], NameSource::Variable(None));
            }
            _ => {}
        }
        // A standard procedure may go on from an element to those after it.
        if self.dialect == Dialect::Algams
            && self.element_kind(actual).is_some_and(|(found, is_external)| {
                found == ty && (is_external || is_passed_on && ty == Type::Integer)
            })
        {
            return Some(self.substitution(actual));
        }
        let (thunk, copy) = (
            self.new_routine("parameter", actual.span, self.code.current_part()),
            self.code.slot(self.words_of(ty)),
        );
        let outcome = self.fill(thunk, Context::of(self.context.instance), |this| {
            this.evaluate_actual(ty, actual, &copy)
        })?;
        let entry = Expr::Landmark(Landmark::Entry(thunk));
        match outcome {
            Outcome::Unusual => Some(self.substitution(actual)),
            Outcome::Variable => passed([no, entry, yes], NameSource::Variable(Some(thunk))),
            Outcome::Converted => {
                passed([no.clone(), entry, no], NameSource::Variable(Some(thunk)))
            }
            Outcome::Expression => {
                passed([no.clone(), entry, no], NameSource::Expression(Some(thunk), actual.span))
            }
            Outcome::Constant(code) => {
                self.code.store(&copy, code);
                passed([copy, no.clone(), no], NameSource::Expression(None, actual.span))
            }
        }
    }

    /// Emits the body of the routine for a parameter that is called by name.
    fn evaluate_actual(
        &mut self,
        ty: Type,
        actual: &'a Expression,
        copy: &Expr,
    ) -> Option<Outcome> {
        let (span, result) = (actual.span, self.library_variable("ACTUAL"));
        let named = self.named_data(actual).filter(|_| ty != Type::Label);
        let value = match named {
            None if ty == Type::Label => self.label_value(actual),
            None => self.value(actual),
            Some((designator, scope)) => {
                let is_formal = actual
                    .identifier()
                    .is_some_and(|name| matches!(self.resolve(name), Entity::Formal(..)));
                let located = self.within(scope, |this| this.locate(designator))?;
                let Ok(variable) = self.selected(located, span)?.into_variable() else {
                    self.needs_subscripts(span);
                    return None;
                };
                if variable.ty == ty
                    && variable.format.is_none()
                    && variable.positions.is_none()
                    && !is_formal
                {
                    self.code.store(&result, variable.address);
                    return Some(Outcome::Variable);
                }
                self.read(&variable, span)
            }
        };
        let is_widened = ty == Type::Real && value.ty.is_number();
        let is_text = ty == Type::String && (value.format.is_some() || value.ty == Type::Sensed);
        let is_numerical = ty.is_number() && (value.ty.is_number() || value.ty == Type::Sensed);
        if self.dialect == Dialect::Algec
            && (named.is_some() || value.ty != ty && !is_widened)
            && (value.ty == ty || is_text || is_numerical)
        {
            return Some(Outcome::Unusual);
        } else if value.ty != ty && !is_widened {
            self.mistyped(
                span,
                &format!("{} for a parameter that is called by name (4.7.5.5)", ty.described()),
                value.ty,
            );
            return None;
        }
        let code = self.convert(value, ty, None, span);
        if self.code.statements().is_empty()
            && matches!(code, Expr::Integer(_) | Expr::Real(_) | Expr::Data(_) | Expr::Landmark(_))
        {
            return Some(Outcome::Constant(code));
        }
        self.put(copy, ty, code);
        self.code.store(&result, copy.clone());
        Some(if named.is_some() { Outcome::Converted } else { Outcome::Expression })
    }
}

/// What the routine for an actual parameter has found it to be.
enum Outcome {
    Variable,
    /// A variable of another type, which may be read.
    Converted,
    Expression,
    Constant(Expr),
    /// An address would not say enough about it, so the call needs its own copy of the body.
    Unusual,
}
