//! What names stand for.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Value;
use super::standard::{Function, Procedure};
use super::types::{Record, TypeId};
use crate::ir::{Expr, RoutineId};
use crate::pascal::ast::Ident;
use crate::pascal::token::Name;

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
    /// A procedure, or a function with its result type.
    Routine(Option<TypeId>),
}

#[derive(Default)]
pub(super) struct Scopes(Vec<Scope>);

enum Scope {
    Block(FxHashMap<Name, Entity>),
    /// The fields of a record that WITH has opened.
    With(Rc<Record>, Expr),
}

impl Scopes {
    pub fn open(&mut self) {
        self.0.push(Scope::Block(FxHashMap::default()));
    }

    pub fn open_record(&mut self, record: Rc<Record>, address: Expr) {
        self.0.push(Scope::With(record, address));
    }

    /// Closes the innermost scope, and gives the names that it declared.
    pub fn close(&mut self) -> FxHashMap<Name, Entity> {
        match self.0.pop() {
            Some(Scope::Block(names)) => names,
            _ => FxHashMap::default(),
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
    pub fn block(&mut self) -> &mut FxHashMap<Name, Entity> {
        let blocks = self.0.iter_mut().rev().filter_map(|scope| match scope {
            Scope::Block(names) => Some(names),
            Scope::With(..) => None,
        });
        blocks.into_iter().next().expect("the standard names are a block")
    }
}
