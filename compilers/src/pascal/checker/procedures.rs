//! The standard procedures, but for those on files. The error group of each is its own name.

use super::expressions::ALL_MEMBERS;
use super::scope::Place;
use super::standard::Procedure;
use super::types::{Kind, TypeId};
use super::{Checker, Value};
use crate::ir::{Binary, Expr, Number, Statement, Unary};
use crate::pascal::ast::{self, Argument, ExprKind, Ident};
use crate::pascal::errors::Code;
use crate::pascal::token::Symbol;

impl Checker<'_> {
    pub(super) fn standard_procedure(
        &mut self,
        procedure: Procedure,
        name: Ident,
        arguments: &[Argument],
    ) {
        use Procedure::*;
        let group = Procedure::full_name(name.name);
        if let Write { ends_line } = procedure {
            return self.write(group, name, arguments, ends_line);
        }
        let arguments: Vec<_> = arguments.iter().map(|argument| self.plain(argument)).collect();
        match (procedure, &arguments[..]) {
            (Read { ends_line }, _) => self.read(group, name, &arguments, ends_line),
            (File(action), [file]) => self.file_action(action, group, file),
            (New, [pointer, tags @ ..]) => {
                let (pointer, words) = self.dynamic_variable(group, pointer, tags);
                self.emit(pointer.store(Expr::Call(self.library_call("ALLOCATE", [words]))));
            }
            (Dispose, [pointer, tags @ ..]) => {
                let (pointer, words) = self.dynamic_variable(group, pointer, tags);
                self.call_library("RELEASE", [pointer.load(), words]);
            }
            (Setup, [pointer]) => {
                let mark =
                    self.pointer(group, pointer).0.store(Expr::Call(self.library_call("MARK", [])));
                self.emit(mark);
            }
            (Rollup, [pointer]) => {
                let mark = self.pointer(group, pointer).0.load();
                self.call_library("CUTBACK", [mark]);
            }
            (Pck | Unpck, [characters, alfa]) => {
                let places = [(characters, TypeId::CHAR), (alfa, TypeId::ALFA)];
                let addresses =
                    places.map(|(syntax, ty)| self.variable_of(syntax, ty, group).address);
                self.call_library(
                    if matches!(procedure, Pck) { "GATHER" } else { "SPREAD" },
                    addresses,
                );
            }
            (Ins, [target, value, count, width]) => self.insert_bits(target, value, count, width),
            (Pack, [array, start, packed]) if group == "PACK" => {
                self.pack(group, array, start, packed)
            }
            (Pack, [packed, array, start]) => self.pack(group, array, start, packed),
            (Map, [from, to]) => self.map(group, from, to),
            (Tnl, [name]) => self.new_name(name),
            (Bind, [] | [_]) => self.bind(arguments.first().copied()),
            (Printo, []) => {
                self.holds_output = true;
                self.call_library(group, []);
            }
            (OpenBase, [_]) | (WriteBare | Delete, [_, ..]) => {
                for argument in &arguments {
                    let word = self.word(argument, Code(group, 12)).code;
                    self.call_library(
                        if matches!(procedure, WriteBare) { "PUTBARE" } else { group },
                        [word],
                    );
                }
            }
            (Entries, [_, ..]) if arguments.len() % 2 == 0 => {
                arguments.chunks(2).for_each(|pair| self.transfer_entry(group, pair[0], pair[1]));
            }
            (Exit, []) => {
                self.leave_choices(0);
                self.emit(Statement::Jump(self.frame().exit));
            }
            (Page, [] | [_]) => self.page(arguments.first().copied()),
            (Step(operator), [counter, amount @ ..]) if amount.len() < 2 => {
                self.step(group, operator, counter, amount.first().copied());
            }
            (Halt, []) => self.halt(),
            _ => {
                let wanted = match procedure {
                    Exit | Halt | Printo => "no arguments",
                    Pck | Unpck | Map => "two arguments",
                    Pack => "three arguments",
                    Entries => "pairs of a key and a variable",
                    Ins => "four arguments",
                    _ => "one argument",
                };
                self.error(
                    Code(group, if arguments.is_empty() { 5 } else { 7 }),
                    name.span,
                    format!("{group} takes {wanted}"),
                );
            }
        }
    }

    /// Checks a call of INC or DEC. The variable is evaluated only once.
    fn step(
        &mut self,
        group: &'static str,
        operator: Symbol,
        counter: &ast::Expr,
        amount: Option<&ast::Expr>,
    ) {
        let Place { address, ty } = self.variable(counter, Code(group, 11));
        if !self.types.is_discrete(ty) {
            self.mistyped(Code(group, 12), counter.span, "a discrete variable", ty);
            return;
        }
        let address = self.fix(address);
        let amount = amount.map_or(Expr::Integer(1), |amount| {
            self.value_of(amount, TypeId::INTEGER, Code(group, 12))
        });
        let [old, amount] =
            [address.clone().load(), amount].map(|code| Value::new(code, TypeId::INTEGER));
        let sum = self.operation(operator, old, amount, counter.span).expect("integers add").code;
        let new =
            self.convert(Value::new(sum, self.types.base(ty)), ty, counter.span, Code(group, 12));
        self.emit(address.store(new));
    }

    pub(super) fn variable_of(
        &mut self,
        syntax: &ast::Expr,
        ty: TypeId,
        group: &'static str,
    ) -> Place {
        let place = self.variable(syntax, Code(group, 11));
        if !self.fits(place.ty, ty, syntax.span) {
            self.mistyped(Code(group, 12), syntax.span, &self.types.describe(ty), place.ty);
        }
        place
    }

    /// The address of a pointer variable, and the type that it points at.
    fn pointer(&mut self, group: &'static str, syntax: &ast::Expr) -> (Expr, TypeId) {
        self.heap_use.get_or_insert(syntax.span);
        let place = self.variable(syntax, Code(group, 11));
        match *self.types.kind(place.ty) {
            Kind::Pointer(target) => (place.address, target),
            _ => (
                place.address,
                self.mistyped(Code(group, 6), syntax.span, "a pointer", place.ty).ty,
            ),
        }
    }

    /// The address of the pointer, and the words that its variable takes: as many as `p = n` says,
    /// up to the first of `p; field`, or as the variants that the tags select need.
    fn dynamic_variable(
        &mut self,
        group: &'static str,
        pointer: &ast::Expr,
        tags: &[&ast::Expr],
    ) -> (Expr, Expr) {
        if let (ExprKind::Binary(Symbol::Equal, _, pointer, words), []) = (&pointer.kind, tags) {
            return (
                self.pointer(group, pointer).0,
                self.value_of(words, TypeId::INTEGER, Code(group, 4)),
            );
        }
        if let (ExprKind::Binary(Symbol::Semicolon, _, pointer, field), []) = (&pointer.kind, tags)
        {
            self.signs.has_late_construct = true;
            let (address, target) = self.pointer(group, pointer);
            let offset = match (self.types.kind(target), &field.kind) {
                (Kind::Record(record), ExprKind::Name(name)) => {
                    record.fields.get(&name.name).map(|field| field.offset)
                }
                _ => None,
            };
            if offset.is_none() && target != TypeId::ERROR {
                self.error(Code(group, 18), field.span, "the variable has no such field");
            }
            return (address, Expr::Integer(offset.unwrap_or(0) as i64 + 1));
        }
        let (address, target) = self.pointer(group, pointer);
        let kind = self.types.kind(target).clone();
        let mut shape = if let Kind::Record(record) = &kind { Some(&record.shape) } else { None };
        let mut words = self.types.size(target);
        for tag in tags {
            let value = self.expression(tag);
            let Some(label) = value.code.integer() else {
                self.error(Code(group, 19), tag.span, "a tag must be a constant");
                break;
            };
            let Some(variants) =
                shape.map(|shape| &shape.variants).filter(|variants| !variants.is_empty())
            else {
                if target != TypeId::ERROR {
                    self.error(
                        Code(group, 18),
                        tag.span,
                        "there are no variants for this tag to select",
                    );
                }
                break;
            };
            shape =
                variants.iter().find(|(labels, _)| labels.contains(&label)).map(|(_, shape)| shape);
            words = shape.map_or(words, |shape| shape.size);
        }
        (address, Expr::Integer(words as i64))
    }

    fn insert_bits(
        &mut self,
        target: &ast::Expr,
        value: &ast::Expr,
        count: &ast::Expr,
        width: &ast::Expr,
    ) {
        let address = self.variable(target, Code("INS", 11)).address;
        let address = self.fix(address);
        let value = self.word(value, Code("INS", 12)).code;
        let leftwards = self
            .value_of(count, TypeId::INTEGER, Code("INS", 12))
            .unary(Unary::Negate(Number::Integer));
        let leftwards = self.fix(leftwards);
        let mask = self.bit_mask(width, Code("INS", 19));

        let inserted =
            value.binary(Binary::And, mask.clone()).binary(Binary::ShiftRight, leftwards.clone());
        let others =
            mask.binary(Binary::ShiftRight, leftwards).binary(Binary::Xor, Expr::Bits(ALL_MEMBERS));
        let kept = address.clone().load().binary(Binary::And, others);
        self.emit(address.store(inserted.binary(Binary::Or, kept)));
    }
}
