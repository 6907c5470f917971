//! Splits a source into tokens, and notes its pseudo-comments.
//!
//! Characters are folded as they are read, so neither case nor the alphabet of a look-alike
//! letter matters anywhere.

use bezam_emu::besm6::{Word, gost};

use super::PascalDialect;
use super::errors::{BLOCK, Code, SCANNER};
use super::includes::Expanded;
use super::switches::{SwitchHistory, Switches};
use super::token::{Name, Symbol, Token};
use crate::diagnostic::Errors;
use crate::source::Span;

const MAX_DIGITS: usize = 13;
const MAX_STRING: usize = 1500;
const MAX_EXPONENT: u32 = 18;

/// The last token is [`Token::End`]. Text after the program's final point is not read.
pub fn tokenize(
    source: &Expanded,
    dialect: PascalDialect,
    errors: &mut Errors,
) -> (Vec<(Token, Span)>, SwitchHistory) {
    let mut lexer = Lexer {
        source,
        text: source.source.text(),
        dialect,
        section: None,
        start: 0,
        at: 0,
        errors,
        switches: SwitchHistory::default(),
    };
    let mut tokens: Vec<(Token, Span)> = Vec::new();
    while let Some(first) = lexer.begin_token() {
        if let Some(token) = lexer.token(first) {
            tokens.push((token, lexer.span()));
        }
        if let [.., (Token::Symbol(Symbol::End), _), (Token::Symbol(Symbol::Period), _)] =
            tokens[..]
        {
            break;
        }
    }
    let end = tokens.last().map_or(0, |(_, span)| span.end);
    tokens.push((Token::End, Span { start: end, end }));
    (tokens, lexer.switches)
}

struct Lexer<'a> {
    source: &'a Expanded<'a>,
    text: &'a str,
    dialect: PascalDialect,
    /// What `$DEF` has picked.
    section: Option<Name>,
    start: usize,
    at: usize,
    errors: &'a mut Errors,
    switches: SwitchHistory,
}

