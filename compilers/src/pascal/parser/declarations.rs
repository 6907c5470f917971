//! The program heading, blocks and routines.

use super::{Parsed, Parser};
use crate::pascal::ast::{
    Block, Body, Expr, ExprKind, ExternalFile, Formal, Group, Ident, Program, Routine, Type,
    TypeKind,
};
use crate::pascal::errors::{BLOCK, Code, FORMALS, HEADING};
use crate::pascal::token::{Symbol, Token};

impl Parser<'_> {
    pub(super) fn program(&mut self) -> Parsed<Program> {
        if !self.eat_word("PROGRAM") {
            self.expect(Symbol::Program, Code(HEADING, 0))?;
        }
        let name = self.ident(Code(HEADING, 1))?;
        let mut files = Vec::new();
        if self.eat(Symbol::Open) {
            files = self.comma_list(Self::external_file)?;
            files.retain(|file| !is_standard(file.name));
            self.expect(Symbol::Close, Code(HEADING, 5))?;
        }
        self.insist(Symbol::Semicolon, Code(HEADING, 2));
        let block = self.block()?;
        self.insist(Symbol::Period, Code(HEADING, 6));
        Ok(Program { name, files, block })
    }

    fn external_file(&mut self) -> Parsed<ExternalFile> {
        let name = self.ident(Code(HEADING, 3))?;
        if is_standard(name) {
            let message = "INPUT and OUTPUT are always there, and must not be listed";
            self.report(Code(HEADING, 3).at(name.span, message));
        }
        let has_address = self.eat(Symbol::Equal);
        for (allowed, what) in [
            (0o100000..=0o671474, "an address from 100000B to 671474B"),
            (1..=32, "a length from 1 to 32"),
        ] {
            match *self.peek() {
                _ if !has_address => {}
                Token::Integer(number) if allowed.contains(&number.bits()) => _ = self.advance(),
                _ => return Err(self.expected(what, Code(HEADING, 4))),
            }
        }
        Ok(ExternalFile { name, has_address })
    }

    fn block(&mut self) -> Parsed<Block> {
        const PARTS: [Symbol; 5] =
            [Symbol::Label, Symbol::Const, Symbol::Type, Symbol::Var, Symbol::Procedure];
        let mut block = Block::default();
        let mut earliest = 0;
        loop {
            let keyword = self
                .symbol()
                .map(|symbol| if symbol == Symbol::Function { Symbol::Procedure } else { symbol });
            let Some(part) = PARTS.iter().position(|&part| keyword == Some(part)) else { break };
            if part < earliest {
                let message = "a block has its labels, constants, types, variables and routines in that order, each part once";
                self.report(Code(BLOCK, 13).at(self.span(), message));
            }
            earliest = earliest.max(part + 1).min(PARTS.len() - 1);
            match PARTS[part] {
                Symbol::Procedure => match self.nested(Self::routine) {
                    Ok(routine) => block.routines.push(routine),
                    Err(_) => return Err(self.give_up()),
                },
                Symbol::Label => {
                    self.advance();
                    let labels = self.comma_list(|this| this.number_label(Code(BLOCK, 24)));
                    block
                        .labels
                        .extend(self.end_declaration(labels, Code(BLOCK, 25)).unwrap_or_default());
                }
                Symbol::Const => {
                    self.definitions(|this| block.constants.push(this.constant_definition()))
                }
                Symbol::Type => self.definitions(|this| block.types.push(this.type_definition())),
                _ => self.definitions(|this| block.variables.extend(this.variable_declaration())),
            }
        }
        self.insist(Symbol::Begin, Code(BLOCK, 13));
        let start = self.at;
        block.body = self.statements(Symbol::End, Code(BLOCK, 14));
        block.has_code =
            self.tokens[start..self.at].iter().any(|(token, _)| matches!(token, Token::Code(_)));
        block.end = Some(self.tokens[self.at.saturating_sub(1)].1);
        Ok(block)
    }

    /// A keyword, and then items that each start with a name.
    fn definitions(&mut self, mut item: impl FnMut(&mut Self)) {
        self.advance();
        if !matches!(self.peek(), Token::Name(_)) {
            let error = self.expected("a name", Code(BLOCK, 2));
            self.end_declaration::<()>(Err(error), Code(BLOCK, 5));
        }
        let continues = |token: &Token| {
            matches!(token, Token::Symbol(Symbol::Equal | Symbol::Colon | Symbol::Comma))
        };
        while let Token::Name(name) = *self.peek() {
            // A keyword that lacks its underscore is better reported as such.
            if Symbol::keyword(name).is_some() && !continues(self.peek_at(1)) {
                break;
            }
            item(self);
        }
    }

    fn end_declaration<T>(&mut self, item: Parsed<T>, missing_semicolon: Code) -> Option<T> {
        if item.is_ok() {
            self.insist(Symbol::Semicolon, missing_semicolon);
        } else {
            self.skip_item(true);
            self.eat(Symbol::End);
            self.eat(Symbol::Semicolon);
        }
        item.ok()
    }

    /// `name = value;`, where the caller has seen the name. `None` if the value is in error.
    fn definition<T>(
        &mut self,
        value: fn(&mut Self) -> Parsed<T>,
        missing_semicolon: Code,
    ) -> (Ident, Option<T>) {
        let Token::Name(name) = *self.peek() else {
            unreachable!("a definition starts with a name")
        };
        let name = Ident { name, span: self.advance() };
        let value = self.expect(Symbol::Equal, Code(BLOCK, 3)).and_then(|()| value(self));
        (name, self.end_declaration(value, missing_semicolon))
    }

    fn constant_definition(&mut self) -> (Ident, Expr) {
        let (name, value) = self.definition(Self::constant_expression, Code(BLOCK, 5));
        (name, value.unwrap_or(Expr { kind: ExprKind::Error, span: name.span }))
    }

    fn type_definition(&mut self) -> (Ident, Type) {
        let (name, ty) = self.definition(Self::ty, Code(BLOCK, 6));
        (name, ty.unwrap_or(Type { kind: TypeKind::Error, span: name.span }))
    }

    fn variable_declaration(&mut self) -> Option<Group> {
        let span = self.span();
        let mut names = Vec::new();
        let ty = self
            .comma_list(|this| this.ident(Code(BLOCK, 16)).map(|name| names.push(name)))
            .and_then(|_| self.expect(Symbol::Colon, Code(BLOCK, 7)))
            .and_then(|()| self.ty());
        let ty = self
            .end_declaration(ty, Code(BLOCK, 8))
            .unwrap_or(Type { kind: TypeKind::Error, span });
        (!names.is_empty()).then_some(Group { names, ty })
    }

    fn routine(&mut self) -> Parsed<Routine> {
        let is_function = self.is_at(Symbol::Function);
        self.advance();
        let name = self.ident(Code(BLOCK, 16))?;
        let mut formals = Vec::new();
        let mut result = None;
        // The compiler of 1988 resumes a forward routine by its name and a plus.
        if !self.eat(Symbol::Plus) {
            if self.eat(Symbol::Open) {
                formals.push(self.formal()?);
                while self.eat(Symbol::Semicolon) {
                    formals.push(self.formal()?);
                }
                self.expect(Symbol::Close, Code(FORMALS, 5))?;
            }
            if is_function && !self.is_at(Symbol::Semicolon) {
                result = Some(self.result_type()?);
            }
            self.insist(Symbol::Semicolon, Code(BLOCK, 9));
        }

        let body = if self.eat(Symbol::Plus) {
            self.eat(Symbol::Semicolon);
            return Ok(Routine { name, is_function, formals, result, body: Body::Forward });
        } else if self.is_at_word("FORWARD") {
            self.report(Code(BLOCK, 22).at(self.span(), "a forward declaration ends in `;+`"));
            self.advance();
            Body::Forward
        } else if self.eat_word("EXTERNAL") {
            Body::External
        } else {
            Body::Block(self.block()?)
        };
        self.insist(Symbol::Semicolon, Code(BLOCK, 10));
        Ok(Routine { name, is_function, formals, result, body })
    }

    fn result_type(&mut self) -> Parsed<Ident> {
        self.expect(Symbol::Colon, Code(BLOCK, 15))?;
        self.ident(Code(BLOCK, 17))
    }

    fn formal(&mut self) -> Parsed<Formal> {
        let keyword = self.symbol();
        match keyword {
            Some(Symbol::Var | Symbol::Procedure | Symbol::Function) => _ = self.advance(),
            None if matches!(self.peek(), Token::Name(_)) => {}
            _ => return Err(self.expected("a parameter", Code(FORMALS, 0))),
        }
        let names = self.comma_list(|this| this.ident(Code(FORMALS, 2)))?;
        match keyword {
            Some(Symbol::Procedure | Symbol::Function) if self.is_at(Symbol::Open) => Err(self
                .report(
                    Code(FORMALS, 3).at(self.span(), "a formal routine has no parameter list"),
                )),
            Some(Symbol::Procedure) => Ok(Formal::Routine(names, None)),
            Some(Symbol::Function) => Ok(Formal::Routine(names, Some(self.result_type()?))),
            _ => {
                self.expect(Symbol::Colon, Code(FORMALS, 3))?;
                let group = Group { names, ty: self.ty()? };
                Ok(if keyword.is_some() { Formal::Variable(group) } else { Formal::Value(group) })
            }
        }
    }
}

fn is_standard(file: Ident) -> bool {
    file.name.is("INPUT") || file.name.is("OUTPUT")
}
