//! What names stand for.

use std::collections::HashMap;
use std::rc::Rc;

use super::functions::Function;
use super::procedures::Procedure;
use super::types::{Record, TypeId};
use super::{Checker, Value};
use crate::ir::{Expr, RoutineId};
use crate::pascal::ast::Ident;
use crate::pascal::errors::Code;
use crate::pascal::token::{Name, Symbol};

#[derive(Clone)]
pub(super) enum Entity {
    Constant(Value),
    Type(TypeId),
    Variable(Place),
    Routine(RoutineId),
    /// A routine parameter: where its closure lies, and the result type of a function.
    Formal(Expr, Option<TypeId>),
    /// A routine of another segment, with its closure; or for the library, one in assembly.
    External(Signature, Option<Expr>),
    Function(Function),
    Procedure(Procedure),
    /// A name that has been reported as unknown.
    Error,
}

/// A variable or a part of one.
#[derive(Clone)]
pub(super) struct Place {
    pub address: Expr,
    pub ty: TypeId,
}

#[derive(Clone, Default)]
pub(super) struct Signature {
    pub parameters: Rc<[(Ident, Parameter)]>,
    pub result: Option<TypeId>,
}

#[derive(Clone, Copy)]
pub(super) enum Parameter {
    Value(TypeId),
    Variable(TypeId),
    /// With the result type of a function.
    Routine(Option<TypeId>),
}

#[derive(Default)]
pub(super) struct Scopes(Vec<Scope>);

enum Scope {
    Block(HashMap<Name, Entity>),
    /// The fields of a record that WITH has opened.
    With(Rc<Record>, Expr),
}

impl Scopes {
    pub fn open(&mut self) {
        self.0.push(Scope::Block(HashMap::new()));
    }

    pub fn open_record(&mut self, record: Rc<Record>, address: Expr) {
        self.0.push(Scope::With(record, address));
    }

    /// Gives the names that the scope declared.
    pub fn close(&mut self) -> HashMap<Name, Entity> {
        match self.0.pop() {
            Some(Scope::Block(names)) => names,
            _ => HashMap::new(),
        }
    }

    pub fn find(&self, name: Name) -> Option<Entity> {
        self.0.iter().rev().find_map(|scope| match scope {
            Scope::Block(names) => names.get(&name).cloned(),
            Scope::With(record, address) => record.fields.get(&name).map(|field| {
                Entity::Variable(Place {
                    address: address.clone().plus_words(field.offset),
                    ty: field.ty,
                })
            }),
        })
    }

    /// The names of the innermost block.
    pub fn block(&mut self) -> &mut HashMap<Name, Entity> {
        let blocks = self.0.iter_mut().rev().filter_map(|scope| match scope {
            Scope::Block(names) => Some(names),
            Scope::With(..) => None,
        });
        blocks.into_iter().next().expect("the standard names are a block")
    }
}

impl Checker<'_> {
    pub(super) fn declare_standard_names(&mut self) {
        self.scopes.open();
        let types = [
            TypeId::INTEGER,
            TypeId::REAL,
            TypeId::BOOLEAN,
            TypeId::CHAR,
            TypeId::ALFA,
            TypeId::TEXT,
        ];
        let truth = |value| Entity::Constant(Value::new(Expr::Integer(value), TypeId::BOOLEAN));
        let names = self.scopes.block();
        names.extend(types.map(|ty| (Name::new(&self.types.describe(ty)), Entity::Type(ty))));
        names.extend([(Name::new("FALSE"), truth(0)), (Name::new("TRUE"), truth(1))]);
        names.extend(
            Function::ALL
                .iter()
                .map(|&(name, function)| (Name::new(name), Entity::Function(function))),
        );
        names.extend(
            Procedure::ALL
                .iter()
                .map(|&(name, procedure)| (Name::new(name), Entity::Procedure(procedure))),
        );
    }

    pub(super) fn declare(&mut self, ident: Ident, entity: Entity, if_taken: Code) {
        if !matches!(self.scopes.block().insert(ident.name, entity), None | Some(Entity::Error)) {
            self.declared_twice(ident, if_taken);
        }
    }

    pub(super) fn declared_twice(&mut self, ident: Ident, code: Code) {
        let is_long = self.unit.source.slice(ident.span).chars().count() > 5;
        let hint = if is_long { "; only the first six characters of a name count" } else { "" };
        self.error(
            code,
            ident.span,
            format!("{} is already declared{hint}", self.quote(ident.span)),
        );
    }

    /// An unknown name is reported once in a block.
    pub(super) fn look_up(&mut self, ident: Ident, if_unknown: Code) -> Entity {
        self.scopes.find(ident.name).unwrap_or_else(|| {
            let hint = if Symbol::keyword(ident.name).is_some() {
                "; a keyword starts with an underscore"
            } else {
                ""
            };
            self.error(
                if_unknown,
                ident.span,
                format!("{} is not declared{hint}", self.quote(ident.span)),
            );
            self.scopes.block().insert(ident.name, Entity::Error);
            Entity::Error
        })
    }
}
