//! Calls, and how each actual parameter is passed (4.7).

use std::rc::Rc;

use super::components::Gathered;
use super::instances::{Argument, Passing, specified_type};
use super::{Context, Lowerer};
use crate::algol::Dialect;
use crate::algol::ast::{Expression, Formal, Ident, Kind};
use crate::algol::model::{
    Dimension, Entity, FormalId, Layout, Located, NameSource, Operand, ProcedureId, Shape, Type,
    Value,
};
use crate::ir::{Callee, Expr, Landmark, Number, Relation};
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

    /// The address and shape of the one variable, array or compound that an actual parameter names.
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

    fn substitution(&self, actual: &'a Expression) -> Argument<'a> {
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

    /// A parameter is three words: an address, the routine that finds a new one, and whether it is a variable.
    fn by_name(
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

    /// The body of the routine for a parameter that is called by name.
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

    fn array_by_name(
        &mut self,
        wanted: Option<Type>,
        actual: &'a Expression,
    ) -> Option<Argument<'a>> {
        let Some((address, shape)) =
            self.whole_quantity(actual).filter(|(_, shape)| shape.kind() == Kind::Array)
        else {
            return self.not_an_array(actual);
        };
        let (Layout::Array { special, element, .. }, ty) = (&shape.layout, shape.ty()?) else {
            unreachable!("it is an array")
        };
        if wanted.is_some_and(|wanted| wanted != ty && (wanted, ty) != (Type::Real, Type::Integer))
        {
            return self
                .refuse(actual.span, "is not an array of the type that is specified (4.7.5.5)");
        } else if special.is_some()
            || matches!(element.layout, Layout::Scalar { format: Some(_), .. })
            || actual.identifier().is_none()
        {
            return Some(self.substitution(actual));
        }
        Some(described(address, &shape, ty))
    }

    fn not_an_array(&mut self, actual: &'a Expression) -> Option<Argument<'a>> {
        if self.is_unknown(actual) {
            return None;
        }
        let clause = self.dialect.clause("4.7.5.3", "4.7.5.2");
        self.refuse(actual.span, &format!("is not the name of an array ({clause})"))
    }

    /// An array, a compound, or something unspecified, that is called by value.
    fn copy_of(
        &mut self,
        kind: Option<Kind>,
        wanted: Option<Type>,
        actual: &'a Expression,
    ) -> Option<Argument<'a>> {
        let whole = self.whole_quantity(actual).filter(|(_, shape)| shape.kind() != Kind::Variable);
        let operand = match whole.clone() {
            Some((address, shape)) => {
                let selected = self.selected(Located::Whole(address, shape), actual.span)?;
                selected.into_variable().map_or_else(
                    |selected| Operand::Many(self.many(*selected)),
                    |_| Operand::Single(Value::ERROR),
                )
            }
            None if self.dialect == Dialect::Algams => return self.not_an_array(actual),
            None => self.operand(actual),
        };
        let many = match (operand, kind) {
            (Operand::Single(Value { ty: Type::Error, .. }), _) => return None,
            (Operand::Single(value), None) => {
                return Some(Argument::Passed(Passing::Value(value.ty), vec![value], None));
            }
            (Operand::Single(_), _) => {
                return self.refuse(actual.span, "has only one component (4.7.5)");
            }
            (Operand::Many(many), _) => many,
        };
        let original = whole.map(|(_, shape)| self.frozen(&shape));
        let structure = original
            .clone()
            .or_else(|| many.selection().map(|selection| self.gathered_shape(selection)));
        if let Some(shape) =
            structure.filter(|shape| kind != Some(Kind::Array) && !shape.fields().is_empty())
        {
            let address = self.gather(many, None, actual.span).address;
            return Some(Argument::Own(Entity::Data(self.code.fix(address), shape)));
        } else if matches!(kind, Some(Kind::Compound | Kind::CompoundArray)) {
            return self.refuse(actual.span, "is not a compound (4.7.5)");
        }
        let Gathered { address, count, kinds, .. } = self.gather(many, wanted, actual.span);
        let ty = kinds[0].0;
        if kinds.iter().any(|(other, _)| *other != ty) {
            return self.refuse(
                actual.span,
                "has components of several types, and so makes no array (4.7.5.3)",
            );
        }
        let dimensions = match original.as_ref().map(|shape| (&shape.layout, shape.kind())) {
            Some((Layout::Array { dimensions, .. }, Kind::Array)) => dimensions.clone(),
            _ => vec![Dimension { low: Expr::Integer(1), length: count }],
        };
        let shape = self.array(dimensions, None, self.scalar(ty, None), false);
        Some(described(address, &shape, ty))
    }
}

enum Outcome {
    Variable,
    /// A variable of another type, which may be read.
    Converted,
    Expression,
    Constant(Expr),
    /// An address would not say enough about it.
    Unusual,
}

/// An array is passed as its address, its size, and the lower bound and length of each dimension.
fn described<'a>(address: Expr, shape: &Shape, ty: Type) -> Argument<'a> {
    let Layout::Array { dimensions, is_external, .. } = &shape.layout else {
        unreachable!("it is an array")
    };
    let bounds =
        dimensions.iter().flat_map(|Dimension { low, length }| [low.clone(), length.clone()]);
    let words = [address, shape.size.clone()]
        .into_iter()
        .chain(bounds)
        .map(|word| Value::new(word, Type::Integer));
    Argument::Passed(
        Passing::Array { ty, rank: dimensions.len(), is_external: *is_external },
        words.collect(),
        None,
    )
}
