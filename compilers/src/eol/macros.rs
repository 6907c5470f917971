//! A section's list of macros, and the expansion of calls (chapter 7).

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::errors::Code;
use super::lexer::{Kind, LONGEST, Lexer, Token};
use crate::diagnostic::{Diagnostic, Errors};
use crate::source::{MAX_NESTING, Span};

/// The most tokens that the calls of one program may produce.
pub const MAX_EXPANSION: usize = 1_000_000;

#[derive(Default)]
pub struct Macros(FxHashMap<Rc<str>, Macro>);

struct Macro {
    parameters: usize,
    body: Vec<Element>,
}

enum Element {
    Token(Token),
    Parameter(usize),
    /// A name with the argument joined to it.
    Joined(Rc<str>, usize, Span),
}

impl Macros {
    /// Reads the list that follows the bracket at `opening`.
    pub fn read(lexer: &mut Lexer, opening: Span, errors: &mut Errors) -> Result<Self, Diagnostic> {
        let unclosed = || Code::WrongEndOfMacros.at(opening, "the list of macros is not closed");
        let mut macros = Self::default();
        loop {
            let mut heading: Vec<(Rc<str>, Span)> = Vec::new();
            loop {
                let token = lexer.next(errors).ok_or_else(unclosed)?;
                match token.kind {
                    Kind::LineEnd { .. } | Kind::Faulty => {}
                    Kind::Semicolon if heading.is_empty() => {}
                    Kind::Close if heading.is_empty() => return Ok(macros),
                    Kind::Open if !heading.is_empty() => break,
                    Kind::Name(name)
                        if !heading.iter().skip(1).any(|(earlier, _)| *earlier == name) =>
                    {
                        heading.push((name, token.span));
                    }
                    Kind::Name(name) => {
                        return Err(Code::WrongMacroHeading
                            .at(token.span, format!("`{name}` is a parameter twice")));
                    }
                    Kind::Integer(_) | Kind::Text(_) | Kind::Open => {
                        return Err(Code::WrongMacroHeading
                            .at(token.span, "expected the name of a macro or of a parameter"));
                    }
                    _ => {
                        let message = "expected a macro, or the `)` that ends the list of macros";
                        return Err(Code::WrongEndOfMacros.at(token.span, message));
                    }
                }
            }
            let (name, span) = heading.remove(0);
            let parameters = heading.into_iter().map(|(name, _)| name).zip(0..).collect();
            let body = read_body(lexer, &parameters, errors).ok_or_else(unclosed)??;
            if macros.0.insert(name.clone(), Macro { parameters: parameters.len(), body }).is_some()
            {
                errors
                    .push(Code::DoubleMacro.at(span, format!("there is already a macro `{name}`")));
            }
        }
    }

    /// Replaces every call in `tokens`, taking what that produces from `budget`.
    pub fn expand(
        &self,
        tokens: Vec<Token>,
        budget: &mut usize,
        errors: &mut Errors,
    ) -> Result<Vec<Token>, Diagnostic> {
        let mut expansion = Expansion { macros: self, output: Vec::new(), budget, errors };
        expansion.copy(&tokens, 0)?;
        Ok(expansion.output)
    }
}

/// Reads the body of a macro up to its closing bracket. Gives `None` if the text ends first.
fn read_body(
    lexer: &mut Lexer,
    parameters: &FxHashMap<Rc<str>, usize>,
    errors: &mut Errors,
) -> Option<Result<Vec<Element>, Diagnostic>> {
    let mut tokens: Vec<Token> = Vec::new();
    loop {
        match lexer.next(errors)? {
            Token { kind: Kind::Close, .. } => break,
            Token { kind: Kind::Open, span } => {
                return Some(Err(
                    Code::WrongEndOfMacros.at(span, "the macro before this bracket is not closed")
                ));
            }
            token => tokens.push(token),
        }
    }

    let mut body = Vec::new();
    let mut rest = &tokens[..];
    while let [token, after @ ..] = rest {
        let parameter = |token: &Token| token.name().and_then(|name| parameters.get(name)).copied();
        rest = after;
        if let (Some(prefix), [Token { kind: Kind::Join, .. }, joined, after @ ..]) =
            (token.name(), rest)
        {
            rest = after;
            body.push(parameter(joined).map_or_else(
                || {
                    errors.push(
                        Code::UndeclaredParameter
                            .at(joined.span, "this is not a parameter of the macro"),
                    );
                    Element::Token(Token { kind: Kind::Faulty, span: joined.span })
                },
                |index| Element::Joined(prefix.clone(), index, token.span.to(joined.span)),
            ));
        } else {
            body.push(
                parameter(token).map_or_else(|| Element::Token(token.clone()), Element::Parameter),
            );
        }
    }
    Some(Ok(body))
}

