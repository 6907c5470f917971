//! A recursive-descent parser for all the dialects. It stops at the first error, and leaves
//! recovery to [`syntax::parse`].
//!
//! A keyword of Pascal-Autocode may lack its underscore where no name could stand. So a rule that
//! wants only a symbol takes such a word as the keyword, and one that could take a name asks
//! [`Parser::leading_symbol`].

mod declarations;
mod expressions;
mod routines;
mod statements;
mod types;

use bezam_emu::besm6::Word;

use super::ast::{Ident, NumberLabel, Program};
use super::dialect::Dialect;
use super::errors::Code;
use super::token::{Name, Symbol, Token};
use crate::diagnostic::Diagnostic;
use crate::syntax::{self, Attempt, Cursor, Grammar, Parsed, Role};

type Parser<'a> = Cursor<'a, Token, Dialect>;

impl Grammar for Dialect {
    type Kind = Token;
    type Tree = Program;

    fn parse(&self, tokens: &[syntax::Token<Token>]) -> Attempt<Program> {
        Parser::new(tokens, *self).run(Parser::program)
    }

    fn vocabulary(&self) -> Vec<Token> {
        use Symbol::*;
        let likeliest = [Semicolon, Comma, Close, CloseBracket, Colon, Becomes, Equal];
        let operands = [Token::Name(Name::new(""), None), Token::Integer(Word::new(1))];
        let others = [
            Then,
            Do,
            Of,
            To,
            Open,
            OpenBracket,
            Range,
            Period,
            Plus,
            Begin,
            End,
            Until,
            If,
            For,
            While,
            Case,
            Repeat,
            Else,
            Var,
            Const,
            Type,
            Label,
            Procedure,
            Function,
            Array,
            Record,
            Set,
            Program,
            With,
        ];
        let symbols = |symbols: &[Symbol]| symbols.iter().copied().map(Token::Symbol).collect();
        [symbols(&likeliest), Vec::from(operands), symbols(&others)].concat()
    }

    fn role(&self, token: &Token) -> Role {
        use Symbol::*;
        match token {
            Token::Name(..) => Role::Name,
            Token::Symbol(Comma) => Role::Comma,
            Token::Symbol(Semicolon) => Role::Semicolon,
            Token::Symbol(Begin | Case | Repeat | Select | Branch) => Role::Opener,
            Token::Symbol(Record) => Role::SharedOpener,
            Token::Symbol(End | Until) => Role::Closer,
            _ => Role::Other,
        }
    }

    fn describe(&self, token: &Token) -> String {
        match token {
            Token::Symbol(symbol) => return self.show(*symbol),
            Token::Name(_, Some(_)) => "a name; here a keyword starts with an underscore",
            Token::Name(..) => "a name",
            Token::Integer(_) | Token::Real(_) => "a number",
            Token::String(_) => "a string",
            Token::Code(_) => "CODE",
            Token::EndOfText => "the end of the text",
        }
        .into()
    }
}

impl Parser<'_> {
    fn is_plain(&self) -> bool {
        self.state == Dialect::Plain
    }

    /// The next symbol, at a place where a name could stand too. A word without an underscore is a
    /// keyword only if what comes next could not follow a name.
    fn leading_symbol(&self) -> Option<Symbol> {
        use Symbol::*;
        let Token::Name(_, keyword) = *self.peek(0) else { return self.peek(0).symbol() };
        keyword.filter(|&keyword| match (keyword, self.peek(1), self.peek(1).symbol()) {
            (End, _, Some(Semicolon | End | Else | Until)) => true,
            (End, _, Some(Period)) => !matches!(self.peek(2), Token::Name(..)),
            (_, _, Some(End | Else | Until)) => false,
            (_, Token::Symbol(next), _) => next.is_keyword(),
            _ => true,
        })
    }

    fn accept_leading(&mut self, symbol: Symbol) -> bool {
        self.leading_symbol() == Some(symbol) && self.accept(symbol)
    }

    fn is_at_name(&self) -> bool {
        matches!(self.peek(0), Token::Name(..)) && self.leading_symbol().is_none()
    }

    fn is_at_word(&self, word: &str) -> bool {
        matches!(self.peek(0), Token::Name(name, _) if name.is(word))
    }

    /// Passes a word such as EXTERNAL, which is not reserved.
    fn accept_word(&mut self, word: &str) -> bool {
        self.is_at_word(word) && self.take().is_some()
    }

    fn expect(&mut self, symbol: Symbol, code: Code) -> Parsed<()> {
        if self.accept(symbol) { Ok(()) } else { Err(self.expected_one_of(&[symbol], code)) }
    }

    fn expected_one_of(&self, symbols: &[Symbol], code: Code) -> Diagnostic {
        let shown: Vec<_> = symbols.iter().map(|&symbol| self.state.show(symbol)).collect();
        self.expected(&shown.join(" or "), code)
    }

    fn expected(&self, what: &str, code: Code) -> Diagnostic {
        let found = self.state.describe(self.peek(0));
        code.at(self.span(), format!("expected {what}, found {found}"))
    }

    fn ident(&mut self, code: Code) -> Parsed<Ident> {
        match *self.peek(0) {
            Token::Name(name, _) => Ok(Ident { name, span: self.advance() }),
            _ => Err(self.expected("a name", code)),
        }
    }

    fn idents(&mut self, code: Code) -> Parsed<Vec<Ident>> {
        self.comma_list(|this| this.ident(code))
    }

    fn number_label(&mut self, code: Code) -> Parsed<NumberLabel> {
        match *self.peek(0) {
            Token::Integer(number) => {
                Ok(NumberLabel { number: number.bits(), span: self.advance() })
            }
            _ => Err(self.expected("a label, which is a number", code)),
        }
    }

    fn comma_list<T>(&mut self, item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.separated(Symbol::Comma, item)
    }
}
