//! Expressions and constants.

use super::{Parsed, Parser};
use crate::pascal::ast::{Argument, Expr, ExprKind};
use crate::pascal::errors::{ARGUMENTS, BLOCK, Code, FACTOR, VARIABLE};
use crate::pascal::token::{Symbol, Token};
use crate::source::Span;

const MAX_OPERATORS: usize = 2000;

const RELATIONS: &[Symbol] = {
    use Symbol::*;
    &[Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual, In]
};
const ADDING: &[Symbol] = &[Symbol::Plus, Symbol::Minus, Symbol::Or];
const MULTIPLYING: &[Symbol] =
    &[Symbol::Star, Symbol::Slash, Symbol::Div, Symbol::Mod, Symbol::And];

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        self.operators = 0;
        self.subexpression()
    }

    /// A signed number or name, a string, or NIL.
    pub(super) fn constant(&mut self, code: Code) -> Parsed<Expr> {
        self.signed(|this| match this.peek() {
            Token::Name(_) => {
                this.ident(code).map(|name| Expr { kind: ExprKind::Name(name), span: name.span })
            }
            _ => this.literal().ok_or_else(|| this.expected("a constant", code)),
        })
    }

    /// A constant, or two with an operator between them.
    pub(super) fn constant_expression(&mut self) -> Parsed<Expr> {
        self.operators = 0;
        let constant = |this: &mut Self| this.constant(Code(BLOCK, 4));
        let first = constant(self)?;
        match self.symbol() {
            Some(operator @ (Symbol::Plus | Symbol::Minus | Symbol::Star | Symbol::Slash)) => {
                self.binary(first, operator, constant)
            }
            _ => Ok(first),
        }
    }

    /// A name with its arguments or selectors.
    pub(super) fn designator(&mut self) -> Parsed<Expr> {
        let name = self.ident(Code(VARIABLE, 0))?;
        let kind = match self.eat(Symbol::Open) {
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
            let kind = if self.eat(if in_brackets { Symbol::Comma } else { Symbol::OpenBracket }) {
                let index = self.subexpression()?;
                in_brackets = !self.eat(Symbol::CloseBracket);
                ExprKind::Index(Box::new(designator), Box::new(index))
            } else if in_brackets {
                return Err(self.expected("`,` or `]`", Code(VARIABLE, 2)));
            } else if self.eat(Symbol::Period) {
                ExprKind::Field(Box::new(designator), self.ident(Code(VARIABLE, 1))?)
            } else if self.eat(Symbol::Arrow) {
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
        self.chain(MULTIPLYING, Self::factor, Self::factor)
    }

    fn chain(
        &mut self,
        operators: &[Symbol],
        first: fn(&mut Self) -> Parsed<Expr>,
        other: fn(&mut Self) -> Parsed<Expr>,
    ) -> Parsed<Expr> {
        let mut left = first(self)?;
        while let Some(operator) = self.symbol().filter(|symbol| operators.contains(symbol)) {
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
        let Some(sign @ (Symbol::Plus | Symbol::Minus)) = self.symbol() else {
            return operand(self);
        };
        let start = self.advance();
        let operand = operand(self)?;
        Ok(self.node(ExprKind::Unary(sign, Box::new(operand)), start))
    }

    fn factor(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let kind = if matches!(self.peek(), Token::Name(_)) {
            return self.designator();
        } else if self.eat(Symbol::Not) {
            ExprKind::Unary(Symbol::Not, Box::new(self.nested(Self::factor)?))
        } else if self.eat(Symbol::Open) {
            let inner = self.subexpression()?;
            self.expect(Symbol::Close, Code(FACTOR, 3))?;
            ExprKind::Parenthesised(Box::new(inner))
        } else if self.eat(Symbol::OpenBracket) {
            let members = if self.is_at(Symbol::CloseBracket) {
                Vec::new()
            } else {
                self.comma_list(Self::member)?
            };
            self.expect(Symbol::CloseBracket, Code(FACTOR, 10))?;
            ExprKind::Set(members)
        } else {
            let is_keyword = self.symbol().is_some_and(Symbol::is_keyword);
            let code = Code(FACTOR, if is_keyword { 1 } else { 5 });
            return self.literal().ok_or_else(|| self.expected("a value", code));
        };
        Ok(self.node(kind, start))
    }

    fn literal(&mut self) -> Option<Expr> {
        let kind = match self.peek() {
            Token::Integer(word) => ExprKind::Integer(*word),
            Token::Real(value) => ExprKind::Real(*value),
            Token::String(codes) => ExprKind::String(codes.clone()),
            Token::Symbol(Symbol::Nil) => ExprKind::Nil,
            _ => return None,
        };
        Some(Expr { kind, span: self.advance() })
    }

    fn member(&mut self) -> Parsed<(Expr, Option<Expr>)> {
        self.count_operator()?;
        if self.is_at(Symbol::Comma) || self.is_at(Symbol::CloseBracket) {
            return Ok((Expr { kind: ExprKind::Gap, span: self.span() }, None));
        }
        let first = self.subexpression()?;
        let is_range = self.eat(Symbol::Range) || self.eat(Symbol::Colon);
        Ok((first, is_range.then(|| self.subexpression()).transpose()?))
    }

    fn argument(&mut self) -> Parsed<Argument> {
        let mut value = self.subexpression()?;
        // NEW(P; FIELD)
        if self.is_at(Symbol::Semicolon)
            && matches!(
                (self.peek_at(1), self.peek_at(2)),
                (Token::Name(_), Token::Symbol(Symbol::Close))
            )
        {
            value = self.binary(value, Symbol::Semicolon, Self::designator)?;
        }
        let mut format = Vec::new();
        while format.len() < 2 && self.eat(Symbol::Colon) {
            format.push(self.subexpression()?);
        }
        Ok(Argument { value, format })
    }

    fn node(&self, kind: ExprKind, start: Span) -> Expr {
        Expr { kind, span: self.since(start) }
    }

    fn count_operator(&mut self) -> Parsed<()> {
        self.operators += 1;
        if self.operators > MAX_OPERATORS {
            return Err(self.exceed(format!(
                "the expression has more operators than the limit of {MAX_OPERATORS}"
            )));
        }
        Ok(())
    }
}
