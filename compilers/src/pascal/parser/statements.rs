//! Statements.

use super::Parser;
use crate::pascal::ast::{Expr, ExprKind, Member, Statement, StatementKind};
use crate::pascal::errors::{BLOCK, Code, STATEMENT};
use crate::pascal::token::{Symbol, Token};
use crate::syntax::Parsed;

impl Parser<'_> {
    /// Statements up to and including `closer`.
    pub(super) fn statements(&mut self, closer: Symbol, code: Code) -> Parsed<Vec<Statement>> {
        let statements = self.semicolon_list(Self::statement)?;
        self.close_list(closer, code).map(|()| statements)
    }

    /// Items with semicolons between them, and perhaps one after the last.
    fn semicolon_list<T>(&mut self, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !matches!(self.leading_symbol(), Some(Symbol::End | Symbol::Until)) {
            items.push(item(self)?);
            if !self.accept(Symbol::Semicolon) {
                break;
            }
        }
        Ok(items)
    }

    fn close_list(&mut self, closer: Symbol, code: Code) -> Parsed<()> {
        let follows_semicolon =
            self.passed().last().is_some_and(|last| last.kind == Symbol::Semicolon);
        if self.accept(closer) {
            Ok(())
        } else if follows_semicolon && self.is_at(Symbol::Else) {
            let keyword = self.state.show(Symbol::Else);
            Err(code.at(self.span(), format!("no `;` may stand before {keyword}")))
        } else {
            Err(self.expected_one_of(&[Symbol::Semicolon, closer], code))
        }
    }

    fn statement(&mut self) -> Parsed<Statement> {
        let start = self.span();
        let kind = self.nested(Self::statement_kind)?;
        Ok(Statement { kind, span: self.since(start) })
    }

    fn inner_statement(&mut self) -> Parsed<Box<Statement>> {
        self.statement().map(Box::new)
    }

    fn statement_kind(&mut self) -> Parsed<StatementKind> {
        use Symbol::*;
        let keyword = match (self.peek(0), self.leading_symbol()) {
            _ if self.is_at_name() => return self.simple_statement(),
            (Token::Integer(_), _) => {
                let label = self.number_label(Code(BLOCK, 24))?;
                self.expect(Colon, Code(BLOCK, 7))?;
                return Ok(StatementKind::Labelled(label, self.inner_statement()?));
            }
            (&Token::Code(text), _) => {
                self.advance();
                return Ok(StatementKind::Code(text));
            }
            (_, Some(keyword @ (Begin | If | Case | While | Repeat | For | With | Goto))) => {
                keyword
            }
            (_, Some(keyword @ (Select | Exit | Branch | Back | Go | Open)))
                if !self.is_plain() =>
            {
                keyword
            }
            _ => return Ok(StatementKind::Empty),
        };
        self.advance();
        match keyword {
            Begin => Ok(StatementKind::Compound(self.statements(End, Code(BLOCK, 14))?)),
            If => self.if_statement(),
            Select => {
                let arms = self.semicolon_list(Self::select_arm)?;
                self.close_list(End, Code(BLOCK, 14))?;
                Ok(StatementKind::Choice { arms, otherwise: None })
            }
            Branch => {
                let tag = self.expression()?;
                self.expect(Of, Code("BRANCH", 1))?;
                let arms = self.statements(End, Code(BLOCK, 14))?;
                Ok(StatementKind::Branch(tag, arms))
            }
            Back => Ok(StatementKind::Back(self.expression()?)),
            Case => self.case_statement(),
            While => {
                let condition = self.expression()?;
                self.expect(Do, Code("WHILE", 1))?;
                Ok(StatementKind::While(condition, self.inner_statement()?))
            }
            Repeat => {
                let body = self.statements(Until, Code("REPEAT", 1))?;
                Ok(StatementKind::Repeat(body, self.expression()?))
            }
            For => self.for_statement(),
            With => {
                let records = self.comma_list(Self::expression)?;
                self.expect(Do, Code("WITH", 4))?;
                Ok(StatementKind::With(records, self.inner_statement()?))
            }
            Open => {
                let name = self.ident(Code(BLOCK, 16))?;
                self.expect(Close, Code(BLOCK, 0))?;
                Ok(StatementKind::Named(name, self.inner_statement()?))
            }
            Exit => Ok(StatementKind::Exit(self.ident(Code("GOTO", 1))?)),
            _ => {
                if keyword == Go {
                    self.expect(To, Code("GO", 0))?;
                }
                Ok(match self.peek(0) {
                    Token::Name(..) if !self.is_plain() => {
                        StatementKind::Restart(self.ident(Code("GOTO", 1))?)
                    }
                    _ => StatementKind::Goto(self.number_label(Code("GOTO", 1))?),
                })
            }
        }
    }

    fn simple_statement(&mut self) -> Parsed<StatementKind> {
        self.begin_expression();
        let target = self.designator()?;
        if !self.is_plain()
            && self.is_at(Symbol::Becomes)
            && *self.peek(1) == Token::Symbol(Symbol::Semicolon)
        {
            return Ok(StatementKind::Assign(
                target,
                Expr { kind: ExprKind::Gap, span: self.advance() },
            ));
        }
        match target.kind {
            _ if self.accept(Symbol::Becomes) => {
                Ok(StatementKind::Assign(target, self.expression()?))
            }
            ExprKind::Name(name) if !self.is_at(Symbol::Equal) => {
                Ok(StatementKind::Call(name, Vec::new()))
            }
            ExprKind::Call(name, arguments) => Ok(StatementKind::Call(name, arguments)),
            _ => Err(self.expected_one_of(&[Symbol::Becomes], Code(STATEMENT, 6))),
        }
    }

    /// A chain of ELSE IF is a list, so that its length is no nesting.
    fn if_statement(&mut self) -> Parsed<StatementKind> {
        let mut arms = Vec::new();
        let otherwise = loop {
            let condition = self.expression()?;
            self.expect(Symbol::Then, Code("IF", 1))?;
            arms.push((condition, self.statement()?));
            if !self.accept(Symbol::Else) {
                break None;
            } else if !self.accept_leading(Symbol::If) {
                break Some(self.inner_statement()?);
            }
        };
        Ok(StatementKind::Choice { arms, otherwise })
    }

    fn select_arm(&mut self) -> Parsed<(Expr, Statement)> {
        let condition = self.expression()?;
        self.expect(Symbol::Colon, Code("CASE", 3))?;
        Ok((condition, self.statement()?))
    }

    fn case_statement(&mut self) -> Parsed<StatementKind> {
        let selector = self.expression()?;
        self.expect(Symbol::Of, Code("CASE", 6))?;
        self.accept(Symbol::Semicolon);
        let mut arms = Vec::new();
        while self.leading_symbol() != Some(Symbol::End) && !self.is_at_default_arm() {
            let labels = self.comma_list(Self::case_label)?;
            self.expect(Symbol::Colon, Code("CASE", 3))?;
            arms.push((labels, self.statement()?));
            if !self.accept(Symbol::Semicolon) {
                break;
            }
        }
        let mut otherwise = Vec::new();
        if self.is_at_default_arm() {
            self.advance();
            self.accept(Symbol::Colon);
            otherwise = self.semicolon_list(Self::statement)?;
        }
        self.close_list(Symbol::End, Code("CASE", 5))?;
        Ok(StatementKind::Case { selector, arms, otherwise })
    }

    fn is_at_default_arm(&self) -> bool {
        self.is_plain() && (self.is_at(Symbol::Else) || self.is_at_word("OTHERWISE"))
    }

    fn case_label(&mut self) -> Parsed<Member> {
        let first = self.constant(Code("CASE", 7))?;
        let is_range = self.is_plain() && self.accept(Symbol::Range);
        Ok((first, is_range.then(|| self.constant(Code("CASE", 7))).transpose()?))
    }

    fn for_statement(&mut self) -> Parsed<StatementKind> {
        let variable = self.ident(Code("FOR", 1))?;
        let has_first = self.is_plain() || self.is_at(Symbol::Becomes);
        let first = has_first.then(|| {
            self.expect(Symbol::Becomes, Code("FOR", 2))?;
            self.expression()
        });
        let first = first.transpose()?;
        let is_down = self.accept(Symbol::Downto);
        if !is_down && !self.accept(Symbol::To) {
            return Err(self.expected_one_of(&[Symbol::To, Symbol::Downto], Code("FOR", 3)));
        }
        let last = self.expression()?;
        self.expect(Symbol::Do, Code("FOR", 6))?;
        Ok(StatementKind::For { variable, first, last, is_down, body: self.inner_statement()? })
    }
}
