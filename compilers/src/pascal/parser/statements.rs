//! Statements.

use super::{Parsed, Parser};
use crate::pascal::ast::{Expr, ExprKind, Statement, StatementKind};
use crate::pascal::errors::{BLOCK, Code, STATEMENT};
use crate::pascal::token::{Symbol, Token};

impl Parser<'_> {
    /// Statements up to and including `closer`.
    pub(super) fn statements(&mut self, closer: Symbol, code: Code) -> Vec<Statement> {
        let statements = self.semicolon_list(Self::statement, closer, code);
        self.insist(closer, code);
        statements
    }

    /// Items with semicolons between them. One in error is skipped.
    fn semicolon_list<T>(
        &mut self,
        item: fn(&mut Self) -> Parsed<T>,
        closer: Symbol,
        code: Code,
    ) -> Vec<T> {
        let mut items = Vec::new();
        while !self.is_at_list_end() {
            let start = self.at;
            match item(self) {
                Ok(item) => items.push(item),
                Err(_) => self.skip_item(false),
            }
            if !self.eat(Symbol::Semicolon) && !self.is_at_list_end() {
                self.expected(format_args!("`;` or {closer}"), code);
                let starts_statement = matches!(self.peek(), Token::Name(_) | Token::Code(_))
                    || self.is_at_statement_keyword();
                if self.at == start || !starts_statement {
                    self.advance();
                    self.skip_item(false);
                    self.eat(Symbol::Semicolon);
                }
            }
        }
        items
    }

    fn is_at_list_end(&self) -> bool {
        use Symbol::*;
        // END is no reserved word, so it is one only where a name makes no sense.
        let is_bare_end = self.is_at_word("END")
            && matches!(self.peek_at(1), Token::Symbol(Semicolon | Period | End | Else | Until));
        is_bare_end
            || matches!(
                self.peek(),
                Token::End | Token::Symbol(End | Until | Const | Type | Var | Procedure | Function)
            )
    }

    fn is_at_statement_keyword(&self) -> bool {
        use Symbol::*;
        matches!(
            self.symbol(),
            Some(
                Begin
                    | If
                    | Case
                    | While
                    | Repeat
                    | For
                    | With
                    | Goto
                    | Select
                    | Exit
                    | Branch
                    | Back
            )
        )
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
        let keyword = match *self.peek() {
            Token::Name(_) if !self.is_at_list_end() => return self.simple_statement(),
            Token::Integer(_) => {
                let label = self.number_label(Code(BLOCK, 24))?;
                self.expect(Symbol::Colon, Code(BLOCK, 7))?;
                return Ok(StatementKind::Labelled(label, self.inner_statement()?));
            }
            Token::Code(text) => {
                self.advance();
                return Ok(StatementKind::Code(text));
            }
            Token::Symbol(symbol)
                if self.is_at_statement_keyword()
                    || matches!(symbol, Symbol::Open | Symbol::Go) =>
            {
                symbol
            }
            _ => return Ok(StatementKind::Empty),
        };
        self.advance();
        match keyword {
            Symbol::Begin => {
                Ok(StatementKind::Compound(self.statements(Symbol::End, Code(BLOCK, 14))))
            }
            Symbol::If => self.if_statement(),
            Symbol::Select => {
                let arms = self.semicolon_list(Self::select_arm, Symbol::End, Code(BLOCK, 14));
                self.insist(Symbol::End, Code(BLOCK, 14));
                Ok(StatementKind::Choice { arms, otherwise: None })
            }
            Symbol::Branch => {
                let tag = self.expression()?;
                self.insist(Symbol::Of, Code("BRANCH", 1));
                let arms = self.statements(Symbol::End, Code(BLOCK, 14));
                Ok(StatementKind::Branch(tag, arms))
            }
            Symbol::Back => Ok(StatementKind::Back(self.expression()?)),
            Symbol::Case => self.case_statement(),
            Symbol::While => {
                let condition = self.expression()?;
                self.insist(Symbol::Do, Code("WHILE", 1));
                Ok(StatementKind::While(condition, self.inner_statement()?))
            }
            Symbol::Repeat => {
                let body = self.semicolon_list(Self::statement, Symbol::Until, Code("REPEAT", 1));
                self.expect(Symbol::Until, Code("REPEAT", 1))?;
                Ok(StatementKind::Repeat(body, self.expression()?))
            }
            Symbol::For => self.for_statement(),
            Symbol::With => {
                let records = self.comma_list(Self::expression)?;
                self.insist(Symbol::Do, Code("WITH", 4));
                Ok(StatementKind::With(records, self.inner_statement()?))
            }
            Symbol::Open => {
                let name = self.ident(Code(BLOCK, 16))?;
                self.expect(Symbol::Close, Code(BLOCK, 0))?;
                Ok(StatementKind::Named(name, self.inner_statement()?))
            }
            Symbol::Exit => Ok(StatementKind::Exit(self.ident(Code("GOTO", 1))?)),
            _ => {
                if keyword == Symbol::Go {
                    self.expect(Symbol::To, Code("GO", 0))?;
                }
                Ok(match self.peek() {
                    Token::Name(_) => StatementKind::Restart(self.ident(Code("GOTO", 1))?),
                    _ => StatementKind::Goto(self.number_label(Code("GOTO", 1))?),
                })
            }
        }
    }

    fn simple_statement(&mut self) -> Parsed<StatementKind> {
        self.operators = 0;
        let target = self.designator()?;
        if self.is_at(Symbol::Becomes) && *self.peek_at(1) == Token::Symbol(Symbol::Semicolon) {
            return Ok(StatementKind::Assign(
                target,
                Expr { kind: ExprKind::Gap, span: self.advance() },
            ));
        }
        match target.kind {
            _ if self.eat(Symbol::Becomes) => Ok(StatementKind::Assign(target, self.expression()?)),
            ExprKind::Name(name) if !self.is_at(Symbol::Equal) => {
                Ok(StatementKind::Call(name, Vec::new()))
            }
            ExprKind::Call(name, arguments) => Ok(StatementKind::Call(name, arguments)),
            _ => Err(self.expected(Symbol::Becomes, Code(STATEMENT, 6))),
        }
    }

    /// A chain of ELSE IF is a list, so that its length is no nesting.
    fn if_statement(&mut self) -> Parsed<StatementKind> {
        let mut arms = Vec::new();
        let otherwise = loop {
            let condition = self.expression()?;
            self.insist(Symbol::Then, Code("IF", 1));
            arms.push((condition, self.statement()?));
            if !self.eat(Symbol::Else) {
                break None;
            } else if !self.eat(Symbol::If) {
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
        let selector =
            self.expression().unwrap_or(Expr { kind: ExprKind::Error, span: self.span() });
        if !self.eat_word("OF") {
            self.insist(Symbol::Of, Code("CASE", 6));
        }
        self.eat(Symbol::Semicolon);
        let arms = self.semicolon_list(Self::case_arm, Symbol::End, Code("CASE", 5));
        if !self.eat_word("END") {
            self.insist(Symbol::End, Code("CASE", 5));
        }
        Ok(StatementKind::Case(selector, arms))
    }

    fn case_arm(&mut self) -> Parsed<(Vec<Expr>, Statement)> {
        let labels = self.comma_list(|this| this.constant(Code("CASE", 7)))?;
        self.expect(Symbol::Colon, Code("CASE", 3))?;
        Ok((labels, self.statement()?))
    }

    fn for_statement(&mut self) -> Parsed<StatementKind> {
        let variable = self.ident(Code("FOR", 1))?;
        let first = if self.eat(Symbol::Becomes) { Some(self.expression()?) } else { None };
        let is_down = self.eat(Symbol::Downto);
        if !is_down && !self.eat(Symbol::To) {
            return Err(self.expected("`_TO` or `_DOWNTO`", Code("FOR", 3)));
        }
        let last = self.expression()?;
        self.insist(Symbol::Do, Code("FOR", 6));
        Ok(StatementKind::For { variable, first, last, is_down, body: self.inner_statement()? })
    }
}
