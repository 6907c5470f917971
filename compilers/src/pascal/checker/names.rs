//! Declares names and looks them up.

use super::scope::Entity;
use super::standard::{Function, Procedure};
use super::types::{LARGEST_INTEGER, TypeId};
use super::{Checker, Value};
use crate::ir::Expr;
use crate::pascal::advice;
use crate::pascal::ast::Ident;
use crate::pascal::errors::Code;
use crate::pascal::token::Symbol;

impl Checker<'_> {
    /// Opens a scope of the standard names, as the dialect of the current unit spells them.
    pub(super) fn declare_standard_names(&mut self) {
        let constant = |code, ty| Entity::Constant(Value::new(code, ty));
        let mut names = vec![
            ("INTEGER", Entity::Type(TypeId::INTEGER)),
            ("REAL", Entity::Type(TypeId::REAL)),
            ("BOOLEAN", Entity::Type(TypeId::BOOLEAN)),
            ("CHAR", Entity::Type(TypeId::CHAR)),
            ("TEXT", Entity::Type(TypeId::TEXT)),
            ("FALSE", constant(Expr::Integer(0), TypeId::BOOLEAN)),
            ("TRUE", constant(Expr::Integer(1), TypeId::BOOLEAN)),
        ];
        let mut procedures = Procedure::ALL.to_vec();
        if self.is_plain() {
            let integers =
                ["BYTE", "SHORTINT", "SMALLINT", "WORD", "LONGINT", "LONGWORD", "CARDINAL"];
            names.extend(integers.map(|name| (name, Entity::Type(TypeId::INTEGER))));
            names.extend(
                ["SINGLE", "DOUBLE", "EXTENDED"].map(|name| (name, Entity::Type(TypeId::REAL))),
            );
            names.extend([
                ("ALFA", Entity::Type(self.types.string(10))),
                ("MAXINT", constant(Expr::Integer(LARGEST_INTEGER), TypeId::INTEGER)),
                ("PI", constant(Expr::Real(std::f64::consts::PI), TypeId::REAL)),
            ]);
            procedures.retain(|(_, procedure)| !procedure.needs_gost());
            procedures.extend(Procedure::PLAIN);
        } else {
            names.push(("ALFA", Entity::Type(TypeId::ALFA)));
        }
        let functions = Function::ALL.iter().filter(|(_, function)| {
            !self.is_plain() || !matches!(function, Function::Card | Function::Minel)
        });
        names.extend(functions.map(|&(name, function)| (name, Entity::Function(function))));
        names.extend(procedures.into_iter().map(|(name, it)| (name, Entity::Procedure(it))));

        self.scopes.open();
        let dialect = self.unit.dialect;
        let names = names.into_iter().map(|(name, entity)| (dialect.name(name), entity));
        self.scopes.block().extend(names);
    }

    pub(super) fn declare(&mut self, ident: Ident, entity: Entity, if_taken: Code) {
        if !matches!(self.scopes.block().insert(ident.name, entity), None | Some(Entity::Error)) {
            self.declared_twice(ident, if_taken);
        }
    }

    pub(super) fn declared_twice(&mut self, ident: Ident, code: Code) {
        let is_cut = self.unit.source.slice(ident.span).chars().count() > 5 && !self.is_plain();
        let hint = if is_cut { "; only the first six characters of a name count" } else { "" };
        let message = format!("{} is already declared{hint}", self.quote(ident.span));
        self.error(code, ident.span, message);
    }

    /// An unknown name is reported once in a routine, and one from another Pascal once in all.
    pub(super) fn look_up(&mut self, ident: Ident, if_unknown: Code) -> Entity {
        self.scopes.find(ident.name).unwrap_or_else(|| {
            let Ident { name, span } = ident;
            let advice = advice::for_name(name, self.unit.dialect);
            let hint = match advice {
                Some(advice) => format!("; {advice}"),
                None if !self.is_plain() && Symbol::keyword(name).is_some() => {
                    "; here a keyword starts with an underscore".into()
                }
                None => String::new(),
            };
            let error = if_unknown.at(span, format!("{} is not declared{hint}", self.quote(span)));
            let routine = if advice.is_some() { 0 } else { self.frame().id.0 };
            self.errors.push(error.of_unknown(&name.to_string(), routine));
            self.scopes.block().insert(name, Entity::Error);
            Entity::Error
        })
    }
}
