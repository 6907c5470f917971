//! Declares names and looks them up, reporting those that cannot be used.

use super::Lowerer;
use crate::algol::Dialect;
use crate::algol::ast::Ident;
use crate::algol::model::{Entity, ScopeId};
use crate::diagnostic::Diagnostic;
use crate::ir;
use crate::source::Span;

impl<'a> Lowerer<'a> {
    pub fn is_in_library(&self) -> bool {
        self.scopes.is_in_library()
    }

    /// Looks names up in another scope for a while.
    pub fn within<T>(&mut self, scope: ScopeId, inner: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.scopes.current, scope);
        let result = inner(self);
        self.scopes.current = outer;
        result
    }

    /// Introduces a name, whose meaning may be changed later.
    pub(super) fn introduce(&mut self, name: &Ident, entity: Entity<'a>) {
        let is_ordered = self.dialect == Dialect::Algams
            && !self.is_in_library()
            && !matches!(entity, Entity::Label(_));
        if !self.scopes.introduce(name.name.clone(), entity, is_ordered.then_some(name.span)) {
            self.error(
                name.span,
                format!("{} is declared twice in this block", self.quote(name.span)),
            );
        }
    }

    /// Tells the debugger of the variables of the current scope, which are known throughout `span`.
    pub(super) fn note_variables(&mut self, span: Span) {
        if self.is_in_library() {
            return;
        }
        let lines = self.source().lines_of(span);
        for (name, entity) in self.scopes.own_names() {
            if let Entity::Data(address, shape) = entity {
                let (name, shape) = (name.to_string(), self.notes.add(&shape));
                self.code.add_variable(ir::Variable { name, address, shape, lines });
            }
        }
    }

    pub fn lookup(&mut self, name: &Ident) -> Entity<'a> {
        let problem = match self.scopes.find(&name.name) {
            None if !self.is_in_library() => {
                let message = format!("{} is not declared", self.quote(name.span));
                self.errors.push(Diagnostic::new(name.span, message).of_unknown(&name.name, 0));
                return Entity::Unknown;
            }
            None => "is not declared in the library",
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
        match self.scopes.find(&name.name) {
            Some((scope, (Entity::Unknown, _))) if scope.is_being_entered => self
                .refuse(name.span, "must be declared before it is a prototype (5.1.3.3)")
                .unwrap_or(Entity::Unknown),
            Some((_, (entity, _))) => entity.clone(),
            None => self.lookup(name),
        }
    }
}
