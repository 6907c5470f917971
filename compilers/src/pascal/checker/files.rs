//! Files, and the standard routines that work on them.
//!
//! A file variable is the library's record `DRUMFILE`, followed by its window. INPUT and OUTPUT are
//! the library's variables `READER` and `PRINTER`.

use bezam_emu::besm6::gost;

use super::constants::pack;
use super::routines::OUTPUT_WINDOW;
use super::scope::{Entity, Place};
use super::types::{Kind, TypeId};
use super::{Checker, Value};
use crate::ir::{Check, Expr};
use crate::pascal::ast::{self, Argument, ExprKind, Ident};
use crate::pascal::errors::{Code, STANDARD_FUNCTION};
use crate::pascal::token::Name;

#[derive(Clone, Copy)]
pub(super) enum FileAction {
    Get,
    Put,
    Reset,
    Rewrite,
}

const INPUT: &str = "READER";
const OUTPUT: &str = "PRINTER";

impl Checker<'_> {
    pub(super) fn declare_standard_files(&mut self) {
        for (name, stream) in [("INPUT", INPUT), ("OUTPUT", OUTPUT)] {
            let file = Entity::Variable(self.standard_file(stream));
            self.scopes.block().insert(Name::new(name), file);
        }
    }

    pub(super) fn allocate_file(&mut self, ty: TypeId) -> Expr {
        let address = self.allocate(self.bookkeeping_words() + self.types.size(ty));
        self.frame_mut().files.push(Place { address: address.clone(), ty });
        address
    }

    pub(super) fn open_files(&mut self) {
        for Place { address, ty } in self.frame().files.clone() {
            let Kind::File { bits, .. } = *self.types.kind(ty) else { continue };
            let window = address.clone().plus_words(self.bookkeeping_words());
            self.call_library(
                "OPEN",
                [
                    address,
                    window,
                    Expr::Integer(self.types.size(ty) as i64),
                    Expr::Integer(bits.into()),
                ],
            );
        }
    }

    /// The buffer variable `F@`.
    pub(super) fn window(&mut self, file: &Place) -> Place {
        let Kind::File { element, .. } = *self.types.kind(file.ty) else {
            return Place::after(Value::ERROR);
        };
        // INPUT is read only when it is looked at, and a text parameter may be INPUT.
        let address = if self.is_standard_file(file, OUTPUT) {
            OUTPUT_WINDOW
        } else if self.types.is_text(file.ty) && !matches!(file.address, Expr::Slot(..)) {
            Expr::Call(self.library_call("WINDOW", [file.address.clone()]))
        } else {
            file.address.clone().plus_words(self.bookkeeping_words())
        };
        Place { address, ty: element }
    }

    pub(super) fn file_action(
        &mut self,
        action: FileAction,
        group: &'static str,
        syntax: &ast::Expr,
    ) {
        let file = self.variable(syntax, Code(group, 8));
        let (routine, forbidden, number) = match action {
            FileAction::Get => ("ADVANCE", OUTPUT, 14),
            FileAction::Put => ("APPEND", INPUT, 10),
            FileAction::Reset => ("REOPEN", OUTPUT, 17),
            FileAction::Rewrite => ("ERASE", INPUT, 15),
        };
        if !self.types.is_file(file.ty) {
            self.mistyped(Code(group, 8), syntax.span, "a file", file.ty);
        } else if self.is_standard_file(&file, forbidden) {
            self.error(
                Code(group, number),
                syntax.span,
                format!("{group} does not apply to {}", self.quote(syntax.span)),
            );
        }
        // A text parameter may be either of the standard files.
        let may_be = |stream| {
            self.is_standard_file(&file, stream)
                || self.types.is_text(file.ty) && matches!(file.address, Expr::Load(_))
        };
        match action {
            FileAction::Get if self.is_standard_file(&file, INPUT) => {
                return self.call_library("ONWARD", []);
            }
            FileAction::Reset if may_be(INPUT) => self.rereads_input = true,
            FileAction::Rewrite if self.is_standard_file(&file, OUTPUT) => self.holds_output = true,
            _ => {}
        }
        self.call_library(routine, [file.address]);
    }

    pub(super) fn file_test(&mut self, of_line: bool, syntax: Option<&ast::Expr>) -> Value {
        let code = Code(STANDARD_FUNCTION, 8);
        let mut file = self.standard_file(INPUT);
        if let Some(syntax) = syntax {
            file = self.variable(syntax, code);
            if !self.types.is_file(file.ty) || of_line && !self.types.is_text(file.ty) {
                return self.mistyped(
                    code,
                    syntax.span,
                    if of_line { "a text file" } else { "a file" },
                    file.ty,
                );
            }
        }
        Value::new(
            Expr::Call(self.library_call(if of_line { "ATEOLN" } else { "ATEOF" }, [file.address])),
            TypeId::BOOLEAN,
        )
    }

    pub(super) fn write(
        &mut self,
        group: &'static str,
        name: Ident,
        arguments: &[Argument],
        ends_line: bool,
    ) {
        let named = self.leading_file(arguments.first().map(|first| &first.value));
        let items = &arguments[usize::from(named.is_some())..];
        let file = named.unwrap_or_else(|| self.standard_file(OUTPUT));
        if self.is_standard_file(&file, INPUT) {
            self.error(Code(group, 1), arguments[0].value.span, "INPUT cannot be written");
        }
        self.check_transfer(group, name, &file, items.len(), ends_line);
        for item in items {
            if self.types.is_text(file.ty) {
                self.write_item(group, &file, item);
            } else {
                let (window, syntax) = (self.window(&file), self.plain(item));
                let value = self.value_of(syntax, window.ty, Code(group, 2));
                self.assign(window, value);
                self.call_library("APPEND", [file.address.clone()]);
            }
        }
        if ends_line && self.switches(name.span).prints_at_once {
            self.call_library("ENDLINE", [file.address]);
        } else if ends_line {
            self.holds_output = true;
            self.call_library("EMIT", [file.address, Expr::Integer(gost::END_OF_LINE.into())]);
        }
    }

    pub(super) fn read(
        &mut self,
        group: &'static str,
        name: Ident,
        arguments: &[&ast::Expr],
        ends_line: bool,
    ) {
        let named = self.leading_file(arguments.first().copied());
        let items = &arguments[usize::from(named.is_some())..];
        let file = named.unwrap_or_else(|| self.standard_file(INPUT));
        if self.is_standard_file(&file, OUTPUT) {
            self.error(Code(group, 14), arguments[0].span, "OUTPUT cannot be read");
        }
        self.check_transfer(group, name, &file, items.len(), ends_line);
        let is_text = self.types.is_text(file.ty);
        for item in items {
            let place = self.variable(item, Code(group, 11));
            let scan = |routine, ty| {
                Value::new(Expr::Call(self.library_call(routine, [file.address.clone()])), ty)
            };
            let value = match self.types.base(place.ty) {
                _ if !is_text => self.window(&file).value(),
                TypeId::INTEGER => scan("GETINTEGER", TypeId::INTEGER),
                TypeId::REAL => scan("GETREAL", TypeId::REAL),
                TypeId::CHAR => scan("GETCHAR", TypeId::CHAR),
                other => self.mistyped(
                    Code(group, 12),
                    item.span,
                    "a variable of INTEGER, REAL or CHAR",
                    other,
                ),
            };
            let value = self.convert(value, place.ty, item.span, Code(group, 12));
            self.assign(place, value);
            if !is_text {
                self.call_library("ADVANCE", [file.address.clone()]);
            }
        }
        if ends_line {
            self.call_library("SKIPLINE", [file.address]);
        }
    }

    fn check_transfer(
        &mut self,
        group: &'static str,
        name: Ident,
        file: &Place,
        items: usize,
        ends_line: bool,
    ) {
        if ends_line && !self.types.is_text(file.ty) {
            self.error(Code(group, 3), name.span, "only a text file has lines");
        } else if !ends_line && items == 0 {
            self.error(Code(group, 5), name.span, format!("{group} needs something to work on"));
        }
    }

    fn write_item(&mut self, group: &'static str, file: &Place, item: &Argument) {
        let syntax = &item.value;
        let (routine, mut arguments, defaults) = match &syntax.kind {
            ExprKind::String(codes) if codes.len() != 1 => (
                "PUTTEXT",
                vec![self.constant_data(pack(codes)), Expr::Integer(codes.len() as i64)],
                &[0][..],
            ),
            _ if item.format.first().is_some_and(|width| self.is_octal(width)) => {
                ("PUTOCTAL", vec![self.word(syntax, Code(group, 2)).code], &[0][..])
            }
            _ => {
                let Value { code, ty } = self.expression(syntax);
                match self.types.kind(self.types.base(ty)).clone() {
                    Kind::Char if item.format.is_empty() => ("EMIT", vec![code], &[][..]),
                    Kind::Char => ("PUTCHAR", vec![code], &[1][..]),
                    Kind::Alfa => ("PUTALFA", vec![code], &[6][..]),
                    Kind::Integer => ("PUTINTEGER", vec![code], &[10][..]),
                    Kind::Real => ("PUTREAL", vec![code], &[14, 4][..]),
                    Kind::Enumeration(names) => {
                        ("PUTNAME", vec![self.name_of(code, ty, &names)], &[6][..])
                    }
                    _ => {
                        self.mistyped(
                            Code(group, 2),
                            syntax.span,
                            "a value that can be written",
                            ty,
                        );
                        return;
                    }
                }
            }
        };
        if let Some(digits) = item.format.get(defaults.len()) {
            self.error(Code(group, 3), digits.span, "only a REAL has a number of digits");
        }
        arguments.insert(0, file.address.clone());
        for (index, &default) in defaults.iter().enumerate() {
            let given = item
                .format
                .get(index)
                .map(|given| self.value_of(given, TypeId::INTEGER, Code(group, 0)));
            arguments.push(given.unwrap_or(Expr::Integer(default)));
        }
        self.call_library(routine, arguments);
    }

    pub(super) fn bind(&mut self, prompt: Option<&ast::Expr>) {
        const LONGEST: usize = 60;
        let minus = Vec::from_iter(gost::encode('-'));
        let codes = match prompt {
            None => &minus,
            Some(ast::Expr { kind: ExprKind::String(codes), .. }) if codes.len() <= LONGEST => {
                codes
            }
            Some(other) => {
                self.error(
                    Code("BIND", 2),
                    other.span,
                    format!("a prompt is a string of at most {LONGEST} characters"),
                );
                return;
            }
        };
        let text = self.constant_data(pack(codes));
        self.call_library("BIND", [text, Expr::Integer(codes.len() as i64)]);
    }

    pub(super) fn is_input(&self, syntax: &ast::Expr) -> bool {
        !self.is_in_library()
            && self
                .leading_file(Some(syntax))
                .is_some_and(|file| self.is_standard_file(&file, INPUT))
    }

    fn is_octal(&self, width: &ast::Expr) -> bool {
        matches!(width.kind, ExprKind::Integer(_))
            && self.unit.source.slice(width.span).ends_with(|last| gost::fold(last) == 'B')
    }

    /// The name of an enumeration's value, as a word.
    fn name_of(&mut self, value: Expr, ty: TypeId, names: &[Name]) -> Expr {
        let table = self.constant_data(names.iter().map(|name| name.word().bits()).collect());
        let range = self.types.range(self.types.base(ty)).expect("an enumeration has a range");
        let fault = self.fault("the value to be written is not one of its type");
        table.offset(value.checked(Check::Within(range), fault), 1).load()
    }

    /// A file is always a whole variable, so it is known by its name.
    fn leading_file(&self, first: Option<&ast::Expr>) -> Option<Place> {
        let ExprKind::Name(name) = first?.kind else { return None };
        match self.scopes.find(name.name)? {
            Entity::Variable(place) if self.types.is_file(place.ty) => Some(place),
            _ => None,
        }
    }

    fn standard_file(&self, stream: &str) -> Place {
        Place { address: self.library_variable(stream), ty: TypeId::TEXT }
    }

    fn is_standard_file(&self, file: &Place, stream: &str) -> bool {
        matches!((&file.address, self.standard_file(stream).address), (Expr::Data(a), Expr::Data(b)) if *a == b)
    }

    pub(super) fn bookkeeping_words(&self) -> usize {
        let Entity::Type(ty) = self.library_entity("DRUMFILE") else {
            panic!("DRUMFILE is a type of the library")
        };
        self.types.size(ty)
    }
}
