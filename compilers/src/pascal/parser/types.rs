//! Types.

use super::{Parsed, Parser};
use crate::pascal::ast::{Fields, Group, Type, TypeKind, Variants};
use crate::pascal::errors::{Code, FIELDS, TYPE};
use crate::pascal::token::{Symbol, Token};

impl Parser<'_> {
    pub(super) fn ty(&mut self) -> Parsed<Type> {
        let start = self.span();
        let kind = self.nested(Self::type_kind)?;
        Ok(Type { kind, span: self.since(start) })
    }

    fn type_kind(&mut self) -> Parsed<TypeKind> {
        let is_packed = self.eat(Symbol::Packed);
        if self.eat(Symbol::Array) {
            self.expect(Symbol::OpenBracket, Code(TYPE, 24))?;
            let indices = self.comma_list(Self::ty)?;
            self.expect(Symbol::CloseBracket, Code(TYPE, 25))?;
            self.expect(Symbol::Of, Code(TYPE, 26))?;
            Ok(TypeKind::Array { indices, element: Box::new(self.ty()?) })
        } else if self.eat(Symbol::Record) {
            self.record()
        } else if self.eat(Symbol::Set) {
            if !self.eat_word("OF") {
                self.expect(Symbol::Of, Code(TYPE, -1))?;
            }
            Ok(TypeKind::Set(Box::new(self.ty()?)))
        } else if self.eat(Symbol::File) {
            self.expect(Symbol::Of, Code(TYPE, 29))?;
            Ok(TypeKind::File { is_packed, element: Box::new(self.ty()?) })
        } else if is_packed {
            Err(self.expected("`_ARRAY`, `_RECORD`, `_SET` or `_FILE`", Code(TYPE, 40)))
        } else {
            self.simple_type()
        }
    }

    fn simple_type(&mut self) -> Parsed<TypeKind> {
        if self.eat(Symbol::Arrow) {
            if self.symbol().is_some_and(Symbol::is_keyword) {
                return Ok(TypeKind::PointerTo(Box::new(self.ty()?)));
            }
            return Ok(TypeKind::Pointer(self.ident(Code(TYPE, 1))?));
        }
        if self.eat(Symbol::Open) {
            let names = self.comma_list(|this| this.ident(Code(TYPE, 1)))?;
            self.expect(Symbol::Close, Code(TYPE, 4))?;
            return Ok(TypeKind::Enumeration(names));
        }
        match (self.peek(), self.peek_at(1)) {
            (Token::Name(_), Token::Symbol(Symbol::Range | Symbol::Colon))
            | (
                Token::Integer(_)
                | Token::Real(_)
                | Token::String(_)
                | Token::Symbol(Symbol::Plus | Symbol::Minus),
                _,
            ) => {
                let low = self.constant(Code(TYPE, 13))?;
                if !self.eat(Symbol::Colon) {
                    self.expect(Symbol::Range, Code(TYPE, 14))?;
                }
                Ok(TypeKind::Subrange(Box::new(low), Box::new(self.constant(Code(TYPE, 15))?)))
            }
            (Token::Name(_), _) => Ok(TypeKind::Named(self.ident(Code(TYPE, 1))?)),
            _ => Err(self.expected("a type", Code(TYPE, 33))),
        }
    }

    fn record(&mut self) -> Parsed<TypeKind> {
        let fields = self.fields();
        if let Ok(fields) = fields
            && self.expect(Symbol::End, Code(TYPE, 23)).is_ok()
        {
            return Ok(TypeKind::Record(fields));
        }
        // The remaining fields would be taken for declarations of the block.
        self.skip_item(true);
        while self.eat(Symbol::Semicolon) {
            self.skip_item(true);
        }
        self.eat(Symbol::End);
        Ok(TypeKind::Error)
    }

    fn fields(&mut self) -> Parsed<Fields> {
        let mut fields = Fields::default();
        while !self.is_at(Symbol::End) && !self.is_at(Symbol::Close) {
            if self.eat(Symbol::Case) {
                fields.variants = Some(self.nested(Self::variants)?);
                break;
            }
            let names = self.comma_list(|this| this.ident(Code(FIELDS, 0)))?;
            self.expect(Symbol::Colon, Code(FIELDS, 2))?;
            fields.fixed.push(Group { names, ty: self.ty()? });
            if !self.eat(Symbol::Semicolon) {
                break;
            }
        }
        Ok(fields)
    }

    fn variants(&mut self) -> Parsed<Variants> {
        let first = self.ident(Code(FIELDS, 4))?;
        let (tag, tag_type) = if self.eat(Symbol::Colon) {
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
            if !self.eat(Symbol::Semicolon) || self.is_at(Symbol::End) || self.is_at(Symbol::Close)
            {
                return Ok(Variants { tag, tag_type, arms });
            }
        }
    }
}
