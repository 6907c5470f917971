//! A recursive-descent parser for both languages. It stops at the first error, and leaves recovery
//! to [`syntax::parse`].

mod declarations;
mod expressions;
mod statements;

use rustc_hash::FxHashSet;

use super::Dialect;
use super::ast::{Action, Declaration, Ident, Statement};
use super::lexer::{spelling_of, tokenize};
use super::token::{Marking, Name, Spelling, Symbol, Token};
use crate::diagnostic::{Diagnostic, Errors};
use crate::source::Span;
use crate::syntax::{self, Attempt, Cursor, Grammar, Parsed, Role};

/// Gives the program, with its errors mended if it has any, or `None` if nothing could be made of the text.
pub fn parse(text: &str, dialect: Dialect, errors: &mut Errors) -> Option<Statement> {
    let spelling = spelling_of(text, dialect);
    let tokens = tokenize(text, Span { start: 0, end: text.len() }, spelling, errors)?;
    syntax::parse(&Text { text, spelling }, text, tokens, errors)
}

/// Reads a part of a library's text, which is ALGAMS with its keywords in small letters.
pub fn parse_declarations(text: &str, part: Span) -> Parsed<Vec<Declaration>> {
    let spelling =
        Spelling { dialect: Dialect::Algams, marking: Marking::Case, has_russian: false };
    let mut errors = Errors::default();
    let tokens = tokenize(text, part, spelling, &mut errors);
    let tokens = errors.or(tokens.unwrap_or_default()).map_err(|mut errors| errors.remove(0))?;
    let attempt = Parser::new(&tokens, State::new(text, spelling)).run(|parser| {
        let mut declarations = Vec::new();
        while *parser.peek(0) != Token::EndOfText {
            parser.declaration(&mut declarations)?;
            parser.expect(Symbol::Semicolon)?;
        }
        Ok(declarations)
    });
    attempt.without_recovery()
}

#[derive(Clone, Copy)]
struct Text<'a> {
    text: &'a str,
    spelling: Spelling,
}

struct State<'a> {
    text: &'a str,
    spelling: Spelling,
    /// The names that the procedure being read uses as whole actual parameters.
    passed_on: FxHashSet<Name>,
}

type Parser<'a> = Cursor<'a, Token, State<'a>>;

impl Grammar for Text<'_> {
    type Kind = Token;
    type Tree = Statement;

    fn parse(&self, tokens: &[syntax::Token<Token>]) -> Attempt<Statement> {
        Parser::new(tokens, State::new(self.text, self.spelling)).run(Parser::program)
    }

    fn vocabulary(&self) -> Vec<Token> {
        use Symbol::*;
        let likeliest = [Semicolon, Comma, Close, CloseSquare, Colon, Becomes];
        let operands = [Token::Name("".into()), Token::Integer(1)];
        let others = [
            Then, Do, Else, Step, Until, Open, OpenSquare, Plus, Point, Begin, End, If, For, GoTo,
            Procedure, Real, Array, Switch, Compound, Format,
        ];
        let symbols = |symbols: &[Symbol]| symbols.iter().copied().map(Token::Symbol).collect();
        [symbols(&likeliest), Vec::from(operands), symbols(&others)].concat()
    }

    fn role(&self, token: &Token) -> Role {
        match token {
            Token::Name(_) => Role::Name,
            Token::Symbol(Symbol::Comma) => Role::Comma,
            Token::Symbol(Symbol::Semicolon) => Role::Semicolon,
            Token::Symbol(Symbol::Begin) => Role::Opener,
            Token::Symbol(Symbol::End) => Role::Closer,
            _ => Role::Other,
        }
    }

    fn describe(&self, token: &Token) -> String {
        match token {
            Token::Symbol(symbol) => return format!("`{}`", symbol.shown()),
            Token::Name(_) => "an identifier",
            Token::Integer(_) | Token::Real(_) => "a number",
            Token::Quotation(_) => "a quotation",
            Token::EndOfText => "the end of the text",
        }
        .into()
    }
}

impl<'a> State<'a> {
    fn new(text: &'a str, spelling: Spelling) -> Self {
        Self { text, spelling, passed_on: FxHashSet::default() }
    }
}

impl Parser<'_> {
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

    fn dialect(&self) -> Dialect {
        self.state.spelling.dialect
    }

    fn is_algec(&self) -> bool {
        self.dialect() == Dialect::Algec
    }

    fn symbol(&self, ahead: usize) -> Option<Symbol> {
        if let Token::Symbol(symbol) = self.peek(ahead) { Some(*symbol) } else { None }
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

    /// Reads one or more items, with commas between them.
    fn list<T>(&mut self, item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.separated(Symbol::Comma, item)
    }

    /// Reads the list in brackets after a procedure's name, if there is one.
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
        let text = self.state.text;
        let is_word = |token: &&syntax::Token<Token>| {
            text[token.span.start..token.span.end].starts_with(char::is_alphabetic)
        };
        let words = self.upcoming().iter().take_while(is_word).count();
        let is_delimiter = words > 0
            && !matches!(
                self.symbol(0),
                Some(Symbol::Else | Symbol::Element | Symbol::Quotient | Symbol::Sense)
            )
            && (self.symbol(words), self.symbol(words + 1))
                == (Some(Symbol::Colon), Some(Symbol::Open));
        if is_delimiter {
            (0..=words).for_each(|_| _ = self.advance());
        }
        is_delimiter
    }
}
