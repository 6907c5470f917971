//! The tokens of plain Pascal: reserved words, long names, and strings in ASCII.

use bezam_emu::ascii;
use bezam_emu::besm6::Word;

use super::{Lexer, is_letter};
use crate::pascal::errors::{BLOCK, Code, SCANNER};
use crate::pascal::token::{Name, Symbol, Token};
use crate::source::Span;

impl Lexer<'_> {
    /// Gives `None` for a comment, and for a character that has been reported.
    pub(super) fn plain_token(&mut self, first: char) -> Option<Token> {
        let symbol = |symbol| Some(Token::Symbol(symbol));
        match self.written() {
            '{' => self.flat_comment("}"),
            '(' if self.eat('*') => self.flat_comment("*)"),
            '/' if self.eat('/') => _ = self.take_while(|character| character != '\n'),
            '(' if self.eat('.') => return symbol(Symbol::OpenBracket),
            '.' if self.eat(')') => return symbol(Symbol::CloseBracket),
            '0'..='9' => return Some(self.number()),
            '\'' | '‘' | '’' | '′' => return Some(self.ascii_string(&['\'', '’', '′'])),
            '"' => {
                self.stray(self.span(), "a string stands between apostrophes, as in `'text'`");
                return Some(self.ascii_string(&['"']));
            }
            '#' if self.take_while(|digit| digit.is_ascii_digit()) > 0 => {
                let code = &self.text[self.start + 1..self.at];
                self.stray(self.span(), format!("write `chr({code})` for this character"));
                return Some(Token::String(vec![b' ']));
            }
            '$' if self.take_while(|digit| digit.is_ascii_hexdigit()) > 0 => {
                self.stray(self.span(), "there are no hexadecimal numbers; write it in decimal");
                return Some(Token::Integer(Word::new(1)));
            }
            sign @ ('+' | '-' | '*' | '/') if self.eat('=') => {
                self.stray(self.span(), format!("write `v := v {sign} e` for `v {sign}= e`"));
                return symbol(Symbol::Becomes);
            }
            '!' if self.eat('=') => {
                self.stray(self.span(), "write `<>` for `!=`");
                return symbol(Symbol::NotEqual);
            }
            _ if is_name_part(first) => {
                self.take_while(is_name_part);
                let name = Name::whole(&self.text[self.start..self.at]);
                return Some(Symbol::reserved(name).map_or(Token::Name(name, None), Token::Symbol));
            }
            _ => return self.sign(first),
        }
        None
    }

    /// A comment that does not nest. One that opens with `=` and lists no switches is a banner.
    fn flat_comment(&mut self, closer: &str) {
        let (opening, has_switches) = (self.span(), self.eat('='));
        let body = self.at;
        let Some(length) = self.text[body..].find(closer) else {
            return self.never_closed(Code(BLOCK, 0), opening, "comment");
        };
        self.at += length + closer.len();
        if has_switches {
            _ = self.set_switches(body);
        }
    }

    fn ascii_string(&mut self, quotes: &[char]) -> Token {
        let mut codes = Vec::new();
        loop {
            let start = self.at;
            let Some(character) = self.text[start..].chars().next().filter(|&next| next != '\n')
            else {
                self.errors
                    .push(Code(SCANNER, 1).at(self.span(), "this string does not end on its line"));
                return Token::String(codes);
            };
            self.next();
            if quotes.contains(&character) {
                if !self.text[self.at..].starts_with(quotes) {
                    return Token::String(codes);
                }
                self.next();
            }
            codes.push(ascii::encode(character).unwrap_or_else(|| {
                let message =
                    format!("a string holds ASCII and Russian letters, not {character:?}");
                self.stray(Span { start, end: self.at }, message);
                self.errors
                    .mute(Span { start, end: start + self.text[start..].find('\n').unwrap_or(0) });
                b' '
            }));
        }
    }
}

fn is_name_part(character: char) -> bool {
    is_letter(character) || character.is_ascii_digit() || matches!(character, '_' | 'Ъ')
}
