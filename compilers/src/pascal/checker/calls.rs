//! Calls of the routines that a program declares.

use super::scope::{Entity, Parameter, Signature};
use super::types::TypeId;
use super::{Checker, address_of, external};
use crate::ir::{Call, Callee, Expr, Statement};
use crate::pascal::ast::{self, Argument, ExprKind, Ident};
use crate::pascal::errors::{ARGUMENTS, Code, STATEMENT};

impl Checker<'_> {
    pub(super) fn procedure_call(&mut self, name: Ident, arguments: &[Argument]) {
        if self.is_in_library() && name.name.is("FAULT") {
            // The cause is for the host to show, so it is taken as written.
            let fault =
                self.fault(self.unit.source.slice(arguments[0].value.span).trim_matches('\''));
            return self.emit(Statement::Fault(fault));
        }
        match self.look_up(name, Code(STATEMENT, 5)) {
            Entity::Procedure(procedure) => self.standard_procedure(procedure, name, arguments),
            Entity::Error => {}
            entity => match self.call(&entity, name, arguments) {
                Some((call, None)) => self.emit(Statement::Call(call)),
                _ => {
                    _ = self.error(
                        Code(STATEMENT, 6),
                        name.span,
                        format!("{} is not a procedure", self.quote(name.span)),
                    )
                }
            },
        }
    }

    /// The call, and the type of its result; `None` if the entity is no declared routine.
    pub(super) fn call(
        &mut self,
        entity: &Entity,
        name: Ident,
        arguments: &[Argument],
    ) -> Option<(Call, Option<TypeId>)> {
        Some(match entity {
            Entity::Routine(id) => {
                let signature = self.signatures[id].clone();
                (
                    Call {
                        callee: Callee::Routine(*id),
                        arguments: self.arguments(&signature, name, arguments),
                    },
                    signature.result,
                )
            }
            Entity::External(signature, Some(closure)) => {
                let value = Box::new(self.loaded(closure.clone(), name));
                let callee = Callee::Closure { value, returns: signature.result.is_some() };
                (
                    Call { callee, arguments: self.arguments(signature, name, arguments) },
                    signature.result,
                )
            }
            Entity::External(signature, None) => {
                let arguments = self.arguments(signature, name, arguments);
                (external(&name.name.to_string().to_lowercase(), arguments), signature.result)
            }
            Entity::Formal(closure, result) => {
                (self.formal_call(closure.clone(), result.is_some(), arguments), *result)
            }
            _ => return None,
        })
    }

    /// The expression of an argument that is not one of WRITE.
    pub(super) fn plain<'e>(&mut self, argument: &'e Argument) -> &'e ast::Expr {
        if let Some(width) = argument.format.first() {
            self.error(Code(ARGUMENTS, 6), width.span, "only WRITE and WRITELN take a width");
        }
        &argument.value
    }

    /// The routine that an argument names, as a closure, with the result type of a function.
    pub(super) fn routine_argument(
        &mut self,
        syntax: &ast::Expr,
    ) -> Option<(Expr, Option<TypeId>)> {
        let ExprKind::Name(name) = syntax.kind else { return None };
        let standard = |number| Code(ARGUMENTS, number);
        match self.scopes.find(name.name)? {
            Entity::Routine(id) => {
                Some((Expr::Closure(self.adapter(id, name)), self.signatures[&id].result))
            }
            Entity::Formal(closure, result) => Some((closure, result)),
            Entity::Procedure(_) => Some((
                self.error(standard(2), name.span, "a standard procedure cannot be passed").code,
                None,
            )),
            Entity::Function(_) => Some((
                self.error(standard(3), name.span, "a standard function cannot be passed; declare one that calls it, and pass that").code,
                None,
            )),
            _ => None,
        }
    }

    fn arguments(
        &mut self,
        signature: &Signature,
        name: Ident,
        arguments: &[Argument],
    ) -> Vec<Expr> {
        let wanted = signature.parameters.len();
        if arguments.len() != wanted {
            let number = match (wanted, arguments.len()) {
                (0, _) => 0,
                (_, given) if given > wanted => 1,
                _ => 6,
            };
            let span = arguments.get(wanted).map_or(name.span, |extra| extra.value.span);
            let plural = if wanted == 1 { "" } else { "s" };
            let message = format!(
                "{} takes {wanted} argument{plural}, not {}",
                self.quote(name.span),
                arguments.len()
            );
            self.error(Code(ARGUMENTS, number), span, message);
        }
        let pairs = signature.parameters.iter().zip(arguments);
        pairs.map(|(&(_, parameter), argument)| self.argument(parameter, argument)).collect()
    }

    fn argument(&mut self, parameter: Parameter, argument: &Argument) -> Expr {
        let syntax = self.plain(argument);
        match parameter {
            // The routine makes its own copy of a value that is longer than a word.
            Parameter::Value(ty) if !self.types.is_one_word(ty) => {
                address_of(self.value_of(syntax, ty, Code(ARGUMENTS, 5)))
            }
            Parameter::Value(ty) => self.value_of(syntax, ty, Code(ARGUMENTS, 5)),
            Parameter::Variable(ty) => {
                let place = self.variable(syntax, Code(ARGUMENTS, 4));
                if !self.types.compatible(place.ty, ty) && self.switches(syntax.span).type_checks {
                    self.mistyped(
                        Code(ARGUMENTS, 5),
                        syntax.span,
                        &self.types.describe(ty),
                        place.ty,
                    );
                }
                place.address
            }
            Parameter::Routine(result) => match self.routine_argument(syntax) {
                Some((closure, given)) if self.same_result(result, given) => closure,
                other => {
                    let wanted = result.map_or("a procedure".into(), |ty| {
                        format!("a function that gives {}", self.types.describe(ty))
                    });
                    let is_mistyped =
                        other.is_some_and(|(_, given)| given.is_some() && result.is_some());
                    self.error(
                        Code(ARGUMENTS, if is_mistyped { 5 } else { 4 }),
                        syntax.span,
                        format!("expected {wanted}"),
                    )
                    .code
                }
            },
        }
    }
}
