//! A recursive-descent parser that goes on after an error.
//!
//! A rule reports its error and returns `Err`; the nearest list of statements or declarations then
//! skips to a place where it can carry on.

mod declarations;
mod expressions;
mod statements;
mod types;

use super::ast::{Ident, NumberLabel, Program};
use super::errors::Code;
use super::token::{Symbol, Token};
use crate::diagnostic::{Diagnostic, Errors};
use crate::source::{MAX_NESTING, Span};

/// `None` if nothing could be made of the text.
pub fn parse(tokens: Vec<(Token, Span)>, errors: &mut Errors) -> Option<Program> {
    let mut parser =
        Parser { tokens, at: 0, depth: 0, operators: 0, has_given_up: errors.is_full(), errors };
    parser.program().ok().filter(|_| !parser.has_given_up)
}

struct Parser<'a> {
    tokens: Vec<(Token, Span)>,
    at: usize,
    depth: usize,
    /// In the expression being read. A long chain makes a deep tree.
    operators: usize,
    has_given_up: bool,
    errors: &'a mut Errors,
}

/// The error has been reported.
struct Reported;

type Parsed<T> = Result<T, Reported>;

impl Parser<'_> {
    fn peek(&self) -> &Token {
        self.peek_at(0)
    }

    fn peek_at(&self, ahead: usize) -> &Token {
        self.tokens.get(self.at + ahead).map_or(&Token::End, |(token, _)| token)
    }

    fn symbol(&self) -> Option<Symbol> {
        match *self.peek() {
            Token::Symbol(symbol) => Some(symbol),
            _ => None,
        }
    }

    fn is_at(&self, symbol: Symbol) -> bool {
        self.symbol() == Some(symbol)
    }

    fn is_at_word(&self, word: &str) -> bool {
        matches!(self.peek(), Token::Name(name) if name.is(word))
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

    fn eat(&mut self, symbol: Symbol) -> bool {
        let is_there = self.is_at(symbol);
        if is_there {
            self.advance();
        }
        is_there
    }

    /// Takes a word that has no underscore, as a few keywords may.
    fn eat_word(&mut self, word: &str) -> bool {
        let is_there = self.is_at_word(word);
        if is_there {
            self.advance();
        }
        is_there
    }

    fn expect(&mut self, symbol: Symbol, code: Code) -> Parsed<()> {
        if self.eat(symbol) { Ok(()) } else { Err(self.expected(symbol, code)) }
    }

    /// For a symbol that it is safe to go on without.
    fn insist(&mut self, symbol: Symbol, code: Code) {
        if !self.eat(symbol) {
            self.expected(symbol, code);
            if matches!(*self.peek(), Token::Name(name) if Symbol::keyword(name) == Some(symbol)) {
                self.advance();
            }
        }
    }

    fn expected(&mut self, what: impl std::fmt::Display, code: Code) -> Reported {
        let found = match self.peek() {
            Token::Symbol(symbol) => symbol.to_string(),
            Token::Name(name) if Symbol::keyword(*name).is_some() => {
                "a name; a keyword starts with an underscore".into()
            }
            Token::Name(_) => "a name".into(),
            Token::Integer(_) | Token::Real(_) => "a number".into(),
            Token::String(_) => "a string".into(),
            Token::Code(_) => "CODE".into(),
            Token::End => "the end of the text".into(),
        };
        self.report(code.at(self.span(), format!("expected {what}, found {found}")))
    }

    fn report(&mut self, error: Diagnostic) -> Reported {
        if !self.has_given_up {
            self.errors.push(error);
        }
        if self.errors.is_full() { self.give_up() } else { Reported }
    }

    fn give_up(&mut self) -> Reported {
        self.has_given_up = true;
        self.at = self.tokens.len() - 1;
        Reported
    }

    fn exceed(&mut self, limit: String) -> Reported {
        self.report(Diagnostic::new(self.span(), limit));
        self.give_up()
    }

    fn ident(&mut self, code: Code) -> Parsed<Ident> {
        match *self.peek() {
            Token::Name(name) => Ok(Ident { name, span: self.advance() }),
            _ => Err(self.expected("a name", code)),
        }
    }

    fn number_label(&mut self, code: Code) -> Parsed<NumberLabel> {
        match *self.peek() {
            Token::Integer(number) => {
                Ok(NumberLabel { number: number.bits(), span: self.advance() })
            }
            _ => Err(self.expected("a label", code)),
        }
    }

    fn comma_list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(Symbol::Comma) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MAX_NESTING {
            return Err(
                self.exceed(format!("the nesting is deeper than the limit of {MAX_NESTING}"))
            );
        }
        self.depth += 1;
        let result = rule(self);
        self.depth -= 1;
        result
    }

    /// Skips to the next semicolon or closing keyword that belongs to the construct being read.
    fn skip_item(&mut self, in_declarations: bool) {
        use Symbol::*;
        let mut depth = 0usize;
        while *self.peek() != Token::End {
            match self.symbol() {
                Some(Const | Type | Var | Procedure | Function) => return,
                Some(Begin) if in_declarations => return,
                Some(Semicolon) if depth == 0 => return,
                Some(End | Until) if depth == 0 => return,
                Some(End | Until) => depth -= 1,
                Some(Case) if in_declarations => {}
                Some(Begin | Case | Repeat | Record | Select | Branch) => depth += 1,
                _ => {}
            }
            self.advance();
        }
    }
}
