//! Types.

use super::Parser;
use crate::pascal::ast::{Fields, Group, Type, TypeKind, Variants};
use crate::pascal::errors::{Code, FIELDS, TYPE};
use crate::pascal::token::{Symbol, Token};
use crate::syntax::Parsed;

impl Parser<'_> {
    pub(super) fn ty(&mut self) -> Parsed<Type> {
        let start = self.span();
        let kind = self.nested(Self::type_kind)?;
        Ok(Type { kind, span: self.since(start) })
    }

    fn type_kind(&mut self) -> Parsed<TypeKind> {
        use Symbol::{Array, File, Of, OpenBracket, Record, Set};
        let is_packed = self.accept_leading(Symbol::Packed);
        // The name of a type is never followed by a bracket, so this needs no underscore either.
        if *self.peek(1) == OpenBracket && self.accept(Array) || self.accept_leading(Array) {
            self.array()
        } else if self.accept_leading(Record) {
            let fields = self.fields()?;
            self.expect(Symbol::End, Code(TYPE, 23)).map(|()| TypeKind::Record(fields))
        } else if self.accept_leading(Set) {
            self.expect(Of, Code(TYPE, -1))?;
            Ok(TypeKind::Set(Box::new(self.ty()?)))
        } else if self.accept_leading(File) {
            self.expect(Of, Code(TYPE, 29))?;
            Ok(TypeKind::File { is_packed, element: Box::new(self.ty()?) })
        } else if is_packed {
            Err(self.expected_one_of(&[Array, Record, Set, File], Code(TYPE, 40)))
        } else {
            self.simple_type()
        }
    }

    fn array(&mut self) -> Parsed<TypeKind> {
        if self.is_plain() && self.is_at(Symbol::Of) {
            let keyword = self.advance();
            self.complain(Code(TYPE, 24).at(keyword, FIXED_BOUNDS));
            return self.ty().map(|_| TypeKind::Refused);
        }
        self.expect(Symbol::OpenBracket, Code(TYPE, 24))?;
        let indices = self.comma_list(Self::ty)?;
        let is_conformant = self.is_plain() && self.is_at(Symbol::Colon);
        if is_conformant {
            self.complain(Code(TYPE, 25).at(self.span(), FIXED_BOUNDS));
            while self.accept(Symbol::Colon) || self.accept(Symbol::Semicolon) {
                self.ty()?;
            }
        }
        self.expect(Symbol::CloseBracket, Code(TYPE, 25))?;
        self.expect(Symbol::Of, Code(TYPE, 26))?;
        let element = Box::new(self.ty()?);
        Ok(if is_conformant { TypeKind::Refused } else { TypeKind::Array { indices, element } })
    }

    fn simple_type(&mut self) -> Parsed<TypeKind> {
        use Symbol::{Colon, Minus, Plus, Range, Star};
        if self.accept(Symbol::Arrow) {
            if self.leading_symbol().is_some_and(Symbol::is_keyword) {
                return Ok(TypeKind::PointerTo(Box::new(self.ty()?)));
            }
            return Ok(TypeKind::Pointer(self.ident(Code(TYPE, 1))?));
        }
        if self.accept(Symbol::Open) {
            let names = self.idents(Code(TYPE, 1))?;
            self.expect(Symbol::Close, Code(TYPE, 4))?;
            return Ok(TypeKind::Enumeration(names));
        }
        match (self.peek(0), self.peek(1)) {
            (Token::Name(..), Token::Symbol(Range | Colon | Plus | Minus | Star))
            | (Token::Integer(_) | Token::Real(_) | Token::String(_), _)
            | (Token::Symbol(Plus | Minus), _) => {
                let low = self.constant(Code(TYPE, 13))?;
                if !self.accept(Colon) {
                    self.expect(Range, Code(TYPE, 14))?;
                }
                Ok(TypeKind::Subrange(Box::new(low), Box::new(self.constant(Code(TYPE, 15))?)))
            }
            (Token::Name(..), _) => {
                let is_string = self.is_plain() && self.is_at_word("STRING");
                let name = self.ident(Code(TYPE, 1))?;
                // The checker says what to write for `string[20]`, as it does for `string`.
                if is_string && self.accept(Symbol::OpenBracket) {
                    self.constant(Code(TYPE, 15))?;
                    self.expect(Symbol::CloseBracket, Code(TYPE, 25))?;
                }
                Ok(TypeKind::Named(name))
            }
            _ => Err(self.expected("a type", Code(TYPE, 33))),
        }
    }

    fn fields(&mut self) -> Parsed<Fields> {
        let mut fields = Fields::default();
        while !self.is_at_end_of_fields() {
            if !self.is_at_declared_name() && self.accept(Symbol::Case) {
                fields.variants = Some(self.nested(Self::variants)?);
                break;
            }
            let names = self.idents(Code(FIELDS, 0))?;
            self.expect(Symbol::Colon, Code(FIELDS, 2))?;
            fields.fixed.push(Group { names, ty: self.ty()? });
            if !self.accept(Symbol::Semicolon) {
                break;
            }
        }
        Ok(fields)
    }

    fn is_at_end_of_fields(&self) -> bool {
        self.is_at(Symbol::End) && !self.is_at_declared_name() || self.is_at(Symbol::Close)
    }

    fn variants(&mut self) -> Parsed<Variants> {
        let first = self.ident(Code(FIELDS, 4))?;
        let (tag, tag_type) = if self.accept(Symbol::Colon) {
            (Some(first), self.ident(Code(FIELDS, 12))?)
        } else {
            (None, first)
        };
        self.expect(Symbol::Of, Code(FIELDS, 6))?;
        let mut arms = Vec::new();
        loop {
            let labels = self.comma_list(|this| this.constant(Code(FIELDS, -1)))?;
            self.expect(Symbol::Colon, Code(FIELDS, 7))?;
            self.expect(Symbol::Open, Code(FIELDS, 10))?;
            arms.push((labels, self.fields()?));
            self.expect(Symbol::Close, Code(FIELDS, 9))?;
            if !self.accept(Symbol::Semicolon) || self.is_at_end_of_fields() {
                return Ok(Variants { tag, tag_type, arms });
            }
        }
    }
}

const FIXED_BOUNDS: &str = "an array has constant bounds; declare a type such as `array [1..100] of real`, and pass the length";
