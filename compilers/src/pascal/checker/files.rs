//! Files, and the standard routines that work on them.
//!
//! A file variable is the library's record `DRUMFILE`, followed by its window. INPUT and OUTPUT are
//! the library's variables `READER` and `PRINTER`.

use bezam_emu::besm6::gost;

use super::constants::pack;
use super::routines::OUTPUT_WINDOW;
use super::scope::{Entity, Place};
use super::standard::FileAction;
use super::types::{Kind, TypeId};
use super::{Checker, Value};
use crate::ir::Expr;
use crate::pascal::ast::{self, Argument, ExprKind, Ident};
use crate::pascal::errors::{Code, STANDARD_FUNCTION};
use crate::pascal::token::Name;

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

    /// Gives the buffer variable `F@`.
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
            let Entity::Constant(line_end) = self.library_entity("EOL") else {
                panic!("EOL is a constant of the library")
            };
            self.call_library("EMIT", [file.address, line_end.code]);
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
            if is_text && self.is_plain() && self.types.is_string(place.ty) {
                let length = Expr::Integer(self.types.size(place.ty) as i64);
                self.call_library("GETSTRING", [file.address.clone(), place.address, length]);
                continue;
            }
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
        self.signs.has_bind = true;
        self.system.has_dialogue |= self.has_system();
        let text = self.constant_data(pack(codes));
        self.call_library("BIND", [text, Expr::Integer(codes.len() as i64)]);
    }

    pub(super) fn is_input(&self, syntax: &ast::Expr) -> bool {
        !self.is_in_library()
            && self
                .leading_file(Some(syntax))
                .is_some_and(|file| self.is_standard_file(&file, INPUT))
    }

    pub(super) fn text_file(&self, syntax: &ast::Expr) -> Option<Place> {
        self.leading_file(Some(syntax)).filter(|file| self.types.is_text(file.ty))
    }

    pub(super) fn page(&mut self, syntax: Option<&ast::Expr>) {
        const FORM_FEED: Expr = Expr::Integer(12);
        let file = match syntax {
            Some(syntax) => self.variable_of(syntax, TypeId::TEXT, "PAGE"),
            None => self.standard_file(OUTPUT),
        };
        self.call_library("EMIT", [file.address, FORM_FEED]);
    }

    /// Gives the file that an argument names. A file is always a whole variable.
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
