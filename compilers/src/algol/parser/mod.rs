//! Recursive descent. After an error it goes on at the next statement or declaration.

mod declarations;
mod expressions;
mod statements;

use std::collections::HashSet;

use super::Dialect;
use super::ast::{Action, Ident, Statement};
use super::lexer::{spelling_of, tokenize};
use super::token::{Name, Spelling, Symbol, Token};
use crate::diagnostic::{Diagnostic, Errors};
use crate::source::{MAX_NESTING, Span};

/// In one expression. A long chain makes a deep tree.
const MAX_OPERATORS: usize = 2000;

pub fn parse(text: &str, dialect: Dialect) -> Result<Statement, Vec<Diagnostic>> {
    let mut errors = Errors::default();
    let spelling = spelling_of(text, dialect);
    let tokens = tokenize(text, Span { start: 0, end: text.len() }, spelling, &mut errors);
    let tokens = errors.or(tokens)?;
    let mut parser = Parser::new(text, spelling, tokens, 0);
    match parser.program() {
        Ok(program) => parser.errors.or(program),
        Err(error) => {
            parser.errors.push(error);
            Err(parser.errors.into_sorted())
        }
    }
}

struct Parser<'a> {
    text: &'a str,
    spelling: Spelling,
    tokens: Vec<(Token, Span)>,
    at: usize,
    depth: usize,
    operators: usize,
    /// A limit has been reached, so going on would only repeat that.
    has_given_up: bool,
    /// The names that the procedure being read uses as whole actual parameters.
    passed_on: HashSet<Name>,
    errors: Errors,
}

type Parsed<T> = Result<T, Diagnostic>;

impl<'a> Parser<'a> {
    fn new(text: &'a str, spelling: Spelling, tokens: Vec<(Token, Span)>, depth: usize) -> Self {
        Self {
            text,
            spelling,
            tokens,
            at: 0,
            depth,
            operators: 0,
            has_given_up: false,
            passed_on: HashSet::new(),
            errors: Errors::default(),
        }
    }

    fn program(&mut self) -> Parsed<Statement> {
        let start = self.span();
        let program = self.statement()?;
        if !matches!(program.action, Action::Block(..)) {
            return Err(Diagnostic::new(start, "a program starts with `begin`"));
        }
        self.accept(Symbol::Semicolon);
        match self.peek(0) {
            Token::EndOfText => Ok(program),
            _ => Err(Diagnostic::new(self.span(), "the program has ended before this")),
        }
    }

    fn is_algec(&self) -> bool {
        self.spelling.dialect == Dialect::Algec
    }

    fn peek(&self, ahead: usize) -> &Token {
        self.tokens.get(self.at + ahead).map_or(&Token::EndOfText, |(token, _)| token)
    }

    fn symbol(&self, ahead: usize) -> Option<Symbol> {
        if let Token::Symbol(symbol) = self.peek(ahead) { Some(*symbol) } else { None }
    }

    fn span(&self) -> Span {
        self.tokens[self.at].1
    }

    /// From `start` to the end of the last token read.
    fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.at.saturating_sub(1)].1)
    }

    fn advance(&mut self) -> Span {
        let span = self.span();
        self.at = (self.at + 1).min(self.tokens.len() - 1);
        span
    }

    fn accept(&mut self, symbol: Symbol) -> bool {
        let is_there = self.symbol(0) == Some(symbol);
        self.at += usize::from(is_there);
        is_there
    }

    fn expect(&mut self, symbol: Symbol) -> Parsed<()> {
        if self.accept(symbol) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{}`", symbol.shown())))
        }
    }

    fn expected(&self, wanted: &str) -> Diagnostic {
        let found = if *self.peek(0) == Token::EndOfText { ", but the text ends" } else { "" };
        Diagnostic::new(self.span(), format!("expected {wanted}{found}"))
    }

    fn identifier(&mut self) -> Parsed<Ident> {
        let Token::Name(name) = self.peek(0).clone() else {
            return Err(self.expected("an identifier"));
        };
        Ok(Ident { name, span: self.advance() })
    }

    /// One or more, with commas between them.
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.accept(Symbol::Comma) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// The list in brackets after a procedure's name, if there is one.
    fn parameters<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while self.accept(Symbol::Open) {
            items.append(&mut self.list(&mut item)?);
            self.expect(Symbol::Close)?;
            if !self.passes_long_delimiter() {
                break;
            }
        }
        Ok(items)
    }

    /// Passes the letters and the colon of `) letters : (`.
    fn passes_long_delimiter(&mut self) -> bool {
        let is_word = |&(_, span): &&(Token, Span)| {
            self.text[span.start..span.end].starts_with(char::is_alphabetic)
        };
        let words = self.tokens[self.at..].iter().take_while(is_word).count();
        let is_delimiter = words > 0
            && !matches!(
                self.symbol(0),
                Some(Symbol::Else | Symbol::Element | Symbol::Quotient | Symbol::Sense)
            )
            && (self.symbol(words), self.symbol(words + 1))
                == (Some(Symbol::Colon), Some(Symbol::Open));
        self.at += if is_delimiter { words + 1 } else { 0 };
        is_delimiter
    }

    fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MAX_NESTING {
            return Err(self
                .give_up(format!("the nesting is deeper than the limit of {MAX_NESTING} levels")));
        }
        self.depth += 1;
        let result = inner(self);
        self.depth -= 1;
        result
    }

    fn count_operator(&mut self) -> Parsed<()> {
        self.operators += 1;
        match self.operators > MAX_OPERATORS {
            true => Err(self.give_up(format!(
                "the expression has more than the limit of {MAX_OPERATORS} operators"
            ))),
            false => Ok(()),
        }
    }

    fn give_up(&mut self, message: String) -> Diagnostic {
        self.has_given_up = true;
        Diagnostic::new(self.span(), message)
    }

    /// Reports an error, and passes what is left of its statement.
    fn recover(&mut self, error: Diagnostic) -> Parsed<()> {
        if self.has_given_up || self.errors.is_full() || *self.peek(0) == Token::EndOfText {
            return Err(error);
        }
        self.errors.push(error);
        let mut open_blocks = 0;
        loop {
            match self.symbol(0) {
                Some(Symbol::Semicolon | Symbol::End) if open_blocks == 0 => return Ok(()),
                None if *self.peek(0) == Token::EndOfText => return Ok(()),
                Some(Symbol::Begin) => open_blocks += 1,
                Some(Symbol::End) => open_blocks -= 1,
                _ => {}
            }
            self.advance();
        }
    }
}
