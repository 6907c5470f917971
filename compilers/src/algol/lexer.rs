//! Splits the text into tokens and drops the comments. Blanks mean nothing outside a quotation, so
//! they may stand within a name or a number.

use std::borrow::Cow;

use bezam_emu::besm6::gost;

use super::Dialect;
use super::token::{Marking, SIGNS, Spelling, Symbol, Token};
use crate::diagnostic::{Diagnostic, Errors};
use crate::source::Span;
use crate::syntax;

const UNDERLINE: char = '\u{332}';
const TENS: [&str; 3] = ["⏨", "₁₀", "'10'"];

pub fn spelling_of(text: &str, dialect: Dialect) -> Spelling {
    let is_begin = |word: &&str| {
        matches!(word.replace(UNDERLINE, "").to_lowercase().as_str(), "begin" | "начало")
    };
    let Some(word) = text.split(|character| !is_word_part(character)).find(is_begin) else {
        return Spelling { dialect, marking: Marking::Case, has_russian: true };
    };
    let before = &text[..word.as_ptr().addr() - text.as_ptr().addr()];
    let marking = match () {
        () if before.ends_with(is_apostrophe) => Marking::Apostrophes,
        () if word.contains(UNDERLINE) || !word.contains(char::is_uppercase) => Marking::Case,
        () => Marking::None,
    };
    Spelling { dialect, marking, has_russian: !word.starts_with(['b', 'B']) }
}

/// Gives the tokens of a part of the text, up to [`Token::EndOfText`]. Gives `None` if a quotation or a
/// comment in error has swallowed some of the program.
pub fn tokenize(
    text: &str,
    part: Span,
    spelling: Spelling,
    errors: &mut Errors,
) -> Option<Vec<syntax::Token<Token>>> {
    let mut lexer = Lexer { text: &text[..part.end], at: part.start, spelling };
    let mut tokens: Vec<syntax::Token<Token>> = Vec::new();
    while !errors.is_full() && lexer.skip_blanks() {
        let start = lexer.at;
        let token = lexer.token();
        let span = Span { start, end: lexer.at };
        match token {
            Ok(Token::Symbol(Symbol::Comment)) => match lexer.rest().find(';') {
                Some(length) => lexer.at += length + 1,
                None => {
                    errors.push(Diagnostic::new(span, "the comment has no `;` to end it"));
                    return None;
                }
            },
            Ok(token) => {
                if token == Token::Symbol(Symbol::End) {
                    lexer.skip_end_comment();
                }
                tokens.push(syntax::Token { kind: token, span });
            }
            Err(message) => {
                errors.push(Diagnostic::new(span, message));
                if text[start..lexer.at].contains(['\n', ';']) {
                    return None;
                }
            }
        }
    }
    let end = tokens.last().map_or(part.start, |last| last.span.end);
    tokens.push(syntax::Token { kind: Token::EndOfText, span: Span { start: end, end } });
    Some(tokens)
}

#[derive(Clone, Copy)]
struct Lexer<'a> {
    text: &'a str,
    at: usize,
    spelling: Spelling,
}

impl<'a> Lexer<'a> {
    fn token(&mut self) -> Result<Token, String> {
        let rest = self.rest();
        let first = rest.chars().next().unwrap_or_default();
        if let Some(sign) = sign_alone(first) {
            self.at += 1;
            return Ok(Token::Symbol(sign));
        } else if let Some(keyword) = self.keyword() {
            return Ok(Token::Symbol(keyword));
        }
        let is_digit = |character: char| character.is_ascii_digit();
        if first.is_alphabetic() {
            return Ok(self.name());
        } else if rest.strip_prefix('.').unwrap_or(rest).starts_with(is_digit)
            || self.ten().is_some()
        {
            return self.number();
        } else if is_apostrophe(first) || matches!(first, '`' | '"' | '“') {
            return self.quotation(first);
        }
        let may_be_here = |sign: &str| sign.bytes().next() == rest.bytes().next();
        if let Some(&(_, symbol)) =
            SIGNS.iter().find(|(sign, _)| may_be_here(sign) && self.passes(sign))
        {
            return Ok(Token::Symbol(symbol));
        }
        self.at += first.len_utf8();
        Err(format!("{first:?} is not a symbol of {}", self.spelling.dialect))
    }

