//! Divides a program into its sections, and each section into statements (chapter 6).

mod body;

use rustc_hash::FxHashSet;

use self::body::Body;
use super::ast::{Name, Program, Resident, Section};
use super::errors::Code;
use super::keywords::{Keyword, Version};
use super::lexer::{Kind, Lexer, Token};
use super::macros::{MAX_EXPANSION, Macros};
use crate::diagnostic::{Diagnostic, Errors};
use crate::source::{Source, Span};
use crate::zam41::parse_section;

/// How many different long texts a section may have, and how many large numbers (4.2.4, 4.2.5).
const TABLE_SIZE: usize = 128;
const SMALL_NUMBER: u64 = 15;

pub fn parse(source: &Source, errors: &mut Errors) -> Program {
    let mut parser = Parser {
        text: source.text(),
        lexer: Lexer::new(source.text()),
        budget: MAX_EXPANSION,
        errors,
    };
    let mut program = Program::default();
    if let Err(error) = parser.program(&mut program) {
        errors.push(error);
        // What was read is incomplete, and linking it would only add echoes.
        return Program::default();
    }
    program
}

struct Parser<'a> {
    text: &'a str,
    lexer: Lexer<'a>,
    budget: usize,
    errors: &'a mut Errors,
}

impl Parser<'_> {
    fn program(&mut self, program: &mut Program) -> Result<(), Diagnostic> {
        loop {
            let Some(line) = self.filled_statement() else {
                let end =
                    Span { start: self.text.trim_end().len(), end: self.text.trim_end().len() };
                return Err(Code::WrongEndOfProgram.at(
                    end,
                    "the program must end with `KONP` and the name of its first section",
                ));
            };
            let heading = line[0].span;
            let keyword = keyword_of(&line[0]).filter(|keyword| {
                matches!(keyword, Keyword::Section | Keyword::Sest | Keyword::Konp)
            });
            let Some(keyword) = keyword else {
                let code = if program.sections.is_empty() && program.resident.is_empty() {
                    Code::NoSectionName
                } else {
                    Code::WrongEndOfProgram
                };
                return Err(code.at(heading, "expected `SEKCJA`, `SECTION`, `SEST` or `KONP`"));
            };
            let code = if keyword == Keyword::Konp {
                Code::WrongEndOfProgram
            } else {
                Code::NoSectionName
            };
            let name = match &line[1..] {
                [Token { kind: Kind::Name(text), span }, rest @ ..]
                    if rest.iter().all(Token::ends_statement) =>
                {
                    Name { text: text.clone(), span: *span }
                }
                _ => {
                    return Err(
                        code.at(heading, "the name of a section must follow, and nothing else")
                    );
                }
            };
            match keyword {
                Keyword::Konp => {
                    program.first = Some(name);
                    let extra = self.filled_statement();
                    return extra.map_or(Ok(()), |line| {
                        Err(code.at(line[0].span, "nothing may follow `KONP`"))
                    });
                }
                Keyword::Sest => {
                    let statements;
                    (statements, self.lexer.at) =
                        parse_section(self.text, &name.text, name.span, self.errors);
                    program.resident.push(Resident { name, statements });
                }
                _ => {
                    let is_polish = line[0]
                        .name()
                        .is_some_and(|word| **word == *keyword.spelling(Version::Polish));
                    program.sections.push(self.section(
                        name,
                        if is_polish { Version::Polish } else { Version::English },
                    )?);
                }
            }
        }
    }

    fn section(&mut self, name: Name, version: Version) -> Result<Section, Diagnostic> {
        let macros = self.macros()?;
        let mut tokens = Vec::new();
        let end = loop {
            let line = self.statement();
            let (labels, rest) = split_labels(&line);
            match rest.first().and_then(keyword_of) {
                Some(Keyword::Ends) => {
                    let end = rest[0].span;
                    tokens.extend(line);
                    break end;
                }
                Some(Keyword::Section | Keyword::Sest | Keyword::Konp) if labels.is_empty() => {}
                _ if !line.is_empty() => {
                    tokens.extend(line);
                    continue;
                }
                _ => {}
            }
            let message =
                format!("the section `{}` has no `{}`", name.text, Keyword::Ends.spelling(version));
            let end = line.first().or(tokens.last()).map_or(name.span, |token| token.span);
            return Err(Code::BlockStructure.at(end, message));
        };
        let tokens = macros.expand(tokens, &mut self.budget, self.errors)?;
        check_tables(&tokens, self.errors);
        let mut body = Body {
            section: Section { name, statements: Vec::new(), workspace: None, end },
            version,
            open: Vec::new(),
            has_start: false,
        };
        for statement in statements(&tokens) {
            if let Err(error) = body.statement(&statement) {
                self.errors.push(error);
            }
        }
        for &procedure in &body.open {
            let message = format!("the procedure has no `{}`", Keyword::End.spelling(version));
            self.errors.push(Code::BlockStructure.at(procedure, message));
        }
        Ok(body.section)
    }

    fn macros(&mut self) -> Result<Macros, Diagnostic> {
        let mut ahead = self.lexer.clone();
        let mut echoes = Errors::default();
        match std::iter::from_fn(|| ahead.next(&mut echoes)).find(|token| !token.ends_statement()) {
            Some(Token { kind: Kind::Open, span }) => {
                ahead.is_in_macros = true;
                let macros = Macros::read(&mut ahead, span, self.errors)?;
                self.lexer.at = ahead.at;
                Ok(macros)
            }
            _ => Ok(Macros::default()),
        }
    }

    /// The tokens up to and including the end of a statement. None at the end of the text.
    fn statement(&mut self) -> Vec<Token> {
        let mut tokens: Vec<Token> = Vec::new();
        while !tokens.last().is_some_and(Token::ends_statement)
            && let Some(token) = self.lexer.next(self.errors)
        {
            tokens.push(token);
        }
        tokens
    }

    fn filled_statement(&mut self) -> Option<Vec<Token>> {
        let mut statements =
            std::iter::repeat_with(|| self.statement()).take_while(|tokens| !tokens.is_empty());
        statements.find(|tokens| !tokens[0].ends_statement())
    }
}

