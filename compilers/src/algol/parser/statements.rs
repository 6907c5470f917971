//! Statements and blocks.

use super::Parser;
use crate::algol::ast::{Action, Designator, ForElement, Form, Statement};
use crate::algol::token::Symbol::*;
use crate::algol::token::Token;
use crate::diagnostic::Diagnostic;
use crate::syntax::Parsed;

impl Parser<'_> {
    pub(super) fn statement(&mut self) -> Parsed<Statement> {
        let mut labels = Vec::new();
        while matches!(self.peek(0), Token::Name(_)) && self.symbol(1) == Some(Colon) {
            labels.push(self.identifier()?);
            self.advance();
        }
        let start = self.span();
        self.begin_expression();
        let action = self.nested(Self::action)?;
        Ok(Statement { labels, action, span: self.since(start) })
    }

    fn action(&mut self) -> Parsed<Action> {
        match self.peek(0) {
            Token::Symbol(Begin) => self.block(),
            Token::Symbol(If) => self.conditional(),
            Token::Symbol(For) => self.for_statement(),
            Token::Symbol(GoTo) => {
                self.advance();
                Ok(Action::GoTo(self.expression()?))
            }
            Token::Symbol(Semicolon | End | Else) => Ok(Action::Empty),
            Token::Name(_) => self.assignment_or_call(),
            Token::Integer(_) if self.symbol(1) == Some(Colon) => {
                let clause = self.dialect().clause("Appendix 5, item 6", "3.6.1");
                Err(Diagnostic::new(self.span(), format!("a number cannot be a label ({clause})")))
            }
            _ if self.starts_declaration() => Err(Diagnostic::new(
                self.span(),
                "declarations come before the first statement of a block",
            )),
            _ => Err(self.expected("a statement")),
        }
    }

    fn block(&mut self) -> Parsed<Action> {
        let opening = self.advance();
        let (mut declarations, mut statements) = (Vec::new(), Vec::new());
        loop {
            match statements.is_empty() && self.starts_declaration() {
                true => self.declaration(&mut declarations)?,
                false => statements.push(self.statement()?),
            }
            if self.accept(End) {
                return Ok(Action::Block(declarations, statements));
            }
            let has_semicolon = self.accept(Semicolon);
            if *self.peek(0) == Token::EndOfText {
                return Err(Diagnostic::new(opening, "this `begin` has no `end`"));
            } else if !has_semicolon {
                return Err(self.expected("`;` or `end`"));
            }
        }
    }

    /// A chain of `else if` is read as a list, so that its length is not a depth.
    fn conditional(&mut self) -> Parsed<Action> {
        let mut branches = Vec::new();
        while self.accept(If) {
            let condition = self.whole_expression()?;
            self.expect(Then)?;
            let chosen = self.statement()?;
            if matches!(chosen.action, Action::If(..))
                || matches!(chosen.action, Action::For(..)) && self.symbol(0) == Some(Else)
            {
                return Err(Diagnostic::new(
                    chosen.span,
                    "after `then`, this statement needs `begin` and `end` (4.5.1)",
                ));
            }
            branches.push((condition, chosen));
            if !self.accept(Else) {
                return Ok(Action::If(branches, None));
            }
        }
        Ok(Action::If(branches, Some(Box::new(self.statement()?))))
    }

    fn for_statement(&mut self) -> Parsed<Action> {
        self.advance();
        let variable = Designator::plain(self.identifier()?);
        if self.symbol(0) == Some(OpenSquare) {
            let clause = self.dialect().clause("Appendix 5, item 7", "4.6.1");
            return Err(Diagnostic::new(
                self.span(),
                format!("the controlled variable must be a simple one ({clause})"),
            ));
        }
        self.expect(Becomes)?;
        let elements = self.list(|this| {
            let first = this.whole_expression()?;
            Ok(if this.accept(Step) {
                let step = Some(this.expression()?);
                this.expect(Until)?;
                ForElement::Steps { first, step, limit: this.expression()? }
            } else if this.is_algec() && this.accept(Colon) {
                ForElement::Steps { first, step: None, limit: this.expression()? }
            } else if this.accept(While) {
                ForElement::While(first, this.expression()?)
            } else {
                ForElement::Once(first)
            })
        })?;
        self.expect(Do)?;
        Ok(Action::For(variable, elements, Box::new(self.statement()?)))
    }

    fn assignment_or_call(&mut self) -> Parsed<Action> {
        let name = self.identifier()?;
        if !matches!(self.symbol(0), Some(Becomes | OpenSquare | Point | Equal)) {
            return Ok(Action::Call(name, self.actual_parameters()?));
        }
        let mut targets = vec![self.designator(name)?];
        self.expect(Becomes)?;
        loop {
            let value = self.expression()?;
            match value.form {
                Form::Designator(target) if self.accept(Becomes) => targets.push(target),
                _ => return Ok(Action::Assign(targets, value)),
            }
        }
    }
}