impl Lexer<'_> {
    fn begin_token(&mut self) -> Option<char> {
        self.take_while(char::is_whitespace);
        self.start = self.at;
        self.next().filter(|_| !self.errors.is_full())
    }

    /// `None` for a comment, or for something that has been reported.
    fn token(&mut self, first: char) -> Option<Token> {
        use Symbol::*;
        let symbol = match first {
            '(' if self.eat('*') => {
                self.comment();
                return None;
            }
            '%' => {
                self.take_while(|character| character != '\n');
                return None;
            }
            '0'..='9' => return Some(self.number()),
            '′' | '’' | '‘' => return Some(self.string()),
            _ if is_letter(first) => {
                let name = self.name(self.start);
                return Some(
                    name.is("CODE").then(|| self.autocode()).flatten().unwrap_or(Token::Name(name)),
                );
            }
            '_' if self.eat('(') => Begin,
            '_' if self.eat(')') => End,
            '_' => return self.keyword(),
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
            '◇' => {
                self.directive();
                return None;
            }
            _ => {
                let written = self.text[self.start..].chars().next().unwrap_or(first);
                let hint =
                    if written == '{' { "; comments stand between `(*` and `*)`" } else { "" };
                self.errors.push(
                    Code(BLOCK, 0)
                        .at(self.span(), format!("unexpected character {written:?}{hint}")),
                );
                return None;
            }
        };
        Some(Token::Symbol(symbol))
    }

    fn name(&mut self, start: usize) -> Name {
        self.take_while(|character| is_letter(character) || character.is_ascii_digit());
        Name::new(&self.text[start..self.at])
    }

    /// Autocode ends in a separator, which no list of arguments does.
    fn autocode(&mut self) -> Option<Token> {
        const DEEPEST: usize = 3;
        let rest = self.text[self.at..].trim_start().strip_prefix('(')?;
        let mut depth = 1;
        let length = rest.find(|character| {
            depth = depth + usize::from(character == '(') - usize::from(character == ')');
            depth == 0 || depth > DEEPEST
        })?;
        if depth > 0 || !rest[..length].trim_end().ends_with([',', '=', ';', ':', '‘', '`']) {
            return None;
        }
        let start = self.text.len() - rest.len();
        self.at = start + length + 1;
        Some(Token::Code(Span { start, end: start + length }))
    }

    fn directive(&mut self) {
        let directive = self.name(self.at);
        if directive.is("END") {
            return;
        }
        self.take_while(|character| character == ' ');
        let name = self.name(self.at);
        let line_end = self.text[self.at..].find('\n').map_or(0, |length| self.at + length + 1);
        let problem = match directive.to_string().as_str() {
            "DEF" => return self.section = Some(name),
            "BEG" if self.section == Some(name) => return,
            "BEG" => {
                while let Some(character) = self.next() {
                    if character == '◇' && self.name(self.at).is("END") {
                        return;
                    }
                }
                "this section has no `$END`".into()
            }
            "INC" if self.source.has_library_at(line_end) => return,
            "INC" => format!(
                "there is no library `{name}`; give its file with --library. `$INC` stands alone on a line of the program itself"
            ),
            _ => "the directives are `$DEF`, `$BEG`, `$END` and `$INC`".into(),
        };
        self.errors.push(Code(BLOCK, 0).at(
            Span {
                start: self.start,
                end: self.start + self.text[self.start..].find('\n').unwrap_or(0),
            },
            problem,
        ));
    }

    fn keyword(&mut self) -> Option<Token> {
        self.take_while(|character| character == '_');
        let keyword = Symbol::keyword(self.name(self.at));
        if keyword.is_none() {
            let message = "this is not a keyword, and a name cannot hold an underscore";
            self.errors.push(Code(BLOCK, 0).at(self.span(), message));
        }
        keyword.map(Token::Symbol)
    }

    fn comment(&mut self) {
        let opening = self.span();
        let has_switches = self.eat('=');
        let body = self.at;
        let mut depth = 1;
        while depth > 0 {
            match self.next() {
                Some('(') if self.eat('*') => depth += 1,
                Some('*') if self.eat(')') => depth -= 1,
                Some(_) => {}
                None => {
                    return self
                        .errors
                        .push(Code(BLOCK, 0).at(opening, "this comment is never closed"));
                }
            }
        }
        if has_switches {
            let mut switches = self.switches.at(opening);
            let text: String = self.text[body..self.at].chars().map(gost::fold).collect();
            if let Err(message) = switches.apply(&text, self.dialect) {
                self.error(13, message);
            }
            self.switches.record(self.at, switches);
        }
    }

    fn number(&mut self) -> Token {
        self.take_while(|character| character.is_ascii_digit());
        let digits = &self.text[self.start..self.at];
        let is_fraction = self.peek() == Some('.') && !self.text[self.at..].starts_with("..");
        if is_fraction || matches!(self.peek(), Some('E' | '⏨')) {
            return Token::Real(self.real().unwrap_or(1.0));
        }

        let suffix = ['B', 'C', 'T'].into_iter().find(|&suffix| self.eat(suffix));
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

    /// The rest of a real number; `None` after an error.
    fn real(&mut self) -> Option<f64> {
        let is_digit = |character: char| character.is_ascii_digit();
        if self.eat('.') && self.take_while(is_digit) == 0 {
            return self.refuse(8, "a digit must follow the decimal point");
        }
        let mut spelling = self.text[self.start..self.at].to_owned();
        if self.eat('E') || self.eat('⏨') {
            spelling += if self.eat('-') { "e-" } else { "e" };
            if !spelling.ends_with('-') {
                self.eat('+');
            }
            let length = self.take_while(is_digit);
            let exponent = &self.text[self.at - length..self.at];
            if exponent.is_empty() {
                return self.refuse(9, "digits must follow the E of an exponent");
            } else if !exponent.parse().is_ok_and(|exponent: u32| exponent <= MAX_EXPONENT) {
                return self.refuse(10, "an exponent is at most 18");
            }
            spelling += exponent;
        }
        let value = spelling.parse().ok().filter(|&value| Word::from_f64(value).is_some());
        value.or_else(|| self.refuse(7, "the largest real number is about 9.2E18"))
    }

    fn string(&mut self) -> Token {
        let is_quote = |character| matches!(character, Some('′' | '’'));
        let opening = self.span();
        let Switches { recode, joins_lines, .. } = self.switches.at(opening);
        let mut codes = Vec::new();
        loop {
            let start = self.at;
            match self.next() {
                None => {
                    self.errors.push(Code(SCANNER, 1).at(opening, "this string is never closed"));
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
                        self.errors.push(Code(BLOCK, 0).at(Span { start, end: self.at }, message));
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

    /// Three octal digits after `≡`.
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

    /// Gives the number of bytes taken.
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
