//! The standard procedures that convert words and arrays, and those of the database.

use bezam_emu::besm6::gost;

use super::Checker;
use super::constants::pack;
use super::types::{Kind, TypeId};
use crate::ir::{Check, Expr, Range, Statement};
use crate::pascal::ast::{self, ExprKind};
use crate::pascal::errors::Code;
use crate::pascal::token::Symbol;

/// The characters of an ALFA.
const ALFA_LENGTH: usize = 6;

impl Checker<'_> {
    /// Checks a call of MAPIA, MAPAI, МАРГА or МАРЯГА, which each recode one word into another.
    pub(super) fn map(&mut self, group: &'static str, from: &ast::Expr, to: &ast::Expr) {
        let (routine, source, target) = match group {
            "MAPIA" => (group, TypeId::INTEGER, TypeId::ALFA),
            "MAPAI" => (group, TypeId::ALFA, TypeId::INTEGER),
            "МАРГА" => ("RECODE", TypeId::CHAR, TypeId::CHAR),
            _ => ("RECODE", TypeId::ALFA, TypeId::ALFA),
        };
        let mut arguments = vec![self.word(from, Code(group, 12)).code];
        if source == target {
            let count = if source == TypeId::CHAR { 1 } else { ALFA_LENGTH };
            let table: Vec<_> = (0..128).map(gost::to_itm).collect();
            arguments.extend([Expr::Integer(count as i64), self.constant_data(pack(&table))]);
        }
        let place = self.variable_of(to, target, group);
        self.emit(place.address.store(Expr::Call(self.library_call(routine, arguments))));
    }

    /// Checks a call of TNL, which sets the letter of a series of names or gives the next name.
    pub(super) fn new_name(&mut self, syntax: &ast::Expr) {
        let value = self.expression(syntax);
        if self.types.base(value.ty) == TypeId::CHAR {
            self.call_library("NAMING", [value.code]);
        } else if value.ty != TypeId::ERROR {
            let place = self.variable_of(syntax, TypeId::ALFA, "TNL");
            self.emit(place.address.store(Expr::Call(self.library_call("NEWNAME", []))));
        }
    }

    /// Checks a call of PACK or UNPACK. Only an ALFA is really packed.
    pub(super) fn pack(
        &mut self,
        group: &'static str,
        array: &ast::Expr,
        start: &ast::Expr,
        packed: &ast::Expr,
    ) {
        let (whole, part) =
            (self.variable(array, Code(group, 11)), self.variable(packed, Code(group, 11)));
        let Kind::Array { index, bounds, element } = *self.types.kind(whole.ty) else {
            self.mistyped(Code(group, 12), array.span, "an array", whole.ty);
            return;
        };
        let count = match *self.types.kind(part.ty) {
            Kind::Alfa if self.types.base(element) == TypeId::CHAR => ALFA_LENGTH as i64,
            Kind::Array { bounds, element: other, .. } if self.types.compatible(element, other) => {
                bounds.count()
            }
            _ => {
                self.mistyped(
                    Code(group, 12),
                    packed.span,
                    "an ALFA or an array of the same elements",
                    part.ty,
                );
                return;
            }
        };
        let starts = Range { high: bounds.high + 1 - count, ..bounds };
        let first = self.value_of(start, self.types.base(index), Code(group, 12));
        let fault = self.fault(format!("{group} goes beyond the end of the array"));
        let first = whole.address.offset(
            first.checked(Check::Within(starts), fault).minus(bounds.low),
            self.types.size(element),
        );
        let words = self.types.size(part.ty);
        match (part.ty == TypeId::ALFA, group == "PACK") {
            (true, packs) => {
                self.call_library(if packs { "GATHER" } else { "SPREAD" }, [first, part.address])
            }
            (false, true) => self.emit(Statement::Copy { to: part.address, from: first, words }),
            (false, false) => self.emit(Statement::Copy { to: first, from: part.address, words }),
        }
    }

    /// Checks one key and variable of PUTD or GETD. `v = n` stands for the first `n` words from `v` on.
    pub(super) fn transfer_entry(
        &mut self,
        group: &'static str,
        key: &ast::Expr,
        variable: &ast::Expr,
    ) {
        let key = self.word(key, Code(group, 12)).code;
        let (variable, length) = match &variable.kind {
            ExprKind::Binary(Symbol::Equal, _, variable, words) => {
                (&**variable, Some(self.value_of(words, TypeId::INTEGER, Code(group, 4))))
            }
            _ => (variable, None),
        };
        let place = self.variable(variable, Code(group, 11));
        if self.types.is_file(place.ty) {
            self.error(Code(group, 12), variable.span, "a file cannot be put into a database");
        }
        let length = length.unwrap_or(Expr::Integer(self.types.size(place.ty) as i64));
        self.call_library(
            if group == "GETD" { group } else { "PUTD" },
            [key, place.address, length],
        );
    }
}
