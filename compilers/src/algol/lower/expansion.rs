//! Expands the library's macros.
//!
//! A procedure of the library that has a parameter called by name is a macro: each call is replaced
//! with its body, by the copy rule of ALGOL 60. A condition that this makes constant keeps only the
//! branch that it chooses. So one text serves several machines and cases at no cost at run time.

use super::Lowerer;
use crate::algol::ast::{Action, Expression};
use crate::algol::model::{Entity, ProcedureId, Type, Value};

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

    /// Lowers the body here, with its formal parameters standing for `parameters`.
    pub(super) fn expand(
        &mut self,
        procedure: ProcedureId,
        parameters: Vec<Entity<'a>>,
    ) -> Option<Value> {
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
