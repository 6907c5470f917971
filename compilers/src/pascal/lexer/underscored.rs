//! The tokens of Pascal-Autocode: underscored keywords, short names, directives and CODE.

use super::{Lexer, is_letter};
use crate::pascal::errors::{BLOCK, Code};
use crate::pascal::token::{Name, Symbol, Token};
use crate::source::Span;

impl Lexer<'_> {
    /// Gives `None` for a comment or a directive, and for a character that has been reported.
    pub(super) fn underscored_token(&mut self, first: char) -> Option<Token> {
        match first {
            '(' if self.eat('*') => self.nesting_comment(),
            '%' => _ = self.take_while(|character| character != '\n'),
            '◇' => self.directive(),
            _ if self.written() == '{' => self.comment_in_braces(),
            '0'..='9' => return Some(self.number()),
            '′' | '’' | '‘' => return Some(self.string()),
            '_' if self.eat('(') => return Some(Token::Symbol(Symbol::Begin)),
            '_' if self.eat(')') => return Some(Token::Symbol(Symbol::End)),
            '_' => return Some(self.keyword()),
            _ if is_letter(first) => {
                let name = self.name(self.start);
                let code =
                    (name.codes().len() == 4 && name.is("CODE")).then(|| self.autocode()).flatten();
                return code.or(Some(Token::Name(name, Symbol::keyword(name))));
            }
            _ => return self.sign(first),
        }
        None
    }

    fn name(&mut self, start: usize) -> Name {
        self.take_while(|character| is_letter(character) || character.is_ascii_digit());
        Name::new(&self.text[start..self.at])
    }

    /// Reads the brackets of CODE. Autocode ends in a separator, which no list of arguments does.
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
        let end = self.start + self.text[self.start..].find('\n').unwrap_or(0);
        self.stray(Span { start: self.start, end }, problem);
    }

    fn keyword(&mut self) -> Token {
        self.take_while(|character| character == '_');
        let name = self.name(self.at);
        Symbol::keyword(name).map(Token::Symbol).unwrap_or_else(|| {
            self.stray(self.span(), "this is not a keyword, and a name cannot hold an underscore");
            Token::Name(name, None)
        })
    }

    fn nesting_comment(&mut self) {
        let opening = self.span();
        let has_switches = self.eat('=');
        let body = self.at;
        let mut depth = 1;
        while depth > 0 {
            match self.next() {
                Some('(') if self.eat('*') => depth += 1,
                Some('*') if self.eat(')') => depth -= 1,
                Some(_) => {}
                None => return self.never_closed(Code(BLOCK, 0), opening, "comment"),
            }
        }
        if has_switches && let Err(message) = self.set_switches(body) {
            self.error(13, message);
        }
    }

    /// Passes the whole comment, so that its words give no further errors.
    fn comment_in_braces(&mut self) {
        let message = "with underscored keywords, comments stand between `(*` and `*)`";
        self.stray(self.span(), message);
        self.at += self.text[self.at..].find('}').map_or(0, |length| length + 1);
    }
}