    /// Takes a sign, whose characters may have blanks between them.
    fn passes(&mut self, sign: &str) -> bool {
        let mut ahead = *self;
        let is_here = sign
            .chars()
            .all(|wanted| ahead.skip_blanks() && ahead.take(|next| next == wanted).is_some());
        if is_here {
            *self = ahead;
        }
        is_here
    }

    /// Takes a keyword, if one starts here.
    fn keyword(&mut self) -> Option<Symbol> {
        // Most names start with two capitals, or with one that stands alone.
        if let [first, second, ..] = self.text.as_bytes()[self.at..]
            && self.spelling.marking == Marking::Case
            && first.is_ascii_uppercase()
            && second.is_ascii()
            && !second.is_ascii_lowercase()
        {
            return None;
        }
        let mut ahead = *self;
        let mut word = ahead.marked_word()?;
        if word == "go" && ahead.skip_blanks() && ahead.marked_word()? == "to" {
            word += "to";
        }
        self.spelling.keyword(&word).inspect(|_| *self = ahead)
    }

    /// Takes a word that is written as keywords are, and gives it in small letters.
    fn marked_word(&mut self) -> Option<Cow<'a, str>> {
        if self.spelling.marking == Marking::Apostrophes {
            self.take(is_apostrophe)?;
            let word = self.run(|character| character.is_alphabetic() || character == ' ');
            self.take(is_apostrophe)?;
            return Some(word.replace(' ', "").to_lowercase().into());
        }
        let word = self.run(|character| character.is_alphabetic() || character == UNDERLINE);
        if word.is_empty() || self.rest().starts_with(is_word_part) {
            return None;
        } else if word.bytes().all(|letter| letter.is_ascii_lowercase()) {
            return Some(word.into());
        }
        let is_small = !word.contains(char::is_uppercase)
            || matches!(word, "Boolean" | "Booleans" | "Comment");
        let is_marked =
            is_small || word.contains(UNDERLINE) || self.spelling.marking == Marking::None;
        is_marked.then(|| word.replace(UNDERLINE, "").to_lowercase().into())
    }

    fn name(&mut self) -> Token {
        let mut name = Cow::from("");
        loop {
            let word = self.run(is_word_part);
            name += match word.bytes().all(|byte| matches!(byte, b'A'..=b'Z' | b'0'..=b'9')) {
                true => Cow::from(word),
                false => word.chars().map(gost::fold).collect(),
            };
            let mut ahead = *self;
            if !ahead.skip_blanks() || !ahead.rest().starts_with(is_word_part) || { ahead }
                .keyword()
                .is_some()
            {
                return Token::Name(name.into());
            }
            *self = ahead;
        }
    }

    fn number(&mut self) -> Result<Token, String> {
        let mut text = self.digits();
        let mut ahead = *self;
        if ahead.take(|character| character == '.').is_some()
            && ahead.rest().starts_with(|next: char| next.is_ascii_digit())
        {
            text = format!("0{text}.{}", ahead.digits());
            *self = ahead;
        }
        let mut ahead = *self;
        let has_letter =
            !text.is_empty() && ahead.take(|character| matches!(character, 'e' | 'E')).is_some();
        let ten =
            if has_letter { None } else { ahead.skip_blanks().then(|| ahead.ten()).flatten() };
        if has_letter || ten.is_some() {
            ahead.at += ten.unwrap_or(0);
            ahead.skip_blanks();
            let is_negative =
                ahead.take(|sign| "+-−–—".contains(sign)).is_some_and(|sign| sign != '+');
            let power = ahead.digits();
            if ten.is_some() || !power.is_empty() {
                *self = ahead;
                let factor = if text.is_empty() { "1" } else { &text };
                text = format!("{factor}e{}{power}", if is_negative { "-" } else { "" });
            }
        }
        let real =
            || text.parse().map(Token::Real).map_err(|_| "the exponent has no digits".into());
        text.parse().map(Token::Integer).or_else(|_| real())
    }

    fn digits(&mut self) -> String {
        let mut digits = String::new();
        let mut ahead = *self;
        while ahead.skip_blanks() && ahead.rest().starts_with(|next: char| next.is_ascii_digit()) {
            digits += ahead.run(|character| character.is_ascii_digit());
            *self = ahead;
        }
        digits
    }

    fn ten(&self) -> Option<usize> {
        let is_spelt =
            |ten: &&str| !ten.starts_with('\'') || self.spelling.marking == Marking::Apostrophes;
        TENS.into_iter().filter(is_spelt).find(|ten| self.rest().starts_with(ten)).map(str::len)
    }

    fn quotation(&mut self, opening: char) -> Result<Token, String> {
        self.at += opening.len_utf8();
        let is_doubled =
            self.spelling.marking == Marking::Apostrophes && self.take(is_apostrophe).is_some();
        let closing = match opening {
            _ if is_doubled => &['\'', '’', '‘'][..],
            '‘' | '’' => &['’'],
            '"' | '“' => &['"', '”'],
            _ => &['\''],
        };
        let (start, mut depth, mut has_nested) = (self.at, 0, false);
        while let Some(character) = self.take(|_| true) {
            let end = self.at - character.len_utf8();
            match character {
                _ if depth == 0
                    && closing.contains(&character)
                    && (!is_doubled || self.take(is_apostrophe).is_some()) =>
                {
                    return match has_nested && self.spelling.dialect == Dialect::Algams {
                        true => Err("strings do not nest in ALGAMS (Appendix 5, item 4); `:1` and `:2` print the quotes".into()),
                        false => Ok(Token::Quotation(Span { start, end })),
                    };
                }
                '‘' => (depth, has_nested) = (depth + 1, true),
                '’' if depth > 0 => depth -= 1,
                '’' => return Err("this closing quote has no opening one".into()),
                _ => {}
            }
        }
        Err("the quotation has no end".into())
    }

    /// What follows `end` is a comment, up to the next `end`, `else` or semicolon.
    fn skip_end_comment(&mut self) {
        while !self.rest().is_empty()
            && !self.rest().starts_with(';')
            && !matches!({ *self }.keyword(), Some(Symbol::End | Symbol::Else))
        {
            if self.run(is_word_part).is_empty() {
                self.take(|_| true);
            }
        }
    }

    /// Passes blanks, and tells whether any text is left after them.
    fn skip_blanks(&mut self) -> bool {
        while self.text.as_bytes().get(self.at) == Some(&b' ') {
            self.at += 1;
        }
        if self.text.as_bytes().get(self.at).is_some_and(|byte| !byte.is_ascii_graphic()) {
            self.run(char::is_whitespace);
        }
        self.at < self.text.len()
    }

    fn run(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|character| !belongs(character)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    fn take(&mut self, wanted: impl Fn(char) -> bool) -> Option<char> {
        self.rest()
            .chars()
            .next()
            .filter(|&next| wanted(next))
            .inspect(|next| self.at += next.len_utf8())
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }
}

/// The commonest signs start no longer one, and so need no search.
fn sign_alone(character: char) -> Option<Symbol> {
    Some(match character {
        ',' => Symbol::Comma,
        ';' => Symbol::Semicolon,
        '(' => Symbol::Open,
        ')' => Symbol::Close,
        '[' => Symbol::OpenSquare,
        ']' => Symbol::CloseSquare,
        _ => return None,
    })
}

fn is_word_part(character: char) -> bool {
    character.is_alphabetic() || character.is_ascii_digit() || character == UNDERLINE
}

fn is_apostrophe(character: char) -> bool {
    matches!(character, '\'' | '‘' | '’')
}
