//! The declarations of procedures and functions.

use super::Parser;
use crate::pascal::ast::{Body, Formal, Group, Ident, Routine};
use crate::pascal::errors::{BLOCK, Code, FORMALS};
use crate::pascal::token::{Symbol, Token};
use crate::syntax::Parsed;

impl Parser<'_> {
    pub(super) fn routine(&mut self) -> Parsed<Routine> {
        let is_function = self.is_at(Symbol::Function);
        let start = self.advance();
        let name = self.ident(Code(BLOCK, 16))?;
        let (mut formals, mut result) = (Vec::new(), None);
        // The compiler of 1988 resumes a forward routine by its name and a plus.
        if self.is_plain() || !self.accept(Symbol::Plus) {
            formals = self.formals()?;
            if is_function && !self.is_at(Symbol::Semicolon) {
                result = Some(self.result_type()?);
            }
            self.expect(Symbol::Semicolon, Code(BLOCK, 9))?;
        }
        self.end_declaration(start);

        let body = if !self.is_plain() && self.accept(Symbol::Plus) {
            self.accept(Symbol::Semicolon);
            return Ok(Routine { name, is_function, formals, result, body: Body::Forward });
        } else if self.is_at_word("FORWARD") {
            let word = self.advance();
            if !self.is_plain() {
                self.complain(Code(BLOCK, 22).at(word, "a forward declaration ends in `;+`"));
            }
            Body::Forward
        } else if self.accept_word("EXTERNAL") {
            Body::External
        } else {
            Body::Block(self.block()?)
        };
        self.expect(Symbol::Semicolon, Code(BLOCK, 10))?;
        Ok(Routine { name, is_function, formals, result, body })
    }

    fn result_type(&mut self) -> Parsed<Ident> {
        self.expect(Symbol::Colon, Code(BLOCK, 15))?;
        self.ident(Code(BLOCK, 17))
    }

    /// The list of parameters in its brackets, if there is one.
    fn formals(&mut self) -> Parsed<Vec<Formal>> {
        if !self.accept(Symbol::Open) || self.is_plain() && self.accept(Symbol::Close) {
            return Ok(Vec::new());
        }
        let formals = self.separated(Symbol::Semicolon, Self::formal)?;
        self.expect(Symbol::Close, Code(FORMALS, 5)).map(|()| formals)
    }

    fn formal(&mut self) -> Parsed<Formal> {
        let keyword = self.peek(0).symbol().filter(|_| !self.is_at_declared_name());
        match keyword {
            Some(Symbol::Var | Symbol::Procedure | Symbol::Function) => _ = self.advance(),
            Some(Symbol::Const) if self.is_plain() => _ = self.advance(),
            _ if matches!(self.peek(0), Token::Name(..)) => {}
            _ => return Err(self.expected("a parameter", Code(FORMALS, 0))),
        }
        let names = self.idents(Code(FORMALS, 2))?;
        if let Some(Symbol::Procedure | Symbol::Function) = keyword {
            // The arguments of a formal routine are checked when it is called.
            let list = self.span();
            if !self.nested(Self::formals)?.is_empty() && !self.is_plain() {
                self.complain(Code(FORMALS, 3).at(list, "a formal routine has no parameter list"));
            }
            let result = (keyword == Some(Symbol::Function)).then(|| self.result_type());
            return Ok(Formal::Routine(names, result.transpose()?));
        }
        self.expect(Symbol::Colon, Code(FORMALS, 3))?;
        let group = Group { names, ty: self.ty()? };
        Ok(if keyword == Some(Symbol::Var) {
            Formal::Variable(group)
        } else {
            Formal::Value(group)
        })
    }
}
