//! Splits the text into tokens. Blanks and commas are the same separator (2.1.3).

use std::rc::Rc;

use bezam_emu::zam41::kw;

use super::errors::Code;
use crate::diagnostic::Errors;
use crate::source::Span;
use crate::syntax;

/// The most characters in a name, a number or a text.
pub const LONGEST: usize = 60;

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Name(Rc<str>),
    /// A number is kept as written, because a macro may join it to a name.
    Integer(Rc<str>),
    Text(Rc<[u8]>),
    /// The apostrophe between a name and a parameter.
    Join,
    Colon,
    Semicolon,
    /// After a comma, the list of a switch may go on to the next line.
    LineEnd {
        after_comma: bool,
    },
    Star,
    Open,
    Close,
    /// What is left of a character that has been reported.
    Faulty,
}

pub type Token = syntax::Token<Kind>;

impl Token {
    pub fn name(&self) -> Option<&Rc<str>> {
        if let Kind::Name(name) = &self.kind { Some(name) } else { None }
    }

    pub fn ends_statement(&self) -> bool {
        matches!(self.kind, Kind::Semicolon | Kind::LineEnd { .. })
    }
}

#[derive(Clone)]
pub struct Lexer<'a> {
    text: &'a str,
    pub at: usize,
    /// Only in a list of macros can an apostrophe join.
    pub is_in_macros: bool,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, at: 0, is_in_macros: false }
    }

    pub fn next(&mut self, errors: &mut Errors) -> Option<Token> {
        let after_comma = self.skip_separators(errors);
        let start = self.at;
        let kind = match self.take()? {
            '\n' => Kind::LineEnd { after_comma },
            ':' => Kind::Colon,
            ';' => Kind::Semicolon,
            '*' => Kind::Star,
            '(' => Kind::Open,
            ')' => Kind::Close,
            '\'' if self.joins(start) => Kind::Join,
            '\'' => self.text(start, errors),
            first @ 'A'..='Z' => Kind::Name(self.run(first, char::is_ascii_alphanumeric)),
            first @ '0'..='9' => Kind::Integer(self.run(first, char::is_ascii_digit)),
            sign @ ('+' | '-') if self.peek().is_some_and(|next| next.is_ascii_digit()) => {
                Kind::Integer(self.run(sign, char::is_ascii_digit))
            }
            _ => {
                let span = Span { start, end: self.at };
                let message = format!("`{}` is not a character of EOL", &self.text[start..self.at]);
                errors.push(Code::ForbiddenCharacter.at(span, message));
                Kind::Faulty
            }
        };
        let span = Span { start, end: self.at };
        let length = match &kind {
            Kind::Name(text) | Kind::Integer(text) => text.len(),
            Kind::Text(codes) => codes.len(),
            _ => 0,
        };
        if length > LONGEST {
            errors.push(
                Code::TooLong
                    .at(span, format!("this has {length} characters, and the limit is {LONGEST}")),
            );
            return Some(Token { kind: Kind::Faulty, span });
        }
        Some(Token { kind, span })
    }

    /// Passes blanks, commas, comments and the hyphen that continues a line. Gives whether
    /// there was a comma.
    fn skip_separators(&mut self, errors: &mut Errors) -> bool {
        let mut has_comma = false;
        loop {
            let rest = &self.text[self.at..];
            if let Some(comment) = rest.strip_prefix("/*") {
                let length = comment.find("*/");
                if length.is_none() {
                    let span = Span { start: self.at, end: self.at + 2 };
                    errors.push(Code::WrongEndOfProgram.at(span, "the comment has no end"));
                }
                self.at = length.map_or(self.text.len(), |length| self.at + length + 4);
                continue;
            }
            let mut ahead = self.clone();
            match ahead.take() {
                Some(' ') => {}
                Some(',') => has_comma = true,
                Some('-') if ahead.passes_line_end() => {}
                _ => return has_comma,
            }
            *self = ahead;
        }
    }

    fn passes_line_end(&mut self) -> bool {
        std::iter::from_fn(|| self.take()).find(|&next| next != ' ') == Some('\n')
    }

    /// `NAME'PARAMETER`, unless another apostrophe makes a text of it.
    fn joins(&self, apostrophe: usize) -> bool {
        let follows_name = self.text[..apostrophe].ends_with(char::is_alphanumeric);
        if !self.is_in_macros
            || !follows_name
            || !self.peek().is_some_and(|next| next.is_ascii_uppercase())
        {
            return false;
        }
        let mut ahead = self.clone();
        ahead.run('\'', char::is_ascii_alphanumeric);
        ahead.peek() != Some('\'')
    }

    fn run(&mut self, first: char, belongs: fn(&char) -> bool) -> Rc<str> {
        let mut text = String::from(first);
        while self.peek().is_some_and(|next| belongs(&next)) {
            text.extend(self.take());
        }
        text.into()
    }

    fn text(&mut self, opening: usize, errors: &mut Errors) -> Kind {
        let mut codes = Vec::new();
        loop {
            let start = self.at;
            let written = self.text[start..].chars().next();
            let code = match self.peek() {
                None | Some('\n') => {
                    let span = Span { start: opening, end: start };
                    errors.push(
                        Code::ForbiddenInText.at(
                            span,
                            "the text does not end on its line; write `*L` for a new line",
                        ),
                    );
                    return Kind::Faulty;
                }
                Some('\'') => {
                    self.take();
                    return Kind::Text(codes.into());
                }
                Some('*') => {
                    self.take();
                    let second = self.peek().filter(|&next| next != '\n').and_then(|_| self.take());
                    second
                        .and_then(kw::escaped)
                        .ok_or("is not one of the escapes; write `**` for an asterisk")
                }
                Some(_) => self
                    .take()
                    .and(written)
                    .and_then(kw::encode)
                    .ok_or("is not a character of KW-ZAM"),
            };
            match code {
                Ok(code) => codes.push(code),
                Err(reason) => {
                    let message = format!("`{}` {reason}", &self.text[start..self.at]);
                    errors.push(Code::ForbiddenInText.at(Span { start, end: self.at }, message));
                }
            }
        }
    }

    fn peek(&self) -> Option<char> {
        self.text[self.at..].chars().next().map(plain)
    }

    fn take(&mut self) -> Option<char> {
        let next = self.text[self.at..].chars().next()?;
        self.at += next.len_utf8();
        Some(plain(next))
    }
}

/// The capital without its diacritic, which the manual uses only for clarity (Appendix E).
fn plain(character: char) -> char {
    const POLISH: &str = "ĄĆĘŁŃÓŚŹŻąćęłńóśźż";
    match POLISH.chars().position(|letter| letter == character) {
        Some(index) => char::from(b"ACELNOSZZ"[index % 9]),
        None if character == '\u{c}' => ' ',
        None => kw::encode(character).and_then(kw::glyph).unwrap_or(character),
    }
}
