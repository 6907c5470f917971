//! Makes the copies of a procedure's body, which are called its instances.
//!
//! A heading says too little to translate the body: not the rank of an array, the parameters of a
//! procedure, or the elements of a compound. So the body is lowered once for each different way in
//! which it is called, and a call that needs the text of an actual parameter has a copy of its own.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::{Context, Lowerer};
use crate::algol::ast::{self, Kind};
use crate::algol::library::Deferred;
use crate::algol::model::{
    Dimension, Entity, Layout, NameSource, ProcedureId, ScopeId, Shape, Standard, Type, Value,
};
use crate::ir::{Callee, Expr, RoutineId};
use crate::source::Span;

#[derive(Clone, Copy)]
pub struct InstanceId(usize);

#[derive(Default)]
pub struct Procedures<'a> {
    declared: Vec<Procedure<'a>>,
    instances: Vec<Instance<'a>>,
    /// Instances whose bodies have not been lowered.
    waiting: VecDeque<InstanceId>,
    /// The headings that have an instance, whichever copy of their block declared them.
    seen: FxHashSet<*const ast::Procedure>,
}

#[derive(Clone, Copy)]
pub enum Syntax<'a> {
    Read(&'a ast::Procedure),
    Deferred(&'a Deferred),
}

struct Procedure<'a> {
    syntax: Syntax<'a>,
    scope: ScopeId,
    shared: Vec<(Vec<Passing>, InstanceId)>,
    value_used_at: Option<Span>,
    is_value_assigned: bool,
    is_lowered: bool,
}

struct Instance<'a> {
    syntax: &'a ast::Procedure,
    routine: RoutineId,
    /// The scope that holds its formal parameters.
    scope: ScopeId,
    /// Each parameter has its meaning in the body, and the variables that a caller sets.
    formals: Vec<(Entity<'a>, Vec<Expr>)>,
    result: Option<Value>,
    /// The instance that called it first.
    caller: Option<InstanceId>,
    /// If it was copied for a single call, this is the place of that call.
    copied_for: Option<Span>,
}

/// This is all that a shared body knows of an actual parameter.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Passing {
    Value(Type),
    Name(Type),
    Array { ty: Type, rank: usize, is_external: bool },
    Procedure(ProcedureId),
    Standard(Standard),
    Switch(usize),
}

pub enum Argument<'a> {
    /// The body is shared, and the caller stores these values in the variables of the formal parameter.
    Passed(Passing, Vec<Value>, Option<NameSource>),
    /// The call gets its own copy of the body, in which the formal parameter means this entity.
    Own(Entity<'a>),
}

