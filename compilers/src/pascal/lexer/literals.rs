//! Numbers, and the strings of Pascal-Autocode.

use bezam_emu::besm6::{Word, gost};

use super::Lexer;
use crate::pascal::dialect::Dialect;
use crate::pascal::errors::{Code, SCANNER};
use crate::pascal::switches::Switches;
use crate::pascal::token::Token;
use crate::source::Span;

const MAX_DIGITS: usize = 13;
const MAX_STRING: usize = 1500;
const MAX_EXPONENT: u32 = 18;

impl Lexer<'_> {
    pub(super) fn number(&mut self) -> Token {
        self.take_while(|character| character.is_ascii_digit());
        let digits = &self.text[self.start..self.at];
        let is_fraction =
            self.peek() == Some('.') && !self.text[self.at + 1..].starts_with(['.', ')']);
        if is_fraction || self.is_at_exponent() {
            return Token::Real(self.real().unwrap_or(1.0));
        }

        let suffix = ['B', 'C', 'T']
            .into_iter()
            .find(|&suffix| self.dialect != Dialect::Plain && self.eat(suffix));
        let significant = digits.trim_start_matches('0').len();
        let value = u64::from_str_radix(digits, if suffix.is_some() { 8 } else { 10 });
        let (number, message) = match (suffix, value) {
            (None, _) if significant > MAX_DIGITS => (0, "a number has at most 13 digits"),
            (None, Ok(value @ ..0x100_0000_0000)) => return Token::Integer(Word::new(value)),
            (None, _) => (6, "the largest integer is 1099511627775"),
            (Some(_), _) if digits.contains(['8', '9']) => {
                (5, "an octal number has no digit above 7")
            }
            (Some('T'), Ok(value)) if digits.len() <= 16 => {
                return Token::Integer(Word::new(value << (48 - 3 * digits.len())));
            }
            (Some('B' | 'C'), Ok(value)) if significant <= 16 => {
                return Token::Integer(Word::new(value));
            }
            (Some(_), _) => (7, "an octal number has at most 16 digits"),
        };
        self.error(number, message);
        Token::Integer(Word::new(1))
    }

    /// In plain Pascal a keyword may touch a number, as in `1else`.
    fn is_at_exponent(&self) -> bool {
        let starts_word = || self.text[self.at..].chars().nth(1).is_some_and(char::is_alphabetic);
        matches!(self.peek(), Some('E' | '⏨')) && !(self.dialect == Dialect::Plain && starts_word())
    }

    /// The rest of a real number; `None` after an error.
    fn real(&mut self) -> Option<f64> {
        let is_digit = |character: char| character.is_ascii_digit();
        if self.eat('.') && self.take_while(is_digit) == 0 {
            return self.refuse(8, "a digit must follow the decimal point");
        }
        let mut spelling = self.text[self.start..self.at].to_owned();
        if self.is_at_exponent() {
            self.next();
            spelling += if self.eat('-') { "e-" } else { "e" };
            if !spelling.ends_with('-') {
                self.eat('+');
            }
            let length = self.take_while(is_digit);
            let exponent = &self.text[self.at - length..self.at];
            if exponent.is_empty() {
                return self.refuse(9, "digits must follow the E of an exponent");
            } else if !exponent.parse().is_ok_and(|exponent: u32| exponent <= MAX_EXPONENT) {
                return self.refuse(
                    10,
                    "an exponent is at most 18: reals lie between about 1E-18 and 9.2E18",
                );
            }
            spelling += exponent;
        }
        let value = spelling.parse().ok().filter(|&value| Word::from_f64(value).is_some());
        value.or_else(|| self.refuse(7, "the largest real number is about 9.2E18"))
    }

    /// A string of Pascal-Autocode, which may run over several lines.
    pub(super) fn string(&mut self) -> Token {
        let is_quote = |character| matches!(character, Some('′' | '’'));
        let opening = self.span();
        let Switches { recode, joins_lines, .. } = self.switches.at(opening);
        let mut codes = Vec::new();
        loop {
            let start = self.at;
            match self.next() {
                None => {
                    self.never_closed(Code(SCANNER, 1), opening, "string");
                    return Token::String(vec![gost::SPACE]);
                }
                quote if is_quote(quote) && !is_quote(self.peek()) => break,
                Some('≡') => codes.push(self.escape(start)),
                Some('\n') if joins_lines => {}
                Some('\n') => codes.push(gost::END_OF_LINE),
                // Terminals showed the printer's degree sign so.
                Some('?') => codes.push(recode(0o136)),
                Some(character) => {
                    if is_quote(Some(character)) {
                        self.next();
                    }
                    if gost::encode(character).is_none() {
                        let message = format!("the BESM-6 has no character {character:?}");
                        self.stray(Span { start, end: self.at }, message);
                    }
                    codes.push(recode(gost::encode(character).unwrap_or(gost::SPACE)));
                }
            }
        }
        if codes.len() > MAX_STRING {
            self.errors.push(Code(SCANNER, 1).at(opening, "a string has at most 1500 characters"));
        }
        Token::String(codes)
    }

    /// Reads the three octal digits after `≡`.
    fn escape(&mut self, start: usize) -> u8 {
        let mut code = 0;
        for (highest, number) in [('3', 2), ('7', 3), ('7', 3)] {
            let Some(digit) = self.peek().filter(|digit| ('0'..=highest).contains(digit)) else {
                let message = "this sign starts a character code: three octal digits, up to 377";
                self.errors.push(Code(SCANNER, number).at(Span { start, end: self.at }, message));
                break;
            };
            self.next();
            code = code * 8 + (digit as u8 - b'0');
        }
        code
    }
}
