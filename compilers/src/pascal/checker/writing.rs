//! The items of WRITE and WRITELN on a text.

use bezam_emu::besm6::gost;

use super::constants::pack;
use super::scope::Place;
use super::types::{Kind, TypeId};
use super::{Checker, Value, address_of};
use crate::ir::{Check, Expr};
use crate::pascal::ast::{self, Argument, ExprKind};
use crate::pascal::errors::Code;
use crate::pascal::switches::gost_to_ascii;
use crate::pascal::token::Name;

/// The routine of the library that writes an item, the arguments that follow the file, and the
/// defaults of the width and the digits, which are its last arguments.
type Writer = (&'static str, Vec<Expr>, &'static [i64]);

impl Checker<'_> {
    pub(super) fn write_item(&mut self, group: &'static str, file: &Place, item: &Argument) {
        let Some((routine, mut arguments, defaults)) = self.writer(group, item) else { return };
        if let Some(digits) = item.format.get(defaults.len()) {
            self.error(Code(group, 3), digits.span, "only a REAL has a number of digits");
        }
        arguments.insert(0, file.address.clone());
        for (index, &default) in defaults.iter().enumerate() {
            let given = item.format.get(index);
            let given = given.map(|given| self.value_of(given, TypeId::INTEGER, Code(group, 0)));
            arguments.push(given.unwrap_or(Expr::Integer(default)));
        }
        self.call_library(routine, arguments);
    }

    /// Picks the routine that writes an item, or reports that none can.
    fn writer(&mut self, group: &'static str, item: &Argument) -> Option<Writer> {
        let syntax = &item.value;
        if let ExprKind::String(codes) = &syntax.kind
            && codes.len() != 1
        {
            let text = self.constant_data(pack(codes));
            return Some(("PUTTEXT", vec![text, Expr::Integer(codes.len() as i64)], &[0]));
        } else if item.format.first().is_some_and(|width| self.is_octal(width)) {
            return Some(("PUTOCTAL", vec![self.word(syntax, Code(group, 2)).code], &[0]));
        }
        let Value { code, ty } = self.expression(syntax);
        let (is_plain, format) = (self.is_plain(), item.format.len());
        Some(match self.types.kind(self.types.base(ty)).clone() {
            Kind::Char if format == 0 => ("EMIT", vec![code], &[]),
            Kind::Char => ("PUTCHAR", vec![code], &[1]),
            Kind::Alfa => ("PUTALFA", vec![code], &[6]),
            Kind::Integer => ("PUTINTEGER", vec![code], &[10]),
            Kind::Real if is_plain && format == 1 => ("PUTFLOATING", vec![code], &[0]),
            Kind::Real if is_plain && format == 2 => ("PUTFIXED", vec![code], &[0, 0]),
            Kind::Real if self.is_1988() => ("PUTLATE", vec![code], &[14, 4]),
            Kind::Real => ("PUTREAL", vec![code], &[14, 4]),
            Kind::Enumeration(names) if is_plain => {
                ("PUTLABEL", vec![self.table_entry(code, ty, whole_names(&names))], &[6])
            }
            Kind::Enumeration(names) => {
                let words = names.iter().map(|name| name.word().bits()).collect();
                ("PUTNAME", vec![self.table_entry(code, ty, words).load()], &[6])
            }
            _ if is_plain && self.types.is_string(ty) => {
                let length = Expr::Integer(self.types.size(ty) as i64);
                ("PUTSTRING", vec![address_of(code), length], &[0])
            }
            _ => {
                self.mistyped(Code(group, 2), syntax.span, "a value that can be written", ty);
                return None;
            }
        })
    }

    fn is_octal(&self, width: &ast::Expr) -> bool {
        matches!(width.kind, ExprKind::Integer(_))
            && self.unit.source.slice(width.span).ends_with(|last| gost::fold(last) == 'B')
    }

    /// The address of a value's entry in a table that has one for each value of an enumeration.
    fn table_entry(&mut self, value: Expr, ty: TypeId, table: Vec<u64>) -> Expr {
        let range = self.types.range(self.types.base(ty)).expect("an enumeration has a range");
        let stride = table.len() / range.count() as usize;
        let fault = self.fault("the value to be written is not one of its type");
        self.constant_data(table).offset(value.checked(Check::Within(range), fault), stride)
    }
}

/// Entries of one size, each with the length of a name and then its characters.
fn whole_names(names: &[Name]) -> Vec<u64> {
    let longest = names.iter().map(|name| name.codes().len()).max().unwrap_or(0);
    let entry = |name: &Name| {
        let mut codes: Vec<_> = name.codes().iter().copied().map(gost_to_ascii).collect();
        codes.resize(longest, 0);
        [name.codes().len() as u64].into_iter().chain(pack(&codes))
    };
    names.iter().flat_map(entry).collect()
}
