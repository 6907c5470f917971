//! Expands the library's macros.
//!
//! A procedure of the library that has a parameter called by name is a macro: each call is replaced
//! with its body, by the copy rule of ALGOL 60. A condition that this makes constant keeps only the
//! branch that it chooses. So one text serves several machines and cases at no cost at run time.

use rustc_hash::FxHashMap;

use super::instances::specified_type;
use super::{Context, Lowerer};
use crate::algol::ast::{Action, Expression};
use crate::algol::model::{Entity, ProcedureId, Type, Value};
use crate::ir::{Callee, Expr, RoutineId};
use crate::source::Span;

/// The routines that hold an expansion, by the macro and its arguments.
#[derive(Default)]
pub struct Expansions(FxHashMap<(usize, String), RoutineId>);

impl<'a> Lowerer<'a> {
    pub(super) fn is_macro(&self, procedure: ProcedureId) -> bool {
        self.scopes.belongs_to_library(self.scope_of(procedure))
            && self.syntax_of(procedure).formals.iter().any(|formal| !formal.is_value)
    }

    pub(super) fn call_macro(
        &mut self,
        procedure: ProcedureId,
        actuals: &'a [Expression],
    ) -> Option<Value> {
        let substitute = |actual| {
            let (actual, scope) = self.scopes.unsubstituted(actual);
            Entity::Substituted(actual, scope)
        };
        let parameters = actuals.iter().map(substitute).collect();
        self.expand(procedure, parameters)
    }

    /// Expands a macro with code in place of its parameters.
    pub(super) fn expand_with(&mut self, procedure: ProcedureId, arguments: Vec<Expr>) {
        let types = self.syntax_of(procedure).formals.iter().filter_map(specified_type);
        let parameters =
            arguments.into_iter().zip(types).map(|(code, ty)| Entity::Constant(code, ty));
        self.expand(procedure, parameters.collect());
    }

    /// Gives the one routine that holds this expansion.
    pub(super) fn routine_for(
        &mut self,
        procedure: ProcedureId,
        arguments: Vec<Expr>,
    ) -> RoutineId {
        let key = (procedure.0, format!("{arguments:?}"));
        if let Some(&routine) = self.expansions.0.get(&key) {
            return routine;
        }
        let routine =
            self.code.add_routine(&self.syntax_of(procedure).name.name, Span::NOWHERE, None, None);
        self.fill(routine, Context::default(), |this| this.expand_with(procedure, arguments));
        self.expansions.0.insert(key, routine);
        routine
    }

    /// Lowers the primitive ONCE.
    pub(super) fn call_once(&mut self, name: &'a Expression, actuals: &'a [Expression]) {
        let Some(Entity::Procedure(procedure)) = name.identifier().map(|name| self.resolve(name))
        else {
            panic!("ONCE takes a macro first")
        };
        let constant = |actual| {
            Expr::Integer(self.value(actual).code.integer().expect("ONCE takes constants"))
        };
        let arguments = actuals.iter().map(constant).collect();
        let routine = self.routine_for(procedure, arguments);
        self.context.effects += 1;
        self.code.call(Callee::Routine(routine));
    }

    /// Lowers the body here, with its formal parameters standing for `parameters`.
    fn expand(&mut self, procedure: ProcedureId, parameters: Vec<Entity<'a>>) -> Option<Value> {
        let syntax = self.syntax_of(procedure);
        assert_eq!(syntax.formals.len(), parameters.len(), "parameters of {}", syntax.name.name);
        let scope = self.scopes.add(self.scope_of(procedure), None);
        self.within(scope, |this| {
            for (formal, entity) in syntax.formals.iter().zip(parameters) {
                this.scopes.define(&formal.name.name, entity);
            }
            let Some(ty) = syntax.result.map(Type::from) else {
                this.context.effects += 1;
                this.scoped(None, &[], std::slice::from_ref(&syntax.body));
                return None;
            };
            // A function is a single expression, which takes the place of the call.
            let Action::Assign(_, expression) = &syntax.body.action else {
                panic!(
                    "the macro {} has a value, so its body must only assign that",
                    syntax.name.name
                )
            };
            let value = this.value(expression);
            Some(Value::new(this.convert(value, ty, None, expression.span), ty))
        })
    }
}
