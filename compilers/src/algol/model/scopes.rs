//! What names stand for. Scopes are kept to the end, because a body is lowered when it is called.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::graph::FormalId;
use super::shapes::Shape;
use super::standard::Standard;
use super::values::Type;
use crate::algol::ast::Expression;
use crate::algol::token::Name;
use crate::ir::{Expr, PartId};
use crate::source::Span;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct ScopeId(usize);

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct ProcedureId(pub usize);

#[derive(Default)]
pub struct Scopes<'a> {
    all: Vec<Scope<'a>>,
    /// Names are looked up from here. Within a substituted parameter it is the caller's scope.
    pub current: ScopeId,
    /// The scope of the run-time library's declarations.
    pub library: ScopeId,
}

#[derive(Default)]
pub struct Scope<'a> {
    parent: Option<ScopeId>,
    names: FxHashMap<Name, Meaning<'a>>,
    is_library: bool,
    /// Its bounds and formats are being evaluated, and they may not use its own names.
    pub is_being_entered: bool,
    pub part: Option<PartId>,
    /// How far the stacks reach while control is in the block itself.
    pub marks: Vec<Expr>,
    /// In the body of a function, this is the variable for its value.
    pub result: Option<(ProcedureId, Entity<'a>)>,
}

/// An entity, with the place of its declaration if it may not be used before that.
type Meaning<'a> = (Entity<'a>, Option<Span>);

#[derive(Clone)]
pub enum Entity<'a> {
    /// A variable, an array or a compound, with its address.
    Data(Expr, Rc<Shape>),
    /// A parameter that is called by name through a routine.
    Formal(FormalId, Type),
    /// A parameter that is replaced by the text of its actual parameter.
    Substituted(&'a Expression, ScopeId),
    Label(usize),
    Switch(usize),
    Procedure(ProcedureId),
    Standard(Standard),
    /// A constant of the library, or the code that a parameter of a macro stands for.
    Constant(Expr, Type),
    /// The result of an error, or a parameter of a procedure that is never called.
    Unknown,
}

impl<'a> Scopes<'a> {
    /// Adds a scope that lies in no other and holds the standard names.
    pub fn add_root(
        &mut self,
        standard: impl Iterator<Item = (&'static str, Standard)>,
        is_library: bool,
    ) -> ScopeId {
        let names = standard
            .map(|(name, standard)| (name.into(), (Entity::Standard(standard), None)))
            .collect();
        self.all.push(Scope { names, is_library, ..Scope::default() });
        ScopeId(self.all.len() - 1)
    }

    pub fn add(&mut self, parent: ScopeId, part: Option<PartId>) -> ScopeId {
        let is_library = self.all[parent.0].is_library;
        self.all.push(Scope { parent: Some(parent), is_library, part, ..Scope::default() });
        ScopeId(self.all.len() - 1)
    }

    pub fn get_mut(&mut self, id: ScopeId) -> &mut Scope<'a> {
        &mut self.all[id.0]
    }

    pub fn is_in_library(&self) -> bool {
        self.belongs_to_library(self.current)
    }

    pub fn belongs_to_library(&self, scope: ScopeId) -> bool {
        self.all[scope.0].is_library
    }

    /// Adds a name to the current scope, and tells whether it is new there.
    pub fn introduce(&mut self, name: Name, entity: Entity<'a>, known_from: Option<Span>) -> bool {
        self.all[self.current.0].names.insert(name, (entity, known_from)).is_none()
    }

    /// Gives a name a meaning in the current scope, whether or not it had one.
    pub fn define(&mut self, name: &Name, entity: Entity<'a>) {
        let names = &mut self.all[self.current.0].names;
        names.entry(name.clone()).or_insert((Entity::Unknown, None)).0 = entity;
    }

    /// Lists what the current scope itself declares, in the order of the alphabet.
    pub fn own_names(&self) -> Vec<(Name, Entity<'a>)> {
        let names = self.all[self.current.0].names.iter();
        let mut names: Vec<_> =
            names.map(|(name, (entity, _))| (name.clone(), entity.clone())).collect();
        names.sort_by(|a, b| a.0.cmp(&b.0));
        names
    }

    /// Finds a name and the scope that declares it.
    pub fn find(&self, name: &str) -> Option<(&Scope<'a>, &Meaning<'a>)> {
        self.outwards(self.current).find_map(|scope| Some((scope, scope.names.get(name)?)))
    }

    /// Finds a name without asking whether it may be used here.
    pub fn meaning(&self, name: &str) -> Option<&Entity<'a>> {
        self.find(name).map(|(_, (entity, _))| entity)
    }

    pub fn meaning_in_library(&self, name: &str) -> Option<&Entity<'a>> {
        self.outwards(self.library)
            .find_map(|scope| scope.names.get(name))
            .map(|(entity, _)| entity)
    }

    /// Gives what an expression stands for once parameters are substituted, and the scope of that.
    pub fn unsubstituted(&self, mut expression: &'a Expression) -> (&'a Expression, ScopeId) {
        let mut scope = self.current;
        while let Some(name) = expression.identifier()
            && let Some((Entity::Substituted(actual, outer), _)) =
                self.outwards(scope).find_map(|scope| scope.names.get(&name.name))
        {
            (expression, scope) = (actual, *outer);
        }
        (expression, scope)
    }

    /// Gives the variable for the value of a function, if the current scope is within its body.
    pub fn result_of(&self, function: ProcedureId) -> Option<Entity<'a>> {
        let mut results = self.outwards(self.current).filter_map(|scope| scope.result.as_ref());
        results.find(|(owner, _)| *owner == function).map(|(_, variable)| variable.clone())
    }

    fn outwards(&self, from: ScopeId) -> impl Iterator<Item = &Scope<'a>> {
        std::iter::successors(Some(&self.all[from.0]), |scope| Some(&self.all[scope.parent?.0]))
    }
}
