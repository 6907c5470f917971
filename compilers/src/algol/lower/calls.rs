//! Lowers calls, and decides how each actual parameter is passed (4.7).

use std::rc::Rc;

use super::Lowerer;
use super::instances::{Argument, Passing, specified_type};
use crate::algol::Dialect;
use crate::algol::ast::{Expression, Formal, Ident, Kind};
use crate::algol::model::{Entity, Located, ProcedureId, Shape, Type, Value};
use crate::ir::Expr;
use crate::source::Span;

impl<'a> Lowerer<'a> {
    /// Gives the value, if the procedure has one.
    pub(super) fn invoke(
        &mut self,
        name: &Ident,
        actuals: &'a [Expression],
        span: Span,
    ) -> Option<Value> {
        match self.resolve(name) {
            Entity::Procedure(procedure) if self.is_macro(procedure) => {
                self.call_macro(procedure, actuals)
            }
            Entity::Procedure(procedure) => {
                self.with_storage(|this| this.call_procedure(procedure, name, actuals, span))
            }
            Entity::Standard(standard) if self.is_in_library() => {
                self.standard(standard, name, actuals)
            }
            Entity::Standard(standard) => {
                self.with_storage(|this| this.standard(standard, name, actuals))
            }
            other => {
                if !matches!(other, Entity::Unknown) {
                    self.error(name.span, format!("{} is not a procedure", self.quote(name.span)));
                }
                actuals.iter().for_each(|actual| self.ignore(actual));
                Some(Value::ERROR)
            }
        }
    }

    pub(super) fn function_value(
        &mut self,
        name: &Ident,
        actuals: &'a [Expression],
        span: Span,
    ) -> Value {
        if let Entity::Procedure(function) = self.resolve(name) {
            self.note_use_of_value(function, name.span);
        }
        let value = self.invoke(name, actuals, span);
        value
            .or_else(|| self.refuse(name.span, "is a procedure without a value"))
            .unwrap_or(Value::ERROR)
    }

    /// The arguments have the types of the parameters. The value lasts until the end of the statement.
    pub fn library_call(&mut self, name: &str, arguments: impl IntoIterator<Item = Expr>) -> Expr {
        let Some(&Entity::Procedure(procedure)) = self.scopes.meaning_in_library(name) else {
            panic!("the library has no procedure {name}")
        };
        let formals = self.syntax_of(procedure).formals.iter();
        let pass = |(formal, code): (&Formal, Expr)| {
            let ty = specified_type(formal).expect("the library specifies its parameters");
            Argument::Passed(Passing::Value(ty), vec![Value::new(code, ty)], None)
        };
        let arguments = formals.zip(arguments).map(pass).collect();
        self.enter(procedure, arguments, Span::NOWHERE)
            .map_or(Expr::Integer(0), |value| self.code.keep(value.code))
    }

    /// Gives the address and shape of the one variable, array or compound that an actual parameter
    /// names.
    pub fn whole_quantity(&mut self, actual: &'a Expression) -> Option<(Expr, Rc<Shape>)> {
        let (designator, scope) = self.named_data(actual)?;
        match self.apart(|this| this.within(scope, |this| this.locate(designator))) {
            (Some(Located::Whole(address, shape)), statements) => {
                self.code.emit_all(statements);
                Some((address, shape))
            }
            _ => None,
        }
    }

    fn call_procedure(
        &mut self,
        procedure: ProcedureId,
        name: &Ident,
        actuals: &'a [Expression],
        span: Span,
    ) -> Option<Value> {
        let syntax = self.syntax_of(procedure);
        let count = syntax.formals.len();
        let mut is_sound = self.check_arity(name, (count, count), actuals.len());
        let (mut arguments, mut words) = (Vec::new(), Vec::new());
        for (formal, actual) in syntax.formals.iter().zip(actuals) {
            let is_passed_on = syntax.passed_on.contains(&formal.name.name);
            let Some(argument) =
                self.later(&mut words, |this| this.argument(formal, actual, is_passed_on))
            else {
                is_sound = false;
                continue;
            };
            if let Argument::Passed(_, own, _) = &argument {
                words.extend(own.iter().cloned());
            }
            arguments.push(argument);
        }
        let mut kept = words.into_iter();
        for argument in &mut arguments {
            if let Argument::Passed(_, own, _) = argument {
                own.iter_mut().zip(&mut kept).for_each(|(word, kept)| *word = kept);
            }
        }
        self.context.effects += 1;
        if is_sound { self.enter(procedure, arguments, span) } else { Some(Value::ERROR) }
    }

    fn argument(
        &mut self,
        formal: &Formal,
        actual: &'a Expression,
        is_passed_on: bool,
    ) -> Option<Argument<'a>> {
        let kind = formal.specification.map(|(kind, _)| kind);
        let ty = specified_type(formal);
        match (kind, formal.is_value) {
            (Some(kind @ (Kind::Procedure | Kind::Switch)), _) => {
                self.same_quantity(kind, ty, actual)
            }
            (None, false) => Some(self.substitution(actual)),
            (Some(Kind::Variable | Kind::Label), false) => self.by_name(ty?, actual, is_passed_on),
            (Some(Kind::Variable | Kind::Label), true) => {
                let value = if ty == Some(Type::Label) {
                    self.label_value(actual)
                } else {
                    self.value(actual)
                };
                Some(Argument::Passed(
                    Passing::Value(ty?),
                    vec![Value::new(self.convert(value, ty?, None, actual.span), ty?)],
                    None,
                ))
            }
            (_, true) => self.copy_of(kind, ty, actual),
            // ALGEC lets a specification say less than all (4.7.5.5).
            (Some(Kind::Array), false)
                if self.dialect == Dialect::Algec
                    && formal.specification == Some((Kind::Array, None)) =>
            {
                self.array_by_name(None, actual)
            }
            (Some(Kind::Array), false) => self.array_by_name(ty, actual),
            (Some(_), false) => match self.named_data(actual) {
                Some(_) => Some(self.substitution(actual)),
                None => self.refuse(actual.span, "is not a compound (4.7.5)"),
            },
        }
    }

    pub(super) fn substitution(&self, actual: &'a Expression) -> Argument<'a> {
        let (actual, scope) = self.scopes.unsubstituted(actual);
        Argument::Own(Entity::Substituted(actual, scope))
    }

    fn same_quantity(
        &mut self,
        kind: Kind,
        wanted: Option<Type>,
        actual: &'a Expression,
    ) -> Option<Argument<'a>> {
        let entity = actual.identifier().map(|name| self.resolve(name));
        let suits = |found: Option<Type>| {
            wanted.is_none_or(|wanted| {
                found
                    .is_some_and(|found| found == wanted || found.is_number() && wanted.is_number())
            })
        };
        let passing = match (entity, kind) {
            (Some(Entity::Unknown), _) => return None,
            (Some(Entity::Switch(switch)), Kind::Switch) => Passing::Switch(switch),
            (Some(Entity::Procedure(procedure)), Kind::Procedure)
                if suits(self.syntax_of(procedure).result.map(Type::from)) =>
            {
                Passing::Procedure(procedure)
            }
            (Some(Entity::Standard(standard)), Kind::Procedure)
                if suits(standard.is_function().then_some(Type::Real)) =>
            {
                Passing::Standard(standard)
            }
            (_, Kind::Switch) => return self.refuse(actual.span, "is not a switch (4.7.5.5)"),
            _ => {
                return self.refuse(
                    actual.span,
                    "is not a procedure of the type that is specified (4.7.5.5)",
                );
            }
        };
        Some(Argument::Passed(passing, Vec::new(), None))
    }
}
