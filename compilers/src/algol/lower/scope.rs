//! What names stand for. Scopes are kept to the end, because a body is lowered when it is called.

use std::collections::HashMap;
use std::rc::Rc;

use super::graph::FormalId;
use super::instances::ProcedureId;
use super::{Lowerer, Shape, Standard, Type};
use crate::algol::Dialect;
use crate::algol::ast::{Expression, Ident};
use crate::algol::token::Name;
use crate::ir::{Expr, PartId};
use crate::source::Span;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct ScopeId(usize);

#[derive(Default)]
pub struct Scope<'a> {
    parent: Option<ScopeId>,
    /// Each with where it is declared, if it may not be used before that.
    names: HashMap<Name, (Entity<'a>, Option<Span>)>,
    is_library: bool,
    /// Its bounds and formats are being evaluated, and they may not use its own names.
    pub is_being_entered: bool,
    pub part: Option<PartId>,
    /// How far the stacks reach while control is in the block itself.
    pub marks: Vec<Expr>,
    /// In the body of a function, the variable for its value.
    pub result: Option<(ProcedureId, Entity<'a>)>,
}

#[derive(Clone)]
pub enum Entity<'a> {
    /// A variable, an array or a compound, with its address.
    Data(Expr, Rc<Shape>),
    /// A parameter that is called by name through a routine.
    Formal(FormalId, Type),
    /// One that is replaced by the text of its actual parameter.
    Substituted(&'a Expression, ScopeId),
    Label(usize),
    Switch(usize),
    Procedure(ProcedureId),
    Standard(Standard),
    Constant(Expr),
    /// The result of an error, or a parameter of a procedure that is never called.
    Unknown,
}

impl<'a> Lowerer<'a> {
    pub(super) fn root_scope(
        &mut self,
        standard: impl Iterator<Item = (&'static str, Standard)>,
        is_library: bool,
    ) -> ScopeId {
        let names = standard
            .map(|(name, standard)| (name.into(), (Entity::Standard(standard), None)))
            .collect();
        self.scopes.push(Scope { names, is_library, ..Scope::default() });
        ScopeId(self.scopes.len() - 1)
    }

    pub(super) fn new_scope(&mut self, parent: ScopeId, part: Option<PartId>) -> ScopeId {
        let is_library = self.scopes[parent.0].is_library;
        self.scopes.push(Scope { parent: Some(parent), is_library, part, ..Scope::default() });
        ScopeId(self.scopes.len() - 1)
    }

    pub(super) fn scope_mut(&mut self, id: ScopeId) -> &mut Scope<'a> {
        &mut self.scopes[id.0]
    }

    pub fn is_in_library(&self) -> bool {
        self.scopes[self.scope.0].is_library
    }

    /// Looks names up in another scope for a while.
    pub fn within<T>(&mut self, scope: ScopeId, inner: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.scope, scope);
        let result = inner(self);
        self.scope = outer;
        result
    }

    /// Introduces a name, whose meaning [`Lowerer::define`] may change.
    pub(super) fn introduce(&mut self, name: &Ident, entity: Entity<'a>) {
        let is_ordered = self.dialect == Dialect::Algams
            && !self.is_in_library()
            && !matches!(entity, Entity::Label(_));
        let meaning = (entity, is_ordered.then_some(name.span));
        if self.scopes[self.scope.0].names.insert(name.name.clone(), meaning).is_some() {
            self.error(
                name.span,
                format!("{} is declared twice in this block", self.quote(name.span)),
            );
        }
    }

    /// What the current scope itself declares, in the order of the alphabet.
    pub(super) fn own_names(&self) -> Vec<(Name, Entity<'a>)> {
        let names = self.scopes[self.scope.0].names.iter();
        let mut names: Vec<_> =
            names.map(|(name, (entity, _))| (name.clone(), entity.clone())).collect();
        names.sort_by(|a, b| a.0.cmp(&b.0));
        names
    }

    pub fn define(&mut self, name: &str, entity: Entity<'a>) {
        self.scopes[self.scope.0].names.entry(name.into()).or_insert((Entity::Unknown, None)).0 =
            entity;
    }

    pub fn lookup(&mut self, name: &Ident) -> Entity<'a> {
        let problem = match self.find(&name.name) {
            None => "is not declared",
            Some((scope, _)) if scope.is_being_entered => {
                "belongs to this block, so its bounds and formats cannot use it (5.2.4.2)"
            }
            Some((_, (_, Some(declared)))) if declared.start > name.span.start => {
                "is used before its declaration (Appendix 5, item 12)"
            }
            Some((_, (entity, _))) => return entity.clone(),
        };
        self.error(name.span, format!("{} {problem}", self.quote(name.span)));
        Entity::Unknown
    }

    /// Unlike a bound, a prototype may be an earlier declaration of the same block.
    pub(super) fn lookup_prototype(&mut self, name: &Ident) -> Entity<'a> {
        match self.find(&name.name) {
            Some((scope, (Entity::Unknown, _))) if scope.is_being_entered => self
                .refuse(name.span, "must be declared before it is a prototype (5.1.3.3)")
                .unwrap_or(Entity::Unknown),
            Some((_, (entity, _))) => entity.clone(),
            None => self.lookup(name),
        }
    }

    /// The meaning of a name, with no checks and no message.
    pub fn meaning(&self, name: &str) -> Option<&Entity<'a>> {
        self.find(name).map(|(_, (entity, _))| entity)
    }

    /// What an expression stands for once parameters have been substituted, and the scope for that.
    pub fn unsubstituted(&self, mut expression: &'a Expression) -> (&'a Expression, ScopeId) {
        let mut scope = self.scope;
        while let Some(name) = expression.identifier()
            && let Some((Entity::Substituted(actual, outer), _)) =
                self.outwards(scope).find_map(|scope| scope.names.get(&name.name))
        {
            (expression, scope) = (actual, *outer);
        }
        (expression, scope)
    }

    /// The variable for the value of a function, within its body.
    pub(super) fn result_of(&self, function: ProcedureId) -> Option<Entity<'a>> {
        let mut results = self.outwards(self.scope).filter_map(|scope| scope.result.as_ref());
        results.find(|(owner, _)| *owner == function).map(|(_, variable)| variable.clone())
    }

    fn find(&self, name: &str) -> Option<(&Scope<'a>, &(Entity<'a>, Option<Span>))> {
        self.outwards(self.scope).find_map(|scope| Some((scope, scope.names.get(name)?)))
    }

    fn outwards(&self, from: ScopeId) -> impl Iterator<Item = &Scope<'a>> {
        std::iter::successors(Some(&self.scopes[from.0]), |scope| {
            Some(&self.scopes[scope.parent?.0])
        })
    }
}
