//! The program heading, and blocks with their labels, constants, types and variables.

use super::Parser;
use crate::pascal::ast::{Block, Expr, ExternalFile, Group, Ident, Part, Program, Type};
use crate::pascal::errors::{BLOCK, Code, HEADING};
use crate::pascal::token::{Symbol, Token};
use crate::source::Span;
use crate::syntax::Parsed;

impl Parser<'_> {
    pub(super) fn program(&mut self) -> Parsed<Program> {
        let (name, files) = self.program_heading()?;
        if self.is_plain() && self.is_at_word("USES") {
            let keyword = self.advance();
            self.idents(Code(BLOCK, 16))?;
            let message =
                "there are no units; leave out `uses`, and declare what the program needs";
            self.complain(Code(BLOCK, 13).at(self.since(keyword), message));
            self.expect(Symbol::Semicolon, Code(HEADING, 2))?;
        }
        let block = self.block()?;
        self.expect(Symbol::Period, Code(HEADING, 6))?;
        match self.peek(0) {
            Token::EndOfText => Ok(Program { name, files, block }),
            _ => Err(self.expected("the end of the text", Code(HEADING, 6))),
        }
    }

    /// Plain Pascal may do without a heading.
    fn program_heading(&mut self) -> Parsed<(Ident, Vec<ExternalFile>)> {
        if self.is_plain() && !self.is_at(Symbol::Program) {
            let start = self.span().start;
            let name = Ident { name: self.state.name("PROGRAM"), span: Span { start, end: start } };
            return Ok((name, Vec::new()));
        }
        self.expect(Symbol::Program, Code(HEADING, 0))?;
        let name = self.ident(Code(HEADING, 1))?;
        let mut files = Vec::new();
        if self.accept(Symbol::Open) {
            files = self.comma_list(Self::external_file)?;
            self.expect(Symbol::Close, Code(HEADING, 5))?;
        }
        let is_standard =
            |file: &ExternalFile| ["INPUT", "OUTPUT"].iter().any(|it| file.name.name.is(it));
        if let Some(file) = files.iter().find(|file| is_standard(file) && !self.is_plain()) {
            let message = "INPUT and OUTPUT are always there, and must not be listed";
            self.complain(Code(HEADING, 3).at(file.name.span, message));
        }
        files.retain(|file| !is_standard(file));
        self.expect(Symbol::Semicolon, Code(HEADING, 2))?;
        Ok((name, files))
    }

    fn external_file(&mut self) -> Parsed<ExternalFile> {
        let name = self.ident(Code(HEADING, 3))?;
        let has_address = self.accept(Symbol::Equal);
        for (allowed, what) in [
            (0o100000..=0o671474, "an address from 100000B to 671474B"),
            (1..=32, "a length from 1 to 32"),
        ] {
            match *self.peek(0) {
                _ if !has_address => {}
                Token::Integer(number) if allowed.contains(&number.bits()) => _ = self.advance(),
                _ => return Err(self.expected(what, Code(HEADING, 4))),
            }
        }
        Ok(ExternalFile { name, has_address })
    }

    pub(super) fn block(&mut self) -> Parsed<Block> {
        use Symbol::{Const, Function, Label, Procedure, Type, Var};
        const ORDER: [Symbol; 5] = [Label, Const, Type, Var, Procedure];
        let mut block = Block::default();
        let mut earliest = 0;
        while let Some(rank) = ORDER.iter().position(|&keyword| {
            self.is_at(keyword) || keyword == Procedure && self.is_at(Function)
        }) {
            if rank < earliest && !self.is_plain() {
                let message = "a block has its labels, constants, types, variables and routines in that order, each part once";
                self.complain(Code(BLOCK, 13).at(self.span(), message));
            }
            earliest = (rank + 1).min(ORDER.len() - 1);
            match ORDER[rank] {
                Label => {
                    self.advance();
                    block
                        .labels
                        .extend(self.comma_list(|this| this.number_label(Code(BLOCK, 24)))?);
                    self.expect(Symbol::Semicolon, Code(BLOCK, 25))?;
                }
                Const => block.parts.push(Part::Constants(self.part(Self::constant_definition)?)),
                Type => block.parts.push(Part::Types(self.part(Self::type_definition)?)),
                Var => block.parts.push(Part::Variables(self.part(Self::variable_declaration)?)),
                _ => block.routines.push(self.nested(Self::routine)?),
            }
        }
        self.expect(Symbol::Begin, Code(BLOCK, 13))?;
        let start = self.passed().len();
        block.body = self.statements(Symbol::End, Code(BLOCK, 14))?;
        let body = &self.passed()[start..];
        block.has_code = body.iter().any(|token| matches!(token.kind, Token::Code(_)));
        block.end = body.last().map(|end| end.span);
        Ok(block)
    }

    /// A keyword, and then items that each start with a name.
    fn part<T>(&mut self, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.advance();
        let mut items = Vec::new();
        while items.is_empty() || self.is_at_declared_name() {
            let start = self.span();
            items.push(item(self)?);
            self.end_declaration(start);
        }
        Ok(items)
    }

    /// Whether a name that is being declared comes next, and not a keyword without its underscore.
    pub(super) fn is_at_declared_name(&self) -> bool {
        use Symbol::{Colon, Comma, Equal};
        let Token::Name(_, keyword) = self.peek(0) else { return false };
        keyword.is_none() || matches!(self.peek(1), Token::Symbol(Equal | Colon | Comma))
    }

    fn constant_definition(&mut self) -> Parsed<(Ident, Expr)> {
        let name = self.ident(Code(BLOCK, 2))?;
        if self.is_plain() && self.is_at(Symbol::Colon) {
            return self.typed_constant(name);
        }
        self.expect(Symbol::Equal, Code(BLOCK, 3))?;
        let value = self.constant_expression()?;
        self.expect(Symbol::Semicolon, Code(BLOCK, 5)).map(|()| (name, value))
    }

    /// Reads Turbo Pascal's `name: type = value` only to refuse it as a whole.
    fn typed_constant(&mut self, name: Ident) -> Parsed<(Ident, Expr)> {
        let colon = self.advance();
        self.ty()?;
        let value = self.initial_value()?;
        let message = "a constant has no type; declare a variable, and assign to it after `begin`";
        self.complain(Code(BLOCK, 3).at(colon, message));
        self.expect(Symbol::Semicolon, Code(BLOCK, 5)).map(|()| (name, value))
    }

    fn type_definition(&mut self) -> Parsed<(Ident, Type)> {
        let name = self.ident(Code(BLOCK, 2))?;
        self.expect(Symbol::Equal, Code(BLOCK, 3))?;
        let ty = self.ty()?;
        self.expect(Symbol::Semicolon, Code(BLOCK, 6)).map(|()| (name, ty))
    }

    fn variable_declaration(&mut self) -> Parsed<Group> {
        let names = self.idents(Code(BLOCK, 16))?;
        self.expect(Symbol::Colon, Code(BLOCK, 7))?;
        let ty = self.ty()?;
        if self.is_plain() && self.is_at(Symbol::Equal) {
            let value = self.initial_value()?;
            let message = "a variable has no initial value; assign to it after `begin`";
            self.complain(Code(BLOCK, 8).at(value.span, message));
        }
        self.expect(Symbol::Semicolon, Code(BLOCK, 8)).map(|()| Group { names, ty })
    }
}