struct Expansion<'a> {
    macros: &'a Macros,
    output: Vec<Token>,
    budget: &'a mut usize,
    errors: &'a mut Errors,
}

impl Expansion<'_> {
    fn copy(&mut self, mut tokens: &[Token], depth: usize) -> Result<(), Diagnostic> {
        while let [token, rest @ ..] = tokens {
            tokens = rest;
            if token.kind != Kind::Star {
                self.output.push(token.clone());
                continue;
            }
            let call;
            (call, tokens) =
                rest.split_at(rest.iter().position(Token::ends_statement).unwrap_or(rest.len()));
            // A semicolon goes with the call, so that a macro can give part of an instruction (7.1).
            if let [Token { kind: Kind::Semicolon, .. }, rest @ ..] = tokens {
                tokens = rest;
            }
            let span = call.last().map_or(token.span, |last| token.span.to(last.span));
            let span = if span.end - span.start > 4 * LONGEST { token.span } else { span };
            match self.substitute(call, span, depth) {
                Ok(body) => {
                    *self.budget = self.budget.checked_sub(body.len() + 1).filter(|_| depth < MAX_NESTING).ok_or_else(|| {
                        let message = format!("macro calls go past the limit of {MAX_NESTING} levels or {MAX_EXPANSION} tokens");
                        Code::TooManyCalls.at(span, message)
                    })?;
                    self.copy(&body, depth + 1)?;
                }
                Err(error) => {
                    self.errors.push(error);
                    self.output.push(Token { kind: Kind::Faulty, span });
                }
            }
        }
        Ok(())
    }

    fn substitute(
        &self,
        call: &[Token],
        span: Span,
        depth: usize,
    ) -> Result<Vec<Token>, Diagnostic> {
        let Some((name, arguments)) =
            call.split_first().and_then(|(first, rest)| Some((first.name()?, rest)))
        else {
            return Err(
                Code::UndeclaredMacro.at(span, "the name of a macro must follow the asterisk")
            );
        };
        let is_argument = |token: &&Token| {
            matches!(token.kind, Kind::Name(_) | Kind::Integer(_) | Kind::Text(_) | Kind::Faulty)
        };
        if let Some(stray) = arguments.iter().find(|token| !is_argument(token)) {
            let code = if depth > 0 { Code::WrongEndOfCall } else { Code::WrongArgument };
            return Err(
                code.at(stray.span, "a call of a macro must end with its line or a semicolon")
            );
        }
        let Some(Macro { parameters, body }) = self.macros.0.get(name) else {
            return Err(
                Code::UndeclaredMacro.at(span, format!("the section has no macro `{name}`"))
            );
        };
        if *parameters != arguments.len() {
            let message = format!(
                "the macro `{name}` has {parameters} parameters, and this call {} arguments",
                arguments.len()
            );
            return Err(Code::ArgumentCount.at(span, message));
        }
        body.iter()
            .map(|element| match element {
                Element::Token(token) => Ok(token.clone()),
                Element::Parameter(index) => Ok(arguments[*index].clone()),
                Element::Joined(prefix, index, span) => join(prefix, &arguments[*index], *span),
            })
            .collect()
    }
}

fn join(prefix: &str, argument: &Token, span: Span) -> Result<Token, Diagnostic> {
    match &argument.kind {
        Kind::Name(rest) | Kind::Integer(rest) if prefix.len() + rest.len() > LONGEST => {
            Err(Code::JoinTooLong.at(
                argument.span,
                format!("joined to `{prefix}`, this is longer than {LONGEST} characters"),
            ))
        }
        Kind::Name(rest) | Kind::Integer(rest) if !rest.starts_with(['+', '-']) => {
            Ok(Token { kind: Kind::Name(format!("{prefix}{rest}").into()), span })
        }
        _ => Err(Code::WrongArgument
            .at(argument.span, format!("only a name or digits can be joined to `{prefix}`"))),
    }
}
