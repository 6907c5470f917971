//! Expressions and constants.

use super::Parser;
use crate::pascal::ast::{Argument, Expr, ExprKind, Member};
use crate::pascal::errors::{ARGUMENTS, BLOCK, Code, FACTOR, TERM, VARIABLE};
use crate::pascal::token::{Symbol, Token};
use crate::source::Span;
use crate::syntax::Parsed;

const RELATIONS: &[Symbol] = {
    use Symbol::*;
    &[Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual, In]
};
const ADDING: &[Symbol] = &[Symbol::Plus, Symbol::Minus, Symbol::Or];
const MULTIPLYING: &[Symbol] =
    &[Symbol::Star, Symbol::Slash, Symbol::Div, Symbol::Mod, Symbol::And];
const FOREIGN_OPERATORS: [(&str, &str); 3] = [
    ("XOR", "there is no `xor`; for truth values write `<>`"),
    ("SHL", "there is no `shl`; multiply by a power of two"),
    ("SHR", "there is no `shr`; divide by a power of two with `div`"),
];

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        self.begin_expression();
        self.subexpression()
    }

    /// A signed number or name, a string, or NIL. Plain Pascal allows arithmetic on them.
    pub(super) fn constant(&mut self, code: Code) -> Parsed<Expr> {
        if self.is_plain() {
            self.begin_expression();
            return self.sum();
        }
        self.signed(|this| match this.peek(0) {
            Token::Name(..) => {
                this.ident(code).map(|name| Expr { kind: ExprKind::Name(name), span: name.span })
            }
            _ => this.literal().ok_or_else(|| this.expected("a constant", code)),
        })
    }

    /// A constant, or two with an operator between them.
    pub(super) fn constant_expression(&mut self) -> Parsed<Expr> {
        self.begin_expression();
        let constant = |this: &mut Self| this.constant(Code(BLOCK, 4));
        let first = constant(self)?;
        match self.peek(0).symbol() {
            Some(operator @ (Symbol::Plus | Symbol::Minus | Symbol::Star | Symbol::Slash)) => {
                self.binary(first, operator, constant)
            }
            _ => Ok(first),
        }
    }

    /// Passes `= value` as Turbo Pascal writes it, where a value may be a list in brackets.
    pub(super) fn initial_value(&mut self) -> Parsed<Expr> {
        let start = self.span();
        self.expect(Symbol::Equal, Code(BLOCK, 3))?;
        let mut depth = 0_usize;
        while *self.peek(0) != Token::EndOfText && (depth > 0 || !self.is_at(Symbol::Semicolon)) {
            depth += usize::from(self.is_at(Symbol::Open));
            depth = depth.saturating_sub(usize::from(self.is_at(Symbol::Close)));
            self.advance();
        }
        Ok(self.node(ExprKind::Refused, start))
    }

    /// A name with its arguments or selectors.
    pub(super) fn designator(&mut self) -> Parsed<Expr> {
        let name = self.ident(Code(VARIABLE, 0))?;
        let kind = match self.accept(Symbol::Open) {
            true if self.is_plain() && self.accept(Symbol::Close) => {
                ExprKind::Call(name, Vec::new())
            }
            true => {
                let arguments = self.comma_list(Self::argument)?;
                self.expect(Symbol::Close, Code(ARGUMENTS, 6))?;
                ExprKind::Call(name, arguments)
            }
            false => ExprKind::Name(name),
        };
        let mut designator = self.node(kind, name.span);
        let mut in_brackets = false;
        loop {
            let kind = if self.accept(if in_brackets { Symbol::Comma } else { Symbol::OpenBracket })
            {
                let index = self.subexpression()?;
                in_brackets = !self.accept(Symbol::CloseBracket);
                ExprKind::Index(Box::new(designator), Box::new(index))
            } else if in_brackets {
                return Err(self.expected("`,` or `]`", Code(VARIABLE, 2)));
            } else if self.accept(Symbol::Period) {
                ExprKind::Field(Box::new(designator), self.ident(Code(VARIABLE, 1))?)
            } else if self.accept(Symbol::Arrow) {
                ExprKind::Dereference(Box::new(designator))
            } else {
                return Ok(designator);
            };
            self.count_operator()?;
            designator = self.node(kind, name.span);
        }
    }

    fn subexpression(&mut self) -> Parsed<Expr> {
        self.nested(|this| this.chain(RELATIONS, Self::sum, Self::sum))
    }

    fn sum(&mut self) -> Parsed<Expr> {
        self.chain(ADDING, |this| this.signed(Self::term), Self::term)
    }

    fn term(&mut self) -> Parsed<Expr> {
        let term = self.chain(MULTIPLYING, Self::factor, Self::factor)?;
        let is_foreign = |(word, _): &&(&str, _)| self.is_at_word(word);
        let is_name = self.is_plain() && matches!(self.peek(0), Token::Name(..));
        let Some((_, advice)) =
            is_name.then(|| FOREIGN_OPERATORS.iter().find(is_foreign)).flatten()
        else {
            return Ok(term);
        };
        let operator = self.advance();
        self.complain(Code(TERM, 0).at(operator, *advice));
        self.nested(Self::term)?;
        Ok(self.node(ExprKind::Refused, term.span))
    }

    fn chain(
        &mut self,
        operators: &[Symbol],
        first: fn(&mut Self) -> Parsed<Expr>,
        other: fn(&mut Self) -> Parsed<Expr>,
    ) -> Parsed<Expr> {
        let mut left = first(self)?;
        while let Some(operator) = self.peek(0).symbol().filter(|symbol| operators.contains(symbol))
        {
            left = self.binary(left, operator, other)?;
        }
        Ok(left)
    }

    fn binary(
        &mut self,
        left: Expr,
        operator: Symbol,
        right: impl FnOnce(&mut Self) -> Parsed<Expr>,
    ) -> Parsed<Expr> {
        self.count_operator()?;
        let (start, place) = (left.span, self.advance());
        let right = right(self)?;
        Ok(self.node(ExprKind::Binary(operator, place, Box::new(left), Box::new(right)), start))
    }

    fn signed(&mut self, operand: impl FnOnce(&mut Self) -> Parsed<Expr>) -> Parsed<Expr> {
        let Some(sign @ (Symbol::Plus | Symbol::Minus)) = self.peek(0).symbol() else {
            return operand(self);
        };
        let start = self.advance();
        let operand = operand(self)?;
        Ok(self.node(ExprKind::Unary(sign, Box::new(operand)), start))
    }

    fn factor(&mut self) -> Parsed<Expr> {
        let start = self.span();
        // Only before an operand is a bare NOT a keyword: `NOT _THEN` and `NOT OF` name a variable.
        let is_negation = self.is_at(Symbol::Not) && matches!(self.peek(1), Token::Name(_, None));
        let kind = if matches!(self.peek(0), Token::Name(..)) && !is_negation {
            return self.designator();
        } else if self.is_plain() && (self.is_at(Symbol::Minus) || self.is_at(Symbol::Plus)) {
            return self.nested(|this| this.signed(Self::factor));
        } else if self.accept(Symbol::Not) {
            ExprKind::Unary(Symbol::Not, Box::new(self.nested(Self::factor)?))
        } else if self.accept(Symbol::Open) {
            let inner = self.subexpression()?;
            self.expect(Symbol::Close, Code(FACTOR, 3))?;
            ExprKind::Parenthesised(Box::new(inner))
        } else if self.accept(Symbol::OpenBracket) {
            let members = if self.is_at(Symbol::CloseBracket) {
                Vec::new()
            } else {
                self.comma_list(Self::member)?
            };
            self.expect(Symbol::CloseBracket, Code(FACTOR, 10))?;
            ExprKind::Set(members)
        } else {
            let is_keyword = self.peek(0).symbol().is_some_and(Symbol::is_keyword);
            let code = Code(FACTOR, if is_keyword { 1 } else { 5 });
            return self.literal().ok_or_else(|| self.expected("a value", code));
        };
        Ok(self.node(kind, start))
    }

    fn literal(&mut self) -> Option<Expr> {
        let kind = match self.peek(0) {
            Token::Integer(word) => ExprKind::Integer(*word),
            Token::Real(value) => ExprKind::Real(*value),
            Token::String(codes) => ExprKind::String(codes.clone()),
            Token::Symbol(Symbol::Nil) => ExprKind::Nil,
            _ => return None,
        };
        Some(Expr { kind, span: self.advance() })
    }

    fn member(&mut self) -> Parsed<Member> {
        self.count_operator()?;
        if self.is_at(Symbol::Comma) || self.is_at(Symbol::CloseBracket) {
            return Ok((Expr { kind: ExprKind::Gap, span: self.span() }, None));
        }
        let first = self.subexpression()?;
        let is_range = self.accept(Symbol::Range) || self.accept(Symbol::Colon);
        Ok((first, is_range.then(|| self.subexpression()).transpose()?))
    }

    fn argument(&mut self) -> Parsed<Argument> {
        let mut value = self.subexpression()?;
        // A semicolon is an operator only in `NEW(P; FIELD)`.
        if !self.is_plain()
            && self.is_at(Symbol::Semicolon)
            && matches!(
                (self.peek(1), self.peek(2)),
                (Token::Name(..), Token::Symbol(Symbol::Close))
            )
        {
            value = self.binary(value, Symbol::Semicolon, Self::designator)?;
        }
        let mut format = Vec::new();
        while format.len() < 2 && self.accept(Symbol::Colon) {
            format.push(self.subexpression()?);
        }
        Ok(Argument { value, format })
    }

    fn node(&self, kind: ExprKind, start: Span) -> Expr {
        Expr { kind, span: self.since(start) }
    }
}
