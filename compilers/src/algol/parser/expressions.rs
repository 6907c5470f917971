//! Expressions of every type share one grammar, and the types are sorted out later.

use super::{Parser, State};
use crate::algol::ast::{Designator, Expression, Form, Ident, Range};
use crate::algol::lexer::tokenize;
use crate::algol::token::Symbol::{self, *};
use crate::algol::token::Token;
use crate::diagnostic::{Diagnostic, Errors};
use crate::source::Span;
use crate::syntax::Parsed;

const NEGATION: u8 = 5;
const TERM: u8 = 9;
const FACTOR: u8 = 10;
const PRIMARY: u8 = 12;

fn precedence(operator: Symbol) -> Option<u8> {
    Some(match operator {
        Equivalent => 1,
        Implies => 2,
        Or => 3,
        And => 4,
        Less | LessOrEqual | Equal | GreaterOrEqual | Greater | NotEqual => 6,
        Join => 7,
        Plus | Minus => 8,
        Times | Slash | Quotient => TERM,
        Power => FACTOR,
        Text | Sense => 11,
        _ => return None,
    })
}

impl Parser<'_> {
    /// An expression that is not within another.
    pub(super) fn whole_expression(&mut self) -> Parsed<Expression> {
        self.begin_expression();
        self.expression()
    }

    pub(super) fn expression(&mut self) -> Parsed<Expression> {
        self.nested(|this| {
            let start = this.span();
            if !this.accept(If) {
                return this.operation(0);
            }
            let condition = this.expression()?;
            this.expect(Then)?;
            let chosen = this.expression()?;
            this.expect(Else)?;
            let form = Form::If(Box::new([condition, chosen, this.expression()?]));
            Ok(Expression { form, span: this.since(start) })
        })
    }

    pub(super) fn actual_parameters(&mut self) -> Parsed<Vec<Expression>> {
        let actuals = self.parameters(Self::expression)?;
        self.state
            .passed_on
            .extend(actuals.iter().filter_map(|actual| Some(actual.identifier()?.name.clone())));
        Ok(actuals)
    }

    pub(super) fn designator(&mut self, name: Ident) -> Parsed<Designator> {
        let mut designator = Designator::plain(name);
        if self.accept(OpenSquare) {
            if self.symbol(0) != Some(Element) {
                designator.subscripts = self.list(Self::scale)?;
            }
            if self.accept(Element) {
                designator.positions = self.list(Self::range)?;
            }
            self.expect(CloseSquare)?;
        }
        if self.is_algec() && self.accept(Point) {
            let member = |this: &mut Self| {
                this.nested(|this| this.identifier().and_then(|name| this.designator(name)))
            };
            if self.accept(Open) {
                designator.members = self.list(member)?;
                self.expect(Close)?;
            } else {
                designator.members = vec![member(self)?];
            }
        }
        Ok(designator)
    }

    /// Operators that bind at least as tightly as `lowest`.
    pub(super) fn operation(&mut self, lowest: u8) -> Parsed<Expression> {
        let start = self.span();
        let mut left = match self.symbol(0) {
            Some(prefix @ (Not | Plus | Minus | Quotation)) => {
                self.advance();
                let operand = match prefix {
                    Not => NEGATION,
                    Quotation => PRIMARY,
                    _ => TERM.max(lowest),
                };
                let operand = self.nested(|this| this.operation(operand))?;
                Expression {
                    form: Form::Prefix(prefix, Box::new(operand)),
                    span: self.since(start),
                }
            }
            _ => self.primary()?,
        };
        while let Some((operator, level)) =
            self.symbol(0).and_then(|symbol| Some((symbol, precedence(symbol)?)))
            && level >= lowest
        {
            self.count_operator()?;
            let span = self.advance();
            match operator {
                Quotient if !self.is_algec() => {
                    return Err(Diagnostic::new(
                        span,
                        "ALGAMS has no `÷` (Appendix 5, item 2); use the function DIV",
                    ));
                }
                Join if !self.is_algec() => {
                    return Err(Diagnostic::new(span, "ALGAMS has no operators on strings"));
                }
                _ => {}
            }
            let right = self.operation(level + 1)?;
            left = Expression {
                form: Form::Infix(operator, Box::new(left), Box::new(right)),
                span: self.since(start),
            };
        }
        Ok(left)
    }

    pub(super) fn primary(&mut self) -> Parsed<Expression> {
        let start = self.span();
        let form = match self.peek(0).clone() {
            Token::Name(_) => {
                let name = self.identifier()?;
                let form = match self.symbol(0) {
                    Some(Open) => Form::Call(name, self.actual_parameters()?),
                    _ => Form::Designator(self.designator(name)?),
                };
                return Ok(Expression { form, span: self.since(start) });
            }
            Token::Integer(value) => Form::Integer(value),
            Token::Real(value) => Form::Real(value),
            Token::Symbol(truth @ (True | False)) => Form::Boolean(truth == True),
            Token::Quotation(inner) => Form::Quotation(
                inner,
                if self.is_algec() { self.repeats(inner) } else { Vec::new() },
            ),
            Token::Symbol(Open) => {
                self.advance();
                let inner = self.expression()?;
                self.expect(Close)?;
                return Ok(Expression {
                    form: Form::Bracketed(Box::new(inner)),
                    span: self.since(start),
                });
            }
            Token::Symbol(If) => {
                return Err(Diagnostic::new(start, "a conditional expression needs brackets here"));
            }
            _ => return Err(self.expected("an expression")),
        };
        Ok(Expression { form, span: self.advance() })
    }

    fn scale(&mut self) -> Parsed<Vec<Range>> {
        if !self.is_algec() {
            return Ok(vec![Range { first: self.expression()?, last: None }]);
        } else if !self.opens_catalog() {
            return Ok(vec![self.range()?]);
        }
        self.advance();
        let ranges = self.list(Self::range)?;
        self.expect(Close).map(|()| ranges)
    }

    fn range(&mut self) -> Parsed<Range> {
        Ok(Range {
            first: self.expression()?,
            last: self.accept(Colon).then(|| self.expression()).transpose()?,
        })
    }

    /// Whether a bracket starts here that holds a comma or a colon of its own.
    fn opens_catalog(&self) -> bool {
        let mut depth = 0;
        for ahead in 0..self.upcoming().len() {
            match self.symbol(ahead) {
                Some(Open) => depth += 1,
                Some(OpenSquare) if depth > 0 => depth += 1,
                Some(Close | CloseSquare) if depth > 1 => depth -= 1,
                Some(Comma | Colon) if depth == 1 => return true,
                Some(Close | CloseSquare | Semicolon) => return false,
                _ if depth == 0 => return false,
                _ => {}
            }
        }
        false
    }

    /// The expressions in brackets outside the inner quotations, other than plain numbers. Each has
    /// the span of all that its brackets hold.
    fn repeats(&self, inner: Span) -> Vec<Expression> {
        let (mut quotes, mut brackets, mut start) = (0, 0, 0);
        let mut repeats = Vec::new();
        for (offset, character) in self.state.text[inner.start..inner.end].char_indices() {
            match character {
                '‘' => quotes += 1,
                '’' => quotes -= 1,
                '(' if quotes == 0 => {
                    start = if brackets == 0 { inner.start + offset + 1 } else { start };
                    brackets += 1;
                }
                ')' if quotes == 0 && brackets > 0 => {
                    brackets -= 1;
                    repeats.extend(
                        (brackets == 0)
                            .then(|| self.repeat(Span { start, end: inner.start + offset }))
                            .flatten(),
                    );
                }
                _ => {}
            }
        }
        repeats
    }

    fn repeat(&self, span: Span) -> Option<Expression> {
        let mut errors = Errors::default();
        let State { text, spelling, .. } = self.state;
        let tokens = tokenize(text, span, spelling, &mut errors).filter(|_| errors.is_empty())?;
        let mut parser = self.within(&tokens, State::new(text, spelling));
        let expression =
            parser.expression().ok().filter(|_| *parser.peek(0) == Token::EndOfText)?;
        (!matches!(expression.form, Form::Integer(_))).then_some(Expression { span, ..expression })
    }
}
