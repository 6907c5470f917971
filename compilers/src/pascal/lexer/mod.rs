//! Splits a source into tokens, and notes its pseudo-comments.
//!
//! Characters are folded as they are read, so outside the strings of plain Pascal neither case nor
//! the alphabet of a look-alike letter matters.

mod literals;
mod plain;
mod underscored;

use bezam_emu::besm6::gost;

use super::dialect::Dialect;
use super::errors::{BLOCK, Code, SCANNER};
use super::includes::Expanded;
use super::switches::{SwitchHistory, Switches};
use super::token::{Name, Symbol, Token};
use crate::diagnostic::Errors;
use crate::source::Span;
use crate::syntax;

/// The tokens, of which the last is [`Token::EndOfText`], and the switches, which start as
/// `initial`. Text after the program's final point is not read. `None` if a comment or a string
/// has swallowed the rest of the text.
pub fn tokenize(
    source: &Expanded,
    dialect: Dialect,
    initial: Switches,
    errors: &mut Errors,
) -> Option<(Vec<syntax::Token<Token>>, SwitchHistory)> {
    let mut lexer = Lexer {
        source,
        text: source.source.text(),
        dialect,
        section: None,
        start: 0,
        at: 0,
        is_cut_short: false,
        errors,
        switches: SwitchHistory::new(initial),
    };
    let mut tokens: Vec<syntax::Token<Token>> = Vec::new();
    while let Some(first) = lexer.begin_token() {
        let kind = match dialect {
            Dialect::Plain => lexer.plain_token(first),
            _ => lexer.underscored_token(first),
        };
        tokens.extend(kind.map(|kind| syntax::Token { kind, span: lexer.span() }));
        if let [.., end, point] = &tokens[..]
            && end.kind == Token::Symbol(Symbol::End)
            && point.kind == Symbol::Period
        {
            break;
        }
    }
    let end = tokens.last().map_or(0, |last| last.span.end);
    tokens.push(syntax::Token { kind: Token::EndOfText, span: Span { start: end, end } });
    (!lexer.is_cut_short).then_some((tokens, lexer.switches))
}

struct Lexer<'a> {
    source: &'a Expanded<'a>,
    text: &'a str,
    dialect: Dialect,
    /// The section that `$DEF` has picked.
    section: Option<Name>,
    /// Where the current token starts.
    start: usize,
    at: usize,
    is_cut_short: bool,
    errors: &'a mut Errors,
    switches: SwitchHistory,
}

impl Lexer<'_> {
    fn begin_token(&mut self) -> Option<char> {
        self.take_while(char::is_whitespace);
        self.start = self.at;
        self.next().filter(|_| !self.errors.is_full())
    }

    /// A sign that all the dialects share. `None` if there is no such sign, which is reported.
    fn sign(&mut self, first: char) -> Option<Token> {
        use Symbol::*;
        Some(Token::Symbol(match first {
            ':' if self.eat('=') => Becomes,
            '<' if self.eat('=') => LessOrEqual,
            '<' if self.eat('>') => NotEqual,
            '>' if self.eat('=') => GreaterOrEqual,
            '.' if self.eat('.') => Range,
            '+' => Plus,
            '-' => Minus,
            '*' | '×' => Star,
            '/' => Slash,
            '=' => Equal,
            '≠' => NotEqual,
            '<' => Less,
            '⩽' => LessOrEqual,
            '>' => Greater,
            '⩾' => GreaterOrEqual,
            '(' => Open,
            ')' => Close,
            '[' => OpenBracket,
            ']' => CloseBracket,
            '.' => Period,
            ',' => Comma,
            ':' => Colon,
            ';' => Semicolon,
            '↑' => Arrow,
            '∧' => And,
            '∨' | '|' => Or,
            '¬' => Not,
            _ => {
                let message = format!("unexpected character {:?}", self.written());
                self.stray(self.span(), message);
                return None;
            }
        }))
    }

    /// Sets the switches that a comment lists from `body` on.
    fn set_switches(&mut self, body: usize) -> Result<(), String> {
        let mut switches = self.switches.at(self.span());
        let text: String = self.text[body..self.at].chars().map(gost::fold).collect();
        switches.apply(&text, self.dialect)?;
        self.switches.record(self.at, switches);
        Ok(())
    }

    /// Reports what starts at `opening` and runs to the end of the text.
    fn never_closed(&mut self, code: Code, opening: Span, what: &str) {
        self.errors.push(code.at(opening, format!("this {what} is never closed")));
        (self.at, self.is_cut_short) = (self.text.len(), true);
    }

    /// The first character of the current token, before it was folded.
    fn written(&self) -> char {
        self.text[self.start..].chars().next().unwrap_or_default()
    }

    fn peek(&self) -> Option<char> {
        self.text[self.at..].chars().next().map(gost::fold)
    }

    fn next(&mut self) -> Option<char> {
        let character = self.text[self.at..].chars().next()?;
        self.at += character.len_utf8();
        Some(gost::fold(character))
    }

    fn eat(&mut self, wanted: char) -> bool {
        self.peek() == Some(wanted) && self.next().is_some()
    }

    /// Passes the characters that are wanted, and gives their length in bytes.
    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> usize {
        let start = self.at;
        while self.peek().is_some_and(&wanted) {
            self.next();
        }
        self.at - start
    }

    fn span(&self) -> Span {
        Span { start: self.start, end: self.at }
    }

    fn stray(&mut self, span: Span, message: impl Into<String>) {
        self.errors.push(Code(BLOCK, 0).at(span, message));
    }

    fn error(&mut self, number: i8, message: impl Into<String>) {
        self.errors.push(Code(SCANNER, number).at(self.span(), message));
    }

    fn refuse<T>(&mut self, number: i8, message: &str) -> Option<T> {
        self.error(number, message);
        None
    }
}

fn is_letter(character: char) -> bool {
    character.is_ascii_alphabetic() || gost::encode(character).is_some_and(gost::is_letter)
}