fn keyword_of(token: &Token) -> Option<Keyword> {
    Keyword::of(token.name()?)
}

fn split_labels(mut tokens: &[Token]) -> (Vec<Name>, &[Token]) {
    let mut labels = Vec::new();
    while let [Token { kind: Kind::Name(text), span }, Token { kind: Kind::Colon, .. }, rest @ ..] =
        tokens
    {
        labels.push(Name { text: text.clone(), span: *span });
        tokens = rest;
    }
    (labels, tokens)
}

/// Splits at line ends and semicolons, except where the list of a switch goes on after a comma.
fn statements(tokens: &[Token]) -> Vec<Vec<Token>> {
    let mut statements: Vec<Vec<Token>> = Vec::new();
    let mut may_go_on = false;
    for line in tokens.split_inclusive(Token::ends_statement) {
        let content =
            if line[line.len() - 1].ends_statement() { &line[..line.len() - 1] } else { line };
        let first = split_labels(content).1.first();
        let keyword = first.and_then(keyword_of);
        // `NAME: 'text'` is an entry, and so is any word that is not a keyword.
        let goes_on = may_go_on && first.is_some() && keyword.is_none();
        match statements.last_mut() {
            Some(switch) if goes_on => switch.extend_from_slice(content),
            _ => statements.push(content.to_vec()),
        }
        may_go_on = (goes_on || matches!(keyword, Some(Keyword::Index | Keyword::Name)))
            && line[line.len() - 1].kind == Kind::LineEnd { after_comma: true };
    }
    statements
}

fn check_tables(tokens: &[Token], errors: &mut Errors) {
    let (mut texts, mut numbers) = (FxHashSet::default(), FxHashSet::default());
    for token in tokens {
        let (count, what) = match &token.kind {
            Kind::Text(codes) if codes.len() > 1 && texts.insert(codes) => {
                (texts.len(), "texts of more than one character".into())
            }
            Kind::Integer(digits)
                if digits.parse::<i64>().is_ok_and(|number| {
                    number.unsigned_abs() > SMALL_NUMBER && numbers.insert(number)
                }) =>
            {
                (numbers.len(), format!("numbers beyond {SMALL_NUMBER}"))
            }
            _ => continue,
        };
        if count == TABLE_SIZE + 1 {
            errors.push(
                Code::TableFull.at(
                    token.span,
                    format!("a section may have only {TABLE_SIZE} different {what}"),
                ),
            );
        }
    }
}