impl Argument<'_> {
    fn passing(&self) -> Option<Passing> {
        if let Self::Passed(passing, ..) = self { Some(*passing) } else { None }
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn new_procedure(&mut self, syntax: Syntax<'a>) -> Entity<'a> {
        let declared = &mut self.procedures.declared;
        declared.push(Procedure {
            syntax,
            scope: self.scopes.current,
            shared: Vec::new(),
            value_used_at: None,
            is_value_assigned: false,
            is_lowered: false,
        });
        Entity::Procedure(ProcedureId(declared.len() - 1))
    }

    pub(super) fn syntax_of(&self, procedure: ProcedureId) -> &'a ast::Procedure {
        match self.procedures.declared[procedure.0].syntax {
            Syntax::Read(syntax) => syntax,
            Syntax::Deferred(deferred) => deferred.syntax(&self.sources.library.source),
        }
    }

    /// Gives the scope that declares a procedure.
    pub(super) fn scope_of(&self, procedure: ProcedureId) -> ScopeId {
        self.procedures.declared[procedure.0].scope
    }

    /// Gives the procedure whose body is being lowered, with the address of its value.
    pub fn current_procedure(&self) -> Option<(&'a ast::Procedure, Option<Value>)> {
        let instance = &self.procedures.instances[self.context.instance?.0];
        Some((instance.syntax, instance.result.clone()))
    }

    pub(super) fn copied_for(&self) -> Option<Span> {
        self.procedures.instances[self.context.instance?.0].copied_for
    }

    pub(super) fn note_use_of_value(&mut self, function: ProcedureId, span: Span) {
        self.procedures.declared[function.0].value_used_at.get_or_insert(span);
    }

    pub(super) fn result_variable(&mut self, function: ProcedureId, span: Span) -> Entity<'a> {
        self.procedures.declared[function.0].is_value_assigned = true;
        let variable = self.scopes.result_of(function);
        variable
            .or_else(|| {
                self.refuse(
                    span,
                    "is a procedure, and only a function is assigned to, in its own body (4.2.3)",
                )
            })
            .unwrap_or(Entity::Unknown)
    }

    /// Stores the arguments and calls.
    pub(super) fn enter(
        &mut self,
        procedure: ProcedureId,
        arguments: Vec<Argument<'a>>,
        span: Span,
    ) -> Option<Value> {
        let Some(id) = self.instance_for(procedure, &arguments, span) else {
            return Some(Value::ERROR);
        };
        let Instance { routine, formals, result, .. } = &self.procedures.instances[id.0];
        let (routine, formals, result) = (*routine, formals.clone(), result.clone());
        for (argument, (entity, cells)) in arguments.into_iter().zip(formals) {
            let Argument::Passed(_, words, source) = argument else { continue };
            words
                .into_iter()
                .zip(cells)
                .for_each(|(word, cell)| self.put(&cell, word.ty, word.code));
            if let (Entity::Formal(formal, _), Some(source)) = (entity, source) {
                self.graph.add_actual(self.code.routine(), formal, source, span);
            }
        }
        self.graph.add_call(self.code.routine(), routine, span);
        self.code.call(Callee::Routine(routine));
        result.map(|Value { code, ty, .. }| Value::new(ty.load(code), ty))
    }

    /// Lowers every body that is called, and then, for their errors, those that are not.
    pub(super) fn lower_procedures(&mut self) {
        let mut next = 0;
        loop {
            while let Some(id) = self.procedures.waiting.pop_front() {
                self.lower_instance(id);
            }
            let Some(&Procedure { syntax, scope, .. }) = self.procedures.declared.get(next) else {
                break;
            };
            if let Syntax::Read(syntax) = syntax
                && !self.scopes.belongs_to_library(scope)
                && !self.procedures.seen.contains(&(syntax as _))
            {
                let arguments: Vec<_> = syntax.formals.iter().map(stand_in).collect();
                self.new_instance(ProcedureId(next), &arguments, None);
            }
            next += 1;
        }
        for place in 0..self.procedures.declared.len() {
            if let Procedure {
                scope,
                value_used_at: Some(span),
                is_value_assigned: false,
                is_lowered: true,
                ..
            } = self.procedures.declared[place]
                && let syntax = self.syntax_of(ProcedureId(place))
                && syntax.result.is_some()
                && !syntax.is_code()
            {
                let clause = self.dialect.clause("5.4.4", "5.5.4");
                self.within(scope, |this| {
                    this.refuse::<()>(
                        span,
                        &format!("has no value, for its body never assigns one ({clause})"),
                    )
                });
            }
        }
    }

    pub(super) fn report_recursion(&mut self, call: Span) {
        let clauses = self.dialect.clause("4.7.5.6; Appendix 5, item 9", "4.7.5.6");
        self.error(call, format!("this call leads to a procedure that is already running, and {} has no recursion ({clauses})", self.dialect));
    }

    fn instance_for(
        &mut self,
        procedure: ProcedureId,
        arguments: &[Argument<'a>],
        call: Span,
    ) -> Option<InstanceId> {
        let passings: Option<Vec<_>> = arguments.iter().map(Argument::passing).collect();
        let (syntax, shared) =
            (self.syntax_of(procedure), &self.procedures.declared[procedure.0].shared);
        if let Some((_, id)) = shared.iter().find(|(key, _)| Some(key) == passings.as_ref()) {
            return Some(*id);
        }
        // Otherwise a recursive procedure would be copied without end.
        let instances = &self.procedures.instances;
        let mut callers = std::iter::successors(self.context.instance, |id| instances[id.0].caller);
        if self.procedures.seen.contains(&(syntax as _))
            && callers.any(|id| std::ptr::eq(instances[id.0].syntax, syntax))
        {
            self.report_recursion(call);
            return None;
        }
        let id = self.new_instance(procedure, arguments, passings.is_none().then_some(call));
        self.procedures.declared[procedure.0].shared.extend(passings.map(|key| (key, id)));
        Some(id)
    }

    fn new_instance(
        &mut self,
        procedure: ProcedureId,
        arguments: &[Argument<'a>],
        copied_for: Option<Span>,
    ) -> InstanceId {
        let (syntax, outer) = (self.syntax_of(procedure), self.scope_of(procedure));
        // A copy for one call lies with that call, and so takes no room once its part has gone.
        let part = if copied_for.is_some() {
            self.code.current_part()
        } else {
            self.scopes.get_mut(outer).part
        };
        let (scope, caller) = (self.scopes.add(outer, part), self.context.instance);
        let instance = self.within(scope, |this| {
            let routine = this.new_routine(&syntax.name.name, syntax.name.span, part);
            let formals =
                arguments.iter().map(|argument| this.receive(argument, routine)).collect();
            let result = syntax
                .result
                .map(Type::from)
                .map(|ty| Value::new(this.code.slot(this.words_of(ty)), ty));
            this.scopes.get_mut(scope).result = result.as_ref().map(|result| {
                (procedure, Entity::Data(result.code.clone(), this.scalar(result.ty, None)))
            });
            Instance { syntax, routine, scope, formals, result, caller, copied_for }
        });
        let id = InstanceId(self.procedures.instances.len());
        self.procedures.instances.push(instance);
        self.procedures.waiting.push_back(id);
        self.procedures.seen.insert(syntax);
        self.procedures.declared[procedure.0].is_lowered = true;
        id
    }

    fn receive(&mut self, argument: &Argument<'a>, routine: RoutineId) -> (Entity<'a>, Vec<Expr>) {
        let mut cells = |count: usize| (0..count).map(|_| self.code.slot(1)).collect::<Vec<_>>();
        let passing = match argument {
            Argument::Passed(passing, ..) => *passing,
            Argument::Own(entity) => return (entity.clone(), Vec::new()),
        };
        match passing {
            Passing::Procedure(procedure) => (Entity::Procedure(procedure), Vec::new()),
            Passing::Standard(standard) => (Entity::Standard(standard), Vec::new()),
            Passing::Switch(switch) => (Entity::Switch(switch), Vec::new()),
            Passing::Value(ty) => {
                let variable = self.code.slot(self.words_of(ty));
                (Entity::Data(variable.clone(), self.scalar(ty, None)), vec![variable])
            }
            Passing::Name(ty) => {
                let cells = cells(3);
                (
                    Entity::Formal(
                        self.graph.add_formal(routine, [0, 1, 2].map(|place| cells[place].clone())),
                        ty,
                    ),
                    cells,
                )
            }
            Passing::Array { ty, rank, is_external } => {
                let cells = cells(2 + 2 * rank);
                let word = |place: usize| cells[place].clone().load();
                let dimensions = (1..=rank)
                    .map(|number| Dimension { low: word(2 * number), length: word(2 * number + 1) })
                    .collect();
                let layout = Layout::Array {
                    dimensions,
                    special: None,
                    element: self.scalar(ty, None),
                    is_external,
                };
                (Entity::Data(word(0), Shape { size: word(1), layout }.into()), cells)
            }
        }
    }

    fn lower_instance(&mut self, id: InstanceId) {
        let Instance { syntax, routine, scope, ref formals, .. } = self.procedures.instances[id.0];
        let entities: Vec<_> = formals.iter().map(|(entity, _)| entity.clone()).collect();
        self.within(scope, |this| {
            syntax
                .formals
                .iter()
                .zip(entities)
                .for_each(|(formal, entity)| this.scopes.define(&formal.name.name, entity));
            this.fill(routine, Context::of(Some(id)), |this| {
                this.note_variables(syntax.name.span.to(syntax.body.span));
                this.scoped(this.code.current_part(), &[], std::slice::from_ref(&syntax.body))
            });
        });
    }
}

/// Makes up an argument, so that a procedure that is never called can still be checked.
fn stand_in<'a>(formal: &ast::Formal) -> Argument<'a> {
    match (formal.specification, specified_type(formal)) {
        (Some((Kind::Variable | Kind::Label, _)), Some(ty)) if formal.is_value => {
            Argument::Passed(Passing::Value(ty), Vec::new(), None)
        }
        (Some((Kind::Variable | Kind::Label, _)), Some(ty)) => {
            Argument::Passed(Passing::Name(ty), Vec::new(), None)
        }
        _ => Argument::Own(Entity::Unknown),
    }
}

pub fn specified_type(formal: &ast::Formal) -> Option<Type> {
    match formal.specification? {
        (Kind::Label, _) => Some(Type::Label),
        (Kind::Array, None) => Some(Type::Real),
        (_, primitive) => primitive.map(Type::from),
    }
}
